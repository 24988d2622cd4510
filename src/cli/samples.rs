//! `schedrisk samples`: copies the built-in samples, to work on.

use std::path::Path;

use super::output::Output;
use crate::Problem;
use crate::files::SAMPLES;
use crate::store::{io_problem, risk_path, write_atomically};
use crate::text::printable;

pub fn samples(folder: &Path) -> Result<(), Problem> {
    std::fs::create_dir_all(folder)
        .map_err(|error| io_problem(folder, "create the folder", &error))?;
    let mut lines = Vec::new();
    for sample in &SAMPLES {
        let path = folder.join(sample.file_name);
        for (path, bytes) in sample
            .risk
            .map(|risk| (risk_path(&path), risk))
            .into_iter()
            .chain([(path, sample.schedule)])
        {
            let exists = path.exists();
            if !exists {
                write_atomically(&path, |out| out.write_all(bytes))?;
            }
            lines.push(format!(
                "{} {}",
                if exists { "Kept your" } else { "Wrote" },
                printable(&path.display().to_string())
            ));
        }
    }
    Output::STANDARD.lines(lines)
}
