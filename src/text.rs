//! Plain-text helpers that every layer may use.

mod direction;

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

pub use direction::{LEFT_TO_RIGHT_MARK, is_right_to_left, mark_offsets, right_to_left_runs};

/// Makes a user's text safe for a terminal. Line breaks and tabs become spaces. Other control
/// characters, and the marks that reorder a line, become `�`.
pub fn printable(text: &str) -> Cow<'_, str> {
    let unsafe_to_print =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(unsafe_to_print) {
        return Cow::Borrowed(text);
    }
    let replace = |c: char| {
        if !unsafe_to_print(c) {
            c
        } else if c.is_whitespace() {
            ' '
        } else {
            char::REPLACEMENT_CHARACTER
        }
    };
    Cow::Owned(text.chars().map(replace).collect())
}

/// Makes `text` printable, and keeps its right-to-left words from reordering the text beside them.
/// This adds invisible marks, so it is for text that people read, and not for data.
pub fn displayed(text: &str) -> Cow<'_, str> {
    direction::isolated(printable(text))
}

/// Returns the number of columns that `text` takes on a terminal.
pub fn width(text: &str) -> usize {
    UnicodeWidthStr::width(text)
}

/// Prepares `text` for display, and cuts it with an ellipsis if it is wider than `columns`.
pub fn clipped(text: &str, columns: usize) -> String {
    // The cut may remove a direction mark, so the marks are checked again.
    direction::isolated(truncated(&displayed(text), columns).into()).into_owned()
}

/// Makes `text` printable, and cuts it with an ellipsis if it is wider than `columns`.
pub fn truncated(text: &str, columns: usize) -> String {
    let text = printable(text);
    if width(&text) <= columns {
        return text.into_owned();
    }
    let ends = text.char_indices().map(|(at, _)| at);
    let end = ends.take_while(|&end| width(&text[..end]) < columns).last();
    end.map_or_else(String::new, |end| format!("{}…", &text[..end]))
}

/// The edge of a column that text is placed against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alignment {
    Left,
    Right,
}

impl Alignment {
    /// Returns the alignment of a table column: numbers go to the right, and text to the left.
    pub fn for_column(is_numeric: bool) -> Self {
        if is_numeric { Self::Right } else { Self::Left }
    }
}

/// Clips or pads `text` so that it takes exactly `columns` columns.
pub fn aligned(text: &str, columns: usize, alignment: Alignment) -> String {
    let text = clipped(text, columns);
    let padding = " ".repeat(columns.saturating_sub(width(&text)));
    match alignment {
        Alignment::Left => text + &padding,
        Alignment::Right => padding + &text,
    }
}

/// Breaks `text` into lines of at most `columns` columns. Lines break at spaces, and a word that is
/// longer than a line continues on the next line.
pub fn wrapped(text: &str, columns: usize) -> Vec<String> {
    let text = displayed(text);
    let words: Vec<&str> = text.split_whitespace().collect();
    if words.is_empty() {
        return Vec::new();
    }
    // Dates and command-line flags contain hyphens, so a hyphen is not a place to break.
    let options = textwrap::Options::new(columns.max(1))
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit);
    let text = words.join(" ");
    let lines = textwrap::wrap(&text, options);
    // A single character can still be wider than a very narrow line.
    lines.iter().map(|line| clipped(line, columns)).collect()
}

/// Returns `text` with its first letter in upper case.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

/// Writes a number with thousands separators: `4217` becomes `4,217`.
pub fn grouped(number: impl Into<i128>) -> String {
    let number: i128 = number.into();
    let digits = number.unsigned_abs().to_string();
    let mut text = String::from(if number < 0 { "-" } else { "" });
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Writes a count with its noun, such as `1 activity` or `4,217 activities`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    let noun = if count == 1 { one } else { many };
    format!("{} {noun}", grouped(count as u64))
}

/// Lists the first few names and counts the rest, as in `A, B, C and 12 more`.
pub fn listed<S: AsRef<str>>(names: &[S], at_most: usize) -> String {
    let shown: Vec<&str> = names.iter().take(at_most).map(AsRef::as_ref).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {} more", shown.join(", "), grouped(more as u64)),
    }
}

/// Writes a number with at most `decimals` decimal places and no trailing zeros.
pub fn trimmed(number: f64, decimals: usize) -> String {
    let padded = format!("{number:.decimals$}");
    let mut text = padded.as_str();
    if text.contains('.') {
        text = text.trim_end_matches('0').trim_end_matches('.');
    }
    if text == "-0" {
        text = "0";
    }
    text.to_owned()
}

/// Replaces every kind of space with the ordinary one, so that a pasted name still matches.
pub fn plain_spaces(text: &str) -> String {
    text.replace(char::is_whitespace, " ")
}

/// Writes each byte as two hexadecimal digits, in lower case.
pub fn in_hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_escape_sequence_survives() {
        assert_eq!(printable("a\u{1b}[1m\tb\u{9b}\u{202e}"), "a�[1m b��");
    }

    #[test]
    fn wide_characters_line_up() {
        assert_eq!(aligned("基礎工事", 6, Alignment::Left), "基礎… ");
        assert_eq!(aligned("基礎", 6, Alignment::Right), "  基礎");
        assert_eq!(clipped("abc", 0), "");
        assert_eq!(wrapped("one two three", 7), ["one two", "three"]);
    }

    #[test]
    fn wrapping_breaks_a_long_word_and_loses_none_of_it() {
        assert_eq!(
            wrapped("run plans/bridge.xer --seed", 8),
            ["run", "plans/br", "idge.xer", "--seed"]
        );
        assert_eq!(wrapped("by 2026-01-05", 10), ["by", "2026-01-05"]);
        assert_eq!(wrapped("基礎工事", 5), ["基礎", "工事"]);
        assert!(wrapped(" \n", 5).is_empty());
    }

    #[test]
    fn numbers_read_well() {
        assert_eq!(grouped(-1_234_567), "-1,234,567");
        assert_eq!(counted(1, "link", "links"), "1 link");
        assert_eq!(listed(&["A", "B", "C"], 2), "A, B and 1 more");
        assert_eq!(trimmed(120.0, 2), "120");
        assert_eq!(trimmed(-0.001, 2), "0");
    }
}
