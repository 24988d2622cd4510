//! A chart as geometry in its own units, before it has a size.

use super::Axis;

/// What a mark means. Whoever draws it chooses the colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ink {
    #[default]
    Text,
    /// Axes and their labels.
    Frame,
    Bar,
    Curve,
    /// The deterministic value.
    Plan,
    /// Percentiles and targets.
    Marker,
}

/// Across, then up.
pub type Point = (f64, f64);

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// Columns that stand on the bottom of the plot: left edge, right edge and height.
    Columns(Vec<(f64, f64, f64)>),
    Line(Vec<Point>),
    /// A dotted line from bottom to top, with its label above the plot.
    Upright {
        at: f64,
        label: String,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub shape: Shape,
    pub ink: Ink,
    /// Its heights are on the right-hand axis.
    pub on_right: bool,
}

#[derive(Clone, Debug)]
pub struct Chart {
    pub bottom: Axis,
    pub left: Option<Axis>,
    pub right: Option<Axis>,
    /// Later ones are drawn over earlier ones.
    pub marks: Vec<Mark>,
}

impl Chart {
    /// The axis that a mark's heights are on.
    pub fn upright_axis(&self, mark: &Mark) -> Option<&Axis> {
        if mark.on_right {
            self.right.as_ref()
        } else {
            self.left.as_ref()
        }
    }
}
