//! Whole runs of the program on one thread, and the live forecast.

use std::process::{Command, Stdio};

use divan::Bencher;
use schedrisk::bench::Interface;

const SIZE: usize = 3614;

fn main() {
    divan::main();
}

/// A hundred layers, in which each activity follows one or two of the layer before.
fn network(size: usize) -> String {
    let (width, mut table) = (
        size.div_ceil(100),
        "id,duration,predecessors,calendar,optimistic,pessimistic\n".to_owned(),
    );
    for n in 0..size {
        let before = n
            .checked_sub(width)
            .map(|above| [above, above / width * width + n * 7919 % 104_729 % width]);
        let links = before
            .iter()
            .flat_map(|both| &both[..1 + usize::from(n % 5 < 3 && both[0] != both[1])]);
        let links: Vec<String> = links.map(|link| format!("A{link}")).collect();
        table += &format!("A{n},{}d,{},5d,80%,150%\n", 4 + n * n % 37, links.join(";"));
    }
    table
}

fn run(bencher: Bencher<'_, '_>, size: usize, risk: &str, options: &str) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    for (name, text) in [("plan.csv", &*network(size)), ("risk.csv", risk)] {
        std::fs::write(folder.path().join(name), text).expect("room for the tables");
    }
    let words = format!("run plan.csv --start 2026-01-05 --seed 1 --threads 1 {options}");
    let mut command = Command::new(env!("CARGO_BIN_EXE_schedrisk"));
    command
        .args(words.split_whitespace())
        .current_dir(folder.path())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    bencher.bench_local(|| assert!(command.status().is_ok_and(|status| status.success())));
}

#[divan::bench(args = [SIZE, 10 * SIZE], sample_count = 5)]
fn summary(bencher: Bencher<'_, '_>, size: usize) {
    run(bencher, size, "", "");
}

#[divan::bench(sample_count = 3)]
fn every_field(bencher: Bencher<'_, '_>) {
    run(bencher, SIZE, "", "--format json");
}

#[divan::bench(sample_count = 5)]
fn weather(bencher: Bencher<'_, '_>) {
    run(bencher, SIZE, "calendar,loss\n5d,10%\n", "--risk risk.csv");
}

#[divan::bench(sample_count = 5)]
fn rank_fifty_risks(bencher: Bencher<'_, '_>) {
    let risk = |n: usize| format!("R{n},30%,A{}; A{},5d,40d\n", n * 71, n * 67 + 9);
    let register = "risk,probability,activities,optimistic,pessimistic\n".to_owned()
        + &(0..50).map(risk).collect::<String>();
    run(bencher, SIZE, &register, "--risk risk.csv --rank");
}

/// From the key that applies an edit to the figure on the screen, on all cores.
#[divan::bench(args = [1024, 10_000], sample_count = 10, sample_size = 1)]
fn live_forecast(bencher: Bencher<'_, '_>, iterations: usize) {
    let mut interface = Interface::open(&network(SIZE), (160, 45));
    interface.press("j t H i g h enter : l i v e enter");
    let mut keys = ["u", "U"].into_iter().cycle();
    bencher.bench_local(|| interface.edit(keys.next().unwrap_or_default(), iterations));
}
