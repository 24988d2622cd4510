//! Finds the things in a schedule that keep risk from showing in its results.

use crate::Problem;
use crate::engine::Network;
use crate::schedule::{
    ActivityEnd, ActivityIndex, ActivityKind, Constraint, Logic, Mode, Row, Schedule,
};

/// Returns true for level of effort and a WBS summary activity, which follow other work and drive none.
pub(super) fn only_spans(schedule: &Schedule, row: Row) -> bool {
    row.activity().is_some_and(|index| {
        matches!(
            schedule[index].kind,
            ActivityKind::LevelOfEffort | ActivityKind::WbsSummary
        )
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    HardConstraint,
    Manual,
    ExpectedFinish,
    OpenEnd,
}

impl Hazard {
    pub const ALL: [Self; 4] = [
        Self::HardConstraint,
        Self::Manual,
        Self::ExpectedFinish,
        Self::OpenEnd,
    ];

    /// Returns the message for one activity.
    pub fn message(self) -> &'static str {
        match self {
            Self::HardConstraint => "A hard constraint overrides its links, so delay stops here",
            Self::Manual => "It is manually scheduled, so it neither varies nor passes delay on",
            Self::ExpectedFinish => {
                "Its expected finish sets its planned duration, but does not hold in the simulation"
            }
            Self::OpenEnd => "Nothing follows its finish, so its delay reaches no other work",
        }
    }

    /// Returns the words that introduce a list of activities.
    fn heading(self) -> &'static str {
        match self {
            Self::HardConstraint => "hard constraints stop delay from passing through",
            Self::Manual => "manually scheduled tasks neither vary nor pass delay on",
            Self::ExpectedFinish => "expected finishes are not applied to drawn durations",
            Self::OpenEnd => "open ends pass their delay to no other work",
        }
    }

    /// Names the activities that have this hazard, if any do.
    pub fn warning(self, network: &Network, logic: &Logic) -> Option<Problem> {
        let affected = network
            .outline
            .activities()
            .filter(|&index| self.affects(network, logic, index));
        let ids: Vec<&str> = affected
            .map(|index| network.schedule[index].id.as_str())
            .collect();
        (!ids.is_empty()).then(|| Problem::listing(self.heading(), &ids, 5))
    }

    pub fn affects(self, network: &Network, logic: &Logic, index: ActivityIndex) -> bool {
        let (schedule, row) = (&*network.schedule, Row::Activity(index));
        let (activity, planned) = (&schedule[index], &network.planned[row]);
        if only_spans(schedule, row) || !planned.has_work_left() {
            return false;
        }
        match self {
            Self::Manual => matches!(activity.mode, Mode::Manual { .. }),
            Self::ExpectedFinish => {
                activity.expected_finish.is_some()
                    && schedule[activity.project].options.use_expected_finish
            }
            Self::HardConstraint => {
                activity
                    .constraints
                    .iter()
                    .any(|constraint| match constraint {
                        Constraint::MandatoryStart(_) | Constraint::StartNoLaterThan(_) => {
                            !activity.is_started()
                        }
                        Constraint::MandatoryFinish(_) | Constraint::FinishNoLaterThan(_) => true,
                        _ => false,
                    })
            }
            Self::OpenEnd => {
                let carries_delay = |link: &crate::schedule::Link| {
                    !only_spans(schedule, link.successor)
                        && (activity.kind.is_milestone()
                            || link.kind.ends().0 == ActivityEnd::Finish)
                };
                // The activity that ends the project needs no successor.
                let ends_project = planned.early.map(|own| own.finish)
                    == network.project().early.map(|all| all.finish);
                !ends_project
                    && !logic
                        .inherited_links_out_of(schedule, row)
                        .any(carries_delay)
            }
        }
    }
}
