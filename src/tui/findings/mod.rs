//! The commands that ask more of a project: ranking, paths, health, comparison, precision and fitting.

mod checks;
mod comparison;
mod fit;

use std::sync::Arc;

use checks::{dates, health};
use comparison::{compare, compare_file};
use fit::fit;

use crate::analysis::Forecast;
use crate::export::{Block, Document, findings};
use crate::import::parse_tolerance;
use crate::schedule::Row;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, Item, Picker};
use crate::tui::session::{self, Session};
use crate::tui::views::{FindingsView, GridView};
use crate::tui::widgets::{Form, FormError};
use crate::tui::{edit, preferences};
use crate::view::Subject;

/// Offered in every view of an open project.
pub const COMMANDS: [Command; 13] = [
    Command::Warnings,
    Command::Dates,
    Command::Register,
    Command::Rank,
    Command::Mitigated,
    Command::Paths,
    Command::Health,
    Command::Pin,
    Command::Compare,
    Command::CompareFile,
    Command::RunUntil,
    Command::Live,
    Command::Fit,
];

pub fn perform(command: Command, cx: &mut Context) {
    match command {
        Command::Register => edit::register(cx),
        Command::Mitigated => mitigate(cx),
        Command::Warnings => crate::tui::dialogs::warnings(cx),
        Command::Dates => dates(cx),
        Command::Health => health(cx),
        Command::Compare => compare(cx),
        Command::RunUntil => run_until(cx),
        Command::Live => toggle_live(cx),
        Command::Fit => fit(cx),
        _ => match (
            cx.session
                .as_ref()
                .filter(|session| !session.study.is_stale() && !session.is_rough)
                .and_then(|session| session.study.forecast.clone()),
            command,
        ) {
            (None, _) if cx.worker.progress().is_some() => {
                cx.say("The forecast is on its way. Try again when it is here")
            }
            (None, _) => cx.say(format!(
                "That needs a run of the present model. Press {}",
                cx.keymap.label(Command::Run)
            )),
            (Some(forecast), Command::Rank) => rank(cx, forecast),
            (Some(forecast), Command::Paths) => paths(cx, forecast),
            (Some(forecast), Command::CompareFile) => compare_file(cx, forecast),
            (Some(forecast), _) => {
                cx.session.iter_mut().for_each(|session| {
                    session.pinned = Some(("the pinned result".to_owned(), Arc::clone(&forecast)))
                });
                cx.say(format!(
                    "Pinned. Edit, then press {} to compare",
                    cx.keymap.label(Command::Compare)
                ));
            }
        },
    }
}

fn mitigate(cx: &mut Context) {
    let Some(session) = &mut cx.session else {
        return;
    };
    let on = !session.study.assumptions.mitigated;
    session.study.mitigate(on);
    cx.say(if on {
        "The risks are mitigated, and that is paid for"
    } else {
        "The risks are not mitigated"
    });
    session::follow_edit(cx);
}

fn toggle_live(cx: &mut Context) {
    let on = !cx.settings.live;
    preferences::change(cx, |settings| settings.live = on);
    cx.say(if on {
        "The live forecast is on"
    } else {
        "The live forecast is off"
    });
    session::follow_edit(cx);
}

/// Says so, if the model has changed since `forecast`.
fn dated(mut document: Document, session: &Session, forecast: &Forecast) -> Document {
    if !Arc::ptr_eq(&forecast.assumptions, &session.study.assumptions) {
        document.blocks.insert(
            0,
            Block::Paragraph(
                "OUT OF DATE: the model has changed since this was worked out.".to_owned(),
            ),
        );
    }
    document
}

fn rank(cx: &mut Context, forecast: Arc<Forecast>) {
    cx.worker.errand("Ranking", move |job| {
        let ranking = forecast.rank(&job.control)?;
        job.deliver(move |cx| {
            let view = FindingsView::new("Ranking", move |session, quantity, (columns, rows)| {
                let room = ((rows / 2).saturating_sub(3).max(1), columns / 3);
                Some(dated(
                    findings::ranking(&session.study, &forecast, &ranking, quantity, room),
                    session,
                    &forecast,
                ))
            });
            cx.push(view.with_cost());
        });
        Ok(())
    });
}

/// Leaves the view for that row in the grid.
fn go_to(row: Row, cx: &mut Context) {
    cx.pop();
    cx.tell(move |grid: &mut GridView, cx| grid.go_to(Subject::Row(row), cx));
}

/// Lists rows to go to.
fn jump(cx: &mut Context, title: &str, rows: impl Iterator<Item = Row>) {
    let Some(schedule) = cx.study().map(|study| study.schedule()) else {
        return;
    };
    let items: Vec<Item<Row>> = rows
        .map(|row| Item::new(schedule.title(row), row))
        .collect();
    match items.is_empty() {
        true => cx.say("No activity counts against this"),
        false => cx.push(Picker::new(title, items, go_to)),
    }
}

fn paths(cx: &mut Context, forecast: Arc<Forecast>) {
    cx.worker.errand("Tracing paths", move |job| {
        let paths = forecast.paths(&job.control)?;
        job.deliver(move |cx| {
            let own = paths.clone();
            let view = FindingsView::new("Paths", move |session, _, _| {
                Some(dated(
                    findings::paths(&session.study, &forecast, &own),
                    session,
                    &forecast,
                ))
            });
            cx.push(view.on(Command::Open, "activities", move |cx, place| {
                let activities = paths
                    .get(place)
                    .into_iter()
                    .flat_map(|path| &path.activities);
                jump(
                    cx,
                    "The path, in order",
                    activities.copied().map(Row::Activity),
                );
            }));
        });
        Ok(())
    });
}

fn run_until(cx: &mut Context) {
    const WITHIN: &str = "Within";
    let form = Form::default()
        .text(WITHIN, "1d", "like 1d or 4h")
        .note("It adds iterations until P80 finish is known this closely, up to 1,000,000.");
    cx.push(FormDialog::new(
        "Run until P80 is known",
        "run",
        form,
        |form, cx| {
            let minutes = cx.study().map(|study| {
                parse_tolerance(form.value(WITHIN))?.minutes(study.schedule(), study.root())
            });
            minutes
                .transpose()
                .map_err(|problem| FormError(WITHIN, problem))?
                .into_iter()
                .for_each(|minutes| session::run_until(cx, minutes));
            Ok(())
        },
    ));
}
