//! Matches the titles of a risk register to our columns, by their words and by what is below them.

use super::measure::{Measure, RangePoint, Stage, Subject, is_among};
use super::register_words::{Contents, means_nothing, mentions_total, risk_type};
use super::title::{COLUMN_REMEDY, Title, find_title};
use crate::Problem;
use crate::columns::register::{
    ACTIVITIES, AFTER, AssessmentColumns, BEFORE, CATEGORY, FREQUENCY, ID, NAME, NOTES, TABLE, TYPE,
};
use crate::columns::{Column, ImpactColumns};
use crate::import::warnings::Warnings;
use crate::risk::RiskType;

/// Only a register has one of these keys.
const RISK_KEYS: &str = "risk id, risk no, risk number, risk ref, risk reference, risk code, risk identifier, risk id no, \
    risk ref no, risk uid, opportunity id, opportunity no, threat id";
const OTHER_KEYS: &str = "id, id no, id number, unique id, uid, identifier, ref, ref no, reference, no, nr, number, item, \
    item no, serial, serial no, s/n, s no, sl no, sr no, code";
/// Only a register has one of these names.
const RISK_NAMES: &str = "risk name, risk title, risk event, risk description, description of risk, description of the risk, \
    risk statement, risk summary, risk details, identified risk, opportunity name, opportunity description";
const NAMES: &str =
    "name, risk name, risk title, title, short title, risk event, risk, event, risk summary";
const DESCRIPTIONS: &str = "risk description, description, description of risk, description of the risk, risk statement, \
    risk details, identified risk, summary, hazard, threat, opportunity";
const ACTIVITY_TITLES: &str = "activity id, task id, activity code, task code, affected activities, activities affected, \
    p6 activities, p6 activities affected, p6 activity, p6 activity id, \
    affected activity, activity affected, impacted activities, activities impacted, impacted activity, \
    impacted activity id, affected activity id, impacted tasks, impacted task, impacted task id, affected tasks, linked activities, \
    linked activity, mapped activities, schedule activity, schedule activities, schedule activity id, schedule id, task ids, \
    activity, task, activity name, task name";
const TYPE_TITLES: &str = "type, threat/opportunity, threat or opportunity, risk/opportunity, risk or opportunity, \
    opportunity/threat, t/o, r/o, risk type, type of risk";

/// The highest score of the usual scale of probability.
const HIGHEST_SCORE: f64 = 5.0;
/// Some scales of impact double at each step, up to this score.
const HIGHEST_IMPACT_SCORE: f64 = 16.0;
/// A number with no unit that is above this is not a number of days.
const LONGEST_DELAY: f64 = 2000.0;
/// A column called `Risk` holds names, and not ids, if a cell is longer than this.
const LONGEST_ID: usize = 40;

/// The signs that a row of titles begins a register.
pub struct Signs {
    pub names_risks: bool,
    pub has_probability: bool,
    pub has_key_or_name: bool,
}

pub fn signs(titles: &[Title]) -> Signs {
    let has = |names: &str| find_title(names.split(','), titles, |_| true).is_some();
    let is_probability = |title: &Title| {
        title
            .measure
            .is_some_and(|own| own.subject == Some(Subject::Probability))
    };
    let has_probability = titles.iter().any(is_probability);
    Signs {
        names_risks: has(RISK_KEYS) || has(RISK_NAMES),
        has_probability,
        has_key_or_name: has_probability
            && ([OTHER_KEYS, NAMES, DESCRIPTIONS].into_iter().any(has)
                || titles.iter().any(is_worded_as_name)),
    }
}

/// Recognises a title such as `Risk and its cause`.
fn is_worded_as_name(title: &Title) -> bool {
    let has = |list| title.words.iter().any(|word| is_among(word, list));
    title
        .measure
        .is_none_or(|measure| measure == Measure::default())
        && has("risk risks threat opportunity event")
        && !has(
            "owner category type status score rating level response register log date matrix manager value",
        )
}

/// How a column of an assessment is read.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Figure(Subject, Option<RangePoint>),
    /// A grade with no subject is a general grade of impact.
    Grade(Option<Subject>),
}

impl Reading {
    fn column(self, columns: &'static AssessmentColumns) -> &'static Column {
        let of_range = |impact: &'static ImpactColumns, point: Option<RangePoint>| {
            point.unwrap_or(RangePoint::Likely).column(&impact.range)
        };
        match self {
            Self::Figure(Subject::Probability, Some(RangePoint::Low)) => &columns.probability_low,
            Self::Figure(Subject::Probability, Some(RangePoint::High)) => &columns.probability_high,
            Self::Figure(Subject::Probability, _) => &columns.probability,
            Self::Figure(Subject::Time, point) => of_range(columns.time, point),
            Self::Figure(Subject::Cost, point) => of_range(columns.cost, point),
            Self::Grade(Some(Subject::Probability)) => &columns.probability_grade,
            Self::Grade(Some(Subject::Time)) => &columns.time_grade,
            Self::Grade(Some(Subject::Cost)) => &columns.cost_grade,
            Self::Grade(None) => &columns.impact_grade,
        }
    }
}

/// A title that may be a part of an assessment.
struct Candidate {
    index: usize,
    measure: Measure,
    contents: Contents,
}

pub struct RegisterTitles<'a> {
    titles: &'a [Title],
    texts: &'a [String],
    rows: &'a [&'a [String]],
    pub known: Vec<(&'static Column, usize)>,
    pub assumptions: Vec<Problem>,
}

impl<'a> RegisterTitles<'a> {
    /// Matches the titles. With no `rows`, the titles alone decide.
    pub fn matched(titles: &'a [Title], texts: &'a [String], rows: &'a [&'a [String]]) -> Self {
        let mut matcher = Self {
            titles,
            texts,
            rows,
            known: Vec::new(),
            assumptions: Vec::new(),
        };
        matcher.match_type();
        matcher.match_key_and_name();
        for column in TABLE.value_columns() {
            // The columns of an assessment are matched by their words, and `Type` by its cells.
            if *column == FREQUENCY {
                matcher.match_frequency();
            } else if *column != TYPE && !is_in_assessment(column) {
                matcher.take(column, column.titles());
            }
        }
        matcher.take(&ACTIVITIES, ACTIVITY_TITLES.split(','));
        matcher.take(&CATEGORY, ["risk type", "type", "type of risk"]);
        matcher.take(&NOTES, DESCRIPTIONS.split(','));
        matcher.match_assessments();
        matcher
    }

    fn is_free(&self, index: usize) -> bool {
        self.known.iter().all(|&(_, other)| other != index)
    }

    fn index_of(&self, column: &Column) -> Option<usize> {
        let found = self.known.iter().find(|(known, _)| *known == column);
        found.map(|&(_, index)| index)
    }

    fn cells(&self, index: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        // The sum of a column of scores is no score, so totals say nothing about a column.
        let is_total = |row: &[String]| {
            row.iter()
                .find(|text| !text.is_empty())
                .is_some_and(|text| mentions_total(text))
        };
        let rows = self.rows.iter().filter(move |row| !is_total(row));
        let cells = rows.filter_map(move |row| row.get(index));
        cells
            .map(String::as_str)
            .filter(|text| !means_nothing(text))
    }

    /// Gives a column that has no title yet the first free title among `names`.
    fn take<'n>(&mut self, column: &'static Column, names: impl IntoIterator<Item = &'n str>) {
        if self.index_of(column).is_none()
            && let Some(index) = find_title(names, self.titles, |index| self.is_free(index))
        {
            self.known.push((column, index));
        }
    }

    fn assume(&mut self, cause: String) {
        self.assumptions
            .push(Problem::new(cause).remedy(COLUMN_REMEDY));
    }

    /// Finds the column that tells threats from opportunities. A `Type` may also be a category.
    fn match_type(&mut self) {
        let holds_types = |index: usize| {
            let types = self.cells(index).filter(|text| risk_type(text).is_some());
            self.titles[index].is_chosen || 2 * types.count() >= self.cells(index).count()
        };
        let spells_them_out = |&index: &usize| {
            let is_spelled_out = |text: &str| RiskType::named(&text.to_lowercase()).is_some();
            let title = &self.titles[index];
            !title.is_chosen
                && !title.is_ignored
                && !title.is_any("name, notes, owner")
                && self.cells(index).any(is_spelled_out)
                && holds_types(index)
        };
        let index = find_title(TYPE_TITLES.split(','), self.titles, holds_types)
            .or_else(|| (0..self.titles.len()).find(spells_them_out));
        self.known.extend(index.map(|index| (&TYPE, index)));
    }

    /// Finds the frequency. Some registers give that title to scores, or to how often a risk is reviewed.
    fn match_frequency(&mut self) {
        let holds_counts = |index: usize| {
            let (title, contents) = (&self.titles[index], Contents::of(self.cells(index)));
            let is_plain = title.unit.is_none() && title.remarks.is_empty();
            title.is_chosen
                || (is_plain && contents.figures() >= contents.grades + contents.sentences)
        };
        let index = find_title(FREQUENCY.titles(), self.titles, holds_counts);
        self.known.extend(index.map(|index| (&FREQUENCY, index)));
    }

    fn match_key_and_name(&mut self) {
        let is_chosen = |index: usize| self.titles[index].is_chosen;
        let chosen = find_title(ID.titles(), self.titles, is_chosen);
        self.known.extend(chosen.map(|index| (&ID, index)));
        self.take(&ID, RISK_KEYS.split(','));
        // A column called `Risk` is our own key, but beside another key it is most often the name.
        if self.index_of(&ID).is_none()
            && let Some(index) = find_title([ID.key], self.titles, |index| self.is_free(index))
        {
            let has = |names: &str| find_title(names.split(','), self.titles, |_| true).is_some();
            let is_name = if has(OTHER_KEYS) {
                !has(NAME.key) || self.cells(index).any(|text| text.contains(' '))
            } else {
                self.cells(index)
                    .any(|text| text.chars().count() > LONGEST_ID)
            };
            if !is_name {
                self.known.push((&ID, index));
            }
        }
        self.take(&ID, OTHER_KEYS.split(','));
        self.take(&NAME, NAMES.split(','));
        self.take(&NAME, DESCRIPTIONS.split(','));
        if self.index_of(&NAME).is_none() {
            let is_name =
                |&index: &usize| self.is_free(index) && is_worded_as_name(&self.titles[index]);
            let index = (0..self.titles.len()).find(is_name);
            self.known.extend(index.map(|index| (&NAME, index)));
        }
    }

    fn match_assessments(&mut self) {
        let mut candidates = Vec::new();
        for (index, title) in self.titles.iter().enumerate() {
            if let Some(measure) = title.measure
                && self.is_free(index)
            {
                let contents = Contents::of(self.cells(index));
                candidates.push(Candidate {
                    index,
                    measure,
                    contents,
                });
            }
        }
        let mut readings = Vec::new();
        for candidate in &candidates {
            if let Some(reading) = self.reading(candidate, &candidates) {
                readings.push((candidate, reading));
            }
        }
        self.drop_initial_assessment(&mut readings);
        // A saving beside a delay or a cost has the other sign, and one risk cannot have both.
        let has_other_impacts = readings.iter().any(|(own, reading)| {
            !own.measure.is_saving
                && matches!(reading, Reading::Figure(Subject::Time | Subject::Cost, _))
        });
        if has_other_impacts {
            readings.retain(|(own, _)| !own.measure.is_saving);
        }
        // The user's choice comes first, and a point of a range comes before a whole impact.
        readings.sort_by_key(|(own, _)| {
            (
                !self.titles[own.index].is_chosen,
                own.measure.point.is_none(),
            )
        });
        let has_only_mitigated = readings
            .iter()
            .all(|(own, _)| own.measure.stage == Some(Stage::Mitigated))
            && readings
                .iter()
                .all(|(own, reading)| !self.titles[own.index].is_any(reading.column(&AFTER).key));
        let (mut repeated, mut scores) = (Vec::new(), Vec::new());
        let mut units = Warnings::default();
        for &(candidate, reading) in &readings {
            let index = candidate.index;
            let is_mitigated =
                candidate.measure.stage == Some(Stage::Mitigated) && !has_only_mitigated;
            let mut column = reading.column(if is_mitigated { &AFTER } else { &BEFORE });
            let is_repeat = candidate.measure.stage.is_none() && self.repeats(index, column);
            if is_repeat {
                column = reading.column(&AFTER);
            }
            if self.index_of(column).is_some() {
                continue;
            }
            self.known.push((column, index));
            let title = format!("'{}'", self.texts[index]);
            if is_repeat {
                repeated.push(format!("{title} as {}", column.key));
            }
            let is_called_grade = candidate.measure.is_grade || self.titles[index].unit.is_some();
            match reading {
                Reading::Grade(_) if candidate.contents.figures() > 0 && !is_called_grade => {
                    scores.push(title)
                }
                Reading::Figure(subject, _) => {
                    self.assume_unit(candidate, subject, title, &mut units)
                }
                Reading::Grade(_) => {}
            }
        }
        for warning in units.finish() {
            let remedy = "Add a unit such as (days), (weeks) or ($) to the title";
            self.assumptions.push(warning.remedy(remedy));
        }
        if has_only_mitigated && !readings.is_empty() {
            self.assume("the table assesses risks only after mitigation, so that assessment is the one that is simulated".to_owned());
        }
        if !repeated.is_empty() {
            self.assume(format!(
                "where a title is repeated, the second is taken as the value after mitigation: {}",
                repeated.join(", ")
            ));
        }
        if !scores.is_empty() {
            let cause = format!(
                "small whole numbers with no unit are taken as scores, which need a scale: {}",
                scores.join(", ")
            );
            let remedy =
                "If they are not scores, add a unit such as (%), (days) or ($k) to the title";
            self.assumptions.push(Problem::new(cause).remedy(remedy));
        }
    }

    /// Says whether the title at `index` repeats the one that `column` already has.
    fn repeats(&self, index: usize, column: &Column) -> bool {
        self.index_of(column).is_some_and(|first| {
            let (own, other) = (&self.titles[index], &self.titles[first]);
            let is_initial = other
                .measure
                .is_some_and(|measure| measure.stage == Some(Stage::Initial));
            first < index && (own.words == other.words || is_initial)
        })
    }

    /// Leaves out an initial assessment where there is also a current one, which is the one to simulate.
    fn drop_initial_assessment(&mut self, readings: &mut Vec<(&Candidate, Reading)>) {
        let mut current = Vec::new();
        for (candidate, reading) in readings.iter() {
            if candidate.measure.stage == Some(Stage::Current) {
                current.push(*reading);
            }
        }
        let count = readings.len();
        readings.retain(|(own, reading)| {
            own.measure.stage != Some(Stage::Initial) || !current.contains(reading)
        });
        if readings.len() < count {
            self.assume(
                "the table has an initial and a current assessment, and the current one is used"
                    .to_owned(),
            );
        }
    }

    /// Says how numbers were taken where neither they nor their title have a unit.
    fn assume_unit(
        &self,
        candidate: &Candidate,
        subject: Subject,
        title: String,
        warnings: &mut Warnings,
    ) {
        let (measure, contents) = (candidate.measure, &candidate.contents);
        let own = &self.titles[candidate.index];
        if own.unit.is_some()
            || own.is_chosen
            || own.unknown_unit().is_some()
            || !contents.has_number_above(0.0)
        {
            return;
        }
        let taken_as = match (subject, measure.subject) {
            (Subject::Time, _) if measure.is_impact || measure.point.is_none() => "working days",
            (Subject::Cost, None) if contents.amounts_of_money == 0 => "money",
            _ => return,
        };
        warnings.add(
            &format!("numbers with no unit are taken as {taken_as}"),
            title,
        );
    }

    /// Decides how a column is read. Returns `None` if it is not a part of an assessment.
    fn reading(&self, candidate: &Candidate, all: &[Candidate]) -> Option<Reading> {
        let Candidate {
            index,
            measure,
            contents,
        } = candidate;
        let title = &self.titles[*index];
        let is_described = contents.sentences > contents.figures() + contents.grades
            || (contents.sentences > 0 && measure.subject.is_none() && contents.figures() == 0);
        if is_described && !title.is_chosen && measure.point.is_none() {
            return None;
        }
        if measure.subject.is_none() && measure.point.is_none() && !measure.is_impact {
            // A title such as `Risk score` or `Value` is worked out from the other columns.
            return None;
        }
        let subject = measure
            .subject
            .or_else(|| self.implied_subject(candidate, all));
        if measure.point.is_some() && !measure.is_grade {
            return Some(Reading::Figure(
                subject.unwrap_or(Subject::Time),
                measure.point,
            ));
        }
        if self.holds_grades(candidate, subject, all) {
            return measure.point.is_none().then_some(Reading::Grade(subject));
        }
        Some(Reading::Figure(subject?, measure.point))
    }

    /// Returns the subject that the unit or the cells show, for a title such as `Max` or `Impact`.
    fn implied_subject(&self, candidate: &Candidate, all: &[Candidate]) -> Option<Subject> {
        match &self.titles[candidate.index].unit {
            _ if self.titles[candidate.index].is_chosen => return None,
            Some(unit) if unit.is_time() => return Some(Subject::Time),
            Some(unit) if unit.money.is_some() => return Some(Subject::Cost),
            _ => {}
        }
        // The points of one range stand side by side, and share their subject.
        let offset = |own: &Candidate| match own.measure.point {
            Some(RangePoint::Low) => Some(0),
            Some(RangePoint::Likely) => Some(1),
            Some(RangePoint::High) => Some(2),
            None => None,
        };
        let is_in_range = |other: &&Candidate| {
            other.index == candidate.index
                || other.measure.subject.is_none()
                    && other.index.abs_diff(candidate.index) <= 2
                    && offset(candidate)
                        .zip(offset(other))
                        .is_some_and(|(own, theirs)| {
                            own.cmp(&theirs) == candidate.index.cmp(&other.index)
                                && other.index.abs_diff(candidate.index)
                                    <= usize::abs_diff(own, theirs)
                        })
        };
        let any = |test: fn(&Contents) -> bool| {
            all.iter()
                .filter(is_in_range)
                .any(|own| test(&own.contents))
        };
        if any(|contents| contents.durations > 0) {
            Some(Subject::Time)
        } else if any(|contents| {
            contents.amounts_of_money > 0 || contents.has_number_above(LONGEST_DELAY)
        }) {
            Some(Subject::Cost)
        } else {
            None
        }
    }

    fn holds_grades(
        &self,
        candidate: &Candidate,
        subject: Option<Subject>,
        all: &[Candidate],
    ) -> bool {
        let Candidate {
            index,
            measure,
            contents,
        } = candidate;
        let title = &self.titles[*index];
        let has_units = contents.figures() > contents.bare_numbers.len();
        if title.is_chosen && measure.is_grade {
            return true;
        }
        match &title.unit {
            Some(unit) if unit.is_scale => return true,
            Some(_) if !measure.is_grade || contents.has_number_above(HIGHEST_SCORE) => {
                return false;
            }
            _ => {}
        }
        if contents.figures() == 0 {
            return measure.is_grade || subject.is_none() || contents.grades > 0;
        }
        if measure.is_grade {
            return !has_units
                || subject.is_none()
                || title.words.iter().any(|word| word == "grade");
        }
        let is_bare_probability = |own: &&Candidate| {
            own.measure.subject == Some(Subject::Probability)
                && self.titles[own.index]
                    .unit
                    .as_ref()
                    .is_none_or(|unit| unit.is_scale)
        };
        let has_probability_scores = all.iter().filter(is_bare_probability).any(|own| {
            own.contents.has_only_whole_numbers_to(HIGHEST_SCORE)
                && own.contents.has_number_above(1.0)
        });
        let has_small_numbers = contents.has_only_whole_numbers_to(HIGHEST_IMPACT_SCORE);
        match subject {
            Some(Subject::Probability) => {
                has_probability_scores && contents.has_only_whole_numbers_to(HIGHEST_SCORE)
            }
            // A few days are a usual delay, so they are scores only where the rest is graded too.
            Some(Subject::Time) => {
                has_small_numbers && all.iter().any(is_graded_probability_or_cost)
            }
            Some(Subject::Cost) => has_small_numbers && contents.has_number_above(0.0),
            None => !has_units && !contents.has_number_above(HIGHEST_IMPACT_SCORE),
        }
    }
}

fn is_graded_probability_or_cost(candidate: &Candidate) -> bool {
    let contents = &candidate.contents;
    let has_scores =
        contents.has_only_whole_numbers_to(HIGHEST_IMPACT_SCORE) && contents.has_number_above(1.0);
    matches!(
        candidate.measure.subject,
        Some(Subject::Probability | Subject::Cost)
    ) && candidate.measure.point.is_none()
        && (has_scores || contents.grades > contents.figures())
}

fn is_in_assessment(column: &Column) -> bool {
    [&BEFORE, &AFTER]
        .into_iter()
        .any(|own| own.figures_and_grades().contains(&column))
}
