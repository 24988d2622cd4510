//! Schedule health: the DCMA's 14 points, and the things that hide risk.

mod measures;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::{Hazard, Study};
use crate::Problem;
use crate::schedule::Row;
use crate::text::trimmed;
use measures::Measurer;

/// How a check's figure is judged.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Limit {
    PercentAtMost(f64),
    PercentAtLeast(f64),
    IndexAtLeast(f64),
}

impl Limit {
    fn usual(self) -> f64 {
        let (Self::PercentAtMost(usual) | Self::PercentAtLeast(usual) | Self::IndexAtLeast(usual)) =
            self;
        usual
    }
}

/// Each check's key, which never changes, its title and its usual limit.
const CHECKS: [(&str, &str, Limit); 14] = [
    ("logic", "Missing logic", Limit::PercentAtMost(5.0)),
    ("leads", "Leads", Limit::PercentAtMost(0.0)),
    ("lags", "Lags", Limit::PercentAtMost(5.0)),
    (
        "finish-to-start",
        "Finish-to-start links",
        Limit::PercentAtLeast(90.0),
    ),
    (
        "hard-constraints",
        "Hard constraints",
        Limit::PercentAtMost(5.0),
    ),
    ("high-float", "High float", Limit::PercentAtMost(5.0)),
    (
        "negative-float",
        "Negative float",
        Limit::PercentAtMost(0.0),
    ),
    ("high-duration", "High duration", Limit::PercentAtMost(5.0)),
    ("invalid-dates", "Invalid dates", Limit::PercentAtMost(0.0)),
    ("resources", "Unresourced work", Limit::PercentAtMost(0.0)),
    ("missed-tasks", "Missed tasks", Limit::PercentAtMost(5.0)),
    (
        "critical-path-test",
        "Delay reaching the finish",
        Limit::PercentAtLeast(90.0),
    ),
    (
        "cpli",
        "Critical path length index",
        Limit::IndexAtLeast(0.95),
    ),
    ("bei", "Baseline execution index", Limit::IndexAtLeast(0.95)),
];

/// The working days beyond which float, and a duration, count as high.
const DAYS: [(&str, f64); 2] = [("high-float-days", 44.0), ("high-duration-days", 44.0)];

/// The limits that the user has changed, by key.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Thresholds(BTreeMap<&'static str, f64>);

impl Thresholds {
    /// Each key, with its usual value.
    pub fn usual() -> impl Iterator<Item = (&'static str, f64)> {
        let value = |(key, _, limit): (&'static str, &str, Limit)| (key, limit.usual());
        CHECKS.into_iter().map(value).chain(DAYS)
    }

    fn set(&mut self, key: &str, value: f64) -> Result<(), Problem> {
        let keys: Vec<&'static str> = Self::usual().map(|(key, _)| key).collect();
        let known = keys
            .iter()
            .find(|known| **known == key)
            .filter(|_| value >= 0.0);
        let known = known.ok_or_else(|| {
            Problem::new(format!("'{key}={value}' is not a threshold")).remedy(format!(
                "Give a number from zero up for one of: {}",
                keys.join(", ")
            ))
        })?;
        self.0.insert(known, value);
        Ok(())
    }

    pub fn new<'a>(
        changed: impl IntoIterator<Item = (&'a String, &'a f64)>,
    ) -> Result<Self, Problem> {
        let mut thresholds = Self::default();
        changed
            .into_iter()
            .try_for_each(|(key, &value)| thresholds.set(key, value))?;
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

    fn or(&self, key: &str, usual: f64) -> f64 {
        self.0.get(key).copied().unwrap_or(usual)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Pass,
    Fail,
    /// It hides risk, but breaks no threshold.
    Warning,
    NotApplicable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        ["pass", "FAIL", "warning", "not applicable"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    pub key: &'static str,
    pub title: String,
    pub verdict: Verdict,
    /// A percentage, an index or a count.
    pub figure: Option<f64>,
    /// The figure in words, or why there is none.
    pub result: String,
    pub limit: String,
    /// The activities that count against it.
    pub rows: Vec<Row>,
}

impl Study {
    pub fn health(&self, thresholds: &Thresholds) -> Vec<Check> {
        let days = DAYS.map(|(key, usual)| thresholds.or(key, usual));
        let measurer = Measurer::new(self, days);
        let judged = CHECKS
            .iter()
            .zip(measurer.all())
            .map(|(&(key, title, limit), measured)| {
                let bound = thresholds.or(key, limit.usual());
                let (is_floor, unit) = (
                    !matches!(limit, Limit::PercentAtMost(_)),
                    if matches!(limit, Limit::IndexAtLeast(_)) {
                        ""
                    } else {
                        "%"
                    },
                );
                let figure = measured.as_ref().ok().map(|measured| measured.figure);
                let over = DAYS
                    .iter()
                    .zip(days)
                    .find(|((own, _), _)| own.starts_with(key));
                Check {
                    key,
                    title: over.map_or_else(
                        || title.to_owned(),
                        |(_, days)| format!("{title} (over {days}d)"),
                    ),
                    verdict: match figure {
                        None => Verdict::NotApplicable,
                        Some(figure)
                            if if is_floor {
                                figure >= bound
                            } else {
                                figure <= bound
                            } =>
                        {
                            Verdict::Pass
                        }
                        Some(_) => Verdict::Fail,
                    },
                    figure,
                    result: match &measured {
                        Ok(measured) => format!(
                            "{}{unit} ({})",
                            trimmed(measured.figure, if unit.is_empty() { 3 } else { 1 }),
                            measured.detail
                        ),
                        Err(reason) => (*reason).to_owned(),
                    },
                    limit: if is_floor || bound > 0.0 {
                        format!("{} {bound}{unit}", if is_floor { ">=" } else { "<=" })
                    } else {
                        "none".to_owned()
                    },
                    rows: measured.map(|measured| measured.rows).unwrap_or_default(),
                }
            });
        judged
            .chain(Hazard::ALL.map(|hazard| self.hazard_check(hazard)))
            .collect()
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
