//! The tables of a trend and of a split.

use super::words::{part_key, part_name};
use crate::analysis::{
    CONTINGENCY_PERCENTILE, MilestoneSplit, MilestoneTrend, Part, Split, Trend, TrendPoint, Update,
    Value,
};
use crate::results::table::{AnalysisTable, TableBuilder};
use crate::schedule::{Row, WHOLE_PROJECT};
use crate::text::trimmed;

/// A line is one milestone in one update.
pub struct Line<'a> {
    pub row: Row,
    pub update: &'a Update,
    pub point: &'a TrendPoint,
    pub split: Option<&'a MilestoneSplit>,
}

/// Returns a milestone's id. The project has `*`, because its own id often changes with each update.
pub fn id(trend: &Trend, row: Row) -> Value {
    if row == trend.latest().root() {
        return Value::text(WHOLE_PROJECT);
    }
    Value::text(trend.latest().schedule().id(row))
}

pub fn name(trend: &Trend, row: Row) -> Value {
    Value::text(trend.latest().schedule().name(row))
}

/// Returns a line for each update that holds the milestone.
pub fn lines<'a>(trend: &'a Trend, milestone: &'a MilestoneTrend) -> Vec<Line<'a>> {
    let mut lines = Vec::new();
    for (update, point) in trend.series.updates().iter().zip(&milestone.points) {
        if let Some(point) = point {
            lines.push(Line {
                row: milestone.row,
                update,
                point,
                split: None,
            });
        }
    }
    lines
}

/// Adds the columns that every table of updates has.
pub fn with_figures<'a, 'b>(table: TableBuilder<'a, Line<'b>>) -> TableBuilder<'a, Line<'b>> {
    table
        .text("file", "File", |line| Value::text(&line.update.file))
        .data_only()
        .figure("data_date", "Data date", |line| {
            Value::Date(line.update.data_date)
        })
        .figure("planned_finish", "Plan", |line| line.point.plan.clone())
        .figure("p50", "P50", |line| line.point.percentile(50.0))
        .figure("p80", "P80", |line| line.point.p80())
        .figure("p80_move", "Move", |line| line.point.moved.clone())
        .figure("required", "Required", |line| {
            line.point.required.map_or(Value::Empty, Value::Finish)
        })
        .data_only()
        .figure("chance_of_required", "Chance", |line| {
            line.point
                .simulated
                .chance
                .map_or(Value::Empty, Value::Percent)
        })
        .figure("margin", "Margin", |line| line.point.margin.clone())
        .text("finished", "Finished", |line| {
            Value::Flag(line.point.is_finished)
        })
        .data_only()
        .text("warning", "Warning", |line| {
            Value::text(line.point.simulated.warning.as_deref().unwrap_or_default())
        })
        .data_only()
}

pub fn of_every_milestone(trend: &Trend, split: Option<&Split>, percents: &[f64]) -> AnalysisTable {
    let mut all = Vec::new();
    for (index, milestone) in trend.milestones.iter().enumerate() {
        for mut line in lines(trend, milestone) {
            if let Some(split) = split
                && std::ptr::eq(line.update, &trend.series.updates()[split.later])
            {
                line.split = split.milestones[index].as_ref();
            }
            all.push(line);
        }
    }
    let table = AnalysisTable::of(&all)
        .text("id", "ID", |line| id(trend, line.row))
        .text("name", "Name", |line| name(trend, line.row))
        .data_only();
    let mut table = with_figures(table);
    for &percent in percents {
        if percent != 50.0 && percent != CONTINGENCY_PERCENTILE {
            let number = trimmed(percent, 3);
            let value = |line: &Line<'_>| line.point.percentile(percent);
            table = table
                .figure(&format!("p{number}"), &format!("P{number}"), value)
                .data_only();
        }
    }
    for part in Part::ALL {
        let value = |line: &Line<'_>| line.split.map(|own| own.part(part)).unwrap_or_default();
        table = table
            .figure(&format!("move_{}", part_key(part)), part_name(part), value)
            .data_only();
    }
    table.build()
}

pub fn split_milestones<'a>(trend: &Trend, split: &'a Split) -> Vec<(Row, &'a MilestoneSplit)> {
    let pairs = trend.milestones.iter().zip(&split.milestones);
    pairs
        .filter_map(|(milestone, own)| Some((milestone.row, own.as_ref()?)))
        .collect()
}

pub fn moves(trend: &Trend, split: &Split) -> AnalysisTable {
    AnalysisTable::of(&split_milestones(trend, split))
        .text("id", "ID", |&(row, _)| id(trend, row))
        .text("name", "Name", |&(row, _)| name(trend, row))
        .figure("p80_move", "Move in P80", |(_, own)| own.total())
        .figure("progress", "Progress", |(_, own)| own.part(Part::Progress))
        .figure("plan", "Plan", |(_, own)| own.sum(Part::is_of_plan))
        .figure("risk_model", "Risk model", |(_, own)| {
            own.part(Part::RiskModel)
        })
        .build()
}

/// Lists the kinds of change to the plan that moved each milestone.
pub fn parts_of_plan(trend: &Trend, split: &Split) -> AnalysisTable {
    let mut parts = Vec::new();
    for (row, own) in split_milestones(trend, split) {
        for part in Part::ALL {
            if part.is_of_plan() && own.part(part).number() != Some(0.0) {
                parts.push((row, part, own.part(part)));
            }
        }
    }
    AnalysisTable::of(&parts)
        .text("id", "ID", |&(row, ..)| id(trend, row))
        .text("part", "Change to the plan", |&(_, part, _)| {
            Value::text(part_name(part))
        })
        .figure("p80_move", "Move in P80", |(.., moved)| moved.clone())
        .build()
}

/// Lists at most `count` changes for each milestone.
pub fn changes(trend: &Trend, split: &Split, count: usize) -> AnalysisTable {
    let mut changes = Vec::new();
    for (row, own) in split_milestones(trend, split) {
        changes.extend(own.changes.iter().take(count).map(|change| (row, change)));
    }
    AnalysisTable::of(&changes)
        .text("id", "ID", |&(row, _)| id(trend, row))
        .text("part", "Part", |(_, change)| {
            Value::text(part_name(change.part))
        })
        .data_only()
        .text("change", "Change that mattered", |(_, change)| {
            Value::text(&change.words)
        })
        .figure("effect", "Effect alone", |(_, change)| {
            change.effect.clone()
        })
        .build()
}
