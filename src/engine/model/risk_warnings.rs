//! Warns of the risks in the register that cannot be simulated in full.

use super::delays::{VaryingNodes, milestone_node, named_rows};
use crate::Problem;
use crate::engine::Network;
use crate::risk::{Risk, Selection};

/// These lists name what cannot be simulated in full, with one list for each reason.
#[derive(Default)]
pub(super) struct NotSimulated {
    graded: Vec<String>,
    partly_graded: Vec<String>,
    pub general_impacts: Vec<String>,
    unquantified: Vec<String>,
    pub no_activities: Vec<String>,
    pub unknown_activities: Vec<String>,
    no_work_left: Vec<String>,
    pub fixed_durations: Vec<String>,
    pub no_remaining_cost: Vec<String>,
}

impl NotSimulated {
    /// Notes a risk that lacks numbers, and says whether it has enough of them to be simulated.
    pub fn has_numbers(&mut self, id: &str, risk: &Risk, mitigated: bool) -> bool {
        let list = match (risk.is_quantified(), risk.waits_for_scale(mitigated)) {
            (true, false) => return true,
            (true, true) => &mut self.partly_graded,
            (false, true) => &mut self.graded,
            (false, false) => &mut self.unquantified,
        };
        let mut grades = risk.grades.without_numbers(&risk.before);
        if mitigated {
            grades.extend(risk.mitigated_grades.without_numbers(&risk.mitigated));
        }
        if grades.is_empty() {
            list.push(id.to_owned());
        } else {
            list.push(format!("{id} ({})", grades.join(", ")));
        }
        risk.is_quantified()
    }

    /// Notes a risk with no open activity, unless it has only rules that match nothing. Such a rule
    /// has its own warning.
    pub fn note_no_work_left(&mut self, network: &Network, id: &str, risk: &Risk) {
        let is_empty_rule = |text: &String| {
            let selection = Selection::or_nothing(text, &network.schedule, &network.outline);
            matches!(selection, Selection::Rule { activities, .. } if activities.is_empty())
        };
        if !risk.activities.iter().all(is_empty_rule) {
            self.no_work_left.push(id.to_owned());
        }
    }

    /// Notes each activity that a risk names, that has work left, and that cannot take its delay.
    pub fn note_fixed_durations(
        &mut self,
        network: &Network,
        id: &str,
        risk: &Risk,
        varying_nodes: &VaryingNodes,
    ) {
        for row in named_rows(network, risk) {
            if network.graph.scheduled(row).is_some()
                && !varying_nodes.contains_key(&row)
                && milestone_node(network, risk, row).is_none()
            {
                self.fixed_durations
                    .push(format!("{} in {id}", network.schedule.id(row)));
            }
        }
    }

    /// Adds one warning for each reason that has any names.
    pub fn warn(self, warnings: &mut Vec<Problem>) {
        let graded = [
            (
                "risks that have grades and not numbers wait for a scale, and are not simulated",
                self.graded,
            ),
            (
                "some values of these risks are grades that wait for a scale, so only their numbers are simulated",
                self.partly_graded,
            ),
        ];
        for (cause, names) in graded {
            if !names.is_empty() {
                let remedy = "Give these grades their bands, in the register view or with 'schedrisk risk scale'";
                warnings.push(Problem::listing(cause, &names, 5).remedy(remedy));
            }
        }
        let reasons = [
            (
                "a general grade of impact is taken as both a delay and a cost",
                self.general_impacts,
            ),
            (
                "time impacts that name no activities wait for them, and delay nothing",
                self.no_activities,
            ),
            (
                "risks that do not have both a probability and an impact are not simulated",
                self.unquantified,
            ),
            (
                "risks name activities that are not in the project",
                self.unknown_activities,
            ),
            (
                "risks whose activities are all finished or removed are not simulated",
                self.no_work_left,
            ),
            (
                "time impacts are ignored where no duration can change (a milestone takes a delay only if the risk names it, and not in percent)",
                self.fixed_durations,
            ),
            (
                "cost impacts in percent add nothing where the work has no remaining cost",
                self.no_remaining_cost,
            ),
        ];
        for (cause, names) in reasons {
            if !names.is_empty() {
                warnings.push(Problem::listing(cause, &names, 5));
            }
        }
    }
}
