//! Charts, tables and the report as files.

use std::io::Read;

use crate::support::Sandbox;
use crate::support::terminal::Terminal;

const PLAN: &str = "id,name,duration,predecessors,cost\n\
A,<script>alert(1)</script>,10d,,1000\nB,=SUM(A1),20d,A,500\nC,Red\x1b[31m,5d,B,0\n";
const RUN: &str = "run plan.csv --start 2026-01-05 --iterations 500 --seed 1";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", PLAN);
    sandbox
}

fn written(sandbox: &Sandbox, options: &str, name: &str) -> Vec<u8> {
    sandbox.output(&format!("{RUN} {options} --output {name}"));
    std::fs::read(sandbox.path(name)).unwrap()
}

#[test]
fn the_report_stands_alone_and_keeps_names_as_text() {
    let sandbox = sandbox();
    let html = String::from_utf8(written(&sandbox, "", "report.html")).unwrap();
    assert!(html.contains("&lt;script&gt;") && !html.contains("<script") && !html.contains('\x1b'));
    assert!(!html.contains("src=") && !html.contains("href=\"http"));
    assert!(html.contains("--seed 1") && html.contains("<svg"));
    assert!(written(&sandbox, "", "report.pdf").starts_with(b"%PDF"));
}

#[test]
fn every_chart_is_drawn_as_text_and_as_a_picture() {
    let sandbox = sandbox();
    let charts = "finish cost duration:A start:B late-start:B late-finish:B total-float:A free-float:A joint history \
        schedule-tornado cost-tornado full-analysis:B full-cost-analysis:A correlation:A,B";
    for chart in charts.split_whitespace() {
        let text = sandbox.output(&format!("{RUN} --chart {chart}"));
        assert!(!text.trim().is_empty() && !text.contains('\x1b'), "{chart}");
        let svg =
            String::from_utf8(written(&sandbox, &format!("--chart {chart}"), "a.svg")).unwrap();
        assert!(
            svg.contains("<svg") && !svg.contains("<script") && !svg.contains('\x1b'),
            "{chart}"
        );
    }
    assert!(written(&sandbox, "--chart finish", "a.png").starts_with(b"\x89PNG"));
}

#[test]
fn a_workbook_has_no_formula() {
    let bytes = written(&sandbox(), "--view results", "a.xlsx");
    let mut book = zip::ZipArchive::new(std::io::Cursor::new(bytes)).unwrap();
    let mut part = |name: &str| {
        let mut text = String::new();
        book.by_name(name)
            .unwrap()
            .read_to_string(&mut text)
            .unwrap();
        text
    };
    assert!(part("xl/sharedStrings.xml").contains("=SUM(A1)"));
    assert!(!part("xl/worksheets/sheet1.xml").contains("<f>"));
}

#[test]
fn a_failed_export_leaves_no_file_and_spares_the_input() {
    let sandbox = sandbox();
    assert_eq!(sandbox.run(&format!("{RUN} --output plan.csv")).status, 2);
    assert_eq!(
        sandbox
            .run(&format!("{RUN} --view results --output a.png"))
            .status,
        2
    );
    assert_eq!(sandbox.read("plan.csv"), PLAN);
    assert!(!sandbox.path("a.png").exists());
}

#[test]
fn the_interface_writes_a_chart_and_the_report() {
    let sandbox = sandbox();
    let mut terminal = Terminal::start(&sandbox, "plan.csv");
    terminal
        .wait_for("SUM")
        .send("r\r")
        .wait_for("10,000 iterations");
    terminal.send("gxa.svg\r").wait_for("Wrote");
    terminal
        .send("X")
        .wait_for("Its extension chooses")
        .send("report.html\r")
        .wait_until(|screen| screen.contains("Wrote") && screen.contains("report.html"));
    assert!(sandbox.read("a.svg").contains("<svg") && sandbox.read("report.html").contains("P80"));
}

#[test]
fn completions_and_the_manual_know_every_option() {
    let sandbox = Sandbox::new();
    assert!(sandbox.output("completions bash").contains("--iterations"));
    assert!(sandbox.output("man").contains(r"\-\-iterations"));
}
