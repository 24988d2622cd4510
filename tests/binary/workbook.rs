//! The report as a workbook.

use std::io::Read;

use calamine::{Data, Reader, Xlsx, open_workbook};

use crate::support::Sandbox;

/// Returns the text of each part of a workbook whose name begins with `prefix`.
fn parts(sandbox: &Sandbox, name: &str, prefix: &str) -> Vec<String> {
    let file = std::fs::File::open(sandbox.path(name)).unwrap();
    let (mut archive, mut texts) = (zip::ZipArchive::new(file).unwrap(), Vec::new());
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).unwrap();
        if part.enclosed_name().unwrap().starts_with(prefix) {
            part.read_to_string(texts.push_mut(String::new())).unwrap();
        }
    }
    texts
}

#[test]
fn the_report_has_typed_tables_and_native_charts() {
    let sandbox = Sandbox::new();
    sandbox.sample("pump-station.xer");
    sandbox.sample("pump-station.xer.risk.ron");
    let run = "run pump-station.xer --seed 1 --iterations 300";
    sandbox.output(&format!("{run} --report --output report.xlsx"));
    let mut book: Xlsx<_> = open_workbook(sandbox.path("report.xlsx")).unwrap();
    assert_eq!(book.sheet_names()[0], "Report");
    let cash_flow = book.worksheet_range("Cash flow").unwrap();
    let cost = sandbox.json(run)["project"]["cost"]["p80"].as_f64();
    let last = cash_flow.rows().next_back().unwrap().last();
    assert_eq!(last, cost.map(Data::Float).as_ref());
    let charts = parts(&sandbox, "report.xlsx", "xl/charts");
    for (title, kind) in [
        ("Cumulative cost by", "<c:areaChart>"),
        ("Cost in each", "<c:barChart>"),
        ("What moves the finish", r#"<c:barDir val="bar"/>"#),
        ("back to the plan", r#"<c:barDir val="bar"/>"#),
        ("Share in each bar", r#"<c:barDir val="col"/>"#),
        ("Cumulative chance", "<c:scatterChart>"),
    ] {
        let is_it = |chart: &String| chart.contains(title) && chart.contains(kind);
        assert!(charts.iter().any(is_it), "{title}");
    }

    sandbox.output(&format!("{run} --output data.xlsx"));
    let book: Xlsx<_> = open_workbook(sandbox.path("data.xlsx")).unwrap();
    assert_eq!(book.sheet_names(), ["Results"]);
    sandbox.refuses(&format!("{run} --report"), &["report.xlsx"]);
}

#[test]
fn a_name_never_becomes_a_formula_or_a_reference() {
    let sandbox = Sandbox::new();
    let plan = "id,name,duration,cost\nA,=SUM(1;2),10d,5\nB,=Other!$A$1,10d,5\n";
    sandbox.write("plan.csv", plan);
    sandbox.output("run plan.csv --start 2026-01-05 --iterations 300 --report -o a.xlsx");
    let strings = parts(&sandbox, "a.xlsx", "xl/sharedStrings.xml");
    assert!(strings[0].contains("=SUM(1;2)"));
    for sheet in parts(&sandbox, "a.xlsx", "xl/worksheets") {
        assert!(!sheet.contains("<f>") && !sheet.contains("<f "));
    }
    for chart in parts(&sandbox, "a.xlsx", "xl/charts") {
        assert!(!chart.contains("<c:f>Other"));
    }
}
