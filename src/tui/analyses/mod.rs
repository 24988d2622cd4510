//! The commands that run an analysis and show its result.
//!
//! Every analysis in the list is offered by the `analyses` command. A key of its own takes one line in [`bind`].

mod cash_flow;
mod chooser;
mod comparison;
mod cursor;
mod fit;
mod outside_view;
mod record;
mod result_view;
mod thresholds;
mod trend;

use super::commands::Command;
use super::context::Context;
use super::view::Bindings;
use crate::results::analyses::{
    best_mitigations, date_differences, matrix, paths, ranking, scenarios, waterfall,
};
use crate::schedule::Row;
pub use fit::offer_template;
use result_view::show;

/// Binds the analyses, which are offered in every view of an open project. `row` is under the cursor.
pub fn bind<V>(bindings: &mut Bindings<V>, row: Option<Row>) {
    if let Some(row) = row {
        bindings.action(Command::Tornado, move |cx| cursor::show_tornado(cx, row));
    }
    bindings.action(Command::Matrix, show_matrix);
    bindings.action(Command::Rank, move |cx| {
        cursor::show_about(cx, &ranking::ANALYSIS, row)
    });
    bindings.action(Command::Waterfall, show_waterfall);
    bindings.action(Command::BestMitigations, show_best_mitigations);
    bindings.action(Command::TrackRecord, record::show);
    bindings.action(Command::Updates, record::choose_updates);
    bindings.action(Command::CashFlow, cash_flow::show);
    bindings.action(Command::Trend, move |cx| trend::show(cx, row));
    bindings.action(Command::Paths, move |cx| {
        cursor::show_about(cx, &paths::ANALYSIS, row)
    });
    bindings.action(Command::OutsideView, outside_view::show);
    bindings.action(Command::Dates, |cx| show(cx, &date_differences::ANALYSIS));
    bindings.action(Command::Health, thresholds::show_health);
    bindings.action(Command::Pin, comparison::pin);
    bindings.action(Command::Compare, comparison::compare_with_pinned);
    bindings.action(Command::CompareFile, comparison::compare_with_file);
    bindings.action(Command::Fit, fit::fit);
    bindings.action(Command::Analyses, chooser::choose);
}

pub fn show_matrix(cx: &mut Context) {
    show(cx, &matrix::ANALYSIS);
}

pub fn compare_scenarios(cx: &mut Context) {
    show(cx, &scenarios::ANALYSIS);
}

pub fn rank(cx: &mut Context) {
    show(cx, &ranking::ANALYSIS);
}

pub fn show_waterfall(cx: &mut Context) {
    show(cx, &waterfall::ANALYSIS);
}

pub fn show_best_mitigations(cx: &mut Context) {
    show(cx, &best_mitigations::ANALYSIS);
}
