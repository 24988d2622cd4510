//! Parts that views and dialogs are made of. Their state is apart from their drawing.

mod form;
mod form_field;
mod offers;
mod rule_picker;
mod scroll;
mod text_box;

use ratatui::Frame;
use ratatui::layout::{Constraint, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Padding, Paragraph};

pub use form::{Form, FormError};
pub use form_field::{FieldKey, Keyboard};
pub use offers::Offers;
pub use scroll::Scroll;
pub use text_box::TextBox;

use super::context::Context;
use crate::chart::{Canvas, Chart, Glyphs};
use crate::text::{clipped, wrapped};

/// Clears `area`, draws a titled border round it, and returns the room inside.
pub fn boxed(frame: &mut Frame<'_>, area: Rect, title: &str, cx: &Context) -> Rect {
    let area = area.intersection(frame.area());
    let mut block = Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(cx.theme.border)
        .style(cx.theme.text)
        .padding(Padding::horizontal(1));
    if cx.glyphs == Glyphs::Ascii {
        block = block.border_set(ASCII_BORDER);
    }
    if !title.is_empty() {
        let title = format!(
            " {} ",
            clipped(title, usize::from(area.width).saturating_sub(4))
        );
        block = block.title(Span::styled(title, cx.theme.heading.not_dim()));
    }
    let inner = block.inner(area);
    frame.render_widget(Clear, area);
    frame.render_widget(block, area);
    inner
}

const ASCII_BORDER: ratatui::symbols::border::Set<'static> = ratatui::symbols::border::Set {
    top_left: "+",
    top_right: "+",
    bottom_left: "+",
    bottom_right: "+",
    vertical_left: "|",
    vertical_right: "|",
    horizontal_top: "-",
    horizontal_bottom: "-",
};

/// Draws a box in the middle of `area`, with that much room inside or as much as there is.
pub fn dialog(
    frame: &mut Frame<'_>,
    area: Rect,
    title: &str,
    (columns, rows): (usize, usize),
    cx: &Context,
) -> Rect {
    let length = |inside: usize| Constraint::Length(u16::try_from(inside).unwrap_or(u16::MAX));
    boxed(
        frame,
        area.centered(length(columns + 4), length(rows + 2)),
        title,
        cx,
    )
}

/// Returns line number `row` of `area`, or an empty area if there is no such line.
pub fn line_of(area: Rect, row: usize) -> Rect {
    let y = area
        .y
        .saturating_add(u16::try_from(row).unwrap_or(u16::MAX));
    Rect::new(area.x, y, area.width, 1).intersection(area)
}

/// Takes this many lines from the top of `area`, or as many as it has.
pub fn take_lines(area: &mut Rect, count: usize) -> Rect {
    let height = area.height.min(u16::try_from(count).unwrap_or(u16::MAX));
    let taken = Rect { height, ..*area };
    area.y += height;
    area.height -= height;
    taken
}

/// Wraps text at the top of `area`, and takes its lines from that area.
pub fn draw_text(frame: &mut Frame<'_>, area: &mut Rect, text: &str, style: Style) {
    for line in wrapped(text, usize::from(area.width).saturating_sub(2).max(1)) {
        frame.render_widget(Line::styled(format!(" {line}"), style), take_lines(area, 1));
    }
}

pub fn paragraph(canvas: &Canvas, cx: &Context) -> Paragraph<'static> {
    let line = |runs: Vec<(String, _)>| {
        runs.into_iter()
            .map(|(text, ink)| Span::styled(text, cx.theme.ink(ink)))
            .collect()
    };
    Paragraph::new(canvas.runs().map(line).collect::<Vec<Line<'_>>>())
}

/// A chart with a title keeps a margin from the screen's edge.
pub fn chart(frame: &mut Frame<'_>, area: Rect, chart: &Chart, cx: &Context) {
    let background = chart
        .background
        .and_then(|colour| cx.theme.ink(colour.into()).fg);
    if let Some(colour) = background {
        frame.buffer_mut().set_style(area, Style::new().bg(colour));
    }
    let area = area.inner(ratatui::layout::Margin::new(
        (!chart.title.is_empty()).into(),
        0,
    ));
    frame.render_widget(
        paragraph(
            &crate::chart::draw(chart, area.width.into(), area.height.into(), cx.glyphs),
            cx,
        ),
        area,
    );
}

/// Draws words in the middle of an area that has nothing else to show.
pub fn empty_state(frame: &mut Frame<'_>, area: Rect, text: &str, style: Style) {
    let lines = wrapped(text, usize::from(area.width).saturating_sub(4));
    let middle = area.centered_vertically(Constraint::Length(lines.len() as u16));
    frame.render_widget(
        Paragraph::new(lines.join("\n")).centered().style(style),
        middle,
    );
}
