//! SVG as PNG, and pages as PDF.

use std::io;
use std::sync::Arc;

use krilla::geom::Size;
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::{tiny_skia, usvg};

use super::document::Document;
use super::fonts::Font;
use super::pages::{PageItem, Pages, Tone};
use crate::chart::{Svg, svg};
use crate::text::printable;

/// Loads the built-in fonts, and the system's fonts too if the text has letters that the built-in ones lack.
fn options(text: &str) -> usvg::Options<'static> {
    let mut fonts = usvg::fontdb::Database::new();
    for font in Font::ALL {
        fonts.load_font_source(usvg::fontdb::Source::Binary(Arc::new(font.bytes())));
    }
    if text
        .contains(|letter: char| matches!(letter, '\u{700}'..'\u{1d00}' | '\u{2e00}'..'\u{fb00}'))
    {
        fonts.load_system_fonts();
    }
    usvg::Options {
        fontdb: Arc::new(fonts),
        ..usvg::Options::default()
    }
}

/// Draws the picture at twice its size, so that it stays sharp on a slide.
pub fn png(svg: &str) -> io::Result<Vec<u8>> {
    let tree = usvg::Tree::from_str(svg, &options(svg)).map_err(io::Error::other)?;
    let size = tree.size().to_int_size();
    let mut pixels = tiny_skia::Pixmap::new(2 * size.width(), 2 * size.height())
        .ok_or_else(|| io::Error::other("the picture is too large"))?;
    resvg::render(
        &tree,
        tiny_skia::Transform::from_scale(2.0, 2.0),
        &mut pixels.as_mut(),
    );
    pixels.encode_png().map_err(io::Error::other)
}

fn page_svg(items: &[PageItem<'_>], size: (f64, f64)) -> String {
    let mut page = Svg::new(size, "#ffffff");
    for item in items {
        match item {
            PageItem::Text {
                at,
                text,
                style,
                anchor,
                tone,
            } => {
                let attributes = match style.font {
                    _ if *tone == Tone::Faint => r##"fill="#59616e""##,
                    Font::Regular => r##"fill="#1f2430""##,
                    Font::Bold => r##"fill="#17406f" font-weight="bold""##,
                    Font::Monospace => r##"fill="#1f2430" font-family="DejaVu Sans Mono""##,
                };
                page.text(*at, text, style.size, *anchor, attributes);
            }
            PageItem::Rule { from, to } => page.rectangle(*from, *to, r##"fill="#17406f""##),
            PageItem::Stripe { from, to } => page.rectangle(*from, *to, r##"fill="#f2f5f9""##),
            PageItem::Chart {
                at,
                size,
                scale,
                chart,
            } => page.embed(*at, *scale, &svg(chart, size.0 / scale).0),
        }
    }
    page.finish()
}

pub fn pdf(document: &Document) -> io::Result<Vec<u8>> {
    let layout = Pages::new(document);
    let pages: Vec<String> = layout
        .pages
        .iter()
        .map(|items| page_svg(items, layout.size))
        .collect();
    let options = options(&pages.concat());
    let size = Size::from_wh(layout.size.0 as f32, layout.size.1 as f32)
        .ok_or_else(|| io::Error::other("the page has no size"))?;
    let mut file = krilla::Document::new();
    file.set_metadata(Metadata::new().title(printable(&document.title).into_owned()));
    for text in &pages {
        let tree = usvg::Tree::from_str(text, &options).map_err(io::Error::other)?;
        let mut page = file.start_page_with(PageSettings::new(size));
        page.surface().draw_svg(&tree, size, SvgSettings::default());
    }
    file.finish()
        .map_err(|error| io::Error::other(format!("{error:?}")))
}
