//! What the user last chose to open from a file that has several projects.

use serde::{Deserialize, Serialize};

use super::{ProjectFiles, Stored};
use crate::Problem;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ChosenProject {
    /// The project with this id was opened alone.
    One(String),
    All,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ChosenProjectV1 {
    version: u32,
    chosen: ChosenProject,
}

impl Stored for ChosenProjectV1 {
    const WHAT: &'static str = "chosen project file";
    const VERSION: u32 = 1;
    const DEPTH: usize = 1;
}

const FOLDER: &str = "chosen-projects";

impl ProjectFiles {
    pub fn chosen_project(&self) -> Result<Option<ChosenProject>, Problem> {
        let stored: Option<ChosenProjectV1> = self.home.data.load(&self.name(FOLDER))?;
        Ok(stored.map(|stored| stored.chosen))
    }

    pub fn save_chosen_project(&self, chosen: ChosenProject) -> Result<(), Problem> {
        let version = ChosenProjectV1::VERSION;
        (self.home.data).save(&self.name(FOLDER), &ChosenProjectV1 { version, chosen })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::decode;

    #[test]
    fn version_1_of_the_chosen_project_opens_whole() {
        let bytes = include_bytes!("../../tests/fixtures/chosen-project-v1.ron");
        let stored: ChosenProjectV1 = decode(bytes).unwrap();
        assert_eq!(stored.chosen, ChosenProject::One("NORTH".to_owned()));
    }
}
