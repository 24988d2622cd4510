//! Draws a chart in character cells.

use super::canvas::{DOTS_ACROSS, DOTS_UP};
use super::{Axis, Canvas, Chart, Glyphs, Ink, Mark, Point, Shape};
use crate::text::{clipped, width};

/// The part of the canvas inside the axes, in cells.
struct Plot {
    left: usize,
    top: usize,
    columns: usize,
    rows: usize,
}

impl Plot {
    /// Converts fractions of the plot's width and height to dots from its top left corner.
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

/// Returns the labels of a vertical axis, each with its row of the plot. Each needs `apart` rows.
fn side_labels(axis: Option<&Axis>, rows: usize, apart: f64) -> Vec<(usize, String)> {
    let Some(axis) = axis else {
        return Vec::new();
    };
    let row = |at: f64| {
        ((1.0 - axis.fraction(at)) * (rows * DOTS_UP - 1) as f64).round() as usize / DOTS_UP
    };
    let labels = axis.labels(rows as f64, |_| apart);
    labels
        .into_iter()
        .map(|label| (row(label.at), label.text))
        .collect()
}

/// Draws a chart on a new canvas. A plot that is too small to read is left blank.
pub fn draw(chart: &Chart, columns: usize, rows: usize, glyphs: Glyphs) -> Canvas {
    let mut canvas = Canvas::new(columns, rows, glyphs);
    let mut top = 0;
    if !chart.title.is_empty() {
        canvas.write(0, top, &clipped(&chart.title, columns), Ink::Title);
        top += 1;
    }
    for caption in &chart.captions {
        canvas.write(0, top, &clipped(caption, columns), Ink::Text);
        top += 1;
    }
    top += usize::from(chart.has_upright_labels());
    let plot_rows = rows
        .saturating_sub(top + 2)
        .min(chart.rows.unwrap_or(usize::MAX))
        .max(1);
    let apart = if chart.rows.is_some() { 1.0 } else { 1.6 };
    let sides =
        [&chart.left, &chart.right].map(|axis| side_labels(axis.as_ref(), plot_rows, apart));
    let [left, right] = sides.each_ref().map(|labels| {
        labels
            .iter()
            .map(|(_, text)| width(text) + 1)
            .max()
            .unwrap_or(0)
    });
    // A chart of one named row needs only that row, and any other plot needs two.
    let least_rows = chart.rows.map_or(2, |rows| rows.clamp(1, 2));
    if rows < top + 2 + least_rows || columns < left + right + 8 {
        return canvas;
    }
    let plot = Plot {
        left,
        top,
        columns: columns - left - right,
        rows: plot_rows,
    };
    for mark in &chart.marks {
        draw_mark(&mut canvas, &plot, chart, mark);
    }
    if chart.left.is_some() {
        draw_frame(&mut canvas, &plot, chart, &sides);
    }
    canvas
}

fn draw_line(canvas: &mut Canvas, plot: &Plot, points: impl Iterator<Item = Point>, ink: Ink) {
    for pair in points.collect::<Vec<_>>().windows(2) {
        let (a, b) = (pair[0], pair[1]);
        let steps = (b.0 - a.0)
            .abs()
            .max((b.1 - a.1).abs())
            .ceil()
            .clamp(1.0, 4096.0);
        for share in (0..=steps as u32).map(|step| f64::from(step) / steps) {
            plot.dot(
                canvas,
                (a.0 + share * (b.0 - a.0), a.1 + share * (b.1 - a.1)),
                ink,
            );
        }
    }
}

/// Draws a cloud of samples. A cell with more samples shows more dots, beginning with the dots that
/// hold the most samples.
fn draw_cloud(canvas: &mut Canvas, plot: &Plot, chart: &Chart, mark: &Mark) {
    let across = plot.columns * DOTS_ACROSS;
    let dots_of = |cell: usize| {
        (0..DOTS_ACROSS * DOTS_UP).map(move |dot| {
            (
                cell % plot.columns * DOTS_ACROSS + dot % DOTS_ACROSS,
                cell / plot.columns * DOTS_UP + dot / DOTS_ACROSS,
            )
        })
    };
    let counts = |mark: &Mark| chart.density(mark, (across, plot.rows * DOTS_UP));
    let in_cell = |counts: &[u32], cell: usize| -> u32 {
        dots_of(cell).map(|(x, y)| counts[y * across + x]).sum()
    };
    let cells = 0..plot.columns * plot.rows;
    let clouds: Vec<Vec<u32>> = chart
        .marks
        .iter()
        .filter(|mark| matches!(mark.shape, Shape::Cloud(_)))
        .map(counts)
        .collect();
    let max_count = clouds
        .iter()
        .flat_map(|counts| cells.clone().map(|cell| in_cell(counts, cell)))
        .max()
        .unwrap_or(1);
    let own = counts(mark);
    for cell in cells {
        let lit = (8.0 * (f64::from(in_cell(&own, cell)) / f64::from(max_count)).powf(0.7)).ceil()
            as usize;
        let mut dots: Vec<(usize, usize)> = dots_of(cell)
            .filter(|(x, y)| own[y * across + x] > 0)
            .collect();
        dots.sort_by_key(|(x, y)| std::cmp::Reverse(own[y * across + x]));
        for (x, y) in dots.into_iter().take(lit) {
            plot.dot(canvas, (x as f64, y as f64), mark.ink);
        }
    }
}

fn draw_mark(canvas: &mut Canvas, plot: &Plot, chart: &Chart, mark: &Mark) {
    let to_dots = |point: Point| plot.dots(chart.shares(mark, point));
    let (last_x, floor) = plot.dots((1.0, 0.0));
    match &mark.shape {
        Shape::Columns(columns) => {
            for &(from, to, height) in columns {
                if height > 0.0 {
                    draw_column(
                        canvas,
                        plot,
                        to_dots((from, height)),
                        to_dots((to, height)),
                        mark.ink,
                    );
                }
            }
        }
        Shape::Boxes(boxes) => {
            for &(a, b) in boxes {
                draw_box(canvas, plot, chart, [to_dots(a), to_dots(b)], mark.ink);
            }
        }
        Shape::Diamond { centre, .. } => plot.dot(canvas, to_dots(*centre), mark.ink),
        Shape::Line(points) => {
            draw_line(canvas, plot, points.iter().copied().map(to_dots), mark.ink)
        }
        Shape::Band(lower, upper) => {
            for edge in [lower, upper] {
                draw_line(canvas, plot, edge.iter().copied().map(to_dots), mark.ink);
            }
        }
        Shape::Matrix(grid) => grid.draw(canvas, plot.top),
        Shape::Cloud(_) => draw_cloud(canvas, plot, chart, mark),
        Shape::HorizontalLine(at) => {
            let (_, y) = to_dots((0.0, *at));
            for x in (0..=last_x as u32).step_by(2) {
                plot.dot(canvas, (x.into(), y), mark.ink);
            }
        }
        Shape::Note(point, text) => {
            let (x, y) = to_dots(*point);
            let column =
                (x.max(0.0) as usize / DOTS_ACROSS).min(plot.columns.saturating_sub(width(text)));
            let row = plot.top + y.clamp(0.0, floor).round() as usize / DOTS_UP;
            if canvas.has_no_text(plot.left + column, row, width(text)) {
                canvas.write(
                    plot.left + column,
                    row,
                    &clipped(text, plot.columns),
                    mark.ink,
                );
            }
        }
        Shape::VerticalLine { at, label } => {
            let share = chart.bottom.fraction(*at);
            if (0.0..=1.0).contains(&share) {
                let x = plot.dots((share, 0.0)).0;
                for y in (0..=floor as u32).step_by(2) {
                    plot.dot(canvas, (x, y.into()), mark.ink);
                }
                write_near(
                    canvas,
                    plot,
                    plot.column(share),
                    plot.top.saturating_sub(1),
                    label,
                    mark.ink,
                );
            }
        }
    }
}

/// Fills a column from its top corners, which are in dots, down to the bottom of the plot.
fn draw_column(canvas: &mut Canvas, plot: &Plot, top_left: Point, top_right: Point, ink: Ink) {
    let (last_x, floor) = plot.dots((1.0, 0.0));
    let (from, to) = (top_left.0.round() as i32, top_right.0.round() as i32);
    let top = top_left.1.round().max(0.0) as i32;
    // A wide column leaves its last dots blank, to separate it from the next column.
    let gap = i32::from(to - from > 3);
    let end = (to - gap).max(from + 1).min(last_x as i32 + 1);
    for x in from.max(0)..end {
        for y in top..=floor as i32 {
            plot.dot(canvas, (x.into(), y.into()), ink);
        }
    }
}

/// Fills the rectangle between two opposite corners, which are in dots.
fn draw_box(canvas: &mut Canvas, plot: &Plot, chart: &Chart, corners: [Point; 2], ink: Ink) {
    let [a, b] = corners;
    let span =
        |a: f64, b: f64| a.min(b).round().max(0.0) as u32..=a.max(b).round().min(4096.0) as u32;
    let rows = if chart.rows.is_some() {
        // In a chart of named rows, a bar stays inside its own line of cells.
        let line_top = ((a.1 + b.1) / 2.0).round() as u32 / DOTS_UP as u32 * DOTS_UP as u32;
        line_top + 1..=line_top + 3
    } else {
        span(a.1, b.1)
    };
    for y in rows {
        for x in span(a.0, b.0) {
            plot.dot(canvas, (x.into(), y.into()), ink);
        }
    }
}

/// Writes `text` centred on `column`, or just beside it. Writes nothing if it would touch other
/// text.
fn write_near(canvas: &mut Canvas, plot: &Plot, column: usize, row: usize, text: &str, ink: Ink) {
    let (length, end) = (width(text), plot.left + plot.columns);
    let starts = [length / 2, 0, length.saturating_sub(1)].map(|before| {
        column
            .saturating_sub(before)
            .min(end.saturating_sub(length))
    });
    if let Some(start) = starts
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
        vertical,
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
            for row in plot.top..base {
                canvas.write(edge, row, vertical, Ink::Frame);
            }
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
        let column = plot.column(chart.bottom.fraction(label.at));
        canvas.write(column, base, tick_down, Ink::Frame);
        write_near(canvas, plot, column, base + 1, &label.text, Ink::Frame);
    }
}
