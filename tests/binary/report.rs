//! The report: what it says in HTML and in PDF, and the command that repeats it.

use crate::pdf_text::pdf_pages;
use crate::support::Sandbox;

const PLAN: &str = "id,name,wbs,duration,predecessors,cost_per_day\n\
A,Dig the café's cellar,Site,10d,,100\nB,Pour,Site,20d,A,50\nC,Sign,Office,25d,,10\nM,Handover,Site,0d,B; C,\n";
const REGISTER: &str = "risk,name,probability,activities,optimistic,pessimistic,mitigated_probability,mitigation_cost\n\
R1,Flood,40%,A,2d,12d,10%,300\n";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", PLAN).write("risks.csv", REGISTER);
    sandbox
}

/// Runs the program with words that may contain spaces.
fn run_words(sandbox: &Sandbox, words: &[impl AsRef<std::ffi::OsStr>], output: &str) {
    let done = sandbox
        .command("")
        .args(words)
        .args(["--output", output])
        .output()
        .unwrap();
    assert!(
        done.status.success(),
        "{}",
        String::from_utf8_lossy(&done.stderr)
    );
}

pub fn repeat_command(html: &str) -> String {
    let start = html.find("schedrisk run ").unwrap();
    let (command, _) = html[start..].split_once("</li>").unwrap();
    command
        .replace("&apos;", "'")
        .replace("&quot;", "\"")
        .replace("&amp;", "&")
}

/// Removes the line that has today's date, which could change between two runs.
fn without_subtitle(html: &str) -> Vec<&str> {
    html.lines()
        .filter(|line| !line.contains("Run on"))
        .collect()
}

#[test]
fn the_repeat_command_gives_the_same_report() {
    let sandbox = sandbox();
    sandbox
        .write("Ann's risks.csv", REGISTER)
        .write("old plan.csv", PLAN.replace("20d", "15d"));
    // The seed, the start and the number of iterations are not given, so the command must record them.
    let typed = "run plan.csv --risk \"Ann's risks.csv\" --template 'High risk' --mitigated --iterations 1000 \
        --until 6h --schedule-target B --cost-target Site --target-date 2099-03-01 --target-cost 2750.5 \
        --percentiles 25,97.5 --rank=cost --joint B --full-analysis A,B --compare 'old plan.csv'";
    run_words(&sandbox, &shell_words::split(typed).unwrap(), "first.html");
    let first = sandbox.read("first.html");
    for expected in [
        "P97.5",
        "Money saved at P80",
        "Comparison",
        "B moves the average finish",
        "Chance of finishing by",
    ] {
        assert!(first.contains(expected), "{expected}");
    }

    let mut words = shell_words::split(&repeat_command(&first))
        .unwrap()
        .split_off(1);
    run_words(&sandbox, &words, "again.html");
    assert_eq!(
        without_subtitle(&sandbox.read("again.html")),
        without_subtitle(&first)
    );

    let seed = words.iter().position(|word| word == "--seed").unwrap() + 1;
    words[seed] += "0";
    run_words(&sandbox, &words, "other.html");
    let figures = |html: &str| html.split_once("To repeat this run").unwrap().0.to_owned();
    assert_ne!(figures(&sandbox.read("other.html")), figures(&first));
}

#[test]
fn the_pdf_has_the_figures_and_every_section() {
    let sandbox = sandbox();
    let run = "run plan.csv --start 2026-01-05 --risk risks.csv --iterations 500 --seed 1";
    sandbox.output(&format!("{run} --output report.pdf"));
    let pages = pdf_pages(&std::fs::read(sandbox.path("report.pdf")).unwrap());
    let lines: Vec<&str> = pages
        .iter()
        .flat_map(|page| &page.lines)
        .map(String::as_str)
        .collect();
    let headings = [
        "The range of outcomes",
        "Milestones",
        "What drives the result",
        "Joint confidence",
        "Ranking by removal",
        "Risk paths",
        "Schedule health",
        "Assumptions",
        "To repeat this run",
    ];
    let found = headings.map(|heading| {
        lines
            .iter()
            .position(|line| *line == heading)
            .expect(heading)
    });
    assert!(found.is_sorted());

    let text = lines.join(" ");
    let p80 = sandbox.json(run)["project"]["early_finish"]["p80"].clone();
    let p80 =
        chrono::NaiveDateTime::parse_from_str(p80.as_str().unwrap(), "%Y-%m-%dT%H:%M").unwrap();
    let answer = format!("80% chance of finishing by {}", p80.format("%-d %B %Y"));
    for expected in [
        &answer,
        "Dig the café's cellar",
        "Flood",
        "500 iterations, seed 1",
    ] {
        assert!(text.contains(expected), "{expected} is not in: {text}");
    }
    for (index, page) in pages.iter().enumerate() {
        let footer = format!("Page {} of {}", index + 1, pages.len());
        assert!(page.lines.last().unwrap().ends_with(&footer));
    }
}

#[test]
fn a_long_path_in_the_pdf_is_whole_and_inside_the_margin() {
    let sandbox = sandbox();
    let folder = "WWW_WIDE_NAME".repeat(12);
    std::fs::create_dir(sandbox.path(&folder)).unwrap();
    let path = format!("{folder}/plan.csv");
    sandbox.write(&path, PLAN);
    sandbox.output(&format!(
        "run {path} --start 2026-01-05 --iterations 50 --seed 1 --output report.pdf"
    ));
    let pages = pdf_pages(&std::fs::read(sandbox.path("report.pdf")).unwrap());
    let mut text = String::new();
    for page in &pages {
        assert!(page.rightmost < page.width - 40.0, "{}", page.rightmost);
        let (_footer, body) = page.lines.split_last().unwrap();
        text += &body.concat().replace(' ', "");
    }
    assert!(
        text.contains(&format!("schedriskrun{path}--start")),
        "{text}"
    );
}

const RUN: &str = "run plan.csv --start 2026-01-05 --iterations 200 --seed 1";

fn pdf_text(sandbox: &Sandbox, options: &str) -> Vec<String> {
    sandbox.output(&format!("{RUN} {options} --output report.pdf"));
    let pages = pdf_pages(&std::fs::read(sandbox.path("report.pdf")).unwrap());
    pages.iter().map(|page| page.lines.join(" ")).collect()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part} is not in: {text}");
    }
}

#[test]
fn the_first_page_stands_alone() {
    let sandbox = sandbox();
    sandbox
        .write("old.csv", PLAN.replace("20d", "17d"))
        .write("risks.csv", REGISTER.replace("2d,12d", "20d,30d"))
        .write("key.csv", "milestone,required\n*,2026-02-06\n");
    let pages = pdf_text(
        &sandbox,
        "--risk risks.csv --risk key.csv --compare old.csv",
    );
    assert_has(
        &pages[0],
        &[
            "The project must finish by 6 February 2026",
            "The plan already misses that date by 5 working days",
            "the planned finish is 3 working days later (it was 10 February 2026)",
            "planned cost, 2,250",
            "Risk R1 Flood",
            "mitigate risk R1 Flood. It costs 300",
            "only a general allowance of 90% to 125% of plan",
            "200 simulated outcomes",
        ],
    );
    let text = pages.join(" ");
    for jargon in ["Crit", "Index", "index", "error", "SD ", "Kolmogorov", "0/"] {
        assert!(!text.contains(jargon), "{jargon} is in: {text}");
    }
    assert_eq!(text.matches("P80 is the date").count(), 1);
}

#[test]
fn no_name_or_row_is_cut_and_the_first_page_still_fits() {
    let name = |number: usize| format!("{}end{number}x", "Commission the plant room ".repeat(6));
    let (mut plan, mut keys) = (
        "id,name,duration,predecessors\n".to_owned(),
        "milestone,required\n".to_owned(),
    );
    for number in 0..45 {
        plan += &format!(
            "A{number},{},{}d,\nM{number},{},0d,A{number}\n",
            name(number + 100),
            30 + number,
            name(number)
        );
        if number < 14 {
            keys += &format!("M{number},2026-03-02\n");
        }
    }
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", plan).write("key.csv", keys);
    let pages = pdf_text(&sandbox, "--risk key.csv --paper letter");
    assert_has(
        &pages[0],
        &[
            "The next page has all 14",
            "simulated outcomes, and are only",
        ],
    );
    let text = pages.join(" ");
    assert!(!text.contains('…') && !text.contains("not shown"), "{text}");
    for number in 0..45 {
        assert_has(&text, &[&format!("end{number}x")]);
    }
}

#[test]
fn risk_paths_show_where_they_part() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "plan.csv",
        "id,name,duration,predecessors\nA,Design,50d,\nB,Piles,10d,A\nC,Drains,10d,A\nD,Frame,50d,B; C\n",
    );
    let html = sandbox.output(&format!("{RUN} --format html"));
    assert_has(
        &html,
        &[
            "Follows path 1 as far as A Design. Runs through",
            "Joins path 1 at D Frame.",
        ],
    );
}

#[test]
fn the_choices_are_remembered_until_they_are_changed() {
    let sandbox = sandbox();
    let options =
        "--title Paper7 --author Controls --commentary Recovering --paper letter --sections paths";
    let first = pdf_text(&sandbox, options);
    assert_has(
        &first[0],
        &[
            "Paper7",
            "Prepared by Controls",
            "Recovering",
            "What moves the finish most",
        ],
    );
    assert_has(&first[1], &["Risk paths"]);
    assert!(!first.join(" ").contains("Schedule health"));

    assert_eq!(pdf_text(&sandbox, "")[1..], first[1..]);
    let pages = pdf_pages(&std::fs::read(sandbox.path("report.pdf")).unwrap());
    assert_eq!(pages[0].width, 612.0);

    assert_eq!(pdf_text(&sandbox, "--sections summary").len(), 1);
    let usual = pdf_text(&sandbox, "--sections usual --commentary=").join(" ");
    assert!(
        usual.contains("Schedule health")
            && usual.contains("Paper7")
            && !usual.contains("Recovering")
    );

    sandbox.refuses(
        &format!("{RUN} --sections pats --format html"),
        &["'pats'", "paths"],
    );
    sandbox.refuses(&format!("{RUN} --title Paper8"), &["not a report"]);
}

#[test]
fn a_commentary_from_an_earlier_update_gets_a_warning() {
    let sandbox = sandbox();
    sandbox.output(&format!("{RUN} --commentary Recovering --format html"));
    let later = sandbox.run("run plan.csv --start 2026-02-02 --iterations 50 --format html");
    assert_has(&later.err, &["written for the data date 5 January 2026"]);
}

#[test]
fn a_list_that_a_warning_shortens_is_whole_in_the_report() {
    let ids: Vec<String> = (1..=40).map(|number| format!("R{number:02}")).collect();
    let mut register = "risk,probability,activities,optimistic,pessimistic\n".to_owned();
    for id in &ids {
        register += &format!("{id},10%,,2d,12d\n");
    }
    let sandbox = sandbox();
    sandbox.write("risks.csv", register);
    let run = "run plan.csv --risk risks.csv --iterations 100 --output r.html";
    for sections in ["warnings,appendix", "warnings"] {
        sandbox.output(&format!("{run} --sections {sections}"));
        let html = sandbox.read("r.html");
        assert!(html.contains("and 35 more") && html.contains(&ids.join(", ")));
    }
}

#[test]
fn the_short_cash_flow_begins_at_the_data_date() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "plan.csv",
        "id,duration,predecessors,cost,actual_start,actual_finish,data_date\n\
        A,400d,,1000,2024-01-01,2025-07-11,2025-07-14\nB,400d,A,1000,,,\n",
    );
    sandbox.output("run plan.csv --iterations 100 --cash-flow month --output r.html");
    let html = sandbox.read("r.html");
    let (body, appendix) = html.split_once("<h2>Appendix").unwrap();
    assert!(body.contains(">2025-07<") && body.contains(">2026-04<"));
    assert!(!body.contains(">2025-06<") && appendix.contains(">2024-01<"));
}

#[test]
fn the_report_has_words_in_place_of_typed_forms() {
    let sandbox = Sandbox::new();
    sandbox.output("run sample:pump-station --iterations 200 --seed 1 --output r.html");
    let html = sandbox.read("r.html");
    assert!(html.contains("12% in week 2, 8% in week 10"));
    for typed in ["2:12%", ">Mean", "(mean ", "0d for "] {
        assert!(!html.contains(typed), "{typed}");
    }
}
