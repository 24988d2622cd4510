//! The key milestones against their required dates, and the list of all milestones.

use super::Report;
use super::sections::Section;
use crate::analysis::{MilestoneResult, Value};
use crate::engine::Quantity::EarlyFinish;
use crate::results::table::AnalysisTable;
use crate::risk::{KeyMilestone, MilestoneEntry, MilestoneOrigin, RequiredSource};
use crate::schedule::Row;
use crate::view::TrackRecordLabels;

/// The first page has room for this many key milestones.
const MAX_ON_FIRST_PAGE: usize = 10;
const HELD: &str =
    "* A constraint or a manual date holds this milestone, so its chance ignores earlier delay.";

impl Report<'_> {
    /// Adds the key milestones by date. If there are too many, it adds those least likely to be on time.
    pub(super) fn add_key_milestones(&mut self) {
        let key_milestones = self.study.key_milestones();
        let (mut shown, mut notes) = (key_milestones.all, Vec::new());
        if key_milestones.origin == MilestoneOrigin::Chosen {
            notes.push(
                "The analyst named no key milestones, so these were chosen from the schedule."
                    .to_owned(),
            );
        }
        if shown.len() > MAX_ON_FIRST_PAGE {
            notes.push(format!(
                "These are the {MAX_ON_FIRST_PAGE} most at risk. The next page has all {}.",
                shown.len()
            ));
            let chance = |milestone: &MilestoneResult| match milestone.chance {
                Some(chance) if !milestone.is_finished => chance,
                _ => f64::INFINITY,
            };
            shown.sort_by(|a, b| chance(a).total_cmp(&chance(b)));
            shown.truncate(MAX_ON_FIRST_PAGE);
        }
        if shown.iter().all(|milestone| milestone.required.is_none()) {
            notes.push("None has a required date.".to_owned());
        }
        self.add_subheading("Key milestones");
        self.add_key_milestone_table(shown, notes);
    }

    /// Adds every key milestone, if the first page had no room for them all.
    pub(super) fn add_all_key_milestones(&mut self) {
        let all = self.study.key_milestones().all;
        if all.len() > MAX_ON_FIRST_PAGE {
            self.add_heading("All key milestones");
            self.add_key_milestone_table(all, Vec::new());
        }
    }

    fn add_key_milestone_table(
        &mut self,
        mut milestones: Vec<MilestoneResult>,
        mut notes: Vec<String>,
    ) {
        let root = self.study.root();
        milestones.sort_by_key(|milestone| (milestone.plan.instant(), milestone.row == root));
        let name = |milestone: &MilestoneResult| {
            let mut name = if milestone.row == root {
                "Project finish".to_owned()
            } else {
                self.study.schedule().title(milestone.row)
            };
            if milestone.is_finished {
                name += " (achieved)";
            } else if milestone.warning().is_some() {
                name += " *";
            }
            Value::text(name)
        };
        let mut table = AnalysisTable::of(&milestones)
            .text("name", "Milestone", name)
            .figure("required", "Required", MilestoneResult::required_value)
            .figure("plan", "Planned", |milestone| milestone.plan.clone())
            .figure("p50", "P50", |milestone| milestone.p50.clone())
            .figure("p80", "P80", |milestone| milestone.p80.clone())
            .figure("chance", "Chance on time", |milestone| {
                self.shown_chance(milestone.chance)
            })
            .figure("margin", "Margin at P80", |milestone| {
                milestone.margin.clone()
            })
            .build();
        let model_rows = std::mem::take(&mut table.table.rows);
        for (cells, milestone) in model_rows.into_iter().zip(&milestones) {
            table.table.rows.push(cells);
            if let Some(figures) = &milestone.track_record {
                table.table.rows.push(vec![
                    Value::text(format!("– {}", TrackRecordLabels::of(self.study).line)),
                    Value::Empty,
                    Value::Empty,
                    figures.p50.clone(),
                    figures.p80.clone(),
                    figures.chance.map_or(Value::Empty, Value::Percent),
                    figures.margin.clone(),
                ]);
            }
        }
        self.add_whole_table(table.table);
        if milestones
            .iter()
            .any(|milestone| milestone.margin.number().is_some_and(|days| days < 0.0))
        {
            notes.insert(
                0,
                "A negative margin means that P80 is after the required date.".to_owned(),
            );
        }
        if milestones
            .iter()
            .any(|milestone| !milestone.is_finished && milestone.warning().is_some())
        {
            notes.push(HELD.to_owned());
        }
        if !notes.is_empty() {
            self.add_note(notes.join(" "));
        }
    }

    /// Returns a chance for a table. A finish that cannot vary has no chances.
    fn shown_chance(&self, chance: Option<f64>) -> Value {
        match chance {
            Some(percent) if self.has_chance(EarlyFinish) => Value::Percent(percent),
            _ => Value::Empty,
        }
    }

    /// Lists the unfinished milestones, or the main WBS elements if the schedule has no milestones.
    pub(super) fn add_milestones(&mut self) {
        let (study, schedule) = (self.study, self.study.schedule());
        let (mut milestones, mut main_parts) = (Vec::new(), Vec::new());
        for row in study.outline().rows() {
            if !study.network.planned[row].has_work_left() {
                continue;
            }
            if row
                .activity()
                .is_some_and(|index| schedule[index].kind.is_milestone())
            {
                milestones.push(row);
            } else if schedule.parent(row).map(Row::Wbs) == Some(study.root()) {
                main_parts.push(row);
            }
        }
        let (title, rows) = if milestones.is_empty() {
            ("Main parts of the work", main_parts)
        } else {
            (Section::Milestones.title(), milestones)
        };
        let mut results = Vec::new();
        for row in rows {
            let mut own = KeyMilestone::new(schedule, row, MilestoneEntry::default());
            // The project's own date says little about an ordinary milestone.
            own.required
                .take_if(|required| required.source == RequiredSource::MustFinishBy);
            let milestone = study.assumptions.milestones.find(row).unwrap_or(&own);
            results.push(MilestoneResult::new(study, milestone));
        }
        if results.is_empty() {
            return;
        }
        results.sort_by_key(|result| (result.required.is_none(), result.plan.instant()));
        let name = |result: &MilestoneResult| {
            let mark = if result.warning().is_some() { " *" } else { "" };
            Value::text(schedule.title(result.row) + mark)
        };
        let table = AnalysisTable::of(&results)
            .text("name", "Name", name)
            .figure("required", "Required", MilestoneResult::required_value)
            .figure("plan", "Planned", |result| result.plan.clone())
            .figure("chance_of_plan", "Chance of plan", |result| {
                self.shown_chance(self.forecast.chance_of_plan(result.row, EarlyFinish))
            })
            .figure("p50", "P50", |result| result.p50.clone())
            .figure("p80", "P80", |result| result.p80.clone())
            .build();
        self.add_heading(title);
        self.add_paragraph(
            "These are still to come, in order of date. Any with a required date are listed first.",
        );
        self.add_table(title, table.table);
        if results.iter().any(|result| result.warning().is_some()) {
            self.add_note(HELD);
        }
    }
}
