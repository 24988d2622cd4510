//! Proposes a template from finished work.

use crate::analysis::Fit;
use crate::results::analyses::fit::{ANALYSIS, FitAnswer};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, choice, chosen};
use crate::tui::widgets::{FieldKey, Form, FormError};

pub fn fit(cx: &mut Context) {
    const WORK: FieldKey = FieldKey::new("work", "Work");
    let form = Form::default().rule(WORK, "", "all; or a WBS element, or like Phase=Civil");
    cx.push(FormDialog::new(ANALYSIS.title, "fit", form, |form, cx| {
        let Some(study) = cx.study() else {
            return Ok(());
        };
        let rule = form.read_rule(WORK, cx)?;
        let group = match rule.as_str() {
            "" => None,
            typed => Some(typed),
        };
        let FitAnswer(fit) =
            FitAnswer::new(study, group).map_err(|problem| FormError(WORK, problem))?;
        offer_template(cx, fit);
        Ok(())
    }));
}

pub fn offer_template(cx: &mut Context, fit: Fit) {
    const NAME: FieldKey = FieldKey::new("name", "Template name");
    const CORRELATION: FieldKey = FieldKey::new("correlation", "With correlation");
    let mut form = Form::default().text(NAME, "From history", "");
    if fit.correlation.proposal().is_some() {
        form = choice(form, CORRELATION, true);
    }
    for sentence in fit.describe() {
        form = form.note(sentence);
    }
    cx.push(FormDialog::new(
        "Proposed template",
        "save",
        form,
        move |form, cx| {
            let mut template = fit.template(form.value(NAME));
            if !chosen(form, CORRELATION, false) {
                template.correlations = None;
            }
            let saved = cx
                .home
                .change_templates(|templates| templates.add(template));
            let templates = saved.map_err(|problem| FormError(NAME, problem))?;
            if let Some(workspace) = &mut cx.workspace {
                workspace.templates = templates;
            }
            let apply = cx.keymap.label(Command::ApplyTemplate);
            cx.say(format!(
                "Saved. Press {apply} on the rows of a project to apply it"
            ));
            Ok(())
        },
    ));
}
