//! What an analysis must provide: its definition, its question and its answer.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;

use super::presentation::Presentation;
use super::table::AnalysisTable;
use crate::Problem;
use crate::analysis::{HEADLINE_PERCENTILES, Study, TargetValues};
use crate::chart::Chart;
use crate::engine::{Control, Stopped};
use crate::files::SeriesAccount;
use crate::view::{DateFormat, Table};

/// An analysis is defined by its name, by when it runs, and by how it reads its arguments.
pub struct Analysis {
    /// The flag of `schedrisk run` is this name after two dashes. Scripts use it, so it never changes.
    pub flag: &'static str,
    pub help: &'static str,
    pub argument: Argument,
    /// The title heads its section, and names its sheet in a workbook.
    pub title: &'static str,
    /// The short title is shown in the title bar of the terminal interface.
    pub short_title: &'static str,
    pub needs: Needs,
    pub placement: Placement,
    /// Returns true if an output includes the analysis even when the user does not ask for it.
    /// The analysis is then prepared with no arguments.
    pub is_automatic: fn(Purpose, &Study) -> bool,
    /// Checks the arguments before any long work begins.
    pub prepare: fn(&Arguments, &Inputs<'_>) -> Prepared,
}

pub type Prepared = Result<Box<dyn Question>, Problem>;
pub type Answered = Result<Box<dyn Answer>, Stopped>;

/// An argument is what follows an analysis's flag. Each name is shown in the help.
#[derive(Clone, Copy, Debug)]
pub enum Argument {
    None,
    /// The user may write `--flag=choice`. The flag alone means the first choice.
    Choice {
        name: &'static str,
        choices: &'static [&'static str],
    },
    Text {
        name: &'static str,
    },
    /// The user gives a built-in name, or a file. An output never replaces that file.
    NameOrFile,
    /// The user may write `--flag=text`, or the flag alone.
    OptionalText {
        name: &'static str,
    },
    /// The items are separated by commas, and the flag may be repeated.
    List {
        name: &'static str,
    },
    /// The user names an earlier export of the project. An output never replaces that file.
    EarlierExport,
}

/// An analysis needs the schedule alone, the risk model too, a forecast of the project and its targets, or every row's tallies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    Schedule,
    Model,
    Forecast,
    EveryRow,
}

impl Needs {
    pub fn includes_forecast(self) -> bool {
        matches!(self, Self::Forecast | Self::EveryRow)
    }
}

/// The placement says what becomes of a run's usual output when the user asks for an analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// The summary gains the analysis's sentences, and its table follows the table of rows.
    JoinsSummary,
    /// The analysis is shown in place of the summary and the table of rows.
    ReplacesSummary,
    /// The analysis replaces the summary. If it is the only analysis, its table is also the whole JSON.
    ReplacesSummaryAndJson,
}

/// The purpose of a run is the kind of output that will be made from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Summary,
    Json,
    Report,
}

/// These are the values that the user gave for one analysis.
#[derive(Clone, Debug, Default)]
pub struct Arguments(pub Vec<OsString>);

impl Arguments {
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .map(|value| value.to_str().unwrap_or_default())
    }

    pub fn text(&self) -> Option<&str> {
        self.texts().next()
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(Path::new)
    }
}

impl From<&str> for Arguments {
    fn from(text: &str) -> Self {
        Self(vec![text.into()])
    }
}

/// Opens an earlier export of the project, and returns its study and a name for it.
pub type OpenEarlier<'a> = dyn Fn(&Path) -> Result<(Study, String), Problem> + 'a;

/// An analysis may read these inputs while it checks its arguments.
pub struct Inputs<'a> {
    pub study: &'a Study,
    pub target_values: TargetValues,
    /// These are the health limits that the user has changed, by key.
    pub thresholds: &'a BTreeMap<String, f64>,
    /// The output will give these percentiles. An analysis that keeps no samples must know them first.
    pub percentiles: &'a [f64],
    /// The account says how the study's series was found.
    pub series_account: Option<&'a SeriesAccount>,
    /// This is `None` if the caller offers no way to open other files.
    pub open_earlier: Option<&'a OpenEarlier<'a>>,
}

impl<'a> Inputs<'a> {
    /// Makes inputs with no target values, and no way to open other files.
    pub fn new(study: &'a Study, thresholds: &'a BTreeMap<String, f64>) -> Self {
        Self {
            study,
            target_values: TargetValues::default(),
            thresholds,
            percentiles: &HEADLINE_PERCENTILES,
            series_account: None,
            open_earlier: None,
        }
    }
}

/// A question is an analysis whose arguments have been checked.
pub trait Question: Send {
    /// Does the work. The study has a forecast, if the analysis needs one.
    fn answer(&self, study: &Study, control: &Control) -> Answered;

    /// Returns true if the work runs the forecast's iterations again, and needs no row's tallies.
    /// A forecast of a few iterations then gives a rough answer in a small part of the time.
    fn has_rough_answer(&self) -> bool {
        false
    }
}

/// A finding is what an analysis says on the report's first page, in a director's words.
pub struct Finding {
    pub topic: FindingTopic,
    /// The text is one or two short sentences, without the last full stop.
    pub sentence: String,
}

/// The topic decides where a finding stands on the first page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FindingTopic {
    Finish,
    Change,
    Cost,
    FinishAndCost,
    Mitigation,
    Scenarios,
}

/// An answer holds the figures of one analysis, and says how they are presented.
pub trait Answer: Send + Sync {
    /// Returns sentences that introduce the charts and the table, without their full stops.
    fn sentences(&self, _: &Presentation<'_>) -> Vec<String> {
        Vec::new()
    }

    /// Returns fewer sentences, if the usual ones would leave a small screen no room for the table.
    fn short_sentences(&self, _: &Presentation<'_>) -> Option<Vec<String>> {
        None
    }

    /// Returns a sentence for the summary, from an analysis that the summary includes without being asked.
    fn summary_sentence(&self, _: &Presentation<'_>) -> Option<String> {
        None
    }

    fn charts(&self, _: &Presentation<'_>) -> Vec<Chart> {
        Vec::new()
    }

    /// Returns every figure, for CSV, for a workbook and for the terminal interface.
    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable;

    /// Returns the tables that text shows.
    fn printed_tables(&self, presentation: &Presentation<'_>) -> Vec<Table> {
        vec![self.table(presentation).brief()]
    }

    /// Returns true if the presentation's choice between the finish and the cost changes what is shown.
    fn has_finish_and_cost(&self) -> bool {
        false
    }

    /// Returns the argument that asks the same question about the cost, if this answer is only about
    /// the finish because the cost takes as long again to work out.
    fn argument_for_cost(&self) -> Option<&'static str> {
        None
    }

    /// Returns the format that the table's dates need, if the user's own format might hide something.
    fn date_format(&self) -> Option<DateFormat> {
        None
    }

    /// Returns an object whose members are added to the run's JSON. Any other value is added under
    /// the name of the analysis's flag.
    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value>;

    /// Returns what the report's first page should say about this answer, if anything.
    fn finding(&self, _: &Presentation<'_>) -> Option<Finding> {
        None
    }

    /// Returns the sentences of the report's section, which are for a director.
    fn report_sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        self.sentences(presentation)
    }

    fn report_charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        self.charts(presentation)
    }

    fn report_tables(&self, presentation: &Presentation<'_>) -> Vec<Table> {
        self.printed_tables(presentation)
    }

    /// Returns a note that the report puts under the charts.
    fn report_chart_note(&self) -> Option<&'static str> {
        None
    }

    /// Returns the index of the row that holds the data date, if the report's tables are in order of time.
    fn row_of_data_date(&self, _: &Presentation<'_>) -> Option<usize> {
        None
    }

    /// Returns the full list that the report's section only describes.
    fn appendix_table(&self, _: &Presentation<'_>) -> Option<Table> {
        None
    }

    /// Returns warnings about what the answer leaves out, which a table of data cannot show.
    fn warnings(&self) -> Vec<Problem> {
        Vec::new()
    }

    /// Returns false if a report should omit this answer when the user did not ask for it.
    fn is_worth_reporting(&self) -> bool {
        true
    }
}
