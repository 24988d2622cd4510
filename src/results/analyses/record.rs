//! The forecast from the project's track record, and the record of past forecasts.

use std::sync::Arc;

use serde_json::json;

use crate::Problem;
use crate::analysis::{
    CONTINGENCY_PERCENTILE, KindRecord, RECORD_ITERATIONS, RECORD_SEED, Record, RecordGroup, Score,
    Scores, Series, Study, Units, Value,
};
use crate::engine::{Control, Quantity};
use crate::export::TableJson;
use crate::files::SeriesAccount;
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Arguments, Finding, FindingTopic, Inputs, Needs,
    Placement, Prepared, Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::{AnalysisTable, TableBuilder};
use crate::text::{clipped, counted, grouped};
use crate::view::{
    Table, TrackRecordLabels, percentage, track_record_cautions, track_record_notes,
};

pub static ANALYSIS: Analysis = Analysis {
    flag: "record",
    help: "Show how forecasts from the earlier --updates turned out, by WBS element or by this code",
    argument: Argument::OptionalText { name: "CODE" },
    title: "Track record",
    short_title: "Track record",
    needs: Needs::Schedule,
    placement: Placement::ReplacesSummary,
    is_automatic: |_, study| study.series().is_some(),
    prepare,
};

/// The name of a group is cut to this many columns, so that the table fits a narrow screen.
const NAME_COLUMNS: usize = 22;
const RULE: &str = "A forecast counts once its P80 date has passed (P90 for the band), whether or not the \
    work has finished, so the two methods have different counts. Overdue work is late, dates are \
    compared by day, and an activity counts once for each update. The loss counts days only up to the \
    data date, so it understates the error of recent forecasts";
const LEGEND: &str = "Held is how often P80 held, and Band how often P10 to P90 caught the finish: both \
    should be near 80%. Loss is the pinball loss in calendar days: lower is better. TR is the track record";

fn prepare(arguments: &Arguments, inputs: &Inputs<'_>) -> Prepared {
    let Some(series) = inputs.study.series() else {
        return Err(
            Problem::new("the record needs the project's earlier updates")
                .remedy("Add --updates with their files or their folder"),
        );
    };
    let code = arguments.text().map(str::to_owned);
    if let Some(name) = &code {
        inputs.study.schedule().find_field(name)?;
    }
    Ok(Box::new(RecordQuestion {
        series: Arc::clone(series),
        account: inputs.series_account.cloned(),
        code,
    }))
}

struct RecordQuestion {
    series: Arc<Series>,
    account: Option<SeriesAccount>,
    code: Option<String>,
}

impl Question for RecordQuestion {
    fn answer(&self, study: &Study, control: &Control) -> Answered {
        let forecast = study.forecast.as_ref();
        let threads = forecast.and_then(|forecast| forecast.outcome.settings.threads);
        Ok(Box::new(RecordAnswer {
            record: Record::new(&self.series, self.code.as_deref(), threads, control)?,
            account: self.account.clone(),
            code: self.code.clone(),
        }))
    }
}

struct RecordAnswer {
    record: Record,
    account: Option<SeriesAccount>,
    code: Option<String>,
}

type Line<'a> = (&'a RecordGroup, &'a Scores);

/// Gives the project's finish by the track record, beside the model's.
fn finish_sentence(presentation: &Presentation<'_>) -> Option<String> {
    let (study, format) = (presentation.study, &presentation.format);
    if study.series().is_some() && study.scenario_in_force().is_some() {
        return Some(
            "A scenario has no forecast from the track record, which is about the file's own plan"
                .to_owned(),
        );
    }
    let finish = |percent| study.track_record()?.finish(study.root(), percent);
    let mut sentence = format!(
        "By {}, P50 is {} and P80 is {}",
        TrackRecordLabels::of(study).source,
        format.text(&finish(50.0)?),
        format.text(&finish(CONTINGENCY_PERCENTILE)?)
    );
    if let Some(forecast) = &study.forecast
        && !study.is_stale()
        && let Some(p80) =
            forecast.percentile(study.root(), Quantity::EarlyFinish, CONTINGENCY_PERCENTILE)
    {
        sentence += &format!(" (the model's P80 is {})", format.text(&p80));
    }
    Some(sentence)
}

fn held_in_words(score: &Score) -> String {
    match score.percent_held() {
        Some(held) => format!(
            "held for {} of {}",
            percentage(held),
            counted(score.p80_due, "finish", "finishes")
        ),
        None => "has not yet fallen due".to_owned(),
    }
}

/// Adds the columns of one method. The keys begin with `key`, and the titles with `title`.
fn with_score_columns<'a, 'b>(
    columns: TableBuilder<'a, Line<'b>>,
    key: &str,
    title: &str,
    score: fn(&Scores) -> Score,
) -> TableBuilder<'a, Line<'b>> {
    let percent = |percent: Option<f64>| percent.map_or(Value::Empty, Value::Percent);
    let count = |count: usize| Value::Count(count as u64);
    let key = |name: &str| format!("{key}_{name}");
    let title = |name: &str| format!("{title}{name}");
    columns
        .figure(&key("p80_held"), &title("Held"), |line| {
            percent(score(line.1).percent_held())
        })
        .figure(&key("p80_finishes"), "of", |line| {
            count(score(line.1).p80_due)
        })
        .figure(&key("band_caught"), &title("Band"), |line| {
            percent(score(line.1).percent_caught())
        })
        .figure(&key("band_finishes"), &title("Band finishes"), |line| {
            count(score(line.1).band_due)
        })
        .data_only()
        .figure(&key("loss_days"), &title("Loss"), |line| {
            let tenths = |days: f64| (10.0 * days).round() / 10.0;
            let minutes = |days| Units::CLOCK.minutes(tenths(days) * f64::from(Units::CLOCK.day));
            score(line.1).loss_days().map_or(Value::Empty, minutes)
        })
}

fn kind_json(kind: &KindRecord) -> serde_json::Value {
    json!({
        "pace": kind.pace(),
        "finished": kind.evidence.finished,
        "overdue": kind.evidence.overdue,
        "weight": kind.evidence.weight,
        "longest_days_ahead": kind.evidence.longest_days_ahead,
        "leans_on_prior": kind.leans_on_prior(),
    })
}

impl RecordAnswer {
    fn held_sentence(&self) -> Option<String> {
        let all = self.record.overall()?;
        Some(format!(
            "In forecasts from earlier updates, the model's P80 {}, and the track record's {}",
            held_in_words(&all.model),
            held_in_words(&all.track_record)
        ))
    }

    /// Says how the past forecasts were made, and what was left out.
    fn method_sentence(&self) -> String {
        let record = &self.record;
        let mut sentence = format!(
            "Each update was simulated {RECORD_ITERATIONS} times with its own or earlier risk data"
        );
        if record.updates_without_risk_data > 0 {
            sentence += &format!(
                " ({} of {} had only the default estimates)",
                record.updates_without_risk_data, record.earlier_updates
            );
        }
        if record.removed > 0 {
            sentence += &format!(
                ". Forecasts left out because the next update lacks the work: {}",
                grouped(record.removed as u64)
            );
        }
        sentence
    }

    fn breakdown(&self, group: &RecordGroup) -> &'static str {
        match group {
            RecordGroup::All => "all",
            RecordGroup::LookAhead(..) => "look_ahead",
            RecordGroup::Critical | RecordGroup::Floating => "float",
            RecordGroup::Part(_) if self.code.is_some() => "code",
            RecordGroup::Part(_) => "wbs",
        }
    }

    fn name(&self, group: &RecordGroup) -> String {
        match (group, &self.code) {
            (RecordGroup::All, _) => "All work".to_owned(),
            (RecordGroup::LookAhead(_, name), _) => (*name).to_owned(),
            (RecordGroup::Critical, _) => "Critical work".to_owned(),
            (RecordGroup::Floating, _) => "Work with float".to_owned(),
            (RecordGroup::Part(Some(name)), _) => name.clone(),
            (RecordGroup::Part(None), Some(code)) => format!("No {code}"),
            (RecordGroup::Part(None), None) => "In no WBS element".to_owned(),
        }
    }

    fn table_with_names(&self, name: impl Fn(&RecordGroup) -> String) -> AnalysisTable {
        let lines: Vec<Line<'_>> = self.record.groups.iter().collect();
        let mut columns = AnalysisTable::of(&lines)
            .text("by", "By", |line| Value::text(self.breakdown(line.0)))
            .data_only()
            .text("group", "Forecasts of", |line| Value::text(name(line.0)));
        columns = with_score_columns(columns, "model", "", |scores| scores.model);
        with_score_columns(columns, "track_record", "TR ", |scores| scores.track_record)
            .figure("loss_finishes", "Loss finishes", |line| {
                Value::Count(line.1.model.planned_due as u64)
            })
            .data_only()
            .build()
    }

    /// Returns the sentences that explain the table.
    fn table_sentences(&self) -> Vec<String> {
        match self.held_sentence() {
            Some(held) => vec![
                held,
                RULE.to_owned(),
                self.method_sentence(),
                LEGEND.to_owned(),
            ],
            None => vec!["No past forecast has fallen due, so there is no record yet".to_owned()],
        }
    }
}

impl Answer for RecordAnswer {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let mut sentences: Vec<String> = finish_sentence(presentation).into_iter().collect();
        sentences.extend(track_record_notes(presentation.study));
        if let Some(account) = &self.account {
            for sentence in account.sentences() {
                sentences.push(sentence.trim_end_matches('.').to_owned());
            }
        }
        sentences.extend(self.table_sentences());
        sentences
    }

    fn short_sentences(&self, presentation: &Presentation<'_>) -> Option<Vec<String>> {
        let mut sentences: Vec<String> = finish_sentence(presentation).into_iter().collect();
        sentences.extend(track_record_notes(presentation.study));
        let mut sentences = vec![sentences.join(". ")];
        sentences.retain(|sentence| !sentence.is_empty());
        if self.record.groups.is_empty() {
            for sentence in self
                .account
                .iter()
                .flat_map(SeriesAccount::left_out_sentences)
            {
                sentences.push(sentence.trim_end_matches('.').to_owned());
            }
            sentences.extend(self.table_sentences());
        } else {
            sentences.push(format!(
                "Past forecasts whose date has passed ({RECORD_ITERATIONS} iterations; overdue work is late). {LEGEND}"
            ));
        }
        Some(sentences)
    }

    fn summary_sentence(&self, _: &Presentation<'_>) -> Option<String> {
        Some(self.held_sentence()? + " (see --record)")
    }

    fn table(&self, _: &Presentation<'_>) -> AnalysisTable {
        self.table_with_names(|group| self.name(group))
    }

    fn printed_tables(&self, _: &Presentation<'_>) -> Vec<Table> {
        let table = self.table_with_names(|group| clipped(&self.name(group), NAME_COLUMNS));
        vec![table.brief()]
    }

    fn report_tables(&self, presentation: &Presentation<'_>) -> Vec<Table> {
        let mut tables = vec![self.table(presentation).brief()];
        tables.retain(|table| !table.rows.is_empty());
        tables
    }

    fn finding(&self, presentation: &Presentation<'_>) -> Option<Finding> {
        let mut sentences: Vec<String> = finish_sentence(presentation).into_iter().collect();
        match presentation.study.track_record() {
            Some(record) if record.has_evidence() => {
                sentences.extend(track_record_cautions(record))
            }
            _ => sentences.extend(track_record_notes(presentation.study)),
        }
        sentences.extend(self.held_sentence());
        (!sentences.is_empty()).then(|| Finding {
            topic: FindingTopic::Finish,
            sentence: sentences.join(". "),
        })
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let basis = presentation.study.track_record().map(|record| {
            json!({
                "is_only_prior": !record.has_evidence(),
                "critical": kind_json(&record.critical),
                "floating": kind_json(&record.floating),
                "notes": track_record_notes(presentation.study),
            })
        });
        Ok(json!({ "record": {
            "earlier_updates": self.record.earlier_updates,
            "updates_without_risk_data": self.record.updates_without_risk_data,
            "iterations": RECORD_ITERATIONS,
            "seed": RECORD_SEED,
            "rule": RULE,
            "code": self.code,
            "removed": self.record.removed,
            "groups": serde_json::to_value(TableJson(&self.table(presentation).table))?,
            "track_record": basis,
            "series": self.account,
        }}))
    }
}
