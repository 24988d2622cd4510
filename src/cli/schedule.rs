//! `schedrisk schedule`: the deterministic dates.

use super::args::{OutputFormat, ScheduleArgs};
use super::output::warn;
use crate::Problem;
use crate::risk::Templates;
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
    let opened = args.input.open()?;
    let projects = args.input.projects(&opened, args.all_projects)?;
    let shown = match output.format {
        OutputFormat::Text => &COLUMNS[usize::from(projects.len() == 1)..10],
        _ => &COLUMNS,
    };
    let fields: Vec<Field> = shown.iter().map(|key| Field::known(key)).collect();
    let mut table = Table::new(&fields);
    for heading in &mut table.headings {
        heading.key = heading.key.replace("planned_", "");
    }
    for (place, &project) in projects.iter().enumerate() {
        let study = opened.schedule_only(project, &Templates::built_in())?;
        warn(if place == 0 {
            &study.import_warnings
        } else {
            &[]
        });
        warn(&study.network.warnings);
        table.extend(
            &study,
            &fields,
            study
                .outline()
                .activities()
                .map(|index| Subject::Row(Row::Activity(index))),
        );
    }
    let format = Format {
        dates: DateFormat::WithTime,
        ..Format::in_currency(&opened.schedule.currency)
    };
    output.table(&table, &format)
}
