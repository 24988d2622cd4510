//! The first page, which a director can read without the rest.

use super::Report;
use crate::analysis::CONTINGENCY_PERCENTILE;
use crate::engine::Quantity::{Cost, EarlyFinish};
use crate::export::Block;
use crate::results::definition::FindingTopic;
use crate::view::damages_note;

/// A commentary with more characters than this begins the second page.
const MAX_SHORT_COMMENTARY: usize = 600;

impl Report<'_> {
    pub(super) fn add_first_page(&mut self) {
        self.blocks.push(Block::KeyFigures(self.key_figures()));
        let mut lead = Vec::new();
        lead.extend(self.required_finish_sentence());
        lead.push(self.verdict(EarlyFinish));
        lead.extend(self.milestones_sentence());
        for sentence in self.results.target_sentences(&self.prose) {
            lead.push(sentence + ".");
        }
        self.blocks.push(Block::Lead(lead.join(" ")));
        self.add_findings(FindingTopic::Finish);
        self.add_note(format!(
            "P{CONTINGENCY_PERCENTILE} is the date or cost met in {CONTINGENCY_PERCENTILE}% of the simulated outcomes, \
             and P50 in half. In tables, 5d means 5 working days."
        ));
        if !self.options.commentary.is_empty() && self.has_short_commentary() {
            self.add_subheading("Commentary");
            self.add_commentary();
        }
        self.add_key_milestones();
        if !self.findings(FindingTopic::Change).is_empty() {
            self.add_subheading("What has changed");
            self.add_findings(FindingTopic::Change);
        }
        self.add_cost();
        self.add_top_drivers();
        self.add_subheading("What would help most");
        if self.findings(FindingTopic::Mitigation).is_empty() {
            self.add_paragraph("No simulated risk has a mitigation, so none was assessed.");
        }
        self.add_findings(FindingTopic::Mitigation);
        self.add_findings(FindingTopic::Scenarios);
        self.add_subheading("What was assumed or not modelled");
        self.blocks.push(Block::Bullets(self.main_assumptions()));
    }

    fn add_findings(&mut self, topic: FindingTopic) {
        let sentences = self.findings(topic);
        if !sentences.is_empty() {
            self.add_paragraph(sentences.join(" "));
        }
    }

    fn add_cost(&mut self) {
        self.add_subheading("Cost");
        let mut sentences = vec![if self.forecast.has_cost() {
            self.verdict(Cost)
        } else {
            "The schedule has no costs, so cost was not assessed.".to_owned()
        }];
        sentences.extend(damages_note(self.study, &self.prose));
        sentences.extend(self.findings(FindingTopic::Cost));
        // The analyst's own pair of targets already gives the one joint confidence of the report.
        let targets = self.results.target_values;
        if targets.date.is_none() || targets.cost.is_none() {
            sentences.extend(self.findings(FindingTopic::FinishAndCost));
        }
        self.add_paragraph(sentences.join(" "));
    }

    fn has_short_commentary(&self) -> bool {
        let commentary = &self.options.commentary;
        commentary.chars().count() <= MAX_SHORT_COMMENTARY && commentary.lines().count() <= 5
    }

    fn add_commentary(&mut self) {
        for line in self.options.commentary.lines() {
            if !line.trim().is_empty() {
                self.add_paragraph(line);
            }
        }
    }

    pub(super) fn add_long_commentary(&mut self) {
        if !self.has_short_commentary() {
            self.add_heading("Commentary");
            self.add_commentary();
        }
    }
}
