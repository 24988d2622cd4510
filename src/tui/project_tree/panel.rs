//! The project tree's panel, with the last results.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::tree::{Location, NodeContent, TreeNode};
use crate::store::{LastResults, Recent};
use crate::text::{Alignment, aligned, clipped, counted, grouped, wrapped};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::view::{DateFormat, Format};

const LABEL_WIDTH: usize = 12;

/// Returns each figure with its label.
fn figures(results: &LastResults, dates: DateFormat) -> Vec<(String, String)> {
    let format = Format {
        dates,
        ..Format::in_currency(results.currency())
    };
    let shown = |key: &str| format.brief(&results.figure(key));
    let mut figures = results.texts.clone();
    if let Some(run_at) = results.figure("simulated_at").instant() {
        figures.push(("Run on".to_owned(), DateFormat::WithTime.date(run_at)));
    }
    let groups = [
        (
            "finish",
            [
                "planned.early_finish",
                "chance_of_planned_finish",
                "early_finish.p50",
                "early_finish.p80",
            ],
        ),
        (
            "cost",
            [
                "planned.cost",
                "chance_of_planned_cost",
                "cost.p50",
                "cost.p80",
            ],
        ),
    ];
    for (name, keys) in groups {
        let [plan, chance, p50, p80] = keys.map(shown);
        if !plan.is_empty() {
            figures.push((format!("Plan {name}"), format!("{plan} ({chance})")));
        }
        figures.push((format!("P50 {name}"), p50));
        figures.push((format!("P80 {name}"), p80));
    }
    figures.retain(|(_, text)| !text.is_empty());
    figures
}

/// Describes a node that is not a single project.
fn description(node: &TreeNode, cx: &Context) -> (String, Style) {
    let (open, theme) = (cx.keymap.label(Command::Open), &cx.theme);
    let text = match (&node.location, &node.content) {
        (_, NodeContent::Failed(problem)) => return (problem.to_string(), theme.warning),
        (Location::Parent(path), _) => format!("{open} goes up to {}", path.display()),
        (Location::Samples, _) => "Four projects to try, built into the program.".to_owned(),
        (Location::Folder(path), _) => path.display().to_string(),
        (_, NodeContent::Database(0)) => "There are no projects here.".to_owned(),
        (_, NodeContent::Database(count)) => {
            format!(
                "{}. {open} shows or hides them.",
                counted(*count, "project", "projects")
            )
        }
        (_, NodeContent::Projects(all)) => {
            format!(
                "{}. {open} shows or hides them.",
                counted(all.len(), "project", "projects")
            )
        }
        _ => return ("Reading…".to_owned(), theme.dim),
    };
    (text, theme.text)
}

pub fn lines(
    node: &TreeNode,
    recent: &Recent,
    dates: DateFormat,
    columns: usize,
    cx: &Context,
) -> Vec<Line<'static>> {
    let theme = &cx.theme;
    let paragraph = |text: &str, style: Style| -> Vec<Line<'static>> {
        let lines = wrapped(text, columns).into_iter();
        lines.map(|line| Line::styled(line, style)).collect()
    };
    let labelled = |label: &str, value: &str| {
        Line::from_iter([
            Span::styled(aligned(label, LABEL_WIDTH, Alignment::Left), theme.dim),
            Span::raw(clipped(value, columns.saturating_sub(LABEL_WIDTH))),
        ])
    };
    let Some(project) = node.project() else {
        let (text, style) = description(node, cx);
        return paragraph(&text, style);
    };
    let mut lines = paragraph(project.title(), theme.heading);
    if let Location::Series(latest) = &node.location {
        let (open, unfold) = (
            cx.keymap.label(Command::Open),
            cx.keymap.label(Command::Right),
        );
        let text = format!(
            "{open} opens the latest update, {}. {unfold} lists them all.",
            latest.stem()
        );
        lines.extend(paragraph(&text, theme.text));
    }
    if let Some(count) = project.activities {
        lines.push(labelled("Activities", &grouped(count as u64)));
    }
    if let Some(data_date) = project.data_date {
        lines.push(labelled("Data date", &dates.date(data_date)));
    }
    lines.push(Line::default());
    let Some(results) = recent.results.get(&project.key) else {
        let (open, run) = (
            cx.keymap.label(Command::Open),
            cx.keymap.label(Command::Run),
        );
        let text = format!("No results yet. {open} opens it, then {run} runs it.");
        lines.extend(paragraph(&text, theme.text));
        return lines;
    };
    if !project.is_loaded() {
        lines.extend(paragraph("Last results: not checked yet", theme.heading));
    } else if project.is_unchanged_since(results) {
        lines.extend(paragraph("Last results", theme.heading));
    } else {
        lines.extend(paragraph("Last results: OUT OF DATE", theme.warning));
    }
    for (label, value) in figures(results, dates) {
        lines.push(labelled(&label, &value));
    }
    lines.push(labelled("Iterations", &grouped(results.iterations as u64)));
    lines
}
