//! The register of risks, and the forms that edit one risk.

use super::column_form::{field_key, typed_cells, with_column};
use crate::Problem;
use crate::analysis::Study;
use crate::columns::register::{
    ACTIVITIES, AFTER, AssessmentColumns, BEFORE, ID, MITIGATION_GROUP, RISK_GROUP, TABLE,
};
use crate::columns::{About, Cells, Column, Group};
use crate::export::{Block, Document};
use crate::import::edit_record;
use crate::risk::{Bands, GradeScale, Risk, band_of, grades_in_order};
use crate::text::listed;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::FormDialog;
use crate::tui::project;
use crate::tui::views::{ListContent, ListView};
use crate::tui::widgets::{Form, FormError};
use crate::view::{
    RiskRows, RiskTableKind, delay_in_words, percentage, register_grid, register_risks, risk_table,
    table_scope,
};

const FORM_NOTE: &str =
    "The cost counts once. If you give only a likely value, the impact is fixed.";

pub fn register(cx: &mut Context) {
    let view = ListView::new("Register", |workspace, _, _| {
        let (study, format) = (workspace.study(), workspace.format());
        let table = register_grid(study);
        let note = if table.rows.is_empty() {
            "There are no risks yet. Add one, or import a table with :import."
        } else if waits_for_scale(study) {
            "Grades need a scale before they are simulated. Get one with :scale."
        } else if !study.model().scale.is_empty() {
            "A grade with no number beside it takes its numbers from the scale."
        } else if study.offered_risks().next().is_some() {
            "Risks with no chance came from the schedule. Give them numbers to simulate them."
        } else {
            "Events that may or may not happen."
        };
        let mut document = Document::of(
            study,
            "Risk register".to_owned(),
            Block::Table(table.clone()),
            format,
        );
        document.blocks.insert(0, Block::Paragraph(note.to_owned()));
        document.export_blocks.push(Block::Table(risk_table(
            study,
            RiskTableKind::Register,
            RiskRows::All,
        )));
        Some(ListContent::new(document, table))
    });
    let view = view
        .on(Command::NewRisk, "new", |cx, _| add(cx))
        .on(Command::EditCell, "edit", |cx, row| {
            edit(cx, row, RISK_GROUP, "Risk")
        })
        .on(Command::Mitigation, "mitigation", |cx, row| {
            edit(cx, row, MITIGATION_GROUP, "Mitigation of")
        })
        .on(Command::Rank, "rank", |cx, _| {
            crate::tui::analyses::rank(cx)
        })
        .on(Command::Waterfall, "waterfall", |cx, _| {
            crate::tui::analyses::show_waterfall(cx)
        })
        .on(Command::Scale, "scale", |cx, _| super::scale::open(cx))
        .on(Command::Matrix, "matrix", |cx, _| {
            crate::tui::analyses::show_matrix(cx)
        })
        .on(Command::DeleteRisk, "delete", delete)
        .on(Command::BestMitigations, "budget", |cx, _| {
            crate::tui::analyses::show_best_mitigations(cx)
        });
    cx.push(view);
}

/// Says whether a risk that can happen has grades that are not simulated.
fn waits_for_scale(study: &Study) -> bool {
    let model = study.model();
    let waits = |risk: &Risk| risk.status.can_happen() && risk.waits_for_scale(false);
    model
        .risks
        .values()
        .any(|risk| waits(&risk.on_scale(&model.scale)))
        || study.offered_risks().any(|(_, risk)| waits(&risk))
}

fn grade_names(scale: &GradeScale) -> String {
    let grades = grades_in_order(scale).into_iter();
    let names: Vec<_> = grades.map(|(name, _)| name).collect();
    listed(&names, 10)
}

fn unknown_grade(column: &Column, grade: &str, scale: &GradeScale) -> FormError {
    let problem = Problem::new(format!("the scale has no grade '{grade}'")).remedy(format!(
        "Add it to the scale, or use one of: {}",
        grade_names(scale)
    ));
    FormError(field_key(column), problem)
}

/// Refuses a typed grade that the scale does not have. With no scale, any grade can wait for one.
fn check_grades(typed: &Cells, scale: &GradeScale) -> Result<(), FormError> {
    for columns in [&BEFORE, &AFTER] {
        for column in [
            &columns.probability_grade,
            &columns.time_grade,
            &columns.cost_grade,
            &columns.impact_grade,
        ] {
            let grade = typed.get(column);
            if !grade.is_empty()
                && !scale.is_empty()
                && band_of(scale, grade, |_| Some(())).is_none()
            {
                return Err(unknown_grade(column, grade, scale));
            }
        }
    }
    Ok(())
}

/// Returns the id and the risk in a row of the register.
fn risk_at(cx: &Context, row: Option<usize>) -> Option<(String, Risk)> {
    register_risks(cx.study()?, RiskRows::All)
        .into_iter()
        .nth(row?)
}

fn add(cx: &mut Context) {
    let Some(study) = cx.study() else {
        return;
    };
    let risks = register_risks(study, RiskRows::All);
    let mut ids = (1..).map(|number| format!("R{number}"));
    let free_id = ids.find(|id| risks.iter().all(|(other, _)| other != id));
    let editor = RiskEditor {
        id: free_id.unwrap_or_default(),
        risk: Risk::counted_once(),
        group: RISK_GROUP,
    };
    let starting_rule = cx.grid_rule.clone();
    editor.open(cx, "New risk".to_owned(), &starting_rule);
}

/// Opens the form for one group of a risk, or for a new risk if the register is empty.
fn edit(cx: &mut Context, row: Option<usize>, group: Group, title: &str) {
    let Some((id, risk)) = risk_at(cx, row) else {
        return add(cx);
    };
    let title = format!("{title} {id}");
    RiskEditor { id, risk, group }.open(cx, title, "");
}

fn delete(cx: &mut Context, row: Option<usize>) {
    if let Some((id, _)) = risk_at(cx, row)
        && let Some(study) = cx.study()
    {
        let mut model = study.model().clone();
        model.risks.remove(&id);
        project::change(cx, format!("Deleted risk {id}"), model);
    }
}

/// A form for one group of a risk's columns. The risk's other values are never touched.
#[derive(Clone)]
struct RiskEditor {
    id: String,
    risk: Risk,
    group: Group,
}

impl RiskEditor {
    fn columns(&self) -> Vec<&'static Column> {
        let mut columns = Vec::new();
        if self.group == RISK_GROUP {
            columns.push(TABLE.key);
        }
        for (group, column) in TABLE.form_columns() {
            if group == self.group {
                columns.push(column);
            }
        }
        columns
    }

    fn assessment(&self) -> &'static AssessmentColumns {
        if self.group == RISK_GROUP {
            &BEFORE
        } else {
            &AFTER
        }
    }

    /// Returns what was typed. A grade in the field for the probability moves to its own column.
    fn typed(&self, form: &Form, scale: &GradeScale) -> Result<Cells, FormError> {
        let (mut typed, columns) = (typed_cells(form, self.columns()), self.assessment());
        let text = typed.get(&columns.probability).to_owned();
        if band_of(scale, &text, |_| Some(())).is_some() {
            typed.set(&columns.probability, "");
            typed.set(&columns.probability_grade, text);
        } else if !scale.is_empty() && text.starts_with(char::is_alphabetic) {
            return Err(unknown_grade(&columns.probability, &text, scale));
        }
        Ok(typed)
    }

    fn cells(&self, study: &Study) -> Cells {
        let mut cells = Cells::of(&TABLE, table_scope(study, About::Other), &self.risk);
        cells.set(TABLE.key, &self.id);
        cells
    }

    /// Opens the form. Unless `starting_rule` is blank, it takes the place of the activities.
    fn open(self, cx: &mut Context, title: String, starting_rule: &str) {
        let Some(study) = cx.study() else {
            return;
        };
        let (cells, scale) = (self.cells(study), &study.model().scale);
        let mut form = Form::default();
        for column in self.columns() {
            form = with_column(form, column, cells.get(column));
            if *column == self.assessment().probability && !scale.is_empty() {
                form = form.with_help(&match cells.get(&self.assessment().probability_grade) {
                    "" => format!("like 30%, or a grade: {}", grade_names(scale)),
                    grade => format!("from the grade {grade}"),
                });
            }
        }
        if let Some(field) = form.field_mut(field_key(&ACTIVITIES))
            && !starting_rule.is_empty()
        {
            field.set(starting_rule);
            field.is_edited = true;
        }
        let editor = self.clone();
        let apply = move |form: &Form, cx: &mut Context| editor.apply(form, cx);
        let dialog = FormDialog::new(title, "apply", form.note(FORM_NOTE), apply);
        cx.push(dialog.summarised(move |form, cx| self.summary(form, cx).unwrap_or_default()));
    }

    /// Says what the delay that is typed so far means, if it can be read.
    fn summary(&self, form: &Form, cx: &Context) -> Option<String> {
        if self.group != RISK_GROUP {
            return None;
        }
        let study = cx.study()?;
        let typed = self.typed(form, &study.model().scale).ok()?;
        let scope = table_scope(study, About::Other);
        let risk = edit_record(
            &TABLE,
            scope,
            &self.id,
            &self.risk,
            &self.cells(study),
            &typed,
        );
        let (risk, mut sentences) = (risk.ok()?, Vec::new());
        let grade = typed.get(&BEFORE.probability_grade);
        if risk.before.chance().is_none()
            && let Some(probability) = band_of(&study.model().scale, grade, Bands::probability)
        {
            let percent = percentage(probability.percent());
            sentences.push(format!("The grade {grade} is a probability of {percent}."));
        }
        let words = delay_in_words(study, &risk);
        if !words.is_empty() {
            sentences.push(words + ".");
        }
        Some(sentences.join(" "))
    }

    fn apply(&self, form: &Form, cx: &mut Context) -> Result<(), FormError> {
        let Some(study) = cx.study() else {
            return Ok(());
        };
        let mut model = study.model().clone();
        let typed = self.typed(form, &model.scale)?;
        let id = if typed.has(&ID) {
            typed.get(&ID)
        } else {
            &self.id
        };
        if id.is_empty() || (id != self.id && model.risks.contains_key(id)) {
            let problem = Problem::new("a risk needs an id that no other risk has");
            return Err(FormError(field_key(&ID), problem));
        }
        let scope = table_scope(study, About::Other);
        let risk = edit_record(&TABLE, scope, id, &self.risk, &self.cells(study), &typed)?;
        check_grades(&typed, &model.scale)?;
        let in_activities = |problem| FormError(field_key(&ACTIVITIES), problem);
        // Only the form that shows the activities can fix an id that has left the schedule.
        if self.group == RISK_GROUP {
            risk.check_activities_exist(study.schedule(), study.outline())
                .map_err(in_activities)?;
        }
        // An imported risk that already waits for its activities can still be edited.
        if self.risk.check_delay_has_activities().is_ok() {
            risk.check_delay_has_activities().map_err(in_activities)?;
        }

        let mut description = format!("Changed risk {id}");
        let words = delay_in_words(study, &risk);
        if self.group == RISK_GROUP && risk.status.can_happen() && !words.is_empty() {
            description = format!("{description}. {words}");
        }
        if let Some(warning) = risk
            .rule_warnings(study.schedule(), study.outline())
            .first()
        {
            description = format!("Changed risk {id}, but {warning}");
        }
        model.risks.remove(&self.id);
        model.risks.insert(id.to_owned(), risk);
        project::change(cx, description, model);
        Ok(())
    }
}
