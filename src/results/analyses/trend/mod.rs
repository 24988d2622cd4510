//! The trend: the key milestones in each update, and why their P80 moved.

mod json;
mod screens;
mod tables;
mod words;

use std::sync::Arc;

use crate::Problem;
use crate::analysis::{Series, Simulator, Split, Study, Trend};
use crate::chart::{self, Chart};
use crate::engine::Control;
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Arguments, Finding, FindingTopic, Inputs, Needs,
    Placement, Prepared, Purpose, Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::AnalysisTable;
use crate::store::Home;
use crate::view::Table;
pub use json::TrendJson;
pub use screens::{MilestoneScreen, SplitScreen};

/// Text and the report list this many changes for each milestone.
const PRINTED_CHANGES: usize = 5;
/// The report has a chart and a sentence on its first page for at most this many milestones.
const REPORTED_MILESTONES: usize = 6;

pub static ANALYSIS: Analysis = Analysis {
    flag: "trend",
    help: "Follow the key milestones through the --updates, and explain the latest move in P80",
    argument: Argument::None,
    title: words::TITLE,
    short_title: words::TITLE,
    needs: Needs::Forecast,
    placement: Placement::ReplacesSummary,
    is_automatic: |purpose, study| {
        purpose == Purpose::Report
            && study.schedule().scenario().is_none()
            && study.series().is_some_and(|own| own.updates().len() > 1)
    },
    prepare,
};

fn prepare(_: &Arguments, inputs: &Inputs<'_>) -> Prepared {
    check_file_plan(inputs.study)?;
    let series = inputs.study.series().ok_or_else(|| {
        Problem::new("the trend needs the project's earlier updates")
            .remedy("Add --updates FOLDER, or show the trend in the terminal interface first")
    })?;
    Ok(Box::new(TrendQuestion {
        series: Arc::clone(series),
        percents: inputs.percentiles.to_vec(),
    }))
}

/// Refuses the study of a scenario, because the updates record only the file's own plan.
pub fn check_file_plan(study: &Study) -> Result<(), Problem> {
    if study.schedule().scenario().is_some() {
        let cause = "a scenario has no trend, because the updates hold only the file's own plan";
        return Err(Problem::new(cause).remedy("Leave the scenario to see the trend"));
    }
    Ok(())
}

struct TrendQuestion {
    series: Arc<Series>,
    percents: Vec<f64>,
}

impl Question for TrendQuestion {
    /// The trend takes the forecast's seed, so that its last figures are those of the forecast.
    fn answer(&self, study: &Study, control: &Control) -> Answered {
        let simulator = Simulator {
            settings: study.required_forecast()?.outcome.settings,
            cache: &Home::find().trend_cache(),
            control,
        };
        let trend = Trend::run(&self.series, study, &self.percents, &simulator)?;
        let split = trend.latest_split(&simulator)?;
        Ok(Box::new(TrendAnswer {
            trend,
            split,
            charted: 0,
        }))
    }
}

pub struct TrendAnswer {
    pub trend: Trend,
    /// A series of one update has no split.
    pub split: Option<Split>,
    /// The chart is about the trend's milestone with this index.
    pub charted: usize,
}

impl TrendAnswer {
    /// Returns the table of the updates, and the table of every measured change if there is a split.
    pub fn data_tables(&self, percents: &[f64]) -> (Table, Option<Table>) {
        let (trend, split) = (&self.trend, self.split.as_ref());
        (
            tables::of_every_milestone(trend, split, percents).table,
            split.map(|split| tables::changes(trend, split, usize::MAX).table),
        )
    }

    fn chart(&self, index: usize, presentation: &Presentation<'_>) -> Option<Chart> {
        chart::trend(
            &self.trend,
            &self.trend.milestones[index],
            &presentation.format,
        )
    }
}

impl Answer for TrendAnswer {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let (trend, format) = (&self.trend, &presentation.format);
        let mut sentences = vec![words::basis(trend)];
        match &self.split {
            Some(split) => {
                sentences.extend(words::movement(trend, split, self.charted, format));
                sentences.extend(words::split_notes(split));
            }
            None => sentences.push(words::ONE_UPDATE.to_owned()),
        }
        for milestone in &trend.milestones {
            sentences.extend(words::milestone_notes(trend, milestone, format));
        }
        sentences
    }

    fn charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        self.chart(self.charted, presentation).into_iter().collect()
    }

    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable {
        tables::of_every_milestone(&self.trend, self.split.as_ref(), presentation.percentiles)
    }

    fn printed_tables(&self, presentation: &Presentation<'_>) -> Vec<Table> {
        let mut printed = Vec::new();
        if let Some(split) = &self.split {
            printed.push(tables::moves(&self.trend, split).brief());
            printed.push(tables::parts_of_plan(&self.trend, split).brief());
            printed.push(tables::changes(&self.trend, split, PRINTED_CHANGES).brief());
        }
        printed.push(self.table(presentation).brief());
        printed.retain(|table| !table.rows.is_empty());
        printed
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let trend = TrendJson::new(&self.trend, self.split.as_ref(), presentation.percentiles);
        Ok(serde_json::json!({ "trend": serde_json::to_value(trend)? }))
    }

    fn finding(&self, presentation: &Presentation<'_>) -> Option<Finding> {
        let (split, format) = (self.split.as_ref()?, &presentation.format);
        Some(Finding {
            topic: FindingTopic::Change,
            sentence: words::first_page(&self.trend, split, REPORTED_MILESTONES, format),
        })
    }

    fn report_charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        let all = 0..self.trend.milestones.len();
        let charts = all.filter_map(|index| self.chart(index, presentation));
        charts.take(REPORTED_MILESTONES).collect()
    }
}
