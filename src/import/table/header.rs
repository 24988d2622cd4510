//! A row of column titles: which kind of table it begins, and which column each title stands for.

use std::collections::HashMap;

use super::measure::{Subject, could_change_results};
use super::register_titles::{self, RegisterTitles};
use super::title::{COLUMN_REMEDY, Title, find_title, folded};
use super::title_unit::TitleUnit;
use crate::Problem;
use crate::columns::{
    Column, ColumnKind, RiskTableKind, estimates, milestones, register, scale, scenarios, schedule,
    weather,
};
use crate::import::warnings::Warnings;
use crate::import::words;

type Known = Vec<(&'static Column, usize)>;

#[derive(Clone, Debug)]
pub struct Header {
    pub kind: RiskTableKind,
    /// The titles as the file has them. A repeated title has a number added, as in `Likelihood 2`.
    titles: Vec<String>,
    /// The parts of each title.
    parts: Vec<Title>,
    /// Each column that the table has, with the index of its title.
    known: Known,
    /// These are the titles that repeat an earlier one, each with the index of the first.
    repeats: Vec<(usize, usize)>,
    /// These warnings say how doubtful titles were taken.
    assumptions: Vec<Problem>,
    /// These warnings say how the units in banners and notes were taken.
    note_warnings: Vec<Problem>,
}

/// Matches titles to the columns of one kind of table. A title that two columns accept goes to the
/// earlier column, unless that column has a better title.
fn matched(kind: RiskTableKind, titles: &[Title]) -> Known {
    let mut known = Known::new();
    let is_free = |known: &Known, index| known.iter().all(|&(_, other)| other != index);
    let worded = |index: usize| match kind {
        RiskTableKind::Estimates => estimate_column(&titles[index]),
        RiskTableKind::Weather => month_column(&titles[index]),
        _ => None,
    };
    for column in kind.importable_columns() {
        let suits = |index| is_free(&known, index) && worded(index).is_none_or(|own| own == column);
        let index = find_title(column.titles(), titles, suits).or_else(|| {
            (0..titles.len()).find(|&index| worded(index) == Some(column) && suits(index))
        });
        if let Some(index) = index {
            known.push((column, index));
        }
    }
    known
}

/// Returns the column for a title such as `Duration, worst case` or `Min (£k)`.
fn estimate_column(title: &Title) -> Option<&'static Column> {
    let measure = title.measure?;
    let point = measure.point?;
    if measure.is_impact || measure.is_grade || measure.stage.is_some() || title.is_chosen {
        return None;
    }
    let is_money =
        (title.unit.as_ref()).is_some_and(|unit| unit.money.is_some() && unit.amount.is_none());
    let range = match measure.subject {
        Some(Subject::Time) => &estimates::RANGE,
        Some(Subject::Cost) => &estimates::COST_RANGE,
        None if is_money => &estimates::COST_RANGE,
        Some(Subject::Probability) | None => return None,
    };
    Some(point.column(range))
}

/// Returns the column for a title that is the name of a month, in any language that is known.
fn month_column(title: &Title) -> Option<&'static Column> {
    let month = words::month(&title.words.concat())?;
    let found = weather::MONTHS.iter().find(|(number, _)| *number == month);
    found.map(|(_, column)| column)
}

/// Returns the kind of table that has these titles, if any does.
fn kind_of(titles: &[Title]) -> Option<RiskTableKind> {
    let has = |column: &Column| find_title(column.titles(), titles, |_| true).is_some();
    let has_duration = has(&schedule::DURATION) || has(&schedule::REMAINING_DURATION);
    let is_linked = has(&schedule::PREDECESSORS)
        || has(&schedule::PREDECESSOR_DETAILS)
        || (has_duration && has(&schedule::START));
    let signs = register_titles::signs(titles);
    let lists_others = signs.names_risks || has(&register::ID) || has(&schedule::ID);
    if has(&scale::GRADE) && !lists_others && scale::TABLE.value_columns().into_iter().any(has) {
        return Some(RiskTableKind::Scale);
    }
    // A schedule, a register or a table of estimates may have a column called `scenario`, as a code.
    if has(&scenarios::SCENARIO) && !is_linked && !signs.has_probability {
        let is_titled = |column: &Column| find_title([column.key], titles, |_| true).is_some();
        let columns = scenarios::TABLE.columns();
        let known = columns.iter().filter(|column| has(column)).count();
        let has_change = [
            &scenarios::ADD_PREDECESSORS,
            &scenarios::REMOVE_PREDECESSORS,
            &scenarios::REMAINING,
            &scenarios::MITIGATE,
        ]
        .into_iter()
        .any(is_titled);
        if has_change || (known > 2 && known == titles.len() && !has_duration) {
            return Some(RiskTableKind::Scenarios);
        }
    }
    // A schedule may have a column called `milestone`, which says whether each row is one.
    if has(&milestones::MILESTONE) && !lists_others && !has_duration && !is_linked {
        let has_terms = milestones::TABLE.value_columns().into_iter().any(has);
        if has_terms || titles.len() == 1 + usize::from(has(&schedule::NAME)) {
            return Some(RiskTableKind::Milestones);
        }
    }
    // A register may have a column of activities, and a schedule may have a field called `probability`.
    let is_register = if has_duration || is_linked {
        signs.names_risks && signs.has_probability && !is_linked
    } else {
        signs.names_risks || (signs.has_probability && signs.has_key_or_name)
    };
    if is_register {
        return Some(RiskTableKind::Register);
    }
    if has(&schedule::ID) || schedule::is_schedule(has) {
        return Some(RiskTableKind::Estimates);
    }
    let others = [
        RiskTableKind::Register,
        RiskTableKind::Rates,
        RiskTableKind::Weather,
    ];
    if let Some(kind) = others.into_iter().find(|kind| has(kind.key_column())) {
        return Some(kind);
    }
    // A contract's table of lost days names no calendar. Other titles beside the twelve months
    // suggest another kind of table, such as a cash flow.
    let has_only_months = titles.len() == weather::MONTHS.len()
        && titles.iter().all(|title| month_column(title).is_some());
    (has_only_months || has(&weather::MONTH)).then_some(RiskTableKind::Weather)
}

impl Header {
    /// Returns a header that has exactly these columns, titled by their keys.
    pub fn of_columns(kind: RiskTableKind, columns: &[&'static Column]) -> Self {
        let mut header = Self {
            kind,
            titles: Vec::new(),
            parts: Vec::new(),
            known: Vec::new(),
            repeats: Vec::new(),
            assumptions: Vec::new(),
            note_warnings: Vec::new(),
        };
        for column in columns {
            header.push(column);
        }
        header
    }

    /// Reads a row as column titles. Returns `None` if the titles begin no kind of table.
    ///
    /// `mapping` pairs titles with the keys that the user has given them.
    pub fn read(texts: &[String], mapping: &[(String, String)]) -> Option<Self> {
        let (mut titles, mut repeats) = (Vec::new(), Vec::new());
        let mut seen: HashMap<String, (usize, usize)> = HashMap::new();
        for (index, text) in texts.iter().enumerate() {
            let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
            let spelling = folded(&text.replace('%', "percent"));
            let is_blank = spelling.is_empty();
            let (first, count) = seen.entry(spelling).or_insert((index, 0));
            *count += 1;
            if *count > 1 && !is_blank {
                repeats.push((index, *first));
                titles.push(format!("{text} {count}"));
            } else {
                titles.push(text);
            }
        }
        let parts = Title::read_all(texts, &titles, mapping);
        let mut header = Self {
            kind: kind_of(&parts)?,
            titles,
            parts,
            known: Vec::new(),
            repeats,
            assumptions: Vec::new(),
            note_warnings: Vec::new(),
        };
        if header.kind == RiskTableKind::Register {
            header.fit_to(&[]);
        } else {
            header.known = matched(header.kind, &header.parts);
        }
        Some(header)
    }

    /// Matches a register's titles again with its rows in view, because a title such as `Impact`
    /// may stand above scores, money or sentences.
    pub fn fit_to(&mut self, rows: &[&[String]]) {
        if self.kind == RiskTableKind::Register {
            let matched = RegisterTitles::matched(&self.parts, &self.titles, rows);
            (self.known, self.assumptions) = (matched.known, matched.assumptions);
        }
    }

    /// Gives a unit to each of these columns whose title has none, and returns their titles in quotes.
    pub fn give_unit(&mut self, columns: &[&Column], unit: &TitleUnit) -> Vec<String> {
        let mut titles = Vec::new();
        for &(column, index) in &self.known {
            let parts = &mut self.parts[index];
            if columns.contains(&column) && parts.unit.is_none() && parts.unknown_unit().is_none() {
                parts.unit = Some(unit.clone());
                titles.push(format!("'{}'", self.titles[index]));
            }
        }
        titles
    }

    pub fn warn_of_note(&mut self, warning: Problem) {
        if self.note_warnings.last() != Some(&warning) {
            self.note_warnings.push(warning);
        }
    }

    /// Adds a column after the last, and returns its index.
    pub fn push(&mut self, column: &'static Column) -> usize {
        self.push_titled(column, column.key.to_owned(), Title::new(column.key))
    }

    /// Returns a column's index. A missing column is added, with the title and the unit at `source`.
    pub fn index_or_copy(&mut self, column: &'static Column, source: usize) -> usize {
        match self.index_of(column) {
            Some(index) => index,
            None => self.push_titled(
                column,
                self.titles[source].clone(),
                self.parts[source].clone(),
            ),
        }
    }

    fn push_titled(&mut self, column: &'static Column, text: String, parts: Title) -> usize {
        let index = self.titles.len();
        self.titles.push(text);
        self.parts.push(parts);
        self.known.push((column, index));
        index
    }

    /// Refuses a known column that is there twice, because either could be the one that is meant.
    ///
    /// A register repeats titles for its mitigations, so it gets warnings instead.
    pub fn check(&self) -> Result<(), Problem> {
        for &(repeat, first) in &self.repeats {
            let is_settled = [repeat, first]
                .iter()
                .any(|&index| self.parts[index].is_chosen || self.parts[index].is_ignored);
            if self.kind != RiskTableKind::Register
                && self.is_known(first)
                && !self.is_known(repeat)
                && !is_settled
            {
                let cause = format!("there are two columns called '{}'", self.titles[first]);
                return Err(Problem::new(cause).remedy("Rename or delete one of them"));
            }
        }
        Ok(())
    }

    /// Says how each doubtful title was taken.
    pub fn warn_of_assumptions(&self, warnings: &mut Warnings) {
        for assumption in self.note_warnings.iter().chain(&self.assumptions) {
            warnings.push(assumption.clone());
        }
        for &(column, index) in &self.known {
            let parts = &self.parts[index];
            let holds_figures = column.is_numeric() || matches!(column.kind, ColumnKind::Date);
            let is_refused = column.is_numeric() && parts.unknown_unit().is_some();
            if holds_figures && !parts.remarks.is_empty() && !is_refused {
                let (title, key) = (&self.titles[index], column.key);
                let cause = format!(
                    "the note in the title '{title}' is not understood, and the column is read as {key}"
                );
                warnings.push(Problem::new(cause).remedy(COLUMN_REMEDY));
            }
        }
    }

    /// Names every unknown column that could change a result. `assumed` says what became of them.
    pub fn warn_of_unknown(&self, warnings: &mut Warnings, assumed: &str) {
        let doubtful = self
            .unknown()
            .filter(|&(index, _)| self.could_change_results(index));
        let titles: Vec<String> = doubtful.map(|(_, title)| format!("'{title}'")).collect();
        if !titles.is_empty() {
            let cause = format!(
                "columns that may be about a date, a cost or a chance are not understood, and {assumed}: {}",
                titles.join(", ")
            );
            warnings.push(Problem::new(cause).remedy(COLUMN_REMEDY));
        }
    }

    /// Says whether the title at `index` suggests a date, a cost or a chance.
    pub fn could_change_results(&self, index: usize) -> bool {
        let parts = &self.parts[index];
        parts.unit.is_some() || parts.is_chosen || could_change_results(&parts.words)
    }

    /// Returns each column that the table has, with its index.
    pub fn known(&self) -> &[(&'static Column, usize)] {
        &self.known
    }

    fn is_known(&self, index: usize) -> bool {
        self.known.iter().any(|&(_, known)| known == index)
    }

    /// Returns the index and the title of each titled column that is neither known nor ignored.
    pub fn unknown(&self) -> impl Iterator<Item = (usize, &str)> {
        let titled = self.titles.iter().map(String::as_str).enumerate();
        titled.filter(|&(index, title)| {
            !title.is_empty() && !self.is_known(index) && !self.parts[index].is_ignored
        })
    }

    pub fn titles(&self) -> &[String] {
        &self.titles
    }

    pub fn width(&self) -> usize {
        self.titles.len()
    }

    pub fn index_of(&self, column: &Column) -> Option<usize> {
        let found = self.known.iter().find(|(known, _)| *known == column);
        found.map(|&(_, index)| index)
    }

    pub fn has(&self, column: &Column) -> bool {
        self.index_of(column).is_some()
    }

    /// Returns a column's title as the file has it.
    pub fn title(&self, column: &Column) -> Option<&str> {
        Some(&self.titles[self.index_of(column)?])
    }

    pub fn parts(&self, column: &Column) -> Option<&Title> {
        Some(&self.parts[self.index_of(column)?])
    }

    /// Returns the unit in a column's title, if it is a unit of time or a percent sign.
    pub fn unit(&self, column: &Column) -> Option<&str> {
        self.parts(column)?.unit.as_ref()?.amount.as_deref()
    }

    /// Says whether a column has a title such as `Residual delay`, which names no point of a range.
    pub fn holds_whole_impact(&self, column: &Column) -> bool {
        let measure = self.parts(column).and_then(|parts| parts.measure);
        measure.is_some_and(|measure| measure.point.is_none())
    }
}
