//! The targets' results with an activity held at each end of its estimate.

use std::sync::Arc;

use serde::Serialize;

use crate::analysis::{Forecast, FullAnalysis, Sampled, Study, Value, measure_bars};
use crate::chart::{Chart, results};
use crate::engine::{Control, Quantity};
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Arguments, Inputs, Needs, Placement, Prepared, Question,
};
use crate::results::presentation::Presentation;
use crate::results::row_json::{HistogramBarJson, PercentilesJson, histogram_json};
use crate::results::table::AnalysisTable;
use crate::schedule::{ActivityIndex, Row};
use crate::text::counted;
use crate::view::Table;

pub static ANALYSIS: Analysis = Analysis {
    flag: "full-analysis",
    help: "Measure the tornado bars of these activities, or of all, on every iteration",
    argument: Argument::List { name: "ID|all" },
    title: "Full analysis",
    short_title: "Full analysis",
    needs: Needs::EveryRow,
    placement: Placement::JoinsSummary,
    is_automatic: |_, _| false,
    prepare,
};

fn prepare(arguments: &Arguments, inputs: &Inputs<'_>) -> Prepared {
    let outline = inputs.study.outline();
    let mut question = FullAnalysisQuestion::default();
    for id in arguments.texts() {
        if id == "all" && outline.find_activity(id).is_none() {
            question.bars_only = outline.activities().collect();
        } else {
            question.named.push(inputs.study.find_activity(id)?);
        }
    }
    Ok(Box::new(question))
}

#[derive(Default)]
struct FullAnalysisQuestion {
    /// These activities' bars are measured, and the rows of the forecast then show them.
    bars_only: Vec<ActivityIndex>,
    /// These activities also get both their distributions.
    named: Vec<ActivityIndex>,
}

impl Question for FullAnalysisQuestion {
    fn answer(&self, study: &Study, control: &Control) -> Answered {
        let forecast = study.required_forecast()?;
        measure_bars(forecast, &self.bars_only, control)?;
        let mut analyses = Vec::new();
        for &activity in &self.named {
            analyses.push(FullAnalysis::run(forecast, activity, control)?);
        }
        let has_bar = |&&activity: &&ActivityIndex| forecast.bar(activity).is_some();
        Ok(Box::new(FullAnalysisAnswer {
            forecast: Arc::clone(forecast),
            measured_bars: self.bars_only.iter().filter(has_bar).count(),
            analyses,
        }))
    }
}

struct FullAnalysisAnswer {
    forecast: Arc<Forecast>,
    measured_bars: usize,
    analyses: Vec<FullAnalysis>,
}

/// These are a target's means with an activity at each end of its estimate.
struct Means {
    optimistic: Value,
    pessimistic: Value,
}

impl FullAnalysisAnswer {
    fn id(&self, analysis: &FullAnalysis) -> &str {
        &self.forecast.schedule()[analysis.activity].id
    }

    fn mean(&self, quantity: Quantity, sampled: &Sampled) -> Value {
        self.forecast
            .at_mean(self.forecast.target_of(quantity), quantity, sampled.mean)
    }

    fn means(&self, analysis: &FullAnalysis, quantity: Quantity) -> Means {
        let ends = if quantity == Quantity::Cost {
            &analysis.cost
        } else {
            &analysis.finish
        };
        let [optimistic, pessimistic] = ends.each_ref().map(|end| match end {
            Some(sampled) => self.mean(quantity, sampled),
            None => Value::Empty,
        });
        Means {
            optimistic,
            pessimistic,
        }
    }
}

impl Answer for FullAnalysisAnswer {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let mut sentences = Vec::new();
        if self.measured_bars > 0 {
            let bars = counted(self.measured_bars, "tornado bar was", "tornado bars were");
            sentences.push(format!("{bars} measured on every iteration"));
        }
        for analysis in &self.analyses {
            let range = |quantity: Quantity| {
                let Means {
                    optimistic,
                    pessimistic,
                } = self.means(analysis, quantity);
                let mut ends: Vec<String> = [optimistic, pessimistic]
                    .map(|mean| presentation.format.brief(&mean))
                    .into();
                ends.retain(|end| !end.is_empty());
                ends.join(" to ")
            };
            let mut sentence = format!(
                "{} moves the average finish from {}",
                self.id(analysis),
                range(Quantity::EarlyFinish)
            );
            if self.forecast.has_cost() {
                sentence += &format!(", and the average cost from {}", range(Quantity::Cost));
            }
            sentences.push(sentence);
        }
        sentences
    }

    fn charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        let quantity = presentation.quantity.unwrap_or(Quantity::EarlyFinish);
        let Presentation {
            histograms, format, ..
        } = presentation;
        let chart = |analysis| {
            results::full_analysis(&self.forecast, analysis, quantity, histograms, format)
        };
        self.analyses.iter().map(chart).collect()
    }

    fn table(&self, _: &Presentation<'_>) -> AnalysisTable {
        let finish = |analysis: &FullAnalysis| self.means(analysis, Quantity::EarlyFinish);
        let cost = |analysis: &FullAnalysis| self.means(analysis, Quantity::Cost);
        AnalysisTable::of(&self.analyses)
            .text("id", "ID", |row| Value::text(self.id(row)))
            .figure("optimistic_finish_mean", "Optimistic finish", |row| {
                finish(row).optimistic
            })
            .figure("pessimistic_finish_mean", "Pessimistic finish", |row| {
                finish(row).pessimistic
            })
            .figure("optimistic_cost_mean", "Optimistic cost", |row| {
                cost(row).optimistic
            })
            .figure("pessimistic_cost_mean", "Pessimistic cost", |row| {
                cost(row).pessimistic
            })
            .about(|row| vec![Row::Activity(row.activity)])
            .build()
    }

    /// The sentences already give every figure.
    fn printed_tables(&self, _: &Presentation<'_>) -> Vec<Table> {
        Vec::new()
    }

    fn has_finish_and_cost(&self) -> bool {
        true
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let end_json = |quantity: Quantity, end: &Option<Sampled>| {
            let sampled = end.as_ref()?;
            let distribution = &sampled.distribution;
            Some(DistributionJson {
                mean: self.mean(quantity, sampled),
                percentiles: PercentilesJson::new(presentation.percentiles, |percent| {
                    distribution.percentile(percent)
                }),
                histogram: histogram_json(distribution, presentation.histograms.interval),
            })
        };
        let mut full_analyses = Vec::new();
        for analysis in &self.analyses {
            let [optimistic_finish, pessimistic_finish] = analysis
                .finish
                .each_ref()
                .map(|end| end_json(Quantity::EarlyFinish, end));
            let [optimistic_cost, pessimistic_cost] = analysis
                .cost
                .each_ref()
                .map(|end| end_json(Quantity::Cost, end));
            full_analyses.push(FullAnalysisJson {
                id: Value::text(self.id(analysis)),
                optimistic_finish,
                pessimistic_finish,
                optimistic_cost,
                pessimistic_cost,
            });
        }
        serde_json::to_value(FullAnalysesJson { full_analyses })
    }
}

#[derive(Serialize)]
struct FullAnalysesJson {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    full_analyses: Vec<FullAnalysisJson>,
}

#[derive(Serialize)]
struct FullAnalysisJson {
    id: Value,
    optimistic_finish: Option<DistributionJson>,
    pessimistic_finish: Option<DistributionJson>,
    optimistic_cost: Option<DistributionJson>,
    pessimistic_cost: Option<DistributionJson>,
}

#[derive(Serialize)]
struct DistributionJson {
    mean: Value,
    #[serde(flatten)]
    percentiles: PercentilesJson,
    histogram: Vec<HistogramBarJson>,
}
