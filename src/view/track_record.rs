//! Says what the forecast from the track record rests on. No sentence has its full stop.

use crate::analysis::{Study, TrackRecord};
use crate::text::{counted, grouped};

/// These words name the track record's figures.
pub struct TrackRecordLabels {
    /// This word names a row or begins the title of a column.
    pub word: &'static str,
    /// A table gives this name to the line below the model's line.
    pub line: &'static str,
    /// These words follow "by" in a sentence.
    pub source: &'static str,
}

impl TrackRecordLabels {
    /// Returns the labels, which do not speak of the project's record if the figures are only the prior.
    pub fn of(study: &Study) -> Self {
        if study.track_record().is_none_or(TrackRecord::has_evidence) {
            return Self {
                word: "Record",
                line: "by track record",
                source: "the project's own track record",
            };
        }
        Self {
            word: "Prior",
            line: "general assumption",
            source: "an assumption about projects in general",
        }
    }
}

/// Says how many updates and finishes the track record has seen, and the pace that they show.
fn track_record_basis(record: &TrackRecord) -> String {
    let [critical, floating] = [&record.critical, &record.floating];
    let pace = format!(
        "critical work takes about {:.2} days for each planned day, and work with float {:.2}",
        critical.pace(),
        floating.pace()
    );
    let updates = counted(record.earlier_updates, "earlier update", "earlier updates");
    let overdue = critical.evidence.overdue + floating.evidence.overdue;
    let due = critical.evidence.finished + floating.evidence.finished + overdue;
    if due == 0 {
        let cause = match record.earlier_updates {
            0 => "There is no earlier update".to_owned(),
            _ => format!("No finish from {updates} has fallen due"),
        };
        return format!(
            "{cause}, so the project has no track record yet. The figures are only the prior, an assumption about projects in general: {pace}"
        );
    }
    format!(
        "The track record rests on {updates} and {} ({} overdue): {pace}",
        counted(due, "planned finish", "planned finishes"),
        grouped(overdue as u64)
    )
}

/// Returns the reasons to doubt the track record.
pub fn track_record_cautions(record: &TrackRecord) -> Vec<String> {
    let mut cautions = Vec::new();
    if !record.has_evidence() {
        return cautions;
    }
    let mut thin = Vec::new();
    for (name, kind) in [
        ("critical work", &record.critical),
        ("work with float", &record.floating),
    ] {
        if kind.leans_on_prior() {
            thin.push(name);
        }
    }
    if !thin.is_empty() {
        cautions.push(format!(
            "For {}, few finishes have fallen due, so the track record leans mostly on its prior, \
             an assumption about projects in general",
            thin.join(" and ")
        ));
    }
    if let Some(days_ahead) = record.days_ahead_if_beyond_evidence() {
        cautions.push(format!(
            "The planned finish is {days_ahead:.0} calendar days ahead, but the track record has seen \
             critical work only {:.0} days ahead. It assumes that the same pace continues",
            record.critical.evidence.longest_days_ahead
        ));
    }
    cautions
}

/// Returns the basis and then the cautions. A study with no track record has none.
pub fn track_record_notes(study: &Study) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(record) = study.track_record() {
        notes.push(track_record_basis(record));
        notes.extend(track_record_cautions(record));
    }
    notes
}
