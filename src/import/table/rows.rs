//! A table of text under its header, and the value of each cell.

use std::ops::Range;

use super::banner::{self, Note, NotePosition};
use super::header::Header;
use super::layout::{self, MAX_TITLE_ROWS, NumberedRow};
use super::lists::bare_percentage;
use super::title_unit::TitleUnit;
use crate::Problem;
use crate::columns::{Column, ColumnKind, RiskTableKind, estimates, schedule};
use crate::import::quantities::{self, Amount, decimal_mark};
use crate::import::{half_width, unreadable, words};

/// A row that is not blank. The cells are trimmed, and there may be fewer than the header has.
#[derive(Clone, Debug, Default)]
pub struct TextLine {
    /// The line number in the file, or zero for a row that did not come from a file.
    pub number: usize,
    pub cells: Vec<String>,
    /// Each indented cell has its index here, with the number of spaces that came before its text.
    pub indents: Vec<(usize, usize)>,
}

impl TextLine {
    /// Returns true if the line begins with a word that says it adds up the others.
    pub fn is_total(&self) -> bool {
        let first = self.cells.iter().find(|cell| !cell.is_empty());
        let word = first.map(|cell| words::key(cell)).unwrap_or_default();
        matches!(word.as_str(), "total" | "totals" | "grandtotal")
    }

    /// Returns the text of a row that has only one, which may be merged across several cells.
    pub fn only_text(&self) -> Option<&str> {
        let mut texts = self.cells.iter().filter(|text| !text.is_empty());
        let first = texts.next()?;
        texts.all(|text| text == first).then_some(first)
    }

    /// Returns the number of spaces that came before a cell's text.
    pub fn indent(&self, index: usize) -> usize {
        let found = self.indents.iter().find(|(column, _)| *column == index);
        found.map_or(0, |&(_, spaces)| spaces)
    }
}

/// Counts the spaces before a cell's text.
pub fn leading_spaces(text: &str) -> usize {
    text.chars().take_while(|c| c.is_whitespace()).count()
}

/// A table whose header is understood and whose cells are still text.
#[derive(Clone, Debug)]
pub struct TextTable {
    sheet: Option<String>,
    /// These are the texts that have a row of their own above the titles.
    pub banners: Vec<String>,
    pub header: Header,
    /// The line number of the last row of titles.
    pub header_line: usize,
    pub lines: Vec<TextLine>,
    pub decimal_mark: Option<char>,
}

/// These are the indices of the lines that hold the titles, and their header.
pub type FoundHeader = (Range<usize>, Header);

/// Finds the titles among the first lines.
///
/// `mapping` pairs titles with the keys that the user has given them.
pub fn find_header(lines: &[TextLine], mapping: &[(String, String)]) -> Option<FoundHeader> {
    let candidates = lines.iter().take(MAX_TITLE_ROWS);
    let rows: Vec<NumberedRow> = candidates
        .map(|line| (line.number, &line.cells[..]))
        .collect();
    layout::find_header(&rows, mapping)
}

/// Returns the texts above the titles, among them and below them that may give units to the table.
fn notes<'a>(
    above: &'a [TextLine],
    titles: &'a [TextLine],
    below: &'a [TextLine],
) -> Vec<Note<'a>> {
    let mut notes = Vec::new();
    let mut add = |line: &'a TextLine, position| {
        for text in line.cells.iter().filter(|text| !text.is_empty()) {
            notes.push(Note {
                line: line.number,
                text,
                position,
            });
        }
    };
    for line in above {
        match line.only_text() {
            Some(_) => add(line, NotePosition::Banner),
            None => add(line, NotePosition::Margin),
        }
    }
    for line in titles.iter().rev().skip(1) {
        add(line, NotePosition::AmongTitles);
    }
    let is_record = |line: &TextLine| line.only_text().is_none();
    let first = below.iter().position(is_record).unwrap_or(0);
    let last = below.iter().rposition(is_record).unwrap_or(below.len());
    for (index, line) in below.iter().enumerate() {
        if !(first..=last).contains(&index) {
            add(line, NotePosition::Margin);
        } else if !is_record(line) {
            add(line, NotePosition::AmongRows);
        }
    }
    notes
}

/// Removes the apostrophe that stops a spreadsheet from taking text for a formula.
pub fn without_formula_guard(text: &str) -> &str {
    match text.strip_prefix('\'') {
        Some(rest) if rest.starts_with(['=', '+', '-', '@']) => rest,
        _ => text,
    }
}

impl TextTable {
    /// Returns the table among `lines`, whose titles [`find_header`] has found.
    ///
    /// `default_mark` is the decimal mark to use if no cell shows which one the table uses.
    pub fn with_titles(
        sheet: Option<String>,
        mut lines: Vec<TextLine>,
        (title_rows, mut header): FoundHeader,
        default_mark: Option<char>,
    ) -> Result<Self, Problem> {
        let top: Vec<TextLine> = lines.drain(..title_rows.end).collect();
        let (above, titles) = top.split_at(title_rows.start);
        // Printed reports repeat the header on each page.
        lines.retain(|line| titles.iter().all(|own| own.cells != line.cells));
        let rows: Vec<&[String]> = lines.iter().map(|line| &line.cells[..]).collect();
        header.fit_to(&rows);
        let understood = banner::apply_units(&notes(above, titles, &lines), &mut header);
        if !understood.is_empty() {
            header.fit_to(&rows);
        }
        // A note in a register may also be a heading, so the register's own reader skips it.
        if header.kind != RiskTableKind::Register {
            lines.retain(|line| !understood.contains(&line.number));
        }
        let banners = above.iter().filter_map(TextLine::only_text);
        let table = Self {
            sheet,
            banners: banners.map(str::to_owned).collect(),
            header_line: titles.last().map_or(0, |line| line.number),
            ..Self::new(header, lines, default_mark)
        };
        match table.header.check() {
            Ok(()) => Ok(table),
            Err(problem) => Err(table.locate(problem.at_line(table.header_line))),
        }
    }

    /// Returns the table of these lines under a header that is already known.
    pub fn new(header: Header, lines: Vec<TextLine>, default_mark: Option<char>) -> Self {
        let mut table = Self {
            sheet: None,
            banners: Vec::new(),
            header,
            header_line: 0,
            lines,
            decimal_mark: None,
        };
        table.tidy_values();
        table.decimal_mark = decimal_mark(table.cells_where(Column::is_numeric)).or(default_mark);
        table
    }

    fn cells_where(&self, is_wanted: fn(&Column) -> bool) -> impl Iterator<Item = &str> {
        let columns = self.header.known().iter().map(|&(column, _)| column);
        columns
            .filter(move |column| is_wanted(column))
            .flat_map(move |column| self.rows().filter_map(move |row| row.text(column)))
    }

    /// Makes unusual spaces and full-width characters plain. Names and ids stay as they were typed.
    fn tidy_values(&mut self) {
        let plain = |c: char| {
            if c.is_whitespace() {
                ' '
            } else {
                half_width(c)
            }
        };
        for &(column, index) in self.header.known() {
            match column.kind {
                ColumnKind::Text | ColumnKind::Name | ColumnKind::Activities => continue,
                ColumnKind::Choice(_)
                | ColumnKind::Template
                | ColumnKind::Date
                | ColumnKind::Number => {}
            }
            for line in &mut self.lines {
                if let Some(cell) = line.cells.get_mut(index)
                    && !cell.is_ascii()
                {
                    *cell = cell.chars().map(plain).collect();
                }
            }
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = TableRow<'_>> {
        self.lines.iter().map(|line| TableRow { table: self, line })
    }

    pub fn sheet(&self) -> Option<&str> {
        self.sheet.as_deref()
    }

    /// Adds the sheet's name to a problem, if the table came from a workbook.
    pub fn locate(&self, problem: Problem) -> Problem {
        match &self.sheet {
            Some(sheet) => problem.in_sheet(sheet),
            None => problem,
        }
    }
}

/// One row's cells by column. A blank cell gives `None`, and an error names the line and the column.
#[derive(Clone, Copy)]
pub struct TableRow<'a> {
    pub table: &'a TextTable,
    pub line: &'a TextLine,
}

impl<'a> TableRow<'a> {
    pub fn text_at(self, index: usize) -> Option<&'a str> {
        let text = without_formula_guard(self.line.cells.get(index)?);
        (!text.is_empty()).then_some(text)
    }

    pub fn text(self, column: &Column) -> Option<&'a str> {
        let text = self.text_at(self.table.header.index_of(column)?)?;
        let means_blank = matches!(text, "-" | "–" | "—" | "NA" | "N/A" | "n/a");
        if means_blank && !matches!(column.kind, ColumnKind::Name) {
            return None;
        }
        Some(text)
    }

    pub fn has(self, column: &Column) -> bool {
        self.text(column).is_some()
    }

    pub fn read<T>(
        self,
        column: &Column,
        parse: impl FnOnce(&'a str) -> Result<T, Problem>,
    ) -> Result<Option<T>, Problem> {
        let value = self.text(column).map(parse).transpose();
        value.map_err(|problem| self.locate_in(column, problem))
    }

    /// Returns the row's key, or else its line number, for a list of rows in a warning.
    pub fn name(self) -> String {
        match self.text(self.table.header.kind.key_column()) {
            Some(key) => key.to_owned(),
            None => format!("line {}", self.line.number),
        }
    }

    /// Says whether the cell or its column's title has a percent sign.
    pub fn is_in_percent(self, column: &Column) -> bool {
        self.text(column).is_some_and(|text| text.ends_with('%'))
            || self.table.header.unit(column) == Some("%")
    }

    /// Returns the unit that a column's title gives to a bare number, if it gives one that `suits`.
    fn title_unit(
        self,
        column: &Column,
        suits: impl FnOnce(&TitleUnit) -> bool,
    ) -> Result<Option<&'a TitleUnit>, Problem> {
        match self.table.header.parts(column) {
            Some(title) => title.unit_for_number(suits),
            None => Ok(None),
        }
    }

    /// Reads a duration or a percentage. A bare number takes the unit in its column's title.
    pub fn amount(self, column: &Column) -> Result<Option<Amount>, Problem> {
        let mark = self.table.decimal_mark;
        self.read(column, |text| {
            let amount = quantities::amount(text, mark)?;
            if let Amount::Time(length) = amount
                && length.is_bare()
                && let Some(unit) = self.title_unit(column, |unit| unit.amount.is_some())?
                && let Some(unit) = &unit.amount
            {
                return quantities::amount(&format!("{} {unit}", text.trim_end_matches('?')), mark);
            }
            Ok(amount)
        })
    }

    /// Reads a value that can only be a percentage: `80%`, `80` and `0.8` are the same, unless the
    /// title has a percent sign.
    pub fn percentage(self, column: &Column) -> Result<Option<f64>, Problem> {
        self.read(column, |text| {
            match quantities::amount(text, self.table.decimal_mark) {
                Ok(Amount::Percent(percent)) => Ok(percent),
                Ok(Amount::Time(length)) if length.is_bare() => {
                    match self.title_unit(column, TitleUnit::is_percent)? {
                        Some(_) => Ok(length.count),
                        None => Ok(bare_percentage(length.count)),
                    }
                }
                _ => Err(unreadable(text, "a percentage").remedy("Write it like 80%")),
            }
        })
    }

    /// Reads an amount of money and its currency, which is empty if neither the cell nor the title
    /// names one. A title such as `Cost (£k)` multiplies an amount that has no multiple of its own.
    pub fn money_and_currency(self, column: &Column) -> Result<Option<(f64, &'a str)>, Problem> {
        self.read(column, |text| {
            let (value, currency) = quantities::money(text, self.table.decimal_mark)?;
            let has_multiple = text.replacen(currency, "", 1).contains(char::is_alphabetic);
            if has_multiple || value == 0.0 {
                return Ok((value, currency));
            }
            let suits = |unit: &TitleUnit| {
                (unit.money.as_ref())
                    .is_some_and(|money| self.is_priced_per(column, money.per.as_deref()))
            };
            match self
                .title_unit(column, suits)?
                .and_then(|unit| unit.money.as_ref())
            {
                Some(unit) if currency.is_empty() => {
                    Ok((value * unit.multiple, unit.currency.as_str()))
                }
                Some(unit) => Ok((value * unit.multiple, currency)),
                None => Ok((value, currency)),
            }
        })
    }

    /// Says whether a column holds prices for what a title such as `Rate ($/h)` says.
    fn is_priced_per(self, column: &Column, per: Option<&str>) -> bool {
        match per {
            None => true,
            Some("d" | "day") => {
                [schedule::COST_PER_DAY, estimates::OVERHEAD_PER_DAY].contains(column)
            }
            Some("h" | "hr" | "hour" | "unit") => self.table.header.kind == RiskTableKind::Rates,
            Some(_) => false,
        }
    }

    pub fn money(self, column: &Column) -> Result<Option<f64>, Problem> {
        Ok(self.money_and_currency(column)?.map(|(money, _)| money))
    }

    /// Adds the sheet and the line to a problem.
    pub fn locate(self, problem: Problem) -> Problem {
        self.table.locate(problem.at_line(self.line.number))
    }

    /// Adds the sheet, the line and the column's title to a problem.
    pub fn locate_in(self, column: &Column, problem: Problem) -> Problem {
        match self.table.header.title(column) {
            Some(title) => self.locate(problem.in_field(title)),
            None => self.locate(problem),
        }
    }
}
