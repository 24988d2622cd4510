//! A view as lines of text, with its hierarchy indented and its bars drawn.

use crate::analysis::{Study, Value};
use crate::chart::{Glyphs, Strip};
use crate::text::printable;
use crate::view::{Heading, Rows, Table, ViewSpec, WIDEST_COLUMN};

const CHART_WIDTH: usize = 48;

pub fn view_lines(spec: &ViewSpec, rows: &Rows, study: &Study, glyphs: Glyphs) -> Vec<String> {
    let strips = Strip::all(spec, rows, study);
    let mut unplaced = strips.iter();
    let charts: Vec<_> = (spec.columns.iter())
        .map(|column| {
            let strip = column.chart().and_then(|_| unplaced.next())?;
            Some(strip.ruled(column.width.unwrap_or(CHART_WIDTH), glyphs))
        })
        .collect();
    let columns = || spec.columns.iter().zip(&charts);
    let headings = columns().filter_map(|(column, chart)| match chart {
        Some(chart) => Some(Heading::text("", &chart.scale())),
        None => column.field().map(Heading::of),
    });
    let mut table = Table {
        headings: headings.collect(),
        rows: Vec::new(),
    };
    let (format, tree) = (spec.format(study), spec.tree_column());
    let height = strips.iter().map(Strip::height).max().unwrap_or(1);
    for (line, part) in (rows.shown()).flat_map(|line| (0..height).map(move |part| (line, part))) {
        let cells = columns().enumerate().map(|(place, (column, chart))| {
            let value = (column.field().filter(|_| part == 0))
                .map(|field| field.value(study, line.subject))
                .unwrap_or_default();
            match chart {
                Some(chart) => {
                    let cells = chart.cells(study, line.subject, part);
                    Value::Text(cells.into_iter().map(|(symbol, _)| symbol).collect())
                }
                None if tree == Some(place) => {
                    Value::Text(" ".repeat(line.depth) + &format.text(&value))
                }
                None => value,
            }
        });
        table.rows.push(cells.collect());
    }
    let legends = (strips.iter()).map(|strip| printable(&strip.legend(glyphs)).into_owned());
    legends.chain(table.lines(&format, WIDEST_COLUMN)).collect()
}
