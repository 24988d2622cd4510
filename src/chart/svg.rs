//! Draws a chart as SVG.

use super::markup::{Anchor, Svg};
use super::{Axis, Chart, Ink, Mark, Point, Shape};
use crate::text::{clipped, width, wrapped};
use crate::view::Colour;

/// A generous average width of a character, as a share of the font's size.
pub const CHARACTER_WIDTH: f64 = 0.6;
const TEXT: f64 = 12.0;
const MARGIN: f64 = 14.0;
const ROW_HEIGHT: f64 = 24.0;

fn colour(ink: Ink) -> &'static str {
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

/// Pale enough for every ink to show on it.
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
    width(text) as f64 * TEXT * CHARACTER_WIDTH
}

struct Painter<'a> {
    chart: &'a Chart,
    svg: Svg,
    /// The plot's top left corner, and its size.
    origin: Point,
    size: Point,
    /// The stretches of the line above the plot that labels have taken.
    taken: Vec<(f64, f64)>,
}

/// A chart `across` pixels wide, and its height.
pub fn svg(chart: &Chart, across: f64) -> (String, f64) {
    let columns = ((across - 2.0 * MARGIN) / (TEXT * CHARACTER_WIDTH)) as usize;
    let captions: Vec<String> = chart
        .captions
        .iter()
        .flat_map(|caption| wrapped(caption, columns))
        .collect();
    let top = MARGIN
        + 30.0
        + 17.0 * captions.len() as f64
        + if chart.has_upright_labels() {
            22.0
        } else {
            8.0
        };
    let plot_height = chart
        .rows
        .map_or(across * 0.4, |rows| ROW_HEIGHT * rows.max(1) as f64);
    let height = (top
        + plot_height
        + 32.0
        + if chart.bottom.title.is_empty() {
            0.0
        } else {
            18.0
        })
    .ceil();
    let labels = |axis: &Option<Axis>| {
        axis.as_ref()
            .map(|axis| {
                axis.labels(
                    plot_height,
                    |_| if chart.rows.is_some() { 14.0 } else { 26.0 },
                )
            })
            .unwrap_or_default()
    };
    let sides = [labels(&chart.left), labels(&chart.right)];
    let room = |axis: &Option<Axis>, side: usize| {
        let widest = sides[side]
            .iter()
            .map(|label| text_width(&label.text))
            .fold(14.0, f64::max);
        MARGIN
            + widest
            + 8.0
            + if axis.as_ref().is_some_and(|axis| !axis.title.is_empty()) {
                18.0
            } else {
                0.0
            }
    };
    let (left, right) = (room(&chart.left, 0), room(&chart.right, 1));
    let mut painter = Painter {
        chart,
        svg: Svg::new((across, height), chart.background.map_or("#ffffff", tint)),
        origin: (left, top),
        size: ((across - left - right).max(40.0), plot_height),
        taken: Vec::new(),
    };
    painter.svg.title(&chart.title);
    let fill = format!(r#"fill="{}""#, colour(Ink::Text));
    let title = clipped(&chart.title, columns * 3 / 4);
    painter.svg.text(
        (MARGIN, MARGIN + 14.0),
        &title,
        15.0,
        Anchor::Start,
        &format!(r#"{fill} font-weight="bold""#),
    );
    for (line, caption) in captions.iter().enumerate() {
        painter.svg.text(
            (MARGIN, MARGIN + 34.0 + 17.0 * line as f64),
            caption,
            TEXT,
            Anchor::Start,
            &fill,
        );
    }
    painter.frame(&sides, across);
    chart.marks.iter().for_each(|mark| painter.mark(mark));
    (painter.svg.finish(), height)
}

impl Painter<'_> {
    fn at(&self, (across, up): Point) -> Point {
        (
            self.origin.0 + across.clamp(0.0, 1.0) * self.size.0,
            self.origin.1 + (1.0 - up.clamp(0.0, 1.0)) * self.size.1,
        )
    }

    fn frame(&mut self, sides: &[Vec<super::Label>; 2], across: f64) {
        let chart = self.chart;
        let (fill, grid) = (
            format!(r#"fill="{}" opacity="0.8""#, colour(Ink::Text)),
            r##"stroke="#8a93a0" stroke-opacity="0.25""##,
        );
        // Grid lines follow one upright axis only, or they would not be evenly spaced.
        let gridded = if chart.rows.is_some() {
            None
        } else {
            Some(usize::from(chart.right.is_some()))
        };
        for (side, axis) in [&chart.left, &chart.right]
            .into_iter()
            .enumerate()
            .filter_map(|(side, axis)| Some((side, axis.as_ref()?)))
        {
            let (edge, nudge, anchor, title_at) = [
                (0.0, -6.0, Anchor::End, MARGIN + 8.0),
                (1.0, 6.0, Anchor::Start, across - MARGIN),
            ][side];
            for label in &sides[side] {
                let (x, y) = self.at((edge, axis.share(label.at)));
                self.svg
                    .text((x + nudge, y + 4.0), &label.text, TEXT, anchor, &fill);
                if gridded == Some(side) {
                    self.svg
                        .path([(self.origin.0, y), (self.origin.0 + self.size.0, y)], grid);
                }
            }
            let y = self.at((0.0, 0.5)).1;
            self.svg.text(
                (title_at, y),
                &axis.title,
                TEXT,
                Anchor::Middle,
                &format!(r#"{fill} transform="rotate(-90 {title_at:.1} {y:.1})""#),
            );
        }
        for label in chart.bottom.labels(self.size.0, |characters| {
            characters as f64 * TEXT * CHARACTER_WIDTH + 22.0
        }) {
            let (x, y) = self.at((chart.bottom.share(label.at), 0.0));
            self.svg.path([(x, self.origin.1), (x, y + 5.0)], grid);
            self.svg
                .text((x, y + 19.0), &label.text, TEXT, Anchor::Middle, &fill);
        }
        let (x, y) = self.at((0.5, 0.0));
        self.svg.text(
            (x, y + 38.0),
            &chart.bottom.title,
            TEXT,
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
        let (fill, dotted) = (
            format!(r#"fill="{ink}""#),
            format!(r#"stroke="{ink}" stroke-dasharray="4 3" stroke-width="1.2""#),
        );
        let place = |point: &Point| self.at(self.chart.shares(mark, *point));
        match &mark.shape {
            Shape::Columns(columns) => {
                let floor = self.at((0.0, 0.0)).1;
                let tops: Vec<(Point, Point)> = columns
                    .iter()
                    .filter(|c| c.2 > 0.0)
                    .map(|&(from, to, up)| (place(&(from, up)), place(&(to, up))))
                    .collect();
                for (from, to) in tops {
                    self.svg.rectangle(
                        from,
                        (to.0 - if to.0 - from.0 > 4.0 { 1.0 } else { 0.0 }, floor),
                        &fill,
                    );
                }
            }
            Shape::Boxes(boxes) => {
                let corners: Vec<(Point, Point)> =
                    boxes.iter().map(|(a, b)| (place(a), place(b))).collect();
                corners
                    .into_iter()
                    .for_each(|(a, b)| self.svg.rectangle(a, b, &fill));
            }
            Shape::Line(points) => {
                let points: Vec<Point> = points.iter().map(place).collect();
                self.svg.path(
                    points,
                    &format!(
                        r#"fill="none" stroke="{ink}" stroke-width="2.2" stroke-linejoin="round""#
                    ),
                );
            }
            Shape::Band(lower, upper) => {
                let outline: Vec<Point> =
                    lower.iter().chain(upper.iter().rev()).map(place).collect();
                self.svg.path(
                    outline,
                    &format!(r#"{fill} fill-opacity="0.35" stroke="{ink}""#),
                );
            }
            Shape::Cloud(_) => self.cloud(mark, ink),
            Shape::Upright { at, label } => {
                let share = self.chart.bottom.share(*at);
                if (0.0..=1.0).contains(&share) {
                    self.svg
                        .path([self.at((share, 0.0)), self.at((share, 1.0))], &dotted);
                    self.label_above(self.at((share, 1.0)), label, &fill);
                }
            }
            Shape::Level(at) => {
                let y = place(&(0.0, *at)).1;
                self.svg.path(
                    [(self.origin.0, y), (self.origin.0 + self.size.0, y)],
                    &dotted,
                );
            }
            Shape::Note(point, text) => {
                let (x, y) = place(point);
                let overflows = x + text_width(text) * 1.15 > self.origin.0 + self.size.0;
                let (x, anchor) = if overflows {
                    (x - 6.0, Anchor::End)
                } else {
                    (x + 6.0, Anchor::Start)
                };
                let y = (y - 5.0).clamp(self.origin.1 + 14.0, self.origin.1 + self.size.1 - 7.0);
                let halo = r##"font-weight="bold" stroke="#ffffff" stroke-width="3" stroke-opacity="0.8" paint-order="stroke""##;
                self.svg
                    .text((x, y), text, TEXT, anchor, &format!("{fill} {halo}"));
            }
        }
    }

    /// Centred, or nudged aside; left out if it would touch another.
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
                TEXT,
                Anchor::Middle,
                fill,
            );
        }
    }

    /// A spot for each few pixels that hold samples, darker where there are more.
    fn cloud(&mut self, mark: &Mark, ink: &str) {
        const SPOT: f64 = 3.0;
        const SHADES: u32 = 6;
        let (across, up) = ((self.size.0 / SPOT) as usize, (self.size.1 / SPOT) as usize);
        let counts = self.chart.density(mark, (across, up));
        let most = self
            .chart
            .marks
            .iter()
            .flat_map(|mark| self.chart.density(mark, (across, up)))
            .max()
            .unwrap_or(1);
        let shade = |count: u32| {
            ((f64::from(count) / f64::from(most)).sqrt() * f64::from(SHADES)).ceil() as u32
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
