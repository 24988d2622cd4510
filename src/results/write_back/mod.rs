//! Writes a forecast into a copy of its schedule file, for the command line and the interface alike.

mod columns;
mod landings;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use crate::Problem;
use crate::analysis::{Durations, Landing, Study, risk_adjusted_durations};
use crate::engine::{Control, Stopped};
use crate::files::{ScheduleFile, check_destination, checksum};
use crate::store::write_atomically;
use crate::text::{counted, trimmed};
use crate::view::FieldMapping;
use crate::write_back::{Format, Request, check_format, import_workbook, patch};

const WORKBOOK_EXTENSION: &str = "xlsx";

/// The original is the bytes of a schedule file that can be written back.
pub struct Original {
    bytes: Cow<'static, [u8]>,
    format: Format,
}

impl Original {
    /// Reads the file again. Refuses a format that cannot be written, and a file that has changed.
    pub fn read(file: &ScheduleFile) -> Result<Self, Problem> {
        if file.source.is_database() {
            return Err(Problem::new("results cannot be written into a database")
                .in_file(&file.source)
                .remedy("Export the project from P6 as XER, and open that file"));
        }
        let bytes = file.source.read()?;
        let format = check_format(&bytes, file.read_options().encoding)
            .map_err(|problem| problem.in_file(&file.source))?;
        if checksum(&bytes) != file.checksum {
            return Err(Problem::new("the file has changed since it was opened")
                .in_file(&file.source)
                .remedy("Open it again, and run the simulation"));
        }
        Ok(Self { bytes, format })
    }

    pub fn extension(&self) -> &'static str {
        match self.format {
            Format::Xer => "xer",
            Format::P6Xml | Format::MsProjectXml => "xml",
        }
    }

    pub fn can_give_workbook(&self) -> bool {
        matches!(self.format, Format::Xer)
    }

    /// Refuses a path that is one of the `inputs`, or whose extension promises another format.
    pub fn check_output(&self, path: &Path, inputs: &[&Path]) -> Result<(), Problem> {
        check_destination(path, inputs)?;
        let own = self.extension();
        let problem = if is_workbook(path) {
            if self.can_give_workbook() {
                return Ok(());
            }
            Problem::new("P6's import workbook can be made only from an XER file")
                .remedy("Name the copy .xml, or export the project from P6 as XER")
        } else if (path.extension()).is_none_or(|given| given.eq_ignore_ascii_case(own)) {
            return Ok(());
        } else {
            Problem::new("the copy has the same format as the schedule")
                .remedy(format!("Give it the extension .{own}"))
        };
        Err(problem.in_file(path.display()))
    }
}

fn is_workbook(path: &Path) -> bool {
    (path.extension()).is_some_and(|extension| extension.eq_ignore_ascii_case(WORKBOOK_EXTENSION))
}

/// Refuses the study of a scenario, whose dates belong to a plan that the file does not have.
pub fn check_is_file_plan(study: &Study) -> Result<(), Problem> {
    study.schedule().check_one_project("be written back")?;
    match study.schedule().scenario() {
        Some(name) => Err(Problem::new(format!(
            "these are the results of scenario '{name}', and the file does not have its changes"
        ))
        .remedy("Leave the scenario, or make its changes in the scheduling tool")),
        None => Ok(()),
    }
}

pub struct WriteBack {
    pub output: PathBuf,
    pub mapping: FieldMapping,
    /// The copy gets the remaining durations with which it finishes at this percentile.
    pub percentile: Option<f64>,
}

/// This is what the user is told about a copy that has been written.
pub struct Written {
    pub paragraphs: Vec<String>,
    pub warnings: Vec<Problem>,
}

impl WriteBack {
    /// Writes the copy. The study must have a forecast with every row's results.
    pub fn write(
        &self,
        file: &ScheduleFile,
        original: &Original,
        study: &Study,
        control: &Control,
    ) -> Result<Written, Stopped> {
        check_is_file_plan(study)?;
        self.mapping.check()?;
        original.check_output(&self.output, file.source.path().as_slice())?;
        let forecast = study.required_forecast()?;
        let mut warnings = Vec::new();
        let columns = columns::columns(study, &self.mapping, &mut warnings);
        let durations = match self.percentile {
            Some(percent) => risk_adjusted_durations(study, percent, control)?,
            None => Durations::new(),
        };
        let mut request = Request {
            original: &original.bytes,
            encoding: file.read_options().encoding,
            schedule: study.schedule(),
            project: study.outline().project,
            columns: &columns,
            remaining_durations: &durations,
        };
        let in_file = |problem: Problem| problem.in_file(&file.source);
        let (mut output, mut measured) = (None, Vec::new());
        if is_workbook(&self.output) {
            output = Some(import_workbook(&request).map_err(in_file)?);
            // A workbook has no logic to schedule, so an XER with its durations is measured.
            request.columns = &[];
        }
        let copy = patch(&request).map_err(in_file)?;
        let adjusted = file.study_of_copy(&copy.bytes, study)?;
        if let Some(percent) = self.percentile {
            let landings = Landing::all(study, &adjusted, percent)?;
            measured = landings::sentences(study, &landings, percent, durations.len());
            warnings.extend(landings::miss_warning(study, &landings, percent));
            if !durations.is_empty() {
                warnings.push(counted_twice(percent));
            }
        }
        let output = output.unwrap_or(copy);
        if control.is_cancelled() {
            return Err(Stopped::Cancelled);
        }
        write_atomically(&self.output, |out| out.write_all(&output.bytes))?;

        let mut paragraphs = vec![format!(
            "Wrote {} ({}).",
            self.output.display(),
            forecast.describe()
        )];
        paragraphs.extend(measured);
        paragraphs.extend(self.fields_in_words(&output.slots));
        if let Some(labels) = columns::estimate_labels(&self.mapping) {
            warnings.extend(columns::not_carried(study));
            if durations.is_empty() && !is_workbook(&self.output) {
                let labels = labels.join(",");
                paragraphs.push(format!(
                    "--estimates-from \"{labels}\" reads the estimates back."
                ));
            }
        }
        warnings.extend(output.warnings);
        Ok(Written {
            paragraphs,
            warnings,
        })
    }

    fn fields_in_words(&self, slots: &[String]) -> Option<String> {
        let fields: Vec<String> = (self.mapping.0.iter().zip(slots))
            .map(|(mapped, slot)| format!("{} ({slot})", mapped.label))
            .collect();
        let count = counted(fields.len(), "field", "fields");
        (!fields.is_empty()).then(|| format!("{count}: {}.", fields.join(", ")))
    }
}

fn counted_twice(percent: f64) -> Problem {
    let cause = format!(
        "the new durations already include the risk up to P{}, so a simulation of them counts the risk twice",
        trimmed(percent, 3)
    );
    Problem::new(cause).remedy("Simulate the original schedule")
}
