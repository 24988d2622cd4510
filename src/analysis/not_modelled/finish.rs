//! Finds what keeps the finish from varying: fixed dates, work with no uncertainty, and other projects.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use super::{Affects, MAX_NAMES, MIN_ITERATIONS, NotModelled, SMALL_SHARE, small_share};
use crate::Problem;
use crate::analysis::Forecast;
use crate::analysis::hazards::only_spans;
use crate::engine::{Quantity, UncertaintyKind};
use crate::schedule::{
    ActivityEnd, ActivityIndex, Constraint, Instant, Logic, Mode, ProjectIndex, Row, Schedule,
};
use crate::text::{clipped, listed};

/// A date that overrides links is reported when its activity is critical in the plan, or in this
/// percentage of the iterations.
const OFTEN_CRITICAL: f64 = 10.0;
/// A not-before date is reported when it drives the finish in this percentage of the iterations.
const USUALLY: f64 = 50.0;
/// A label has this many columns for an id.
const ID_COLUMNS: usize = 12;

/// A pin is a kind of date that keeps delay from reaching the finish.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pin {
    HardConstraint,
    NotBefore,
    Manual,
}

impl Pin {
    fn problem(self, ids: &str) -> Problem {
        let (cause, remedy) = match self {
            Self::HardConstraint => (
                format!("a hard constraint on {ids}, so delay does not pass through it"),
                "Remove the constraint to see the risk",
            ),
            Self::NotBefore => (
                format!("a not-before date on {ids}, which hides the risk of the work before it"),
                "The date is taken as certain",
            ),
            Self::Manual => (
                format!("the manual dates of {ids}, which do not vary or pass delay on"),
                "Schedule the work automatically to see the risk",
            ),
        };
        Problem::new(format!("the finish is pinned by {cause}")).remedy(remedy)
    }
}

impl NotModelled {
    pub(super) fn check_finish(&mut self, forecast: &Forecast) {
        let is_certain = !forecast.outcome.model.has_uncertain_dates();
        let is_constant = forecast.iterations() >= MIN_ITERATIONS
            && (forecast.constant(forecast.root(), Quantity::EarlyFinish)).is_some()
            && forecast.chance_of_plan(forecast.root(), Quantity::EarlyFinish) == Some(100.0);
        if is_certain || is_constant {
            self.fixed.push(Quantity::EarlyFinish);
        }
        if is_certain {
            let mut problem = Problem::new("schedule risk was not modelled: no duration can vary");
            let mut activities = forecast.network().outline.activities();
            if activities.any(|index| forecast.schedule()[index].can_vary()) {
                problem = problem.remedy("Add duration estimates, or risks");
            }
            self.add(Affects::Finish, "risk not modelled", problem);
        }
        let pins = find_pins(forecast);
        for (pin, ids) in &pins {
            let problem = pin.problem(&listed(ids, MAX_NAMES));
            let label = format!("pinned by {}", clipped(ids[0], ID_COLUMNS));
            self.add(
                Affects::Finish,
                label,
                problem.with_whole_list(ids, MAX_NAMES),
            );
        }
        if !is_certain && pins.is_empty() {
            self.check_driving_work(forecast);
        }
        self.check_other_projects(forecast);
    }

    /// Reports a finish that is driven mostly, or wholly, by work with no uncertainty.
    fn check_driving_work(&mut self, forecast: &Forecast) {
        let (schedule, model) = (forecast.schedule(), &forecast.outcome.model);
        let (mut total, mut varying, mut certain) = (0.0, 0.0, Vec::new());
        for index in forecast.network().outline.activities() {
            let row = Row::Activity(index);
            let Some(counts) = forecast.counts(row) else {
                continue;
            };
            if counts.critical == 0 || only_spans(schedule, row) {
                continue;
            }
            let days = counts.duration.mean() / f64::from(schedule.minutes_per_day(row));
            let weight = counts.critical as f64 * days;
            total += weight;
            if counts.duration.variance() > 0.0 || counts.active < forecast.iterations() as u64 {
                varying += weight;
            } else {
                certain.push((weight, schedule.id(row)));
            }
        }
        certain.sort_by(|a, b| b.0.total_cmp(&a.0));
        let ids: Vec<&str> = certain.iter().map(|&(_, id)| id).collect();
        let mut cause = "the work that drives the finish".to_owned();
        let label;
        if !self.has_chance(Quantity::EarlyFinish) {
            cause = format!("schedule risk was not modelled: {cause} did not vary");
            label = "risk not modelled".to_owned();
        } else if 100.0 * varying < SMALL_SHARE * total
            && forecast.iterations() >= MIN_ITERATIONS
            && !model.has(UncertaintyKind::Weather)
        {
            let share = small_share(100.0 * varying / total);
            cause = format!("{share} of {cause} can vary");
            label = format!("{share} varies");
        } else {
            return;
        }
        let mut problem = Problem::new(cause);
        if !ids.is_empty() {
            let remedy = format!("This work is taken as certain: {}", listed(&ids, MAX_NAMES));
            problem = problem.remedy(remedy).with_whole_list(&ids, MAX_NAMES);
        }
        self.add(Affects::Finish, label, problem);
    }

    /// Names the activities that wait for unfinished work in a project that is not simulated with them.
    fn check_other_projects(&mut self, forecast: &Forecast) {
        let (network, schedule) = (forecast.network(), forecast.schedule());
        let is_simulated = |project| schedule.is_part_of(project, network.outline.project);
        let (mut ignoring, mut certain) = (Waiting::default(), Waiting::default());
        let mut add = |row: Row, other: Option<ProjectIndex>| {
            let options = schedule[schedule.project_of(row)].options;
            let waiting = if options.ignore_other_projects {
                &mut ignoring
            } else {
                &mut certain
            };
            waiting.rows.insert(row);
            waiting.projects.extend(other);
        };
        for link in &schedule.links {
            let Some(index) = link.predecessor.activity() else {
                continue;
            };
            let (predecessor, project) = (&schedule[index], schedule.project_of(link.successor));
            let is_other = predecessor.project != project
                && (!is_simulated(predecessor.project)
                    || schedule[project].options.ignore_other_projects);
            if !is_other && !matches!(predecessor.mode, Mode::External { .. }) {
                continue;
            }
            let has_happened = match link.kind.ends().0 {
                ActivityEnd::Start => predecessor.is_started(),
                ActivityEnd::Finish => predecessor.is_complete(),
            };
            if !has_happened
                && is_simulated(project)
                && network.planned[link.successor].has_work_left()
                && !only_spans(schedule, link.successor)
            {
                add(link.successor, is_other.then_some(predecessor.project));
            }
        }
        for index in network.outline.activities() {
            let (activity, project) = (&schedule[index], &schedule[schedule[index].project]);
            let earliest = project.data_date_or_start().max(project.start);
            if !activity.is_started() && activity.external_early_start > Some(earliest) {
                add(Row::Activity(index), None);
            }
        }
        let is_in_file = |&project: &ProjectIndex| !schedule[project].external;
        let remedy = if certain.projects.iter().any(is_in_file) {
            "Simulate the projects together with --all-projects"
        } else {
            "Use --all-projects on a file or database that holds all the projects in full"
        };
        let ignored = ignoring.problem(schedule, "which the schedule's options ignore");
        let fixed = certain.problem(schedule, "whose dates are taken as certain");
        for problem in ignored
            .into_iter()
            .chain(fixed.map(|own| own.remedy(remedy)))
        {
            self.add(Affects::Finish, "other project", problem);
        }
    }
}

/// These rows wait for work in these other projects.
#[derive(Default)]
struct Waiting {
    rows: BTreeSet<Row>,
    projects: BTreeSet<ProjectIndex>,
}

impl Waiting {
    fn problem(&self, schedule: &Schedule, treatment: &str) -> Option<Problem> {
        if self.rows.is_empty() {
            return None;
        }
        let ids: Vec<&str> = self.rows.iter().map(|&row| schedule.id(row)).collect();
        let mut source = "another project".to_owned();
        let mut others: Vec<&str> = (self.projects.iter())
            .map(|&own| &*schedule[own].id)
            .collect();
        if !others.is_empty() {
            others.sort_unstable();
            source += &format!(" ({})", listed(&others, MAX_NAMES));
        }
        let cause = format!("work depends on {source}, {treatment}");
        Some(Problem::listing(&cause, &ids, MAX_NAMES))
    }
}

fn data_date(forecast: &Forecast) -> Instant {
    let project = &forecast.schedule()[forecast.network().outline.project];
    project.data_date_or_start().max(project.start)
}

/// Returns the ids of the activities that pin the finish, by the kind of pin.
fn find_pins(forecast: &Forecast) -> BTreeMap<Pin, Vec<&str>> {
    let (network, schedule) = (forecast.network(), forecast.schedule());
    // Few schedules have a pin, so the links are indexed only when one is suspected.
    let logic = OnceCell::new();
    let mut pins: BTreeMap<Pin, Vec<&str>> = BTreeMap::new();
    for index in network.outline.activities() {
        let row = Row::Activity(index);
        let is_critical =
            network.planned[row].critical || forecast.percent_critical(row) >= Some(OFTEN_CRITICAL);
        if is_critical
            && network.planned[row].has_work_left()
            && !only_spans(schedule, row)
            && let Some(pin) = pin_of(forecast, &logic, index)
        {
            pins.entry(pin).or_default().push(schedule.id(row));
        }
    }
    pins
}

fn pin_of(forecast: &Forecast, logic: &OnceCell<Logic>, index: ActivityIndex) -> Option<Pin> {
    let (schedule, row) = (forecast.schedule(), Row::Activity(index));
    let activity = &schedule[index];
    if matches!(activity.mode, Mode::Manual { .. }) {
        return Some(Pin::Manual);
    }
    let planned = forecast.network().planned[row].early?;
    let constraints = schedule
        .lineage(row)
        .flat_map(|row| schedule.constraints(row));
    let not_started = !activity.is_started();
    let mut pin = None;
    for &constraint in constraints {
        let is_hard = match constraint {
            Constraint::MandatoryStart(_) => {
                not_started && !open_predecessors(forecast, logic, row).is_empty()
            }
            Constraint::MandatoryFinish(_) => true,
            Constraint::StartNoLaterThan(date) => {
                not_started && could_reach(forecast, planned.start, date)
            }
            Constraint::FinishNoLaterThan(date) => could_reach(forecast, planned.finish, date),
            _ => false,
        };
        let is_held = match constraint {
            Constraint::StartOnOrAfter(date)
            | Constraint::StartOn(date)
            | Constraint::MandatoryStart(date) => {
                not_started && date_drives_finish(forecast, logic, row, planned.start, date)
            }
            Constraint::FinishOnOrAfter(date) | Constraint::FinishOn(date) => {
                date_drives_finish(forecast, logic, row, planned.finish, date)
            }
            _ => false,
        };
        if is_hard {
            return Some(Pin::HardConstraint);
        }
        if is_held {
            pin = Some(Pin::NotBefore);
        }
    }
    pin
}

/// Returns true if a planned date would reach `limit` with the longest delay that the project had.
fn could_reach(forecast: &Forecast, planned: Instant, limit: Instant) -> bool {
    let (root, time) = (forecast.root(), forecast.own_time(forecast.root()));
    let latest = forecast.percentile(root, Quantity::EarlyFinish, 100.0);
    let plan = forecast.network().project().date(Quantity::EarlyFinish);
    (plan.zip(latest.and_then(|latest| latest.instant())))
        .is_some_and(|(plan, latest)| time.between(planned, limit) <= time.between(plan, latest))
}

/// Returns true if a not-before date usually drives the finish, and so hides other work's risk.
/// A date that only says when the project begins hides nothing.
fn date_drives_finish(
    forecast: &Forecast,
    logic: &OnceCell<Logic>,
    row: Row,
    planned: Instant,
    date: Instant,
) -> bool {
    let (network, now) = (forecast.network(), data_date(forecast));
    let critical = |row: Row| forecast.percent_critical(row).unwrap_or_default();
    if date <= now || critical(row) < USUALLY || network.time_of(row).between(date, planned).0 > 0 {
        return false;
    }
    let predecessors = open_predecessors(forecast, logic, row);
    if predecessors.is_empty() {
        let finish = network.project().date(Quantity::EarlyFinish);
        let is_late = finish.is_some_and(|finish| date.0 - now.0 >= finish.0 - date.0);
        let has_earlier_work = || {
            network.outline.activities().any(|index| {
                let planned = &network.planned[Row::Activity(index)];
                planned.has_work_left()
                    && planned.duration.0 > 0
                    && planned.early.is_some_and(|early| early.start < date)
            })
        };
        return is_late && has_earlier_work();
    }
    // The date drives in at least the iterations where the activity is critical and no predecessor is.
    let mut by_links = 0.0;
    for predecessor in predecessors {
        by_links += match predecessor {
            Row::Activity(_) => critical(predecessor),
            Row::Wbs(element) => (network.outline.below(element).map(critical)).fold(0.0, f64::max),
        };
    }
    critical(row) - by_links >= USUALLY
}

/// Returns the unfinished rows that have a link to `row`, or to a summary above it.
fn open_predecessors(forecast: &Forecast, logic: &OnceCell<Logic>, row: Row) -> BTreeSet<Row> {
    let (network, schedule) = (forecast.network(), forecast.schedule());
    let logic = logic.get_or_init(|| Logic::new(schedule));
    let mut predecessors = BTreeSet::new();
    for link in logic.inherited_links_into(schedule, row) {
        if network.planned[link.predecessor].has_work_left() {
            predecessors.insert(link.predecessor);
        }
    }
    predecessors
}
