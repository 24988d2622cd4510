//! Counts the random networks that hold each feature, so that no test passes by covering nothing.

use std::collections::HashMap;

use super::comparison::Lane;
use super::oracle::register::{Delay, DrawnRisk, Mitigation};
use super::sketch::Sketch;
use crate::risk::{Apply, Impact, ImpactUnit, Occurs, Risk};
use crate::schedule::Constraint as C;
use crate::schedule::*;

/// A test must meet each of its features in at least this many networks.
const MIN_NETWORKS: usize = 3;

/// A feature's name, and a function that looks for the feature in a network.
pub type Feature = (&'static str, fn(&Sample) -> bool);

#[rustfmt::skip]
pub const MS_PROJECT: &[Feature] = &[
    ("start no earlier than", |s| s.has_constraint(|c| matches!(c, C::StartOnOrAfter(_)))),
    ("finish no earlier than", |s| s.has_constraint(|c| matches!(c, C::FinishOnOrAfter(_)))),
    ("start no later than", |s| s.has_constraint(|c| matches!(c, C::StartNoLaterThan(_)))),
    ("finish no later than", |s| s.has_constraint(|c| matches!(c, C::FinishNoLaterThan(_)))),
    ("must start on", |s| s.has_constraint(|c| matches!(c, C::MandatoryStart(_)))),
    ("must finish on", |s| s.has_constraint(|c| matches!(c, C::MandatoryFinish(_)))),
    ("as late as possible", |s| s.has_constraint(|c| matches!(c, C::AsLateAsPossible))),
    ("a deadline", |s| s.has_constraint(|c| matches!(c, C::Deadline(_)))),
    ("a constraint on a summary", |s| s.has_summary(|w| !w.constraints.is_empty())),
    ("a manual summary", |s| s.has_summary(|w| w.manual.is_some())),
    ("a link to a summary", |s| s.has_link(|l| is_summary(l.successor))),
    ("a link from a summary's start", |s| {
        s.has_link(|l| is_summary(l.predecessor) && l.kind == LinkKind::StartToStart)
    }),
    ("a link from a summary's finish", |s| {
        s.has_link(|l| is_summary(l.predecessor) && l.kind == LinkKind::FinishToStart)
    }),
    ("a link between summaries", |s| {
        s.has_link(|l| is_summary(l.predecessor) && is_summary(l.successor))
    }),
    ("an elapsed lag", |s| s.has_link(|l| matches!(l.lag, Lag::Elapsed(_)))),
    ("a percent lag", |s| s.has_link(|l| matches!(l.lag, Lag::Share { elapsed: false, .. }))),
    ("an elapsed percent lag", |s| s.has_link(|l| matches!(l.lag, Lag::Share { elapsed: true, .. }))),
    ("an elapsed duration", |s| s.has_activity(|a| a.elapsed)),
    ("a split", |s| s.has_activity(|a| a.split_gap.0 > 0)),
    ("a milestone", |s| s.has_activity(|a| a.kind == ActivityKind::Milestone)),
    ("a link between manual tasks", |s| s.has_link_between(is_manual, is_manual)),
    ("a link from an inactive task", |s| s.has_link_between(|a| a.mode == Mode::Inactive, |_| true)),
    ("a task before the project's start", |s| {
        let start = s.schedule().projects[0].start;
        s.has_result(|a, dates| !a.is_started() && dates.start < start)
    }),
];

#[rustfmt::skip]
pub const MS_PROJECT_PROGRESS: &[Feature] = &[
    ("a link from a completed task", |s| s.has_link_between(|a| a.is_complete(), |b| !b.is_started())),
    ("a resume date", |s| s.has_activity(|a| a.resume.is_some())),
    ("progress with no resume date", |s| s.has_activity(|a| in_progress(a) && a.resume.is_none())),
    ("a constraint on a started task", |s| s.has_activity(|a| in_progress(a) && !a.constraints.is_empty())),
    ("work out of sequence that can split", |s| s.has_work_out_of_sequence(OutOfSequence::RetainedLogic)),
    ("work out of sequence that cannot split", |s| s.has_work_out_of_sequence(OutOfSequence::ProgressOverride)),
];

#[rustfmt::skip]
pub const SPANNING: &[Feature] = &[
    ("a link to a level of effort", |s| s.has_link_between(|_| true, is_effort)),
    ("a link from a level of effort", |s| s.has_link_between(is_effort, |_| true)),
    ("a level of effort after completed work", |s| s.has_link_between(|a| a.is_complete(), is_effort)),
    ("a started level of effort", |s| s.has_activity(|a| is_effort(a) && a.is_started())),
    ("a level of effort whose labour stretches", |s| {
        s.has_varying_duration(|a| is_effort(a) && !a.assignments.is_empty())
    }),
    ("a level of effort on an inactive branch", |s| s.has_inactive(is_effort)),
    ("a WBS summary that stretches", |s| s.has_varying_duration(is_wbs_summary)),
    ("a WBS summary with a link", |s| s.has_link_between(is_wbs_summary, |_| true)),
];

#[rustfmt::skip]
pub const REGISTER: &[Feature] = &[
    ("a risk that happens", |s| s.has_drawn_risk(|_, risk| !risk.occurrences.is_empty())),
    ("a risk that does not happen", |s| s.has_drawn_risk(|_, risk| risk.occurrences.is_empty())),
    ("an absolute delay", |s| s.has_delay(|delay| delay.minutes > 0.0)),
    ("a percent delay", |s| s.has_delay(|delay| delay.factor > 1.0)),
    ("an absolute opportunity", |s| s.has_delay(|delay| delay.minutes < 0.0)),
    ("a percent opportunity", |s| s.has_delay(|delay| delay.factor < 1.0)),
    ("three risks on one activity", |s| s.has_delay(|delay| delay.risk_count >= 3)),
    ("both kinds of impact on one activity", |s| s.has_delay(|d| d.factor != 1.0 && d.minutes != 0.0)),
    ("an impact in hours", |s| s.has_risk(|r| is_in(r.before.time, ImpactUnit::Hours))),
    ("an impact in days", |s| s.has_risk(|r| is_in(r.before.time, ImpactUnit::Days))),
    ("an impact in weeks", |s| s.has_risk(|r| is_in(r.before.time, ImpactUnit::Weeks))),
    ("a cost in money", |s| s.has_risk(|r| is_in(r.before.cost, ImpactUnit::Money))),
    ("a cost in percent", |s| s.has_risk(|r| is_in(r.before.cost, ImpactUnit::Percent))),
    ("a cost to the whole project", |s| s.has_risk(|r| r.activities.is_empty())),
    ("a cost below the project", |s| s.has_drawn_risk(|_, risk| risk.element != s.sketch.outline.root())),
    ("a correlated risk", |s| s.has_risk(|r| r.correlations.is_some())),
    ("a risk on finished work", |s| s.lanes[0].risks.len() < s.sketch.model.risks.len()),
    ("a mitigated probability", |s| s.has_mitigation(|r| r.mitigated.probability.is_some())),
    ("a mitigated delay", |s| s.has_mitigation(|r| r.mitigated.time.is_some())),
    ("a mitigated cost", |s| s.has_mitigation(|r| r.mitigated.cost.is_some())),
    ("a price for mitigation", |s| s.has_mitigation(|r| r.mitigation_cost > 0.0)),
];

#[rustfmt::skip]
pub const STRIKES: &[Feature] = &[
    ("a delay that is spread", |s| s.has_drawn_risk(|_, risk| risk.strike.apply == Apply::Spread && risk.activities.len() > 1)),
    ("two parallel risks on one activity", |s| s.has_delay(|delay| delay.parallel.len() >= 2)),
    ("separate occurrences", |s| s.has_drawn_risk(|_, risk| risk.occurrences.len() > 1 && risk.strike.occurs == Occurs::Separately)),
    ("repeated occurrences", |s| s.has_drawn_risk(|_, risk| risk.occurrences.len() > 1 && risk.strike.occurs == Occurs::Together)),
    ("a cost with its own size", |s| s.has_risk(|r| r.strike.time_cost_correlation.is_some() && r.before.cost.is_some())),
];

#[rustfmt::skip]
pub const ONCE_AND_MILESTONES: &[Feature] = &[
    ("a delay that skips earlier activities", |s| s.has_drawn_risk(|_, risk| risk.strike.apply == Apply::Once && risk.delayed.len() + 2 < risk.activities.len())),
    ("a delay on two last activities", |s| s.has_drawn_risk(|_, risk| risk.strike.apply == Apply::Once && risk.delayed.len() > 1)),
    ("a late milestone", |s| s.in_some_lane(|lane, index| lane.draws.milestone_delays[index] > 0)),
];

pub const REGISTER_WITH_BRANCHES: &[Feature] = &[("a risk on an inactive branch", |s| {
    s.has_drawn_risk(|lane, risk| {
        !risk.occurrences.is_empty() && risk.is_on_inactive_branch(&lane.activities)
    })
})];

#[derive(Default)]
pub struct Census {
    networks_by_feature: HashMap<&'static str, usize>,
}

impl Census {
    pub fn add(&mut self, sketch: &Sketch, lanes: &[Lane]) {
        let sample = Sample { sketch, lanes };
        for features in [
            MS_PROJECT,
            MS_PROJECT_PROGRESS,
            SPANNING,
            REGISTER,
            REGISTER_WITH_BRANCHES,
            STRIKES,
            ONCE_AND_MILESTONES,
        ] {
            for (name, is_in) in features {
                let count = self.networks_by_feature.entry(name).or_default();
                if *count < MIN_NETWORKS && is_in(&sample) {
                    *count += 1;
                }
            }
        }
    }

    #[track_caller]
    pub fn assert_has(&self, features: &[Feature]) {
        for (name, _) in features {
            let count = self.networks_by_feature[name];
            assert!(count >= MIN_NETWORKS, "only {count} networks have {name}");
        }
    }
}

fn is_summary(row: Row) -> bool {
    matches!(row, Row::Wbs(_))
}

fn is_manual(activity: &Activity) -> bool {
    matches!(activity.mode, Mode::Manual { .. })
}

fn in_progress(activity: &Activity) -> bool {
    activity.is_started() && !activity.is_complete()
}

fn is_effort(activity: &Activity) -> bool {
    activity.kind == ActivityKind::LevelOfEffort
}

fn is_wbs_summary(activity: &Activity) -> bool {
    activity.kind == ActivityKind::WbsSummary
}

fn is_in(impact: Option<Impact>, unit: ImpactUnit) -> bool {
    impact.is_some_and(|impact| impact.unit == unit)
}

type ActivityTest = fn(&Activity) -> bool;

/// One network, with the iterations that were compared on it.
pub struct Sample<'a> {
    sketch: &'a Sketch,
    lanes: &'a [Lane],
}

impl Sample<'_> {
    fn schedule(&self) -> &Schedule {
        &self.sketch.schedule
    }

    fn has_activity(&self, test: impl Fn(&Activity) -> bool) -> bool {
        self.schedule().activities.iter().any(test)
    }

    fn has_constraint(&self, test: fn(&Constraint) -> bool) -> bool {
        self.has_activity(|a| !a.is_started() && a.constraints.iter().any(test))
    }

    fn has_summary(&self, test: fn(&WbsElement) -> bool) -> bool {
        self.schedule().wbs.iter().any(test)
    }

    fn has_link(&self, test: impl Fn(&Link) -> bool) -> bool {
        self.schedule().links.iter().any(test)
    }

    fn has_link_between(&self, predecessor: ActivityTest, successor: ActivityTest) -> bool {
        let passes = |row: Row, test: ActivityTest| {
            (row.activity()).is_some_and(|index| test(&self.schedule()[index]))
        };
        self.has_link(|l| passes(l.predecessor, predecessor) && passes(l.successor, successor))
    }

    fn has_work_out_of_sequence(&self, rule: OutOfSequence) -> bool {
        self.schedule().projects[0].options.out_of_sequence == rule
            && self.has_link_between(|a| !a.is_started(), in_progress)
    }

    /// Returns true if `test` holds for some lane and the index of some activity.
    fn in_some_lane(&self, test: impl Fn(&Lane, usize) -> bool) -> bool {
        let count = self.schedule().activities.len();
        (self.lanes.iter()).any(|lane| (0..count).any(|index| test(lane, index)))
    }

    /// Returns true if `test` holds for some activity and its early dates in some lane.
    fn has_result(&self, test: impl Fn(&Activity, Span) -> bool) -> bool {
        self.in_some_lane(|lane, index| {
            let activity = &self.schedule().activities[index];
            (lane.activities[index].as_ref()).is_some_and(|a| test(activity, a.figures.early))
        })
    }

    fn has_inactive(&self, test: ActivityTest) -> bool {
        self.in_some_lane(|lane, index| {
            test(&self.schedule().activities[index]) && lane.activities[index].is_none()
        })
    }

    fn has_varying_duration(&self, test: ActivityTest) -> bool {
        self.in_some_lane(|lane, index| {
            let duration = |lane: &Lane| Some(lane.activities[index].as_ref()?.figures.duration);
            test(&self.schedule().activities[index]) && duration(lane) != duration(&self.lanes[0])
        })
    }

    fn has_risk(&self, test: fn(&Risk) -> bool) -> bool {
        self.sketch.model.risks.values().any(test)
    }

    fn has_mitigation(&self, test: fn(&Risk) -> bool) -> bool {
        self.sketch.mitigation == Mitigation::On && self.has_risk(test)
    }

    fn has_drawn_risk(&self, test: impl Fn(&Lane, &DrawnRisk) -> bool) -> bool {
        (self.lanes.iter()).any(|lane| lane.risks.iter().any(|risk| test(lane, risk)))
    }

    fn has_delay(&self, test: fn(&Delay) -> bool) -> bool {
        self.in_some_lane(|lane, index| {
            !lane.risks.is_empty() && test(&Delay::new(self.schedule(), &lane.risks, index))
        })
    }
}
