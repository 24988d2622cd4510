//! The layout of the project tree.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::bar_charts::SavedChart;
use super::stored_name::StoredName;
use super::{DEFAULT_PERCENTILES, Home, Stored};
use crate::Problem;
use crate::view::{
    BarChart, Column, Content, DateFormat, Direction, Layout, ProjectField, Sort, TableField,
    WIDEST_COLUMN,
};

const FILE: &str = "projects.ron";

/// Version 1 has columns for only these percentiles.
const VERSION_1_PERCENTILES: [f64; 4] = [10.0, 50.0, 80.0, 90.0];

fn key(field: &ProjectField) -> String {
    field.column_heading().key
}

fn field(key: &str) -> Result<ProjectField, String> {
    ProjectField::parse(key).ok_or_else(|| format!("there is no field '{key}'"))
}

/// A chart is checked as it is read, so that a fault has a line number and stops any rewriting.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "SavedChart", into = "SavedChart")]
struct CheckedChart(BarChart<ProjectField>);

impl From<CheckedChart> for SavedChart {
    fn from(chart: CheckedChart) -> Self {
        Self::of(&chart.0, key)
    }
}

impl TryFrom<SavedChart> for CheckedChart {
    type Error = String;

    fn try_from(chart: SavedChart) -> Result<Self, String> {
        chart.read(field).map(Self)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ChartColumn {
    /// The chart has this index among all the columns.
    index: usize,
    chart: CheckedChart,
    width: Option<usize>,
}

/// Returns the oldest version that can hold a layout, so that an older release can still open it.
fn version_for(layout: &Layout<ProjectField>) -> u32 {
    let mut fields = layout.fields();
    fields.extend(layout.sort.as_ref().map(|sort| sort.field));
    let mut percents = fields.into_iter().filter_map(ProjectField::percent);
    let is_version_1 = layout.charts().next().is_none()
        && layout.sort.as_ref().is_none_or(|sort| sort.from.is_none())
        && percents.all(|percent| VERSION_1_PERCENTILES.contains(&percent));
    if is_version_1 { 1 } else { 2 }
}

/// A field that is stored as its key.
struct StoredField(ProjectField);

impl Serialize for StoredField {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&key(&self.0))
    }
}

impl<'de> Deserialize<'de> for StoredField {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let key = String::deserialize(from)?;
        field(&key).map(Self).map_err(Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct LayoutFile {
    version: u32,
    /// Each column has a field and a width.
    columns: Vec<(StoredField, Option<usize>)>,
    /// Version 1 has no charts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    charts: Vec<ChartColumn>,
    /// The flag is true for a descending sort.
    sort: Option<(StoredField, bool)>,
    /// A sort by the length of a bar measures from this field. Version 1 has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sort_from: Option<StoredField>,
    hierarchy: bool,
    dates: StoredName<DateFormat>,
    panel: bool,
}

impl Stored for LayoutFile {
    const WHAT: &'static str = "layout of the project tree";
    const VERSION: u32 = 2;
    const DEPTH: usize = 2;
}

impl Home {
    pub fn project_layout(&self) -> Result<Layout<ProjectField>, Problem> {
        let mut layout = ProjectField::usual_layout();
        let Some(file): Option<LayoutFile> = self.data.load(FILE)? else {
            return Ok(layout);
        };
        layout.columns.clear();
        for (field, width) in file.columns {
            layout.columns.push(Column {
                content: Content::Field(field.0),
                width: width.map(|width| width.clamp(1, WIDEST_COLUMN)),
            });
        }
        for ChartColumn {
            index,
            chart,
            width,
        } in file.charts
        {
            let column = Column {
                content: Content::Bars(chart.0),
                width: width.map(|width| width.clamp(1, WIDEST_COLUMN)),
            };
            layout
                .columns
                .insert(index.min(layout.columns.len()), column);
        }
        // The tree always opens with the column that shows the folders and files.
        if layout.column_of(&ProjectField::File).is_none() {
            layout
                .columns
                .insert(0, Content::Field(ProjectField::File).into());
        }
        layout.sort = match file.sort {
            Some((field, true)) => Some(Sort::by(field.0, Direction::Descending)),
            Some((field, false)) => Some(Sort::by(field.0, Direction::Ascending)),
            None => None,
        };
        if let Some(sort) = &mut layout.sort {
            sort.from = file.sort_from.map(|from| from.0);
        }
        layout.hierarchy = file.hierarchy;
        layout.dates = file.dates.0;
        layout.panel = Some(file.panel);
        Ok(layout)
    }

    /// Returns the percentiles that the project tree shows or offers, which each run must keep.
    pub fn project_percentiles(&self) -> Vec<f64> {
        let mut percents = self
            .percentiles()
            .unwrap_or_else(|_| DEFAULT_PERCENTILES.into());
        if let Ok(layout) = self.project_layout() {
            percents.extend(
                layout
                    .fields()
                    .into_iter()
                    .filter_map(ProjectField::percent),
            );
        }
        percents
    }

    /// The filters, the frozen columns and the duration unit are not stored.
    pub fn save_project_layout(&self, layout: &Layout<ProjectField>) -> Result<(), Problem> {
        let (mut columns, mut charts) = (Vec::new(), Vec::new());
        for (index, column) in layout.columns.iter().enumerate() {
            match &column.content {
                Content::Field(field) => columns.push((StoredField(*field), column.width)),
                Content::Bars(chart) => charts.push(ChartColumn {
                    index,
                    chart: CheckedChart(chart.clone()),
                    width: column.width,
                }),
            }
        }
        let sort = layout.sort.as_ref();
        let file = LayoutFile {
            version: version_for(layout),
            columns,
            charts,
            sort_from: sort.and_then(|sort| sort.from).map(StoredField),
            sort: sort.map(|sort| {
                (
                    StoredField(sort.field),
                    sort.direction == Direction::Descending,
                )
            }),
            hierarchy: layout.hierarchy,
            dates: StoredName(layout.dates),
            panel: layout.panel.unwrap_or(true),
        };
        self.data.save(FILE, &file)
    }
}
