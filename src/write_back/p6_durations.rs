//! Sets remaining durations in XER and P6 XML. Each field is named as `(in XER, in XML)`.

use std::collections::{HashMap, HashSet};

use super::document::Edits;
use super::durations::{new_duration, obeys_expected_finish, work_factor};
use super::request::Request;
use crate::Problem;
use crate::import::{Warnings, plain_number};
use crate::schedule::{Activity, ActivityIndex, WorkMinutes};

pub type Name = (&'static str, &'static str);

/// A record is an XER row or an XML element that can be changed.
pub trait Record {
    fn get(&self, name: Name) -> Option<&str>;
    /// Sets a number. Returns false if the record has no such field.
    fn set_number(&self, name: Name, number: f64, edits: &mut Edits) -> bool;
    fn clear(&self, name: Name, edits: &mut Edits);

    fn number(&self, name: Name) -> Option<f64> {
        plain_number(self.get(name)?)
    }

    /// Adds to a number, if the record has it.
    fn increase(&self, name: Name, change: f64, edits: &mut Edits) {
        if let Some(old) = self.number(name)
            && change != 0.0
        {
            self.set_number(name, old + change, edits);
        }
    }
}

/// P6 keeps each duration, quantity and cost in three fields.
struct Amount {
    remaining: Name,
    planned: Name,
    at_completion: Name,
}

macro_rules! amount {
    ($remaining:literal, $planned:literal, $xml:literal) => {
        Amount {
            remaining: ($remaining, concat!("Remaining", $xml)),
            planned: ($planned, concat!("Planned", $xml)),
            at_completion: ("", concat!("AtCompletion", $xml)),
        }
    };
}

const DURATION: Amount = amount!("remain_drtn_hr_cnt", "target_drtn_hr_cnt", "Duration");
const OF_ACTIVITY: [Amount; 4] = [
    amount!("remain_work_qty", "target_work_qty", "LaborUnits"),
    amount!("remain_equip_qty", "target_equip_qty", "NonLaborUnits"),
    amount!("", "", "LaborCost"),
    amount!("", "", "NonLaborCost"),
];
const OF_ASSIGNMENT: [Amount; 4] = [
    amount!("remain_qty", "target_qty", "Units"),
    amount!("remain_cost", "target_cost", "Cost"),
    amount!("relag_drtn_hr_cnt", "target_lag_drtn_hr_cnt", "Lag"),
    amount!("", "", "Duration"),
];
pub const ACTIVITY_KEY: Name = ("task_id", "ObjectId");

impl Amount {
    /// Scales what remains. The planned amount of work that has not started follows it.
    fn scale(&self, record: &impl Record, activity: &Activity, factor: f64, edits: &mut Edits) {
        let change = |name| record.number(name).unwrap_or(0.0) * (factor - 1.0);
        record.increase(self.remaining, change(self.remaining), edits);
        record.increase(self.at_completion, change(self.remaining), edits);
        if !activity.is_started() {
            record.increase(self.planned, change(self.planned), edits);
        }
    }
}

pub fn write<R: Record>(
    request: &Request,
    activities: &[(ActivityIndex, R)],
    assignments: &[R],
    resources: &[R],
    edits: &mut Edits,
    warnings: &mut Warnings,
) -> Result<(), Problem> {
    let is_material = |record: &R| {
        matches!(
            record.get(("rsrc_type", "ResourceType")),
            Some("RT_Mat" | "Material")
        )
    };
    let materials: HashSet<&str> = (resources.iter())
        .filter(|resource| is_material(resource))
        .filter_map(|resource| resource.get(("rsrc_id", "ObjectId")))
        .collect();
    let mut paid_by_time: HashMap<&str, Vec<&R>> = HashMap::new();
    for assignment in assignments {
        let resource = assignment.get(("rsrc_id", "ResourceObjectId"));
        if let Some(key) = assignment.get(("task_id", "ActivityObjectId"))
            && !is_material(assignment)
            && !resource.is_some_and(|resource| materials.contains(resource))
        {
            paid_by_time.entry(key).or_default().push(assignment);
        }
    }
    for (index, record) in activities {
        let Some(new) = new_duration(request, *index, warnings) else {
            continue;
        };
        let activity = &request.schedule[*index];
        set_duration(record, activity, new, edits)?;
        if obeys_expected_finish(request, activity) {
            record.clear(("expect_end_date", "ExpectedFinishDate"), edits);
            let cause =
                "expected finishes are removed, because they would override the new durations";
            warnings.add(cause, &activity.id);
        }
        let factor = work_factor(activity, new);
        for amount in &OF_ACTIVITY {
            amount.scale(record, activity, factor, edits);
        }
        let own = record
            .get(ACTIVITY_KEY)
            .and_then(|key| paid_by_time.get(key));
        for &assignment in own.into_iter().flatten() {
            for amount in &OF_ASSIGNMENT {
                amount.scale(assignment, activity, factor, edits);
            }
            let curve = ("remain_crv", "RemainingCurve");
            if assignment.get(curve).is_some() {
                assignment.clear(curve, edits);
                if !activity.is_started() {
                    assignment.clear(("target_crv", "PlannedCurve"), edits);
                }
                let cause =
                    "manual resource curves are removed, because they fit only the old durations";
                warnings.add(cause, &activity.id);
            }
        }
    }
    Ok(())
}

fn set_duration(
    record: &impl Record,
    activity: &Activity,
    new: WorkMinutes,
    edits: &mut Edits,
) -> Result<(), Problem> {
    let hours = |minutes: WorkMinutes| f64::from(minutes.0) / 60.0;
    let mut is_set = record.set_number(DURATION.remaining, hours(new), edits);
    // P6 resets the remaining duration of work that has not started to its original duration.
    if !activity.is_started() {
        is_set |= record.set_number(DURATION.planned, hours(new), edits);
    }
    if !is_set {
        let problem = Problem::new("the file has no field for its remaining duration");
        return Err(problem
            .about(format!("activity {}", activity.id))
            .remedy("Export the file from P6"));
    }
    record.increase(
        DURATION.at_completion,
        hours(new - activity.remaining_duration),
        edits,
    );
    let percent = ("", "DurationPercentComplete");
    if activity.is_started() && record.get(percent).is_some() {
        let original = activity.original_duration;
        let share = hours(original - new) / hours(original.max(WorkMinutes(1)));
        record.set_number(percent, share.max(0.0), edits);
    }
    Ok(())
}
