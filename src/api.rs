//! The public library: open a project, simulate it, and read the results.

mod milestone;
mod row;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::Problem;
use crate::analysis::{Forecast, ForecastRequest, Study, Value};
use crate::engine::{Control, Detail, MAX_ITERATIONS, Quantity, Settings, Targets};
use crate::files::{ReadOptions, ScheduleFile, Source};
use crate::results::{self, RunRequest, Simulation};
use crate::risk::Templates;
use crate::view::plain_text;
pub use milestone::Milestone;
pub use row::RowResults;

/// One project of a schedule file, with its risk data. It uses the built-in templates, not the user's.
#[derive(Debug)]
pub struct Project {
    file: ScheduleFile,
    study: Study,
}

impl Project {
    /// Reads a schedule, or `sample:NAME`, and the risk file beside it. `id` chooses among several projects.
    ///
    /// The schedule is a P6 export or database, an MS Project file, or a table in a CSV file or a workbook.
    /// Its risk file has its name with `.risk.ron` added. With no estimates, every duration has a
    /// triangular range of 90/100/125%, which is far narrower than real projects show.
    ///
    /// # Errors
    ///
    /// Fails if either file cannot be read, if the logic has a loop, or if `id` does not choose one project.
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
    /// To star one, [apply](Project::apply) a table with the columns `milestone` and `required`.
    ///
    /// ```
    /// let results = schedrisk::Project::open("sample:pump-station", None)?.simulate(500, 1)?;
    /// for milestone in results.milestones() {
    ///     let (required, chance) = (milestone.required(), milestone.chance_of_required());
    ///     println!("{}: {chance:?} percent by {required:?}", milestone.name());
    ///     if let Some(warning) = milestone.warning() {
    ///         println!("{warning}");
    ///     }
    ///     assert_eq!(results.row(milestone.id())?.finish(80.0), milestone.finish(80.0));
    /// }
    /// # Ok::<(), schedrisk::Problem>(())
    /// ```
    pub fn milestones(&self) -> Vec<Milestone> {
        let milestones = self.study.key_milestones();
        let public = |result| Milestone::new(self.study.schedule(), milestones.origin, result);
        milestones.all.into_iter().map(public).collect()
    }

    /// Returns the results of an activity or a WBS element. The first call of this or of [`Self::rows`]
    /// runs the same draws again to collect every row, which takes several times as long as the simulation.
    ///
    /// | Row | Its id |
    /// |---|---|
    /// | An activity | P6's Activity ID, MS Project's Unique ID, or a table's `id` |
    /// | A WBS element | Its codes below the project, joined by `/`, or an MS Project summary's Unique ID |
    /// | The project | `*`, or the project's id |
    ///
    /// If an activity and a WBS element have the same id, this gives the activity. [`Self::rows`] has both.
    ///
    /// ```
    /// let results = schedrisk::Project::open("sample:tutorial", None)?.simulate(500, 1)?;
    /// let (partitions, building) = (results.row("C110")?, results.row("Fit-out/Building")?);
    /// assert!(partitions.finish(80.0) > partitions.planned_finish());
    /// assert!(building.cost(80.0) > partitions.cost(80.0));
    /// # Ok::<(), schedrisk::Problem>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the project has no row with this id.
    pub fn row(&self, id: &str) -> Result<RowResults, Problem> {
        let row = (self.study.find_row(id))
            .map_err(|problem| problem.remedy("Results::rows lists every row with its id"))?;
        Ok(RowResults::new(self.every_row()?, row))
    }

    /// Returns the project, and then each WBS element and activity, in the order of the schedule.
    ///
    /// ```
    /// let results = schedrisk::Project::open("sample:tutorial", None)?.simulate(500, 1)?;
    /// let mut critical = results.rows()?;
    /// critical.retain(|row| row.is_activity() && row.percent_critical() > Some(90.0));
    /// assert!(critical.iter().any(|row| row.name() == "Design the laboratory"));
    /// # Ok::<(), schedrisk::Problem>(())
    /// ```
    pub fn rows(&self) -> Result<Vec<RowResults>, Problem> {
        let (forecast, rows) = (self.every_row()?, self.study.outline().rows());
        Ok(rows.map(|row| RowResults::new(forecast, row)).collect())
    }

    fn every_row(&self) -> Result<&Arc<Forecast>, Problem> {
        if let Some(forecast) = self.every_row.get() {
            return Ok(forecast);
        }
        let replay = (self.forecast)
            .replay(
                self.forecast.targets(),
                Detail::Everything,
                &Control::default(),
            )
            .map_err(results::problem_of)?;
        Ok(self.every_row.get_or_init(|| Arc::new(replay)))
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
