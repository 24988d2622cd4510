//! Writes P6's import workbook, which updates the activities of a live project.
//!
//! The first row has P6's field names and the second has captions. P6 skips a column whose caption
//! begins with a star.

use std::collections::HashMap;

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::document::Document;
use super::p6_fields::{self, DECIMALS, P6Value};
use super::request::one_line;
use super::xer::{Row as XerRow, XerFile};
use super::{Column, Patched, Request};
use crate::Problem;
use crate::import::Warnings;
use crate::import::xer::{self, unescaped};
use crate::schedule::{ActivityIndex, ResourceCalendars, Row, WorkMinutes};
use crate::text::trimmed;

const USER_SETTINGS: &str = "DurationQtyType=QT_Day\nShowAsPercentage=0\nSmallScaleQtyType=QT_Hour\nDateFormat=M/d/yyyy\nCurrencyFormat=US Dollar\n";
const MISSING_FIELD: &str = "not in P6 yet";

/// Each activity has one cell in a column of the sheet.
struct SheetColumn {
    name: String,
    caption: String,
    cells: Vec<Option<P6Value>>,
}

type Tasks<'a> = [(ActivityIndex, XerRow<'a>)];

impl SheetColumn {
    fn of_text(name: &str, caption: &str, texts: impl Iterator<Item = String>) -> Self {
        Self {
            name: name.to_owned(),
            caption: caption.to_owned(),
            cells: texts.map(|text| Some(P6Value::Text(text))).collect(),
        }
    }
}

/// Returns the workbook for a request whose original is an XER file.
pub fn import_workbook(request: &Request) -> Result<Patched, Problem> {
    let document = Document::new(request.original, request.encoding);
    let xer = xer::parse(&document.text)?;
    let file = XerFile::new(&xer, &document);
    let (tasks, mut warnings) = (file.activities(request)?, Warnings::default());
    let mut sheet = identity_columns(request, &file, &tasks);
    sheet.extend(duration_columns(request, &tasks, &mut warnings));

    let fields = file.choose_fields(request, &tasks, &mut Warnings::default())?;
    let definitions = file.rows("UDFTYPE");
    let (mut slots, mut missing) = (Vec::new(), Vec::new());
    for (column, field) in request.columns.iter().zip(&fields) {
        let mut own = field_column(request, column, &tasks, &mut warnings);
        let definition = (definitions.iter()).find(|row| row.text("udf_type_id") == field.key);
        own.name = match definition.map(|row| row.text("udf_type_name")) {
            Some(name) if !name.is_empty() => name.to_owned(),
            _ => field.name(),
        };
        // An XER can leave out a field that has no values, so a number that the user gives is trusted.
        let is_given =
            (column.slot.as_ref()).is_some_and(|slot| slot.eq_ignore_ascii_case(&own.name));
        if field.is_new && !is_given {
            missing.push(format!("'{}' ({})", own.caption, field.data_type.name.1));
            own.name = format!("missing_field_{}", missing.len());
            own.caption.insert_str(0, "(*)");
            slots.push(MISSING_FIELD.to_owned());
        } else {
            slots.push(own.name.clone());
        }
        sheet.push(own);
    }
    let blanks = tasks.iter().map(|_| String::new());
    sheet.push(SheetColumn::of_text(
        "delete_record_flag",
        "Delete This Row",
        blanks,
    ));

    let mut warnings = warnings.finish();
    if !missing.is_empty() {
        let cause = format!(
            "a workbook cannot create user fields, so P6 will skip these, which the XER does not have: {}",
            missing.join(", ")
        );
        warnings.push(Problem::new(cause).remedy(
            "Create them in P6 under Enterprise, User Defined Fields, and give each a value on one activity; or import an .xer copy once. Then export the XER again",
        ));
    }
    let bytes = workbook(&sheet)
        .map_err(|error| Problem::new(format!("cannot make the workbook: {error}")))?;
    Ok(Patched {
        bytes,
        slots,
        warnings,
    })
}

/// Returns the columns by which P6 finds each activity.
fn identity_columns(request: &Request, file: &XerFile, tasks: &Tasks) -> Vec<SheetColumn> {
    let activities = || tasks.iter().map(|&(index, _)| &request.schedule[index]);
    let ids = (tasks.iter()).map(|(_, task)| unescaped(task.text("task_code")));
    let statuses = activities().map(|activity| {
        if activity.is_complete() {
            "Completed".to_owned()
        } else if activity.is_started() {
            "In Progress".to_owned()
        } else {
            "Not Started".to_owned()
        }
    });
    let by_key = |table: &str, key: &str| -> HashMap<&str, XerRow> {
        let rows = file.rows(table).into_iter();
        rows.map(|row| (row.text(key), row)).collect()
    };
    let (projects, elements) = (by_key("PROJECT", "proj_id"), by_key("PROJWBS", "wbs_id"));
    let codes = tasks.iter().map(|(_, task)| {
        let mut parts = Vec::new();
        let mut key = task.text("wbs_id");
        // The limit ends the walk in a damaged file whose elements form a loop.
        while let Some(element) = elements.get(key)
            && element.text("proj_node_flag") != "Y"
            && parts.len() < elements.len()
        {
            parts.push(unescaped(element.text("wbs_short_name")));
            key = element.text("parent_wbs_id");
        }
        parts.push(request.schedule[request.project].id.clone());
        parts.reverse();
        match (projects.get(task.text("proj_id"))).map(|project| project.text("name_sep_char")) {
            None | Some("") => parts.join("."),
            Some(separator) => parts.join(separator),
        }
    });
    let names = activities().map(|activity| one_line(&activity.name));
    vec![
        SheetColumn::of_text("task_code", "Activity ID", ids),
        SheetColumn::of_text("status_code", "Activity Status", statuses),
        SheetColumn::of_text("wbs_id", "WBS Code", codes),
        SheetColumn::of_text("task_name", "(*)Activity Name", names),
    ]
}

/// Returns the original and remaining durations, if any changes. Each row has both, because P6 may
/// read an empty cell as zero.
fn duration_columns(request: &Request, tasks: &Tasks, warnings: &mut Warnings) -> Vec<SheetColumn> {
    if request.remaining_durations.is_empty() {
        return Vec::new();
    }
    let (mut originals, mut remainders) = (Vec::new(), Vec::new());
    for &(index, _) in tasks {
        let activity = &request.schedule[index];
        let (mut original, mut remaining) =
            (activity.original_duration, activity.remaining_duration);
        if let Some(&new) = request.remaining_durations.get(&index) {
            remaining = new;
            if !activity.is_started() {
                original = new;
            }
            if activity.expected_finish.is_some() {
                let cause = "the workbook does not clear expected finishes, which override the new durations; clear them in P6";
                warnings.add(cause, &activity.id);
            }
            if activity.resource_calendars != ResourceCalendars::Ignored {
                let cause = "the workbook does not change assignments, which set the dates of resource-dependent activities; check these in P6";
                warnings.add(cause, &activity.id);
            }
        }
        let day = f64::from(
            request
                .schedule
                .minutes_per_day(Row::Activity(index))
                .max(1),
        );
        let days = |minutes: WorkMinutes| trimmed(f64::from(minutes.0) / day, DECIMALS);
        originals.push(days(original));
        remainders.push(days(remaining));
    }
    vec![
        SheetColumn::of_text(
            "target_drtn_hr_cnt",
            "Original Duration(d)",
            originals.into_iter(),
        ),
        SheetColumn::of_text(
            "remain_drtn_hr_cnt",
            "Remaining Duration(d)",
            remainders.into_iter(),
        ),
    ]
}

fn field_column(
    request: &Request,
    column: &Column,
    tasks: &Tasks,
    warnings: &mut Warnings,
) -> SheetColumn {
    let cells =
        (tasks.iter()).map(|&(index, _)| p6_fields::value(request, column, index, warnings));
    SheetColumn {
        name: String::new(),
        caption: one_line(&column.label),
        cells: cells.collect(),
    }
}

fn workbook(columns: &[SheetColumn]) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    write_tasks(workbook.add_worksheet().set_name("TASK")?, columns)?;
    let settings = workbook.add_worksheet().set_name("USERDATA")?;
    for (row, text) in (0..).zip(["user_data", "UserSettings Do Not Edit", USER_SETTINGS]) {
        settings.write_string(row, 0, text)?;
    }
    workbook.save_to_buffer()
}

fn write_tasks(sheet: &mut Worksheet, columns: &[SheetColumn]) -> Result<(), XlsxError> {
    let date_format = Format::new().set_num_format("m/d/yyyy h:mm");
    for (index, column) in (0..).zip(columns) {
        sheet.set_column_width(index, 20)?;
        sheet.write_string(0, index, &column.name)?;
        sheet.write_string(1, index, &column.caption)?;
        for (row, cell) in (2..).zip(&column.cells) {
            match cell {
                None => {}
                // P6's own workbooks hold numbers as text.
                Some(P6Value::Text(text) | P6Value::Number(text)) => {
                    sheet.write_string(row, index, text)?;
                }
                Some(P6Value::Date(date)) => {
                    let text = date.format("%Y-%m-%d %H:%M:%S").to_string();
                    let date = ExcelDateTime::parse_from_str(&text)?;
                    sheet.write_datetime_with_format(row, index, date, &date_format)?;
                }
            }
        }
    }
    Ok(())
}
