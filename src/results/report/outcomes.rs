//! The range of the project's finish and cost, as a table and as charts.

use super::Report;
use super::sections::Section;
use crate::analysis::Value;
use crate::chart::results;
use crate::engine::Quantity::{Cost, EarlyFinish};
use crate::results::table::AnalysisTable;
use crate::text::trimmed;

impl Report<'_> {
    pub(super) fn add_outcomes(&mut self) {
        let quantities = self.modelled_quantities();
        if quantities.is_empty() {
            return;
        }
        let root = self.study.root();
        let mut columns = AnalysisTable::of(self.presentation.percentiles).text(
            "level",
            "Confidence",
            |&percent| {
                let percent = trimmed(percent, 3);
                Value::text(format!("{percent}% (P{percent})"))
            },
        );
        for (quantity, key, title, excess_title) in [
            (EarlyFinish, "finish", "Finish by", "Time over plan"),
            (Cost, "cost", "Cost at most", "Cost over plan"),
        ] {
            if quantities.contains(&quantity) {
                columns = columns
                    .figure(key, title, |&percent| self.percentile(quantity, percent))
                    .figure(&format!("{key}_contingency"), excess_title, |&percent| {
                        self.forecast
                            .contingency(root, quantity, percent)
                            .unwrap_or_default()
                    });
            }
        }
        let table = columns.build().table;
        self.add_heading(Section::Outcomes.title());
        self.add_whole_table(table);
        for quantity in quantities {
            let (options, format) = (&self.presentation.histograms, &self.presentation.format);
            let mut chart = results::quantity(self.forecast, root, quantity, options, format);
            let (title, limit) = if quantity == Cost {
                ("What the project may cost", "staying within each cost")
            } else {
                ("When the project may finish", "finishing by each date")
            };
            title.clone_into(&mut chart.title);
            chart.captions = vec![format!(
                "The bars show how often each outcome occurred. The curve shows the chance of {limit}."
            )];
            self.blocks.push(chart.into());
        }
    }
}
