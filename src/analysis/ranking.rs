//! Ranks risks by what is saved when each is removed, on the same draws.

use std::cmp::Ordering;

use super::full_analysis::pairs_at_once;
use super::{CONTINGENCY_PERCENTILE, DriverKind, Forecast, Sampled, Units, Value};
use crate::engine::{
    Control, Quantity, Samples, Stopped, UncertaintyKind, WhatIf, simulate_what_ifs,
};

/// A saving is the time or the money that a target saves. A loss is negative.
#[derive(Clone, Debug, Default)]
pub struct Saving {
    pub mean: Value,
    pub p80: Value,
}

/// The savings are what the schedule target and the cost target save.
#[derive(Clone, Debug, Default)]
pub struct Savings {
    pub time: Saving,
    pub cost: Saving,
}

impl Savings {
    /// Returns the saving in money for the cost, and the saving in time for the finish.
    pub fn of(&self, quantity: Quantity) -> &Saving {
        if quantity == Quantity::Cost {
            &self.cost
        } else {
            &self.time
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct MitigationValue {
    /// The price has not been subtracted from these savings.
    pub savings: Savings,
    pub price: f64,
}

/// This is one line of the ranking: a risk of the register, or a whole kind of uncertainty.
#[derive(Clone, Debug)]
pub struct RankedRisk {
    /// A whole kind of uncertainty has no id.
    pub id: Option<String>,
    pub name: String,
    pub percent_occurred: Option<f64>,
    /// This is the share of the risk's own cost in the variance of the cost target.
    pub attributable_variance: Option<f64>,
    pub if_removed: Savings,
    pub mitigation: Option<MitigationValue>,
}

/// These are the targets' finish and cost in the forecast, or in one what-if.
#[derive(Default)]
struct TargetResults {
    finish: Option<Sampled>,
    cost: Option<Sampled>,
}

impl TargetResults {
    fn new(forecast: &Forecast, samples: &Samples) -> Self {
        Self {
            finish: forecast.summarise_target(Quantity::EarlyFinish, samples),
            cost: forecast.summarise_target(Quantity::Cost, samples),
        }
    }
}

fn savings(forecast: &Forecast, worse: &TargetResults, better: &TargetResults) -> Savings {
    let saving = |quantity: Quantity, worse: &Option<Sampled>, better: &Option<Sampled>| {
        let (worse, better) = (worse.as_ref()?, better.as_ref()?);
        let target = forecast.target_of(quantity);
        let mean = match quantity {
            Quantity::Cost => Value::Money(worse.mean - better.mean),
            _ => Units::of(forecast.schedule(), target).minutes(worse.mean - better.mean),
        };
        let p80 = forecast.difference(
            target,
            &better.distribution.percentile(CONTINGENCY_PERCENTILE),
            &worse.distribution.percentile(CONTINGENCY_PERCENTILE),
        )?;
        Some(Saving { mean, p80 })
    };
    Savings {
        time: saving(Quantity::EarlyFinish, &worse.finish, &better.finish).unwrap_or_default(),
        cost: saving(Quantity::Cost, &worse.cost, &better.cost).unwrap_or_default(),
    }
}

/// Ranks each risk, all duration uncertainty and all weather. The first saves most time at P80.
pub fn rank_risks(forecast: &Forecast, control: &Control) -> Result<Vec<RankedRisk>, Stopped> {
    let present = TargetResults::new(forecast, forecast.outcome.targets());
    let mut ranking = remove_each_risk(forecast, &present, control)?;
    ranking.extend(remove_each_kind(forecast, &present, control)?);
    // The mean time and then the mean cost break a tie.
    let size = |ranked: &RankedRisk| {
        let Savings { time, cost } = &ranked.if_removed;
        [&time.p80, &time.mean, &cost.mean].map(|value| value.number().unwrap_or_default().abs())
    };
    ranking.sort_by(|a, b| size(b).partial_cmp(&size(a)).unwrap_or(Ordering::Equal));
    Ok(ranking)
}

fn remove_each_risk(
    forecast: &Forecast,
    present: &TargetResults,
    control: &Control,
) -> Result<Vec<RankedRisk>, Stopped> {
    let (model, settings) = (&forecast.outcome.model, forecast.outcome.settings);
    let register = &forecast.assumptions.model.risks;
    let risks: Vec<_> = model.risks().enumerate().collect();
    let mut ranking = Vec::new();
    for batch in risks.chunks(pairs_at_once(settings.iterations)) {
        let mut what_ifs = Vec::new();
        for &(risk_index, id) in batch {
            what_ifs.push(WhatIf::Without(risk_index));
            if forecast.assumptions.has_mitigation(id) {
                what_ifs.push(WhatIf::Swap(risk_index));
            }
        }
        // The samples come back in the order of the what-ifs.
        let samples = simulate_what_ifs(model, &what_ifs, settings, control)?;
        for (what_if, samples) in what_ifs.iter().zip(&samples) {
            // The tornado needs the same runs, so it is saved from repeating them.
            if let WhatIf::Without(risk_index) = *what_if {
                forecast.keep_removal_bar(DriverKind::Risk(risk_index), samples);
            }
        }
        let mut results = samples
            .iter()
            .map(|samples| TargetResults::new(forecast, samples));
        for &(risk_index, id) in batch {
            let risk = &register[id];
            let without = results.next().unwrap_or_default();
            let mut mitigation = None;
            if forecast.assumptions.has_mitigation(id) {
                let swapped = results.next().unwrap_or_default();
                mitigation = Some(MitigationValue {
                    savings: if forecast.assumptions.is_mitigated(id) {
                        savings(forecast, &swapped, present)
                    } else {
                        savings(forecast, present, &swapped)
                    },
                    price: risk.mitigation_cost,
                });
            }
            ranking.push(RankedRisk {
                id: Some(id.to_owned()),
                name: risk.name.clone(),
                percent_occurred: Some(forecast.share(forecast.outcome.risk_counts[risk_index])),
                attributable_variance: forecast.risk_variance(risk_index),
                if_removed: savings(forecast, present, &without),
                mitigation,
            });
        }
    }
    Ok(ranking)
}

fn remove_each_kind(
    forecast: &Forecast,
    present: &TargetResults,
    control: &Control,
) -> Result<Vec<RankedRisk>, Stopped> {
    let mut ranking = Vec::new();
    for (kind, name) in [
        (UncertaintyKind::Durations, "All duration uncertainty"),
        (UncertaintyKind::Weather, "All weather"),
    ] {
        if !forecast.outcome.model.has(kind) {
            continue;
        }
        let samples = forecast.run_without(kind, control)?;
        if kind == UncertaintyKind::Weather {
            forecast.keep_removal_bar(DriverKind::Weather, &samples);
        }
        let without = TargetResults::new(forecast, &samples);
        ranking.push(RankedRisk {
            id: None,
            name: name.to_owned(),
            percent_occurred: None,
            attributable_variance: None,
            if_removed: savings(forecast, present, &without),
            mitigation: None,
        });
    }
    Ok(ranking)
}
