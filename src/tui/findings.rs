//! The commands that ask more of a project: ranking, paths, health, comparison, precision and fitting.

use std::sync::Arc;

use super::commands::Command;
use super::context::Context;
use super::dialogs::{FILE, FormDialog, Item, Picker, typed_path};
use super::session::{self, Session};
use super::views::{FindingsView, GridView};
use super::widgets::{Form, FormError};
use super::{edit, preferences};
use crate::analysis::{Fit, Forecast, Request, Thresholds};
use crate::engine::{Detail, Targets};
use crate::export::{Block, Document, findings};
use crate::files::{Opened, Source};
use crate::import::parse_tolerance;
use crate::schedule::Row;
use crate::view::{DateFormat, Format, Subject, differences_table};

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
        Command::Warnings => super::dialogs::warnings(cx),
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

fn dates(cx: &mut Context) {
    let view = FindingsView::new("Dates", |session, _, _| {
        let (study, format) = (
            &session.study,
            Format {
                dates: DateFormat::WithTime,
                ..session.format()
            },
        );
        let table = differences_table(study).only(&["id", "date", "stored", "computed", "cause"]);
        let mut document = Document::of(
            study,
            "Dates that differ".to_owned(),
            Block::Table(table),
            format,
        );
        let note = study
            .agreement
            .line()
            .unwrap_or_else(|| "The file stores no dates to compare".to_owned());
        document.blocks.insert(
            0,
            Block::Paragraph(note + ". First causes come first. Right shows more columns."),
        );
        Some(document)
    });
    cx.push(view.on(Command::Open, "go to it", |cx, place| {
        if let Some(activity) = cx
            .study()
            .and_then(|study| Some(study.agreement.differences.get(place)?.activity))
        {
            go_to(Row::Activity(activity), cx);
        }
    }));
}

fn health(cx: &mut Context) {
    let (Some(study), thresholds) = (
        cx.study().cloned(),
        Thresholds::new(&cx.settings.thresholds),
    ) else {
        return;
    };
    cx.worker.errand("Checking", move |job| {
        let checks = study.health(&thresholds?);
        let document = findings::health(&study, &checks);
        job.deliver(move |cx| {
            let view = FindingsView::new("Health", move |_, _, _| Some(document.clone())).on(
                Command::Open,
                "activities",
                move |cx, place| {
                    checks
                        .get(place)
                        .into_iter()
                        .for_each(|check| jump(cx, &check.title, check.rows.iter().copied()));
                },
            );
            cx.push(view.on(Command::Options, "thresholds", |cx, _| {
                thresholds_dialog(cx)
            }));
        });
        Ok(())
    });
}

fn thresholds_dialog(cx: &mut Context) {
    let form = Thresholds::usual().fold(Form::default(), |form, (key, usual)| {
        let own = cx.settings.thresholds.get(key).map(f64::to_string);
        form.text(key, &own.unwrap_or_default(), &usual.to_string())
    });
    cx.push(FormDialog::new("Thresholds", "save", form, |form, cx| {
        let given = Thresholds::usual().filter(|(key, _)| !form.value(key).is_empty());
        let read = given.map(|(key, _)| {
            Thresholds::parse(&format!("{key}={}", form.value(key)))
                .map_err(|problem| FormError(key, problem))
        });
        let changed: std::collections::BTreeMap<String, f64> = read.collect::<Result<_, _>>()?;
        preferences::change(cx, |settings| settings.thresholds.clone_from(&changed));
        cx.pop();
        health(cx);
        Ok(())
    }));
}

fn compare(cx: &mut Context) {
    if cx
        .session
        .as_ref()
        .is_none_or(|session| session.pinned.is_none())
    {
        return cx.say(format!(
            "Nothing is pinned. Press {}, edit, then compare",
            cx.keymap.label(Command::Pin)
        ));
    }
    let view = FindingsView::new("Compare", |session, quantity, _| {
        let ((name, before), after) = (session.pinned.as_ref()?, session.study.forecast.as_ref()?);
        Some(dated(
            findings::comparison(
                &session.study,
                (name, before),
                after,
                &[quantity],
                &findings::COMPARED_AT,
            ),
            session,
            after,
        ))
    });
    cx.push(view.with_cost());
}

fn compare_file(cx: &mut Context, later: Arc<Forecast>) {
    let form = Form::default()
        .text(FILE, "", "an earlier export of this project")
        .note("With no risk data of its own, it takes this project's.");
    cx.push(FormDialog::new(
        "Compare with a file",
        "compare",
        form,
        move |form, cx| {
            let source =
                Source::named(&typed_path(form)?).map_err(|problem| FormError(FILE, problem))?;
            let (Some(study), reading, templates, settings) = (
                cx.study().cloned(),
                cx.reading,
                cx.templates.clone(),
                later.outcome.settings,
            ) else {
                return Ok(());
            };
            cx.worker.errand("Comparing", move |job| {
                let opened = Opened::read(source, reading)?;
                let (earlier, name) = opened.earlier_study(&study, &templates)?;
                let request = Request {
                    settings,
                    targets: Targets::both(earlier.root()),
                    detail: Detail::Headline,
                };
                let before = Arc::new(Forecast::run(
                    &earlier.network,
                    &earlier.assumptions,
                    request,
                    &job.control,
                )?);
                job.deliver(move |cx| {
                    cx.session.iter_mut().for_each(|session| {
                        session.pinned = Some((name.clone(), Arc::clone(&before)))
                    });
                    compare(cx);
                });
                Ok(())
            });
            Ok(())
        },
    ));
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

fn fit(cx: &mut Context) {
    const WORK: &str = "Work";
    const NAME: &str = "Template name";
    let Some(study) = cx.study() else { return };
    let elements = study
        .outline()
        .rows()
        .skip(1)
        .filter(|row| row.activity().is_none());
    let offers = super::widgets::Offers::new(
        elements
            .map(|row| {
                (
                    study.schedule().id(row).to_owned(),
                    study.schedule().name(row).to_owned(),
                )
            })
            .collect(),
    );
    let form = Form::default()
        .text(WORK, "", "all; or a WBS element, or like Phase=Civil")
        .offering(&offers);
    cx.push(FormDialog::new(
        "Estimate from finished work",
        "fit",
        form,
        |form, cx| {
            let Some(study) = cx.study() else {
                return Ok(());
            };
            let group = Some(form.value(WORK))
                .filter(|typed| !typed.is_empty())
                .unwrap_or(crate::schedule::WHOLE_PROJECT);
            let fit = study
                .group(group)
                .and_then(|group| Fit::of(study, &group))
                .map_err(|problem| FormError(WORK, problem))?;
            let form = fit
                .describe()
                .into_iter()
                .fold(Form::default().text(NAME, "From history", ""), Form::note);
            cx.push(FormDialog::new(
                "Proposed template",
                "save",
                form,
                move |form, cx| {
                    let saved = cx.home.change_templates(|templates| {
                        templates.add(fit.template(form.value(NAME)))
                    });
                    cx.templates = saved.map_err(|problem| FormError(NAME, problem))?;
                    cx.say(format!(
                        "Saved. Press {} on rows to apply it",
                        cx.keymap.label(Command::ApplyTemplate)
                    ));
                    Ok(())
                },
            ));
            Ok(())
        },
    ));
}
