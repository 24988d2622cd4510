//! Puts activities, rates, risks and weather in one tornado.
//!
//! Every bar is the change in a target's mean between two states of one driver. The states of an estimate
//! are its two ends. The states of a risk, or of weather, are its absence and its presence.

use std::collections::HashMap;
use std::sync::{MutexGuard, PoisonError};

use super::full_analysis::{mean_change, pairs_at_once};
use super::{BarBasis, Forecast, SensitivityBar, Swing, Units, Value};
use crate::engine::{
    Control, Quantity, Samples, Stopped, UncertaintyKind, WhatIf, simulate_what_ifs,
};
use crate::schedule::{ActivityIndex, ResourceIndex, Row};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DriverKind {
    Activity(ActivityIndex),
    Rate(ResourceIndex),
    /// The index is in the model's list of simulated risks.
    Risk(usize),
    /// The weather of all the calendars is one driver.
    Weather,
}

impl DriverKind {
    /// Scripts rely on these names, so none ever changes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Activity(_) => "activity",
            Self::Rate(_) => "rate",
            Self::Risk(_) => "risk",
            Self::Weather => "weather",
        }
    }
}

/// A driver is one bar in the tornado of the finish or of the cost.
#[derive(Clone, Debug)]
pub struct Driver {
    pub kind: DriverKind,
    /// The id is that of the activity, the resource or the risk. Weather has none.
    pub id: Option<String>,
    /// The name says the kind too, as in `Risk R1 Flood` or `Rate of Crane`.
    pub name: String,
    /// Only a risk has a share of the iterations in which it happened.
    pub percent_occurred: Option<f64>,
    /// The ends are the target's lower and higher mean.
    pub ends: [Value; 2],
    /// The effect is the working time or the money between the ends.
    pub effect: Value,
    pub basis: BarBasis,
}

impl Forecast {
    /// Returns the `count` drivers with the largest effect on the finish or on the cost, largest first.
    ///
    /// Risks and weather are included once [`measure_risks_and_weather`] has run, as it has for every
    /// report.
    pub fn top_drivers(&self, quantity: Quantity, count: usize) -> Vec<Driver> {
        let Some((mean, _)) = self.moments(self.target_of(quantity), quantity) else {
            return Vec::new();
        };
        let mut bars = Vec::new();
        for (activity, bar) in self.tornado(quantity) {
            bars.push((DriverKind::Activity(activity), bar));
        }
        for &(resource, _) in self.outcome.details.iter().flat_map(|all| &all.resources) {
            if let Some(bar) = self.resource_bar(resource) {
                bars.push((DriverKind::Rate(resource), bar));
            }
        }
        for kind in self.risks_and_weather() {
            if let Some(&bar) = self.removal_bars().get(&kind) {
                bars.push((kind, bar));
            }
        }
        bars.retain(|(_, bar)| self.is_significant(bar.swing(quantity), quantity));
        let length = |bar: &SensitivityBar| bar.swing(quantity).length();
        bars.sort_by(|(_, a), (_, b)| length(b).total_cmp(&length(a)));
        bars.truncate(count);
        bars.into_iter()
            .map(|(kind, bar)| self.driver(kind, bar, quantity, mean))
            .collect()
    }

    fn driver(
        &self,
        kind: DriverKind,
        bar: SensitivityBar,
        quantity: Quantity,
        mean: f64,
    ) -> Driver {
        let (schedule, target) = (self.schedule(), self.target_of(quantity));
        let mut percent_occurred = None;
        let (id, name) = match kind {
            DriverKind::Activity(index) => (
                Some(schedule[index].id.as_str()),
                schedule.title(Row::Activity(index)),
            ),
            DriverKind::Rate(index) => (
                Some(schedule[index].id.as_str()),
                format!("Rate of {}", schedule[index].name),
            ),
            DriverKind::Risk(index) => {
                percent_occurred = Some(self.share(self.outcome.risk_counts[index]));
                let id = self.outcome.model.risks().nth(index).unwrap_or_default();
                let name = format!("Risk {id} {}", self.assumptions.model.risks[id].name);
                (Some(id), name.trim_end().to_owned())
            }
            DriverKind::Weather => (None, "Weather".to_owned()),
        };
        let swing = bar.swing(quantity);
        let changes = [
            swing.optimistic.min(swing.pessimistic),
            swing.optimistic.max(swing.pessimistic),
        ];
        Driver {
            kind,
            id: id.map(str::to_owned),
            name,
            percent_occurred,
            ends: changes.map(|change| self.at_mean(target, quantity, mean + change)),
            effect: match quantity {
                Quantity::Cost => Value::Money(swing.length()),
                _ => Units::of(schedule, target).minutes(swing.length()),
            },
            basis: bar.basis,
        }
    }

    /// Returns the drivers whose bars are measured by removing them.
    fn risks_and_weather(&self) -> Vec<DriverKind> {
        let model = &self.outcome.model;
        let mut kinds: Vec<DriverKind> = (0..model.risks().count()).map(DriverKind::Risk).collect();
        if model.has(UncertaintyKind::Weather) {
            kinds.push(DriverKind::Weather);
        }
        kinds
    }

    /// Returns true if [`Self::top_drivers`] still leaves out a risk or the weather.
    pub fn has_unmeasured_risks_or_weather(&self) -> bool {
        self.removal_bars().len() < self.risks_and_weather().len()
    }

    fn removal_bars(&self) -> MutexGuard<'_, HashMap<DriverKind, SensitivityBar>> {
        self.removed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps the bar of a risk or of the weather, given the targets' samples without it.
    pub(super) fn keep_removal_bar(&self, kind: DriverKind, without: &Samples) {
        let share_present = match kind {
            DriverKind::Risk(index) => self.share(self.outcome.risk_counts[index]) / 100.0,
            _ => 1.0,
        };
        let swing = |quantity: Quantity| {
            if share_present == 0.0 {
                return Swing::default();
            }
            // A risk changes only the iterations in which it happens, so those hold all that it adds.
            let (added, _) = mean_change(self, quantity, without, self.outcome.targets());
            Swing {
                optimistic: -added,
                pessimistic: added / share_present - added,
            }
        };
        let bar = SensitivityBar {
            finish: swing(Quantity::EarlyFinish),
            cost: swing(Quantity::Cost),
            basis: BarBasis::FullAnalysis,
        };
        self.removal_bars().insert(kind, bar);
    }
}

/// Measures the bars of the risks and of the weather, unless the forecast has them already.
pub fn measure_risks_and_weather(forecast: &Forecast, control: &Control) -> Result<(), Stopped> {
    let (model, settings) = (&forecast.outcome.model, forecast.outcome.settings);
    let is_pending = |kind: DriverKind| !forecast.removal_bars().contains_key(&kind);
    let mut risks: Vec<usize> = (0..model.risks().count()).collect();
    risks.retain(|&index| is_pending(DriverKind::Risk(index)));
    for batch in risks.chunks(2 * pairs_at_once(settings.iterations)) {
        let what_ifs: Vec<WhatIf> = batch.iter().copied().map(WhatIf::Without).collect();
        let samples = simulate_what_ifs(model, &what_ifs, settings, control)?;
        for (&index, without) in batch.iter().zip(&samples) {
            forecast.keep_removal_bar(DriverKind::Risk(index), without);
        }
    }
    if model.has(UncertaintyKind::Weather) && is_pending(DriverKind::Weather) {
        let without = forecast.run_without(UncertaintyKind::Weather, control)?;
        forecast.keep_removal_bar(DriverKind::Weather, &without);
    }
    Ok(())
}
