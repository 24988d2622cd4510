//! Where a table's rows come from. Any source can be sorted, filtered, searched and exported.

use std::collections::HashSet;
use std::hash::Hash;

use super::{Format, Layout, Sort, SortKey, TableField};
use crate::analysis::Value;

/// One row of a table, with its position in the hierarchy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line<R> {
    pub subject: R,
    pub depth: usize,
    /// This many of the lines that follow are below this one.
    pub descendants: usize,
    /// A line can be folded if it has descendants, or may prove to have some, as a folder may.
    pub can_fold: bool,
    /// This is true if the line, or any line below it, fails the filters. An edit of such a line would
    /// reach rows that the user has filtered out.
    pub is_partial: bool,
}

impl<R> Line<R> {
    /// The descendants are counted later, after the rows have been filtered.
    pub fn new(subject: R, depth: usize) -> Self {
        Self {
            subject,
            depth,
            descendants: 0,
            can_fold: false,
            is_partial: false,
        }
    }
}

/// How a cell stands out from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emphasis {
    Plain,
    /// The value is inherited or out of date, or its row is finished.
    Faint,
    Failure,
}

/// The columns that should be seen without scrolling, and how they share the room.
#[derive(Clone, Copy, Debug)]
pub struct FirstScreen {
    /// The columns up to this one should fit.
    pub last: usize,
    /// This column takes the room that the others leave.
    pub name: usize,
    /// This column is cut short first, because most of its cells are blank.
    pub sparse: usize,
}

pub trait RowSource: Sync {
    /// This identifies a row, and stays the same when the rows are read again.
    type Row: Copy + Eq + Hash + Send + Sync + 'static;
    type Field: TableField;

    const HAS_HIERARCHY: bool = false;
    /// This is true if some command acts on several of the rows at once.
    const CAN_SELECT: bool = false;
    /// Each level of the hierarchy is indented by this many characters.
    const INDENT: usize = 1;

    /// Returns every row in its own order, each followed by the rows below it.
    fn lines(&self, layout: &Layout<Self::Field>) -> Vec<Line<Self::Row>>;

    fn value(&self, row: Self::Row, field: &Self::Field) -> Value;

    fn currency(&self) -> &str;

    /// Returns the fields that identify a row. Find searches them all, and a natural sort uses the first.
    fn identifying_fields(&self) -> Vec<Self::Field>;

    /// Returns false for a row that is shown only when a row below it is.
    fn includes(&self, _row: Self::Row, _layout: &Layout<Self::Field>) -> bool {
        true
    }

    /// Returns the rows that a rule matches, or `None` if rules do not apply to these rows.
    fn matching(&self, _rule: &str) -> Option<HashSet<Self::Row>> {
        None
    }

    /// Returns true for a row that is shown whatever the filters say.
    fn is_exempt(&self, _row: Self::Row) -> bool {
        false
    }

    /// Returns true if hiding the finished work would hide any row.
    fn has_work_to_hide(&self) -> bool {
        false
    }

    /// Describes a filter that the source applies itself, beside those of the layout.
    fn own_filter(&self) -> Option<String> {
        None
    }

    /// Returns the column that is indented to show the hierarchy.
    fn tree_column(&self, _layout: &Layout<Self::Field>) -> Option<usize> {
        None
    }

    fn first_screen(&self, _layout: &Layout<Self::Field>) -> Option<FirstScreen> {
        None
    }

    /// Returns a field's heading above these rows.
    fn heading(&self, field: &Self::Field) -> String {
        field.column_heading().title
    }

    /// Returns a shorter heading for a narrow screen, if the field has one.
    fn short_heading(&self, _field: &Self::Field) -> Option<String> {
        None
    }

    /// Returns a value as it is shown on screen.
    fn text(
        &self,
        _row: Self::Row,
        _field: &Self::Field,
        value: &Value,
        format: &Format,
    ) -> String {
        format.text(value)
    }

    /// Shortens the text of the tree column, where the rows above already show a part of it.
    fn text_in_tree(&self, _line: &Line<Self::Row>, _field: &Self::Field, text: String) -> String {
        text
    }

    /// Returns true for a key milestone, which has a star before its text.
    fn is_starred(&self, _row: Self::Row) -> bool {
        false
    }

    fn emphasis(&self, _row: Self::Row, _field: &Self::Field) -> Emphasis {
        Emphasis::Plain
    }

    /// Returns `None` for a row that sorts last.
    fn sort_key(&self, row: Self::Row, sort: &Sort<Self::Field>) -> Option<SortKey> {
        sort.key_of(self.value(row, &sort.field))
    }
}
