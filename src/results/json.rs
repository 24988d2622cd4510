//! A run's results as one JSON object.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value as Json};

use super::presentation::Presentation;
use super::request::RunResults;
use super::row_json::{PercentilesJson, RowJson, RowLayout};
use crate::analysis::Value;
use crate::engine::Quantity;
use crate::export::write_json;
use crate::risk::Mitigations;
use crate::schedule::Row;
use crate::view::{Kind, Subject};

/// Scripts rely on these keys, so none is ever renamed or removed.
#[derive(Serialize)]
struct RunJson<'a> {
    version: &'static str,
    iterations: usize,
    seed: u64,
    /// The file's own plan has no scenario.
    scenario: Option<Value>,
    schedule_target: Value,
    cost_target: Value,
    estimates: String,
    dates: DatesJson,
    warnings: Vec<String>,
    not_modelled: Vec<String>,
    mitigated: bool,
    mitigated_risks: Vec<Value>,
    sampling_error: SamplingErrorJson,
    project: ProjectJson<'a>,
    /// Each analysis adds its own keys.
    #[serde(flatten)]
    analyses: Map<String, Json>,
    activities: Vec<RowJson<'a>>,
    wbs: Vec<RowJson<'a>>,
    resources: Vec<RowJson<'a>>,
    calendars: Vec<RowJson<'a>>,
}

#[derive(Serialize)]
struct DatesJson {
    compared: usize,
    matched: usize,
}

#[derive(Serialize)]
struct SamplingErrorJson {
    early_finish: PercentilesJson,
    cost: PercentilesJson,
}

#[derive(Serialize)]
struct ProjectJson<'a> {
    #[serde(flatten)]
    row: RowJson<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    chance_of_targets: Option<Value>,
}

impl RunResults {
    pub fn write_json(
        &self,
        presentation: &Presentation<'_>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let study = &self.study;
        let forecast = study.required_forecast().map_err(io::Error::other)?;
        let id = |row: Row| Value::text(study.schedule().id(row));
        let sampling_error = |quantity: Quantity| {
            PercentilesJson::new(presentation.percentiles, |percent| {
                forecast
                    .sampling_error(study.root(), quantity, percent)
                    .unwrap_or_default()
            })
        };
        let row_layout = RowLayout::new(Kind::Rows, presentation);
        let resource_layout = RowLayout::new(Kind::Resources, presentation);
        let calendar_layout = RowLayout::new(Kind::Calendars, presentation);
        let below_project = study.outline().rows().filter(|&row| row != study.root());
        let (activities, elements): (Vec<Row>, Vec<Row>) =
            below_project.partition(|row| row.activity().is_some());
        let calendars = study.resources.calendars.iter().copied();
        let json = RunJson {
            version: env!("CARGO_PKG_VERSION"),
            iterations: forecast.iterations(),
            seed: forecast.outcome.settings.seed,
            scenario: study.schedule().scenario().map(Value::text),
            schedule_target: id(forecast.targets().schedule),
            cost_target: id(forecast.targets().cost),
            estimates: study.basis_of_estimates(),
            dates: DatesJson {
                compared: study.agreement.compared,
                matched: study.agreement.matched(),
            },
            warnings: self.warnings().iter().map(ToString::to_string).collect(),
            not_modelled: study.not_modelled().sentences(),
            mitigated: forecast.assumptions.mitigations_in_force() != Mitigations::Off,
            mitigated_risks: forecast
                .assumptions
                .mitigated_ids()
                .into_iter()
                .map(Value::text)
                .collect(),
            sampling_error: SamplingErrorJson {
                early_finish: sampling_error(Quantity::EarlyFinish),
                cost: sampling_error(Quantity::Cost),
            },
            project: ProjectJson {
                row: row_layout.row(Subject::Row(study.root())),
                chance_of_targets: self.target_values.chance(forecast).map(Value::Percent),
            },
            analyses: self.analyses_json(presentation)?,
            activities: row_layout.rows(activities.into_iter().map(Subject::Row)),
            wbs: row_layout.rows(elements.into_iter().map(Subject::Row)),
            resources: resource_layout.rows(study.resources.all().map(Subject::Resource)),
            calendars: calendar_layout.rows(calendars.map(Subject::Calendar)),
        };
        write_json(&json, out)
    }

    fn analyses_json(
        &self,
        presentation: &Presentation<'_>,
    ) -> serde_json::Result<Map<String, Json>> {
        // Scripts can rely on `risks` being there, even when there is no ranking to fill it.
        let mut members = Map::new();
        members.insert("risks".to_owned(), Json::Array(Vec::new()));
        for result in &self.analyses {
            match result.answer.json(presentation)? {
                Json::Object(own) => members.extend(own),
                other => {
                    members.insert(result.analysis.flag.to_owned(), other);
                }
            }
        }
        Ok(members)
    }
}
