//! `schedrisk samples`: copies the built-in samples, so that the user can edit them.

use std::path::Path;

use super::output::Output;
use crate::Problem;
use crate::files::{SAMPLES, SCHOOL_UPDATES};
use crate::store::{io_problem, risk_path, write_atomically};
use crate::text::printable;

pub fn samples(folder: &Path) -> Result<(), Problem> {
    let mut lines = Vec::new();
    for sample in SAMPLES.iter().chain(&SCHOOL_UPDATES) {
        let path = folder.join(sample.file_name);
        let parent = path.parent().unwrap_or(folder);
        std::fs::create_dir_all(parent)
            .map_err(|error| io_problem(parent, "create the folder", &error))?;
        if let Some(risk) = sample.risk {
            lines.push(copy_unless_present(&risk_path(&path), risk)?);
        }
        lines.push(copy_unless_present(&path, sample.schedule)?);
    }
    Output::STANDARD.lines(lines)
}

/// Writes a file unless it exists already, and returns a line that says which happened.
fn copy_unless_present(path: &Path, bytes: &[u8]) -> Result<String, Problem> {
    let name = path.display().to_string();
    if path.exists() {
        return Ok(format!("Kept your {}", printable(&name)));
    }
    write_atomically(path, |out| out.write_all(bytes))?;
    Ok(format!("Wrote {}", printable(&name)))
}
