//! Filters that come from an analysis. They last while their grid is open, and are never stored.

use std::collections::HashMap;
use std::sync::Arc;

use super::catalogue::{DRIVES, DRIVES_IN_PLAN};
use super::{Content, Field, Layout};
use crate::analysis::{DrivingFigures, Study, Value};
use crate::schedule::{ActivityIndex, Row};
use crate::text::counted;

#[derive(Clone, Debug)]
pub enum RowFilter {
    /// The grid shows the activities of one risk path, each of which has its position in the path.
    Path {
        number: usize,
        positions: HashMap<Row, usize>,
    },
    Drivers(DriverFilter),
}

/// This filter keeps one row, and the activities that drive it.
#[derive(Clone, Debug)]
pub struct DriverFilter {
    pub target: Row,
    /// There are no figures until the first have been calculated.
    pub figures: Option<Arc<DrivingFigures<ActivityIndex>>>,
    pub freshness: Freshness,
}

/// Figures that are not fresh still choose the rows, but they are not shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freshness {
    Fresh,
    Calculating,
    /// The model has changed, and has not been run since.
    OutOfDate,
}

impl RowFilter {
    pub fn keeps(&self, row: Row) -> bool {
        match self {
            Self::Path { positions, .. } => positions.contains_key(&row),
            Self::Drivers(filter) => {
                let found = filter.figures.as_ref().zip(row.activity());
                row == filter.target
                    || found.is_some_and(|(figures, index)| figures.drives.contains_key(&index))
            }
        }
    }

    /// Says what the filter keeps, and what it cannot show.
    pub fn in_words(&self, study: &Study) -> String {
        let schedule = study.schedule();
        let (mut words, rows): (String, Vec<Row>) = match self {
            Self::Path { number, positions } => (
                format!("risk path {number}"),
                positions.keys().copied().collect(),
            ),
            Self::Drivers(filter) => {
                let activities = filter.figures.iter().flat_map(|all| all.drives.keys());
                (
                    format!(
                        "what drives {} {}",
                        schedule.id(filter.target),
                        filter.basis()
                    ),
                    activities.copied().map(Row::Activity).collect(),
                )
            }
        };
        let is_outside =
            |row: &Row| !schedule.is_part_of(schedule.project_of(*row), study.outline().project);
        let outside = rows.into_iter().filter(is_outside).count();
        if outside > 0 {
            let activities = counted(outside, "activity", "activities");
            words += &format!(", without {activities} of other projects");
        }
        words
    }
}

impl DriverFilter {
    /// Returns the fields whose values come from this filter.
    pub fn fields() -> [Field; 2] {
        [Field::Plain(&DRIVES), Field::Plain(&DRIVES_IN_PLAN)]
    }

    /// Puts the filter's columns after the frozen ones.
    pub fn add_columns(layout: &mut Layout) {
        for field in Self::fields().into_iter().rev() {
            if layout.column_of(&field).is_none() {
                let index = layout.frozen.min(layout.columns.len());
                layout.columns.insert(index, Content::Field(field).into());
            }
        }
    }

    /// Removes the filter's columns, and any sort or filter on them.
    pub fn remove_columns(layout: &mut Layout) {
        for field in Self::fields() {
            if let Some(index) = layout.column_of(&field) {
                layout.columns.remove(index);
                if index < layout.frozen {
                    layout.frozen -= 1;
                }
            }
            layout.filters.retain(|filter| filter.field != field);
            layout.sort.take_if(|sort| sort.field == field);
        }
        if layout.columns.is_empty() {
            layout.columns.push(Content::Field(Field::id()).into());
        }
    }

    /// Returns `None` for a field that is not one of the filter's own, and while there is no fresh figure.
    pub fn value(&self, row: Row, field: &Field) -> Option<Value> {
        if self.freshness != Freshness::Fresh {
            return None;
        }
        let drives = || self.figures.as_ref()?.drives.get(&row.activity()?);
        if *field == Field::Plain(&DRIVES) {
            drives()?.percent.map(Value::Percent)
        } else if *field == Field::Plain(&DRIVES_IN_PLAN) {
            Some(Value::Flag(drives()?.in_plan))
        } else {
            None
        }
    }

    fn basis(&self) -> String {
        let iterations = self.figures.as_ref().and_then(|all| all.iterations);
        match (self.freshness, iterations) {
            (Freshness::Calculating, _) => "(being calculated)".to_owned(),
            (Freshness::OutOfDate, _) => "(out of date until the next run)".to_owned(),
            (Freshness::Fresh, None) => "in the plan (the model has not been run)".to_owned(),
            (Freshness::Fresh, Some(count)) => {
                format!(
                    "in the plan or in {}",
                    counted(count, "iteration", "iterations")
                )
            }
        }
    }
}
