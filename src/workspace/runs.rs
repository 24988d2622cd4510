//! Runs of the open project. The workspace prepares a run, any thread can carry it out, and the
//! workspace then accepts its results stage by stage.

use std::sync::Arc;

use super::remembering::ResultsOrigin;
use super::state::{Movement, Workspace};
use crate::Problem;
use crate::analysis::{
    CONTINGENCY_PERCENTILE, DEFAULT_ITERATIONS, Forecast, ForecastRequest, Study, fresh_seed,
};
use crate::engine::{Control, Detail, Quantity, Settings, Stopped, Targets};
use crate::files::ScheduleFile;
use crate::results::analyses::comparison::{self, EarlierForecast};
use crate::results::{self, AnalysisRequest, RunRequest, Simulation};
use crate::risk::Templates;

/// The live forecast first shows a rough result from this many iterations.
const ROUGH_ITERATIONS: usize = 1024;

/// How long a requested run goes on.
#[derive(Clone, Copy, Debug)]
pub enum RunLength {
    /// The run options give the iterations and the seed.
    FromOptions,
    /// An earlier run is repeated.
    Replay { iterations: usize, seed: u64 },
    /// Iterations are added until P80 finish is known to within this many working minutes.
    UntilWithin { minutes: f64 },
}

/// This says whether a run knows P80 as closely as it was asked to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Reached,
    NotReached,
}

pub struct Run {
    file: Arc<ScheduleFile>,
    templates: Templates,
    study: Study,
    request: ForecastRequest,
    tolerance_minutes: Option<f64>,
    origin: ResultsOrigin,
    /// The movement of P80 is measured from this forecast.
    before: Option<Arc<Forecast>>,
}

/// The results of one stage of a run.
pub struct RunUpdate {
    study: Study,
    /// Only a stage whose results may be remembered has the project's fingerprint.
    fingerprint: Option<String>,
    precision: Precision,
    movement: Option<Movement>,
    is_rough: bool,
    origin: ResultsOrigin,
}

impl Run {
    /// Delivers the headline first, so that P80 comes quickly, and then the same draws for every row.
    pub fn carry_out(
        self,
        control: &Control,
        deliver: impl Fn(RunUpdate),
    ) -> Result<Precision, Stopped> {
        let mut request = self.request;
        if self.origin == ResultsOrigin::Live && request.settings.iterations > ROUGH_ITERATIONS {
            let mut rough = request;
            rough.settings.iterations = ROUGH_ITERATIONS;
            deliver(self.stage(rough, None, control)?);
        }
        let headline = self.stage(request, self.tolerance_minutes, control)?;
        let precision = headline.precision;
        // A tolerance may have added iterations, and the last stage must have the same draws.
        request.settings = headline.study.required_forecast()?.outcome.settings;
        request.detail = Detail::Everything;
        deliver(headline);
        deliver(self.stage(request, None, control)?);
        Ok(precision)
    }

    fn stage(
        &self,
        request: ForecastRequest,
        tolerance: Option<f64>,
        control: &Control,
    ) -> Result<RunUpdate, Stopped> {
        let is_remembered =
            request.detail == Detail::Everything || self.origin == ResultsOrigin::Requested;
        let request = RunRequest {
            simulation: Some(Simulation { request, tolerance }),
            ..RunRequest::default()
        };
        let results = results::run(self.study.clone(), request, control)?;
        let forecast = Arc::clone(results.study.required_forecast()?);
        let movement = self.before.as_ref().map(|before| {
            let moved = |quantity: Quantity| {
                let moved = forecast.moved_since(before, quantity, CONTINGENCY_PERCENTILE);
                moved.unwrap_or_default()
            };
            let mut milestones = Vec::new();
            for &(row, _) in &forecast.outcome.milestones {
                if let Some(moved) =
                    forecast.finish_moved_since(before, row, CONTINGENCY_PERCENTILE)
                {
                    milestones.push((row, moved));
                }
            }
            Movement {
                milestones,
                finish: moved(Quantity::EarlyFinish),
                cost: moved(Quantity::Cost),
            }
        });
        // The title bar needs this list at once, and the study keeps it.
        results.study.not_modelled();
        let mut fingerprint = None;
        if is_remembered {
            fingerprint = self.file.fingerprint(&self.study, &self.templates).ok();
        }
        Ok(RunUpdate {
            fingerprint,
            precision: match results.precision_warning {
                None => Precision::Reached,
                Some(_) => Precision::NotReached,
            },
            movement,
            is_rough: forecast.iterations() < self.request.settings.iterations,
            origin: self.origin,
            study: results.study,
        })
    }
}

impl Workspace {
    /// Returns true while the forecast is a first look, and a longer run is to follow.
    pub fn is_rough(&self) -> bool {
        self.is_rough
    }

    pub fn movement(&self) -> Option<&Movement> {
        self.movement.as_ref()
    }

    /// Returns the forecast if it is of the present model, and has all of its iterations.
    pub fn current_forecast(&self) -> Option<&Arc<Forecast>> {
        if self.study.is_stale() || self.is_rough {
            return None;
        }
        self.study.forecast.as_ref()
    }

    /// Fails on a target that this export lacks, or that has finished.
    pub fn requested_run(&self, length: RunLength) -> Result<Run, Problem> {
        let mut settings = Settings {
            iterations: self.options().iterations,
            seed: self.options().seed.unwrap_or_else(fresh_seed),
            threads: None,
        };
        let mut tolerance_minutes = None;
        match length {
            RunLength::FromOptions => {}
            RunLength::Replay { iterations, seed } => {
                settings.iterations = iterations;
                settings.seed = seed;
            }
            RunLength::UntilWithin { minutes } => tolerance_minutes = Some(minutes),
        }
        Ok(Run {
            file: Arc::clone(&self.file),
            templates: self.templates.clone(),
            study: self.study.clone(),
            request: ForecastRequest {
                settings,
                targets: self.targets()?,
                detail: Detail::Headline,
            },
            tolerance_minutes,
            origin: ResultsOrigin::Requested,
            before: None,
        })
    }

    /// Returns the run that brings the live forecast up to date, unless it already is.
    pub fn live_run(&self) -> Option<Run> {
        let study = &self.study;
        let mut before = None;
        if let Some(forecast) = &study.forecast {
            if study.is_stale() {
                before = Some(Arc::clone(forecast));
            } else if forecast.outcome.details.is_some() {
                return None;
            }
        }
        // The last run's seed is used, so that a project shows the same figures each time it opens.
        let seed = match &study.forecast {
            Some(forecast) => forecast.outcome.settings.seed,
            None => (self.options().seed)
                .or_else(|| self.remembered_seed())
                .unwrap_or(1),
        };
        Some(Run {
            file: Arc::clone(&self.file),
            templates: self.templates.clone(),
            study: study.clone(),
            request: ForecastRequest {
                settings: Settings {
                    iterations: self.options().iterations.min(DEFAULT_ITERATIONS),
                    seed,
                    threads: None,
                },
                // A target that has gone is reported when the user asks for a run.
                targets: self.targets().unwrap_or(Targets::both(study.root())),
                detail: Detail::Headline,
            },
            tolerance_minutes: None,
            origin: ResultsOrigin::Live,
            before,
        })
    }

    pub fn accept(&mut self, update: RunUpdate) {
        self.study.use_forecast_of(&update.study);
        self.movement = update.movement;
        self.is_rough = update.is_rough;
        self.advance_revision();
        if update.fingerprint.is_some() {
            self.remember(update.origin, update.fingerprint);
        }
    }

    /// Returns the request that compares the forecast with the pinned one, if one is pinned.
    pub fn comparison_request(&self) -> Option<AnalysisRequest> {
        let pinned = self.pinned()?;
        let earlier = EarlierForecast {
            name: pinned.name.clone(),
            forecast: Arc::clone(&pinned.forecast),
        };
        Some(AnalysisRequest::from_question(
            &comparison::ANALYSIS,
            Box::new(earlier),
        ))
    }

    fn targets(&self) -> Result<Targets, Problem> {
        let options = self.options();
        self.study.find_targets(
            options.schedule_target.as_deref(),
            options.cost_target.as_deref(),
        )
    }
}
