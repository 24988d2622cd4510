//! P6's own risk register, whose letter grades are kept as words.

use std::collections::{BTreeSet, HashMap};

use super::thresholds::{Threshold, thresholds};
use super::{OwnedRecord, P6Reader, look_up};
use crate::import::record::Record;
use crate::risk::{MAX_VALUE, RiskStatus};
use crate::schedule::{ActivityIndex, ListedGrades, ListedRisk, ProjectIndex, ThresholdKind};

/// Reads a status as XER or XML spells it. P6 closes a risk as managed or as impacted.
fn status_of(code: &str) -> RiskStatus {
    let code = code.to_lowercase();
    let has = |part: &str| code.contains(part);
    if has("propose") {
        RiskStatus::Proposed
    } else if has("reject") {
        RiskStatus::Rejected
    } else if has("manage") || has("impact") || has("close") {
        RiskStatus::Closed
    } else {
        RiskStatus::Open
    }
}

/// Groups records by the key in a field, or else by the key of the element that holds them.
fn grouped<'a>(
    records: &[OwnedRecord<'a>],
    field: &'static str,
) -> HashMap<&'a str, Vec<Record<'a>>> {
    let mut groups: HashMap<_, Vec<_>> = HashMap::new();
    for &(owner, record) in records {
        groups
            .entry(record.get(field).unwrap_or(owner))
            .or_default()
            .push(record);
    }
    groups
}

/// P6 XML keeps a risk's grades in records of their own, which refer to the levels of thresholds.
struct XmlGrades<'a> {
    thresholds: HashMap<&'a str, Threshold<'a>>,
    impacts_by_risk: HashMap<&'a str, Vec<Record<'a>>>,
    plans_by_risk: HashMap<&'a str, Vec<Record<'a>>>,
    actions_by_plan: HashMap<&'a str, Vec<Record<'a>>>,
    impacts_by_action: HashMap<&'a str, Vec<Record<'a>>>,
}

impl<'a> XmlGrades<'a> {
    /// Returns the grades of the action that finishes last, among the graded actions of a risk's active plan.
    fn impacts_after_response(&self, risk: &str) -> Option<&Vec<Record<'a>>> {
        let mut plans = self.plans_by_risk.get(risk)?.iter();
        let plan = plans.find(|plan| plan.is("IsActive"))?;
        let mut graded = Vec::new();
        for action in self.actions_by_plan.get(plan.get("ObjectId")?)? {
            if let Some(impacts) = action
                .get("ObjectId")
                .and_then(|key| self.impacts_by_action.get(key))
                && status_of(&action.text("Status")) != RiskStatus::Rejected
            {
                graded.push((action.date("FinishDate").ok().flatten(), impacts));
            }
        }
        Some(graded.into_iter().max_by_key(|&(finish, _)| finish)?.1)
    }

    /// Returns the key of the threshold that an impact refers to, the threshold, and the impact's grade.
    fn read(&self, impact: Record<'a>) -> Option<(&'a str, &Threshold<'a>, String)> {
        let (&key, threshold) = self
            .thresholds
            .get_key_value(impact.get("RiskThresholdObjectId")?)?;
        let grade = impact
            .get("RiskThresholdLevelObjectId")
            .and_then(|level| threshold.grade(level));
        let grade = grade.or(impact.get("RiskThresholdLevelCode").map(str::to_owned))?;
        Some((key, threshold, grade))
    }
}

impl<'a> P6Reader<'a> {
    pub(super) fn read_risks(&mut self) {
        let records = self.records;
        let xml = XmlGrades {
            thresholds: thresholds(records),
            impacts_by_risk: grouped(&records.risk_impacts, "RiskObjectId"),
            plans_by_risk: grouped(&records.response_plans, "RiskObjectId"),
            actions_by_plan: grouped(&records.response_actions, "RiskResponsePlanObjectId"),
            impacts_by_action: grouped(&records.response_impacts, "RiskResponseActionObjectId"),
        };
        let mut affected: HashMap<&str, Vec<Option<ActivityIndex>>> = HashMap::new();
        for &(_, record) in &records.risk_activities {
            let activity = look_up(
                &self.activities,
                record.get(("task_id", "ActivityObjectId")),
            );
            let key = record.get(("risk_id", "RiskObjectId")).unwrap_or_default();
            affected.entry(key).or_default().push(activity);
        }
        let mut used: HashMap<ProjectIndex, BTreeSet<&str>> = HashMap::new();
        for &(owner, record) in &records.risks {
            let owner = record.get("ProjectObjectId").unwrap_or(owner);
            let (Some(project), Some(key)) = (
                look_up(&self.projects, Some(owner)).flatten(),
                record.get(("risk_id", "ObjectId")),
            ) else {
                continue;
            };
            let mut risk = self.listed_risk(project, key, record);
            for activity in affected.remove(key).unwrap_or_default() {
                match activity {
                    Some(index) => risk.activities.push(index),
                    None => self.draft.warnings.add(
                        "risks name activities that are not in the file, and those are left out",
                        &risk.id,
                    ),
                }
            }
            let (used, after) = (
                used.entry(project).or_default(),
                xml.impacts_after_response(key),
            );
            for (impacts, grades) in [
                (xml.impacts_by_risk.get(key), &mut risk.grades),
                (after, &mut risk.mitigated_grades),
            ] {
                for &impact in impacts.into_iter().flatten() {
                    used.extend(self.read_grade(&xml, impact, &risk.id, grades));
                }
            }
            if after.is_some() {
                risk.mitigation_cost = self.response_cost(record, &risk.id);
            } else if xml.plans_by_risk.contains_key(key) {
                let cause =
                    "response plans that are not active or have no grades are not read, for risks";
                self.draft.warnings.add(cause, &risk.id);
            }
            self.draft.schedule.listed_risks.push(risk);
        }
        for project in self.draft.schedule.own_projects().collect::<Vec<_>>() {
            let keys = used.remove(&project).unwrap_or_default();
            self.read_bands(project, keys.into_iter().map(|key| &xml.thresholds[key]));
        }
    }

    /// Reads what a risk's own record holds. Only XER has the grades there.
    fn listed_risk(&self, project: ProjectIndex, key: &str, record: Record) -> ListedRisk {
        let kind = record.get(("risk_to_type", "Type")).unwrap_or_default();
        let status = record.get(("status_code", "Status")).unwrap_or_default();
        let grades = |[probability, time, cost]: [&'static str; 3]| ListedGrades {
            probability: record.text((probability, "")),
            time: record.text((time, "")),
            cost: record.text((cost, "")),
        };
        let mut id = record.text(("risk_code", "Id"));
        if id.is_empty() {
            id = key.to_owned();
        }
        let owner = match look_up(&self.resources, record.get(("rsrc_id", "ResourceObjectId"))) {
            Some(resource) => self.draft.schedule[resource].name.clone(),
            None => record.text("ResourceName"),
        };
        let mut category = record.text("RiskCategoryName");
        if let Some(key) = record.get(("risk_type_id", "RiskCategoryObjectId")) {
            for &(_, own) in &self.records.risk_categories {
                if own.get(("risk_type_id", "ObjectId")) == Some(key) {
                    category = own.text(("risk_type", "Name"));
                }
            }
        }
        ListedRisk {
            project,
            id,
            name: record.text(("risk_name", "Name")),
            activities: Vec::new(),
            is_opportunity: kind.to_lowercase().contains("opp"),
            status: status_of(status).name(),
            owner,
            category,
            grades: grades([
                "pre_rsp_prblty",
                "pre_rsp_schd_prblty",
                "pre_rsp_cost_prblty",
            ]),
            mitigated_grades: grades([
                "post_rsp_prblty",
                "post_rsp_schd_prblty",
                "post_rsp_cost_prblty",
            ]),
            mitigation_cost: 0.0,
        }
    }

    fn response_cost(&mut self, risk: Record, id: &str) -> f64 {
        match risk.amount("ResponseTotalCost") {
            Ok(cost) if (0.0..=MAX_VALUE).contains(&cost) => cost,
            _ => {
                let cause = "response costs that cannot be read are taken as zero, for risks";
                self.draft.warnings.add(cause, id);
                0.0
            }
        }
    }

    /// Puts one impact's grade in `grades`, and returns the key of its threshold.
    fn read_grade(
        &mut self,
        xml: &XmlGrades<'a>,
        impact: Record<'a>,
        risk_id: &str,
        grades: &mut ListedGrades,
    ) -> Option<&'a str> {
        // An impact that nobody has graded yet has no level.
        impact
            .get("RiskThresholdLevelObjectId")
            .or(impact.get("RiskThresholdLevelCode"))?;
        let Some((key, threshold, grade)) = xml.read(impact) else {
            let cause =
                "grades whose threshold or level is not in the file are not read, for risks";
            self.draft.warnings.add(cause, risk_id);
            return None;
        };
        match threshold.kind {
            Some(ThresholdKind::Probability) => grades.probability = grade,
            Some(ThresholdKind::Hours | ThresholdKind::ShareOfDuration) => grades.time = grade,
            Some(ThresholdKind::Money | ThresholdKind::ShareOfCost) => grades.cost = grade,
            None => {
                let cause = "grades of impacts other than time and cost are not read, for risks";
                self.draft.warnings.add(cause, risk_id);
                return None;
            }
        }
        Some(key)
    }

    /// Lists the bands of the thresholds that a project's risks use, if all of them can be read.
    fn read_bands<'t>(
        &mut self,
        project: ProjectIndex,
        used: impl Iterator<Item = &'t Threshold<'t>>,
    ) {
        let (mut bands, mut kinds) = (Vec::new(), Vec::new());
        for threshold in used {
            match threshold.bands() {
                Some(own) if !kinds.contains(&threshold.kind) => bands.extend(own),
                _ => {
                    let cause = "P6's risk thresholds are not offered as a scale, because one repeats a type or has ranges that are missing or out of order";
                    return self.draft.warnings.add(cause, &threshold.name);
                }
            }
            kinds.push(threshold.kind);
        }
        let listed = bands.into_iter().map(|band| (project, band));
        self.draft.schedule.listed_bands.extend(listed);
    }
}
