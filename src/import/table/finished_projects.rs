//! Reads a table that has the planned and the actual duration of each finished project.

use super::rows::TextLine;
use super::sheets::{Sheet, SheetForm};
use crate::Problem;
use crate::import::quantities::{Amount, Length, amount, decimal_mark};
use crate::import::warnings::Warnings;
use crate::import::{normalised, unreadable, words};

const PLANNED_WORDS: &[&str] = &["planned", "baseline", "original"];
const ACTUAL_WORDS: &[&str] = &["actual"];
/// A row that has one of these words in a cell of its own sums up the other rows.
const SUMMARY_WORDS: &[&str] = &["total", "sum", "average", "mean", "median"];
/// A project that took more than this many times its plan, or less than its inverse, has a mistake.
const MAX_RATIO: f64 = 50.0;

struct DurationColumn {
    index: usize,
    /// The unit is empty if the title gives none.
    unit: String,
}

impl DurationColumn {
    /// Finds a title such as `Planned`, `Planned duration` or `Planned duration (weeks)`.
    fn find(line: &TextLine, first_words: &[&str]) -> Option<Self> {
        for word in first_words {
            for (index, title) in line.cells.iter().enumerate() {
                let title = normalised(title);
                let Some(rest) = title.strip_prefix(word) else {
                    continue;
                };
                let unit = rest.trim_start_matches("duration").trim_start_matches("in");
                if matches!(unit, "" | "years") || words::time_unit(unit).is_some() {
                    let unit = unit.to_owned();
                    return Some(Self { index, unit });
                }
            }
        }
        None
    }

    fn text<'a>(&self, line: &'a TextLine) -> &'a str {
        line.cells.get(self.index).map_or("", |cell| cell.trim())
    }
}

/// Returns each project's actual duration divided by its planned one, from the first visible sheet that has both.
pub fn duration_ratios(sheets: &[Sheet], warnings: &mut Warnings) -> Result<Vec<f64>, Problem> {
    for sheet in sheets.iter().filter(|sheet| !sheet.is_hidden()) {
        for (index, header) in sheet.lines.iter().enumerate() {
            if let Some(planned) = DurationColumn::find(header, PLANNED_WORDS)
                && let Some(actual) = DurationColumn::find(header, ACTUAL_WORDS)
            {
                let ratios = read_rows(sheet, index, [&planned, &actual], warnings);
                return ratios.map_err(|problem| match &sheet.name {
                    Some(name) => problem.in_sheet(name),
                    None => problem,
                });
            }
        }
    }
    Err(
        Problem::new("the table has no columns of planned and actual durations").remedy(
            "Give two columns the titles 'planned' and 'actual', with one row for each project",
        ),
    )
}

fn read_rows(
    sheet: &Sheet,
    header_index: usize,
    [planned, actual]: [&DurationColumn; 2],
    warnings: &mut Warnings,
) -> Result<Vec<f64>, Problem> {
    let (header, lines) = (&sheet.lines[header_index], &sheet.lines[header_index + 1..]);
    if planned.unit != actual.unit {
        let problem = Problem::new("the titles of the two durations give different units");
        return Err(problem
            .at_line(header.number)
            .remedy("Use one unit for both"));
    }
    let cells = lines
        .iter()
        .flat_map(|line| [planned.text(line), actual.text(line)]);
    let mark = decimal_mark(cells);
    let is_text_file = matches!(sheet.form, SheetForm::Delimited { .. });
    let mut ratios = Vec::new();
    for line in lines {
        if is_text_file && line.cells.len() > header.cells.len() {
            return Err(Problem::new("the row has more cells than the header")
                .at_line(line.number)
                .remedy("Put double quotes around a value that contains the separator"));
        }
        let (planned, actual) = (planned.text(line), actual.text(line));
        let location = format!("line {}", line.number);
        if (line.cells.iter()).any(|cell| SUMMARY_WORDS.contains(&normalised(cell).as_str())) {
            warnings.add("totals and averages are not counted as projects", location);
        } else if planned.is_empty() || actual.is_empty() {
            let cause = "projects that lack a duration are left out, which may make the class too optimistic";
            warnings.add(cause, location);
        } else {
            ratios.push(
                ratio(planned, actual, mark).map_err(|problem| problem.at_line(line.number))?,
            );
        }
    }
    Ok(ratios)
}

fn ratio(planned: &str, actual: &str, mark: Option<char>) -> Result<f64, Problem> {
    let remedy = "Write both as one number in the same unit";
    let Some(ratio) = duration(actual, mark)?.divided_by(duration(planned, mark)?) else {
        let cause = format!("'{planned}' and '{actual}' are not in one unit");
        return Err(Problem::new(cause).remedy(remedy));
    };
    if !(1.0 / MAX_RATIO..=MAX_RATIO).contains(&ratio) {
        let cause = format!("'{planned}' and '{actual}' differ by more than {MAX_RATIO} times");
        return Err(Problem::new(cause).remedy(remedy));
    }
    Ok(ratio)
}

fn duration(text: &str, mark: Option<char>) -> Result<Length, Problem> {
    match amount(text, mark) {
        Ok(Amount::Time(length)) if length.count > 0.0 => Ok(length),
        _ => {
            Err(unreadable(text, "a duration above zero").remedy("Write it like 120, 120d or 24w"))
        }
    }
}
