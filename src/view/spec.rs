//! What a view shows: its columns, its order and its filters. It holds no rows.

use super::{BarChart, DateFormat, DurationUnit, Field, Filter, Format, HistogramOptions, Kind};
use crate::analysis::Study;
use crate::engine::Quantity;

/// A choice that dialogs and stored files know by a name, which therefore never changes.
pub trait Named: Copy + PartialEq + 'static {
    const NAMES: &[(Self, &str)];

    fn place(self) -> usize {
        let place = Self::NAMES.iter().position(|(known, _)| *known == self);
        place.unwrap_or_default()
    }

    fn name(self) -> &'static str {
        Self::NAMES[self.place()].1
    }

    fn names() -> impl Iterator<Item = &'static str> {
        Self::NAMES.iter().map(|(_, name)| *name)
    }

    fn named(name: &str) -> Option<Self> {
        let found = Self::NAMES.iter().find(|(_, known)| *known == name);
        found.map(|(choice, _)| *choice)
    }
}

impl Named for bool {
    const NAMES: &[(Self, &str)] = &[(false, "no"), (true, "yes")];
}

impl Named for Kind {
    const NAMES: &[(Self, &str)] = &[
        (Self::Rows, "activities"),
        (Self::Resources, "resources"),
        (Self::Calendars, "calendars"),
    ];
}

impl Named for DateFormat {
    const NAMES: &[(Self, &str)] = &[
        (Self::DayMonthYear, "dd mmm yy"),
        (Self::WithTime, "dd mmm yy hh:mm"),
        (Self::WithWeekday, "ddd dd mmm yyyy"),
        (Self::Long, "d mmmm yyyy"),
        (Self::Iso, "yyyy-mm-dd"),
        (Self::IsoWithTime, "yyyy-mm-dd hh:mm"),
        (Self::DayFirst, "dd/mm/yy"),
        (Self::MonthFirst, "mm/dd/yy"),
    ];
}

impl Named for DurationUnit {
    const NAMES: &[(Self, &str)] = &[
        (Self::Days, "days"),
        (Self::Weeks, "weeks"),
        (Self::Hours, "hours"),
        (Self::Minutes, "minutes"),
    ];
}

/// What a standard view does beyond its columns, and hands down to those saved from it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Behaviour {
    #[default]
    Plain,
    /// Only the rows with a histogram.
    Graphs,
    /// Only finished work.
    History,
    /// Only the activities with a message.
    Messages,
    /// Only significant bars, each split at the target's mean.
    ScheduleTornado,
    /// Likewise, with the resources too.
    CostTornado,
}

impl Named for Behaviour {
    const NAMES: &[(Self, &str)] = &[
        (Self::Plain, "plain"),
        (Self::Graphs, "graphs"),
        (Self::History, "history"),
        (Self::Messages, "messages"),
        (Self::ScheduleTornado, "schedule tornado"),
        (Self::CostTornado, "cost tornado"),
    ];
}

impl Behaviour {
    /// The quantity that a tornado is about.
    pub fn tornado(self) -> Option<Quantity> {
        match self {
            Self::ScheduleTornado => Some(Quantity::EarlyFinish),
            Self::CostTornado => Some(Quantity::Cost),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Field(Field),
    Bars(BarChart),
}

pub const WIDEST_COLUMN: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub content: Content,
    /// `None` to follow the data and the room.
    pub width: Option<usize>,
}

impl From<Content> for Column {
    fn from(content: Content) -> Self {
        Self {
            content,
            width: None,
        }
    }
}

impl Column {
    pub fn field(&self) -> Option<&Field> {
        match &self.content {
            Content::Field(field) => Some(field),
            Content::Bars(_) => None,
        }
    }

    pub fn chart(&self) -> Option<&BarChart> {
        match &self.content {
            Content::Field(_) => None,
            Content::Bars(chart) => Some(chart),
        }
    }

    /// Its field, or those that its bars are drawn from.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        let of_bars = self.chart().into_iter().flat_map(BarChart::fields);
        self.field().into_iter().chain(of_bars)
    }

    /// What sorting on this column does.
    pub fn sort(&self, descending: bool) -> Option<Sort> {
        let (field, from) = match &self.content {
            Content::Field(field) => (field, None),
            Content::Bars(chart) => chart.sort_fields()?,
        };
        Some(Sort {
            from: from.cloned(),
            ..Sort::by(field.clone(), descending)
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sort {
    pub field: Field,
    /// To sort by the distance between the two fields: the length of a bar.
    pub from: Option<Field>,
    pub descending: bool,
    /// Digits in text count as numbers, so that A9 comes before A10.
    pub natural: bool,
}

impl Sort {
    pub fn by(field: Field, descending: bool) -> Self {
        Self {
            field,
            from: None,
            descending,
            natural: false,
        }
    }

    pub fn is_on(&self, column: &Column) -> bool {
        (column.sort(false)).is_some_and(|own| own.field == self.field && own.from == self.from)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ViewSpec {
    pub kind: Kind,
    /// Never empty.
    pub columns: Vec<Column>,
    /// How many columns stay put when the others scroll.
    pub frozen: usize,
    pub sort: Option<Sort>,
    /// A row must pass them all.
    pub filters: Vec<Filter>,
    /// Without it there are no WBS elements, and a sort runs through all the rows.
    pub hierarchy: bool,
    pub dates: DateFormat,
    pub durations: DurationUnit,
    /// `None` to show the panel when there is room.
    pub panel: Option<bool>,
    pub behaviour: Behaviour,
    pub graph: HistogramOptions,
}

impl ViewSpec {
    pub fn format(&self, study: &Study) -> Format {
        Format {
            dates: self.dates,
            durations: self.durations,
            ..Format::in_currency(&study.schedule().currency)
        }
    }

    pub fn charts(&self) -> impl Iterator<Item = &BarChart> {
        self.columns.iter().filter_map(Column::chart)
    }

    /// The column that is indented to show the hierarchy.
    pub fn tree_column(&self) -> Option<usize> {
        let find = |key: &str| {
            (self.columns.iter()).position(|column| column.field().is_some_and(|f| f.key() == key))
        };
        (find("id").or_else(|| find("name")))
            .filter(|_| self.hierarchy && self.kind != Kind::Calendars)
    }

    /// Whether both have the same rows and bars, in whatever order.
    pub fn selects_as(&self, other: &Self) -> bool {
        (self.kind, self.hierarchy, self.behaviour)
            == (other.kind, other.hierarchy, other.behaviour)
            && (self.dates, self.durations) == (other.dates, other.durations)
            && self.filters == other.filters
            && self.charts().eq(other.charts())
    }
}
