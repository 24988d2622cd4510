//! Joins the risk models of a programme's projects into one model, in the programme's ids.

use std::collections::{BTreeMap, BTreeSet};

use super::selection::rule_within;
use super::{
    ALL_RESOURCES, ActivityDelays, Entry, GradeScale, Key, Risk, RiskModel, Scenario, Selection,
};
use crate::Problem;
use crate::schedule::{Member, Programme, Row, Schedule, row_in_programme};

/// A warning lists at most this many names.
const MAX_NAMES: usize = 5;

/// Returns the name of a risk's draws. In a programme, the risks that have one id and one name in
/// their own projects have the same draws. A risk with no name shares its draws with none.
pub fn name_of_draws(schedule: &Schedule, id: &str, risk: &Risk) -> String {
    let name = risk.name.trim().to_lowercase();
    match schedule.member_named_in(id) {
        Some((_, own_id)) if !name.is_empty() => format!("{own_id}\n{name}"),
        _ => id.to_owned(),
    }
}

/// Returns the row that a risk belongs to if it names no activities, which is its own project's row.
pub fn project_of_risk(schedule: &Schedule, id: &str, root: Row) -> Row {
    (schedule.member_named_in(id)).map_or(root, |(member, _)| member.root())
}

impl RiskModel {
    /// Joins the models of the members of `schedule`, and returns warnings about where they disagree.
    pub fn joined(
        schedule: &Schedule,
        programme: &Programme,
        models: &[(&Member, Self)],
    ) -> Result<(Self, Vec<Problem>), Problem> {
        let mut joined = Self {
            scale: common_scale(models),
            ..Self::default()
        };
        for (member, model) in models {
            let names = MemberNames {
                schedule,
                separate: &programme.separate,
                member,
            };
            joined.add_member(&names, model)?;
        }
        let mut warnings = joined.shared_risk_warnings(schedule);
        let rates = differing(schedule, &joined.rates);
        if !rates.is_empty() {
            let cause = "the projects give different rates to the same resources, and each project keeps its own";
            let problem = Problem::listing(cause, &rates, MAX_NAMES);
            warnings.push(problem.remedy("Give each resource the same estimate in every project"));
        }
        let mut weather = joined.weather.clone();
        for own in weather.values_mut() {
            own.set_activities(Vec::new());
        }
        let weather = differing(schedule, &weather);
        if !weather.is_empty() {
            let cause = "the projects give different weather to the same calendars, and each project keeps its own";
            let problem = Problem::listing(cause, &weather, MAX_NAMES);
            warnings.push(problem.remedy("If they share a site, give them the same weather"));
        }
        Ok((joined, warnings))
    }

    fn add_member(&mut self, names: &MemberNames<'_>, model: &Self) -> Result<(), Problem> {
        let member = names.member;
        for (key, entry) in model.entries() {
            let mut entry = Entry::clone(entry);
            if let Some(branches) = &mut entry.branches {
                branches.rename(|id| names.selection(id));
            }
            self.put_entry(names.key(key), entry);
        }
        for own in model.rules.iter() {
            let rule = rule_within(member, &own.rule);
            self.rules.set(&rule, own.entry.clone())?;
        }
        for (id, rate) in &model.rates {
            self.rates.insert(member.qualified(id), rate.clone());
        }
        for (name, weather) in &model.weather {
            let mut weather = weather.clone();
            weather.set_activities(names.selections(weather.activities()));
            self.weather.insert(member.qualified(name), weather);
        }
        for (id, risk) in &model.risks {
            let risk = if model.scale == self.scale {
                risk.clone()
            } else {
                risk.on_scale(&model.scale).into_owned()
            };
            self.risks.insert(member.qualified(id), names.risk(risk));
        }
        for (key, &entry) in &model.milestones {
            self.milestones.insert(names.key(key), entry);
        }
        for (name, scenario) in &model.scenarios {
            let scenario = names.scenario(scenario.clone(), model);
            self.scenarios.insert(member.qualified(name), scenario);
        }
        Ok(())
    }

    /// Warns of risks that have one id but do not happen together.
    fn shared_risk_warnings(&self, schedule: &Schedule) -> Vec<Problem> {
        let mut first_with_id = BTreeMap::new();
        let mut first_with_draws = BTreeMap::new();
        let (mut clashing, mut uneven) = (BTreeSet::new(), BTreeSet::new());
        for (id, risk) in &self.risks {
            if !risk.status.can_happen() {
                continue;
            }
            let (own_id, draws) = (schedule.unqualified(id), name_of_draws(schedule, id, risk));
            if *first_with_id.entry(own_id).or_insert_with(|| draws.clone()) != draws {
                clashing.insert(own_id);
            }
            let chance = risk.on_scale(&self.scale).before.chance();
            let occurrence = (chance, &risk.correlations, risk.strike.occurs);
            if *first_with_draws.entry(draws).or_insert(occurrence) != occurrence {
                uneven.insert(own_id);
            }
        }
        let mut warnings = Vec::new();
        for (ids, cause, remedy) in [
            (
                clashing,
                "risks that have one id in several projects, but not one name, are drawn separately",
                "If they are one event, give them the same name",
            ),
            (
                uneven,
                "shared risks differ between projects in their probability, their correlations or how they occur, so they do not always happen together",
                "Give them the same values in every project",
            ),
        ] {
            let ids: Vec<&str> = ids.into_iter().collect();
            if !ids.is_empty() {
                warnings.push(Problem::listing(cause, &ids, MAX_NAMES).remedy(remedy));
            }
        }
        warnings
    }

    /// Gives each member what was said of the whole programme: the estimates of `*`, and the rates and
    /// weather that name no project. The members' own values would otherwise hide them.
    pub fn pass_to_members(&mut self, schedule: &Schedule) {
        let Some(programme) = &schedule.programme else {
            return;
        };
        let mut inherited = self.entry(&Key::Project).cloned().unwrap_or_default();
        let not_inherited = Entry {
            overhead_per_day: inherited.overhead_per_day.take(),
            ..Entry::default()
        };
        self.put_entry(Key::Project, not_inherited);
        let mut passed = Self::default();
        for member in &programme.members {
            passed.put_entry(Key::of(schedule, member.root()), inherited.clone());
        }
        let separate = &programme.separate;
        let resources = separate.resources.iter().map(|resource| &*resource.id);
        for id in resources.chain([ALL_RESOURCES]) {
            if let Some(rate) = self.rates.remove(id) {
                for member in &programme.members {
                    passed.rates.insert(member.qualified(id), rate.clone());
                }
            }
        }
        for calendar in &separate.calendars {
            if let Some(weather) = self.weather.remove(&calendar.name) {
                for member in &programme.members {
                    let name = member.qualified(&calendar.name);
                    passed.weather.insert(name, weather.clone());
                }
            }
        }
        self.overlay(passed);
    }
}

/// Returns the scale if every member that has risks has the same one, and otherwise an empty scale.
fn common_scale(models: &[(&Member, RiskModel)]) -> GradeScale {
    let with_risks = models.iter().filter(|(_, model)| !model.risks.is_empty());
    let mut scales = with_risks.map(|(_, model)| &model.scale);
    match scales.next() {
        Some(first) if scales.all(|scale| scale == first) => first.clone(),
        _ => GradeScale::new(),
    }
}

/// Returns the names to which two members give different values.
fn differing<'a, T: PartialEq>(
    schedule: &Schedule,
    values: &'a BTreeMap<String, T>,
) -> Vec<&'a str> {
    let (mut first, mut names) = (BTreeMap::new(), BTreeSet::new());
    for (name, value) in values {
        let own_name = schedule.unqualified(name);
        if *first.entry(own_name).or_insert(value) != value {
            names.insert(own_name);
        }
    }
    names.into_iter().collect()
}

/// This type turns one member's ids and rules into the programme's.
struct MemberNames<'a> {
    schedule: &'a Schedule,
    separate: &'a Schedule,
    member: &'a Member,
}

impl MemberNames<'_> {
    fn key(&self, key: &Key) -> Key {
        match (key.row(&self.member.outline), key) {
            (Some(row), _) => Key::of(self.schedule, row_in_programme(row)),
            (None, Key::Activity(id)) => Key::Activity(self.member.qualified(id)),
            (None, _) => Key::Wbs(self.member.qualified(key.id())),
        }
    }

    /// Returns the text that chooses, in the programme, what an id or a rule chooses in the member.
    fn selection(&self, text: &str) -> String {
        match Selection::of(text, self.separate, &self.member.outline) {
            Ok(Selection::Row(row)) => self.schedule.id(row_in_programme(row)).to_owned(),
            Ok(Selection::Unknown) => self.member.qualified(text),
            _ => rule_within(self.member, text),
        }
    }

    fn selections(&self, texts: &[String]) -> Vec<String> {
        texts.iter().map(|text| self.selection(text)).collect()
    }

    fn risk(&self, risk: Risk) -> Risk {
        let renamed = |delays: &ActivityDelays| {
            let delays = delays.iter();
            delays
                .map(|(id, &delay)| (self.selection(id), delay))
                .collect()
        };
        Risk {
            activities: self.selections(&risk.activities),
            activity_delays: renamed(&risk.activity_delays),
            mitigated_activity_delays: renamed(&risk.mitigated_activity_delays),
            ..risk
        }
    }

    fn scenario(&self, mut scenario: Scenario, model: &RiskModel) -> Scenario {
        for change in &mut scenario.changes {
            if !change.activity.is_empty() {
                change.activity = self.selection(&change.activity);
            }
            if !change.calendar.is_empty() {
                change.calendar = self.member.qualified(&change.calendar);
            }
            for links in [
                &mut change.add_predecessors,
                &mut change.remove_predecessors,
            ] {
                let items = list_items(links, |id| self.member.outline.find(id).is_some());
                let items: Vec<String> = items.into_iter().map(|item| self.link(item)).collect();
                *links = items.join("; ");
            }
            let ids = list_items(&change.mitigate, |id| model.risks.contains_key(id));
            let ids: Vec<String> = ids
                .into_iter()
                .map(|id| self.member.qualified(id))
                .collect();
            change.mitigate = ids.join("; ");
        }
        scenario
    }

    /// Qualifies a link such as `A100 SS+2d`, which may come from a predecessor in another project.
    fn link(&self, text: &str) -> String {
        let (separate, outline) = (self.separate, &self.member.outline);
        let id = text.split_whitespace().next().unwrap_or(text);
        if outline.find(id).is_none() {
            for link in &separate.links {
                if separate.project_of(link.successor) == outline.project
                    && separate.id(link.predecessor) == id
                {
                    let predecessor = self.schedule.id(row_in_programme(link.predecessor));
                    return text.replacen(id, predecessor, 1);
                }
            }
        }
        self.member.qualified(text)
    }
}

/// Splits a list at semicolons, and at commas unless they are part of a known id.
fn list_items(text: &str, is_known: impl Fn(&str) -> bool) -> Vec<&str> {
    let mut items = Vec::new();
    for item in text.split([';', '\n']).map(str::trim) {
        if is_known(item) {
            items.push(item);
        } else {
            items.extend(item.split(',').map(str::trim));
        }
    }
    items.retain(|item| !item.is_empty());
    items
}
