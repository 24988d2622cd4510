//! Reads CSV and similar text. The separator is the one that gives the best header.

use super::layout::MAX_TITLE_ROWS;
use super::mapping::ColumnChoices;
use super::rows::{TextLine, find_header, leading_spaces, without_formula_guard};
use super::sheets::{Sheet, SheetForm};
use crate::Problem;
use crate::import::decode::LineCounter;
use crate::limits::{ACTIVITIES, Budget, TABLE_CELLS, TABLE_COLUMNS};

/// The possible separators. If two give equally good headers, the earlier one is used.
const SEPARATORS: &[u8] = b",;\t|";

/// Reads the rows of a text file.
pub fn from_text(text: &str, choices: &ColumnChoices) -> Result<Sheet, Problem> {
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let separator = best_separator(&text, choices);
    let mut reader = LineReader::new(&text, separator);
    let (mut lines, mut cell_budget) = (Vec::new(), Budget::new(TABLE_CELLS));
    while let Some(line) = reader.next_line()? {
        cell_budget.spend(line.cells.len())?;
        ACTIVITIES.check(lines.len().saturating_sub(MAX_TITLE_ROWS))?;
        lines.push(line);
    }
    Ok(Sheet {
        name: None,
        lines,
        form: SheetForm::Delimited {
            separator,
            unfinished_width: (!text.ends_with('\n')).then_some(reader.last_width),
        },
    })
}

/// Returns the separator that gives the header with the most known columns. If no title is known, it
/// returns the one that gives the rows the most cells. The search stops at a separator that splits every
/// row, and leaves no column unknown.
fn best_separator(text: &str, choices: &ColumnChoices) -> u8 {
    let (mut best, mut best_score) = (b',', (0, 0));
    for &separator in SEPARATORS {
        let mut reader = LineReader::new(text, separator);
        let mut lines = Vec::new();
        while lines.len() < MAX_TITLE_ROWS
            && let Ok(Some(line)) = reader.next_line()
        {
            lines.push(line);
        }
        let score = match find_header(&lines, &choices.for_sheet(None, &lines).pairs) {
            Some((_, header)) => (header.known().len(), 0),
            None => (0, usual_width(&lines)),
        };
        if score > best_score {
            (best, best_score) = (separator, score);
        }
        // A wrong separator is slow to try, because every row then looks like a row of titles.
        let (known_columns, _) = score;
        if known_columns > 0
            && lines
                .iter()
                .all(|line| (2..=known_columns).contains(&line.cells.len()))
        {
            break;
        }
    }
    best
}

/// Returns the median number of cells in a row.
fn usual_width(lines: &[TextLine]) -> usize {
    let mut widths: Vec<usize> = lines.iter().map(|line| line.cells.len()).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(0)
}

/// Reads the rows that are not blank, one at a time.
struct LineReader<'a> {
    text: &'a str,
    reader: csv::Reader<&'a [u8]>,
    record: csv::StringRecord,
    counter: LineCounter<'a>,
    /// The number of cells in the last row that was returned, counting empty ones at its end.
    last_width: usize,
}

impl<'a> LineReader<'a> {
    fn new(text: &'a str, separator: u8) -> Self {
        let reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        Self {
            text,
            reader,
            record: csv::StringRecord::new(),
            counter: LineCounter::new(text),
            last_width: 0,
        }
    }

    fn next_line(&mut self) -> Result<Option<TextLine>, Problem> {
        loop {
            let start = self.reader.position().byte() as usize;
            let has_record = self.reader.read_record(&mut self.record);
            if !has_record.map_err(|error| Problem::new(error.to_string()))? {
                return Ok(None);
            }
            let end = self.reader.position().byte() as usize;
            let source = self.text.get(start..end).unwrap_or_default();
            let source = source.trim_start_matches('\n');
            let number = self.counter.line_at(end - source.len());
            TABLE_COLUMNS
                .check(self.record.len())
                .map_err(|problem| problem.at_line(number))?;
            // An open quote would silently swallow the rows below it.
            let spans_lines = self.record.iter().any(|cell| cell.contains('\n'));
            if spans_lines && source.matches('"').count() % 2 == 1 {
                return Err(Problem::new("a double quote is opened and never closed")
                    .at_line(number)
                    .remedy("Close it, or check that the file is complete"));
            }
            let mut cells: Vec<String> = self.record.iter().map(clean_cell).collect();
            while cells.last().is_some_and(String::is_empty) {
                cells.pop();
            }
            if !cells.is_empty() {
                self.last_width = self.record.len();
                let spaces = self.record.iter().map(leading_spaces).enumerate();
                let indents = spaces.filter(|&(_, spaces)| spaces > 0).collect();
                return Ok(Some(TextLine {
                    number,
                    cells,
                    indents,
                }));
            }
        }
    }
}

/// Returns a cell without the spaces and invisible characters around it.
fn clean_cell(text: &str) -> String {
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{200b}' | '\u{feff}');
    without_formula_guard(text.trim_matches(is_padding)).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_of_known_titles_above_the_table_does_not_decide_the_separator() {
        let separator = |text: &str| best_separator(text, &ColumnChoices::default());
        let rows = "risk;probability;most_likely\nR1;12,5%;2,5d\n";
        assert_eq!(separator(&format!("risk,probability\n{rows}")), b';');
        assert_eq!(
            separator("risk,probability,activities\nR1,10%,A; B; C; D\n"),
            b','
        );
    }
}
