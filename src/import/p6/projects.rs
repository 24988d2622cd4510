//! P6's projects, their scheduling options and their WBS.

use std::collections::HashMap;

use super::{P6Reader, look_up};
use crate::Problem;
use crate::import::builder::parents_first;
use crate::import::record::Record;
use crate::import::warnings::Warnings;
use crate::import::{ImportOptions, normalised};
use crate::limits::ACTIVITIES;
use crate::schedule::{
    CalendarIndex, FloatBasis, LagCalendar, Options, OutOfSequence, ProjectIndex,
};

const EXPORTED: (&str, &str) = ("export_flag", "");
const ORIGINAL: (&str, &str) = ("orig_proj_id", "OriginalProjectObjectId");

fn key(project: Record<'_>) -> &str {
    project.get(("proj_id", "ObjectId")).unwrap_or_default()
}

/// A WBS record, with the values that sort it among its siblings.
struct WbsRecord<'a> {
    sequence: Option<i32>,
    code: String,
    project: ProjectIndex,
    record: Record<'a>,
}

impl<'a> P6Reader<'a> {
    pub(super) fn read_projects(&mut self, options: &ImportOptions) -> Result<(), Problem> {
        let all = || self.records.projects.iter().map(|&(_, record)| record);
        let by_key: HashMap<&str, Record> = all().map(|record| (key(record), record)).collect();
        let any_exported = all().any(|record| record.is(EXPORTED));
        let settings: HashMap<&str, Record> = self.records.options.iter().copied().collect();
        let default_calendar = self.default_calendar();
        let mut copies: HashMap<&str, Vec<&str>> = HashMap::new();
        for record in all() {
            let original = record
                .get(ORIGINAL)
                .filter(|&o| o != key(record) && by_key.contains_key(o));
            copies
                .entry(original.unwrap_or("-"))
                .or_default()
                .push(key(record));
            let skipped = match record {
                Record::Xer(..) | Record::Database(..) => {
                    original.is_some() && !record.is(EXPORTED)
                }
                Record::Xml(element) => element.name != "Project" || record.is("external"),
            };
            if skipped {
                self.projects.entry(key(record)).or_insert(None);
                continue;
            }
            let index = ProjectIndex::new(self.draft.schedule.projects.len());
            self.projects.insert(key(record), Some(index));
            let external = any_exported && !record.is(EXPORTED);
            let own_settings = settings.get(key(record)).copied();
            self.read_project(record, external, own_settings, default_calendar, options)?;
        }
        for record in all() {
            let assigned = record.get(("sum_base_proj_id", "CurrentBaselineProjectObjectId"));
            let copy = || copies.get(key(record))?.last().copied();
            let baseline = assigned
                .filter(|key| by_key.contains_key(key))
                .or_else(copy);
            if let Some((project, baseline)) = self.project(key(record)).zip(baseline) {
                self.baselines.insert(project, baseline);
            }
        }
        if self.draft.schedule.own_projects().next().is_none() {
            return Err(Problem::new("the P6 file contains no project")
                .remedy("Export a project, not only resources or roles"));
        }
        Ok(())
    }

    fn default_calendar(&self) -> Option<CalendarIndex> {
        let mut all = self.records.calendars.iter();
        let flagged = all.position(|(_, record)| record.is(("default_flag", "IsDefault")));
        match flagged {
            Some(index) => Some(CalendarIndex::new(index)),
            None if self.calendars.is_empty() => None,
            None => Some(CalendarIndex::new(0)),
        }
    }

    fn read_project(
        &mut self,
        record: Record,
        external: bool,
        settings: Option<Record>,
        default_calendar: Option<CalendarIndex>,
        options: &ImportOptions,
    ) -> Result<(), Problem> {
        let mut id = record.text(("proj_short_name", "Id"));
        if id.is_empty() {
            id.clone_from(&options.name);
        }
        let calendar = record.get(("clndr_id", "ActivityDefaultCalendarObjectId"));
        let calendar = look_up(&self.calendars, calendar)
            .unwrap_or_else(|| self.draft.fallback_calendar(default_calendar));
        let data_date = record.date(("last_recalc_date", "DataDate"))?;
        let start = record.date(("plan_start_date", "PlannedStartDate"))?;
        let Some(start) = start
            .or(data_date)
            .or(options.start)
            .or(external.then(|| options.today.start()))
        else {
            let problem = Problem::new("it has neither a planned start nor a data date");
            return Err(record.locate(
                problem
                    .about(format!("project {id}"))
                    .remedy("Give a start date with --start"),
            ));
        };
        let warnings = &mut self.draft.warnings;
        let stored_finish =
            warnings.warn_on_error(record.date(("scd_end_date", "ScheduledFinishDate")), &id);
        let mut chosen = Options::default();
        for source in [record].into_iter().chain(settings) {
            read_options(source, &mut chosen, warnings);
        }
        let project = self
            .draft
            .add_project(&id, &record.text("Name"), calendar, start);
        project.external = external;
        project.data_date = data_date.or(Some(start));
        project.must_finish_by = record.date(("plan_end_date", "MustFinishByDate"))?;
        project.stored_finish = stored_finish;
        project.options = chosen;
        Ok(())
    }

    /// Returns the project with this key. Other programs omit keys from a file with one project.
    pub(super) fn project(&self, key: &str) -> Option<ProjectIndex> {
        match self.projects.get(key) {
            Some(found) => *found,
            None if key.is_empty() || self.projects.contains_key("") => {
                (self.draft.schedule.projects.len() == 1).then(|| ProjectIndex::new(0))
            }
            None => None,
        }
    }

    pub(super) fn read_wbs(&mut self) -> Result<(), Problem> {
        let key = |record: Record<'a>| record.get(("wbs_id", "ObjectId")).unwrap_or_default();
        let mut nodes = Vec::new();
        for &(owner, record) in &self.records.wbs {
            if let Some(project) = self.project(owner) {
                let sequence = record.integer(("seq_num", "SequenceNumber")).ok().flatten();
                nodes.push(WbsRecord {
                    sequence,
                    code: record.text(("wbs_short_name", "Code")),
                    project,
                    record,
                });
            }
        }
        nodes.sort_by(|a, b| (a.sequence, &a.code).cmp(&(b.sequence, &b.code)));
        let node_by_key: HashMap<&str, usize> =
            nodes.iter().map(|node| key(node.record)).zip(0..).collect();
        let parent = |node: &WbsRecord| {
            look_up(
                &node_by_key,
                node.record.get(("parent_wbs_id", "ParentObjectId")),
            )
            .filter(|&parent| nodes[parent].project == node.project)
        };
        let mut parents: Vec<Option<usize>> = nodes.iter().map(parent).collect();
        let mut added = vec![None; nodes.len()];
        for node_index in parents_first(&mut parents) {
            let WbsRecord {
                ref code,
                project,
                record,
                ..
            } = nodes[node_index];
            let name = record.text(("wbs_name", "Name"));
            let root = self.draft.schedule[project].root;
            let index = if record.is(("proj_node_flag", "")) && parents[node_index].is_none() {
                if !name.is_empty() {
                    self.draft.schedule.wbs[root.get()].name.clone_from(&name);
                    self.draft.schedule.projects[project.get()].name = name;
                }
                root
            } else {
                let parent = parents[node_index]
                    .and_then(|parent| added[parent])
                    .unwrap_or(root);
                let code = [code, &name, key(record), "WBS"]
                    .into_iter()
                    .find(|c| !c.is_empty());
                // P6 shows an element's own activities above its child elements.
                let order = (ACTIVITIES.most + node_index) as u32;
                (self
                    .draft
                    .add_wbs(parent, code.unwrap_or_default(), &name, order))
                .map_err(|problem| record.locate(problem))?
            };
            added[node_index] = Some(index);
            self.wbs.insert(key(record), index);
        }
        Ok(())
    }
}

/// Sets the options that `record` states, and leaves the other options unchanged.
fn read_options(record: Record, options: &mut Options, warnings: &mut Warnings) {
    read_flag_options(record, options);
    read_choice_options(record, options, warnings);
}

fn read_flag_options(record: Record, options: &mut Options) {
    let flags = [
        (
            (
                "sched_lag_early_start_flag",
                "StartToStartLagCalculationType",
            ),
            &mut options.start_lag_from_early_start,
        ),
        (
            (
                "sched_open_critical_flag",
                "MakeOpenEndedActivitiesCritical",
            ),
            &mut options.open_ends_critical,
        ),
        (
            ("sched_use_expect_end_flag", "UseExpectedFinishDates"),
            &mut options.use_expected_finish,
        ),
        (
            (
                "sched_use_project_end_date_for_float",
                "CalculateFloatBasedOnFinishDate",
            ),
            &mut options.float_from_own_finish,
        ),
        (
            ("", "IgnoreOtherProjectRelationships"),
            &mut options.ignore_other_projects,
        ),
    ];
    for (key, option) in flags {
        *option = record.flag(key).unwrap_or(*option);
    }
    if let Some(kept) = record.flag((
        "level_keep_sched_date_flag",
        "PreserveScheduledEarlyAndLateDates",
    )) {
        options.levelling_moves_dates = !kept;
    }
    if let Some(code) = record.get(("sched_outer_depend_type", "")) {
        options.ignore_other_projects = normalised(code) == "sdnone";
    }
    if record.is(("sched_progress_override", "")) {
        options.out_of_sequence = OutOfSequence::ProgressOverride;
    } else if record.flag(("sched_retained_logic", "")) == Some(false) {
        options.out_of_sequence = OutOfSequence::ActualDates;
    }
}

fn read_choice_options(record: Record, options: &mut Options, warnings: &mut Warnings) {
    let progress = [
        ("retained", OutOfSequence::RetainedLogic),
        ("override", OutOfSequence::ProgressOverride),
        ("actual", OutOfSequence::ActualDates),
    ];
    choose(
        record.get("OutOfSequenceScheduleType"),
        &progress,
        &mut options.out_of_sequence,
        warnings,
    );
    let lag_calendars = [
        ("predecessor", LagCalendar::Predecessor),
        ("successor", LagCalendar::Successor),
        ("24hour", LagCalendar::Continuous),
        ("proj", LagCalendar::Project),
    ];
    let code = record.get((
        "sched_calendar_on_relationship_lag",
        "RelationshipLagCalendar",
    ));
    choose(code, &lag_calendars, &mut options.lag_calendar, warnings);
    if let Some(code @ "rcal_24hour") = code {
        warnings.add(
            "scheduling options with this spelling are applied, but P6 may ignore them",
            code,
        );
    }
    let floats = [
        ("smallest", FloatBasis::Smaller),
        ("ftmin", FloatBasis::Smaller),
        ("startfloat", FloatBasis::Start),
        ("ftss", FloatBasis::Start),
        ("finishfloat", FloatBasis::Finish),
        ("ftff", FloatBasis::Finish),
    ];
    choose(
        record.get(("sched_float_type", "ComputeTotalFloatType")),
        &floats,
        &mut options.total_float,
        warnings,
    );
}

/// Sets `option` to the first choice whose word is in `code`.
fn choose<T: Copy>(
    code: Option<&str>,
    choices: &[(&str, T)],
    option: &mut T,
    warnings: &mut Warnings,
) {
    let Some(code) = code else { return };
    let text = normalised(code);
    match choices.iter().find(|(word, _)| text.contains(word)) {
        Some((_, choice)) => *option = *choice,
        None => warnings.add(
            "unknown scheduling options are replaced by P6's default options",
            code,
        ),
    }
}
