//! Dates the cost that no draw can change or move: actual cost, and any cost left on finished work.
//!
//! A schedule gives only the total of an actual cost, so that total is spread over the actual dates.

use super::payments::paid_node;
use crate::engine::Network;
use crate::engine::tick::instant_of;
use crate::schedule::{Instant, Row, Span, WorkingTime};

struct FixedCost<'a> {
    amount: f64,
    dates: Span,
    time: &'a WorkingTime,
}

impl FixedCost<'_> {
    /// Returns the part that is paid by `end`. With no working time, all is paid at the finish.
    fn paid_by(&self, end: Instant) -> f64 {
        if end >= self.dates.finish {
            return self.amount;
        }
        let length = self.time.between(self.dates.start, self.dates.finish).0;
        if length <= 0 || end <= self.dates.start {
            return 0.0;
        }
        self.amount * f64::from(self.time.between(self.dates.start, end).0) / f64::from(length)
    }
}

pub struct FixedCosts<'a> {
    actual: Vec<FixedCost<'a>>,
    /// These are the remaining costs of rows that have no work left.
    unpaid: Vec<FixedCost<'a>>,
}

impl<'a> FixedCosts<'a> {
    pub fn new(network: &'a Network) -> Self {
        let schedule = &*network.schedule;
        let (mut actual, mut unpaid) = (Vec::new(), Vec::new());
        for row in network.outline.rows() {
            let (assignments, expenses) = schedule.own_charges(row);
            let assigned = assignments.iter().map(|charge| charge.actual_cost);
            let amount: f64 = assigned
                .chain(expenses.iter().map(|charge| charge.actual_cost))
                .sum();
            let time = &**network.own_time(row);
            if amount != 0.0 {
                let dates = actual_dates(network, row);
                actual.push(FixedCost {
                    amount,
                    dates,
                    time,
                });
            }
            let remaining = schedule.own_cost(row) - amount;
            if remaining != 0.0 && paid_node(network, row).is_none() {
                // The cost is still to be paid, so it falls in the first minute that has not passed.
                let data_date = schedule[schedule.project_of(row)].data_date_or_start();
                let start = data_date.max(actual_dates(network, row).finish);
                let finish = Instant(start.0 + 1);
                unpaid.push(FixedCost {
                    amount: remaining,
                    dates: Span { start, finish },
                    time,
                });
            }
        }
        Self { actual, unpaid }
    }

    /// Returns the dates of each of these costs.
    pub fn dates(&self) -> impl Iterator<Item = Span> {
        let all = self.actual.iter().chain(&self.unpaid);
        all.map(|cost| cost.dates)
    }

    /// Returns when the last actual cost was paid, or `None` if there is no actual cost.
    pub fn end_of_actuals(&self) -> Option<Instant> {
        self.actual.iter().map(|cost| cost.dates.finish).max()
    }

    pub fn actual_by(&self, end: Instant) -> f64 {
        self.actual.iter().map(|cost| cost.paid_by(end)).sum()
    }

    pub(super) fn total_by(&self, end: Instant) -> f64 {
        let unpaid: f64 = self.unpaid.iter().map(|cost| cost.paid_by(end)).sum();
        self.actual_by(end) + unpaid
    }
}

/// Returns the time in which a row's work has been done so far. A row that has not started gets the
/// data date.
fn actual_dates(network: &Network, row: Row) -> Span {
    let project = &network.schedule[network.schedule.project_of(row)];
    let rows: Vec<Row> = match row {
        Row::Wbs(element) => network.outline.below(element).collect(),
        Row::Activity(_) => vec![row],
    };
    let dates_of = |row: Row| {
        let activity = &network.schedule[row.activity()?];
        let start = activity.actual_start.or(activity.actual_finish)?;
        let resumes = (network.planned[row].work_ticks)
            .map(|ticks| instant_of(network.time_of(row), ticks.start));
        let finish = activity.actual_finish.or(project.data_date).or(resumes);
        Some(Span {
            start,
            finish: finish.unwrap_or(start).max(start),
        })
    };
    let joined = rows.into_iter().filter_map(dates_of).reduce(|a, b| Span {
        start: a.start.min(b.start),
        finish: a.finish.max(b.finish),
    });
    joined.unwrap_or(Span {
        start: project.data_date_or_start(),
        finish: project.data_date_or_start(),
    })
}
