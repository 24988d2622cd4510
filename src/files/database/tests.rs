//! Reading a standalone P6 database.

use std::collections::HashSet;

use rand::{RngExt, SeedableRng};
use tempfile::TempDir;

use super::test_database::{SAMPLE_XER, create};
use super::*;
use crate::analysis::Study;
use crate::files::{ReadOptions, ScheduleFile, check_destination, list_folder};
use crate::risk::Templates;
use crate::schedule::{OutOfSequence, Schedule};

struct Site {
    writer: rusqlite::Connection,
    path: PathBuf,
    folder: TempDir,
}

impl Site {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("p6.db");
        let writer = create(&path);
        Self {
            writer,
            path,
            folder,
        }
    }

    fn change(&self, sql: &str) -> &Self {
        self.writer.execute_batch(sql).unwrap();
        self
    }

    fn source(&self) -> Source {
        Source::File(self.path.clone())
    }

    fn read(&self, id: &str) -> Result<ScheduleFile, Problem> {
        ScheduleFile::read(self.source(), ReadOptions::default().for_project(id))
    }

    fn study(&self) -> Study {
        study_of(&self.read("PS-01").unwrap())
    }

    fn refusal(&self) -> String {
        self.read("PS-01").unwrap_err().to_string()
    }
}

fn study_of(file: &ScheduleFile) -> Study {
    let project = file.choose(None).unwrap();
    file.study(project, &Templates::built_in()).unwrap()
}

/// Describes each activity with its calendar, and counts the links.
fn described(schedule: &Schedule) -> Vec<String> {
    let mut lines = vec![format!(
        "{} {} links",
        schedule.currency,
        schedule.links.len()
    )];
    for activity in &schedule.activities {
        let costs: Vec<f64> = (activity.assignments.iter().map(|one| one.remaining_cost))
            .chain(activity.expenses.iter().map(|one| one.remaining_cost))
            .collect();
        lines.push(format!(
            "{} {:?} {:?} {:?} {:?} {:?} {costs:?}",
            activity.id,
            activity.name,
            activity.remaining_duration,
            activity.stored,
            activity.constraints,
            schedule[activity.calendar],
        ));
    }
    lines.sort();
    lines
}

#[test]
fn a_project_is_the_same_as_its_export() {
    let site = Site::new();
    let export = site.folder.path().join("export.xer");
    std::fs::write(&export, SAMPLE_XER).unwrap();
    let export = ScheduleFile::read(Source::File(export), ReadOptions::default()).unwrap();
    let file = site.read("ps-01").unwrap();
    assert_eq!(described(&file.schedule), described(&export.schedule));
    assert_eq!(
        file.schedule.projects[0].options,
        export.schedule.projects[0].options
    );
    assert_eq!(study_of(&file).import_warnings[..], []);
}

#[test]
fn deleted_rows_are_ignored() {
    let site = Site::new();
    let before = site.read("PS-01").unwrap().checksum;
    for table in [
        "TASK", "TASKPRED", "TASKRSRC", "PROJCOST", "TASKACTV", "PROJWBS", "PROJECT",
    ] {
        for mark in [
            "delete_date = '2026-01-01 00:00:00'",
            "delete_session_id = 7",
        ] {
            site.change(&format!(
                "CREATE TEMP TABLE copy AS SELECT * FROM {table}; UPDATE copy SET {mark};
                INSERT INTO {table} SELECT * FROM copy; DROP TABLE copy"
            ));
        }
    }
    assert_eq!(site.read("PS-01").unwrap().checksum, before);
}

#[test]
fn options_come_from_the_scheduling_property() {
    let site = Site::new();
    let rule = || site.study().schedule().projects[0].options.out_of_sequence;
    site.change(
        "UPDATE PROJPROP SET prop_value = '(0||(sched_progress_override|Y)((0||L(a|b)())))'",
    );
    assert_eq!(rule(), OutOfSequence::ProgressOverride);
    site.change("UPDATE PROJPROP SET prop_value = 'nonsense'");
    let warning = site.study().import_warnings[0].to_string();
    assert!(
        warning.contains("default options, for projects: PS-01"),
        "{warning}"
    );
    site.change("DROP TABLE PROJPROP");
    assert_eq!(rule(), OutOfSequence::RetainedLogic);
}

#[test]
fn the_currency_risks_and_custom_fields_are_read() {
    let site = Site::new();
    site.change(
        "INSERT INTO CURRTYPE (curr_id, curr_symbol, base_exch_rate) VALUES (77, 'kr', 1);
        CREATE TABLE PREFER (curr_id); INSERT INTO PREFER VALUES (77);
        CREATE TABLE PROJRISK (risk_id, proj_id, risk_code, risk_name);
        INSERT INTO PROJRISK VALUES (1, 2, 'K1', 'Flood'), (2, 1, 'K2', 'Of another project');
        CREATE TABLE TASKRISK (risk_id, task_id); INSERT INTO TASKRISK VALUES (1, 90001);
        CREATE TABLE UDFTYPE (udf_type_id, table_name, udf_type_label);
        INSERT INTO UDFTYPE VALUES (1, 'TASK', 'Crew');
        CREATE TABLE UDFVALUE (udf_type_id, fk_id, proj_id, udf_text);
        INSERT INTO UDFVALUE VALUES (1, 90001, 2, 'a \"\"b'), (1, 90002, NULL, 'c')",
    );
    let schedule = site.read("road/7").unwrap().schedule;
    assert_eq!(schedule.currency, "kr");
    let [risk] = &schedule.listed_risks[..] else {
        panic!("{:?}", schedule.listed_risks);
    };
    assert_eq!((risk.name.as_str(), risk.activities.len()), ("Flood", 1));
    let field = schedule.find_field("Crew").unwrap();
    let row = |index| crate::schedule::Row::Activity(crate::schedule::ActivityIndex::new(index));
    let values = [0, 1].map(|index| schedule.field(row(index), field));
    assert_eq!(values, [Some("a \"\"b"), Some("c")]);
}

#[test]
fn only_the_far_ends_of_links_come_from_another_project() {
    let site = Site::new();
    let before = site.read("PS-01").unwrap().schedule;
    let link = |predecessor: &str, successor: &str| {
        site.change(&format!(
            "INSERT INTO TASKPRED (pred_task_id, task_id) SELECT {predecessor}, {successor}
            FROM TASK WHERE proj_id = 1"
        ));
        let schedule = site.read("PS-01").unwrap().schedule;
        assert_eq!(schedule.own_projects().count(), 1);
        (
            schedule.activities.len() - before.activities.len(),
            schedule.links.len() - before.links.len(),
        )
    };
    assert_eq!(link("90001", "MAX(task_id)"), (1, 1));
    assert_eq!(link("MAX(task_id)", "90002"), (2, 2));
}

#[test]
fn a_programme_loads_the_linked_projects_each_with_its_risk_file() {
    let (site, templates) = (Site::new(), Templates::built_in());
    let road = site.read("road/7").unwrap();
    let mut study = study_of(&road);
    (road.amend(&mut study, &templates, |builder| {
        builder.template("High risk")
    }))
    .unwrap();
    let path = road.risk_path(study.outline().project).unwrap();
    road.save(&study, &templates, &path).unwrap();
    let programme = || {
        let read =
            ScheduleFile::read_programme(site.source(), &ReadOptions::default(), Some("PS-01"));
        study_of(&read.unwrap().0)
    };
    assert!(programme().schedule().members().is_empty());

    site.change("INSERT INTO TASKPRED (pred_task_id, task_id) SELECT 90001, MAX(task_id) FROM TASK WHERE proj_id = 1");
    let study = programme();
    let template = |id| study.assumptions.template(study.find_row(id).unwrap());
    assert_eq!(template("road/7/R2"), Some("High risk"));
    assert_eq!(template("PS-01/DE1000"), Some("Default"));
}

#[test]
fn the_assigned_baseline_attaches_and_is_not_listed() {
    let site = Site::new();
    site.change(
        "INSERT INTO PROJECT (proj_id, proj_short_name, orig_proj_id) VALUES (10, 'B1', 2), (11, 'B2', 2);
        INSERT INTO TASK (task_id, proj_id, task_code, early_start_date)
        VALUES (91000, 10, 'R1', '2025-10-01 08:00:00'), (91001, 11, 'R1', '2025-11-03 08:00:00')",
    );
    let baseline_start = || {
        let schedule = site.read("road/7").unwrap().schedule;
        assert_eq!(schedule.activities.len(), 2);
        schedule.activities[0]
            .baseline
            .as_ref()
            .unwrap()
            .span
            .start
            .to_string()
    };
    assert_eq!(baseline_start(), "2025-11-03T08:00");
    site.change("UPDATE PROJECT SET sum_base_proj_id = 10 WHERE proj_id = 2");
    assert_eq!(baseline_start(), "2025-10-01T08:00");
    let entries = site.source().catalogue().unwrap().entries;
    let listed: Vec<_> = entries.iter().map(|one| (&*one.id, one.parent)).collect();
    let expected = [
        ("ALL", None),
        ("WATER", Some(0)),
        ("PS-01", Some(1)),
        ("road/7", Some(0)),
    ];
    assert_eq!(listed, expected);
}

#[test]
fn a_project_must_be_chosen() {
    let site = Site::new();
    let problem = ScheduleFile::read(site.source(), ReadOptions::default()).unwrap_err();
    let expected = "has 2 projects. Choose one with --project: 'PS-01' (";
    assert!(problem.to_string().contains(expected), "{problem}");
    let problem = site.read("access").unwrap_err().to_string();
    assert!(
        problem.contains("--project: 'road/7' (Access road)."),
        "{problem}"
    );
    let all = ScheduleFile::read(site.source(), ReadOptions::default().for_all_projects());
    assert_eq!(all.unwrap().schedule.own_projects().count(), 2);
    site.change("UPDATE PROJECT SET proj_short_name = 'PS-01' WHERE proj_id = 2");
    assert!(site.refusal().contains("2 projects have the id 'PS-01'"));
}

#[test]
fn a_reading_sees_one_committed_state_and_writes_nothing() {
    let site = Site::new();
    let first = site.read("PS-01").unwrap();
    let rename = "UPDATE TASK SET task_name = 'Changed' WHERE proj_id = 1";
    site.change("UPDATE TASK SET task_name = 'Unrelated' WHERE proj_id = 2");
    site.change("BEGIN IMMEDIATE").change(rename);
    assert!(first.is_unchanged());

    let mut connection = site.source().connect().unwrap();
    let catalogue = read_catalogue(&mut *connection).unwrap();
    site.change("COMMIT");
    let project = catalogue.choose(Some("PS-01")).unwrap();
    let extract = Extract::read(&mut *connection, &[project]).unwrap();
    assert_eq!(rows_checksum(&extract), first.checksum);
    assert!(connection.query("DELETE FROM TASK", &[]).is_err());
    drop(connection);

    let bytes = || {
        [&site.path, &site.path.with_extension("db-wal")].map(|path| std::fs::read(path).unwrap())
    };
    let before = bytes();
    assert_eq!(site.study().schedule().activities[0].name, "Changed");
    assert!(!first.is_unchanged());
    assert!(bytes() == before);
    for name in ["p6.db", "p6.db-wal"] {
        assert!(check_destination(&site.folder.path().join(name), &[]).is_err());
    }
}

#[test]
fn each_project_has_its_own_risk_file_in_the_chosen_folder() {
    let site = Site::new();
    let team = site.folder.path().join("team");
    let mut options = ReadOptions::default().for_all_projects();
    let paths = |options: &ReadOptions| -> Result<Vec<PathBuf>, Problem> {
        let file = ScheduleFile::read(site.source(), options.clone())?;
        let projects = file.schedule.own_projects();
        Ok(projects.filter_map(|one| file.risk_path(one)).collect())
    };
    assert_eq!(
        paths(&options).unwrap()[0],
        site.folder.path().join("p6.db.PS-01.risk.ron")
    );
    options.risk_folder = Some(team.clone());
    assert!(
        paths(&options)
            .unwrap_err()
            .to_string()
            .contains("does not exist")
    );
    std::fs::create_dir(&team).unwrap();
    let name = format!("p6.db.road_7.{}.risk.ron", &checksum(b"road/7")[..8]);
    assert_eq!(
        paths(&options).unwrap(),
        [team.join("p6.db.PS-01.risk.ron"), team.join(name)]
    );
}

#[test]
fn file_names_are_safe_and_different() {
    let long = "X".repeat(300);
    let ids = [
        "A_B",
        "a_b",
        "A/B",
        "A:B",
        "..",
        "",
        "道路",
        "桥梁",
        &long,
        &long[1..],
    ];
    let names = ids.map(|id| safe_name(id).to_lowercase());
    assert_eq!(names.iter().collect::<HashSet<_>>().len(), ids.len());
    for name in names {
        assert!(
            name.len() < 50 && name.is_ascii() && !name.contains(['/', ':']),
            "{name}"
        );
    }
}

#[test]
fn other_databases_and_locked_ones_are_refused() {
    let site = Site::new();
    std::fs::write(site.folder.path().join("Thumbs.db"), "not a database").unwrap();
    assert_eq!(list_folder(site.folder.path()).unwrap().len(), 1);
    site.change("PRAGMA journal_mode = DELETE; BEGIN EXCLUSIVE");
    assert!(
        site.refusal()
            .contains("another program has locked the database")
    );
    site.change(
        "ALTER TABLE TASK RENAME TO OTHER; CREATE VIEW TASK AS SELECT * FROM OTHER; COMMIT",
    );
    assert!(
        site.refusal()
            .contains("not a P6 database, because it has no table TASK")
    );
}

#[test]
fn too_many_projects_are_refused() {
    let site = Site::new();
    site.change(
        "WITH RECURSIVE n(i) AS (SELECT 1000 UNION ALL SELECT i + 1 FROM n WHERE i < 101000)
        INSERT INTO PROJECT (proj_id) SELECT i FROM n",
    );
    assert!(site.refusal().contains("limit of 100,000 projects"));
}

#[test]
fn damage_gives_a_schedule_or_a_message() {
    let site = Site::new();
    site.change("PRAGMA journal_mode = DELETE; PRAGMA page_size = 512; VACUUM");
    let whole = std::fs::read(&site.path).unwrap();
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(6);
    let mut called_damaged = 0;
    for round in 0..200 {
        let mut bytes = whole.clone();
        for _ in 0..random.random_range(1..8) {
            bytes[random.random_range(16..whole.len())] = random.random();
        }
        if round % 10 == 0 {
            bytes.truncate(random.random_range(16..whole.len()));
        }
        std::fs::write(&site.path, &bytes).unwrap();
        if let Err(problem) = site.read("PS-01") {
            assert!(problem.names_a_file(), "{problem}");
            called_damaged += usize::from(problem.to_string().contains("is damaged"));
        }
        assert!(std::fs::read(&site.path).unwrap() == bytes);
    }
    assert!(called_damaged >= 20, "{called_damaged}");
}

#[test]
fn keys_are_found_as_text_in_columns_that_have_no_type() {
    let site = Site::new();
    let before = site.study();
    for table in ["PROJECT", "TASK"] {
        site.change(&format!(
            "ALTER TABLE {table} RENAME COLUMN proj_id TO old_key;
             ALTER TABLE {table} ADD proj_id;
             UPDATE {table} SET proj_id = CAST(old_key AS TEXT)"
        ));
    }
    assert_eq!(site.study().network.planned, before.network.planned);
}
