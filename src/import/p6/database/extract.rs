//! Takes from a database the rows that an export of some projects would hold.

use std::collections::{BTreeMap, HashMap};

use super::catalogue::{CatalogueEntry, is_baseline};
use super::queries::{Keys, Queries, among, keys_in};
use crate::Problem;
use crate::import::connection::{BoundValue, Connection, QueryRow, QueryRows};
use crate::import::record::Record;
use crate::limits::{ACTIVITIES, DATABASE_BYTES};

/// An extract holds the rows of some projects, with their baselines, the far ends of their links, and
/// the shared rows that they use.
#[derive(Debug, Default)]
pub struct Extract {
    tables: BTreeMap<&'static str, QueryRows>,
}

/// These columns put each table's rows in order, because a query promises none.
const ORDER: [(&str, &str); 10] = [
    ("PROJECT", "proj_id"),
    ("PROJWBS", "wbs_id"),
    ("TASK", "task_id"),
    ("TASKPRED", "task_pred_id"),
    ("TASKRSRC", "taskrsrc_id"),
    ("PROJCOST", "cost_item_id"),
    ("PROJRISK", "risk_id"),
    ("CALENDAR", "clndr_id"),
    ("RSRC", "rsrc_id"),
    ("RSRCRATE", "rsrc_rate_id"),
];

impl Extract {
    pub fn read(
        connection: &mut dyn Connection,
        projects: &[&CatalogueEntry],
    ) -> Result<Self, Problem> {
        let keys = projects.iter().map(|entry| BoundValue::of_key(&entry.key));
        let mut reader = ExtractReader {
            queries: Queries::new(connection)?,
            own: keys.collect(),
            extract: Self::default(),
        };
        reader.read_own_rows()?;
        reader.read_custom_fields()?;
        let baselines = reader.read_baselines()?;
        reader.read_links(&baselines)?;
        reader.read_shared_rows()?;
        reader.read_currency()?;
        let mut extract = reader.extract;
        extract.mark_own_projects(projects)?;
        extract.sort();
        Ok(extract)
    }

    /// Gives every cell to `take`, in an order that depends only on the data, for a checksum.
    pub fn visit_cells(&self, mut take: impl FnMut(&str)) {
        for (name, table) in self.tables() {
            let mut columns: Vec<&str> = table.columns.names().collect();
            columns.sort_unstable();
            for row in &table.rows {
                take(name);
                for column in &columns {
                    if let Some(value) = table.columns.value(row, column) {
                        take(column);
                        take(value);
                    }
                }
            }
        }
    }

    pub(super) fn tables(&self) -> impl Iterator<Item = (&str, &QueryRows)> {
        self.tables.iter().map(|(name, table)| (*name, table))
    }

    pub(super) fn records(&self, name: &str) -> impl Iterator<Item = Record<'_>> {
        self.tables.get(name).into_iter().flat_map(Record::all_of)
    }

    pub(super) fn values(&self, name: &str, column: &'static str) -> impl Iterator<Item = &str> {
        (self.records(name)).filter_map(move |record| record.get((column, "")))
    }

    /// Returns the keys in these columns of these tables.
    fn keys(&self, columns: &[(&str, &'static str)]) -> Keys {
        let values = (columns.iter()).flat_map(|&(name, column)| self.values(name, column));
        values.map(BoundValue::of_key).collect()
    }

    fn add(&mut self, name: &'static str, rows: QueryRows) -> Result<(), Problem> {
        self.tables.entry(name).or_default().append(rows)?;
        DATABASE_BYTES.check(self.tables.values().map(|table| table.bytes).sum())
    }

    /// Sets XER's `export_flag` on the projects that were asked for, and gives them their listed ids.
    fn mark_own_projects(&mut self, projects: &[&CatalogueEntry]) -> Result<(), Problem> {
        let ids: HashMap<&str, &str> = (projects.iter())
            .map(|entry| (entry.key.as_str(), entry.id.as_str()))
            .collect();
        let table = self.tables.remove("PROJECT").unwrap_or_default();
        let mut copied: Vec<&str> = table.columns.names().collect();
        copied.retain(|column| !["export_flag", "proj_short_name"].contains(column));
        copied.sort_unstable();
        let mut marked = QueryRows::new(copied.iter().chain(&["export_flag", "proj_short_name"]));
        for row in &table.rows {
            let cell = |column: &str| table.columns.value(row, column).unwrap_or_default();
            let added = match ids.get(cell("proj_id")) {
                Some(&id) => ["Y", id],
                None => ["N", cell("proj_short_name")],
            };
            marked.push(copied.iter().map(|column| cell(column)).chain(added))?;
        }
        self.add("PROJECT", marked)
    }

    fn sort(&mut self) {
        let order = HashMap::from(ORDER);
        for (name, QueryRows { columns, rows, .. }) in &mut self.tables {
            rows.sort_unstable();
            if let Some(column) = order.get(name) {
                rows.sort_by_cached_key(|row| columns.value(row, column).map(BoundValue::of_key));
            }
        }
    }
}

/// Keeps the rows whose key in a column passes a test. A row with no key there is dropped.
fn keep(table: &mut QueryRows, column: &str, is_wanted: impl Fn(&BoundValue) -> bool) {
    let QueryRows { columns, rows, .. } = table;
    let key = |row: &QueryRow| columns.value(row, column).map(BoundValue::of_key);
    rows.retain(|row| key(row).is_some_and(|key| is_wanted(&key)));
}

struct ExtractReader<'a> {
    queries: Queries<'a>,
    /// These are the keys of the projects that were asked for.
    own: Keys,
    extract: Extract,
}

impl ExtractReader<'_> {
    fn fetch(
        &mut self,
        name: &'static str,
        column: &'static str,
        keys: &Keys,
    ) -> Result<(), Problem> {
        let rows = self.queries.matching(name, among(column), keys)?;
        self.extract.add(name, rows)
    }

    /// Fetches the rows that have these keys, and then their parents, up to the top.
    fn fetch_with_parents(
        &mut self,
        name: &'static str,
        (column, parent_column): (&'static str, &str),
        mut keys: Keys,
    ) -> Result<(), Problem> {
        let mut seen = Keys::new();
        while !keys.is_empty() {
            let rows = self.queries.matching(name, among(column), &keys)?;
            seen.append(&mut keys);
            keys = &keys_in(&rows, parent_column) - &seen;
            self.extract.add(name, rows)?;
        }
        Ok(())
    }

    fn read_own_rows(&mut self) -> Result<(), Problem> {
        let own = self.own.clone();
        self.queries.check_count("TASK", Some(&own), ACTIVITIES)?;
        for name in ["PROJECT", "PROJWBS", "TASK", "PROJRISK"] {
            self.fetch(name, "proj_id", &own)?;
        }
        for name in ["TASKPRED", "TASKRSRC", "PROJCOST", "TASKACTV", "TASKRISK"] {
            let condition = self.queries.of_activities("task_id")?;
            let rows = self.queries.matching(name, condition, &own)?;
            self.extract.add(name, rows)?;
        }
        let condition = |list: &str| format!("prop_name = 'scheduling' AND proj_id IN ({list})");
        let properties = self.queries.matching("PROJPROP", condition, &own)?;
        self.extract.add("PROJPROP", properties)
    }

    /// Reads the values of user-defined fields. Some name no project, but only the row that has them.
    fn read_custom_fields(&mut self) -> Result<(), Problem> {
        self.fetch("UDFVALUE", "proj_id", &self.own.clone())?;
        let owners = self.extract.keys(&[
            ("TASK", "task_id"),
            ("PROJWBS", "wbs_id"),
            ("PROJECT", "proj_id"),
        ]);
        let columns = ["udf_type_id", "fk_id", "udf_text", "udf_number", "udf_date"];
        let mut loose = (self.queries).select("UDFVALUE", &columns, "proj_id IS NULL")?;
        keep(&mut loose, "fk_id", |key| owners.contains(key));
        let condition = |list: &str| format!("proj_id IS NULL AND fk_id IN ({list})");
        let rows = (self.queries).matching("UDFVALUE", condition, &keys_in(&loose, "fk_id"))?;
        self.extract.add("UDFVALUE", rows)
    }

    /// Reads the project baseline of each project, or else its latest baseline, and returns their keys.
    fn read_baselines(&mut self) -> Result<Keys, Problem> {
        let assigned = self.extract.keys(&[("PROJECT", "sum_base_proj_id")]);
        let assigned = (self.queries).matching("PROJECT", among("proj_id"), &assigned)?;
        let assigned = keys_in(&assigned, "proj_id");
        let mut copies = QueryRows::default();
        if self.queries.has_column("PROJECT", "orig_proj_id")? {
            copies = (self.queries).matching("PROJECT", among("orig_proj_id"), &self.own)?;
        }
        let key = |record: Record, column| record.get((column, "")).map(BoundValue::of_key);
        let mut latest: BTreeMap<Option<BoundValue>, Option<BoundValue>> = BTreeMap::new();
        for copy in Record::all_of(&copies).filter(|&copy| is_baseline(copy)) {
            let known = latest.entry(key(copy, "orig_proj_id")).or_default();
            *known = known.take().max(key(copy, "proj_id"));
        }
        let mut baselines = Keys::new();
        for project in self.extract.records("PROJECT") {
            match key(project, "sum_base_proj_id") {
                Some(own) if assigned.contains(&own) => baselines.extend([own]),
                _ => baselines.extend(latest.remove(&key(project, "proj_id")).flatten()),
            }
        }
        let baselines = &baselines - &self.own;
        let all = &baselines | &self.own;
        self.queries.check_count("TASK", Some(&all), ACTIVITIES)?;
        self.fetch("PROJECT", "proj_id", &baselines)?;
        self.fetch("TASK", "proj_id", &baselines)?;
        Ok(baselines)
    }

    /// Adds the links to successors in other projects, and the activities at the far ends of all links.
    fn read_links(&mut self, baselines: &Keys) -> Result<(), Problem> {
        let condition = self.queries.of_activities("pred_task_id")?;
        let mut outgoing = self.queries.matching("TASKPRED", condition, &self.own)?;
        let with_links = self.extract.keys(&[("TASKPRED", "task_id")]);
        keep(&mut outgoing, "task_id", |key| !with_links.contains(key));
        self.extract.add("TASKPRED", outgoing)?;

        let ends = (self.extract).keys(&[("TASKPRED", "task_id"), ("TASKPRED", "pred_task_id")]);
        let far_ends = &ends - &self.extract.keys(&[("TASK", "task_id")]);
        let mut activities = self.queries.matching("TASK", among("task_id"), &far_ends)?;
        let keys = &keys_in(&activities, "proj_id") - baselines;
        let mut projects = self.queries.matching("PROJECT", among("proj_id"), &keys)?;
        let QueryRows { columns, rows, .. } = &mut projects;
        rows.retain(|row| !is_baseline(Record::Database(columns, row)));
        let keys = keys_in(&projects, "proj_id");
        keep(&mut activities, "proj_id", |key| keys.contains(key));
        let condition = |list: &str| format!("proj_node_flag = 'Y' AND proj_id IN ({list})");
        let roots = self.queries.matching("PROJWBS", condition, &keys)?;
        self.extract.add("PROJWBS", roots)?;
        self.extract.add("PROJECT", projects)?;
        self.extract.add("TASK", activities)
    }

    /// Reads those resources, calendars, codes and types of the whole enterprise that the projects use.
    fn read_shared_rows(&mut self) -> Result<(), Problem> {
        let keys = (self.extract).keys(&[("TASKRSRC", "rsrc_id"), ("PROJRISK", "rsrc_id")]);
        self.fetch_with_parents("RSRC", ("rsrc_id", "parent_rsrc_id"), keys)?;
        let keys = self.extract.keys(&[("TASKACTV", "actv_code_id")]);
        self.fetch_with_parents("ACTVCODE", ("actv_code_id", "parent_actv_code_id"), keys)?;
        for (name, column, user) in [
            ("RSRCRATE", "rsrc_id", "RSRC"),
            ("ACTVTYPE", "actv_code_type_id", "TASKACTV"),
            ("UDFTYPE", "udf_type_id", "UDFVALUE"),
            ("RISKTYPE", "risk_type_id", "PROJRISK"),
        ] {
            self.fetch(name, column, &self.extract.keys(&[(user, column)]))?;
        }
        let users = ["PROJECT", "TASK", "RSRC"].map(|name| (name, "clndr_id"));
        let mut keys = self.extract.keys(&users);
        if self.queries.has_column("CALENDAR", "default_flag")? {
            let default = (self.queries).select("CALENDAR", &["clndr_id"], "default_flag = 'Y'")?;
            keys.append(&mut keys_in(&default, "clndr_id"));
        }
        self.fetch_with_parents("CALENDAR", ("clndr_id", "base_clndr_id"), keys)
    }

    /// Reads the base currency, in which costs are stored. The preferences name it, and its rate is 1.
    fn read_currency(&mut self) -> Result<(), Problem> {
        let preferred = self.queries.select("PREFER", &["curr_id"], "1 = 1")?;
        let preferred = keys_in(&preferred, "curr_id");
        let columns = ["curr_id", "base_exch_rate"];
        let currencies = self.queries.select("CURRTYPE", &columns, "1 = 1")?;
        let mut at_par = Keys::new();
        for currency in Record::all_of(&currencies) {
            if currency.number(("base_exch_rate", "")) == Ok(Some(1.0)) {
                at_par.extend(currency.get(("curr_id", "")).map(BoundValue::of_key));
            }
        }
        let base = (preferred.intersection(&at_par).next())
            .or(at_par.first())
            .or(preferred.first());
        self.fetch("CURRTYPE", "curr_id", &base.cloned().into_iter().collect())
    }
}
