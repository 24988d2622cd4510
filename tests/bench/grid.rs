//! The interface with 50,000 activities and a whole risk model. Nothing that the user does may hold up
//! drawing for more than 100 ms.
//!
//! Each action's pause is the longest time that one event and its frame take, from its first key until
//! all its jobs have ended. An action that does not reach its expected screen is reported as failed.

use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use schedrisk::bench::Interface;

const ACTIVITIES: usize = 50_000;
const LAYERS: usize = 100;
const LIMIT: Duration = Duration::from_millis(100);

/// Each action has a name, its keys, and a text that proves that the keys did what the name says.
/// `FOLDER` stands for the folder of the schedule. Every action ends in the grid of activities.
const ACTIONS: &str = include_str!("grid_actions.txt");

/// Returns a network of layers on three calendars, with costs, a code, and three levels of WBS.
fn schedule() -> String {
    let mut table = "id,name,wbs,duration,predecessors,calendar,cost,Trade,start\n".to_owned();
    let width = ACTIVITIES / LAYERS;
    for n in 0..ACTIVITIES {
        let (mut after, mut start) = (String::new(), "2026-01-05");
        if n >= width {
            let layer_before = n - n % width - width;
            (after, start) = (format!("A{}", n - width), "");
            if n % 2 == 0 {
                after += &format!(";A{}", layer_before + (n * 31 + 7) % width);
            }
        }
        let (name, days) = (n * 7919 % ACTIVITIES, 4 + n * n % 37);
        let (wbs, cost) = (format!("Area {}/Package {}", n / 5000, n / 12), 800 * days);
        let calendar = ["5d", "5d", "5d", "6d", "7d"][n % 5];
        let trade = ["Civil", "Steel", "MEP", "Finishes"][n / 3 % 4];
        table +=
            &format!("A{n},Task {name},{wbs},{days}d,{after},{calendar},{cost},{trade},{start}\n");
    }
    table
}

/// Writes the tables that the actions import.
fn write_model(folder: &Path) {
    let head = "id,distribution,optimistic,most_likely,pessimistic,correlations\n";
    let mut rules = format!("{head}*,beta,80%,100%,150%,Site:50%\n");
    for rule in [
        "Trade=MEP",
        "Trade=Civil & !A1*",
        "name=*77*",
        "A2*",
        "calendar=7d",
    ] {
        rules += &format!("{rule},triangular,90%,100%,140%,Crews:40%\n");
    }
    let mut estimates = head.to_owned();
    for n in 0..ACTIVITIES {
        estimates += &format!(
            "A{n},triangular,{}%,100%,{}%,Site:50%\n",
            80 + n % 15,
            120 + n % 50
        );
    }
    let mut register =
        "risk,probability,activities,optimistic,most_likely,pessimistic,cost_most_likely\n"
            .to_owned();
    for n in 0..50 {
        let ids: Vec<String> = (0..10)
            .map(|k| format!("A{}", (n * 977 + k * 4999) % ACTIVITIES))
            .collect();
        let activities = if n % 10 == 9 {
            format!("Trade=Steel & A{n}*")
        } else {
            ids.join("; ")
        };
        register += &format!("R{n},{}%,{activities},5d,10d,30d,10000\n", 10 + n);
    }
    let weather = "calendar,model,loss,activities\n5d,whole-days,10%,Trade=Civil\n6d,whole-days,10%,\n7d,whole-days,10%,\n";
    for (name, text) in [
        ("rules.csv", rules.as_str()),
        ("estimates.csv", &estimates),
        ("register.csv", &register),
        ("weather.csv", weather),
    ] {
        std::fs::write(folder.join(name), text).expect("room for the model");
    }
}

struct Action<'a> {
    name: &'a str,
    keys: &'a str,
    proof: &'a str,
    closing_keys: &'a str,
}

impl<'a> Action<'a> {
    fn parse(line: &'a str) -> Self {
        let mut parts = line.split(" | ").map(str::trim);
        let mut next = || parts.next().unwrap_or_default();
        Self {
            name: next(),
            keys: next(),
            proof: next(),
            closing_keys: next(),
        }
    }

    /// Prints the action's line of the table, and returns false if the action failed.
    fn measure(&self, interface: &mut Interface) -> bool {
        let folder = interface.folder().display().to_string();
        let started = Instant::now();
        interface.press(&self.keys.replace("FOLDER", &folder));
        let has_worked = interface.wait_for(self.proof);
        let whole = started.elapsed().as_millis();
        if !has_worked {
            eprintln!("There is no '{}' in\n{}", self.proof, interface.screen());
        }
        interface.press(self.closing_keys);
        let pause = interface.take_longest_pause();
        let mut mark = "";
        if !has_worked {
            mark = "  failed";
        } else if pause > LIMIT {
            mark = "  over the limit";
        }
        let (name, pause) = (self.name, pause.as_millis());
        println!("{name:44}{pause:>11} ms{whole:>11} ms{mark}");
        has_worked
    }
}

fn main() -> ExitCode {
    let mut interface = Interface::open(&schedule(), (200, 60));
    write_model(interface.folder());
    println!("{:44}{:>14}{:>14}", "Action", "Longest pause", "Whole time");
    let mut status = ExitCode::SUCCESS;
    for line in ACTIONS.lines() {
        let is_action = !line.is_empty() && !line.starts_with("//");
        if is_action && !Action::parse(line).measure(&mut interface) {
            status = ExitCode::FAILURE;
        }
    }
    status
}
