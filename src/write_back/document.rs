//! A file as text, and edits to that text which are applied to the file's own bytes.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Problem;
use crate::import::{Warnings, detect_encoding};

pub struct Document<'a> {
    /// The text has no byte-order mark.
    pub text: Cow<'a, str>,
    mark: &'a [u8],
    body: &'a [u8],
    encoding: &'static Encoding,
    /// A file of plain ASCII does not show which code page its tool uses.
    is_encoding_known: bool,
}

/// Each edit replaces a part of the text. Both ends of that part must be next to an ASCII character.
#[derive(Default)]
pub struct Edits(Vec<(Range<usize>, String)>);

impl Edits {
    pub fn replace(&mut self, range: Range<usize>, text: impl Into<String>) {
        self.0.push((range, text.into()));
    }

    /// Inserts text. Insertions at one offset keep their order.
    pub fn insert(&mut self, offset: usize, text: impl Into<String>) {
        self.replace(offset..offset, text);
    }
}

impl<'a> Document<'a> {
    pub fn new(bytes: &'a [u8], chosen: Option<&'static Encoding>) -> Self {
        // The user saw any warning about the encoding when the schedule was read.
        let encoding = detect_encoding(bytes, chosen, &mut Warnings::default());
        let (mark, body) = bytes.split_at(Encoding::for_bom(bytes).map_or(0, |(_, size)| size));
        Self {
            text: encoding.decode_without_bom_handling(body).0,
            mark,
            body,
            encoding,
            is_encoding_known: chosen.is_some() || encoding != UTF_8 || !bytes.is_ascii(),
        }
    }

    /// Returns true if the character can be written into the file and read back.
    pub fn can_hold(&self, character: char) -> bool {
        if character.is_ascii() {
            return true;
        }
        let text = character.to_string();
        let bytes = self.encode(&text);
        self.is_encoding_known && self.encoding.decode_without_bom_handling(&bytes).0 == text
    }

    fn encode(&self, text: &str) -> Vec<u8> {
        if self.encoding == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.encoding.encode(text).0.into_owned()
        }
    }

    /// Returns the file with the edits. All other bytes are copied, even those that are not valid.
    pub fn edited(&self, Edits(mut edits): Edits) -> Result<Vec<u8>, Problem> {
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        let mut offsets = ByteOffsets {
            body: self.body,
            decoder: self.encoding.new_decoder_without_bom_handling(),
            ascii_size: self.encode(" ").len(),
            read: 0,
            decoded: 0,
        };
        let damaged = || {
            Problem::new("the file is damaged, so its records cannot be changed safely")
                .remedy("Export it again")
        };
        let mut bytes = self.mark.to_vec();
        let (mut copied_text, mut copied_bytes) = (0, 0);
        for (range, text) in edits {
            if range.start < copied_text {
                return Err(damaged());
            }
            let kept = self.body.get(copied_bytes..offsets.of(range.start));
            bytes.extend_from_slice(kept.ok_or_else(damaged)?);
            bytes.extend(self.encode(&text));
            (copied_text, copied_bytes) = (range.end, offsets.of(range.end));
        }
        bytes.extend_from_slice(&self.body[copied_bytes..]);
        Ok(bytes)
    }
}

/// Converts offsets in the text to offsets in the bytes. The offsets must be given in rising order.
struct ByteOffsets<'a> {
    body: &'a [u8],
    decoder: Decoder,
    ascii_size: usize,
    read: usize,
    decoded: usize,
}

impl ByteOffsets<'_> {
    fn of(&mut self, text_offset: usize) -> usize {
        let mut scratch = [0; 1024];
        while self.decoded < text_offset && self.read < self.body.len() {
            // A byte gives at most three bytes of text, and the decoder holds back a few bytes.
            let step = ((text_offset - self.decoded).saturating_sub(16) / 3).clamp(1, 256);
            let chunk = &self.body[self.read..self.body.len().min(self.read + step)];
            let (_, read, written, _) = self.decoder.decode_to_utf8(chunk, &mut scratch, false);
            self.read += read;
            self.decoded += written;
        }
        // The decoder reports an unfinished character only when it has read the delimiter after it.
        let excess = self.decoded.saturating_sub(text_offset);
        self.read.saturating_sub(excess * self.ascii_size)
    }
}
