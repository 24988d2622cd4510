//! A column table: the columns of one kind of risk data, and the record that each row fills.

use super::column::{Column, ColumnError, ColumnKind};
use super::property::{Group, Property};

/// The kinds of table that hold risk data. A file's table is told by its key column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RiskTableKind {
    /// A table with a row for each activity: estimates, a schedule, or both.
    Estimates,
    Rates,
    Weather,
    Register,
    Scale,
    Milestones,
    Scenarios,
}

/// The columns of a table whose rows are records of type `T`. A blank row is `T::default()`.
pub struct ColumnTable<T: 'static> {
    pub kind: RiskTableKind,
    /// The column that says what each row is about.
    pub key: &'static Column,
    /// A column that repeats a name from the schedule, for people to read. Import does not use it.
    pub caption: Option<&'static Column>,
    /// The properties, in the order that forms show them.
    pub properties: &'static [Property<T>],
    /// The keys of columns that are exported first and in this order, because scripts may rely on
    /// their positions. Every other column follows them, so a new column needs no mention here.
    pub export_order: &'static [&'static str],
    /// Checks the rules that concern more than one property of a record.
    pub check: fn(&T) -> Result<(), ColumnError>,
}

impl<T: Default> ColumnTable<T> {
    /// Returns each column of a property once, with its group.
    pub fn grouped_columns(&self) -> Vec<(Group, &'static Column)> {
        let mut columns: Vec<(Group, &'static Column)> = Vec::new();
        for property in self.properties {
            for column in property.columns() {
                if columns.iter().all(|(_, earlier)| *earlier != column) {
                    columns.push((property.group, column));
                }
            }
        }
        columns
    }

    /// Returns the columns that hold the record's values, without the key and the caption.
    pub fn value_columns(&self) -> Vec<&'static Column> {
        let columns = self.grouped_columns().into_iter();
        columns.map(|(_, column)| column).collect()
    }

    /// Returns the columns that forms show, each with its group.
    pub fn form_columns(&self) -> Vec<(Group, &'static Column)> {
        let mut columns = self.grouped_columns();
        columns.retain(|(_, column)| !matches!(column.kind, ColumnKind::Template));
        columns
    }

    /// Returns every column, in the order of an exported table.
    pub fn columns(&self) -> Vec<&'static Column> {
        let mut columns = vec![self.key];
        columns.extend(self.caption);
        columns.extend(self.value_columns());
        columns.sort_by_key(|column| {
            let position = self.export_order.iter().position(|key| *key == column.key);
            position.unwrap_or(usize::MAX)
        });
        columns
    }

    fn properties_in(&self, group: Group) -> impl Iterator<Item = &'static Property<T>> + use<T> {
        let properties = self.properties.iter();
        properties.filter(move |property| property.group == group)
    }

    /// Says whether a record has any value in a group.
    pub fn has_values(&self, record: &T, group: Group) -> bool {
        let blank = T::default();
        self.properties_in(group)
            .any(|property| property.differs(record, &blank))
    }

    /// Copies the values of one group from one record to another.
    pub fn copy_group(&self, group: Group, from: &T, to: &mut T) {
        for property in self.properties_in(group) {
            property.copy(from, to);
        }
    }

    /// Fills each inherited group that `record` lacks from `above`, the record of a row above it.
    pub fn inherit(&self, record: &mut T, above: &T) {
        for property in self.properties {
            if property.group.is_inherited && !self.has_values(record, property.group) {
                self.copy_group(property.group, above, record);
            }
        }
    }
}
