//! Views that are drawn over another, and the commands that only open one.

mod form;
mod menu;
mod message;
mod path;
mod picker;
mod question;
mod run;

pub use form::FormDialog;
pub use menu::MenuBar;
pub use message::Message;
pub use path::{FILE, ask_destination, typed_path};
pub use picker::{Item, Picker};
pub use question::Question;
pub use run::run_dialog;

use super::commands::{Command, Menu};
use super::context::Context;
use super::views::{GridView, view_items};
use crate::schedule::Instant;
use crate::text::fitted;
use crate::view::{DateFormat, Named};

/// The offered commands of one menu, in the table's order.
fn in_menu(menu: Menu, offered: &[Command]) -> impl Iterator<Item = Command> {
    (Command::ALL.iter().copied())
        .filter(move |command| command.about().menu == menu && offered.contains(command))
}

/// Each way of showing dates, by how it shows `example`.
pub fn date_formats(example: Instant) -> Vec<Item<DateFormat>> {
    let item =
        |&(format, name): &(DateFormat, &str)| Item::new(format.finish(example), format).note(name);
    DateFormat::NAMES.iter().map(item).collect()
}

pub fn help(cx: &mut Context, offered: &[Command]) {
    let mut lines = Vec::new();
    for menu in [
        Menu::Analyse,
        Menu::Edit,
        Menu::View,
        Menu::Columns,
        Menu::File,
        Menu::Go,
        Menu::Help,
    ] {
        let line = |command: Command| {
            let keys: Vec<String> = cx
                .keymap
                .keys(command)
                .iter()
                .map(ToString::to_string)
                .collect();
            let keys = if keys.is_empty() {
                format!(":{}", command.about().name)
            } else {
                keys.join("  ")
            };
            format!("  {} {}", fitted(&keys, 20, false), command.about().title)
        };
        let commands: Vec<String> = in_menu(menu, offered).map(line).collect();
        if !commands.is_empty() {
            lines.push(menu.title());
            lines.extend(commands);
        }
    }
    cx.push(Message::new("Keys", lines));
}

pub fn palette(cx: &mut Context, offered: &[Command]) {
    enum Choice {
        Command(Command),
        View(String),
    }
    let item = |&command: &Command| {
        Item::new(command.about().title, Choice::Command(command)).note(format!(
            "{} {:>9}",
            command.about().name,
            cx.keymap.label(command)
        ))
    };
    let mut commands: Vec<Command> = offered
        .iter()
        .copied()
        .filter(|&command| command != Command::Palette)
        .collect();
    commands.sort_by_key(|command| command.about().menu == Menu::Go);
    let mut items: Vec<_> = commands.iter().map(item).collect();
    if offered.contains(&Command::Views) {
        items.extend(view_items(cx, Choice::View));
    }
    cx.push(Picker::new("Commands", items, |choice, cx| match choice {
        Choice::Command(command) => cx.perform(command),
        Choice::View(name) => cx.tell(|grid: &mut GridView, cx| grid.switch_to(name, cx)),
    }));
}

pub fn warnings(cx: &mut Context) {
    if let Some(study) = cx.study() {
        let warnings = study
            .warnings()
            .into_iter()
            .flat_map(|warning| [String::new(), format!("Warning: {warning}")]);
        let paragraphs = std::iter::once(study.basis_of_estimates())
            .chain(
                study
                    .agreement
                    .line()
                    .filter(|_| !study.agreement.differences.is_empty())
                    .map(|line| {
                        line + ". The command :dates lists the others, with likely causes."
                    }),
            )
            .chain(warnings)
            .collect();
        cx.push(Message::new("Warnings and assumptions", paragraphs));
    }
}
