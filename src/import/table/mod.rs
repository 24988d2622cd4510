//! Tables from CSV files and workbooks: a header among any title rows, then rows of text.

mod columns;
mod delimited;
mod estimates;
mod lists;
mod points;
mod predecessors;
mod rates;
mod register;
mod risk;
mod schedule;
mod weather;
mod workbook;

pub use delimited::from_text;
pub use risk::{RiskTable, risk_tables};
pub use schedule::schedule;
pub use workbook::from_workbook;

use super::dates::{DateOrder, DayEdge, date_in_order, order_of};
use super::narrow;
use super::quantities::{self, Amount, decimal_mark};
use super::record::Field;
use crate::Problem;
use crate::schedule::Instant;
use columns::{Column, Header, Kind};

/// How many rows that are not blank may come before the header.
const TITLE_ROWS: usize = 50;

/// A row that is not blank. Its cells are trimmed, and it may be shorter than the header.
#[derive(Clone, Debug)]
struct Line {
    number: usize,
    cells: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Table {
    sheet: Option<String>,
    header: Header,
    lines: Vec<Line>,
    decimal_mark: Option<char>,
    date_order: Option<DateOrder>,
}

/// The place and the reading of the row that is most like a header.
fn find_header(lines: &[Line]) -> Option<(usize, Header)> {
    let candidates = lines.iter().take(TITLE_ROWS).enumerate();
    let headers = candidates.filter_map(|(place, line)| Some((place, Header::read(line)?)));
    headers.min_by_key(|(_, header)| std::cmp::Reverse(header.known_count()))
}

impl Table {
    /// `None` when no row is a header. `usual_mark` is the decimal mark if the cells prove none.
    fn new(sheet: Option<String>, mut lines: Vec<Line>, usual_mark: Option<char>) -> Field<Self> {
        let Some((place, header)) = find_header(&lines) else {
            return Ok(None);
        };
        let titles = lines.drain(..=place).next_back().map(|line| line.cells);
        // Printed reports repeat the header on each page.
        lines.retain(|line| Some(&line.cells) != titles.as_ref());
        let mut table = Self {
            sheet,
            header,
            lines,
            decimal_mark: None,
            date_order: None,
        };
        table
            .header
            .check()
            .map_err(|problem| table.locate(problem))?;
        table.tidy_values();
        let cells = |column: Column| table.rows().filter_map(move |row| row.text(column));
        let mark = decimal_mark(Column::NUMERIC.into_iter().flat_map(cells));
        table.date_order = order_of(cells(Column::Start));
        table.decimal_mark = mark.or(usual_mark);
        Ok(Some(table))
    }

    /// Evens out what pasting and keyboards do to values. Names and ids stay as they were typed.
    fn tidy_values(&mut self) {
        let columns = Column::NUMERIC
            .into_iter()
            .chain([Column::Start, Column::Template]);
        let plain = |c: char| if c.is_whitespace() { ' ' } else { narrow(c) };
        for place in columns.filter_map(|column| self.header.place(column)) {
            let cells = self
                .lines
                .iter_mut()
                .filter_map(|line| line.cells.get_mut(place));
            for cell in cells.filter(|cell| !cell.is_ascii()) {
                *cell = cell.chars().map(plain).collect();
            }
        }
    }

    fn kind(&self) -> Kind {
        self.header.kind
    }

    fn has(&self, column: Column) -> bool {
        self.header.place(column).is_some()
    }

    fn rows(&self) -> impl Iterator<Item = TableRow<'_>> {
        self.lines.iter().map(|line| TableRow { table: self, line })
    }

    /// Names the sheet, if there is one.
    fn locate(&self, problem: Problem) -> Problem {
        match &self.sheet {
            Some(sheet) => problem.in_sheet(sheet),
            None => problem,
        }
    }
}

/// One row's cells by column. Errors name the sheet, the line and the column.
#[derive(Clone, Copy)]
struct TableRow<'a> {
    table: &'a Table,
    line: &'a Line,
}

impl<'a> TableRow<'a> {
    fn at(self, place: usize) -> Option<&'a str> {
        self.line
            .cells
            .get(place)
            // An apostrophe keeps a spreadsheet from taking text for a formula.
            .map(|text| {
                text.strip_prefix('\'')
                    .filter(|rest| rest.starts_with(['=', '+', '-', '@']))
                    .unwrap_or(text)
            })
            .filter(|text| !text.is_empty())
    }

    fn text(self, column: Column) -> Option<&'a str> {
        let text = self.at(self.table.header.place(column)?)?;
        let means_nothing = matches!(text, "-" | "–" | "—" | "NA" | "N/A" | "n/a");
        (!means_nothing || matches!(column, Column::Id | Column::Name | Column::Predecessors))
            .then_some(text)
    }

    fn read<T>(
        self,
        column: Column,
        parse: impl FnOnce(&'a str) -> Result<T, Problem>,
    ) -> Field<T> {
        let value = self.text(column).map(parse).transpose();
        value.map_err(|problem| self.blame(column, problem))
    }

    fn blame(self, column: Column, problem: Problem) -> Problem {
        let title = self.table.header.title(column);
        self.locate(if title.is_empty() {
            problem
        } else {
            problem.in_field(title)
        })
    }

    /// Its key, or else its line: for a list of rows in a warning.
    fn name(self) -> String {
        let key = Column::KEYS
            .into_iter()
            .find_map(|column| self.text(column));
        key.map_or_else(|| format!("line {}", self.line.number), str::to_owned)
    }

    /// A bare number takes the unit in its column's title, as in `Duration (hours)`.
    fn amount(self, column: Column) -> Field<Amount> {
        let mark = self.table.decimal_mark;
        self.read(column, |text| {
            match (
                quantities::amount(text, mark)?,
                self.table.header.unit(column),
            ) {
                (Amount::Time(length), Some(unit)) if length.is_bare() => {
                    quantities::amount(&format!("{text} {unit}"), mark)
                }
                (amount, _) => Ok(amount),
            }
        })
    }

    /// A value that can only be a percentage: `80%`, `80` and `0.8` are the same.
    fn percentage(self, column: Column) -> Field<f64> {
        self.read(column, |text| {
            match quantities::amount(text, self.table.decimal_mark) {
                Ok(Amount::Percent(percent)) => Ok(percent),
                Ok(Amount::Time(bare)) if bare.is_bare() && bare.count.abs() <= 1.0 => {
                    Ok(100.0 * bare.count)
                }
                Ok(Amount::Time(bare)) if bare.is_bare() => Ok(bare.count),
                _ => Err(super::unreadable(text, "a percentage").remedy("Write it like 80%")),
            }
        })
    }

    /// With its currency, or an empty one.
    fn money(self, column: Column) -> Field<(f64, &'a str)> {
        self.read(column, |text| {
            quantities::money(text, self.table.decimal_mark)
        })
    }

    fn date(self, column: Column, edge: DayEdge) -> Field<Instant> {
        self.read(column, |text| {
            date_in_order(text, edge, self.table.date_order)
        })
    }

    fn locate(self, problem: Problem) -> Problem {
        self.table.locate(problem.at_line(self.line.number))
    }
}
