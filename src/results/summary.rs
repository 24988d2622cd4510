//! A run's results on one screen of plain text.

use super::presentation::Presentation;
use super::request::RunResults;
use super::sampling_error::sampling_error_sentences;
use crate::Problem;
use crate::analysis::{CONTINGENCY_PERCENTILE, Forecast, NotModelled, Study, Value, planned_value};
use crate::chart::{draw, histogram};
use crate::engine::Quantity;
use crate::export::Screen;
use crate::risk::MilestoneOrigin;
use crate::text::{Alignment, aligned, clipped, counted, trimmed, wrapped};
use crate::view::{
    Format, Heading, HistogramOptions, Layers, Table, TrackRecordLabels, damages_note,
    milestone_lines, milestone_warnings, percentage, track_record_notes,
};

const DRIVERS: usize = 10;
/// A curve cannot be read in fewer rows than this.
const MIN_CURVE_ROWS: usize = 6;
const MAX_MILESTONES: usize = 8;

/// Returns the project's finish and cost: the plan, its chance, the percentiles and the
/// contingency. A figure that was not modelled has only its plan.
pub fn headline_table(
    forecast: &Forecast,
    not_modelled: &NotModelled,
    percentiles: &[f64],
    format: &Format,
) -> Table {
    let mut titles = vec!["Plan".to_owned(), "Chance".to_owned()];
    titles.extend(
        percentiles
            .iter()
            .map(|&percent| format!("P{}", trimmed(percent, 3))),
    );
    titles.push(format!("P{CONTINGENCY_PERCENTILE}-plan"));
    let mut table = Table::default();
    table.headings.push(Heading::text("", ""));
    for title in titles {
        table
            .headings
            .push(Heading::figure(&title.to_lowercase(), &title));
    }

    let root = forecast.root();
    let brief = |value: Value| Value::text(format.brief(&value));
    for &quantity in forecast.headline_quantities() {
        let mut figures = vec![
            Value::text(if quantity == Quantity::Cost {
                "Cost"
            } else {
                "Finish"
            }),
            brief(planned_value(forecast.network(), root, quantity)),
        ];
        if !not_modelled.has_chance(quantity) {
            figures.resize(table.headings.len(), Value::text("-"));
            table.rows.push(figures);
            continue;
        }
        let chance = forecast.chance_of_plan(root, quantity);
        figures.push(chance.map_or(Value::Empty, Value::Percent));
        for &percent in percentiles {
            figures.push(brief(
                forecast
                    .percentile(root, quantity, percent)
                    .unwrap_or_default(),
            ));
        }
        let contingency = forecast.contingency(root, quantity, CONTINGENCY_PERCENTILE);
        figures.push(Value::text(format.signed(&contingency.unwrap_or_default())));
        table.rows.push(figures);
    }
    table
}

/// Returns the project's finish by the track record, in the columns of [`headline_table`].
fn track_record_row(forecast: &Forecast, presentation: &Presentation<'_>) -> Option<Vec<Value>> {
    let (study, format) = (presentation.study, &presentation.format);
    let (record, root) = (study.track_record()?, study.root());
    let plan = planned_value(&study.network, root, Quantity::EarlyFinish);
    let mut cells = vec![
        Value::text(TrackRecordLabels::of(study).word),
        Value::text(format.brief(&plan)),
        Value::Percent(record.chance_by(root, plan.instant()?)?),
    ];
    for &percent in presentation.percentiles {
        cells.push(Value::text(format.brief(&record.finish(root, percent)?)));
    }
    let p80 = record.finish(root, CONTINGENCY_PERCENTILE)?;
    let contingency = forecast.difference(root, &plan, &p80).unwrap_or_default();
    cells.push(Value::text(format.signed(&contingency)));
    Some(cells)
}

/// Returns the project's name, or its id if it has no name.
pub fn project_name(study: &Study) -> &str {
    let project = &study.schedule()[study.outline().project];
    if project.name.is_empty() {
        &project.id
    } else {
        &project.name
    }
}

impl RunResults {
    pub fn summary(
        &self,
        presentation: &Presentation<'_>,
        screen: Screen,
    ) -> Result<Vec<String>, Problem> {
        let (study, format) = (&self.study, &presentation.format);
        let forecast = study.required_forecast()?;
        let mut lines = vec![title_line(study, format, screen.columns)];
        lines.extend(study.agreement.line());
        lines.push(String::new());
        lines.extend(key_milestone_lines(study, format, screen.columns));
        let not_modelled = study.not_modelled();
        let mut headline =
            headline_table(forecast, &not_modelled, presentation.percentiles, format);
        headline
            .rows
            .extend(track_record_row(forecast, presentation));
        lines.extend(headline.lines(format, usize::MAX));
        for sentence in not_modelled.sentences() {
            lines.extend(marked(&sentence, screen.columns));
        }
        for sentence in sampling_error_sentences(forecast, presentation.percentiles, format) {
            lines.extend(wrapped(&sentence, screen.columns));
        }
        lines.extend(self.track_record_lines(presentation, screen.columns));
        for sentence in self.headline_sentences(self.analyses.iter(), presentation) {
            lines.extend(wrapped(&sentence, screen.columns));
        }
        let mut basis = wrapped(&study.basis_of_estimates(), screen.columns);
        basis.push(forecast.describe());
        let room = screen.lines.saturating_sub(lines.len() + basis.len());
        lines.extend(spaced_curve_and_drivers(forecast, format, screen, room));
        lines.extend(basis);
        Ok(lines)
    }

    /// Explains the track record's row, and says how past forecasts turned out.
    fn track_record_lines(&self, presentation: &Presentation<'_>, columns: usize) -> Vec<String> {
        let mut sentences = track_record_notes(&self.study);
        if !sentences.is_empty() {
            let TrackRecordLabels { word, source, .. } = TrackRecordLabels::of(&self.study);
            sentences.insert(0, format!("{word} is the finish by {source}"));
        }
        for result in &self.analyses {
            sentences.extend(result.answer.summary_sentence(presentation));
        }
        if sentences.is_empty() {
            return Vec::new();
        }
        wrapped(&(sentences.join(". ") + "."), columns)
    }
}

/// Returns the key milestones and their notes. A chosen one is shown only if it has a required date.
fn key_milestone_lines(study: &Study, format: &Format, columns: usize) -> Vec<String> {
    let mut milestones = study.key_milestones();
    if milestones.origin == MilestoneOrigin::Chosen {
        milestones.all.retain(|own| own.required.is_some());
    }
    if milestones.all.is_empty() {
        return Vec::new();
    }
    let count = milestones.all.len();
    milestones.all.truncate(MAX_MILESTONES);
    let table = milestone_lines(study, &milestones, format, columns);
    let mut lines = vec![table.heading];
    lines.extend(table.milestones.concat());
    if count > MAX_MILESTONES {
        lines.push(format!("--milestones lists all {count} key milestones."));
    }
    for warning in milestone_warnings(study, &milestones) {
        lines.extend(marked(&warning, columns));
    }
    if let Some(note) = damages_note(study, format) {
        lines.extend(wrapped(&note, columns));
    }
    lines.push(String::new());
    lines
}

/// Wraps a sentence about what was not modelled, with a mark before its first line.
fn marked(sentence: &str, columns: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for line in wrapped(sentence, columns.saturating_sub(2)) {
        let mark = if lines.is_empty() { '!' } else { ' ' };
        lines.push(format!("{mark} {line}"));
    }
    lines
}

fn title_line(study: &Study, format: &Format, columns: usize) -> String {
    let project = &study.schedule()[study.outline().project];
    let size = counted(
        study.outline().activities().count(),
        "activity",
        "activities",
    );
    let facts = match project.data_date {
        Some(date) if date > project.start => {
            format!(": {size}, data date {}", format.dates.date(date))
        }
        _ => format!(": {size}, start {}", format.dates.date(project.start)),
    };
    clipped(
        project_name(study),
        columns.saturating_sub(facts.len()).max(10),
    ) + &facts
}

/// Fills at most `room` lines. The blank lines below and above are given up, in that order, if the
/// curve then fits.
fn spaced_curve_and_drivers(
    forecast: &Forecast,
    format: &Format,
    screen: Screen,
    room: usize,
) -> Vec<String> {
    let below_title = room.saturating_sub(1);
    let blank_lines = match below_title.checked_sub(MIN_CURVE_ROWS) {
        Some(spare) => spare.min(2),
        None => 2,
    };
    let rows = DRIVERS.min(below_title.saturating_sub(blank_lines));
    if rows == 0 {
        return Vec::new();
    }
    let mut lines = curve_and_drivers(forecast, format, screen, rows);
    if blank_lines == 2 && !lines.is_empty() {
        lines.push(String::new());
    }
    if blank_lines > 0 {
        lines.insert(0, String::new());
    }
    lines
}

/// Draws the S-curve of the finish beside its main drivers. A finish that cannot vary gets no lines.
fn curve_and_drivers(
    forecast: &Forecast,
    format: &Format,
    screen: Screen,
    rows: usize,
) -> Vec<String> {
    let finish = match forecast.distribution(forecast.root(), Quantity::EarlyFinish) {
        Some(finish) if finish.constant().is_none() => finish,
        _ => return Vec::new(),
    };
    if rows < MIN_CURVE_ROWS {
        return driver_lines(forecast, screen.columns, rows);
    }
    let options = HistogramOptions {
        layers: Layers::Curve,
        markers: vec![CONTINGENCY_PERCENTILE],
        ..HistogramOptions::default()
    };
    let planned = planned_value(forecast.network(), forecast.root(), Quantity::EarlyFinish);
    let chart = histogram(&finish, &planned, &options, format);
    let curve_columns = screen.columns * 2 / 5;
    let mut curve = vec![aligned(
        "Chance of finishing by",
        curve_columns,
        Alignment::Left,
    )];
    curve.extend(draw(&chart, curve_columns, rows, screen.glyphs).lines());

    let mut drivers = driver_lines(forecast, screen.columns - curve_columns - 2, rows).into_iter();
    let mut lines = Vec::new();
    for left in curve {
        let right = drivers.next().unwrap_or_default();
        lines.push(format!("{left}  {right}").trim_end().to_owned());
    }
    lines
}

fn driver_lines(forecast: &Forecast, columns: usize, count: usize) -> Vec<String> {
    let schedule = forecast.schedule();
    let line = |name: &str, critical: &str, index: &str| {
        let name = aligned(name, columns.saturating_sub(13), Alignment::Left);
        format!("{name}{critical:>7}{index:>6}")
    };
    let target = forecast.targets().schedule;
    let title = if target == forecast.root() {
        "Main drivers".to_owned()
    } else {
        format!("Main drivers of {}", schedule.id(target))
    };
    let mut lines = vec![line(&title, "Crit", "Index")];
    for row in forecast.drivers(count) {
        let critical = forecast
            .percent_critical(row)
            .map(percentage)
            .unwrap_or_default();
        let index = forecast
            .sensitivity_index(row)
            .map(percentage)
            .unwrap_or_default();
        lines.push(line(&schedule.title(row), &critical, &index));
    }
    lines
}
