//! `schedrisk check`: how our dates compare with those stored in the file, and the schedule's health.

use serde_json::json;

use super::args::ScheduleArgs;
use super::output::warn;
use super::templates;
use crate::Problem;
use crate::analysis::{Check, Study, Thresholds, Verdict};
use crate::export::{FileFormat, findings, json_rows};
use crate::text::printable;
use crate::view::{DateFormat, Format, differences_table, health_table};

#[derive(Debug, clap::Args)]
pub struct CheckArgs {
    /// Exit with status 1 if a health check fails
    #[arg(long)]
    strict: bool,
    /// Change a limit, such as lags=10 or high-float-days=60; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = Thresholds::parse)]
    threshold: Vec<(String, f64)>,
    /// Give only the health checks, each with all its activities
    #[arg(long)]
    health: bool,
    #[command(flatten)]
    schedule: ScheduleArgs,
}

pub fn check(own: &CheckArgs) -> Result<u8, Problem> {
    let (args, mut limits) = (&own.schedule, super::settings().thresholds);
    limits.extend(own.threshold.iter().cloned());
    let thresholds = Thresholds::new(&limits)?;
    let output = args.output.checked(&[&args.input.file])?;
    let studies = args.studies(|opened, project| opened.schedule_only(project, &templates()?))?;
    let format = Format {
        dates: DateFormat::WithTime,
        ..Format::default()
    };
    studies
        .iter()
        .for_each(|study| warn(&Vec::from_iter(study.agreement.warning())));
    let checked: Vec<(&Study, Vec<Check>)> = studies
        .iter()
        .map(|study| (study, study.health(&thresholds)))
        .collect();
    match output.format {
        FileFormat::Text if !own.health => output.lines(
            checked
                .iter()
                .map(|(study, checks)| text(study, checks, &format, output.screen()))
                .collect::<Vec<_>>()
                .join(&String::new()),
        )?,
        FileFormat::Json if !own.health => {
            let project = |(study, checks): &(&Study, Vec<Check>)| {
                let agreement = &study.agreement;
                let dates = json!({
                    "compared": agreement.compared,
                    "matched": agreement.matched(),
                    "finish_matches": agreement.finish.is_none(),
                    "differences": json_rows(&differences_table(study)),
                });
                json!({ "id": printable(study.schedule().id(study.root())), "dates": dates, "health": json_rows(&health_table(study, checks)) })
            };
            output.write(|out| {
                writeln!(
                    out,
                    "{:#}",
                    json!({ "projects": checked.iter().map(project).collect::<Vec<_>>() })
                )
            })?;
        }
        _ => {
            let tables = checked.iter().map(|(study, checks)| {
                if own.health {
                    health_table(study, checks)
                } else {
                    differences_table(study)
                }
            });
            let joined = tables.reduce(|mut all, table| {
                all.rows.extend(table.rows);
                all
            });
            output.table("Check", joined.unwrap_or_default(), format)?;
        }
    }
    let has_failed = checked
        .iter()
        .flat_map(|(_, checks)| checks)
        .any(|check| check.verdict == Verdict::Fail);
    Ok((own.strict && has_failed).into())
}

fn text(
    study: &Study,
    checks: &[Check],
    format: &Format,
    screen: crate::export::Screen,
) -> Vec<String> {
    let (schedule, root) = (study.schedule(), study.root());
    let mut lines =
        vec![printable(&format!("{} ({})", schedule.name(root), schedule.id(root))).into_owned()];
    lines.extend(study.agreement.line());
    let table = differences_table(study).only(&["id", "date", "stored", "computed", "cause"]);
    if !table.rows.is_empty() {
        lines.push(String::new());
        lines.extend(table.lines(format, 120));
    }
    lines.push(String::new());
    lines.extend(findings::health(study, checks).lines(screen));
    lines
}
