//! A document's pages as they will be printed.

use std::collections::BTreeMap;
use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::Rect;

use super::destinations::{export, send_to_printer};
use crate::chart::Canvas;
use crate::export::{Document, Pages};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::view::{Bindings, Hint, View};
use crate::tui::widgets;
use crate::tui::worker::Slot;

/// A long document is slow to lay out, so this many pages on each side of the wanted one are drawn with it.
const NEARBY_PAGES: usize = 25;

/// These are some pages of a document, drawn in characters.
struct DrawnPages {
    total: usize,
    by_number: BTreeMap<usize, Canvas>,
}

/// Draws the pages around this one in the background, and hands them to `then`.
fn draw_pages(
    cx: &mut Context,
    document: Arc<Document>,
    page: usize,
    then: impl FnOnce(DrawnPages, &mut Context) + Send + 'static,
) {
    let glyphs = cx.glyphs;
    cx.worker
        .start(Slot::Foreground, "Laying out the pages", move |job| {
            let layout = Pages::new(&document);
            let total = layout.pages.len();
            let mut by_number = BTreeMap::new();
            for number in page.saturating_sub(NEARBY_PAGES)..total.min(page + NEARBY_PAGES) {
                by_number.insert(number, layout.preview(number, glyphs));
            }
            job.deliver(move |cx| then(DrawnPages { total, by_number }, cx));
            Ok(())
        });
}

pub fn show(cx: &mut Context, document: Arc<Document>) {
    draw_pages(cx, Arc::clone(&document), 0, |pages, cx| {
        cx.push(PreviewView {
            document,
            pages,
            page: 0,
            scrolled_down: 0,
            scrolled_across: 0,
        })
    });
}

struct PreviewView {
    document: Arc<Document>,
    pages: DrawnPages,
    page: usize,
    scrolled_down: u16,
    scrolled_across: u16,
}

impl PreviewView {
    fn turn_to(&mut self, page: usize, cx: &mut Context) {
        let page = page.min(self.pages.total - 1);
        if !self.pages.by_number.contains_key(&page) {
            draw_pages(cx, Arc::clone(&self.document), page, move |pages, cx| {
                cx.with_view(move |view: &mut Self, cx| {
                    view.pages = pages;
                    view.turn_to(page, cx);
                })
            });
        } else if page != self.page {
            self.page = page;
            self.scrolled_down = 0;
        }
    }
}

impl View for PreviewView {
    fn title(&self, _: &Context) -> Option<String> {
        Some(format!("Page {} of {}", self.page + 1, self.pages.total))
    }

    fn bind(&self, bindings: &mut Bindings<Self>, _: &Context) {
        bindings.on(Command::Print, |view, cx| {
            send_to_printer(cx, Arc::clone(&view.document))
        });
        bindings.on(Command::Export, |view, cx| {
            export(cx, Arc::clone(&view.document), "pdf")
        });
        bindings.on(Command::Up, |view, _| {
            view.scrolled_down = view.scrolled_down.saturating_sub(1)
        });
        bindings.on(Command::Down, |view, _| view.scrolled_down += 1);
        bindings.on(Command::Left, |view, _| {
            view.scrolled_across = view.scrolled_across.saturating_sub(8)
        });
        bindings.on(Command::Right, |view, _| view.scrolled_across += 8);
        bindings.on(Command::PageUp, |view, cx| {
            view.turn_to(view.page.saturating_sub(1), cx)
        });
        bindings.on(Command::PageDown, |view, cx| {
            view.turn_to(view.page + 1, cx)
        });
        bindings.on(Command::First, |view, cx| view.turn_to(0, cx));
        bindings.on(Command::Last, |view, cx| {
            view.turn_to(view.pages.total - 1, cx)
        });
    }

    fn hints(&self, _: &Context) -> Vec<Hint> {
        let named = [
            (Command::Print, "send to printer"),
            (Command::Export, "save PDF"),
            (Command::PageDown, "next page"),
        ];
        named
            .map(|(command, word)| Hint::Named(command, word))
            .into_iter()
            .chain([Hint::Command(Command::Back), Hint::Key("←→↑↓", "scroll")])
            .collect()
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context) {
        let Some(canvas) = self.pages.by_number.get(&self.page) else {
            return;
        };
        let (columns, rows) = canvas.size();
        let inside = widgets::dialog(frame, area, "", (columns, rows), cx);
        self.scrolled_down = self
            .scrolled_down
            .min((rows as u16).saturating_sub(inside.height));
        self.scrolled_across = self
            .scrolled_across
            .min((columns as u16).saturating_sub(inside.width));
        frame.render_widget(
            widgets::paragraph(canvas, cx).scroll((self.scrolled_down, self.scrolled_across)),
            inside,
        );
    }
}
