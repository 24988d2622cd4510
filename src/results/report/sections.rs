//! The sections that the analyst can put in a report or leave out.

use crate::Problem;
use crate::analysis::Study;
use crate::results::analyses::{ANALYSES, milestones};
use crate::results::definition::{Analysis, Argument, Arguments, Inputs, Purpose};
use crate::results::request::{AnalysisRequest, RunRequest};
use crate::view::ReportOptions;

/// These sections belong to the report itself. Each analysis is a section too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Outcomes,
    Milestones,
    Drivers,
    Assumptions,
    Warnings,
    Appendix,
    Repeat,
}

impl Section {
    const BEFORE_ANALYSES: [Self; 3] = [Self::Outcomes, Self::Milestones, Self::Drivers];
    const AFTER_ANALYSES: [Self; 4] = [
        Self::Assumptions,
        Self::Warnings,
        Self::Appendix,
        Self::Repeat,
    ];

    /// Returns the name that flags and stored files use, which never changes.
    pub fn key(self) -> &'static str {
        match self {
            Self::Outcomes => "outcomes",
            Self::Milestones => "all-milestones",
            Self::Drivers => "drivers",
            Self::Assumptions => "assumptions",
            Self::Warnings => "warnings",
            Self::Appendix => "appendix",
            Self::Repeat => "repeat",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Outcomes => "The range of outcomes",
            Self::Milestones => "Milestones",
            Self::Drivers => "What drives the result",
            Self::Assumptions => "Assumptions",
            Self::Warnings => "Warnings",
            Self::Appendix => "Appendix",
            Self::Repeat => "To repeat this run",
        }
    }

    fn choice(self) -> SectionChoice {
        let title = match self {
            Self::Milestones => "List of all milestones",
            _ => self.title(),
        };
        SectionChoice {
            key: self.key(),
            title,
            is_usual: true,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct SectionChoice {
    pub key: &'static str,
    pub title: &'static str,
    /// The report of this study has the section unless the analyst leaves it out.
    pub is_usual: bool,
}

/// Returns true if an analysis can be asked for without an argument.
fn needs_no_argument(analysis: &Analysis) -> bool {
    matches!(analysis.argument, Argument::None | Argument::Choice { .. })
}

/// Returns the sections that a report of this study can have, in their order.
pub fn report_sections(study: &Study) -> Vec<SectionChoice> {
    let mut choices = Section::BEFORE_ANALYSES.map(Section::choice).to_vec();
    for analysis in ANALYSES {
        let is_usual = (analysis.is_automatic)(Purpose::Report, study);
        let is_listed = choices.iter().any(|choice| choice.key == analysis.flag);
        if !is_listed && (is_usual || needs_no_argument(analysis)) {
            // The first page has the key milestones, whether or not this section repeats them.
            let title = if std::ptr::eq(*analysis, &milestones::ANALYSIS) {
                "Key milestones, after page 1"
            } else {
                analysis.title
            };
            choices.push(SectionChoice {
                key: analysis.flag,
                title,
                is_usual,
            });
        }
    }
    choices.extend(Section::AFTER_ANALYSES.map(Section::choice));
    choices
}

impl RunRequest {
    /// Adds the analyses that the analyst chose as sections, and those that every report has. The
    /// first page draws on the latter even when their sections are left out.
    pub fn add_report_sections(
        &mut self,
        options: &ReportOptions,
        inputs: &Inputs<'_>,
    ) -> Result<(), Problem> {
        for &analysis in ANALYSES {
            let is_same = |request: &AnalysisRequest| std::ptr::eq(request.analysis(), analysis);
            if options.asks_for(analysis.flag)
                && needs_no_argument(analysis)
                && !(analysis.is_automatic)(Purpose::Report, inputs.study)
                && !self.analyses.iter().any(is_same)
            {
                let request = AnalysisRequest::new(analysis, &Arguments::default(), inputs)?;
                self.analyses.push(request);
            }
        }
        self.add_automatic(Purpose::Report, inputs)
    }
}
