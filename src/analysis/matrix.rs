//! Puts each risk in a cell of probability and impact, before and after mitigation.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::{Study, Units};
use crate::risk::{
    Bands, Exposure, GradeScale, Grades, Impact, ImpactUnit, Risk, RiskType, Selection, band_of,
    grade_key,
};
use crate::schedule::Row;

/// A cell is rated medium, or high, from this percentage of the matrix's highest score.
const MEDIUM_FROM: usize = 20;
const HIGH_FROM: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rating {
    Low,
    Medium,
    High,
}

impl Rating {
    pub const ALL: [Self; 3] = [Self::Low, Self::Medium, Self::High];

    pub fn name(self) -> &'static str {
        match self {
            Self::Low => "low",
            Self::Medium => "medium",
            Self::High => "high",
        }
    }
}

/// A level is one band of the scale. Grades that have the same band share a level.
#[derive(Clone, Debug)]
pub struct Level<T> {
    pub name: String,
    pub band: T,
}

/// A column of the matrix has a band of time, a band of cost, or both.
#[derive(Clone, Copy, Debug, Default)]
pub struct ImpactBands {
    pub time: Option<Impact>,
    pub cost: Option<Impact>,
}

/// A position has the indexes of a row and a column, counted from the lowest level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub probability: usize,
    pub impact: usize,
}

impl Position {
    pub fn score(self) -> usize {
        (self.probability + 1) * (self.impact + 1)
    }
}

#[derive(Clone, Debug)]
pub struct MatrixRisk {
    pub id: String,
    pub risk: Risk,
    /// A risk has no position if it lacks a probability or an impact that the bands can measure.
    pub before: Option<Position>,
    pub after: Option<Position>,
    /// The risk has a grade or a number that no band measures.
    pub is_incomplete: bool,
}

impl MatrixRisk {
    /// An impact with a negative mean is a saving, whatever the risk's type says.
    pub fn kind(&self) -> RiskType {
        let Exposure { time, cost, .. } = self.risk.before;
        let means: Vec<f64> = time.iter().chain(&cost).map(Impact::mean).collect();
        if means.iter().any(|&mean| mean < 0.0) && means.iter().all(|&mean| mean <= 0.0) {
            RiskType::Opportunity
        } else {
            self.risk.kind
        }
    }
}

#[derive(Clone, Debug)]
pub struct Matrix {
    /// The ends of each band are in percent.
    pub probabilities: Vec<Level<[f64; 2]>>,
    pub impacts: Vec<Level<ImpactBands>>,
    /// These are the risks that can still happen. The highest score before mitigation comes first.
    pub risks: Vec<MatrixRisk>,
    /// The model has no scale, so the bands are those of the starting scale.
    pub uses_starting_scale: bool,
}

impl Matrix {
    pub fn of(study: &Study) -> Self {
        let uses_starting_scale = study.model().scale.is_empty();
        let scale = if uses_starting_scale {
            study.starting_scale()
        } else {
            study.model().scale.clone()
        };
        let project = Work::of_project(study);
        let probabilities = levels(&scale, probability_band, |band| band[0] + band[1]);
        let mut matrix = Self {
            probabilities,
            impacts: columns(&scale, project),
            risks: Vec::new(),
            uses_starting_scale,
        };
        let own = study.model().risks.iter();
        let own = own.map(|(id, risk)| (id, risk.clone()));
        for (id, risk) in own.chain(study.offered_risks()) {
            if risk.status.can_happen() {
                let grader = Grader {
                    matrix: &matrix,
                    scale: &scale,
                    work: Work::of_risk(study, &risk, project),
                    is_incomplete: false,
                };
                matrix.risks.push(grader.grade(id, risk));
            }
        }
        let order = |risk: &MatrixRisk| Reverse(risk.before.map(Position::score));
        matrix.risks.sort_by_key(order);
        matrix
    }

    pub fn rating(&self, position: Position) -> Rating {
        let highest = self.probabilities.len() * self.impacts.len();
        match 100 * position.score() / highest.max(1) {
            HIGH_FROM.. => Rating::High,
            MEDIUM_FROM.. => Rating::Medium,
            _ => Rating::Low,
        }
    }
}

fn probability_band(bands: &Bands) -> Option<[f64; 2]> {
    Some([bands.probability_low?, bands.probability_high?])
}

/// Returns the scale's different bands of one kind, from the smallest. Each has its shortest name.
fn levels<T: PartialEq>(
    scale: &GradeScale,
    band: fn(&Bands) -> Option<T>,
    size: impl Fn(&T) -> f64,
) -> Vec<Level<T>> {
    let mut grades: Vec<_> = scale.iter().collect();
    grades.sort_by_key(|(name, _)| (name.parse::<f64>().is_ok(), name.len()));
    let mut levels: Vec<Level<T>> = Vec::new();
    for (name, bands) in grades {
        if let Some(band) = band(bands)
            && levels.iter().all(|level| level.band != band)
        {
            let name = name.clone();
            levels.push(Level { name, band });
        }
    }
    levels.sort_by(|a, b| size(&a.band).total_cmp(&size(&b.band)));
    levels
}

/// Pairs the levels of time with the levels of cost.
///
/// Equally many levels are paired in order. Otherwise the kind that has more gives the columns, and a
/// level of the other kind joins the column of its own grade, or else the column of the same rank.
fn columns(scale: &GradeScale, project: Work) -> Vec<Level<ImpactBands>> {
    let size = |impact: &Impact| project.time(impact.mean(), impact.unit);
    let times = levels(scale, |bands| bands.time, size);
    let size = |impact: &Impact| project.cost(impact.mean(), impact.unit);
    let costs = levels(scale, |bands| bands.cost, size);
    let count = times.len().max(costs.len());
    let band_in = |own: &[Level<Impact>],
                   index: usize,
                   of_grade: Option<Impact>,
                   others: &[Level<Impact>]| {
        let shares_grades = own.iter().any(|a| others.iter().any(|b| a.name == b.name));
        if own.len() < count && shares_grades {
            of_grade
        } else {
            own.get(index).map(|level| level.band)
        }
    };
    let longest = if costs.len() > times.len() {
        &costs
    } else {
        &times
    };
    let mut columns = Vec::new();
    for (index, level) in longest.iter().enumerate() {
        let grade = &scale[&level.name];
        columns.push(Level {
            name: level.name.clone(),
            band: ImpactBands {
                time: band_in(&times, index, grade.time, &costs),
                cost: band_in(&costs, index, grade.cost, &times),
            },
        });
    }
    columns
}

/// An impact in percent is a share of this remaining work.
#[derive(Clone, Copy)]
struct Work {
    minutes: f64,
    money: f64,
    units: Units,
}

impl Work {
    fn of_project(study: &Study) -> Self {
        Self {
            minutes: study.network.planned[study.root()].duration.0.into(),
            money: study.remaining_cost(),
            units: Units::of(study.schedule(), study.root()),
        }
    }

    /// Measures a risk's activities. Their time is the shorter of their span and their summed durations.
    fn of_risk(study: &Study, risk: &Risk, project: Self) -> Self {
        let (schedule, outline) = (study.schedule(), study.outline());
        let mut activities = BTreeSet::new();
        for text in &risk.activities {
            activities.extend(Selection::or_nothing(text, schedule, outline).activities(outline));
        }
        if activities.is_empty() {
            return project;
        }
        let time = &schedule[schedule.calendar_of(study.root())].time;
        let (mut first, mut last) = (f64::INFINITY, f64::NEG_INFINITY);
        let (mut minutes, mut money) = (0.0, 0.0);
        for row in activities.into_iter().map(Row::Activity) {
            let planned = &study.network.planned[row];
            if let Some(span) = planned.early
                && planned.has_work_left()
            {
                first = first.min(time.position(span.start).into());
                last = last.max(time.position(span.finish).into());
                minutes += f64::from(planned.duration.0);
                money += schedule.own_remaining_cost(row);
            }
        }
        Self {
            minutes: minutes.min((last - first).max(0.0)),
            money,
            ..project
        }
    }

    fn time(self, value: f64, unit: ImpactUnit) -> f64 {
        if unit == ImpactUnit::Percent {
            value * self.minutes / 100.0
        } else {
            value * unit.minutes(self.units.day, self.units.week)
        }
    }

    fn cost(self, value: f64, unit: ImpactUnit) -> f64 {
        if unit == ImpactUnit::Percent {
            value * self.money / 100.0
        } else {
            value
        }
    }
}

/// These are the indexes of one exposure's levels.
#[derive(Clone, Copy)]
struct Indexes {
    probability: Option<usize>,
    time: Option<usize>,
    cost: Option<usize>,
}

impl Indexes {
    fn position(self) -> Option<Position> {
        Some(Position {
            probability: self.probability?,
            impact: self.time.max(self.cost)?,
        })
    }
}

/// A grader finds the levels of one risk.
struct Grader<'a> {
    matrix: &'a Matrix,
    scale: &'a GradeScale,
    work: Work,
    is_incomplete: bool,
}

impl Grader<'_> {
    fn grade(mut self, id: &str, risk: Risk) -> MatrixRisk {
        let (mut grades, mut changed) = (risk.grades.clone(), risk.mitigated_grades.clone());
        if risk.has_only_general_impact() {
            for grades in [&mut grades, &mut changed] {
                for grade in [&mut grades.time, &mut grades.cost] {
                    if grade.is_empty() {
                        grade.clone_from(&grades.impact);
                    }
                }
            }
        }
        // A grade that mitigation leaves as it was must not replace a number that was typed before it.
        for (earlier, later) in [
            (&grades.probability, &mut changed.probability),
            (&grades.time, &mut changed.time),
            (&grades.cost, &mut changed.cost),
        ] {
            if grade_key(earlier) == grade_key(later) {
                later.clear();
            }
        }
        let before = self.indexes(&risk.before, &grades);
        let after = self.indexes(&risk.mitigated, &changed);
        let after = Indexes {
            probability: after.probability.or(before.probability),
            time: after.time.or(before.time),
            cost: after.cost.or(before.cost),
        };
        MatrixRisk {
            id: id.to_owned(),
            risk,
            before: before.position(),
            after: after.position(),
            is_incomplete: self.is_incomplete,
        }
    }

    /// A typed number wins over a grade.
    fn indexes(&mut self, numbers: &Exposure, grades: &Grades) -> Indexes {
        let (rows, columns) = (&self.matrix.probabilities, &self.matrix.impacts);
        let probability = match numbers.chance() {
            Some(chance) => index_of(100.0 * chance, rows.iter().map(|row| Some(row.band[0]))),
            None => band_of(self.scale, &grades.probability, probability_band)
                .and_then(|band| rows.iter().position(|row| row.band == band)),
        };
        let column_of = |impact: Impact,
                         band: fn(&ImpactBands) -> Option<Impact>,
                         size: fn(Work, f64, ImpactUnit) -> f64| {
            let low_end = |own: Impact| size(self.work, own.ends()[0], own.unit);
            let low_ends = columns.iter().map(|column| band(&column.band).map(low_end));
            index_of(size(self.work, impact.mean().abs(), impact.unit), low_ends)
        };
        let with_time = |grade: &str| {
            let band = band_of(self.scale, grade, |bands| bands.time)?;
            columns.iter().position(|own| own.band.time == Some(band))
        };
        let with_cost = |grade: &str| {
            let band = band_of(self.scale, grade, |bands| bands.cost)?;
            columns.iter().position(|own| own.band.cost == Some(band))
        };
        let time = match numbers.time {
            Some(impact) => column_of(impact, |bands| bands.time, Work::time),
            None => with_time(&grades.time).or_else(|| with_cost(&grades.time)),
        };
        let cost = match numbers.cost {
            Some(impact) => column_of(impact, |bands| bands.cost, Work::cost),
            None => with_cost(&grades.cost).or_else(|| with_time(&grades.cost)),
        };
        for (index, has_number, grade) in [
            (probability, numbers.chance().is_some(), &grades.probability),
            (time, numbers.time.is_some(), &grades.time),
            (cost, numbers.cost.is_some(), &grades.cost),
        ] {
            self.is_incomplete |= index.is_none() && (has_number || !grade.is_empty());
        }
        Indexes {
            probability,
            time,
            cost,
        }
    }
}

/// Returns the highest level whose low end the value reaches, or else the lowest level.
fn index_of(value: f64, low_ends: impl Iterator<Item = Option<f64>>) -> Option<usize> {
    // A value that was typed as the end of a band must not miss it by a rounding error.
    const TOLERANCE: f64 = 1e-6;
    let mut found = None;
    for (index, low_end) in low_ends.enumerate() {
        if low_end.is_some_and(|low_end| found.is_none() || value + TOLERANCE >= low_end) {
            found = Some(index);
        }
    }
    found
}
