//! The chance that a row meets a date and a cost together.

use std::sync::Arc;

use serde::Serialize;

use crate::analysis::{
    CONTINGENCY_PERCENTILE, FinishAndCost, Forecast, JOINT_LINES, JointSamples, NotModelled,
    Quadrants, Study, TargetValues, Value,
};
use crate::chart::{Chart, scatter};
use crate::engine::{Control, Quantity};
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Finding, FindingTopic, Needs, Placement, Purpose,
    Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::AnalysisTable;
use crate::schedule::Row;
use crate::view::{Table, percentage, percentage_in_words};

pub static ANALYSIS: Analysis = Analysis {
    flag: "joint",
    help: "Give the joint confidence of a row, or * for the project: quadrants, lines and paired samples",
    argument: Argument::Text { name: "ID" },
    title: "Joint confidence",
    short_title: "Joint confidence",
    needs: Needs::Forecast,
    placement: Placement::JoinsSummary,
    is_automatic: |purpose, _| purpose == Purpose::Report,
    prepare: |arguments, inputs| {
        let row = match arguments.text() {
            Some(id) => inputs.study.find_row(id)?,
            None => inputs.study.root(),
        };
        Ok(Box::new(JointQuestion {
            row,
            target_values: inputs.target_values,
            usual_percentile: arguments.text().is_none().then_some(CONTINGENCY_PERCENTILE),
        }))
    },
};

struct JointQuestion {
    row: Row,
    target_values: TargetValues,
    /// A target that is not given is this percentile, or else the median. A report names no row, and uses P80.
    usual_percentile: Option<f64>,
}

impl Question for JointQuestion {
    fn answer(&self, study: &Study, control: &Control) -> Answered {
        let forecast = study.required_forecast()?;
        let joint = JointSamples::of_row(forecast, self.row, control)?;
        let mut targets = self.target_values;
        if let Some(percent) = self.usual_percentile {
            let usual = |quantity| {
                forecast
                    .percentile(self.row, quantity, percent)
                    .unwrap_or_default()
            };
            targets.date = targets.date.or(usual(Quantity::EarlyFinish).instant());
            targets.cost = targets.cost.or(usual(Quantity::Cost).number());
        }
        let centre = targets.centre(&joint);
        Ok(Box::new(JointAnswer {
            forecast: Arc::clone(forecast),
            quadrants: centre
                .map(|centre| joint.quadrants(centre))
                .unwrap_or_default(),
            not_modelled: study.not_modelled(),
            joint,
            centre,
        }))
    }
}

struct JointAnswer {
    forecast: Arc<Forecast>,
    not_modelled: Arc<NotModelled>,
    joint: JointSamples,
    /// The quadrants meet at this finish and cost. A row that was never active has no centre.
    centre: Option<FinishAndCost>,
    quadrants: Quadrants,
}

impl JointAnswer {
    fn id(&self) -> &str {
        self.forecast.schedule().id(self.joint.row)
    }
}

impl Answer for JointAnswer {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let Some((date, cost)) = self.centre else {
            return vec![format!("{} was not active in any iteration", self.id())];
        };
        if let Some(refusal) = self.not_modelled.joint_refusal(&self.forecast, &self.joint) {
            return vec![refusal];
        }
        vec![format!(
            "{} by {} and within {}: both met {}, late only {}, over cost only {}, both missed {}",
            self.id(),
            presentation.format.text(&Value::Finish(date)),
            presentation.format.text(&Value::Money(cost)),
            percentage(self.quadrants.both_met),
            percentage(self.quadrants.late_only),
            percentage(self.quadrants.over_cost_only),
            percentage(self.quadrants.both_missed),
        )]
    }

    fn charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        let Some(centre) = self.centre else {
            return Vec::new();
        };
        vec![scatter::joint(
            &self.forecast,
            &self.joint,
            centre,
            &JOINT_LINES,
            &presentation.format,
        )]
    }

    fn table(&self, _: &Presentation<'_>) -> AnalysisTable {
        let quadrants = self.quadrants;
        AnalysisTable::of(self.centre.as_slice())
            .text("id", "ID", |_| Value::text(self.id()))
            .figure("target_date", "Date", |&(date, _)| Value::Finish(date))
            .figure("target_cost", "Cost", |&(_, cost)| Value::Money(cost))
            .figure("both_met", "Both met", |_| {
                Value::Percent(quadrants.both_met)
            })
            .figure("late_only", "Late only", |_| {
                Value::Percent(quadrants.late_only)
            })
            .figure("over_cost_only", "Over cost only", |_| {
                Value::Percent(quadrants.over_cost_only)
            })
            .figure("both_missed", "Both missed", |_| {
                Value::Percent(quadrants.both_missed)
            })
            .about(|_| vec![self.joint.row])
            .build()
    }

    /// The sentence already gives every figure.
    fn printed_tables(&self, _: &Presentation<'_>) -> Vec<Table> {
        Vec::new()
    }

    fn finding(&self, presentation: &Presentation<'_>) -> Option<Finding> {
        let (date, cost) = self.centre?;
        if self
            .not_modelled
            .joint_refusal(&self.forecast, &self.joint)
            .is_some()
            || !self.is_worth_reporting()
        {
            return None;
        }
        let subject = if self.joint.row == self.forecast.root() {
            "the project".to_owned()
        } else {
            self.forecast.schedule().title(self.joint.row)
        };
        Some(Finding {
            topic: FindingTopic::FinishAndCost,
            sentence: format!(
                "The chance that {subject} finishes both by {} and within {} is {}",
                presentation.format.text(&Value::Finish(date)),
                presentation.format.brief(&Value::Money(cost)),
                percentage_in_words(self.quadrants.both_met)
            ),
        })
    }

    fn report_sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        if self.finding(presentation).is_none() {
            return self.sentences(presentation);
        }
        vec!["Each dot is a simulated outcome. Those to the left of the date and below the cost meet both".to_owned()]
    }

    /// The report gives one joint confidence, so its chart has no lines for other levels.
    fn report_charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        let chart = |centre| {
            scatter::joint(
                &self.forecast,
                &self.joint,
                centre,
                &[],
                &presentation.format,
            )
        };
        self.centre.map(chart).into_iter().collect()
    }

    fn json(&self, _: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let line = |percent: f64| LineJson {
            percent,
            points: self
                .joint
                .contour(percent)
                .iter()
                .map(PairJson::new)
                .collect(),
        };
        serde_json::to_value(JointConfidenceJson {
            joint_confidence: JointJson {
                id: Value::text(self.id()),
                targets: self.centre.as_ref().map(PairJson::new),
                both_met: Value::Percent(self.quadrants.both_met),
                late_only: Value::Percent(self.quadrants.late_only),
                over_cost_only: Value::Percent(self.quadrants.over_cost_only),
                both_missed: Value::Percent(self.quadrants.both_missed),
                lines: JOINT_LINES.map(line).into(),
                samples: self.joint.pairs().iter().map(PairJson::new).collect(),
            },
        })
    }

    fn is_worth_reporting(&self) -> bool {
        let varies =
            |quantity: Quantity| self.forecast.constant(self.joint.row, quantity).is_none();
        self.centre.is_some() && varies(Quantity::EarlyFinish) && varies(Quantity::Cost)
    }
}

#[derive(Serialize)]
struct JointConfidenceJson {
    joint_confidence: JointJson,
}

#[derive(Serialize)]
struct JointJson {
    id: Value,
    targets: Option<PairJson>,
    both_met: Value,
    late_only: Value,
    over_cost_only: Value,
    both_missed: Value,
    lines: Vec<LineJson>,
    samples: Vec<PairJson>,
}

#[derive(Serialize)]
struct LineJson {
    percent: f64,
    points: Vec<PairJson>,
}

/// A pair is written as a list of a date and a cost.
#[derive(Serialize)]
struct PairJson(Value, Value);

impl PairJson {
    fn new(&(finish, cost): &FinishAndCost) -> Self {
        Self(Value::Date(finish), Value::Money(cost))
    }
}
