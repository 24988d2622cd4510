//! The tornado with risks and weather, implied correlations, and the rate of all resources.

use super::Driver;

#[test]
fn the_tornado_has_bars_for_risks_and_weather() {
    let mut driver = Driver::on_plan();
    driver.press("E n tab 'Flood' tab 'A' tab '40%' tab tab '20d' enter esc");
    driver.press("C e 'w' tab '25%' enter esc").run();
    insta::assert_snapshot!(driver.press("d").wait().screen());
    driver
        .press("esc : 'analyses' enter 'Largest' enter")
        .wait()
        .shows("Risk R1 Flood")
        .shows("Effect");
}
