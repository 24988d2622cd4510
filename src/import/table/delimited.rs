//! CSV and its cousins, with the separator told from the header.

use super::{Line, TITLE_ROWS, Table, find_header};
use crate::Problem;
use crate::import::decode::LineCounter;
use crate::import::limits::{ACTIVITIES, Budget, TABLE_CELLS, TABLE_COLUMNS};
use crate::import::record::Field;
use crate::import::warnings::Warnings;

/// `None` when the text has no header row.
pub fn from_text(text: &str, warnings: &mut Warnings) -> Field<Table> {
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let score = |separator: u8| {
        let start: Vec<Line> = (lines(&text, separator).map_while(Result::ok))
            .map(|(line, _)| line)
            .take(TITLE_ROWS)
            .collect();
        find_header(&start).map(|(_, header)| header.known_count())
    };
    // The last of equal scores wins.
    let separator = b"|\t;,"
        .iter()
        .copied()
        .max_by_key(|&s| score(s))
        .unwrap_or(b',');
    if score(separator).is_none() {
        return Ok(None);
    }
    let (mut all, mut last_width, mut cells) = (Vec::new(), 0, Budget::new(TABLE_CELLS));
    for line in lines(&text, separator) {
        let (line, width) = line?;
        cells.spend(line.cells.len())?;
        ACTIVITIES.check(all.len().saturating_sub(TITLE_ROWS))?;
        all.push(line);
        last_width = width;
    }
    // Files with a decimal comma have another separator.
    let Some(table) = Table::new(None, all, (separator == b',').then_some('.'))? else {
        return Ok(None);
    };
    let width = table.header.width();
    if let Some(line) = table.lines.iter().find(|line| line.cells.len() > width) {
        let cause = format!(
            "the row has {} cells, but the header has {width}",
            line.cells.len()
        );
        let remedy = format!(
            "Put double quotes around a value that holds '{}', or give each column a title",
            char::from(separator)
        );
        return Err(Problem::new(cause).at_line(line.number).remedy(remedy));
    }
    if let Some(last) = table
        .lines
        .last()
        .filter(|_| last_width < width && !text.ends_with('\n'))
    {
        let cause = "the last row is shorter than the header, so the file may be cut off";
        warnings.push(Problem::new(cause).at_line(last.number));
    }
    Ok(Some(table))
}

/// Each row that is not blank, and how many cells it had before the empty ones at its end went.
fn lines(text: &str, separator: u8) -> impl Iterator<Item = Result<(Line, usize), Problem>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let mut counter = LineCounter::new(text);
    let mut next = move || -> Field<(Line, usize)> {
        loop {
            let start = reader.position().byte() as usize;
            if !reader
                .read_record(&mut record)
                .map_err(|error| Problem::new(error.to_string()))?
            {
                return Ok(None);
            }
            let end = reader.position().byte() as usize;
            let source = text
                .get(start..end)
                .unwrap_or_default()
                .trim_start_matches('\n');
            let number = counter.line_at(end - source.len());
            TABLE_COLUMNS
                .check(record.len())
                .map_err(|problem| problem.at_line(number))?;
            // An open quote would silently swallow the rows below it.
            if record.iter().any(|cell| cell.contains('\n')) && source.matches('"').count() % 2 == 1
            {
                let problem = Problem::new("a double quote is opened and never closed");
                return Err(problem
                    .at_line(number)
                    .remedy("Close it, or check that the file is whole"));
            }
            let mut cells: Vec<String> = record.iter().map(cell).collect();
            cells.truncate(
                cells
                    .iter()
                    .rposition(|cell| !cell.is_empty())
                    .map_or(0, |last| last + 1),
            );
            if !cells.is_empty() {
                return Ok(Some((Line { number, cells }, record.len())));
            }
        }
    };
    std::iter::from_fn(move || next().transpose())
}

/// Without the apostrophe that keeps a spreadsheet from taking text for a formula.
fn cell(text: &str) -> String {
    let text = text
        .trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{200b}' | '\u{feff}'));
    let guarded = text
        .strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@']));
    guarded.unwrap_or(text).to_owned()
}
