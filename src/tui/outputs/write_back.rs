//! Asks which fields to write into a copy of the schedule, and writes it.

use std::sync::Arc;

use super::destinations::check_no_output_is_running;
use crate::Problem;
use crate::analysis::{HEADLINE_PERCENTILES, Study};
use crate::results::write_back::{Original, WriteBack, check_is_file_plan};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, Item, Message, Picker, ask_destination};
use crate::tui::widgets::{FieldKey, Form, FormError};
use crate::tui::worker::Slot;
use crate::view::{Field, FieldMapping, Kind, MappedField, Named, number_list};

const PERCENTILE: FieldKey = FieldKey::new("percentile", "Durations at");
const KEY: FieldKey = FieldKey::new("key", "Field");
const LABEL: FieldKey = FieldKey::new("label", "Label");
const SLOT: FieldKey = FieldKey::new("slot", "Slot");
const IS_WRITTEN: FieldKey = FieldKey::new("written", "Write it");

/// These are the lines of the first dialog.
enum Step {
    Write,
    Add,
    Reset,
    Change(usize),
}

pub fn write_back(cx: &mut Context) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let checked = Original::read(&workspace.file).and_then(|original| {
        check_is_file_plan(workspace.study())?;
        let mapping = cx.home.field_mapping(workspace.study().schedule().tool)?;
        finished_study(cx)?;
        Ok((Arc::new(original), mapping))
    });
    match checked {
        Ok((original, mapping)) => choose_step(cx, original, mapping),
        Err(problem) => cx.refuse(problem.sentence().trim_end_matches('.')),
    }
}

fn finished_study(cx: &Context) -> Result<&Study, Problem> {
    if let Some(workspace) = &cx.workspace
        && let Some(forecast) = workspace.current_forecast()
        && forecast.outcome.details.is_some()
    {
        return Ok(workspace.study());
    }
    let problem = Problem::new("writing back needs a finished run of the present model");
    Err(problem.remedy(format!("Press {}", cx.keymap.label(Command::Run))))
}

fn choose_step(cx: &mut Context, original: Arc<Original>, mapping: FieldMapping) {
    let mut items = vec![Item::new("Write the copy, with these fields", Step::Write)];
    for (index, mapped) in mapping.0.iter().enumerate() {
        let mut note = mapped.field.key().into_owned();
        if let Some(slot) = &mapped.slot {
            note += &format!(" in {slot}");
        }
        items.push(Item::new(format!("  {}", mapped.label), Step::Change(index)).note(note));
    }
    items.push(Item::new("Add a field", Step::Add));
    if mapping != FieldMapping::default() {
        items.push(Item::new("Go back to the usual fields", Step::Reset));
    }
    cx.push(Picker::new(
        "Write back",
        items,
        move |step, cx| match step {
            Step::Write => ask_for_copy(cx, original, mapping),
            Step::Add => choose_field(cx, original, mapping),
            Step::Reset => remember(cx, original, FieldMapping::default()),
            Step::Change(index) => change_field(cx, original, mapping, index),
        },
    ));
}

/// Stores a changed mapping, and shows it.
fn remember(cx: &mut Context, original: Arc<Original>, mapping: FieldMapping) {
    if let Some(study) = cx.study()
        && let Err(problem) = cx.home.save_field_mapping(study.schedule().tool, &mapping)
    {
        cx.warn(format!("These fields will not be remembered. {problem}"));
    }
    choose_step(cx, original, mapping);
}

fn choose_field(cx: &mut Context, original: Arc<Original>, mut mapping: FieldMapping) {
    let Some(study) = cx.study() else { return };
    let mut items = Vec::new();
    for field in Field::all(study, Kind::Rows, &HEADLINE_PERCENTILES) {
        if let Ok(mapped) = MappedField::of_key(&field.key())
            && mapping.0.iter().all(|own| own.field != field)
        {
            items.push(Item::new(field.title(), mapped).note(field.key()));
        }
    }
    cx.push(Picker::new("Add a field", items, move |mapped, cx| {
        let index = mapping.0.len();
        mapping.0.push(mapped);
        change_field(cx, original, mapping, index);
    }));
}

fn change_field(cx: &mut Context, original: Arc<Original>, mapping: FieldMapping, index: usize) {
    let mapped = &mapping.0[index];
    let slot = mapped.slot.as_deref().unwrap_or_default();
    let form = Form::default()
        .text(LABEL, &mapped.label, "the field's usual label")
        .text(SLOT, slot, "the field with this label, or a free one")
        .text(KEY, &mapped.field.key(), "such as early_finish.p85")
        .choice(IS_WRITTEN, bool::names(), true.index())
        .note("A slot is a field of MS Project, such as Date3, or the name of a user field that P6 already has.");
    let title = mapped.field.title();
    cx.push(FormDialog::new(title, "keep", form, move |form, cx| {
        let mut mapping = mapping.clone();
        if bool::named(form.value(IS_WRITTEN)) == Some(true) {
            let mut mapped =
                MappedField::of_key(form.value(KEY)).map_err(|problem| FormError(KEY, problem))?;
            // A usual label, such as P80 Finish, must not stay on another field.
            let before = MappedField::of_key(&mapping.0[index].field.key()).ok();
            let label = form.value(LABEL);
            if !label.is_empty() && before.is_none_or(|usual| usual.label != label) {
                label.clone_into(&mut mapped.label);
            }
            mapped.slot = form.read(SLOT, |slot| Ok(slot.to_owned()))?;
            mapping.0[index] = mapped;
        } else {
            mapping.0.remove(index);
        }
        (mapping.check()).map_err(|problem| FormError(FieldKey::WHOLE_FORM, problem))?;
        remember(cx, Arc::clone(&original), mapping);
        Ok(())
    }));
}

fn ask_for_copy(cx: &mut Context, original: Arc<Original>, mapping: FieldMapping) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let file = Arc::clone(&workspace.file);
    let name = format!("{}-results.{}", file.source.stem(), original.extension());
    let mut form = Form::default()
        .text(PERCENTILE, "", "unchanged, or a percentile such as 80")
        .note("With a percentile, the copy gets remaining durations that finish on that date.");
    if original.can_give_workbook() {
        form = form.note("A name that ends in .xlsx gives P6's import workbook.");
    }
    ask_destination(cx, "Write back", &name, form, move |path, form, cx| {
        original.check_output(path, file.source.path().as_slice())?;
        check_no_output_is_running(cx)?;
        let write_back = WriteBack {
            output: path.to_owned(),
            mapping: mapping.clone(),
            percentile: read_percentile(form.value(PERCENTILE))?,
        };
        let study = finished_study(cx)?.clone();
        let (file, original) = (Arc::clone(&file), Arc::clone(&original));
        cx.worker.start(Slot::Output, "Writing back", move |job| {
            let written = write_back.write(&file, &original, &study, &job.control)?;
            let mut paragraphs = written.paragraphs;
            for warning in &written.warnings {
                paragraphs.push(format!("Warning: {}", warning.sentence()));
            }
            job.deliver(move |cx| cx.push(Message::new("Written back", paragraphs)));
            Ok(())
        });
        Ok(())
    });
}

fn read_percentile(text: &str) -> Result<Option<f64>, Problem> {
    if text.is_empty() {
        return Ok(None);
    }
    match number_list(text.trim_start_matches(['p', 'P']), 0.0..=100.0).as_deref() {
        Ok(&[percent]) => Ok(Some(percent)),
        _ => Err(
            Problem::new("the percentile of the durations is from 0 to 100")
                .remedy("Type one such as 80, or leave it blank"),
        ),
    }
}
