//! Editing estimates, correlations, branches, rates, weather and templates, by keys.

use std::rc::Rc;

use super::Driver;
use crate::risk::{Entry, Key};

/// The plan has A, then B or C, then a milestone. The WBS element `B` has an activity's id.
const PLAN: &str = "id,name,wbs,duration,predecessors,Class\n\
    A,Dig,B,10d,,High risk\nB,Pour,B,20d,A,Odd\nC,Brace,Top,5d,A,\nM,Done,Top,0d,B; C,\n";

impl Driver {
    /// Opens `plan.csv` in its own folder.
    pub fn on_plan() -> Self {
        let folder = Rc::new(tempfile::tempdir().unwrap());
        std::fs::write(folder.path().join("plan.csv"), PLAN).unwrap();
        Self::in_folder(folder)
    }

    fn in_folder(folder: Rc<tempfile::TempDir>) -> Self {
        let path = folder.path().join("plan.csv");
        Self::open_in(folder, path.to_str().unwrap(), (80, 24))
    }

    /// Starts another copy of the program on the same files.
    pub fn another(&self) -> Self {
        Self::in_folder(Rc::clone(&self.folder))
    }

    /// Stops the program without quitting, and starts it again.
    pub fn restart(self) -> Self {
        let folder = Rc::clone(&self.folder);
        drop(self);
        Self::in_folder(folder)
    }

    pub fn on(&mut self, name: &str) -> &mut Self {
        self.press(&format!("home / '{name}' enter"))
    }

    pub fn entry(&self, id: &str) -> Entry {
        let model = self.app.cx.study().unwrap().model();
        (model.entry(&Key::Activity(id.into())).cloned()).unwrap_or_default()
    }

    /// Returns the estimate that holds for an activity.
    pub fn estimate(&self, id: &str) -> String {
        let study = self.app.cx.study().unwrap();
        let resolved = study
            .assumptions
            .duration(study.outline().find(id).unwrap());
        (resolved.value.estimate()).map_or("none".into(), |estimate| estimate.in_percent())
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(text), "no '{text}' in\n{screen}");
        self
    }
}

#[test]
fn the_editors_and_their_dialogs_are_drawn() {
    for (name, size) in [("small", (80, 24)), ("large", (160, 45))] {
        let mut driver = Driver::open("sample:tutorial", size);
        let mut shot = |what: &str, keys: &str| {
            insta::assert_snapshot!(format!("{what}_{name}"), driver.press(keys).screen());
        };
        shot("panel", "/ 'A120' enter e 'b' tab tab tab '45d'");
        shot("broken_rule", "up '50d' enter");
        shot("branching", "esc b");
        shot("correlations", "esc c");
        shot("template", "esc home t 'High' enter");
        shot("run_dialog", "esc r tab tab tab 'open'");
        let mut driver = Driver::open("sample:pump-station", size);
        insta::assert_snapshot!(format!("rates_{name}"), driver.press("R end e").screen());
        let keys = "esc C e tab '1:30%;26:5%'";
        insta::assert_snapshot!(format!("weather_{name}"), driver.press(keys).screen());
    }
}

#[test]
fn editing_draws_at_any_size() {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    driver.on("A120");
    let forms = [
        ("e", "Pessimistic"),
        ("e tab 'x' enter", "is not a duration"),
        ("c", "Source 1"),
        ("b", "always follows"),
        ("T enter", "Edit it"),
        ("r up 'e'", "Cost target"),
    ];
    for (keys, words) in forms {
        driver.press(keys);
        // Drawing on a tiny screen must not panic, and must not disturb the form.
        for size in [(1, 1), (3, 4), (9, 5), (20, 8)] {
            driver.size = size;
            driver.screen();
        }
        driver.size = (200, 60);
        driver.shows(words).press("esc");
    }
}

#[test]
fn a_risk_form_changes_only_what_was_typed() {
    let mut driver = Driver::on_plan();
    let risks = |driver: &Driver| driver.app.cx.study().unwrap().model().risks.clone();
    driver.press("E n tab 'Flood' tab 'A' tab '40%' tab '1d' tab '2d' tab '5d' tab 'b' enter");
    driver.press("m '500' tab '10%' tab tab '3d' enter");
    let mut expected = risks(&driver)["R1"].clone();
    assert_eq!(
        expected.mitigated.time.unwrap().points(),
        [1.0, 3.0, 5.0].map(Some)
    );

    driver.press("enter 'Wet' tab 'Storm' enter");
    expected.name = "Storm".to_owned();
    assert_eq!(risks(&driver), [("Wet".to_owned(), expected)].into());

    driver
        .press("enter tab tab 'Nowhere' enter")
        .shows("! There is no activity");
    driver.press("ctrl-u enter").shows("needs an activity");
}

#[test]
fn the_register_sorts_its_delays_as_numbers() {
    let mut driver = Driver::on_plan();
    driver.press("E n tab 'Long' tab 'A' tab '40%' tab tab '3w' enter");
    driver.press("n tab 'Short' tab 'A' tab '40%' tab tab '9d' enter");
    let is_short_first =
        |screen: String| screen.find("Short").unwrap() < screen.find("Long").unwrap();
    assert!(!is_short_first(driver.shows("15d").screen()));
    assert!(is_short_first(driver.press("right right right s").screen()));
}

#[test]
fn the_cursor_stays_on_a_risk_when_its_edit_adds_a_column() {
    let mut driver = Driver::on_plan();
    driver.press("E n enter n enter down").shows(">R2");
    driver
        .press("m '500' enter")
        .shows("Mitigation cost")
        .shows(">R2");
}

#[test]
fn clearing_every_field_of_the_weather_removes_it() {
    let mut driver = Driver::on_plan();
    let count = |driver: &Driver| driver.app.cx.study().unwrap().model().weather.len();
    assert_eq!(count(driver.press("C e tab '15%' enter")), 1);
    assert_eq!(count(driver.press("e tab ctrl-u tab ctrl-u enter")), 0);
}

#[test]
fn an_edit_changes_only_the_typed_part_of_each_selected_row() {
    let mut driver = Driver::on_plan();
    driver.on("Dig").press("t 'Low' enter");
    driver.press("* e tab tab tab '200%' enter");
    assert_eq!(driver.estimate("A"), "triangular 95/100/200%");
    assert_eq!(driver.estimate("B"), "triangular 90/100/200%");
    assert_eq!(driver.entry("M"), Entry::default());
    assert_eq!(driver.press("u").estimate("A"), "triangular 95/100/110%");
    assert_eq!(driver.press("U").estimate("A"), "triangular 95/100/200%");
}

#[test]
fn a_cell_that_breaks_a_rule_opens_the_panel_and_changes_nothing() {
    let mut driver = Driver::on_plan();
    driver.on("Dig").press("$ h h h h h h h enter '8d' enter");
    driver.press("enter '11d' enter").shows("! The most likely");
    assert_eq!(driver.estimate("A"), "triangular 80/100/125%");
    driver.press("'12d' enter");
    assert_eq!(driver.estimate("A"), "triangular 110/120/125%");
}

#[test]
fn a_wbs_element_is_not_taken_for_the_activity_with_its_id() {
    let mut driver = Driver::on_plan();
    driver.press("down e tab '50%' enter");
    assert_eq!(driver.entry("B"), Entry::default());
    assert_eq!(driver.estimate("A"), "triangular 50/100/125%");
    assert_eq!(driver.estimate("C"), "triangular 90/100/125%");
    assert_eq!(driver.press("i").estimate("A"), "triangular 90/100/125%");
}

#[test]
fn results_are_out_of_date_until_the_edit_is_undone() {
    let mut driver = Driver::on_plan();
    driver.run().on("Dig").press("t 'High' enter");
    driver.shows("plan *").shows("Out of date");
    let screen = driver.press("u").screen();
    assert!(!screen.contains("Out of date") && !screen.contains("plan *"));
}

#[test]
fn a_table_schedules_own_estimate_cannot_inherit() {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    driver.on("A120").press("t 'None' enter");
    assert_eq!(driver.estimate("A120"), "none");
    driver.press("i").shows("own columns cannot inherit");
    assert_eq!(driver.estimate("A120"), "triangular 80/100/150%");
    driver.press("home t 'Low' enter right enter");
    assert_eq!(driver.estimate("A120"), "triangular 95/100/110%");
}

#[test]
fn sources_are_offered_and_imply_correlations() {
    let mut driver = Driver::on_plan();
    driver.on("Dig").press("c 'Ground' tab '50' enter");
    driver.on("Pour").press("c 'gr' down tab '170' enter");
    driver
        .shows("outside -100% to 100%")
        .press("ctrl-u '70' enter");
    driver.press(": 'implied' enter").shows("35%  A Dig");
}

#[test]
fn branches_are_by_chance_or_by_date() {
    let mut driver = Driver::on_plan();
    let branches = |driver: &Driver| driver.entry("A").branches.map(|b| b.to_string());
    driver.on("Dig").press("b '25' tab '75' enter");
    assert_eq!(branches(&driver).unwrap(), "B:25; C:75");
    driver.press("b 'otherwise' tab '2030-01-31' enter");
    assert_eq!(branches(&driver).unwrap(), "C:2030-01-31; B");
    driver.press("b ctrl-u tab ctrl-u enter");
    assert_eq!(branches(&driver), None);
}

#[test]
fn rates_and_weather_are_edited_alike() {
    let mut driver = Driver::open("sample:pump-station", (80, 24));
    driver.press("R end e 'u' tab '95%' tab '140%' enter");
    driver.press("C e 'p' tab '15%' enter");
    let model = driver.app.cx.study().unwrap().model();
    let mut rates = model.rates.values().filter_map(|entry| entry.rate);
    assert!(rates.any(|rate| rate.estimate().unwrap().in_percent() == "uniform 95/140%"));
    assert!(
        model
            .weather
            .values()
            .any(|w| w.loss().to_string() == "1:15%")
    );
}

#[test]
fn the_weather_form_takes_lost_days_by_month_and_a_source() {
    let mut driver = Driver::on_plan();
    driver.press("C e tab 'Jan:5;Feb:4.5' tab tab tab 'Site' enter");
    let model = driver.app.cx.study().unwrap().model();
    let weather = model.weather.values().next().unwrap();
    assert_eq!(weather.loss().to_string(), "Jan:5; Feb:4.5");
    assert_eq!(weather.source(), "Site");
}

#[test]
fn templates_come_from_a_field() {
    let mut driver = Driver::on_plan();
    driver.press("t 'Class' enter").shows("Odd");
    assert_eq!(driver.estimate("A"), "triangular 85/100/160%");
}

#[test]
fn templates_are_kept_and_default_is_protected() {
    let mut driver = Driver::on_plan();
    driver.press("T 'New' enter 'Wet' tab 'u' tab '5d' enter");
    driver.shows("values like 90%");
    driver.press("'80%' up up up 'Rain:60%' enter");
    driver.press("T 'High' enter d T 'Default' enter");
    assert!(!driver.screen().contains("Delete"));
    driver.press("e 'Other' enter").shows("cannot be deleted");
    driver.press("'Default' tab tab '70%' enter");
    assert_eq!(driver.estimate("C"), "triangular 70/100/125%");

    let mut driver = driver.press("ctrl-s").another();
    assert!(
        driver
            .app
            .cx
            .workspace
            .as_ref()
            .unwrap()
            .templates
            .find("High risk")
            .is_err()
    );
    driver.on("Dig").press("t 'Wet' enter 'c' enter");
    let entry = driver.entry("A");
    assert_eq!(entry.correlations.unwrap().to_string(), "Rain:60%");
    assert_eq!(entry.duration, None);
}

#[test]
fn run_options_are_used_and_remembered() {
    let mut driver = Driver::on_plan();
    driver.press("r '500' tab '7' tab '1' tab 'Done' tab 'To' down enter");
    let study = driver.wait().app.cx.study().unwrap();
    let targets = study.forecast.as_ref().unwrap().outcome.model.targets;
    let ids = [targets.schedule, targets.cost].map(|row| study.schedule().id(row));
    assert_eq!(ids, ["M", "Top"]);
    let options = driver.app.cx.workspace.as_ref().unwrap().options().clone();
    assert_eq!((options.iterations, options.seed), (500, Some(7)));
    assert_eq!(
        driver.restart().app.cx.workspace.unwrap().options(),
        &options
    );
}

#[test]
fn a_run_outlasts_dialogs_and_views_but_not_ctrl_c() {
    let mut driver = Driver::on_plan();
    driver.press("r '100000000' enter g esc e esc t esc");
    driver
        .shows("Simulating")
        .press("g ctrl-c")
        .shows("Cancelled");
}

#[test]
fn a_choice_can_be_spelt_out_and_stray_letters_change_nothing() {
    let mut driver = Driver::on_plan();
    assert_eq!(
        driver.on("Dig").press("e '8x' enter").entry("A"),
        Entry::default()
    );
    for shape in ["beta", "normal", "lognormal", "none"] {
        assert!(
            driver
                .press(&format!("e '{shape}' enter"))
                .estimate("A")
                .starts_with(shape)
        );
    }
}

#[test]
fn the_panel_names_the_entry_or_rule_that_gave_the_estimate() {
    let folder = Rc::new(tempfile::tempdir().unwrap());
    let range = r#"(duration: (shape: "uniform", values: [100.0, 170.0]))"#;
    let risk = format!(
        r#"(version: 2, projects: {{"plan": (wbs: {{"Top": {range}}}, rules: [("name=D*", {range})])}})"#
    );
    std::fs::write(folder.path().join("plan.csv"), PLAN).unwrap();
    std::fs::write(folder.path().join("plan.csv.risk.ron"), risk).unwrap();
    let mut driver = Driver::in_folder(folder);
    driver
        .on("Dig")
        .press("e")
        .shows("from rule name=D*")
        .shows("170%");
    driver.press("esc").on("Brace").press("e").shows("from Top");
}
