//! Gathers warnings so that each cause is reported once, with the things it concerns.

use std::collections::HashMap;

use crate::Problem;

const NAMES_SHOWN: usize = 5;

#[derive(Clone, Debug, Default)]
pub struct Warnings {
    single: Vec<Problem>,
    groups: Vec<Group>,
    group_by_cause: HashMap<String, usize>,
}

#[derive(Clone, Debug)]
struct Group {
    cause: String,
    names: Vec<String>,
}

impl Warnings {
    pub fn push(&mut self, warning: Problem) {
        self.single.push(warning);
    }

    /// Adds `name` to the list that follows `cause`. The cause should therefore be in the plural.
    pub fn add(&mut self, cause: &str, name: impl Into<String>) {
        let index = self.group_by_cause.get(cause).copied().unwrap_or_else(|| {
            self.group_by_cause
                .insert(cause.to_owned(), self.groups.len());
            self.groups.push(Group {
                cause: cause.to_owned(),
                names: Vec::new(),
            });
            self.groups.len() - 1
        });
        let (names, name) = (&mut self.groups[index].names, name.into());
        if names.last() != Some(&name) {
            names.push(name);
        }
    }

    /// Turns an error into a warning, for a value that the analysis does not need.
    pub fn warn_on_error<T>(&mut self, value: Result<Option<T>, Problem>, name: &str) -> Option<T> {
        let cause = "stored results or baseline values that cannot be read are ignored";
        value.unwrap_or_else(|_| {
            self.add(cause, name);
            None
        })
    }

    pub fn finish(self) -> Vec<Problem> {
        let grouped = self
            .groups
            .into_iter()
            .map(|Group { cause, names }| Problem::listing(&cause, &names, NAMES_SHOWN));
        self.single.into_iter().chain(grouped).collect()
    }
}
