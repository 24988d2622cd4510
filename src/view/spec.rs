//! A view of the open project: what it lists, and how that is laid out.

use super::{BarChart, Content, Field, Format, HistogramOptions, Kind, Layout, Named};
use crate::analysis::Study;
use crate::engine::Quantity;

/// What a standard view does besides showing its columns. A view that is saved from it does the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Behaviour {
    #[default]
    Plain,
    /// The view shows only the rows that have a histogram.
    Graphs,
    /// The view shows only finished work.
    History,
    /// The view shows only the activities that have a message.
    Messages,
    /// The view shows only significant bars, each split at the target's mean finish.
    ScheduleTornado,
    /// The view shows only significant bars, each split at the target's mean cost. Resources have bars too.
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
    /// Returns the quantity that a tornado is about.
    pub fn tornado(self) -> Option<Quantity> {
        match self {
            Self::ScheduleTornado => Some(Quantity::EarlyFinish),
            Self::CostTornado => Some(Quantity::Cost),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ViewSpec {
    pub kind: Kind,
    pub layout: Layout,
    pub behaviour: Behaviour,
    pub graph: HistogramOptions,
}

impl ViewSpec {
    pub fn format(&self, study: &Study) -> Format {
        self.layout.format(&study.schedule().currency)
    }

    pub fn charts(&self) -> impl Iterator<Item = &BarChart> {
        self.layout.charts()
    }

    /// Returns true if the view shows dates by the track record, and the study has no updates to give them.
    pub fn lacks_updates(&self, study: &Study) -> bool {
        let is_track_record = |field: &Field| matches!(field, Field::TrackRecord(_));
        study.series().is_none() && self.layout.fields().iter().any(is_track_record)
    }

    /// Returns the view without what suits only one project: its filters, and its use of that
    /// schedule's codes and custom fields.
    pub fn for_any_project(&self) -> Self {
        let is_custom = |field: &Field| matches!(field, Field::Custom(_));
        let mut general = self.clone();
        let layout = &mut general.layout;
        layout.clear_filters();
        layout.sort.take_if(|sort| is_custom(&sort.field));
        let frozen_columns = layout.columns.iter().take(layout.frozen);
        layout.frozen -= frozen_columns
            .filter(|column| column.fields().any(is_custom))
            .count();
        layout
            .columns
            .retain(|column| !column.fields().any(is_custom));
        if layout.columns.is_empty() {
            layout.columns.push(Content::Field(Field::id()).into());
        }
        general
    }

    pub fn tree_column(&self) -> Option<usize> {
        self.kind.tree_column(&self.layout)
    }
}

impl Kind {
    /// Returns the column that is indented to show the hierarchy: the ID, or else the name.
    pub(super) fn tree_column(self, layout: &Layout) -> Option<usize> {
        if !layout.hierarchy || self == Self::Calendars {
            return None;
        }
        let id_column = layout.column_of(&Field::id());
        id_column.or_else(|| layout.column_of(&Field::name()))
    }
}
