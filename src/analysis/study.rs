//! This module has a project, the analyst's assumptions about it, and the latest results: what every
//! view reads.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::not_modelled::listed_risks_warning;
use super::resources::ResourcesInUse;
use super::{DateComparison, Forecast, Hazard, NotModelled, ScenarioInForce, Series, TrackRecord};
use crate::Problem;
use crate::engine::{Network, Targets};
use crate::risk::{
    Assumptions, DEFAULT_TEMPLATE, Estimate, Mitigations, Risk, RiskModel, Templates, Weather,
};
use crate::schedule::{
    ActivityIndex, CalendarIndex, Instant, Logic, Outline, ProjectIndex, Row, Schedule,
};
use crate::text::{counted, grouped};

/// A study is cheap to clone, because its parts are shared.
#[derive(Clone, Debug)]
pub struct Study {
    pub network: Arc<Network>,
    pub logic: Arc<Logic>,
    pub agreement: Arc<DateComparison>,
    /// There is one warning for each kind of [`Hazard`] that the project has.
    hazard_warnings: Arc<[Problem]>,
    pub resources: Arc<ResourcesInUse>,
    pub assumptions: Arc<Assumptions>,
    /// The forecast may come from earlier assumptions; see [`Self::is_stale`].
    pub forecast: Option<Arc<Forecast>>,
    /// The forecast was run at this time.
    pub simulated_at: Option<Instant>,
    /// These warnings come from reading the schedule and the risk data.
    pub import_warnings: Arc<[Problem]>,
    /// The study of a scenario keeps the study of the file's plan, without its forecast.
    scenario: Option<(Arc<ScenarioInForce>, Arc<Study>)>,
    /// The series ends with the file's plan, which the track record forecasts.
    updates: Option<(Arc<Series>, Arc<TrackRecord>)>,
    /// The user chose these mitigations. A scenario may add others.
    chosen_mitigations: Mitigations,
    /// The title bar asks for this list at every key, so it is kept with the forecast that it is about.
    not_modelled: Arc<Mutex<(Weak<Forecast>, Arc<NotModelled>)>>,
}

impl Study {
    /// Schedules `project`, with no assumptions but the default template. Fails on a loop.
    pub fn new(
        schedule: &Arc<Schedule>,
        project: ProjectIndex,
        templates: &Templates,
    ) -> Result<Self, Problem> {
        let network = Network::new(schedule, project)?;
        let assumptions =
            Assumptions::new(schedule, &network.outline, RiskModel::default(), templates);
        Ok(Self::of_network(network, Arc::new(assumptions)))
    }

    fn of_network(network: Network, assumptions: Arc<Assumptions>) -> Self {
        let schedule = &Arc::clone(&network.schedule);
        let logic = Logic::new(schedule);
        Self {
            agreement: Arc::new(DateComparison::new(&network, &logic)),
            hazard_warnings: Hazard::ALL
                .iter()
                .filter_map(|hazard| hazard.warning(&network, &logic))
                .collect(),
            resources: Arc::new(ResourcesInUse::new(schedule, &network.outline)),
            network: Arc::new(network),
            logic: Arc::new(logic),
            assumptions,
            scenario: None,
            updates: None,
            chosen_mitigations: Mitigations::Off,
            forecast: None,
            simulated_at: None,
            import_warnings: Arc::default(),
            not_modelled: Arc::default(),
        }
    }

    /// Returns the study of a schedule that a scenario derived from this study's. The assumptions,
    /// and so the required dates, stay those of the file's plan. Fails on a loop.
    pub fn with_derived_schedule(
        &self,
        schedule: &Arc<Schedule>,
        in_force: ScenarioInForce,
    ) -> Result<Self, Problem> {
        let network = Network::new(schedule, self.outline().project)?;
        let mut study = Self::of_network(network, Arc::clone(&self.assumptions));
        let plan = Self {
            forecast: None,
            simulated_at: None,
            ..self.clone()
        };
        study.import_warnings = Arc::clone(&self.import_warnings);
        study.updates.clone_from(&self.updates);
        study.scenario = Some((Arc::new(in_force), Arc::new(plan)));
        study.mitigate(self.chosen_mitigations.clone());
        Ok(study)
    }

    /// Returns a study with the file's own schedule and dates. Unlike [`Self::file_plan`] it copies
    /// nothing, but its risk model may be out of date.
    pub fn file_schedule(&self) -> &Self {
        self.scenario.as_ref().map_or(self, |(_, plan)| plan)
    }

    /// Returns the study of the file's own plan, with the present model and the user's own choice of
    /// mitigations. It has no forecast unless this is that study.
    pub fn file_plan(&self) -> Self {
        let Some((_, plan)) = &self.scenario else {
            return self.clone();
        };
        let mut study = Self::clone(plan);
        study.assumptions = Arc::clone(&self.assumptions);
        study.updates.clone_from(&self.updates);
        study.import_warnings = Arc::clone(&self.import_warnings);
        study.mitigate(self.chosen_mitigations.clone());
        study
    }

    /// Gives the study its updates, and fits their track record. The last update must be the file's plan.
    pub fn set_series(&mut self, series: Arc<Series>) {
        if let Some(last) = series.updates().len().checked_sub(1) {
            let track_record = Arc::new(TrackRecord::new(&series, last));
            self.updates = Some((series, track_record));
        }
    }

    /// Returns the project's updates, if the user has named them. The last one is the file's plan.
    pub fn series(&self) -> Option<&Arc<Series>> {
        Some(&self.updates.as_ref()?.0)
    }

    /// Returns the forecast from the track record. A scenario has none, because it is another plan.
    pub fn track_record(&self) -> Option<&TrackRecord> {
        if self.scenario.is_some() {
            return None;
        }
        Some(&self.updates.as_ref()?.1)
    }

    pub fn scenario_in_force(&self) -> Option<&ScenarioInForce> {
        Some(&self.scenario.as_ref()?.0)
    }

    /// Says what the scenario in force changes, as a clause such as `changes 3 activities`.
    pub fn scenario_in_words(&self) -> Option<String> {
        let changed = self.schedule().derivation.as_ref()?.changed.len();
        Some(self.scenario_in_force()?.in_words(changed))
    }

    /// Returns a notice that the results are those of a scenario, if one is in force.
    pub fn scenario_notice(&self) -> Option<Problem> {
        let (name, words) = (self.schedule().scenario()?, self.scenario_in_words()?);
        let cause = format!("these are the results of scenario '{name}', which {words}");
        Some(Problem::new(cause))
    }

    fn scenario_warnings(&self) -> Vec<Problem> {
        let mut warnings = Vec::new();
        if let Some(in_force) = self.scenario_in_force() {
            warnings.extend_from_slice(&in_force.warnings);
            if self.updates.is_some() {
                let cause = "a scenario has no forecast from the track record, which is about the file's own plan";
                warnings.push(Problem::new(cause).remedy("Leave the scenario to see it"));
            }
        }
        warnings
    }

    pub fn schedule(&self) -> &Schedule {
        &self.network.schedule
    }

    pub fn outline(&self) -> &Outline {
        &self.network.outline
    }

    pub fn root(&self) -> Row {
        self.outline().root()
    }

    pub fn model(&self) -> &RiskModel {
        &self.assumptions.model
    }

    pub fn set_model(&mut self, model: RiskModel, templates: &Templates) {
        let mut assumptions = Assumptions::new(
            self.schedule().file_plan(),
            self.outline(),
            model,
            templates,
        );
        assumptions.mitigations = self.assumptions.mitigations.clone();
        self.assumptions = Arc::new(assumptions);
    }

    /// Chooses the risks whose mitigated values are in force.
    pub fn mitigate(&mut self, mitigations: Mitigations) {
        let mut assumptions = Assumptions::clone(&self.assumptions);
        assumptions.mitigations = match self.scenario_in_force() {
            Some(in_force) => in_force.mitigations_with(&mitigations),
            None => mitigations.clone(),
        };
        self.chosen_mitigations = mitigations;
        self.assumptions = Arc::new(assumptions);
    }

    /// Returns the risks in the schedule's own register that the model lacks, ready to be quantified.
    pub fn offered_risks(&self) -> impl Iterator<Item = (&String, Risk)> {
        let project = self.outline().project;
        (self.model().offered_risks(self.schedule(), project)).into_iter()
    }

    /// Returns the percentage of a calendar's working time that `weather` takes in a year.
    pub fn yearly_loss(&self, calendar: CalendarIndex, weather: &Weather) -> f64 {
        let schedule = self.schedule();
        let from = schedule[self.outline().project].data_date_or_start().day();
        weather
            .loss()
            .yearly_percent(&schedule[calendar].time, from)
    }

    /// Gives the study a new forecast. Its clones keep theirs, with what was found out about it.
    pub fn set_forecast(&mut self, forecast: Arc<Forecast>) {
        self.forecast = Some(forecast);
        self.not_modelled = Arc::default();
    }

    /// Takes another study's forecast, with what was found out about it.
    pub fn use_forecast_of(&mut self, other: &Self) {
        self.forecast.clone_from(&other.forecast);
        self.simulated_at = other.simulated_at;
        self.not_modelled = Arc::clone(&other.not_modelled);
    }

    /// Returns the latest forecast, for work that cannot be done without one.
    pub fn required_forecast(&self) -> Result<&Arc<Forecast>, Problem> {
        let missing =
            || Problem::new("there is no forecast yet").remedy("Run the simulation first");
        self.forecast.as_ref().ok_or_else(missing)
    }

    /// Finds an activity, a WBS element or the project by its id.
    pub fn find_row(&self, id: &str) -> Result<Row, Problem> {
        match self.outline().find(id) {
            Some(row) => Ok(row),
            None if id == self.schedule().id(self.root()) => Ok(self.root()),
            None => Err(
                Problem::new(format!("there is no activity or WBS element '{id}'"))
                    .remedy("'schedrisk schedule FILE --format csv' lists the ids"),
            ),
        }
    }

    pub fn find_activity(&self, id: &str) -> Result<ActivityIndex, Problem> {
        let not_an_activity =
            || Problem::new(format!("'{id}' is a WBS element")).remedy("Name an activity");
        self.find_row(id)?.activity().ok_or_else(not_an_activity)
    }

    /// Finds the sensitivity targets by their ids. A target with no id is the project.
    pub fn find_targets(
        &self,
        schedule_id: Option<&str>,
        cost_id: Option<&str>,
    ) -> Result<Targets, Problem> {
        let schedule = schedule_id.map(|id| self.find_row(id)).transpose()?;
        // An activity and a WBS element may share an id, and a cost target is usually the element.
        let find_cost = |id: &str| match self.outline().find_element(id) {
            Some(element) => Ok(Row::Wbs(element)),
            None => self.find_row(id),
        };
        self.targets(schedule, cost_id.map(find_cost).transpose()?)
    }

    /// Checks the sensitivity targets. A target that is not given is the project.
    pub fn targets(&self, schedule: Option<Row>, cost: Option<Row>) -> Result<Targets, Problem> {
        let target = schedule.unwrap_or(self.root());
        if target != self.root()
            && (target.activity().is_none() || !self.network.planned[target].has_work_left())
        {
            let problem = Problem::new("it cannot be the schedule target")
                .remedy("Choose a milestone or an activity that has not finished");
            return Err(problem.about(self.schedule().describe(target)));
        }
        Ok(Targets {
            schedule: target,
            cost: cost.unwrap_or(self.root()),
        })
    }

    /// Returns true if the assumptions have changed since the forecast was run.
    pub fn is_stale(&self) -> bool {
        (self.forecast.as_ref())
            .is_some_and(|forecast| !Arc::ptr_eq(&forecast.assumptions, &self.assumptions))
    }

    pub fn hazards(&self, activity: ActivityIndex) -> impl Iterator<Item = Hazard> {
        (Hazard::ALL.into_iter())
            .filter(move |hazard| hazard.affects(&self.network, &self.logic, activity))
    }

    /// Returns what the latest forecast left out. The list is empty until there is a forecast.
    pub fn not_modelled(&self) -> Arc<NotModelled> {
        let Some(forecast) = &self.forecast else {
            return Arc::default();
        };
        let mut kept = (self.not_modelled.lock()).unwrap_or_else(PoisonError::into_inner);
        if kept.0.as_ptr() != Arc::as_ptr(forecast) {
            *kept = (
                Arc::downgrade(forecast),
                Arc::new(NotModelled::of(forecast)),
            );
        }
        Arc::clone(&kept.1)
    }

    /// Returns everything that the reader of a result should be told, with one warning for each kind.
    pub fn warnings(&self) -> Vec<Problem> {
        let notice = self.scenario_notice().into_iter();
        notice.chain(self.warnings_without_notice()).collect()
    }

    /// Returns the warnings for a reader who already sees which scenario is in force.
    pub fn warnings_without_notice(&self) -> Vec<Problem> {
        let mut warnings = self.scenario_warnings();
        warnings.extend_from_slice(&self.import_warnings);
        warnings.extend_from_slice(&self.network.warnings);
        if let Some(forecast) = &self.forecast {
            warnings.extend_from_slice(&forecast.outcome.model.warnings);
        }
        let finish = self.network.project().early.map(|span| span.finish.day());
        warnings.extend((self.model()).weather_warnings(self.schedule(), self.outline(), finish));
        warnings.extend(listed_risks_warning(
            self.schedule(),
            self.outline().project,
            self.model(),
        ));
        warnings.extend(self.agreement.warning());
        warnings.extend_from_slice(&self.hazard_warnings);
        warnings
    }

    fn count_estimates(&self) -> EstimateCounts<'_> {
        let schedule = self.schedule();
        let varying = self
            .outline()
            .activities()
            .filter(|&activity| schedule[activity].can_vary());
        let mut counts = EstimateCounts::default();
        for row in varying.map(Row::Activity) {
            counts.total += 1;
            match self.assumptions.duration(row).value.estimate() {
                None => counts.certain += 1,
                Some(estimate) if self.assumptions.template(row) == Some(DEFAULT_TEMPLATE) => {
                    counts.assumed += 1;
                    counts.default = Some(estimate);
                }
                Some(_) => {}
            }
        }
        counts
    }

    /// Returns true if more than half of the activities that can vary have the default estimate.
    pub fn is_mostly_assumed(&self) -> bool {
        let counts = self.count_estimates();
        2 * counts.assumed > counts.total
    }

    /// Says which estimates were assumed, not given.
    pub fn basis_of_estimates(&self) -> String {
        let EstimateCounts {
            total,
            certain,
            assumed,
            default,
        } = self.count_estimates();
        let all = counted(total, "activity", "activities");
        let share = |count: usize| {
            format!(
                "{} of {all} ({:.0}%)",
                grouped(count as u64),
                100.0 * count as f64 / total as f64
            )
        };
        match default {
            Some(estimate) => format!(
                "Assumed for {}: {DEFAULT_TEMPLATE}, {}",
                share(assumed),
                estimate.in_percent()
            ),
            None if total == 0 => "No activity has work left that could vary".to_owned(),
            None if certain == total => "No duration is uncertain".to_owned(),
            None if certain > 0 => format!(
                "Estimates were given, with no uncertainty on {}",
                share(certain)
            ),
            None => format!("Estimates were given for all {all} with work left"),
        }
    }
}

/// These counts are of the activities whose duration can vary.
#[derive(Default)]
struct EstimateCounts<'a> {
    total: usize,
    certain: usize,
    assumed: usize,
    /// The assumed activities have this estimate.
    default: Option<&'a Estimate>,
}
