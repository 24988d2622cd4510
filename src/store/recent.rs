//! The last project that was open, and each project's last results.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Stored;
use crate::Problem;
use crate::analysis::{Units, Value};
use crate::schedule::Instant;
use crate::view::Figures;

/// A schedule file's full path, or a sample's name, and a project's id.
pub type ProjectKey = (String, String);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LastResults {
    /// Of the schedule and the risk data that they were run on.
    pub fingerprint: String,
    pub iterations: usize,
    pub seed: u64,
    /// From version 1, which kept only labels and the text that was shown beside them.
    #[serde(default, rename = "figures", skip_serializing_if = "Vec::is_empty")]
    pub texts: Vec<(String, String)>,
    #[serde(default)]
    currency: String,
    #[serde(default)]
    values: BTreeMap<String, Saved>,
}

/// A figure. Dates are minutes since 1900.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Saved {
    Percent(f64),
    Money(f64),
    /// Minutes, and those in a day and in a week.
    Duration(f64, i32, i32),
    Date(i32),
    Finish(i32),
}

impl Saved {
    fn of(value: &Value) -> Option<Self> {
        Some(match *value {
            Value::Percent(percent) => Self::Percent(percent),
            Value::Money(money) => Self::Money(money),
            Value::Duration { minutes, units } => Self::Duration(minutes, units.day, units.week),
            Value::Date(instant) => Self::Date(instant.0),
            Value::Finish(instant) => Self::Finish(instant.0),
            _ => return None,
        })
    }

    fn value(self) -> Value {
        let instant = |minutes: i32| Instant(minutes.clamp(Instant::BEGINNING.0, Instant::END.0));
        match self {
            Self::Percent(percent) => Value::Percent(percent),
            Self::Money(money) => Value::Money(money),
            Self::Duration(minutes, day, week) => Units { day, week }.minutes(minutes),
            Self::Date(minutes) => Value::Date(instant(minutes)),
            Self::Finish(minutes) => Value::Finish(instant(minutes)),
        }
    }
}

impl LastResults {
    pub fn new(fingerprint: String, (iterations, seed): (usize, u64), figures: Figures) -> Self {
        let saved = |(key, value): (String, Value)| Some((key, Saved::of(&value)?));
        Self {
            fingerprint,
            iterations,
            seed,
            texts: Vec::new(),
            currency: figures.currency,
            values: figures.values.into_iter().filter_map(saved).collect(),
        }
    }

    pub fn currency(&self) -> &str {
        &self.currency
    }

    /// The figure of the field with that key; empty if it was not kept.
    pub fn figure(&self, key: &str) -> Value {
        self.values
            .get(key)
            .map_or(Value::Empty, |saved| saved.value())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Recent {
    version: u32,
    pub last: Option<ProjectKey>,
    pub results: BTreeMap<ProjectKey, LastResults>,
}

const FILE: &str = "recent.ron";

impl super::Home {
    /// Empty if it cannot be read, since it only saves the user some steps.
    pub fn recent(&self) -> Recent {
        self.data.load(FILE).ok().flatten().unwrap_or_default()
    }

    /// Notes a project as the last one, with its results if it has some. Those kept of the same model
    /// stay, unless the new ones `replace` them.
    pub fn note_recent(
        &self,
        key: ProjectKey,
        results: Option<LastResults>,
        replace: bool,
    ) -> Result<(), Problem> {
        let note = |recent: &mut Recent| {
            let kept = recent.results.get(&key).map(|kept| &kept.fingerprint);
            if let Some(results) = results.filter(|new| replace || kept != Some(&new.fingerprint)) {
                recent.results.insert(key.clone(), results);
            }
            (recent.version, recent.last) = (Recent::VERSION, Some(key));
        };
        self.data.update(FILE, note).map(drop)
    }
}

impl Default for Recent {
    fn default() -> Self {
        Self {
            version: Self::VERSION,
            last: None,
            results: BTreeMap::new(),
        }
    }
}

impl Stored for Recent {
    const WHAT: &'static str = "list of recent results";
    const VERSION: u32 = 2;
    const DEPTH: usize = 3;
}
