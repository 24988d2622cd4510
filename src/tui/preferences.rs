//! Loads the user's settings, keys and theme, and the commands that change them.

use super::commands::Command;
use super::context::{Context, Deferred};
use super::dialogs::{Item, Message, Picker};
use super::theme::{BUILT_IN, Theme};
use super::view::Bindings;
use crate::Problem;
use crate::store::{Drawing, KeyFile, Settings, ThemeFile};

const THEMES: &str = "themes";

/// A file that cannot be used is reported and left alone, and the defaults stand in for it.
/// The returned action shows the problems, and is done once there is a view to show them over.
pub fn load(cx: &mut Context) -> Deferred {
    let mut problems = Vec::new();
    for step in [load_settings, load_keys, apply] {
        if let Err(problem) = step(cx) {
            problems.push(problem.to_string());
        }
    }
    Box::new(move |cx| {
        if !problems.is_empty() {
            cx.push(Message::new("Using the defaults instead", problems));
        }
    })
}

fn load_settings(cx: &mut Context) -> Result<(), Problem> {
    cx.settings = cx.home.settings()?;
    Ok(())
}

fn load_keys(cx: &mut Context) -> Result<(), Problem> {
    let config = &cx.home.config;
    let Some(file) = config.load::<KeyFile>(KeyFile::FILE)? else {
        return Ok(());
    };
    let path = config.path(KeyFile::FILE).unwrap_or_default();
    cx.keymap
        .patch(&file)
        .map_err(|problem| problem.in_file(path.display()))
}

fn apply(cx: &mut Context) -> Result<(), Problem> {
    (cx.glyphs, cx.mouse) = (cx.settings.drawing.glyphs(), cx.settings.mouse);
    let no_colour = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let name = if no_colour {
        "monochrome"
    } else {
        &cx.settings.theme
    };
    let file = format!("{THEMES}/{name}.ron");
    let own = cx.home.config.load::<ThemeFile>(&file)?.map(|patch| {
        Theme::patched(&patch).map_err(|problem| {
            problem.in_file(cx.home.config.path(&file).unwrap_or_default().display())
        })
    });
    let unknown = || {
        Problem::new(format!("there is no theme called '{name}'"))
            .remedy("Choose one with the theme command")
    };
    cx.theme = own
        .transpose()?
        .or_else(|| Theme::built_in(name))
        .ok_or_else(unknown)?;
    Ok(())
}

/// The change takes effect even if it cannot be saved.
pub fn change(cx: &mut Context, change: impl Fn(&mut Settings)) {
    change(&mut cx.settings);
    if let Err(problem) = apply(cx).and_then(|()| cx.home.change_settings(change)) {
        cx.fail(&problem);
    }
}

pub fn bind<V>(bindings: &mut Bindings<V>) {
    bindings.action(Command::ChooseTheme, choose_theme);
    bindings.action(Command::ChooseDrawing, choose_drawing);
    bindings.action(Command::ToggleMouse, toggle_mouse);
}

fn choose_theme(cx: &mut Context) {
    let folder = cx
        .home
        .config
        .path(THEMES)
        .ok()
        .and_then(|folder| folder.read_dir().ok());
    let files = folder
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.file_name().to_string_lossy().into_owned());
    let own = files.filter_map(|file| Some(file.strip_suffix(".ron")?.to_owned()));
    let names = BUILT_IN
        .iter()
        .map(|(name, _)| (*name).to_owned())
        .chain(own);
    let items = names.map(|name| Item::new(name.clone(), name)).collect();
    cx.push(Picker::new("Theme", items, |name, cx| {
        change(cx, |settings| settings.theme.clone_from(&name))
    }));
}

fn choose_drawing(cx: &mut Context) {
    let items = vec![
        Item::new("Braille", Drawing::Braille).note("⣀⣤⣶⣿ finest"),
        Item::new("Blocks", Drawing::Blocks).note("▖▄▟█ for fonts without braille"),
        Item::new("ASCII", Drawing::Ascii).note(".:# for any terminal"),
    ];
    cx.push(Picker::new("Draw charts with", items, |drawing, cx| {
        change(cx, |settings| settings.drawing = drawing)
    }));
}

fn toggle_mouse(cx: &mut Context) {
    let on = !cx.mouse;
    change(cx, |settings| settings.mouse = on);
    cx.say(if on {
        "The mouse is on"
    } else {
        "The mouse is off, so the terminal can select text"
    });
}
