//! Reads the `.xls` workbooks of Excel 97 to 2003, whose format is called BIFF8.
//!
//! The crate `calamine` gives no number formats for these files, so 50% could not be told from 0.5.
//! A workbook is a stream of records: first those of the whole workbook, then those of each sheet.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use super::cells::{CellValue, Origin, Position, Workbook, Worksheet, damaged, has_password};
use super::number_format::{Epoch, NumberFormat};
use crate::Problem;
use crate::limits::{SHEETS, TABLE_CELLS};

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000a;
const DATE_MODE: u16 = 0x0022;
const PASSWORD: u16 = 0x002f;
const CONTINUE: u16 = 0x003c;
const SHEET: u16 = 0x0085;
const SHORT_NUMBERS: u16 = 0x00bd;
const RICH_TEXT: u16 = 0x00d6;
const STYLE: u16 = 0x00e0;
const MERGED_AREAS: u16 = 0x00e5;
const SHARED_TEXTS: u16 = 0x00fc;
const SHARED_TEXT: u16 = 0x00fd;
const CALCULATION_ENGINE: u16 = 0x01c1;
const NUMBER: u16 = 0x0203;
const TEXT: u16 = 0x0204;
const FLAG_OR_ERROR: u16 = 0x0205;
const FORMULA_TEXT: u16 = 0x0207;
const ROW: u16 = 0x0208;
const SHORT_NUMBER: u16 = 0x027e;
const FORMAT: u16 = 0x041e;
const BEGIN: u16 = 0x0809;

/// Says whether a compound file is a workbook. MS Project's files are compound files too.
pub fn is_workbook(bytes: &[u8]) -> bool {
    let streams = ["Workbook", "Book", "EncryptedPackage"];
    cfb::CompoundFile::open(Cursor::new(bytes))
        .is_ok_and(|file| streams.iter().any(|name| file.is_stream(name)))
}

pub fn read(bytes: &[u8]) -> Result<Workbook, Problem> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    if file.is_stream("EncryptedPackage") {
        return Err(has_password());
    }
    if !file.is_stream("Workbook") {
        return Err(too_old());
    }
    let mut stream = Vec::new();
    let part = file.open_stream("Workbook").map_err(damaged)?;
    (part.take(bytes.len() as u64).read_to_end(&mut stream)).map_err(damaged)?;
    let mut rest = &stream[..];
    let (shared, sheets) = read_shared(&mut rest)?;
    let mut workbook = Workbook::new();
    workbook.stores_blank_for_no_value = !shared.names_calculation_engine;
    // Sheets never overlap, so a damaged file cannot make the same records be read many times.
    let mut unread = rest.len();
    for (offset, mut sheet) in sheets {
        let mut rest = stream.get(offset..).ok_or_else(cut_off)?;
        let before = rest.len();
        shared.read_sheet(&mut rest, &mut workbook, &mut sheet)?;
        unread = (unread.checked_sub(before - rest.len()))
            .ok_or_else(|| damaged("its sheets overlap"))?;
        workbook.add_sheet(sheet)?;
    }
    Ok(workbook)
}

fn too_old() -> Problem {
    Problem::new("the workbook is in the format of Excel 95 or earlier")
        .remedy("Save it as xlsx or CSV")
}

fn cut_off() -> Problem {
    damaged("a record ends too early")
}

/// A record with the records that continue it. Reading moves through them all.
struct Record<'a> {
    kind: u16,
    data: &'a [u8],
    continuations: std::vec::IntoIter<&'a [u8]>,
}

impl<'a> Record<'a> {
    /// Takes the next record from the start of `stream`.
    fn take(stream: &mut &'a [u8]) -> Result<Self, Problem> {
        let (kind, data) = Self::take_part(stream)?;
        let mut continuations = Vec::new();
        while stream.starts_with(&CONTINUE.to_le_bytes()) {
            continuations.push(Self::take_part(stream)?.1);
        }
        Ok(Self {
            kind,
            data,
            continuations: continuations.into_iter(),
        })
    }

    fn take_part(stream: &mut &'a [u8]) -> Result<(u16, &'a [u8]), Problem> {
        let (head, rest) = stream.split_first_chunk::<4>().ok_or_else(cut_off)?;
        let length = usize::from(u16::from_le_bytes([head[2], head[3]]));
        let (data, rest) = rest.split_at_checked(length).ok_or_else(cut_off)?;
        *stream = rest;
        Ok((u16::from_le_bytes([head[0], head[1]]), data))
    }

    fn is_finished(&self) -> bool {
        self.data.is_empty() && self.continuations.len() == 0
    }

    fn byte(&mut self) -> Result<u8, Problem> {
        loop {
            if let Some((&byte, rest)) = self.data.split_first() {
                self.data = rest;
                return Ok(byte);
            }
            self.data = self.continuations.next().ok_or_else(cut_off)?;
        }
    }

    fn bytes<const COUNT: usize>(&mut self) -> Result<[u8; COUNT], Problem> {
        let mut bytes = [0; COUNT];
        for byte in &mut bytes {
            *byte = self.byte()?;
        }
        Ok(bytes)
    }

    fn u16(&mut self) -> Result<usize, Problem> {
        Ok(u16::from_le_bytes(self.bytes()?).into())
    }

    fn u32(&mut self) -> Result<usize, Problem> {
        Ok(u32::from_le_bytes(self.bytes()?) as usize)
    }

    fn position(&mut self) -> Result<Position, Problem> {
        Ok(Position {
            line: self.u16()? + 1,
            column: self.u16()?,
        })
    }

    /// Reads a number of four bytes. Its two lowest bits say whether it is whole, and in hundredths.
    fn short_number(&mut self) -> Result<f64, Problem> {
        let bits = u32::from_le_bytes(self.bytes()?);
        let number = if bits & 2 == 0 {
            f64::from_bits(u64::from(bits & !3) << 32)
        } else {
            f64::from(bits.cast_signed() >> 2)
        };
        Ok(if bits & 1 == 0 {
            number
        } else {
            number / 100.0
        })
    }

    fn text(&mut self) -> Result<String, Problem> {
        let length = self.u16()?;
        self.text_of_length(length)
    }

    /// Reads text whose characters take one or two bytes each. A continuation says again which.
    fn text_of_length(&mut self, length: usize) -> Result<String, Problem> {
        const WIDE: u8 = 1;
        const HAS_PHONETICS: u8 = 4;
        const HAS_FONTS: u8 = 8;
        if length == 0 && self.is_finished() {
            return Ok(String::new());
        }
        let mut flags = self.byte()?;
        let mut trailing_bytes = 0;
        if flags & HAS_FONTS != 0 {
            trailing_bytes += 4 * self.u16()?;
        }
        if flags & HAS_PHONETICS != 0 {
            trailing_bytes = trailing_bytes.saturating_add(self.u32()?);
        }
        let mut units = Vec::new();
        for _ in 0..length {
            if self.data.is_empty() {
                flags = self.byte()?;
            }
            units.push(if flags & WIDE == 0 {
                self.byte()?.into()
            } else {
                u16::from_le_bytes(self.bytes()?)
            });
        }
        for _ in 0..trailing_bytes {
            self.byte()?;
        }
        Ok(String::from_utf16_lossy(&units))
    }
}

/// The parts of a workbook that all its sheets use.
struct Shared {
    texts: Vec<String>,
    /// Each cell style has the id of its number format and its levels of indent here.
    styles: Vec<(usize, u8)>,
    formats: HashMap<usize, NumberFormat>,
    epoch: Epoch,
    /// A spreadsheet notes which version calculated the workbook.
    names_calculation_engine: bool,
}

/// Reads the workbook's own records. Each worksheet comes back empty, with the offset of its records.
fn read_shared(stream: &mut &[u8]) -> Result<(Shared, Vec<(usize, Worksheet)>), Problem> {
    const BIFF8: usize = 0x0600;
    const WORKSHEET: u8 = 0;
    let mut shared = Shared {
        texts: Vec::new(),
        styles: Vec::new(),
        formats: HashMap::new(),
        epoch: Epoch::Year1900,
        names_calculation_engine: false,
    };
    let mut sheets = Vec::new();
    loop {
        let mut record = Record::take(stream)?;
        let kind = record.kind;
        match kind {
            BEGIN if record.u16()? != BIFF8 => return Err(too_old()),
            PASSWORD => return Err(has_password()),
            DATE_MODE if record.u16()? == 1 => shared.epoch = Epoch::Year1904,
            CALCULATION_ENGINE => shared.names_calculation_engine = true,
            FORMAT => {
                let id = record.u16()?;
                (shared.formats).insert(id, NumberFormat::from_code(&record.text()?));
            }
            STYLE => {
                let (_font, id) = (record.u16()?, record.u16()?);
                let [.., indent] = record.bytes::<5>()?;
                shared.styles.push((id, indent & 0x0f));
                let format = shared.formats.entry(id);
                format.or_insert_with(|| NumberFormat::built_in(id as u32));
            }
            SHEET => {
                let (offset, [state, kind, length]) = (record.u32()?, record.bytes()?);
                let mut sheet = Worksheet::named(record.text_of_length(length.into())?);
                sheet.is_hidden = state & 3 != 0;
                if kind == WORKSHEET {
                    sheets.push((offset, sheet));
                    SHEETS.check(sheets.len())?;
                }
            }
            SHARED_TEXTS => {
                let (_uses, count) = (record.u32()?, record.u32()?);
                while shared.texts.len() < count && !record.is_finished() {
                    shared.texts.push(record.text()?);
                    TABLE_CELLS.check(shared.texts.len())?;
                }
            }
            END => return Ok((shared, sheets)),
            _ => {}
        }
    }
}

impl Shared {
    fn number(&self, number: f64, style: usize) -> CellValue {
        let text = match self
            .styles
            .get(style)
            .and_then(|(id, _)| self.formats.get(id))
        {
            Some(format) => format.text(number, self.epoch),
            None => NumberFormat::default().text(number, self.epoch),
        };
        CellValue::Number(number, text)
    }

    fn read_sheet(
        &self,
        stream: &mut &[u8],
        workbook: &mut Workbook,
        sheet: &mut Worksheet,
    ) -> Result<(), Problem> {
        const OUTLINE_LEVEL: u8 = 0x07;
        const HIDDEN: u8 = 0x20;
        // A chart on the sheet has records of its own, between another beginning and end.
        let mut depth = 0;
        let mut formula_awaiting_text = None;
        loop {
            let mut record = Record::take(stream)?;
            if matches!(record.kind, FORMULA | END)
                && let Some(position) = formula_awaiting_text.take()
            {
                workbook.set_cell(sheet, position, &CellValue::Missing, Origin::Formula)?;
            }
            match record.kind {
                BEGIN => depth += 1,
                END if depth <= 1 => return Ok(()),
                END => depth -= 1,
                _ if depth != 1 => {}
                ROW => {
                    let line = record.u16()? + 1;
                    let [.., flags] = record.bytes::<11>()?;
                    if flags & OUTLINE_LEVEL != 0 {
                        sheet
                            .outline_levels
                            .insert(line, (flags & OUTLINE_LEVEL).into());
                    }
                    if flags & HIDDEN != 0 {
                        sheet.hidden_lines.push(line..=line);
                    }
                }
                MERGED_AREAS => {
                    for _ in 0..record.u16()? {
                        let lines = [record.u16()? + 1, record.u16()? + 1];
                        let columns = [record.u16()?, record.u16()?];
                        let corner = |end: usize| Position {
                            line: lines[end],
                            column: columns[end],
                        };
                        sheet.merged_areas.push((corner(0), corner(1)));
                    }
                }
                SHORT_NUMBER | SHORT_NUMBERS => {
                    let mut position = record.position()?;
                    // Each number takes six bytes with its style.
                    while record.data.len() >= 6 {
                        let style = record.u16()?;
                        let value = self.number(record.short_number()?, style);
                        workbook.set_cell(sheet, position, &value, Origin::Typed)?;
                        position.column += 1;
                    }
                }
                NUMBER | TEXT | RICH_TEXT | SHARED_TEXT | FLAG_OR_ERROR => {
                    let (position, style) = (record.position()?, record.u16()?);
                    let value = self.value(&mut record, style)?;
                    workbook.set_cell(sheet, position, &value, Origin::Typed)?;
                    if let (CellValue::Text(_), Some(&(_, levels))) =
                        (value, self.styles.get(style))
                    {
                        sheet.indent(position, levels);
                    }
                }
                FORMULA => {
                    let position = record.position()?;
                    match self.formula_value(&mut record)? {
                        Some(value) => {
                            workbook.set_cell(sheet, position, &value, Origin::Formula)?
                        }
                        None => formula_awaiting_text = Some(position),
                    }
                }
                FORMULA_TEXT => {
                    if let Some(position) = formula_awaiting_text.take() {
                        let value = CellValue::Text(record.text()?);
                        workbook.set_cell(sheet, position, &value, Origin::Formula)?;
                    }
                }
                _ => {}
            }
        }
    }

    fn value(&self, record: &mut Record<'_>, style: usize) -> Result<CellValue, Problem> {
        Ok(match record.kind {
            NUMBER => self.number(f64::from_le_bytes(record.bytes()?), style),
            SHARED_TEXT => {
                let text = self.texts.get(record.u32()?);
                CellValue::Text(
                    text.ok_or_else(|| damaged("a cell's text is missing"))?
                        .clone(),
                )
            }
            FLAG_OR_ERROR => match record.bytes()? {
                [flag, 0] => CellValue::Text((flag != 0).to_string()),
                [code, _] => error(code),
            },
            _ => CellValue::Text(record.text()?),
        })
    }

    /// Returns a formula's stored value, or `None` if that is text, which has a record of its own.
    fn formula_value(&self, record: &mut Record<'_>) -> Result<Option<CellValue>, Problem> {
        let style = record.u16()?;
        Ok(Some(match record.bytes::<8>()? {
            [0, .., 0xff, 0xff] => return Ok(None),
            [1, _, flag, .., 0xff, 0xff] => CellValue::Text((flag != 0).to_string()),
            [2, _, code, .., 0xff, 0xff] => error(code),
            [.., 0xff, 0xff] => CellValue::Text(String::new()),
            bytes => self.number(f64::from_le_bytes(bytes), style),
        }))
    }
}

fn error(code: u8) -> CellValue {
    let text = match code {
        0x00 => "#NULL!",
        0x07 => "#DIV/0!",
        0x0f => "#VALUE!",
        0x17 => "#REF!",
        0x1d => "#NAME?",
        0x24 => "#NUM!",
        _ => "#N/A",
    };
    CellValue::Error(text.to_owned())
}
