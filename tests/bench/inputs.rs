//! Times the reading of each kind of input at sizes that are ten times apart. Ten times the input
//! should take at most 15 times as long. Each run has one thread and one block of iterations.

use std::path::Path;
use std::process::{Command, Stdio};

use chrono::{Days, NaiveDate};
use divan::Bencher;

const SIZES: [usize; 2] = [4_000, 40_000];
const ESTIMATE_TITLES: &str = "id,optimistic,most_likely,pessimistic\n";
/// Each chain of activities has this length.
const CHAIN: usize = 100;

fn main() {
    divan::main();
}

fn days(number: usize) -> usize {
    1 + number * number % 9
}

/// Returns a schedule with 3,000 values of the code `Area`, and seven of `Trade`.
fn schedule(size: usize) -> String {
    let mut table = "id,name,wbs,duration,predecessors,Area,Trade\n".to_owned();
    for n in 0..size {
        let mut before = String::new();
        if n % CHAIN > 0 {
            before = format!("A{}", n - 1);
        }
        let (zone, area, trade) = (n / CHAIN, n * 3_000 / size, n % 7);
        table += &format!(
            "A{n},Pour slab {n},Zone {zone},{}d,{before},Area {area},Trade {trade}\n",
            days(n)
        );
    }
    table
}

fn time(bencher: Bencher<'_, '_>, folder: &Path, words: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_schedrisk"));
    command
        .args(words.split_whitespace())
        .args(["--seed", "1", "--iterations", "256", "--threads", "1"])
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    bencher.bench_local(|| assert!(command.status().is_ok_and(|status| status.success())));
}

fn time_with_risk_data(bencher: Bencher<'_, '_>, size: usize, risk_data: &str) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    for (name, text) in [("plan.csv", &*schedule(size)), ("risk.csv", risk_data)] {
        std::fs::write(folder.path().join(name), text).expect("room for the files");
    }
    let words = "run plan.csv --start 2026-01-05 --risk risk.csv";
    time(bencher, folder.path(), words);
}

#[divan::bench(args = SIZES, sample_count = 3)]
fn activities(bencher: Bencher<'_, '_>, size: usize) {
    time_with_risk_data(
        bencher,
        size,
        &format!("{ESTIMATE_TITLES}*,80%,100%,150%\n"),
    );
}

#[divan::bench(args = SIZES, sample_count = 3)]
fn an_estimate_for_each_activity(bencher: Bencher<'_, '_>, size: usize) {
    let mut table = ESTIMATE_TITLES.to_owned();
    for n in 0..size {
        table += &format!("A{n},80%,100%,{}%\n", 120 + n % 50);
    }
    time_with_risk_data(bencher, size, &table);
}

#[divan::bench(args = [50, 500, 5_000], sample_count = 3)]
fn risks_in_the_register(bencher: Bencher<'_, '_>, count: usize) {
    let mut table = "risk,probability,optimistic,most_likely,pessimistic,activities\n".to_owned();
    for n in 0..count {
        table += &format!("R{n},20%,1d,3d,9d,A{}\n", n * 7 % SIZES[0]);
    }
    time_with_risk_data(bencher, SIZES[0], &table);
}

/// The rules take five forms in turn, from one value of a code to a search within every name.
#[divan::bench(consts = SIZES, args = [30, 300, 3_000], sample_count = 3)]
fn rules<const ACTIVITIES: usize>(bencher: Bencher<'_, '_>, count: usize) {
    let mut table = ESTIMATE_TITLES.to_owned();
    for n in 0..count {
        let rule = match n % 5 {
            0 => format!("Area=Area {n}"),
            1 => format!("Area=Area {n} & Trade=Trade {}", n % 7),
            2 => format!("Area=Area {n} & !type=milestone"),
            3 => format!("name=*slab {n}1*"),
            _ => format!("A{n}2*"),
        };
        table += &format!("{rule},80%,100%,{}%\n", 120 + n % 50);
    }
    time_with_risk_data(bencher, ACTIVITIES, &table);
}

/// Returns the date of a working day, which is counted from Monday 5 January 2026.
fn date(working_day: usize) -> NaiveDate {
    let monday = NaiveDate::from_ymd_opt(2026, 1, 5).expect("a real date");
    monday + Days::new((working_day / 5 * 7 + working_day % 5) as u64)
}

/// Returns the schedule's update of one working day, as an XER file. Some of the work takes longer than planned.
fn update(today: usize) -> String {
    let mut tasks = "%T\tTASK\n%F\ttask_id\tproj_id\ttask_code\ttask_name\ttarget_drtn_hr_cnt\t\
        remain_drtn_hr_cnt\tact_start_date\tact_end_date\n"
        .to_owned();
    let mut links = "%T\tTASKPRED\n%F\ttask_id\tpred_task_id\tpred_type\n".to_owned();
    let mut start = 0;
    for n in 0..SIZES[0] {
        if n % CHAIN == 0 {
            start = 0;
        } else {
            links += &format!("%R\t{n}\t{}\tPR_FS\n", n - 1);
        }
        let (hours, end) = (8 * days(n), start + days(n) + n * 7919 % 13 / 5);
        let started = format!("{} 08:00", date(start));
        let progress = if end <= today {
            format!("0\t{started}\t{} 16:00", date(end - 1))
        } else if start < today {
            format!("{}\t{started}\t", hours / 2)
        } else {
            format!("{hours}\t\t")
        };
        tasks += &format!("%R\t{n}\t1\tA{n}\tPour slab {n}\t{hours}\t{progress}\n");
        start = end;
    }
    let project = format!(
        "%T\tPROJECT\n%F\tproj_id\tproj_short_name\tplan_start_date\tlast_recalc_date\n\
        %R\t1\tP\t{} 08:00\t{} 08:00\n",
        date(0),
        date(today)
    );
    format!("ERMHDR\t19.12\n{project}{tasks}{links}%E\n")
}

/// The updates are spread evenly over the same 360 working days, however many they are.
#[divan::bench(args = [6, 60], sample_count = 3)]
fn updates(bencher: Bencher<'_, '_>, count: usize) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    for number in 0..count {
        let path = folder.path().join(format!("{number}.xer"));
        std::fs::write(path, update(360 * number / (count - 1))).expect("room for the files");
    }
    time(
        bencher,
        folder.path(),
        &format!("run {}.xer --updates .", count - 1),
    );
}
