//! Draws a chart as SVG.

use super::markup::{Anchor, Svg};
use super::{Axis, Chart, Ink, Label, Mark, Measure, Point, Shape};
use crate::text::{width, wrapped};
use crate::view::Colour;

/// An average character is no wider than this fraction of the font size.
pub const CHARACTER_WIDTH: f64 = 0.6;
const FONT_SIZE: f64 = 12.0;
const MARGIN: f64 = 14.0;
const ROW_HEIGHT: f64 = 24.0;
const LABEL_LINE_HEIGHT: f64 = 14.0;
const TITLE_LINE_HEIGHT: f64 = 19.0;

pub fn colour(ink: Ink) -> &'static str {
    match ink {
        Ink::Text | Ink::Title | Ink::Cursor => "#1f2430",
        Ink::Frame => "#59616e",
        Ink::Bar => "#8fb4e0",
        Ink::Curve => "#17406f",
        Ink::Plan => "#b3261e",
        Ink::Marker => "#6a3fb5",
        Ink::Good => "#1f8a70",
        Ink::Bad => "#d9622b",
        Ink::Mixed => "#a88400",
    }
}

/// Returns a background colour that is pale enough for every ink to be visible on it.
fn tint(colour: Colour) -> &'static str {
    match colour {
        Colour::Blue => "#e6effa",
        Colour::Red => "#fbeae8",
        Colour::Green => "#e6f5ec",
        Colour::Magenta => "#f3eafa",
        Colour::Grey => "#eceef1",
        Colour::Plain => "#ffffff",
    }
}

fn text_width(text: &str) -> f64 {
    width(text) as f64 * FONT_SIZE * CHARACTER_WIDTH
}

struct Painter<'a> {
    chart: &'a Chart,
    svg: Svg,
    /// The origin is the plot's top left corner.
    origin: Point,
    size: Point,
    /// Labels above the plot already use these ranges of `x`.
    taken: Vec<(f64, f64)>,
}

/// Returns the labels of a vertical axis, or no labels if the chart lacks that axis.
fn side_labels(chart: &Chart, axis: Option<&Axis>, plot_height: f64) -> Vec<Label> {
    let spacing = if chart.rows.is_some() { 14.0 } else { 26.0 };
    axis.map_or_else(Vec::new, |axis| axis.labels(plot_height, |_| spacing))
}

/// Returns the width that a vertical axis needs for its labels and its title.
fn side_width(axis: Option<&Axis>, labels: &[Label]) -> f64 {
    let widths = labels
        .iter()
        .flat_map(|label| label.text.lines())
        .map(text_width);
    MARGIN + widths.fold(14.0, f64::max) + 8.0 + axis.map_or(0.0, title_room)
}

fn title_room(axis: &Axis) -> f64 {
    if axis.title.is_empty() { 0.0 } else { 18.0 }
}

/// Returns the height of each row in a chart of named rows, which suits the name with most lines.
fn row_height(chart: &Chart) -> f64 {
    let mut lines = 1;
    if let Some(Measure::Given(labels)) = chart.left.as_ref().map(|axis| &axis.measure) {
        for label in labels {
            lines = lines.max(label.text.lines().count());
        }
    }
    ROW_HEIGHT.max(LABEL_LINE_HEIGHT * lines as f64 + 5.0)
}

/// Draws a chart that is `across` pixels wide, and returns the document and its height.
pub fn svg(chart: &Chart, across: f64) -> (String, f64) {
    let columns = ((across - 2.0 * MARGIN) / (FONT_SIZE * CHARACTER_WIDTH)) as usize;
    let captions: Vec<String> = chart
        .captions
        .iter()
        .flat_map(|caption| wrapped(caption, columns))
        .collect();
    let label_room = if chart.has_upright_labels() {
        22.0
    } else {
        8.0
    };
    let title = wrapped(&chart.title, columns * 3 / 4);
    let title_height = TITLE_LINE_HEIGHT * title.len().max(1) as f64;
    let top = MARGIN + 11.0 + title_height + 17.0 * captions.len() as f64 + label_room;
    let plot_height = chart
        .rows
        .map_or(across * 0.4, |rows| row_height(chart) * rows.max(1) as f64);
    let height = (top + plot_height + 32.0 + title_room(&chart.bottom)).ceil();
    let left_labels = side_labels(chart, chart.left.as_ref(), plot_height);
    let right_labels = side_labels(chart, chart.right.as_ref(), plot_height);
    let left = side_width(chart.left.as_ref(), &left_labels);
    let right = side_width(chart.right.as_ref(), &right_labels);
    let mut painter = Painter {
        chart,
        svg: Svg::new((across, height), chart.background.map_or("#ffffff", tint)),
        origin: (left, top),
        size: ((across - left - right).max(40.0), plot_height),
        taken: Vec::new(),
    };
    painter.heading(&title, &captions);
    if let Some(axis) = &chart.left {
        painter.vertical_axis(axis, &left_labels, Side::Left, MARGIN + 8.0);
    }
    if let Some(axis) = &chart.right {
        painter.vertical_axis(axis, &right_labels, Side::Right, across - MARGIN);
    }
    let is_matrix = |mark: &Mark| matches!(mark.shape, Shape::Matrix(_));
    if !chart.marks.iter().any(is_matrix) {
        painter.bottom_axis();
    }
    for mark in &chart.marks {
        painter.mark(mark);
    }
    (painter.svg.finish(), height)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
}

const GRID_STYLE: &str = r##"stroke="#8a93a0" stroke-opacity="0.25""##;

fn label_style() -> String {
    format!(r#"fill="{}" opacity="0.8""#, colour(Ink::Text))
}

impl Painter<'_> {
    /// Converts fractions of the plot's width and height to pixels.
    fn at(&self, (across, up): Point) -> Point {
        (
            self.origin.0 + across.clamp(0.0, 1.0) * self.size.0,
            self.origin.1 + (1.0 - up.clamp(0.0, 1.0)) * self.size.1,
        )
    }

    fn heading(&mut self, title: &[String], captions: &[String]) {
        self.svg.title(&self.chart.title);
        let fill = format!(r#"fill="{}""#, colour(Ink::Text));
        let bold = format!(r#"{fill} font-weight="bold""#);
        for (line, text) in title.iter().enumerate() {
            let y = MARGIN + 14.0 + TITLE_LINE_HEIGHT * line as f64;
            self.svg.text((MARGIN, y), text, 15.0, Anchor::Start, &bold);
        }
        let top = MARGIN + 15.0 + TITLE_LINE_HEIGHT * title.len().max(1) as f64;
        for (line, caption) in captions.iter().enumerate() {
            let y = top + 17.0 * line as f64;
            self.svg
                .text((MARGIN, y), caption, FONT_SIZE, Anchor::Start, &fill);
        }
    }

    fn vertical_axis(&mut self, axis: &Axis, labels: &[Label], side: Side, title_x: f64) {
        let fill = label_style();
        // Grid lines follow only one vertical axis, so that they are evenly spaced.
        let has_grid =
            self.chart.rows.is_none() && (side == Side::Right || self.chart.right.is_none());
        let (edge, offset, anchor) = match side {
            Side::Left => (0.0, -6.0, Anchor::End),
            Side::Right => (1.0, 6.0, Anchor::Start),
        };
        for label in labels {
            let (x, y) = self.at((edge, axis.fraction(label.at)));
            let middle = (label.text.lines().count() as f64 - 1.0) / 2.0;
            for (line, text) in label.text.lines().enumerate() {
                let y = y + 4.0 + LABEL_LINE_HEIGHT * (line as f64 - middle);
                self.svg
                    .text((x + offset, y), text, FONT_SIZE, anchor, &fill);
            }
            if has_grid {
                let line = [(self.origin.0, y), (self.origin.0 + self.size.0, y)];
                self.svg.path(line, GRID_STYLE);
            }
        }
        let y = self.at((0.0, 0.5)).1;
        let style = format!(r#"{fill} transform="rotate(-90 {title_x:.1} {y:.1})""#);
        self.svg
            .text((title_x, y), &axis.title, FONT_SIZE, Anchor::Middle, &style);
    }

    fn bottom_axis(&mut self) {
        let chart = self.chart;
        let fill = label_style();
        for label in chart.bottom.labels(self.size.0, |characters| {
            characters as f64 * FONT_SIZE * CHARACTER_WIDTH + 22.0
        }) {
            let (x, y) = self.at((chart.bottom.fraction(label.at), 0.0));
            self.svg
                .path([(x, self.origin.1), (x, y + 5.0)], GRID_STYLE);
            self.svg
                .text((x, y + 19.0), &label.text, FONT_SIZE, Anchor::Middle, &fill);
        }
        let (x, y) = self.at((0.5, 0.0));
        self.svg.text(
            (x, y + 38.0),
            &chart.bottom.title,
            FONT_SIZE,
            Anchor::Middle,
            &fill,
        );
        self.svg.path(
            [self.at((0.0, 0.0)), self.at((1.0, 0.0))],
            &format!(r#"stroke="{}""#, colour(Ink::Frame)),
        );
    }

    fn mark(&mut self, mark: &Mark) {
        let ink = colour(mark.ink);
        let fill = format!(r#"fill="{ink}""#);
        let dotted = format!(r#"stroke="{ink}" stroke-dasharray="4 3" stroke-width="1.2""#);
        let to_pixels = |point: &Point| self.at(self.chart.shares(mark, *point));
        match &mark.shape {
            Shape::Columns(columns) => {
                let floor = self.at((0.0, 0.0)).1;
                let tops: Vec<(Point, Point)> = columns
                    .iter()
                    .filter(|c| c.2 > 0.0)
                    .map(|&(from, to, up)| (to_pixels(&(from, up)), to_pixels(&(to, up))))
                    .collect();
                for (from, to) in tops {
                    let gap = if to.0 - from.0 > 4.0 { 1.0 } else { 0.0 };
                    self.svg.rectangle(from, (to.0 - gap, floor), &fill);
                }
            }
            Shape::Boxes(boxes) => {
                let corners: Vec<(Point, Point)> = boxes
                    .iter()
                    .map(|(a, b)| (to_pixels(a), to_pixels(b)))
                    .collect();
                for (a, b) in corners {
                    self.svg.rectangle(a, b, &fill);
                }
            }
            Shape::Diamond { centre, radius } => {
                let (x, y) = to_pixels(centre);
                let corners = [
                    (x - radius, y),
                    (x, y - radius),
                    (x + radius, y),
                    (x, y + radius),
                ];
                self.svg.path(corners, &fill);
            }
            Shape::Line(points) => {
                let points: Vec<Point> = points.iter().map(to_pixels).collect();
                self.svg.path(
                    points,
                    &format!(
                        r#"fill="none" stroke="{ink}" stroke-width="2.2" stroke-linejoin="round""#
                    ),
                );
            }
            Shape::Band(lower, upper) => {
                let outline: Vec<Point> = lower
                    .iter()
                    .chain(upper.iter().rev())
                    .map(to_pixels)
                    .collect();
                self.svg.path(
                    outline,
                    &format!(r#"{fill} fill-opacity="0.35" stroke="{ink}""#),
                );
            }
            Shape::Matrix(grid) => grid.paint(&mut self.svg, self.origin, self.size),
            Shape::Cloud(_) => self.cloud(mark, ink),
            Shape::VerticalLine { at, label } => {
                let share = self.chart.bottom.fraction(*at);
                if (0.0..=1.0).contains(&share) {
                    self.svg
                        .path([self.at((share, 0.0)), self.at((share, 1.0))], &dotted);
                    self.label_above(self.at((share, 1.0)), label, &fill);
                }
            }
            Shape::HorizontalLine(at) => {
                let y = to_pixels(&(0.0, *at)).1;
                self.svg.path(
                    [(self.origin.0, y), (self.origin.0 + self.size.0, y)],
                    &dotted,
                );
            }
            Shape::Note(point, text) => {
                let (x, y) = to_pixels(point);
                let overflows = x + text_width(text) * 1.15 > self.origin.0 + self.size.0;
                let (x, anchor) = if overflows {
                    (x - 6.0, Anchor::End)
                } else {
                    (x + 6.0, Anchor::Start)
                };
                let y = (y - 5.0).clamp(self.origin.1 + 14.0, self.origin.1 + self.size.1 - 7.0);
                let halo = r##"font-weight="bold" stroke="#ffffff" stroke-width="3" stroke-opacity="0.8" paint-order="stroke""##;
                self.svg
                    .text((x, y), text, FONT_SIZE, anchor, &format!("{fill} {halo}"));
            }
        }
    }

    /// Writes a label centred on a point, or just beside it. Writes nothing if it would touch
    /// another.
    fn label_above(&mut self, (x, y): Point, label: &str, fill: &str) {
        let length = text_width(label);
        let is_free = |start: &f64| {
            self.taken
                .iter()
                .all(|&(from, to)| start + length + 4.0 < from || *start > to + 4.0)
        };
        if let Some(start) = [x - length / 2.0, x - 2.0, x - length + 2.0]
            .into_iter()
            .find(is_free)
        {
            self.taken.push((start, start + length));
            self.svg.text(
                (start + length / 2.0, y - 7.0),
                label,
                FONT_SIZE,
                Anchor::Middle,
                fill,
            );
        }
    }

    /// Draws a spot for each few pixels that hold samples. A spot with more samples is darker.
    fn cloud(&mut self, mark: &Mark, ink: &str) {
        const SPOT: f64 = 3.0;
        const SHADES: u32 = 6;
        let (across, up) = ((self.size.0 / SPOT) as usize, (self.size.1 / SPOT) as usize);
        let counts = self.chart.density(mark, (across, up));
        let max_count = self
            .chart
            .marks
            .iter()
            .flat_map(|mark| self.chart.density(mark, (across, up)))
            .max()
            .unwrap_or(1);
        let shade = |count: u32| {
            ((f64::from(count) / f64::from(max_count)).sqrt() * f64::from(SHADES)).ceil() as u32
        };
        for level in 1..=SHADES {
            let spot = |(cell, _): (usize, &u32)| {
                let (x, y) = self.at((
                    (cell % across) as f64 / (across - 1) as f64,
                    1.0 - (cell / across) as f64 / (up - 1) as f64,
                ));
                format!("M{x:.1} {y:.1}h.1")
            };
            let spots: String = counts
                .iter()
                .enumerate()
                .filter(|&(_, &count)| count > 0 && shade(count) == level)
                .map(spot)
                .collect();
            let opacity = 0.15 + 0.85 * f64::from(level) / f64::from(SHADES);
            let style = format!(
                r#"stroke="{ink}" stroke-opacity="{opacity:.2}" stroke-width="{SPOT}" stroke-linecap="round""#
            );
            self.svg.strokes(&spots, &style);
        }
    }
}
