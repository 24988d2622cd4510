//! XML elements that know their position in the text, and edits that keep the file's layout.
//!
//! The importer's tree cannot serve here, because it leaves out empty elements and prefixes.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::Event;

use super::document::Edits;
use crate::Problem;
use crate::import::plain_number;
use crate::import::xml::resolve;
use crate::limits::{XML_DEPTH, XML_ELEMENTS};

pub struct Node<'a> {
    /// The name has no namespace prefix.
    pub name: &'a str,
    /// The tag is the text between the angle brackets of the start tag.
    pub tag: &'a str,
    pub children: Vec<Node<'a>>,
    text: String,
    /// This white space comes before the element.
    indent: &'a str,
    range: Range<usize>,
    /// An element of the form `<Name/>` has no content.
    content: Option<Range<usize>>,
}

/// A position says where the schema puts a new child.
pub struct Position {
    /// The child follows the last element that has one of these names.
    pub after: &'static [&'static str],
    /// Otherwise the child precedes the first element with one of these names, or comes last.
    pub before: &'static [&'static str],
}

/// This element is to be written.
pub enum NewElement {
    Leaf(&'static str, String),
    Parent(&'static str, Vec<NewElement>),
}

impl NewElement {
    fn render(&self, prefix: &str, indent: &str, step: &str) -> String {
        let (name, content) = match self {
            Self::Leaf(name, text) => (name, escaped(text)),
            Self::Parent(name, children) => {
                let inner = format!("{indent}{step}");
                let mut content = String::new();
                for child in children {
                    content += &inner;
                    content += &child.render(prefix, &inner, step);
                }
                (name, content + indent)
            }
        };
        format!("<{prefix}{name}>{content}</{prefix}{name}>")
    }
}

/// Escapes text as plain ASCII, which is correct whichever encoding the file declares.
fn escaped(text: &str) -> String {
    let mut ascii = String::new();
    for character in quick_xml::escape::escape(text).chars() {
        if character.is_ascii() {
            ascii.push(character);
        } else {
            ascii += &format!("&#{};", u32::from(character));
        }
    }
    ascii
}

fn qualified_name(tag: &str) -> &str {
    tag.split_ascii_whitespace().next().unwrap_or_default()
}

fn local_name(tag: &str) -> &str {
    qualified_name(tag).rsplit(':').next().unwrap_or_default()
}

impl<'a> Node<'a> {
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

    pub fn number(&self, name: &str) -> Option<f64> {
        plain_number(self.value(name)?)
    }

    /// Returns true if a flag is present and on.
    pub fn is(&self, name: &str) -> bool {
        matches!(self.value(name), Some("1" | "true" | "True" | "TRUE"))
    }

    fn prefix(&self) -> &'a str {
        let qualified = qualified_name(self.tag);
        &qualified[..qualified.len() - self.name.len()]
    }

    /// Returns the white space before a child, and the part of it that one level of nesting adds.
    fn layout(&self) -> (&'a str, &'a str) {
        let indent = self
            .children
            .first()
            .map_or(self.indent, |first| first.indent);
        let line_ends = ['\r', '\n'];
        let own = self.indent.trim_start_matches(line_ends);
        let step = indent.trim_start_matches(line_ends).strip_prefix(own);
        (indent, step.unwrap_or_default())
    }

    pub fn remove(&self, edits: &mut Edits) {
        edits.replace(self.range.start - self.indent.len()..self.range.end, "");
    }

    /// Makes the element null in the way that P6 does. The file must declare the prefix `xsi`.
    pub fn set_nil(&self, edits: &mut Edits) {
        let name = qualified_name(self.tag);
        edits.replace(self.range.clone(), format!("<{name} xsi:nil=\"true\"/>"));
    }

    /// Sets the text of a child. Returns false if there is no such child.
    pub fn set(&self, name: &str, text: &str, edits: &mut Edits) -> bool {
        let Some(child) = self.child(name) else {
            return false;
        };
        match &child.content {
            Some(content) if !child.text.is_empty() => {
                edits.replace(content.clone(), escaped(text))
            }
            _ => {
                // The whole element is replaced, because an attribute may say that it is null.
                let name = qualified_name(child.tag);
                edits.replace(
                    child.range.clone(),
                    format!("<{name}>{}</{name}>", escaped(text)),
                );
            }
        }
        true
    }

    /// Sets the text of a child, which is added at `position` if it is absent.
    pub fn set_or_add(
        &self,
        name: &'static str,
        text: &str,
        position: &Position,
        edits: &mut Edits,
    ) {
        if !self.set(name, text, edits) {
            self.add(&[NewElement::Leaf(name, text.to_owned())], position, edits);
        }
    }

    /// Adds children. An element that has no children must get all its new ones in one call.
    pub fn add(&self, elements: &[NewElement], position: &Position, edits: &mut Edits) {
        if elements.is_empty() {
            return;
        }
        let (indent, step) = self.layout();
        let mut text = String::new();
        for element in elements {
            text += indent;
            text += &element.render(self.prefix(), indent, step);
        }
        let Some(content) = &self.content else {
            let (tag, name) = (self.tag.trim_end(), qualified_name(self.tag));
            edits.replace(
                self.range.clone(),
                format!("<{tag}>{text}{indent}</{name}>"),
            );
            return;
        };
        let children = || self.children.iter();
        let offset = if let Some(previous) = children().rfind(|c| position.after.contains(&c.name))
        {
            previous.range.end
        } else if let Some(next) = children().find(|c| position.before.contains(&c.name)) {
            next.range.start - next.indent.len()
        } else {
            self.children
                .last()
                .map_or(content.start, |last| last.range.end)
        };
        edits.insert(offset, text);
    }

    /// Leaves `new` as the only child in place of the `old` ones, or removes them if it is absent.
    pub fn replace_children<'n>(
        &self,
        mut old: impl Iterator<Item = &'n Node<'n>>,
        new: Option<NewElement>,
        position: &Position,
        edits: &mut Edits,
    ) {
        if let Some(new) = new {
            if let Some(first) = old.next() {
                let (indent, step) = self.layout();
                edits.replace(first.range.clone(), new.render(self.prefix(), indent, step));
            } else {
                self.add(&[new], position, edits);
            }
        }
        for child in old {
            child.remove(edits);
        }
    }
}

pub fn root_name(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) => return Some(local_name(&tag).to_owned()),
            Event::Eof => return None,
            _ => {}
        }
    }
}

pub fn parse(text: &str) -> Result<Node<'_>, Problem> {
    let damaged = || Problem::new("the XML is damaged").remedy("Export it again");
    let unmarked = text.trim_start_matches('\u{feff}');
    let skipped = text.len() - unmarked.len();
    let mut reader = Reader::from_str(unmarked);
    reader.config_mut().allow_dangling_amp = true;
    let mut open: Vec<Node> = Vec::new();
    let mut count = 0;
    loop {
        let start = skipped + reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|_| damaged())?;
        let end = skipped + reader.buffer_position() as usize;
        let mut started = |tag_length: usize, content| -> Result<Node, Problem> {
            count += 1;
            XML_ELEMENTS.check(count)?;
            let tag = text
                .get(start + 1..start + 1 + tag_length)
                .ok_or_else(damaged)?;
            let before = text.get(..start).ok_or_else(damaged)?;
            Ok(Node {
                name: local_name(tag),
                tag,
                children: Vec::new(),
                text: String::new(),
                indent: &before[before.trim_end_matches([' ', '\t', '\r', '\n']).len()..],
                range: start..end,
                content,
            })
        };
        let (closed, content) = match event {
            Event::Start(tag) => {
                XML_DEPTH.check(open.len() + 1)?;
                open.push(started(tag.len(), Some(end..end))?);
                continue;
            }
            Event::Empty(tag) => (Some(started(tag.len(), None)?), "".into()),
            Event::End(_) => {
                let mut node = open.pop().ok_or_else(damaged)?;
                node.content = Some(node.range.end..start);
                node.range.end = end;
                (Some(node), "".into())
            }
            Event::Text(content) => (None, content.into_inner()),
            Event::CData(content) => (None, content.into_inner()),
            Event::GeneralRef(reference) => (None, resolve(&reference)),
            Event::Eof => return Err(damaged()),
            _ => continue,
        };
        match (open.last_mut(), closed) {
            (None, Some(root)) => return Ok(root),
            (Some(parent), Some(child)) => parent.children.push(child),
            (Some(node), None) if node.children.is_empty() => node.text += &content,
            _ => {}
        }
    }
}
