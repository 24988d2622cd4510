//! Makes a series from the exports of one project, and gives each update its risk data.

use rayon::prelude::*;

use super::account::{LeftOut, MatchCounts, SeriesAccount, UsedUpdate};
use super::candidate::{Candidate, Origin, choose_updates};
use crate::Problem;
use crate::analysis::{MatchBasis, Series, Study, Update};
use crate::engine::{Control, Stopped};
use crate::risk::{RiskModel, Templates};
use crate::text::listed;

/// A series that was found has at least one update.
#[derive(Clone, Debug)]
pub struct FoundSeries {
    pub series: Series,
    pub account: SeriesAccount,
}

impl FoundSeries {
    /// Returns `None` if no export can be scheduled. What is not used is added to `left_out`.
    pub(super) fn of(
        mut exports: Vec<&Candidate>,
        templates: &Templates,
        control: &Control,
        left_out: &mut Vec<LeftOut>,
    ) -> Result<Option<Self>, Stopped> {
        // An export that cannot be scheduled gives way to another with its data date.
        let (mut updates, mut used) = loop {
            let mut passed_over = Vec::new();
            let chosen = choose_updates(exports.clone(), &mut passed_over);
            let open = |export: &&Candidate| {
                if control.is_cancelled() {
                    return Err(Stopped::Cancelled);
                }
                Ok(open_update(export, templates))
            };
            let results: Vec<_> = chosen.par_iter().map(open).collect::<Result<_, _>>()?;
            let (mut updates, mut used) = (Vec::new(), Vec::new());
            for (export, result) in chosen.iter().zip(results) {
                match result {
                    Ok((update, entry)) => {
                        updates.push(update);
                        used.push(entry);
                    }
                    Err(problem) => {
                        left_out.push(LeftOut::unreadable(&export.name, problem));
                        exports.retain(|other| !std::ptr::eq(*other, *export));
                    }
                }
            }
            if updates.len() == chosen.len() {
                left_out.extend(passed_over);
                break (updates, used);
            }
        };
        if updates.is_empty() {
            return Ok(None);
        }
        for index in 1..updates.len() {
            let (earlier, later) = updates.split_at_mut(index);
            let giver = giver_name(&used[index - 1]);
            let study = &mut later[0].study;
            if inherit_risk_data(study, &earlier[index - 1].study, templates) {
                used[index].risk_data_from = Some(giver);
                let note = unused_entries_note(study, &earlier[index - 1].study);
                used[index].notes.extend(note);
            }
        }
        let series = Series::new(updates);
        for (index, entry) in used.iter_mut().enumerate().skip(1) {
            entry.matches = Some(count_matches(&series, index));
        }
        let account = SeriesAccount {
            used,
            ..SeriesAccount::default()
        };
        Ok(Some(Self { series, account }))
    }

    /// Returns the series with `study` as its last update. The study must be of that update's export.
    pub fn with_last_study(&self, study: &Study, templates: &Templates) -> Self {
        let (mut study, mut account) = (study.clone(), self.account.clone());
        if let ([.., before, _], [.., used_before, used]) =
            (self.series.updates(), &mut account.used[..])
        {
            used.risk_data_from = None;
            if inherit_risk_data(&mut study, &before.study, templates) {
                used.risk_data_from = Some(giver_name(used_before));
            }
        }
        Self {
            series: self.series.with_last_study(study),
            account,
        }
    }
}

fn open_update(export: &Candidate, templates: &Templates) -> Result<(Update, UsedUpdate), Problem> {
    let mut notes: Vec<String> = export.data_date_note().into_iter().collect();
    let mut checksum = String::new();
    let study = match &export.origin {
        Origin::Open(study) => Study::clone(study),
        Origin::File(file, project) => {
            checksum.clone_from(&file.checksum);
            match file.study_on(Some(std::num::NonZeroUsize::MIN), *project, templates) {
                Ok(study) => study,
                Err(problem) => {
                    let study = file.schedule_only(*project, templates)?;
                    let cause = problem.without_remedy();
                    notes.push(format!(
                        "its risk data cannot be read and is not used ({cause})"
                    ));
                    study
                }
            }
        }
    };
    let used = UsedUpdate {
        file: export.name.clone(),
        project: export.project_id.clone(),
        data_date: export.data_date,
        checksum,
        activities: export.signature.size,
        matches: None,
        risk_data_from: None,
        notes,
    };
    let update = Update {
        file: export.name.clone(),
        data_date: export.data_date,
        study,
    };
    Ok((update, used))
}

/// Returns the name of the file whose risk data an update uses.
fn giver_name(used: &UsedUpdate) -> String {
    used.risk_data_from.as_ref().unwrap_or(&used.file).clone()
}

/// Gives a study with no risk data that of the update before it. Returns true if it took any.
fn inherit_risk_data(study: &mut Study, before: &Study, templates: &Templates) -> bool {
    let none = RiskModel::default();
    if *study.model() != none || *before.model() == none {
        return false;
    }
    study.set_model(before.model().clone(), templates);
    (study.forecast, study.simulated_at) = (None, None);
    true
}

/// Names the inherited entries that had an item in the update before, and have none now.
fn unused_entries_note(study: &Study, before: &Study) -> Option<String> {
    let already = before
        .model()
        .missing_ids(before.schedule(), before.outline());
    let already: std::collections::HashSet<&str> = already.into_iter().collect();
    let mut missing = study.model().missing_ids(study.schedule(), study.outline());
    missing.retain(|id| !already.contains(id));
    if missing.is_empty() {
        return None;
    }
    Some(format!(
        "the earlier risk data has entries for items that are not in this update, and these are not used: {}",
        listed(&missing, 5)
    ))
}

fn count_matches(series: &Series, index: usize) -> MatchCounts {
    let size = |index: usize| series.updates()[index].study.outline().activities().count();
    let matches = series.matches(index);
    let count = |basis| matches.iter().filter(|pair| pair.basis == basis).count();
    MatchCounts {
        same_id_and_name: count(MatchBasis::IdAndName),
        renumbered: count(MatchBasis::Name),
        renamed: count(MatchBasis::Id),
        added: size(index) - matches.len(),
        removed: size(index - 1) - matches.len(),
    }
}
