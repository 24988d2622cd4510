//! A chart as geometry in its own units, before it has a size.

use super::Axis;
use crate::view::Colour;

/// What a mark means. Whoever draws it chooses the colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ink {
    #[default]
    Text,
    Title,
    /// Axes and their labels.
    Frame,
    Bar,
    Curve,
    /// The deterministic value.
    Plan,
    /// Percentiles and targets.
    Marker,
    /// Sooner or cheaper.
    Good,
    /// Later or dearer.
    Bad,
    /// One target met and the other missed.
    Mixed,
    Cursor,
}

impl From<Colour> for Ink {
    /// The part of a terminal's theme that has that colour.
    fn from(colour: Colour) -> Self {
        match colour {
            Colour::Blue => Self::Bar,
            Colour::Red => Self::Plan,
            Colour::Green => Self::Good,
            Colour::Magenta => Self::Marker,
            Colour::Grey => Self::Frame,
            Colour::Plain => Self::Text,
        }
    }
}

/// Across, then up.
pub type Point = (f64, f64);

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// Columns that stand on the bottom of the plot: left edge, right edge and height.
    Columns(Vec<(f64, f64, f64)>),
    /// Rectangles, each by two opposite corners.
    Boxes(Vec<(Point, Point)>),
    Line(Vec<Point>),
    /// The area between two lines, which have their points at the same places across.
    Band(Vec<Point>, Vec<Point>),
    /// Samples, drawn so that their density shows however many there are.
    Cloud(Vec<Point>),
    /// A dotted line from bottom to top, with its label above the plot.
    Upright {
        at: f64,
        label: String,
    },
    /// A dotted line from side to side.
    Level(f64),
    /// Text that begins at a point, or ends there if it would leave the plot.
    Note(Point, String),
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
    pub title: String,
    /// Figures and remarks that go under the title.
    pub captions: Vec<String>,
    pub bottom: Axis,
    pub left: Option<Axis>,
    pub right: Option<Axis>,
    /// Later ones are drawn over earlier ones.
    pub marks: Vec<Mark>,
    pub background: Option<Colour>,
    /// For a chart of named rows, which needs no more height than they do.
    pub rows: Option<usize>,
}

impl Chart {
    pub fn new(bottom: Axis, left: Option<Axis>) -> Self {
        Self {
            title: String::new(),
            captions: Vec::new(),
            bottom,
            left,
            right: None,
            marks: Vec::new(),
            background: None,
            rows: None,
        }
    }

    /// Adds a mark on the left-hand axis.
    pub fn mark(&mut self, shape: Shape, ink: Ink) -> &mut Mark {
        self.marks.push_mut(Mark {
            shape,
            ink,
            on_right: false,
        })
    }

    /// Where a point of `mark` lies, as shares of the plot's width and height. With no upright axis,
    /// heights are shares already.
    pub fn shares(&self, mark: &Mark, (x, y): Point) -> Point {
        let upright = if mark.on_right {
            &self.right
        } else {
            &self.left
        };
        (
            self.bottom.share(x),
            upright.as_ref().map_or(y, |axis| axis.share(y)),
        )
    }

    pub fn has_upright_labels(&self) -> bool {
        self.marks
            .iter()
            .any(|mark| matches!(&mark.shape, Shape::Upright { label, .. } if !label.is_empty()))
    }

    /// How many of a cloud's samples fall in each of `across` by `up` cells, from the top left.
    pub fn density(&self, mark: &Mark, (across, up): (usize, usize)) -> Vec<u32> {
        let mut counts = vec![0; across * up];
        if let Shape::Cloud(points) = &mark.shape {
            for (x, y) in points.iter().map(|&point| self.shares(mark, point)) {
                if (0.0..=1.0).contains(&x) && (0.0..=1.0).contains(&y) {
                    let [column, row] = [(x, across), (1.0 - y, up)]
                        .map(|(share, count)| (share * (count - 1) as f64).round() as usize);
                    counts[row * across + column] += 1;
                }
            }
        }
        counts
    }
}
