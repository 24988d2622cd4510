//! The health checks of the schedule.

use serde::Serialize;

use crate::analysis::{Check, Study, Thresholds, Value, Verdict};
use crate::engine::Control;
use crate::export::TableJson;
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Needs, Placement, Purpose, Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::AnalysisTable;
use crate::view::Table;

pub static ANALYSIS: Analysis = Analysis {
    flag: "health",
    help: "Check the schedule's health: the DCMA's 14 points, and what hides risk",
    argument: Argument::None,
    title: "Schedule health",
    short_title: "Health",
    needs: Needs::Schedule,
    placement: Placement::ReplacesSummary,
    is_automatic: |purpose, _| purpose == Purpose::Report,
    prepare: |_, inputs| {
        Ok(Box::new(HealthQuestion(Thresholds::new(
            inputs.thresholds,
        )?)))
    },
};

struct HealthQuestion(Thresholds);

impl Question for HealthQuestion {
    fn answer(&self, study: &Study, _: &Control) -> Answered {
        Ok(Box::new(HealthAnswer(study.health(&self.0))))
    }
}

struct HealthAnswer(Vec<Check>);

impl Answer for HealthAnswer {
    fn sentences(&self, _: &Presentation<'_>) -> Vec<String> {
        let count = |verdict: Verdict| {
            self.0
                .iter()
                .filter(|check| check.verdict == verdict)
                .count()
        };
        vec![format!(
            "Schedule health: {} passed, {} failed, {} warned, {} not applicable",
            count(Verdict::Pass),
            count(Verdict::Fail),
            count(Verdict::Warning),
            count(Verdict::NotApplicable)
        )]
    }

    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable {
        let schedule = presentation.study.schedule();
        let activities = |check: &Check| {
            let ids: Vec<&str> = check.rows.iter().map(|&row| schedule.id(row)).collect();
            Value::text(ids.join("; "))
        };
        AnalysisTable::of(&self.0)
            .text("project", "Project", |_| {
                Value::text(schedule.id(presentation.study.root()))
            })
            .data_only()
            .text("title", "Check", |check| Value::text(&check.title))
            .text("verdict", "Verdict", |check| {
                Value::text(check.verdict.name())
            })
            .text("limit", "Limit", |check| Value::text(&check.limit))
            .text("result", "Result", |check| Value::text(&check.result))
            .text("check", "Key", |check| Value::text(check.key))
            .data_only()
            .text("activities", "Activities", activities)
            .data_only()
            .about(|check| check.rows.clone())
            .failing(|check| check.verdict == Verdict::Fail)
            .build()
    }

    fn report_sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let mut sentences = self.sentences(presentation);
        sentences.push("These standard checks show how soundly the schedule is built. A weak schedule makes any forecast less reliable".to_owned());
        vec![sentences.join(". ")]
    }

    fn report_tables(&self, _: &Presentation<'_>) -> Vec<Table> {
        let table = AnalysisTable::of(&self.0)
            .text("title", "Check", |check| {
                Value::text(check.plain_title.unwrap_or(&check.title))
            })
            .text("verdict", "Verdict", |check| {
                Value::text(check.verdict.name())
            })
            .text("limit", "Limit", |check| {
                Value::text(
                    check
                        .limit
                        .replace("<=", "at most")
                        .replace(">=", "at least"),
                )
            })
            .text("result", "Result", |check| Value::text(&check.result));
        vec![table.build().table]
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        serde_json::to_value(HealthJson {
            health: TableJson(&self.table(presentation).table),
        })
    }
}

#[derive(Serialize)]
struct HealthJson<'a> {
    health: TableJson<'a>,
}
