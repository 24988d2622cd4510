//! Forecasts each unfinished row from how the project's earlier plans turned out.

mod evidence;
mod slip;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::{Series, Value};
use crate::engine::Network;
use crate::schedule::{Instant, MINUTES_PER_DAY, Row};
pub use evidence::{Evidence, WorkKind};
use evidence::{PlanReader, days_between, observe};
use slip::{CRITICAL_PRIOR, FLOATING_PRIOR, FinishForecast, SlipFit};

/// Evidence that is worth fewer independent finishes than this says less than the prior does.
const MIN_WEIGHT: f64 = 5.0;
/// A finish is beyond the evidence if it is this many times as far ahead as any that has fallen due.
const BEYOND_EVIDENCE: f64 = 2.0;

/// This is what the record says about one kind of work.
#[derive(Clone, Debug)]
pub struct KindRecord {
    pub evidence: Evidence,
    fit: SlipFit,
}

impl KindRecord {
    /// Returns the typical days taken for each day that a plan looks ahead, apart from any fixed delay.
    pub fn pace(&self) -> f64 {
        self.fit.pace()
    }

    pub fn leans_on_prior(&self) -> bool {
        self.evidence.weight < MIN_WEIGHT
    }
}

/// A track record forecasts one plan. It uses no estimate, risk or weather of the risk model.
#[derive(Clone, Debug)]
pub struct TrackRecord {
    pub critical: KindRecord,
    pub floating: KindRecord,
    /// This many updates came before the one that is forecast.
    pub earlier_updates: usize,
    network: Arc<Network>,
    data_date: Instant,
    /// Each unfinished activity has its kind and its forecast.
    activities: Vec<Option<(WorkKind, FinishForecast)>>,
    /// The project is forecast as critical work, so the slip of floating work does not stretch it.
    project: Option<FinishForecast>,
}

impl TrackRecord {
    /// Forecasts one update of a series. No later update is used.
    pub fn new(series: &Series, update: usize) -> Self {
        let fit = |kind, prior| {
            let (observations, evidence) = observe(series, update, kind);
            KindRecord {
                evidence,
                fit: SlipFit::new(prior, &observations),
            }
        };
        let critical = fit(WorkKind::Critical, &CRITICAL_PRIOR);
        let floating = fit(WorkKind::Floating, &FLOATING_PRIOR);
        let own = &series.updates()[update];
        let (network, plan) = (&own.study.network, PlanReader::new(own));
        let mut activities = vec![None; network.schedule.activities.len()];
        for index in network.outline.activities() {
            if let Some((kind, planned)) = plan.activity(index) {
                let record = match kind {
                    WorkKind::Critical => &critical,
                    WorkKind::Floating => &floating,
                };
                activities[index.get()] = Some((kind, record.fit.forecast(planned)));
            }
        }
        Self {
            project: plan.project().map(|planned| critical.fit.forecast(planned)),
            critical,
            floating,
            earlier_updates: update,
            network: Arc::clone(network),
            data_date: own.data_date,
            activities,
        }
    }

    /// Returns true if any finish of an earlier plan has fallen due.
    pub fn has_evidence(&self) -> bool {
        self.critical.evidence.weight + self.floating.evidence.weight > 0.0
    }

    /// Returns the calendar days to the project's planned finish, if the record has seen nothing nearly so far ahead.
    pub fn days_ahead_if_beyond_evidence(&self) -> Option<f64> {
        let days = days_between(self.data_date, self.network.project().early?.finish);
        (days > BEYOND_EVIDENCE * self.critical.evidence.longest_days_ahead).then_some(days)
    }

    /// Returns [`Self::percentile`] as a value, which is never shown as a day before the data date.
    pub fn finish(&self, row: Row, percent: f64) -> Option<Value> {
        let finish = self.percentile(row, percent)?;
        if finish == self.data_date {
            Some(Value::Date(finish))
        } else {
            Some(Value::Finish(finish))
        }
    }

    /// Returns `None` for a row that is not an unfinished activity.
    pub fn kind(&self, row: Row) -> Option<WorkKind> {
        Some(self.activities[row.activity()?.get()]?.0)
    }

    /// Returns the forecasts of the unfinished work that a row waits for.
    fn forecasts(&self, row: Row) -> Vec<FinishForecast> {
        let own = |row: Row| Some(self.activities[row.activity()?.get()]?.1);
        match row {
            _ if row == self.network.outline.root() => self.project.into_iter().collect(),
            Row::Wbs(element) => self
                .network
                .outline
                .below(element)
                .filter_map(own)
                .collect(),
            Row::Activity(_) => own(row).into_iter().collect(),
        }
    }

    /// Returns a percentile of a row's finish, or `None` if the row has no work left.
    ///
    /// A WBS element ends with the last of its activities, and nothing ends after the project.
    pub fn percentile(&self, row: Row, percent: f64) -> Option<Instant> {
        let forecasts = self.forecasts(row).into_iter();
        let days = forecasts.map(|own| own.days(percent)).reduce(f64::max)?;
        let minutes = days.min(self.project?.days(percent)) * f64::from(MINUTES_PER_DAY);
        let finish = (f64::from(self.data_date.0) + minutes).min(f64::from(Instant::END.0 - 1));
        // A WBS element takes the time in which any calendar works, so it is never before its activities.
        let time = match row {
            Row::Activity(_) => self.network.time_of(row),
            Row::Wbs(_) => self.network.time_of(self.network.outline.root()),
        };
        let finish = time.finish_at(time.position(Instant(finish as i32)));
        Some(finish.max(self.data_date))
    }

    /// Returns the chance, in percent, that a row finishes by a date.
    pub fn chance_by(&self, row: Row, date: Instant) -> Option<f64> {
        let days = days_between(self.data_date, date);
        let forecasts = self.forecasts(row).into_iter();
        let own = forecasts.map(|own| own.chance(days)).reduce(f64::min)?;
        Some(own.max(self.project?.chance(days)))
    }
}
