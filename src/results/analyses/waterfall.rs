//! The waterfall: the contingency, divided among the risks and the other causes.

use serde::Serialize;

use super::ranking::affected_rows;
use crate::analysis::{CONTINGENCY_PERCENTILE, Study, Units, Value, Waterfall, WaterfallStep};
use crate::chart::results::statement;
use crate::chart::{Axis, Chart, Measure, TornadoBar, tornado};
use crate::engine::{Control, Quantity};
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Needs, Placement, Purpose, Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::AnalysisTable;
use crate::schedule::Row;
use crate::text::counted;

const BY_COST: &str = "cost";

/// The work grows with the square of the number of risks, so a report does it unasked for only so many.
const MAX_AUTOMATIC_RISKS: usize = 12;

pub static ANALYSIS: Analysis = Analysis {
    flag: "waterfall",
    help: "Divide the contingency at P80 among its causes, by removing the worst risk for good and ranking the rest again",
    argument: Argument::Choice {
        name: "finish|cost",
        choices: &["finish", BY_COST],
    },
    title: "Waterfall",
    short_title: "Waterfall",
    needs: Needs::Forecast,
    placement: Placement::ReplacesSummary,
    is_automatic: |purpose, study| {
        let ids = study.model().risks.keys();
        let delays = ids.filter(|id| study.assumptions.has_delay(id));
        purpose == Purpose::Report && (1..=MAX_AUTOMATIC_RISKS).contains(&delays.count())
    },
    prepare: |arguments, _| {
        let quantity = match arguments.text() {
            Some(BY_COST) => Quantity::Cost,
            _ => Quantity::EarlyFinish,
        };
        Ok(Box::new(WaterfallQuestion { quantity }))
    },
};

struct WaterfallQuestion {
    quantity: Quantity,
}

impl Question for WaterfallQuestion {
    fn answer(&self, study: &Study, control: &Control) -> Answered {
        let forecast = study.required_forecast()?;
        let target = forecast.target_of(self.quantity);
        Ok(Box::new(WaterfallAnswer {
            waterfall: Waterfall::run(forecast, self.quantity, control)?,
            quantity: self.quantity,
            target,
            units: Units::of(study.schedule(), target),
            has_cost: forecast.has_cost(),
        }))
    }

    fn has_rough_answer(&self) -> bool {
        true
    }
}

struct WaterfallAnswer {
    waterfall: Waterfall,
    quantity: Quantity,
    target: Row,
    units: Units,
    has_cost: bool,
}

impl WaterfallAnswer {
    fn is_of_cost(&self) -> bool {
        self.quantity == Quantity::Cost
    }

    fn value(&self, amount: f64) -> Value {
        if self.is_of_cost() {
            Value::Money(amount)
        } else {
            self.units.minutes(amount)
        }
    }

    /// Returns the steps, with the last risks joined into one step if there are more than `max_bars`.
    fn shown_steps(&self, max_bars: usize) -> Vec<WaterfallStep> {
        let steps = &self.waterfall.steps;
        let risks = steps.iter().filter(|step| step.id.is_some()).count();
        let joined = (steps.len() + 1)
            .saturating_sub(max_bars)
            .min(risks.saturating_sub(1));
        if joined < 2 {
            return steps.clone();
        }
        let (mut shown, mut risks_left, mut saving) = (Vec::new(), risks, 0.0);
        for step in steps {
            if step.id.is_none() || risks_left > joined {
                shown.push(step.clone());
            } else {
                saving += step.saving;
                if risks_left == 1 {
                    shown.push(WaterfallStep {
                        id: None,
                        name: counted(joined, "other risk", "other risks"),
                        saving,
                        remaining: step.remaining,
                    });
                }
            }
            risks_left -= usize::from(step.id.is_some());
        }
        shown
    }
}

impl Answer for WaterfallAnswer {
    fn charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        let (figure, measure) = if self.is_of_cost() {
            ("cost", Measure::Money)
        } else {
            ("finish", Measure::Duration(self.units))
        };
        let title = format!("From the P{CONTINGENCY_PERCENTILE} {figure} back to the plan");
        if self.waterfall.steps.iter().all(|step| step.saving == 0.0) {
            return vec![statement(title, "No removal changes the result".to_owned())];
        }
        let format = &presentation.format;
        let mut bars = Vec::new();
        for step in self.shown_steps(presentation.max_bars) {
            let name = format!("{} {}", step.id.unwrap_or_default(), step.name);
            let before = step.remaining + step.saving;
            bars.push(TornadoBar {
                name: name.trim().to_owned(),
                ends: [step.remaining.min(before), step.remaining.max(before)],
                labels: [String::new(), format.brief(&self.value(step.saving))],
            });
        }
        let axis = Axis::new(0.0, 1.0, measure, format);
        let contingency = format.brief(&self.value(self.waterfall.contingency));
        let target = presentation.study.schedule().title(self.target);
        vec![Chart {
            title,
            captions: vec![format!(
                "The steps add up to the contingency of {contingency}, for {target}."
            )],
            ..tornado(&bars, (0.0, ""), axis, presentation.name_width)
        }]
    }

    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable {
        let key = if self.is_of_cost() { "cost" } else { "delay" };
        AnalysisTable::of(&self.waterfall.steps)
            .text("id", "Risk", |step| {
                Value::text(step.id.as_deref().unwrap_or_default())
            })
            .text("name", "Name", |step| Value::text(&step.name))
            .figure(key, "Removal saves", |step| self.value(step.saving))
            .figure("remaining", "Contingency left", |step| {
                self.value(step.remaining)
            })
            .about(|step| affected_rows(step.id.as_deref(), presentation.study))
            .build()
    }

    fn argument_for_cost(&self) -> Option<&'static str> {
        (self.has_cost && !self.is_of_cost()).then_some(BY_COST)
    }

    fn report_sentences(&self, _: &Presentation<'_>) -> Vec<String> {
        vec!["This shows what the contingency is for. The causes are removed one after another, with the worst risk first, until only the plan is left".to_owned()]
    }

    fn json(&self, _: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let mut steps = Vec::new();
        for step in &self.waterfall.steps {
            let saving = self.value(step.saving);
            steps.push(StepJson {
                id: step.id.as_ref().map(Value::text),
                name: Value::text(&step.name),
                saving: if self.is_of_cost() {
                    SavingJson::Cost(saving)
                } else {
                    SavingJson::Delay(saving)
                },
                remaining: self.value(step.remaining),
            });
        }
        serde_json::to_value(steps)
    }

    fn is_worth_reporting(&self) -> bool {
        self.waterfall.steps.len() > 1
    }
}

#[derive(Serialize)]
struct StepJson {
    id: Option<Value>,
    name: Value,
    #[serde(flatten)]
    saving: SavingJson,
    remaining: Value,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum SavingJson {
    Delay(Value),
    Cost(Value),
}
