//! One user's choices for one project's report.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{ProjectFiles, Stored};
use crate::Problem;
use crate::view::{Named, Paper, ReportOptions};

const FOLDER: &str = "reports";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ReportOptionsV1 {
    version: u32,
    title: String,
    author: String,
    commentary: String,
    commentary_date: String,
    paper: String,
    sections: BTreeMap<String, bool>,
}

impl Stored for ReportOptionsV1 {
    const WHAT: &'static str = "report options file";
    const VERSION: u32 = 1;
    const DEPTH: usize = 1;
}

impl ProjectFiles {
    pub fn report_options(&self) -> Result<ReportOptions, Problem> {
        let Some(stored) = self.home.data.load::<ReportOptionsV1>(&self.name(FOLDER))? else {
            return Ok(ReportOptions::default());
        };
        Ok(ReportOptions {
            title: stored.title,
            author: stored.author,
            commentary: stored.commentary,
            commentary_date: stored.commentary_date,
            paper: Paper::named(&stored.paper).unwrap_or_default(),
            sections: stored.sections,
        })
    }

    pub fn save_report_options(&self, options: &ReportOptions) -> Result<(), Problem> {
        let stored = ReportOptionsV1 {
            version: ReportOptionsV1::VERSION,
            title: options.title.clone(),
            author: options.author.clone(),
            commentary: options.commentary.clone(),
            commentary_date: options.commentary_date.clone(),
            paper: options.paper.name().to_owned(),
            sections: options.sections.clone(),
        };
        self.home.data.save(&self.name(FOLDER), &stored)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Home;

    #[test]
    fn version_1_of_the_report_options_opens_whole() {
        let folder = tempfile::tempdir().unwrap();
        let files = ProjectFiles::new(&Home::within(folder.path()), "sample:x".as_ref(), "P1");
        let fixture = include_str!("../../tests/fixtures/report-options-v1.ron");
        let path = files.home.data.path(&files.name(FOLDER)).unwrap();
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, fixture).unwrap();
        let options = files.report_options().unwrap();
        assert!(options.paper == Paper::Letter && options.omits("health"));
        files.save_report_options(&options).unwrap();
        assert_eq!(std::fs::read_to_string(path).unwrap(), fixture);
    }
}
