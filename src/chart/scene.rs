//! A chart as geometry in its own units, before it has a size.

use super::Axis;
use crate::analysis::Rating;
use crate::view::Colour;

/// The ink says what a mark means. The code that draws the mark chooses the colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ink {
    #[default]
    Text,
    Title,
    /// The frame is the axes and their labels.
    Frame,
    Bar,
    Curve,
    /// This ink shows the deterministic value.
    Plan,
    /// Markers show percentiles and targets.
    Marker,
    /// The value is earlier or costs less.
    Good,
    /// The value is later or costs more.
    Bad,
    /// One target is met and the other is missed.
    Mixed,
    Cursor,
}

impl From<Colour> for Ink {
    /// Returns the ink that has this colour in a terminal's theme.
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

/// A point is `(x, y)`.
pub type Point = (f64, f64);

#[derive(Clone, Debug, PartialEq)]
pub struct MatrixCell {
    pub rating: Rating,
    pub threats: Vec<String>,
    pub opportunities: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct MatrixPanel {
    pub title: String,
    /// The rows run from the top, and each row's cells run from the left.
    pub rows: Vec<Vec<MatrixCell>>,
}

/// All panels have the same rows and columns. A label is a name, and then the lines that give its bands.
#[derive(Clone, Debug, PartialEq)]
pub struct MatrixGrid {
    pub row_labels: Vec<Vec<String>>,
    pub column_labels: Vec<Vec<String>>,
    pub panels: Vec<MatrixPanel>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// Each column stands on the bottom of the plot, and has a left edge, a right edge and a
    /// height.
    Columns(Vec<(f64, f64, f64)>),
    /// Each rectangle is given by two opposite corners.
    Boxes(Vec<(Point, Point)>),
    /// A diamond marks a milestone. Its radius is in pixels, so that it is square at any size.
    Diamond {
        centre: Point,
        radius: f64,
    },
    Line(Vec<Point>),
    /// A band is the area between two lines whose points have the same `x` values.
    Band(Vec<Point>, Vec<Point>),
    /// A cloud draws samples so that their density is visible, for any number of samples.
    Cloud(Vec<Point>),
    /// This dotted line runs from bottom to top, with its label above the plot.
    VerticalLine {
        at: f64,
        label: String,
    },
    /// This dotted line runs from side to side.
    HorizontalLine(f64),
    /// A note is text that begins at a point, or ends there if it would leave the plot.
    Note(Point, String),
    /// A matrix fills the whole plot, and has its own labels.
    Matrix(MatrixGrid),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub shape: Shape,
    pub ink: Ink,
    /// The mark's heights are measured on the right axis.
    pub on_right: bool,
}

#[derive(Clone, Debug)]
pub struct Chart {
    pub title: String,
    /// Captions are the figures and remarks under the title.
    pub captions: Vec<String>,
    pub bottom: Axis,
    pub left: Option<Axis>,
    pub right: Option<Axis>,
    /// Later marks are drawn over earlier marks.
    pub marks: Vec<Mark>,
    pub background: Option<Colour>,
    /// A chart of named rows gives their number here, and is only as tall as those rows need.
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

    /// Returns where a point of `mark` lies, as fractions of the plot's width and height. With no
    /// vertical axis, heights are already fractions.
    pub fn shares(&self, mark: &Mark, (x, y): Point) -> Point {
        let vertical = if mark.on_right {
            &self.right
        } else {
            &self.left
        };
        (
            self.bottom.fraction(x),
            vertical.as_ref().map_or(y, |axis| axis.fraction(y)),
        )
    }

    pub fn has_upright_labels(&self) -> bool {
        self.marks.iter().any(
            |mark| matches!(&mark.shape, Shape::VerticalLine { label, .. } if !label.is_empty()),
        )
    }

    /// Counts a cloud's samples in each cell of a grid of `across` by `up` cells, from the top
    /// left.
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
