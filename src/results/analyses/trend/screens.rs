//! The trend and the split of one milestone, each short enough for a small screen.

use std::sync::Arc;

use super::tables::{lines, with_figures};
use super::words;
use crate::analysis::{Part, Split, Trend, Value};
use crate::chart::{self, Chart};
use crate::export::TableJson;
use crate::results::definition::Answer;
use crate::results::presentation::Presentation;
use crate::results::table::AnalysisTable;

pub struct MilestoneScreen {
    pub trend: Arc<Trend>,
    /// This is the index of the milestone in the trend.
    pub milestone: usize,
}

impl MilestoneScreen {
    /// Returns the update that each row of the table shows. The latest is first.
    pub fn updates(&self) -> Vec<usize> {
        let points = &self.trend.milestones[self.milestone].points;
        (0..points.len())
            .rev()
            .filter(|&update| points[update].is_some())
            .collect()
    }
}

impl Answer for MilestoneScreen {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let milestone = &self.trend.milestones[self.milestone];
        let mut sentences = words::milestone_notes(&self.trend, milestone, &presentation.format);
        if self.updates().len() == 1 {
            let title = self.trend.latest().schedule().title(milestone.row);
            sentences.push(format!("Only the latest update holds {title}"));
        }
        sentences
    }

    fn charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        let milestone = &self.trend.milestones[self.milestone];
        chart::trend(&self.trend, milestone, &presentation.format)
            .into_iter()
            .collect()
    }

    fn table(&self, _: &Presentation<'_>) -> AnalysisTable {
        let mut lines = lines(&self.trend, &self.trend.milestones[self.milestone]);
        lines.reverse();
        with_figures(AnalysisTable::of(&lines)).build()
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        serde_json::to_value(TableJson(&self.table(presentation).table))
    }
}

pub struct SplitScreen {
    pub trend: Arc<Trend>,
    pub split: Split,
    pub milestone: usize,
}

impl Answer for SplitScreen {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let (split, format) = (&self.split, &presentation.format);
        let Some(movement) = words::movement(&self.trend, split, self.milestone, format) else {
            return vec!["This milestone has no date in one of the two updates".to_owned()];
        };
        [vec![movement], words::split_notes(split)].concat()
    }

    /// Each part that moved the milestone is followed by its changes.
    fn table(&self, _: &Presentation<'_>) -> AnalysisTable {
        let mut rows = Vec::new();
        if let Some(own) = &self.split.milestones[self.milestone] {
            for part in Part::ALL {
                let changes: Vec<_> = own.changes.iter().filter(|own| own.part == part).collect();
                if own.part(part).number() != Some(0.0) || !changes.is_empty() || !part.is_of_plan()
                {
                    rows.push((
                        words::part_name(part).to_owned(),
                        own.part(part),
                        Value::Empty,
                    ));
                }
                for change in changes {
                    rows.push((
                        format!("- {}", change.words),
                        Value::Empty,
                        change.effect.clone(),
                    ));
                }
            }
        }
        AnalysisTable::of(&rows)
            .text("name", "Part or change", |(name, ..)| Value::text(name))
            .figure("p80_move", "Move", |(_, moved, _)| moved.clone())
            .figure("effect", "Alone", |(.., effect)| effect.clone())
            .build()
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        serde_json::to_value(TableJson(&self.table(presentation).table))
    }
}
