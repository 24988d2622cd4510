//! Saves the risk file, and keeps both sides' work when that cannot simply be done.

use std::path::{Path, PathBuf};

use super::Session;
use crate::Problem;
use crate::analysis::Study;
use crate::risk::{Change, RiskModel, Templates};
use crate::store::risk_path;
use crate::text::{counted, listed};
use crate::tui::context::Context;
use crate::tui::dialogs::{Question, ask_destination};
use crate::tui::widgets::Form;

/// What the user was about to do, which goes ahead once the edits are safe.
type Then = fn(&mut Context);

pub struct Saved {
    /// The model and the risk file when that was last read or written here.
    model: RiskModel,
    bytes: Option<Vec<u8>>,
    /// The last copy that was saved elsewhere.
    copy: Option<(PathBuf, RiskModel)>,
}

impl Saved {
    pub fn new(study: &Study, bytes: Option<Vec<u8>>) -> Self {
        Self {
            model: study.model().clone(),
            bytes,
            copy: None,
        }
    }

    pub fn unsaved(&self, model: &RiskModel) -> Option<Change> {
        let is_copied = self.copy.as_ref().is_some_and(|(_, copy)| copy == model);
        (!is_copied && self.model != *model).then(|| Change::between(&self.model, model))
    }
}

/// The project as a colleague has left it.
struct Theirs {
    model: RiskModel,
    bytes: Option<Vec<u8>>,
    changed: usize,
}

impl Session {
    /// `None` unless this project's part of the risk file has been changed by someone else.
    fn theirs(&self, path: &Path, templates: &Templates) -> Result<Option<Theirs>, Problem> {
        let bytes = self.opened.risk_bytes()?;
        if bytes.is_none() || bytes == self.saved.bytes {
            return Ok(None);
        }
        let read = |bytes: &Option<Vec<u8>>| {
            let mut merging = self.merging(templates, self.floor.clone());
            let name = path.display().to_string();
            let read = (bytes.iter()).try_for_each(|bytes| merging.risk_file(bytes, &name));
            read.map(|()| merging.model)
        };
        let model = read(&bytes)?;
        let changed = Change::between(&read(&self.saved.bytes)?, &model).size();
        Ok((changed > 0).then_some(Theirs {
            model,
            bytes,
            changed,
        }))
    }
}

/// Whether there is nothing to lose. If there is, it asks, and `then` follows a save or a discard.
pub fn may_leave(cx: &mut Context, then: Then) -> bool {
    let Some(session) = cx.session.as_ref().filter(|session| session.is_dirty) else {
        return true;
    };
    let changed = Change::between(&session.saved.model, session.study.model()).size();
    let text = format!(
        "Edits to {} have not been saved.",
        counted(changed, "row", "rows")
    );
    let question = Question::new("Save your edits?", vec![text])
        .answer('s', "Save them", move |cx| save(cx, then))
        .answer('d', "Discard them", move |cx| {
            if let Some(session) = &mut cx.session {
                session.saved.model = session.study.model().clone();
                session.review();
            }
            then(cx);
        });
    cx.push(question);
    false
}

pub fn save(cx: &mut Context, then: Then) {
    let Some(session) = &cx.session else {
        return;
    };
    let Some(path) = session.opened.source.path().map(risk_path) else {
        let problem = Problem::new("a built-in sample cannot be changed")
            .remedy("'schedrisk samples FOLDER' makes copies that can");
        return offer_elsewhere(cx, &problem, then);
    };
    match session.theirs(&path, &cx.templates) {
        Ok(None) => write(cx, &path, then),
        Ok(Some(theirs)) => reconcile(cx, path, theirs, then),
        Err(problem) => offer_elsewhere(cx, &problem, then),
    }
}

fn write(cx: &mut Context, path: &Path, then: Then) {
    let Some(session) = &mut cx.session else {
        return;
    };
    match session.opened.save(&session.study, &cx.templates, path) {
        Ok(text) => {
            session.saved = Saved::new(&session.study, Some(text.into_bytes()));
            session.review();
            super::remember::remember_live(cx);
            cx.say(format!("Saved {}", path.display()));
            then(cx);
        }
        Err(problem) => offer_elsewhere(cx, &problem, then),
    }
}

fn offer_elsewhere(cx: &mut Context, problem: &Problem, then: Then) {
    let text = vec![problem.sentence(), "Your edits are still here.".to_owned()];
    let mut question = Question::new("The risk file was not saved", text).answer(
        'e',
        "Save them elsewhere",
        move |cx| save_copy(cx, then),
    );
    if problem.names_a_file() {
        question = question.answer('t', "Try again", move |cx| save(cx, then));
    }
    cx.push(question);
}

fn reconcile(cx: &mut Context, path: PathBuf, theirs: Theirs, then: Then) {
    let Some(session) = &cx.session else {
        return;
    };
    let mut merged = theirs.model.clone();
    let clashes = Change::between(&session.saved.model, session.study.model()).apply(&mut merged);
    let text = vec![
        format!(
            "Since you opened {}, someone else has changed {} in it.",
            path.display(),
            counted(theirs.changed, "row", "rows")
        ),
        match clashes.is_empty() {
            true => "None of your edits clashes with theirs.".to_owned(),
            false => format!("A merge keeps your values for: {}.", listed(&clashes, 8)),
        },
    ];
    // Either way the file is looked at again, as it may have changed while the question was up.
    let seen = |cx: &mut Context, model: RiskModel, bytes: Option<Vec<u8>>| {
        if let Some(session) = &mut cx.session {
            (session.saved.model, session.saved.bytes) = (model, bytes);
            session.review();
        }
    };
    let (model, bytes) = (theirs.model.clone(), theirs.bytes.clone());
    let question = Question::new("The risk file has changed", text)
        .answer('m', "Merge their changes with mine, and save", move |cx| {
            super::change(cx, "Merged the risk file's changes", merged);
            seen(cx, model, bytes);
            save(cx, then);
        })
        .answer('e', "Save mine elsewhere", move |cx| save_copy(cx, then))
        .answer('o', "Overwrite their changes", move |cx| {
            seen(cx, theirs.model, theirs.bytes);
            save(cx, then);
        });
    cx.push(question);
}

/// Asks where, and writes a risk file there that can be imported later.
pub fn save_copy(cx: &mut Context, then: Then) {
    let Some(session) = &cx.session else {
        return;
    };
    let source = session.opened.source.clone();
    let suggested = match &session.saved.copy {
        Some((path, _)) => path.display().to_string(),
        None => format!("{}-copy.risk.ron", source.stem()),
    };
    let form = Form::default()
        .note("Importing the copy brings its values back into a project.")
        .note("A bare name goes in the current folder, and ~/name in your home.");
    let write = move |path: &Path, _: &Form, cx: &mut Context| {
        let Some(session) = &mut cx.session else {
            return Ok(());
        };
        let real = path.canonicalize().ok();
        let own = source.path().into_iter();
        let mut own = own.flat_map(|schedule| [schedule.to_owned(), risk_path(schedule)]);
        if real.is_some() && own.any(|own| own.canonicalize().ok() == real) {
            let problem = Problem::new("that is the project's own file");
            return Err(problem.remedy("Choose another name"));
        }
        session.opened.save(&session.study, &cx.templates, path)?;
        session.saved.copy = Some((path.to_owned(), session.study.model().clone()));
        session.review();
        cx.say(format!("Saved a copy as {}", path.display()));
        then(cx);
        Ok(())
    };
    ask_destination(cx, "Save a copy of the risk data", &suggested, form, write);
}
