//! A bar-chart column as characters: its scale, its legend, and each row's bars.

use std::sync::Arc;

use rayon::prelude::*;

use super::gantt::{self, GanttRow};
use super::{Axis, Chart, Glyphs, Ink, Measure};
use crate::analysis::{BarBasis, Study, Units, Value};
use crate::engine::Quantity;
use crate::schedule::{Instant, MINUTES_PER_DAY, WorkingTime};
use crate::text::width;
use crate::view::{
    BarChart, BarSpec, Dimension, Field, Format, Progress, RowSource, Rows, Subject, TableField,
    ViewSpec,
};

pub type Cells = Vec<(char, Ink)>;

/// A character, and its replacement on a terminal that has only ASCII.
#[derive(Clone, Copy)]
struct Symbol {
    unicode: char,
    ascii: char,
}

impl Symbol {
    const fn new(unicode: char, ascii: char) -> Self {
        Self { unicode, ascii }
    }
}

const BELOW_MEAN: Symbol = Symbol::new('▒', '<');
const ABOVE_MEAN: Symbol = Symbol::new('█', '>');
const MEAN: Symbol = Symbol::new('│', '|');
const GRID_LINE: Symbol = Symbol::new('┊', ':');
const NONWORK: Symbol = Symbol::new('░', '.');
const DATA_DATE: Symbol = Symbol::new('│', '|');
const DONE: Symbol = Symbol::new('═', '~');
const DONE_MILESTONE: Symbol = Symbol::new('✓', 'x');
const BEFORE_WINDOW: Symbol = Symbol::new('‹', '<');

/// Returns how many bars come before a tornado's first estimate, or `None` if it has no estimates.
fn measured_count(study: &Study, quantity: Quantity) -> Option<usize> {
    let bars = study.forecast.as_ref()?.tornado(quantity);
    bars.iter()
        .position(|(_, bar)| bar.basis == BarBasis::Estimate)
}

fn drawn(symbol: Symbol, glyphs: Glyphs) -> char {
    if glyphs == Glyphs::Ascii {
        symbol.ascii
    } else {
        symbol.unicode
    }
}

/// Returns the symbol for a bar's height in percent. A bar with no length is drawn as a milestone.
/// No symbol fills its cell, so that the bars of neighbouring rows stay apart.
fn symbol<F>(bar: &BarSpec<F>, is_point: bool) -> Symbol {
    match bar.height {
        ..=50 if is_point => Symbol::new('◇', 'o'),
        _ if is_point => Symbol::new('◆', '*'),
        ..=25 => Symbol::new('─', '-'),
        26..=50 => Symbol::new('━', '='),
        51..=75 => Symbol::new('■', '%'),
        _ => Symbol::new('▆', '#'),
    }
}

/// A strip is a bar-chart column, with one scale that spans all of a view's rows.
#[derive(Clone, Debug)]
pub struct BarColumn<F = Field> {
    chart: BarChart<F>,
    /// There is no axis while no row has a bar.
    axis: Option<Axis>,
    /// A tornado's bars are split at the target's mean. The text describes that mean in the legend.
    mean: Option<(Value, String)>,
    /// A chart of dates has a line at the data date, if that is within its scale.
    data_date: Option<f64>,
    /// A Gantt chart has finished work to show.
    has_progress: bool,
}

/// A strip that is laid out for one width.
pub struct SizedBarColumn<'a, F = Field> {
    bar_column: &'a BarColumn<F>,
    columns: usize,
    glyphs: Glyphs,
    labels: Vec<(usize, String)>,
}

/// What one row has to draw, as positions on the axis.
struct RowBars<'a, F> {
    bars: Vec<(&'a BarSpec<F>, [f64; 2])>,
    /// Each cell is true if the row's calendar has no work in it.
    nonwork: Vec<bool>,
    /// This span is the finished work of a Gantt chart's row.
    done: Option<[f64; 2]>,
    is_finished: bool,
}

/// Returns what a chart's axis measures, when its dates are on no calendar.
fn measure_of(dimension: Option<Dimension>, units: Units) -> Measure {
    match dimension {
        Some(Dimension::Date) => Measure::Date(Arc::new(WorkingTime::continuous())),
        Some(Dimension::Duration) => Measure::Duration(units),
        Some(Dimension::Money) => Measure::Money,
        Some(Dimension::Percent) | None => Measure::Percent,
    }
}

/// Returns the lowest and the highest position of some values.
fn range_of(values: impl ParallelIterator<Item = Value>, axis: &Axis) -> Option<(f64, f64)> {
    values
        .map(|value| position(axis, &value))
        .map(|at| (at, at))
        .reduce_with(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

impl BarColumn {
    /// Creates a strip for each of a view's bar charts.
    pub fn all(spec: &ViewSpec, rows: &Rows, study: &Study) -> Vec<Self> {
        let bar_column = |chart| Self::new(chart, spec, rows, study);
        spec.charts().map(bar_column).collect()
    }

    fn new(chart: &BarChart, spec: &ViewSpec, rows: &Rows, study: &Study) -> Self {
        let format = spec.format(study);
        let tornado = spec.behaviour.tornado().filter(|&quantity| {
            chart.bars.iter().any(BarSpec::is_swing)
                && chart.dimension() == Some(Dimension::of(quantity))
        });
        let target = (study.forecast.as_ref().zip(tornado)).and_then(|(forecast, quantity)| {
            let target = forecast.target_of(quantity);
            Some((target, forecast.mean(target, quantity)?))
        });
        let measure = match (chart.dimension(), &target) {
            // In working time, a longer swing is always a longer bar.
            (Some(Dimension::Date), Some((row, _))) => {
                Measure::Date(Arc::clone(study.network.time_of(*row)))
            }
            (dimension, _) => measure_of(dimension, Units::of(study.schedule(), study.root())),
        };
        let unscaled = Axis::new(0.0, 1.0, measure, &format);
        let range = if chart.is_gantt() && target.is_none() {
            gantt::window(chart, rows, study)
        } else {
            let ends = rows.all().par_iter().flat_map_iter(|line| {
                let bars = chart.bars.iter();
                bars.filter_map(|bar| bar.ends(|field| field.value(study, line.subject)))
                    .flatten()
            });
            range_of(ends.chain(target.clone().map(|(_, mean)| mean)), &unscaled)
        };
        let mut data_date = None;
        if let (Some(date), Some((from, to)), None) = (gantt::data_date(study), range, &target)
            && let Some(at) = unscaled.position(&Value::Date(date))
            && (from..=to).contains(&at)
        {
            data_date = Some(at);
        }
        Self {
            data_date,
            has_progress: chart.is_gantt() && Progress::of(study, study.root()).done.is_some(),
            chart: chart.clone(),
            axis: range.map(|(from, to)| Axis::new(from, to, unscaled.measure, &format)),
            mean: target.map(|(row, mean)| {
                let of = if row == study.root() {
                    String::new()
                } else {
                    format!(" of {}", study.schedule().id(row))
                };
                let mut words = format!("mean{of} {}", format.brief(&mean));
                if let Some(count) = tornado.and_then(|quantity| measured_count(study, quantity)) {
                    words += &format!("; top {count} measured");
                }
                (mean, words)
            }),
        }
    }

    /// Returns a Gantt chart as a picture. Other charts have none.
    pub fn picture(&self, rows: &Rows, study: &Study) -> Option<Chart> {
        if !self.chart.is_gantt() || self.mean.is_some() {
            return None;
        }
        Some(gantt::picture(&self.chart, self.axis.clone()?, rows, study))
    }
}

impl<F: TableField> BarColumn<F> {
    /// Creates a strip for rows that belong to no one schedule, and so have no calendar.
    pub fn of_source<S: RowSource<Field = F>>(
        chart: BarChart<F>,
        source: &S,
        rows: &Rows<S::Row>,
        format: &Format,
    ) -> Self {
        // Durations are placed by their days, so the length of a day changes no bar.
        let units = Units {
            day: 8 * 60,
            week: 40 * 60,
        };
        let unscaled = Axis::new(0.0, 1.0, measure_of(chart.dimension(), units), format);
        let ends = rows.all().par_iter().flat_map_iter(|line| {
            let bars = chart.bars.iter();
            bars.filter_map(|bar| bar.ends(|field| source.value(line.subject, field)))
                .flatten()
        });
        let range = range_of(ends, &unscaled);
        Self {
            chart,
            axis: range.map(|(from, to)| Axis::new(from, to, unscaled.measure, format)),
            mean: None,
            data_date: None,
            has_progress: false,
        }
    }

    /// Returns the number of lines that each row takes.
    pub fn height(&self) -> usize {
        self.chart.lines().len().max(1)
    }

    /// Returns the title, followed by the meaning of each symbol.
    pub fn legend(&self, glyphs: Glyphs) -> String {
        let entry = |bar: &BarSpec<F>| match &self.mean {
            Some((_, words)) if bar.is_swing() => {
                let [below, above] = [BELOW_MEAN, ABOVE_MEAN].map(|s| drawn(s, glyphs));
                format!("{below} below, {above} above {words}")
            }
            _ => {
                let words = bar.label();
                format!("{} {words}", drawn(symbol(bar, bar.is_milestone()), glyphs))
            }
        };
        let mut entries = Vec::new();
        if !self.chart.title.is_empty() {
            entries.push(self.chart.title.clone());
        }
        for bar in &self.chart.bars {
            if bar.height > 0 {
                entries.push(entry(bar));
            }
        }
        if self.has_progress {
            entries.push(format!("{} Done", drawn(DONE, glyphs)));
        }
        if self.data_date.is_some() {
            entries.push(format!("{} Data date", drawn(DATA_DATE, glyphs)));
        }
        entries.join("  ")
    }

    /// Lays out the scale for a width of `columns`.
    pub fn with_width(&self, columns: usize, glyphs: Glyphs) -> SizedBarColumn<'_, F> {
        let labels = self.axis.iter().flat_map(|axis| {
            let labels = axis.labels(columns as f64, |letters| letters as f64 + 2.0);
            (labels.into_iter()).map(move |label| (cell(axis, label.at, columns), label.text))
        });
        SizedBarColumn {
            bar_column: self,
            columns,
            glyphs,
            labels: labels.collect(),
        }
    }
}

/// Durations are placed by their days, as the grid shows them, whatever the length of a row's day.
fn position(axis: &Axis, value: &Value) -> f64 {
    match axis.measure {
        Measure::Duration(units) => value.number().map(|days| days * f64::from(units.day)),
        _ => axis.position(value),
    }
    .unwrap_or_default()
}

fn cell(axis: &Axis, at: f64, columns: usize) -> usize {
    ((axis.fraction(at) * columns as f64) as usize).min(columns.saturating_sub(1))
}

impl<F: TableField> SizedBarColumn<'_, F> {
    /// Returns the line of scale labels. Each label follows its tick, unless it only fits before
    /// it.
    pub fn scale(&self) -> String {
        let (mut text, tick) = (String::new(), drawn(GRID_LINE, self.glyphs));
        for (at, label) in &self.labels {
            let (start, label) = if at + width(label) < self.columns {
                (Some(*at), format!("{tick}{label}"))
            } else {
                (at.checked_sub(width(label)), format!("{label}{tick}"))
            };
            let gap = start.and_then(|start| start.checked_sub(width(&text)));
            if let Some(gap) = gap
                && (gap > 0 || text.is_empty())
            {
                text += &(" ".repeat(gap) + &label);
            }
        }
        text
    }

    fn row_bars(&self, value_of: impl Fn(&F) -> Value) -> RowBars<'_, F> {
        let mut bars = Vec::new();
        for bar in &self.bar_column.chart.bars {
            if let Some(axis) = &self.bar_column.axis
                && let Some(ends) = bar.ends(&value_of)
            {
                bars.push((bar, ends.map(|end| position(axis, &end))));
            }
        }
        RowBars {
            bars,
            nonwork: vec![false; self.columns],
            done: None,
            is_finished: false,
        }
    }

    /// Draws one line of a row that has these values, and no calendar.
    pub fn cells_of_values(&self, value_of: impl Fn(&F) -> Value, line: usize) -> Cells {
        self.draw(self.row_bars(value_of), line)
    }

    fn draw(&self, row: RowBars<'_, F>, line: usize) -> Cells {
        let mut cells = vec![(' ', Ink::Text); self.columns];
        let chart = &self.bar_column.chart;
        let axis = match &self.bar_column.axis {
            Some(axis) if self.columns > 0 => axis,
            _ => return cells,
        };
        let mut put = |at: usize, symbol, ink| cells[at] = (drawn(symbol, self.glyphs), ink);
        let nonwork = row.nonwork;
        for at in (0..self.columns).filter(|&at| chart.shade_nonwork && nonwork[at]) {
            put(at, NONWORK, Ink::Frame);
        }
        if chart.grid_lines {
            for (at, _) in &self.labels {
                put(*at, GRID_LINE, Ink::Frame);
            }
        }
        let cell_of = |at: f64| cell(axis, at, self.columns);
        let mean = (self.bar_column.mean.as_ref()).map(|(mean, _)| position(axis, mean));
        let number = chart.lines().get(line).copied();
        if let Some(at) = self.bar_column.data_date {
            put(cell_of(at), DATA_DATE, Ink::Marker);
        }
        if let Some([from, to]) = row.done
            && line == 0
        {
            let data_date = self.bar_column.data_date.map(cell_of);
            if to < axis.from {
                put(0, BEFORE_WINDOW, Ink::Frame);
            } else if from == to && row.is_finished {
                put(cell_of(to), DONE_MILESTONE, Ink::Frame);
            } else {
                // Finished work gives way to the data date's line, unless it lies wholly in that cell.
                for at in cell_of(from)..=cell_of(to) {
                    if Some(at) != data_date || at == cell_of(from) {
                        put(at, DONE, Ink::Frame);
                    }
                }
            }
        }
        for (bar, [from, to]) in row.bars {
            if Some(bar.line) != number || to < axis.from {
                continue;
            }
            let (first, last) = (cell_of(from), cell_of(to));
            let split_at = if bar.is_swing() {
                mean.map(cell_of)
            } else {
                None
            };
            for (at, &is_idle) in (first..=last).zip(&nonwork[first..]) {
                match split_at {
                    Some(middle) if at < middle => put(at, BELOW_MEAN, Ink::from(bar.colour)),
                    Some(middle) if at > middle => put(at, ABOVE_MEAN, Ink::Plan),
                    Some(_) => {}
                    None if chart.split_bars && is_idle && first < at && at < last => {}
                    None => put(at, symbol(bar, from == to), Ink::from(bar.colour)),
                }
            }
        }
        if let Some(mean) = mean {
            put(cell_of(mean), MEAN, Ink::Text);
        }
        cells
    }
}

impl SizedBarColumn<'_> {
    /// Says for each cell whether a row's calendar has no work in it. A night alone does not count.
    fn nonwork(&self, axis: &Axis, study: &Study, subject: Subject) -> Vec<bool> {
        let chart = &self.bar_column.chart;
        let wanted = (chart.shade_nonwork || chart.split_bars) && self.bar_column.mean.is_none();
        let row = match subject.row() {
            Some(row) if wanted && matches!(axis.measure, Measure::Date(_)) => row,
            _ => return vec![false; self.columns],
        };
        let time = match row.activity() {
            Some(_) => study.network.time_of(row),
            None => &study.schedule()[study.schedule().calendar_of(row)].time,
        };
        let step = (axis.to - axis.from) / self.columns as f64;
        let is_idle = |column: usize| {
            let at = |part: f64| {
                let minute = axis.from + (column as f64 + part) * step;
                axis.value(minute).instant().unwrap_or(Instant::BEGINNING)
            };
            let (from, to) = if step > f64::from(MINUTES_PER_DAY) {
                (at(0.0), at(1.0))
            } else {
                (at(0.5).day().start(), at(0.5).day().end())
            };
            time.position(from) == time.position(to)
        };
        (0..self.columns).map(is_idle).collect()
    }

    /// Draws one line of a study's row. Lines are counted from 0.
    pub fn cells(&self, study: &Study, subject: Subject, line: usize) -> Cells {
        let BarColumn {
            chart, axis, mean, ..
        } = self.bar_column;
        let mut row = self.row_bars(|field| field.value(study, subject));
        if let Some(axis) = axis {
            row.nonwork = self.nonwork(axis, study, subject);
        }
        if chart.is_gantt() && mean.is_none() {
            let gantt = GanttRow::new(chart, study, subject);
            (row.bars, row.done, row.is_finished) = (gantt.bars, gantt.done, gantt.is_finished);
        }
        self.draw(row, line)
    }
}
