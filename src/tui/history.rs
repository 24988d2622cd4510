//! The history of the projects in some files or folders, none of which is open.

use std::path::PathBuf;
use std::sync::Arc;

use super::analyses::offer_template;
use super::commands::Command;
use super::context::Context;
use super::dialogs::{FormDialog, Message};
use super::views::{ChartView, ListContent, ListView};
use super::widgets::{FieldKey, Form, FormError};
use super::worker::Slot;
use crate::Problem;
use crate::export::{Block, Document};
use crate::results::AnalysisTable;
use crate::results::history::{Breakdown, History, HistoryRow, activity_table};
use crate::view::Format;

/// A query is a history with the analyst's choice of work and of rows.
#[derive(Clone)]
struct Query {
    history: Arc<History>,
    rule: Option<String>,
    code: Option<String>,
}

pub fn show(cx: &mut Context, paths: Vec<PathBuf>) {
    let (options, home) = (cx.read_options.for_all_projects(), cx.home.clone());
    cx.worker.start(Slot::Foreground, "Reading", move |job| {
        let history = History::read(&paths, None, &options, &home.templates()?, &job.control)?;
        let query = Query {
            history: Arc::new(history),
            rule: None,
            code: None,
        };
        job.deliver(move |cx| match query.list() {
            Ok(list) => cx.push(list),
            Err(problem) => cx.fail(&problem),
        });
        Ok(())
    });
}

fn list_of(document: Document, table: AnalysisTable) -> ListView {
    ListView::without_project("History", move || ListContent {
        hidden_columns: table.hidden_keys(),
        ..ListContent::new(document.clone(), table.table.clone())
    })
}

impl Query {
    fn list(&self) -> Result<ListView, Problem> {
        let selection = self.history.select(self.rule.as_deref())?;
        let breakdown = self
            .code
            .clone()
            .map_or(Breakdown::Project, Breakdown::Code);
        let table = selection.table(&breakdown)?;
        let (chooser, history) = (self.clone(), Arc::clone(&self.history));
        Ok(list_of(selection.document(&table), table)
            .on(Command::Open, "list", self.on_row(show_activities))
            .on(Command::Graph, "graph", self.on_row(show_chart))
            .on(Command::History, "fit", self.on_row(propose))
            .on(Command::FilterByRule, "rule or code", move |cx, _| {
                chooser.clone().choose(cx)
            })
            .on(Command::Warnings, "files", move |cx, _| {
                let paragraphs = [history.left_out.clone(), history.files_read()].concat();
                cx.push(Message::new(
                    "What was left out, and what was read",
                    paragraphs,
                ));
            }))
    }

    /// Makes an action on the work of the cursor's row.
    fn on_row(
        &self,
        act: fn(&mut Context, &HistoryRow<'_>),
    ) -> impl Fn(&mut Context, Option<usize>) + use<> {
        let query = self.clone();
        move |cx, index| {
            if let Ok(selection) = query.history.select(query.rule.as_deref())
                && let Ok(rows) = selection.rows(query.code.as_deref())
                && let Some(row) = index.and_then(|index| rows.get(index))
            {
                act(cx, row);
            }
        }
    }

    fn choose(self, cx: &mut Context) {
        const RULE: FieldKey = FieldKey::new("work", "Work");
        const CODE: FieldKey = FieldKey::new("code", "Group by code");
        let (rule, code) = (self.rule.unwrap_or_default(), self.code.unwrap_or_default());
        let form = Form::default()
            .text(RULE, &rule, "all; or a rule like Phase=Civil")
            .text(CODE, &code, "by project; or a code like Phase");
        let history = self.history;
        cx.push(FormDialog::new("History", "show", form, move |form, cx| {
            let typed = |key| {
                let text = form.value(key).trim();
                (!text.is_empty()).then(|| text.to_owned())
            };
            let query = Self {
                history: Arc::clone(&history),
                rule: typed(RULE),
                code: typed(CODE),
            };
            let selection = history.select(query.rule.as_deref());
            selection.map_err(|problem| FormError(RULE, problem))?;
            cx.push(query.list().map_err(|problem| FormError(CODE, problem))?);
            Ok(())
        }));
    }
}

fn show_activities(cx: &mut Context, row: &HistoryRow<'_>) {
    let sentence = Block::Paragraph(format!(
        "Finished work in {}, largest overrun first.",
        row.name
    ));
    let document = Document::single(
        "History".to_owned(),
        String::new(),
        sentence,
        Format::default(),
    );
    cx.push(list_of(document, activity_table(&row.group)));
}

fn show_chart(cx: &mut Context, row: &HistoryRow<'_>) {
    cx.push(ChartView::of_ratios(row.name.clone(), row.group.ratios()));
}

fn propose(cx: &mut Context, row: &HistoryRow<'_>) {
    match row.group.fit() {
        Ok(fit) => offer_template(cx, fit),
        Err(problem) => cx.fail(&problem),
    }
}
