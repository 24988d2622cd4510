//! Two- and three-point estimates, the rules they must keep, and the distribution that each means.

use super::distribution::{Curve, Distribution, normal_quantile};
use crate::text::trimmed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Beta,
    Lognormal,
    Normal,
    Pert,
    Triangular,
    Uniform,
}

impl Shape {
    pub const ALL: [Self; 6] = [
        Self::Beta,
        Self::Lognormal,
        Self::Normal,
        Self::Pert,
        Self::Triangular,
        Self::Uniform,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|shape| shape.name() == name)
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Beta => "beta",
            Self::Lognormal => "lognormal",
            Self::Normal => "normal",
            Self::Pert => "pert",
            Self::Triangular => "triangular",
            Self::Uniform => "uniform",
        }
    }

    /// Says whether the analyst gives the most likely value. Other shapes derive it from the two ends.
    pub fn takes_most_likely(self) -> bool {
        matches!(self, Self::Beta | Self::Pert | Self::Triangular)
    }
}

/// What an estimate's values are measured in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// The values are percentages of the planned value.
    Percent,
    /// The values are working minutes or money, given when the planned value was `against`. They
    /// scale with the planned value, so they follow progress. If `against` is zero they do not scale.
    Absolute { against: f64 },
}

/// An estimate as the analyst gives it, not yet checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Points {
    pub shape: Shape,
    pub unit: Unit,
    pub optimistic: f64,
    /// Some shapes ignore this value. If a shape needs it and it is missing, the planned value is used.
    pub most_likely: Option<f64>,
    pub pessimistic: f64,
    /// The chance, in percent, of a value between the optimistic and the pessimistic.
    pub confidence: f64,
}

/// The rule that an estimate breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BrokenRule {
    #[error("the pessimistic value must be greater than the optimistic value")]
    PessimisticNotGreater,
    #[error("the most likely value must lie between the optimistic and pessimistic values")]
    MostLikelyOutside,
    #[error("the confidence must be from 50% to 100%")]
    ConfidenceOutOfRange,
    #[error("the optimistic value must not be below zero")]
    Negative,
    #[error("at this confidence the range reaches below zero")]
    NegativeAtConfidence,
    #[error("a lognormal's optimistic value must be above zero")]
    LognormalFromZero,
    #[error("the values are too large to simulate")]
    TooLarge,
    #[error(
        "an impact needs both an optimistic and a pessimistic value, or a most likely one alone"
    )]
    Incomplete,
}

impl BrokenRule {
    pub fn remedy(self) -> &'static str {
        match self {
            Self::PessimisticNotGreater => {
                "Swap or widen them, or use the distribution 'none' for no uncertainty"
            }
            Self::MostLikelyOutside => "Give a most likely value inside the range, or widen it",
            Self::ConfidenceOutOfRange => "Write it like 80%, or leave it blank for 100%",
            Self::Negative | Self::LognormalFromZero => "Raise the optimistic value",
            Self::NegativeAtConfidence => {
                "Raise the optimistic value or the confidence, or use a lognormal"
            }
            Self::Incomplete => "Give the missing value",
            Self::TooLarge => "Check their units",
        }
    }
}

impl From<BrokenRule> for crate::Problem {
    fn from(rule: BrokenRule) -> Self {
        Self::new(rule.to_string()).remedy(rule.remedy())
    }
}

/// How far a planned value may vary.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Uncertainty {
    /// The planned value does not vary.
    Certain,
    Estimated(Estimate),
}

impl Uncertainty {
    /// Says whether this is an estimate in working minutes or money, and not in percent.
    pub fn is_absolute(&self) -> bool {
        self.estimate()
            .is_some_and(|estimate| estimate.points().unit != Unit::Percent)
    }

    pub fn estimate(&self) -> Option<&Estimate> {
        match self {
            Self::Certain => None,
            Self::Estimated(estimate) => Some(estimate),
        }
    }
}

/// An estimate that keeps every rule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    points: Points,
    distribution: Distribution,
}

/// This limit is far above any duration or cost, and far below where the engine's arithmetic overflows.
pub const MAX_VALUE: f64 = 1e15;

#[derive(Clone, Copy, PartialEq)]
enum Negatives {
    Allowed,
    Refused,
}

impl Estimate {
    pub fn new(points: Points) -> Result<Self, BrokenRule> {
        Self::checked(points, Negatives::Refused)
    }

    /// Returns an estimate that may reach below zero, as an opportunity's impact does.
    pub(super) fn signed(points: Points) -> Result<Self, BrokenRule> {
        Self::checked(points, Negatives::Allowed)
    }

    fn checked(mut points: Points, negatives: Negatives) -> Result<Self, BrokenRule> {
        let planned = match points.unit {
            Unit::Percent => 100.0,
            Unit::Absolute { against } => against,
        };
        if points.shape.takes_most_likely() {
            points.most_likely.get_or_insert(planned);
        } else {
            points.most_likely = None;
        }
        let (low, high) = (points.optimistic, points.pessimistic);
        if low.is_nan() || high.is_nan() || high <= low {
            return Err(BrokenRule::PessimisticNotGreater);
        }
        if high.max(planned).max(-low) > MAX_VALUE {
            return Err(BrokenRule::TooLarge);
        }
        if points
            .most_likely
            .is_some_and(|likely| !(low..=high).contains(&likely))
        {
            return Err(BrokenRule::MostLikelyOutside);
        }
        if !(50.0..=100.0).contains(&points.confidence) {
            return Err(BrokenRule::ConfidenceOutOfRange);
        }
        if negatives == Negatives::Refused && low < 0.0 {
            return Err(BrokenRule::Negative);
        }
        if points.shape == Shape::Lognormal && low <= 0.0 {
            return Err(BrokenRule::LognormalFromZero);
        }
        let distribution = fit(&points);
        let (lowest, _) = distribution.limits();
        if negatives == Negatives::Refused && lowest < -1e-9 * high {
            return Err(BrokenRule::NegativeAtConfidence);
        }
        let highest = distribution.at_score(8.0);
        if lowest.is_nan() || highest.is_nan() || highest > 1e9 * MAX_VALUE {
            return Err(BrokenRule::TooLarge);
        }
        Ok(Self {
            points,
            distribution,
        })
    }

    /// Returns the values as given. The most likely one is present exactly when the shape takes it.
    pub fn points(&self) -> &Points {
        &self.points
    }

    /// Returns what one of the estimate's units is worth when the planned value is `planned`.
    pub fn factor(&self, planned: f64) -> f64 {
        match self.points.unit {
            Unit::Percent => planned / 100.0,
            Unit::Absolute { against } if against > 0.0 => planned / against,
            Unit::Absolute { .. } => 1.0,
        }
    }

    /// Describes the estimate in percent, as in `triangular 90/100/125%`.
    pub fn in_percent(&self) -> String {
        let Points {
            shape,
            optimistic,
            most_likely,
            pessimistic,
            confidence,
            ..
        } = self.points;
        let values = [Some(optimistic), most_likely, Some(pessimistic)]
            .into_iter()
            .flatten();
        let values: Vec<String> = values
            .map(|value| trimmed(value * self.factor(100.0), 1))
            .collect();
        let text = format!("{} {}%", shape.name(), values.join("/"));
        if confidence < 100.0 {
            format!("{text} at {}% confidence", trimmed(confidence, 1))
        } else {
            text
        }
    }

    /// Describes the estimate for a director, as in `90% to 125% of plan, most likely 100%`.
    pub fn percent_range_in_words(&self) -> String {
        let points = &self.points;
        let percent = |value: f64| trimmed(value * self.factor(100.0), 0);
        let (low, high) = (percent(points.optimistic), percent(points.pessimistic));
        let mut text = format!("{low}% to {high}% of plan");
        if points.confidence < 100.0 {
            text += &format!(" in {}% of cases", trimmed(points.confidence, 1));
        }
        if let Some(value) = points.most_likely {
            text += &format!(", most likely {}%", percent(value));
        }
        text
    }

    /// Returns the distribution, in the estimate's own units.
    pub fn distribution(&self) -> Distribution {
        self.distribution
    }
}

/// Returns the distribution that leaves equal tails outside the two ends and keeps the most likely value.
fn fit(points: &Points) -> Distribution {
    let (low, high) = (points.optimistic, points.pessimistic);
    let ends_are_limits = points.confidence == 100.0;
    let z = if ends_are_limits {
        3.0
    } else {
        -normal_quantile((1.0 - points.confidence / 100.0) / 2.0)
    };
    let ends = |curve: Curve| match curve {
        Curve::Beta { .. } | Curve::Pert { .. } | Curve::Triangular { .. } | Curve::Uniform
            if ends_are_limits =>
        {
            (0.0, 1.0)
        }
        _ => (curve.at_score(-z), curve.at_score(z)),
    };
    let peak = points.most_likely.map_or(0.5, |m| (m - low) / (high - low));
    let peaked = |with_mode: fn(f64) -> Curve| {
        if ends_are_limits {
            return with_mode(peak);
        }
        with_mode(bisect(|mode| {
            let (from, to) = ends(with_mode(mode));
            (mode - from) / (to - from) < peak
        }))
    };
    let curve = match points.shape {
        Shape::Uniform => Curve::Uniform,
        Shape::Normal => Curve::Normal,
        Shape::Triangular => peaked(|mode| Curve::Triangular { mode }),
        Shape::Beta => peaked(|mode| Curve::Beta { mode }),
        Shape::Pert => peaked(|mode| Curve::Pert { mode }),
        Shape::Lognormal => {
            let sigma = libm::log(high / low) / (2.0 * z);
            return Distribution {
                curve: Curve::Lognormal { sigma },
                location: 0.0,
                scale: (low * high).sqrt(),
            };
        }
    };
    let (from, to) = ends(curve);
    let scale = (high - low) / (to - from);
    Distribution {
        curve,
        location: low - scale * from,
        scale,
    }
}

/// Returns the point between 0 and 1 at which `is_below` turns false.
fn bisect(is_below: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..32 {
        let middle = (low + high) / 2.0;
        if is_below(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    (low + high) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn estimate(
        shape: Shape,
        [o, m, p]: [f64; 3],
        confidence: f64,
    ) -> Result<Estimate, BrokenRule> {
        Estimate::new(Points {
            shape,
            unit: Unit::Absolute { against: m },
            optimistic: o,
            most_likely: Some(m),
            pessimistic: p,
            confidence,
        })
    }

    #[test]
    fn each_shape_has_its_textbook_mean_and_spread() {
        let known = [
            (Shape::Uniform, [4.0, 7.0, 16.0], 10.0, 12.0_f64.sqrt()),
            (Shape::Normal, [4.0, 7.0, 16.0], 10.0, 2.0),
            (Shape::Triangular, [4.0, 7.0, 16.0], 9.0, 6.5_f64.sqrt()),
            (Shape::Beta, [4.0, 10.0, 16.0], 10.0, 2.0),
            (Shape::Pert, [4.0, 7.0, 16.0], 8.0, (32.0_f64 / 7.0).sqrt()),
        ];
        for (shape, values, mean, sd) in known {
            let fitted = estimate(shape, values, 100.0).unwrap().distribution();
            assert!((fitted.mean() - mean).abs() < 1e-9, "{shape:?}");
            assert!((fitted.sd() - sd).abs() < 1e-9, "{shape:?}");
        }
    }

    #[test]
    fn lower_confidence_leaves_equal_tails_and_keeps_the_peak() {
        let z = normal_quantile(0.95);
        for shape in Shape::ALL {
            for likely in [150.0, 158.0, 180.0] {
                let fitted = estimate(shape, [150.0, likely, 180.0], 90.0)
                    .unwrap()
                    .distribution();
                assert!((fitted.at_score(-z) - 150.0).abs() < 1e-6, "{shape:?}");
                assert!((fitted.at_score(z) - 180.0).abs() < 1e-6, "{shape:?}");
                if shape.takes_most_likely() {
                    assert!((fitted.most_likely() - likely).abs() < 1e-5, "{shape:?}");
                }
            }
        }
    }

    #[test]
    fn each_rule_is_enforced() {
        use BrokenRule::*;
        let broken = [
            (
                Shape::Uniform,
                [5.0, 5.0, 5.0],
                100.0,
                PessimisticNotGreater,
            ),
            (
                Shape::Normal,
                [5.0, 5.0, f64::NAN],
                100.0,
                PessimisticNotGreater,
            ),
            (Shape::Beta, [5.0, 9.0, 8.0], 100.0, MostLikelyOutside),
            (Shape::Normal, [5.0, 6.0, 8.0], 49.0, ConfidenceOutOfRange),
            (Shape::Triangular, [-1.0, 6.0, 8.0], 100.0, Negative),
            (
                Shape::Triangular,
                [1.0, 6.0, 8.0],
                60.0,
                NegativeAtConfidence,
            ),
            (Shape::Lognormal, [0.0, 6.0, 8.0], 100.0, LognormalFromZero),
            (Shape::Uniform, [0.0, 6.0, f64::INFINITY], 100.0, TooLarge),
        ];
        for (shape, values, confidence, rule) in broken {
            assert_eq!(estimate(shape, values, confidence), Err(rule));
        }
    }
}
