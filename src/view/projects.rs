//! The columns of the project tree, and the figures that are kept of each project's last run.

use std::collections::BTreeMap;

use super::{DateFormat, Field, Heading, Subject};
use crate::analysis::{Study, Value};

/// The fields of the project's own row that are kept.
const KEPT: [&str; 17] = [
    "planned.early_finish",
    "chance_of_planned_finish",
    "early_finish.mean",
    "early_finish.sd",
    "early_finish.p10",
    "early_finish.p50",
    "early_finish.p80",
    "early_finish.p90",
    "planned.cost",
    "chance_of_planned_cost",
    "cost.mean",
    "cost.sd",
    "cost.p10",
    "cost.p50",
    "cost.p80",
    "cost.p90",
    "simulated_at",
];

/// What outlasts a run, so that projects can be compared without opening them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figures {
    pub currency: String,
    /// By the key of their field.
    pub values: BTreeMap<String, Value>,
}

impl Figures {
    pub fn of(study: &Study) -> Self {
        let has_cost = study
            .forecast
            .as_ref()
            .is_some_and(|forecast| forecast.has_cost());
        let keys = KEPT
            .into_iter()
            .filter(|key| has_cost || !key.contains("cost"));
        let value = |key: &str| {
            (
                key.to_owned(),
                Field::known(key).value(study, Subject::Row(study.root())),
            )
        };
        Self {
            currency: study.schedule().currency.clone(),
            values: keys.map(value).collect(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProjectField {
    /// The folder's or the file's name, in the tree.
    Place,
    Id,
    Name,
    Activities,
    DataDate,
    /// Whether the last results still hold.
    State,
    Iterations,
    Seed,
    Currency,
    /// One of the [`Figures`].
    Figure(&'static str),
}

impl ProjectField {
    pub fn all() -> impl Iterator<Item = Self> {
        let own = [
            Self::Place,
            Self::Id,
            Self::Name,
            Self::Activities,
            Self::DataDate,
            Self::State,
            Self::Iterations,
            Self::Seed,
            Self::Currency,
        ];
        own.into_iter().chain(KEPT.map(Self::Figure))
    }

    /// Its key, which stored layouts rely on, and its heading.
    pub fn heading(self) -> Heading {
        match self {
            Self::Place => Heading::text("file", "File"),
            Self::Id => Heading::text("id", "ID"),
            Self::Name => Heading::text("name", "Name"),
            Self::Activities => Heading::figure("activities", "Activities"),
            Self::DataDate => Heading::figure("data_date", "Data date"),
            Self::State => Heading::text("results", "Results"),
            Self::Iterations => Heading::figure("iterations", "Iterations"),
            Self::Seed => Heading::figure("seed", "Seed"),
            Self::Currency => Heading::text("currency", "Currency"),
            Self::Figure(key) => Heading::of(&Field::known(key)),
        }
    }

    /// Its name in full.
    pub fn title(self) -> String {
        match self {
            Self::State => "Whether the results are up to date".to_owned(),
            Self::Figure(key) => Field::known(key).title(),
            _ => self.heading().title,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProjectColumn {
    pub field: ProjectField,
    /// `None` to follow the data.
    pub width: Option<usize>,
}

impl From<ProjectField> for ProjectColumn {
    fn from(field: ProjectField) -> Self {
        Self { field, width: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProjectLayout {
    /// The first is always the place, and stays put when the others scroll.
    pub columns: Vec<ProjectColumn>,
    /// The field, and whether it descends.
    pub sort: Option<(ProjectField, bool)>,
    /// Without it there are no folders, and a sort runs through all the projects.
    pub hierarchy: bool,
    pub dates: DateFormat,
    pub panel: bool,
}

impl Default for ProjectLayout {
    fn default() -> Self {
        use ProjectField::{Activities, DataDate, Figure, Place, State};
        let fields = [
            Place,
            Figure("early_finish.p80"),
            Figure("planned.early_finish"),
            Figure("chance_of_planned_finish"),
            Figure("cost.p80"),
            State,
            Activities,
            DataDate,
        ];
        Self {
            columns: fields.map(ProjectColumn::from).into(),
            sort: None,
            hierarchy: true,
            dates: DateFormat::default(),
            panel: true,
        }
    }
}
