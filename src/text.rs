//! Plain-text helpers that every layer may use.

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

/// Users' text made safe for a terminal: line breaks and tabs become spaces, and other control
/// characters, with the marks that reorder a line, become `�`.
pub fn printable(text: &str) -> Cow<'_, str> {
    let unsafe_to_print =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(unsafe_to_print) {
        return Cow::Borrowed(text);
    }
    let replace = |c: char| match c {
        _ if !unsafe_to_print(c) => c,
        _ if c.is_whitespace() => ' ',
        _ => char::REPLACEMENT_CHARACTER,
    };
    Cow::Owned(text.chars().map(replace).collect())
}

/// The columns that `text` takes on a terminal.
pub fn width(text: &str) -> usize {
    UnicodeWidthStr::width(text)
}

/// `text` made printable, and cut with an ellipsis if it is wider than `columns`.
pub fn clipped(text: &str, columns: usize) -> String {
    let text = printable(text);
    if width(&text) <= columns {
        return text.into_owned();
    }
    let ends = text.char_indices().map(|(at, _)| at);
    let end = ends.take_while(|&end| width(&text[..end]) < columns).last();
    end.map_or_else(String::new, |end| format!("{}…", &text[..end]))
}

/// `text` in exactly `columns` columns, against the left edge or the right.
pub fn fitted(text: &str, columns: usize, right: bool) -> String {
    let text = clipped(text, columns);
    let padding = " ".repeat(columns.saturating_sub(width(&text)));
    if right {
        padding + &text
    } else {
        text + &padding
    }
}

/// `text` broken between words into lines of at most `columns`; a longer word is clipped.
pub fn wrapped(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(text).split_whitespace() {
        match lines.last_mut() {
            Some(line) if width(line) + 1 + width(word) <= columns => *line += &format!(" {word}"),
            _ => lines.push(clipped(word, columns)),
        }
    }
    lines
}

/// `text` with its first letter in upper case.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

/// `4217` as `4,217`.
pub fn grouped(number: impl Into<i128>) -> String {
    let number: i128 = number.into();
    let digits = number.unsigned_abs().to_string();
    let mut text = String::from(if number < 0 { "-" } else { "" });
    for (place, digit) in digits.chars().enumerate() {
        if place > 0 && (digits.len() - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 activity` or `4,217 activities`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    let noun = if count == 1 { one } else { many };
    format!("{} {noun}", grouped(count as u64))
}

/// The first few names, and how many more there are: `A, B, C and 12 more`.
pub fn listed<S: AsRef<str>>(names: &[S], at_most: usize) -> String {
    let shown: Vec<&str> = names.iter().take(at_most).map(AsRef::as_ref).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {} more", shown.join(", "), grouped(more as u64)),
    }
}

/// A number with at most `places` decimals and no trailing zeros.
pub fn trimmed(number: f64, places: usize) -> String {
    let text = format!("{number:.places$}");
    let text = match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.'),
        false => &text,
    };
    if text == "-0" { "0" } else { text }.to_owned()
}

/// With every kind of space made the ordinary one, so that a pasted name still matches.
pub fn plain_spaces(text: &str) -> String {
    text.replace(char::is_whitespace, " ")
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
        assert_eq!(fitted("基礎工事", 6, false), "基礎… ");
        assert_eq!(fitted("基礎", 6, true), "  基礎");
        assert_eq!(clipped("abc", 0), "");
        assert_eq!(wrapped("one two three", 7), ["one two", "three"]);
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
