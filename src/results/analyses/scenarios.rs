//! Every scenario beside the file's plan, on the same draws.

use std::sync::Arc;

use serde::Serialize;

use crate::Problem;
use crate::analysis::{ScenarioFigures, ScenarioMilestone, Study, Value};
use crate::chart::{Axis, Chart, Measure, TornadoBar, tornado};
use crate::engine::{Control, Quantity, Stopped};
use crate::export::TableJson;
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Finding, FindingTopic, Needs, Placement, Purpose,
    Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::AnalysisTable;
use crate::results::wording::{amount_in_words, working_days};
use crate::risk::{FILE_PLAN, MAX_SCENARIOS};
use crate::text::counted;
use crate::view::{Format, Table};

pub static ANALYSIS: Analysis = Analysis {
    flag: "scenarios",
    help: "Compare every scenario with the file's plan, on the same draws",
    argument: Argument::None,
    title: "Scenarios",
    short_title: "Compare",
    needs: Needs::Forecast,
    placement: Placement::ReplacesSummary,
    is_automatic: |purpose, study| {
        purpose == Purpose::Report && !study.model().scenarios.is_empty()
    },
    prepare: |_, _| Ok(Box::new(AllScenarios)),
};

struct AllScenarios;

impl Question for AllScenarios {
    fn answer(&self, study: &Study, control: &Control) -> Answered {
        let answer = compare(study, control);
        control.set_stage(None);
        Ok(Box::new(answer?))
    }

    fn has_rough_answer(&self) -> bool {
        true
    }
}

fn compare(study: &Study, control: &Control) -> Result<ScenariosAnswer, Stopped> {
    let settings = study.required_forecast()?.outcome.settings;
    let names = study.model().scenario_names();
    let set_stage = |index: usize| {
        let share = |index: usize| index as f64 / (names.len() + 1) as f64;
        control.set_stage(Some(share(index)..share(index + 1)));
    };
    set_stage(0);
    let plan = study.file_plan().with_forecast(settings, control)?;
    let mut answer = ScenariosAnswer {
        compared: vec![ScenarioFigures::new(&plan, &plan)?],
        refused: Vec::new(),
        plan,
    };
    for (index, &name) in names.iter().enumerate() {
        set_stage(index + 1);
        if index > MAX_SCENARIOS {
            let cause = format!("at most {MAX_SCENARIOS} scenarios are compared");
            answer.refused.push((name.to_owned(), Problem::new(cause)));
            continue;
        }
        let scenario = match answer.plan.in_scenario(name) {
            Ok(scenario) => scenario,
            Err(problem) => {
                answer.refused.push((name.to_owned(), problem));
                continue;
            }
        };
        let removes_constraints =
            (scenario.scenario_in_force()).is_some_and(|own| !own.removed_constraints.is_empty());
        // The ready-made scenario is the same as the file's plan if it has nothing to remove.
        if !study.model().scenarios.contains_key(name) && !removes_constraints {
            continue;
        }
        match scenario.with_forecast(settings, control) {
            Ok(run) => (answer.compared).push(ScenarioFigures::new(&run, &answer.plan)?),
            Err(Stopped::Failed(problem)) => answer.refused.push((name.to_owned(), problem)),
            Err(Stopped::Cancelled) => return Err(Stopped::Cancelled),
        }
    }
    Ok(answer)
}

struct ScenariosAnswer {
    plan: Study,
    /// The figures of the file's plan come first.
    compared: Vec<ScenarioFigures>,
    refused: Vec<(String, Problem)>,
}

fn name_of(figures: &ScenarioFigures) -> &str {
    figures.name.as_deref().unwrap_or(FILE_PLAN)
}

/// Says how a scenario moves the project's P80 finish, and its P80 cost if that moves too.
fn effect_sentence(figures: &ScenarioFigures, format: &Format) -> String {
    let days = figures.finish_change.number().unwrap_or_default();
    let mut sentence = format!(
        "'{}' makes the P80 finish {} {}, on {}",
        name_of(figures),
        working_days(&figures.finish_change),
        if days < 0.0 { "earlier" } else { "later" },
        format.text(&figures.finish_p80)
    );
    let cost = figures.cost_change.number().unwrap_or_default();
    if cost != 0.0 {
        sentence += &format!(
            ", and the P80 cost {} {}",
            amount_in_words(&figures.cost_change, format),
            if cost < 0.0 { "lower" } else { "higher" }
        );
    }
    sentence
}

impl ScenariosAnswer {
    fn has_cost(&self) -> bool {
        self.compared.iter().any(|own| own.cost_p80 != Value::Empty)
    }

    /// Returns a line for each milestone in each scenario, with the lines of one milestone together.
    fn lines(&self) -> Vec<(&ScenarioFigures, &ScenarioMilestone)> {
        let mut lines = Vec::new();
        for figures in &self.compared {
            for (index, milestone) in figures.milestones.iter().enumerate() {
                lines.push((index, (figures, milestone)));
            }
        }
        lines.sort_by_key(|(index, _)| *index);
        lines.into_iter().map(|(_, line)| line).collect()
    }

    /// Returns one line for each scenario, with the project's cost.
    fn cost_table(&self) -> Table {
        AnalysisTable::of(&self.compared)
            .text("scenario", "Scenario", |own| Value::text(name_of(own)))
            .figure("planned_cost", "Planned cost", |own| {
                own.planned_cost.clone()
            })
            .figure("cost_p80", "P80 cost", |own| own.cost_p80.clone())
            .figure("cost_change", "Change", |own| own.cost_change.clone())
            .build()
            .table
    }

    /// Draws how far each scenario moves the project's P80 from that of the file's plan.
    fn chart(&self, quantity: Quantity, presentation: &Presentation<'_>) -> Option<Chart> {
        let format = &presentation.format;
        let time = self.plan.network.own_time(self.plan.root());
        let (measure, title) = match quantity {
            Quantity::Cost => (Measure::Money, "P80 cost of the project in each scenario"),
            _ => (
                Measure::Date(Arc::clone(time)),
                "P80 finish of the project in each scenario",
            ),
        };
        let figures = |own: &ScenarioFigures| match quantity {
            Quantity::Cost => (own.cost_p80.clone(), own.cost_change.clone()),
            _ => (own.finish_p80.clone(), own.finish_change.clone()),
        };
        let axis = Axis::new(0.0, 1.0, measure, format);
        let (plan, scenarios) = self.compared.split_first()?;
        let centre = axis.position(&figures(plan).0)?;
        let mut bars = Vec::new();
        for scenario in scenarios {
            let (p80, change) = figures(scenario);
            if let Some(end) = axis.position(&p80) {
                bars.push(TornadoBar {
                    name: name_of(scenario).to_owned(),
                    ends: [centre.min(end), centre.max(end)],
                    labels: [
                        String::new(),
                        format!("{} ({})", format.brief(&p80), format.signed(&change)),
                    ],
                });
            }
        }
        if bars.iter().all(|bar| bar.ends == [centre; 2]) {
            return None;
        }
        let chart = tornado(&bars, (centre, FILE_PLAN), axis, presentation.name_width);
        Some(Chart {
            title: title.to_owned(),
            ..chart
        })
    }
}

impl Answer for ScenariosAnswer {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let mut sentences = vec![
            "Every scenario has the same draws and required dates as the file's plan. The change is that of P80"
                .to_owned(),
        ];
        if self.compared.len() == 1 && self.refused.is_empty() {
            sentences = vec![
                "The model has no scenarios, and the schedule has no hard constraints to remove"
                    .to_owned(),
            ];
        }
        let sentence = |problem: &Problem| problem.sentence().trim_end_matches('.').to_owned();
        for figures in &self.compared {
            // The terminal interface has little room, and its list of scenarios describes them.
            if let Some((name, words)) = figures.name.as_ref().zip(figures.words.as_ref())
                && presentation.quantity.is_none()
            {
                sentences.push(format!("'{name}' {words}"));
            }
            sentences.extend(figures.warnings.iter().map(sentence));
        }
        for (name, problem) in &self.refused {
            sentences.push(format!("'{name}' is not compared. {}", sentence(problem)));
        }
        if self
            .lines()
            .iter()
            .any(|(_, own)| own.result.warning().is_some())
        {
            sentences.push(String::from(
                "A date that is marked 'held' is fixed by a hard constraint or by hand, so its chance ignores earlier delay",
            ));
        }
        sentences
    }

    fn charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        let mut charts = Vec::new();
        for quantity in [Quantity::EarlyFinish, Quantity::Cost] {
            if presentation
                .quantity
                .is_none_or(|chosen| chosen == quantity)
            {
                charts.extend(self.chart(quantity, presentation));
            }
        }
        charts
    }

    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable {
        let (schedule, lines) = (self.plan.schedule(), self.lines());
        let shows_cost = presentation.quantity == Some(Quantity::Cost);
        let has_required = lines.iter().any(|(_, own)| own.result.required.is_some());
        let is_held = |own: &ScenarioMilestone| own.result.warning().is_some();
        AnalysisTable::of(&lines)
            .text("id", "Milestone", |(_, own)| {
                Value::text(schedule.id(own.result.row))
            })
            .printed_if(presentation.quantity.is_none())
            .text("name", "Name", |(_, own)| {
                Value::text(schedule.name(own.result.row))
            })
            .text("scenario", "Scenario", |(figures, _)| {
                Value::text(name_of(figures))
            })
            .figure("required", "Required", |(_, own)| {
                own.result.required_value()
            })
            .printed_if(has_required && presentation.quantity.is_none())
            .figure("plan", "Plan", |(_, own)| own.result.plan.clone())
            .printed_if(!shows_cost)
            .figure("p80", "P80", |(_, own)| own.result.p80.clone())
            .printed_if(!shows_cost)
            .figure("change", "Change", |(_, own)| own.change.clone())
            .printed_if(!shows_cost)
            .figure("chance_of_required", "Chance", |(_, own)| {
                own.result.chance.map_or(Value::Empty, Value::Percent)
            })
            .printed_if(has_required && !shows_cost)
            .text("note", "Note", |(_, own)| {
                Value::text(if is_held(own) { "held" } else { "" })
            })
            .printed_if(!shows_cost && lines.iter().any(|(_, own)| is_held(own)))
            .figure("planned_cost", "Project's plan", |(figures, _)| {
                figures.planned_cost.clone()
            })
            .printed_if(shows_cost)
            .figure("cost_p80", "Project's P80", |(figures, _)| {
                figures.cost_p80.clone()
            })
            .printed_if(shows_cost)
            .figure("cost_change", "Change", |(figures, _)| {
                figures.cost_change.clone()
            })
            .printed_if(shows_cost)
            .build()
    }

    fn printed_tables(&self, presentation: &Presentation<'_>) -> Vec<Table> {
        let mut tables = vec![self.table(presentation).brief()];
        if self.has_cost() {
            tables.push(self.cost_table());
        }
        tables
    }

    /// Names the scenario that gains most time, and the one that loses most.
    fn finding(&self, presentation: &Presentation<'_>) -> Option<Finding> {
        let days = |own: &ScenarioFigures| own.finish_change.number().unwrap_or_default();
        let mut scenarios: Vec<_> = self
            .compared
            .iter()
            .filter(|own| own.name.is_some())
            .collect();
        scenarios.sort_by(|a, b| days(a).total_cmp(&days(b)));
        let (earliest, latest) = (*scenarios.first()?, *scenarios.last()?);
        let count = counted(scenarios.len(), "scenario was", "scenarios were");
        let mut sentences = vec![format!("{count} compared with the file's plan")];
        if days(earliest) < 0.0 {
            sentences.push(effect_sentence(earliest, &presentation.format));
        } else {
            sentences.push("No scenario brings the P80 finish forward".to_owned());
        }
        if days(latest) > 0.0 {
            sentences.push(effect_sentence(latest, &presentation.format));
        }
        if !self.refused.is_empty() {
            let others = counted(self.refused.len(), "other", "others");
            sentences.push(format!("{others} could not be compared"));
        }
        Some(Finding {
            topic: FindingTopic::Scenarios,
            sentence: sentences.join(". "),
        })
    }

    fn has_finish_and_cost(&self) -> bool {
        self.has_cost()
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let mut scenario_warnings = Vec::new();
        for figures in &self.compared {
            scenario_warnings.extend(figures.warnings.iter().map(ToString::to_string));
        }
        let refused = |(name, problem): &(String, Problem)| RefusedJson {
            scenario: Value::text(name),
            reason: problem.to_string(),
        };
        serde_json::to_value(ScenariosJson {
            scenarios: TableJson(&self.table(presentation).table),
            scenarios_refused: self.refused.iter().map(refused).collect(),
            scenario_warnings,
        })
    }

    fn warnings(&self) -> Vec<Problem> {
        let refusals = self.refused.iter();
        refusals
            .map(|(name, problem)| problem.clone().about(format!("scenario '{name}'")))
            .collect()
    }
}

#[derive(Serialize)]
struct ScenariosJson<'a> {
    scenarios: TableJson<'a>,
    scenarios_refused: Vec<RefusedJson>,
    scenario_warnings: Vec<String>,
}

#[derive(Serialize)]
struct RefusedJson {
    scenario: Value,
    reason: String,
}
