//! The chains of activities that most often drive the schedule target.

use std::collections::HashMap;

use serde::Serialize;

use crate::analysis::{RiskPath, Study, Value, risk_paths};
use crate::engine::Control;
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Needs, Placement, Purpose, Question,
};
use crate::results::presentation::Presentation;
use crate::results::routes::route;
use crate::results::table::AnalysisTable;
use crate::schedule::{ActivityIndex, Row};
use crate::view::{Table, percentage_in_words};

pub static ANALYSIS: Analysis = Analysis {
    flag: "paths",
    help: "List the chains of activities that most often drive the schedule target",
    argument: Argument::None,
    title: "Risk paths",
    short_title: "Paths",
    needs: Needs::Forecast,
    placement: Placement::ReplacesSummary,
    is_automatic: |purpose, _| purpose == Purpose::Report,
    prepare: |_, _| Ok(Box::new(PathsQuestion)),
};

/// The table names this many activities of each path.
const NAMED_ACTIVITIES: usize = 3;

struct PathsQuestion;

impl Question for PathsQuestion {
    fn answer(&self, study: &Study, control: &Control) -> Answered {
        let forecast = study.required_forecast()?;
        Ok(Box::new(PathsAnswer {
            target: forecast.targets().schedule,
            paths: risk_paths(forecast, control)?,
        }))
    }

    fn has_rough_answer(&self) -> bool {
        true
    }
}

struct PathsAnswer {
    target: Row,
    paths: Vec<RiskPath>,
}

impl Answer for PathsAnswer {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let total: f64 = self.paths.iter().map(|path| path.percent).sum();
        vec![format!(
            "These chains of activities drive the finish of {} in {} of iterations",
            presentation.study.schedule().title(self.target),
            percentage_in_words(total.min(100.0))
        )]
    }

    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable {
        let study = presentation.study;
        let mut path_counts = HashMap::new();
        for path in &self.paths {
            for &activity in &path.activities {
                *path_counts.entry(activity).or_default() += 1;
            }
        }
        AnalysisTable::of(&self.paths)
            .figure("percent", "Share", |path| Value::Percent(path.percent))
            .figure("length", "Activities", |path| {
                Value::Count(path.activities.len() as u64)
            })
            .text("through", "Through", |path| {
                Value::text(describe(path, &path_counts, study))
            })
            .text("path", "Path", |path| {
                Value::text(ids(path, study).join(" > "))
            })
            .data_only()
            .about(|path| path.activities.iter().copied().map(Row::Activity).collect())
            .build()
    }

    fn report_sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let total: f64 = self.paths.iter().map(|path| path.percent).sum();
        vec![format!(
            "A risk path is a chain of activities that sets the finish of {}. Together these paths set it in {} of the simulated outcomes",
            presentation.study.schedule().title(self.target),
            percentage_in_words(total.min(100.0))
        )]
    }

    fn report_tables(&self, presentation: &Presentation<'_>) -> Vec<Table> {
        let numbered: Vec<_> = self.paths.iter().enumerate().collect();
        let table = AnalysisTable::of(&numbered)
            .text("number", "Path", |&(index, _)| {
                Value::Count(index as u64 + 1)
            })
            .text("route", "Route", |&(index, path)| {
                Value::text(route(path, &self.paths[..index], presentation.study))
            })
            .figure("percent", "Sets the finish", |(_, path)| {
                Value::Percent(path.percent)
            });
        vec![table.build().table]
    }

    fn appendix_table(&self, presentation: &Presentation<'_>) -> Option<Table> {
        let numbered: Vec<_> = self.paths.iter().enumerate().collect();
        let table = AnalysisTable::of(&numbered)
            .text("number", "Path", |&(index, _)| {
                Value::Count(index as u64 + 1)
            })
            .text("path", "Activities, in order", |(_, path)| {
                Value::text(ids(path, presentation.study).join(", "))
            });
        Some(table.build().table)
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let mut paths = Vec::new();
        for path in &self.paths {
            paths.push(PathJson {
                percent: Value::Percent(path.percent),
                activities: ids(path, presentation.study)
                    .into_iter()
                    .map(Value::text)
                    .collect(),
            });
        }
        serde_json::to_value(PathsJson { paths })
    }

    fn is_worth_reporting(&self) -> bool {
        !self.paths.is_empty()
    }
}

#[derive(Serialize)]
struct PathsJson {
    paths: Vec<PathJson>,
}

#[derive(Serialize)]
struct PathJson {
    percent: Value,
    activities: Vec<Value>,
}

fn ids<'a>(path: &RiskPath, study: &'a Study) -> Vec<&'a str> {
    let activities = path.activities.iter();
    activities
        .map(|&index| study.schedule()[index].id.as_str())
        .collect()
}

/// Names the activities that best identify a path: those on the fewest paths, and then the longest.
fn describe(path: &RiskPath, path_counts: &HashMap<ActivityIndex, usize>, study: &Study) -> String {
    let mut named = path.activities.clone();
    named.sort_by_key(|&index| {
        let duration = study.network.planned[Row::Activity(index)].duration;
        (path_counts[&index], -duration.0)
    });
    named.truncate(NAMED_ACTIVITIES);
    let mut titles = Vec::new();
    for &index in &path.activities {
        if named.contains(&index) {
            titles.push(study.schedule().title(Row::Activity(index)));
        }
    }
    titles.join(", ")
}
