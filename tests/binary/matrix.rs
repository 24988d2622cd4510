//! The probability and impact matrix, P6 XML's graded register, and the reasons for a saving of zero.

use serde_json::{Value, json};

use crate::support::{Sandbox, row};

const PLAN: &str = "id,duration,predecessors,distribution\nA,100d,,none\nB,10d,,none\nC,10d,A; B,none\nD,5d,B,none\n";
const SCALE: &str = "grade,probability_low,probability_high,time_low,time_high,cost_low,cost_high\n\
    L,0%,20%,0d,5d,0,1000\nM,20%,60%,5d,20d,1000,5000\nH,60%,100%,20d,40d,5000,9000\n";
const RUN: &str = "run plan.csv --start 2026-01-05 --seed 1 --iterations 300 --risk risks.csv";

fn with_register(register: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("plan.csv", PLAN)
        .write("scale.csv", SCALE)
        .write("risks.csv", register);
    sandbox
}

/// Returns a risk's grades of probability and impact, before and after mitigation.
fn cells(matrix: &Value, id: &str) -> Value {
    let risk = row(&matrix["risks"], id);
    let (before, after) = (&risk["before"], &risk["after"]);
    json!([
        before["probability"],
        before["impact"],
        after["probability"],
        after["impact"]
    ])
}

#[test]
fn grades_keep_their_cells_and_numbers_are_put_in_bands() {
    let sandbox = with_register(
        "risk,type,status,probability,activities,time_grade,most_likely,cost_most_likely,mitigated_probability\n\
         graded,,,H,A,M,,,L\nedge,,,20%,A,,1w,,\ncostly,,,10%,A,,1d,50000,\nshare,,,10%,A,,30%,,\n\
         typed,,,70%,A,H,1d,,\nsaving,opportunity,,50%,A,,6d,,\nodd,,,50%,A,Huge,,,\ngone,,closed,50%,A,,6d,,\n",
    );
    let run = format!("{RUN} --risk scale.csv --matrix");
    let matrix = &sandbox.json(&run)["matrix"];
    assert_eq!(cells(matrix, "graded"), json!(["H", "M", "L", "M"]));
    assert_eq!(cells(matrix, "edge"), json!(["M", "M", "M", "M"]));
    assert_eq!(cells(matrix, "costly"), json!(["L", "H", "L", "H"]));
    assert_eq!(cells(matrix, "share"), json!(["L", "H", "L", "H"]));
    assert_eq!(cells(matrix, "typed"), json!(["H", "L", "H", "L"]));
    assert_eq!(cells(matrix, "odd"), json!([null, null, null, null]));
    let text = sandbox.output(&run);
    assert!(
        text.contains("ing)") && text.contains("on the scale: odd"),
        "{text}"
    );
    assert!(
        !text.contains("gone") && !text.contains("starting scale"),
        "{text}"
    );
    let csv = sandbox.output(&format!("{run} --format csv"));
    assert!(
        csv.contains("graded,H/M,H,M,6,high,L/M,L,M,2,medium,threat"),
        "{csv}"
    );
}

#[test]
fn a_large_register_with_no_scale_is_counted_and_reported() {
    let mut register = "risk,probability,activities,most_likely\n".to_owned();
    for number in 100..300 {
        register += &format!("<R{number}>,40%,A,3d\n");
    }
    let sandbox = with_register(&register);
    let text = sandbox.output(&format!("{RUN} --matrix"));
    assert!(
        text.contains("the starting scale is used") && text.contains("+19"),
        "{text}"
    );
    let picture = sandbox.output(&format!("{RUN} --chart matrix --format svg"));
    assert!(picture.contains("&lt;R100&gt;") && !picture.contains("<R100>"));
}

#[test]
fn the_report_has_the_matrix_the_scale_and_the_owners() {
    let sandbox =
        with_register("risk,probability,activities,time_grade,owner\nR1,H,A,M,Site manager\n");
    let report = sandbox.output(&format!("{RUN} --risk scale.csv --format html"));
    for part in [
        "Probability and impact matrix",
        "grades have this scale",
        "Site manager",
    ] {
        assert!(report.contains(part), "{part}");
    }
}

/// Returns P6 XML with one graded risk. The three levels of its schedule threshold have these ranges.
fn p6_xml(hours: [u32; 3]) -> String {
    let mut xml = "<APIBusinessObjects><RiskCategory><ObjectId>4</ObjectId><Name>Ground</Name></RiskCategory>".to_owned();
    for (key, kind, field, ranges) in [
        (1, "Probability", "ProbabilityRange", [0.0, 0.2, 0.6]),
        (2, "Schedule", "ScheduleRange", hours.map(f64::from)),
        (3, "User Defined", "Range", [0.0; 3]),
    ] {
        xml += &format!(
            "<RiskThreshold><ObjectId>{key}</ObjectId><Name>T{key}</Name><ThresholdType>{kind}</ThresholdType></RiskThreshold>"
        );
        for (level, (code, range)) in (1..).zip(["L", "M", "H"].into_iter().zip(ranges)) {
            xml += &format!(
                "<RiskThresholdLevel><ObjectId>{key}{level}</ObjectId><RiskThresholdObjectId>{key}</RiskThresholdObjectId>\
                 <Code>{code}</Code><Level>{level}</Level><{field}>{range}</{field}></RiskThresholdLevel>"
            );
        }
    }
    xml += "<Project><ObjectId>1</ObjectId><Id>P</Id><PlannedStartDate>2026-01-05T08:00:00</PlannedStartDate>\
        <Activity><ObjectId>3</ObjectId><Id>A</Id><PlannedDuration>800</PlannedDuration><RemainingDuration>800</RemainingDuration></Activity>\
        <Risk><ObjectId>7</ObjectId><Id>R7</Id><Type>Threat</Type><Status>Proposed</Status><ResourceName>Engineer</ResourceName>\
        <RiskCategoryObjectId>4</RiskCategoryObjectId><ResponseTotalCost>900</ResponseTotalCost></Risk>\
        <ActivityRisk><ActivityObjectId>3</ActivityObjectId><RiskObjectId>7</RiskObjectId></ActivityRisk>\
        <RiskResponsePlan><ObjectId>8</ObjectId><RiskObjectId>7</RiskObjectId><IsActive>1</IsActive></RiskResponsePlan>\
        <RiskResponseAction><ObjectId>9</ObjectId><RiskResponsePlanObjectId>8</RiskResponsePlanObjectId></RiskResponseAction>";
    let (before, after) = (
        "<RiskObjectId>7</RiskObjectId>",
        "<RiskResponseActionObjectId>9</RiskResponseActionObjectId>",
    );
    for (element, owner, threshold, level) in [
        ("RiskImpact", before, 1, 13),
        ("RiskImpact", before, 2, 22),
        ("RiskImpact", before, 3, 31),
        ("RiskResponseActionImpact", after, 1, 11),
    ] {
        xml += &format!(
            "<{element}>{owner}<RiskThresholdObjectId>{threshold}</RiskThresholdObjectId>\
             <RiskThresholdLevelObjectId>{level}</RiskThresholdLevelObjectId></{element}>"
        );
    }
    xml + "</Project></APIBusinessObjects>"
}

#[test]
fn p6_xml_gives_its_grades_and_offers_its_thresholds() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.xml", p6_xml([0, 80, 160]));
    let offered = sandbox.run("risk scale plan.xml --format csv");
    assert!(offered.out.contains("M,20%,60%,10d,20d"), "{}", offered.out);
    assert!(
        offered.out.contains("H,60%,100%,20d,40d"),
        "{}",
        offered.out
    );
    assert!(
        offered.err.contains("other than time and cost"),
        "{}",
        offered.err
    );

    let run = "run plan.xml --template None --seed 1 --iterations 4000 --matrix";
    let results = sandbox.json(run);
    assert_eq!(cells(&results["matrix"], "R7"), json!(["H", "M", "L", "M"]));
    assert!(results["not_modelled"].to_string().contains("R7"));

    sandbox.output("risk scale plan.xml --accept");
    let results = sandbox.json(run);
    crate::support::assert_near(&row(&results["risks"], "R7")["delay"]["mean"], 12.0, 0.4);
    let saved = sandbox.read("plan.xml.risk.ron");
    for part in ["Engineer", "Ground", "900"] {
        assert!(saved.contains(part), "{saved}");
    }
}

#[test]
fn thresholds_are_high_ends_if_none_is_zero_and_are_refused_if_out_of_order() {
    let sandbox = Sandbox::new();
    let offer = |hours| {
        sandbox
            .write("plan.xml", p6_xml(hours))
            .run("risk scale plan.xml --format csv")
    };
    assert!(offer([40, 80, 160]).out.contains("M,20%,60%,5d,10d"));
    let refused = offer([40, 200, 160]);
    assert!(refused.err.contains("out of order: T2"), "{}", refused.err);
    assert!(refused.out.contains("VH,70%,90%"), "{}", refused.out);
}

#[test]
fn the_ranking_says_why_a_risk_saves_no_time() {
    let sandbox = with_register(
        "risk,type,probability,activities,most_likely,apply\n\
         R1,,50%,B,5d,\nR2,opportunity,50%,B,5d,\nR3,,50%,A; E,5d,once\nR4,,50%,C,5d,\n",
    );
    sandbox.write("plan.csv", format!("{PLAN}E,1d,A,none\n"));
    let text = sandbox.output(&format!("{RUN} --rank"));
    for reason in [
        "0d for R1: the activities have more float",
        "0d for R2: the work that gets shorter",
        "0d for R3: 'once' puts the delay where",
    ] {
        assert!(text.contains(reason), "{text}");
    }
    assert!(!text.contains("0d for R4"), "{text}");
}
