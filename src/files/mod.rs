//! Opens schedules and their risk data, for the command line and the terminal interface alike.

mod browse;
mod checksum;
mod database;
mod deliver;
mod mappings;
#[cfg(feature = "mpp")]
pub mod mpp_process;
mod programme;
mod provenance;
mod read_options;
mod reference_class;
mod risk_data;
mod risk_export;
mod samples;
mod scenario;
#[cfg(test)]
mod scenario_tests;
mod schedule_file;
mod series;
mod server;
mod source;
mod sqlite;

pub use browse::ProjectPreview;
pub use checksum::checksum;
#[cfg(test)]
pub use database::test_database;
pub use deliver::{clipboard_text, copy_to_clipboard, print_document, save_document};
pub use mappings::{TableFile, remember_columns, remembered_columns};
pub use provenance::Provenance;
pub use read_options::{ReadOptions, WantedProjects};
pub use reference_class::open_reference_class;
pub use risk_data::RiskModelBuilder;
pub use risk_export::{export_risk_tables, risk_tables};
pub use samples::{SAMPLES, SCHOOL_UPDATES};
pub use schedule_file::{ScheduleFile, now};
pub use series::{
    Export, FoundSeries, OpenProject, SeriesAccount, SeriesRequest, find_all_series, find_series,
    series_among, series_stamps,
};
#[cfg(feature = "odbc")]
pub use server::PASSWORD_VARIABLE;
pub use server::{SERVER_PREFIX, Server, ServerPart};
pub use source::{Source, Stamp, check_destination, list_folder, read_file};

/// Opens a built-in sample with its risk data, for tests.
#[cfg(test)]
pub fn sample_study(name: &str) -> crate::analysis::Study {
    let source = Source::named(format!("sample:{name}").as_ref()).unwrap();
    let file = ScheduleFile::read(source, ReadOptions::default()).unwrap();
    file.study(
        file.choose(None).unwrap(),
        &crate::risk::Templates::built_in(),
    )
    .unwrap()
}
