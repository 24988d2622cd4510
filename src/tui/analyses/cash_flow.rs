//! Shows the cash flow, and lets the user choose its period.

use super::result_view::{request, run_and_show};
use crate::analysis::PeriodLength;
use crate::results::Arguments;
use crate::results::analyses::cash_flow::ANALYSIS;
use crate::text::capitalised;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{Item, Picker};

pub fn show(cx: &mut Context) {
    show_with(cx, &Arguments::default());
}

fn show_with(cx: &mut Context, arguments: &Arguments) {
    match request(cx, &ANALYSIS, arguments) {
        Ok(request) => run_and_show(cx, request, |view| {
            view.on(Command::NextQuantity, "period", |cx, _| choose_period(cx))
        }),
        Err(problem) => cx.fail(&problem),
    }
}

fn choose_period(cx: &mut Context) {
    let items = PeriodLength::ALL.map(|length| Item::new(capitalised(length.name()), length));
    cx.push(Picker::new("Period", items.into(), |length, cx| {
        cx.pop();
        show_with(cx, &Arguments::from(length.name()));
    }));
}
