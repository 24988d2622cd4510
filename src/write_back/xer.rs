//! Writes user-defined fields and remaining durations into an XER file.

use std::collections::{HashMap, HashSet};

use super::document::{Document, Edits};
use super::p6_durations::{self, Name, Record};
use super::p6_fields::{self, DECIMALS, ExistingField, Field, P6Value};
use super::request::{Request, one_line};
use crate::Problem;
use crate::import::Warnings;
use crate::import::xer::{self, Xer, XerRow, XerTable, unescaped};
use crate::schedule::ActivityIndex;
use crate::text::trimmed;

const TYPE_COLUMNS: &[&str] = &[
    "udf_type_id",
    "table_name",
    "udf_type_name",
    "udf_type_label",
    "logical_data_type",
    "super_flag",
    "indicator_expression",
    "summary_indicator_expression",
];
const VALUE_COLUMNS: &[&str] = &[
    "udf_type_id",
    "fk_id",
    "proj_id",
    "udf_date",
    "udf_number",
    "udf_text",
    "udf_code_id",
];

/// A row can be written into a table that lacks these columns.
const OPTIONAL_COLUMNS: &[&str] = &["udf_type_name", "super_flag", "proj_id"];

/// A new row is a list of columns with their text. Its other columns are blank.
type NewRow = Vec<(&'static str, String)>;

#[derive(Clone, Copy)]
pub struct Row<'a> {
    table: &'a XerTable<'a>,
    row: &'a XerRow<'a>,
    decimal_mark: &'static str,
}

impl<'a> Row<'a> {
    pub fn text(self, column: &str) -> &'a str {
        self.table.value(self.row, column).unwrap_or_default()
    }
}

impl Record for Row<'_> {
    fn get(&self, (column, _): Name) -> Option<&str> {
        self.table.value(self.row, column)
    }

    fn set_number(&self, (column, _): Name, number: f64, edits: &mut Edits) -> bool {
        let Some(range) = self.table.field_range(self.row, column) else {
            return false;
        };
        edits.replace(
            range,
            trimmed(number, DECIMALS).replace('.', self.decimal_mark),
        );
        true
    }

    fn clear(&self, (column, _): Name, edits: &mut Edits) {
        if let Some(range) = self.table.field_range(self.row, column) {
            edits.replace(range, "");
        }
    }
}

pub struct XerFile<'a> {
    xer: &'a Xer<'a>,
    document: &'a Document<'a>,
    line_end: &'static str,
    decimal_mark: &'static str,
}

pub fn write(
    request: &Request,
    document: &Document,
    edits: &mut Edits,
    warnings: &mut Warnings,
) -> Result<Vec<String>, Problem> {
    let xer = xer::parse(&document.text)?;
    let file = XerFile::new(&xer, document);
    let activities = file.activities(request)?;
    let fields = file.choose_fields(request, &activities, warnings)?;
    file.define(&fields, edits)?;
    file.write_values(request, &fields, &activities, edits, warnings)?;
    let (assignments, resources) = (file.rows("TASKRSRC"), file.rows("RSRC"));
    p6_durations::write(
        request,
        &activities,
        &assignments,
        &resources,
        edits,
        warnings,
    )?;
    Ok(fields.iter().map(Field::name).collect())
}

impl<'a> XerFile<'a> {
    pub fn new(xer: &'a Xer<'a>, document: &'a Document<'a>) -> Self {
        let line_end = if !document.text.contains('\n') {
            "\r"
        } else if xer.header.ends_with('\r') {
            "\r\n"
        } else {
            "\n"
        };
        let mut file = Self {
            xer,
            document,
            line_end,
            decimal_mark: ".",
        };
        for currency in file.rows("CURRTYPE") {
            if currency.text("curr_short_name") == xer.currency
                && matches!(currency.text("decimal_symbol"), "," | "ds_Comma")
            {
                file.decimal_mark = ",";
            }
        }
        file
    }

    fn tables(&self, name: &str) -> impl Iterator<Item = &'a XerTable<'a>> {
        (self.xer.tables.iter()).filter(move |table| table.name.eq_ignore_ascii_case(name))
    }

    pub fn rows(&self, name: &str) -> Vec<Row<'a>> {
        let decimal_mark = self.decimal_mark;
        let mut rows = Vec::new();
        for table in self.tables(name) {
            rows.extend(table.rows.iter().map(|row| Row {
                table,
                row,
                decimal_mark,
            }));
        }
        rows
    }

    pub fn activities(&self, request: &Request) -> Result<Vec<(ActivityIndex, Row<'a>)>, Problem> {
        let all = self.rows("PROJECT");
        let keys: HashSet<&str> = all.iter().map(|project| project.text("proj_id")).collect();
        let mut projects = Vec::new();
        for project in all {
            let (key, original) = (project.text("proj_id"), project.text("orig_proj_id"));
            let is_copy = !original.is_empty() && original != key && keys.contains(original);
            if !is_copy || project.text("export_flag").eq_ignore_ascii_case("Y") {
                projects.push((unescaped(project.text("proj_short_name")), key));
            }
        }
        let is_only_project = projects.len() == 1;
        let key = request.find_project(projects)?;
        let mut records = Vec::new();
        for task in self.rows("TASK") {
            let owner = task.text("proj_id");
            // Other programs omit keys from a file with one project.
            if owner == key || is_only_project && (owner.is_empty() || key.is_empty()) {
                let id = task.get(("task_code", "")).unwrap_or(task.text("task_id"));
                records.push((id.to_owned(), task));
            }
        }
        request.find_activities(records)
    }

    /// Replaces with `?` each character that the file's code page lacks.
    fn fitted(&self, text: &str, label: &str, warnings: &mut Warnings) -> String {
        let fitted = text.replace(|character| !self.document.can_hold(character), "?");
        if fitted != text {
            let cause = "characters that may not be in the file's code page are written as ? \
                         (--encoding names the code page), in these fields";
            warnings.add(cause, label);
        }
        fitted
    }

    pub fn choose_fields(
        &self,
        request: &Request,
        activities: &[(ActivityIndex, Row)],
        warnings: &mut Warnings,
    ) -> Result<Vec<Field>, Problem> {
        let own: HashSet<&str> = activities
            .iter()
            .map(|(_, task)| task.text("task_id"))
            .collect();
        let (mut used_keys, mut filled) = (HashSet::new(), HashSet::new());
        for value in self.rows("UDFVALUE") {
            used_keys.insert(value.text("udf_type_id"));
            if own.contains(value.text("fk_id")) {
                filled.insert(value.text("udf_type_id"));
            }
        }
        let mut existing = Vec::new();
        for definition in self.rows("UDFTYPE") {
            let key = definition.text("udf_type_id");
            used_keys.insert(key);
            if definition.text("table_name").eq_ignore_ascii_case("TASK") {
                existing.push(ExistingField {
                    key,
                    label: unescaped(definition.text("udf_type_label")),
                    data_type: definition.text("logical_data_type"),
                    has_values: filled.contains(key),
                });
            }
        }
        let labels = (request.columns.iter())
            .map(|column| self.fitted(&one_line(&column.label), &column.label, warnings));
        p6_fields::choose(request.columns, labels.collect(), &existing, &used_keys)
    }

    fn define(&self, fields: &[Field], edits: &mut Edits) -> Result<(), Problem> {
        let mut rows = Vec::new();
        for field in fields.iter().filter(|field| field.is_new) {
            rows.push(vec![
                ("udf_type_id", field.key.clone()),
                ("table_name", "TASK".to_owned()),
                ("udf_type_name", field.name()),
                ("udf_type_label", escaped(&field.label)),
                ("logical_data_type", field.data_type.name.0.to_owned()),
                ("super_flag", "N".to_owned()),
            ]);
        }
        let followers = self.tables("UMEASURE").chain(self.tables("PROJECT"));
        let offset = followers.map(|table| table.range.start).min();
        self.append(
            "UDFTYPE",
            TYPE_COLUMNS,
            offset.unwrap_or(self.xer.end),
            &rows,
            edits,
        )
    }

    fn write_values(
        &self,
        request: &Request,
        fields: &[Field],
        activities: &[(ActivityIndex, Row)],
        edits: &mut Edits,
        warnings: &mut Warnings,
    ) -> Result<(), Problem> {
        let mut old: HashMap<(&str, &str), Vec<Row>> = HashMap::new();
        for value in self.rows("UDFVALUE") {
            old.entry((value.text("udf_type_id"), value.text("fk_id")))
                .or_default()
                .push(value);
        }
        let mut added = Vec::new();
        for &(index, task) in activities {
            let key = task.text("task_id");
            if key.is_empty() {
                let cause = "activities that have no task_id get no fields";
                warnings.add(cause, &request.schedule[index].id);
                continue;
            }
            for (column, field) in request.columns.iter().zip(fields) {
                let mut old_rows = old.remove(&(field.key.as_str(), key)).unwrap_or_default();
                if let Some(value) = p6_fields::value(request, column, index, warnings) {
                    let text = match value {
                        P6Value::Date(date) => date.format("%Y-%m-%d %H:%M").to_string(),
                        P6Value::Number(number) => number.replace('.', self.decimal_mark),
                        P6Value::Text(text) => {
                            escaped(&self.fitted(&text, &column.label, warnings))
                        }
                    };
                    let new = vec![
                        ("udf_type_id", field.key.clone()),
                        ("fk_id", key.to_owned()),
                        ("proj_id", task.text("proj_id").to_owned()),
                        (field.data_type.value.0, text),
                    ];
                    if let Some(old) = old_rows.pop() {
                        edits.replace(old.row.range.clone(), self.line_in(old.table, &new)?);
                    } else {
                        added.push(new);
                    }
                }
                for old in old_rows {
                    edits.replace(old.row.range.clone(), "");
                }
            }
        }
        self.append("UDFVALUE", VALUE_COLUMNS, self.xer.end, &added, edits)
    }

    /// Adds rows to a table. An absent table is created at `offset`, with these `columns`.
    fn append(
        &self,
        name: &str,
        columns: &[&str],
        offset: usize,
        rows: &[NewRow],
        edits: &mut Edits,
    ) -> Result<(), Problem> {
        if let Some(table) = self.tables(name).last() {
            for row in rows {
                edits.insert(table.range.end, self.line_in(table, row)?);
            }
        } else if !rows.is_empty() {
            let mut text = self.line("%T", &[name]) + &self.line("%F", columns);
            for row in rows {
                let cell = |column: &&str| {
                    let found = row.iter().find(|(name, _)| name == column);
                    found.map_or("", |(_, text)| text.as_str())
                };
                text += &self.line("%R", &columns.iter().map(cell).collect::<Vec<_>>());
            }
            edits.insert(offset, text);
        }
        Ok(())
    }

    /// Returns a row with its cells in the order of the table's own columns.
    fn line_in(&self, table: &XerTable, row: &NewRow) -> Result<String, Problem> {
        let mut cells = vec![""; table.column_count()];
        for (column, text) in row {
            if let Some(index) = table.column_index(column) {
                cells[index] = text;
            } else if !OPTIONAL_COLUMNS.contains(column) {
                let cause = format!("the table {} has no column {column}", table.name);
                return Err(Problem::new(cause).remedy("Export the file from P6"));
            }
        }
        Ok(self.line("%R", &cells))
    }

    fn line(&self, marker: &str, cells: &[&str]) -> String {
        format!("{marker}\t{}{}", cells.join("\t"), self.line_end)
    }
}

fn escaped(text: &str) -> String {
    text.replace('"', "\"\"")
}
