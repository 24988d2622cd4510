//! A trend as JSON. Scripts rely on these keys, so none is ever renamed or removed.

use serde::Serialize;
use serde::ser::Serializer;

use super::tables::{Line, id, lines, name, split_milestones};
use super::words::part_key;
use crate::analysis::{MeasuredChange, Part, Split, Trend, Value};
use crate::results::row_json::PercentilesJson;

#[derive(Serialize)]
pub struct TrendJson {
    iterations: usize,
    seed: u64,
    /// These figures are the project's.
    updates: Vec<UpdateJson>,
    milestones: Vec<MilestoneJson>,
    split: Option<SplitJson>,
}

#[derive(Serialize)]
struct UpdateJson {
    file: Value,
    data_date: Value,
    planned_finish: Value,
    early_finish: PercentilesJson,
    p80_move: Value,
    required: Value,
    chance_of_required: Value,
    margin: Value,
    finished: bool,
    warning: Option<String>,
}

#[derive(Serialize)]
struct MilestoneJson {
    id: Value,
    name: Value,
    updates: Vec<UpdateJson>,
}

#[derive(Serialize)]
struct SplitJson {
    from: Value,
    to: Value,
    changes_found: usize,
    changes_measured: usize,
    iterations_per_change: usize,
    joined_parts: Vec<&'static str>,
    milestones: Vec<MilestoneSplitJson>,
}

#[derive(Serialize)]
struct MilestoneSplitJson {
    id: Value,
    name: Value,
    p80_move: Value,
    progress: Value,
    plan: Value,
    risk_model: Value,
    #[serde(serialize_with = "as_object")]
    plan_parts: Vec<(&'static str, Value)>,
    changes: Vec<ChangeJson>,
}

#[derive(Serialize)]
struct ChangeJson {
    part: &'static str,
    change: Value,
    effect: Value,
}

fn as_object<S: Serializer>(pairs: &[(&str, Value)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

impl TrendJson {
    pub fn new(trend: &Trend, split: Option<&Split>, percents: &[f64]) -> Self {
        let (mut updates, mut milestones) = (Vec::new(), Vec::new());
        for milestone in &trend.milestones {
            let lines = lines(trend, milestone);
            let own = || {
                lines
                    .iter()
                    .map(|line| UpdateJson::new(line, percents))
                    .collect()
            };
            if milestone.row == trend.latest().root() {
                updates = own();
            }
            milestones.push(MilestoneJson {
                id: id(trend, milestone.row),
                name: name(trend, milestone.row),
                updates: own(),
            });
        }
        Self {
            iterations: trend.settings.iterations,
            seed: trend.settings.seed,
            updates,
            milestones,
            split: split.map(|split| SplitJson::new(trend, split)),
        }
    }
}

impl UpdateJson {
    fn new(Line { update, point, .. }: &Line<'_>, percents: &[f64]) -> Self {
        Self {
            file: Value::text(&update.file),
            data_date: Value::Date(update.data_date),
            planned_finish: point.plan.clone(),
            early_finish: PercentilesJson::new(percents, |percent| point.percentile(percent)),
            p80_move: point.moved.clone(),
            required: point.required.map_or(Value::Empty, Value::Finish),
            chance_of_required: point.simulated.chance.map_or(Value::Empty, Value::Percent),
            margin: point.margin.clone(),
            finished: point.is_finished,
            warning: point.simulated.warning.clone(),
        }
    }
}

impl SplitJson {
    fn new(trend: &Trend, split: &Split) -> Self {
        let change = |change: &MeasuredChange| ChangeJson {
            part: part_key(change.part),
            change: Value::text(&change.words),
            effect: change.effect.clone(),
        };
        let mut milestones = Vec::new();
        for (row, own) in split_milestones(trend, split) {
            let of_plan = Part::ALL.into_iter().filter(|part| part.is_of_plan());
            milestones.push(MilestoneSplitJson {
                id: id(trend, row),
                name: name(trend, row),
                p80_move: own.total(),
                progress: own.part(Part::Progress),
                plan: own.sum(Part::is_of_plan),
                risk_model: own.part(Part::RiskModel),
                plan_parts: of_plan
                    .map(|part| (part_key(part), own.part(part)))
                    .collect(),
                changes: own.changes.iter().map(change).collect(),
            });
        }
        let updates = trend.series.updates();
        Self {
            from: Value::text(&updates[split.later - 1].file),
            to: Value::text(&updates[split.later].file),
            changes_found: split.change_count,
            changes_measured: split.measured_count,
            iterations_per_change: split.measured_iterations,
            joined_parts: split
                .joined_parts
                .iter()
                .map(|&part| part_key(part))
                .collect(),
            milestones,
        }
    }
}
