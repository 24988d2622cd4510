//! Filters a grid of activities by a rule.

use super::state::GridView;
use crate::tui::context::Context;
use crate::tui::dialogs::ask;
use crate::tui::table::TableHost;
use crate::tui::widgets::{FieldKey, Form};
use crate::view::starting_rule;

const RULE: FieldKey = FieldKey::new("rule", "Rule");

impl GridView {
    /// Returns the selection or the filters, written as a rule.
    pub(super) fn starting_rule(&self) -> String {
        let table = &self.table;
        let (study, selected) = (&table.source().study, &table.selection.rows);
        if selected.is_empty() && table.source().filter.is_some() {
            let subjects = table.rows.all().iter().map(|line| line.subject);
            let activities = subjects.filter(|subject| !subject.is_element()).collect();
            return starting_rule(study, table.layout(), &table.rows, &activities);
        }
        starting_rule(study, table.layout(), &table.rows, selected)
    }

    pub(super) fn ask_for_rule(&mut self, cx: &mut Context) {
        let mut text = self.table.layout().rule.clone();
        if self.table.selection.is_active() {
            text = self.starting_rule();
        }
        let form = Form::default().rule(RULE, &text, "blank for no rule");
        let read = |form: &Form, cx: &Context| form.read_rule(RULE, cx);
        let apply = |grid: &mut Self, rule: String, cx: &mut Context| {
            grid.change_layout(cx, |layout| layout.rule = rule);
        };
        ask(cx, "Filter by a rule", "filter", form, read, apply);
    }
}
