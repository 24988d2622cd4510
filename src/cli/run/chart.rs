//! `run --chart`: one chart, by name.

use crate::Problem;
use crate::chart::{Chart, results, scatter};
use crate::engine::{QUANTITIES, Quantity, UncertainValue};
use crate::results::analyses::{full_analysis, joint_confidence, matrix};
use crate::results::{
    Analysis, AnalysisRequest, Arguments, Inputs, Presentation, RunRequest, RunResults,
};
use crate::schedule::{ActivityIndex, Row, WHOLE_PROJECT};
use crate::view::quantity_names;

/// A correlation scatter shows at most this many pairs.
const MAX_PAIRS: usize = 5000;

#[derive(Clone, Copy, Debug)]
pub enum ChartRequest {
    Histogram(Quantity, Row),
    Tornado(Quantity),
    Correlation([ActivityIndex; 2]),
    History(Row),
    Matrix,
    /// The chart belongs to the analysis that has this index in the request.
    OfAnalysis {
        index: usize,
        quantity: Quantity,
        row: Row,
    },
}

impl ChartRequest {
    /// Reads `NAME` or `NAME:ID`. If the chart belongs to an analysis, that analysis is added to `request`.
    pub fn parse(
        text: &str,
        inputs: &Inputs<'_>,
        request: &mut RunRequest,
    ) -> Result<Self, Problem> {
        let study = inputs.study;
        let (name, id) = text.split_once(':').unwrap_or((text, WHOLE_PROJECT));
        let name = name.to_lowercase().replace('-', "_");
        for quantity in QUANTITIES {
            let key = quantity_names(quantity).key;
            if key == name || key == format!("early_{name}") {
                return Ok(Self::Histogram(quantity, study.find_row(id)?));
            }
        }
        let mut of_analysis = |analysis: &'static Analysis, quantity: Quantity| {
            let (index, row) = (request.analyses.len(), study.find_row(id)?);
            request.analyses.push(AnalysisRequest::new(
                analysis,
                &Arguments::from(id),
                inputs,
            )?);
            Ok(Self::OfAnalysis {
                index,
                quantity,
                row,
            })
        };
        match (name.as_str(), id.split_once(',')) {
            ("schedule_tornado", _) => Ok(Self::Tornado(Quantity::EarlyFinish)),
            ("cost_tornado", _) => Ok(Self::Tornado(Quantity::Cost)),
            ("full_analysis", _) => of_analysis(&full_analysis::ANALYSIS, Quantity::EarlyFinish),
            ("full_cost_analysis", _) => of_analysis(&full_analysis::ANALYSIS, Quantity::Cost),
            ("joint", _) => of_analysis(&joint_confidence::ANALYSIS, Quantity::EarlyFinish),
            ("matrix", _) => Ok(Self::Matrix),
            ("history", _) => Ok(Self::History(study.find_row(id)?)),
            ("correlation", Some((a, b))) => Ok(Self::Correlation([
                study.find_activity(a)?,
                study.find_activity(b)?,
            ])),
            _ => Err(Problem::new(format!("there is no chart '{text}'"))
                .remedy("'schedrisk run --help' lists the charts")),
        }
    }

    pub fn chart(
        self,
        run: &RunResults,
        presentation: &Presentation<'_>,
    ) -> Result<Chart, Problem> {
        let Presentation {
            study,
            histograms,
            format,
            ..
        } = presentation;
        let forecast = study.required_forecast()?;
        Ok(match self {
            Self::Histogram(quantity, row) => {
                results::quantity(forecast, row, quantity, histograms, format)
            }
            Self::Tornado(quantity) => {
                let size = (presentation.max_bars, presentation.name_width);
                results::sensitivity(study, forecast, quantity, size, format)
            }
            Self::Matrix => matrix::chart(presentation).ok_or_else(|| {
                Problem::new("no open risk has both a probability and an impact on the scale")
                    .remedy("'schedrisk run FILE --matrix' lists the risks")
            })?,
            Self::History(row) => results::history(
                &study.schedule().title(row),
                &study.history(row),
                histograms,
            ),
            Self::Correlation(pair) => {
                let count = forecast.iterations().clamp(2, MAX_PAIRS);
                let pairs = study.scatter(
                    pair.map(UncertainValue::Duration),
                    forecast.outcome.settings.seed,
                    count,
                )?;
                scatter::correlation(study, &pairs, format)
            }
            Self::OfAnalysis {
                index,
                quantity,
                row,
            } => {
                let presentation = Presentation {
                    quantity: Some(quantity),
                    ..presentation.clone()
                };
                let never_active = || {
                    Problem::new("it was not active in any iteration")
                        .about(study.schedule().describe(row))
                };
                run.analyses[index]
                    .answer
                    .charts(&presentation)
                    .pop()
                    .ok_or_else(never_active)?
            }
        })
    }
}
