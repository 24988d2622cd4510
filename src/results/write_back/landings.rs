//! Says how close the project and its key milestones land in a risk-adjusted schedule.

use crate::Problem;
use crate::analysis::{Hazard, Landing, Study, Value};
use crate::text::{counted, trimmed};
use crate::view::Format;

pub(super) fn sentences(
    study: &Study,
    landings: &[Landing],
    percent: f64,
    changed: usize,
) -> Vec<String> {
    let (format, percent) = (Format::default(), trimmed(percent, 3));
    let mut sentences = vec![format!(
        "Changed {} for P{percent}. When the copy is scheduled again:",
        counted(changed, "remaining duration", "remaining durations")
    )];
    for landing in landings {
        let name = if landing.row == study.root() {
            "The project".to_owned()
        } else {
            study.schedule().title(landing.row)
        };
        if landing.finish == Value::Empty {
            sentences.push(format!("{name} has no activity with dates."));
            continue;
        }
        let reason = match landing.held_by {
            Some(Hazard::Manual) => " A manually scheduled task pins this date.",
            Some(_) => " A hard constraint pins this date.",
            None if landing.never_moved => {
                " This date was the same in every iteration: a constraint pins it, or no uncertain work drives it."
            }
            None => "",
        };
        sentences.push(format!(
            "{name} finishes {}; its P{percent} is {} ({}).{reason}",
            format.text(&landing.finish),
            format.text(&landing.percentile),
            format.signed(&landing.difference),
        ));
    }
    if landings.len() > 1 {
        sentences.push(format!(
            "Only the project's finish is calibrated. A milestone seldom has its own P{percent} in the same iterations."
        ));
    }
    if changed > 0 {
        sentences.push("The stored dates are the old ones until you schedule the project again (F9). The work and cost of labour and equipment follow the durations.".to_owned());
    }
    sentences
}

/// Warns if the project is more than a working day from its percentile.
pub(super) fn miss_warning(study: &Study, landings: &[Landing], percent: f64) -> Option<Problem> {
    let project = landings
        .iter()
        .find(|landing| landing.row == study.root())?;
    if project.is_within_a_day() {
        return None;
    }
    let cause = format!(
        "the copy does not finish within a working day of P{}: the difference is {}",
        trimmed(percent, 3),
        Format::default().signed(&project.difference)
    );
    let remedy = "Check for constraints, branches with lags, and risks on milestones that have no task beside them. Durations cannot express these";
    Some(Problem::new(cause).remedy(remedy))
}
