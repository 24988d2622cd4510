//! The ranking of risks by the time or the money that removing each one saves.

use serde::Serialize;

use crate::analysis::{
    CONTINGENCY_PERCENTILE, NoSaving, RankedRisk, Saving, Study, Value, rank_risks,
    why_no_time_is_saved,
};
use crate::chart::results::statement;
use crate::chart::{Axis, Chart, Measure, TornadoBar, tornado};
use crate::engine::{Control, Quantity, Targets};
use crate::results::definition::{
    Analysis, Answer, Answered, Argument, Finding, FindingTopic, Needs, Placement, Purpose,
    Question,
};
use crate::results::presentation::Presentation;
use crate::results::table::AnalysisTable;
use crate::results::table::TableBuilder;
use crate::results::wording::working_days;
use crate::schedule::Row;
use crate::view::{Format, Table};

const BY_COST: &str = "cost";

pub static ANALYSIS: Analysis = Analysis {
    flag: "rank",
    help: "Rank the risks, duration uncertainty and weather by the time or cost saved if each is removed",
    argument: Argument::Choice {
        name: "finish|cost",
        choices: &["finish", BY_COST],
    },
    title: "Ranking by removal",
    short_title: "Ranking",
    needs: Needs::Forecast,
    placement: Placement::ReplacesSummary,
    is_automatic: |purpose, study| match purpose {
        Purpose::Summary => false,
        Purpose::Json => !study.model().risks.is_empty(),
        Purpose::Report => true,
    },
    prepare: |arguments, _| {
        let quantity = match arguments.text() {
            Some(BY_COST) => Quantity::Cost,
            _ => Quantity::EarlyFinish,
        };
        Ok(Box::new(RankingQuestion { quantity }))
    },
};

struct RankingQuestion {
    quantity: Quantity,
}

impl Question for RankingQuestion {
    fn answer(&self, study: &Study, control: &Control) -> Answered {
        let forecast = study.required_forecast()?;
        Ok(Box::new(RankingAnswer {
            ranking: rank_risks(forecast, control)?,
            quantity: self.quantity,
            targets: forecast.targets(),
            has_cost: forecast.has_cost(),
        }))
    }

    fn has_rough_answer(&self) -> bool {
        true
    }
}

struct RankingAnswer {
    ranking: Vec<RankedRisk>,
    /// The chart shows this quantity, unless the presentation chooses one.
    quantity: Quantity,
    targets: Targets,
    has_cost: bool,
}

type Columns<'a> = TableBuilder<'a, RankedRisk>;

fn id_column(ranking: &[RankedRisk]) -> Columns<'_> {
    AnalysisTable::of(ranking).text("id", "Risk", |risk| {
        Value::text(risk.id.as_deref().unwrap_or_default())
    })
}

/// These are the groups of columns that a page or a screen shows.
#[derive(Clone, Copy)]
struct ShownColumns {
    time: bool,
    cost: bool,
    mitigation: bool,
}

fn removal_columns(columns: Columns<'_>, shown: ShownColumns) -> Columns<'_> {
    columns
        .text("name", "Name", |risk| Value::text(&risk.name))
        .figure("percent_occurred", "Happens", percent_occurred)
        .figure("delay_mean", "Mean", |risk| {
            risk.if_removed.time.mean.clone()
        })
        .printed_if(shown.time)
        .figure("delay_p80", "P80", |risk| risk.if_removed.time.p80.clone())
        .printed_if(shown.time)
        .figure("cost_mean", "Mean cost", |risk| {
            risk.if_removed.cost.mean.clone()
        })
        .printed_if(shown.cost)
        .figure("cost_p80", "P80 cost", |risk| {
            risk.if_removed.cost.p80.clone()
        })
        .printed_if(shown.cost)
}

fn mitigation_columns(columns: Columns<'_>, shown: ShownColumns) -> Columns<'_> {
    let saved = |risk: &RankedRisk| risk.mitigation.clone().unwrap_or_default().savings;
    let price = |risk: &RankedRisk| match &risk.mitigation {
        Some(mitigation) => Value::Money(mitigation.price),
        None => Value::Empty,
    };
    columns
        .figure("mitigation_delay_mean", "Mitigation saves", |risk| {
            saved(risk).time.mean
        })
        .printed_if(shown.mitigation && shown.time)
        .figure("mitigation_delay_p80", "at P80", |risk| {
            saved(risk).time.p80
        })
        .printed_if(shown.mitigation && shown.time)
        .figure("mitigation_cost_mean", "Mean saving", |risk| {
            saved(risk).cost.mean
        })
        .printed_if(shown.mitigation && shown.cost)
        .figure("mitigation_cost_p80", "P80 saving", |risk| {
            saved(risk).cost.p80
        })
        .printed_if(shown.mitigation && shown.cost)
        .figure("mitigation_price", "Price", price)
        .printed_if(shown.mitigation)
}

impl RankingAnswer {
    fn removal_table(&self, presentation: &Presentation<'_>) -> Table {
        let is_by_cost = presentation.quantity.unwrap_or(self.quantity) == Quantity::Cost;
        removal_columns(id_column(&self.ranking), self.shown_columns(presentation))
            .figure(
                "attributable_cost_variance",
                "Variance",
                attributable_variance,
            )
            .printed_if(is_by_cost)
            .build()
            .brief()
    }

    fn shown_columns(&self, presentation: &Presentation<'_>) -> ShownColumns {
        ShownColumns {
            time: presentation.quantity != Some(Quantity::Cost),
            cost: match presentation.quantity {
                Some(chosen) => chosen == Quantity::Cost,
                None => self.has_cost,
            },
            mitigation: self.ranking.iter().any(|risk| risk.mitigation.is_some()),
        }
    }
}

impl RankingAnswer {
    fn without_saving(&self, presentation: &Presentation<'_>) -> Vec<NoSaving> {
        match (
            &presentation.study.forecast,
            presentation.quantity.unwrap_or(self.quantity),
        ) {
            (None, _) | (_, Quantity::Cost) => Vec::new(),
            (Some(forecast), _) => why_no_time_is_saved(forecast, &self.ranking),
        }
    }

    /// Draws the savings. The bars' labels call the mean by the word `mean_name`.
    fn savings_charts(&self, presentation: &Presentation<'_>, mean_name: &str) -> Vec<Chart> {
        let quantity = presentation.quantity.unwrap_or(self.quantity);
        let (unit, measure, target) = if quantity == Quantity::Cost {
            ("Money", Measure::Money, self.targets.cost)
        } else {
            ("Working days", Measure::Number, self.targets.schedule)
        };
        let title = format!("{unit} saved at P{CONTINGENCY_PERCENTILE} by removing each");
        let format = &presentation.format;
        let length = |bar: &TornadoBar| {
            let [from, to] = bar.ends;
            to - from
        };
        let mut bars: Vec<TornadoBar> = self
            .ranking
            .iter()
            .filter_map(|risk| bar(risk, quantity, format, mean_name))
            .collect();
        bars.sort_by(|a, b| length(b).total_cmp(&length(a)));
        bars.truncate(presentation.max_bars);
        let target = presentation.study.schedule().title(target);
        if bars.iter().all(|bar| length(bar) == 0.0) {
            return vec![statement(
                title,
                format!("No removal changes the result for {target}"),
            )];
        }
        let axis = Axis::new(0.0, 1.0, measure, format);
        vec![Chart {
            title,
            captions: vec![format!(
                "For {target}. The savings overlap, so they do not add up."
            )],
            ..tornado(&bars, (0.0, ""), axis, presentation.name_width)
        }]
    }
}

impl Answer for RankingAnswer {
    fn sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let groups = self.without_saving(presentation);
        groups.iter().map(NoSaving::sentence).collect()
    }

    fn charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        self.savings_charts(presentation, "mean")
    }

    fn report_charts(&self, presentation: &Presentation<'_>) -> Vec<Chart> {
        self.savings_charts(presentation, "average")
    }

    fn table(&self, presentation: &Presentation<'_>) -> AnalysisTable {
        let shown = self.shown_columns(presentation);
        mitigation_columns(removal_columns(id_column(&self.ranking), shown), shown)
            .figure(
                "attributable_cost_variance",
                "Variance",
                attributable_variance,
            )
            .printed_if(presentation.quantity == Some(Quantity::Cost))
            .about(|risk| affected_rows(risk.id.as_deref(), presentation.study))
            .build()
    }

    /// A page has no room for all the columns, so the mitigations get a table of their own.
    fn printed_tables(&self, presentation: &Presentation<'_>) -> Vec<Table> {
        let shown = self.shown_columns(presentation);
        let mut mitigated = self.ranking.clone();
        mitigated.retain(|risk| risk.mitigation.is_some());
        vec![
            self.removal_table(presentation),
            mitigation_columns(id_column(&mitigated), shown)
                .build()
                .brief(),
        ]
    }

    fn has_finish_and_cost(&self) -> bool {
        true
    }

    /// Names the one mitigation that saves most time, or else the one that saves most money.
    fn finding(&self, presentation: &Presentation<'_>) -> Option<Finding> {
        /// A smaller saving, in working days, is not worth a director's attention.
        const MIN_DAYS: f64 = 0.5;
        let mut options = Vec::new();
        for risk in &self.ranking {
            if let (Some(id), Some(mitigation)) = (&risk.id, &risk.mitigation) {
                let saved = |saving: &Saving| saving.p80.number().unwrap_or_default();
                let days = saved(&mitigation.savings.time);
                let net_saving = saved(&mitigation.savings.cost) - mitigation.price;
                let merit = (if days < MIN_DAYS { 0.0 } else { days }, net_saving);
                options.push((merit, id, risk, mitigation));
            }
        }
        let ((days, net_saving), id, risk, mitigation) = options
            .into_iter()
            .max_by(|(a, ..), (b, ..)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)))?;
        let format = &presentation.format;
        let price = match mitigation.price {
            0.0 => "No price is given for it".to_owned(),
            price => format!("It costs {}", format.brief(&Value::Money(price))),
        };
        let name = format!("{id} {}", risk.name);
        let opening = format!(
            "The best single action is to mitigate risk {}",
            name.trim_end()
        );
        let mut sentence = if days > 0.0 {
            let days = working_days(&mitigation.savings.time.p80);
            format!("{opening}. {price}, and it brings the P80 finish forward by {days}")
        } else if net_saving > 0.0 {
            let saving = format.brief(&Value::Money(net_saving));
            format!(
                "{opening}. {price}. It saves little or no time, but lowers the P80 cost by {saving} after its price"
            )
        } else {
            "No single mitigation saves a working day at P80, or repays its price".to_owned()
        };
        if (days > 0.0 || net_saving > 0.0) && presentation.study.assumptions.is_mitigated(id) {
            sentence += ". The figures above already include it";
        }
        Some(Finding {
            topic: FindingTopic::Mitigation,
            sentence,
        })
    }

    fn report_sentences(&self, presentation: &Presentation<'_>) -> Vec<String> {
        let mut sentences = vec!["The project was simulated again without each cause in turn, to see what its removal would save".to_owned()];
        let groups = self.without_saving(presentation);
        sentences.extend(groups.iter().map(NoSaving::report_sentence));
        sentences
    }

    fn report_tables(&self, presentation: &Presentation<'_>) -> Vec<Table> {
        let titles = [
            ("percent_occurred", "Chance"),
            ("delay_mean", "Time saved, average"),
            ("delay_p80", "Time saved at P80"),
            ("cost_mean", "Cost saved, average"),
            ("cost_p80", "Cost saved at P80"),
            ("attributable_cost_variance", "Share of cost spread"),
            ("mitigation_delay_mean", "Time saved, average"),
            ("mitigation_delay_p80", "Time saved at P80"),
            ("mitigation_cost_mean", "Cost saved, average"),
            ("mitigation_cost_p80", "Cost saved at P80"),
        ];
        let shown = self.shown_columns(presentation);
        let mut mitigated = self.ranking.clone();
        mitigated.retain(|risk| risk.mitigation.is_some());
        let named = id_column(&mitigated).text("mitigated", "If only mitigated", |risk| {
            Value::text(&risk.name)
        });
        let tables = [
            self.removal_table(presentation),
            mitigation_columns(named, shown).build().brief(),
        ];
        tables.map(|table| table.retitled(&titles)).into()
    }

    fn json(&self, _: &Presentation<'_>) -> serde_json::Result<serde_json::Value> {
        let mut json = RankingJson::default();
        for risk in &self.ranking {
            if risk.id.is_some() {
                json.risks.push(RankedRiskJson::new(risk));
            } else {
                json.wholes.push(RankedRiskJson::new(risk));
            }
        }
        serde_json::to_value(json)
    }

    fn is_worth_reporting(&self) -> bool {
        self.ranking.len() > 1
    }
}

fn percent_occurred(risk: &RankedRisk) -> Value {
    risk.percent_occurred.map_or(Value::Empty, Value::Percent)
}

fn attributable_variance(risk: &RankedRisk) -> Value {
    risk.attributable_variance
        .map_or(Value::Empty, Value::Percent)
}

/// Returns the rows that the risk with this id names.
pub(super) fn affected_rows(id: Option<&str>, study: &Study) -> Vec<Row> {
    let Some(entry) = id.and_then(|id| study.model().risks.get(id)) else {
        return Vec::new();
    };
    entry.rows(study.schedule(), study.outline())
}

/// Returns a risk's bar, or `None` if its removal saves nothing at P80 or on average.
fn bar(
    risk: &RankedRisk,
    quantity: Quantity,
    format: &Format,
    mean_name: &str,
) -> Option<TornadoBar> {
    let Saving { mean, p80 } = risk.if_removed.of(quantity);
    let size = p80.number()?;
    if size == 0.0 && mean.number() == Some(0.0) {
        return None;
    }
    let name = format!("{} {}", risk.id.as_deref().unwrap_or_default(), risk.name);
    Some(TornadoBar {
        name: name.trim().to_owned(),
        ends: [size.min(0.0), size.max(0.0)],
        labels: [
            String::new(),
            format!("{} ({mean_name} {})", format.brief(p80), format.brief(mean)),
        ],
    })
}

#[derive(Default, Serialize)]
struct RankingJson<'a> {
    risks: Vec<RankedRiskJson<'a>>,
    /// These are the whole kinds of uncertainty: durations and weather.
    wholes: Vec<RankedRiskJson<'a>>,
}

#[derive(Serialize)]
struct RankedRiskJson<'a> {
    id: Option<Value>,
    name: Value,
    percent_occurred: Value,
    delay: SavingJson<'a>,
    cost: SavingJson<'a>,
    mitigation: Option<MitigationJson<'a>>,
    attributable_cost_variance: Value,
}

#[derive(Serialize)]
struct MitigationJson<'a> {
    delay: SavingJson<'a>,
    cost: SavingJson<'a>,
    price: f64,
}

#[derive(Serialize)]
struct SavingJson<'a> {
    mean: &'a Value,
    p80: &'a Value,
}

impl<'a> RankedRiskJson<'a> {
    fn new(risk: &'a RankedRisk) -> Self {
        let saving = |Saving { mean, p80 }: &'a Saving| SavingJson { mean, p80 };
        Self {
            id: risk.id.as_ref().map(Value::text),
            name: Value::text(&risk.name),
            percent_occurred: percent_occurred(risk),
            attributable_cost_variance: attributable_variance(risk),
            delay: saving(&risk.if_removed.time),
            cost: saving(&risk.if_removed.cost),
            mitigation: risk.mitigation.as_ref().map(|mitigation| MitigationJson {
                delay: saving(&mitigation.savings.time),
                cost: saving(&mitigation.savings.cost),
                price: mitigation.price,
            }),
        }
    }
}
