//! Primavera P6. XER, P6 XML and P6's database hold the same records, so one reader serves them all.
//! Each field is named as `(in XER, in XML)`, and the database uses XER's names.

mod activities;
mod calendar;
pub mod database;
mod fields;
mod projects;
mod resources;
mod risks;
mod thresholds;

use std::collections::{HashMap, HashSet};

use super::builder::ScheduleBuilder;
use super::programs::program_named_in;
use super::record::Record;
use super::warnings::Warnings;
use super::xer;
use super::xml::Element;
use super::{ImportOptions, Imported};
use crate::Problem;
use crate::limits::ACTIVITIES;
use crate::schedule::{
    ActivityIndex, CalendarIndex, ProjectIndex, ResourceIndex, Shifts, Tool, WbsIndex,
};

/// A record comes with the key of its owner. XER names the owner, and XML nests the record in it.
type OwnedRecord<'a> = (&'a str, Record<'a>);

/// The file's records by kind.
#[derive(Default)]
struct Records<'a> {
    currency_code: &'a str,
    written_by: Option<String>,
    currencies: Vec<OwnedRecord<'a>>,
    calendars: Vec<OwnedRecord<'a>>,
    projects: Vec<OwnedRecord<'a>>,
    options: Vec<OwnedRecord<'a>>,
    wbs: Vec<OwnedRecord<'a>>,
    activities: Vec<OwnedRecord<'a>>,
    links: Vec<OwnedRecord<'a>>,
    resources: Vec<OwnedRecord<'a>>,
    rates: Vec<OwnedRecord<'a>>,
    assignments: Vec<OwnedRecord<'a>>,
    expenses: Vec<OwnedRecord<'a>>,
    code_types: Vec<OwnedRecord<'a>>,
    code_values: Vec<OwnedRecord<'a>>,
    codes: Vec<OwnedRecord<'a>>,
    field_types: Vec<OwnedRecord<'a>>,
    field_values: Vec<OwnedRecord<'a>>,
    risks: Vec<OwnedRecord<'a>>,
    risk_activities: Vec<OwnedRecord<'a>>,
    risk_categories: Vec<OwnedRecord<'a>>,
    risk_thresholds: Vec<OwnedRecord<'a>>,
    risk_levels: Vec<OwnedRecord<'a>>,
    risk_impacts: Vec<OwnedRecord<'a>>,
    response_plans: Vec<OwnedRecord<'a>>,
    response_actions: Vec<OwnedRecord<'a>>,
    response_impacts: Vec<OwnedRecord<'a>>,
}

impl<'a> Records<'a> {
    /// Returns the list for an XER table or an XML element, and the XER column that names the
    /// owner.
    fn list(&mut self, name: &str) -> Option<(&mut Vec<OwnedRecord<'a>>, &'static str)> {
        Some(match name {
            "CURRTYPE" | "Currency" => (&mut self.currencies, ""),
            "CALENDAR" | "Calendar" => (&mut self.calendars, ""),
            "PROJECT" | "Project" | "BaselineProject" => (&mut self.projects, ""),
            "SCHEDOPTIONS" | "ScheduleOptions" => (&mut self.options, "proj_id"),
            "PROJWBS" | "WBS" => (&mut self.wbs, "proj_id"),
            "TASK" | "Activity" => (&mut self.activities, "proj_id"),
            "TASKPRED" | "Relationship" => (&mut self.links, ""),
            "RSRC" | "Resource" => (&mut self.resources, ""),
            "RSRCRATE" | "ResourceRate" => (&mut self.rates, ""),
            "TASKRSRC" | "ResourceAssignment" => (&mut self.assignments, ""),
            "PROJCOST" | "ActivityExpense" => (&mut self.expenses, ""),
            "ACTVTYPE" | "ActivityCodeType" => (&mut self.code_types, ""),
            "ACTVCODE" | "ActivityCode" => (&mut self.code_values, ""),
            "TASKACTV" | "Code" => (&mut self.codes, "task_id"),
            "UDFTYPE" | "UDFType" => (&mut self.field_types, ""),
            "UDFVALUE" | "UDF" => (&mut self.field_values, "fk_id"),
            "PROJRISK" | "Risk" => (&mut self.risks, "proj_id"),
            "TASKRISK" | "ActivityRisk" => (&mut self.risk_activities, ""),
            "RISKTYPE" | "RiskCategory" => (&mut self.risk_categories, ""),
            "RiskThreshold" => (&mut self.risk_thresholds, ""),
            "RiskThresholdLevel" => (&mut self.risk_levels, ""),
            "RiskImpact" => (&mut self.risk_impacts, ""),
            "RiskResponsePlan" => (&mut self.response_plans, ""),
            "RiskResponseAction" => (&mut self.response_actions, ""),
            "RiskResponseActionImpact" => (&mut self.response_impacts, ""),
            _ => return None,
        })
    }

    fn gather(&mut self, parent: &'a Element<'a>) {
        let owner = parent.value("ObjectId").unwrap_or_default();
        for element in parent.children.iter().filter(|e| !e.children.is_empty()) {
            // Projects and resources have codes too, with keys of their own.
            let is_foreign_code = element.name == "Code" && parent.name != "Activity";
            if !is_foreign_code && let Some((list, _)) = self.list(element.name) {
                list.push((owner, Record::Xml(element)));
                self.gather(element);
            }
        }
    }
}

pub fn from_xer(
    text: &str,
    options: &ImportOptions,
    warnings: Warnings,
) -> Result<Imported, Problem> {
    let xer = xer::parse(text)?;
    let mut records = Records {
        currency_code: xer.currency,
        ..Records::default()
    };
    for table in &xer.tables {
        if let Some((list, owner)) = records.list(&table.name.to_ascii_uppercase()) {
            let owned = |row| {
                (
                    table.value(row, owner).unwrap_or_default(),
                    Record::Xer(table, row),
                )
            };
            list.extend(table.rows.iter().map(owned));
        }
    }
    // The header also holds a user's name, so the name alone is not enough.
    if records.options.is_empty() {
        records.written_by = program_named_in(xer.header);
    }
    read(&records, options, warnings)
}

pub fn from_xml(
    root: &Element,
    options: &ImportOptions,
    warnings: Warnings,
) -> Result<Imported, Problem> {
    let mut records = Records::default();
    records.gather(root);
    read(&records, options, warnings)
}

/// The reader holds the draft, and maps the file's keys to indexes in the draft.
struct P6Reader<'a> {
    records: &'a Records<'a>,
    draft: ScheduleBuilder,
    calendars: HashMap<&'a str, CalendarIndex>,
    /// A baseline or a stub maps to `None`, and is skipped with everything that it owns.
    projects: HashMap<&'a str, Option<ProjectIndex>>,
    /// This map gives the key of each project's baseline.
    baselines: HashMap<ProjectIndex, &'a str>,
    wbs: HashMap<&'a str, WbsIndex>,
    activities: HashMap<&'a str, ActivityIndex>,
    resources: HashMap<&'a str, ResourceIndex>,
}

fn read(
    records: &Records,
    options: &ImportOptions,
    warnings: Warnings,
) -> Result<Imported, Problem> {
    ACTIVITIES.check(records.activities.len())?;
    let mut draft = ScheduleBuilder::new(Tool::P6, warnings);
    draft.schedule.currency = currency(records);
    draft.schedule.written_by = records.written_by.clone();
    let mut doubts = Vec::new();
    let definitions = records
        .calendars
        .iter()
        .map(|&(_, record)| calendar::define(record, &mut doubts));
    let definitions = definitions.collect::<Result<Vec<_>, _>>()?;
    let calendars = draft.add_calendars(&definitions, &Shifts::new([(8 * 60, 16 * 60)]))?;
    let mut reader = P6Reader {
        records,
        draft,
        calendars,
        projects: HashMap::new(),
        baselines: HashMap::new(),
        wbs: HashMap::new(),
        activities: HashMap::new(),
        resources: HashMap::new(),
    };
    reader.read_projects(options)?;
    reader.read_wbs()?;
    reader.read_activities()?;
    reader.read_links()?;
    reader.read_resources()?;
    reader.read_costs()?;
    reader.read_codes()?;
    reader.read_custom_fields()?;
    reader.read_risks();
    reader.warn_of_doubts(&doubts);
    reader.draft.finish()
}

impl P6Reader<'_> {
    /// Names the doubtful exceptions of the calendars that unfinished work can use.
    fn warn_of_doubts(&mut self, doubts: &[calendar::Doubt]) {
        if doubts.is_empty() {
            return;
        }
        let schedule = &self.draft.schedule;
        let mut used = HashSet::new();
        for activity in schedule.activities.iter().filter(|a| !a.is_complete()) {
            let driving = activity.assignments.iter().filter(|a| a.timing.is_some());
            used.extend(driving.filter_map(|a| schedule[a.resource?].calendar));
            used.insert(activity.calendar);
        }
        let mut used_keys = HashSet::new();
        for &(_, record) in &self.records.calendars {
            let key = record.get("ObjectId");
            if look_up(&self.calendars, key).is_some_and(|index| used.contains(&index)) {
                used_keys.extend(key.into_iter().chain(record.get("BaseCalendarObjectId")));
            }
        }
        for doubt in doubts {
            if used_keys.contains(doubt.calendar_key) {
                let calendar = &schedule[self.calendars[doubt.calendar_key]].name;
                let name = format!("{} in {calendar}", doubt.day.date());
                self.draft.warnings.add(doubt.warning, name);
            }
        }
    }
}

/// Costs are stored in the base currency, whichever one the exporter was viewing.
fn currency(records: &Records) -> String {
    let mut all = records.currencies.iter().map(|&(_, record)| record);
    match all.find(|record| record.number(("base_exch_rate", "ExchangeRate")) == Ok(Some(1.0))) {
        Some(base) => base.text(("curr_symbol", "Symbol")),
        None => records.currency_code.to_owned(),
    }
}

/// Returns the index for a key, if the key is present and known.
fn look_up<T: Copy>(indexes: &HashMap<&str, T>, key: Option<&str>) -> Option<T> {
    indexes.get(key?).copied()
}
