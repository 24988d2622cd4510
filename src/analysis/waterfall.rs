//! Divides the contingency among its causes, by removing them one after another on the same draws.

use super::Forecast;
use super::reruns::{Overrun, Reruns, without_prices};
use super::worst_risk::{Candidate, WorstRiskSearch, candidates};
use crate::engine::{CompiledModel, Control, Quantity, Samples, Stopped, UncertaintyKind, WhatIf};
use crate::risk::Assumptions;

/// A step is the removal of one cause. Its figures are working minutes of the target, or money.
#[derive(Clone, Debug)]
pub struct WaterfallStep {
    /// Only a risk of the register has an id.
    pub id: Option<String>,
    pub name: String,
    /// P80 falls by this much when the cause is removed.
    pub saving: f64,
    /// P80 is then this far beyond the plan.
    pub remaining: f64,
}

#[derive(Clone, Debug)]
pub struct Waterfall {
    /// The contingency is P80 less the plan. The savings of the steps sum to it.
    pub contingency: f64,
    pub steps: Vec<WaterfallStep>,
}

impl Waterfall {
    /// Works out the waterfall of the schedule target's finish, or of the cost target's cost.
    pub fn run(
        forecast: &Forecast,
        quantity: Quantity,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let model = &forecast.outcome.model;
        let mut risks = Vec::new();
        for (index, id) in model.risks().enumerate() {
            if can_change(&forecast.assumptions, id, quantity) {
                risks.push((index, id));
            }
        }
        let mut remover = Remover {
            forecast,
            quantity,
            assumptions: without_prices(forecast),
            reruns: Reruns::new(forecast, control, risks.len() * (risks.len() + 1) / 2 + 2),
            search: None,
        };
        if quantity != Quantity::Cost {
            remover.search = WorstRiskSearch::new(forecast);
        }
        let mut waterfall = Self {
            contingency: overrun(forecast, quantity, forecast.outcome.targets()).p80,
            steps: Vec::new(),
        };
        if quantity == Quantity::Cost && !forecast.assumptions.mitigated_ids().is_empty() {
            waterfall.add(None, "Spend on mitigation", remover.remaining(None)?);
        }
        while let Some(worst) = remover.worst_risk(&risks)? {
            let (index, id) = risks.remove(worst.position);
            let name = &forecast.assumptions.model.risks[id].name;
            waterfall.add(Some(id.to_owned()), name, worst.without.p80);
            remover.remove(index, id);
        }
        // The draws that were kept for the risks are of no use to the other causes.
        remover.search = None;
        remover.assumptions.model.weather.clear();
        if model.has(UncertaintyKind::Weather) {
            waterfall.add(None, "All weather", remover.remaining(None)?);
        }
        if model.has(UncertaintyKind::Durations) {
            let remaining = remover.remaining(Some(UncertaintyKind::Durations))?;
            waterfall.add(None, "All duration uncertainty", remaining);
        }
        if waterfall.remaining() != 0.0 {
            let name = if quantity == Quantity::Cost {
                "Cost estimates, rates and branches"
            } else {
                "Branches and other causes"
            };
            waterfall.add(None, name, 0.0);
        }
        Ok(waterfall)
    }

    fn remaining(&self) -> f64 {
        self.steps
            .last()
            .map_or(self.contingency, |step| step.remaining)
    }

    fn add(&mut self, id: Option<String>, name: &str, remaining: f64) {
        self.steps.push(WaterfallStep {
            id,
            name: name.to_owned(),
            saving: self.remaining() - remaining,
            remaining,
        });
    }
}

/// A risk with no time impact cannot change a finish.
fn can_change(assumptions: &Assumptions, id: &str, quantity: Quantity) -> bool {
    quantity == Quantity::Cost || assumptions.has_delay(id)
}

fn overrun(forecast: &Forecast, quantity: Quantity, samples: &Samples) -> Overrun {
    Overrun::of(forecast, forecast.target_of(quantity), quantity, samples)
}

struct Remover<'a> {
    forecast: &'a Forecast,
    quantity: Quantity,
    /// These assumptions lack the causes that have been removed so far.
    assumptions: Assumptions,
    reruns: Reruns<'a>,
    /// This is the quick way to try risks. It serves only the finish, and not every network.
    search: Option<WorstRiskSearch<'a>>,
}

impl Remover<'_> {
    fn compile(&self, omitted: Option<UncertaintyKind>) -> CompiledModel {
        CompiledModel::omitting(
            omitted,
            self.forecast.network(),
            &self.assumptions,
            self.forecast.targets(),
        )
    }

    fn run(&mut self, model: &CompiledModel, what_ifs: &[WhatIf]) -> Result<Vec<Overrun>, Stopped> {
        let (forecast, quantity) = (self.forecast, self.quantity);
        self.reruns.run(model, what_ifs, |samples| {
            overrun(forecast, quantity, samples)
        })
    }

    /// Returns how far P80 is beyond the plan, with the causes that are left.
    fn remaining(&mut self, omitted: Option<UncertaintyKind>) -> Result<f64, Stopped> {
        let model = self.compile(omitted);
        Ok(self.run(&model, &[WhatIf::Unchanged])?[0].p80)
    }

    fn remove(&mut self, index: usize, id: &str) {
        self.assumptions.model.risks.remove(id);
        if let Some(search) = &mut self.search {
            search.remove(index);
        }
    }

    /// Returns the one of the `risks` without which P80 is lowest. Each risk has its index in the
    /// forecast's model, and its id.
    fn worst_risk(&mut self, risks: &[(usize, &str)]) -> Result<Option<Candidate>, Stopped> {
        let Some(search) = &mut self.search else {
            return self.try_every_risk();
        };
        let indexes: Vec<usize> = risks.iter().map(|&(index, _)| index).collect();
        search.worst_risk(&indexes, &mut self.reruns)
    }

    fn try_every_risk(&mut self) -> Result<Option<Candidate>, Stopped> {
        let model = self.compile(None);
        let mut what_ifs = Vec::new();
        for (index, id) in model.risks().enumerate() {
            if can_change(&self.assumptions, id, self.quantity) {
                what_ifs.push(WhatIf::Without(index));
            }
        }
        Ok(candidates(self.run(&model, &what_ifs)?).first().copied())
    }
}
