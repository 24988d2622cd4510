//! The outside view asks when the project would finish if it overran as finished projects did.

mod class_risk;
mod classes;

pub use class_risk::{CLASS_RISK_ID, ClassRisk};
pub use classes::ReferenceClass;

use super::{Forecast, Study, TrackRecord, Value};
use crate::engine::Quantity;
use crate::schedule::Instant;

/// A range from P10 to P90 is far narrower than a class's when it is less than this share of it.
const NARROW_SHARE: f64 = 0.5;

/// The remaining time is the calendar time from the data date to the planned finish.
#[derive(Clone, Copy, Debug)]
pub struct RemainingTime {
    from: Instant,
    minutes: f64,
}

impl RemainingTime {
    /// Returns `None` if the project has no time left.
    pub fn of(study: &Study) -> Option<Self> {
        let (project, planned) = (
            &study.schedule()[study.outline().project],
            study.network.project(),
        );
        let from = project.data_date_or_start().max(project.start);
        let minutes = f64::from(planned.early?.finish.0 - from.0);
        (planned.has_work_left() && minutes > 0.0).then_some(Self { from, minutes })
    }

    /// Returns the finish if the remaining time is multiplied by `ratio`, moved back into working time.
    fn finish(self, study: &Study, ratio: f64) -> Value {
        let minutes = f64::from(self.from.0) + (self.minutes * ratio).round();
        if minutes >= f64::from(Instant::END.0) {
            return Value::Empty;
        }
        let time = study.network.time_of(study.root());
        let finish = time.finish_at(time.position(Instant(minutes as i32)));
        if finish > self.from {
            Value::Finish(finish)
        } else {
            Value::Date(self.from)
        }
    }

    /// Returns a percentile of the finish according to a class.
    pub fn class_finish(self, study: &Study, class: &ReferenceClass, percent: f64) -> Value {
        match class.ratio(percent) {
            Some(ratio) => self.finish(study, ratio),
            None => Value::Empty,
        }
    }

    /// Returns a percentile of the forecast's finish, as a multiple of the remaining time.
    fn model_ratio(self, forecast: &Forecast, percent: f64) -> Option<f64> {
        let finish = model_finish(forecast, percent).instant()?;
        Some(f64::from(finish.0 - self.from.0) / self.minutes)
    }
}

/// Returns a percentile of the project's finish according to the model.
pub fn model_finish(forecast: &Forecast, percent: f64) -> Value {
    let finish = forecast.percentile(forecast.root(), Quantity::EarlyFinish, percent);
    finish.unwrap_or_default()
}

/// A doubt is a reason to show a class's dates beside the model's without being asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    MostlyAssumed,
    NarrowRange,
    AssumedAndNarrow,
}

impl Doubt {
    /// Returns the reason to doubt the study's forecast, if there is one.
    pub fn of(study: &Study, class: &ReferenceClass) -> Option<Self> {
        // The project's own record says more than other projects do.
        if study.track_record().is_some_and(TrackRecord::has_evidence) {
            return None;
        }
        let (forecast, remaining) = (study.forecast.as_ref()?, RemainingTime::of(study)?);
        let [p10, _, _, p90] = class.tabulated();
        let range =
            remaining.model_ratio(forecast, 90.0)? - remaining.model_ratio(forecast, 10.0)?;
        let is_narrow = range < NARROW_SHARE * (p90 - p10);
        // A class in the register already makes up for assumed estimates.
        let class_risk = study.model().risks.get(CLASS_RISK_ID);
        let has_class = class_risk
            .is_some_and(|risk| class_risk::is_class_risk(risk) && risk.status.can_happen());
        match (!has_class && study.is_mostly_assumed(), is_narrow) {
            (true, true) => Some(Self::AssumedAndNarrow),
            (true, false) => Some(Self::MostlyAssumed),
            (false, true) => Some(Self::NarrowRange),
            (false, false) => None,
        }
    }
}
