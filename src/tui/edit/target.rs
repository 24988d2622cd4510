//! Edits the records behind a grid's rows, whichever column table they belong to.

use crate::Problem;
use crate::analysis::Study;
use crate::chart::Chart;
use crate::columns::{
    About, Cells, Column, ColumnError, ColumnTable, Group, NONE, Scope, Situation,
};
use crate::import::edit_record;
use crate::risk::RiskModel;
use crate::text::counted;
use crate::tui::context::Context;
use crate::tui::project;
use crate::tui::widgets::FormError;
use crate::view::{Subject, table_scope};
use crate::workspace::Workspace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueOrigin {
    /// The value is inherited, or is not given at all.
    Inherited,
    Own,
}

/// The words at the top of the panel.
#[derive(Default)]
pub struct PanelHeading {
    pub id: String,
    pub name: String,
    /// A few words on what is planned for the subject.
    pub planned: String,
}

/// A chart of some values, with a caption.
pub type Picture = (Chart, String);

/// Where the risk model keeps the records of one column table.
pub trait RecordStore: Sync {
    type Record: Clone + Default + 'static;
    /// The schedule's index of the row, resource or calendar that a record belongs to.
    type Index: Copy;

    fn table() -> &'static ColumnTable<Self::Record>;

    /// Returns `None` for a subject of another kind.
    fn index(subject: Subject) -> Option<Self::Index>;

    fn about(index: Self::Index) -> About;

    fn id(study: &Study, index: Self::Index) -> &str;

    /// Returns the values that `model` gives to the subject itself.
    fn own(study: &Study, model: &RiskModel, index: Self::Index) -> Self::Record;

    /// Returns the values that hold for the subject, whether they are its own or inherited.
    fn in_force(study: &Study, index: Self::Index) -> Self::Record;

    fn store(
        study: &Study,
        model: &mut RiskModel,
        index: Self::Index,
        record: Self::Record,
    ) -> Result<(), Problem>;

    fn panel_heading(workspace: &Workspace, index: Self::Index) -> PanelHeading;

    fn draw(
        workspace: &Workspace,
        index: Self::Index,
        group: Group,
        record: Self::Record,
    ) -> Option<Picture>;
}

/// What the editor does with a [`RecordStore`], without knowing the type of its records.
pub trait EditTarget: Sync {
    /// Returns the columns that the panel can show, each with its group.
    fn columns(&self) -> Vec<(Group, &'static Column)>;

    fn heading(&self, workspace: &Workspace, subject: Subject) -> PanelHeading;

    fn subject_id<'a>(&self, study: &'a Study, subject: Subject) -> &'a str;

    /// Returns the text of the values that hold for a subject.
    fn cells(&self, study: &Study, subject: Subject) -> Cells;

    /// Says where a group's values come from. Returns `None` if they would have no effect.
    fn origin(&self, study: &Study, subject: Subject, group: Group) -> Option<ValueOrigin>;

    /// Puts typed text for one group into a subject's own record in `model`.
    fn edit(
        &self,
        study: &Study,
        subject: Subject,
        group: Group,
        typed: &Cells,
        model: &mut RiskModel,
    ) -> Result<(), ColumnError>;

    /// Removes a subject's own values in one group, so that it inherits them.
    fn reset(
        &self,
        study: &Study,
        subject: Subject,
        group: Group,
        model: &mut RiskModel,
    ) -> Result<(), Problem>;

    /// Draws one group of a subject as it would be with the typed text.
    fn picture(
        &self,
        workspace: &Workspace,
        subject: Subject,
        group: Group,
        typed: &Cells,
    ) -> Result<Option<Picture>, ColumnError>;
}

/// Applies [`edit_group`] to a form that began with the values in force.
fn edited<S: RecordStore>(
    study: &Study,
    index: S::Index,
    group: Group,
    record: &S::Record,
    all_typed: &Cells,
) -> Result<S::Record, ColumnError> {
    let (table, scope) = (S::table(), table_scope(study, S::about(index)));
    let shown = Cells::of(table, scope, &S::in_force(study, index));
    edit_group(
        table,
        scope,
        S::id(study, index),
        group,
        record,
        &shown,
        all_typed,
    )
}

/// Returns `record` with the text that was typed for one group, in a form that began with `shown`.
pub fn edit_group<T: Clone + Default>(
    table: &ColumnTable<T>,
    scope: Scope,
    id: &str,
    group: Group,
    record: &T,
    shown: &Cells,
    all_typed: &Cells,
) -> Result<T, ColumnError> {
    let mut columns = table.form_columns();
    columns.retain(|(own_group, _)| *own_group == group);
    let (mut typed, mut has_values) = (Cells::default(), false);
    for &(_, column) in &columns {
        let mut text = shown.get(column);
        if all_typed.has(column) {
            text = all_typed.get(column);
            typed.set(column, text);
        }
        has_values |= column.choices().is_none() && !text.is_empty();
    }
    if typed.is_empty() {
        return Ok(record.clone());
    }
    // Typing values turns on a group that was `none`, and clearing all of them makes it inherit.
    for &(_, column) in &columns {
        if column.choices().is_some()
            && !typed.has(column)
            && (shown.get(column) == NONE || !has_values)
        {
            typed.set(column, "");
        }
    }
    edit_record(table, scope, id, record, shown, &typed)
}

impl<S: RecordStore> EditTarget for S {
    fn columns(&self) -> Vec<(Group, &'static Column)> {
        S::table().form_columns()
    }

    fn heading(&self, workspace: &Workspace, subject: Subject) -> PanelHeading {
        let heading = S::index(subject).map(|index| S::panel_heading(workspace, index));
        heading.unwrap_or_default()
    }

    fn subject_id<'a>(&self, study: &'a Study, subject: Subject) -> &'a str {
        S::index(subject).map_or("", |index| S::id(study, index))
    }

    fn cells(&self, study: &Study, subject: Subject) -> Cells {
        let Some(index) = S::index(subject) else {
            return Cells::default();
        };
        Cells::of(
            S::table(),
            table_scope(study, S::about(index)),
            &S::in_force(study, index),
        )
    }

    fn origin(&self, study: &Study, subject: Subject, group: Group) -> Option<ValueOrigin> {
        let index = S::index(subject)?;
        let situation = Situation {
            scope: table_scope(study, S::about(index)),
            logic: &study.logic,
            has_own_value: S::table().has_values(&S::own(study, study.model(), index), group),
        };
        if !(group.applies)(&situation) {
            None
        } else if situation.has_own_value {
            Some(ValueOrigin::Own)
        } else {
            Some(ValueOrigin::Inherited)
        }
    }

    fn edit(
        &self,
        study: &Study,
        subject: Subject,
        group: Group,
        typed: &Cells,
        model: &mut RiskModel,
    ) -> Result<(), ColumnError> {
        if let Some(index) = S::index(subject) {
            let record = edited::<S>(study, index, group, &S::own(study, model, index), typed)?;
            S::store(study, model, index, record)?;
        }
        Ok(())
    }

    fn reset(
        &self,
        study: &Study,
        subject: Subject,
        group: Group,
        model: &mut RiskModel,
    ) -> Result<(), Problem> {
        if let Some(index) = S::index(subject) {
            let mut record = S::own(study, model, index);
            S::table().copy_group(group, &S::Record::default(), &mut record);
            S::store(study, model, index, record)?;
        }
        Ok(())
    }

    fn picture(
        &self,
        workspace: &Workspace,
        subject: Subject,
        group: Group,
        typed: &Cells,
    ) -> Result<Option<Picture>, ColumnError> {
        let (study, Some(index)) = (workspace.study(), S::index(subject)) else {
            return Ok(None);
        };
        let record = edited::<S>(study, index, group, &S::in_force(study, index), typed)?;
        Ok(S::draw(workspace, index, group, record))
    }
}

impl dyn EditTarget {
    /// Returns the groups that have a column for which `is_wanted` is true, in the panel's order.
    pub fn groups_where(&self, is_wanted: impl Fn(&Column) -> bool) -> Vec<Group> {
        let mut groups = Vec::new();
        for (group, column) in self.columns() {
            if is_wanted(column) && !groups.contains(&group) {
                groups.push(group);
            }
        }
        groups
    }

    pub fn groups(&self) -> Vec<Group> {
        self.groups_where(|_| true)
    }

    /// Names some subjects for a message, as in `A1030` or `12 rows`.
    pub fn describe(&self, workspace: &Workspace, subjects: &[Subject]) -> String {
        match subjects {
            [only] => self.heading(workspace, *only).id,
            _ => counted(subjects.len(), "row", "rows"),
        }
    }

    /// Applies typed text to every subject as one step of undo. After an error, nothing has changed.
    pub fn apply(
        &'static self,
        cx: &mut Context,
        subjects: &[Subject],
        typed: &Cells,
    ) -> Result<(), FormError> {
        /// The form shows an error in this many subjects. An error in a later one gets a dialog.
        const CHECKED_AT_ONCE: usize = 500;
        let groups = self.groups_where(|column| typed.has(column));
        let Some(workspace) = &cx.workspace else {
            return Ok(());
        };
        if groups.is_empty() {
            return Ok(());
        }
        let first = &subjects[..subjects.len().min(CHECKED_AT_ONCE)];
        self.edited_model(workspace.study(), first, typed)?;
        let mut description = format!(
            "Changed the {} of {}",
            group_names(&groups),
            self.describe(workspace, subjects)
        );
        let (subjects, typed) = (subjects.to_vec(), typed.clone());
        project::edit(cx, move |copy| {
            let edited = self.edited_model(copy.study(), &subjects, &typed);
            let (model, skipped) = edited.map_err(|error| error.problem)?;
            if skipped > 0 {
                description += &format!(" (skipped {skipped} that cannot vary)");
            }
            Ok(copy.edit(description, model))
        });
        Ok(())
    }

    /// Returns the model with the typed text in every subject, and the number of subjects that cannot take it.
    fn edited_model(
        &self,
        study: &Study,
        subjects: &[Subject],
        typed: &Cells,
    ) -> Result<(RiskModel, usize), ColumnError> {
        let groups = self.groups_where(|column| typed.has(column));
        let (mut model, mut skipped) = (study.model().clone(), 0);
        for &subject in subjects {
            let mut is_skipped = false;
            for &group in &groups {
                if self.origin(study, subject, group).is_none() {
                    is_skipped = true;
                } else if let Err(mut error) = self.edit(study, subject, group, typed, &mut model) {
                    if subjects.len() == 1 {
                        error.problem = error.problem.without_subject();
                    } else {
                        error.problem = error.problem.about(self.subject_id(study, subject));
                    }
                    return Err(error);
                }
            }
            skipped += usize::from(is_skipped);
        }
        Ok((model, skipped))
    }
}

/// Names some groups for a message, as in `estimate and correlations`.
pub fn group_names(groups: &[Group]) -> String {
    let names: Vec<&str> = groups.iter().map(|group| group.name).collect();
    names.join(" and ")
}
