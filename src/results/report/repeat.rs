//! The last section: the files and the command that repeat the run.

use super::Report;
use super::sections::Section;
use crate::analysis::HEADLINE_PERCENTILES;
use crate::export::Block;
use crate::files::Provenance;
use crate::text::grouped;

impl Report<'_> {
    pub(super) fn add_provenance(&mut self, mut provenance: Provenance) {
        if let Some(date) = self.results.target_values.date {
            provenance.add_option("--target-date", date);
        }
        if let Some(cost) = self.results.target_values.cost {
            provenance.add_option("--target-cost", format!("{cost:.2}"));
        }
        if self.presentation.percentiles != HEADLINE_PERCENTILES {
            let percentiles: Vec<String> = self
                .presentation
                .percentiles
                .iter()
                .map(f64::to_string)
                .collect();
            provenance.add_option("--percentiles", percentiles.join(","));
        }
        if let Some(interval) = self.presentation.histograms.interval {
            provenance.add_option("--interval", interval.name());
        }
        for result in &self.results.analyses {
            provenance.words.extend_from_slice(&result.words);
            if result.words.is_empty() && !result.is_automatic {
                provenance.caveats.push(format!(
                    "The command does not repeat the section '{}', which was made in the terminal interface.",
                    result.analysis.title
                ));
            }
        }

        if self.study.series().is_some() && !provenance.has_updates {
            provenance.caveats.push(
                "To repeat the track record, add --updates and the earlier updates to the command."
                    .to_owned(),
            );
        }

        let mut facts = vec![format!(
            "schedrisk {}, {} iterations, seed {}",
            env!("CARGO_PKG_VERSION"),
            grouped(self.forecast.iterations() as u64),
            self.forecast.outcome.settings.seed
        )];
        for input in &provenance.inputs {
            facts.push(format!("{}, SHA-256 {}", input.name, input.sha256));
        }
        facts.append(&mut provenance.caveats);
        facts.push(provenance.command());
        self.add_heading(Section::Repeat.title());
        self.blocks.push(Block::Bullets(facts));
    }
}
