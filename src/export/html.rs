//! A document as one HTML file that needs no network and runs no script.

use super::document::{Block, Document, KeyFigure};
use crate::chart::{escaped, svg};
use crate::text::{displayed, printable, right_to_left_runs, width};
use crate::view::{Format, Heading, Table};

const STYLE: &str = include_str!("report.css");
const CHART_WIDTH: f64 = 880.0;
/// A cell of up to this many columns, such as an id or a date, stays on one line.
const SHORT_CELL: usize = 14;
/// A cell of more than this many columns keeps a least width, however many others share its row.
const LONG_CELL: usize = 60;
/// A table of more than this many columns has smaller type, and may be wider than the text.
const MANY_COLUMNS: usize = 8;

/// Escapes `text`, and isolates its right-to-left words. An element does this, and not an invisible
/// mark, so that a command that is copied from the page still works.
fn content(text: &str) -> String {
    let text = printable(text);
    let (mut markup, mut start) = (String::new(), 0);
    for run in right_to_left_runs(&text) {
        markup += &escaped(&text[start..run.start]);
        start = run.end;
        markup += &format!("<bdi>{}</bdi>", escaped(&text[run]));
    }
    markup + &escaped(&text[start..])
}

/// Makes an element with escaped text. `tag` may include attributes.
fn element(tag: &str, text: &str) -> String {
    format!(
        "<{tag}>{}</{}>\n",
        content(text),
        tag.split(' ').next().unwrap_or(tag)
    )
}

fn table_row(tag: &str, headings: &[Heading], texts: impl Iterator<Item = String>) -> String {
    let mut cells = String::new();
    for (text, heading) in texts.zip(headings) {
        let class = if heading.is_numeric {
            " class=\"n\""
        } else if width(&text) <= SHORT_CELL {
            " class=\"short\""
        } else if width(&text) > LONG_CELL {
            " class=\"long\""
        } else {
            ""
        };
        cells += &element(&format!("{tag}{class}"), &text);
    }
    format!("<tr>{cells}</tr>\n")
}

fn table(table: &Table, format: &Format) -> String {
    let titles = table.headings.iter().map(|heading| heading.title.clone());
    let head = table_row("th", &table.headings, titles);
    let mut body = String::new();
    for values in &table.rows {
        body += &table_row(
            "td",
            &table.headings,
            values.iter().map(|value| format.text(value)),
        );
    }
    let class = if table.headings.len() > MANY_COLUMNS {
        "scroll many"
    } else {
        "scroll"
    };
    format!(
        "<div class=\"{class}\"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>\n"
    )
}

fn key_figures(figures: &[KeyFigure]) -> String {
    let mut markup = String::new();
    for own in figures {
        markup += &format!(
            "<div>{}{}{}</div>",
            element("span", &own.label),
            element("strong", &own.figure),
            element("span", &own.remark)
        );
    }
    format!("<div class=\"figures\">{markup}</div>\n")
}

pub fn html(document: &Document) -> String {
    let block = |block: &Block| match block {
        Block::Heading(text) => element("h2", text),
        Block::Subheading(text) => element("h3", text),
        Block::KeyFigures(figures) => key_figures(figures),
        Block::Note(text) => element("p class=\"note\"", text),
        Block::PageBreak => "<hr>\n".to_owned(),
        Block::Lead(text) => element("p class=\"lead\"", text),
        Block::Paragraph(text) => element("p", text),
        Block::Bullets(items) => format!(
            "<ul>{}</ul>\n",
            items
                .iter()
                .map(|item| element("li", item))
                .collect::<String>()
        ),
        Block::Listing { lines, .. } => format!(
            "<pre>{}</pre>\n",
            lines
                .iter()
                .map(|line| content(line))
                .collect::<Vec<_>>()
                .join("\n")
        ),
        Block::Table(own) => table(own, &document.format),
        Block::Chart(chart) => format!("<figure>{}</figure>\n", svg(chart, CHART_WIDTH).0),
    };
    let head = concat!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n",
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
    );
    format!(
        "{head}<title>{}</title>\n<style>{STYLE}</style></head>\n<body{}>\n{}{}{}</body></html>\n",
        escaped(&displayed(&document.title)),
        if document.landscape {
            " class=\"wide\""
        } else {
            ""
        },
        element("h1", &document.title),
        element("p class=\"subtitle\"", &document.subtitle),
        document.blocks.iter().map(block).collect::<String>(),
    )
}
