//! `schedrisk schedule`: the deterministic dates.

use super::args::ScheduleArgs;
use super::templates;
use crate::Problem;
use crate::export::FileFormat;
use crate::schedule::Row;
use crate::view::{DateFormat, Field, Format, Subject, Table};

const COLUMNS: [&str; 14] = [
    "project",
    "id",
    "name",
    "planned.early_start",
    "planned.early_finish",
    "planned.late_start",
    "planned.late_finish",
    "planned.total_float",
    "planned.free_float",
    "planned.cost",
    "planned.duration",
    "planned.critical",
    "wbs",
    "row",
];

pub fn schedule(args: &ScheduleArgs) -> Result<(), Problem> {
    let output = args.output.checked(&[&args.input.file])?;
    let studies = args.studies(|opened, project| opened.schedule_only(project, &templates()?))?;
    let shown = match output.format {
        FileFormat::Text => &COLUMNS[usize::from(studies.len() == 1)..10],
        _ => &COLUMNS,
    };
    let fields: Vec<Field> = shown.iter().map(|key| Field::known(key)).collect();
    let mut table = Table::new(&fields);
    for heading in &mut table.headings {
        heading.key = heading.key.replace("planned_", "");
    }
    for study in &studies {
        table.extend(
            study,
            &fields,
            study
                .outline()
                .activities()
                .map(|index| Subject::Row(Row::Activity(index))),
        );
    }
    let format = Format {
        dates: DateFormat::WithTime,
        ..Format::in_currency(
            studies
                .first()
                .map_or("", |study| &study.schedule().currency),
        )
    };
    output.table("Schedule", table, format)
}
