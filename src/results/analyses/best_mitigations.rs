//! The best mitigations for each budget: their spend, the time that they save, and their net cost.

use serde::Serialize;

use crate::analysis::{
    BestMitigations, CONTINGENCY_PERCENTILE, MitigationSet, Study, Units, Value,
};
use crate::chart::{Axis, Chart, Ink, Measure, Shape};
use crate::engine::Control;
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Finding, FindingTopic, Needs, Placement, Purpose,
    Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::AnalysisTable;
use crate::results::wording::working_days;
use crate::risk::Mitigations;
use crate::schedule::Row;
use crate::text::{counted, listed};
use crate::view::{Format, Table};

/// Each further mitigation doubles the work, so a report does it unasked for only so many.
const MAX_AUTOMATIC_MITIGATIONS: usize = 6;

/// The chart numbers its points only if there are no more than this.
const MAX_NUMBERED_POINTS: usize = 12;

pub static ANALYSIS: Analysis = Analysis {
    flag: "best-mitigations",
    help: "Find the mitigations that save most time at P80 for each budget",
    argument: Argument::None,
    title: "Best mitigations for a budget",
    short_title: "Best mitigations",
    needs: Needs::Forecast,
    placement: Placement::ReplacesSummary,
    is_automatic: |purpose, study| {
        let ids = study.model().risks.keys();
        let count = ids
            .filter(|id| BestMitigations::considers(&study.assumptions, id))
            .count();
        purpose == Purpose::Report && (2..=MAX_AUTOMATIC_MITIGATIONS).contains(&count)
    },
    prepare: |_, _| Ok(Box::new(BestMitigationsQuestion)),
};

struct BestMitigationsQuestion;

impl Question for BestMitigationsQuestion {
    fn answer(&self, study: &Study, control: &Control) -> Answered {
        let forecast = study.required_forecast()?;
        let target = forecast.targets().schedule;
        Ok(Box::new(BestMitigationsAnswer {
            best: BestMitigations::run(forecast, control)?,
            target,
            units: Units::of(study.schedule(), target),
        }))
    }

    fn has_rough_answer(&self) -> bool {
        true
    }
}

struct BestMitigationsAnswer {
    best: BestMitigations,
    target: Row,
    units: Units,
}

impl BestMitigationsAnswer {
    fn saves_time(&self) -> bool {
        self.best.sets.iter().any(|set| set.minutes_saved > 0.0)
    }

    /// Draws each set's mean net cost, on an axis at the right.
    fn add_net_cost(&self, chart: &mut Chart, format: &Format) {
        let (mut lowest, mut highest) = (0.0_f64, 0.0_f64);
        let mut points = Vec::new();
        for set in &self.best.sets {
            (lowest, highest) = (
                lowest.min(set.net_cost_mean),
                highest.max(set.net_cost_mean),
            );
            points.push((set.spend, set.net_cost_mean));
        }
        // The room above keeps the bars of cost below the highest step.
        let range = highest - lowest;
        let axis = Axis::new(
            lowest - 0.1 * range,
            highest + 0.6 * range,
            Measure::Money,
            format,
        );
        chart.right = Some(axis.titled("Average net cost"));
        let caption = "Steps: time saved (left). Short bars: average net cost of each set (right).";
        chart.captions.push(caption.to_owned());
        chart.mark(Shape::HorizontalLine(0.0), Ink::Frame).on_right = true;
        let half_width = 0.025 * chart.bottom.to;
        for &(spend, cost) in points.iter().skip(1) {
            let bar = vec![(spend - half_width, cost), (spend + half_width, cost)];
            chart.mark(Shape::Line(bar), Ink::Bad).on_right = true;
        }
    }
}

const NO_CANDIDATES: &str = "No simulated risk has both a time impact and a mitigation";

impl BestMitigationsAnswer {
    /// Says which sets were tried. `search` names a search that does not try them all.
    fn search_sentences(&self, search: &str, max_names: usize) -> Vec<String> {
        let best = &self.best;
        let candidates = counted(best.candidates, "mitigation", "mitigations");
        let mut sentences = vec![if best.is_exact() {
            format!("Every set of {candidates} was tried. The net cost includes the spend")
        } else {
            format!(
                "{search} tried {} of {candidates}, including every pair, so a better set may exist. The net cost includes the spend",
                counted(best.sets_tried, "set", "sets")
            )
        }];
        if !best.unpriced.is_empty() {
            sentences.push(format!(
                "Mitigations with no cost are taken to be free: {}",
                listed(&best.unpriced, max_names)
            ));
        }
        if !self.saves_time() {
            sentences.push(format!(
                "No set that was tried saves time at P{CONTINGENCY_PERCENTILE}"
            ));
        }
        sentences
    }
}

impl Answer for BestMitigationsAnswer {
    fn sentences(&self, _: &Presentation<'_>) -> Vec<String> {
        if self.best.candidates == 0 {
            return vec![format!(
                "{NO_CANDIDATES}. Give a risk its mitigated values and a mitigation cost in the register"
            )];
        }
        self.search_sentences("A heuristic", 5)
    }

    fn report_sentences(&self, _: &Presentation<'_>) -> Vec<String> {
        if self.best.candidates == 0 {
            return vec![NO_CANDIDATES.to_owned()];
        }
        self.search_sentences(
            "There are too many sets to try them all. The search",
            usize::MAX,
        )
    }

    fn charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        if !self.saves_time() {
            return Vec::new();
        }
        let (sets, format) = (&self.best.sets, &presentation.format);
        // A larger budget saves no more until it pays for the next set, so the line rises in steps.
        let (mut line, mut most_spent, mut most_saved) = (Vec::new(), 0.0_f64, 0.0);
        for set in sets {
            line.extend([(set.spend, most_saved), (set.spend, set.minutes_saved)]);
            (most_spent, most_saved) = (most_spent.max(set.spend), set.minutes_saved);
        }
        let right_edge = (1.08 * most_spent).max(1.0);
        line.push((right_edge, most_saved));
        let bottom = Axis::new(0.0, right_edge, Measure::Money, format);
        let left = Axis::new(
            0.0,
            1.15 * most_saved,
            Measure::Duration(self.units),
            format,
        );
        let mut chart = Chart::new(bottom.titled("Spend"), Some(left.titled("Time saved")));
        chart.mark(Shape::Line(line), Ink::Curve);
        self.add_net_cost(&mut chart, format);
        if sets.len() <= MAX_NUMBERED_POINTS {
            for (number, set) in sets.iter().enumerate().skip(1) {
                let at = (set.spend, set.minutes_saved + 0.06 * most_saved);
                chart.mark(Shape::Note(at, number.to_string()), Ink::Text);
            }
        }
        let target = presentation.study.schedule().title(self.target);
        chart.title =
            format!("Time saved at P{CONTINGENCY_PERCENTILE} against spend, for {target}");
        vec![chart]
    }

    fn table(&self, _: &Presentation<'_>) -> AnalysisTable {
        let sets: Vec<(usize, &MitigationSet)> = self.best.sets.iter().enumerate().collect();
        AnalysisTable::of(&sets)
            .figure("set", "Set", |&(number, _)| Value::Count(number as u64))
            .figure("spend", "Spend", |(_, set)| Value::Money(set.spend))
            .figure("delay", "Saves at P80", |(_, set)| {
                self.units.minutes(set.minutes_saved)
            })
            .figure("net_cost_mean", "Net cost, mean", |(_, set)| {
                Value::Money(set.net_cost_mean)
            })
            .figure("net_cost_p80", "Net cost, P80", |(_, set)| {
                Value::Money(set.net_cost_p80)
            })
            .text("risks", "Mitigate", |(_, set)| {
                let ids: Vec<&str> = set.risks.iter().map(String::as_str).collect();
                Value::text(ids.join(", "))
            })
            .choosing(|(_, set)| {
                if set.risks.is_empty() {
                    Mitigations::Off
                } else {
                    Mitigations::Only(set.risks.clone())
                }
            })
            .build()
    }

    /// Names the set that saves most time, if it saves a day more than any one mitigation.
    fn finding(&self, presentation: &Presentation<'_>) -> Option<Finding> {
        let set = self.best.sets.last()?;
        let ids: Vec<&str> = set.risks.iter().map(String::as_str).collect();
        let singles = self.best.sets.iter().filter(|other| other.risks.len() <= 1);
        let best_single = singles.map(|other| other.minutes_saved).fold(0.0, f64::max);
        (set.minutes_saved >= best_single + f64::from(self.units.day)).then(|| Finding {
            topic: FindingTopic::Mitigation,
            sentence: format!(
                "Mitigating {} together costs {} and saves {}",
                ids.join(", "),
                presentation.format.brief(&Value::Money(set.spend)),
                working_days(&self.units.minutes(set.minutes_saved))
            ),
        })
    }

    fn report_tables(&self, presentation: &Presentation<'_>) -> Vec<Table> {
        let titles = [
            ("delay", "Time saved at P80"),
            ("net_cost_mean", "Net cost, average"),
            ("net_cost_p80", "Net cost at P80"),
            ("risks", "Risks mitigated"),
        ];
        vec![self.table(presentation).brief().retitled(&titles)]
    }

    fn json(&self, _: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let set_json = |set: &MitigationSet| SetJson {
            spend: Value::Money(set.spend),
            risks: set.risks.iter().map(Value::text).collect(),
            delay: self.units.minutes(set.minutes_saved),
            net_cost: NetCostJson {
                mean: Value::Money(set.net_cost_mean),
                p80: Value::Money(set.net_cost_p80),
            },
        };
        serde_json::to_value(BestMitigationsJson {
            best_mitigations: self.best.sets.iter().map(set_json).collect(),
            mitigation_search: SearchJson {
                exact: self.best.is_exact(),
                mitigations: self.best.candidates,
                sets_tried: self.best.sets_tried,
            },
        })
    }

    fn is_worth_reporting(&self) -> bool {
        self.saves_time()
    }
}

#[derive(Serialize)]
struct BestMitigationsJson {
    best_mitigations: Vec<SetJson>,
    mitigation_search: SearchJson,
}

#[derive(Serialize)]
struct SetJson {
    spend: Value,
    risks: Vec<Value>,
    delay: Value,
    net_cost: NetCostJson,
}

#[derive(Serialize)]
struct NetCostJson {
    mean: Value,
    p80: Value,
}

#[derive(Serialize)]
struct SearchJson {
    exact: bool,
    mitigations: usize,
    sets_tried: usize,
}
