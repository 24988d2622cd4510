//! `schedrisk schedule`: the deterministic dates.

use super::input::ProjectsArgs;
use super::messages::warn;
use super::output::OutputArgs;
use crate::Problem;
use crate::export::FileFormat;
use crate::risk::Selection;
use crate::schedule::Row;
use crate::view::{DateFormat, Field, Format, Subject, Table};

#[derive(Debug, clap::Args)]
pub struct ScheduleArgs {
    #[command(flatten)]
    pub projects: ProjectsArgs,
    /// List only the activities that this rule matches, such as "Trade=MEP & !A100"
    #[arg(long, value_name = "RULE")]
    filter: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
}

/// Each column has its key in this command's output, and its key in the field catalogue.
type Column = (&'static str, &'static str);

const PROJECT_COLUMN: Column = ("project", "project");
const MAIN_COLUMNS: [Column; 9] = [
    ("id", "id"),
    ("name", "name"),
    ("early_start", "planned.early_start"),
    ("early_finish", "planned.early_finish"),
    ("late_start", "planned.late_start"),
    ("late_finish", "planned.late_finish"),
    ("total_float", "planned.total_float"),
    ("free_float", "planned.free_float"),
    ("cost", "planned.cost"),
];
/// Text has no room for these columns.
const EXTRA_COLUMNS: [Column; 4] = [
    ("duration", "planned.duration"),
    ("critical", "planned.critical"),
    ("wbs", "wbs"),
    ("row", "row"),
];

pub fn schedule(args: &ScheduleArgs) -> Result<(), Problem> {
    let output = args.output.checked(&[&args.projects.input.file])?;
    let studies = args.projects.schedule_each()?;
    let is_text = output.format == FileFormat::Text;
    let mut columns = Vec::new();
    if !is_text || studies.len() != 1 {
        columns.push(PROJECT_COLUMN);
    }
    columns.extend(MAIN_COLUMNS);
    if !is_text {
        columns.extend(EXTRA_COLUMNS);
    }
    let fields: Vec<Field> = columns
        .iter()
        .map(|(_, field)| Field::known(field))
        .collect();
    let mut table = Table::new(&fields);
    for (heading, (key, _)) in table.headings.iter_mut().zip(columns) {
        heading.key = key.to_owned();
    }
    let mut warnings = Vec::new();
    for study in &studies {
        let mut activities: Vec<_> = study.outline().activities().collect();
        if let Some(rule) = &args.filter {
            let selection = Selection::of(rule, study.schedule(), study.outline())?;
            warnings.extend(selection.warning(rule));
            let chosen = selection.activities(study.outline());
            activities.retain(|index| chosen.contains(index));
        }
        let rows = activities.into_iter().map(Row::Activity);
        table.extend(study, &fields, rows.map(Subject::Row));
    }
    // A rule is not at fault if it suits any of the projects.
    if warnings.len() == studies.len() {
        warnings.dedup();
        warn(&warnings);
    }
    let currency = studies
        .first()
        .map_or("", |study| &study.schedule().currency);
    let format = Format {
        dates: DateFormat::WithTime,
        ..Format::in_currency(currency)
    };
    output.table("Schedule", table, format)
}
