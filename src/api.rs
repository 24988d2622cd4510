//! The public library: open a project, simulate it, and read the results.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::Problem;
use crate::analysis::{Forecast, ForecastRequest, MilestoneResult, Study, Value};
use crate::engine::{Control, Detail, MAX_ITERATIONS, Quantity, Settings, Targets};
use crate::files::{ReadOptions, ScheduleFile, Source};
use crate::results::{self, RunRequest, Simulation};
use crate::risk::{MilestoneOrigin, Templates};
use crate::schedule::Row;
use crate::view::plain_text;

/// One project of a schedule file, with its risk data. It uses the built-in templates, not the user's.
#[derive(Debug)]
pub struct Project {
    file: ScheduleFile,
    study: Study,
}

impl Project {
    /// Reads a schedule, or `sample:NAME`, and the risk file beside it. `id` chooses among several projects.
    pub fn open(path: impl AsRef<Path>, id: Option<&str>) -> Result<Self, Problem> {
        let mut options = ReadOptions::default();
        if let Some(id) = id {
            options = options.for_project(id);
        }
        let file = ScheduleFile::read(Source::named(path.as_ref())?, options)?;
        let study = file.study(file.choose(id)?, &Templates::built_in())?;
        Ok(Self { file, study })
    }

    /// Merges a risk file, or a file of tables, into the project's risk data. Nothing is written.
    /// The file's warnings come with the [`Results`].
    pub fn apply(&mut self, path: impl AsRef<Path>) -> Result<(), Problem> {
        let amended = self
            .file
            .amend(&mut self.study, &Templates::built_in(), |builder| {
                builder.file(path.as_ref())
            });
        amended.map(drop)
    }

    /// Runs from 1 to 100 million iterations on all cores. A seed gives the same results as the command does.
    pub fn simulate(&self, iterations: usize, seed: u64) -> Result<Results, Problem> {
        if !(1..=MAX_ITERATIONS).contains(&iterations) {
            return Err(Problem::new(format!(
                "the iterations must be from 1 to {MAX_ITERATIONS}"
            )));
        }
        let request = ForecastRequest {
            settings: Settings {
                iterations,
                seed,
                threads: None,
            },
            targets: Targets::both(self.study.root()),
            detail: Detail::Headline,
        };
        let request = RunRequest {
            simulation: Some(Simulation {
                request,
                tolerance: None,
            }),
            ..RunRequest::default()
        };
        let results = results::run(self.study.clone(), request, &Control::default())
            .map_err(results::problem_of)?;
        Ok(Results {
            forecast: Arc::clone(results.study.required_forecast()?),
            warnings: results.warnings(),
            not_modelled: results.study.not_modelled().sentences(),
            every_row: OnceLock::new(),
            study: results.study,
        })
    }
}

/// The simulated finish and cost of the project, its key milestones and its rows.
#[derive(Debug)]
pub struct Results {
    forecast: Arc<Forecast>,
    warnings: Vec<Problem>,
    not_modelled: Vec<String>,
    study: Study,
    /// The same draws are run again for every row when a row is first asked for.
    every_row: OnceLock<Arc<Forecast>>,
}

impl Results {
    /// Returns the finish that has this chance, in percent, written like `2026-01-05T17:00`. A percentage
    /// outside 0 to 100 is treated as 0 or 100. Returns `None` if the project has no dates.
    pub fn finish(&self, percent: f64) -> Option<String> {
        date_text(&self.forecast.percentile(
            self.forecast.root(),
            Quantity::EarlyFinish,
            percent,
        )?)
    }

    /// Returns the cost that has this chance, in percent. A percentage outside 0 to 100 is treated as 0 or 100.
    pub fn cost(&self, percent: f64) -> Option<f64> {
        self.forecast
            .percentile(self.forecast.root(), Quantity::Cost, percent)?
            .number()
    }

    /// Returns the chance, in percent, of meeting the planned finish.
    pub fn chance_of_planned_finish(&self) -> Option<f64> {
        self.forecast
            .chance_of_plan(self.forecast.root(), Quantity::EarlyFinish)
    }

    /// Returns the key milestones, in the order of the schedule. If none is starred, a few are chosen.
    ///
    /// ```
    /// let results = schedrisk::Project::open("sample:tutorial", None)?.simulate(500, 1)?;
    /// for milestone in results.milestones() {
    ///     let row = results.row(milestone.id())?;
    ///     assert!(row.finish(80.0) >= row.start(80.0));
    ///     println!("{}: {:?}", milestone.name(), milestone.chance_of_required());
    /// }
    /// # Ok::<(), schedrisk::Problem>(())
    /// ```
    pub fn milestones(&self) -> Vec<Milestone> {
        let (schedule, milestones) = (self.study.schedule(), self.study.key_milestones());
        let public = |result: MilestoneResult| Milestone {
            id: schedule.id(result.row).to_owned(),
            name: schedule.name(result.row).to_owned(),
            origin: milestones.origin,
            result,
        };
        milestones.all.into_iter().map(public).collect()
    }

    /// Returns the results of an activity or a WBS element. The first call runs the same draws again,
    /// to collect every row. Fails if the project has no row with this id.
    pub fn row(&self, id: &str) -> Result<RowResults, Problem> {
        let row = self.study.find_row(id)?;
        let forecast = match self.every_row.get() {
            Some(forecast) => forecast,
            None => {
                let replay = (self.forecast)
                    .replay(
                        self.forecast.targets(),
                        Detail::Everything,
                        &Control::default(),
                    )
                    .map_err(results::problem_of)?;
                self.every_row.get_or_init(|| Arc::new(replay))
            }
        };
        Ok(RowResults {
            forecast: Arc::clone(forecast),
            row,
        })
    }

    /// Returns a sentence for each thing that the figures leave out, such as cost that cannot vary.
    pub fn not_modelled(&self) -> &[String] {
        &self.not_modelled
    }

    /// Returns warnings about what could not be read or modelled, and what may hide risk.
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }
}

fn date_text(date: &Value) -> Option<String> {
    date.instant().map(|_| plain_text(date))
}

/// A key milestone, with its simulated finish. Dates and percentages are as in [`Results::finish`].
#[derive(Debug)]
pub struct Milestone {
    id: String,
    name: String,
    origin: MilestoneOrigin,
    result: MilestoneResult,
}

impl Milestone {
    /// Returns the id of the activity, the WBS element or the project.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Returns the name, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns false if the milestone was chosen because none is starred.
    pub fn is_starred(&self) -> bool {
        self.origin == MilestoneOrigin::Starred
    }

    /// Returns the required date, if the risk model or the schedule gives one.
    pub fn required(&self) -> Option<String> {
        date_text(&self.result.required_value())
    }

    /// Returns the planned finish, or the actual finish of a finished milestone.
    pub fn planned_finish(&self) -> Option<String> {
        date_text(&self.result.plan)
    }

    /// Returns the finish that has this chance, in percent.
    pub fn finish(&self, percent: f64) -> Option<String> {
        match &self.result.distribution {
            Some(distribution) => date_text(&distribution.percentile(percent)),
            // A finished milestone has one date at every percentile.
            None => date_text(&self.result.p80),
        }
    }

    /// Returns the chance, in percent, of meeting the required date. Show [`Self::warning`] beside it.
    pub fn chance_of_required(&self) -> Option<f64> {
        self.result.chance
    }

    /// Returns a sentence if the chance may hide risk, as it does when a hard constraint holds the date.
    pub fn warning(&self) -> Option<&str> {
        self.result.warning()
    }
}

/// The results of one activity or WBS element. Dates and percentages are as in [`Results::finish`].
#[derive(Debug)]
pub struct RowResults {
    forecast: Arc<Forecast>,
    row: Row,
}

impl RowResults {
    /// Returns the early start that has this chance, in percent.
    pub fn start(&self, percent: f64) -> Option<String> {
        date_text(
            &self
                .forecast
                .percentile(self.row, Quantity::EarlyStart, percent)?,
        )
    }

    /// Returns the early finish that has this chance, in percent.
    pub fn finish(&self, percent: f64) -> Option<String> {
        date_text(
            &self
                .forecast
                .percentile(self.row, Quantity::EarlyFinish, percent)?,
        )
    }

    /// Returns the cost that has this chance, in percent.
    pub fn cost(&self, percent: f64) -> Option<f64> {
        self.forecast
            .percentile(self.row, Quantity::Cost, percent)?
            .number()
    }

    /// Returns the chance, in percent, of meeting the row's planned finish.
    pub fn chance_of_planned_finish(&self) -> Option<f64> {
        self.forecast
            .chance_of_plan(self.row, Quantity::EarlyFinish)
    }

    /// Returns the percentage of the iterations in which the row drove the project's finish.
    pub fn percent_critical(&self) -> Option<f64> {
        self.forecast.percent_critical(self.row)
    }
}
