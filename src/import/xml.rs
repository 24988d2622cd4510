//! XML as a tree of elements, with namespaces dropped and nesting limited.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::errors::Error;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, Event};
use serde::{Deserialize, Serialize};

use super::cut_off;
use super::decode::LineCounter;
use crate::Problem;
use crate::limits::{Budget, XML_DEPTH, XML_ELEMENTS};

/// An element's plain attributes are among its children. Empty elements, which mean null in both
/// tools' formats, are left out.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Element<'a> {
    pub name: &'a str,
    pub text: Cow<'a, str>,
    pub children: Vec<Element<'a>>,
    /// The line is 0 for an element that was not read from text.
    pub line: usize,
}

impl<'a> Element<'a> {
    pub fn leaf(name: &'a str, text: impl Into<Cow<'a, str>>) -> Self {
        Self {
            name,
            text: text.into(),
            ..Self::default()
        }
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// Returns each `item` element inside each `list` element.
    pub fn list(&self, list: &'static str, item: &'static str) -> impl Iterator<Item = &Self> {
        self.all(list).flat_map(move |list| list.all(item))
    }

    /// Returns a child's text, unless it is blank.
    pub fn value(&self, name: &str) -> Option<&str> {
        let text = self.child(name)?.text.trim();
        if text.is_empty() { None } else { Some(text) }
    }

    fn append(&mut self, text: Cow<'a, str>) {
        if self.text.is_empty() {
            self.text = text;
        } else if self.children.is_empty() {
            self.text.to_mut().push_str(&text);
        }
    }
}

pub fn parse(text: &str) -> Result<Element<'_>, Problem> {
    let text = text.trim_start_matches('\u{feff}');
    let mut reader = Reader::from_str(text);
    reader.config_mut().allow_dangling_amp = true;
    let mut lines = LineCounter::new(text);
    let mut elements = Budget::new(XML_ELEMENTS);
    let mut open: Vec<Element> = Vec::new();
    loop {
        let offset = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            let at_end = text.get(offset..).is_none_or(|rest| !rest.contains('>'));
            match error {
                Error::Syntax(_) if at_end => cut_off("it ends inside an XML tag"),
                _ => Problem::new(format!("the XML is damaged: {error}")).remedy("Export it again"),
            }
            .at_line(lines.line_at(offset))
        })?;
        let content = match event {
            Event::Start(tag) => {
                let line = lines.line_at(offset);
                XML_DEPTH
                    .check(open.len() + 1)
                    .map_err(|p| p.at_line(line))?;
                // The event's own text does not live as long as the document's.
                let source = text.get(offset + 1..offset + 1 + tag.len());
                let element = start_element(source.unwrap_or_default(), line);
                elements.spend(1 + element.children.len())?;
                open.push(element);
                continue;
            }
            Event::End(_) => {
                let closed = open.pop().unwrap_or_default();
                match open.last_mut() {
                    None => return Ok(closed),
                    Some(_) if closed.text.is_empty() && closed.children.is_empty() => {}
                    Some(parent) => parent.children.push(closed),
                }
                continue;
            }
            Event::Empty(_) if open.is_empty() => {
                return Err(Problem::new("the XML contains no data"));
            }
            Event::Text(content) => content.into_inner(),
            Event::CData(content) => content.into_inner(),
            Event::GeneralRef(reference) => resolve(&reference),
            Event::Eof => {
                let name = open.last().map_or("Project", |element| element.name);
                return Err(cut_off(&format!("it ends before </{name}>")));
            }
            _ => continue,
        };
        if let Some(element) = open.last_mut() {
            element.append(content);
        }
    }
}

/// Creates an element from its start `tag`, which is the text between the angle brackets.
fn start_element(tag: &str, line: usize) -> Element<'_> {
    let name = tag.split_ascii_whitespace().next().unwrap_or_default();
    let mut attributes = Attributes::new(tag, name.len());
    attributes.with_checks(false);
    let plain = (attributes.map_while(Result::ok)).filter(|found| !found.key.0.contains(':'));
    Element {
        name: name.rsplit(':').next().unwrap_or(name),
        text: Cow::Borrowed(""),
        children: plain
            .map(|found| Element::leaf(found.key.0, found.value))
            .collect(),
        line,
    }
}

/// Entities that a document defines for itself are never expanded.
pub fn resolve(reference: &BytesRef) -> Cow<'static, str> {
    match (
        reference.resolve_char_ref(),
        resolve_predefined_entity(reference),
    ) {
        (Ok(Some(character)), _) => character.to_string().into(),
        (_, Some(text)) => text.into(),
        // P6 writes the illegal `&#0;` after notes.
        (Err(_), _) => "".into(),
        (Ok(None), None) => format!("&{};", &**reference).into(),
    }
}
