//! Sets the team folder, whose templates then apply to the open project.

use super::templates::use_templates;
use crate::store::TeamFolder;
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, expanded_path};
use crate::tui::team;
use crate::tui::widgets::{FieldKey, Form, FormError};

const FOLDER: FieldKey = FieldKey::new("folder", "Folder");

pub fn choose_team_folder(cx: &mut Context) {
    let present = cx.settings.team_folder.clone().unwrap_or_default();
    let form = Form::default()
        .text(FOLDER, &present.display().to_string(), "none")
        .note("Your team shares its templates, views and scales in this folder.");
    cx.push(FormDialog::new("Team folder", "save", form, |form, cx| {
        let folder = form.read(FOLDER, |text| TeamFolder::open(&expanded_path(text)))?;
        let path = folder.as_ref().map(|folder| folder.path().to_owned());
        let saved = cx
            .home
            .change_settings(|settings| settings.team_folder.clone_from(&path));
        saved.map_err(|problem| FormError(FOLDER, problem))?;
        cx.settings.team_folder = path;
        match folder.map(|folder| folder.check_writable()) {
            Some(Ok(())) => cx.say("The team folder is set"),
            Some(Err(problem)) => cx.warn(problem.without_file().sentence()),
            None => cx.say("No team folder is set"),
        }
        if let Ok(own) = cx.home.own_templates() {
            let (templates, warnings) = cx.home.with_team_templates(own);
            if let Err(problem) = use_templates(cx, templates) {
                cx.fail(&problem);
            }
            team::warn(cx, &warnings);
        }
        Ok(())
    }));
}
