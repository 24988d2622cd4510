//! Named estimates that can be applied to many rows at once.

use std::collections::BTreeSet;

use super::{Correlations, Entry, Estimate, Key, Points, RiskModel, Shape, Uncertainty, Unit};
use crate::Problem;
use crate::schedule::{FieldIndex, Row, Schedule};

/// The template that a project uses if it has no estimate of its own.
pub const DEFAULT_TEMPLATE: &str = "Default";

#[derive(Clone, Debug, PartialEq)]
pub struct Template {
    pub name: String,
    /// A template's estimate is always in percent.
    pub duration: Option<Uncertainty>,
    pub correlations: Option<Correlations>,
}

impl Template {
    pub fn is_default(&self) -> bool {
        self.name == DEFAULT_TEMPLATE
    }

    /// Copies the template's values, so that the entry means the same to someone without the template.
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
pub struct Templates {
    all: Vec<Template>,
    /// The templates with these names come from the team folder.
    team_names: BTreeSet<String>,
}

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
        Self {
            all: all.map(template).into(),
            team_names: BTreeSet::new(),
        }
    }

    pub fn only_default() -> Self {
        let mut templates = Self::built_in();
        templates.all.retain(Template::is_default);
        templates
    }

    pub fn all(&self) -> &[Template] {
        &self.all
    }

    /// Adds the team's templates beneath the user's own. A built-in template that the user has not
    /// changed is not the user's own, so the team's replaces it.
    pub fn with_team(mut self, team: impl IntoIterator<Item = Template>) -> Self {
        let built_in = Self::built_in();
        for template in team {
            let name = template.name.clone();
            let is_own = self
                .find(&name)
                .is_ok_and(|own| !built_in.all.contains(own));
            if !is_own && self.put(template).is_ok() {
                self.team_names.insert(name);
            }
        }
        self
    }

    /// Returns a template's name for a list, which says whether it is the team's.
    pub fn label(&self, template: &Template) -> String {
        if self.is_from_team(template) {
            format!("{} (team)", template.name)
        } else {
            template.name.clone()
        }
    }

    pub fn is_from_team(&self, template: &Template) -> bool {
        self.team_names.contains(&template.name)
    }

    /// Returns the templates of a colleague who has the same team folder, and changed none.
    pub fn without_own(&self) -> Self {
        let team = self
            .all
            .iter()
            .filter(|template| self.is_from_team(template));
        Self::built_in().with_team(team.cloned())
    }

    /// Returns the templates that this user would have with no team folder.
    pub fn without_team(&self) -> Self {
        let (built_in, mut all) = (Self::built_in(), Vec::new());
        for template in &self.all {
            if self.is_from_team(template) {
                all.extend(built_in.find(&template.name).cloned());
            } else {
                all.push(template.clone());
            }
        }
        Self {
            all,
            team_names: BTreeSet::new(),
        }
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        let wanted = name.trim().to_lowercase();
        self.all
            .iter()
            .position(|t| t.name.to_lowercase() == wanted)
    }

    /// Adds a template, unless its name is taken.
    pub fn add(&mut self, template: Template) -> Result<(), Problem> {
        match self.find(template.name.trim()) {
            Ok(existing) => Err(Problem::new(format!(
                "there is already a template called {}",
                existing.name
            ))
            .remedy("Choose another name")),
            Err(_) => self.put(template),
        }
    }

    /// Adds a template, or replaces the one with its name.
    pub fn put(&mut self, mut template: Template) -> Result<(), Problem> {
        template.name = template.name.trim().to_owned();
        if template.name.eq_ignore_ascii_case(DEFAULT_TEMPLATE) {
            template.name = DEFAULT_TEMPLATE.to_owned();
        }
        let refuse = |cause: &str| Err(Problem::new(cause));
        match (template.duration, &template.correlations) {
            _ if template.name.is_empty() => return refuse("a template needs a name"),
            (None, None) => return refuse("a template needs a distribution, correlations or both"),
            (Some(duration), _) if duration.is_absolute() => {
                return refuse("a template's values must be in percent");
            }
            // A project with no entry takes only the distribution, and is saved under this name.
            (None, _) | (_, Some(_)) if template.is_default() => {
                return refuse("the Default template must have a distribution and no correlations");
            }
            _ => {}
        }
        match self.index_of(&template.name) {
            Some(index) => self.all[index] = template,
            None => self.all.push(template),
        }
        Ok(())
    }

    pub fn remove(&mut self, name: &str) -> Result<(), Problem> {
        if let Some(index) = self.index_of(name) {
            if self.all[index].is_default() {
                return Err(Problem::new("Default cannot be deleted or renamed"));
            }
            self.all.remove(index);
        }
        Ok(())
    }

    /// Finds a template by its name, in any letter case.
    pub fn find(&self, name: &str) -> Result<&Template, Problem> {
        let found = self.index_of(name).map(|index| &self.all[index]);
        found.ok_or_else(|| {
            let names: Vec<String> = self.all.iter().map(|own| self.label(own)).collect();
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
        for row in rows {
            let Some(name) = schedule.field(row, field) else {
                continue;
            };
            if let Ok(template) = self.find(name) {
                model.update(Key::of(schedule, row), |entry| template.apply(entry))?;
                applied += 1;
            } else {
                unknown.insert(name);
            }
        }
        if unknown.is_empty() {
            return Ok((applied, None));
        }
        let names: Vec<&str> = unknown.into_iter().collect();
        let cause = format!(
            "values of {} that are not template names are ignored",
            schedule[field]
        );
        Ok((applied, Some(Problem::listing(&cause, &names, 5))))
    }

    /// Returns the estimate that an activity uses when nothing above it has one.
    pub fn default_duration(&self) -> Uncertainty {
        let default = self.find(DEFAULT_TEMPLATE).ok();
        (default.and_then(|template| template.duration)).unwrap_or(Uncertainty::Certain)
    }
}
