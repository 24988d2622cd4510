//! The limits on what a file may hold. Each is far above real use, and is in `docs/formats.md`.

use crate::Problem;
use crate::text::grouped;

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub most: usize,
    /// This plural noun names what is counted.
    counts: &'static str,
    remedy: &'static str,
}

const fn limit(most: usize, counts: &'static str) -> Limit {
    Limit {
        most,
        counts,
        remedy: "Check that it is the right file, or export a smaller part of the schedule",
    }
}

pub const FILE_BYTES: Limit = limit(1_000_000_000, "bytes");
pub const UNPACKED_BYTES: Limit = limit(500_000_000, "bytes once unpacked");
pub const ARCHIVE_ENTRIES: Limit = limit(100_000, "files and folders in an archive")
    .with_remedy("Unpack it, and give the file that you need");
pub const ACTIVITIES: Limit = limit(1_000_000, "activities");
pub const LINKS: Limit = limit(10_000_000, "links");
pub const WBS_ELEMENTS: Limit = limit(1_000_000, "WBS elements");
pub const WBS_DEPTH: Limit = limit(100, "WBS levels");
pub const WBS_PATH: Limit = limit(4_000, "bytes in one WBS path");
pub const XML_DEPTH: Limit = limit(100, "levels of XML nesting");
pub const XML_ELEMENTS: Limit = limit(30_000_000, "XML elements");
pub const XER_ROWS: Limit = limit(20_000_000, "rows");
pub const DATABASE_PROJECTS: Limit = limit(100_000, "projects, baselines and EPS nodes");
pub const DATABASE_ROWS: Limit = limit(20_000_000, "rows read from one table");
pub const DATABASE_BYTES: Limit = limit(1_000_000_000, "bytes read from a database");
pub const SHEETS: Limit = limit(1_000, "sheets");
pub const SHEET_ROWS: Limit = limit(1_048_576, "rows on a sheet");
pub const TABLE_COLUMNS: Limit = limit(16_384, "columns");
pub const TABLE_CELLS: Limit = limit(30_000_000, "cells");
pub const CALENDAR_DEPTH: Limit = limit(20, "calendars based one on another");
pub const CALENDAR_DAYS: Limit = limit(10_000_000, "days of calendar exceptions");
pub const SHIFTS: Limit = limit(96, "shifts in one day");
pub const FIELD_BYTES: Limit = limit(1_000_000_000, "bytes of codes and custom fields");
pub const RULE_CONDITIONS: Limit = limit(20_000, "conditions in rules")
    .with_remedy("Use fewer and wider rules, or give each activity by its id");
pub const GRADES: Limit = limit(1_000, "grades in a scale")
    .with_remedy("Check that the file is a scale, with one row for each grade");

/// No cost or rate is this large, and sums of smaller ones stay finite.
pub const LARGEST_NUMBER: f64 = 1e18;
/// A lag may be at most this percentage of the predecessor's duration.
pub const LARGEST_LAG_PERCENT: f64 = 100_000.0;

impl Limit {
    const fn with_remedy(self, remedy: &'static str) -> Self {
        Self { remedy, ..self }
    }

    pub fn check(self, count: usize) -> Result<(), Problem> {
        if count <= self.most {
            return Ok(());
        }
        let (most, counts) = (grouped(self.most as u64), self.counts);
        let cause = format!("the file exceeds the limit of {most} {counts}");
        Err(Problem::new(cause).remedy(self.remedy))
    }
}

/// Refuses a file that is too large. A caller can check this before it reads the file.
pub fn check_file_size(bytes: u64) -> Result<(), Problem> {
    FILE_BYTES.check(usize::try_from(bytes).unwrap_or(usize::MAX))
}

/// A running total that must stay within a limit.
#[derive(Debug)]
pub struct Budget {
    limit: Limit,
    spent: usize,
}

impl Budget {
    pub fn new(limit: Limit) -> Self {
        Self { limit, spent: 0 }
    }

    pub fn spend(&mut self, count: usize) -> Result<(), Problem> {
        self.spent = self.spent.saturating_add(count);
        self.limit.check(self.spent)
    }
}
