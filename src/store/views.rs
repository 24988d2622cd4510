//! A user's named views, the layouts of the edit views, and the percentiles on offer.

use std::collections::BTreeMap;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use super::bar_charts::SavedChart;
use super::recent::ProjectKey;
use super::stored_name::StoredName;
use super::team::TeamItems;
use super::{Home, Stored, TeamItem};
use crate::Problem;
use crate::text::listed;
use crate::view::{
    Behaviour, Column, Content, DateFormat, Direction, DurationUnit, Field, Filter, Format,
    HistogramOptions, Kind, Layout, Named, STANDARD_VIEWS, Sort, Standard, Test, ViewSpec,
    WIDEST_COLUMN, plain_view_name, same_view_name,
};

const VIEWS: &str = "views.ron";
const LAYOUTS: &str = "layouts.ron";
const PERCENTILES: &str = "percentiles.ron";

pub const DEFAULT_PERCENTILES: [f64; 9] = [5.0, 10.0, 20.0, 50.0, 70.0, 80.0, 90.0, 95.0, 99.0];

fn project_layout_name(kind: Kind, (file, project_id): &ProjectKey) -> String {
    format!("{} of {project_id} in {file}", kind.name())
}

impl Home {
    /// Returns the user's own views, by name.
    pub fn views(&self) -> Result<BTreeMap<String, ViewSpec>, Problem> {
        let file: ViewsFile = self.config.load(VIEWS)?.unwrap_or_default();
        let views = file.views.into_iter();
        Ok(views.map(|(name, view)| (name, view.0)).collect())
    }

    /// Returns the team's views that no standard view, and none of the user's, hides.
    pub fn team_views(&self) -> TeamItems<ViewSpec> {
        let (own, mut team) = (self.views().unwrap_or_default(), self.team_items());
        team.items.retain(|name, _| {
            Standard::find(name).is_none() && !own.keys().any(|own| same_view_name(own, name))
        });
        team
    }

    /// Returns a standard view, one of the user's or one of the team's, with its name as it is
    /// properly written.
    pub fn view(&self, name: &str) -> Result<(String, ViewSpec), Problem> {
        if let Some(standard) = Standard::find(name) {
            return Ok((standard.name.to_owned(), (standard.spec)()));
        }
        let own = self.views()?;
        if let Some((name, spec)) = own.iter().find(|(own, _)| same_view_name(own, name)) {
            return Ok((name.clone(), spec.clone()));
        }
        let team = self.team_views();
        let found = team
            .find(name)
            .map(|(name, spec)| (name.clone(), spec.clone()));
        found.ok_or_else(|| {
            let standard = STANDARD_VIEWS.iter().map(|view| view.name.to_owned());
            let mut names: Vec<String> = standard.chain(own.into_keys()).collect();
            names.extend(team.items.keys().map(|name| format!("{name} (team)")));
            Problem::new(format!("there is no view '{name}'"))
                .remedy(format!("Choose from {}", listed(&names, 100)))
        })
    }

    /// Deletes the view called `old`, and saves `new`, in one step.
    pub fn replace_view(&self, old: &str, new: Option<(&str, &ViewSpec)>) -> Result<(), Problem> {
        let change = |file: &mut ViewsFile| {
            file.version = ViewsFile::VERSION;
            file.views.retain(|name, _| !same_view_name(name, old));
            (file.views)
                .extend(new.map(|(name, spec)| (name.to_owned(), CheckedView(spec.clone()))));
        };
        self.config.update(VIEWS, change).map(drop)
    }

    /// Returns the layout of one kind of row in a project, or `None` if the user has not changed it.
    pub fn layout(&self, kind: Kind, project: &ProjectKey) -> Result<Option<ViewSpec>, Problem> {
        let mut file: ViewsFile = self.data.load(LAYOUTS)?.unwrap_or_default();
        let own = file.views.remove(&project_layout_name(kind, project));
        let found = own.or(file.views.remove(kind.name())).map(|view| view.0);
        Ok(found.filter(|spec| spec.kind == kind))
    }

    /// Filters and code columns are stored for this project alone, and the rest for every project.
    /// The default layout is not stored, so that it can improve with the program.
    pub fn save_layout(&self, spec: &ViewSpec, project: &ProjectKey) -> Result<(), Problem> {
        let general = spec.for_any_project();
        let (general_name, own_name) = (spec.kind.name(), project_layout_name(spec.kind, project));
        let change = |file: &mut ViewsFile| {
            file.version = ViewsFile::VERSION;
            file.views.remove(general_name);
            file.views.remove(&own_name);
            if *spec != general {
                file.views.insert(own_name, CheckedView(spec.clone()));
            }
            if general != ViewSpec::for_editing(spec.kind) {
                file.views
                    .insert(general_name.to_owned(), CheckedView(general));
            }
        };
        self.data.update(LAYOUTS, change).map(drop)
    }

    pub fn percentiles(&self) -> Result<Vec<f64>, Problem> {
        let file: Option<PercentilesFile> = self.config.load(PERCENTILES)?;
        Ok(file.map_or(DEFAULT_PERCENTILES.into(), |file| file.percentiles))
    }

    pub fn save_percentiles(&self, percentiles: Vec<f64>) -> Result<(), Problem> {
        let file = PercentilesFile {
            version: PercentilesFile::VERSION,
            percentiles,
        };
        self.config.save(PERCENTILES, &file)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PercentilesFile {
    version: u32,
    #[serde(deserialize_with = "percents")]
    percentiles: Vec<f64>,
}

impl Stored for PercentilesFile {
    const WHAT: &'static str = "list of percentiles";
    const VERSION: u32 = 1;
    const DEPTH: usize = 1;
}

fn percents<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<f64>, D::Error> {
    let percents = Vec::<f64>::deserialize(from)?;
    match percents.iter().find(|p| !(0.0..=100.0).contains(*p)) {
        Some(percent) => Err(Error::custom(format!("{percent} is not from 0 to 100"))),
        None => Ok(percents),
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ViewsFile {
    version: u32,
    views: BTreeMap<String, CheckedView>,
}

impl Default for ViewsFile {
    fn default() -> Self {
        Self {
            version: Self::VERSION,
            views: BTreeMap::new(),
        }
    }
}

impl Stored for ViewsFile {
    const WHAT: &'static str = "file of views";
    const VERSION: u32 = 3;
    const DEPTH: usize = 4;
}

impl TeamItem for ViewSpec {
    const KIND: &'static str = "view";
    type File = ViewsFile;

    fn plain_name(name: &str) -> String {
        plain_view_name(name)
    }

    fn to_file(&self, name: &str) -> ViewsFile {
        ViewsFile {
            version: ViewsFile::VERSION,
            views: [(name.to_owned(), CheckedView(self.clone()))].into(),
        }
    }

    fn from_file(file: ViewsFile) -> Result<Vec<(String, Self)>, Problem> {
        Ok(file
            .views
            .into_iter()
            .map(|(name, view)| (name, view.0))
            .collect())
    }
}

/// A view is checked as it is read, so that a fault has a line number and stops any rewriting.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "SavedView", into = "SavedView")]
struct CheckedView(ViewSpec);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedView {
    of: StoredName<Kind>,
    columns: Vec<SavedColumn>,
    frozen: usize,
    sort: Option<SavedSort>,
    filters: Vec<(String, StoredName<Test>, String)>,
    /// Version 1 has no rule.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    rule: String,
    hierarchy: bool,
    /// Versions 1 and 2 always show finished work.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    hides_finished: bool,
    dates: StoredName<DateFormat>,
    durations: StoredName<DurationUnit>,
    panel: Option<bool>,
    behaviour: StoredName<Behaviour>,
    /// Only the histogram options that differ from the defaults are stored.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    graph: BTreeMap<String, String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedSort {
    field: String,
    from: Option<String>,
    descending: bool,
    natural: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedColumn {
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    chart: Option<SavedChart>,
    #[serde(skip_serializing_if = "Option::is_none")]
    width: Option<usize>,
}

fn key(field: &Field) -> String {
    field.key().into_owned()
}

fn field(key: &str) -> Result<Field, String> {
    Field::parse(key).ok_or_else(|| format!("there is no field '{key}'"))
}

impl From<CheckedView> for SavedView {
    fn from(CheckedView(spec): CheckedView) -> Self {
        let column = |column: &Column| SavedColumn {
            field: column.field().map(key),
            chart: column.chart().map(|chart| SavedChart::of(chart, key)),
            width: column.width,
        };
        let filter = |f: &Filter| (key(&f.field), StoredName(f.test), f.text().to_owned());
        let layout = spec.layout;
        Self {
            of: StoredName(spec.kind),
            columns: layout.columns.iter().map(column).collect(),
            frozen: layout.frozen,
            sort: layout.sort.map(|sort| SavedSort {
                field: key(&sort.field),
                from: sort.from.as_ref().map(key),
                descending: sort.direction == Direction::Descending,
                natural: sort.natural,
            }),
            filters: layout.filters.iter().map(filter).collect(),
            rule: layout.rule,
            hierarchy: layout.hierarchy,
            hides_finished: layout.hides_finished,
            dates: StoredName(layout.dates),
            durations: StoredName(layout.durations),
            panel: layout.panel,
            behaviour: StoredName(spec.behaviour),
            graph: spec
                .graph
                .changes()
                .map(|(key, value)| (key.to_owned(), value))
                .collect(),
        }
    }
}

impl TryFrom<SavedView> for CheckedView {
    type Error = String;

    fn try_from(view: SavedView) -> Result<Self, String> {
        let column = |column: SavedColumn| {
            let content = match (column.field, column.chart) {
                (Some(key), None) => Content::Field(field(&key)?),
                (None, Some(chart)) => Content::Bars(chart.read(field)?),
                _ => return Err("a column needs a field or a chart".to_owned()),
            };
            let width = column.width.map(|width| width.clamp(1, WIDEST_COLUMN));
            Ok(Column { content, width })
        };
        let filter = |(key, test, text): (String, StoredName<Test>, String)| {
            Filter::new(field(&key)?, test.0, &text, &Format::default())
                .map_err(|problem| problem.to_string())
        };
        let sort = |sort: SavedSort| {
            Ok::<_, String>(Sort {
                field: field(&sort.field)?,
                from: sort.from.as_deref().map(field).transpose()?,
                direction: if sort.descending {
                    Direction::Descending
                } else {
                    Direction::Ascending
                },
                natural: sort.natural,
            })
        };
        if view.columns.is_empty() {
            return Err("a view needs a column".to_owned());
        }
        let layout = Layout {
            frozen: view.frozen.min(view.columns.len()),
            columns: view
                .columns
                .into_iter()
                .map(column)
                .collect::<Result<_, _>>()?,
            sort: view.sort.map(sort).transpose()?,
            filters: view
                .filters
                .into_iter()
                .map(filter)
                .collect::<Result<_, _>>()?,
            rule: view.rule,
            hierarchy: view.hierarchy,
            hides_finished: view.hides_finished,
            dates: view.dates.0,
            durations: view.durations.0,
            panel: view.panel,
        };
        Ok(Self(ViewSpec {
            kind: view.of.0,
            layout,
            behaviour: view.behaviour.0,
            graph: HistogramOptions::with(view.graph.iter().map(|(key, value)| (&**key, &**value)))
                .map_err(|problem| problem.to_string())?,
        }))
    }
}
