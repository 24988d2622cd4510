//! One project's risk model, keyed by id so that it carries over to the next export.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::entry::Merger;
use super::{
    Bands, Entry, GradeScale, MilestoneEntry, RateEntry, Risk, Rules, Scenario, Uncertainty,
    Weather, name_in_scale,
};
use crate::Problem;
use crate::schedule::{Outline, Row, Schedule, WHOLE_PROJECT};

/// A key names a row by its id, so that it still holds in the next export of the schedule.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Key {
    Project,
    Wbs(String),
    Activity(String),
}

impl Key {
    /// Returns the key's row, unless this export no longer has it.
    pub fn row(&self, outline: &Outline) -> Option<Row> {
        match self {
            Self::Project => Some(outline.root()),
            Self::Wbs(id) => outline.find_element(id).map(Row::Wbs),
            Self::Activity(id) => outline.find_activity(id).map(Row::Activity),
        }
    }

    /// Returns the id as it is written in a table's `id` column.
    pub fn id(&self) -> &str {
        match self {
            Self::Project => WHOLE_PROJECT,
            Self::Wbs(id) | Self::Activity(id) => id,
        }
    }

    /// Refuses an estimate in days or money for a row whose activities would inherit it.
    pub fn check_absolute_estimate(&self) -> Result<(), Problem> {
        if matches!(self, Self::Activity(_)) {
            return Ok(());
        }
        let cause = "an estimate that many activities inherit must be in percent";
        Err(Problem::new(cause).remedy("Write its values like 90% and 125%"))
    }

    /// Refuses the values that only an activity can have, unless this is an activity's key.
    pub(super) fn check_entry(&self, entry: &Entry) -> Result<(), Problem> {
        let estimates = [entry.duration, entry.cost];
        if estimates.iter().flatten().any(Uncertainty::is_absolute) {
            self.check_absolute_estimate()?;
        }
        if entry.branches.is_some() && !matches!(self, Self::Activity(_)) {
            return Err(Problem::new("only an activity can branch")
                .remedy("Put the branches on the activity that the alternatives follow"));
        }
        Ok(())
    }

    pub fn of(schedule: &Schedule, row: Row) -> Self {
        match row {
            Row::Activity(index) => Self::Activity(schedule[index].id.clone()),
            Row::Wbs(index) if schedule[index].parent.is_none() => Self::Project,
            Row::Wbs(index) => Self::Wbs(schedule[index].id.clone()),
        }
    }
}

/// The id in a rate table that stands above every resource.
pub const ALL_RESOURCES: &str = "*";

/// Everything that the analyst has said about one project.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RiskModel {
    pub(super) entries: BTreeMap<Key, Arc<Entry>>,
    pub rules: Rules,
    /// The rates, by resource id or [`ALL_RESOURCES`].
    pub rates: BTreeMap<String, RateEntry>,
    /// The weather, by calendar name.
    pub weather: BTreeMap<String, Weather>,
    /// The register, by each risk's id.
    pub risks: BTreeMap<String, Risk>,
    /// The scale gives numbers to the register's grades.
    pub scale: GradeScale,
    /// The starred rows, which are the key milestones.
    pub milestones: BTreeMap<Key, MilestoneEntry>,
    /// The scenarios, by name.
    pub scenarios: BTreeMap<String, Scenario>,
}

impl RiskModel {
    pub fn entry(&self, key: &Key) -> Option<&Entry> {
        self.entries.get(key).map(Arc::as_ref)
    }

    pub fn entries(&self) -> impl Iterator<Item = (&Key, &Arc<Entry>)> {
        self.entries.iter()
    }

    /// Lays `other` over this model. Each value that `other` gives wins.
    pub fn overlay(&mut self, other: Self) {
        let Self {
            entries,
            rules,
            rates,
            weather,
            risks,
            scale,
            milestones,
            scenarios,
        } = other;
        let mut merger = Merger::default();
        for (key, given) in entries {
            let own = self.entries.remove(&key).map(Arc::unwrap_or_clone);
            let given = Arc::unwrap_or_clone(given);
            let entry = merger.entry(own.unwrap_or_default(), Entry::default(), given);
            self.put_entry(key, entry);
        }
        self.rules.overlay(&rules);
        for (id, given) in rates {
            let own = self.rates.remove(&id).unwrap_or_default();
            self.set_rate(&id, merger.rate(own, RateEntry::default(), given));
        }
        self.weather.extend(weather);
        self.risks.extend(risks);
        self.milestones.extend(milestones);
        self.scenarios.extend(scenarios);
        for (name, bands) in scale {
            self.set_grade(&name, bands);
        }
    }

    /// Returns what must be laid over `base` to give this model.
    pub fn diff_from(&self, base: &Self) -> Self {
        let mut model = self.clone();
        model.rules = self.rules.diff_from(&base.rules);
        for (key, base_entry) in &base.entries {
            if let Some(own) = self.entry(key) {
                let base_entry = Entry::clone(base_entry);
                let changes = Merger::default().entry(Entry::default(), base_entry, own.clone());
                model.put_entry(key.clone(), changes);
            }
        }
        model
            .rates
            .retain(|id, entry| base.rates.get(id) != Some(entry));
        model
            .weather
            .retain(|name, weather| base.weather.get(name) != Some(weather));
        model
            .risks
            .retain(|id, risk| base.risks.get(id) != Some(risk));
        model
            .scale
            .retain(|name, bands| base.scale.get(name) != Some(bands));
        model
            .milestones
            .retain(|key, entry| base.milestones.get(key) != Some(entry));
        model
            .scenarios
            .retain(|name, scenario| base.scenarios.get(name) != Some(scenario));
        model
    }

    /// Returns the ids of the entries whose row, resource or calendar is not in this export.
    pub fn missing_ids(&self, schedule: &Schedule, outline: &Outline) -> Vec<&str> {
        let mut ids = Vec::new();
        let keys: BTreeSet<&Key> = self.entries.keys().chain(self.milestones.keys()).collect();
        for key in keys {
            if key.row(outline).is_none() {
                ids.push(key.id());
            }
        }
        for id in self.rates.keys() {
            if id != ALL_RESOURCES && schedule.resources.iter().all(|own| own.id != *id) {
                ids.push(id);
            }
        }
        for name in self.weather.keys() {
            if schedule.calendars.iter().all(|own| own.name != *name) {
                ids.push(name);
            }
        }
        ids
    }

    /// Changes a row's entry, or leaves it alone if the result breaks a rule.
    pub fn update(&mut self, key: Key, change: impl FnOnce(&mut Entry)) -> Result<(), Problem> {
        let mut entry = self.entry(&key).cloned().unwrap_or_default();
        change(&mut entry);
        self.set_entry(key, entry)
    }

    pub fn set_rate(&mut self, id: &str, entry: RateEntry) {
        if entry == RateEntry::default() {
            self.rates.remove(id);
        } else {
            self.rates.insert(id.to_owned(), entry);
        }
    }

    pub fn set_weather(&mut self, calendar: &str, weather: Option<Weather>) {
        match weather {
            Some(weather) => self.weather.insert(calendar.to_owned(), weather),
            None => self.weather.remove(calendar),
        };
    }

    /// Adds a grade to the scale, in place of any other spelling of its name.
    pub fn set_grade(&mut self, name: &str, bands: Bands) {
        if let Some(earlier) = name_in_scale(&self.scale, name).cloned() {
            self.scale.remove(&earlier);
        }
        self.scale.insert(name.to_owned(), bands);
    }

    /// Replaces a row's entry, unless the new entry breaks a rule.
    pub fn set_entry(&mut self, key: Key, entry: Entry) -> Result<(), Problem> {
        key.check_entry(&entry)?;
        entry.check_overhead()?;
        self.put_entry(key, entry);
        Ok(())
    }

    /// Stores an entry whose values are already checked. A blank entry is not kept.
    pub(super) fn put_entry(&mut self, key: Key, entry: Entry) {
        if entry == Entry::default() {
            self.entries.remove(&key);
        } else {
            self.entries.insert(key, Arc::new(entry));
        }
    }
}
