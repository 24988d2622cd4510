//! The matrix of probability and impact, before and after mitigation.

use serde::Serialize;

use crate::analysis::{ImpactBands, Matrix, MatrixRisk, Position, Study, Value};
use crate::chart::{Axis, Chart, Ink, MatrixCell, MatrixGrid, MatrixPanel, Measure, Shape};
use crate::engine::Control;
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Needs, Placement, Purpose, Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::{AnalysisTable, TableBuilder};
use crate::risk::{Impact, ImpactUnit, RiskType};
use crate::text::{listed, trimmed};
use crate::view::{Format, Table};

const MAX_NAMES: usize = 3;

pub static ANALYSIS: Analysis = Analysis {
    flag: "matrix",
    help: "Show the risks in a matrix of probability and impact, before and after mitigation",
    argument: Argument::None,
    title: "Probability and impact matrix",
    short_title: "Matrix",
    needs: Needs::Model,
    placement: Placement::ReplacesSummary,
    is_automatic: |purpose, _| purpose == Purpose::Report,
    prepare: |_, _| Ok(Box::new(MatrixQuestion)),
};

/// Returns the matrix's chart alone, unless it would show no risk.
pub fn chart(presentation: &Presentation<'_>) -> Option<Chart> {
    MatrixAnswer(Matrix::of(presentation.study))
        .charts(presentation)
        .pop()
}

struct MatrixQuestion;

impl Question for MatrixQuestion {
    fn answer(&self, study: &Study, _: &Control) -> Answered {
        Ok(Box::new(MatrixAnswer(Matrix::of(study))))
    }
}

struct MatrixAnswer(Matrix);

/// A stage gives a risk's position before mitigation, or after it.
type Stage = fn(&MatrixRisk) -> Option<Position>;
const BEFORE: Stage = |risk| risk.before;
const AFTER: Stage = |risk| risk.after;

/// Writes the low end of a band, as in `17d+`.
fn band_from(band: Impact, format: &Format) -> String {
    let [low, _] = band.ends();
    match band.unit {
        ImpactUnit::Money => format.money_in_multiples(low, low) + "+",
        unit => format!("{}{}+", trimmed(low, 2), unit.suffix()),
    }
}

fn bands_from(bands: ImpactBands, format: &Format) -> Vec<String> {
    let given = bands.time.into_iter().chain(bands.cost);
    given.map(|band| band_from(band, format)).collect()
}

impl MatrixAnswer {
    fn ids(&self, is_wanted: impl Fn(&MatrixRisk) -> bool) -> Vec<String> {
        let wanted = self.0.risks.iter().filter(|risk| is_wanted(risk));
        wanted.map(|risk| risk.id.clone()).collect()
    }

    /// Names the risks that the scale cannot place, or can place only in part.
    fn unplaced_sentences(&self, max_names: usize) -> Vec<String> {
        let mut sentences = Vec::new();
        for (ids, text) in [
            (
                self.ids(|risk| risk.before.is_none()),
                "Not shown, with no probability or no impact on the scale",
            ),
            (
                self.ids(|risk| risk.before.is_some() && risk.is_incomplete),
                "Shown without a value that the scale has no band for",
            ),
        ] {
            if !ids.is_empty() {
                sentences.push(format!("{text}: {}", listed(&ids, max_names)));
            }
        }
        sentences
    }

    fn shows_a_risk(&self) -> bool {
        self.0.risks.iter().any(|risk| risk.before.is_some())
    }

    fn mitigation_moves_a_risk(&self) -> bool {
        self.0.risks.iter().any(|risk| risk.before != risk.after)
    }

    fn panel(&self, title: &str, stage: Stage) -> MatrixPanel {
        let mut rows = Vec::new();
        for probability in (0..self.0.probabilities.len()).rev() {
            let cell = |impact| {
                let position = Position {
                    probability,
                    impact,
                };
                let ids =
                    |kind| self.ids(|risk| stage(risk) == Some(position) && risk.kind() == kind);
                MatrixCell {
                    rating: self.0.rating(position),
                    threats: ids(RiskType::Threat),
                    opportunities: ids(RiskType::Opportunity),
                }
            };
            rows.push((0..self.0.impacts.len()).map(cell).collect());
        }
        MatrixPanel {
            title: title.to_owned(),
            rows,
        }
    }

    fn describe(&self, position: Option<Position>) -> Option<PositionJson> {
        let position = position?;
        Some(PositionJson {
            probability: Value::text(&self.0.probabilities[position.probability].name),
            impact: Value::text(&self.0.impacts[position.impact].name),
            score: Value::Count(position.score() as u64),
            rating: Value::text(self.0.rating(position).name()),
        })
    }

    /// Names a cell by its two grades, as in `H/L`.
    fn cell_name(&self, position: Option<Position>) -> Value {
        match position {
            Some(position) => Value::text(format!(
                "{}/{}",
                self.0.probabilities[position.probability].name,
                self.0.impacts[position.impact].name
            )),
            None => Value::Empty,
        }
    }

    /// Adds one stage's columns. Their keys begin with `prefix`, and the first has the title `title`.
    fn stage_columns<'a>(
        &self,
        columns: TableBuilder<'a, MatrixRisk>,
        stage: Stage,
        prefix: &str,
        title: &str,
    ) -> TableBuilder<'a, MatrixRisk> {
        let at = |risk: &MatrixRisk| self.describe(stage(risk)).unwrap_or_default();
        let key = |name: &str| format!("{prefix}{name}");
        let full_title = |name: &str| format!("{name} {}", title.to_lowercase());
        let cell = |risk: &MatrixRisk| self.cell_name(stage(risk));
        columns
            .text(&key("cell"), title, cell)
            .text(&key("probability"), &full_title("Probability"), |risk| {
                at(risk).probability
            })
            .data_only()
            .text(&key("impact"), &full_title("Impact"), |risk| {
                at(risk).impact
            })
            .data_only()
            .figure(&key("score"), "Score", |risk| at(risk).score)
            .text(&key("rating"), &full_title("Rating"), |risk| {
                at(risk).rating
            })
            .data_only()
    }
}

impl Answer for MatrixAnswer {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        if self.0.risks.is_empty() {
            return vec!["The register has no open or proposed risks".to_owned()];
        }
        let mut levels = Vec::new();
        for level in &self.0.impacts {
            let bands = bands_from(level.band, &presentation.format);
            levels.push(format!("{} {}", level.name, bands.join(" or ")));
        }
        let mut sentences = Vec::new();
        if !levels.is_empty() {
            let source = if self.0.uses_starting_scale {
                "No scale is accepted, so the starting scale is used. "
            } else {
                ""
            };
            sentences.push(format!("{source}Impact: {}", levels.join(", ")));
        }
        sentences.extend(self.unplaced_sentences(MAX_NAMES));
        sentences
    }

    fn charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        if !self.shows_a_risk() {
            return Vec::new();
        }
        let format = &presentation.format;
        let panels = if self.mitigation_moves_a_risk() {
            vec![
                self.panel("Before mitigation", BEFORE),
                self.panel("After mitigation", AFTER),
            ]
        } else {
            vec![self.panel("Before and after mitigation, which moves no risk", BEFORE)]
        };
        let mut grid = MatrixGrid {
            row_labels: Vec::new(),
            column_labels: Vec::new(),
            panels,
        };
        for level in self.0.probabilities.iter().rev() {
            let [low, high] = level.band.map(|end| trimmed(end, 1));
            grid.row_labels
                .push(vec![level.name.clone(), format!("{low}-{high}%")]);
        }
        for level in &self.0.impacts {
            let bands = bands_from(level.band, format);
            grid.column_labels
                .push([vec![level.name.clone()], bands].concat());
        }
        let mut chart = Chart::new(
            Axis::new(0.0, 1.0, Measure::Given(Vec::new()), format),
            None,
        );
        chart.title = "Probability (up) and impact on time or cost (across)".to_owned();
        if self.0.uses_starting_scale {
            chart.title += ", on the starting scale";
        }
        chart.rows = Some(3 * grid.row_labels.len() + 3);
        chart.mark(Shape::Matrix(grid), Ink::Text);
        vec![chart]
    }

    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable {
        let study = presentation.study;
        let columns =
            AnalysisTable::of(&self.0.risks).text("id", "Risk", |risk| Value::text(&risk.id));
        let columns = self.stage_columns(columns, BEFORE, "", "Before");
        self.stage_columns(columns, AFTER, "mitigated_", "After")
            .text("type", "Type", |risk| Value::text(risk.kind().name()))
            .text("name", "Name", |risk| Value::text(&risk.risk.name))
            .text("owner", "Owner", |risk| Value::text(&risk.risk.owner))
            .data_only()
            .text("category", "Category", |risk| {
                Value::text(&risk.risk.category)
            })
            .data_only()
            .about(|risk| risk.risk.rows(study.schedule(), study.outline()))
            .build()
    }

    fn report_sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        if !self.shows_a_risk() {
            return self.sentences(presentation);
        }
        let mut opening = "Each risk is placed by its chance and by the size of its delay or cost. Those at the top right matter most".to_owned();
        if self.0.uses_starting_scale {
            opening += ". The project has no scale of its own, so the bands are only a suggestion";
        }
        [vec![opening], self.unplaced_sentences(usize::MAX)].concat()
    }

    fn report_chart_note(&self) -> Option<&'static str> {
        self.shows_a_risk().then_some(
            "A cell that has no room for all its risks counts the rest. The table names every risk, with its cell.",
        )
    }

    fn report_tables(&self, _: &Presentation<'_>) -> Vec<Table> {
        let rating = |position: Option<Position>| match position {
            Some(position) => Value::text(self.0.rating(position).name()),
            None => Value::Empty,
        };
        let cell = |position| self.cell_name(position);
        let table = AnalysisTable::of(&self.0.risks)
            .text("id", "Risk", |risk| Value::text(&risk.id))
            .text("name", "Name", |risk| Value::text(&risk.risk.name))
            .text("type", "Type", |risk| Value::text(risk.kind().name()))
            .text("cell", "Chance / impact", |risk| cell(risk.before))
            .text("rating", "Rating", |risk| rating(risk.before))
            .text("mitigated_cell", "If mitigated", |risk| cell(risk.after))
            .text("mitigated_rating", "Rating if mitigated", |risk| {
                rating(risk.after)
            });
        vec![table.build().table]
    }

    fn json(&self, _: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let mut matrix = MatrixJson {
            starting_scale: self.0.uses_starting_scale,
            ..MatrixJson::default()
        };
        for level in &self.0.probabilities {
            let ([low, high], grade) = (level.band, Value::text(&level.name));
            matrix
                .probabilities
                .push(ProbabilityJson { grade, low, high });
        }
        for level in &self.0.impacts {
            matrix.impacts.push(ImpactJson {
                grade: Value::text(&level.name),
                time: level.band.time.map(BandJson::new),
                cost: level.band.cost.map(BandJson::new),
            });
        }
        for risk in &self.0.risks {
            matrix.risks.push(RiskJson {
                id: Value::text(&risk.id),
                name: Value::text(&risk.risk.name),
                kind: risk.kind().name(),
                before: self.describe(risk.before),
                after: self.describe(risk.after),
                incomplete: risk.is_incomplete,
            });
        }
        serde_json::to_value(AnswerJson { matrix })
    }

    fn is_worth_reporting(&self) -> bool {
        self.shows_a_risk()
    }
}

#[derive(Serialize)]
struct AnswerJson {
    matrix: MatrixJson,
}

#[derive(Default, Serialize)]
struct MatrixJson {
    starting_scale: bool,
    probabilities: Vec<ProbabilityJson>,
    impacts: Vec<ImpactJson>,
    risks: Vec<RiskJson>,
}

#[derive(Serialize)]
struct ProbabilityJson {
    grade: Value,
    low: f64,
    high: f64,
}

#[derive(Serialize)]
struct ImpactJson {
    grade: Value,
    time: Option<BandJson>,
    cost: Option<BandJson>,
}

#[derive(Serialize)]
struct BandJson {
    low: f64,
    high: f64,
    unit: &'static str,
}

impl BandJson {
    fn new(band: Impact) -> Self {
        let ([low, high], unit) = (band.ends(), band.unit.suffix());
        Self { low, high, unit }
    }
}

#[derive(Serialize)]
struct RiskJson {
    id: Value,
    name: Value,
    #[serde(rename = "type")]
    kind: &'static str,
    before: Option<PositionJson>,
    after: Option<PositionJson>,
    incomplete: bool,
}

#[derive(Default, Serialize)]
struct PositionJson {
    probability: Value,
    impact: Value,
    score: Value,
    rating: Value,
}
