//! Rankings, paths, health and comparisons as documents, for the interface, the command line and the report.

use super::{Block, Document};
use crate::analysis::{Check, Forecast, Ranked, RiskPath, Study, Verdict};
use crate::chart::findings;
use crate::engine::Quantity;
use crate::view::{
    Format, Table, comparison_table, health_table, paths_table, percentage, ranking_table,
};

/// The percentiles that a comparison gives, unless others are asked for.
pub const COMPARED_AT: [f64; 5] = [10.0, 30.0, 50.0, 80.0, 90.0];

fn format(study: &Study) -> Format {
    Format::in_currency(&study.schedule().currency)
}

/// `data` is what it is saved as in a spreadsheet.
fn document(study: &Study, title: &str, blocks: Vec<Block>, data: Table) -> Document {
    let mut document = Document::of(study, title.to_owned(), Block::Table(data), format(study));
    document.renditions = std::mem::replace(&mut document.blocks, blocks);
    document
}

/// `room` is the number of bars, and the width of their names.
pub fn ranking(
    study: &Study,
    forecast: &Forecast,
    ranking: &[Ranked],
    quantity: Quantity,
    room: (usize, usize),
) -> Document {
    let chart = findings::ranking(forecast, ranking, quantity, room, &format(study));
    let data = ranking_table(ranking);
    let kept = |keys: &[&str]| {
        let keys: Vec<&str> = keys
            .iter()
            .copied()
            .filter(|key| forecast.has_cost() || !key.contains("cost"))
            .collect();
        data.clone().only(&keys)
    };
    let removal = kept(&[
        "id",
        "name",
        "percent_occurred",
        "delay_mean",
        "delay_p80",
        "cost_mean",
        "cost_p80",
    ]);
    let mut mitigation = kept(&[
        "id",
        "mitigation_delay_mean",
        "mitigation_delay_p80",
        "mitigation_cost_mean",
        "mitigation_cost_p80",
        "mitigation_price",
    ]);
    let mut is_mitigated = ranking.iter().map(|ranked| ranked.mitigation.is_some());
    mitigation
        .rows
        .retain(|_| is_mitigated.next() == Some(true));
    let mut blocks = vec![Block::Chart(Box::new(chart)), Block::Table(removal)];
    blocks.extend((!mitigation.rows.is_empty()).then_some(Block::Table(mitigation)));
    document(study, "Ranking by removal", blocks, data)
}

pub fn paths(study: &Study, forecast: &Forecast, paths: &[RiskPath]) -> Document {
    let data = paths_table(study, paths);
    let note = format!(
        "These chains of activities drive the finish of {} in {} of iterations.",
        study.schedule().title(forecast.targets().schedule),
        percentage(
            paths
                .iter()
                .map(|path| path.percent)
                .sum::<f64>()
                .min(100.0)
        )
    );
    let brief = data.clone().only(&["percent", "length", "through"]);
    document(
        study,
        "Risk paths",
        vec![Block::Paragraph(note), Block::Table(brief)],
        data,
    )
}

pub fn health(study: &Study, checks: &[Check]) -> Document {
    let count = |verdict: Verdict| {
        checks
            .iter()
            .filter(|check| check.verdict == verdict)
            .count()
    };
    let note = format!(
        "Schedule health: {} passed, {} failed, {} warned, {} not applicable.",
        count(Verdict::Pass),
        count(Verdict::Fail),
        count(Verdict::Warning),
        count(Verdict::NotApplicable)
    );
    let data = health_table(study, checks);
    let brief = data.clone().only(&["title", "verdict", "result", "limit"]);
    document(
        study,
        "Schedule health",
        vec![Block::Paragraph(note), Block::Table(brief)],
        data,
    )
}

/// `before` has what to call it. There is a chart for each of `quantities`.
pub fn comparison(
    study: &Study,
    (name, before): (&str, &Forecast),
    after: &Forecast,
    quantities: &[Quantity],
    percentiles: &[f64],
) -> Document {
    let both = [before, after];
    let mut blocks = vec![Block::Paragraph(format!(
        "Before is {name}: {}.",
        before.describe()
    ))];
    blocks.extend(quantities.iter().map(|&quantity| {
        Block::Chart(Box::new(findings::comparison(
            both,
            quantity,
            &format(study),
        )))
    }));
    blocks.push(Block::Table(comparison_table(
        both,
        quantities,
        percentiles,
    )));
    document(
        study,
        "Comparison",
        blocks,
        comparison_table(both, &[Quantity::EarlyFinish, Quantity::Cost], percentiles),
    )
}
