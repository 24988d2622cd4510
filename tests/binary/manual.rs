//! Tests that the README's screen is the program's own, and that the manual's links lead somewhere.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

use crate::support::Sandbox;
use crate::support::terminal::Terminal;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn without_trailing_spaces(screen: &str) -> String {
    let lines: Vec<&str> = screen.lines().map(str::trim_end).collect();
    lines.join("\n")
}

#[test]
fn the_readme_shows_the_real_screen() {
    let path = Path::new(ROOT).join("README.md");
    let readme = read_to_string(&path).unwrap();
    let (_, rest) = readme.split_once("```text\n").unwrap();
    let (shown, _) = rest.split_once("\n```").unwrap();

    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start_with_lines(&sandbox, "sample:pump-station", 16);
    terminal.wait_for("10,000 iterations").wait_for("100%");
    terminal
        .send("_")
        .wait_for("Finished work is hidden (_ shows it)");
    if std::env::var("INSTA_UPDATE").is_ok_and(|value| value == "always") {
        let screen = without_trailing_spaces(&terminal.screen());
        std::fs::write(path, readme.replacen(shown, &screen, 1)).unwrap();
    } else {
        println!("If the screen has changed on purpose, run INSTA_UPDATE=always cargo test");
        terminal.wait_until(|screen| without_trailing_spaces(screen) == shown);
    }
}

/// Returns the anchor that a Markdown viewer gives to each heading of a page.
fn anchors(page: &str) -> Vec<String> {
    let mut anchors = Vec::new();
    for heading in page.lines().filter(|line| line.starts_with('#')) {
        let mut anchor = heading.trim_start_matches(['#', ' ']).to_lowercase();
        anchor.retain(|letter| letter.is_alphanumeric() || " -_".contains(letter));
        anchors.push(anchor.replace(' ', "-"));
    }
    anchors
}

#[test]
fn every_link_in_the_manual_leads_to_a_file_and_a_heading() {
    let root = Path::new(ROOT);
    let docs = root.join("docs").read_dir().unwrap();
    let mut pages: Vec<PathBuf> = docs.map(|entry| entry.unwrap().path()).collect();
    pages.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.push(root.join("README.md"));
    let mut broken = Vec::new();
    for page in &pages {
        for rest in read_to_string(page).unwrap().split("](").skip(1) {
            let (link, _) = rest.split_once(')').unwrap();
            if link.contains("://") {
                continue;
            }
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let has_anchor =
                || anchors(&read_to_string(&target).unwrap()).contains(&anchor.to_owned());
            if !target.exists() || !(anchor.is_empty() || has_anchor()) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
