//! The key reference in the docs comes from the command table.

use crate::tui::commands::Command;
use crate::tui::keys::Keymap;

#[test]
fn the_key_reference_is_up_to_date() {
    let line = |command: &Command| {
        let (about, keymap) = (command.about(), Keymap::default());
        let keys: Vec<String> = keymap
            .keys(*command)
            .iter()
            .map(|key| format!("`{key}`").replace('|', "\\|"))
            .collect();
        format!(
            "| {} | {} | {} | `{}` |\n",
            about.menu.title(),
            about.title,
            keys.join(" "),
            about.name
        )
    };
    let table: String = Command::ALL.iter().map(line).collect();
    let page = format!(
        "# Keys\n\nEach view offers the commands that suit it; `?` lists those.\n\n| Menu | Command | Keys | Name |\n|---|---|---|---|\n{table}"
    );
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/keys.md");
    if std::env::var("INSTA_UPDATE").is_ok_and(|value| value == "always") {
        std::fs::write(path, &page).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == page,
        "run INSTA_UPDATE=always cargo test"
    );
}
