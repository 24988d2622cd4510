//! Dialogs for the two columns that are lists: correlations and branches.

use std::collections::BTreeMap;

use super::records::Activities;
use super::target::EditTarget;
use crate::Problem;
use crate::analysis::Study;
use crate::columns::estimates::{BRANCHES, CORRELATIONS, CORRELATIONS_GROUP};
use crate::columns::{Cells, Column, NONE};
use crate::engine::UncertainValue;
use crate::import::{DayEdge, parse_correlations, parse_date};
use crate::risk::{Templates, branchable_successors, source_key};
use crate::schedule::Row;
use crate::text::{clipped, counted, listed};
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, Item, Picker};
use crate::tui::views::ChartView;
use crate::tui::widgets::{FieldKey, Form, FormError, Offers};
use crate::view::{Subject, percentage};

const SOURCE: FieldKey = FieldKey::new("source", "Source");
const COEFFICIENT: FieldKey = FieldKey::new("coefficient", "  Correlation");
const BRANCH: FieldKey = FieldKey::new("branch", "Branch");

/// The user types this word for the branch that is taken when no date chooses another.
const OTHERWISE: &str = "otherwise";

/// Returns the cell for a column that holds a list.
fn list_cell(column: &'static Column, items: &[String]) -> Cells {
    let mut cells = Cells::default();
    cells.set(column, items.join("; "));
    cells
}

/// Returns every source that the model or a template names, each once.
fn known_sources(study: &Study, templates: &Templates) -> Vec<String> {
    let model = study.model();
    let mut lists = Vec::new();
    lists.extend(model.entries().map(|(_, entry)| &entry.correlations));
    lists.extend(model.rules.iter().map(|own| &own.entry.correlations));
    lists.extend(model.entries().map(|(_, entry)| &entry.cost_correlations));
    lists.extend(model.rules.iter().map(|own| &own.entry.cost_correlations));
    lists.extend(model.rates.values().map(|entry| &entry.correlations));
    lists.extend(
        templates
            .all()
            .iter()
            .map(|template| &template.correlations),
    );
    let mut by_key = BTreeMap::new();
    for correlations in lists.into_iter().flatten() {
        for (name, _) in correlations.sources() {
            by_key.insert(source_key(name), name.clone());
        }
    }
    by_key.into_values().collect()
}

/// Says what a typed list of sources means for two rows that both have it. Text that is not such a
/// list gives an empty sentence.
pub fn implied_sentence(typed: &str) -> String {
    match parse_correlations(typed) {
        Ok(sources) if !sources.sources().is_empty() => format!(
            "Two rows with {sources} are correlated at {}.",
            percentage(sources.implied_with(&sources))
        ),
        _ => String::new(),
    }
}

/// Returns a line for each pair of a value of `subject` and a value that it is correlated with.
fn implied_lines(study: &Study, subject: Subject) -> Vec<([UncertainValue; 2], String)> {
    let own_values = match subject {
        Subject::Row(Row::Activity(own)) => vec![
            (UncertainValue::Duration(own), ""),
            (UncertainValue::FixedCost(own), "Its fixed cost with: "),
        ],
        Subject::Resource(own) => vec![(UncertainValue::Rate(own), "")],
        _ => Vec::new(),
    };
    let mut lines = Vec::new();
    for (own, prefix) in own_values {
        for (other, percent) in study.correlated_with(own) {
            let line = format!(
                "{:>5}  {prefix}{}",
                percentage(percent),
                study.title_of(other)
            );
            lines.push(([own, other], line));
        }
    }
    lines
}

pub fn implied(cx: &mut Context, target: &'static dyn EditTarget, subject: Subject) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let name = target.describe(workspace, &[subject]);
    let items: Vec<_> = implied_lines(workspace.study(), subject)
        .into_iter()
        .map(|(pair, line)| Item::new(line, pair))
        .collect();
    if items.is_empty() {
        return cx.refuse(format!(
            "Nothing is correlated with {name}. Two rows need estimates and a shared source"
        ));
    }
    cx.push(Picker::new(
        format!("Correlated with {name}: Enter plots a pair"),
        items,
        |pair, cx| ChartView::show_correlation(cx, pair),
    ));
}

/// Returns the typed sources as a table would list them.
fn source_items(form: &Form, source_count: usize) -> Vec<String> {
    let mut items = Vec::new();
    for index in 0..source_count {
        match form.value(SOURCE.numbered(index)) {
            "" => {}
            NONE => items.push(NONE.to_owned()),
            name => items.push(format!(
                "{name}:{}",
                form.value(COEFFICIENT.numbered(index))
            )),
        }
    }
    items
}

pub fn correlations(
    cx: &mut Context,
    target: &'static dyn EditTarget,
    shown: Subject,
    subjects: Vec<Subject>,
) {
    const SPARE_SOURCES: usize = 2;
    const IMPLIED_SHOWN: usize = 4;
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let study = workspace.study();
    if target.origin(study, shown, CORRELATIONS_GROUP).is_none() {
        return cx.refuse("This row's duration cannot vary, so it cannot be correlated");
    }
    let known = known_sources(study, &workspace.templates);
    let offers = Offers::plain(known.clone());
    let cells = target.cells(study, shown);
    let present = cells.get(&CORRELATIONS).split("; ");
    let mut sources: Vec<(&str, &str)> = present.filter_map(|item| item.rsplit_once(':')).collect();
    sources.extend([("", ""); SPARE_SOURCES]);
    let (mut form, source_count) = (Form::default(), sources.len());
    for (index, (name, percent)) in sources.into_iter().enumerate() {
        form = form
            .text(
                SOURCE.numbered(index),
                name,
                "a shared influence, like Site",
            )
            .labelled(format!("Source {}", index + 1))
            .offering(&offers)
            .text(COEFFICIENT.numbered(index), percent, "from -100% to 100%");
    }
    form = form.note("Rows that share a source vary together. Leave all blank to inherit. Type the source 'none' for no correlation.");
    if !known.is_empty() {
        form = form.note(format!("Sources so far: {}.", listed(&known, 6)));
    }
    let implied = implied_lines(study, shown);
    if !implied.is_empty() {
        let count = counted(implied.len(), "estimate", "estimates");
        form = form.note(format!("Now correlated with {count} (:implied lists all):"));
        for (_, line) in implied.iter().take(IMPLIED_SHOWN) {
            form = form.note(clipped(line, 58));
        }
    }
    let title = format!("Correlations of {}", target.describe(workspace, &subjects));
    let dialog = FormDialog::new(title, "apply", form, move |form, cx| {
        let cell = list_cell(&CORRELATIONS, &source_items(form, source_count));
        target.apply(cx, &subjects, &cell)
    });
    cx.push(
        dialog.summarised(move |form, _| {
            implied_sentence(&source_items(form, source_count).join("; "))
        }),
    );
}

pub fn branching(cx: &mut Context, subject: Subject) {
    let Some((study, row)) = cx.study().zip(subject.row()) else {
        return;
    };
    let (schedule, target): (_, &dyn EditTarget) = (study.schedule(), &Activities);
    let successors =
        (row.activity()).map_or_else(Vec::new, |own| branchable_successors(schedule, own));
    if successors.len() < 2 {
        return cx
            .refuse("Only an activity with two or more finish-to-start successors can branch");
    }
    let cells = target.cells(study, subject);
    let present: BTreeMap<&str, &str> = cells
        .get(&BRANCHES)
        .split("; ")
        .map(|branch| branch.split_once(':').unwrap_or((branch, OTHERWISE)))
        .collect();
    let (mut form, mut ids) = (Form::default(), Vec::new());
    for (index, &successor) in successors.iter().enumerate() {
        let id = schedule.id(successor);
        form = form
            .text(BRANCH.numbered(index), present.get(id).unwrap_or(&""), "")
            .labelled(clipped(&format!("{id} {}", schedule.name(successor)), 36));
        ids.push(id.to_owned());
    }
    let form = form
        .note("By chance: give each branch a weight, like 25 and 75. A blank row always follows.")
        .note("By date: give each the latest finish that chooses it, like 2027-03-31. The blank row is taken if the finish is later. With no blank row, the latest date is not used, and that row is taken.")
        .note("Leave all blank for no branching.");
    let title = format!("Branches after {}", schedule.id(row));
    cx.push(FormDialog::new(title, "apply", form, move |form, cx| {
        let items = branch_items(form, &ids)?;
        target.apply(cx, &[subject], &list_cell(&BRANCHES, &items))
    }));
}

/// Returns the typed branches as a table would list them. Among dates, the one blank row is the fallback.
fn branch_items(form: &Form, ids: &[String]) -> Result<Vec<String>, FormError> {
    let (mut items, mut blanks) = (Vec::new(), Vec::new());
    let (mut has_date, mut has_fallback) = (false, false);
    for (index, id) in ids.iter().enumerate() {
        let value = form.value(BRANCH.numbered(index));
        if value.is_empty() {
            blanks.push(index);
        } else if value.eq_ignore_ascii_case(OTHERWISE) {
            has_fallback = true;
            items.push(id.clone());
        } else {
            has_date |= value.parse::<f64>().is_err() && parse_date(value, DayEdge::End).is_ok();
            items.push(format!("{id}:{value}"));
        }
    }
    if !has_date || has_fallback {
        return Ok(items);
    }
    match blanks[..] {
        [only] => items.push(ids[only].clone()),
        // With a date in every row, the latest is the fallback, as the dialog's note says.
        [] => {}
        [first, ..] => {
            let problem = Problem::new(
                "several rows are blank, so the branch for a later finish is not known",
            )
            .remedy(format!(
                "Type '{OTHERWISE}' in that row. The other blank rows then always follow"
            ));
            return Err(FormError(BRANCH.numbered(first), problem));
        }
    }
    Ok(items)
}
