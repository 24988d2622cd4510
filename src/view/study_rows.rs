//! A project's activities, resources or calendars, as the rows of a table.

use std::collections::{BTreeMap, HashSet};

use super::brief_estimate::without_repeated_estimate;
use super::progress::has_unfinished_work;
use super::{
    BRIEF_ESTIMATE, Behaviour, Emphasis, Field, FirstScreen, Format, Kind, Layout, Line, RowFilter,
    RowSource, Rows, Sort, SortKey, Statistic, Subject, Table, Topic, ViewSpec, is_finished,
};
use crate::analysis::{Study, Value};
use crate::engine::{QUANTITIES, Quantity};
use crate::risk::Selection;
use crate::schedule::{ActivityIndex, ResourceIndex, Row};

#[derive(Clone)]
pub struct StudyRows {
    pub study: Study,
    pub kind: Kind,
    pub behaviour: Behaviour,
    pub filter: Option<RowFilter>,
    /// The user has jumped to this row, so it is shown even though the view would hide it.
    pub visited: Option<Subject>,
    /// A row is included only if it has a value in this field.
    required_field: Option<Field>,
    id_field: Field,
    estimate_field: Field,
    remaining_field: Field,
}

impl StudyRows {
    pub fn new(spec: &ViewSpec, study: &Study) -> Self {
        let required_key = match spec.behaviour {
            Behaviour::Plain | Behaviour::Graphs => None,
            Behaviour::History => Some("history.finished"),
            Behaviour::Messages => Some("messages"),
            Behaviour::ScheduleTornado => Some("sensitivity.finish_swing"),
            Behaviour::CostTornado => Some("sensitivity.cost_swing"),
        };
        Self {
            study: study.clone(),
            kind: spec.kind,
            behaviour: spec.behaviour,
            filter: None,
            visited: None,
            required_field: required_key.map(Field::known),
            id_field: Field::id(),
            estimate_field: Field::known(BRIEF_ESTIMATE),
            remaining_field: Field::known("planned.duration"),
        }
    }

    /// Says whether a row is finished, in a view that is about the remaining work.
    fn recedes(&self, subject: Subject) -> bool {
        self.behaviour != Behaviour::History
            && subject
                .row()
                .is_some_and(|row| is_finished(&self.study, row))
    }

    fn has_histogram(&self, subject: Subject) -> bool {
        // A finish that has a spread has a histogram, and a spread is far quicker to read.
        if let (Some(forecast), Subject::Row(row)) = (&self.study.forecast, subject)
            && forecast.tally(row).is_some()
            && let Some(sd) = forecast.sd(row, Quantity::EarlyFinish)
            && sd.number().is_some_and(|days| days > 0.0)
        {
            return true;
        }
        QUANTITIES.into_iter().any(|quantity: Quantity| {
            let field = Field::Simulated(quantity, Statistic::Histogram);
            matches!(self.value(subject, &field), Value::Thumbnail(_))
        })
    }
}

impl RowSource for StudyRows {
    type Row = Subject;
    type Field = Field;

    const HAS_HIERARCHY: bool = true;
    const CAN_SELECT: bool = true;

    fn lines(&self, layout: &Layout) -> Vec<Line<Subject>> {
        let study = &self.study;
        let mut lines = Vec::new();
        match self.kind {
            Kind::Rows => {
                for line in study.outline().lines() {
                    if !layout.hides_finished || has_unfinished_work(study, line.row) {
                        lines.push(Line::new(Subject::Row(line.row), line.depth));
                    }
                }
                if self.behaviour == Behaviour::CostTornado {
                    lines.extend(resource_lines(study));
                }
            }
            Kind::Resources => {
                for line in resource_lines(study) {
                    lines.push(Line::new(line.subject, line.depth + 1));
                }
                if !lines.is_empty() {
                    lines.insert(0, Line::new(Subject::AllResources, 0));
                }
            }
            Kind::Calendars => {
                for &calendar in &study.resources.calendars {
                    lines.push(Line::new(Subject::Calendar(calendar), 0));
                }
            }
        }
        if !layout.hierarchy {
            lines.retain(|line| !line.subject.is_element() || self.is_exempt(line.subject));
            for line in &mut lines {
                line.depth = 0;
            }
            if let Some(RowFilter::Path { positions, .. }) = &self.filter {
                lines.sort_by_key(|line| positions.get(&line.subject.row()?));
            }
        }
        lines
    }

    fn value(&self, subject: Subject, field: &Field) -> Value {
        if let (Some(RowFilter::Drivers(filter)), Subject::Row(row)) = (&self.filter, subject)
            && let Some(value) = filter.value(row, field)
        {
            return value;
        }
        field.value(&self.study, subject)
    }

    fn currency(&self) -> &str {
        &self.study.schedule().currency
    }

    fn identifying_fields(&self) -> Vec<Field> {
        vec![Field::id(), Field::name()]
    }

    fn includes(&self, subject: Subject, layout: &Layout) -> bool {
        if let Some(filter) = &self.filter
            && !subject.row().is_some_and(|row| filter.keeps(row))
        {
            return false;
        }
        if self.behaviour == Behaviour::Graphs && !self.has_histogram(subject) {
            return false;
        }
        if let Some(field) = &self.required_field
            && self.value(subject, field) == Value::Empty
        {
            return false;
        }
        !layout.hides_empty_row(|field| field.value(&self.study, subject))
    }

    fn matching(&self, rule: &str) -> Option<HashSet<Subject>> {
        if self.kind != Kind::Rows || rule.is_empty() {
            return None;
        }
        let (schedule, outline) = (self.study.schedule(), self.study.outline());
        let chosen = Selection::or_nothing(rule, schedule, outline).activities(outline);
        let rows = chosen.into_iter().map(Row::Activity);
        Some(rows.map(Subject::Row).collect())
    }

    fn is_exempt(&self, subject: Subject) -> bool {
        self.visited == Some(subject)
    }

    fn has_work_to_hide(&self) -> bool {
        let mut rows = self.study.outline().activities().map(Row::Activity);
        self.kind == Kind::Rows && rows.any(|row| !has_unfinished_work(&self.study, row))
    }

    fn own_filter(&self) -> Option<String> {
        Some(self.filter.as_ref()?.in_words(&self.study))
    }

    fn tree_column(&self, layout: &Layout) -> Option<usize> {
        self.kind.tree_column(layout)
    }

    /// A layout that has the brief estimate keeps the criticality, and all before it, on screen.
    fn first_screen(&self, layout: &Layout) -> Option<FirstScreen> {
        let sparse = layout.column_of(&self.estimate_field)?;
        let critical = layout.column_of(&Field::known("percent_critical"));
        Some(FirstScreen {
            last: critical.unwrap_or(sparse),
            name: layout.column_of(&Field::name())?,
            sparse,
        })
    }

    fn heading(&self, field: &Field) -> String {
        field.heading_in(&self.study)
    }

    fn short_heading(&self, field: &Field) -> Option<String> {
        match field {
            Field::Simulated(Quantity::EarlyFinish, statistic @ Statistic::Percentile(_)) => {
                Some(statistic.key().to_uppercase())
            }
            _ if *field == Field::known("planned.early_finish") => Some("Plan".to_owned()),
            _ => None,
        }
    }

    /// The screen leaves out what would repeat from row to row. Exports have every value.
    fn text(&self, subject: Subject, field: &Field, value: &Value, format: &Format) -> String {
        let Some(row) = subject.row() else {
            return format.text(value);
        };
        // A mark before a row's name says that the scenario in force has changed the row.
        if self.study.schedule().is_changed(row) && *field == Field::name() {
            return format!("~ {}", format.text(value));
        }
        if *field == self.estimate_field {
            return format.text(&Value::text(without_repeated_estimate(&self.study, row)));
        }
        if *field == self.remaining_field {
            let schedule = self.study.schedule();
            let is_milestone = |index: ActivityIndex| schedule[index].kind.is_milestone();
            if self.recedes(subject) {
                return "✓".to_owned();
            }
            if value.number() == Some(0.0) && row.activity().is_some_and(is_milestone) {
                return String::new();
            }
        }
        let is_about_time_left = match field.topic() {
            Topic::Simulated(quantity) => quantity != Quantity::Cost,
            topic => topic == Topic::Criticality,
        };
        if is_about_time_left && self.recedes(subject) {
            return String::new();
        }
        format.text(value)
    }

    /// A WBS element's ID is a path, and the rows above it show all but the last part.
    fn text_in_tree(&self, line: &Line<Subject>, field: &Field, text: String) -> String {
        let is_path = line.subject.is_element() && line.depth > 0 && *field == self.id_field;
        match text.rsplit_once('/') {
            Some((_, last)) if is_path => last.to_owned(),
            _ => text,
        }
    }

    fn is_starred(&self, subject: Subject) -> bool {
        subject
            .row()
            .is_some_and(|row| self.study.assumptions.milestones.is_starred(row))
    }

    fn emphasis(&self, subject: Subject, field: &Field) -> Emphasis {
        let is_old = field.is_result() && self.study.is_stale();
        if is_old || self.recedes(subject) || field.is_inherited(&self.study, subject) {
            Emphasis::Faint
        } else {
            Emphasis::Plain
        }
    }

    fn sort_key(&self, subject: Subject, sort: &Sort) -> Option<SortKey> {
        // A small histogram has no order of its own, so its mean is used.
        let value = match &sort.field {
            Field::Simulated(quantity, Statistic::Histogram) => {
                self.value(subject, &Field::Simulated(*quantity, Statistic::Mean))
            }
            field => self.value(subject, field),
        };
        if let Some(from) = &sort.from {
            return SortKey::distance(&self.value(subject, from), &value);
        }
        sort.key_of(value)
    }
}

impl Rows {
    /// Returns the rows of a view of the project.
    pub fn new(spec: &ViewSpec, study: &Study) -> Self {
        Self::of(&StudyRows::new(spec, study), &spec.layout)
    }

    /// Returns the rows that are shown. A bar chart becomes the fields that it is drawn from.
    pub fn table(&self, spec: &ViewSpec, study: &Study) -> Table {
        self.to_table(&StudyRows::new(spec, study), &spec.layout.fields())
    }
}

/// Returns the resources in use, each followed by those below it.
fn resource_lines(study: &Study) -> Vec<Line<Subject>> {
    let mut children: BTreeMap<Option<ResourceIndex>, Vec<ResourceIndex>> = BTreeMap::new();
    for resource in study.resources.all() {
        let parent = study.schedule()[resource].parent;
        children.entry(parent).or_default().push(resource);
    }
    let mut pending: Vec<(ResourceIndex, usize)> = Vec::new();
    for root in children.remove(&None).unwrap_or_default().into_iter().rev() {
        pending.push((root, 0));
    }
    let mut lines = Vec::new();
    while let Some((resource, depth)) = pending.pop() {
        lines.push(Line::new(Subject::Resource(resource), depth));
        let below = children.remove(&Some(resource)).unwrap_or_default();
        for child in below.into_iter().rev() {
            pending.push((child, depth + 1));
        }
    }
    lines
}
