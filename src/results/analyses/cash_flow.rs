//! The cash flow: when the money is spent, by period and cumulatively.

use serde::Serialize;

use crate::Problem;
use crate::analysis::{
    CONTINGENCY_PERCENTILE, CashFlow, CashFlowPeriod, MoneySpread, PeriodLength, Study, Value,
};
use crate::chart::{Chart, cost_by_period, fan};
use crate::engine::{Control, Quantity};
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Needs, Placement, Purpose, Question,
};
use crate::results::presentation::Presentation;
use crate::results::row_json::PercentilesJson;
use crate::results::table::AnalysisTable;
use crate::text::trimmed;
use crate::view::Table;

/// A page has room for the cumulative cost at this many percentiles.
const PRINTED_PERCENTILES: usize = 2;

pub static ANALYSIS: Analysis = Analysis {
    flag: "cash-flow",
    help: "Give the cost in each week, month, quarter or year, and the cumulative cost, with the plan and the actual cost",
    argument: Argument::Text { name: "PERIOD" },
    title: "Cash flow",
    short_title: "Cash flow",
    needs: Needs::Forecast,
    placement: Placement::ReplacesSummary,
    is_automatic: |purpose, study| {
        purpose == Purpose::Report && study.network.project().cost != 0.0
    },
    prepare: |arguments, inputs| {
        Ok(Box::new(CashFlowQuestion {
            length: arguments.text().map(period_length).transpose()?,
            percents: inputs.percentiles.to_vec(),
        }))
    },
};

fn period_length(text: &str) -> Result<PeriodLength, Problem> {
    let is_named = |length: &PeriodLength| length.name().eq_ignore_ascii_case(text.trim());
    PeriodLength::ALL.into_iter().find(is_named).ok_or_else(|| {
        Problem::new(format!("'{text}' is not a period for the cash flow"))
            .remedy("Use week, month, quarter or year")
    })
}

struct CashFlowQuestion {
    length: Option<PeriodLength>,
    percents: Vec<f64>,
}

impl Question for CashFlowQuestion {
    fn answer(&self, study: &Study, control: &Control) -> Answered {
        let forecast = study.required_forecast()?;
        if !forecast.has_cost() {
            let problem = Problem::new("the project has no cost, so it has no cash flow")
                .remedy("Add costs to the schedule, or cost impacts to the risks");
            return Err(problem.into());
        }
        let cash_flow = CashFlow::run(forecast, self.length, &self.percents, control)?;
        Ok(Box::new(cash_flow))
    }

    fn has_rough_answer(&self) -> bool {
        true
    }
}

fn money(amount: Option<f64>) -> Value {
    amount.map_or(Value::Empty, Value::Money)
}

/// Returns the percentiles that a page shows: all of them if they fit, and otherwise the nearest
/// to P50 and to P80.
fn printed_percentiles(percents: &[f64]) -> Vec<f64> {
    if percents.len() <= PRINTED_PERCENTILES {
        return percents.to_vec();
    }
    let nearest = |wanted: f64| {
        let distance = |percent: &f64| (percent - wanted).abs();
        let all = percents.iter().copied();
        all.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    };
    let wanted = [50.0, CONTINGENCY_PERCENTILE];
    wanted.into_iter().filter_map(nearest).collect()
}

/// Says what limits the figures. `words` writes each thing that was not modelled.
fn limits(cash_flow: &CashFlow, study: &Study, words: fn(&Problem) -> String) -> Vec<String> {
    let mut sentences = Vec::new();
    if cash_flow.end_of_actuals.is_some() {
        sentences.push("Actual cost is spread evenly over each activity's actual dates".into());
    }
    for omission in study.not_modelled().affecting(Quantity::Cost) {
        sentences.push(words(&omission.problem).trim_end_matches('.').to_owned());
    }
    sentences
}

impl Answer for CashFlow {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        limits(self, presentation.study, Problem::sentence)
    }

    fn report_sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        limits(self, presentation.study, |problem| {
            problem.clone().without_remedy().sentence()
        })
    }

    fn report_tables(&self, presentation: &Presentation<'_>) -> Vec<Table> {
        let table = self.table(presentation).brief();
        let table = table.retitled(&[("cost_mean", "Average forecast")]);
        vec![table.naming_scenario(presentation.study)]
    }

    fn row_of_data_date(&self, presentation: &Presentation<'_>) -> Option<usize> {
        let study = presentation.study;
        let data_date = study.schedule()[study.outline().project].data_date_or_start();
        let has_begun = |row: &CashFlowPeriod| row.period.dates.start <= data_date;
        self.periods.iter().rposition(has_begun)
    }

    fn charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        let format = &presentation.format;
        vec![fan(self, format), cost_by_period(self, format)]
    }

    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable {
        let mut table = AnalysisTable::of(&self.periods)
            .text("period", "Period", |row| Value::text(&row.period.name))
            .text("start", "Start", |row| Value::Date(row.period.dates.start))
            .data_only()
            .figure("actual", "Actual", |row| {
                money(row.actual.map(|actual| actual.in_period))
            })
            .data_only()
            .figure("planned", "Plan", |row| Value::Money(row.planned.in_period))
            // Eighty columns have no room for both this and the actual cost.
            .printed_if(self.end_of_actuals.is_none())
            .figure("cost_mean", "Mean", |row| {
                Value::Money(row.forecast.in_period.mean)
            });
        for &percent in presentation.percentiles {
            let name = trimmed(percent, 3);
            let value = |row: &CashFlowPeriod| money(row.forecast.in_period.percentile(percent));
            table = table
                .figure(&format!("cost_p{name}"), &format!("P{name}"), value)
                .data_only();
        }
        table = table
            .figure("actual_cumulative", "Total actual", |row| {
                money(row.actual.map(|actual| actual.cumulative))
            })
            .printed_if(self.end_of_actuals.is_some())
            .figure("planned_cumulative", "Total plan", |row| {
                Value::Money(row.planned.cumulative)
            })
            .figure("cumulative_mean", "Total mean", |row| {
                Value::Money(row.forecast.cumulative.mean)
            })
            .data_only();
        let printed = printed_percentiles(presentation.percentiles);
        for &percent in presentation.percentiles {
            let name = trimmed(percent, 3);
            let (key, title) = (format!("cumulative_p{name}"), format!("Total P{name}"));
            table = table
                .figure(&key, &title, |row| {
                    money(row.forecast.cumulative.percentile(percent))
                })
                .printed_if(printed.contains(&percent));
        }
        table.build()
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let spread = |spread: &MoneySpread| SpreadJson {
            mean: Value::Money(spread.mean),
            percentiles: PercentilesJson::new(presentation.percentiles, |percent| {
                money(spread.percentile(percent))
            }),
        };
        let mut cash_flow = Vec::new();
        for row in &self.periods {
            cash_flow.push(PeriodJson {
                period: &row.period.name,
                start: Value::Date(row.period.dates.start),
                actual: money(row.actual.map(|actual| actual.in_period)),
                actual_cumulative: money(row.actual.map(|actual| actual.cumulative)),
                planned: Value::Money(row.planned.in_period),
                planned_cumulative: Value::Money(row.planned.cumulative),
                cost: spread(&row.forecast.in_period),
                cumulative: spread(&row.forecast.cumulative),
            });
        }
        serde_json::to_value(CashFlowJson { cash_flow })
    }
}

#[derive(Serialize)]
struct CashFlowJson<'a> {
    cash_flow: Vec<PeriodJson<'a>>,
}

#[derive(Serialize)]
struct PeriodJson<'a> {
    period: &'a str,
    start: Value,
    actual: Value,
    actual_cumulative: Value,
    planned: Value,
    planned_cumulative: Value,
    cost: SpreadJson,
    cumulative: SpreadJson,
}

#[derive(Serialize)]
struct SpreadJson {
    mean: Value,
    #[serde(flatten)]
    percentiles: PercentilesJson,
}
