//! Random risk registers.

use std::fmt::Write;

use super::dice::Dice;

/// These time impacts have every unit. Some are fixed, and some are opportunities.
const TIME_IMPACTS: [&str; 10] = [
    "2d",
    "3h",
    "1w",
    "1..4d",
    "2..6..20h",
    "50%",
    "10..30..120%",
    "-25%",
    "-60..-10%",
    "-2..-1..1d",
];

const COST_IMPACTS: [&str; 5] = ["500", "100..300..900", "-400..-100..0", "20%", "5..10..40%"];

/// Returns a register to add to a network of `size` activities.
pub fn register(seed: u64, size: usize) -> String {
    let dice = &mut Dice::new(seed.rotate_left(32) ^ 1);
    let mut text = dice.pick(&["", "* mitigated;\n"]).to_owned();
    for number in 0..dice.number(2..7) {
        let probability = dice.pick(&["0", "20", "50", "50", "80", "100"]);
        write!(text, "!K{number} probability={probability}").unwrap();
        text += dice.correlations();
        if dice.chance(10) {
            // A risk with no activities is a cost to the whole project.
            text += dice.pick(&[" cost=100..300..900;\n", " cost=2..5..10%;\n"]);
            continue;
        }
        for _ in 0..dice.number(1..3) {
            if dice.chance(20) {
                text += dice.pick(&[" on=S", " on=T"]);
            } else {
                write!(text, " on=A{}", dice.number(0..size)).unwrap();
            }
        }
        let has_time_impact = dice.chance(85);
        if has_time_impact {
            write!(text, " time={}", dice.pick(&TIME_IMPACTS)).unwrap();
        }
        if !has_time_impact || dice.chance(60) {
            write!(text, " cost={}", dice.pick(&COST_IMPACTS)).unwrap();
        }
        text += &mitigation(dice);
        text += ";\n";
    }
    text
}

fn mitigation(dice: &mut Dice) -> String {
    let mut words = String::new();
    if dice.chance(40) {
        let probability = dice.pick(&["0", "10", "40"]);
        write!(words, " mitigated-probability={probability}").unwrap();
    }
    if dice.chance(30) {
        write!(words, " mitigated-time={}", dice.pick(&TIME_IMPACTS)).unwrap();
    }
    if dice.chance(30) {
        write!(words, " mitigated-cost={}", dice.pick(&COST_IMPACTS)).unwrap();
    }
    if dice.chance(40) {
        words += " mitigation-cost=250";
    }
    words
}

/// Returns the same register as [`register`], with other ways for its risks to strike.
pub fn register_with_strikes(seed: u64, size: usize) -> String {
    let dice = &mut Dice::new(seed.rotate_left(16) ^ 2);
    let mut text = String::new();
    for statement in register(seed, size).split_terminator(";\n") {
        text += statement;
        if statement.starts_with('!') {
            text += dice.pick(&["", " apply=spread"]);
            text += dice.pick(&["", " occurs=separately"]);
            text += dice.pick(&["", " combine=parallel"]);
            text += dice.pick(&["", " correlation=0", " correlation=60"]);
            text += dice.pick(&["", "", " frequency=0.8"]);
        }
        text += ";\n";
    }
    text
}

/// Returns a register whose delays are whole minutes. Each risk names several rows, which may be
/// milestones, and most count their delay once.
pub fn register_with_fixed_delays(seed: u64, size: usize) -> String {
    let dice = &mut Dice::new(seed.rotate_left(8) ^ 3);
    let mut text = String::new();
    for number in 0..dice.number(2..6) {
        let time = dice.pick(&["2d", "3h", "1w", "-1d"]);
        write!(text, "!K{number} probability=60 time={time}").unwrap();
        for _ in 0..dice.number(1..5) {
            write!(text, " on=A{}", dice.number(0..size)).unwrap();
        }
        text += dice.pick(&["", "", " on=S", " on=T"]);
        text += dice.pick(&["", " apply=once", " apply=once"]);
        text += dice.pick(&["", "", " occurs=separately"]);
        text += dice.pick(&["", "", " combine=parallel"]);
        text += dice.pick(&[";\n", " cost=500;\n"]);
    }
    text
}
