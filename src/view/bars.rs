//! A column that is a bar chart: which bars it has, and where each row's begin and end.

use super::{Dimension, Field, Named, TableField};
use crate::analysis::Value;

#[derive(Clone, Debug, PartialEq)]
pub enum End<F = Field> {
    /// A bar with only one end is a milestone at that end.
    None,
    Zero,
    Field(F),
}

impl<F> End<F> {
    pub fn field(&self) -> Option<&F> {
        match self {
            Self::Field(field) => Some(field),
            Self::None | Self::Zero => None,
        }
    }
}

impl<F: TableField> End<F> {
    pub fn title(&self) -> String {
        match self {
            Self::None => "None (a milestone)".to_owned(),
            Self::Zero => "Zero".to_owned(),
            Self::Field(field) => field.title(),
        }
    }
}

/// A colour is named as the terminal's own theme shows it. Another theme may change the shade.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Blue,
    Red,
    Green,
    Magenta,
    Grey,
    Plain,
}

impl Named for Colour {
    const NAMES: &[(Self, &str)] = &[
        (Self::Blue, "blue"),
        (Self::Red, "red"),
        (Self::Green, "green"),
        (Self::Magenta, "magenta"),
        (Self::Grey, "grey"),
        (Self::Plain, "plain"),
    ];
}

/// The part of a bar that its column sorts by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BarKey {
    #[default]
    None,
    Start,
    Finish,
    Length,
}

impl Named for BarKey {
    const NAMES: &[(Self, &str)] = &[
        (Self::None, "none"),
        (Self::Start, "start"),
        (Self::Finish, "finish"),
        (Self::Length, "length"),
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EmptyRows {
    #[default]
    Show,
    Hide,
    HideUnlessOthers,
}

impl Named for EmptyRows {
    const NAMES: &[(Self, &str)] = &[
        (Self::Show, "show"),
        (Self::Hide, "hide"),
        (Self::HideUnlessOthers, "hide unless another chart has bars"),
    ];
}

/// The dates that a Gantt chart spans.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Window {
    /// The chart starts shortly before the remaining work.
    #[default]
    RemainingWork,
    AllDates,
}

#[derive(Clone, Debug, PartialEq)]
pub struct BarSpec<F = Field> {
    pub start: End<F>,
    pub finish: End<F>,
    /// This is the line that the bar is drawn on. Gaps in the numbering are closed up.
    pub line: u8,
    pub colour: Colour,
    /// The height is a percentage of the line. At 0 the bar is not drawn.
    pub height: u8,
    /// A bar of no length is drawn as a milestone.
    pub zero_length: bool,
    pub sort: BarKey,
}

impl<F> BarSpec<F> {
    pub fn fields(&self) -> impl DoubleEndedIterator<Item = &F> {
        self.start.field().into_iter().chain(self.finish.field())
    }
}

impl BarSpec {
    /// Says whether the bar runs from the planned early start to the planned early finish.
    pub fn is_plan(&self) -> bool {
        let keys = self.fields().map(Field::key);
        keys.eq(["planned.early_start", "planned.early_finish"])
    }
}

impl<F: TableField> BarSpec<F> {
    pub fn new(start: End<F>, finish: End<F>) -> Self {
        Self {
            start,
            finish,
            line: 1,
            colour: Colour::Blue,
            height: 100,
            zero_length: true,
            sort: BarKey::None,
        }
    }

    pub fn is_milestone(&self) -> bool {
        self.start == End::None || self.finish == End::None
    }

    /// Returns the headings of the fields at the bar's ends.
    pub fn headings(&self) -> Vec<String> {
        self.fields()
            .map(|field| field.column_heading().title)
            .collect()
    }

    /// Names the bar in a legend. A bar from "P80 start" to "P80 finish" is labelled "P80".
    pub fn label(&self) -> String {
        let headings = self.headings();
        if let [start, finish] = &headings[..]
            && let Some(stem) = start.strip_suffix(" start")
            && finish.strip_suffix(" finish") == Some(stem)
        {
            return stem.to_owned();
        }
        headings.join(" to ")
    }

    /// Says whether the bar runs between a target's means with an estimate at each of its ends.
    pub fn is_swing(&self) -> bool {
        self.fields().filter(|field| field.is_swing_end()).count() == 2
    }

    /// Returns the lower and upper ends, if the row has this bar. Zero is [`Value::Empty`].
    pub fn ends(&self, value_of: impl Fn(&F) -> Value) -> Option<[Value; 2]> {
        let read = |end: &End<F>| match end {
            End::Field(field) => {
                let value = value_of(field);
                value.number().is_some().then_some(value)
            }
            End::None | End::Zero => Some(Value::Empty),
        };
        let ends = match (&self.start, &self.finish) {
            _ if self.height == 0 => return None,
            (End::None, only) | (only, End::None) => return read(only).map(|at| [at.clone(), at]),
            (start, finish) => [read(start)?, read(finish)?],
        };
        let [start, finish] = [&ends[0], &ends[1]].map(|end| end.number().unwrap_or_default());
        if start > finish {
            // A negative value, or work that shortens the project by taking longer, is still a bar.
            let [upper, lower] = ends;
            return (self.is_swing() || self.fields().count() == 1).then_some([lower, upper]);
        }
        (start < finish || self.zero_length).then_some(ends)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct BarChart<F = Field> {
    pub title: String,
    /// The bars all have one dimension. A later bar is drawn over an earlier one.
    pub bars: Vec<BarSpec<F>>,
    pub empty_rows: EmptyRows,
    pub grid_lines: bool,
    pub shade_nonwork: bool,
    pub split_bars: bool,
    pub window: Window,
}

impl<F: PartialEq> BarChart<F> {
    pub fn fields(&self) -> impl Iterator<Item = &F> {
        self.bars.iter().flat_map(BarSpec::fields)
    }

    /// Returns the field to sort by, and the one to measure it from.
    pub(super) fn sort_fields(&self) -> Option<(&F, Option<&F>)> {
        let chosen = self.bars.iter().find(|bar| bar.sort != BarKey::None);
        let bar = chosen.or(self.bars.first())?;
        let (first, last) = (bar.fields().next()?, bar.fields().next_back()?);
        Some(match bar.sort {
            BarKey::None | BarKey::Start => (first, None),
            BarKey::Finish => (last, None),
            BarKey::Length if first == last => (last, None),
            BarKey::Length => (last, Some(first)),
        })
    }
}

impl BarChart {
    /// A Gantt chart has a bar of the planned dates. Such a chart also shows finished work.
    pub fn is_gantt(&self) -> bool {
        self.bars.iter().any(BarSpec::is_plan)
    }
}

impl<F: TableField> BarChart<F> {
    pub fn new(bars: Vec<BarSpec<F>>) -> Self {
        Self {
            title: String::new(),
            bars,
            empty_rows: EmptyRows::default(),
            grid_lines: false,
            shade_nonwork: false,
            split_bars: false,
            window: Window::default(),
        }
    }

    /// Returns the dimension, if every bar has a field and all of them can share a scale.
    pub fn dimension(&self) -> Option<Dimension> {
        let dimension = self.fields().next()?.dimension()?;
        let suits = |bar: &BarSpec<F>| {
            let has_zero = bar.start == End::Zero || bar.finish == End::Zero;
            bar.fields().next().is_some()
                && bar.fields().all(|f| f.dimension() == Some(dimension))
                && !(has_zero && dimension == Dimension::Date)
        };
        self.bars.iter().all(suits).then_some(dimension)
    }

    /// Returns the line numbers in use, in order.
    pub fn lines(&self) -> Vec<u8> {
        let drawn = self.bars.iter().filter(|bar| bar.height > 0);
        let lines: std::collections::BTreeSet<u8> = drawn.map(|bar| bar.line).collect();
        lines.into_iter().collect()
    }

    pub fn has_bars(&self, value_of: impl Fn(&F) -> Value) -> bool {
        (self.bars.iter()).any(|bar| bar.ends(&value_of).is_some())
    }
}
