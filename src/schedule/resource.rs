//! Resources, their rates, and what activities spend.

use super::{CalendarIndex, Instant, ResourceIndex, WorkMinutes};

#[derive(Clone, Debug, PartialEq)]
pub struct Resource {
    /// P6's Resource ID; MS Project's resource name. Unique within the schedule.
    pub id: String,
    pub name: String,
    /// Following parents always ends.
    pub parent: Option<ResourceIndex>,
    pub kind: ResourceKind,
    pub calendar: Option<CalendarIndex>,
    /// P6's five price types, or MS Project's tables A to E. Each is sorted by date, and its first
    /// rate also holds before its date.
    pub rate_tables: Vec<Vec<Rate>>,
}

impl Resource {
    /// The least and the greatest of its prices that are not zero.
    pub fn price_range(&self) -> Option<(f64, f64)> {
        let prices = self.rate_tables.iter().flatten().map(|rate| rate.price);
        let ranges = prices
            .filter(|&price| price != 0.0)
            .map(|price| (price, price));
        ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    /// Its price, if it has just one. Otherwise its rates can only be estimated in percent.
    pub fn only_price(&self) -> Option<f64> {
        let (least, greatest) = self.price_range()?;
        (least == greatest).then_some(least)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResourceKind {
    Labour,
    Equipment,
    Material,
    /// MS Project's cost resource: an amount with no rate.
    Cost,
}

impl ResourceKind {
    /// Whether it is paid for by the hour, so that its cost follows the duration.
    pub fn works(self) -> bool {
        matches!(self, Self::Labour | Self::Equipment)
    }
}

/// A price per hour, or per unit of material, that holds until the next one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rate {
    pub from: Instant,
    pub price: f64,
}

/// A resource's work on an activity. Costs are the file's own, in whole currency units.
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    /// `None` for a role, or for a table's cost per day.
    pub resource: Option<ResourceIndex>,
    pub kind: ResourceKind,
    /// Which of the resource's rate tables prices it; `None` when its price is its own.
    pub rate_table: Option<usize>,
    pub actual_cost: f64,
    pub remaining_cost: f64,
    /// Present when the assignment can set the activity's dates.
    pub stint: Option<Stint>,
}

/// The time that an assignment's remaining work takes on its resource's calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stint {
    /// Its wait after the activity's remaining work begins.
    pub delay: WorkMinutes,
    /// Remaining units over units per hour.
    pub length: WorkMinutes,
}

/// A cost that does not depend on duration: an expense, a fixed cost or a cost per use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expense {
    pub actual_cost: f64,
    pub remaining_cost: f64,
}
