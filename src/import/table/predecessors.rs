//! A cell of predecessors: `A; B SS+2d; C FF-4h`, or MS Project's `3FS+2d,5`.

use std::collections::HashMap;

use crate::Problem;
use crate::import::limits::LARGEST_LAG_PERCENT;
use crate::import::quantities::{Amount, amount};
use crate::import::unreadable;
use crate::schedule::{ActivityIndex, Lag, Link, LinkKind, Schedule, WorkMinutes};

/// The most characters that a link's type and lag can take.
const LONGEST_SUFFIX: usize = 40;

type Ids<'a> = HashMap<&'a str, ActivityIndex>;
type Parsed = (ActivityIndex, LinkKind, Option<Amount>);

pub fn links(
    text: &str,
    successor: ActivityIndex,
    ids: &Ids,
    schedule: &Schedule,
    mark: Option<char>,
) -> Result<Vec<Link>, Problem> {
    let mut links = Vec::new();
    for item in text.split([';', '\n']) {
        for (predecessor, kind, lag) in list(item, ids, mark)? {
            let lag = match lag {
                None => Lag::Working(WorkMinutes::ZERO),
                Some(Amount::Percent(percent)) => Lag::Share {
                    of_duration: percent / 100.0,
                    elapsed: false,
                },
                Some(Amount::Time(length)) => {
                    let minutes = length.on(&schedule[schedule[predecessor].calendar])?;
                    if length.elapsed {
                        Lag::Elapsed(minutes)
                    } else {
                        Lag::Working(minutes)
                    }
                }
            };
            links.push(Link::between(predecessor, successor, kind, lag));
        }
    }
    Ok(links)
}

/// A comma separates links, unless it is part of an id or the decimal mark of a lag.
fn list(text: &str, ids: &Ids, mark: Option<char>) -> Result<Vec<Parsed>, Problem> {
    let mut found = Vec::new();
    let mut pieces = text
        .split(',')
        .filter(|piece| !piece.trim().is_empty())
        .peekable();
    while let Some(piece) = pieces.next() {
        let alone = link(piece, ids, mark);
        let next = pieces
            .peek()
            .filter(|next| alone.is_none() || link(next, ids, mark).is_none());
        let joined = next.and_then(|next| link(&format!("{piece},{next}"), ids, mark));
        if joined.is_some() {
            pieces.next();
        } else if alone.is_none()
            && matches!(piece.trim(), "-" | "NA" | "N/A" | "n/a" | "none" | "None")
        {
            continue;
        }
        found.push(joined.or(alone).ok_or_else(|| {
            unreadable(piece.trim(), "an activity of this table")
                .remedy("Give ids with any link type and lag, like A; B SS+2d")
        })?);
    }
    Ok(found)
}

/// The longest id that leaves a type and a lag, or nothing, after it.
fn link(text: &str, ids: &Ids, mark: Option<char>) -> Option<Parsed> {
    let text = text.trim();
    let cuts = text
        .char_indices()
        .rev()
        .map(|(place, _)| place)
        .take(LONGEST_SUFFIX);
    [text.len()].into_iter().chain(cuts).find_map(|cut| {
        let predecessor = *ids.get(&text[..cut])?;
        let (kind, lag) = suffix(&text[cut..], mark)?;
        Some((predecessor, kind, lag))
    })
}

fn suffix(text: &str, mark: Option<char>) -> Option<(LinkKind, Option<Amount>)> {
    let rest = text.trim_matches(|c: char| c.is_whitespace() || ":()[]".contains(c));
    let kind = match rest.get(..2).map(str::to_ascii_uppercase).as_deref() {
        Some("FS") => Some(LinkKind::FinishToStart),
        Some("SS") => Some(LinkKind::StartToStart),
        Some("FF") => Some(LinkKind::FinishToFinish),
        Some("SF") => Some(LinkKind::StartToFinish),
        _ => None,
    };
    let lag = rest[if kind.is_some() { 2 } else { 0 }..].trim();
    if lag.is_empty() {
        return Some((kind.unwrap_or(LinkKind::FinishToStart), None));
    }
    // `A-1` is more likely a mistyped id than a day's lead from `A`.
    let looks_like_id = text.starts_with('-') && text.ends_with(|c: char| c.is_ascii_digit());
    if kind.is_none() && (looks_like_id || !lag.starts_with(['+', '-', '−'])) {
        return None;
    }
    let is_sane = |lag: &Amount| !matches!(lag, Amount::Percent(percent) if percent.abs() > LARGEST_LAG_PERCENT);
    let lag = amount(lag, mark).ok().filter(is_sane)?;
    Some((kind.unwrap_or(LinkKind::FinishToStart), Some(lag)))
}
