//! Turns any analysis, or any set of analyses, into text and tables.

use super::definition::Placement;
use super::presentation::Presentation;
use super::request::{AnalysisResult, RunResults};
use super::row_json::data_fields;
use crate::analysis::{TargetValues, Value};
use crate::engine::Quantity;
use crate::export::{Block, Document};
use crate::view::{Format, Kind, Paper, Subject, Table, percentage_in_words};

const NO_DATE_CHANCE: &str = "The target date is not assessed, because the finish cannot vary";
const NO_COST_CHANCE: &str = "The target cost is not assessed, because cost risk was not modelled";

impl AnalysisResult {
    /// Returns the analysis as it is printed: its sentences, then its charts, then its tables.
    pub fn blocks(&self, presentation: &Presentation<'_>) -> Vec<Block> {
        let mut blocks = Vec::new();
        for sentence in self.answer.sentences(presentation) {
            blocks.push(Block::Paragraph(sentence + "."));
        }
        blocks.extend(
            self.answer
                .charts(presentation)
                .into_iter()
                .map(Block::from),
        );
        for table in self.answer.printed_tables(presentation) {
            if !table.rows.is_empty() {
                blocks.push(Block::Table(self.with_own_dates(table)));
            }
        }
        blocks
    }

    /// Turns a table's dates into text if they need a format of their own, because a document has only one.
    pub(super) fn with_own_dates(&self, mut table: Table) -> Table {
        if let Some(dates) = self.answer.date_format() {
            for value in table.rows.iter_mut().flatten() {
                if let Some(instant) = value.instant() {
                    *value = Value::text(dates.date(instant));
                }
            }
        }
        table
    }

    /// Returns the analysis alone, as a document that any format can hold.
    pub fn document(&self, presentation: &Presentation<'_>) -> Document {
        self.document_for_screen(presentation)
            .naming_scenario(presentation.study)
    }

    /// Works like [`Self::document`], but leaves the scenario for the title bar to name.
    pub fn document_for_screen(&self, presentation: &Presentation<'_>) -> Document {
        Document {
            title: self.analysis.title.to_owned(),
            subtitle: Document::subtitle_for(presentation.study),
            blocks: self.blocks(presentation),
            format: self.format(presentation),
            landscape: true,
            paper: Paper::default(),
            export_blocks: vec![Block::Table(self.answer.table(presentation).table)],
        }
    }

    /// Returns the format in which the analysis's table is to be shown.
    pub fn format(&self, presentation: &Presentation<'_>) -> Format {
        let mut format = presentation.format.clone();
        format.dates = self.answer.date_format().unwrap_or(format.dates);
        format
    }

    fn joins_summary(&self) -> bool {
        self.analysis.placement == Placement::JoinsSummary
    }
}

impl RunResults {
    fn requested(&self) -> impl Iterator<Item = &AnalysisResult> {
        self.analyses.iter().filter(|result| !result.is_automatic)
    }

    /// Says how likely the project is to meet the user's target date and cost. A target whose figure
    /// was not modelled is left out of the chance, and gets a sentence that says so.
    pub(super) fn target_sentences(&self, format: &Format) -> Vec<String> {
        let not_modelled = self.study.not_modelled();
        let (mut modelled, mut targets) = (TargetValues::default(), Vec::new());
        let mut sentences = Vec::new();
        if let Some(date) = self.target_values.date {
            if not_modelled.has_chance(Quantity::EarlyFinish) {
                modelled.date = Some(date);
                targets.push(format!("by {}", format.text(&Value::Finish(date))));
            } else {
                sentences.push(NO_DATE_CHANCE.to_owned());
            }
        }
        if let Some(cost) = self.target_values.cost {
            if not_modelled.has_chance(Quantity::Cost) {
                modelled.cost = Some(cost);
                targets.push(format!("within {}", format.text(&Value::Money(cost))));
            } else {
                sentences.push(NO_COST_CHANCE.to_owned());
            }
        }
        if let Some(forecast) = &self.study.forecast
            && let Some(chance) = modelled.chance(forecast)
        {
            let (targets, chance) = (targets.join(" and "), percentage_in_words(chance));
            sentences.insert(0, format!("Chance of finishing {targets}: {chance}"));
        }
        sentences
    }

    /// Returns the chance of the targets, and the sentences of the `analyses` that join the summary.
    pub(super) fn headline_sentences<'a>(
        &self,
        analyses: impl Iterator<Item = &'a AnalysisResult>,
        presentation: &Presentation<'_>,
    ) -> Vec<String> {
        let mut sentences = self.target_sentences(&presentation.format);
        for result in analyses {
            if result.joins_summary() {
                sentences.extend(result.answer.sentences(presentation));
            }
        }
        sentences
    }

    /// Returns the analyses that the user asked for, one after another. Each has a heading if there are several.
    pub fn analyses_document(&self, presentation: &Presentation<'_>) -> Document {
        let (mut blocks, mut export_blocks) = (Vec::new(), Vec::new());
        for sentence in self.target_sentences(&presentation.format) {
            blocks.push(Block::Paragraph(sentence + "."));
        }
        let has_several = self.requested().count() > 1;
        for result in self.in_output_order() {
            if has_several {
                blocks.push(Block::Heading(result.analysis.title.to_uppercase()));
            }
            blocks.extend(result.blocks(presentation));
            export_blocks.push(Block::Table(result.answer.table(presentation).table));
        }
        Document {
            title: "Analyses".to_owned(),
            subtitle: Document::subtitle_for(&self.study),
            blocks,
            format: presentation.format.clone(),
            landscape: true,
            paper: Paper::default(),
            export_blocks,
        }
        .naming_scenario(&self.study)
    }

    /// Returns the requested analyses, with those that replace the summary first.
    fn in_output_order(&self) -> Vec<&AnalysisResult> {
        let mut requested: Vec<_> = self.requested().collect();
        requested.sort_by_key(|result| result.joins_summary());
        requested
    }

    /// Returns each requested analysis's table. Every field of every row comes first, unless an
    /// analysis replaces the summary.
    pub fn tables(&self, presentation: &Presentation<'_>) -> Vec<NamedTable> {
        let mut tables = Vec::new();
        if self.requested().all(AnalysisResult::joins_summary) {
            let fields = data_fields(&self.study, Kind::Rows, presentation.percentiles);
            let mut table = Table::new(&fields);
            table.extend(
                &self.study,
                &fields,
                self.study.outline().rows().map(Subject::Row),
            );
            tables.push(NamedTable {
                title: "Results",
                key: "results",
                table: table.naming_scenario(&self.study),
            });
        }
        for result in self.in_output_order() {
            let table = result
                .answer
                .table(presentation)
                .table
                .naming_scenario(&self.study);
            // `--full-analysis all` changes the rows, and has no table of its own to add.
            if table.rows.is_empty() && result.joins_summary() {
                continue;
            }
            tables.push(NamedTable {
                title: result.analysis.title,
                key: result.analysis.flag,
                table,
            });
        }
        tables
    }
}

pub struct NamedTable {
    /// The title names a sheet of a workbook.
    pub title: &'static str,
    /// The key is part of the name of a CSV file.
    pub key: &'static str,
    pub table: Table,
}
