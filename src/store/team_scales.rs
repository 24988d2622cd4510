//! The named scales of a team. A project that accepts one gets its own copy.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Stored;
use super::register::StoredBands;
use super::team::{TeamItem, TeamItems};
use crate::Problem;
use crate::limits::GRADES;
use crate::risk::{GradeScale, RiskModel};

/// The team's scale of this name is offered to a project that has no scale.
pub const DEFAULT_SCALE: &str = "Default";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScaleFile {
    version: u32,
    name: String,
    grades: BTreeMap<String, StoredBands>,
}

impl Stored for ScaleFile {
    const WHAT: &'static str = "scale file";
    const VERSION: u32 = 1;
    const DEPTH: usize = 2;
}

impl TeamItem for GradeScale {
    const KIND: &'static str = "scale";
    type File = ScaleFile;

    fn to_file(&self, name: &str) -> ScaleFile {
        let grades = self
            .iter()
            .map(|(grade, bands)| (grade.clone(), StoredBands::new(bands)));
        ScaleFile {
            version: ScaleFile::VERSION,
            name: name.to_owned(),
            grades: grades.collect(),
        }
    }

    fn from_file(file: ScaleFile) -> Result<Vec<(String, Self)>, Problem> {
        if file.grades.is_empty() {
            return Err(Problem::new("the scale has no grades").remedy("Delete the file"));
        }
        GRADES.check(file.grades.len())?;
        let mut model = RiskModel::default();
        for (grade, bands) in file.grades {
            let bands = bands.load().map_err(|problem| problem.in_field(&grade))?;
            model.set_grade(&grade, bands);
        }
        Ok(vec![(file.name, model.scale)])
    }
}

impl TeamItems<GradeScale> {
    /// Returns one of the team's scales, with its name as it is properly written.
    pub fn team_scale(&self, name: &str) -> Result<(String, GradeScale), Problem> {
        let found = self
            .find(name)
            .map(|(name, scale)| (name.clone(), scale.clone()));
        found.ok_or_else(|| {
            Problem::new(format!("the team has no scale called '{name}'"))
                .remedy("List the team's scales with 'schedrisk team'")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::risk::Bands;

    #[test]
    fn a_scale_with_too_many_grades_is_refused() {
        let grades = (0..=GRADES.most).map(|number| (number.to_string(), Bands::default()));
        let file = grades.collect::<GradeScale>().to_file("Huge");
        let message = GradeScale::from_file(file).unwrap_err().to_string();
        assert!(message.contains("limit of 1,000 grades"), "{message}");
    }
}
