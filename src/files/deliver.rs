//! Delivers a document to a file, to the user's clipboard, or to a printer.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use crossterm::Command as _;
use crossterm::clipboard::CopyToClipboard;

use super::check_destination;
use crate::Problem;
use crate::engine::Control;
use crate::export::{Document, FileFormat, Screen};
use crate::store::write_atomically;

/// Terminals silently ignore more than about this many bytes.
const MAX_COPIED_BYTES: usize = 700_000;

/// Saves a document in the format that the extension names. A failure or a cancellation leaves no file.
pub fn save_document(
    document: &Document,
    path: &Path,
    inputs: &[&Path],
    screen: Screen,
    control: &Control,
) -> Result<(), Problem> {
    check_destination(path, inputs)?;
    let format = FileFormat::of(path)?;
    document.suits(format)?;
    write_atomically(path, |out| {
        document.write(format, screen, out)?;
        if control.is_cancelled() {
            return Err(io::Error::other("it was cancelled"));
        }
        Ok(())
    })
}

/// Returns a table with tabs between its cells, which pastes into a spreadsheet. A document with no
/// table is given as plain text.
pub fn clipboard_text(document: &Document, screen: Screen) -> Vec<u8> {
    let mut text = Vec::new();
    // Writing to memory cannot fail.
    match document.tables().next() {
        Some(table) => crate::export::write_tabbed(table, &document.format, &mut text),
        _ => document.write(FileFormat::Text, screen, &mut text),
    }
    .ok();
    text
}

/// Runs a program that reads all its input before it writes much, and returns what it wrote.
pub(super) fn pipe_to(command: &mut Command, bytes: &[u8]) -> io::Result<std::process::Output> {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    if let Some(mut input) = child.stdin.take() {
        // If the program stops reading early, its own message says why.
        input.write_all(bytes).ok();
    }
    child.wait_with_output()
}

/// Asks the user's own terminal, at the far end of any SSH link, to take `text` (OSC 52).
pub fn copy_to_clipboard(text: &[u8], terminal: &mut dyn Write) -> Result<(), Problem> {
    if text.len() > MAX_COPIED_BYTES {
        return Err(
            Problem::new("the text is too long for a terminal's clipboard")
                .remedy("Filter the rows, or export to a file"),
        );
    }
    let mut sequence = String::new();
    CopyToClipboard::to_clipboard_from(text)
        .write_ansi(&mut sequence)
        .ok();
    if std::env::var_os("TMUX").is_some() {
        // By default tmux ignores the sequence, but passes on what is put in its own buffer.
        pipe_to(Command::new("tmux").args(["load-buffer", "-w", "-"]), text).ok();
        sequence = format!(
            "{sequence}\x1bPtmux;{}\x1b\\",
            sequence.replace('\x1b', "\x1b\x1b")
        );
    }
    let sent = terminal
        .write_all(sequence.as_bytes())
        .and_then(|()| terminal.flush());
    sent.map_err(|error| Problem::new(format!("cannot reach the terminal: {error}")))
}

/// Sends the document's PDF to `lp`, and returns the reply.
pub fn print_document(document: &Document, screen: Screen) -> Result<String, Problem> {
    let mut pdf = Vec::new();
    let sent = document
        .write(FileFormat::Pdf, screen, &mut pdf)
        .and_then(|()| pipe_to(&mut Command::new("lp"), &pdf));
    let failed = |cause: String| Problem::new(cause).remedy("Save it as a PDF instead");
    match sent {
        Ok(done) if done.status.success() => {
            Ok(String::from_utf8_lossy(&done.stdout).trim().to_owned())
        }
        Ok(done) => Err(failed(format!(
            "printing failed: {}",
            String::from_utf8_lossy(&done.stderr)
                .trim()
                .trim_end_matches('.')
        ))),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Err(failed("this machine has no lp command".to_owned()))
        }
        Err(error) => Err(failed(format!("printing failed: {error}"))),
    }
}
