//! What was assumed and what was not modelled: in brief, in groups, and in full.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Report;
use super::sections::Section;
use crate::Problem;
use crate::analysis::{CONTINGENCY_PERCENTILE, Value};
use crate::engine::{Quantity, UncertaintyKind};
use crate::export::Block;
use crate::results::sampling_error::notable_sampling_error;
use crate::results::table::AnalysisTable;
use crate::results::wording::amount_in_words;
use crate::risk::{DEFAULT_TEMPLATE, Mitigations};
use crate::schedule::Row;
use crate::text::counted;
use crate::view::{
    RiskRows, RiskTableKind, SCALE_NOTE, estimates_overview, labelled_risk_table,
    register_overview, scale_grid, weather_overview,
};

const WHOLE_LISTS: &str = "The warnings' lists in full";
/// A longer list is divided, so that each part fits in one cell of a workbook.
const NAMES_IN_A_PARAGRAPH: usize = 100;

/// Repeats each warning that shortens a list, and follows it with the whole list.
fn whole_lists<'a>(warnings: impl Iterator<Item = &'a Problem>) -> Vec<Block> {
    let mut blocks = Vec::new();
    for warning in warnings {
        let names = warning.whole_list();
        if names.is_empty() {
            continue;
        }
        blocks.push(Block::Paragraph(format!(
            "{}. The whole list has {}:",
            warning.sentence().trim_end_matches('.'),
            counted(names.len(), "entry", "entries")
        )));
        for part in names.chunks(NAMES_IN_A_PARAGRAPH) {
            blocks.push(Block::Note(part.join(", ")));
        }
    }
    blocks
}

impl Report<'_> {
    /// Returns the activities whose remaining duration could have an estimate.
    fn unfinished_work(&self) -> impl Iterator<Item = Row> {
        let activities = self.study.outline().activities();
        activities
            .filter(|&index| self.study.schedule()[index].can_vary())
            .map(Row::Activity)
    }

    /// Returns what a reader of the first page alone must know in order to trust its figures.
    pub(super) fn main_assumptions(&self) -> Vec<String> {
        let mut facts = Vec::new();
        for omission in self.study.not_modelled().all() {
            let sentence = omission.problem.clone().without_remedy().sentence();
            facts.push(format!("{}.", sentence.trim_end_matches('.')));
        }
        facts.push(self.durations_sentence());
        facts.push(self.risks_sentence());
        let agreement = &self.study.agreement;
        if agreement.matched() + agreement.drifted() < agreement.compared {
            facts.extend(agreement.line().map(|line| line + "."));
        }
        facts.push(self.precision_sentence());
        facts
    }

    fn durations_sentence(&self) -> String {
        let assumptions = &self.study.assumptions;
        let (mut total, mut certain, mut assumed, mut default) = (0, 0, 0, None);
        for row in self.unfinished_work() {
            total += 1;
            match assumptions.duration(row).value.estimate() {
                None => certain += 1,
                Some(estimate) if assumptions.template(row) == Some(DEFAULT_TEMPLATE) => {
                    (assumed, default) = (assumed + 1, Some(estimate));
                }
                Some(_) => {}
            }
        }
        if total == 0 {
            return "No activity has work left that could vary.".to_owned();
        }
        let mut parts = Vec::new();
        let count = |count: usize| {
            if count == total && total > 1 {
                "all have".to_owned()
            } else {
                counted(count, "has", "have")
            }
        };
        if total > assumed + certain {
            parts.push(format!(
                "{} an estimated range",
                count(total - assumed - certain)
            ));
        }
        if let Some(estimate) = default {
            let range = estimate.percent_range_in_words();
            parts.push(format!(
                "{} only a general allowance of {range}",
                count(assumed)
            ));
        }
        if certain > 0 {
            parts.push(format!(
                "{} a duration that is taken as certain",
                count(certain)
            ));
        }
        let all = counted(total, "unfinished activity", "unfinished activities");
        format!("Of {all}, {}.", parts.join(", and "))
    }

    fn risks_sentence(&self) -> String {
        let model = &self.forecast.outcome.model;
        let mut text = match model.risks().count() {
            0 => "No risk events are included".to_owned(),
            count => format!(
                "{} included",
                counted(count, "risk event is", "risk events are")
            ),
        };
        match self.forecast.assumptions.mitigations_in_force() {
            Mitigations::Off if model.risks().count() == 0 => {}
            Mitigations::Off => text += ", before any mitigation",
            Mitigations::All => text += ", with their mitigations and the cost of those",
            Mitigations::Only(ids) => {
                let ids: Vec<String> = ids.into_iter().collect();
                text += &format!(
                    ", with mitigations and their cost only for {}",
                    ids.join(", ")
                );
            }
        }
        if model.has(UncertaintyKind::Weather) {
            text + ". Bad weather is included."
        } else {
            text + ". Bad weather is not modelled separately."
        }
    }

    fn precision_sentence(&self) -> String {
        let mut margins = Vec::new();
        for &quantity in self.forecast.headline_quantities() {
            if let Some(margin) =
                notable_sampling_error(self.forecast, quantity, CONTINGENCY_PERCENTILE)
            {
                let noun = if quantity == Quantity::Cost {
                    "cost"
                } else {
                    "finish"
                };
                margins.push(format!(
                    "the P{CONTINGENCY_PERCENTILE} {noun} by {}",
                    amount_in_words(&margin, &self.prose)
                ));
            }
        }
        let outcomes = counted(
            self.forecast.iterations(),
            "simulated outcome",
            "simulated outcomes",
        );
        let mut text =
            format!("The figures come from {outcomes}, and are only as good as these assumptions.");
        if !margins.is_empty() {
            text += &format!(" Another run could move {}.", margins.join(" and "));
        }
        text
    }

    pub(super) fn add_assumptions(&mut self) {
        let study = self.study;
        self.add_heading(Section::Assumptions.title());
        let mut facts = vec![self.durations_sentence(), self.risks_sentence()];
        facts.extend(study.agreement.line().map(|line| line + "."));
        self.blocks.push(Block::Bullets(facts));
        self.add_duration_groups();
        let format = &self.presentation.format.clone();
        for kind in RiskTableKind::ALL {
            let (title, table) = match kind {
                RiskTableKind::Register => (
                    "Risk register",
                    register_overview(study, RiskRows::Edited, format),
                ),
                RiskTableKind::Estimates => {
                    ("Estimates as given", estimates_overview(study, format))
                }
                RiskTableKind::Rates => ("Resource rates", labelled_risk_table(study, kind)),
                RiskTableKind::Weather => ("Weather", weather_overview(study, format)),
                RiskTableKind::Milestones => (
                    "Required dates and damages as given",
                    labelled_risk_table(study, kind),
                ),
                RiskTableKind::Scenarios => {
                    ("Changes of each scenario", labelled_risk_table(study, kind))
                }
                RiskTableKind::Scale if study.model().scale.is_empty() => continue,
                RiskTableKind::Scale => ("Risk grades", scale_grid(study)),
            };
            if self.add_to_appendix(title, table) && kind == RiskTableKind::Scale {
                let note = format!("The register's grades have this scale. {SCALE_NOTE}");
                self.appendix.push(Block::Note(note));
            }
        }
    }

    /// Counts the activities that have each range of durations, with the largest group first.
    fn add_duration_groups(&mut self) {
        let mut counts: BTreeMap<(String, &str), u64> = BTreeMap::new();
        for row in self.unfinished_work() {
            let group = match self.study.assumptions.duration(row).value.estimate() {
                Some(estimate) => (
                    estimate.percent_range_in_words(),
                    estimate.points().shape.name(),
                ),
                None => ("As planned".to_owned(), ""),
            };
            *counts.entry(group).or_default() += 1;
        }
        let mut groups: Vec<_> = counts.into_iter().collect();
        groups.sort_by_key(|&(_, count)| Reverse(count));
        let table = AnalysisTable::of(&groups)
            .text("range", "Time that the work may take", |((range, _), _)| {
                Value::text(range)
            })
            .text("shape", "Distribution", |((_, shape), _)| {
                Value::text(*shape)
            })
            .figure("activities", "Activities", |&(_, count)| {
                Value::Count(count)
            })
            .build();
        self.add_table("Ranges of duration", table.table);
    }

    /// Lists every warning in full, with its remedy.
    pub(super) fn add_warnings(&mut self) {
        let not_modelled = self.study.not_modelled();
        let mut warnings = not_modelled.sentences();
        let others = not_modelled.other_warnings(self.results.warnings());
        warnings.extend(others.iter().map(Problem::sentence));
        if warnings.is_empty() {
            return;
        }
        self.add_heading(Section::Warnings.title());
        self.blocks.push(Block::Bullets(warnings));
        let omissions = not_modelled.all().iter().map(|own| &own.problem);
        let lists = whole_lists(omissions.chain(&others));
        if lists.is_empty() {
            return;
        }
        let title = Block::Subheading(WHOLE_LISTS.to_owned());
        if self.includes(Section::Appendix) {
            self.add_note(format!(
                "Where a warning shortens its list, the appendix has all of it, under \"{WHOLE_LISTS}\"."
            ));
            self.appendix.push(title);
            self.appendix.extend(lists);
        } else {
            self.blocks.push(title);
            self.blocks.extend(lists);
        }
    }
}
