//! How the user has arranged a table: its columns, its order and its filters. A layout holds no rows.

use super::{
    BarChart, DateFormat, Direction, DurationUnit, EmptyRows, Field, Filter, Format, SortKey,
    TableField,
};
use crate::analysis::Value;

pub const WIDEST_COLUMN: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub enum Content<F = Field> {
    Field(F),
    Bars(BarChart<F>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column<F = Field> {
    pub content: Content<F>,
    /// A column with no width follows its data and the room on screen.
    pub width: Option<usize>,
}

impl<F> From<Content<F>> for Column<F> {
    fn from(content: Content<F>) -> Self {
        Self {
            content,
            width: None,
        }
    }
}

impl<F: Clone + PartialEq> Column<F> {
    pub fn field(&self) -> Option<&F> {
        match &self.content {
            Content::Field(field) => Some(field),
            Content::Bars(_) => None,
        }
    }

    pub fn chart(&self) -> Option<&BarChart<F>> {
        match &self.content {
            Content::Field(_) => None,
            Content::Bars(chart) => Some(chart),
        }
    }

    /// Returns the column's field, or the fields that its bars are drawn from.
    pub fn fields(&self) -> impl Iterator<Item = &F> {
        let of_bars = self.chart().into_iter().flat_map(BarChart::fields);
        self.field().into_iter().chain(of_bars)
    }

    /// Returns what sorting on this column does.
    pub fn sort(&self, direction: Direction) -> Option<Sort<F>> {
        let (field, from) = match &self.content {
            Content::Field(field) => (field, None),
            Content::Bars(chart) => chart.sort_fields()?,
        };
        Some(Sort {
            from: from.cloned(),
            ..Sort::by(field.clone(), direction)
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sort<F = Field> {
    pub field: F,
    /// With a second field, rows are sorted by the distance between the two: the length of a bar.
    pub from: Option<F>,
    pub direction: Direction,
    /// In a natural sort, digits in text count as numbers, so that A9 comes before A10.
    pub natural: bool,
}

impl<F: Clone + PartialEq> Sort<F> {
    pub fn by(field: F, direction: Direction) -> Self {
        Self {
            field,
            from: None,
            direction,
            natural: false,
        }
    }

    pub fn key_of(&self, value: Value) -> Option<SortKey> {
        if self.natural {
            SortKey::natural(value)
        } else {
            SortKey::of(value)
        }
    }

    pub fn is_on(&self, column: &Column<F>) -> bool {
        let own = column.sort(self.direction);
        own.is_some_and(|own| own.field == self.field && own.from == self.from)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layout<F = Field> {
    /// A table that is on screen always has at least one column.
    pub columns: Vec<Column<F>>,
    /// This many columns stay in place when the others scroll.
    pub frozen: usize,
    pub sort: Option<Sort<F>>,
    /// A row must pass all the filters.
    pub filters: Vec<Filter<F>>,
    /// An activity must also match this rule, unless the rule is blank.
    pub rule: String,
    /// With no hierarchy there are no WBS elements or folders, and a sort runs through all the rows.
    pub hierarchy: bool,
    /// Finished activities are left out, and so are WBS elements that have nothing left.
    pub hides_finished: bool,
    pub dates: DateFormat,
    pub durations: DurationUnit,
    /// Until the user chooses, the panel is shown whenever there is room.
    pub panel: Option<bool>,
}

impl<F: Clone + PartialEq> Layout<F> {
    /// Makes a layout with a column for each field, and the first column frozen.
    pub fn of(fields: impl IntoIterator<Item = F>) -> Self {
        let column = |field: F| Column::from(Content::Field(field));
        Self {
            columns: fields.into_iter().map(column).collect(),
            frozen: 1,
            sort: None,
            filters: Vec::new(),
            rule: String::new(),
            hierarchy: true,
            hides_finished: false,
            dates: DateFormat::default(),
            durations: DurationUnit::default(),
            panel: None,
        }
    }

    pub fn format(&self, currency: &str) -> Format {
        Format {
            dates: self.dates,
            durations: self.durations,
            ..Format::in_currency(currency)
        }
    }

    pub fn is_filtered(&self) -> bool {
        !self.filters.is_empty() || !self.rule.is_empty()
    }

    pub fn clear_filters(&mut self) {
        self.filters.clear();
        self.rule.clear();
    }

    pub fn charts(&self) -> impl Iterator<Item = &BarChart<F>> {
        self.columns.iter().filter_map(Column::chart)
    }

    /// Returns each field once, in the order of the columns. A bar chart gives the fields of its bars.
    pub fn fields(&self) -> Vec<F> {
        let mut fields: Vec<F> = Vec::new();
        for field in self.columns.iter().flat_map(Column::fields) {
            if !fields.contains(field) {
                fields.push(field.clone());
            }
        }
        fields
    }

    pub fn column_of(&self, field: &F) -> Option<usize> {
        let shows_it = |column: &Column<F>| column.field() == Some(field);
        self.columns.iter().position(shows_it)
    }

    /// Returns true if both layouts have the same rows and bars, in whatever order.
    pub fn has_same_rows_as(&self, other: &Self) -> bool {
        self.hierarchy == other.hierarchy
            && self.hides_finished == other.hides_finished
            && self.dates == other.dates
            && self.durations == other.durations
            && self.filters == other.filters
            && self.rule == other.rule
            && self.charts().eq(other.charts())
    }
}

impl<F: TableField> Layout<F> {
    /// Returns true if a bar chart hides the row with these values, because the row has no bars.
    pub fn hides_empty_row(&self, value_of: impl Fn(&F) -> Value) -> bool {
        self.charts().any(|chart| match chart.empty_rows {
            EmptyRows::Show => false,
            EmptyRows::Hide => !chart.has_bars(&value_of),
            EmptyRows::HideUnlessOthers => !self.charts().any(|other| other.has_bars(&value_of)),
        })
    }
}
