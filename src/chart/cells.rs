//! Draws a chart in character cells.

use super::canvas::{DOTS_ACROSS, DOTS_UP};
use super::{Axis, Canvas, Chart, Glyphs, Ink, Mark, Point, Shape};
use crate::text::width;

/// The part of the canvas inside the axes, in cells.
struct Plot {
    left: usize,
    top: usize,
    columns: usize,
    rows: usize,
}

impl Plot {
    /// Shares of the plot's width and height, as dots from its top left.
    fn dots(&self, (across, up): Point) -> Point {
        (
            across * (self.columns * DOTS_ACROSS - 1) as f64,
            (1.0 - up) * (self.rows * DOTS_UP - 1) as f64,
        )
    }

    fn dot(&self, canvas: &mut Canvas, (x, y): Point, ink: Ink) {
        let (x, y, corner) = (x.round(), y.round(), self.dots((1.0, 0.0)));
        if (0.0..=corner.0).contains(&x) && (0.0..=corner.1).contains(&y) {
            canvas.dot(
                self.left * DOTS_ACROSS + x as usize,
                self.top * DOTS_UP + y as usize,
                ink,
            );
        }
    }

    fn column(&self, across: f64) -> usize {
        self.left + self.dots((across, 0.0)).0.round() as usize / DOTS_ACROSS
    }
}

/// The labels of an upright axis, each with its row of the plot.
fn side_labels(axis: Option<&Axis>, rows: usize) -> Vec<(usize, String)> {
    let Some(axis) = axis else {
        return Vec::new();
    };
    let row =
        |at: f64| ((1.0 - axis.share(at)) * (rows * DOTS_UP - 1) as f64).round() as usize / DOTS_UP;
    let labels = axis.labels(rows as f64, |_| 1.6);
    labels
        .into_iter()
        .map(|label| (row(label.at), label.text))
        .collect()
}

/// A chart too small to read comes out blank.
pub fn draw(chart: &Chart, columns: usize, rows: usize, glyphs: Glyphs) -> Canvas {
    let mut canvas = Canvas::new(columns, rows, glyphs);
    let top = usize::from(
        chart
            .marks
            .iter()
            .any(|mark| matches!(mark.shape, Shape::Upright { .. })),
    );
    let plot_rows = rows.saturating_sub(top + 2).max(1);
    let sides = [&chart.left, &chart.right].map(|axis| side_labels(axis.as_ref(), plot_rows));
    let [left, right] = sides.each_ref().map(|labels| {
        labels
            .iter()
            .map(|(_, text)| width(text) + 1)
            .max()
            .unwrap_or(0)
    });
    if rows < top + 4 || columns < left + right + 8 {
        return canvas;
    }
    let plot = Plot {
        left,
        top,
        columns: columns - left - right,
        rows: plot_rows,
    };
    chart
        .marks
        .iter()
        .for_each(|mark| draw_mark(&mut canvas, &plot, chart, mark));
    draw_frame(&mut canvas, &plot, chart, &sides);
    canvas
}

fn draw_mark(canvas: &mut Canvas, plot: &Plot, chart: &Chart, mark: &Mark) {
    let upright = chart.upright_axis(mark);
    let place = |(x, y): Point| {
        plot.dots((
            chart.bottom.share(x),
            upright.map_or(y, |axis| axis.share(y)),
        ))
    };
    let (last_x, floor) = plot.dots((1.0, 0.0));
    match &mark.shape {
        Shape::Columns(columns) => {
            for &(from, to, height) in columns.iter().filter(|column| column.2 > 0.0) {
                let ((from, top), (to, _)) = (place((from, height)), place((to, height)));
                let (from, to) = (from.round() as i32, to.round() as i32);
                // A wide column leaves its last dots blank, to part it from the next.
                for x in from.max(0)
                    ..(to - i32::from(to - from > 3))
                        .max(from + 1)
                        .min(last_x as i32 + 1)
                {
                    (top.round().max(0.0) as i32..=floor as i32)
                        .for_each(|y| plot.dot(canvas, (x.into(), y.into()), mark.ink));
                }
            }
        }
        Shape::Line(points) => {
            for pair in points.windows(2) {
                let (a, b) = (place(pair[0]), place(pair[1]));
                let steps = (b.0 - a.0)
                    .abs()
                    .max((b.1 - a.1).abs())
                    .ceil()
                    .clamp(1.0, 4096.0);
                for share in (0..=steps as u32).map(|step| f64::from(step) / steps) {
                    plot.dot(
                        canvas,
                        (a.0 + share * (b.0 - a.0), a.1 + share * (b.1 - a.1)),
                        mark.ink,
                    );
                }
            }
        }
        Shape::Upright { at, label } => {
            let share = chart.bottom.share(*at);
            if (0.0..=1.0).contains(&share) {
                let x = plot.dots((share, 0.0)).0;
                (0..=floor as u32)
                    .step_by(2)
                    .for_each(|y| plot.dot(canvas, (x, y.into()), mark.ink));
                write_near(canvas, plot, plot.column(share), 0, label, mark.ink);
            }
        }
    }
}

/// Writes `text` centred on `column`, or nudged aside; nothing if it would touch other text.
fn write_near(canvas: &mut Canvas, plot: &Plot, column: usize, row: usize, text: &str, ink: Ink) {
    let (length, end) = (width(text), plot.left + plot.columns);
    let places = [length / 2, 0, length.saturating_sub(1)].map(|before| {
        column
            .saturating_sub(before)
            .min(end.saturating_sub(length))
    });
    if let Some(start) = places
        .into_iter()
        .find(|start| canvas.has_no_text(start.saturating_sub(1), row, length + 2))
    {
        canvas.write(start, row, text, ink);
    }
}

fn draw_frame(
    canvas: &mut Canvas,
    plot: &Plot,
    chart: &Chart,
    [left, right]: &[Vec<(usize, String)>; 2],
) {
    let [
        rule,
        upright,
        tick_down,
        tick_left,
        tick_right,
        corner_left,
        corner_right,
    ] = match canvas.glyphs {
        Glyphs::Ascii => ["-", "|", "+", "+", "+", "+", "+"],
        _ => ["─", "│", "┬", "┤", "├", "└", "┘"],
    };
    let (base, end) = (plot.top + plot.rows, plot.left + plot.columns);
    canvas.write(plot.left, base, &rule.repeat(plot.columns), Ink::Frame);
    for (labels, edge, corner) in [
        (left, plot.left.wrapping_sub(1), corner_left),
        (right, end, corner_right),
    ] {
        if !labels.is_empty() {
            (plot.top..base).for_each(|row| canvas.write(edge, row, upright, Ink::Frame));
            canvas.write(edge, base, corner, Ink::Frame);
        }
    }
    for (row, text) in left {
        canvas.write(
            plot.left - 1 - width(text),
            plot.top + row,
            &format!("{text}{tick_left}"),
            Ink::Frame,
        );
    }
    for (row, text) in right {
        canvas.write(
            end,
            plot.top + row,
            &format!("{tick_right}{text}"),
            Ink::Frame,
        );
    }
    for label in chart
        .bottom
        .labels(plot.columns as f64, |characters| characters as f64 + 2.0)
    {
        let column = plot.column(chart.bottom.share(label.at));
        canvas.write(column, base, tick_down, Ink::Frame);
        write_near(canvas, plot, column, base + 1, &label.text, Ink::Frame);
    }
}
