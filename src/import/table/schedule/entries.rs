//! The rows of the table that are activities or summaries, with their durations and dates.

use crate::Problem;
use crate::columns::Column;
use crate::columns::schedule::{
    ACTUAL_FINISH, ACTUAL_START, CONSTRAINT_DATE, DEADLINE, DURATION, FINISH, ID, NAME, NOT_BEFORE,
    PREDECESSORS, REMAINING_DURATION, SECONDARY_CONSTRAINT_DATE, START,
};
use crate::import::dates::{DateMark, DayEdge};
use crate::import::quantities::{Amount, Length};
use crate::import::table::row_dates::{CellDate, DateReader};
use crate::import::table::rows::{TableRow, TextTable};
use crate::import::warnings::Warnings;

/// One row that is not blank, a note or a total.
pub struct Entry<'a> {
    pub row: TableRow<'a>,
    /// This is the row's index among the table's lines.
    pub line: usize,
    /// The id is empty on a heading that has none, and until a table with no ids is numbered.
    pub id: String,
    pub duration: Option<Length>,
    pub remaining: Option<Length>,
    pub start: Option<CellDate>,
    pub finish: Option<CellDate>,
    pub actual_start: Option<CellDate>,
    pub actual_finish: Option<CellDate>,
    pub not_before: Option<CellDate>,
    pub deadline: Option<CellDate>,
    /// Each date is read as a start. A constraint on the finish moves it to the end of its day.
    pub constraint_date: Option<CellDate>,
    pub secondary_constraint_date: Option<CellDate>,
    /// This is the index of the summary that the row belongs to. A summary comes before its rows.
    pub parent: Option<usize>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Activity,
    Summary,
    /// The row has no work, and nothing below it.
    Skipped,
}

impl Entry<'_> {
    pub fn has_length(&self) -> bool {
        self.duration.is_some() || self.remaining.is_some()
    }

    pub fn has_dates(&self) -> bool {
        self.start.is_some() || self.finish.is_some()
    }

    /// Returns the row's id, or else its line, for a list of rows in a warning.
    pub fn label(&self) -> String {
        if self.id.is_empty() {
            format!("line {}", self.row.line.number)
        } else {
            self.id.clone()
        }
    }

    /// Adds the sheet, the line and the activity to a problem.
    pub fn locate(&self, problem: Problem) -> Problem {
        if self.id.is_empty() {
            return self.row.locate(problem);
        }
        self.row
            .locate(problem.about(format!("activity {}", self.id)))
    }
}

pub fn read<'a>(table: &'a TextTable, warnings: &mut Warnings) -> Result<Vec<Entry<'a>>, Problem> {
    let dates = DateReader::new(table);
    let mut entries = Vec::with_capacity(table.lines.len());
    for (line, row) in table.rows().enumerate() {
        if begins_another_table(row) {
            let cause = "a second table begins here, such as a list of resources, and is not read";
            warnings.push(row.locate(Problem::new(cause)));
            break;
        }
        let mut entry = Entry {
            row,
            line,
            id: row.text(&ID).unwrap_or_default().to_owned(),
            duration: None,
            remaining: None,
            start: None,
            finish: None,
            actual_start: None,
            actual_finish: None,
            not_before: None,
            deadline: None,
            constraint_date: None,
            secondary_constraint_date: None,
            parent: None,
            role: Role::Activity,
        };
        if row.line.is_total() && !row.has(&PREDECESSORS) {
            warn_of_skipped(&entry, warnings);
            continue;
        }
        if let Err(problem) = fill(&mut entry, dates, warnings) {
            if !is_note(row) {
                return Err(entry.locate(problem));
            }
            warn_of_skipped(&entry, warnings);
            continue;
        }
        entries.push(entry);
    }
    Ok(entries)
}

pub fn warn_of_skipped(entry: &Entry, warnings: &mut Warnings) {
    let line = format!("line {}", entry.row.line.number);
    warnings.add("rows that are not activities are skipped", line);
}

fn fill(entry: &mut Entry, dates: DateReader, warnings: &mut Warnings) -> Result<(), Problem> {
    let row = entry.row;
    entry.duration = length(row, &DURATION)?;
    entry.remaining = length(row, &REMAINING_DURATION)?;
    entry.start = dates.read(row, &START, DayEdge::Start)?;
    entry.finish = match dates.read(row, &FINISH, DayEdge::End) {
        Ok(finish) => finish,
        Err(_) if entry.has_length() => {
            let cause = "finish dates that cannot be read are ignored, and the duration is used";
            warnings.add(cause, entry.label());
            None
        }
        Err(problem) => return Err(problem),
    };
    let if_actual =
        |date: Option<CellDate>| date.filter(|date| date.mark == Some(DateMark::Actual));
    entry.actual_start =
        (dates.read(row, &ACTUAL_START, DayEdge::Start)?).or(if_actual(entry.start));
    entry.actual_finish =
        (dates.read(row, &ACTUAL_FINISH, DayEdge::End)?).or(if_actual(entry.finish));
    entry.not_before = dates.read(row, &NOT_BEFORE, DayEdge::Start)?;
    entry.deadline = dates.read(row, &DEADLINE, DayEdge::End)?;
    entry.constraint_date = dates.read(row, &CONSTRAINT_DATE, DayEdge::Start)?;
    entry.secondary_constraint_date =
        dates.read(row, &SECONDARY_CONSTRAINT_DATE, DayEdge::Start)?;
    Ok(())
}

fn length(row: TableRow, column: &Column) -> Result<Option<Length>, Problem> {
    let cause = match row.amount(column)? {
        None => return Ok(None),
        Some(Amount::Time(length)) if length.count >= 0.0 => return Ok(Some(length)),
        Some(Amount::Time(_)) => "the duration is negative",
        Some(Amount::Percent(_)) => "the duration is a percentage",
    };
    Err(Problem::new(cause).remedy("Write it like 10d, or 0d for a milestone"))
}

/// Says whether a row whose cells cannot be read is a note: it is one sentence, or has no id and no duration.
fn is_note(row: TableRow) -> bool {
    let mut filled = row.line.cells.iter().filter(|cell| !cell.is_empty());
    let is_prose = filled
        .next()
        .is_some_and(|first| first.starts_with(['#', '`']) || first.contains(' '));
    let header = &row.table.header;
    let lacks = |column: &Column| header.has(column) && !row.has(column);
    (is_prose && filled.next().is_none()) || (lacks(&ID) && lacks(&DURATION))
}

/// GanttProject lists its resources below its tasks, under titles that begin in the same way.
fn begins_another_table(row: TableRow) -> bool {
    [&ID, &NAME].into_iter().all(|column| {
        let title = row.table.header.title(column);
        title.is_some() && row.text(column) == title
    })
}
