//! Asks for the name of a file.

use std::path::{Path, PathBuf};

use super::form::FormDialog;
use crate::Problem;
use crate::files::{ScheduleFile, Source};
use crate::store::is_same_file;
use crate::tui::context::Context;
use crate::tui::widgets::{FieldKey, Form, FormError};

pub const FILE: FieldKey = FieldKey::new("file", "File");

/// Returns the path in the field [`FILE`], where `~` stands for the home folder.
pub fn typed_path(form: &Form) -> Result<PathBuf, FormError> {
    let text = form.value(FILE);
    if text.is_empty() {
        return Err(FormError(FILE, Problem::new("type the name of a file")));
    }
    Ok(expanded_path(text))
}

/// Returns a typed path, where `~` stands for the home folder.
pub fn expanded_path(text: &str) -> PathBuf {
    match text.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => text.into(),
    }
}

/// Puts the file's name above the fields of `more`. Replacing a file takes a second Enter.
pub fn ask_destination(
    cx: &mut Context,
    title: &str,
    suggested: &str,
    more: Form,
    mut write: impl FnMut(&Path, &Form, &mut Context) -> Result<(), Problem> + 'static,
) {
    let (form, mut warned) = (Form::default().text(FILE, suggested, "").and(more), None);
    cx.push(FormDialog::new(title, "write", form, move |form, cx| {
        let path = typed_path(form)?;
        if let Some(problem) = why_protected(&path, cx) {
            return Err(FormError(FILE, problem.remedy("Choose another name")));
        }
        if path.is_file() && warned.as_ref() != Some(&path) {
            warned = Some(path);
            let problem = Problem::new("that file exists")
                .remedy("Press Enter again to replace it, or change the name");
            return Err(FormError(FILE, problem));
        }
        write(&path, form, cx).map_err(|problem| FormError(FILE, problem))
    }));
}

/// Refuses the path of the open schedule. With no project open, it refuses the path of any schedule.
fn why_protected(path: &Path, cx: &Context) -> Option<Problem> {
    let Some(workspace) = &cx.workspace else {
        let source = Source::File(path.to_owned());
        let is_schedule = path.is_file()
            && (source.is_database()
                || ScheduleFile::read(source, cx.read_options.clone()).is_ok());
        return is_schedule
            .then(|| Problem::new("that file is a schedule, which is never written"));
    };
    is_same_file(path, workspace.file.source.path()?)
        .then(|| Problem::new("that is the schedule, which is never written"))
}
