//! Finds the titles among banners and legends, and joins titles that take two or three rows.

use std::ops::Range;

use super::header::Header;
use super::measure::{Measure, Subject, inherited_words, is_about_response};
use super::title::Title;
use super::title_unit::TitleUnit;

/// The header must be among this many rows, not counting blank ones.
pub const MAX_TITLE_ROWS: usize = 50;

const MAX_HEADER_HEIGHT: usize = 3;

/// A row's line number in the file, and its cells.
pub type NumberedRow<'a> = (usize, &'a [String]);

/// Returns the first rows that have the most known titles, and their header.
pub fn find_header(
    rows: &[NumberedRow],
    mapping: &[(String, String)],
) -> Option<(Range<usize>, Header)> {
    let mut best: Option<(Range<usize>, Header)> = None;
    for end in 1..=rows.len().min(MAX_TITLE_ROWS) {
        // Most rows below the titles have figures, and too few other cells to be better titles.
        let cells = rows[end - 1].1;
        let texts = cells
            .iter()
            .filter(|cell| !cell.is_empty() && !is_figure(cell))
            .count();
        if cells.iter().any(|cell| is_figure(cell))
            && best
                .as_ref()
                .is_some_and(|(_, header)| texts < header.known().len())
        {
            continue;
        }
        if let Some(found) = header_ending_at(&rows[..end], mapping)
            && best
                .as_ref()
                .is_none_or(|(_, header)| merit(&found.1) > merit(header))
        {
            best = Some(found);
        }
    }
    best
}

/// Counts the known columns, and then those of them that have a unit.
fn merit(header: &Header) -> (usize, usize) {
    let parts = header
        .known()
        .iter()
        .filter_map(|(column, _)| header.parts(column));
    (
        header.known().len(),
        parts.filter(|title| title.unit.is_some()).count(),
    )
}

/// Returns the header whose last row is the last of `rows`. A row above joins it if that adds
/// something to the titles and loses no column.
fn header_ending_at(
    rows: &[NumberedRow],
    mapping: &[(String, String)],
) -> Option<(Range<usize>, Header)> {
    let end = rows.len();
    let mut titles = rows.last()?.1.to_vec();
    let mut best = Header::read(&titles, mapping).map(|header| (end - 1..end, header));
    for start in (end.saturating_sub(MAX_HEADER_HEIGHT)..end - 1).rev() {
        if !are_rows_of_titles(rows[start], rows[start + 1]) {
            break;
        }
        let taller = joined(&rows[start..]);
        if taller != titles
            && let Some(header) = Header::read(&taller, mapping)
            && best
                .as_ref()
                .is_none_or(|(_, lower)| header.known().len() >= lower.known().len())
        {
            best = Some((start..end, header));
        }
        titles = taller;
    }
    best
}

/// Says whether two rows touch, and hold no figures.
fn are_rows_of_titles(
    (upper_number, upper): NumberedRow,
    (lower_number, lower): NumberedRow,
) -> bool {
    let breaks: usize = upper.iter().map(|cell| cell.matches('\n').count()).sum();
    lower_number <= upper_number + breaks + 1
        && !upper.iter().chain(lower).any(|cell| is_figure(cell))
}

fn is_figure(cell: &str) -> bool {
    let unsigned = cell.trim_start_matches(|c: char| !c.is_alphanumeric());
    unsigned.starts_with(|c: char| c.is_ascii_digit())
        && TitleUnit::read(without_brackets(cell)).is_none()
}

fn without_brackets(cell: &str) -> &str {
    cell.trim_matches(['(', ')', '[', ']'])
}

fn cell<'a>(rows: &[NumberedRow<'a>], row: usize, column: usize) -> &'a str {
    rows[row].1.get(column).map_or("", String::as_str)
}

fn joined(rows: &[NumberedRow]) -> Vec<String> {
    let width = rows.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
    let groups = groups(rows, width);
    (0..width)
        .map(|column| joined_title(rows, column, &groups[column]))
        .collect()
}

/// Returns, for each column, the title of the group that it is under in each row but the last.
///
/// A group reaches to the right as far as the next title in its own row or a higher one.
fn groups<'a>(rows: &[NumberedRow<'a>], width: usize) -> Vec<Vec<&'a str>> {
    let mut open = vec![""; rows.len() - 1];
    let mut by_column = Vec::new();
    for column in 0..width {
        for row in 0..open.len() {
            let text = cell(rows, row, column);
            if text.is_empty() || (column > 0 && text == cell(rows, row, column - 1)) {
                continue;
            }
            open[row..].fill("");
            let has_title_below =
                (row + 1..rows.len()).any(|lower| ![text, ""].contains(&cell(rows, lower, column)));
            // A text that begins in the first column is a banner, or stands above the key.
            if column > 0 && has_title_below && !text.ends_with(':') {
                open[row] = text;
            }
        }
        by_column.push(open.clone());
    }
    by_column
}

fn joined_title(rows: &[NumberedRow], column: usize, groups: &[&str]) -> String {
    let Some(mut level) = (0..rows.len()).rfind(|&row| !cell(rows, row, column).is_empty()) else {
        return String::new();
    };
    let mut text = cell(rows, level, column).to_owned();
    let unit = without_brackets(&text);
    let is_only_unit = TitleUnit::read(unit).is_some() && !unit.eq_ignore_ascii_case("min");
    if is_only_unit && let Some(above) = groups[..level].iter().rposition(|group| !group.is_empty())
    {
        (text, level) = (format!("{} ({unit})", groups[above]), above);
    }
    for group in groups[..level].iter().rev() {
        text = under_group(group, text);
    }
    text
}

/// Returns a title with what the title of its group adds to it.
fn under_group(group: &str, text: String) -> String {
    let own = Title::new(&text);
    let Some(measure) = own.measure else {
        return text;
    };
    if measure == Measure::default() {
        return text;
    }
    let above = Title::new(group);
    let is_plain_cost =
        measure.subject == Some(Subject::Cost) && measure.point.is_none() && !measure.is_impact;
    if is_plain_cost && is_about_response(&above.words) {
        return format!("Mitigation {text}");
    }
    let mut words = inherited_words(&above.words, measure).join(" ");
    if !words.is_empty() {
        words = crate::text::capitalised(&words) + " ";
    }
    let note = above
        .unit
        .as_ref()
        .map(|unit| unit.text.as_str())
        .or(above.unknown_unit());
    match note {
        Some(note) if own.unit.is_none() && measure.subject.is_none() => {
            format!("{words}{text} ({note})")
        }
        _ => words + &text,
    }
}
