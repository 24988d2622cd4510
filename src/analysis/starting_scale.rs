//! Takes a starting scale from P6's thresholds, or sizes one to the time and the cost that a project has left.

use super::Study;
use crate::risk::{
    Bands, GradeScale, Impact, ImpactUnit, Risk, RiskModel, grade_key, name_in_scale,
    names_of_grade,
};
use crate::schedule::ThresholdKind;

/// These are the ends of the five bands of probability, in percent.
const PROBABILITY_ENDS: [f64; 6] = [0.0, 10.0, 30.0, 50.0, 70.0, 90.0];
/// These are the ends of the five bands of impact, in percent of the remaining duration or cost.
const IMPACT_ENDS: [f64; 6] = [0.0, 1.0, 2.0, 5.0, 10.0, 20.0];

/// Each level has its usual name, and the other names that registers give it.
const LEVELS: [(&str, &str); 5] = [
    (
        "VL",
        "1 n negligible insignificant rare remote veryunlikely",
    ),
    ("L", "2 minor unlikely"),
    ("M", "3 med moderate possible"),
    ("H", "4 major likely probable"),
    (
        "VH",
        "5 severe critical catastrophic extreme verylikely almostcertain",
    ),
];

impl Study {
    /// Returns the scale that is offered to a model with none: P6's own thresholds, or else a usual scale.
    pub fn starting_scale(&self) -> GradeScale {
        let listed = self.listed_scale();
        if listed.is_empty() {
            self.usual_scale()
        } else {
            listed
        }
    }

    /// Says where the starting scale comes from, and what the analyst should check.
    pub fn starting_scale_origin(&self) -> &'static str {
        if self.listed_scale().is_empty() {
            "This starting scale is sized to the remaining time and cost. Check that it means what your grades mean"
        } else {
            "This starting scale comes from P6's thresholds in the file. They give one end of each band, and no unit, so compare the bands with P6"
        }
    }

    /// Returns true if neither the risk data nor the schedule file says what the grades mean.
    pub fn lacks_scale(&self) -> bool {
        self.model().scale.is_empty() && self.listed_scale().is_empty()
    }

    pub(super) fn remaining_cost(&self) -> f64 {
        let rows = self.outline().rows();
        let open_rows = rows.filter(|&row| self.network.planned[row].has_work_left());
        open_rows
            .map(|row| self.schedule().own_remaining_cost(row))
            .sum()
    }

    /// Returns the schedule's own thresholds in days and money. A share is of the whole project, as in P6.
    fn listed_scale(&self) -> GradeScale {
        let (schedule, root) = (self.schedule(), self.root());
        let mut scale = GradeScale::new();
        for (project, band) in &schedule.listed_bands {
            if *project != self.outline().project {
                continue;
            }
            let day = f64::from(schedule.minutes_per_day(root));
            let impact = |unit, each: f64| {
                let ends = band
                    .ends
                    .map(|end| Some((100.0 * end * each).round() / 100.0));
                Impact::over_band(unit, ends).ok()
            };
            let name = name_in_scale(&scale, &band.grade).unwrap_or(&band.grade);
            let bands = scale.entry(name.clone()).or_default();
            match band.kind {
                ThresholdKind::Probability => {
                    [bands.probability_low, bands.probability_high] = band.ends.map(Some);
                }
                ThresholdKind::Hours => bands.time = impact(ImpactUnit::Days, 60.0 / day),
                ThresholdKind::ShareOfDuration => {
                    bands.time = impact(ImpactUnit::Days, self.whole_minutes() / day / 100.0);
                }
                ThresholdKind::Money => bands.cost = impact(ImpactUnit::Money, 1.0),
                ThresholdKind::ShareOfCost => {
                    bands.cost = impact(ImpactUnit::Money, self.network.planned[root].cost / 100.0);
                }
            }
        }
        scale
    }

    /// Returns the working minutes from the project's first start to its planned finish.
    fn whole_minutes(&self) -> f64 {
        let time = &self.schedule()[self.schedule().calendar_of(self.root())].time;
        let rows = self.outline().rows();
        let spans: Vec<_> = rows
            .filter_map(|row| self.network.planned[row].early)
            .collect();
        let first = spans.iter().map(|span| time.position(span.start)).min();
        let last = spans.iter().map(|span| time.position(span.finish)).max();
        f64::from(last.unwrap_or(0) - first.unwrap_or(0))
    }

    /// Returns a scale of five levels, with a row for each usual name that the register has for them.
    fn usual_scale(&self) -> GradeScale {
        let days = f64::from(self.network.planned[self.root()].duration.0)
            / f64::from(self.schedule().minutes_per_day(self.root()));
        let cost = self.remaining_cost();

        let mut risks: Vec<Risk> = self.model().risks.values().cloned().collect();
        risks.extend(self.offered_risks().map(|(_, risk)| risk));
        let mut used = Vec::new();
        for risk in &risks {
            used.extend(risk.grades.names().chain(risk.mitigated_grades.names()));
        }
        let is_large_score = |name: &str| name.parse::<f64>().is_ok_and(|score| score > 5.0);
        let has_large_scores = used
            .iter()
            .flat_map(|grade| names_of_grade(grade))
            .any(is_large_score);

        let mut scale = GradeScale::new();
        for (level, (usual, others)) in LEVELS.into_iter().enumerate() {
            let bands = Bands {
                probability_low: Some(PROBABILITY_ENDS[level]),
                probability_high: Some(PROBABILITY_ENDS[level + 1]),
                time: band(level, days, ImpactUnit::Days),
                cost: band(level, cost, ImpactUnit::Money),
            };
            scale.insert(usual.to_owned(), bands);
            for name in used.iter().flat_map(|grade| names_of_grade(grade)) {
                let key = grade_key(name);
                // Scores above 5 belong to another kind of scale, whose levels are not known.
                let is_doubtful = has_large_scores && name.parse::<f64>().is_ok();
                if others.split(' ').any(|other| other == key)
                    && !is_doubtful
                    && name_in_scale(&scale, name).is_none()
                {
                    scale.insert(name.to_owned(), bands);
                }
            }
        }
        scale
    }

    /// Returns the model as it is once the analyst accepts a scale, and the ids of the risks that it
    /// then takes from the schedule. A model with no scale gets the starting scale.
    /// A `chosen` scale takes the place of the project's scale, and of the starting scale.
    pub fn model_with_scale(&self, chosen: Option<&GradeScale>) -> (RiskModel, Vec<String>) {
        let mut model = self.model().clone();
        if let Some(scale) = chosen {
            model.scale.clone_from(scale);
        } else if model.scale.is_empty() {
            model.scale = self.starting_scale();
        }
        let added = model.add_offered_risks(self.schedule(), self.outline().project);
        (model, added)
    }
}

/// Returns one level's band of a remaining duration or cost, unless nothing remains.
fn band(level: usize, remaining: f64, unit: ImpactUnit) -> Option<Impact> {
    if remaining <= 0.0 {
        return None;
    }
    let ends = [level, level + 1].map(|end| Some(rounded(IMPACT_ENDS[end] / 100.0 * remaining)));
    Impact::over_band(unit, ends).ok()
}

/// Rounds to two significant digits, or to one below 10.
fn rounded(value: f64) -> f64 {
    let decimals = usize::from(value >= 10.0);
    format!("{value:.decimals$e}").parse().unwrap_or(value)
}
