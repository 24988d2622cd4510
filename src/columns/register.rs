//! The risk register, which has a row for each risk.

use super::column::{Choices, Column, ColumnError, ColumnKind};
use super::estimates::{
    CONFIDENCE, CORRELATIONS, COST_RANGE, DISTRIBUTION, MOST_LIKELY, OPTIMISTIC, PESSIMISTIC,
    SHAPES,
};
use super::property::{Content, EstimateColumns, Group, ImpactColumns, Property, Slot, slot};
pub use super::schedule::NAME;
use super::table::{ColumnTable, RiskTableKind};
use crate::risk::{Apply, Combine, Occurs, Probability, Risk, RiskStatus, RiskType, StrikeMode};

pub static TABLE: ColumnTable<Risk> = ColumnTable {
    kind: RiskTableKind::Register,
    key: &ID,
    caption: None,
    properties: &[
        Property::text(RISK_GROUP, NAME, slot!(name)),
        Property::new(
            RISK_GROUP,
            Content::Activities(ACTIVITIES, slot!(activities)),
        ),
        Property::percent(
            RISK_GROUP,
            PROBABILITY,
            Slot {
                get: |risk| risk.before.probability.map(Probability::percent),
                set: |risk, percent| risk.before.probability = probability(percent),
            },
        ),
        Property::new(RISK_GROUP, Content::Impact(&TIME, slot!(before.time))),
        Property::choice(
            RISK_GROUP,
            APPLY,
            &APPLY_MODES,
            Slot {
                get: |risk| risk.strike.apply.chosen_name(),
                set: |risk, name| risk.strike.apply = Apply::chosen(name).unwrap_or_default(),
            },
        ),
        Property::new(RISK_GROUP, Content::Impact(&COST, slot!(before.cost))),
        Property::new(
            RISK_GROUP,
            Content::Correlations(CORRELATIONS.help("like Site:50%"), slot!(correlations)),
        ),
        Property::text(RISK_GROUP, NOTES, slot!(notes)),
        Property::choice(
            RISK_GROUP,
            TYPE,
            &TYPES,
            Slot {
                get: |risk| (risk.kind != RiskType::default()).then_some(risk.kind.name()),
                set: |risk, name| risk.kind = name.and_then(RiskType::named).unwrap_or_default(),
            },
        ),
        Property::choice(
            RISK_GROUP,
            STATUS,
            &STATUSES,
            Slot {
                get: |risk| (risk.status != RiskStatus::default()).then_some(risk.status.name()),
                set: |risk, name| {
                    risk.status = name.and_then(RiskStatus::named).unwrap_or_default()
                },
            },
        ),
        Property::text(RISK_GROUP, OWNER, slot!(owner)),
        Property::text(RISK_GROUP, CATEGORY, slot!(category)),
        Property::text(
            RISK_GROUP,
            BEFORE.probability_grade,
            slot!(grades.probability),
        ),
        Property::text(RISK_GROUP, BEFORE.time_grade, slot!(grades.time)),
        Property::text(RISK_GROUP, BEFORE.cost_grade, slot!(grades.cost)),
        Property::text(RISK_GROUP, BEFORE.impact_grade, slot!(grades.impact)),
        Property::new(
            RISK_GROUP,
            Content::ActivityDelays(ACTIVITY_DELAYS, slot!(activity_delays)),
        ),
        Property::choice(
            RISK_GROUP,
            OCCURS,
            &OCCURS_MODES,
            Slot {
                get: |risk| risk.strike.occurs.chosen_name(),
                set: |risk, name| risk.strike.occurs = Occurs::chosen(name).unwrap_or_default(),
            },
        ),
        Property::choice(
            RISK_GROUP,
            COMBINE,
            &COMBINE_MODES,
            Slot {
                get: |risk| risk.strike.combine.chosen_name(),
                set: |risk, name| risk.strike.combine = Combine::chosen(name).unwrap_or_default(),
            },
        ),
        Property::new(
            RISK_GROUP,
            Content::Frequency(FREQUENCY, slot!(before.frequency)),
        ),
        Property::percent(
            RISK_GROUP,
            TIME_COST_CORRELATION,
            slot!(strike.time_cost_correlation),
        ),
        Property::money(
            MITIGATION_GROUP,
            MITIGATION_COST,
            Slot {
                get: |risk| (risk.mitigation_cost != 0.0).then_some(risk.mitigation_cost),
                set: |risk, cost| risk.mitigation_cost = cost.unwrap_or(0.0),
            },
        ),
        Property::percent(
            MITIGATION_GROUP,
            AFTER.probability,
            Slot {
                get: |risk| risk.mitigated.probability.map(Probability::percent),
                set: |risk, percent| risk.mitigated.probability = probability(percent),
            },
        ),
        Property::new(
            MITIGATION_GROUP,
            Content::Impact(&MITIGATED_TIME, slot!(mitigated.time)),
        ),
        Property::new(
            MITIGATION_GROUP,
            Content::Impact(&MITIGATED_COST, slot!(mitigated.cost)),
        ),
        Property::text(
            MITIGATION_GROUP,
            AFTER.probability_grade,
            slot!(mitigated_grades.probability),
        ),
        Property::text(
            MITIGATION_GROUP,
            AFTER.time_grade,
            slot!(mitigated_grades.time),
        ),
        Property::text(
            MITIGATION_GROUP,
            AFTER.cost_grade,
            slot!(mitigated_grades.cost),
        ),
        Property::text(
            MITIGATION_GROUP,
            AFTER.impact_grade,
            slot!(mitigated_grades.impact),
        ),
        Property::new(
            MITIGATION_GROUP,
            Content::ActivityDelays(MITIGATED_ACTIVITY_DELAYS, slot!(mitigated_activity_delays)),
        ),
        Property::new(
            MITIGATION_GROUP,
            Content::Frequency(MITIGATED_FREQUENCY, slot!(mitigated.frequency)),
        ),
    ],
    export_order: RELEASED_ORDER,
    check,
};

fn check(risk: &Risk) -> Result<(), ColumnError> {
    risk.before
        .check()
        .map_err(|problem| ColumnError::new(&FREQUENCY, problem))?;
    risk.mitigated
        .check()
        .map_err(|problem| ColumnError::new(&MITIGATED_FREQUENCY, problem))?;
    risk.check_activity_delays(&risk.activity_delays)
        .map_err(|problem| ColumnError::new(&ACTIVITY_DELAYS, problem))?;
    risk.check_activity_delays(&risk.mitigated_activity_delays)
        .map_err(|problem| ColumnError::new(&MITIGATED_ACTIVITY_DELAYS, problem))
}

/// Each group of the register has its own form.
pub const RISK_GROUP: Group = Group::new("risk");
pub const MITIGATION_GROUP: Group = Group::new("mitigation");

pub const ID: Column = Column::new("risk", "ID")
    .heading("Risk")
    .synonyms("risk id, id");

pub const ACTIVITIES: Column = Column::new("activities", "Activities")
    .kind(ColumnKind::Activities)
    .synonyms("activity ids, tasks, affects")
    .help("ids or rules, like A10; Trade=MEP");

pub const PROBABILITY: Column = Column::number("probability", "Probability")
    .heading("Chance")
    .synonyms("likelihood, chance, prob")
    .help("like 30%");

pub const NOTES: Column = Column::new("notes", "Notes").synonyms("note, comments");

pub const TYPE: Column = Column::new("type", "Type").kind(ColumnKind::Choice(&TYPES));

pub const STATUS: Column = Column::new("status", "Status")
    .kind(ColumnKind::Choice(&STATUSES))
    .synonyms("risk status, current status, open/closed, open or closed, state, risk state, active/retired, active/dormant/retired");

pub const OWNER: Column = Column::new("owner", "Owner")
    .synonyms("risk owner, owned by, responsible, responsibility, responsible person, assigned to");

pub const CATEGORY: Column = Column::new("category", "Category")
    .synonyms("risk category, rbs, rbs category, risk area, risk group, discipline, theme");

pub const MITIGATION_COST: Column = Column::number("mitigation_cost", "Mitigation cost")
    .synonyms("cost of mitigation, mitigation price, price of mitigation, mitigation costs, cost to mitigate, response cost, cost of response, treatment cost, cost of treatment, action cost")
    .help("no cost");

const ACTIVITY_DELAYS: Column = Column::new("activity_delays", "Delay by activity")
    .help("the same for all, or like A20: 2d/5d/9d");

const MITIGATED_ACTIVITY_DELAYS: Column =
    Column::new("mitigated_activity_delays", "Delay by activity")
        .heading("Mitigated delay by activity")
        .help("the same for all, or like A20: 2d");

pub const APPLY: Column = Column::new("apply", "Apply the delay").heading("Apply");
const OCCURS: Column = Column::new("occurs", "Occurs");
const COMBINE: Column = Column::new("combine", "Combine");

pub const FREQUENCY: Column =
    Column::number("frequency", "Frequency").help("in place of probability, like 2.5");
const MITIGATED_FREQUENCY: Column =
    mitigated("mitigated_frequency", "Frequency", "Mitigated frequency");

const TIME_COST_CORRELATION: Column = Column::number("time_cost_correlation", "Delay-cost link")
    .help("100%, or 0% for independent sizes");

static APPLY_MODES: Choices = Choices {
    what: "a way to apply a delay",
    names: Apply::names,
    synonyms: &[],
    default: "each",
};

static OCCURS_MODES: Choices = Choices {
    what: "a way to occur",
    names: Occurs::names,
    synonyms: &[],
    default: "together",
};

static COMBINE_MODES: Choices = Choices {
    what: "a way to combine delays",
    names: Combine::names,
    synonyms: &[],
    default: "series",
};

pub static TYPES: Choices = Choices {
    what: "a type of risk",
    names: || RiskType::ALL.map(RiskType::name).to_vec(),
    synonyms: &[
        ("t", RiskType::Threat.name()),
        ("r", RiskType::Threat.name()),
        ("risk", RiskType::Threat.name()),
        ("negative", RiskType::Threat.name()),
        ("downside", RiskType::Threat.name()),
        ("o", RiskType::Opportunity.name()),
        ("opp", RiskType::Opportunity.name()),
        ("opportunities", RiskType::Opportunity.name()),
        ("positive", RiskType::Opportunity.name()),
        ("chance", RiskType::Opportunity.name()),
        ("kans", RiskType::Opportunity.name()),
        ("upside", RiskType::Opportunity.name()),
    ],
    default: RiskType::Threat.name(),
};

pub static STATUSES: Choices = Choices {
    what: "a status",
    names: || RiskStatus::ALL.map(RiskStatus::name).to_vec(),
    synonyms: &[
        ("active", RiskStatus::Open.name()),
        ("live", RiskStatus::Open.name()),
        ("new", RiskStatus::Open.name()),
        ("current", RiskStatus::Open.name()),
        ("ongoing", RiskStatus::Open.name()),
        ("in progress", RiskStatus::Open.name()),
        ("monitoring", RiskStatus::Open.name()),
        ("identified", RiskStatus::Open.name()),
        ("dormant", RiskStatus::Open.name()),
        ("draft", RiskStatus::Proposed.name()),
        ("close", RiskStatus::Closed.name()),
        ("retired", RiskStatus::Closed.name()),
        ("resolved", RiskStatus::Closed.name()),
        ("erledigt", RiskStatus::Closed.name()),
        ("abgeschlossen", RiskStatus::Closed.name()),
        ("archived", RiskStatus::Closed.name()),
        ("inactive", RiskStatus::Closed.name()),
        ("withdrawn", RiskStatus::Rejected.name()),
        ("cancelled", RiskStatus::Rejected.name()),
        ("canceled", RiskStatus::Rejected.name()),
        ("deleted", RiskStatus::Rejected.name()),
        ("duplicate", RiskStatus::Rejected.name()),
        ("superseded", RiskStatus::Rejected.name()),
        ("lapsed", RiskStatus::Expired.name()),
    ],
    default: RiskStatus::Open.name(),
};

/// The columns that assess a risk, either before or after its mitigation.
pub struct AssessmentColumns {
    pub probability: Column,
    /// A band of probability is only imported. The risk takes its middle.
    pub probability_low: Column,
    pub probability_high: Column,
    pub time: &'static ImpactColumns,
    pub cost: &'static ImpactColumns,
    pub probability_grade: Column,
    pub time_grade: Column,
    pub cost_grade: Column,
    pub impact_grade: Column,
}

impl AssessmentColumns {
    pub fn figures_and_grades(&self) -> Vec<&Column> {
        let mut columns = vec![
            &self.probability,
            &self.probability_low,
            &self.probability_high,
        ];
        columns.extend(self.time.range.points());
        columns.extend(self.cost.range.points());
        columns.extend([
            &self.probability_grade,
            &self.time_grade,
            &self.cost_grade,
            &self.impact_grade,
        ]);
        columns
    }
}

pub const BEFORE: AssessmentColumns = AssessmentColumns {
    probability: PROBABILITY,
    probability_low: Column::number("probability_low", "Lowest probability"),
    probability_high: Column::number("probability_high", "Highest probability"),
    time: &TIME,
    cost: &COST,
    probability_grade: Column::new("probability_grade", "Chance grade").help("like High or 4"),
    time_grade: Column::new("time_grade", "Delay grade"),
    cost_grade: Column::new("cost_grade", "Cost grade"),
    impact_grade: Column::new("impact_grade", "Impact grade"),
};

pub const AFTER: AssessmentColumns = AssessmentColumns {
    probability: mitigated("mitigated_probability", "Probability", "Mitigated chance"),
    probability_low: Column::number("mitigated_probability_low", "Lowest mitigated probability"),
    probability_high: Column::number(
        "mitigated_probability_high",
        "Highest mitigated probability",
    ),
    time: &MITIGATED_TIME,
    cost: &MITIGATED_COST,
    probability_grade: Column::new("mitigated_probability_grade", "Chance grade")
        .heading("Mitigated chance grade"),
    time_grade: Column::new("mitigated_time_grade", "Delay grade").heading("Mitigated delay grade"),
    cost_grade: Column::new("mitigated_cost_grade", "Cost grade").heading("Mitigated cost grade"),
    impact_grade: Column::new("mitigated_impact_grade", "Impact grade")
        .heading("Mitigated impact grade"),
};

/// The columns that import reads, and that an export does not have.
pub const IMPORT_ONLY: [&Column; 4] = [
    &BEFORE.probability_low,
    &BEFORE.probability_high,
    &AFTER.probability_low,
    &AFTER.probability_high,
];

const TIME: ImpactColumns = ImpactColumns {
    range: EstimateColumns {
        shape: Some(
            DISTRIBUTION
                .label("Distribution")
                .help("default (triangular)"),
        ),
        optimistic: OPTIMISTIC
            .label("Delay, optimistic")
            .heading("Min delay")
            .help("negative for an opportunity"),
        most_likely: MOST_LIKELY
            .label("Delay, likely")
            .heading("Likely delay")
            .help("like 10d, 20% or x1.2"),
        pessimistic: PESSIMISTIC
            .label("Delay, pessimistic")
            .heading("Max delay")
            .help(""),
        confidence: Some(CONFIDENCE),
    },
    is_cost: false,
    unmitigated: None,
};

const COST: ImpactColumns = ImpactColumns {
    range: EstimateColumns {
        shape: None,
        optimistic: COST_RANGE
            .optimistic
            .label("Cost, optimistic")
            .heading("Min cost")
            .help(""),
        most_likely: COST_RANGE
            .most_likely
            .label("Cost, likely")
            .heading("Likely cost")
            .help("like 50000 or 5%"),
        pessimistic: COST_RANGE
            .pessimistic
            .label("Cost, pessimistic")
            .heading("Max cost")
            .help(""),
        confidence: None,
    },
    is_cost: true,
    unmitigated: None,
};

/// One confidence column serves the time impact both before and after mitigation.
const MITIGATED_TIME: ImpactColumns = ImpactColumns {
    range: EstimateColumns {
        shape: Some(
            mitigated(
                "mitigated_distribution",
                "Distribution",
                "Mitigated distribution",
            )
            .kind(ColumnKind::Choice(&SHAPES)),
        ),
        optimistic: mitigated(
            "mitigated_optimistic",
            "Delay, optimistic",
            "Mitigated min delay",
        )
        .synonyms("mitigated min"),
        most_likely: mitigated(
            "mitigated_most_likely",
            "Delay, likely",
            "Mitigated likely delay",
        )
        .synonyms("mitigated likely"),
        pessimistic: mitigated(
            "mitigated_pessimistic",
            "Delay, pessimistic",
            "Mitigated max delay",
        )
        .synonyms("mitigated max"),
        confidence: Some(CONFIDENCE),
    },
    is_cost: false,
    unmitigated: Some(&TIME),
};

const MITIGATED_COST: ImpactColumns = ImpactColumns {
    range: EstimateColumns {
        shape: None,
        optimistic: mitigated(
            "mitigated_cost_optimistic",
            "Cost, optimistic",
            "Mitigated min cost",
        ),
        most_likely: mitigated(
            "mitigated_cost_most_likely",
            "Cost, likely",
            "Mitigated likely cost",
        ),
        pessimistic: mitigated(
            "mitigated_cost_pessimistic",
            "Cost, pessimistic",
            "Mitigated max cost",
        ),
        confidence: None,
    },
    is_cost: true,
    unmitigated: Some(&COST),
};

/// Returns a column for a number after mitigation, where a blank cell means no change.
const fn mitigated(key: &'static str, label: &'static str, heading: &'static str) -> Column {
    Column::number(key, label)
        .heading(heading)
        .help("unchanged")
}

/// Converts the value of a percent column, which is always from 0 to 100.
fn probability(percent: Option<f64>) -> Option<Probability> {
    Probability::new(percent?).ok()
}

/// The order of the first released export. This list never changes.
const RELEASED_ORDER: &[&str] = &[
    "risk",
    "name",
    "activities",
    "correlations",
    "notes",
    "confidence",
    "probability",
    "distribution",
    "optimistic",
    "most_likely",
    "pessimistic",
    "cost_optimistic",
    "cost_most_likely",
    "cost_pessimistic",
    "mitigated_probability",
    "mitigated_distribution",
    "mitigated_optimistic",
    "mitigated_most_likely",
    "mitigated_pessimistic",
    "mitigated_cost_optimistic",
    "mitigated_cost_most_likely",
    "mitigated_cost_pessimistic",
    "mitigation_cost",
];
