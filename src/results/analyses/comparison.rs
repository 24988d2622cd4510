//! The comparison of the forecast with an earlier one, on the same draws.

use std::sync::Arc;

use serde::Serialize;

use crate::Problem;
use crate::analysis::{
    CONTINGENCY_PERCENTILE, Forecast, ForecastRequest, Study, Value, planned_value,
};
use crate::chart::results::statement;
use crate::chart::{Chart, Ink, curves};
use crate::engine::{Control, Detail, Quantity, Stopped, Targets};
use crate::export::TableJson;
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Arguments, Finding, FindingTopic, Inputs, Needs,
    Placement, Prepared, Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::AnalysisTable;
use crate::results::wording::amount_in_words;
use crate::text::trimmed;
use crate::view::{Format, HistogramOptions};

pub static ANALYSIS: Analysis = Analysis {
    flag: "compare",
    help: "Compare the results with those of an earlier export, on the same draws",
    argument: Argument::EarlierExport,
    title: "Comparison",
    short_title: "Compare",
    needs: Needs::Forecast,
    placement: Placement::ReplacesSummaryAndJson,
    is_automatic: |_, _| false,
    prepare,
};

fn prepare(arguments: &Arguments, inputs: &Inputs<'_>) -> Prepared {
    let (Some(path), Some(open)) = (arguments.paths().next(), inputs.open_earlier) else {
        return Err(
            Problem::new("there is nothing to compare with").remedy("Name an earlier export")
        );
    };
    let (study, name) = open(path)?;
    Ok(Box::new(EarlierExport { name, study }))
}

/// An earlier export is simulated with the iterations and the seed of the present forecast.
pub struct EarlierExport {
    pub name: String,
    pub study: Study,
}

impl EarlierExport {
    pub fn simulate(
        &self,
        present: &Forecast,
        control: &Control,
    ) -> Result<EarlierForecast, Stopped> {
        let request = ForecastRequest {
            settings: present.outcome.settings,
            targets: Targets::both(self.study.root()),
            detail: Detail::Headline,
        };
        let forecast = Forecast::run(
            &self.study.network,
            &self.study.assumptions,
            request,
            control,
        )?;
        Ok(EarlierForecast {
            name: self.name.clone(),
            forecast: Arc::new(forecast),
        })
    }
}

impl Question for EarlierExport {
    fn answer(&self, study: &Study, control: &Control) -> Answered {
        self.simulate(study.required_forecast()?, control)?
            .answer(study, control)
    }
}

/// An earlier forecast has already been simulated, as a pinned one has. Its name is shown to the user.
#[derive(Clone)]
pub struct EarlierForecast {
    pub name: String,
    pub forecast: Arc<Forecast>,
}

impl Question for EarlierForecast {
    fn answer(&self, study: &Study, _: &Control) -> Answered {
        Ok(Box::new(ComparisonAnswer {
            before: self.clone(),
            after: Arc::clone(study.required_forecast()?),
        }))
    }
}

struct ComparisonAnswer {
    before: EarlierForecast,
    after: Arc<Forecast>,
}

/// Each row of the table compares one of these.
#[derive(Clone, Copy)]
enum ComparedFigure {
    Plan,
    Mean,
    Percentile(f64),
}

impl ComparedFigure {
    fn name(&self) -> Value {
        match self {
            Self::Plan => Value::text("Plan"),
            Self::Mean => Value::text("Mean"),
            Self::Percentile(percent) => Value::text(format!("P{}", trimmed(*percent, 3))),
        }
    }

    fn value(self, forecast: &Forecast, quantity: Quantity) -> Value {
        let root = forecast.root();
        match self {
            Self::Plan => planned_value(forecast.network(), root, quantity),
            Self::Mean => forecast.mean(root, quantity).unwrap_or_default(),
            Self::Percentile(percent) => forecast
                .percentile(root, quantity, percent)
                .unwrap_or_default(),
        }
    }
}

/// Each quantity that is compared has a key for its columns, and a title.
const COMPARED: [(Quantity, &str, &str); 2] = [
    (Quantity::EarlyFinish, "finish", "Finish"),
    (Quantity::Cost, "cost", "Cost"),
];

impl ComparisonAnswer {
    fn shows(&self, quantity: Quantity, presentation: &Presentation<'_>) -> bool {
        match presentation.quantity {
            Some(chosen) => chosen == quantity,
            None => self.after.headline_quantities().contains(&quantity),
        }
    }

    /// Says how one figure has moved, as in `the P80 finish is 12 working days later (it was 2 May 2028)`.
    fn change(
        &self,
        name: &str,
        figure: ComparedFigure,
        quantity: Quantity,
        format: &Format,
    ) -> Option<String> {
        let before = figure.value(&self.before.forecast, quantity);
        let after = figure.value(&self.after, quantity);
        let change = self.after.difference(self.after.root(), &before, &after)?;
        if format.brief(&before) == format.brief(&after) {
            return Some(format!("the {name} is unchanged"));
        }
        let has_risen = after.number()? > before.number()?;
        let direction = match quantity {
            Quantity::Cost if has_risen => "higher",
            Quantity::Cost => "lower",
            _ if has_risen => "later",
            _ => "earlier",
        };
        let (amount, before) = (amount_in_words(&change, format), format.brief(&before));
        Some(format!(
            "the {name} is {amount} {direction} (it was {before})"
        ))
    }

    /// Draws the project's S-curve in both forecasts.
    fn chart(&self, quantity: Quantity, title: String, format: &Format) -> Chart {
        let distribution = |forecast: &Forecast| forecast.distribution(forecast.root(), quantity);
        let (before, after) = (
            distribution(&self.before.forecast),
            distribution(&self.after),
        );
        let mut named = Vec::new();
        if let Some(before) = &before {
            named.push(("Before", before, Ink::Plan));
        }
        if let Some(after) = &after {
            named.push(("After", after, Ink::Bar));
        }
        let time = self.after.own_time(self.after.root());
        match curves(&named, time, &HistogramOptions::default(), format) {
            Some(chart) => Chart { title, ..chart },
            None => statement(title, "No work is left".to_owned()),
        }
    }
}

impl Answer for ComparisonAnswer {
    fn sentences(&self, _: &Presentation<'_>) -> Vec<String> {
        vec![format!(
            "Before is {}: {}",
            self.before.name,
            self.before.forecast.describe()
        )]
    }

    fn charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        let mut charts = Vec::new();
        for (quantity, _, title) in COMPARED {
            if self.shows(quantity, presentation) {
                charts.push(self.chart(
                    quantity,
                    format!("{title} before and after"),
                    &presentation.format,
                ));
            }
        }
        charts
    }

    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable {
        let mut figures = vec![ComparedFigure::Plan, ComparedFigure::Mean];
        figures.extend(
            presentation
                .percentiles
                .iter()
                .copied()
                .map(ComparedFigure::Percentile),
        );
        let mut columns = AnalysisTable::of(&figures).text("statistic", "", ComparedFigure::name);
        for (quantity, key, title) in COMPARED {
            let before = |figure: &ComparedFigure| figure.value(&self.before.forecast, quantity);
            let after = |figure: &ComparedFigure| figure.value(&self.after, quantity);
            let change = |figure: &ComparedFigure| {
                let change =
                    self.after
                        .difference(self.after.root(), &before(figure), &after(figure));
                change.unwrap_or_default()
            };
            let is_shown = self.shows(quantity, presentation);
            columns = columns
                .figure(&format!("{key}_before"), &format!("{title} before"), before)
                .printed_if(is_shown)
                .figure(&format!("{key}_after"), &format!("{title} after"), after)
                .printed_if(is_shown)
                .figure(&format!("{key}_change"), "Change", change)
                .printed_if(is_shown);
        }
        columns.build()
    }

    fn has_finish_and_cost(&self) -> bool {
        true
    }

    fn finding(&self, presentation: &Presentation<'_>) -> Option<Finding> {
        let (format, p80) = (
            &presentation.format,
            ComparedFigure::Percentile(CONTINGENCY_PERCENTILE),
        );
        let mut changes = Vec::new();
        changes.extend(self.change(
            "planned finish",
            ComparedFigure::Plan,
            Quantity::EarlyFinish,
            format,
        ));
        changes.extend(self.change("P80 finish", p80, Quantity::EarlyFinish, format));
        if self.after.has_cost() {
            changes.extend(self.change("P80 cost", p80, Quantity::Cost, format));
        }
        (!changes.is_empty()).then(|| Finding {
            topic: FindingTopic::Change,
            sentence: format!("Compared with {}: {}", self.before.name, changes.join("; ")),
        })
    }

    fn report_sentences(&self, _: &Presentation<'_>) -> Vec<String> {
        vec![format!(
            "Before is {}. After is the present forecast",
            self.before.name
        )]
    }

    fn json(&self, presentation: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        serde_json::to_value(ComparisonJson {
            comparison: TableJson(&self.table(presentation).table),
        })
    }
}

#[derive(Serialize)]
struct ComparisonJson<'a> {
    comparison: TableJson<'a>,
}
