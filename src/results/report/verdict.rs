//! The answer about the project's finish and cost, as key figures and as sentences.

use super::Report;
use crate::analysis::{CONTINGENCY_PERCENTILE, MilestoneResult, Value, planned_value};
use crate::engine::Quantity::{self, Cost, EarlyFinish};
use crate::export::KeyFigure;
use crate::results::wording::{amount_in_words, working_days};
use crate::risk::{KeyMilestone, MilestoneEntry};
use crate::text::{capitalised, counted};
use crate::view::percentage_in_words;

impl Report<'_> {
    pub(super) fn has_chance(&self, quantity: Quantity) -> bool {
        self.study.not_modelled().has_chance(quantity)
    }

    /// Returns the headline figures that were modelled. The others have nothing to chart.
    pub(super) fn modelled_quantities(&self) -> Vec<Quantity> {
        let mut quantities = self.forecast.headline_quantities().to_vec();
        quantities.retain(|&quantity| self.has_chance(quantity));
        quantities
    }

    fn planned(&self, quantity: Quantity) -> Value {
        planned_value(self.forecast.network(), self.study.root(), quantity)
    }

    pub(super) fn percentile(&self, quantity: Quantity, percent: f64) -> Value {
        let value = self
            .forecast
            .percentile(self.study.root(), quantity, percent);
        value.unwrap_or_default()
    }

    fn chance_of_plan(&self, quantity: Quantity) -> String {
        let chance = self.forecast.chance_of_plan(self.study.root(), quantity);
        chance.map(percentage_in_words).unwrap_or_default()
    }

    /// Returns the project's finish against its required date, whether or not it is a key milestone.
    fn project_finish(&self) -> MilestoneResult {
        let (study, root) = (self.study, self.study.root());
        let milestone = match study.assumptions.milestones.find(root) {
            Some(&milestone) => milestone,
            None => KeyMilestone::new(study.schedule(), root, MilestoneEntry::default()),
        };
        MilestoneResult::new(study, &milestone)
    }

    pub(super) fn key_figures(&self) -> Vec<KeyFigure> {
        let format = &self.presentation.format;
        let figure = |label: &str, value: &Value, remark: String| KeyFigure {
            label: label.to_owned(),
            figure: format.brief(value),
            remark,
        };
        let chance = |quantity: Quantity, chance: String| {
            if self.has_chance(quantity) {
                capitalised(&format!("{chance} chance"))
            } else {
                "Risk not modelled".to_owned()
            }
        };
        let mut figures = Vec::new();
        let finish = self.project_finish();
        if let Some(percent) = finish.chance {
            let remark = chance(EarlyFinish, percentage_in_words(percent));
            figures.push(figure("Required finish", &finish.required_value(), remark));
        }
        for &quantity in self.forecast.headline_quantities() {
            let noun = if quantity == Cost { "cost" } else { "finish" };
            let remark = chance(quantity, self.chance_of_plan(quantity));
            figures.push(figure(
                &format!("Planned {noun}"),
                &self.planned(quantity),
                remark,
            ));
            if self.has_chance(quantity) {
                let mut remark = format!("{CONTINGENCY_PERCENTILE}% chance");
                if self
                    .study
                    .not_modelled()
                    .affecting(quantity)
                    .next()
                    .is_some()
                {
                    remark += ", with the limits below";
                }
                figures.push(figure(
                    &format!("P{CONTINGENCY_PERCENTILE} {noun}"),
                    &self.percentile(quantity, CONTINGENCY_PERCENTILE),
                    remark,
                ));
            }
        }
        figures
    }

    /// Says how the project stands against its required finish, if it has one.
    pub(super) fn required_finish_sentence(&self) -> Option<String> {
        let finish = self.project_finish();
        let required = finish.required_value();
        let slip = self
            .forecast
            .difference(finish.row, &required, &finish.plan)?;
        let mut text = format!("The project must finish by {}.", self.prose.text(&required));
        if slip.number()? > 0.0 {
            text += &format!(
                " The plan already misses that date by {}.",
                working_days(&slip)
            );
        }
        if self.has_chance(EarlyFinish) {
            text += &format!(
                " The chance of meeting it is {}.",
                percentage_in_words(finish.chance?)
            );
            if let Some(warning) = finish.warning() {
                text += &format!(" {warning}");
            }
        }
        Some(text)
    }

    /// Counts the key milestones, other than the project's finish, whose P80 misses their required date.
    pub(super) fn milestones_sentence(&self) -> Option<String> {
        let mut at_risk = 0;
        for milestone in self.study.key_milestones().all {
            if let Some(chance) = milestone.chance
                && !milestone.is_finished
                && milestone.row != self.study.root()
            {
                at_risk += usize::from(chance < CONTINGENCY_PERCENTILE);
            }
        }
        (at_risk > 0 && self.has_chance(EarlyFinish)).then(|| {
            format!(
                "{} less than an {CONTINGENCY_PERCENTILE}% chance of being on time.",
                counted(at_risk, "key milestone has", "key milestones have")
            )
        })
    }

    /// Says how likely the planned finish or cost is, and how much contingency it needs.
    pub(super) fn verdict(&self, quantity: Quantity) -> String {
        let (noun, aim, within) = if quantity == Cost {
            ("cost", "staying within", "within")
        } else {
            ("finish", "meeting", "by")
        };
        let plan = self.prose.brief(&self.planned(quantity));
        if !self.has_chance(quantity) {
            return format!("The planned {noun} is {plan}.");
        }
        let contingency = (self.forecast)
            .contingency(self.study.root(), quantity, CONTINGENCY_PERCENTILE)
            .unwrap_or_default();
        let advice = if contingency.number().unwrap_or_default() > 0.0 {
            format!(
                "That needs a contingency of {}.",
                amount_in_words(&contingency, &self.prose)
            )
        } else if self
            .study
            .not_modelled()
            .affecting(quantity)
            .next()
            .is_some()
        {
            "That figure is within the plan, but may leave out some risk.".to_owned()
        } else {
            "The plan needs no contingency for that.".to_owned()
        };
        format!(
            "The chance of {aim} the planned {noun}, {plan}, is {}. \
             There is an {CONTINGENCY_PERCENTILE}% chance of finishing {within} {}. {advice}",
            self.chance_of_plan(quantity),
            self.prose
                .brief(&self.percentile(quantity, CONTINGENCY_PERCENTILE))
        )
    }
}
