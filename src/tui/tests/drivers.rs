//! The tornado with risks and weather, implied correlations, and the rate of all resources.

use super::{Driver, home_with};
use crate::engine::UncertainValue;
use crate::risk::ALL_RESOURCES;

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

#[test]
fn the_form_and_the_panel_say_what_a_coefficient_implies() {
    let mut driver = Driver::on_plan();
    driver
        .on("Dig")
        .press("c 'Site' tab '80'")
        .shows("Two rows with Site:80% are correlated at 64%.")
        .press("tab 'Crew' tab '-50'")
        .shows("89%");
    driver.press("ctrl-u '30' enter e").shows("73%.");
    driver
        .press("tab tab tab tab tab ctrl-u 'Site:50%'")
        .shows("25%.");
}

/// Opens a plan in which a crane and a crew work on an activity that also has a fixed cost.
fn plan_with_resources() -> Driver {
    const PLAN: &str = r#"<Project xmlns="http://schemas.microsoft.com/project">
<StartDate>2026-01-05T08:00:00</StartDate>
<Tasks><Task><UID>1</UID><Name>Dig</Name><OutlineLevel>1</OutlineLevel><Duration>PT80H0M0S</Duration>
<FixedCost>100000</FixedCost></Task></Tasks>
<Resources>
<Resource><UID>1</UID><Name>Crane</Name><Type>1</Type><StandardRate>100</StandardRate></Resource>
<Resource><UID>2</UID><Name>Crew</Name><Type>1</Type><StandardRate>50</StandardRate></Resource>
</Resources>
<Assignments>
<Assignment><UID>1</UID><TaskUID>1</TaskUID><ResourceUID>1</ResourceUID><Cost>800000</Cost></Assignment>
<Assignment><UID>2</UID><TaskUID>1</TaskUID><ResourceUID>2</ResourceUID><Cost>400000</Cost></Assignment>
</Assignments>
</Project>"#;
    let folder = home_with(&[("site.xml", PLAN)]);
    let path = folder.path().join("site.xml");
    Driver::open_in(folder, path.to_str().unwrap(), (80, 24))
}

#[test]
fn the_rate_of_all_resources_has_a_row_that_the_others_inherit() {
    let mut driver = plan_with_resources();
    driver.press("R home e 'u' tab '90%' tab '130%' enter");
    insta::assert_snapshot!(driver.screen());
    let rates = |driver: &Driver| driver.app.cx.study().unwrap().model().rates.clone();
    let rate = rates(&driver)[ALL_RESOURCES].rate.unwrap();
    assert_eq!(rate.estimate().unwrap().in_percent(), "uniform 90/130%");
    assert!(rates(driver.press("i")).is_empty());
}

#[test]
fn rates_and_fixed_costs_have_an_implied_list_and_a_scatter() {
    let mut driver = plan_with_resources();
    driver.on("Dig").press("c 'Market' tab '50' enter");
    driver.press("e tab tab tab tab tab tab '80%' tab '100%' tab '120%' tab 'Market:25%' enter");
    driver.press("R home e 'u' tab '90%' tab '130%' enter c 'Market' tab '80' enter");
    driver.run().on("Crane").press(": 'implied' enter");
    driver
        .shows("64%  Rate of Crew")
        .shows("40%  1 Dig")
        .shows("20%  Fixed cost of 1 Dig");
    insta::assert_snapshot!("two_rates", driver.press("enter").screen());
    driver.press("esc : 'implied' enter 'Fixed' enter");
    insta::assert_snapshot!("rate_and_fixed_cost", driver.screen());
    let study = driver.app.cx.study().unwrap();
    let pair = [
        UncertainValue::Rate(study.resources.all().next().unwrap()),
        UncertainValue::FixedCost(study.find_activity("1").unwrap()),
    ];
    // Shapes that are not normal make the values a little less correlated than their scores.
    let sampled = study.scatter(pair, 1, 100_000).unwrap().sampled;
    assert!((sampled - 19.5).abs() < 1.0, "{sampled}");
}
