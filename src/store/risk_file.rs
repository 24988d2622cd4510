//! The risk file: the analyst's data for each project of one schedule file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::entries::{StoredEntry, StoredRate, StoredWeather};
use super::format::{Stored, decode, encode};
use super::milestones::{StoredMilestone, load_milestones, store_milestones};
use super::register::{StoredBands, StoredRisk};
use super::scenarios::StoredChange;
use crate::Problem;
use crate::risk::{Key, RiskModel, Scenario};

/// Returns the path of a schedule's risk file: `plan.xer` has `plan.xer.risk.ron`.
pub fn risk_path(schedule: &Path) -> PathBuf {
    schedule.with_added_extension("risk.ron")
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct RiskFile {
    /// The projects, by id.
    pub projects: BTreeMap<String, SavedProject>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SavedProject {
    pub model: RiskModel,
    /// The activities that the project had when it was saved, so that new ones can be recognised.
    pub known: BTreeSet<String>,
}

/// Each version only adds optional fields, so this type reads them all. Version 2 added rules, the
/// scale and fields of a risk. Version 3 added the weather's activities, source and lost days, the
/// key milestones and the scenarios.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredRiskFile {
    version: u32,
    projects: BTreeMap<String, ProjectV1>,
}

impl Stored for StoredRiskFile {
    const WHAT: &'static str = "risk file";
    const VERSION: u32 = 3;
    const DEPTH: usize = 4;
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct ProjectV1 {
    project: StoredEntry,
    wbs: BTreeMap<String, StoredEntry>,
    activities: BTreeMap<String, StoredEntry>,
    /// The rules are a list, because a later rule wins.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rules: Vec<(String, StoredEntry)>,
    rates: BTreeMap<String, StoredRate>,
    weather: BTreeMap<String, StoredWeather>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    risks: BTreeMap<String, StoredRisk>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    scale: BTreeMap<String, StoredBands>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    milestones: Vec<StoredMilestone>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    scenarios: BTreeMap<String, Vec<StoredChange>>,
    known: BTreeSet<String>,
}

impl ProjectV1 {
    pub(super) fn new(saved: &SavedProject) -> Self {
        let model = &saved.model;
        let mut stored = Self {
            rates: model
                .rates
                .iter()
                .map(|(id, entry)| (id.clone(), StoredRate::new(entry)))
                .collect(),
            weather: model
                .weather
                .iter()
                .map(|(name, weather)| (name.clone(), StoredWeather::new(weather)))
                .collect(),
            risks: model
                .risks
                .iter()
                .map(|(id, risk)| (id.clone(), StoredRisk::new(risk)))
                .collect(),
            scale: model
                .scale
                .iter()
                .map(|(name, bands)| (name.clone(), StoredBands::new(bands)))
                .collect(),
            milestones: store_milestones(&model.milestones),
            known: saved.known.clone(),
            ..Self::default()
        };
        for (key, entry) in model.entries() {
            let entry = StoredEntry::new(entry);
            match key {
                Key::Project => stored.project = entry,
                Key::Wbs(id) => _ = stored.wbs.insert(id.clone(), entry),
                Key::Activity(id) => _ = stored.activities.insert(id.clone(), entry),
            }
        }
        for (name, scenario) in &model.scenarios {
            let changes = scenario.changes.iter().map(StoredChange::new).collect();
            stored.scenarios.insert(name.clone(), changes);
        }
        for own in model.rules.iter() {
            stored
                .rules
                .push((own.rule.clone(), StoredEntry::new(&own.entry)));
        }
        stored
    }

    pub(super) fn load(self) -> Result<SavedProject, Problem> {
        let mut model = RiskModel::default();
        let about = |id: &str| {
            let subject = format!("entry {id}");
            move |problem: Problem| problem.about(subject)
        };
        let elements = self
            .wbs
            .into_iter()
            .map(|(id, entry)| (Key::Wbs(id), entry));
        let activities = self
            .activities
            .into_iter()
            .map(|(id, entry)| (Key::Activity(id), entry));
        for (key, entry) in elements
            .chain(activities)
            .chain([(Key::Project, self.project)])
        {
            let about = about(key.id());
            entry
                .load()
                .and_then(|entry| model.set_entry(key, entry))
                .map_err(about)?;
        }
        for (rule, entry) in self.rules {
            entry
                .load()
                .and_then(|entry| model.rules.set(&rule, entry))
                .map_err(about(&rule))?;
        }
        for (id, entry) in self.rates {
            model
                .rates
                .insert(id.clone(), entry.load().map_err(about(&id))?);
        }
        for (name, weather) in self.weather {
            model
                .weather
                .insert(name.clone(), weather.load().map_err(about(&name))?);
        }
        for (id, risk) in self.risks {
            model
                .risks
                .insert(id.clone(), risk.load().map_err(about(&id))?);
        }
        for (name, bands) in self.scale {
            model.set_grade(&name, bands.load().map_err(about(&name))?);
        }
        model.milestones = load_milestones(self.milestones)?;
        for (name, changes) in self.scenarios {
            let changes = changes.into_iter().map(StoredChange::load).collect();
            model.scenarios.insert(name, Scenario { changes });
        }
        Ok(SavedProject {
            model,
            known: self.known,
        })
    }
}

impl RiskFile {
    pub fn decode(bytes: &[u8]) -> Result<Self, Problem> {
        let projects = decode::<StoredRiskFile>(bytes)?
            .projects
            .into_iter()
            .map(|(id, project)| Ok((id, project.load()?)));
        Ok(Self {
            projects: projects.collect::<Result<_, Problem>>()?,
        })
    }

    /// Returns the file's text. The order is fixed and each entry has a line, so that it diffs well.
    pub fn encode(&self) -> Result<String, Problem> {
        encode(&StoredRiskFile {
            version: StoredRiskFile::VERSION,
            projects: self
                .projects
                .iter()
                .map(|(id, saved)| (id.clone(), ProjectV1::new(saved)))
                .collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: &str = include_str!("../../tests/fixtures/risk-v1.ron");

    #[test]
    fn version_1_opens_whole() {
        assert_eq!(
            RiskFile::decode(VERSION_1.as_bytes())
                .unwrap()
                .encode()
                .unwrap(),
            VERSION_1.replace("version: 1", "version: 3")
        );
    }

    #[test]
    fn version_2_opens_whole() {
        let text = include_str!("../../tests/fixtures/risk-v2.ron");
        let file = RiskFile::decode(text.as_bytes()).unwrap();
        assert_eq!(
            file.encode().unwrap(),
            text.replace("version: 2", "version: 3")
        );
    }

    #[test]
    fn version_3_opens_whole() {
        let text = include_str!("../../tests/fixtures/risk-v3.ron");
        let file = RiskFile::decode(text.as_bytes()).unwrap();
        assert_eq!(file.encode().unwrap(), text);
    }

    #[test]
    fn no_cut_of_a_file_passes_for_whole() {
        for end in 0..VERSION_1.trim_end().len() {
            assert!(
                RiskFile::decode(&VERSION_1.as_bytes()[..end]).is_err(),
                "{end}"
            );
        }
    }
}
