//! What surrounds every view: the title bar with the forecast, the status line and the hints.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use super::commands::Command;
use super::context::{Context, Tone};
use super::view::Hint;
use super::worker::Slot;
use crate::analysis::{CONTINGENCY_PERCENTILE, MilestoneResult, Study, Value, planned_value};
use crate::engine::Quantity;
use crate::results::notable_sampling_error;
use crate::risk::Mitigations;
use crate::text::{Alignment, aligned, capitalised, clipped, counted, width};
use crate::view::{milestone_chance, milestone_name, percentage};
use crate::workspace::Workspace;

pub struct Surroundings {
    pub breadcrumb: Vec<String>,
    pub hints: Vec<Hint>,
    /// While a dialog or a cell takes letters as text, the keys of the palette and the help do not work.
    pub takes_letters: bool,
}

/// Returns the room that is left for the views.
pub fn draw(frame: &mut Frame<'_>, cx: &Context, surroundings: &Surroundings) -> Rect {
    let whole = frame.area();
    frame.buffer_mut().set_style(whole, cx.theme.text);
    let one = Constraint::Length(1);
    let [title, body, status, hint] =
        Layout::vertical([one, Constraint::Fill(1), one, one]).areas(whole);
    let columns = usize::from(whole.width);
    frame.render_widget(
        Line::styled(
            title_bar(cx, &surroundings.breadcrumb, columns),
            cx.theme.title_bar,
        ),
        title,
    );
    frame.render_widget(status_line(cx, columns), status);
    frame.render_widget(hint_line(cx, surroundings, columns), hint);
    body
}

/// The title bar keeps this many columns for the trail, and for the names of a milestone and a scenario.
#[derive(Clone, Copy)]
struct NameColumns {
    trail: usize,
    milestone: usize,
    scenario: usize,
}

const CAVEAT_MARK: &str = "(!)";

/// Returns the scenario's label and the figures, in the fullest form that fits. The caveat goes last.
fn scenario_and_figures(cx: &Context, workspace: &Workspace, columns: usize) -> (String, String) {
    let study = workspace.study();
    let mut followed = None;
    // The project with no required date has nothing to add to the usual figures.
    if let Some(milestone) = cx.followed_milestone()
        && (milestone.row != study.root() || milestone.required.is_some())
    {
        followed = Some(MilestoneResult::new(study, milestone));
    }
    let names = |trail, milestone, scenario| NameColumns {
        trail,
        milestone,
        scenario,
    };
    let forms = [
        (Wording::Full, names(14, 30, columns / 4)),
        (Wording::WithoutPlan, names(14, 30, columns / 4)),
        (Wording::MarksOnly, names(14, 30, columns / 4)),
        (Wording::MarksOnly, names(14, 14, columns / 4)),
        (Wording::MarksOnly, names(14, 12, 12)),
        (Wording::MarksOnly, names(11, 9, 9)),
        (Wording::MarksOnly, names(6, 6, 6)),
    ];
    let (mut scenario, mut parts, mut room) = (String::new(), Vec::new(), 0);
    for (wording, names) in forms {
        // The scenario's name always has room, because every figure is the scenario's.
        if let Some(name) = workspace.scenario() {
            scenario = format!(" [{}]", clipped(name, names.scenario));
        }
        room = columns.saturating_sub(width(&scenario) + names.trail);
        // The project's plan gives way to its cost, but a milestone's does not.
        let mut needs_cost = false;
        let mut room_with_cost = room;
        parts = match &followed {
            Some(milestone) if milestone.row != study.root() => {
                // The name of the view matters more than the cost does beside a milestone.
                room_with_cost = room.saturating_sub(10);
                milestone_parts(workspace, milestone, wording, names.milestone)
            }
            project => {
                needs_cost = wording != Wording::MarksOnly;
                forecast_parts(workspace, project.as_ref(), wording)
            }
        };
        let mut figures = parts.join("  ");
        if let Some(cost) = cost_part(workspace, wording)
            && (needs_cost || width(&figures) + 2 + width(&cost) <= room_with_cost)
        {
            figures += &format!("  {cost}");
        }
        if width(&figures) <= room {
            return (scenario, figures);
        }
    }
    let has_caveat = study.not_modelled().label(Quantity::EarlyFinish).is_some();
    while parts.pop().is_some() {
        let mut figures = parts.join("  ");
        if has_caveat {
            figures += &format!(" {CAVEAT_MARK}");
        }
        if width(&figures) <= room {
            return (scenario, figures);
        }
    }
    (scenario, String::new())
}

fn title_bar(cx: &Context, crumbs: &[String], columns: usize) -> String {
    let (scenario, figures) = match &cx.workspace {
        Some(workspace) => scenario_and_figures(cx, workspace, columns),
        None => Default::default(),
    };
    let columns = columns.saturating_sub(width(&scenario));
    let has_unsaved_edits = cx
        .workspace
        .as_ref()
        .is_some_and(Workspace::has_unsaved_edits);
    let mark = if has_unsaved_edits { " *" } else { "" };
    let room = columns.saturating_sub(width(&figures) + 3 + mark.len());
    // The start of the trail gives way first, since its end says where the user is.
    let trails = (0..crumbs.len()).map(|first| crumbs[first..].join(" > "));
    let trail = trails
        .clone()
        .find(|trail| width(trail) <= room)
        .or_else(|| crumbs.last().cloned());
    let trail = clipped(trail.as_deref().unwrap_or("schedrisk"), room) + mark;
    format!(
        "{scenario} {} {figures} ",
        aligned(&trail, room + mark.len(), Alignment::Left)
    )
}

/// A narrow title bar gives up the plan, and then the words about what was not modelled.
#[derive(Clone, Copy, PartialEq)]
enum Wording {
    Full,
    WithoutPlan,
    MarksOnly,
}

/// Returns a required date and its chance, as in `required 30 Apr 28 (41%)`.
fn required_part(workspace: &Workspace, milestone: &MilestoneResult) -> Option<String> {
    let date = workspace.format().dates.finish(milestone.required?.date);
    let about = if workspace.is_rough() && !milestone.is_finished {
        "~"
    } else {
        ""
    };
    Some(match milestone.chance {
        Some(_) => format!("required {date} ({about}{})", milestone_chance(milestone)),
        None => format!("required {date}"),
    })
}

/// Returns the figures of a key milestone that is not the project, with the most important first.
fn milestone_parts(
    workspace: &Workspace,
    milestone: &MilestoneResult,
    wording: Wording,
    name_columns: usize,
) -> Vec<String> {
    let (study, format) = (workspace.study(), workspace.format());
    let name = clipped(milestone_name(study, milestone.row), name_columns);
    let mut parts = state_parts(study);
    let required = required_part(workspace, milestone);
    let has_room_for_plan = wording == Wording::Full || required.is_none();
    parts.push(match required {
        Some(required) => format!("{name}: {required}"),
        None => format!("{name}:"),
    });
    if milestone.is_finished {
        parts.push(format!("Finished {}", format.text(&milestone.plan)));
        return parts;
    }
    if has_room_for_plan || milestone.p80 == Value::Empty {
        parts.push(format!("Plan {}", format.text(&milestone.plan)));
    }
    if milestone.p80 != Value::Empty {
        let about = if workspace.is_rough() { "~" } else { "" };
        let mut p80 = format!("P80 {about}{}", format.text(&milestone.p80));
        if let Some(movement) = workspace.movement()
            && let Some((_, moved)) = movement
                .milestones
                .iter()
                .find(|(row, _)| *row == milestone.row)
        {
            p80 += &format!(", {}", format.signed(moved));
        }
        if let Some(caveat) = finish_caveat(study, wording) {
            p80 += &format!(" {caveat}");
        } else if milestone.chance.is_none() && milestone.warning().is_some() {
            p80 += &format!(" {CAVEAT_MARK}");
        }
        parts.push(p80);
    }
    parts
}

/// Says what was not modelled in the dates, as in `(risks left out)`.
fn finish_caveat(study: &Study, wording: Wording) -> Option<String> {
    let label = study.not_modelled().label(Quantity::EarlyFinish)?;
    Some(if wording == Wording::MarksOnly {
        CAVEAT_MARK.to_owned()
    } else {
        format!("({label})")
    })
}

/// Returns the project's P80 cost with its caveat, if the forecast has a cost.
fn cost_part(workspace: &Workspace, wording: Wording) -> Option<String> {
    let (study, format) = (workspace.study(), workspace.format());
    let forecast = study.forecast.as_ref()?;
    if !forecast.has_cost() {
        return None;
    }
    let p80 = forecast.percentile(study.root(), Quantity::Cost, CONTINGENCY_PERCENTILE);
    let mut cost = format.brief(&p80.unwrap_or_default());
    if let Some(movement) = workspace.movement()
        && movement.cost.number().is_some_and(|size| size != 0.0)
    {
        cost += &format!(", {}", format.signed(&movement.cost));
    }
    let not_modelled = study.not_modelled();
    if let Some(label) = not_modelled.label(Quantity::Cost) {
        let finish_label = not_modelled.label(Quantity::EarlyFinish);
        if wording == Wording::MarksOnly || finish_label.as_ref() == Some(&label) {
            cost += &format!(" {CAVEAT_MARK}");
        } else if let Some(first) = not_modelled.affecting(Quantity::Cost).next()
            && !not_modelled.has_chance(Quantity::Cost)
        {
            // A cost that was not modelled has no P80 to show.
            cost = capitalised(&first.label);
        } else {
            cost += &format!(" ({label})");
        }
    }
    Some(cost)
}

/// Says that the forecast is out of date, or which mitigations it has.
fn state_parts(study: &Study) -> Vec<String> {
    let mut parts = Vec::new();
    if study.is_stale() {
        parts.push("Out of date:".to_owned());
    } else if let Some(forecast) = &study.forecast {
        match forecast.assumptions.mitigations_in_force() {
            Mitigations::Off => {}
            Mitigations::All => parts.push("Mitigated:".to_owned()),
            Mitigations::Only(ids) => parts.push(format!("{} mitigated:", ids.len())),
        }
    }
    parts
}

/// Returns the project's dates, with the most important first. `project` gives any required date.
fn forecast_parts(
    workspace: &Workspace,
    project: Option<&MilestoneResult>,
    wording: Wording,
) -> Vec<String> {
    let (study, format) = (workspace.study(), workspace.format());
    let root = study.root();
    let planned_finish = planned_value(&study.network, root, Quantity::EarlyFinish);
    let plan = format!("Plan {}", format.text(&planned_finish));
    let Some(forecast) = &study.forecast else {
        return vec![plan];
    };
    let chance = forecast.chance_of_plan(root, Quantity::EarlyFinish);
    let chance = chance.map(percentage).unwrap_or_default();
    let p80 = forecast.percentile(root, Quantity::EarlyFinish, CONTINGENCY_PERCENTILE);
    let about = if workspace.is_rough() { "~" } else { "" };
    let mut finish = format!("P80 {about}{}", format.brief(&p80.unwrap_or_default()));
    if let Some(movement) = workspace.movement()
        && movement.finish != Value::Empty
    {
        finish += &format!(", {}", format.signed(&movement.finish));
    }
    let not_modelled = study.not_modelled();
    let caveat = finish_caveat(study, wording);
    if let Some(caveat) = &caveat {
        finish += &format!(" {caveat}");
    }
    let cost_label = not_modelled.label(Quantity::Cost);
    let has_labels = caveat.is_some() || (cost_label.is_some() && forecast.has_cost());
    let mut parts = state_parts(study);
    let mut shows_plan = wording != Wording::WithoutPlan || !has_labels;
    if let Some(required) = project.and_then(|project| required_part(workspace, project)) {
        parts.push(capitalised(&required));
        shows_plan = wording == Wording::Full;
    }
    if shows_plan {
        parts.push(if not_modelled.has_chance(Quantity::EarlyFinish) {
            format!("{plan} ({about}{chance})")
        } else {
            plan
        });
    }
    parts.push(finish);
    parts
}

fn status_line(cx: &Context, columns: usize) -> Line<'static> {
    let theme = &cx.theme;
    let plain = |text: &str, style| Line::styled(clipped(&format!(" {text}"), columns), style);
    match (&cx.notice, cx.worker.progress()) {
        (Some((text, Tone::Plain)), _) => plain(text, theme.heading),
        (Some((text, Tone::Warning)), _) => plain(text, theme.warning),
        (None, Some((label, done))) => {
            let length = (columns / 4).min(40);
            let filled = (done * length as f64) as usize;
            let (full, empty) = if cx.glyphs == crate::chart::Glyphs::Ascii {
                ("#", ".")
            } else {
                ("█", "░")
            };
            let bar = format!(
                "{}{} {:>3.0}%",
                full.repeat(filled),
                empty.repeat(length - filled),
                100.0 * done
            );
            let mut cancel = String::new();
            if !cx.worker.is_running(Slot::Model) {
                cancel = format!("{} cancels", cx.keymap.label(Command::Cancel));
            }
            let label = clipped(label, columns / 2);
            plain(
                &if done > 0.0 {
                    format!("{label} {bar}  {cancel}")
                } else {
                    format!("{label}…  {cancel}")
                },
                theme.heading,
            )
        }
        (None, None) => plain(
            &cx.workspace
                .as_ref()
                .map(|workspace| resting_status(cx, workspace, columns))
                .unwrap_or_default(),
            theme.dim,
        ),
    }
}

/// Returns what the status line says when there is no notice and no job.
fn resting_status(cx: &Context, workspace: &Workspace, columns: usize) -> String {
    let study = workspace.study();
    let mut parts = Vec::new();
    let cautions = workspace.cautions();
    if cautions.warning_count > 0 {
        let warnings = counted(cautions.warning_count, "warning", "warnings");
        parts.push(format!(
            "{warnings} ({})",
            cx.keymap.label(Command::Warnings)
        ));
    }
    if cautions.may_be_overconfident {
        let key = cx.keymap.label(Command::OutsideView);
        parts.push(format!("May be overconfident ({key})"));
    }
    let run_key = cx.keymap.label(Command::Run);
    parts.push(match &study.forecast {
        None => format!("Press {run_key} to run the analysis"),
        Some(_) if study.is_stale() => format!("Press {run_key} to run the edits"),
        Some(forecast) if workspace.is_rough() => format!(
            "Rough, from {}. Press {run_key} for a full run",
            counted(forecast.iterations(), "iteration", "iterations")
        ),
        Some(forecast) => {
            match notable_sampling_error(forecast, Quantity::EarlyFinish, CONTINGENCY_PERCENTILE) {
                Some(error) => format!(
                    "{}, P80 sampling error ±{}",
                    forecast.describe(),
                    workspace.format().text(&error)
                ),
                None => forecast.describe(),
            }
        }
    });
    if let Some(dates) = study.agreement.line() {
        // On a narrow screen the forecast comes before the line about the source tool's dates.
        if width(&parts.join(". ")) + width(&dates) + 2 < columns {
            parts.insert(parts.len() - 1, dates);
        } else {
            parts.push(dates);
        }
    }
    parts.join(". ")
}

/// A longer line would not be read, however wide the screen is.
const MAX_VIEW_HINTS: usize = 10;

fn is_way_back(hint: Hint) -> bool {
    matches!(
        hint,
        Hint::Command(Command::Back) | Hint::Named(Command::Back, _)
    )
}

/// The hints for the way back, the palette and the help always keep their room.
fn hint_line(cx: &Context, surroundings: &Surroundings, columns: usize) -> Line<'static> {
    let words = |hint: Hint| match hint {
        Hint::Command(command) => (cx.keymap.label(command), command.about().hint),
        Hint::Named(command, word) => (cx.keymap.label(command), word),
        Hint::Key(key, word) => (key.to_owned(), word),
    };
    let length = |(key, word): &(String, &str)| width(key) + width(word) + 3;
    let mut always = Vec::new();
    if !surroundings.takes_letters {
        always.push(words(Hint::Command(Command::Palette)));
        always.push(words(Hint::Command(Command::Help)));
    }
    let mut room = (columns + 1).saturating_sub(always.iter().map(length).sum());
    let mut slots = MAX_VIEW_HINTS;
    for &hint in &surroundings.hints {
        if is_way_back(hint) {
            room = room.saturating_sub(length(&words(hint)));
            slots = slots.saturating_sub(1);
        }
    }
    let mut shown = Vec::new();
    for &hint in &surroundings.hints {
        let text = words(hint);
        if text.0.is_empty() {
            continue;
        }
        if is_way_back(hint) {
            shown.push(text);
        } else if slots > 0 && length(&text) <= room {
            room -= length(&text);
            slots -= 1;
            shown.push(text);
        } else {
            slots = 0;
        }
    }
    let mut line = Line::default();
    for (key, word) in shown.into_iter().chain(always) {
        line.push_span(Span::styled(format!(" {key}"), cx.theme.key));
        line.push_span(format!(" {word} "));
    }
    line
}
