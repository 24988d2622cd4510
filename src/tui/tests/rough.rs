//! A long analysis shows a rough result first, which is labelled and never leaves the screen.

use std::time::Duration;

use super::Driver;
use super::analyses::with_a_risk;

const LABEL: &str = "ROUGH: 512 of 2,048 iterations";

fn after_a_run(long_wait: Duration) -> Driver {
    let mut driver = with_a_risk((80, 24));
    driver.app.cx.long_wait = long_wait;
    driver.press("r '2048' tab '1' enter").wait();
    driver
}

impl Driver {
    /// Takes events one at a time, until the screen has this text and keys no longer wait.
    pub fn wait_for(&mut self, text: &str) -> &mut Self {
        while !self.screen().contains(text) || self.app.is_waiting() {
            assert!(self.app.cx.worker.is_busy(), "{}", self.screen());
            self.app.handle(self.events.recv().unwrap());
        }
        self
    }
}

#[test]
fn the_final_result_replaces_the_rough_one_and_is_the_same_as_without_it() {
    let (mut patient, mut impatient) = (after_a_run(Duration::MAX), after_a_run(Duration::ZERO));
    for key in ["#", "Z", "Y", ")"] {
        let expected = patient.press(key).wait().screen();
        assert!(!expected.contains("ROUGH"));
        impatient.press(key).wait_for(LABEL);
        assert_eq!(impatient.wait().screen(), expected);
        patient.press("esc");
        impatient.press("esc");
    }
}

#[test]
fn a_stopped_analysis_stays_labelled_and_cannot_be_exported() {
    let mut driver = after_a_run(Duration::ZERO);
    for stop in ["esc", "ctrl-c"] {
        driver.press("#").wait_for(LABEL).shows("Esc stop");
        driver.press(stop).wait().shows(LABEL).shows("Stopped");
        for key in ["x", "y", "p"] {
            driver.press(key).shows("Only final figures").press("esc");
        }
        assert!(!driver.press("esc").screen().contains("ROUGH"));
    }
}

#[test]
fn a_rough_live_forecast_cannot_be_exported() {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    driver.press(": 'live' enter").wait_for("P80 ~");
    driver
        .press("ctrl-c down")
        .shows("Rough, from 1,024 iterations");
    driver.press("x").shows("The forecast is rough");
}

#[test]
fn the_report_shows_its_figures_and_leaves_no_file_when_it_is_stopped() {
    let mut driver = after_a_run(Duration::ZERO);
    let folder = tempfile::tempdir().unwrap();
    let keys = format!(
        "X ctrl-u '{}' enter",
        folder.path().join("a.html").display()
    );
    driver.press(&keys).shows("P80-plan").wait_for(LABEL);
    driver.press("esc").wait().shows("Nothing was written");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);

    let screen = driver.press("esc").press(&keys).wait().screen();
    assert!(
        screen.contains("The report is in") && !screen.contains("ROUGH"),
        "{screen}"
    );
    let report = std::fs::read_to_string(folder.path().join("a.html")).unwrap();
    assert!(report.contains("2,048") && !report.contains("512 iterations"));
    driver.assert_survives_any_size("down");
}
