//! Checks a schedule's health by the DCMA's 14 points, and finds the things that hide risk.

mod measures;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::{Hazard, Study};
use crate::Problem;
use crate::schedule::Row;
use crate::text::trimmed;
use measures::{Measure, Measurer};

/// A limit says which values of a check's figure pass.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Limit {
    PercentAtMost(f64),
    PercentAtLeast(f64),
    IndexAtLeast(f64),
}

impl Limit {
    fn bound(self) -> f64 {
        let (Self::PercentAtMost(bound) | Self::PercentAtLeast(bound) | Self::IndexAtLeast(bound)) =
            self;
        bound
    }

    fn with_bound(self, bound: f64) -> Self {
        match self {
            Self::PercentAtMost(_) => Self::PercentAtMost(bound),
            Self::PercentAtLeast(_) => Self::PercentAtLeast(bound),
            Self::IndexAtLeast(_) => Self::IndexAtLeast(bound),
        }
    }

    fn allows(self, figure: f64) -> bool {
        match self {
            Self::PercentAtMost(bound) => figure <= bound,
            Self::PercentAtLeast(bound) | Self::IndexAtLeast(bound) => figure >= bound,
        }
    }

    fn describe(self) -> String {
        match self {
            Self::PercentAtMost(0.0) => "none".to_owned(),
            Self::PercentAtMost(bound) => format!("<= {bound}%"),
            Self::PercentAtLeast(bound) => format!(">= {bound}%"),
            Self::IndexAtLeast(bound) => format!(">= {bound}"),
        }
    }

    fn describe_figure(self, figure: f64) -> String {
        match self {
            Self::PercentAtMost(_) | Self::PercentAtLeast(_) => format!("{}%", trimmed(figure, 1)),
            Self::IndexAtLeast(_) => trimmed(figure, 3),
        }
    }
}

/// A float or a duration counts as high above this threshold, which is in working days.
#[derive(Clone, Copy)]
struct DayThreshold {
    key: &'static str,
    usual: f64,
}

const HIGH_FLOAT_DAYS: DayThreshold = DayThreshold {
    key: "high-float-days",
    usual: 44.0,
};
const HIGH_DURATION_DAYS: DayThreshold = DayThreshold {
    key: "high-duration-days",
    usual: 44.0,
};

struct CheckDefinition {
    /// Scripts and stored settings use the key, so it never changes.
    key: &'static str,
    title: &'static str,
    plain_title: Option<&'static str>,
    usual_limit: Limit,
    measure: fn(&Measurer<'_>) -> Measure,
    /// The title names this threshold, if the check has one.
    days: Option<DayThreshold>,
}

impl CheckDefinition {
    const fn new(
        key: &'static str,
        title: &'static str,
        usual_limit: Limit,
        measure: fn(&Measurer<'_>) -> Measure,
    ) -> Self {
        Self {
            key,
            title,
            plain_title: None,
            usual_limit,
            measure,
            days: None,
        }
    }

    const fn over(mut self, days: DayThreshold) -> Self {
        self.days = Some(days);
        self
    }

    const fn in_plain_words(mut self, title: &'static str) -> Self {
        self.plain_title = Some(title);
        self
    }

    fn apply(&self, measurer: &Measurer<'_>, thresholds: &Thresholds) -> Check {
        let bound = thresholds.get(self.key, self.usual_limit.bound());
        let limit = self.usual_limit.with_bound(bound);
        let mut check = Check {
            key: self.key,
            title: match self.days {
                Some(days) => format!("{} (over {}d)", self.title, thresholds.days(days)),
                None => self.title.to_owned(),
            },
            plain_title: self.plain_title,
            verdict: Verdict::NotApplicable,
            figure: None,
            result: String::new(),
            limit: limit.describe(),
            rows: Vec::new(),
        };
        match (self.measure)(measurer) {
            Ok(measured) => {
                check.verdict = if limit.allows(measured.figure) {
                    Verdict::Pass
                } else {
                    Verdict::Fail
                };
                check.figure = Some(measured.figure);
                check.result = format!(
                    "{} ({})",
                    limit.describe_figure(measured.figure),
                    measured.detail
                );
                check.rows = measured.rows;
            }
            Err(reason) => check.result = reason.to_owned(),
        }
        check
    }
}

const CHECKS: [CheckDefinition; 14] = [
    CheckDefinition::new(
        "logic",
        "Missing logic",
        Limit::PercentAtMost(5.0),
        |measurer| measurer.missing_logic(),
    ),
    CheckDefinition::new("leads", "Leads", Limit::PercentAtMost(0.0), |measurer| {
        measurer.leads()
    }),
    CheckDefinition::new("lags", "Lags", Limit::PercentAtMost(5.0), |measurer| {
        measurer.lags()
    }),
    CheckDefinition::new(
        "finish-to-start",
        "Finish-to-start links",
        Limit::PercentAtLeast(90.0),
        |measurer| measurer.finish_to_start(),
    ),
    CheckDefinition::new(
        "hard-constraints",
        "Hard constraints",
        Limit::PercentAtMost(5.0),
        |measurer| measurer.hard_constraints(),
    ),
    CheckDefinition::new(
        "high-float",
        "High float",
        Limit::PercentAtMost(5.0),
        |measurer| measurer.high_float(),
    )
    .over(HIGH_FLOAT_DAYS),
    CheckDefinition::new(
        "negative-float",
        "Negative float",
        Limit::PercentAtMost(0.0),
        |measurer| measurer.negative_float(),
    ),
    CheckDefinition::new(
        "high-duration",
        "High duration",
        Limit::PercentAtMost(5.0),
        |measurer| measurer.high_duration(),
    )
    .over(HIGH_DURATION_DAYS),
    CheckDefinition::new(
        "invalid-dates",
        "Invalid dates",
        Limit::PercentAtMost(0.0),
        |measurer| measurer.invalid_dates(),
    ),
    CheckDefinition::new(
        "resources",
        "Unresourced work",
        Limit::PercentAtMost(0.0),
        |measurer| measurer.unresourced(),
    ),
    CheckDefinition::new(
        "missed-tasks",
        "Missed tasks",
        Limit::PercentAtMost(5.0),
        |measurer| measurer.missed_tasks(),
    ),
    CheckDefinition::new(
        "critical-path-test",
        "Delay reaching the finish",
        Limit::PercentAtLeast(90.0),
        |measurer| measurer.critical_path_test(),
    ),
    CheckDefinition::new(
        "cpli",
        "Critical path length index",
        Limit::IndexAtLeast(0.95),
        |measurer| measurer.length_index(),
    )
    .in_plain_words("Time available against time needed"),
    CheckDefinition::new(
        "bei",
        "Baseline execution index",
        Limit::IndexAtLeast(0.95),
        |measurer| measurer.execution_index(),
    )
    .in_plain_words("Work finished against work due"),
];

/// These are the limits that the user has changed, by key.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Thresholds(BTreeMap<&'static str, f64>);

impl Thresholds {
    /// Returns each key with its usual value.
    pub fn usual() -> impl Iterator<Item = (&'static str, f64)> {
        let limits = CHECKS.map(|check| (check.key, check.usual_limit.bound()));
        let days = [HIGH_FLOAT_DAYS, HIGH_DURATION_DAYS].map(|days| (days.key, days.usual));
        limits.into_iter().chain(days)
    }

    fn set(&mut self, key: &str, value: f64) -> Result<(), Problem> {
        let keys: Vec<&'static str> = Self::usual().map(|(key, _)| key).collect();
        if value >= 0.0
            && let Some(known) = keys.iter().find(|known| **known == key)
        {
            self.0.insert(known, value);
            return Ok(());
        }
        Err(
            Problem::new(format!("'{key}={value}' is not a threshold")).remedy(format!(
                "Give a number that is zero or more for one of: {}",
                keys.join(", ")
            )),
        )
    }

    pub fn new<'a>(
        changed: impl IntoIterator<Item = (&'a String, &'a f64)>,
    ) -> Result<Self, Problem> {
        let mut thresholds = Self::default();
        for (key, &value) in changed {
            thresholds.set(key, value)?;
        }
        Ok(thresholds)
    }

    /// Reads `lags=10`.
    pub fn parse(text: &str) -> Result<(String, f64), Problem> {
        let read = text.split_once('=').and_then(|(key, value)| {
            Some((
                key.trim().to_owned(),
                value.trim().trim_end_matches(['%', 'd']).parse().ok()?,
            ))
        });
        let (key, value) = read.ok_or_else(|| {
            Problem::new(format!("'{text}' is not a threshold")).remedy("Write it like lags=10")
        })?;
        Self::default().set(&key, value).map(|()| (key, value))
    }

    fn days(&self, threshold: DayThreshold) -> f64 {
        self.get(threshold.key, threshold.usual)
    }

    fn get(&self, key: &str, usual: f64) -> f64 {
        self.0.get(key).copied().unwrap_or(usual)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Pass,
    Fail,
    /// The schedule has something that hides risk, but it breaks no threshold.
    Warning,
    NotApplicable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "FAIL",
            Self::Warning => "warning",
            Self::NotApplicable => "not applicable",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    pub key: &'static str,
    pub title: String,
    /// A report uses this title in place of one that only a scheduler knows.
    pub plain_title: Option<&'static str>,
    pub verdict: Verdict,
    /// The figure is a percentage, an index or a count.
    pub figure: Option<f64>,
    /// The result gives the figure in words, or says why there is none.
    pub result: String,
    pub limit: String,
    /// These activities count against the check.
    pub rows: Vec<Row>,
}

impl Study {
    pub fn health(&self, thresholds: &Thresholds) -> Vec<Check> {
        let measurer = Measurer::new(
            self,
            thresholds.days(HIGH_FLOAT_DAYS),
            thresholds.days(HIGH_DURATION_DAYS),
        );
        let mut checks = Vec::new();
        for definition in &CHECKS {
            checks.push(definition.apply(&measurer, thresholds));
        }
        for hazard in Hazard::ALL {
            checks.push(self.hazard_check(hazard));
        }
        checks
    }

    fn hazard_check(&self, hazard: Hazard) -> Check {
        let affected = self
            .outline()
            .activities()
            .filter(|&index| hazard.affects(&self.network, &self.logic, index));
        let rows: Vec<Row> = affected.map(Row::Activity).collect();
        let (key, title) = match hazard {
            Hazard::HardConstraint => ("overridden-links", "Constraints overriding links"),
            Hazard::Manual => ("manual-tasks", "Manually scheduled tasks"),
            Hazard::ExpectedFinish => ("expected-finishes", "Expected finishes"),
            Hazard::OpenEnd => ("open-ends", "Finishes that nothing follows"),
        };
        Check {
            key,
            title: title.to_owned(),
            plain_title: None,
            verdict: if rows.is_empty() {
                Verdict::Pass
            } else {
                Verdict::Warning
            },
            figure: Some(rows.len() as f64),
            result: crate::text::counted(rows.len(), "activity", "activities"),
            limit: "hides risk".to_owned(),
            rows,
        }
    }
}
