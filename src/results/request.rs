//! One request, and the one function that runs its forecast and its analyses.

use std::sync::Arc;

use super::analyses::ANALYSES;
use super::definition::{Analysis, Answer, Argument, Arguments, Inputs, Needs, Purpose, Question};
use crate::Problem;
use crate::analysis::{
    Forecast, ForecastRequest, MAX_ADAPTIVE_ITERATIONS, Study, TargetValues, iterations_until,
};
use crate::engine::{Control, Detail, Stopped, Targets};
use crate::files::now;
use crate::text::grouped;

/// A rough answer comes from this many iterations.
pub const ROUGH_ITERATIONS: usize = 512;

/// A simulation makes a new forecast. [`Study::find_targets`] gives the targets for its request.
#[derive(Clone, Copy, Debug)]
pub struct Simulation {
    pub request: ForecastRequest,
    /// Iterations are added until P80 is known to within this many working minutes.
    pub tolerance: Option<f64>,
}

/// This is one analysis that a run is to make.
pub struct AnalysisRequest {
    analysis: &'static Analysis,
    question: Box<dyn Question>,
    is_automatic: bool,
    /// These words ask for the same analysis on the command line.
    words: Vec<String>,
}

impl AnalysisRequest {
    /// Checks the user's arguments for an analysis.
    pub fn new(
        analysis: &'static Analysis,
        arguments: &Arguments,
        inputs: &Inputs<'_>,
    ) -> Result<Self, Problem> {
        let flag = format!("--{}", analysis.flag);
        let values: Vec<_> = arguments
            .0
            .iter()
            .map(|value| value.to_string_lossy())
            .collect();
        let words = match analysis.argument {
            _ if values.is_empty() => vec![flag],
            Argument::Choice { .. } | Argument::OptionalText { .. } => {
                vec![format!("{flag}={}", values.join(","))]
            }
            _ => vec![flag, values.join(",")],
        };
        Ok(Self {
            words,
            ..Self::from_question(analysis, (analysis.prepare)(arguments, inputs)?)
        })
    }

    /// Asks a question that the command line has no words for, such as a comparison with a pinned forecast.
    pub fn from_question(analysis: &'static Analysis, question: Box<dyn Question>) -> Self {
        Self {
            analysis,
            question,
            is_automatic: false,
            words: Vec::new(),
        }
    }

    pub fn analysis(&self) -> &'static Analysis {
        self.analysis
    }

    /// Makes this analysis from the first few iterations of the study's forecast. Returns `None` if
    /// that would not be much quicker than [`Self::answer`].
    pub fn rough_answer(
        &self,
        study: &Study,
        targets: Option<Targets>,
        control: &Control,
    ) -> Result<Option<RoughResult>, Stopped> {
        let Some(forecast) = &study.forecast else {
            return Ok(None);
        };
        if !self.question.has_rough_answer() || forecast.iterations() < 4 * ROUGH_ITERATIONS {
            return Ok(None);
        }
        let mut request = ForecastRequest {
            settings: forecast.outcome.settings,
            targets: targets.unwrap_or(forecast.targets()),
            detail: Detail::Headline,
        };
        request.settings.iterations = ROUGH_ITERATIONS;
        let rough = Forecast::run(forecast.network(), &forecast.assumptions, request, control)?;
        let mut study = study.clone();
        study.set_forecast(Arc::new(rough));
        let result = AnalysisResult {
            analysis: self.analysis,
            answer: self.question.answer(&study, control)?,
            is_automatic: self.is_automatic,
            words: Vec::new(),
        };
        Ok(Some(RoughResult { result, study }))
    }

    /// Makes this one analysis of a study, with the forecast that the study already has.
    pub fn answer(self, study: &Study, control: &Control) -> Result<AnalysisResult, Stopped> {
        Ok(AnalysisResult {
            analysis: self.analysis,
            answer: self.question.answer(study, control)?,
            is_automatic: self.is_automatic,
            words: self.words,
        })
    }
}

#[derive(Default)]
pub struct RunRequest {
    /// With `None`, the analyses use the forecast that the study already has.
    pub simulation: Option<Simulation>,
    pub target_values: TargetValues,
    pub analyses: Vec<AnalysisRequest>,
}

impl RunRequest {
    /// Adds the analyses that an output always includes, and puts all of them in the order of [`ANALYSES`].
    pub fn add_automatic(&mut self, purpose: Purpose, inputs: &Inputs<'_>) -> Result<(), Problem> {
        let mut requested = std::mem::take(&mut self.analyses);
        for &analysis in ANALYSES {
            let is_same = |request: &AnalysisRequest| std::ptr::eq(request.analysis, analysis);
            if let Some(index) = requested.iter().position(is_same) {
                self.analyses.push(requested.remove(index));
            } else if (analysis.is_automatic)(purpose, inputs.study) {
                let question = (analysis.prepare)(&Arguments::default(), inputs)?;
                self.analyses.push(AnalysisRequest {
                    is_automatic: true,
                    ..AnalysisRequest::from_question(analysis, question)
                });
            }
        }
        self.analyses.append(&mut requested);
        Ok(())
    }
}

pub struct AnalysisResult {
    pub analysis: &'static Analysis,
    pub answer: Box<dyn Answer>,
    /// The output included this analysis although the user did not ask for it.
    pub is_automatic: bool,
    /// These words ask for the same analysis on the command line.
    pub words: Vec<String>,
}

impl AnalysisResult {
    /// Presents an answer that has already been worked out.
    pub fn of(analysis: &'static Analysis, answer: impl Answer + 'static) -> Self {
        Self {
            analysis,
            answer: Box::new(answer),
            is_automatic: false,
            words: Vec::new(),
        }
    }
}

/// A rough result is only for the screen, where it must be labelled. No output may hold it.
pub struct RoughResult {
    pub result: AnalysisResult,
    /// The study has the short forecast that the analysis used.
    pub study: Study,
}

pub struct RunResults {
    /// The study has the forecast that the analyses used.
    pub study: Study,
    pub target_values: TargetValues,
    /// The analyses are in the order of the request.
    pub analyses: Vec<AnalysisResult>,
    /// This warning says that the simulation did not reach its tolerance.
    pub precision_warning: Option<Problem>,
}

impl RunResults {
    /// Returns everything that the reader of these results should be told.
    pub fn warnings(&self) -> Vec<Problem> {
        let mut warnings = self.study.warnings();
        warnings.extend(self.precision_warning.clone());
        for result in &self.analyses {
            warnings.extend(result.answer.warnings());
        }
        warnings
    }
}

/// Runs the simulation, if there is one, and then each analysis. `control` gives progress and cancels.
pub fn run(study: Study, request: RunRequest, control: &Control) -> Result<RunResults, Stopped> {
    run_watched(study, request, control, |_| {})
}

/// Works like [`run`], and shows each analysis's result to `watch` as soon as it is there.
pub fn run_watched(
    mut study: Study,
    request: RunRequest,
    control: &Control,
    mut watch: impl FnMut(&AnalysisResult),
) -> Result<RunResults, Stopped> {
    let mut precision_warning = None;
    if let Some(mut simulation) = request.simulation {
        let needs_every_row = |asked: &AnalysisRequest| asked.analysis.needs == Needs::EveryRow;
        if request.analyses.iter().any(needs_every_row) {
            simulation.request.detail = Detail::Everything;
        }
        if let Some(minutes) = simulation.tolerance
            && !iterations_until(&study, &mut simulation.request, minutes, control)?
        {
            precision_warning = Some(Problem::new(format!(
                "P80 did not reach the requested precision in {} iterations",
                grouped(MAX_ADAPTIVE_ITERATIONS as u64)
            )));
        }
        let forecast = Forecast::run(
            &study.network,
            &study.assumptions,
            simulation.request,
            control,
        )?;
        study.set_forecast(Arc::new(forecast));
        study.simulated_at = Some(now());
    }
    let mut analyses = Vec::new();
    for asked in request.analyses {
        if control.is_cancelled() {
            return Err(Stopped::Cancelled);
        }
        let result = asked.answer(&study, control)?;
        watch(&result);
        analyses.push(result);
    }
    Ok(RunResults {
        study,
        target_values: request.target_values,
        analyses,
        precision_warning,
    })
}

/// Turns a stopped run into a problem, for a caller that never cancels.
pub fn problem_of(stopped: Stopped) -> Problem {
    match stopped {
        Stopped::Failed(problem) => problem,
        Stopped::Cancelled => Problem::new("the run was cancelled"),
    }
}
