//! A property ties one field of the risk model to the column or columns that hold it.

use super::column::{Choices, Column, ColumnKind};
use super::scope::{Basis, Scope};
use crate::risk::{
    ActivityDelays, Branches, Correlations, Frequency, Impact, Uncertainty, WeatherLoss,
};
use crate::schedule::{Instant, Logic};

/// The functions that get and set a value of type `V` in a record of type `T`.
pub struct Slot<T, V> {
    pub get: fn(&T) -> V,
    pub set: fn(&mut T, V),
}

/// Makes the [`Slot`] of a field, as in `slot!(notes)` or `slot!(before.time)`.
macro_rules! slot {
    ($($field:ident).+) => {
        $crate::columns::property::Slot {
            get: |record| Clone::clone(&record.$($field).+),
            set: |record, value| record.$($field).+ = value,
        }
    };
}
pub(super) use slot;

/// What can be done with a slot without knowing the type of its value.
trait AnySlot<T> {
    fn copy(&self, from: &T, to: &mut T);
    fn differs(&self, one: &T, other: &T) -> bool;
}

impl<T, V: PartialEq> AnySlot<T> for Slot<T, V> {
    fn copy(&self, from: &T, to: &mut T) {
        (self.set)(to, (self.get)(from));
    }

    fn differs(&self, one: &T, other: &T) -> bool {
        (self.get)(one) != (self.get)(other)
    }
}

/// What decides whether a group has any effect on a row.
pub struct Situation<'a> {
    pub scope: Scope<'a>,
    pub logic: &'a Logic,
    /// The row already has a value of its own in the group.
    pub has_own_value: bool,
}

/// Properties that are edited, inherited and reset together. Groups are equal when their names are.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    /// How a message names the group, such as `fixed cost estimate`.
    pub name: &'static str,
    /// A row with no value of its own takes the value of the row above it.
    pub is_inherited: bool,
    /// Several rows can be given the same value in one edit.
    pub suits_many_rows: bool,
    /// Says whether a value would have any effect on a row. Forms leave out a group that has none.
    pub applies: fn(&Situation) -> bool,
}

impl PartialEq for Group {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Group {
    /// Returns a group that applies to every row and is not inherited.
    pub const fn new(name: &'static str) -> Self {
        Self {
            name,
            is_inherited: false,
            suits_many_rows: true,
            applies: |_| true,
        }
    }
}

/// The columns of one range. With no shape column it is triangular, and with no confidence, 100%.
#[derive(Debug)]
pub struct EstimateColumns {
    pub shape: Option<Column>,
    pub optimistic: Column,
    pub most_likely: Column,
    pub pessimistic: Column,
    pub confidence: Option<Column>,
}

impl EstimateColumns {
    /// Returns the optimistic, most likely and pessimistic columns.
    pub fn points(&self) -> [&Column; 3] {
        [&self.optimistic, &self.most_likely, &self.pessimistic]
    }
}

/// The columns of a risk's time or cost impact.
#[derive(Debug)]
pub struct ImpactColumns {
    pub range: EstimateColumns,
    pub is_cost: bool,
    /// The impact before mitigation, which fills the blank cells of a mitigated impact.
    pub unmitigated: Option<&'static ImpactColumns>,
}

/// The columns of a grade's band of time or cost.
#[derive(Debug)]
pub struct BandColumns {
    pub low: Column,
    pub high: Column,
    pub is_cost: bool,
}

impl BandColumns {
    pub fn ends(&self) -> [&Column; 2] {
        [&self.low, &self.high]
    }
}

/// The type of a property's value, with its columns and its slot.
///
/// Each variant has one reader in `import::table::values` and one writer in `columns::cells`.
pub enum Content<T> {
    Text(Column, Slot<T, String>),
    Activities(Column, Slot<T, Vec<String>>),
    /// The value is one of the names of the column's [`Choices`].
    Choice(Column, Slot<T, Option<&'static str>>),
    /// The value is a percentage from 0 to 100.
    Percent(Column, Slot<T, Option<f64>>),
    Money(Column, Slot<T, Option<f64>>),
    /// A date with no time of day is the midnight that ends its day.
    FinishDate(Column, Slot<T, Option<Instant>>),
    Frequency(Column, Slot<T, Option<Frequency>>),
    Correlations(Column, Slot<T, Option<Correlations>>),
    Branches(Column, Slot<T, Option<Branches>>),
    WeatherLoss(Column, Slot<T, WeatherLoss>),
    Estimate(
        &'static EstimateColumns,
        Basis,
        Slot<T, Option<Uncertainty>>,
    ),
    Impact(&'static ImpactColumns, Slot<T, Option<Impact>>),
    /// The value is an impact that is uniform over the band.
    Band(&'static BandColumns, Slot<T, Option<Impact>>),
    ActivityDelays(Column, Slot<T, ActivityDelays>),
}

/// One entry of a column table.
pub struct Property<T> {
    pub group: Group,
    pub content: Content<T>,
}

impl<T> Property<T> {
    pub const fn new(group: Group, content: Content<T>) -> Self {
        Self { group, content }
    }

    pub const fn text(group: Group, column: Column, slot: Slot<T, String>) -> Self {
        Self::new(group, Content::Text(column, slot))
    }

    pub const fn choice(
        group: Group,
        column: Column,
        choices: &'static Choices,
        slot: Slot<T, Option<&'static str>>,
    ) -> Self {
        let column = column.kind(ColumnKind::Choice(choices));
        Self::new(group, Content::Choice(column, slot))
    }

    pub const fn percent(group: Group, column: Column, slot: Slot<T, Option<f64>>) -> Self {
        let column = column.kind(ColumnKind::Number);
        Self::new(group, Content::Percent(column, slot))
    }

    pub const fn money(group: Group, column: Column, slot: Slot<T, Option<f64>>) -> Self {
        let column = column.kind(ColumnKind::Number);
        Self::new(group, Content::Money(column, slot))
    }

    /// Returns the property's columns, in the order that a form shows them.
    pub fn columns(&self) -> Vec<&Column> {
        match &self.content {
            Content::Text(column, _)
            | Content::Activities(column, _)
            | Content::Choice(column, _)
            | Content::Percent(column, _)
            | Content::Money(column, _)
            | Content::FinishDate(column, _)
            | Content::Frequency(column, _)
            | Content::Correlations(column, _)
            | Content::Branches(column, _)
            | Content::ActivityDelays(column, _)
            | Content::WeatherLoss(column, _) => vec![column],
            Content::Band(band, _) => band.ends().to_vec(),
            Content::Estimate(range, ..) => {
                let shape_and_points = range.shape.iter().chain(range.points());
                shape_and_points.chain(&range.confidence).collect()
            }
            Content::Impact(ImpactColumns { range, .. }, _) => {
                let points_and_shape = range.points().into_iter().chain(&range.shape);
                points_and_shape.chain(&range.confidence).collect()
            }
        }
    }

    fn slot(&self) -> &dyn AnySlot<T> {
        match &self.content {
            Content::Text(_, slot) => slot,
            Content::Activities(_, slot) => slot,
            Content::Choice(_, slot) => slot,
            Content::Percent(_, slot) | Content::Money(_, slot) => slot,
            Content::FinishDate(_, slot) => slot,
            Content::Frequency(_, slot) => slot,
            Content::Correlations(_, slot) => slot,
            Content::Branches(_, slot) => slot,
            Content::WeatherLoss(_, slot) => slot,
            Content::Estimate(_, _, slot) => slot,
            Content::Impact(_, slot) | Content::Band(_, slot) => slot,
            Content::ActivityDelays(_, slot) => slot,
        }
    }

    /// Copies the property's value from one record to another, and touches nothing else.
    pub fn copy(&self, from: &T, to: &mut T) {
        self.slot().copy(from, to);
    }

    pub fn differs(&self, one: &T, other: &T) -> bool {
        self.slot().differs(one, other)
    }
}
