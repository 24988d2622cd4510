//! Draws grids of probability and impact side by side, in character cells or as SVG.

use super::markup::{Anchor, Svg};
use super::{Canvas, Glyphs, Ink, MatrixCell, MatrixGrid, Point};
use crate::analysis::Rating;
use crate::text::{clipped, width};

const LEGEND: &str = "(R1) is an opportunity. +2 counts the rest.";

impl MatrixCell {
    /// Returns as many ids as fit, and then the number of threats and of opportunities that do not.
    fn lines(&self, columns: usize, max_lines: usize) -> Vec<String> {
        let mut names = Vec::new();
        for id in &self.threats {
            names.push(end_of(id, columns));
        }
        for id in &self.opportunities {
            names.push(format!("({})", end_of(id, columns.saturating_sub(2))));
        }
        for shown in (0..=names.len().min(columns * max_lines)).rev() {
            let threats = self.threats.len().saturating_sub(shown);
            let opportunities = names.len() - shown - threats;
            let both = format!("+{threats}({opportunities})");
            let rest = match (threats, opportunities) {
                (0, 0) => Vec::new(),
                (_, 0) => vec![format!("+{threats}")],
                (0, _) => vec![format!("+({opportunities})")],
                _ if width(&both) <= columns => vec![both],
                _ => vec![format!("+{threats}"), format!("+({opportunities})")],
            };
            let mut lines: Vec<String> = Vec::new();
            for word in names[..shown].iter().chain(&rest) {
                match lines.last_mut() {
                    Some(line) if width(line) + 1 + width(word) <= columns => {
                        *line += &format!(" {word}");
                    }
                    _ => lines.push(clipped(word, columns)),
                }
            }
            if lines.len() <= max_lines {
                return lines;
            }
        }
        vec![clipped(&format!("+{}", names.len()), columns)]
    }
}

/// Shortens an id from its beginning, because the ids of a register usually differ at their ends.
fn end_of(id: &str, columns: usize) -> String {
    if width(id) <= columns {
        return id.to_owned();
    }
    let mut ends = id.char_indices().map(|(index, _)| &id[index..]);
    format!(
        "…{}",
        ends.find(|end| width(end) < columns).unwrap_or_default()
    )
}

/// Returns the left edge of a cell, which shows its rating with or without colour.
fn edge(rating: Rating, glyphs: Glyphs) -> (&'static str, Ink) {
    let (ascii, other, ink) = match rating {
        Rating::Low => ("|", "│", Ink::Good),
        Rating::Medium => (":", "▒", Ink::Mixed),
        Rating::High => ("#", "█", Ink::Bad),
    };
    (
        if glyphs == Glyphs::Ascii {
            ascii
        } else {
            other
        },
        ink,
    )
}

impl MatrixGrid {
    fn label_lines(&self) -> usize {
        self.column_labels.iter().map(Vec::len).max().unwrap_or(1)
    }

    fn label_width(&self) -> usize {
        const MAX_WIDTH: usize = 14;
        let widths = self.row_labels.iter().flatten().map(|line| width(line));
        widths.max().unwrap_or(0).min(MAX_WIDTH)
    }

    /// Fills the canvas from the row `top` down. The bands of impact are left out if room is short.
    pub(super) fn draw(&self, canvas: &mut Canvas, top: usize) {
        const MAX_CELL: (usize, usize) = (22, 3);
        let (columns, rows) = canvas.size();
        let (across, up) = (
            self.column_labels.len().max(1),
            self.row_labels.len().max(1),
        );
        let (left, panels) = (self.label_width() + 1, self.panels.len().max(1));
        let room = columns.saturating_sub(left + panels - 1);
        let cell_width = (room / (across * panels)).min(MAX_CELL.0);
        // The panels' titles, the names of the columns and the legend each take a row.
        let spare = rows.saturating_sub(top + 3);
        let cell_height = (spare / up).min(MAX_CELL.1);
        if cell_width < 4 || cell_height == 0 {
            return canvas.write(0, top, "The matrix needs a larger window.", Ink::Text);
        }
        let bottom = top + 1 + up * cell_height;
        let label_lines = self.label_lines().min(1 + spare - up * cell_height);
        for (row, label) in self.row_labels.iter().enumerate() {
            for (line, text) in label.iter().take(cell_height).enumerate() {
                let y = top + 1 + row * cell_height + line;
                canvas.write(0, y, &clipped(text, left - 1), Ink::Frame);
            }
        }
        for (index, panel) in self.panels.iter().enumerate() {
            let start = left + index * (across * cell_width + 1);
            canvas.write(
                start,
                top,
                &clipped(&panel.title, across * cell_width),
                Ink::Title,
            );
            for (row, cells) in panel.rows.iter().enumerate() {
                for (column, cell) in cells.iter().enumerate() {
                    let (x, y) = (start + column * cell_width, top + 1 + row * cell_height);
                    let (edge, ink) = edge(cell.rating, canvas.glyphs);
                    for line in 0..cell_height {
                        canvas.write(x, y + line, edge, ink);
                    }
                    // A rule along the last line separates the rows, where no id needs the room.
                    canvas.write(
                        x + 1,
                        y + cell_height - 1,
                        &"_".repeat(cell_width - 1),
                        Ink::Frame,
                    );
                    for (line, text) in cell.lines(cell_width - 1, cell_height).iter().enumerate() {
                        let padding = " ".repeat((cell_width - 1).saturating_sub(width(text)));
                        canvas.write(x + 1, y + line, &format!("{text}{padding}"), Ink::Text);
                    }
                }
            }
            for (column, label) in self.column_labels.iter().enumerate() {
                for (line, text) in label.iter().take(label_lines).enumerate() {
                    let (x, text) = (
                        start + column * cell_width + 1,
                        clipped(text, cell_width - 1),
                    );
                    canvas.write(x, bottom + line, &text, Ink::Frame);
                }
            }
        }
        let mut x = left;
        for rating in Rating::ALL {
            let (edge, ink) = edge(rating, canvas.glyphs);
            let text = format!("{edge}{}  ", rating.name());
            canvas.write(x, bottom + label_lines, &text, ink);
            x += width(&text);
        }
        canvas.write(x, bottom + label_lines, LEGEND, Ink::Frame);
    }

    /// Paints the grids into the rectangle that has this top left corner and this size.
    pub(super) fn paint(&self, svg: &mut Svg, origin: Point, size: Point) {
        const FONT: f64 = 11.0;
        const LINE: f64 = 14.0;
        const CHARACTER: f64 = 7.0;
        const GAP: f64 = 16.0;
        const TEXT: &str = r##"fill="#1f2430""##;
        const FAINT: &str = r##"fill="#59616e""##;
        let (across, up) = (
            self.column_labels.len() as f64,
            self.row_labels.len() as f64,
        );
        let (left, panels) = (
            self.label_width() as f64 * CHARACTER + 6.0,
            self.panels.len() as f64,
        );
        let cell_width = (size.0 - left - GAP * (panels - 1.0)) / (across * panels);
        let cell_height = (size.1 - LINE * (self.label_lines() as f64 + 1.5)) / up;
        let (top, columns) = (origin.1 + LINE, ((cell_width - 6.0) / CHARACTER) as usize);
        let bottom = top + up * cell_height;
        let write = |svg: &mut Svg, (x, y): Point, lines: &[String], columns, anchor, style| {
            for (line, text) in lines.iter().enumerate() {
                let at = (x, y + LINE * (line + 1) as f64);
                svg.text(at, &clipped(text, columns), FONT, anchor, style);
            }
        };
        let (x, y) = (origin.0 - 10.0, top + up * cell_height / 2.0);
        let turned = format!(r#"{FAINT} transform="rotate(-90 {x:.1} {y:.1})""#);
        svg.text((x, y), "Probability", FONT, Anchor::Middle, &turned);
        for (row, label) in self.row_labels.iter().enumerate() {
            let at = (
                origin.0 + left - 6.0,
                top + (row as f64 + 0.5) * cell_height - LINE,
            );
            write(svg, at, label, self.label_width(), Anchor::End, FAINT);
        }
        for (index, panel) in self.panels.iter().enumerate() {
            let start = origin.0 + left + index as f64 * (across * cell_width + GAP);
            let bold = format!(r#"{TEXT} font-weight="bold""#);
            svg.text((start, top - 6.0), &panel.title, 12.0, Anchor::Start, &bold);
            for (row, cells) in panel.rows.iter().enumerate() {
                for (column, cell) in cells.iter().enumerate() {
                    let (x, y) = (
                        start + column as f64 * cell_width,
                        top + row as f64 * cell_height,
                    );
                    let corner = (x + cell_width - 2.0, y + cell_height - 2.0);
                    svg.rectangle((x, y), corner, tint(cell.rating));
                    let at = (corner.0 - 3.0, corner.1 - 3.0);
                    svg.text(at, cell.rating.name(), 8.0, Anchor::End, FAINT);
                    let lines = cell.lines(columns, ((cell_height - 14.0) / LINE) as usize);
                    write(svg, (x + 3.0, y), &lines, columns, Anchor::Start, TEXT);
                }
            }
            for (column, label) in self.column_labels.iter().enumerate() {
                let at = (start + (column as f64 + 0.5) * cell_width, bottom);
                write(svg, at, label, columns, Anchor::Middle, FAINT);
            }
            let at = (start + across * cell_width / 2.0, origin.1 + size.1 + 8.0);
            svg.text(at, "Impact on time or cost", FONT, Anchor::Middle, FAINT);
        }
        svg.text(
            (origin.0, origin.1 + size.1 + 26.0),
            LEGEND,
            FONT,
            Anchor::Start,
            FAINT,
        );
    }
}

fn tint(rating: Rating) -> &'static str {
    match rating {
        Rating::Low => r##"fill="#dcefe4""##,
        Rating::Medium => r##"fill="#fbeab5""##,
        Rating::High => r##"fill="#f3bdb0""##,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_counts_the_threats_and_the_opportunities_that_it_cannot_name() {
        let ids =
            |letter: char, count: usize| (1..=count).map(|n| format!("{letter}{n}")).collect();
        let cell = MatrixCell {
            rating: Rating::Low,
            threats: ids('R', 3),
            opportunities: ids('O', 2),
        };
        assert_eq!(cell.lines(20, 1), ["R1 R2 R3 (O1) (O2)"]);
        assert_eq!(cell.lines(6, 2), ["R1 R2", "+1(2)"]);
        assert_eq!(cell.lines(6, 1), ["+3(2)"]);
        assert_eq!(cell.lines(4, 2), ["+3", "+(2)"]);
        assert_eq!(cell.lines(4, 1), ["+5"]);
        assert_eq!(end_of("RISK-0042", 5), "…0042");
    }
}
