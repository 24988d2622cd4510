//! Tests that patch small files and read the copies.

use std::collections::BTreeMap;

use encoding_rs::{Encoding, SHIFT_JIS, WINDOWS_1251};
use proptest::prelude::*;

use super::*;
use crate::import::{ImportOptions, read_schedule};
use crate::schedule::{Activity, ActivityIndex, Row, Schedule, WorkMinutes, at};

/// A bar stands for a tab. Both projects have an activity A.
const XER: &str = "ERMHDR|19.12|2026-01-05|Project|admin|admin|db|Project Management|EUR
%T|CURRTYPE
%F|curr_id|decimal_symbol|curr_short_name
%R|1|.|USD
%R|2|,|EUR
%T|PROJECT
%F|proj_id|proj_short_name|plan_start_date
%R|1|ONE|2026-01-05 08:00
%R|2|TWO|2026-01-05 08:00
%T|TASK
%F|task_id|proj_id|task_code|task_name|task_type|act_start_date|expect_end_date|target_drtn_hr_cnt|remain_drtn_hr_cnt
%R|20|2|A|Other|TT_Task|||8|8
%R|10|1|A|NAME|TT_Rsrc||2026-02-02 16:00|40|40
%R|11|1|B|Build|TT_Task|2026-01-05 08:00||40|16
%R|12|1|C|Done|TT_FinMile|||0|0
%T|TASKRSRC
%F|task_id|rsrc_type|remain_qty|target_qty|remain_cost
%R|10|RT_Labor|81|81|100
%R|10|RT_Mat|7|7|50
%E
";

const OWN_XER_FIELD: &str = "%T|UDFTYPE
%F|udf_type_label|udf_type_id|table_name|logical_data_type
%R|Mine|7|TASK|FT_FLOAT_2_DECIMALS
%T|UDFVALUE
%F|fk_id|udf_type_id|udf_number|udf_date|udf_text
%R|10|7|3||
%R|20|7|4||
%E";

const P6_XML: &str = r#"<?xml version="1.0"?>
<APIBusinessObjects xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Currency><Id>USD</Id></Currency>
  <OBS/>
  <Project>
    <Id>ONE</Id><ObjectId>1</ObjectId><PlannedStartDate>2026-01-05T08:00:00</PlannedStartDate>
    <Activity>
      <ExpectedFinishDate>2026-02-02T16:00:00</ExpectedFinishDate>
      <Id>A</Id><Name>NAME</Name><ObjectId>10</ObjectId>
      <PlannedDuration>40</PlannedDuration><RemainingDuration xsi:nil="true"/>
      <Spread/>
    </Activity>
  </Project>
  <BaselineProject>
    <Id>ONE</Id><ObjectId>2</ObjectId>
    <Activity><Id>A</Id><ObjectId>20</ObjectId><PlannedDuration>8</PlannedDuration></Activity>
  </BaselineProject>
</APIBusinessObjects>
"#;

const MSP_XML: &str = r#"<?xml version="1.0"?>
<Project xmlns="http://schemas.microsoft.com/project">
  <StartDate>2026-01-05T08:00:00</StartDate>
  <ExtendedAttributes/>
  <Tasks>
    <Task>
      <UID>1</UID><Name>NAME</Name><Duration>PT40H0M0S</Duration><Work>PT40H0M0S</Work>
      <PercentComplete>20</PercentComplete><ActualStart>2026-01-05T08:00:00</ActualStart>
      <ExtendedAttribute><FieldID>188743767</FieldID><Value>9</Value></ExtendedAttribute>
      <Baseline><Number>0</Number><Duration>PT8H0M0S</Duration></Baseline>
    </Task>
  </Tasks>
  <Resources><Resource><UID>1</UID><Name>Crew</Name></Resource></Resources>
  <Assignments>
    <Assignment>
      <TaskUID>1</TaskUID><ResourceUID>1</ResourceUID>
      <RemainingWork>PT32H0M0S</RemainingWork><Work>PT40H0M0S</Work>
      <TimephasedData><Type>2</Type><Value>PT8H0M0S</Value></TimephasedData>
      <TimephasedData><Type>1</Type><Value>PT32H0M0S</Value></TimephasedData>
    </Assignment>
  </Assignments>
</Project>
"#;

fn tabbed(text: &str) -> String {
    text.replace('|', "\t")
}

fn files() -> [String; 3] {
    [tabbed(XER), P6_XML.to_owned(), MSP_XML.to_owned()]
}

fn read(bytes: &[u8], encoding: Option<&'static Encoding>) -> Result<Schedule, Problem> {
    let options = ImportOptions {
        encoding,
        ..ImportOptions::for_tests()
    };
    Ok(read_schedule(bytes, &options)?.schedule)
}

/// Returns the first activity of the first project.
fn first(schedule: &Schedule) -> ActivityIndex {
    let project = schedule.own_projects().next();
    let found = schedule
        .indexed_activities()
        .find(|(_, a)| Some(a.project) == project);
    found.map_or(ActivityIndex::new(0), |(index, _)| index)
}

fn column(label: &str, slot: Option<&str>, values: Values) -> Column {
    Column {
        label: label.to_owned(),
        slot: slot.map(str::to_owned),
        values,
    }
}

fn each_kind(index: ActivityIndex, text: &str) -> Vec<Column> {
    vec![
        column(
            "Finish",
            None,
            Values::Date([(index, at("2026-03-02 16:00"))].into()),
        ),
        column("Critical", None, Values::Number([(index, 12.5)].into())),
        column(
            "Likely",
            None,
            Values::Duration([(index, WorkMinutes(720))].into()),
        ),
        column("Price", None, Values::Cost([(index, 99.95)].into())),
        column(
            "A \"note\" <&>",
            None,
            Values::Text([(index, text.to_owned())].into()),
        ),
    ]
}

/// Patches the first project. `hours` becomes the remaining duration of each of its activities.
fn patched(
    original: &[u8],
    encoding: Option<&'static Encoding>,
    columns: impl FnOnce(ActivityIndex) -> Vec<Column>,
    hours: Option<i32>,
) -> Result<Patched, Problem> {
    let schedule = &read(original, encoding)?;
    let mut durations = BTreeMap::new();
    for (index, _) in schedule.indexed_activities() {
        durations.extend(hours.map(|hours| (index, WorkMinutes(hours * 60))));
    }
    patch(&Request {
        original,
        encoding,
        schedule,
        project: schedule.own_projects().next().unwrap(),
        columns: &columns(first(schedule)),
        remaining_durations: &durations,
    })
}

fn with_text(original: &[u8], encoding: Option<&'static Encoding>, text: &str) -> Patched {
    patched(original, encoding, |index| each_kind(index, text), None).unwrap()
}

fn with_number(original: &str, label: &str, slot: Option<&str>) -> Result<String, String> {
    let columns = |index| vec![column(label, slot, Values::Number([(index, 1.5)].into()))];
    match patched(original.as_bytes(), None, columns, None) {
        Ok(copy) => Ok(String::from_utf8(copy.bytes).unwrap()),
        Err(problem) => Err(problem.to_string()),
    }
}

/// Returns the copy and its warnings.
fn with_hours(original: &str, hours: i32) -> (String, String) {
    let copy = patched(original.as_bytes(), None, |_| Vec::new(), Some(hours)).unwrap();
    (
        String::from_utf8(copy.bytes).unwrap(),
        format!("{:?}", copy.warnings),
    )
}

fn field(bytes: &[u8], encoding: Option<&'static Encoding>, label: &str) -> String {
    let schedule = read(bytes, encoding).unwrap();
    let found = schedule.field(
        Row::Activity(first(&schedule)),
        schedule.find_field(label).unwrap(),
    );
    found.unwrap().to_owned()
}

fn first_activity(text: &str) -> Activity {
    let schedule = read(text.as_bytes(), None).unwrap();
    schedule[first(&schedule)].clone()
}

/// Returns true if the copy is the original with insertions only.
fn keeps_every_byte(original: &[u8], copy: &[u8]) -> bool {
    let mut rest = copy.iter();
    original.iter().all(|byte| rest.any(|kept| kept == byte))
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part} is not in {text}");
}

#[test]
fn each_kind_of_value_is_read_back_and_a_second_write_changes_nothing() {
    for (file, duration) in files().iter().zip(["1.5", "1.5", "12h"]) {
        let copy = with_text(file.as_bytes(), None, "a\tb\r\n%E \"c\" </Value>&\0");
        let value = |label| field(&copy.bytes, None, label);
        assert_eq!(
            value("Finish"),
            if file == MSP_XML {
                "2026-03-02T16:00:00"
            } else {
                "2026-03-02T16:00"
            }
        );
        assert_eq!(
            [value("Critical"), value("Likely"), value("Price")],
            ["12.5", duration, "99.95"]
        );
        assert_eq!(value("A \"note\" <&>"), "a b  %E \"c\" </Value>&");
        let changed = with_text(&copy.bytes, None, "new");
        assert_eq!(changed.slots, copy.slots);
        assert_eq!(changed.bytes, with_text(file.as_bytes(), None, "new").bytes);
        assert_eq!(with_text(&changed.bytes, None, "new").bytes, changed.bytes);
        let emptied = with_text(&changed.bytes, None, "");
        assert_eq!(emptied.bytes, with_text(file.as_bytes(), None, "").bytes);
    }
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    };
    for file in files() {
        for line_end in ["\n", "\r\n", "\r"] {
            let encodings = |text: &str| {
                let marked = format!("\u{feff}{text}");
                [
                    (text.as_bytes().to_vec(), None),
                    (marked.clone().into_bytes(), None),
                    (utf16(&marked, u16::to_le_bytes), None),
                    (utf16(text, u16::to_be_bytes), None),
                    (WINDOWS_1251.encode(text).0.into_owned(), Some(WINDOWS_1251)),
                    (SHIFT_JIS.encode(text).0.into_owned(), Some(SHIFT_JIS)),
                ]
            };
            let text = file.replace("NAME", "Мост");
            let expected =
                String::from_utf8(with_text(text.as_bytes(), None, "Риск").bytes).unwrap();
            let originals = encodings(&text.replace('\n', line_end));
            let copies = encodings(&expected.replace('\n', line_end));
            for ((original, encoding), (copy, _)) in originals.into_iter().zip(copies) {
                assert_eq!(with_text(&original, encoding, "Риск").bytes, copy);
                assert_eq!(field(&copy, encoding, "A \"note\" <&>"), "Риск");
            }
        }
    }
}

#[test]
fn invalid_bytes_stay_and_missing_characters_get_a_warning() {
    let text = tabbed(XER);
    let (before, after) = text.split_once("NAME").unwrap();
    let original = [before.as_bytes(), b"\xff\x93", after.as_bytes()].concat();
    let copy = with_text(&original, Some(SHIFT_JIS), "é");
    assert!(keeps_every_byte(&original, &copy.bytes));
    assert_eq!(field(&copy.bytes, Some(SHIFT_JIS), "A \"note\" <&>"), "?");
    assert_has(&copy.warnings[0].to_string(), "code page");
}

#[test]
fn xer_rows_follow_the_files_columns_and_decimal_mark() {
    let original = tabbed(&XER.replace("%E", OWN_XER_FIELD));
    let expected = original
        .replace(
            "DECIMALS\n",
            &tabbed("DECIMALS\n%R|Risk|8|TASK|FT_FLOAT_2_DECIMALS\n"),
        )
        .replace("%E", &tabbed("%R|10|8|1,5||\n%E"));
    assert_eq!(with_number(&original, "Risk", None).unwrap(), expected);
    // The other project keeps its value of the same field.
    let replaced = original.replace("7\t3", "7\t1,5");
    assert_eq!(with_number(&original, "mine", None).unwrap(), replaced);
    let created = with_number(&tabbed(XER), "Risk", Some("user_field_812")).unwrap();
    assert_has(
        &created,
        &tabbed("%R|812|TASK|user_field_812|Risk|FT_FLOAT_2_DECIMALS|N||\n%T|PROJECT"),
    );
}

#[test]
fn a_slot_with_other_data_is_refused() {
    let xer = tabbed(&XER.replace("%E", OWN_XER_FIELD));
    for (file, slot, words) in [
        (xer.as_str(), "user_field_7", "holds the values of 'Mine'"),
        (&xer, "Mine", "holds the values of 'Mine'"),
        (&xer, "Absent", "no user-defined field"),
        (MSP_XML, "Number1", "already holds values"),
        (MSP_XML, "Date1", "Number1 to Number20"),
    ] {
        assert_has(&with_number(file, "Risk", Some(slot)).unwrap_err(), words);
    }
    let text_field = xer.replace("FT_FLOAT_2_DECIMALS", "FT_TEXT");
    assert_has(
        &with_number(&text_field, "Mine", None).unwrap_err(),
        "data type FT_TEXT",
    );
}

#[test]
fn an_ms_project_field_takes_a_free_slot_and_can_move() {
    let copy = with_text(MSP_XML.as_bytes(), None, "x");
    assert_eq!(
        copy.slots,
        ["Date1", "Number2", "Duration1", "Cost1", "Text1"]
    );
    let once = with_number(MSP_XML, "Risk", None).unwrap();
    assert_has(
        &once,
        "<Value>1.5</Value>\n      </ExtendedAttribute>\n      <Baseline>",
    );
    let moved = with_number(&once, "Risk", Some("number 20"));
    assert_eq!(moved, with_number(MSP_XML, "Risk", Some("Number20")));
    assert_has(
        &with_number(&once, "Other", Some("Number2")).unwrap_err(),
        "the field 'Risk'",
    );
}

#[test]
fn p6_xml_keeps_its_order_its_prefix_and_its_baseline() {
    let copy = with_number(P6_XML, "Risk", None).unwrap();
    assert_has(&copy, "</Currency>\n  <UDFType>\n    <DataType>Double<");
    assert_has(&copy, "</UDF>\n      <Spread/>");
    assert_has(&copy, P6_XML.split_once("</Project>").unwrap().1);
    let prefixed = |text: &str| {
        text.replace('<', "<p:")
            .replace("<p:/", "</p:")
            .replace("<p:?", "<?")
    };
    assert_eq!(
        with_number(&prefixed(P6_XML), "Risk", None).unwrap(),
        prefixed(&copy)
    );
}

#[test]
fn the_tasks_of_an_inserted_project_get_fields() {
    let inner = MSP_XML.split_once("?>").unwrap().1;
    let outer = format!(
        "<Project><StartDate>2026-01-05T08:00:00</StartDate><Tasks><Task><UID>1</UID>{inner}</Task></Tasks></Project>"
    );
    let copy = with_number(&outer, "Risk", None).unwrap();
    assert_eq!(first_activity(&copy).id, "1/1");
    assert_eq!(field(copy.as_bytes(), None, "Risk"), "1.5");
}

#[test]
fn p6_durations_change_with_their_work() {
    let (copy, warnings) = with_hours(&tabbed(XER), 60);
    let expected = XER
        .replace("2026-02-02 16:00|40|40", "|60|60")
        .replace("|40|16", "|40|60")
        .replace("81|81|100", "121,5|121,5|150");
    assert_eq!(copy, tabbed(&expected));
    assert_has(&warnings, "would override the new durations: A");
    assert_has(&warnings, "is not changed: C");

    let (copy, _) = with_hours(P6_XML, 60);
    assert_has(
        &copy,
        "<PlannedDuration>60</PlannedDuration><RemainingDuration>60</RemainingDuration>",
    );
    assert_has(&copy, "<ExpectedFinishDate xsi:nil=\"true\"/>");
}

#[test]
fn ms_project_durations_change_with_their_work() {
    let (copy, _) = with_hours(MSP_XML, 72);
    let expected = MSP_XML
        .replace("PT40H", "PT80H")
        .replace(">20<", ">10<")
        .replace("<RemainingWork>PT32H", "<RemainingWork>PT72H")
        .replace(
            "</ActualStart>",
            "</ActualStart>\n      <RemainingDuration>PT72H0M0S</RemainingDuration>",
        )
        .replace(
            "\n      <TimephasedData><Type>1</Type><Value>PT32H0M0S</Value></TimephasedData>",
            "",
        );
    assert_eq!(copy, expected);
    assert_eq!(
        first_activity(&copy).remaining_duration,
        WorkMinutes(72 * 60)
    );

    let manual = MSP_XML.replace(
        "<Name>NAME</Name>",
        "<Manual>1</Manual><Start>2026-01-05T08:00:00</Start>",
    );
    let (copy, warnings) = with_hours(&manual, 72);
    assert_eq!(copy, manual);
    assert_has(&warnings, "manually scheduled");
}

#[test]
fn other_formats_are_refused_with_a_remedy() {
    for (file, words) in [
        (&b"\xd0\xcf\x11\xe0"[..], "save the project as XML"),
        (b"PK\x03\x04", "zip archive"),
        (b"SQLite format 3\0", "a database"),
        (b"id,duration\nA,3d\n", "a table"),
        (b"<html><p/></html>", "XML of this kind"),
    ] {
        assert_has(&check_format(file, None).unwrap_err().to_string(), words);
    }
}

proptest! {
    #![proptest_config(crate::seeded(1500))]

    /// A damaged file that can still be read is refused, or gives a copy with the same activities.
    #[test]
    fn damage_never_gives_an_unreadable_copy(
        file in prop::sample::select(files().to_vec()),
        offset in any::<prop::sample::Index>(),
        removed in 0..12_usize,
        inserted in prop::collection::vec(prop::sample::select(b"\t\r\n<>/&%1 \x93\xff".to_vec()), 0..3),
    ) {
        let mut bytes = file.into_bytes();
        let start = offset.index(bytes.len());
        bytes.splice(start..bytes.len().min(start + removed), inserted);
        if let Ok(copy) = patched(&bytes, None, |index| each_kind(index, "x"), Some(60)) {
            let ids = |bytes| -> Vec<String> {
                read(bytes, None).unwrap().activities.into_iter().map(|a| a.id).collect()
            };
            prop_assert_eq!(ids(&copy.bytes), ids(&bytes));
        }
    }
}
