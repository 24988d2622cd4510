//! Times whole runs of the program, on one thread unless a benchmark says otherwise, and the live
//! forecast.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use divan::Bencher;
use schedrisk::bench::Interface;

const SIZE: usize = 3614;
const RISKS: usize = 50;
/// With three calendars, about two links in three cross between calendars.
const CALENDARS: [usize; 2] = [1, 3];

fn main() {
    divan::main();
}

/// Returns each activity's days and predecessors. There are a hundred layers, and each activity follows
/// one or two of the layer before.
fn layers(size: usize) -> impl Iterator<Item = (usize, Vec<usize>)> {
    let width = size.div_ceil(100);
    (0..size).map(move |n| {
        let before = n
            .checked_sub(width)
            .map(|above| [above, above / width * width + n * 7919 % 104_729 % width]);
        let links = before
            .iter()
            .flat_map(|both| &both[..1 + usize::from(n % 5 < 3 && both[0] != both[1])]);
        (4 + n * n % 37, links.copied().collect())
    })
}

fn days_in_week(number: usize, calendars: usize) -> usize {
    let tenth = number * 7919 % 104_729 % 10;
    5 + tenth.saturating_sub(5).div_ceil(3).min(calendars - 1)
}

fn table(size: usize, calendars: usize) -> String {
    let mut table = "id,duration,predecessors,calendar,optimistic,pessimistic\n".to_owned();
    for (n, (days, links)) in layers(size).enumerate() {
        let links: Vec<String> = links.iter().map(|link| format!("A{link}")).collect();
        let week = days_in_week(n, calendars);
        table += &format!("A{n},{days}d,{},{week}d,80%,150%\n", links.join(";"));
    }
    table
}

fn xer(size: usize) -> String {
    let mut tasks =
        "%T\tTASK\n%F\ttask_id\tproj_id\ttask_code\ttarget_drtn_hr_cnt\tremain_drtn_hr_cnt\n"
            .to_owned();
    let mut links = "%T\tTASKPRED\n%F\ttask_id\tpred_task_id\tpred_type\n".to_owned();
    for (n, (days, before)) in layers(size).enumerate() {
        tasks += &format!("%R\t{n}\t1\tA{n}\t{0}\t{0}\n", 8 * days);
        links.extend(
            before
                .iter()
                .map(|from| format!("%R\t{n}\t{from}\tPR_FS\n")),
        );
    }
    let project =
        "%T\tPROJECT\n%F\tproj_id\tproj_short_name\tplan_start_date\n%R\t1\tP\t2026-01-05 08:00\n";
    format!("ERMHDR\t19.12\n{project}{tasks}{links}%E\n")
}

/// Prepares the program, in a folder where it finds `plan` and `risk.csv`.
fn program(folder: &Path, plan: &str, risk: &str, words: &str) -> Command {
    for (name, text) in [("plan", plan), ("risk.csv", risk)] {
        std::fs::write(folder.join(name), text).expect("room for the files");
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_schedrisk"));
    command
        .args(words.split_whitespace())
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    command
}

fn time(bencher: Bencher<'_, '_>, plan: &str, risk: &str, words: &str) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut command = program(folder.path(), plan, risk, words);
    bencher.bench_local(|| assert!(command.status().is_ok_and(|status| status.success())));
}

const RUN: &str = "run plan --start 2026-01-05 --seed 1";

fn run(bencher: Bencher<'_, '_>, plan: &str, risk: &str, options: &str) {
    time(bencher, plan, risk, &format!("{RUN} --threads 1 {options}"));
}

#[divan::bench(args = CALENDARS, sample_count = 9)]
fn summary(bencher: Bencher<'_, '_>, calendars: usize) {
    run(bencher, &table(SIZE, calendars), "", "");
}

#[divan::bench(args = [1, 2], sample_count = 9)]
fn threads(bencher: Bencher<'_, '_>, threads: usize) {
    time(
        bencher,
        &table(SIZE, 1),
        "",
        &format!("{RUN} --iterations 100000 --threads {threads}"),
    );
}

#[divan::bench(sample_count = 5)]
fn every_field(bencher: Bencher<'_, '_>) {
    run(bencher, &table(SIZE, 1), "", "--format json");
}

/// Returns the files of a whole model: a schedule with costs on three calendars, and then correlated
/// estimates, daily weather, and a register whose risks have ten activities each.
fn whole_model(size: usize, risks: usize) -> [(&'static str, String); 4] {
    let mut plan = "id,duration,predecessors,calendar,cost,start\n".to_owned();
    for (n, (days, links)) in layers(size).enumerate() {
        let start = if links.is_empty() { "2026-01-05" } else { "" };
        let links: Vec<String> = links.iter().map(|link| format!("A{link}")).collect();
        let (week, cost) = (days_in_week(n, 3), 800 * days);
        plan += &format!("A{n},{days}d,{},{week}d,{cost},{start}\n", links.join(";"));
    }
    let mut register =
        "risk,probability,activities,optimistic,most_likely,pessimistic,cost_most_likely\n"
            .to_owned();
    for n in 0..risks {
        let id = |k: usize| format!("A{}", (10 * n + k) * 7919 % 104_729 % size);
        let ids: Vec<String> = (0..10).map(id).collect();
        register += &format!(
            "R{n},{}%,{},5d,10d,30d,10000\n",
            10 + n * 37 % 61,
            ids.join(";")
        );
    }
    let estimates = "id,distribution,optimistic,most_likely,pessimistic,correlations\n*,beta,80%,100%,150%,Site:50%\n";
    let weather = "calendar,model,loss\n5d,whole-days,10%\n6d,whole-days,10%\n7d,whole-days,10%\n";
    [
        ("plan", plan),
        ("estimates.csv", estimates.to_owned()),
        ("weather.csv", weather.to_owned()),
        ("register.csv", register),
    ]
}

/// Prepares a run of the whole model, in a folder that is given its files.
fn whole_model_program(folder: &Path, size: usize, risks: usize, options: &str) -> Command {
    let [(_, plan), model @ ..] = whole_model(size, risks);
    let mut words = format!("{RUN} {options}");
    for (name, text) in model {
        std::fs::write(folder.join(name), text).expect("room for the files");
        words += &format!(" --risk {name}");
    }
    program(folder, &plan, "", &words)
}

fn run_whole_model(bencher: Bencher<'_, '_>, size: usize, risks: usize, options: &str) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut command = whole_model_program(
        folder.path(),
        size,
        risks,
        &format!("--threads 1 {options}"),
    );
    bencher.bench_local(|| assert!(command.status().is_ok_and(|status| status.success())));
}

#[divan::bench(args = ["", "--rank", "--format json", "--format html", "--waterfall"], sample_count = 3)]
fn whole_model_jobs(bencher: Bencher<'_, '_>, options: &str) {
    run_whole_model(bencher, SIZE, RISKS, options);
}

/// These are numbers of activities and of risks. Ten times either should take at most 15 times as long.
const SCALES: [(usize, usize); 3] = [(SIZE, RISKS), (10 * SIZE, RISKS), (SIZE, 10 * RISKS)];

#[divan::bench(args = SCALES, sample_count = 1)]
fn scale_of_summary(bencher: Bencher<'_, '_>, (size, risks): (usize, usize)) {
    run_whole_model(bencher, size, risks, "");
}

#[divan::bench(args = SCALES, sample_count = 1)]
fn scale_of_ranking(bencher: Bencher<'_, '_>, (size, risks): (usize, usize)) {
    run_whole_model(bencher, size, risks, "--rank --iterations 2048");
}

#[divan::bench(args = [12, 50], sample_count = 1)]
fn best_mitigations(bencher: Bencher<'_, '_>, count: usize) {
    let mut risks = "risk,probability,activities,optimistic,pessimistic,mitigated_probability,mitigation_cost\n".to_owned();
    for n in 0..count {
        let price = 1000 + n * n % 37 * 100;
        risks += &format!("R{n},30%,A{}; A{},5d,40d,5%,{price}\n", n * 71, n * 67 + 9);
    }
    run(
        bencher,
        &table(SIZE, 1),
        &risks,
        "--risk risk.csv --best-mitigations",
    );
}

#[divan::bench(sample_count = 5)]
fn open_an_xer_of_fifty_thousand(bencher: Bencher<'_, '_>) {
    time(bencher, &xer(50_000), "", "schedule plan --format csv");
}

/// Times the whole model on 100,000 activities, on all cores. On Linux it also prints the most memory
/// that was used.
#[divan::bench(args = ["", "--rank", "--format json"], sample_count = 1, sample_size = 1)]
fn memory(bencher: Bencher<'_, '_>, options: &str) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let words = format!("--iterations 1024 {options}");
    let mut command = whole_model_program(folder.path(), 100_000, RISKS, &words);
    let mut peak_memory = None;
    bencher.bench_local(|| {
        let mut child = command.spawn().expect("the program");
        while child.try_wait().is_ok_and(|ended| ended.is_none()) {
            let status =
                std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
            peak_memory = line
                .map(|size| size.trim().to_owned())
                .or(peak_memory.take());
            std::thread::sleep(Duration::from_millis(5));
        }
        assert!(child.wait().is_ok_and(|status| status.success()));
    });
    if let Some(peak_memory) = peak_memory {
        eprintln!("run {words} took at most {peak_memory}");
    }
}

/// Times the wait from the key that applies an edit to the figure on the screen, with the whole model
/// and on all cores. Any figure has at least one iteration.
#[divan::bench(args = [1, 10_000], sample_count = 10, sample_size = 1)]
fn live_forecast(bencher: Bencher<'_, '_>, iterations: usize) {
    let [(_, plan), model @ ..] = whole_model(SIZE, RISKS);
    let mut interface = Interface::open(&plan, (160, 45));
    for (name, text) in model {
        let path = interface.folder().join(name);
        std::fs::write(&path, text).expect("room for the files");
        interface.press(&format!(
            ": 'import' enter '{}' enter enter",
            path.display()
        ));
        assert!(
            interface.wait_for("Imported changes"),
            "{name} was not imported"
        );
    }
    interface.press("j t H i g h enter : l i v e enter");
    let mut keys = ["u", "U"].into_iter().cycle();
    bencher.bench_local(|| interface.edit(keys.next().unwrap_or_default(), iterations));
}
