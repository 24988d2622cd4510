//! Offers every analysis in the list, and asks for the argument of the chosen one.

use super::comparison::compare_with_file;
use super::result_view::{request, run_and_show, show};
use crate::results::analyses::{record, trend};
use crate::results::{ANALYSES, Analysis, Argument, Arguments};
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, Item, Picker};
use crate::tui::widgets::{FieldKey, Form, FormError};

pub fn choose(cx: &mut Context) {
    let items = ANALYSES
        .iter()
        .map(|&analysis| Item::new(analysis.title, analysis));
    cx.push(Picker::new(
        "Analyses",
        items.collect(),
        |analysis, cx| match analysis.argument {
            Argument::NameOrFile => ask_for_argument(cx, analysis, "Name or file"),
            _ if std::ptr::eq(analysis, &record::ANALYSIS) => super::record::show(cx),
            _ if std::ptr::eq(analysis, &trend::ANALYSIS) => super::trend::show(cx, None),
            Argument::None | Argument::Choice { .. } | Argument::OptionalText { .. } => {
                show(cx, analysis)
            }
            Argument::Text { name } | Argument::List { name } => {
                ask_for_argument(cx, analysis, name)
            }
            Argument::EarlierExport => compare_with_file(cx),
        },
    ));
}

fn ask_for_argument(cx: &mut Context, analysis: &'static Analysis, name: &'static str) {
    let key = FieldKey::new("argument", name);
    let form = Form::default().text(key, "", "").note(analysis.help);
    cx.push(FormDialog::new(
        analysis.title,
        "run",
        form,
        move |form, cx| {
            let typed = form.value(key);
            let arguments = match analysis.argument {
                Argument::List { .. } => {
                    Arguments(typed.split(',').map(|item| item.trim().into()).collect())
                }
                _ => Arguments::from(typed),
            };
            let request =
                request(cx, analysis, &arguments).map_err(|problem| FormError(key, problem))?;
            run_and_show(cx, request, |view| view);
            Ok(())
        },
    ));
}
