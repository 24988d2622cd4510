//! The project tree's panel, with the last results.

use ratatui::text::{Line, Span};

use super::tree::{Content, Node, Place};
use crate::store::{LastResults, Recent};
use crate::text::{clipped, counted, fitted, grouped, wrapped};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::view::{DateFormat, Format};

/// Labels with their figures.
fn figures(results: &LastResults, dates: DateFormat) -> Vec<(String, String)> {
    let format = Format {
        dates,
        ..Format::in_currency(results.currency())
    };
    let shown = |key: &str| format.brief(&results.figure(key));
    let run_on = results
        .figure("simulated_at")
        .instant()
        .map(|at| DateFormat::WithTime.date(at));
    let mut figures = results.texts.clone();
    figures.push(("Run on".to_owned(), run_on.unwrap_or_default()));
    for (name, key) in [("finish", "early_finish"), ("cost", "cost")] {
        let (plan, chance) = (
            shown(&format!("planned.{key}")),
            shown(&format!("chance_of_planned_{name}")),
        );
        figures.extend(
            (!plan.is_empty()).then(|| (format!("Plan {name}"), format!("{plan} ({chance})"))),
        );
        figures.extend([50, 80].map(|percent| {
            (
                format!("P{percent} {name}"),
                shown(&format!("{key}.p{percent}")),
            )
        }));
    }
    figures.retain(|(_, text)| !text.is_empty());
    figures
}

pub fn lines(
    node: &Node,
    recent: &Recent,
    dates: DateFormat,
    columns: usize,
    cx: &Context,
) -> Vec<Line<'static>> {
    let theme = &cx.theme;
    let prose = |text: &str, style| {
        wrapped(text, columns)
            .into_iter()
            .map(move |line| Line::styled(line, style))
            .collect::<Vec<_>>()
    };
    let pair = |label: &str, value: &str| {
        Line::from_iter([
            Span::styled(fitted(label, 12, false), theme.dim),
            Span::raw(clipped(value, columns.saturating_sub(12))),
        ])
    };
    let open = cx.keymap.label(Command::Open);
    let Some(project) = node.project() else {
        return match (&node.place, &node.content) {
            (_, Content::Failed(problem)) => prose(&problem.to_string(), theme.warning),
            (Place::Parent(path), _) => {
                prose(&format!("{open} goes up to {}", path.display()), theme.text)
            }
            (Place::Samples, _) => {
                prose("Three projects to try, built into the program.", theme.text)
            }
            (Place::Folder(path), _) => prose(&path.display().to_string(), theme.text),
            (_, Content::Projects(all)) => prose(
                &format!(
                    "{}. {open} shows or hides them.",
                    counted(all.len(), "project", "projects")
                ),
                theme.text,
            ),
            _ => prose("Reading…", theme.dim),
        };
    };
    let mut lines = prose(
        if project.name.is_empty() {
            &project.id
        } else {
            &project.name
        },
        theme.heading,
    );
    lines.push(pair("Activities", &grouped(project.activities as u64)));
    lines.extend([
        pair("Data date", &dates.date(project.data_date)),
        Line::default(),
    ]);
    let Some(results) = recent.results.get(&project.key) else {
        lines.extend(prose(
            &format!(
                "No results yet. {open} opens it, then {} runs it.",
                cx.keymap.label(Command::Run)
            ),
            theme.text,
        ));
        return lines;
    };
    lines.extend(match project.is_as_run(results) {
        true => prose("Last results", theme.heading),
        false => prose("Last results: OUT OF DATE", theme.warning),
    });
    lines.extend(
        figures(results, dates)
            .iter()
            .map(|(label, value)| pair(label, value)),
    );
    lines.push(pair("Iterations", &grouped(results.iterations as u64)));
    lines
}
