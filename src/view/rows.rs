//! A table's rows: filtered, sorted within the hierarchy, and folded.
//!
//! A position counts only the rows that are shown. An index counts the folded rows too.

use std::collections::HashSet;
use std::hash::Hash;

use rayon::prelude::*;

use super::{Layout, Line, RowSource, SortKey, Subject, Table, TableField, sibling_order};

#[derive(Clone, Debug)]
pub struct Rows<R = Subject> {
    /// These lines pass the filters, and are in the source's own order.
    unsorted: Vec<Line<R>>,
    lines: Vec<Line<R>>,
    /// These are the indexes of the lines that no collapsed line hides, in order.
    shown: Vec<usize>,
    collapsed: HashSet<R>,
}

impl<R: Copy + Eq + Hash + Send + Sync> Rows<R> {
    pub fn of<S: RowSource<Row = R>>(source: &S, layout: &Layout<S::Field>) -> Self {
        let mut rows = Self {
            unsorted: Vec::new(),
            lines: Vec::new(),
            shown: Vec::new(),
            collapsed: HashSet::new(),
        };
        rows.read(source, layout);
        rows
    }

    /// Reads, filters and sorts the rows again. What was collapsed stays collapsed.
    pub fn read<S: RowSource<Row = R>>(&mut self, source: &S, layout: &Layout<S::Field>) {
        let format = layout.format(source.currency());
        let matching = source.matching(&layout.rule);
        let passes = |line: &Line<R>| {
            if source.is_exempt(line.subject) {
                return true;
            }
            let mut filters = layout.filters.iter();
            (matching.as_ref()).is_none_or(|rows| rows.contains(&line.subject))
                && source.includes(line.subject, layout)
                && filters.all(|filter| {
                    filter.passes(&source.value(line.subject, &filter.field), &format)
                })
        };
        let lines = source.lines(layout);
        let passed: Vec<bool> = lines.par_iter().map(passes).collect();
        // Going backwards, a line is above the last one kept exactly when it is less deep.
        let mut depth_kept = 0;
        // The same holds for the lines above one that failed.
        let mut depth_failed = 0;
        self.unsorted.clear();
        for (mut line, passed) in lines.into_iter().zip(passed).rev() {
            line.is_partial = !passed || line.depth < depth_failed;
            if line.is_partial {
                depth_failed = line.depth;
            }
            if passed || line.depth < depth_kept {
                depth_kept = line.depth;
                self.unsorted.push(line);
            }
        }
        self.unsorted.reverse();
        count_descendants(&mut self.unsorted);
        self.sort(source, layout);
    }

    /// Orders the same rows again.
    pub fn sort<S: RowSource<Row = R>>(&mut self, source: &S, layout: &Layout<S::Field>) {
        let unsorted = &self.unsorted;
        if let Some(sort) = &layout.sort {
            let key = |line: &Line<R>| source.sort_key(line.subject, sort);
            let keys: Vec<Option<SortKey>> = unsorted.par_iter().map(key).collect();
            let order = sibling_order(&keys, |index| unsorted[index].descendants, sort.direction);
            self.lines = order.into_iter().map(|index| unsorted[index]).collect();
        } else {
            self.lines = unsorted.clone();
        }
        self.shown = self.unfolded(0, self.lines.len());
    }

    /// Returns the indexes from `next` to `end` that no collapsed line among them hides.
    fn unfolded(&self, mut next: usize, end: usize) -> Vec<usize> {
        let mut indexes = Vec::new();
        while next < end {
            indexes.push(next);
            let line = &self.lines[next];
            next += 1;
            if self.is_collapsed(line) {
                next += line.descendants;
            }
        }
        indexes
    }

    /// Returns only the chosen rows, in their present order. A chosen row is shown even if it was folded away.
    pub fn only(&self, chosen: &HashSet<R>) -> Self {
        let mut lines = self.lines.clone();
        lines.retain(|line| chosen.contains(&line.subject));
        count_descendants(&mut lines);
        Self {
            unsorted: lines.clone(),
            shown: (0..lines.len()).collect(),
            lines,
            collapsed: HashSet::new(),
        }
    }

    /// Returns every line, whether it is folded away or not.
    pub fn all(&self) -> &[Line<R>] {
        &self.lines
    }

    /// Returns the number of rows that are shown.
    pub fn count(&self) -> usize {
        self.shown.len()
    }

    pub fn get(&self, position: usize) -> Option<Line<R>> {
        Some(self.lines[*self.shown.get(position)?])
    }

    pub fn shown(&self) -> impl Iterator<Item = Line<R>> {
        self.shown.iter().map(|&index| self.lines[index])
    }

    pub fn is_collapsed(&self, line: &Line<R>) -> bool {
        line.can_fold && self.collapsed.contains(&line.subject)
    }

    pub fn is_marked_collapsed(&self, subject: R) -> bool {
        self.collapsed.contains(&subject)
    }

    /// Marks a row as collapsed. That takes effect when the rows are next read.
    pub fn mark_collapsed(&mut self, subject: R) {
        self.collapsed.insert(subject);
    }

    /// Marks a row as expanded. That takes effect when the rows are next read.
    pub fn mark_expanded(&mut self, subject: R) {
        self.collapsed.remove(&subject);
    }

    /// Returns the position of the row that this one is directly below.
    pub fn parent_of(&self, position: usize) -> Option<usize> {
        let depth = self.get(position)?.depth;
        (0..position).rfind(|&above| self.lines[self.shown[above]].depth < depth)
    }

    /// Folds or unfolds a row, or folds the row that it is below. Returns the position of that row.
    pub fn toggle(&mut self, mut position: usize) -> usize {
        if !self.get(position).is_some_and(|line| line.can_fold) {
            match self.parent_of(position) {
                Some(parent) => position = parent,
                None => return position,
            }
        }
        let first = self.shown[position] + 1;
        let line = self.lines[first - 1];
        let end = first + line.descendants;
        if self.collapsed.remove(&line.subject) {
            let below = self.unfolded(first, end);
            self.shown.splice(position + 1..position + 1, below);
        } else {
            self.collapsed.insert(line.subject);
            let after = self.shown.partition_point(|&index| index < end);
            self.shown.drain(position + 1..after);
        }
        position
    }

    pub fn expand_all(&mut self) {
        self.collapsed.clear();
        self.shown = self.unfolded(0, self.lines.len());
    }

    /// A row that holds all the others, such as the project, is left open.
    pub fn collapse_all(&mut self) {
        for line in &self.lines {
            if line.descendants + 1 == self.lines.len() {
                self.collapsed.remove(&line.subject);
            } else if line.can_fold {
                self.collapsed.insert(line.subject);
            }
        }
        self.shown = self.unfolded(0, self.lines.len());
    }

    /// Returns where a row is shown, or else the position of the collapsed row that hides it.
    pub fn position_of(&self, subject: R) -> Option<usize> {
        let index = self.lines.iter().position(|line| line.subject == subject)?;
        Some(self.shown.partition_point(|&shown| shown <= index) - 1)
    }

    /// Unfolds whatever hides a row, and returns its position.
    pub fn reveal(&mut self, subject: R) -> Option<usize> {
        loop {
            let position = self.position_of(subject)?;
            if self.get(position)?.subject == subject {
                return Some(position);
            }
            self.toggle(position);
        }
    }

    /// Returns the first match after a shown row, folded away or not. The search goes round at the end.
    pub fn find(&self, after: usize, matches: impl Fn(R) -> bool + Sync) -> Option<R> {
        let (before, rest) = self.lines.split_at(self.shown.get(after)? + 1);
        let first_in = |lines: &[Line<R>]| {
            let subjects = lines.par_iter().map(|line| line.subject);
            subjects
                .by_exponential_blocks()
                .find_first(|&subject| matches(subject))
        };
        first_in(rest).or_else(|| first_in(before))
    }

    /// Returns these fields of the rows that are shown.
    pub fn to_table<S: RowSource<Row = R>>(&self, source: &S, fields: &[S::Field]) -> Table {
        let mut table = Table {
            headings: fields.iter().map(TableField::column_heading).collect(),
            ..Table::default()
        };
        for line in self.shown() {
            let values = fields.iter().map(|field| source.value(line.subject, field));
            table.rows.push(values.collect());
        }
        table
    }
}

fn count_descendants<R>(lines: &mut [Line<R>]) {
    for index in (0..lines.len()).rev() {
        let depth = lines[index].depth;
        let mut end = index + 1;
        while lines.get(end).is_some_and(|next| next.depth > depth) {
            end += lines[end].descendants + 1;
        }
        lines[index].descendants = end - index - 1;
        lines[index].can_fold |= lines[index].descendants > 0;
    }
}
