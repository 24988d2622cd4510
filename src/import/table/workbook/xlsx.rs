//! Reads `.xlsx` and `.xlsm` workbooks. Macros are never read or run.
//!
//! The crate `calamine` gives the values and their formats. A second pass over each sheet finds what
//! that crate does not give with them: the formulas, the hidden rows and the merged areas.

use std::collections::{BTreeSet, HashMap};
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Style, Xlsx};
use quick_xml::events::Event;

use super::cells::{CellValue, Origin, Position, Workbook, Worksheet, damaged};
use super::number_format::{Epoch, NumberFormat};
use super::tags::{attribute, is_true, read_events};
use crate::Problem;
use crate::import::archive::Archive;
use crate::limits::{Budget, SHEETS, TABLE_CELLS, UNPACKED_BYTES};

/// Reads the sheets cell by cell, because one stray cell can make a sheet's rectangle enormous.
pub fn read(bytes: &[u8], archive: &mut Archive<'_>) -> Result<Workbook, Problem> {
    let mut workbook = Workbook::new();
    let parts = sheet_parts(archive, &mut workbook)?;
    let mut file = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let epoch = if file.has_1904_epoch() {
        Epoch::Year1904
    } else {
        Epoch::Year1900
    };
    SHEETS.check(file.sheets_metadata().len())?;
    // Several sheets may name one part, so the parts are measured again as they are read.
    let mut unpacked = Budget::new(UNPACKED_BYTES);
    let mut formats: Option<Vec<NumberFormat>> = None;
    let general = NumberFormat::default();
    for about in file.sheets_metadata().to_vec() {
        if about.typ != SheetType::WorkSheet {
            continue;
        }
        let mut sheet = Worksheet::named(about.name);
        sheet.is_hidden = about.visible != SheetVisible::Visible;
        let part = parts.get(&sheet.name).ok_or_else(|| missing(&sheet.name))?;
        let part = archive.part(part).ok_or_else(|| missing(&sheet.name))?;
        unpacked.spend(part.size() as usize)?;
        let formulas = read_layout(part, &mut sheet)?;
        let mut reader = file.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        let formats =
            formats.get_or_insert_with(|| reader.styles().iter().map(format_of).collect());
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let (row, column) = cell.get_position();
            let position = Position {
                line: row as usize + 1,
                column: column as usize,
            };
            let origin = if formulas.contains(&position) {
                Origin::Formula
            } else {
                Origin::Typed
            };
            let format = formats.get(style).unwrap_or(&general);
            let value = value_of(cell.get_value(), format, epoch);
            workbook.set_cell(&mut sheet, position, &value, origin)?;
            if matches!(value, CellValue::Text(_))
                && let Some(style) = reader.styles().get(style)
                && let Some(alignment) = &style.alignment
            {
                sheet.indent(position, alignment.indent.unwrap_or(0));
            }
        }
        workbook.add_sheet(sheet)?;
    }
    Ok(workbook)
}

fn missing(name: &str) -> Problem {
    damaged(format!("'{name}' is missing"))
}

fn format_of(style: &Style) -> NumberFormat {
    match &style.number_format {
        // The crate gives this code for each built-in format that depends on the language.
        Some(format) if format.format_code == "General" => {
            NumberFormat::built_in(format.format_id.unwrap_or(0))
        }
        // Built-in formats 42 and 44 show the reader's own currency, whatever their code says.
        Some(format) if matches!(format.format_id, Some(42 | 44)) => NumberFormat::default(),
        Some(format) => NumberFormat::from_code(&format.format_code),
        None => NumberFormat::default(),
    }
}

fn value_of(value: &DataRef, format: &NumberFormat, epoch: Epoch) -> CellValue {
    let number = |number: f64| CellValue::Number(number, format.text(number, epoch));
    match value {
        DataRef::Int(value) => number(*value as f64),
        DataRef::Float(value) => number(*value),
        DataRef::DateTime(time) => number(time.as_f64()),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            CellValue::Text(text.clone())
        }
        DataRef::SharedString(text) => CellValue::Text((*text).to_owned()),
        DataRef::Bool(value) => CellValue::Text(value.to_string()),
        DataRef::Error(error) => CellValue::Error(error.to_string()),
        DataRef::Empty => CellValue::Missing,
    }
}

/// Returns the path of each sheet's part, by the sheet's name, and reads the calculation setting.
fn sheet_parts(
    archive: &mut Archive<'_>,
    workbook: &mut Workbook,
) -> Result<HashMap<String, String>, Problem> {
    let Some(folder) = archive.folder_of("workbook.xml") else {
        let cause = "the file is an Office document, but not an xlsx workbook";
        return Err(Problem::new(cause).remedy("Save the table as xlsx or CSV"));
    };
    let mut targets = HashMap::new();
    let path = format!("{folder}_rels/workbook.xml.rels");
    read_events(
        archive.part(&path).ok_or_else(|| missing(&path))?,
        |event| {
            if let Event::Start(tag) = event
                && let (Some(id), Some(target)) = (attribute(&tag, "Id"), attribute(&tag, "Target"))
            {
                let absolute = target.strip_prefix('/').map(str::to_owned);
                targets.insert(id, absolute.unwrap_or(format!("{folder}{target}")));
            }
            Ok(())
        },
    )?;
    let mut parts = HashMap::new();
    let path = format!("{folder}workbook.xml");
    read_events(
        archive.part(&path).ok_or_else(|| missing(&path))?,
        |event| {
            let Event::Start(tag) = event else {
                return Ok(());
            };
            if tag.local_name().as_ref() == "calcPr" {
                workbook.asks_for_calculation = is_true(&tag, "fullCalcOnLoad");
            } else if tag.local_name().as_ref() == "sheet"
                && let (Some(name), Some(id)) = (attribute(&tag, "name"), attribute(&tag, "id"))
                && let Some(target) = targets.remove(&id)
            {
                parts.entry(name).or_insert(target);
            }
            Ok(())
        },
    )?;
    Ok(parts)
}

/// Gives a sheet its hidden rows and merged areas, and returns the cells that hold formulas.
fn read_layout(
    part: impl std::io::Read,
    sheet: &mut Worksheet,
) -> Result<BTreeSet<Position>, Problem> {
    let mut formulas = BTreeSet::new();
    let mut cell = Position { line: 0, column: 0 };
    // A row or a cell that does not state its position follows the one before it.
    let mut next_column = 0;
    read_events(part, |event| {
        let Event::Start(tag) = event else {
            return Ok(());
        };
        match tag.local_name().as_ref() {
            "row" => {
                let stated = attribute(&tag, "r").and_then(|text| text.parse::<u32>().ok());
                cell.line = stated.map_or(cell.line + 1, |line| line as usize);
                next_column = 0;
                if let Some(Ok(level @ 1..)) =
                    attribute(&tag, "outlineLevel").map(|text| text.parse::<u8>())
                {
                    sheet.outline_levels.insert(cell.line, level.into());
                }
                if is_true(&tag, "hidden") {
                    sheet.hidden_lines.push(cell.line..=cell.line);
                }
            }
            "c" => {
                cell.column = next_column;
                cell = (attribute(&tag, "r").and_then(|name| position_of(&name))).unwrap_or(cell);
                next_column = cell.column + 1;
            }
            // The extensions of a sheet have formulas too, under a prefix of their own.
            "f" if tag.name().as_ref() != "xm:f" => {
                formulas.insert(cell);
                TABLE_CELLS.check(formulas.len())?;
            }
            "mergeCell" => {
                if let Some(area) = attribute(&tag, "ref")
                    && let Some((first, last)) = area.split_once(':')
                {
                    (sheet.merged_areas).extend(position_of(first).zip(position_of(last)));
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(formulas)
}

/// Reads a cell's name, such as `AB12`.
fn position_of(name: &str) -> Option<Position> {
    let (letters, digits) = name.split_at(name.find(|c: char| !c.is_ascii_alphabetic())?);
    if !(1..=3).contains(&letters.len()) {
        return None;
    }
    let mut number = 0;
    for letter in letters.bytes() {
        number = 26 * number + usize::from(letter.to_ascii_uppercase() - b'A') + 1;
    }
    Some(Position {
        line: digits.parse::<u32>().ok()? as usize,
        column: number - 1,
    })
}
