//! A risk model laid over one export of the schedule, with inheritance worked out.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, OnceLock};

use super::{
    ALL_RESOURCES, Correlations, DEFAULT_TEMPLATE, Entry, MilestoneList, RateEntry, RiskModel,
    RuleEntry, Selection, Templates, Uncertainty, project_of_risk,
};
use crate::schedule::{Outline, ResourceIndex, Row, RowMap, Schedule};

/// This says which risks have their mitigated values in force, and their mitigation paid for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mitigations {
    Off,
    All,
    /// Only the risks with these ids are mitigated.
    Only(BTreeSet<String>),
}

/// The values that hold for each row and resource, whether they are its own or inherited.
#[derive(Clone, Debug)]
pub struct Assumptions {
    pub model: RiskModel,
    /// A chosen risk may have left the register since; see [`Self::mitigations_in_force`].
    pub mitigations: Mitigations,
    pub milestones: MilestoneList,
    rows: RowMap<InheritedFrom>,
    /// Each activity that any rule chooses has its rules here, earliest first.
    rules: HashMap<Row, Vec<Arc<RuleEntry>>>,
    default_duration: Uncertainty,
    /// The ids of the risks that name each row are found when they are first asked for.
    risks_by_row: OnceLock<HashMap<Row, BTreeSet<String>>>,
}

/// This is the entry that an estimate came from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EstimateSource<'a> {
    Row(Row),
    Rule(&'a RuleEntry),
}

/// A row's own entry, and the nearest rows that give each inheritable part.
#[derive(Clone, Debug, Default)]
struct InheritedFrom {
    own: Option<Arc<Entry>>,
    duration: Option<Row>,
    correlations: Option<Row>,
    cost: Option<Row>,
    cost_correlations: Option<Row>,
}

/// A value that holds for a row or a resource, with a mark if it is inherited.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resolved<T> {
    pub value: T,
    pub inherited: bool,
}

impl Assumptions {
    pub fn new(
        schedule: &Schedule,
        outline: &Outline,
        model: RiskModel,
        templates: &Templates,
    ) -> Self {
        Self::with_default(schedule, outline, model, templates.default_duration())
    }

    /// Lays a model over another schedule, with the same default estimate and choice of mitigations.
    pub fn for_schedule(&self, schedule: &Schedule, outline: &Outline, model: RiskModel) -> Self {
        Self {
            mitigations: self.mitigations.clone(),
            ..Self::with_default(schedule, outline, model, self.default_duration)
        }
    }

    fn with_default(
        schedule: &Schedule,
        outline: &Outline,
        model: RiskModel,
        default_duration: Uncertainty,
    ) -> Self {
        let mut rows: RowMap<InheritedFrom> = RowMap::new(schedule);
        for (key, entry) in model.entries() {
            if let Some(row) = key.row(outline) {
                rows[row].own = Some(Arc::clone(entry));
            }
        }
        // The outline lists each row after its parent.
        for row in outline.rows() {
            let mut inherited = match schedule.parent(row) {
                Some(parent) => rows[Row::Wbs(parent)].clone(),
                None => InheritedFrom::default(),
            };
            inherited.own = rows[row].own.take();
            if let Some(own) = &inherited.own {
                if own.duration.is_some() {
                    inherited.duration = Some(row);
                }
                if own.correlations.is_some() {
                    inherited.correlations = Some(row);
                }
                if own.cost.is_some() {
                    inherited.cost = Some(row);
                }
                if own.cost_correlations.is_some() {
                    inherited.cost_correlations = Some(row);
                }
            }
            rows[row] = inherited;
        }
        let mut rules: HashMap<Row, Vec<Arc<RuleEntry>>> = HashMap::new();
        for own in model.rules.iter() {
            for index in Selection::or_nothing(&own.rule, schedule, outline).activities(outline) {
                rules
                    .entry(Row::Activity(index))
                    .or_default()
                    .push(Arc::clone(own));
            }
        }
        Self {
            milestones: MilestoneList::new(schedule, outline, &model),
            model,
            mitigations: Mitigations::Off,
            rows,
            rules,
            default_duration,
            risks_by_row: OnceLock::new(),
        }
    }

    /// Returns the ids of the risks that can still happen and that name a row, by its id or by a
    /// rule. A risk that names no row belongs to the project.
    pub fn risks_of(
        &self,
        row: Row,
        schedule: &Schedule,
        outline: &Outline,
    ) -> impl Iterator<Item = &String> {
        let by_row = self.risks_by_row.get_or_init(|| {
            let mut by_row: HashMap<Row, BTreeSet<String>> = HashMap::new();
            for (id, risk) in &self.model.risks {
                if !risk.status.can_happen() {
                    continue;
                }
                let mut rows = risk.rows(schedule, outline);
                if risk.activities.is_empty() {
                    rows.push(project_of_risk(schedule, id, outline.root()));
                }
                for row in rows {
                    by_row.entry(row).or_default().insert(id.clone());
                }
            }
            by_row
        });
        by_row.get(&row).into_iter().flatten()
    }

    /// Returns true if the register has a risk with this id, and that risk has a mitigation.
    pub fn has_mitigation(&self, id: &str) -> bool {
        let risk = self.model.risks.get(id);
        risk.is_some_and(|risk| risk.on_scale(&self.model.scale).has_mitigation())
    }

    /// Returns true if the register has a risk with this id, and that risk has a time impact.
    pub fn has_delay(&self, id: &str) -> bool {
        let risk = self.model.risks.get(id);
        risk.is_some_and(|risk| risk.on_scale(&self.model.scale).has_delay())
    }

    /// Returns true if the mitigated values of the risk with this id are in force.
    pub fn is_mitigated(&self, id: &str) -> bool {
        match &self.mitigations {
            Mitigations::Off => false,
            Mitigations::All => true,
            Mitigations::Only(ids) => ids.contains(id) && self.has_mitigation(id),
        }
    }

    /// Returns the ids of the risks that have a mitigation in force.
    pub fn mitigated_ids(&self) -> BTreeSet<String> {
        let mut ids = BTreeSet::new();
        for id in self.model.risks.keys() {
            if self.has_mitigation(id) && self.is_mitigated(id) {
                ids.insert(id.clone());
            }
        }
        ids
    }

    /// Returns the choice of mitigations, without any chosen risk that no longer has one.
    pub fn mitigations_in_force(&self) -> Mitigations {
        if !matches!(self.mitigations, Mitigations::Only(_)) {
            return self.mitigations.clone();
        }
        let ids = self.mitigated_ids();
        if ids.is_empty() {
            Mitigations::Off
        } else {
            Mitigations::Only(ids)
        }
    }

    /// Returns true if nothing but the choice of mitigations can differ between the two.
    pub fn has_same_model(&self, other: &Self) -> bool {
        self.model == other.model && self.default_duration == other.default_duration
    }

    pub fn own(&self, row: Row) -> Option<&Entry> {
        self.rows[row].own.as_deref()
    }

    /// Returns the rules that choose a row, latest first.
    pub fn rules_of(&self, row: Row) -> impl Iterator<Item = &RuleEntry> {
        let rules = self.rules.get(&row).into_iter().flatten();
        rules.rev().map(Arc::as_ref)
    }

    /// Returns a row's own entry and then those of its rules. All of them win over the WBS.
    pub fn entries_of(&self, row: Row) -> impl Iterator<Item = &Entry> {
        let of_rules = self.rules_of(row).map(|rule| &rule.entry);
        self.own(row).into_iter().chain(of_rules)
    }

    /// Returns where a row's duration estimate came from, unless it is the default.
    pub fn duration_source(&self, row: Row) -> Option<EstimateSource<'_>> {
        let nearest = self.rows[row].duration;
        if nearest != Some(row)
            && let Some(rule) = self
                .rules_of(row)
                .find(|rule| rule.entry.duration.is_some())
        {
            return Some(EstimateSource::Rule(rule));
        }
        nearest.map(EstimateSource::Row)
    }

    fn resolve<'a, T>(
        &'a self,
        row: Row,
        source: Option<Row>,
        part: impl Fn(&'a Entry) -> Option<&'a T>,
    ) -> Option<Resolved<&'a T>> {
        if source != Some(row)
            && let Some(value) = self.rules_of(row).find_map(|rule| part(&rule.entry))
        {
            return Some(Resolved {
                value,
                inherited: true,
            });
        }
        Some(Resolved {
            value: part(self.own(source?)?)?,
            inherited: source != Some(row),
        })
    }

    pub fn duration(&self, row: Row) -> Resolved<&Uncertainty> {
        let given = self.resolve(row, self.rows[row].duration, |e| e.duration.as_ref());
        given.unwrap_or(Resolved {
            value: &self.default_duration,
            inherited: true,
        })
    }

    /// Returns the template that the row's duration estimate came from, if there is one.
    pub fn template(&self, row: Row) -> Option<&str> {
        match self.duration_source(row) {
            Some(EstimateSource::Rule(rule)) => rule.entry.template.as_deref(),
            Some(EstimateSource::Row(source)) => self.own(source)?.template.as_deref(),
            None => Some(DEFAULT_TEMPLATE),
        }
    }

    pub fn correlations(&self, row: Row) -> Option<Resolved<&Correlations>> {
        self.resolve(row, self.rows[row].correlations, |e| {
            e.correlations.as_ref()
        })
    }

    pub fn cost(&self, row: Row) -> Option<Resolved<&Uncertainty>> {
        self.resolve(row, self.rows[row].cost, |e| e.cost.as_ref())
    }

    pub fn cost_correlations(&self, row: Row) -> Option<Resolved<&Correlations>> {
        self.resolve(row, self.rows[row].cost_correlations, |e| {
            e.cost_correlations.as_ref()
        })
    }

    /// Returns a part of a resource's entry, or of the nearest entry above it that has that part.
    pub fn of_resource<'a, T>(
        &'a self,
        schedule: &Schedule,
        resource: ResourceIndex,
        part: impl Fn(&'a RateEntry) -> Option<&'a T>,
    ) -> Option<Resolved<&'a T>> {
        let lineage = std::iter::successors(Some(resource), |&r| schedule[r].parent);
        let ids = lineage
            .map(|r| schedule[r].id.as_str())
            .chain([ALL_RESOURCES]);
        ids.enumerate().find_map(|(steps, id)| {
            Some(Resolved {
                value: part(self.model.rates.get(id)?)?,
                inherited: steps > 0,
            })
        })
    }
}
