//! The estimate that is proposed from how long finished work took.

use serde::Serialize;

use crate::Problem;
use crate::analysis::{Fit, Study, Value};
use crate::engine::Control;
use crate::export::TableJson;
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Needs, Placement, Purpose, Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::AnalysisTable;
use crate::schedule::WHOLE_PROJECT;
use crate::text::counted;
use crate::view::Table;

pub static ANALYSIS: Analysis = Analysis {
    flag: "fit",
    help: "Propose a lognormal estimate from the finished work in a WBS element, * for all, or a rule like Phase=Civil",
    argument: Argument::Text { name: "WBS|RULE" },
    title: "Estimate from finished work",
    short_title: "Fit",
    needs: Needs::Schedule,
    placement: Placement::ReplacesSummary,
    is_automatic: |purpose, study| {
        purpose == Purpose::Report && FitAnswer::new(study, None).is_ok()
    },
    prepare: |arguments, inputs| Ok(Box::new(FitAnswer::new(inputs.study, arguments.text())?)),
};

/// A fit is quick, and too little finished work is a fault in the arguments. So the fit is made
/// while they are checked, and the question is its own answer.
#[derive(Clone)]
pub struct FitAnswer(pub Fit);

impl FitAnswer {
    /// Fits the finished work that a WBS element or a rule chooses. `None` means the whole project.
    pub fn new(study: &Study, group: Option<&str>) -> Result<Self, Problem> {
        let activities = study.group(group.unwrap_or(WHOLE_PROJECT))?;
        Ok(Self(Fit::of(study, &activities)?))
    }
}

/// The first columns are those of a table of estimates, so that the row can be imported.
pub fn table_of(fit: &Fit) -> AnalysisTable {
    let points = fit.estimate.points();
    AnalysisTable::of(std::slice::from_ref(fit))
        .text("distribution", "Distribution", |_| {
            Value::text(points.shape.name())
        })
        .figure("optimistic", "Optimistic", |_| {
            Value::Percent(points.optimistic)
        })
        .figure("pessimistic", "Pessimistic", |_| {
            Value::Percent(points.pessimistic)
        })
        .figure("confidence", "Confidence", |_| {
            Value::Percent(points.confidence)
        })
        .figure("distance", "Distance", |fit| {
            Value::Percent(100.0 * fit.distance)
        })
        .figure("distance_limit", "Limit", |fit| {
            Value::Percent(100.0 * fit.limit)
        })
        .figure("finished", "Finished", |fit| Value::Count(fit.count as u64))
        .figure("on_plan", "On plan", |fit| {
            Value::Percent(fit.percent_on_plan())
        })
        .figure("set_aside", "Set aside", |fit| {
            Value::Count(fit.set_aside as u64)
        })
        .figure("projects", "Projects", |fit| {
            Value::Count(fit.correlation.projects() as u64)
        })
        .figure("between_projects", "Between projects", |fit| {
            let share = fit.correlation.share();
            share.map_or(Value::Empty, |share| Value::Percent(100.0 * share))
        })
        .text("correlations", "Correlations", |fit| {
            let proposal = fit.correlation.proposal();
            proposal.map_or(Value::Empty, |sources| Value::text(sources.to_string()))
        })
        .build()
}

impl Question for FitAnswer {
    fn answer(&self, _: &Study, _: &Control) -> Answered {
        Ok(Box::new(self.clone()))
    }
}

impl Answer for FitAnswer {
    fn sentences(&self, _: &Presentation<'_>) -> Vec<String> {
        self.0.describe()
    }

    fn table(&self, _: &Presentation<'_>) -> AnalysisTable {
        table_of(&self.0)
    }

    /// The sentences already give every figure.
    fn printed_tables(&self, _: &Presentation<'_>) -> Vec<Table> {
        Vec::new()
    }

    fn report_sentences(&self, _: &Presentation<'_>) -> Vec<String> {
        let fit = &self.0;
        let verdict = if fit.distance <= fit.limit {
            "The finished work follows this pattern well"
        } else {
            "The finished work follows this pattern poorly, so use it with care"
        };
        let mut sentences = vec![format!(
            "The record of {} suggests that work takes {}. {verdict}. The forecast uses this only if the estimates were based on it",
            counted(fit.count, "finished activity", "finished activities"),
            fit.estimate.percent_range_in_words()
        )];
        if fit.set_aside > 0 {
            sentences.extend(fit.describe_on_plan());
        }
        sentences
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        serde_json::to_value(FitJson {
            fit: TableJson(&self.table(presentation).table),
        })
    }
}

#[derive(Serialize)]
struct FitJson<'a> {
    fit: TableJson<'a>,
}
