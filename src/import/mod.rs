//! Bytes to a schedule or a risk table, plus warnings that name the line and the field.
//!
//! No format's codes leak past this module, and it does no I/O.

use crate::Problem;
use crate::risk::{RiskModel, Templates};
use crate::schedule::{Day, Outline, Schedule};

/// What the user can say about a file that the file does not say itself.
#[derive(Clone, Debug)]
pub struct ImportOptions {
    /// The file's name without folder or extension: the id of a project that has none.
    pub name: String,
    /// Overrides the detected code page.
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// The start of a table schedule.
    pub start: Option<crate::schedule::Instant>,
    /// The start of a table schedule that gives no date at all.
    pub today: Day,
}

/// A schedule as read, with what could not be read.
#[derive(Debug)]
pub struct Imported {
    pub schedule: Schedule,
    /// The estimates that the file itself holds, to be applied like any other table.
    pub tables: Vec<RiskTable>,
    pub warnings: Vec<Problem>,
}

/// Reads a schedule in any supported format, told from the content.
pub fn read_schedule(_bytes: &[u8], _options: &ImportOptions) -> Result<Imported, Problem> {
    todo!()
}

/// A table of risk data, read but not yet tied to a schedule.
#[derive(Debug)]
pub struct RiskTable;

/// Reads every table in a file given with `--risk`.
pub fn read_risk_tables(
    _bytes: &[u8],
    _options: &ImportOptions,
) -> Result<Vec<RiskTable>, Problem> {
    todo!()
}

impl RiskTable {
    /// Merges the table into `model`, and returns its warnings.
    pub fn apply(
        &self,
        _schedule: &Schedule,
        _outline: &Outline,
        _templates: &Templates,
        _model: &mut RiskModel,
    ) -> Result<Vec<Problem>, Problem> {
        todo!()
    }
}
