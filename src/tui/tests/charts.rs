//! Each chart, as it is reached from the grid.

use super::Driver;

#[test]
fn each_chart_is_drawn_at_two_sizes() {
    let charts = [
        ("graph", "g"),
        ("tornado", ": 'tornado' enter"),
        ("joint", ": 'joint' enter"),
        ("preview", "g : 'print' enter"),
    ];
    for size in [(80, 24), (160, 45)] {
        let mut driver = Driver::open("sample:tutorial", size);
        driver.run();
        for (name, keys) in charts {
            let screen = driver.press(keys).wait().screen();
            insta::assert_snapshot!(format!("{name}_{}", size.0), screen);
            driver.press("esc");
        }
    }
}

#[test]
fn history_and_full_analysis_take_the_options_that_suit_them() {
    let mut driver = Driver::open("sample:pump-station", (160, 45));
    let screen = driver.run().press("H o").screen();
    assert!(
        screen.contains("Percentiles") && !screen.contains("Time axis"),
        "{screen}"
    );
    let screen = driver.press("tab ctrl-u '25' enter").screen();
    assert!(
        screen.contains("P25") && !screen.contains("Options"),
        "{screen}"
    );
    assert!(
        driver.press("esc g").screen().contains("P25"),
        "the view keeps them"
    );
    let screen = driver.press("esc d enter enter").wait().press("o").screen();
    assert!(
        screen.contains("Time axis") && !screen.contains("Percentiles"),
        "{screen}"
    );
    assert!(!screen.contains("33%┤") && driver.press("'33'").screen().contains("33%┤"));
    let screen = driver.press("esc").screen();
    assert!(
        screen.contains("Pessimistic") && !screen.contains("33%┤"),
        "{screen}"
    );
}
