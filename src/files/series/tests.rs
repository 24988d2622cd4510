//! Finds series in folders that are as untidy as real ones.

use std::fmt::Write;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tempfile::TempDir;

use super::*;
use crate::analysis::played::{Habits, PlayedProject};
use crate::files::ScheduleFile;
use crate::files::samples::SCHOOL_UPDATES;
use crate::risk::RiskModel;
use crate::schedule::at;

struct Folder(TempDir);

fn played(seed: u64) -> PlayedProject {
    PlayedProject::new(seed, Habits::with_pace(1.3))
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with_updates(count: usize) -> Self {
        let (folder, project) = (Self::new(), played(1));
        for number in 0..count {
            folder.write(&format!("u{number}.xer"), project.xer(number));
        }
        folder
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn paths(&self) -> Vec<PathBuf> {
        vec![self.0.path().to_owned()]
    }

    fn find(&self) -> FoundSeries {
        find(&self.paths(), None).unwrap()
    }

    fn open(&self, name: &str) -> (ScheduleFile, Study) {
        let source = Source::File(self.0.path().join(name));
        let file = ScheduleFile::read(source, ReadOptions::default()).unwrap();
        let study = file.study(file.choose(None).unwrap(), &Templates::built_in());
        (file, study.unwrap())
    }

    fn find_from(&self, name: &str) -> FoundSeries {
        let (file, study) = &self.open(name);
        let source = &file.source;
        find(&[], Some(OpenProject { source, study })).unwrap()
    }
}

fn find(paths: &[PathBuf], open: Option<OpenProject>) -> Result<FoundSeries, Stopped> {
    let request = SeriesRequest {
        paths,
        open,
        project: None,
        options: &ReadOptions::default(),
        templates: &Templates::built_in(),
    };
    find_series(&request, &Control::default())
}

fn short(file: &str) -> &str {
    Path::new(file).file_name().unwrap().to_str().unwrap()
}

fn used(found: &FoundSeries) -> Vec<&str> {
    let updates = found.series.updates().iter();
    updates.map(|update| short(&update.file)).collect()
}

fn left_out(found: &FoundSeries) -> Vec<(&str, LeftOutReason)> {
    let files = found.account.left_out.iter();
    let mut reasons: Vec<_> = files.map(|file| (short(&file.file), file.reason)).collect();
    reasons.sort_by_key(|(file, _)| *file);
    reasons
}

#[test]
fn an_untidy_folder_gives_one_series_and_a_reason_for_every_other_file() {
    let (folder, project) = (Folder::new(), played(1));
    for (number, name) in ["base", "feb", "mar", "apr", "may"].iter().enumerate() {
        folder.write(&format!("{name}.xer"), project.xer(number));
    }
    folder.write("apr copy.xer", project.xer(3));
    let late_baseline = project.xer(0).replace("08:00\tY", "08:00\tZ");
    let late_baseline = late_baseline.replace("2026-01-05 08:00\tZ", "2026-04-15 08:00\tY");
    folder.write("target.xer", late_baseline);
    folder.write("twin.xer", played(2).xer(5));
    folder.write("shed.csv", "id,name,duration\nA,Buy shed,2d\n");
    folder.write("empty.xer", "");
    folder.write("notes.txt", "Minutes of the meeting");
    let mut report = "id,name,duration,start\n".to_owned();
    for activity in &folder.open("may.xer").1.schedule().activities {
        writeln!(
            report,
            "{},\"{}\",5d,2026-02-16",
            activity.id, activity.name
        )
        .unwrap();
    }
    folder.write("report.csv", report);

    let found = folder.find();
    let wanted = ["base.xer", "feb.xer", "mar.xer", "apr.xer", "may.xer"];
    assert_eq!(used(&found), wanted);
    let wanted = [
        ("apr copy.xer", LeftOutReason::SameDataDate),
        ("empty.xer", LeftOutReason::Unreadable),
        ("report.csv", LeftOutReason::NoLinks),
        ("shed.csv", LeftOutReason::OtherProject),
        ("target.xer", LeftOutReason::NoProgress),
        ("twin.xer", LeftOutReason::OtherProject),
    ];
    assert_eq!(left_out(&found), wanted);
    assert_eq!(
        found.account.summary(),
        "The series has 5 updates, from 5 Jan 2026 to 27 Apr 2026, and 6 files were left out."
    );
}

#[test]
fn the_open_project_is_last_and_later_updates_are_not_used() {
    let folder = Folder::with_updates(5);
    folder.write("z.xer", played(1).xer(2));
    let found = folder.find_from("u2.xer");
    assert_eq!(used(&found), ["u0.xer", "u1.xer", "u2.xer"]);
    let wanted = [
        ("u3.xer", LeftOutReason::LaterDataDate),
        ("u4.xer", LeftOutReason::LaterDataDate),
        ("z.xer", LeftOutReason::SameDataDate),
    ];
    assert_eq!(left_out(&found), wanted);
}

#[test]
fn projects_from_one_template_are_told_apart_by_their_actual_dates() {
    let folder = Folder::new();
    for seed in 0..6 {
        for number in 0..6 {
            folder.write(&format!("{seed}-{number}.xer"), played(seed).xer(number));
        }
    }
    let (options, templates) = (ReadOptions::default(), Templates::built_in());
    let all = find_all_series(&folder.paths(), &options, &templates, &Control::default()).unwrap();
    assert_eq!(all.projects.len(), 6);
    for (seed, found) in all.projects.iter().enumerate() {
        let wanted: Vec<String> = (0..6)
            .map(|number| format!("{seed}-{number}.xer"))
            .collect();
        assert_eq!(used(found), wanted);
    }
}

#[test]
fn a_renumbered_or_renamed_update_stays_in_the_series() {
    let (folder, project) = (Folder::with_updates(4), played(1));
    let renumbered = |number| project.xer(number).replace("\tA1", "\tN1");
    folder.write("u4.xer", renumbered(4));
    folder.write("u5.xer", renumbered(5).replace(", ", " in the "));
    let found = folder.find();
    assert_eq!(used(&found).len(), 6);
    let counts = |index: usize| found.account.used[index].matches.unwrap();
    assert!(counts(4).renumbered > 90 && counts(4).removed == 0);
    assert!(counts(5).renamed > 90 && counts(5).removed == 0);
}

/// Returns an MS Project file whose first `finished` tasks each took one day of January 2026.
fn ms_project(status_date: &str, tasks: usize, finished: usize) -> String {
    let mut text = format!(
        "<Project xmlns=\"http://schemas.microsoft.com/project\">\
         <StartDate>2026-01-01T08:00:00</StartDate>{status_date}<Tasks>"
    );
    for task in 1..=tasks {
        write!(
            text,
            "<Task><UID>{task}</UID><ID>{task}</ID><Name>Step {task}</Name>\
             <OutlineLevel>1</OutlineLevel><Duration>PT8H0M0S</Duration>"
        )
        .unwrap();
        if task <= finished {
            write!(
                text,
                "<ActualStart>2026-01-{task:02}T08:00:00</ActualStart>\
                 <ActualFinish>2026-01-{task:02}T17:00:00</ActualFinish>"
            )
            .unwrap();
        }
        text += "</Task>";
    }
    text + "</Tasks></Project>"
}

#[test]
fn the_latest_actual_date_replaces_a_missing_or_stale_status_date() {
    let (folder, status) = (
        Folder::new(),
        "<StatusDate>2026-01-07T17:00:00</StatusDate>",
    );
    folder.write("d.xml", ms_project("", 30, 0));
    folder.write("c.xml", ms_project(status, 30, 6));
    folder.write("b.xml", ms_project(status, 30, 14));
    let mistyped = ms_project("", 90, 21).replace("2026-01-02T17", "2062-01-02T17");
    folder.write("a.xml", mistyped);
    let found = folder.find();
    assert_eq!(used(&found), ["d.xml", "c.xml", "b.xml", "a.xml"]);
    let dates: Vec<_> = (found.account.used.iter())
        .map(|used| used.data_date)
        .collect();
    let wanted = ["01 08:00", "07 17:00", "14 17:00", "21 17:00"];
    assert_eq!(dates, wanted.map(|day| at(&format!("2026-01-{day}"))));
    let text = found.account.sentences().join("\n");
    assert!(text.contains("b.xml: the file reports progress after its data date of 7 Jan 2026"));
    assert!(text.contains("a.xml: the file has no status date, so its latest actual date, 21 Jan"));
}

#[test]
fn an_extract_between_two_updates_is_left_out() {
    let folder = Folder::new();
    for (name, tasks, finished) in [("a.xml", 40, 2), ("b.xml", 10, 6), ("c.xml", 40, 9)] {
        folder.write(name, ms_project("", tasks, finished));
    }
    let wanted = [("b.xml", LeftOutReason::PartOfProject)];
    assert_eq!(left_out(&folder.find()), wanted);
}

#[test]
fn an_update_with_no_risk_data_takes_the_latest_earlier_data() {
    let (folder, templates) = (Folder::with_updates(4), Templates::built_in());
    let (file, mut study) = folder.open("u1.xer");
    let rows = [["id", "optimistic", "pessimistic"], ["*", "80%", "200%"]];
    let rows = rows.map(|row| row.map(str::to_owned).to_vec()).to_vec();
    file.amend(&mut study, &templates, |builder| builder.rows(rows))
        .unwrap();
    let risk_text = file.risk_text(&study, &templates, None).unwrap();
    folder.write("u1.xer.risk.ron", risk_text);
    folder.write("u2.xer.risk.ron", "damaged");

    let found = folder.find_from("u3.xer");
    let model = |index: usize| found.series.updates()[index].study.model();
    assert_eq!(*model(0), RiskModel::default());
    assert_ne!(*model(1), RiskModel::default());
    assert_eq!([model(2), model(3)], [model(1); 2]);
    let giver = found.account.used[3].risk_data_from.as_deref();
    assert_eq!(giver.map(short), Some("u1.xer"));
    let text = found.account.sentences().join("\n");
    assert!(text.contains("u1.xer is also used for 2 later updates with none"));
    assert!(text.contains("u2.xer: its risk data cannot be read"));
}

#[test]
fn the_account_lists_each_schedule_whether_or_not_it_is_used() {
    let folder = Folder::with_updates(3);
    folder.write("notes.csv", "Dear all");
    let found = folder.find_from("u1.xer");
    let is_listed = |name: &str| {
        found
            .account
            .schedule_paths
            .iter()
            .any(|path| path.ends_with(name))
    };
    assert!(is_listed("u0.xer") && is_listed("u2.xer"));
    assert!(!is_listed("notes.csv"));
}

#[test]
fn too_many_files_are_refused_and_a_search_can_be_cancelled() {
    let folder = Folder::with_updates(2);
    let (options, templates) = (ReadOptions::default(), Templates::built_in());
    let control = Control::default();
    control.cancel();
    let stopped = find_all_series(&folder.paths(), &options, &templates, &control);
    assert_eq!(stopped.unwrap_err(), Stopped::Cancelled);

    for number in 0..sources::MAX_FILES {
        folder.write(&format!("{number}.csv"), "");
    }
    let Err(Stopped::Failed(problem)) = find(&folder.paths(), None) else {
        panic!("the folder was not refused");
    };
    assert!(problem.to_string().contains("more than 500 files"));
}

#[test]
fn too_many_bytes_or_folders_are_refused_before_any_file_is_read() {
    let refusal = |folder: &Folder| match find(&folder.paths(), None) {
        Err(Stopped::Failed(problem)) => problem.to_string(),
        _ => panic!("the folder was not refused"),
    };
    // A file that is only given a length takes no room on the disk.
    let large = Folder::new();
    let file = std::fs::File::create(large.paths()[0].join("large.xer")).unwrap();
    file.set_len(3 << 30).unwrap();
    assert!(refusal(&large).contains("more than 2 GB of files"));

    let wide = Folder::new();
    for number in 0..2000 {
        std::fs::create_dir(wide.paths()[0].join(number.to_string())).unwrap();
    }
    assert!(refusal(&wide).contains("more than 2,000 folders"));
}

#[test]
fn a_damaged_update_is_accounted_for_and_never_costs_the_others() {
    let folder = Folder::with_updates(5);
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(17);
    for _ in 0..25 {
        let mut bytes = played(1).xer(2).into_bytes();
        for _ in 0..random.random_range(1..30) {
            let index = random.random_range(0..bytes.len());
            bytes[index] = b"0189\t\n-%\x1b\xff"[random.random_range(0..10)];
        }
        if random.random_bool(0.3) {
            bytes.truncate(random.random_range(0..bytes.len()));
        }
        folder.write("u2.xer", bytes);
        let found = folder.find_from("u4.xer");
        let mut others = used(&found);
        assert_eq!(others.len() + found.account.left_out.len(), 5);
        others.retain(|name| *name != "u2.xer");
        assert_eq!(others, ["u0.xer", "u1.xer", "u3.xer", "u4.xer"]);
        assert!(!found.account.sentences().concat().contains('\x1b'));
    }
}

#[test]
fn the_sample_series_is_what_the_generator_writes() {
    let project = played(7);
    for (number, sample) in SCHOOL_UPDATES.iter().enumerate() {
        let text = project.xer(number);
        if std::env::var("INSTA_UPDATE").is_ok_and(|value| value == "always") {
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("sample-projects");
            std::fs::write(folder.join(sample.file_name), &text).unwrap();
        } else {
            let is_current = sample.schedule == text.as_bytes();
            assert!(is_current, "run INSTA_UPDATE=always cargo test");
        }
    }
}

#[test]
fn the_sample_series_is_found_by_its_name_and_from_its_latest_update() {
    let path = PathBuf::from("sample:school");
    let (source, study) = (
        &Source::named(&path).unwrap(),
        &crate::files::sample_study("school"),
    );
    for found in [
        find(&[path], None),
        find(&[], Some(OpenProject { source, study })),
    ] {
        assert_eq!(
            found.unwrap().account.summary(),
            "The series has 8 updates, from 5 Jan 2026 to 20 Jul 2026."
        );
    }
}
