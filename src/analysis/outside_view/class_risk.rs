//! Turns a reference class into one risk, which is a factor on all remaining work.
//!
//! A class already includes whatever the estimates and the other risks describe. The factor is
//! therefore sized by trial runs, so that it adds only what the model lacks.

use super::{ReferenceClass, RemainingTime, model_finish};
use crate::Problem;
use crate::analysis::{Forecast, ForecastRequest, Study, Value};
use crate::engine::{Control, Detail, Settings, Stopped};
use crate::risk::{
    Estimate, Exposure, Impact, ImpactUnit, Mitigations, Points, Probability, Risk, RiskModel,
    Shape, Templates, Unit, normal_quantile,
};
use crate::schedule::WHOLE_PROJECT;

/// The register keeps the class under this id, so that a second class replaces the first.
pub const CLASS_RISK_ID: &str = "OUTSIDE";

/// Every trial has the same draws, so one model and one class always give the same risk.
const TRIAL_SETTINGS: Settings = Settings {
    iterations: 4096,
    seed: 1,
    threads: None,
};
const MAX_TRIALS: usize = 16;
/// The trials stop when P50 and P80 miss their aims by less than this share.
const CLOSE_MISS: f64 = 0.003;
/// A risk that misses P80 by more than this share is refused.
const MAX_MISS: f64 = 0.05;
/// The factor's P80 is at least this far above its median.
const MIN_SPREAD: f64 = 0.002;
const NAME_START: &str = "Overrun as in";
const NOTES_START: &str = "Sized to add only what the model lacked";

pub struct ClassRisk {
    pub risk: Risk,
    /// The model with this risk has these finishes at P50 and P80.
    pub model_finishes: [Value; 2],
    pub class_finishes: [Value; 2],
}

/// A factor is a PERT distribution with this median and this P80. It is never below 1.
#[derive(Clone, Copy)]
struct Factor {
    median: f64,
    p80: f64,
    shape: FactorShape,
}

/// A shape is a PERT distribution from 0 to 1. Its percentiles count 0 when the risk does not happen.
#[derive(Clone, Copy)]
struct FactorShape {
    peak: f64,
    percent_chance: f64,
    p10: f64,
    p50: f64,
    p80: f64,
}

impl FactorShape {
    fn new(peak: f64, percent_chance: f64) -> Result<Self, Problem> {
        let estimate = Estimate::new(Points {
            shape: Shape::Pert,
            unit: Unit::Percent,
            optimistic: 0.0,
            most_likely: Some(peak),
            pessimistic: 1.0,
            confidence: 100.0,
        })?;
        let [p10, p50, p80] = [10.0, 50.0, 80.0].map(|percent| {
            let share = 1.0 - (100.0 - percent) / percent_chance;
            if share > 0.0 {
                estimate.distribution().at_score(normal_quantile(share))
            } else {
                0.0
            }
        });
        Ok(Self {
            peak,
            percent_chance,
            p10,
            p50,
            p80,
        })
    }

    /// Returns the shape whose median is most nearly this share of its P80. A share that is too
    /// small for any peak needs a chance below 100%.
    fn with_median_share(wanted: f64) -> Result<Self, Problem> {
        const LOWEST_PEAK: f64 = 0.02;
        let peaks = (1..=25).map(|step| (LOWEST_PEAK * f64::from(step), 100.0));
        let chances = (50..100).map(|percent| (LOWEST_PEAK, f64::from(percent)));
        let miss = |shape: Self| (shape.p50 / shape.p80 - wanted).abs();
        let mut best = Self::new(LOWEST_PEAK, 100.0)?;
        for (peak, percent_chance) in peaks.chain(chances) {
            let shape = Self::new(peak, percent_chance)?;
            if miss(shape) < miss(best) {
                best = shape;
            }
        }
        Ok(best)
    }

    /// Returns the shape whose median lies between P10 and P80 most nearly as the class's does.
    fn like(class: &ReferenceClass) -> Result<Self, Problem> {
        let [p10, p50, p80, _] = class.tabulated();
        let wanted = (p50 - p10) / (p80 - p10).max(f64::EPSILON);
        let miss = |shape: Self| ((shape.p50 - shape.p10) / (shape.p80 - shape.p10) - wanted).abs();
        let mut best = Self::new(0.5, 100.0)?;
        for peak in [0.02, 0.1, 0.2, 0.3, 0.4] {
            let shape = Self::new(peak, 100.0)?;
            if miss(shape) < miss(best) {
                best = shape;
            }
        }
        Ok(best)
    }
}

impl Factor {
    fn risk(self, class: &ReferenceClass) -> Result<Risk, Problem> {
        let mut shape = self.shape;
        let mut width = (self.p80 - self.median) / (shape.p80 - shape.p50);
        let mut least = self.median - width * shape.p50;
        if least < 1.0 {
            // An overrun must not shorten work, so a more skewed shape starts at a factor of 1.
            shape = FactorShape::with_median_share((self.median - 1.0) / (self.p80 - 1.0))?;
            (least, width) = (1.0, (self.p80 - 1.0) / shape.p80);
        }
        let points = [0.0, shape.peak, 1.0].map(|share| {
            let percent = 100.0 * (least + share * width - 1.0);
            Some((10.0 * percent).round() / 10.0)
        });
        let mut time = Impact::new(Shape::Pert, ImpactUnit::Percent, points, 100.0)?;
        time.is_factor = true;
        Ok(Risk {
            name: format!("{NAME_START} {}", class.describe()),
            activities: vec![WHOLE_PROJECT.to_owned()],
            before: Exposure {
                probability: Some(Probability::new(shape.percent_chance)?),
                time: Some(time),
                ..Exposure::default()
            },
            notes: format!(
                "{NOTES_START} at P50 and P80. Add the class again after \
                 you change the model or update the schedule. Source: {}.",
                class.source
            ),
            ..Risk::default()
        })
    }
}

impl ClassRisk {
    /// Sizes the risk for the file's own plan without mitigations, leaving out any class added earlier.
    pub fn size(
        study: &Study,
        class: &ReferenceClass,
        templates: &Templates,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let mut study = study.file_plan();
        if let Some(risk) = study.model().risks.get(CLASS_RISK_ID)
            && !is_class_risk(risk)
        {
            let cause =
                format!("your own risk has the id {CLASS_RISK_ID}, and the class would replace it");
            return Err(Problem::new(cause)
                .remedy("Give your risk another id, and add the class again")
                .into());
        }
        study.mitigate(Mitigations::Off);
        let remaining = RemainingTime::of(&study).ok_or_else(no_time_left)?;
        let ratios = |forecast: &Forecast| {
            [50.0, 80.0].map(|percent| remaining.model_ratio(forecast, percent).unwrap_or(1.0))
        };
        let [_, class_p50, class_p80, _] = class.tabulated();
        let [own_p50, own_p80] = ratios(&trial(&study, None, templates, control)?);
        if own_p80 >= class_p80 {
            let cause = "the model's own P80 is already as late as that of the class, so the class has nothing to add";
            return Err(Problem::new(cause)
                .remedy("Keep the model, or choose another class")
                .into());
        }

        // A class never brings the model's P50 forward.
        let (aim_p50, aim_p80) = (class_p50.max(own_p50), class_p80);
        let mut factor = Factor {
            median: aim_p50 / own_p50.max(f64::EPSILON),
            p80: aim_p80 / own_p80.max(f64::EPSILON),
            shape: FactorShape::like(class)?,
        };
        let (mut best, mut best_miss) = (None, f64::INFINITY);
        for _ in 0..MAX_TRIALS {
            factor.p80 = factor.p80.clamp(1.0 + MIN_SPREAD, 8.0 * class_p80.max(1.0));
            factor.median = factor.median.min(factor.p80 - MIN_SPREAD).max(1.0);
            let risk = factor.risk(class)?;
            let forecast = trial(&study, Some(&risk), templates, control)?;
            let [p50, p80] = ratios(&forecast);
            let (p50_miss, p80_miss) = ((p50 / aim_p50 - 1.0).abs(), (p80 / aim_p80 - 1.0).abs());
            // P80 counts for more, because P50 can be out of reach of a factor that only adds time.
            let miss = p80_miss + p50_miss / 2.0;
            if p80_miss < MAX_MISS && miss < best_miss {
                best_miss = miss;
                best = Some(Self {
                    risk,
                    model_finishes: [50.0, 80.0].map(|percent| model_finish(&forecast, percent)),
                    class_finishes: [class_p50, class_p80]
                        .map(|ratio| remaining.finish(&study, ratio)),
                });
            }
            if p50_miss.max(p80_miss) < CLOSE_MISS {
                break;
            }
            factor.median *= (aim_p50 / p50.max(f64::EPSILON)).clamp(0.5, 2.0);
            factor.p80 *= (aim_p80 / p80.max(f64::EPSILON)).clamp(0.5, 2.0);
        }
        best.ok_or_else(|| {
            let cause = "no factor on the remaining work brings the finish near the class's P80";
            let remedy = "Look for constraints, long lags or large risks that set the finish, or choose another class";
            Problem::new(cause).remedy(remedy).into()
        })
    }

    /// Returns a copy of `model` that has this risk in place of any class added earlier.
    pub fn added_to(&self, model: &RiskModel) -> RiskModel {
        with_class_risk(model, Some(&self.risk))
    }
}

/// Tells an added class from a user's own risk with the same id. A class keeps its name or its notes.
pub(super) fn is_class_risk(risk: &Risk) -> bool {
    risk.name.starts_with(NAME_START) || risk.notes.starts_with(NOTES_START)
}

fn no_time_left() -> Problem {
    Problem::new("the project has no remaining time for a reference class to act on")
        .remedy("Open an earlier update of the schedule")
}

fn with_class_risk(model: &RiskModel, risk: Option<&Risk>) -> RiskModel {
    let mut model = model.clone();
    match risk {
        Some(risk) => model.risks.insert(CLASS_RISK_ID.to_owned(), risk.clone()),
        None => model.risks.remove(CLASS_RISK_ID),
    };
    model
}

fn trial(
    study: &Study,
    risk: Option<&Risk>,
    templates: &Templates,
    control: &Control,
) -> Result<Forecast, Stopped> {
    let mut study = study.clone();
    study.set_model(with_class_risk(study.model(), risk), templates);
    let request = ForecastRequest {
        settings: TRIAL_SETTINGS,
        targets: study.targets(None, None)?,
        detail: Detail::Headline,
    };
    Forecast::run(&study.network, &study.assumptions, request, control)
}
