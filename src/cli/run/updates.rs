//! `run --updates`: finds the project's earlier updates, and gives them to the study.

use std::path::PathBuf;
use std::sync::Arc;

use super::args::RunArgs;
use crate::Problem;
use crate::analysis::Study;
use crate::cli::messages::with_progress;
use crate::files::{
    OpenProject, ScheduleFile, SeriesAccount, SeriesRequest, check_destination, find_series,
};
use crate::risk::Templates;

/// Returns the account of how the updates were found, or `None` if the command needs none.
pub fn add_updates(
    args: &RunArgs,
    file: &ScheduleFile,
    study: &mut Study,
    templates: &Templates,
) -> Result<Option<SeriesAccount>, Problem> {
    let Some(paths) = args.update_paths() else {
        return Ok(None);
    };
    let request = SeriesRequest {
        paths,
        open: Some(OpenProject {
            source: &file.source,
            study,
        }),
        project: None,
        options: &args.input.options.read_options(),
        templates,
    };
    let found = with_progress("Reading updates", |control| find_series(&request, control))?;
    if let Some(output) = &args.output.output {
        let schedules = found.account.schedule_paths.iter().map(PathBuf::as_path);
        check_destination(output, &schedules.collect::<Vec<_>>())?;
    }
    // The last update is the study itself, with the latest earlier risk data if it had none.
    if let Some(last) = found.series.updates().last() {
        *study = last.study.clone();
    }
    let mut warnings = study.import_warnings.to_vec();
    warnings.extend(found.account.warnings());
    study.set_series(Arc::new(found.series));
    if study
        .track_record()
        .is_some_and(|record| !record.has_evidence())
    {
        warnings.push(found.account.only_prior_warning());
    }
    study.import_warnings = warnings.into();
    Ok(Some(found.account))
}
