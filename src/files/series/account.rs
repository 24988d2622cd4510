//! Says which files a series uses, how their activities were matched, and which files were left out.

use std::fmt;
use std::path::PathBuf;

use serde::{Serialize, Serializer};

use crate::Problem;
use crate::schedule::Instant;
use crate::text::{counted, grouped, listed, printable};

#[derive(Clone, Debug, Default, Serialize)]
pub struct SeriesAccount {
    /// The updates are in the order of the series.
    pub used: Vec<UsedUpdate>,
    pub left_out: Vec<LeftOut>,
    /// The search for one series found a schedule in each of these files, whether or not the series
    /// uses it. No output may replace them. Earlier results, such as a table of dates, are not listed.
    #[serde(skip)]
    pub schedule_paths: Vec<PathBuf>,
}

#[derive(Clone, Debug, Serialize)]
pub struct UsedUpdate {
    pub file: String,
    /// The project has this id in the file.
    pub project: String,
    #[serde(serialize_with = "as_text")]
    pub data_date: Instant,
    /// The checksum covers the bytes of the schedule file. The open project has none.
    #[serde(skip)]
    pub checksum: String,
    pub activities: usize,
    /// The first update has no update before it, and so no matches.
    pub matches: Option<MatchCounts>,
    /// The update has no risk data of its own, and takes this file's.
    pub risk_data_from: Option<String>,
    /// Each note is a clause about something that was assumed, such as the data date.
    pub notes: Vec<String>,
}

/// These counts compare an update's activities with those of the update before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct MatchCounts {
    pub same_id_and_name: usize,
    pub renumbered: usize,
    pub renamed: usize,
    pub added: usize,
    pub removed: usize,
}

#[derive(Clone, Debug, Serialize)]
pub struct LeftOut {
    pub file: String,
    pub reason: LeftOutReason,
    /// The message is a clause that gives the reason in words.
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum LeftOutReason {
    Unreadable,
    OtherProject,
    LaterDataDate,
    SameDataDate,
    NoProgress,
    NoLinks,
    PartOfProject,
}

fn as_text<S: Serializer>(instant: &Instant, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(instant)
}

/// Returns a day as `5 Jan 2026`.
pub(super) fn day_in_words(instant: Instant) -> String {
    instant.day().date().format("%-d %b %Y").to_string()
}

impl LeftOut {
    pub(super) fn new(file: &str, reason: LeftOutReason, message: impl Into<String>) -> Self {
        Self {
            file: file.to_owned(),
            reason,
            message: message.into(),
        }
    }

    pub(super) fn unreadable(file: &str, problem: Problem) -> Self {
        let cause = problem.without_file().without_remedy();
        let message = format!("it cannot be read as a schedule ({cause})");
        Self::new(file, LeftOutReason::Unreadable, message)
    }
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{} was left out, because {}.", self.file, self.message);
        f.write_str(&printable(&text))
    }
}

impl LeftOutReason {
    /// Returns the reason as a clause that holds for any number of files.
    fn in_general(self) -> &'static str {
        match self {
            Self::Unreadable => "they cannot be read as schedules",
            Self::OtherProject => "they belong to other projects",
            Self::LaterDataDate => "their data dates are later than the open project's",
            Self::SameDataDate => "another update has the same data date",
            Self::NoProgress => "they lack the progress of an earlier update",
            Self::NoLinks => "they are tables with no links",
            Self::PartOfProject => "they hold only a small part of the project",
        }
    }
}

impl MatchCounts {
    pub fn matched(self) -> usize {
        self.same_id_and_name + self.renumbered + self.renamed
    }
}

impl SeriesAccount {
    /// Says in one sentence how many updates were used, and how many files were left out.
    pub fn summary(&self) -> String {
        let mut text = format!(
            "The series has {}",
            counted(self.used.len(), "update", "updates")
        );
        match &self.used[..] {
            [] => {}
            [only] => text += &format!(", of {}", day_in_words(only.data_date)),
            [first, .., last] => {
                let (from, to) = (day_in_words(first.data_date), day_in_words(last.data_date));
                text += &format!(", from {from} to {to}");
            }
        }
        if !self.left_out.is_empty() {
            let count = counted(self.left_out.len(), "file was", "files were");
            text += &format!(", and {count} left out");
        }
        text + "."
    }

    /// Returns the summary, the matches, what was assumed, and the reasons for leaving files out.
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = vec![self.summary()];
        sentences.extend(self.matches_in_words());
        for warning in self.assumptions() {
            sentences.push(format!("{}.", warning.sentence()));
        }
        sentences.extend(self.left_out_sentences());
        sentences
    }

    /// Returns the warning for a series that gives the track record no evidence.
    pub fn only_prior_warning(&self) -> Problem {
        let reason = if self.used.len() > 1 {
            "no planned finish of an earlier update has fallen due"
        } else {
            "no earlier update of this project was found"
        };
        let mut cause = format!(
            "{reason}, so the figures in place of its track record are only an assumption about projects in general"
        );
        for sentence in self.left_out_sentences() {
            cause += &format!(". {}", sentence.trim_end_matches('.'));
        }
        Problem::new(cause)
            .remedy("Give --updates the folder that has this project's earlier updates")
    }

    /// Names the files that were left out, with the reasons.
    pub fn left_out_sentences(&self) -> Vec<String> {
        let (mut sentences, mut reasons) = (Vec::new(), Vec::new());
        for file in &self.left_out {
            if !reasons.contains(&file.reason) {
                reasons.push(file.reason);
            }
        }
        for reason in reasons {
            let files: Vec<&LeftOut> = self.left_out_for(reason).collect();
            if files.len() <= 3 {
                sentences.extend(files.iter().map(ToString::to_string));
                continue;
            }
            let names: Vec<&str> = files.iter().map(|file| file.file.as_str()).collect();
            sentences.push(format!(
                "{} files were left out, because {}: {}.",
                files.len(),
                reason.in_general(),
                printable(&listed(&names, 3))
            ));
        }
        sentences
    }

    /// Returns what was assumed, and each file that may be an update but could not be used.
    pub fn warnings(&self) -> Vec<Problem> {
        let mut warnings = self.assumptions();
        for file in &self.left_out {
            let expected = [LeftOutReason::LaterDataDate, LeftOutReason::OtherProject];
            if !expected.contains(&file.reason) {
                let cause = format!("the file was left out, because {}", file.message);
                warnings.push(Problem::new(cause).in_file(&file.file));
            }
        }
        warnings
    }

    fn left_out_for(&self, reason: LeftOutReason) -> impl Iterator<Item = &LeftOut> {
        (self.left_out.iter()).filter(move |file| file.reason == reason)
    }

    fn matches_in_words(&self) -> Option<String> {
        let counts: Vec<MatchCounts> = self.used.iter().filter_map(|used| used.matches).collect();
        if counts.is_empty() {
            return None;
        }
        let total = |count: fn(&MatchCounts) -> usize| counts.iter().map(count).sum::<usize>();
        let earlier = total(|counts| counts.matched() + counts.removed);
        let matched = total(|counts| counts.matched());
        Some(format!(
            "From one update to the next, {}% of the activities were found again. In all, {} had a \
             new id, {} had a new name, {} were added and {} were removed.",
            100 * matched / earlier.max(1),
            grouped(total(|counts| counts.renumbered) as u64),
            grouped(total(|counts| counts.renamed) as u64),
            grouped(total(|counts| counts.added) as u64),
            grouped(total(|counts| counts.removed) as u64),
        ))
    }

    fn assumptions(&self) -> Vec<Problem> {
        let mut warnings = Vec::new();
        for used in &self.used {
            for note in &used.notes {
                warnings.push(Problem::new(note).in_file(&used.file));
            }
            if let Some(counts) = used.matches
                && counts.removed > counts.matched()
            {
                let cause = format!(
                    "only {} of the {} activities of the update before it were found again",
                    counts.matched(),
                    counts.matched() + counts.removed
                );
                warnings.push(Problem::new(cause).in_file(&used.file));
            }
        }
        for run in (self.used).chunk_by(|one, other| one.risk_data_from == other.risk_data_from) {
            let names: Vec<&str> = run.iter().map(|used| used.file.as_str()).collect();
            if let Some(giver) = run.first().and_then(|used| used.risk_data_from.as_ref()) {
                warnings.push(Problem::new(format!(
                    "the risk data of {giver} is also used for {} with none: {}",
                    counted(names.len(), "later update", "later updates"),
                    listed(&names, 3)
                )));
            }
        }
        warnings
    }
}
