//! P6's risk thresholds, which give the grades of P6 XML their meaning.

use std::collections::HashMap;

use super::Records;
use crate::import::normalised;
use crate::import::record::Record;
use crate::risk::MAX_VALUE;
use crate::schedule::{ListedBand, ThresholdKind};

pub(super) struct Threshold<'a> {
    pub name: String,
    /// A tolerance or a user-defined impact, such as safety, has no kind.
    pub kind: Option<ThresholdKind>,
    levels: Vec<Record<'a>>,
}

/// Returns the file's thresholds by their keys.
pub(super) fn thresholds<'a>(records: &Records<'a>) -> HashMap<&'a str, Threshold<'a>> {
    let mut thresholds = HashMap::new();
    for &(_, record) in &records.risk_thresholds {
        let code = normalised(&record.text("ThresholdType"));
        let is_relative = code.contains("relative") || code.contains("percent");
        let kind = if code.contains("probability") {
            Some(ThresholdKind::Probability)
        } else if code.contains("schedule") && is_relative {
            Some(ThresholdKind::ShareOfDuration)
        } else if code.contains("schedule") {
            Some(ThresholdKind::Hours)
        } else if code.contains("cost") && is_relative {
            Some(ThresholdKind::ShareOfCost)
        } else if code.contains("cost") {
            Some(ThresholdKind::Money)
        } else {
            None
        };
        let (name, levels) = (record.text("Name"), Vec::new());
        let key = record.get("ObjectId").unwrap_or_default();
        thresholds.insert(key, Threshold { name, kind, levels });
    }
    for &(owner, record) in &records.risk_levels {
        let key = record.get("RiskThresholdObjectId").unwrap_or(owner);
        if let Some(threshold) = thresholds.get_mut(key) {
            threshold.levels.push(record);
        }
    }
    thresholds
}

fn grade_of(level: Record) -> String {
    level
        .get("Code")
        .or(level.get("Name"))
        .unwrap_or_default()
        .to_owned()
}

impl Threshold<'_> {
    /// Returns the grade of the level that has this key.
    pub fn grade(&self, key: &str) -> Option<String> {
        let mut levels = self.levels.iter().copied();
        levels
            .find(|level| level.get("ObjectId") == Some(key))
            .map(grade_of)
    }

    /// Returns a band for each level, or `None` if the levels' numbers are missing or out of order.
    ///
    /// A level has one number. The numbers are low ends if the smallest is zero, and otherwise high ends.
    pub fn bands(&self) -> Option<Vec<ListedBand>> {
        let kind = self.kind?;
        let field = match kind {
            ThresholdKind::Probability => "ProbabilityRange",
            ThresholdKind::Hours | ThresholdKind::ShareOfDuration => "ScheduleRange",
            ThresholdKind::Money | ThresholdKind::ShareOfCost => "CostRange",
        };
        let (mut bands, mut levels) = (Vec::new(), Vec::new());
        for &level in &self.levels {
            let (grade, number) = (grade_of(level), level.number(field).ok()?);
            let is_negligible =
                grade == "N" || level.text("Name").eq_ignore_ascii_case("negligible");
            if is_negligible && number.is_none_or(|number| number == 0.0) {
                let ends = [0.0; 2];
                bands.push(ListedBand { grade, kind, ends });
            } else {
                levels.push((level.integer("Level").ok()??, number?, grade));
            }
        }
        levels.sort_by_key(|&(level, ..)| level);
        if levels.first()?.1 > levels.last()?.1 {
            levels.reverse();
        }
        let mut ends: Vec<f64> = levels.iter().map(|&(_, number, _)| number).collect();
        let is_share = !matches!(kind, ThresholdKind::Hours | ThresholdKind::Money);
        if is_share && ends.iter().all(|&end| end <= 1.0) {
            ends = ends.iter().map(|end| (end * 1e8).round() / 1e6).collect();
        }
        let (&lowest, &highest) = (ends.first()?, ends.last()?);
        if lowest != 0.0 {
            ends.insert(0, 0.0);
        } else if kind == ThresholdKind::Probability {
            ends.push(100.0);
        } else {
            // The highest level has no upper limit in P6, but a band needs one.
            ends.push(2.0 * highest);
        }
        let limit = if kind == ThresholdKind::Probability {
            100.0
        } else {
            MAX_VALUE
        };
        for ((_, _, grade), pair) in levels.into_iter().zip(ends.windows(2)) {
            if pair[0] >= pair[1] || pair[1] > limit || grade.is_empty() {
                return None;
            }
            let ends = [pair[0], pair[1]];
            bands.push(ListedBand { grade, kind, ends });
        }
        Some(bands)
    }
}
