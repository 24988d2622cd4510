//! A team's shared templates, views and scales.

use crate::support::Sandbox;

const RUN: &str = "run plan.csv --iterations 200 --seed 1";
const OWN_TEMPLATES: &str = ".home/schedrisk/templates.ron";

/// Returns two users who have the same plan, and the same team folder inside the first one's sandbox.
fn colleagues() -> [Sandbox; 2] {
    let users = [Sandbox::new(), Sandbox::new()];
    let team = users[0].path("team");
    std::fs::create_dir(&team).unwrap();
    for user in &users {
        user.write("plan.csv", "id,duration,start\nA,100d,2026-01-05\n");
        user.output(&format!("team folder {}", team.display()));
    }
    users
}

/// Gives a user one template, with this pessimistic percentage.
fn give_template(user: &Sandbox, name: &str, pessimistic: u32) {
    let estimate = format!(r#"(shape: "triangular", values: [90.0, 100.0, {pessimistic}.0])"#);
    user.write(
        OWN_TEMPLATES,
        format!(r#"(version: 1, templates: [(name: "{name}", duration: {estimate})])"#),
    );
}

fn finish(user: &Sandbox, options: &str) -> String {
    user.output(&format!("{RUN} {options} --view results --format csv"))
}

#[test]
fn a_team_template_is_used_unless_the_user_has_one_of_its_name() {
    let [first, second] = colleagues();
    give_template(&first, "Piling", 300);
    second.refuses(&format!("{RUN} --template piling"), &["no template"]);
    first.output("team publish template piling");
    let shared = finish(&first, "--template piling");
    assert_eq!(finish(&second, "--template piling"), shared);
    second.refuses(&format!("{RUN} --template other"), &["Piling (team)"]);

    give_template(&second, "Piling", 110);
    assert_ne!(finish(&second, "--template piling"), shared);
    assert!(
        second
            .output("team")
            .contains("Piling (your own is used instead)")
    );
    second.refuses("team publish template piling", &["--replace"]);
    second.output("team publish template piling --replace");
    assert!(first.read("team/template-piling.ron").contains("110"));
}

#[test]
fn a_report_says_whose_templates_changed_its_figures() {
    let [first, second] = colleagues();
    let caveats = |user: &Sandbox| {
        let report = user.output(&format!("{RUN} --format html"));
        ["your own templates", "templates from the team folder"].map(|words| report.contains(words))
    };
    give_template(&first, "Piling", 300);
    first.output("team publish template piling");
    assert_eq!(caveats(&second), [false, false]);
    give_template(&first, "Default", 300);
    first.output("team publish template default");
    assert_eq!(caveats(&first), [true, false]);
    assert_eq!(caveats(&second), [false, true]);
    give_template(&second, "Other", 110);
    assert_eq!(caveats(&second), [false, true]);
}

#[test]
fn views_and_scales_reach_a_colleague() {
    let [first, second] = colleagues();
    let views = r#"(version: 3, views: {"Only IDs": (of: "activities", columns: [(field: "id")], frozen: 1,
        sort: None, filters: [], hierarchy: false, dates: "yyyy-mm-dd", durations: "days", panel: None, behaviour: "plain")})"#;
    first
        .write(".home/schedrisk/views.ron", views)
        .output("team publish view only-ids");
    let table = second.output(&format!("{RUN} --view only-ids --format csv"));
    assert_eq!(table.lines().last(), Some("A"));

    first.refuses("risk scale plan.csv --publish Default", &["no scale"]);
    first.output("risk scale plan.csv --accept");
    first.output("risk scale plan.csv --publish Default");
    second.write("short.csv", "id,duration,start\nA,5d,2026-01-05\n");
    assert!(
        second
            .output("risk scale short.csv --accept")
            .contains("the team's scale Default")
    );
    assert_eq!(
        second.output("risk scale short.csv --format csv"),
        first.output("risk scale plan.csv --format csv")
    );
    second.refuses(
        "risk scale short.csv --team other",
        &["no scale called 'other'"],
    );
}

#[test]
fn a_damaged_read_only_or_missing_folder_gets_one_warning_and_stops_no_run() {
    let [first, second] = colleagues();
    let warns_once = |arguments: &str, words: &str| {
        let done = second.run(arguments);
        assert_eq!(
            (done.status, done.err.matches(words).count()),
            (0, 1),
            "{}",
            done.err
        );
    };
    give_template(&first, "Piling", 300);
    first.output("team publish template piling");
    first.write("team/template-default.ron", "(version: 1, templ");
    warns_once(&format!("{RUN} --template piling"), "template-default.ron");
    first.refuses("team publish template default --replace", &["damaged"]);

    let team = first.path("team");
    let writable = std::fs::metadata(&team).unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    std::fs::set_permissions(&team, read_only).unwrap();
    warns_once("team", "read-only");
    first.refuses("team publish template piling", &["read-only"]);
    std::fs::set_permissions(&team, writable).unwrap();

    std::fs::remove_dir_all(&team).unwrap();
    warns_once(
        &format!("{RUN} --view results"),
        "cannot read the team folder",
    );
    first.refuses(
        "team publish template piling",
        &["cannot read the team folder"],
    );
    assert!(!team.exists());
    second.output("team folder --none");
    assert!(!second.run(RUN).err.contains("team"));
}
