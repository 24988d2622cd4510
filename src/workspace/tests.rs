//! The workspace, used with no terminal.

use std::cell::RefCell;
use std::sync::Arc;

use tempfile::TempDir;

use super::*;
use crate::engine::Control;
use crate::files::{ReadOptions, ScheduleFile, Source};
use crate::risk::Key;
use crate::store::Home;

impl Workspace {
    fn change<T>(&mut self, work: impl FnOnce(&mut WorkingCopy) -> T) -> T {
        let mut copy = self.working_copy();
        let result = work(&mut copy);
        self.adopt(copy);
        result
    }

    fn restore(&mut self, recovered: RecoveredEdits) {
        self.change(|copy| copy.restore(recovered));
        self.remove_offered_edits();
    }
}

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let plan = "id,duration,predecessors,start\nA,10d,,2026-01-05\nB,20d,A,\n";
    std::fs::write(folder.path().join("plan.csv"), plan).unwrap();
    folder
}

fn open_as(folder: &TempDir, user: &str) -> OpenedProject {
    let source = Source::File(folder.path().join("plan.csv"));
    let file = ScheduleFile::read(source, ReadOptions::default()).unwrap();
    let project = file.choose(None).unwrap();
    let home = Home::within(&folder.path().join(user));
    Workspace::open(Arc::new(file), project, home, |problem| panic!("{problem}")).unwrap()
}

fn apply_template(workspace: &mut Workspace, id: &str, name: &str) {
    let mut model = workspace.study().model().clone();
    let template = workspace.templates.find(name).unwrap();
    let key = Key::Activity(id.into());
    model.update(key, |entry| template.apply(entry)).unwrap();
    let outcome = workspace.change(|copy| copy.edit(format!("{name} on {id}"), model));
    assert!(outcome.description.is_some());
}

fn template_of(workspace: &Workspace, id: &str) -> Option<String> {
    let row = workspace.study().outline().find(id).unwrap();
    let template = workspace.study().assumptions.template(row);
    template.map(str::to_owned)
}

fn run_live(workspace: &mut Workspace) {
    let run = workspace.live_run().unwrap();
    let workspace = RefCell::new(workspace);
    let accept = |update| workspace.borrow_mut().accept(update);
    run.carry_out(&Control::default(), accept).unwrap();
}

#[test]
fn an_edit_outdates_the_forecast_and_undo_brings_it_back() {
    let folder = folder();
    let mut workspace = open_as(&folder, "me").workspace;
    run_live(&mut workspace);
    assert!(workspace.live_run().is_none());
    let revision = workspace.revision();

    apply_template(&mut workspace, "B", "High risk");
    assert!(workspace.current_forecast().is_none() && workspace.has_unsaved_edits());
    assert_ne!(workspace.revision(), revision);

    assert_eq!(
        workspace.change(WorkingCopy::undo).as_deref(),
        Some("High risk on B")
    );
    assert!(workspace.current_forecast().is_some() && !workspace.has_unsaved_edits());
    assert_eq!(workspace.change(WorkingCopy::undo), None);

    assert!(workspace.change(WorkingCopy::redo).is_some());
    run_live(&mut workspace);
    assert!(workspace.movement().unwrap().finish.number().unwrap() > 0.0);
}

#[test]
fn a_colleagues_save_is_noticed_and_merged() {
    let folder = folder();
    let mut mine = open_as(&folder, "me").workspace;
    let mut theirs = open_as(&folder, "colleague").workspace;
    apply_template(&mut theirs, "A", "Low risk");
    apply_template(&mut theirs, "B", "Low risk");
    assert!(matches!(
        theirs.change(WorkingCopy::save),
        SaveOutcome::Saved(_)
    ));

    apply_template(&mut mine, "B", "High risk");
    let SaveOutcome::Conflict(conflict) = mine.change(WorkingCopy::save) else {
        panic!("their save was overwritten");
    };
    // The first save also records the default estimate, on the project row.
    assert_eq!(conflict.rows_they_changed, 3);
    assert_eq!(conflict.clashes, ["B"]);
    mine.change(|copy| copy.merge(*conflict));
    assert!(matches!(
        mine.change(WorkingCopy::save),
        SaveOutcome::Saved(_)
    ));

    let again = open_as(&folder, "me").workspace;
    assert_eq!(template_of(&again, "A").as_deref(), Some("Low risk"));
    assert_eq!(template_of(&again, "B").as_deref(), Some("High risk"));
}

#[test]
fn unsaved_edits_are_offered_until_they_are_discarded() {
    let folder = folder();
    apply_template(&mut open_as(&folder, "me").workspace, "A", "High risk");

    let mut opened = open_as(&folder, "me");
    let recovered = opened.recovered.take().unwrap();
    assert_eq!(recovered.edited_rows, 1);
    opened.workspace.restore(recovered);
    assert_eq!(
        template_of(&opened.workspace, "A").as_deref(),
        Some("High risk")
    );

    opened.workspace.discard_unsaved_edits();
    drop(opened);
    assert!(open_as(&folder, "me").recovered.is_none());
}

#[test]
fn a_window_neither_offers_nor_removes_the_edits_of_a_running_one() {
    let folder = folder();
    let mut first = open_as(&folder, "me").workspace;
    apply_template(&mut first, "A", "High risk");
    let recovery = folder.path().join("me/data/recovery");
    let is_written = || {
        let mut entries = recovery.read_dir().into_iter().flatten().flatten();
        entries.any(|entry| entry.path().extension() == Some("ron".as_ref()))
    };
    for _ in (0..6000).take_while(|_| !is_written()) {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }

    let mut second = open_as(&folder, "me");
    assert!(second.recovered.is_none());
    apply_template(&mut second.workspace, "B", "Low risk");
    assert!(matches!(
        second.workspace.change(WorkingCopy::save),
        SaveOutcome::Saved(_)
    ));
    drop((first, second));

    let mut third = open_as(&folder, "me");
    assert!(open_as(&folder, "me").recovered.is_none());
    third.workspace.restore(third.recovered.unwrap());
    assert_eq!(
        template_of(&third.workspace, "A").as_deref(),
        Some("High risk")
    );
}

#[test]
fn the_edits_of_every_ended_window_are_offered() {
    let folder = folder();
    let mut windows = [(); 3].map(|()| open_as(&folder, "me").workspace);
    for (window, id) in windows.iter_mut().zip(["A", "B", "B"]) {
        apply_template(window, id, "High risk");
    }
    drop(windows);
    // A window that ends before its question is answered loses nothing.
    drop(open_as(&folder, "me"));

    let OpenedProject {
        mut workspace,
        mut recovered,
        mut problems,
    } = open_as(&folder, "me");
    for _ in 0..3 {
        workspace.restore(recovered.unwrap());
        recovered = workspace.find_abandoned_edits(&mut problems);
    }
    assert!(recovered.is_none() && problems.is_empty());
    for id in ["A", "B"] {
        assert_eq!(template_of(&workspace, id).as_deref(), Some("High risk"));
    }
    assert!(matches!(
        workspace.change(WorkingCopy::save),
        SaveOutcome::Saved(_)
    ));
    drop(workspace);
    let recovery = folder.path().join("me/data/recovery");
    assert_eq!(recovery.read_dir().unwrap().count(), 0);
}

#[test]
fn a_copy_is_not_saved_over_a_hard_link_to_the_schedule() {
    let folder = folder();
    let (plan, twin) = (folder.path().join("plan.csv"), folder.path().join("twin"));
    std::fs::hard_link(&plan, &twin).unwrap();
    let before = std::fs::read(&plan).unwrap();
    let workspace = open_as(&folder, "analyst").workspace;
    assert!(workspace.check_copy_path(&twin).is_err());
    assert_eq!(std::fs::read(&plan).unwrap(), before);
}

#[test]
fn the_series_follows_edits_and_new_files() {
    let folder = folder();
    let mut workspace = open_as(&folder, ".user").workspace;
    let find = |workspace: &Workspace| workspace.series_job().run(&Control::default()).unwrap();
    assert_eq!(find(&workspace).series.updates().len(), 1);

    let earlier = "id,duration,predecessors,start\nA,10d,,2025-12-01\nB,15d,A,\n";
    std::fs::write(folder.path().join("december.csv"), earlier).unwrap();
    let first = find(&workspace);
    apply_template(&mut workspace, "A", "High risk");
    let second = find(&workspace);
    let ([read, _], [kept, last]) = (first.series.updates(), second.series.updates()) else {
        panic!("the new file was not found");
    };
    assert!(Arc::ptr_eq(&read.study.network, &kept.study.network));
    assert_eq!(last.study.model(), workspace.study().model());

    workspace.set_update_paths(vec!["sample:school".into()]);
    assert_eq!(find(&workspace).series.updates().len(), 1);
}

#[test]
fn a_forecast_that_arrives_during_an_edit_is_kept() {
    let folder = folder();
    let mut workspace = open_as(&folder, "me").workspace;
    apply_template(&mut workspace, "B", "High risk");
    let mut copy = workspace.working_copy();
    run_live(&mut workspace);
    copy.undo().unwrap();
    workspace.adopt(copy);
    assert!(workspace.study().is_stale() && !workspace.has_unsaved_edits());
    workspace.change(WorkingCopy::redo).unwrap();
    assert!(workspace.current_forecast().is_some());
}
