//! The risk register: events that may or may not happen.

use super::{BrokenRule, Correlations, Estimate, Points, Shape, Unit};
use crate::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImpactUnit {
    /// Of each activity's duration, or of the remaining cost of them all.
    Percent,
    Hours,
    /// On each activity's own calendar, as are weeks.
    Days,
    Weeks,
    Money,
}

impl ImpactUnit {
    /// The minutes in one of it, given those in a day and in a week; zero if it is not a time.
    pub fn minutes(self, day: i32, week: i32) -> f64 {
        [0, 60, day, week, 0][self as usize].into()
    }

    /// What follows a number in this unit.
    pub fn suffix(self) -> &'static str {
        ["%", "h", "d", "w", ""][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Fixed(f64),
    Estimated(Estimate),
}

/// What a risk adds when it happens; negative for an opportunity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Impact {
    pub unit: ImpactUnit,
    pub size: Size,
}

impl Impact {
    /// Optimistic, most likely and pessimistic. A most likely value alone is a fixed impact, and one
    /// that is needed but absent is the middle of the range.
    pub fn new(
        shape: Shape,
        unit: ImpactUnit,
        points: [Option<f64>; 3],
        confidence: f64,
    ) -> Result<Self, BrokenRule> {
        let size = match points {
            [None, Some(fixed), None] if fixed.abs() <= super::LARGEST_VALUE => Size::Fixed(fixed),
            [None, Some(_), None] => return Err(BrokenRule::TooLarge),
            [Some(optimistic), likely, Some(pessimistic)] => {
                Size::Estimated(Estimate::signed(Points {
                    shape,
                    unit: Unit::Absolute { against: 0.0 },
                    optimistic,
                    most_likely: likely.or(Some(f64::midpoint(optimistic, pessimistic))),
                    pessimistic,
                    confidence,
                })?)
            }
            _ => return Err(BrokenRule::Incomplete),
        };
        Ok(Self { unit, size })
    }

    /// As given to [`Self::new`].
    pub fn points(&self) -> [Option<f64>; 3] {
        match &self.size {
            Size::Fixed(value) => [None, Some(*value), None],
            Size::Estimated(estimate) => {
                let points = estimate.points();
                [
                    Some(points.optimistic),
                    points.most_likely,
                    Some(points.pessimistic),
                ]
            }
        }
    }

    pub fn estimate(&self) -> Option<&Estimate> {
        match &self.size {
            Size::Fixed(_) => None,
            Size::Estimated(estimate) => Some(estimate),
        }
    }
}

/// A chance, in percent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probability(f64);

impl Probability {
    pub fn new(percent: f64) -> Result<Self, Problem> {
        let problem = || Problem::new("a probability must be from 0% to 100%");
        (0.0..=100.0)
            .contains(&percent)
            .then_some(Self(percent))
            .ok_or_else(problem)
    }

    pub fn percent(self) -> f64 {
        self.0
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Exposure {
    pub probability: Option<Probability>,
    pub time: Option<Impact>,
    pub cost: Option<Impact>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Risk {
    pub name: String,
    /// The ids of activities or WBS elements.
    pub activities: Vec<String>,
    pub before: Exposure,
    /// What is `None` is unchanged by mitigation.
    pub mitigated: Exposure,
    pub mitigation_cost: f64,
    pub correlations: Option<Correlations>,
    /// Such as the letter grades that it came with.
    pub notes: String,
}

impl Risk {
    pub fn exposure(&self, mitigated: bool) -> Exposure {
        let after = if mitigated {
            self.mitigated
        } else {
            Exposure::default()
        };
        Exposure {
            probability: after.probability.or(self.before.probability),
            time: after.time.or(self.before.time),
            cost: after.cost.or(self.before.cost),
        }
    }

    /// Until it is, it takes no part in a simulation.
    pub fn is_quantified(&self) -> bool {
        self.before.probability.is_some()
            && (self.before.time.is_some() || self.before.cost.is_some())
    }

    pub fn has_mitigation(&self) -> bool {
        self.mitigated != Exposure::default() || self.mitigation_cost != 0.0
    }
}
