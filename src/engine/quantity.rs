//! The things that vary for every row.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantity {
    EarlyStart,
    EarlyFinish,
    LateStart,
    LateFinish,
    Duration,
    TotalFloat,
    FreeFloat,
    Cost,
}

pub const QUANTITIES: [Quantity; 8] = [
    Quantity::EarlyStart,
    Quantity::EarlyFinish,
    Quantity::LateStart,
    Quantity::LateFinish,
    Quantity::Duration,
    Quantity::TotalFloat,
    Quantity::FreeFloat,
    Quantity::Cost,
];

impl Quantity {
    pub fn is_date(self) -> bool {
        (self as usize) < 4
    }
}
