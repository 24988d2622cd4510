//! Counts the activities that an edit reaches, directly or by inheritance.

use std::collections::BTreeSet;

use crate::analysis::Study;
use crate::risk::{Assumptions, Change, Correlations, Selection, Uncertainty};
use crate::schedule::{ActivityIndex, ResourceIndex, Row};

/// Returns the number of unfinished activities whose assumptions are not as they were `before` the change.
pub(super) fn activities_reached(study: &Study, before: &Assumptions, change: &Change) -> usize {
    let (schedule, after) = (study.schedule(), &*study.assumptions);
    let mut resources: BTreeSet<ResourceIndex> = BTreeSet::new();
    for resource in study.resources.all() {
        if rate(study, before, resource) != rate(study, after, resource) {
            resources.insert(resource);
        }
    }
    let with_changed_weather = with_changed_weather(study, before);
    let mut with_changed_risk: BTreeSet<ActivityIndex> = BTreeSet::new();
    let mut changed_risks: Vec<_> = change.before.risks.values().collect();
    changed_risks.extend(change.after.risks.values());
    for risk in after.model.risks.values() {
        if risk.on_scale(&before.model.scale) != risk.on_scale(&after.model.scale) {
            changed_risks.push(risk);
        }
    }
    for risk in changed_risks {
        for row in risk.rows(schedule, study.outline()) {
            with_changed_risk.extend(study.activities_in(row));
        }
    }
    let with_changed_plan = with_changed_plan(study, change);
    let is_reached = |&index: &ActivityIndex| {
        let (activity, row) = (&schedule[index], Row::Activity(index));
        if !study.network.planned[row].has_work_left() {
            return false;
        }
        let mut assigned = activity
            .assignments
            .iter()
            .filter_map(|assignment| assignment.resource);
        (activity.can_vary() && duration(before, row) != duration(after, row))
            || before.cost(row).map(|cost| cost.value) != after.cost(row).map(|cost| cost.value)
            || before.own(row).and_then(|own| own.branches.as_ref())
                != after.own(row).and_then(|own| own.branches.as_ref())
            || before.cost_correlations(row).map(|given| given.value)
                != after.cost_correlations(row).map(|given| given.value)
            || schedule
                .lineage(row)
                .any(|above| overhead(before, above) != overhead(after, above))
            || with_changed_risk.contains(&index)
            || with_changed_plan.contains(&index)
            || (activity.can_vary() && with_changed_weather.contains(&index))
            || assigned.any(|resource| resources.contains(&resource))
    };
    study.outline().activities().filter(is_reached).count()
}

/// Returns the activities of each change that a scenario has gained or lost.
fn with_changed_plan(study: &Study, change: &Change) -> BTreeSet<ActivityIndex> {
    let (schedule, outline) = (study.schedule(), study.outline());
    let mut reached = BTreeSet::new();
    for (own, other) in [
        (&change.before, &change.after),
        (&change.after, &change.before),
    ] {
        for (name, scenario) in &own.scenarios {
            let kept = other.scenario(name).unwrap_or_default().changes;
            for change in scenario.changes.iter().filter(|own| !kept.contains(own)) {
                let chosen = Selection::or_nothing(&change.activity, schedule, outline);
                reached.extend(chosen.activities(outline));
            }
        }
    }
    reached
}

/// Returns the activities that had, or now have, the weather of a calendar whose weather has changed.
fn with_changed_weather(study: &Study, before: &Assumptions) -> BTreeSet<ActivityIndex> {
    let (schedule, outline) = (study.schedule(), study.outline());
    let mut reached = BTreeSet::new();
    for &calendar in &study.resources.calendars {
        let name = &schedule[calendar].name;
        let [old, new] = [&before.model, study.model()].map(|model| model.weather.get(name));
        if old == new {
            continue;
        }
        for weather in old.into_iter().chain(new) {
            let chosen = weather.chosen_activities(schedule, outline);
            let chosen = chosen.unwrap_or_else(|| outline.activities().collect());
            reached.extend(
                chosen
                    .into_iter()
                    .filter(|&index| schedule[index].calendar == calendar),
            );
        }
    }
    reached
}

fn overhead(assumptions: &Assumptions, row: Row) -> Option<f64> {
    assumptions.own(row)?.overhead_per_day
}

fn duration(assumptions: &Assumptions, row: Row) -> (&Uncertainty, Option<&Correlations>) {
    let correlations = assumptions.correlations(row).map(|resolved| resolved.value);
    (assumptions.duration(row).value, correlations)
}

fn rate<'a>(
    study: &Study,
    assumptions: &'a Assumptions,
    resource: ResourceIndex,
) -> (Option<&'a Uncertainty>, Option<&'a Correlations>) {
    let rate = assumptions.of_resource(study.schedule(), resource, |entry| entry.rate.as_ref());
    let correlations = assumptions.of_resource(study.schedule(), resource, |entry| {
        entry.correlations.as_ref()
    });
    (
        rate.map(|resolved| resolved.value),
        correlations.map(|resolved| resolved.value),
    )
}
