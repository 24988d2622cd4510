//! A cell of links: our `A; B SS+2d`, MS Project's `3FS+2d,5`, P6's `A1000: SS 2, A1010: FS`, or
//! GanttProject's `1-FS=P-1D`.

use std::collections::HashMap;

use crate::Problem;
use crate::import::quantities::{Amount, amount, whole_id};
use crate::import::unreadable;
use crate::import::words::{self, LinkCode};
use crate::limits::LARGEST_LAG_PERCENT;
use crate::schedule::LinkKind;

/// The most characters that a link's type and lag can take.
const MAX_SUFFIX_LENGTH: usize = 40;

/// The index of each row, by the text that names it in a list.
pub type Names = HashMap<String, usize>;

/// One link as it is written, before its lag is put on a calendar.
#[derive(Clone, Copy)]
pub struct WrittenLink {
    /// This is the index of the row that the link names.
    pub other: usize,
    pub code: LinkCode,
    pub lag: Option<Amount>,
}

/// This reader knows how one column writes its links.
pub struct LinkReader<'a> {
    pub names: &'a Names,
    pub decimal_mark: Option<char>,
    /// A lag with no unit has this one. It is in days if there is none.
    pub unit: Option<&'a str>,
}

impl LinkReader<'_> {
    pub fn read(&self, text: &str) -> Result<Vec<WrittenLink>, Problem> {
        let mut links = Vec::new();
        for item in text.split([';', '\n']) {
            self.read_list(item, &mut links)?;
        }
        Ok(links)
    }

    /// Reads a list. A comma separates links, unless it is part of an id or the decimal mark of a lag.
    fn read_list(&self, text: &str, links: &mut Vec<WrittenLink>) -> Result<(), Problem> {
        let mut pieces = text
            .split(',')
            .filter(|piece| !piece.trim().is_empty())
            .peekable();
        while let Some(piece) = pieces.next() {
            let alone = self.read_link(piece);
            if let Some(next) = pieces.peek()
                && (alone.is_none() || self.read_link(next).is_none())
                && let Some(joined) = self.read_link(&format!("{piece},{next}"))
            {
                pieces.next();
                links.push(joined);
            } else if let Some(link) = alone {
                links.push(link);
            } else if piece.ends_with('…') || piece.ends_with("...") {
                return Err(
                    Problem::new("the list of links was cut short when it was exported")
                        .remedy("Complete the list, or give the schedule as an XML or XER file"),
                );
            } else if !matches!(piece.trim(), "-" | "NA" | "N/A" | "n/a" | "none" | "None") {
                return Err(unreadable(piece.trim(), "an activity of this table")
                    .remedy("Give ids with any link type and lag, like A; B SS+2d"));
            }
        }
        Ok(())
    }

    /// Reads one link, taking the longest id that leaves only a type and a lag after it.
    fn read_link(&self, text: &str) -> Option<WrittenLink> {
        let text = text.trim();
        let shorter_ends = text.char_indices().rev().map(|(index, _)| index);
        for end in std::iter::once(text.len()).chain(shorter_ends.take(MAX_SUFFIX_LENGTH)) {
            if let Some(other) = self.row_named(&text[..end])
                && let Some((code, lag)) = self.read_type_and_lag(&text[end..])
            {
                return Some(WrittenLink { other, code, lag });
            }
        }
        None
    }

    /// Returns the row with this name, or else the row whose id is the same whole number.
    fn row_named(&self, name: &str) -> Option<usize> {
        if let Some(&row) = self.names.get(name) {
            return Some(row);
        }
        let whole = whole_id(name)?;
        let mut spellings = [format!("{whole}.0"), whole.to_string()].into_iter();
        spellings.find_map(|name| self.names.get(&name).copied())
    }

    fn read_type_and_lag(&self, text: &str) -> Option<(LinkCode, Option<Amount>)> {
        let rest = text.trim_matches(|c: char| c.is_whitespace() || ":()[]".contains(c));
        let typed = rest.strip_prefix('-').unwrap_or(rest);
        let code = typed.get(..2).and_then(words::link_code);
        let lag = if code.is_some() { &typed[2..] } else { rest }.trim();
        let usual = LinkCode::Plain(LinkKind::FinishToStart);
        if lag.is_empty() {
            return Some((code.unwrap_or(usual), None));
        }
        // `A-1` is more likely a mistyped id than a day's lead from `A`.
        let looks_like_id = text.starts_with('-') && text.ends_with(|c: char| c.is_ascii_digit());
        if code.is_none() && (looks_like_id || !lag.starts_with(['+', '-', '−'])) {
            return None;
        }
        // GanttProject writes `=P2D`, or `>P2D` for a link that lets the successor start later.
        let lag = (lag.strip_prefix("=P").or(lag.strip_prefix(">P"))).unwrap_or(lag);
        let lag = match (amount(lag, self.decimal_mark).ok()?, self.unit) {
            (Amount::Percent(percent), _) if percent.abs() > LARGEST_LAG_PERCENT => return None,
            (Amount::Time(length), Some(unit)) if length.is_bare() => {
                amount(&format!("{lag} {unit}"), self.decimal_mark).ok()?
            }
            (lag, _) => lag,
        };
        Some((code.unwrap_or(usual), Some(lag)))
    }
}
