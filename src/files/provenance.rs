//! What a report must record so that its run can be repeated.

use std::path::{Path, PathBuf};

use super::{ScheduleFile, SeriesAccount, TableFile, checksum, read_file};
use crate::Problem;
use crate::analysis::{Forecast, Study};
use crate::risk::{Key, Mitigations, RiskModel, Templates};
use crate::schedule::{ProjectIndex, Tool};

const MODEL_DIFFERS: &str = "The command below does not give this report's figures. The run used edits \
    that are not saved in the risk file, or that file has changed since it was read. Save, and make the \
    report again.";
const SCHEDULE_DIFFERS: &str = "The command below may not give this report's figures, because the \
    schedule file has changed since it was read. It needs the file with the checksum above.";
const FROM_DATABASE: &str = "The schedule came from a database, which can change. Its checksum covers \
    the rows that were read, and not a file. The command below gives this report's figures only while \
    those rows stay the same. To keep them, export the project from P6.";
const DATABASE_DIFFERS: &str = "The command below may not give this report's figures, because the \
    project has changed in the database since it was read, or the database cannot be read now.";
const OWN_TEMPLATES: &str = "The run used your own templates, which are not in the files above. The \
    command below gives this report's figures only for a user who has the same templates.";
const TEAM_TEMPLATES: &str = "The run used templates from the team folder, which are not in the files \
    above. The command below gives this report's figures only for a user who has that team folder, \
    and only while those templates are unchanged.";

#[derive(Clone, Debug)]
pub struct InputFile {
    pub name: String,
    pub sha256: String,
}

/// The provenance of a run is its input files and the command that repeats it.
#[derive(Clone, Debug)]
pub struct Provenance {
    pub inputs: Vec<InputFile>,
    /// These are the words of the command, without any quotes for the shell.
    pub words: Vec<String>,
    /// Each caveat is a reason why the command is not enough.
    pub caveats: Vec<String>,
    /// The command names the project's earlier updates.
    pub has_updates: bool,
}

impl Provenance {
    pub fn add_option(&mut self, flag: &str, value: impl ToString) {
        let value = value.to_string();
        if value.starts_with('-') {
            // As a word of its own, the value would be read as another option.
            self.words.push(format!("{flag}={value}"));
        } else {
            self.words.extend([flag.to_owned(), value]);
        }
    }

    /// Adds the option that names the earlier updates, and the checksum of each one that was used.
    pub fn add_updates(&mut self, paths: &[PathBuf], account: &SeriesAccount) {
        self.has_updates = true;
        self.words.push("--updates".to_owned());
        (self.words).extend(paths.iter().map(|path| path.display().to_string()));
        for update in &account.used {
            if !update.checksum.is_empty() {
                self.inputs.push(InputFile {
                    name: update.file.clone(),
                    sha256: update.checksum.clone(),
                });
            }
        }
    }

    /// Adds a caveat if `study` depends on the user's own templates, or the team's. `open` reads the
    /// study as the command would, with the templates that it is given.
    pub fn check_templates(
        &mut self,
        study: &Study,
        templates: &Templates,
        open: impl Fn(&Templates) -> Result<Study, Problem>,
    ) {
        for (others, caveat) in [
            (templates.without_own(), OWN_TEMPLATES),
            (templates.without_team(), TEAM_TEMPLATES),
        ] {
            if others != *templates && !open(&others).is_ok_and(|other| same_model(&other, study)) {
                self.caveats.push(caveat.to_owned());
            }
        }
    }

    /// Returns the command as it must be typed in a shell.
    pub fn command(&self) -> String {
        let words: Vec<String> = self.words.iter().map(|word| quoted(word)).collect();
        words.join(" ")
    }
}

fn quoted(word: &str) -> String {
    let is_safe = |letter: char| letter.is_alphanumeric() || "-_./:,=".contains(letter);
    if !word.is_empty() && word.chars().all(is_safe) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// Returns true if two studies of one schedule make the same draws from the same seed.
fn same_model(one: &Study, other: &Study) -> bool {
    // Saving writes the default estimate into the model, which changes no figure.
    let with_default = |study: &Study| -> Result<RiskModel, Problem> {
        let mut model = study.model().clone();
        let duration = *study.assumptions.duration(study.root()).value;
        model.update(Key::Project, |entry| entry.set_duration(Some(duration)))?;
        Ok(model)
    };
    with_default(one) == with_default(other)
}

impl ScheduleFile {
    /// Records the run of a study that may have been edited since it was read. The files are read
    /// again as the command would read them. The risk file at `copy` is added if that gives the study's
    /// model, and a caveat is added if nothing does.
    pub fn checked_provenance(
        &self,
        study: &Study,
        templates: &Templates,
        copy: &Path,
    ) -> Result<Provenance, Problem> {
        let open = |risk_files: &[PathBuf], templates: &Templates| {
            let mut opened = self.study(study.outline().project, templates)?;
            for path in risk_files {
                self.amend(&mut opened, templates, |builder| builder.file(path))?;
            }
            Ok(opened)
        };
        let repeats = |risk_files: &Vec<PathBuf>| {
            open(risk_files, templates).is_ok_and(|opened| same_model(&opened, study))
        };
        let found = [vec![], vec![copy.to_owned()]].into_iter().find(repeats);
        let forecast = study.required_forecast()?;
        let mut provenance = self.provenance(forecast, found.as_deref().unwrap_or_default());
        match found {
            Some(files) => provenance.check_templates(study, templates, |own| open(&files, own)),
            None => provenance.caveats.push(MODEL_DIFFERS.to_owned()),
        }
        if !self.is_unchanged() {
            let caveat = match self.database {
                Some(_) => DATABASE_DIFFERS,
                None => SCHEDULE_DIFFERS,
            };
            provenance.caveats.push(caveat.to_owned());
        }
        Ok(provenance)
    }

    /// Records how `forecast` was run on this file. `risk_files` are the files given with `--risk`.
    pub fn provenance(&self, forecast: &Forecast, risk_files: &[PathBuf]) -> Provenance {
        let schedule = &*self.schedule;
        let project = &schedule[forecast.network().outline.project];
        let mut provenance = Provenance {
            inputs: self.input_files(forecast.network().outline.project, risk_files),
            words: vec![
                "schedrisk".to_owned(),
                "run".to_owned(),
                self.source.to_string(),
            ],
            caveats: Vec::new(),
            has_updates: false,
        };
        if let Some(programme) = &schedule.programme {
            provenance.words.push("--all-projects".to_owned());
            if let Some(linked_to) = programme.linked_to {
                provenance.add_option("--project", &schedule[linked_to].id);
            }
        } else if schedule.own_projects().count() > 1 || self.database.is_some() {
            provenance.add_option("--project", &project.id);
        }
        if let Some(database) = &self.database {
            provenance.caveats.push(FROM_DATABASE.to_owned());
            // The folder is always named, because a colleague's settings may name another.
            if let Some(folder) = &database.risk_folder {
                let is_current = folder.as_os_str().is_empty();
                let folder = if is_current { Path::new(".") } else { folder };
                provenance.add_option("--risk-folder", folder.display());
            }
        }
        if schedule.tool == Tool::Table {
            provenance.add_option("--start", project.start);
        }
        if let Some(data_date) = self.options.data_date {
            provenance.add_option("--data-date", data_date);
        }
        if let Some(encoding) = self.options.encoding {
            provenance.add_option("--encoding", encoding.name());
        }
        if let Some(name) = forecast.schedule().scenario() {
            provenance.add_option("--scenario", name);
        }
        provenance.add_option("--iterations", forecast.iterations());
        provenance.add_option("--seed", forecast.outcome.settings.seed);
        let targets = forecast.targets();
        for (flag, target) in [
            ("--schedule-target", targets.schedule),
            ("--cost-target", targets.cost),
        ] {
            if target != forecast.root() {
                provenance.add_option(flag, schedule.id(target));
            }
        }
        for path in risk_files {
            provenance.add_option("--risk", path.display());
        }
        self.add_columns(&mut provenance, risk_files);
        match forecast.assumptions.mitigations_in_force() {
            Mitigations::Off => {}
            Mitigations::All => provenance.words.push("--mitigated".to_owned()),
            Mitigations::Only(ids) => {
                for id in ids {
                    provenance.add_option("--mitigate", id);
                }
            }
        }
        provenance
    }

    /// Spells out every choice of columns, so that the command does not depend on what is remembered.
    fn add_columns(&self, provenance: &mut Provenance, risk_files: &[PathBuf]) {
        let mut pairs = self.column_pairs.clone();
        let mut has_table = self.schedule.tool == Tool::Table;
        for path in risk_files {
            if let Ok(file) = TableFile::read(path, &self.read_options) {
                has_table |= !file.sheets.is_empty();
                pairs.extend(file.exact_pairs(path));
            }
        }
        for (title, key) in pairs {
            provenance.add_option("--column", format!("{title}={key}"));
        }
        if has_table {
            provenance.words.push("--no-remembered-columns".to_owned());
        }
    }

    fn input_files(&self, project: ProjectIndex, risk_files: &[PathBuf]) -> Vec<InputFile> {
        let mut name = self.source.to_string();
        let members = self.schedule.members().iter();
        let mut projects: Vec<ProjectIndex> =
            members.map(|member| member.outline.project).collect();
        if projects.is_empty() {
            projects.push(project);
        }
        if let Some(database) = &self.database {
            let ids: Vec<&str> = projects
                .iter()
                .map(|&own| &*self.schedule[own].id)
                .collect();
            let id = ids.join(" and project ");
            name += &format!(", the rows of project {id} as read at {}", database.read_at);
        }
        let mut inputs = vec![InputFile {
            name,
            sha256: self.checksum.clone(),
        }];
        projects.dedup_by_key(|own| self.risk_name(*own));
        for project in projects {
            if let Ok(Some(bytes)) = self.risk_bytes(project) {
                inputs.push(InputFile {
                    name: self.risk_name(project),
                    sha256: checksum(&bytes),
                });
            }
        }
        for path in risk_files {
            if let Ok(bytes) = read_file(path) {
                inputs.push(InputFile {
                    name: path.display().to_string(),
                    sha256: checksum(&bytes),
                });
            }
        }
        inputs
    }
}
