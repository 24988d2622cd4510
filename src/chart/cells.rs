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

/// The labels of an upright axis, each with its row of the plot. They need `apart` rows each.
fn side_labels(axis: Option<&Axis>, rows: usize, apart: f64) -> Vec<(usize, String)> {
    let Some(axis) = axis else {
        return Vec::new();
    };
    let row =
        |at: f64| ((1.0 - axis.share(at)) * (rows * DOTS_UP - 1) as f64).round() as usize / DOTS_UP;
    let labels = axis.labels(rows as f64, |_| apart);
    labels
        .into_iter()
        .map(|label| (row(label.at), label.text))
        .collect()
}

/// A plot too small to read is left blank.
pub fn draw(chart: &Chart, columns: usize, rows: usize, glyphs: Glyphs) -> Canvas {
    let mut canvas = Canvas::new(columns, rows, glyphs);
    let heading = Some(&chart.title)
        .filter(|title| !title.is_empty())
        .into_iter()
        .map(|title| (title, Ink::Title));
    let mut top = 0;
    for (text, ink) in heading.chain(chart.captions.iter().map(|caption| (caption, Ink::Text))) {
        canvas.write(0, top, &clipped(text, columns), ink);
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

/// Each cell lights more of its dots the more samples it holds, beginning with the fullest.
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
    let most = clouds
        .iter()
        .flat_map(|counts| cells.clone().map(|cell| in_cell(counts, cell)))
        .max()
        .unwrap_or(1);
    let own = counts(mark);
    for cell in cells {
        let lit =
            (8.0 * (f64::from(in_cell(&own, cell)) / f64::from(most)).powf(0.7)).ceil() as usize;
        let mut dots: Vec<(usize, usize)> = dots_of(cell)
            .filter(|(x, y)| own[y * across + x] > 0)
            .collect();
        dots.sort_by_key(|(x, y)| std::cmp::Reverse(own[y * across + x]));
        dots.into_iter()
            .take(lit)
            .for_each(|(x, y)| plot.dot(canvas, (x as f64, y as f64), mark.ink));
    }
}

fn draw_mark(canvas: &mut Canvas, plot: &Plot, chart: &Chart, mark: &Mark) {
    let place = |point: Point| plot.dots(chart.shares(mark, point));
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
        Shape::Boxes(boxes) => {
            for (a, b) in boxes.iter().map(|&(a, b)| (place(a), place(b))) {
                let span = |a: f64, b: f64| {
                    a.min(b).round().max(0.0) as u32..=a.max(b).round().min(4096.0) as u32
                };
                // In a chart of named rows a bar keeps to the middle of its own line of cells.
                let middle = ((a.1 + b.1) / 2.0).round() as u32 / DOTS_UP as u32 * DOTS_UP as u32;
                for y in if chart.rows.is_some() {
                    middle + 1..=middle + 3
                } else {
                    span(a.1, b.1)
                } {
                    span(a.0, b.0).for_each(|x| plot.dot(canvas, (x.into(), y.into()), mark.ink));
                }
            }
        }
        Shape::Line(points) => draw_line(canvas, plot, points.iter().copied().map(place), mark.ink),
        Shape::Band(lower, upper) => [lower, upper]
            .into_iter()
            .for_each(|edge| draw_line(canvas, plot, edge.iter().copied().map(place), mark.ink)),
        Shape::Cloud(_) => draw_cloud(canvas, plot, chart, mark),
        Shape::Level(at) => (0..=last_x as u32)
            .step_by(2)
            .for_each(|x| plot.dot(canvas, (x.into(), place((0.0, *at)).1), mark.ink)),
        Shape::Note(point, text) => {
            let (x, y) = place(*point);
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
        Shape::Upright { at, label } => {
            let share = chart.bottom.share(*at);
            if (0.0..=1.0).contains(&share) {
                let x = plot.dots((share, 0.0)).0;
                (0..=floor as u32)
                    .step_by(2)
                    .for_each(|y| plot.dot(canvas, (x, y.into()), mark.ink));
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
