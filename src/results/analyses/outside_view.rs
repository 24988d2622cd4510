//! The outside view: the finish according to finished projects, beside the model's.

use serde::Serialize;

use crate::Problem;
use crate::analysis::{Doubt, ReferenceClass, RemainingTime, Study, Value, model_finish};
use crate::engine::Control;
use crate::files::open_reference_class;
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Finding, FindingTopic, Needs, Placement, Question,
};
use crate::results::presentation::Presentation;
use crate::results::row_json::PercentilesJson;
use crate::results::table::AnalysisTable;
use crate::text::{capitalised, trimmed};

pub static ANALYSIS: Analysis = Analysis {
    flag: "reference-class",
    help: "Compare the finish with finished projects: building, infrastructure, public-works, software, or your own table of planned and actual durations",
    argument: Argument::NameOrFile,
    title: "The outside view",
    short_title: "Outside view",
    needs: Needs::Forecast,
    placement: Placement::JoinsSummary,
    is_automatic: |_, study| RemainingTime::of(study).is_some(),
    prepare: |arguments, _| {
        let mut view = OutsideView::default();
        if let Some(name) = arguments.paths().next() {
            let (class, warnings) = open_reference_class(name)?;
            (view.chosen, view.warnings) = (Some(class), warnings);
        }
        Ok(Box::new(view))
    },
};

pub const ASSUMPTION: &str = "A class's ratios of actual to planned duration are for whole \
    projects. Applying them to the remaining time is an assumption";

/// The question holds the class that the user chose, and the warnings from reading it.
#[derive(Clone, Default)]
pub struct OutsideView {
    /// The user named this class.
    pub chosen: Option<ReferenceClass>,
    pub warnings: Vec<Problem>,
}

/// The room says where a sentence goes. A summary must fit on one screen, so it has the fewest dates.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Room {
    Screen,
    Page,
}

impl OutsideView {
    fn class(&self) -> ReferenceClass {
        self.chosen.clone().unwrap_or_else(ReferenceClass::usual)
    }

    /// Returns what each row of the table is about. The row of the model has no class.
    pub fn rows(&self) -> Vec<Option<ReferenceClass>> {
        let class = self.class();
        let mut others = ReferenceClass::built_in();
        others.retain(|other| *other != class);
        let mut rows = vec![None, Some(class)];
        rows.extend(others.into_iter().map(Some));
        rows
    }

    /// Returns the one sentence that gives the class's dates, if the user named a class or there is a doubt.
    fn sentence(&self, presentation: &Presentation<'_>, room: Room) -> Option<String> {
        let (study, class) = (presentation.study, self.class());
        let reason = match Doubt::of(study, &class) {
            Some(Doubt::AssumedAndNarrow) => "Most estimates are assumed and the range is narrow",
            Some(Doubt::MostlyAssumed) => "Most estimates are assumed",
            Some(Doubt::NarrowRange) => "The range is far narrower than real projects show",
            None if self.chosen.is_some() => "The outside view",
            None => return None,
        };
        if RemainingTime::of(study).is_none() {
            return Some("The project has no remaining time, so it has no outside view".to_owned());
        }
        let dates = |percent: f64| {
            let [outside, own] = [Some(&class), None]
                .map(|class| presentation.format.brief(&finish(study, class, percent)));
            format!("{outside} (ours {own})")
        };
        let [outside, own] = [Some(&class), None].map(|class| finish(study, class, 80.0).instant());
        // Earlier dates at P50 and P80 would not show the reader that the range is wider.
        let mut early_end = String::new();
        if outside < own && room == Room::Page {
            early_end = format!("P10 is {}, ", dates(10.0));
        }
        Some(format!(
            "{reason}: if the remaining time overruns as in {}, {early_end}P50 is {} and P80 is {}",
            class.describe(),
            dates(50.0),
            dates(80.0)
        ))
    }
}

/// Returns a percentile of the project's finish according to a class, or to the model if there is no class.
fn finish(study: &Study, class: Option<&ReferenceClass>, percent: f64) -> Value {
    let finish = match class {
        Some(class) => {
            RemainingTime::of(study).map(|time| time.class_finish(study, class, percent))
        }
        None => (study.forecast.as_ref()).map(|forecast| model_finish(forecast, percent)),
    };
    finish.unwrap_or_default()
}

impl Question for OutsideView {
    fn answer(&self, study: &Study, _: &Control) -> Answered {
        Ok(Box::new(OutsideAnswer {
            is_doubted: Doubt::of(study, &self.class()).is_some(),
            view: self.clone(),
        }))
    }
}

struct OutsideAnswer {
    view: OutsideView,
    is_doubted: bool,
}

impl Answer for OutsideAnswer {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        self.view
            .sentence(presentation, Room::Screen)
            .into_iter()
            .collect()
    }

    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable {
        let text = |read: fn(&ReferenceClass) -> &str| {
            move |class: &Option<ReferenceClass>| Value::text(class.as_ref().map_or("", read))
        };
        let rows = self.view.rows();
        let mut table = AnalysisTable::of(&rows)
            .text("class", "Class", |class| {
                Value::text(class.as_ref().map_or("This model", |class| &class.name))
            })
            .figure("projects", "Projects", |class| match class {
                Some(class) => Value::Count(class.projects as u64),
                None => Value::Empty,
            });
        for &percent in presentation.percentiles {
            let title = format!("P{}", trimmed(percent, 3));
            table = table.figure(&title.to_lowercase(), &title, |class| {
                finish(presentation.study, class.as_ref(), percent)
            });
        }
        table
            .text("short_source", "Source", text(|class| &class.short_source))
            .text("kind", "Kind", text(|class| &class.kind))
            .data_only()
            .text("source", "Full source", text(|class| &class.source))
            .data_only()
            .text("limits", "Limits", text(|class| &class.limits))
            .data_only()
            .build()
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let (study, class) = (presentation.study, self.view.class());
        let mut limits = format!("{}.", class.limits);
        if ReferenceClass::built_in().contains(&class) {
            limits += &format!(" {}.", ReferenceClass::SHARED_LIMITS);
        }
        let outside_view = ClassJson {
            class: &class.name,
            kind: &class.kind,
            size: class.projects,
            source: &class.source,
            limits,
            assumption: format!("{ASSUMPTION}."),
            sentence: self
                .view
                .sentence(presentation, Room::Screen)
                .map(|text| text + "."),
            percent_of_plan: PercentilesJson::new(presentation.percentiles, |percent| {
                (class.ratio(percent)).map_or(Value::Empty, |ratio| Value::Percent(100.0 * ratio))
            }),
            early_finish: PercentilesJson::new(presentation.percentiles, |percent| {
                finish(study, Some(&class), percent)
            }),
        };
        serde_json::to_value(OutsideJson { outside_view })
    }

    fn finding(&self, presentation: &Presentation<'_>) -> Option<Finding> {
        Some(Finding {
            topic: FindingTopic::Finish,
            sentence: self.view.sentence(presentation, Room::Page)?,
        })
    }

    fn report_sentences(&self, _: &Presentation<'_>) -> Vec<String> {
        let mut sentences = vec![format!(
            "The table shows when this project would finish if it overran as other projects did. {ASSUMPTION}"
        )];
        for class in self.view.rows().into_iter().flatten() {
            let kind = capitalised(&class.kind);
            sentences.push(format!(
                "{kind} ('{}'). Source: {}. {}",
                class.name, class.source, class.limits
            ));
        }
        sentences.push(ReferenceClass::SHARED_LIMITS.to_owned());
        sentences
    }

    fn warnings(&self) -> Vec<Problem> {
        self.view.warnings.clone()
    }

    fn is_worth_reporting(&self) -> bool {
        self.is_doubted
    }
}

#[derive(Serialize)]
struct OutsideJson<'a> {
    outside_view: ClassJson<'a>,
}

#[derive(Serialize)]
struct ClassJson<'a> {
    class: &'a str,
    kind: &'a str,
    size: usize,
    source: &'a str,
    limits: String,
    assumption: String,
    sentence: Option<String>,
    percent_of_plan: PercentilesJson,
    early_finish: PercentilesJson,
}
