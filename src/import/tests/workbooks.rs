//! Tests of workbooks in each file format, and of archives.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};

use super::*;

const DAY: i32 = 480;

fn minutes(imported: &Imported, id: &str) -> i32 {
    activity(&imported.schedule, id).original_duration.0
}

/// Writes rows from the first line on. Commas separate the cells, and `=` begins a formula.
fn fill(sheet: &mut Worksheet, rows: &[&str]) {
    for (row, cells) in (0..).zip(rows) {
        for (column, cell) in (0..).zip(cells.split(',')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number),
                Err(_) if cell.starts_with('=') => sheet.write(row, column, Formula::new(cell)),
                Err(_) => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
}

fn xlsx(rows: &[&str], change: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    fill(sheet, rows);
    change(sheet);
    workbook.save_to_buffer().unwrap()
}

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        let options = zip::write::SimpleFileOptions::default();
        archive.start_file(*name, options).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Returns an archive in which some text of the parts has been replaced.
fn replaced(archive: &[u8], old: &str, new: &str) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(archive)).unwrap();
    let mut parts = Vec::new();
    for index in 0..archive.len() {
        let part = archive.by_index(index).unwrap();
        let name = part.name().unwrap().into_owned();
        parts.push((
            name,
            std::io::read_to_string(part).unwrap().replace(old, new),
        ));
    }
    let parts: Vec<(&str, &[u8])> = parts
        .iter()
        .map(|(name, text)| (name.as_str(), text.as_bytes()))
        .collect();
    zipped(&parts)
}

#[test]
fn a_merged_cell_holds_for_each_of_its_rows() {
    let rows = [
        "",
        "id,duration,wbs,cost,remark",
        "A,1",
        "B,2",
        ",3",
        ",,,,actual",
    ];
    let imported = read(xlsx(&rows, |sheet| {
        let plain = Format::new();
        sheet.merge_range(0, 0, 0, 4, "Depot plan", &plain).unwrap();
        sheet.merge_range(2, 2, 5, 2, "Civil", &plain).unwrap();
        sheet.merge_range(2, 3, 3, 3, "100", &plain).unwrap();
        sheet.merge_range(4, 0, 5, 0, "C", &plain).unwrap();
    }));
    let schedule = &imported.schedule;
    assert_eq!(schedule.activities.len(), 3);
    assert_eq!(schedule.id(Row::Wbs(activity(schedule, "C").wbs)), "Civil");
    assert_eq!(total_cost(schedule), 200.0);
    warned(&imported.warnings, "in full on each row: Sheet1!D3");
}

#[test]
fn a_format_gives_its_unit_and_an_unknown_unit_is_refused() {
    let with_format = |code: &str| {
        xlsx(&["id,duration", "A"], |sheet| {
            let format = Format::new().set_num_format(code);
            sheet.write_with_format(1, 1, 1.125, &format).unwrap();
        })
    };
    assert_eq!(minutes(&read(with_format(r#"0.0 "Weeks""#)), "A"), 2700);
    assert_eq!(minutes(&read(with_format("[h]:mm")), "A"), 27 * 60);
    refused(with_format(r#"0 "tides""#), "tides");
}

#[test]
fn a_formula_that_was_never_calculated_is_not_a_value() {
    let zero = xlsx(&["id,duration,cost", "A,2,=B2*5"], |_| {});
    warned(&read(&zero).warnings, "to calculate them): Sheet1!C2");
    refused(
        replaced(&zero, "<v>0</v>", ""),
        "the formula in Sheet1!C2 has no stored value",
    );
    let calculated = read(replaced(&zero, "</f><v>0</v>", "</f><v>10</v>"));
    assert_eq!(
        (total_cost(&calculated.schedule), calculated.warnings),
        (10.0, vec![])
    );
    // A total, and a column that is not read, need no values.
    let unused = xlsx(&["id,duration,remark", "A,2,=B2", "Total,=SUM(B2)"], |_| {});
    assert_eq!(
        minutes(&read(replaced(&unused, "</f><v>0</v>", "</f>")), "A"),
        2 * DAY
    );
}

#[test]
fn hidden_rows_error_cells_and_other_sheets_are_named() {
    let mut workbook = Workbook::new();
    fill(
        workbook.add_worksheet().set_name("Cover").unwrap(),
        &["Depot,Issue 3", "ID,A code for the activity"],
    );
    let old = workbook.add_worksheet().set_name("Old").unwrap();
    fill(old.set_hidden(true), &["id,duration", "A,99"]);
    let plan = workbook.add_worksheet().set_name("Plan").unwrap();
    fill(plan, &["id,duration,wbs", "A,1", "B,2"]);
    plan.set_row_hidden(2).unwrap();
    plan.write(1, 2, Formula::new("=1/0").set_result("#DIV/0!"))
        .unwrap();
    let imported = read(workbook.save_to_buffer().unwrap());
    assert_eq!(
        (minutes(&imported, "A"), minutes(&imported, "B")),
        (DAY, 2 * DAY)
    );
    warned(&imported.warnings, "titles are skipped: Cover");
    warned(&imported.warnings, "hidden sheets are not read: Old");
    warned(&imported.warnings, "like the others: sheet Plan line 3");
    warned(&imported.warnings, "no value to read: Plan!C2");
}

fn ods(rows: &str) -> Vec<u8> {
    let titles = ["id", "duration", "wbs", "start"]
        .map(|title| format!("<t:table-cell><x:p>{title}</x:p></t:table-cell>"));
    let content = format!(
        "<o:document-content><t:table t:name='Plan'><t:table-row>{}</t:table-row>{rows}</t:table></o:document-content>",
        titles.concat()
    );
    zipped(&[
        ("mimetype", b"spreadsheet"),
        ("content.xml", content.as_bytes()),
    ])
}

#[test]
fn an_opendocument_workbook_is_read_with_its_units_and_merged_cells() {
    let imported = read(ods("<t:table-row>
        <t:table-cell><o:annotation><x:p>Ask Jo</x:p></o:annotation><x:p>A</x:p></t:table-cell>
        <t:table-cell o:value-type='float' o:value='1.5'><x:p>2 hrs</x:p></t:table-cell>
        <t:table-cell t:number-rows-spanned='2'><x:p>R&amp;D<x:s/><x:span>lab</x:span></x:p></t:table-cell>
        <t:table-cell o:value-type='date' o:date-value='2026-02-03'><x:p>03/02/26</x:p></t:table-cell>
        <t:table-cell t:number-columns-repeated='16380'/>
      </t:table-row><t:table-row t:visibility='collapse'>
        <t:table-cell><x:p>B</x:p></t:table-cell>
        <t:table-cell o:value-type='time' o:time-value='PT36H30M00S'/><t:covered-table-cell/>
      </t:table-row><t:table-row t:number-rows-repeated='1048000'><t:table-cell/></t:table-row>"));
    let schedule = &imported.schedule;
    assert_eq!(
        (minutes(&imported, "A"), minutes(&imported, "B")),
        (90, 2190)
    );
    assert_eq!(
        schedule.id(Row::Wbs(activity(schedule, "B").wbs)),
        "R&D lab"
    );
    assert_eq!(
        schedule.projects[0].start.day(),
        at("2026-02-03 00:00").day()
    );
    warned(&imported.warnings, "sheet Plan line 3");
    let first = "<t:table-row><t:table-cell><x:p>A</x:p></t:table-cell>";
    refused(
        ods(&format!(
            "{first}<t:table-cell t:formula='of:=2'/></t:table-row>"
        )),
        "no stored value",
    );
    let repeated =
        "<t:table-cell t:number-columns-repeated='4000000000'><x:p>1</x:p></t:table-cell>";
    refused(
        ods(&format!("{first}{repeated}</t:table-row>")),
        "16,384 columns",
    );
    let tall = "<t:table-row t:number-rows-repeated='4000000000'><t:table-cell><x:p>1</x:p></t:table-cell></t:table-row>";
    refused(ods(tall), "1,048,576 rows");
}

fn record(kind: u16, words: &[u16], bytes: &[u8]) -> Vec<u8> {
    let head = [kind, (2 * words.len() + bytes.len()) as u16];
    let words = head.iter().chain(words).flat_map(|word| word.to_le_bytes());
    words.chain(bytes.iter().copied()).collect()
}

/// Returns the records of a workbook in which A takes 4 hours, and B takes 3 days by a formula.
fn xls_records() -> Vec<u8> {
    let (begin, end) = (record(0x809, &[0x600], &[]), record(0xa, &[], &[]));
    let shared = |offset: u16| {
        [
            begin.clone(),
            record(0x41e, &[164, 3], b"\x000\\h"),
            record(0xe0, &[0, 0], &[0; 16]),
            record(0xe0, &[0, 164], &[0; 16]),
            record(0x85, &[offset, 0], b"\0\0\x04\0Plan"),
            // The second text goes on in another record, with wide characters.
            record(0xfc, &[2, 0, 2, 0], b"\x02\0\0id\x08\0\0durati"),
            record(0x3c, &[], b"\x01o\0n\0"),
            end.clone(),
        ]
        .concat()
    };
    let sheet = [
        begin.clone(),
        record(0xfd, &[0, 0, 0, 0, 0], &[]),
        record(0xfd, &[0, 1, 0, 1, 0], &[]),
        record(0x204, &[0, 2, 0, 3], b"\0wbs"),
        record(0x204, &[1, 0, 0, 1], b"\0A"),
        record(0x27e, &[1, 1, 1, (400 << 2) | 3, 0], &[]),
        record(0x204, &[1, 2, 0, 4], b"\0Caf\xe9"),
        record(0x204, &[2, 0, 0, 1], b"\0B"),
        record(0x6, &[2, 1, 0], &3_f64.to_le_bytes()),
        record(0xe5, &[1, 1, 2, 2, 2], &[]),
        end.clone(),
    ];
    [shared(shared(0).len() as u16), sheet.concat()].concat()
}

fn compound_file(name: &str, stream: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(name).unwrap().write_all(stream).unwrap();
    file.into_inner().into_inner()
}

#[test]
fn an_old_excel_formula_with_no_value_is_named() {
    // The first kind of result is empty text, and the second is text whose record is missing.
    for kind in [3, 0] {
        let mut records = xls_records();
        let stored = records
            .windows(8)
            .position(|bytes| bytes == 3_f64.to_le_bytes());
        records[stored.unwrap()..][..8].copy_from_slice(&[kind, 0, 0, 0, 0, 0, 0xff, 0xff]);
        refused(
            compound_file("Workbook", &records),
            "the formula in Plan!B3 has no stored value",
        );
    }
}

#[test]
fn an_old_excel_workbook_is_read_with_its_units_and_merged_cells() {
    let imported = read(compound_file("Workbook", &xls_records()));
    let schedule = &imported.schedule;
    assert_eq!(
        (minutes(&imported, "A"), minutes(&imported, "B")),
        (240, 3 * DAY)
    );
    assert_eq!(schedule.id(Row::Wbs(activity(schedule, "B").wbs)), "Café");
    refused(compound_file("Book", &[0; 8]), "Excel 95");
    refused(compound_file("EncryptedPackage", &[0; 8]), "password");
}

#[test]
fn a_damaged_old_workbook_is_refused_or_read_but_never_panics() {
    let records = xls_records();
    for index in 0..records.len() {
        refused(compound_file("Workbook", &records[..index]), "cut off");
        let mut changed = records.clone();
        changed[index] = 0xff;
        if let Err(problem) = read_schedule(&compound_file("Workbook", &changed), &options()) {
            // The reader gives this word only after it has caught a panic.
            assert!(!problem.to_string().contains("malformed"), "byte {index}");
        }
    }
}

#[test]
fn an_archive_gives_its_one_export() {
    let export = PUMP_STATION.as_bytes();
    let packed = zipped(&[
        ("May/plan.xer", export),
        ("__MACOSX/May/._plan.xer", b"x"),
        ("read me.txt", b"x"),
    ]);
    assert_eq!(read(&packed).schedule.activities.len(), 166);
    let workbook = xlsx(&["id,duration", "A,2"], |_| {});
    assert_eq!(minutes(&read(zipped(&[("plan", &workbook)])), "A"), 2 * DAY);
    refused(
        zipped(&[("a.xer", export), ("b.csv", b"x")]),
        "several files: a.xer",
    );
    refused(
        zipped(&[("inner.zip", &packed)]),
        "an archive inside an archive",
    );
    let mut huge = zipped(&[("a.xer", export)]);
    let entry = huge
        .windows(4)
        .rposition(|four| four == b"PK\x01\x02")
        .unwrap();
    huge[entry + 27] = 0x7f;
    refused(huge, "once unpacked");
}
