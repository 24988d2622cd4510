//! Finds a reference class by its name, or reads the user's own from a table.

use std::path::Path;

use super::source::read_file;
use crate::Problem;
use crate::analysis::ReferenceClass;
use crate::import::read_duration_ratios;

/// Returns the class, and the warnings from reading its table. A built-in name wins over a file.
pub fn open_reference_class(name: &Path) -> Result<(ReferenceClass, Vec<Problem>), Problem> {
    let mut names = Vec::new();
    for class in ReferenceClass::built_in() {
        if name.as_os_str().eq_ignore_ascii_case(&class.name) {
            return Ok((class, Vec::new()));
        }
        names.push(class.name);
    }
    if !name.exists() {
        let cause = format!("there is no reference class or file '{}'", name.display());
        return Err(Problem::new(cause).remedy(format!(
            "Use {}, or a table of planned and actual durations",
            names.join(", ")
        )));
    }
    let in_file = |problem: Problem| problem.in_file(name.display());
    let (ratios, warnings) = read_duration_ratios(&read_file(name)?).map_err(in_file)?;
    let file_name = name.file_name().unwrap_or_default().to_string_lossy();
    let class = ReferenceClass::from_ratios(&crate::text::printable(&file_name), ratios);
    Ok((
        class.map_err(in_file)?,
        warnings.into_iter().map(in_file).collect(),
    ))
}
