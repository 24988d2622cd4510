//! A choice, made in each iteration, between an activity's finish-to-start successors.

use std::fmt;

use crate::Problem;
use crate::schedule::{ActivityIndex, Instant, LinkKind, Outline, Row, Schedule};
use crate::text::listed;

/// Two or more different successors, and how one of them is chosen.
#[derive(Clone, Debug, PartialEq)]
pub struct Branches {
    successors: Vec<String>,
    choice: Choice,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Choice {
    /// Each successor has a relative weight, which is above zero.
    ByChance(Vec<f64>),
    /// Each successor but the last has the latest finish that chooses it. The dates are in order.
    ByDate(Vec<Instant>),
}

impl Branches {
    pub fn by_chance(branches: Vec<(String, f64)>) -> Result<Self, Problem> {
        if let Some((id, _)) = branches
            .iter()
            .find(|(_, weight)| !(1e-9..=1e12).contains(weight))
        {
            let cause = format!("the branch to {id} needs a probability above zero");
            return Err(Problem::new(cause).remedy("Write branches like B:25; C:75"));
        }
        let (successors, weights) = branches.into_iter().unzip();
        Self::new(successors, Choice::ByChance(weights))
    }

    /// The branch with no date is taken when no other is. If all have dates, the latest is that branch.
    pub fn by_date(mut branches: Vec<(String, Option<Instant>)>) -> Result<Self, Problem> {
        branches.sort_by_key(|(_, date)| date.unwrap_or(Instant::END));
        if branches.windows(2).any(|pair| pair[0].1 == pair[1].1) {
            return Err(
                Problem::new("every branch except one needs a different date")
                    .remedy("Write branches like B:2026-01-14; C"),
            );
        }
        let dated = branches.len().saturating_sub(1);
        let dates = branches[..dated]
            .iter()
            .filter_map(|(_, date)| *date)
            .collect();
        Self::new(
            branches.into_iter().map(|(id, _)| id).collect(),
            Choice::ByDate(dates),
        )
    }

    fn new(successors: Vec<String>, choice: Choice) -> Result<Self, Problem> {
        if successors.len() < 2 {
            return Err(Problem::new(
                "branching needs two or more successors to choose from",
            ));
        }
        for (index, id) in successors.iter().enumerate() {
            if successors[..index].contains(id) {
                return Err(Problem::new(format!("the branch to {id} is listed twice")));
            }
        }
        Ok(Self { successors, choice })
    }

    pub fn successors(&self) -> &[String] {
        &self.successors
    }

    /// Renames the successors. Different ids must stay different.
    pub(super) fn rename(&mut self, new_id: impl Fn(&str) -> String) {
        for id in &mut self.successors {
            *id = new_id(id);
        }
    }

    pub fn choice(&self) -> &Choice {
        &self.choice
    }

    /// Returns the row that each branch leads to, which must follow `activity` finish-to-start.
    pub fn rows(
        &self,
        schedule: &Schedule,
        outline: &Outline,
        activity: ActivityIndex,
    ) -> Result<Vec<Row>, Problem> {
        let eligible = branchable_successors(schedule, activity);
        let row_of = |id: &String| {
            let rows = [outline.find(id), outline.find_element(id).map(Row::Wbs)];
            let found = rows
                .into_iter()
                .flatten()
                .find(|row| eligible.contains(row));
            found.ok_or_else(|| {
                let ids: Vec<&str> = eligible.iter().map(|&row| schedule.id(row)).collect();
                let remedy = match ids.len() {
                    0 | 1 => "Branch on an activity that has two or more of them".to_owned(),
                    _ => format!("Choose from {}", listed(&ids, 8)),
                };
                Problem::new(format!("{id} is not one of its finish-to-start successors"))
                    .about(schedule.describe(Row::Activity(activity)))
                    .remedy(remedy)
            })
        };
        self.successors.iter().map(row_of).collect()
    }
}

/// Returns the finish-to-start successors of `activity` in its own project.
pub fn branchable_successors(schedule: &Schedule, activity: ActivityIndex) -> Vec<Row> {
    let mut rows: Vec<Row> = (schedule.links.iter())
        .filter(|link| link.predecessor == Row::Activity(activity))
        .filter(|link| link.kind == LinkKind::FinishToStart)
        .map(|link| link.successor)
        .filter(|&row| schedule.project_of(row) == schedule[activity].project)
        .collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}

/// Tables use this form: `B:1; C:3`, or `B:2026-01-14; C`.
impl fmt::Display for Branches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let branch = |(index, id): (usize, &String)| match &self.choice {
            Choice::ByChance(weights) => format!("{id}:{}", weights[index]),
            Choice::ByDate(dates) => match dates.get(index) {
                Some(end) if end.minute_of_day() == 0 => {
                    format!("{id}:{}", Instant(end.0 - 1).day().date())
                }
                Some(moment) => format!("{id}:{moment}"),
                None => id.clone(),
            },
        };
        let branches: Vec<String> = self.successors.iter().enumerate().map(branch).collect();
        f.write_str(&branches.join("; "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::at;

    #[test]
    fn dated_branches_are_sorted_and_the_latest_is_the_fallback() {
        let branch = |id: &str, date: &str| (id.to_owned(), Some(at(date)));
        let branches = vec![
            branch("C", "2026-03-01 00:00"),
            branch("B", "2026-01-15 00:00"),
        ];
        assert_eq!(
            Branches::by_date(branches).unwrap().to_string(),
            "B:2026-01-14; C"
        );
        assert!(Branches::by_date(vec![("B".into(), None), ("C".into(), None)]).is_err());
        assert!(Branches::by_chance(vec![("B".into(), 1.0), ("C".into(), 0.0)]).is_err());
    }
}
