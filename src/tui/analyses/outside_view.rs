//! Shows the reference classes beside the model, and adds one to the register.

use super::result_view::current_forecast;
use crate::analysis::{CLASS_RISK_ID, ClassRisk, ReferenceClass};
use crate::engine::Control;
use crate::export::Block;
use crate::files::open_reference_class;
use crate::results::analyses::outside_view::{ANALYSIS, ASSUMPTION, OutsideView};
use crate::results::{AnalysisRequest, Needs, Presentation};
use crate::text::capitalised;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{FILE, FormDialog, typed_path};
use crate::tui::project::change;
use crate::tui::views::{ListContent, ListView};
use crate::tui::widgets::{Form, FormError};
use crate::tui::worker::Slot;
use crate::workspace::Workspace;

/// Three dates leave room for the source on a screen of 80 columns.
const PERCENTILES: [f64; 3] = [10.0, 50.0, 80.0];

pub fn show(cx: &mut Context) {
    if current_forecast(cx, Needs::Forecast).is_some() {
        show_view(cx, OutsideView::default());
    }
}

fn show_view(cx: &mut Context, view: OutsideView) {
    let rows = view.rows();
    let first_class = rows.iter().position(Option::is_some).unwrap_or_default();
    let list = ListView::new(ANALYSIS.short_title, move |workspace, _, _| {
        content(&view, workspace)
    });
    let list = list
        .on(
            Command::AddClass,
            "add as a risk",
            move |cx, index| match index.and_then(|index| rows.get(index)?.clone()) {
                Some(class) => add_class(cx, class),
                None => cx.refuse("This row is the model. Move to a class first"),
            },
        )
        .on(Command::OwnClass, "own class", |cx, _| ask_for_table(cx));
    cx.push(list.starting_at(first_class));
}

/// The classes need no simulation, so the view follows the live forecast.
fn content(view: &OutsideView, workspace: &Workspace) -> Option<ListContent> {
    let study = workspace.study();
    let request = AnalysisRequest::from_question(&ANALYSIS, Box::new(view.clone()));
    let result = request.answer(study, &Control::default()).ok()?;
    let presentation = Presentation {
        format: workspace.format(),
        percentiles: &PERCENTILES,
        ..Presentation::new(study)
    };
    let mut notes = vec![ASSUMPTION.to_owned()];
    for class in view.rows().into_iter().flatten() {
        notes.push(format!(
            "{}: {}. {}",
            class.name,
            capitalised(&class.kind),
            class.limits
        ));
    }
    let mut document = result.document(&presentation);
    if study.is_stale() {
        let notice = "OUT OF DATE: the model has changed since its dates were calculated.";
        document
            .blocks
            .insert(0, Block::Paragraph(notice.to_owned()));
    }
    for note in notes {
        document.blocks.push(Block::Note(note + "."));
    }
    let table = result.answer.table(&presentation);
    Some(ListContent {
        hidden_columns: table.hidden_keys(),
        ..ListContent::new(document, table.table)
    })
}

fn ask_for_table(cx: &mut Context) {
    let form = Form::default()
        .text(FILE, "", "a CSV file or a workbook")
        .note("It needs the columns 'planned' and 'actual', and a row for each project.");
    cx.push(FormDialog::new(
        "Your own reference class",
        "read",
        form,
        |form, cx| {
            let (class, warnings) = open_reference_class(&typed_path(form)?)
                .map_err(|problem| FormError(FILE, problem))?;
            if !warnings.is_empty() {
                let sentences: Vec<String> =
                    warnings.iter().map(|warning| warning.sentence()).collect();
                cx.warn(sentences.join(". "));
            }
            cx.pop();
            show_view(
                cx,
                OutsideView {
                    chosen: Some(class),
                    warnings,
                },
            );
            Ok(())
        },
    ));
}

/// Sizes the class's risk in the background, and adds it as one step of undo.
fn add_class(cx: &mut Context, class: ReferenceClass) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let (study, templates) = (workspace.study().clone(), workspace.templates.clone());
    cx.worker
        .start(Slot::Foreground, "Sizing the risk", move |job| {
            let sized = ClassRisk::size(&study, &class, &templates, &job.control)?;
            job.deliver(move |cx| {
                if cx
                    .study()
                    .is_none_or(|present| present.model() != study.model())
                {
                    return cx.refuse(
                        "The model changed while the risk was being sized. Add the class again",
                    );
                }
                let description = format!(
                    "Sized risk {CLASS_RISK_ID} to match the P80 of {}",
                    class.name
                );
                change(cx, description, sized.added_to(study.model()));
            });
            Ok(())
        });
}
