//! The picker of rules, and the filters, estimates and risks that use it.

use std::rc::Rc;

use super::{Driver, home_with};
use crate::risk::RiskModel;
use crate::view::Rows;

const PLAN: &str = "id,name,wbs,duration,predecessors,Trade\n\
    M1,Pour plinth,East,20d,,MEP\nM2,Wire,East,10d,M1,mep\nC1,Pour slab,West,15d,,Civil\n\
    C2,Pour kerb,West,5d,C1,Civil\nX1,Paint,West,5d,,C*\n";

fn open_in(folder: Rc<tempfile::TempDir>) -> Driver {
    let path = folder.path().join("plan.csv");
    Driver::open_in(folder, path.to_str().unwrap(), (80, 24))
}

fn open() -> Driver {
    open_in(home_with(&[("plan.csv", PLAN)]))
}

fn model(driver: &Driver) -> RiskModel {
    driver.app.cx.study().unwrap().model().clone()
}

fn rules(driver: &Driver) -> Vec<String> {
    let model = model(driver);
    model.rules.iter().map(|own| own.rule.clone()).collect()
}

const HIGH: &str = "triangular 85/100/160%";
const LOW: &str = "triangular 95/100/110%";

#[test]
fn the_picker_completes_names_and_values_and_lists_the_matches() {
    let mut driver = open();
    driver.press("&").shows("The names are: id, name");
    driver.press("'tra' down").shows("Right its values");
    driver.press("right").shows("Civil  2 activities");
    driver.press("'ci' down").shows("2 activities match");
    driver.press("space '&' space '!kerb' down");
    driver
        .shows("Trade=Civil & !C2")
        .shows("1 activity matches");
    let screen = driver.screen();
    let line = screen.lines().find(|line| line.contains("C1 Pour slab"));
    assert!(line.unwrap().contains(" 10d"), "{screen}");
    driver.assert_survives_any_size("pagedown");
}

#[test]
fn a_bad_rule_is_explained_and_kept() {
    let mut driver = open();
    driver
        .press("& 'Trad=MEP'")
        .shows("no code or custom field");
    driver.press("enter").shows("! ").shows("Trad=MEP");
    driver.press("left left left left 'e' enter");
    driver.shows("Filter (F clears): Trade=MEP");
}

#[test]
fn a_rule_filters_the_grid_and_is_remembered() {
    let mut driver = open();
    let screen = driver.press("& 'Trade=MEP' enter").screen();
    assert!(screen.contains("Wire") && !screen.contains("Paint"));
    let mut driver = open_in(Rc::clone(&driver.folder));
    assert!(!driver.screen().contains("Paint"));
    driver.press("F").shows("Paint");
}

#[test]
fn a_view_with_a_rule_opens_from_its_fixture() {
    let views = include_str!("../../../tests/fixtures/views-v2.ron");
    let driver = open_in(home_with(&[
        ("plan.csv", PLAN),
        ("config/views.ron", views),
    ]));
    let (_, spec) = driver.app.cx.home.view("Long pours").unwrap();
    let study = driver.app.cx.study().unwrap();
    let rows = Rows::new(&spec, study);
    let rows = rows.shown().filter_map(|line| line.subject.row());
    let ids: Vec<&str> = rows.map(|row| study.schedule().id(row)).collect();
    assert_eq!(ids, ["C1"]);
}

#[test]
fn a_new_rule_starts_from_the_selection_or_the_filter() {
    for (keys, rule) in [
        ("/ 'M2' enter m / 'C1' enter m", "M2; C1"),
        ("& 'Trade=Civil' enter", "Trade=Civil"),
        ("right f 'pour' enter", "name=*pour*"),
        ("right right f '15' enter", "M1; C1"),
    ] {
        let mut driver = open();
        driver.press(keys).press("% n tab 'h' enter");
        assert_eq!(rules(&driver), [rule]);
        driver.press("esc E n enter");
        assert_eq!(model(&driver).risks["R1"].activities.join("; "), rule);
    }
}

#[test]
fn rules_are_made_moved_edited_and_deleted_with_undo() {
    let mut driver = open();
    driver.press("% n 'Trade=MEP' enter").shows("has no values");
    driver.press("'h' enter n 'name=Pour*' tab 'l' enter");
    assert_eq!(driver.estimate("M1"), LOW);
    assert_eq!(driver.press("+").estimate("M1"), HIGH);
    // The cursor has followed the rule that was moved.
    driver
        .press("- enter 'name=Pour*' enter")
        .shows("already a rule");
    driver.press("ctrl-u 'M*' tab tab tab tab '200%' enter");
    assert_eq!(rules(&driver), ["M*", "name=Pour*"]);
    assert_eq!(driver.estimate("M2"), "triangular 85/100/200%");
    assert_eq!(rules(driver.press("D")), ["name=Pour*"]);
    assert_eq!(rules(driver.press("u u u")), ["name=Pour*", "Trade=MEP"]);
}

#[test]
fn a_rule_refuses_days_and_a_single_id() {
    let mut driver = open();
    driver
        .press("% n 'M1' tab 'h' enter")
        .shows("id of one row");
    driver.press("'M*' tab tab tab '5d' tab '6d' tab '9d' enter");
    driver.shows("must be in percent");
    assert!(rules(&driver).is_empty());
}

#[test]
fn each_value_of_a_code_gets_a_template() {
    let mut driver = open();
    driver
        .press("t 'Estimate' space 'by' enter")
        .shows("3 values");
    driver.press("enter enter").shows("does not match exactly");
    driver.press("esc down enter 'High' enter down enter 'Low' enter");
    insta::assert_snapshot!(driver.screen());
    assert_eq!(rules(&driver), ["Trade=Civil", "Trade=MEP"]);
    assert_eq!([driver.estimate("C2"), driver.estimate("M2")], [HIGH, LOW]);
    assert_eq!(rules(driver.press("D")), ["Trade=Civil"]);
    driver
        .press("esc")
        .on("C1")
        .press("e")
        .shows("from rule Trade=Civil");
    driver
        .press("tab '80%' enter e")
        .shows("from its own entry");
}

#[test]
fn a_probability_can_be_a_grade() {
    let mut driver = open();
    driver.press("E G enter");
    let mut driver = open_after_saving(driver);
    driver.press("E n tab tab 'M*'").shows("2 activities match");
    driver.press("tab 'huge' enter").shows("no grade 'huge'");
    driver.press("ctrl-u 'vh'").shows("a probability of 80%");
    let risk = &model(driver.press("enter")).risks["R1"];
    assert_eq!(
        (&*risk.grades.probability, risk.before.probability),
        ("vh", None)
    );
    driver.press("enter").shows("from the grade vh");
}

fn open_after_saving(mut driver: Driver) -> Driver {
    driver.press("ctrl-s").wait();
    open_in(Rc::clone(&driver.folder))
}

#[test]
fn overheads_and_cost_correlations_are_set_in_the_panel() {
    let mut driver = open();
    driver.press("home e backtab '1500' backtab 'Steel:50%' enter");
    let model = model(&driver);
    let entry = model.entry(&crate::risk::Key::Project).unwrap();
    assert_eq!(entry.overhead_per_day, Some(1500.0));
    assert_eq!(
        entry.cost_correlations.as_ref().unwrap().to_string(),
        "Steel:50%"
    );
}

#[test]
fn the_activities_of_weather_have_the_picker() {
    let mut driver = open();
    driver.press("C e tab '10%' tab tab 'Trade=ci' down");
    driver.shows("2 activities match").press("enter");
    let weather = model(&driver).weather.into_values().next().unwrap();
    assert_eq!(weather.input().activities, ["Trade=Civil"]);
}
