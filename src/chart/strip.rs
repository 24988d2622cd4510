//! A bar-chart column as characters: its scale, its legend, and each row's bars.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Axis, Glyphs, Ink, Measure};
use crate::analysis::{Study, Units, Value};
use crate::schedule::{Instant, MINUTES_PER_DAY, WorkingTime};
use crate::text::width;
use crate::view::{BarChart, BarSpec, Dimension, Rows, Subject, ViewSpec};

pub type Cells = Vec<(char, Ink)>;

/// A character, and its stand-in for ASCII.
type Symbol = [char; 2];

const BY_HEIGHT: [Symbol; 4] = [['─', '-'], ['━', '='], ['■', '%'], ['█', '#']];
const MILESTONES: [Symbol; 2] = [['◇', 'o'], ['◆', '*']];
const BELOW_MEAN: Symbol = ['▒', '<'];
const ABOVE_MEAN: Symbol = ['█', '>'];
const MEAN: Symbol = ['│', '|'];
const GRID_LINE: Symbol = ['┊', ':'];
const NONWORK: Symbol = ['░', '.'];

fn drawn(symbol: Symbol, glyphs: Glyphs) -> char {
    symbol[usize::from(glyphs == Glyphs::Ascii)]
}

fn symbol(bar: &BarSpec, is_point: bool) -> Symbol {
    let quarter = usize::from(bar.height.clamp(1, 100) - 1) / 25;
    match is_point {
        true => MILESTONES[quarter / 2],
        false => BY_HEIGHT[quarter],
    }
}

/// A chart on a scale that spans all of a view's rows.
#[derive(Clone, Debug)]
pub struct Strip {
    chart: BarChart,
    /// `None` while no row has a bar.
    axis: Option<Axis>,
    /// The target's mean, where a tornado's bars are split, and what to say of it.
    mean: Option<(Value, String)>,
}

/// A strip at one width.
pub struct Ruled<'a> {
    strip: &'a Strip,
    columns: usize,
    glyphs: Glyphs,
    labels: Vec<(usize, String)>,
}

impl Strip {
    /// One for each of a view's bar charts.
    pub fn all(spec: &ViewSpec, rows: &Rows, study: &Study) -> Vec<Self> {
        let strip = |chart| Self::new(chart, spec, rows, study);
        spec.charts().map(strip).collect()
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
            (Some(Dimension::Date), None) => Measure::Date(Arc::new(WorkingTime::continuous())),
            (Some(Dimension::Duration), _) => {
                Measure::Duration(Units::of(study.schedule(), study.root()))
            }
            (Some(Dimension::Money), _) => Measure::Money,
            _ => Measure::Percent,
        };
        let unscaled = Axis::new(0.0, 1.0, measure, &format);
        let ends = rows.all().par_iter().flat_map_iter(|line| {
            let bars = chart.bars.iter();
            bars.filter_map(|bar| bar.ends(study, line.subject))
                .flatten()
        });
        let range = ends
            .chain(target.clone().map(|(_, mean)| mean))
            .map(|end| place(&unscaled, &end))
            .map(|at| (at, at))
            .reduce_with(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        Self {
            chart: chart.clone(),
            axis: range.map(|(from, to)| Axis::new(from, to, unscaled.measure, &format)),
            mean: target.map(|(row, mean)| {
                let of = match row == study.root() {
                    true => String::new(),
                    false => format!(" of {}", study.schedule().id(row)),
                };
                let words = format!("mean{of} {}", format.brief(&mean));
                (mean, words)
            }),
        }
    }

    /// The lines that each row takes.
    pub fn height(&self) -> usize {
        self.chart.lines().len().max(1)
    }

    /// The title, and what each symbol stands for.
    pub fn legend(&self, glyphs: Glyphs) -> String {
        let entry = |bar: &BarSpec| match &self.mean {
            Some((_, words)) if bar.is_swing() => {
                let [below, above] = [BELOW_MEAN, ABOVE_MEAN].map(|s| drawn(s, glyphs));
                format!("{below} below, {above} above {words}")
            }
            _ => {
                let headings: Vec<String> = bar.fields().map(|field| field.heading()).collect();
                // "P80 start" to "P80 finish" is just "P80".
                let shared = match &headings[..] {
                    [start, finish] => (start.strip_suffix(" start"))
                        .filter(|&stem| finish.strip_suffix(" finish") == Some(stem)),
                    _ => None,
                };
                let words = shared.map_or_else(|| headings.join(" to "), str::to_owned);
                format!("{} {words}", drawn(symbol(bar, bar.is_milestone()), glyphs))
            }
        };
        let title = Some(self.chart.title.clone()).filter(|title| !title.is_empty());
        let entries = self
            .chart
            .bars
            .iter()
            .filter(|bar| bar.height > 0)
            .map(entry);
        Vec::from_iter(title.into_iter().chain(entries)).join("  ")
    }

    pub fn ruled(&self, columns: usize, glyphs: Glyphs) -> Ruled<'_> {
        let labels = self.axis.iter().flat_map(|axis| {
            let labels = axis.labels(columns as f64, |letters| letters as f64 + 2.0);
            (labels.into_iter()).map(move |label| (cell(axis, label.at, columns), label.text))
        });
        Ruled {
            strip: self,
            columns,
            glyphs,
            labels: labels.collect(),
        }
    }
}

/// Durations are placed by their days, as the grid shows them, whatever the length of a row's day.
fn place(axis: &Axis, value: &Value) -> f64 {
    match axis.measure {
        Measure::Duration(units) => value.number().map(|days| days * f64::from(units.day)),
        _ => axis.place(value),
    }
    .unwrap_or_default()
}

fn cell(axis: &Axis, at: f64, columns: usize) -> usize {
    ((axis.share(at) * columns as f64) as usize).min(columns.saturating_sub(1))
}

impl Ruled<'_> {
    /// Each label follows its tick, and the last may come before it.
    pub fn scale(&self) -> String {
        let (mut text, tick) = (String::new(), drawn(GRID_LINE, self.glyphs));
        for (at, label) in &self.labels {
            let (start, label) = match at + width(label) < self.columns {
                true => (Some(*at), format!("{tick}{label}")),
                false => (at.checked_sub(width(label)), format!("{label}{tick}")),
            };
            let gap = start.and_then(|start| start.checked_sub(width(&text)));
            if let Some(gap) = gap.filter(|&gap| gap > 0 || text.is_empty()) {
                text += &(" ".repeat(gap) + &label);
            }
        }
        text
    }

    /// Which cells hold no work on a row's calendar. Nights alone do not count.
    fn nonwork(&self, axis: &Axis, study: &Study, subject: Subject) -> Vec<bool> {
        let chart = &self.strip.chart;
        let wanted = (chart.shade_nonwork || chart.split_bars) && self.strip.mean.is_none();
        let (Some(row), Measure::Date(_), true) = (subject.row(), &axis.measure, wanted) else {
            return vec![false; self.columns];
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
            let (from, to) = match step > f64::from(MINUTES_PER_DAY) {
                true => (at(0.0), at(1.0)),
                false => (at(0.5).day().start(), at(0.5).day().end()),
            };
            time.position(from) == time.position(to)
        };
        (0..self.columns).map(is_idle).collect()
    }

    /// Line number `line` of a row, counted from 0.
    pub fn cells(&self, study: &Study, subject: Subject, line: usize) -> Cells {
        let mut cells = vec![(' ', Ink::Text); self.columns];
        let (chart, Some(axis), 1..) = (&self.strip.chart, &self.strip.axis, self.columns) else {
            return cells;
        };
        let mut put = |at: usize, symbol, ink| cells[at] = (drawn(symbol, self.glyphs), ink);
        let nonwork = self.nonwork(axis, study, subject);
        for at in (0..self.columns).filter(|&at| chart.shade_nonwork && nonwork[at]) {
            put(at, NONWORK, Ink::Frame);
        }
        for (at, _) in self.labels.iter().filter(|_| chart.grid_lines) {
            put(*at, GRID_LINE, Ink::Frame);
        }
        let cell_of = |at: f64| cell(axis, at, self.columns);
        let mean = (self.strip.mean.as_ref()).map(|(mean, _)| place(axis, mean));
        let number = chart.lines().get(line).copied();
        for bar in chart.bars.iter().filter(|bar| Some(bar.line) == number) {
            let Some(ends) = bar.ends(study, subject) else {
                continue;
            };
            let [from, to] = ends.map(|end| place(axis, &end));
            let (first, last) = (cell_of(from), cell_of(to));
            for (at, &is_idle) in (first..=last).zip(&nonwork[first..]) {
                match mean.filter(|_| bar.is_swing()).map(cell_of) {
                    Some(middle) if at < middle => put(at, BELOW_MEAN, Ink::from(bar.colour)),
                    Some(middle) if at > middle => put(at, ABOVE_MEAN, Ink::Plan),
                    Some(_) => {}
                    None if chart.split_bars && is_idle && first < at && at < last => {}
                    None => put(at, symbol(bar, from == to), Ink::from(bar.colour)),
                }
            }
        }
        mean.into_iter()
            .for_each(|mean| put(cell_of(mean), MEAN, Ink::Text));
        cells
    }
}
