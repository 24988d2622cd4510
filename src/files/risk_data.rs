//! Brings risk files and tables to a study, and saves a study's risk data.

use std::num::NonZeroUsize;
use std::path::Path;

use super::source::is_risk_file;
use super::{ReadOptions, ScheduleFile, Source, read_file};
use crate::Problem;
use crate::analysis::Study;
use crate::columns::estimates::{DISTRIBUTION, MOST_LIKELY, OPTIMISTIC, PESSIMISTIC};
use crate::columns::schedule::ID;
use crate::columns::{Column, NONE};
use crate::import::{ImportOptions, RiskTable, read_risk_tables};
use crate::risk::{DEFAULT_TEMPLATE, Key, RiskModel, Templates, rule_warning};
use crate::schedule::{Outline, Programme, ProjectIndex, Row};
use crate::store::{
    RiskFile, SavedProject, is_same_file, read_if_present, risk_path, write_atomically,
};

/// A risk model that is being added to, with the warnings so far.
pub struct RiskModelBuilder<'a> {
    schedule_file: &'a ScheduleFile,
    outline: &'a Outline,
    templates: &'a Templates,
    pub model: RiskModel,
    pub warnings: Vec<Problem>,
}

/// Gives a study its risk model, with the warnings from reading it.
fn set_model(study: &mut Study, templates: &Templates, model: RiskModel, warnings: &[Problem]) {
    study.import_warnings = [&study.import_warnings[..], warnings].concat().into();
    study.set_model(model, templates);
}

impl ScheduleFile {
    /// Returns the bytes of a project's own risk file, if it has one.
    pub fn risk_bytes(&self, project: ProjectIndex) -> Result<Option<Vec<u8>>, Problem> {
        if let Source::Sample(sample) = &self.source {
            return Ok(sample.risk.map(Vec::from));
        }
        (self.risk_path(project)).map_or(Ok(None), |path| read_if_present(&path))
    }

    pub(super) fn risk_name(&self, project: ProjectIndex) -> String {
        let of_sample = || risk_path(self.source.to_string().as_ref());
        let path = self.risk_path(project).unwrap_or_else(of_sample);
        path.display().to_string()
    }

    /// Returns a project with the estimates from the schedule file, and its risk file laid over those.
    pub fn study(&self, project: ProjectIndex, templates: &Templates) -> Result<Study, Problem> {
        self.study_on(None, project, templates)
    }

    /// Does the same as [`Self::study`]. With more than one thread, the risk data is read while the
    /// dates are calculated.
    pub fn study_on(
        &self,
        threads: Option<NonZeroUsize>,
        project: ProjectIndex,
        templates: &Templates,
    ) -> Result<Study, Problem> {
        let read = || {
            let outline = Outline::new(&self.schedule, project);
            let mut builder = self.model_builder(&outline, templates, RiskModel::default());
            builder.own_tables()?;
            if let Some(programme) = &self.schedule.programme {
                builder.join_members(programme, |member| {
                    let bytes = self.risk_bytes(member)?;
                    Ok(bytes.map(|bytes| (bytes, self.risk_name(member))))
                })?;
            } else if let Some(bytes) = self.risk_bytes(project)? {
                builder.risk_file(&bytes, &self.risk_name(project))?;
            }
            Ok::<_, Problem>((builder.model, builder.warnings))
        };
        let (study, risk) = std::thread::scope(|scope| {
            let mut reader = None;
            if threads != Some(NonZeroUsize::MIN) {
                reader = std::thread::Builder::new().spawn_scoped(scope, read).ok();
            }
            let study = self.schedule_only(project, templates);
            let risk = reader.and_then(|thread| thread.join().ok());
            (study, risk.unwrap_or_else(read))
        });
        let (mut study, (model, warnings)) = (study?, risk?);
        set_model(&mut study, templates, model, &warnings);
        Ok(study)
    }

    /// Opens this file as an earlier export of `later`'s project, and returns it with a name for it.
    /// If the file has no risk data of its own, it takes the risk data of `later`.
    pub fn earlier_study(
        &self,
        later: &Study,
        templates: &Templates,
    ) -> Result<(Study, String), Problem> {
        later
            .schedule()
            .check_one_project("be compared with an earlier export")?;
        let project = self
            .choose(None)
            .or_else(|_| self.choose(Some(later.schedule().id(later.root()))))?;
        let (mut study, mut name) = (self.study(project, templates)?, self.source.to_string());
        study.mitigate(later.file_plan().assumptions.mitigations.clone());
        if *study.model() == RiskModel::default() && study.model() != later.model() {
            study.set_model(later.model().clone(), templates);
            name += ", with the later file's risk data";
        }
        Ok((study, name))
    }

    /// Changes a study's risk model, or leaves it alone if `change` fails. Returns the new warnings.
    pub fn amend(
        &self,
        study: &mut Study,
        templates: &Templates,
        change: impl FnOnce(&mut RiskModelBuilder<'_>) -> Result<(), Problem>,
    ) -> Result<Vec<Problem>, Problem> {
        let mut builder = self.model_builder(study.outline(), templates, study.model().clone());
        change(&mut builder)?;
        let RiskModelBuilder {
            model, warnings, ..
        } = builder;
        set_model(study, templates, model, &warnings);
        Ok(warnings)
    }

    /// Returns a builder that adds to `model`.
    pub fn model_builder<'a>(
        &'a self,
        outline: &'a Outline,
        templates: &'a Templates,
        model: RiskModel,
    ) -> RiskModelBuilder<'a> {
        RiskModelBuilder {
            schedule_file: self,
            outline,
            templates,
            model,
            warnings: Vec::new(),
        }
    }

    /// Returns the risk data that the schedule file itself holds. Only a table schedule has any.
    pub fn own_model(&self, study: &Study, templates: &Templates) -> Result<RiskModel, Problem> {
        let mut builder = self.model_builder(study.outline(), templates, RiskModel::default());
        builder.own_tables()?;
        Ok(builder.model)
    }

    /// Removes a project's data from a risk file, and returns it. A project's id often changes from one
    /// export to the next, so the ids need not match if both files have only one project.
    fn take_project(&self, file: &mut RiskFile, outline: &Outline) -> Option<SavedProject> {
        let id = self.schedule.id(outline.root());
        if file.projects.len() == 1 && self.schedule.own_projects().count() == 1 {
            return file.projects.pop_first().map(|(_, project)| project);
        }
        file.projects.remove(id)
    }

    /// Returns the text of a risk file that has the study's risk data, and the other projects of `earlier`.
    pub fn risk_text(
        &self,
        study: &Study,
        templates: &Templates,
        earlier: Option<&[u8]>,
    ) -> Result<String, Problem> {
        let mut file = earlier
            .map(RiskFile::decode)
            .transpose()
            .map_err(|problem| problem.in_file(self.risk_name(study.outline().project)))?
            .unwrap_or_default();
        self.take_project(&mut file, study.outline());
        let mut model = study.model().clone();
        // A colleague's Default may be different, so the values that were used are written down.
        model.update(Key::Project, |entry| {
            if entry.duration.is_none() {
                entry.duration = Some(templates.default_duration());
                entry.template = Some(DEFAULT_TEMPLATE.to_owned());
            }
        })?;
        let saved = SavedProject {
            model: model.diff_from(&self.own_model(study, templates)?),
            known: study
                .outline()
                .activities()
                .map(|index| study.schedule()[index].id.clone())
                .collect(),
        };
        file.projects
            .insert(study.schedule().id(study.root()).to_owned(), saved);
        file.encode()
    }

    /// Writes the study's risk data into the risk file at `path`, keeping its other projects, and
    /// returns the new text. A file that cannot be read is not replaced.
    pub fn save(
        &self,
        study: &Study,
        templates: &Templates,
        path: &Path,
    ) -> Result<String, Problem> {
        study
            .schedule()
            .check_one_project("be saved, because each project has its own risk data")?;
        if self
            .source
            .path()
            .is_some_and(|schedule| is_same_file(schedule, path))
        {
            let problem = Problem::new("that is the schedule, which is never written");
            return Err(problem
                .in_file(path.display())
                .remedy("Choose another name"));
        }
        let text = self.risk_text(study, templates, read_if_present(path)?.as_deref())?;
        write_atomically(path, |out| out.write_all(text.as_bytes()))?;
        Ok(text)
    }
}

impl RiskModelBuilder<'_> {
    fn own_tables(&mut self) -> Result<(), Problem> {
        let name = self.schedule_file.source.to_string();
        for table in self.schedule_file.tables.iter() {
            self.table(table, Some(&name))?;
        }
        Ok(())
    }

    /// Applies a table. Its problems name `file`, if it came from one.
    fn table(&mut self, table: &RiskTable, file: Option<&str>) -> Result<(), Problem> {
        let locate = |problem: Problem| match file {
            Some(file) => problem.in_file(file),
            None => problem,
        };
        let applied = table.apply(
            &self.schedule_file.schedule,
            self.outline,
            self.templates,
            &mut self.model,
        );
        self.warnings
            .extend(applied.map_err(locate)?.into_iter().map(locate));
        self.model.pass_to_members(&self.schedule_file.schedule);
        Ok(())
    }

    /// Reads rows of text under their titles, by the same rules as a table in a file.
    pub fn rows(&mut self, rows: Vec<Vec<String>>) -> Result<(), Problem> {
        self.table(&RiskTable::from_rows(rows)?, None)
    }

    /// Reads a risk file, or a file of tables.
    pub fn file(&mut self, path: &Path) -> Result<(), Problem> {
        self.file_with(path, &self.schedule_file.read_options)
    }

    /// Does the same as [`Self::file`], with other choices of columns than the schedule was opened with.
    pub fn file_with(&mut self, path: &Path, options: &ReadOptions) -> Result<(), Problem> {
        let (bytes, name) = (read_file(path)?, path.display().to_string());
        if is_risk_file(path, &bytes) {
            return self.risk_file(&bytes, &name);
        }
        let options = ImportOptions {
            columns: options.columns_for(path),
            ..self.schedule_file.options.clone()
        };
        let tables =
            read_risk_tables(&bytes, &options).map_err(|problem| problem.in_file(&name))?;
        for table in &tables {
            self.table(table, Some(&name))?;
        }
        Ok(())
    }

    /// Reads the bytes of a risk file. Messages call the file `name`.
    pub fn risk_file(&mut self, bytes: &[u8], name: &str) -> Result<(), Problem> {
        if let Some(programme) = &self.schedule_file.schedule.programme {
            return self.join_members(programme, |_| Ok(Some((bytes.to_vec(), name.to_owned()))));
        }
        let mut file = RiskFile::decode(bytes).map_err(|problem| problem.in_file(name))?;
        let (schedule, outline) = (&*self.schedule_file.schedule, self.outline);
        let mut warn = |cause: &str, names: &[&str]| {
            self.warnings
                .push(Problem::listing(cause, names, 5).in_file(name))
        };
        let Some(saved) = self.schedule_file.take_project(&mut file, outline) else {
            let others: Vec<&str> = file.projects.keys().map(String::as_str).collect();
            let id = schedule.id(outline.root());
            warn(
                &format!("the file has no data for project {id}, only for"),
                &others,
            );
            return Ok(());
        };
        let missing = saved.model.missing_ids(schedule, outline);
        if !missing.is_empty() {
            let missing: Vec<&str> = missing.iter().map(AsRef::as_ref).collect();
            warn(
                "entries for items that are no longer in the schedule are kept, but not used",
                &missing,
            );
        }
        let ids = outline
            .activities()
            .map(|index| schedule[index].id.as_str());
        let new: Vec<&str> = ids
            .filter(|id| !saved.known.is_empty() && !saved.known.contains(*id))
            .collect();
        if !new.is_empty() {
            warn(
                "activities that are new since the file was saved inherit their estimates",
                &new,
            );
        }
        for own in saved.model.rules.iter() {
            if let Some(warning) = rule_warning(&own.rule, schedule, outline) {
                self.warnings.push(warning.in_file(name));
            }
        }
        for warning in saved.model.scenario_warnings(schedule, outline) {
            self.warnings.push(warning.in_file(name));
        }
        self.model.overlay(saved.model);
        Ok(())
    }

    /// Reads each member's own risk data, and joins them. `risk_file_of` gives the bytes and the name of
    /// a member's risk file.
    fn join_members(
        &mut self,
        programme: &Programme,
        risk_file_of: impl Fn(ProjectIndex) -> Result<Option<(Vec<u8>, String)>, Problem>,
    ) -> Result<(), Problem> {
        let mut separate = self.schedule_file.clone();
        separate.schedule = programme.separate.clone();
        let mut models = Vec::new();
        for member in &programme.members {
            let mut builder =
                separate.model_builder(&member.outline, self.templates, RiskModel::default());
            if let Some((bytes, name)) = risk_file_of(member.outline.project)? {
                builder.risk_file(&bytes, &name)?;
            }
            for warning in builder.warnings {
                self.warnings
                    .push(warning.about(format!("project {}", member.id)));
            }
            models.push((member, builder.model));
        }
        let (model, warnings) =
            RiskModel::joined(&self.schedule_file.schedule, programme, &models)?;
        self.model.overlay(model);
        self.warnings.extend(warnings);
        Ok(())
    }

    /// Gives the whole project a template's values.
    pub fn template(&mut self, name: &str) -> Result<(), Problem> {
        let template = self.templates.find(name)?;
        self.model
            .update(Key::Project, |entry| template.apply(entry))?;
        self.model.pass_to_members(&self.schedule_file.schedule);
        Ok(())
    }

    /// Gives each row the template that its code or custom field names.
    pub fn templates_from(&mut self, field: &str) -> Result<(), Problem> {
        let (schedule, rows) = (&*self.schedule_file.schedule, self.outline.rows());
        let (_, unknown) = self.templates.apply_by_field(
            schedule,
            rows,
            schedule.find_field(field)?,
            &mut self.model,
        )?;
        self.warnings.extend(unknown);
        Ok(())
    }

    /// Reads triangular estimates from the custom fields with these names: optimistic, most likely
    /// (which may be omitted) and pessimistic. An activity is skipped if all are blank or zero.
    pub fn estimates_from(&mut self, names: &[String]) -> Result<(), Problem> {
        let columns: &[Column] = match names.len() {
            2 => &[ID, OPTIMISTIC, PESSIMISTIC, DISTRIBUTION],
            3 => &[ID, OPTIMISTIC, MOST_LIKELY, PESSIMISTIC, DISTRIBUTION],
            _ => {
                return Err(Problem::new("estimates come from two or three fields")
                    .remedy("Name the optimistic, most likely and pessimistic fields"));
            }
        };
        let schedule = &*self.schedule_file.schedule;
        let mut fields = Vec::new();
        for name in names {
            fields.push(schedule.find_field(name)?);
        }
        let mut rows = vec![columns.iter().map(|column| column.key.to_owned()).collect()];
        for row in self.outline.activities().map(Row::Activity) {
            let values = fields
                .iter()
                .map(|&field| schedule.field(row, field).unwrap_or_default());
            let is_not_zero = |value: &str| value.contains(|c| ('1'..='9').contains(&c));
            if values.clone().any(is_not_zero) {
                let cells = std::iter::once(schedule.id(row)).chain(values).chain([""]);
                rows.push(cells.map(str::to_owned).collect());
            } else if values.clone().all(|value| value.eq_ignore_ascii_case(NONE)) {
                let blanks = values.map(|_| "");
                let cells = std::iter::once(schedule.id(row))
                    .chain(blanks)
                    .chain([NONE]);
                rows.push(cells.map(str::to_owned).collect());
            }
        }
        self.rows(rows)
    }
}
