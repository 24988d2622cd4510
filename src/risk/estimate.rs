//! Two- and three-point estimates, the rules they must keep, and the distribution that each means.

use super::distribution::{Curve, Distribution, normal_quantile};
use crate::text::trimmed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Beta,
    Lognormal,
    Normal,
    Triangular,
    Uniform,
}

impl Shape {
    pub const ALL: [Self; 5] = [
        Self::Beta,
        Self::Lognormal,
        Self::Normal,
        Self::Triangular,
        Self::Uniform,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Beta => "beta",
            Self::Lognormal => "lognormal",
            Self::Normal => "normal",
            Self::Triangular => "triangular",
            Self::Uniform => "uniform",
        }
    }

    /// The other shapes work out their most likely value from the two ends.
    pub fn takes_most_likely(self) -> bool {
        matches!(self, Self::Beta | Self::Triangular)
    }
}

/// What an estimate's values are measured in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// Percent of the planned value.
    Percent,
    /// Working minutes, or money, given when the planned value was `against`. The estimate scales
    /// with the planned value, so it follows progress. Against zero, it stands as given.
    Absolute { against: f64 },
}

/// An estimate as the analyst gives it, not yet checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Points {
    pub shape: Shape,
    pub unit: Unit,
    pub optimistic: f64,
    /// Ignored by shapes that do not take one. Where it is needed but absent, the planned value
    /// stands in.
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

/// An estimate that keeps every rule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    points: Points,
    distribution: Distribution,
}

/// Far above any duration or cost, and far below where the engine's arithmetic overflows.
pub const LARGEST_VALUE: f64 = 1e15;

impl Estimate {
    pub fn new(points: Points) -> Result<Self, BrokenRule> {
        Self::checked(points, false)
    }

    /// One that may reach below zero, as an opportunity's impact does.
    pub(super) fn signed(points: Points) -> Result<Self, BrokenRule> {
        Self::checked(points, true)
    }

    fn checked(mut points: Points, is_signed: bool) -> Result<Self, BrokenRule> {
        let planned = match points.unit {
            Unit::Percent => 100.0,
            Unit::Absolute { against } => against,
        };
        points.most_likely =
            (points.shape.takes_most_likely()).then(|| points.most_likely.unwrap_or(planned));
        let (low, high) = (points.optimistic, points.pessimistic);
        let require = |kept: bool, rule: BrokenRule| kept.then_some(()).ok_or(rule);
        require(high > low, BrokenRule::PessimisticNotGreater)?;
        require(
            high.max(planned).max(-low) <= LARGEST_VALUE,
            BrokenRule::TooLarge,
        )?;
        require(
            (points.most_likely).is_none_or(|likely| (low..=high).contains(&likely)),
            BrokenRule::MostLikelyOutside,
        )?;
        require(
            (50.0..=100.0).contains(&points.confidence),
            BrokenRule::ConfidenceOutOfRange,
        )?;
        require(is_signed || low >= 0.0, BrokenRule::Negative)?;
        require(
            points.shape != Shape::Lognormal || low > 0.0,
            BrokenRule::LognormalFromZero,
        )?;
        let distribution = fit(&points);
        require(
            is_signed || distribution.limits().0 >= -1e-9 * high,
            BrokenRule::NegativeAtConfidence,
        )?;
        require(
            distribution.at_score(8.0) <= 1e9 * LARGEST_VALUE,
            BrokenRule::TooLarge,
        )?;
        Ok(Self {
            points,
            distribution,
        })
    }

    /// The values as given. The most likely one is present exactly when the shape takes it.
    pub fn points(&self) -> &Points {
        &self.points
    }

    /// What one of the estimate's units is worth when the planned value is `planned`.
    pub fn factor(&self, planned: f64) -> f64 {
        match self.points.unit {
            Unit::Percent => planned / 100.0,
            Unit::Absolute { against } if against > 0.0 => planned / against,
            Unit::Absolute { .. } => 1.0,
        }
    }

    /// `triangular 90/100/125%`.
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
        match confidence < 100.0 {
            true => format!("{text} at {}% confidence", trimmed(confidence, 1)),
            false => text,
        }
    }

    /// The distribution, in the estimate's own units.
    pub fn distribution(&self) -> Distribution {
        self.distribution
    }
}

/// The distribution that leaves equal tails outside the two ends and keeps the most likely value.
fn fit(points: &Points) -> Distribution {
    let (low, high) = (points.optimistic, points.pessimistic);
    let certain = points.confidence == 100.0;
    let z = match certain {
        true => 3.0,
        false => -normal_quantile((1.0 - points.confidence / 100.0) / 2.0),
    };
    let ends = |curve: Curve| match curve {
        Curve::Beta { .. } | Curve::Triangular { .. } | Curve::Uniform if certain => (0.0, 1.0),
        _ => (curve.at_score(-z), curve.at_score(z)),
    };
    let peak = points.most_likely.map_or(0.5, |m| (m - low) / (high - low));
    let peaked = |with_mode: fn(f64) -> Curve| match certain {
        true => with_mode(peak),
        false => with_mode(bisect(|mode| {
            let (from, to) = ends(with_mode(mode));
            (mode - from) / (to - from) < peak
        })),
    };
    let curve = match points.shape {
        Shape::Uniform => Curve::Uniform,
        Shape::Normal => Curve::Normal,
        Shape::Triangular => peaked(|mode| Curve::Triangular { mode }),
        Shape::Beta => peaked(|mode| Curve::Beta { mode }),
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

/// The point between 0 and 1 at which `is_below` turns false.
fn bisect(is_below: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..32 {
        let middle = (low + high) / 2.0;
        *(if is_below(middle) {
            &mut low
        } else {
            &mut high
        }) = middle;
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
