//! The sections of the analyses, and the sentences that they offer for the first page.

use super::Report;
use crate::export::Block;
use crate::results::definition::FindingTopic;
use crate::results::presentation::Presentation;

impl Report<'_> {
    pub(super) fn add_analyses(&mut self) {
        for result in &self.results.analyses {
            let (analysis, answer) = (result.analysis, &result.answer);
            let is_wanted = answer.is_worth_reporting() && !self.options.omits(analysis.flag);
            if result.is_automatic && !is_wanted {
                continue;
            }
            self.add_heading(analysis.title);
            for sentence in answer.report_sentences(&self.presentation) {
                self.add_paragraph(sentence + ".");
            }
            let charts = answer.report_charts(&self.presentation);
            self.blocks.extend(charts.into_iter().map(Block::from));
            // A workbook has the table of a matrix, but not its chart.
            if let Some(note) = answer.report_chart_note()
                && !self.is_workbook
            {
                self.add_note(note);
            }
            let current_row = answer.row_of_data_date(&self.presentation);
            for (index, table) in answer
                .report_tables(&self.presentation)
                .into_iter()
                .enumerate()
            {
                let title = match index {
                    0 => analysis.title.to_owned(),
                    _ => format!("{}, table {}", analysis.title, index + 1),
                };
                self.add_table_from(
                    &title,
                    result.with_own_dates(table),
                    current_row.unwrap_or(0),
                );
            }
            if let Some(table) = answer.appendix_table(&self.presentation) {
                self.add_to_appendix(&format!("{} in full", analysis.title), table);
            }
        }
    }

    /// Returns the sentences that the analyses offer on one topic, with their full stops.
    pub(super) fn findings(&self, topic: FindingTopic) -> Vec<String> {
        let presentation = Presentation {
            format: self.prose.clone(),
            ..self.presentation.clone()
        };
        let mut sentences = Vec::new();
        for result in &self.results.analyses {
            if let Some(finding) = result.answer.finding(&presentation)
                && finding.topic == topic
            {
                sentences.push(finding.sentence + ".");
            }
        }
        sentences
    }
}
