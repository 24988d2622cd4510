//! The columns of the project tree, and the figures that are kept of each project's last run.

use std::collections::BTreeMap;

use super::{Dimension, Field, Heading, Layout, Statistic, Subject, TableField};
use crate::analysis::{Study, Value};
use crate::engine::Quantity;

/// These fields of the project's own row are kept.
const FINISH_KEYS: [&str; 4] = [
    "planned.early_finish",
    "chance_of_planned_finish",
    "early_finish.mean",
    "early_finish.sd",
];

/// These fields are kept only for a project that has a cost.
const COST_KEYS: [&str; 4] = [
    "planned.cost",
    "chance_of_planned_cost",
    "cost.mean",
    "cost.sd",
];

const RUN_TIME_KEY: &str = "simulated_at";

/// Returns the field under whose key a percentile is kept.
pub fn percentile_field(quantity: Quantity, percent: f64) -> Field {
    Field::Simulated(quantity, Statistic::Percentile(percent))
}

/// The figures that are kept after a run, so that projects can be compared without opening them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figures {
    pub currency: String,
    /// Each value is stored under the key of its field.
    pub values: BTreeMap<String, Value>,
}

impl Figures {
    /// Keeps every fifth percentile, and those in `percentiles`.
    pub fn of(study: &Study, percentiles: &[f64]) -> Self {
        let mut percents: Vec<f64> = (0..=100).step_by(5).map(f64::from).collect();
        percents.extend(percentiles);
        let mut fields = vec![Field::known(RUN_TIME_KEY)];
        let mut keep = |keys: [&str; 4], quantity| {
            fields.extend(keys.map(Field::known));
            for &percent in &percents {
                fields.push(percentile_field(quantity, percent));
            }
        };
        keep(FINISH_KEYS, Quantity::EarlyFinish);
        if (study.forecast.as_ref()).is_some_and(|forecast| forecast.has_cost()) {
            keep(COST_KEYS, Quantity::Cost);
        }
        let mut values = BTreeMap::new();
        for field in fields {
            let value = field.value(study, Subject::Row(study.root()));
            values.insert(field.key().into_owned(), value);
        }
        Self {
            currency: study.schedule().currency.clone(),
            values,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ProjectField {
    /// This column has the name of the folder or the file.
    File,
    Id,
    Name,
    Activities,
    DataDate,
    /// This column says whether the last results are up to date.
    State,
    Iterations,
    Seed,
    Currency,
    /// This column has one of the [`Figures`].
    Figure(&'static str),
    /// This column has a percentile of the finish or of the cost.
    Percentile(Quantity, f64),
}

impl ProjectField {
    /// Returns every field, with a finish and a cost for each of `percentiles`.
    pub fn all(percentiles: &[f64]) -> Vec<Self> {
        let mut fields = vec![
            Self::File,
            Self::Id,
            Self::Name,
            Self::Activities,
            Self::DataDate,
            Self::State,
            Self::Iterations,
            Self::Seed,
            Self::Currency,
        ];
        for (keys, quantity) in [
            (FINISH_KEYS, Quantity::EarlyFinish),
            (COST_KEYS, Quantity::Cost),
        ] {
            fields.extend(keys.map(Self::Figure));
            for &percent in percentiles {
                fields.push(Self::Percentile(quantity, percent));
            }
        }
        fields.push(Self::Figure(RUN_TIME_KEY));
        fields
    }

    /// Returns the field whose heading has this key, such as `cost_p97.5`.
    pub fn parse(key: &str) -> Option<Self> {
        let mut percentiles = Vec::new();
        if let Some((_, number)) = key.rsplit_once("_p")
            && let Ok(percent) = number.parse()
            && (0.0..=100.0).contains(&percent)
        {
            percentiles.push(percent);
        }
        let mut fields = Self::all(&percentiles).into_iter();
        fields.find(|field| field.column_heading().key == key)
    }

    /// Says whether the field comes from a run, and so can be out of date.
    pub fn is_result(self) -> bool {
        matches!(self, Self::Figure(_) | Self::Percentile(..))
    }

    pub fn percent(self) -> Option<f64> {
        match self {
            Self::Percentile(_, percent) => Some(percent),
            _ => None,
        }
    }

    /// Returns the layout that the project tree has until the user changes it.
    pub fn usual_layout() -> Layout<Self> {
        Layout::of([
            Self::File,
            Self::Percentile(Quantity::EarlyFinish, 80.0),
            Self::Figure("planned.early_finish"),
            Self::Figure("chance_of_planned_finish"),
            Self::Percentile(Quantity::Cost, 80.0),
            Self::State,
            Self::Activities,
            Self::DataDate,
        ])
    }
}

impl TableField for ProjectField {
    /// Stored layouts rely on the keys, so they never change.
    fn column_heading(&self) -> Heading {
        match self {
            Self::File => Heading::text("file", "File"),
            Self::Id => Heading::text("id", "ID"),
            Self::Name => Heading::text("name", "Name"),
            Self::Activities => Heading::figure("activities", "Activities"),
            Self::DataDate => Heading::figure("data_date", "Data date"),
            Self::State => Heading::text("results", "Results"),
            Self::Iterations => Heading::figure("iterations", "Iterations"),
            Self::Seed => Heading::figure("seed", "Seed"),
            Self::Currency => Heading::text("currency", "Currency"),
            Self::Figure(key) => Heading::of(&Field::known(key)),
            Self::Percentile(quantity, percent) => {
                Heading::of(&percentile_field(*quantity, *percent))
            }
        }
    }

    fn title(&self) -> String {
        match self {
            Self::State => "Whether the results are up to date".to_owned(),
            Self::Figure(key) => Field::known(key).title(),
            Self::Percentile(quantity, percent) => percentile_field(*quantity, *percent).title(),
            _ => self.column_heading().title,
        }
    }

    fn dimension(&self) -> Option<Dimension> {
        match self {
            Self::DataDate => Some(Dimension::Date),
            Self::Figure(key) => Field::known(key).dimension(),
            Self::Percentile(quantity, _) => Some(Dimension::of(*quantity)),
            _ => None,
        }
    }
}
