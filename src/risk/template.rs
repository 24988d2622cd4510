//! Named estimates that can be applied to many rows at once.

use std::collections::BTreeSet;

use super::{Correlations, Entry, Estimate, Key, Points, RiskModel, Shape, Uncertainty, Unit};
use crate::Problem;
use crate::schedule::{FieldIndex, Row, Schedule};
use crate::text::listed;

/// The template that a project with no estimate of its own rests on.
pub const DEFAULT_TEMPLATE: &str = "Default";

#[derive(Clone, Debug, PartialEq)]
pub struct Template {
    pub name: String,
    /// Always in percent.
    pub duration: Option<Uncertainty>,
    pub correlations: Option<Correlations>,
}

impl Template {
    /// Copies its values, so that the entry means the same to someone without the template.
    pub fn apply(&self, entry: &mut Entry) {
        if let Some(duration) = self.duration {
            entry.duration = Some(duration);
            entry.template = Some(self.name.clone());
        }
        if self.correlations.is_some() {
            entry.correlations.clone_from(&self.correlations);
        }
    }
}

/// The templates on offer. One of them is always [`DEFAULT_TEMPLATE`].
#[derive(Clone, Debug, PartialEq)]
pub struct Templates(Vec<Template>);

impl Templates {
    pub fn built_in() -> Self {
        let triangular = |optimistic: f64, pessimistic: f64| {
            let estimate = Estimate::new(Points {
                shape: Shape::Triangular,
                unit: Unit::Percent,
                optimistic,
                most_likely: Some(100.0),
                pessimistic,
                confidence: 100.0,
            });
            Uncertainty::Estimated(estimate.expect("the built-in estimates keep the rules"))
        };
        let all = [
            (DEFAULT_TEMPLATE, triangular(90.0, 125.0)),
            ("Low risk", triangular(95.0, 110.0)),
            ("High risk", triangular(85.0, 160.0)),
            ("None", Uncertainty::Certain),
        ];
        let template = |(name, duration): (&str, Uncertainty)| Template {
            name: name.to_owned(),
            duration: Some(duration),
            correlations: None,
        };
        Self(all.map(template).into())
    }

    /// By name, in any letter case.
    pub fn find(&self, name: &str) -> Result<&Template, Problem> {
        let wanted = name.trim().to_lowercase();
        let found = self.0.iter().find(|t| t.name.to_lowercase() == wanted);
        found.ok_or_else(|| {
            let names: Vec<&str> = self.0.iter().map(|t| t.name.as_str()).collect();
            Problem::new(format!("there is no template called '{name}'"))
                .remedy(format!("Use one of: {}", names.join(", ")))
        })
    }

    /// Applies to each row the template that its value of `field` names. Returns how many rows had
    /// one, and a warning for the values that name none.
    pub fn apply_by_field(
        &self,
        schedule: &Schedule,
        rows: impl Iterator<Item = Row>,
        field: FieldIndex,
        model: &mut RiskModel,
    ) -> Result<(usize, Option<Problem>), Problem> {
        let (mut applied, mut unknown) = (0, BTreeSet::new());
        for (row, name) in rows.filter_map(|row| Some((row, schedule.field(row, field)?))) {
            match self.find(name) {
                Ok(template) => {
                    model.update(Key::of(schedule, row), |entry| template.apply(entry))?;
                    applied += 1;
                }
                Err(_) => drop(unknown.insert(name)),
            }
        }
        let names = Vec::from_iter(unknown);
        let cause = || {
            format!(
                "values of {} that name no template are left out: {}",
                schedule[field],
                listed(&names, 5)
            )
        };
        Ok((applied, (!names.is_empty()).then(|| Problem::new(cause()))))
    }

    /// What an activity's duration rests on when nothing above it has an estimate.
    pub fn default_duration(&self) -> Uncertainty {
        let default = self.find(DEFAULT_TEMPLATE).ok();
        (default.and_then(|template| template.duration)).unwrap_or(Uncertainty::Certain)
    }
}
