//! What a Gantt chart shows for each row, and the chart as a picture.

use super::{Axis, Chart, Ink, Label, Measure, Shape};
use crate::analysis::{Study, Value};
use crate::engine::Quantity;
use crate::schedule::{Instant, MINUTES_PER_DAY, Row};
use crate::text::{clipped, counted, grouped};
use crate::view::{
    BarChart, BarSpec, Field, Named, Progress, Rows, Statistic, Subject, Window, is_finished,
};

/// The window begins this share of the remaining time before the remaining work.
const SHARE_OF_PAST: f64 = 0.12;
/// A picture with more rows than this is too tall to look at.
const MAX_PICTURE_ROWS: usize = 200;
/// A chart with more rows than this takes its window from the top rows, if they span the others.
const MAX_ROWS_READ_FOR_WINDOW: usize = 5000;
const NAME_WIDTH: usize = 44;

/// One row's bars. Their ends are in minutes since 1900.
pub(super) struct GanttRow<'a> {
    pub done: Option<[f64; 2]>,
    pub is_finished: bool,
    pub bars: Vec<(&'a BarSpec, [f64; 2])>,
}

impl<'a> GanttRow<'a> {
    /// The plan and the forecast show only the remaining work. Other bars, such as a baseline, are whole.
    pub fn new(chart: &'a BarChart, study: &Study, subject: Subject) -> Self {
        let progress = subject.row().map(|row| Progress::of(study, row));
        let Progress { done, resumes } = progress.unwrap_or_default();
        let is_finished = done.is_some() && resumes.is_none();
        let mut bars = Vec::new();
        for bar in &chart.bars {
            let Some(ends) = bar.ends(|field| field.value(study, subject)) else {
                continue;
            };
            let [mut from, to] = ends.map(|end| end.number().unwrap_or_default());
            if bar.is_plan() || bar.fields().all(Field::is_result) {
                if is_finished {
                    continue;
                }
                if let (Some(_), Some(resumes)) = (done, resumes) {
                    from = from.max(resumes.0.into()).min(to);
                }
            }
            bars.push((bar, [from, to]));
        }
        Self {
            done: done.map(|span| [span.start.0.into(), span.finish.0.into()]),
            is_finished,
            bars,
        }
    }
}

pub(super) fn data_date(study: &Study) -> Option<Instant> {
    study.schedule()[study.outline().project].data_date
}

/// Says whether a WBS element's bar spans the same bar of each row below it.
fn is_within_summary(bar: &BarSpec) -> bool {
    bar.is_plan()
        || matches!(
            (bar.start.field(), bar.finish.field()),
            (
                Some(Field::Simulated(
                    Quantity::EarlyStart,
                    Statistic::Percentile(_)
                )),
                Some(Field::Simulated(
                    Quantity::EarlyFinish,
                    Statistic::Percentile(_)
                ))
            )
        )
}

/// Returns the first and last minute of the chart. Rows that are all finished get all their dates.
pub(super) fn window(chart: &BarChart, rows: &Rows, study: &Study) -> Option<(f64, f64)> {
    let (mut first, mut last, mut first_left) = (f64::INFINITY, f64::NEG_INFINITY, f64::INFINITY);
    let reads_only_top =
        rows.all().len() > MAX_ROWS_READ_FOR_WINDOW && chart.bars.iter().all(is_within_summary);
    for line in rows.all() {
        if reads_only_top && line.depth > 0 {
            continue;
        }
        let row = GanttRow::new(chart, study, line.subject);
        for [from, to] in row.bars.iter().map(|&(_, ends)| ends).chain(row.done) {
            (first, last) = (first.min(from), last.max(to));
        }
        for (bar, [from, _]) in row.bars {
            if bar.is_plan() {
                first_left = first_left.min(from);
            }
        }
    }
    if chart.window == Window::RemainingWork && first_left.is_finite() {
        let now = data_date(study).map_or(first_left, |date| first_left.min(date.0.into()));
        first = first.max(now - SHARE_OF_PAST * (last - now));
    }
    (first <= last).then_some((first, last))
}

/// Draws the rows that are shown as a picture, with their names on the left and their finishes on the right.
pub(super) fn picture(chart: &BarChart, mut bottom: Axis, rows: &Rows, study: &Study) -> Chart {
    let shown = rows.shown().filter_map(|line| line.subject.row());
    let shown: Vec<Row> = shown.take(MAX_PICTURE_ROWS).collect();
    let margin = ((bottom.to - bottom.from) / 60.0).max(f64::from(MINUTES_PER_DAY) / 24.0);
    bottom.set_range(bottom.from - margin, bottom.to + margin);
    let middle = |index: usize| (shown.len() - index) as f64 - 0.5;
    let side = |text: &dyn Fn(Row) -> String| {
        let label = |(index, &row): (usize, &Row)| Label {
            at: middle(index),
            text: text(row),
        };
        let labels = Measure::Given(shown.iter().enumerate().map(label).collect());
        Axis::new(0.0, shown.len() as f64, labels, &bottom.format)
    };
    let left = side(&|row| match row {
        Row::Wbs(_) => clipped(
            &study.schedule().name(row).to_uppercase(),
            NAME_WIDTH * 4 / 5,
        ),
        Row::Activity(_) => clipped(&study.schedule().title(row), NAME_WIDTH),
    });
    let finish = Field::known("planned.early_finish");
    let right = side(&|row| {
        let date = bottom.format.text(&finish.value(study, Subject::Row(row)));
        if is_finished(study, row) {
            date + " done"
        } else {
            date
        }
    });
    let mut picture = Chart::new(bottom, Some(left));
    picture.right = Some(right);
    picture.rows = Some(shown.len());
    if let Some(date) = data_date(study) {
        let label = format!(
            "Data date {}",
            picture.bottom.format.text(&Value::Date(date))
        );
        let at = date.0.into();
        picture.mark(Shape::VerticalLine { at, label }, Ink::Marker);
    }
    let lines = chart.lines();
    for (index, &row) in shown.iter().enumerate() {
        let gantt_row = GanttRow::new(chart, study, Subject::Row(row));
        if let Some(ends) = gantt_row.done {
            add_bar(&mut picture, ends, (middle(index), 0.14), Ink::Frame);
        }
        for (bar, ends) in gantt_row.bars {
            // Stacked bars share the height of their row.
            let share = 1.0 / lines.len().max(1) as f64;
            let line = lines.partition_point(|&line| line < bar.line) as f64;
            let centre = middle(index) + 0.5 - share * (line + 0.5);
            let height = 0.6 * share * (f64::from(bar.height) / 100.0).powf(1.5);
            let mut ink = Ink::from(bar.colour);
            if ink == Ink::Bar && (row.activity().is_none() || ends[0] == ends[1]) {
                ink = Ink::Curve;
            }
            add_bar(&mut picture, ends, (centre, height), ink);
        }
    }
    picture.captions = captions(chart, rows.count());
    picture
}

/// Adds a bar, or a diamond if it has no length. A bar that ends before the window is left out.
fn add_bar(picture: &mut Chart, [from, to]: [f64; 2], (centre, height): (f64, f64), ink: Ink) {
    if to < picture.bottom.from {
        return;
    }
    let shape = if from == to {
        Shape::Diamond {
            centre: (to, centre),
            radius: 3.5 + 6.0 * height,
        }
    } else {
        Shape::Boxes(vec![(
            (from, centre - height / 2.0),
            (to, centre + height / 2.0),
        )])
    };
    picture.mark(shape, ink);
}

fn captions(chart: &BarChart, row_count: usize) -> Vec<String> {
    let mut legend = Vec::new();
    for bar in chart.bars.iter().rev().filter(|bar| bar.height > 0) {
        let thickness = if bar.height > 50 { "Thick" } else { "Thin" };
        legend.push(format!(
            "{thickness} {}: {}.",
            bar.colour.name(),
            bar.label()
        ));
    }
    legend.push("Grey line: finished. Diamond: milestone. Right: planned finish.".to_owned());
    let mut captions = vec![legend.join(" ")];
    if row_count > MAX_PICTURE_ROWS {
        captions.push(format!(
            "These are the first {} of {}. Fold, filter or select rows to choose others.",
            grouped(MAX_PICTURE_ROWS as u64),
            counted(row_count, "row", "rows"),
        ));
    }
    captions
}
