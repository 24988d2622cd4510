//! Decodes bytes to text, in whichever encoding the file was saved.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::warnings::Warnings;
use crate::Problem;

/// This much text identifies any code page, and the detector is still quick.
const SAMPLE_BYTES: usize = 64 * 1024;

/// Returns the encoding of the byte-order mark if there is one, otherwise the `chosen` encoding,
/// and otherwise the encoding that the content suggests.
pub fn detect_encoding(
    bytes: &[u8],
    chosen: Option<&'static Encoding>,
    warnings: &mut Warnings,
) -> &'static Encoding {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    (marked.or(chosen).or_else(|| unmarked_utf16(bytes)))
        .or_else(|| is_mostly_utf8(bytes).then_some(UTF_8))
        .or_else(|| declared(bytes))
        .unwrap_or_else(|| guess(bytes, warnings))
}

pub fn decode<'a>(
    bytes: &'a [u8],
    chosen: Option<&'static Encoding>,
    warnings: &mut Warnings,
) -> Cow<'a, str> {
    let encoding = detect_encoding(bytes, chosen, warnings);
    let (text, _, damaged) = encoding.decode(bytes);
    if damaged {
        let name = encoding.name();
        let cause = format!("some bytes are not valid {name} text, and are shown as \u{fffd}");
        warnings.push(Problem::new(cause).remedy(REMEDY));
    }
    text
}

const REMEDY: &str = "If names look wrong, give the code page with --encoding";

fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// P6 leaves stray bytes in UTF-8 files, while text in a code page is seldom valid by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    if std::str::from_utf8(bytes).is_ok() {
        return true;
    }
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        let is_evidence = |c: &char| !c.is_ascii() && *c != '\u{feff}';
        valid += chunk.valid().chars().filter(is_evidence).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    valid >= 3 * invalid
}

/// Returns the code page that an XML declaration names. A declaration of Unicode is ignored,
/// because the caller has already found that the bytes are not Unicode.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let (declaration, _) = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|e| e.output_encoding() != UTF_8)
}

fn guess(bytes: &[u8], warnings: &mut Warnings) -> &'static Encoding {
    // Currency signs and punctuation, as in every XER's list of currencies, mislead the detector.
    // So does the byte-order mark that P6 puts at the start of a note.
    let is_sign =
        |byte: u8| matches!(byte, 0x80 | 0x85 | 0x88 | 0x91..=0x97 | 0xa0 | 0xa2..=0xa5 | 0xb0);
    let is_evidence = |field: &&[u8]| {
        field.iter().any(|&byte| !byte.is_ascii() && !is_sign(byte))
            && !field.windows(3).any(|three| three == b"\xef\xbb\xbf")
    };
    let fields = bytes.split(|byte| b"\t\r\n<>,;".contains(byte));
    let mut sample = Vec::new();
    for field in fields.filter(is_evidence) {
        sample.extend(field.iter().take(SAMPLE_BYTES).chain(b" "));
        if sample.len() >= SAMPLE_BYTES {
            break;
        }
    }
    if sample.is_empty() {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    let name = encoding.name();
    let cause = format!("the file does not name its code page, and was read as {name}");
    warnings.push(Problem::new(cause).remedy(REMEDY));
    encoding
}

/// Converts byte offsets to line numbers. The offsets must be given in rising order.
pub struct LineCounter<'a> {
    text: &'a [u8],
    offset: usize,
    line: usize,
}

impl<'a> LineCounter<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text: text.as_bytes(),
            offset: 0,
            line: 1,
        }
    }

    pub fn line_at(&mut self, offset: usize) -> usize {
        if let Some(passed) = self.text.get(self.offset..offset) {
            self.line += passed.iter().filter(|&&byte| byte == b'\n').count();
            self.offset = offset;
        }
        self.line
    }
}
