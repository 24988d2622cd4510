//! Settings, keys and themes.

use ratatui::style::Color;

use super::{Driver, home_with};

#[test]
fn version_1_of_each_file_takes_effect() {
    let home = home_with(&[
        (
            "config/settings.ron",
            include_str!("../../../tests/fixtures/settings-v1.ron"),
        ),
        (
            "config/keys.ron",
            include_str!("../../../tests/fixtures/keys-v1.ron"),
        ),
        (
            "config/themes/own.ron",
            include_str!("../../../tests/fixtures/theme-v1.ron"),
        ),
    ]);
    let mut driver = Driver::open_in(home, "sample:tutorial", (80, 24));
    let screen = driver.screen();
    assert!(
        screen.is_ascii() && screen.contains("F5 run") && !screen.contains("/ find"),
        "{screen}"
    );
    assert!(
        driver.press("g").screen().contains("Iterations"),
        "a remapped key wins over its old command"
    );
    assert!(!driver.app.cx.mouse);
    if std::env::var_os("NO_COLOR").is_none() {
        assert_eq!(
            driver.app.cx.theme.title_bar.bg,
            Some(Color::Rgb(0x20, 0x30, 0x40))
        );
    }
}

#[test]
fn a_broken_file_is_reported_and_left_alone() {
    let broken = [
        ("config/settings.ron", "(version: 1, theme: dark"),
        ("config/keys.ron", r#"(version: 1, keys: {"jump": "j"})"#),
        (
            "config/keys.ron",
            r#"(version: 1, keys: {"run": "hyper-r"})"#,
        ),
    ];
    for (name, text) in broken {
        let mut driver = Driver::open_in(home_with(&[(name, text)]), "sample:tutorial", (160, 45));
        let screen = driver.screen();
        assert!(
            screen.contains("Using the defaults") && screen.contains(name),
            "{screen}"
        );
        driver.press("esc : 'theme' enter 'dark' enter");
        assert_eq!(
            std::fs::read_to_string(driver.folder.path().join(name)).unwrap(),
            text
        );
    }
}

#[test]
fn a_chosen_setting_is_there_after_a_restart() {
    let mut driver = Driver::open("sample:tutorial", (80, 24));
    driver.press(": 'theme' enter 'light' enter : 'mouse' enter");
    let again = Driver::open_in(driver.folder.clone(), "sample:tutorial", (80, 24));
    assert_eq!(
        (again.app.cx.settings.theme.as_str(), again.app.cx.mouse),
        ("light", false)
    );
}
