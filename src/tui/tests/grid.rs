//! The grid and the named views, through keys and the mouse.

use std::rc::Rc;

use crossterm::event::{Event as Input, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};

use super::Driver;
use crate::chart::Glyphs;
use crate::tui::event::Event;
use crate::tui::views::GridView;
use crate::view::{STANDARD_VIEWS, plain_text};

const SMALL: (u16, u16) = (80, 24);
const LARGE: (u16, u16) = (160, 45);
const VIEWS_V1: &str = include_str!("../../../tests/fixtures/views-v1.ron");

fn tutorial() -> Driver {
    Driver::open("sample:tutorial", SMALL)
}

/// Opens the tutorial with one of the user's files already there.
fn with_file(name: &str, text: &str) -> Driver {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, text).unwrap();
    Driver::open_in(Rc::new(folder), "sample:tutorial", SMALL)
}

fn restarted(driver: &Driver) -> Driver {
    Driver::open_in(Rc::clone(&driver.folder), "sample:tutorial", driver.size)
}

/// Returns the first column of the top grid's table.
pub fn ids(driver: &mut Driver) -> Vec<String> {
    let (sender, tables) = std::sync::mpsc::channel();
    let cx = &mut driver.app.cx;
    cx.with_view(move |grid: &mut GridView, cx| {
        sender
            .send(crate::tui::view::View::document(grid, cx).unwrap())
            .unwrap()
    });
    driver.app.handle(Event::Input(Input::FocusGained));
    let document = tables.try_recv().unwrap();
    let document = document();
    let rows = &document.tables().next().unwrap().rows;
    rows.iter().map(|row| plain_text(&row[0])).collect()
}

#[track_caller]
fn shows(driver: &mut Driver, text: &str) {
    let screen = driver.screen();
    assert!(screen.contains(text), "no '{text}' in\n{screen}");
}

fn cursor_line(driver: &mut Driver) -> String {
    let screen = driver.screen();
    let line = screen.lines().find(|line| line.starts_with('>'));
    line.unwrap_or_default().to_owned()
}

fn drag(driver: &mut Driver, from: (u16, u16), to: (u16, u16)) {
    let steps = [
        MouseEventKind::Down,
        MouseEventKind::Drag,
        MouseEventKind::Up,
    ];
    for (kind, (column, row)) in steps.into_iter().zip([from, to, to]) {
        let mouse = MouseEvent {
            kind: kind(MouseButton::Left),
            column,
            row,
            modifiers: KeyModifiers::NONE,
        };
        driver.app.handle(Event::Input(Input::Mouse(mouse)));
        driver.screen();
    }
}

#[test]
fn every_view_at_both_sizes_and_at_any_other() {
    let mut driver = Driver::open("sample:pump-station", SMALL);
    driver.run();
    let named = STANDARD_VIEWS.map(|view| {
        let name = view.name.to_lowercase();
        (
            name.replace(' ', "_"),
            format!("v '{}' enter", name.replace(' ', "' space '")),
        )
    });
    let editing = [("resources", "R"), ("calendars", "C"), ("activities", "")];
    for (name, keys) in named
        .into_iter()
        .chain(editing.map(|(n, k)| (n.to_owned(), k.to_owned())))
    {
        driver.press(&keys).wait();
        for size in [SMALL, LARGE] {
            driver.size = size;
            insta::assert_snapshot!(format!("{name}_{}", size.0), driver.screen());
        }
        driver.assert_survives_any_size("$ down 0 up");
        driver.size = SMALL;
        driver.press("esc");
    }
}

#[test]
fn a_sort_keeps_the_hierarchy_until_that_is_off() {
    let mut driver = tutorial();
    let original = ids(&mut driver);
    let sorted = ids(driver.press("l l s s"));
    assert_eq!(sorted[..4], ["tutorial", "Procurement", "B100", "B110"]);
    assert_eq!(ids(driver.press("L"))[..3], ["B100", "B110", "A120"]);
    assert_eq!(ids(driver.press("L ~")), original);
}

#[test]
fn finding_unfolds_what_hides_the_row() {
    let mut driver = tutorial();
    assert_eq!(ids(driver.press("-")).len(), 5);
    assert!(cursor_line(driver.press("/ 'INSTALL' enter")).contains("C130"));
    assert!(cursor_line(driver.press("n")).contains("C140"));
    assert!(cursor_line(driver.press("space")).contains("▸ Services"));
    assert!(cursor_line(driver.press("l l \\ '35d' enter")).contains("B110"));
    shows(driver.press("/ 'zebra' enter"), "No ID or name has 'zebra'");
}

#[test]
fn a_filter_keeps_the_elements_above_and_drops_hidden_selections() {
    let mut driver = tutorial();
    let kept = ids(driver.press("ctrl-a l f 'resin' enter"));
    assert_eq!(kept, ["C120"]);
    shows(&mut driver, "1 row selected");
    let kept = ids(driver.press("esc"));
    assert_eq!(kept, ["tutorial", "Fit-out", "Fit-out/Building", "C120"]);
    shows(
        driver.press("f 'zebra' enter"),
        "No row passes the filter. Press F",
    );
    shows(
        driver.press("F L l f 'soon' enter"),
        "! 'soon' is not a number",
    );
    driver.press("'4w' enter f '40' tab right enter");
    assert_eq!(ids(&mut driver), ["A120", "A130", "B110", "C140"]);
}

#[test]
fn rows_are_selected_singly_and_in_ranges() {
    let mut driver = tutorial();
    shows(driver.press("j m m k m"), "1 row selected");
    shows(driver.press("V j j j k V j j"), "4 rows selected");
    shows(
        driver.press("esc shift-down shift-down shift-up"),
        "2 rows selected",
    );
}

#[test]
fn the_mouse_folds_selects_sorts_and_moves() {
    let mut driver = tutorial();
    drag(&mut driver, (2, 3), (2, 3));
    assert!(cursor_line(&mut driver).contains("▸ Design"));
    drag(&mut driver, (20, 4), (20, 6));
    shows(&mut driver, "3 rows selected");
    drag(&mut driver, (17, 1), (17, 1));
    shows(&mut driver, "Name▲");
    drag(&mut driver, (17, 1), (1, 1));
    assert_eq!(ids(driver.press("esc"))[2], "Fit-out");
    assert!(driver.screen().lines().nth(1).unwrap().starts_with(" Name"));
}

#[test]
fn a_layout_is_kept_until_it_is_reverted() {
    let mut driver = tutorial();
    let usual = driver.screen();
    driver.press("l l D O 'Planned' space 'early' space 'start' enter > : 'date-format' enter 'yyyy-mm-dd' enter");
    let mut again = restarted(&driver);
    shows(&mut again, " 2027-03-01");
    again.press(": 'revert' enter");
    assert_eq!(restarted(&again).screen(), usual);
}

#[test]
fn a_view_follows_new_results_and_dims_old_ones() {
    let mut driver = tutorial();
    shows(
        driver.press("v 'Schedule' enter"),
        "No results yet. Press r",
    );
    assert!(cursor_line(driver.run()).contains("▒│█"));
    let is_dim = |driver: &mut Driver| {
        let backend = ratatui::backend::TestBackend::new(SMALL.0, SMALL.1);
        let mut terminal = ratatui::Terminal::new(backend).unwrap();
        let frame = terminal.draw(|frame| driver.app.draw(frame)).unwrap();
        let bar = frame
            .buffer
            .content
            .iter()
            .rfind(|cell| cell.symbol() == "█");
        bar.unwrap()
            .modifier
            .contains(ratatui::style::Modifier::DIM)
    };
    assert!(!is_dim(&mut driver));
    driver.press("M");
    assert!(is_dim(&mut driver));
}

#[test]
fn a_changed_standard_view_is_saved_under_another_name_with_its_behaviour() {
    let mut driver = tutorial();
    let bars = ids(driver.run().press("v 'Schedule' enter"));
    shows(
        driver.press("D esc"),
        "The view Schedule Tornado has changed",
    );
    shows(
        driver.press("enter 'results' enter"),
        "! A standard view has that name",
    );
    shows(driver.press("'Mine' enter"), "Saved the view Mine");
    let mut again = restarted(&driver);
    assert_eq!(ids(again.run().press(": 'Mine' enter")).len(), bars.len());
    shows(&mut again, "▒│█");
    again.press("s v 'Gantt' enter 'Discard' enter");
    shows(&mut again, "tutorial > Gantt");
    again.press(": 'manage-views' enter enter enter 'Ours' enter");
    assert_eq!(
        again
            .app
            .cx
            .home
            .views()
            .unwrap()
            .into_keys()
            .collect::<Vec<_>>(),
        ["Ours"]
    );
    again.press(": 'manage-views' enter enter down enter");
    assert!(again.app.cx.home.views().unwrap().is_empty());
}

#[test]
fn a_chart_is_built_with_lines_milestones_and_nonwork_time() {
    let mut driver = Driver::open("sample:tutorial", (120, 24));
    driver.press("v 'New' enter L f 'A11' enter o enter");
    driver.press(
        "'Planned' space 'early' space 'start' enter 'Planned' space 'late' space 'finish' enter",
    );
    driver.press("'Add' enter 'None' enter 'Planned' space 'early' space 'finish' enter");
    shows(
        driver.press("'Bar' space '2:' space 'line' enter '12' enter"),
        "from 1 to 9",
    );
    driver.press("'5' enter enter 0 F f 'A1' enter B 'Heading' enter 'Design' tab tab tab y tab y enter enter");
    insta::assert_snapshot!("built_chart", driver.screen());
}

#[test]
fn g_graphs_the_quantity_of_the_column() {
    let mut driver = tutorial();
    shows(driver.run().press("j j j l l g"), "Duration of A110");
}

#[test]
fn ascii_views_have_nothing_else() {
    let mut driver = Driver::open("sample:tutorial", LARGE);
    driver.app.cx.glyphs = Glyphs::Ascii;
    driver.run();
    for name in ["Graphs", "Gantt", "Cost", "Results"] {
        let screen = driver.press(&format!("v '{name}' enter m")).screen();
        assert!(screen.is_ascii(), "{screen}");
    }
}

#[test]
fn files_of_version_1_are_read() {
    let mut driver = with_file("config/views.ron", VIEWS_V1);
    assert_eq!(ids(driver.press("v 'Long' enter")), ["B100", "B110"]);
    let layouts = include_str!("../../../tests/fixtures/layouts-v1.ron");
    shows(&mut with_file("data/layouts.ron", layouts), "2027-07-26");
    let percentiles = include_str!("../../../tests/fixtures/percentiles-v1.ron");
    let mut driver = with_file("config/percentiles.ron", percentiles);
    shows(driver.press("o 'P97.5'"), "P97.5 early finish");
    shows(
        driver.press("esc : 'manage-percentiles' enter '85,101' enter"),
        "! '101' is not",
    );
    driver.press("'85,P5,85' enter");
    assert_eq!(driver.app.cx.home.percentiles(), Ok(vec![5.0, 85.0]));
}

#[test]
fn a_broken_file_is_reported_and_left_alone() {
    let unknown_field = VIEWS_V1.replace("\"name\"", "\"nmae\"");
    let cases = [
        (
            "config/views.ron",
            &*unknown_field,
            "v 'New' enter W 'x' enter",
            "'nmae'",
        ),
        (
            "config/percentiles.ron",
            "(version: 9)",
            ": 'manage-percentiles' enter",
            "version 9",
        ),
        (
            "data/layouts.ron",
            "(version: 1, views",
            "D",
            "The layout is not saved",
        ),
    ];
    for (name, text, keys, message) in cases {
        let mut driver = with_file(name, text);
        driver.size = (200, 24);
        shows(driver.press(keys), message);
        assert_eq!(
            std::fs::read_to_string(driver.folder.path().join(name)).unwrap(),
            text
        );
    }
}
