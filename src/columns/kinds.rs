//! The column table of each kind of risk data.

use super::column::Column;
use super::table::RiskTableKind;
use super::{estimates, milestones, rates, register, scale, scenarios, schedule, weather};

impl RiskTableKind {
    pub const ALL: [Self; 7] = [
        Self::Estimates,
        Self::Rates,
        Self::Weather,
        Self::Register,
        Self::Scale,
        Self::Milestones,
        Self::Scenarios,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Estimates => "estimates",
            Self::Rates => "rates",
            Self::Weather => "weather",
            Self::Register => "register",
            Self::Scale => "scale",
            Self::Milestones => "milestones",
            Self::Scenarios => "scenarios",
        }
    }

    pub fn key_column(self) -> &'static Column {
        match self {
            Self::Estimates => estimates::TABLE.key,
            Self::Rates => rates::TABLE.key,
            Self::Weather => weather::TABLE.key,
            Self::Register => register::TABLE.key,
            Self::Scale => scale::TABLE.key,
            Self::Milestones => milestones::TABLE.key,
            Self::Scenarios => scenarios::TABLE.key,
        }
    }

    /// Returns the columns of an exported table, with the key column first.
    pub fn columns(self) -> Vec<&'static Column> {
        match self {
            Self::Estimates => estimates::TABLE.columns(),
            Self::Rates => rates::TABLE.columns(),
            Self::Weather => weather::TABLE.columns(),
            Self::Register => register::TABLE.columns(),
            Self::Scale => scale::TABLE.columns(),
            Self::Milestones => milestones::TABLE.columns(),
            Self::Scenarios => scenarios::TABLE.columns(),
        }
    }

    /// Returns the columns that import looks for. A table of activities may also be the schedule.
    pub fn importable_columns(self) -> Vec<&'static Column> {
        let mut columns = self.columns();
        if self == Self::Estimates {
            columns.extend(schedule::COLUMNS);
        }
        if self == Self::Register {
            columns.extend(register::IMPORT_ONLY);
        }
        if self == Self::Weather {
            columns.extend([&weather::MONTH, &weather::LOST_DAYS]);
            columns.extend(weather::MONTHS.iter().map(|(_, column)| column));
        }
        columns
    }
}
