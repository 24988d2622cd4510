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
