//! The project tree's panel, and the last results that it shows.

use ratatui::text::{Line, Span};

use super::tree::{Content, Node, Place};
use crate::analysis::{Study, Value, planned_value};
use crate::engine::Quantity;
use crate::store::{LastResults, Recent};
use crate::text::{clipped, counted, fitted, grouped, wrapped};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::view::{DateFormat, Format, percentage};

fn figures(study: &Study) -> Option<Vec<(String, String)>> {
    let (forecast, root, format) = (
        study.forecast.as_ref()?,
        study.root(),
        Format::in_currency(&study.schedule().currency),
    );
    let mut figures = Vec::from_iter(
        study
            .simulated_at
            .map(|at| ("Run on".to_owned(), DateFormat::WithTime.date(at))),
    );
    for (name, quantity) in [("finish", Quantity::EarlyFinish), ("cost", Quantity::Cost)]
        .into_iter()
        .take(1 + usize::from(forecast.has_cost()))
    {
        let (plan, chance) = (
            planned_value(&study.network, root, quantity),
            forecast.chance_of_plan(root, quantity),
        );
        figures.push((
            format!("Plan {name}"),
            format!(
                "{} ({})",
                format.brief(&plan),
                chance.map(percentage).unwrap_or_default()
            ),
        ));
        for percent in [50.0, 80.0] {
            figures.push((
                format!("P{percent} {name}"),
                format.brief(&forecast.percentile(root, quantity, percent)?),
            ));
        }
    }
    Some(figures)
}

/// Notes the open project as the last one, with its results if they are up to date. They are only a
/// convenience, so a failure to keep them is not worth an interruption.
pub fn remember(cx: &Context) {
    let Some(session) = &cx.session else {
        return;
    };
    let (opened, study) = (&session.opened, &session.study);
    let key = opened.source.key(study.schedule().id(study.root()));
    let results = study
        .forecast
        .as_ref()
        .filter(|_| !study.is_stale())
        .and_then(|forecast| {
            Some(LastResults {
                fingerprint: opened.fingerprint(study, &cx.templates).ok()?,
                iterations: forecast.iterations(),
                seed: forecast.outcome.settings.seed,
                figures: figures(study)?,
            })
        });
    let note = |recent: &mut Recent| {
        recent
            .results
            .extend(results.map(|results| (key.clone(), results)));
        recent.last = Some(key);
    };
    cx.home.data.update(Recent::FILE, note).ok();
}

pub fn lines(node: &Node, recent: &Recent, columns: usize, cx: &Context) -> Vec<Line<'static>> {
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
    let Some((source, project)) = node.project() else {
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
        pair(
            "Data date",
            &Format::default().text(&Value::Date(project.data_date)),
        ),
        Line::default(),
    ]);
    let Some(results) = recent.results.get(&source.key(&project.id)) else {
        lines.extend(prose(
            &format!(
                "No results yet. {open} opens it, then {} runs it.",
                cx.keymap.label(Command::Run)
            ),
            theme.text,
        ));
        return lines;
    };
    lines.extend(
        match project.fingerprint.as_ref() == Some(&results.fingerprint) {
            true => prose("Last results", theme.heading),
            false => prose("Last results: OUT OF DATE", theme.warning),
        },
    );
    lines.extend(
        results
            .figures
            .iter()
            .map(|(label, value)| pair(label, value)),
    );
    lines.push(pair("Iterations", &grouped(results.iterations as u64)));
    lines
}
