//! `schedrisk check`: how our dates compare with those stored in the file.

use serde_json::json;

use super::args::ScheduleArgs;
use super::output::warn;
use super::templates;
use crate::Problem;
use crate::analysis::Study;
use crate::export::FileFormat;
use crate::export::json_rows;
use crate::text::printable;
use crate::view::{DateFormat, Format, differences_table};

pub fn check(args: &ScheduleArgs) -> Result<u8, Problem> {
    let output = args.output.checked(&[&args.input.file])?;
    let studies = args.studies(|opened, project| opened.schedule_only(project, &templates()?))?;
    let format = Format {
        dates: DateFormat::WithTime,
        ..Format::default()
    };
    studies
        .iter()
        .for_each(|study| warn(&Vec::from_iter(study.agreement.warning())));
    match output.format {
        FileFormat::Text => output.lines(
            studies
                .iter()
                .map(|study| text(study, &format))
                .collect::<Vec<_>>()
                .join(&String::new()),
        )?,
        FileFormat::Json => {
            let project = |study: &Study| {
                let agreement = &study.agreement;
                let dates = json!({
                    "compared": agreement.compared,
                    "matched": agreement.matched(),
                    "finish_matches": agreement.finish.is_none(),
                    "differences": json_rows(&differences_table(study)),
                });
                json!({ "id": printable(study.schedule().id(study.root())), "dates": dates })
            };
            output.write(|out| {
                writeln!(
                    out,
                    "{:#}",
                    json!({ "projects": studies.iter().map(project).collect::<Vec<_>>() })
                )
            })?;
        }
        _ => {
            let tables = studies.iter().map(differences_table);
            let joined = tables.reduce(|mut all, table| {
                all.rows.extend(table.rows);
                all
            });
            output.table("Check", joined.unwrap_or_default(), format)?;
        }
    }
    Ok(0)
}

fn text(study: &Study, format: &Format) -> Vec<String> {
    let (schedule, root) = (study.schedule(), study.root());
    let mut lines =
        vec![printable(&format!("{} ({})", schedule.name(root), schedule.id(root))).into_owned()];
    lines.extend(study.agreement.line());
    let table = differences_table(study).only(&["id", "date", "stored", "computed", "cause"]);
    if !table.rows.is_empty() {
        lines.push(String::new());
        lines.extend(table.lines(format, 120));
    }
    lines
}
