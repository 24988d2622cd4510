//! Takes the risks of a schedule's own register into the model.

use super::{Grades, Risk, RiskModel, RiskStatus, RiskType};
use crate::schedule::{ListedGrades, ListedRisk, ProjectIndex, Schedule};

fn grades_of(listed: &ListedGrades) -> Grades {
    Grades {
        probability: listed.probability.clone(),
        time: listed.time.clone(),
        cost: listed.cost.clone(),
        impact: String::new(),
    }
}

impl Risk {
    fn from_listed(listed: &ListedRisk, schedule: &Schedule) -> Self {
        let mut risk = Self {
            name: listed.name.clone(),
            status: RiskStatus::named(listed.status).unwrap_or_default(),
            owner: listed.owner.clone(),
            category: listed.category.clone(),
            mitigation_cost: listed.mitigation_cost,
            grades: grades_of(&listed.grades),
            mitigated_grades: grades_of(&listed.mitigated_grades),
            ..Self::counted_once()
        };
        for &index in &listed.activities {
            risk.activities.push(schedule[index].id.clone());
        }
        if listed.is_opportunity {
            risk.kind = RiskType::Opportunity;
        }
        risk
    }
}

impl RiskModel {
    /// Returns the risks in the schedule's own register that this model lacks.
    pub fn offered_risks<'a>(
        &self,
        schedule: &'a Schedule,
        project: ProjectIndex,
    ) -> Vec<(&'a String, Risk)> {
        let mut offered = Vec::new();
        for listed in &schedule.listed_risks {
            if listed.project == project && !self.risks.contains_key(&listed.id) {
                offered.push((&listed.id, Risk::from_listed(listed, schedule)));
            }
        }
        offered
    }

    /// Adds each offered risk that the scale gives a probability and an impact, and returns their ids.
    pub fn add_offered_risks(&mut self, schedule: &Schedule, project: ProjectIndex) -> Vec<String> {
        let mut added = Vec::new();
        for (id, risk) in self.offered_risks(schedule, project) {
            if risk.status.can_happen() && risk.on_scale(&self.scale).is_quantified() {
                self.risks.insert(id.clone(), risk);
                added.push(id.clone());
            }
        }
        added
    }
}
