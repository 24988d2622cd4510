//! The key milestones against their required dates.

use serde_json::json;

use crate::analysis::{KeyMilestones, MilestoneResult, Study, TrackRecordFigures, Value};
use crate::engine::Control;
use crate::export::TableJson;
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Needs, Placement, Purpose, Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::{AnalysisTable, TableBuilder};
use crate::risk::MilestoneOrigin;
use crate::view::{TrackRecordLabels, damages_note, milestone_warnings, track_record_notes};

pub static ANALYSIS: Analysis = Analysis {
    flag: "milestones",
    help: "List the key milestones, with the chance of each required date",
    argument: Argument::None,
    title: "Key milestones",
    short_title: "Milestones",
    needs: Needs::Forecast,
    placement: Placement::ReplacesSummary,
    is_automatic: |purpose, _| purpose == Purpose::Json,
    prepare: |_, _| Ok(Box::new(MilestonesQuestion)),
};

struct MilestonesQuestion;

impl Question for MilestonesQuestion {
    fn answer(&self, study: &Study, _: &Control) -> Answered {
        Ok(Box::new(MilestonesAnswer(study.key_milestones())))
    }
}

struct MilestonesAnswer(KeyMilestones);

/// Adds the figures by the track record, if the user has named the project's updates.
fn with_track_record<'a>(
    columns: TableBuilder<'a, MilestoneResult>,
    study: &Study,
) -> TableBuilder<'a, MilestoneResult> {
    if study.series().is_none() {
        return columns;
    }
    let word = TrackRecordLabels::of(study).word;
    let read = |value: fn(&TrackRecordFigures) -> Value| {
        move |own: &MilestoneResult| own.track_record.as_ref().map(value).unwrap_or_default()
    };
    columns
        .figure(
            "track_record_p50",
            &format!("{word} P50"),
            read(|own| own.p50.clone()),
        )
        .figure(
            "track_record_p80",
            &format!("{word} P80"),
            read(|own| own.p80.clone()),
        )
        .figure(
            "track_record_chance_of_required",
            &format!("{word} chance"),
            read(|own| own.chance.map_or(Value::Empty, Value::Percent)),
        )
}

impl Answer for MilestonesAnswer {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let study = presentation.study;
        let mut sentences =
            vec!["The margin is the working time from P80 to the required date".to_owned()];
        sentences.extend(self.0.origin_note().map(str::to_owned));
        sentences.extend(milestone_warnings(study, &self.0));
        sentences.extend(damages_note(study, &presentation.format));
        sentences.extend(track_record_notes(study));
        let without_stop = |sentence: &String| sentence.trim_end_matches('.').to_owned();
        sentences.iter().map(without_stop).collect()
    }

    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable {
        let schedule = presentation.study.schedule();
        let has_damages = presentation.study.damages_in_plan().is_some();
        let columns = AnalysisTable::of(&self.0.all)
            .text("id", "ID", |own| Value::text(schedule.id(own.row)))
            .text("name", "Name", |own| Value::text(schedule.name(own.row)))
            .figure("required", "Required", MilestoneResult::required_value)
            .text("required_source", "Source", |own| {
                Value::text(own.required.map_or("", |required| required.source.key()))
            })
            .data_only()
            .figure("planned_finish", "Plan", |own| own.plan.clone())
            .figure("p50", "P50", |own| own.p50.clone())
            .figure("p80", "P80", |own| own.p80.clone())
            .figure("chance_of_required", "Chance", |own| {
                own.chance.map_or(Value::Empty, Value::Percent)
            })
            .figure("margin", "Margin", |own| own.margin.clone());
        with_track_record(columns, presentation.study)
            .figure("damages_per_day", "Damages/day", |own| {
                Value::Money(own.damages_per_day)
            })
            .printed_if(has_damages)
            .text("finished", "Finished", |own| Value::Flag(own.is_finished))
            .data_only()
            .text("starred", "Starred", |_| {
                Value::Flag(self.0.origin == MilestoneOrigin::Starred)
            })
            .data_only()
            .text("warning", "Warning", |own| {
                Value::text(own.warning().unwrap_or_default())
            })
            .data_only()
            .about(|own| vec![own.row])
            .build()
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let milestones = serde_json::to_value(TableJson(&self.table(presentation).table))?;
        Ok(json!({ "milestones": milestones }))
    }
}
