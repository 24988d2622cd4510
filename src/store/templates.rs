//! A user's templates. Until one is changed there is no file, and the built-in ones are used.

use serde::{Deserialize, Serialize};

use super::entries::{
    StoredCorrelations, StoredEstimate, load_correlations, load_estimate, store_correlations,
};
use super::{Home, Stored, TeamItem};
use crate::Problem;
use crate::risk::{Shape, Template, Templates, Uncertainty};

const FILE: &str = "templates.ron";

/// Version 2 only adds the PERT shape, so this type also reads version 1.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredTemplates {
    version: u32,
    templates: Vec<StoredTemplate>,
}

impl Stored for StoredTemplates {
    const WHAT: &'static str = "template file";
    const VERSION: u32 = 2;
    const DEPTH: usize = 2;
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredTemplate {
    name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    duration: Option<StoredEstimate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    correlations: Option<StoredCorrelations>,
}

impl StoredTemplate {
    fn load(&self) -> Result<Template, Problem> {
        Ok(Template {
            name: self.name.clone(),
            duration: load_estimate(self.duration.as_ref())?,
            correlations: load_correlations(self.correlations.as_ref())?,
        })
    }
}

/// Returns the oldest version that can hold the templates. Every project reads this file, so an
/// older release must be able to open it for as long as possible.
fn version_for(templates: &[Template]) -> u32 {
    let durations = templates
        .iter()
        .filter_map(|template| template.duration.as_ref());
    let mut estimates = durations.filter_map(Uncertainty::estimate);
    if estimates.any(|estimate| estimate.points().shape == Shape::Pert) {
        2
    } else {
        1
    }
}

impl StoredTemplates {
    fn new(templates: &[Template]) -> Self {
        let stored = |template: &Template| StoredTemplate {
            name: template.name.clone(),
            duration: template.duration.as_ref().map(StoredEstimate::new),
            correlations: store_correlations(template.correlations.as_ref()),
        };
        Self {
            version: version_for(templates),
            templates: templates.iter().map(stored).collect(),
        }
    }
}

impl TeamItem for Template {
    const KIND: &'static str = "template";
    type File = StoredTemplates;

    fn to_file(&self, _name: &str) -> StoredTemplates {
        StoredTemplates::new(std::slice::from_ref(self))
    }

    fn from_file(file: StoredTemplates) -> Result<Vec<(String, Self)>, Problem> {
        let (mut checked, mut items) = (Templates::only_default(), Vec::new());
        for stored in &file.templates {
            checked.put(stored.load()?)?;
            let template = checked.find(&stored.name)?;
            items.push((template.name.clone(), template.clone()));
        }
        Ok(items)
    }
}

impl Home {
    /// Returns the user's templates, with the team's beneath them.
    pub fn templates(&self) -> Result<Templates, Problem> {
        Ok(self.with_team_templates(self.own_templates()?).0)
    }

    /// Adds the team's templates beneath `own`. The warnings name whatever could not be read.
    pub fn with_team_templates(&self, own: Templates) -> (Templates, Vec<Problem>) {
        let team = self.team_items::<Template>();
        (own.with_team(team.items.into_values()), team.warnings)
    }

    pub fn own_templates(&self) -> Result<Templates, Problem> {
        let Some(file) = self.config.load::<StoredTemplates>(FILE)? else {
            return Ok(Templates::built_in());
        };
        let (mut templates, path) = (Templates::only_default(), self.config.path(FILE)?);
        for stored in &file.templates {
            let put = stored.load().and_then(|template| templates.put(template));
            put.map_err(|problem| {
                let subject = format!("template {}", stored.name);
                problem.about(subject).in_file(path.display())
            })?;
        }
        Ok(templates)
    }

    /// Changes the user's file as it is now, and returns the templates that are then on offer.
    pub fn change_templates(
        &self,
        change: impl FnOnce(&mut Templates) -> Result<(), Problem>,
    ) -> Result<Templates, Problem> {
        let mut templates = self.own_templates()?;
        change(&mut templates)?;
        self.config
            .save(FILE, &StoredTemplates::new(templates.all()))?;
        Ok(self.with_team_templates(templates).0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_opens_whole() {
        assert_opens_whole(include_str!("../../tests/fixtures/templates-v1.ron"));
    }

    #[test]
    fn version_2_opens_whole() {
        assert_opens_whole(include_str!("../../tests/fixtures/templates-v2.ron"));
    }

    fn assert_opens_whole(text: &str) {
        let folder = tempfile::tempdir().unwrap();
        let (home, path) = (Home::within(folder.path()), folder.path().join("config"));
        std::fs::create_dir(&path).unwrap();
        std::fs::write(path.join(FILE), text).unwrap();
        assert_eq!(home.change_templates(|_| Ok(())).unwrap().all().len(), 3);
        assert_eq!(std::fs::read_to_string(path.join(FILE)).unwrap(), text);
    }
}
