//! A view as lines of text, with its hierarchy indented and its bars drawn.

use crate::analysis::{Study, Value};
use crate::chart::{BarColumn, Glyphs};
use crate::text::printable;
use crate::view::{Heading, Rows, Table, ViewSpec, WIDEST_COLUMN};

const CHART_WIDTH: usize = 48;

pub fn view_lines(spec: &ViewSpec, rows: &Rows, study: &Study, glyphs: Glyphs) -> Vec<String> {
    let bar_columns = BarColumn::all(spec, rows, study);
    // The strips are in the order of the columns that hold a bar chart.
    let mut remaining_strips = bar_columns.iter();
    let mut charts = Vec::new();
    let mut table = Table::default();
    for column in &spec.layout.columns {
        if column.chart().is_some()
            && let Some(bar_column) = remaining_strips.next()
        {
            let chart = bar_column.with_width(column.width.unwrap_or(CHART_WIDTH), glyphs);
            table.headings.push(Heading::text("", &chart.scale()));
            charts.push(Some(chart));
        } else {
            table.headings.extend(column.field().map(|field| Heading {
                title: field.heading_in(study),
                ..Heading::of(field)
            }));
            charts.push(None);
        }
    }
    let (format, tree_column) = (spec.format(study), spec.tree_column());
    // A row takes several lines of text if its bars are stacked. Its values are on the first line.
    let height = bar_columns.iter().map(BarColumn::height).max().unwrap_or(1);
    for line in rows.shown() {
        for text_line in 0..height {
            let mut cells = Vec::new();
            for (index, (column, chart)) in spec.layout.columns.iter().zip(&charts).enumerate() {
                let value = match column.field() {
                    Some(field) if text_line == 0 => field.value(study, line.subject),
                    _ => Value::Empty,
                };
                cells.push(if let Some(chart) = chart {
                    let symbols = chart.cells(study, line.subject, text_line);
                    Value::Text(symbols.into_iter().map(|(symbol, _)| symbol).collect())
                } else if tree_column == Some(index) {
                    Value::Text(" ".repeat(line.depth) + &format.text(&value))
                } else {
                    value
                });
            }
            table.rows.push(cells);
        }
    }
    let legends =
        (bar_columns.iter()).map(|bar_column| printable(&bar_column.legend(glyphs)).into_owned());
    legends.chain(table.lines(&format, WIDEST_COLUMN)).collect()
}
