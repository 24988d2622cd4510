//! The column tables: one description of each column of the estimates, rates, weather, register, scale
//! and key milestones.
//!
//! Import, export, the register's grid and the forms all work from these tables, so a new column is
//! a field of the model, its stored form, and one [`Property`] here. The tests of this module fail
//! if a field of the model has no column or no stored form.

mod cells;
mod column;
pub mod estimates;
mod kinds;
pub mod milestones;
mod property;
pub mod rates;
pub mod register;
pub mod scale;
pub mod scenarios;
pub mod schedule;
mod scope;
mod table;
#[cfg(test)]
mod tests;
pub mod weather;

pub use cells::Cells;
pub use column::{Choices, Column, ColumnError, ColumnKind, NONE};
pub use property::{
    BandColumns, Content, EstimateColumns, Group, ImpactColumns, Property, Situation,
};
pub use scope::{About, Basis, Scope};
pub use table::{ColumnTable, RiskTableKind};
