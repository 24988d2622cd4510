//! A view's rows: filtered, sorted within the hierarchy, and folded.

use std::collections::{BTreeMap, HashSet};

use rayon::prelude::*;

use super::{
    Behaviour, EmptyRows, Field, Kind, Sort, SortKey, Statistic, Subject, Table, ViewSpec,
    sibling_order,
};
use crate::analysis::{Study, Value};
use crate::engine::QUANTITIES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line {
    pub subject: Subject,
    pub depth: usize,
    /// How many of the lines that follow are below this one.
    pub descendants: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Rows {
    /// Those that pass the filters, in the schedule's own order.
    unsorted: Vec<Line>,
    lines: Vec<Line>,
    /// The places in `lines` that no collapsed line hides, in order.
    shown: Vec<usize>,
    collapsed: HashSet<Subject>,
}

impl Rows {
    pub fn new(spec: &ViewSpec, study: &Study) -> Self {
        let mut rows = Self::default();
        rows.select(spec, study);
        rows
    }

    /// Filters and sorts again. What was collapsed stays so.
    pub fn select(&mut self, spec: &ViewSpec, study: &Study) {
        let mut lines = subjects(spec.kind, study);
        if spec.behaviour == Behaviour::CostTornado && spec.kind == Kind::Rows {
            lines.extend(subjects(Kind::Resources, study));
        }
        if !spec.hierarchy {
            lines.retain(|line| !line.subject.is_element());
            lines.iter_mut().for_each(|line| line.depth = 0);
        }
        let passes = admits(spec, study);
        let passed: Vec<bool> = lines.par_iter().map(|line| passes(line.subject)).collect();
        // Going backwards, a line is above the last one kept exactly when it is less deep.
        let mut depth_kept = 0;
        self.unsorted.clear();
        for (line, passed) in lines.into_iter().zip(passed).rev() {
            if passed || line.depth < depth_kept {
                depth_kept = line.depth;
                self.unsorted.push(line);
            }
        }
        self.unsorted.reverse();
        count_descendants(&mut self.unsorted);
        self.sort(spec, study);
    }

    /// Orders the same rows again.
    pub fn sort(&mut self, spec: &ViewSpec, study: &Study) {
        self.lines = match &spec.sort {
            Some(sort) => sorted(&self.unsorted, sort, study),
            None => self.unsorted.clone(),
        };
        self.shown = self.unfolded(0, self.lines.len());
    }

    fn unfolded(&self, mut next: usize, end: usize) -> Vec<usize> {
        let mut places = Vec::new();
        while next < end {
            places.push(next);
            let line = &self.lines[next];
            next += 1 + line.descendants * usize::from(self.is_collapsed(line));
        }
        places
    }

    /// Folded or not.
    pub fn all(&self) -> &[Line] {
        &self.lines
    }

    /// How many are shown.
    pub fn count(&self) -> usize {
        self.shown.len()
    }

    pub fn get(&self, place: usize) -> Option<Line> {
        Some(self.lines[*self.shown.get(place)?])
    }

    pub fn shown(&self) -> impl Iterator<Item = Line> {
        self.shown.iter().map(|&line| self.lines[line])
    }

    pub fn is_collapsed(&self, line: &Line) -> bool {
        line.descendants > 0 && self.collapsed.contains(&line.subject)
    }

    /// Folds or unfolds a row, or folds the one that it is in. Returns the place of that row.
    pub fn toggle(&mut self, place: usize) -> usize {
        let Some(here) = self.get(place) else {
            return place;
        };
        let is_above = |&above: &usize| self.lines[self.shown[above]].depth < here.depth;
        let place = match here.descendants {
            0 if here.depth == 0 => return place,
            0 => (0..place).rfind(is_above).unwrap_or(place),
            _ => place,
        };
        let first = self.shown[place] + 1;
        let line = self.lines[first - 1];
        let end = first + line.descendants;
        if self.collapsed.remove(&line.subject) {
            let below = self.unfolded(first, end);
            self.shown.splice(place + 1..place + 1, below);
        } else {
            self.collapsed.insert(line.subject);
            let after = self.shown.partition_point(|&line| line < end);
            self.shown.drain(place + 1..after);
        }
        place
    }

    /// Collapsing leaves the project open, since it is the only row at its level.
    pub fn fold_all(&mut self, collapse: bool) {
        let folds = |line: &&Line| {
            collapse && line.descendants > 0 && (line.depth > 0 || !line.subject.is_element())
        };
        let folded = self.lines.iter().filter(folds);
        self.collapsed = folded.map(|line| line.subject).collect();
        self.shown = self.unfolded(0, self.lines.len());
    }

    /// Where a subject is shown, or else the collapsed row that it is in.
    pub fn place_of(&self, subject: Subject) -> Option<usize> {
        let line = self.lines.iter().position(|line| line.subject == subject)?;
        Some(self.shown.partition_point(|&shown| shown <= line) - 1)
    }

    /// Unfolds whatever hides a subject, and returns its place.
    pub fn reveal(&mut self, subject: Subject) -> Option<usize> {
        loop {
            let place = self.place_of(subject)?;
            if self.get(place)?.subject == subject {
                return Some(place);
            }
            self.toggle(place);
        }
    }

    /// The first match after a shown row, folded or not, going round at the end.
    pub fn find(&self, after: usize, matches: impl Fn(Subject) -> bool + Sync) -> Option<Subject> {
        let (before, rest) = self.lines.split_at(self.shown.get(after)? + 1);
        let first = |lines: &[Line]| {
            let subjects = lines.par_iter().map(|line| line.subject);
            subjects
                .by_exponential_blocks()
                .find_first(|&subject| matches(subject))
        };
        first(rest).or_else(|| first(before))
    }

    /// The rows that are shown. A bar chart becomes the fields that it is drawn from.
    pub fn table(&self, spec: &ViewSpec, study: &Study) -> Table {
        let mut fields: Vec<Field> = Vec::new();
        for field in spec.columns.iter().flat_map(|column| column.fields()) {
            if !fields.contains(field) {
                fields.push(field.clone());
            }
        }
        let mut table = Table::new(&fields);
        table.extend(study, &fields, self.shown().map(|line| line.subject));
        table
    }
}

/// Each followed by those below it.
fn subjects(kind: Kind, study: &Study) -> Vec<Line> {
    let line = |subject, depth| Line {
        subject,
        depth,
        descendants: 0,
    };
    match kind {
        Kind::Rows => (study.outline().lines().iter())
            .map(|own| line(Subject::Row(own.row), own.depth))
            .collect(),
        Kind::Calendars => (study.resources.calendars.iter())
            .map(|&calendar| line(Subject::Calendar(calendar), 0))
            .collect(),
        Kind::Resources => {
            let mut below: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for resource in study.resources.all() {
                let parent = study.schedule()[resource].parent;
                below.entry(parent).or_default().push(resource);
            }
            let (mut lines, mut pending) = (Vec::new(), vec![(None, 0)]);
            while let Some((resource, depth)) = pending.pop() {
                lines.extend(resource.map(|own| line(Subject::Resource(own), depth - 1)));
                let children = below.remove(&resource).unwrap_or_default();
                pending.extend(children.into_iter().rev().map(|own| (Some(own), depth + 1)));
            }
            lines
        }
    }
}

fn count_descendants(lines: &mut [Line]) {
    for place in (0..lines.len()).rev() {
        let mut end = place + 1;
        while (lines.get(end)).is_some_and(|next| next.depth > lines[place].depth) {
            end += lines[end].descendants + 1;
        }
        lines[place].descendants = end - place - 1;
    }
}

/// Whether a subject is in a view for its own sake.
fn admits(spec: &ViewSpec, study: &Study) -> impl Fn(Subject) -> bool + Sync {
    let format = spec.format(study);
    let needed = match spec.behaviour {
        Behaviour::Plain | Behaviour::Graphs => None,
        Behaviour::History => Some("history.finished"),
        Behaviour::Messages => Some("messages"),
        Behaviour::ScheduleTornado => Some("sensitivity.finish_swing"),
        Behaviour::CostTornado => Some("sensitivity.cost_swing"),
    };
    let needed = needed.map(Field::known);
    move |subject| {
        let value = |field: &Field| field.value(study, subject);
        let varies = |quantity| {
            let graph = Field::Simulated(quantity, Statistic::Histogram);
            matches!(value(&graph), Value::Sketch(_))
        };
        (spec.behaviour != Behaviour::Graphs || QUANTITIES.into_iter().any(varies))
            && needed.iter().all(|field| value(field) != Value::Empty)
            && (spec.filters.iter()).all(|filter| filter.passes(&value(&filter.field), &format))
            && spec.charts().all(|chart| match chart.empty_rows {
                EmptyRows::Show => true,
                EmptyRows::Hide => chart.has_bars(study, subject),
                EmptyRows::HideUnlessOthers => spec.charts().any(|c| c.has_bars(study, subject)),
            })
    }
}

fn key(sort: &Sort, study: &Study, subject: Subject) -> Option<SortKey> {
    // A thumbnail has no order of its own.
    let value = match &sort.field {
        Field::Simulated(quantity, Statistic::Histogram) => {
            Field::Simulated(*quantity, Statistic::Mean).value(study, subject)
        }
        field => field.value(study, subject),
    };
    if let Some(from) = &sort.from {
        let length = value.number()? - from.value(study, subject).number()?;
        return Some(SortKey::Number(length.abs()));
    }
    SortKey::of(value, sort.natural)
}

fn sorted(lines: &[Line], sort: &Sort, study: &Study) -> Vec<Line> {
    let keys: Vec<Option<SortKey>> = (lines.par_iter())
        .map(|line| key(sort, study, line.subject))
        .collect();
    let order = sibling_order(&keys, |place| lines[place].descendants, sort.descending);
    order.into_iter().map(|place| lines[place]).collect()
}
