//! Merges a table of scenarios into a risk model.

use super::merge::Merge;
use super::rows::{TableRow, TextTable};
use super::scenario_values::{read_constraint, read_remaining};
use crate::Problem;
use crate::columns::About;
use crate::columns::scenarios::{ACTIVITY, CONSTRAINT, REMAINING, SCENARIO, TABLE};
use crate::import::quantities::Amount;
use crate::risk::{RiskModel, Scenario, ScenarioChange, Selection};

impl Merge<'_> {
    /// Merges scenarios. The table's rows replace all the changes of each scenario that it names.
    pub fn scenarios(&mut self, table: &TextTable) -> Result<(), Problem> {
        let mut given = RiskModel::default();
        for row in table.rows() {
            let Some(name) = row.text(&SCENARIO) else {
                let problem = Problem::new("the row names no scenario")
                    .remedy("Repeat the name of the scenario on each of its rows");
                return Err(row.locate(problem));
            };
            let locate = |problem: Problem| row.locate(problem.about(format!("scenario '{name}'")));
            let change = self.read_change(row).map_err(locate)?;
            let mut scenario = given.scenarios.remove(name).unwrap_or_default();
            if !change.is_blank() {
                scenario.changes.push(change);
            }
            given.set_scenario(name, scenario).map_err(locate)?;
            // The scenario takes its room at once, so that a refusal can name this line.
            (self.model.set_scenario(name, Scenario::default())).map_err(locate)?;
        }
        for warning in given.scenario_warnings(self.schedule, self.outline) {
            self.warnings.push(warning);
        }
        self.model.scenarios.extend(given.scenarios);
        Ok(())
    }

    fn read_change(&mut self, row: TableRow) -> Result<ScenarioChange, Problem> {
        let mut change = ScenarioChange::default();
        self.read(&TABLE, row, About::Other, &mut change)?;
        let (schedule, outline) = (self.schedule, self.outline);
        let time = &schedule[schedule.calendar_of(outline.root())].time;
        row.read(&ACTIVITY, |text| Selection::of(text, schedule, outline))?;
        row.read(&CONSTRAINT, |text| read_constraint(text, time))?;
        if let Some(Amount::Time(length)) = row.read(&REMAINING, read_remaining)?
            && length.is_bare()
            && let Some(unit) = row.table.header.unit(&REMAINING)
        {
            change.remaining += unit;
        }
        Ok(change)
    }
}
