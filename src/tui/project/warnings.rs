//! Shows the project's warnings, what was not modelled, and the assumptions.

use crate::tui::context::Context;
use crate::tui::dialogs::Message;

pub fn show(cx: &mut Context) {
    let Some(study) = cx.study() else {
        return;
    };
    let not_modelled = study.not_modelled();
    let mut paragraphs = Vec::new();
    if let Some(notice) = study.scenario_notice() {
        paragraphs.extend([notice.sentence(), String::new()]);
    }
    for sentence in not_modelled.sentences() {
        paragraphs.extend([format!("! {sentence}"), String::new()]);
    }
    paragraphs.push(study.basis_of_estimates());
    if !study.agreement.differences.is_empty()
        && let Some(line) = study.agreement.line()
    {
        paragraphs.push(line + ". The command :dates lists the others, with likely causes.");
    }
    for warning in not_modelled.other_warnings(study.warnings_without_notice()) {
        paragraphs.push(String::new());
        paragraphs.push(format!("Warning: {warning}"));
    }
    cx.push(Message::new("Warnings and assumptions", paragraphs));
}
