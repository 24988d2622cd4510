//! Fields that the analyst gives. A column with no field here gets a plain one from its table.

use super::{Spec, figure, text, words};
use crate::analysis::{Study, Units, Value};
use crate::columns::estimates::{CORRELATIONS_GROUP, ESTIMATE_GROUP, FIXED_COST_GROUP};
use crate::risk::{
    ALL_RESOURCES, Correlations, Estimate, RateEntry, Resolved, Uncertainty, Unit, Weather,
};
use crate::schedule::{CalendarIndex, ResourceIndex, Row};
use crate::text::trimmed;
use crate::view::Topic::Estimate as Given;
use crate::view::brief_estimate::estimate_and_risks;
use crate::view::{BRIEF_ESTIMATE, Dimension};

pub const FIELDS: &[Spec] = &[
    text(
        Given,
        BRIEF_ESTIMATE,
        "Estimate and risks, in brief",
        "Estimate",
    )
    .row(|study, row| words(estimate_and_risks(study, row))),
    text(Given, "estimate.distribution", "Distribution", "Shape")
        .in_group(ESTIMATE_GROUP)
        .row(|study, row| duration(study, row)?.shape())
        .rate(|study, resource| rate(study, resource)?.shape()),
    figure(Given, "estimate.optimistic", "Optimistic", "Opt")
        .in_group(ESTIMATE_GROUP)
        .row(|study, row| duration(study, row)?.point(optimistic))
        .rate(|study, resource| rate(study, resource)?.point(optimistic)),
    figure(Given, "estimate.most_likely", "Most likely", "Likely")
        .in_group(ESTIMATE_GROUP)
        .row(|study, row| duration(study, row)?.point(most_likely))
        .rate(|study, resource| rate(study, resource)?.point(most_likely)),
    figure(Given, "estimate.pessimistic", "Pessimistic", "Pess")
        .in_group(ESTIMATE_GROUP)
        .row(|study, row| duration(study, row)?.point(pessimistic))
        .rate(|study, resource| rate(study, resource)?.point(pessimistic)),
    text(Given, "estimate.unit", "Unit of the estimate", "Unit")
        .in_group(ESTIMATE_GROUP)
        .row(|study, row| duration(study, row)?.unit("days"))
        .rate(|study, resource| rate(study, resource)?.unit("money")),
    figure(Given, "estimate.confidence", "Confidence interval", "Conf")
        .in_group(ESTIMATE_GROUP)
        .of(Dimension::Percent)
        .row(|study, row| duration(study, row)?.confidence())
        .rate(|study, resource| rate(study, resource)?.confidence()),
    text(
        Given,
        "estimate.inherited",
        "Estimate is inherited",
        "Inherited",
    )
    .in_group(ESTIMATE_GROUP)
    .row(|study, row| Some(Value::Flag(duration(study, row)?.resolved.inherited)))
    .rate(|study, resource| Some(Value::Flag(rate(study, resource)?.resolved.inherited))),
    text(Given, "estimate.template", "Template", "Template")
        .in_group(ESTIMATE_GROUP)
        .row(|study, row| duration(study, row).and(words(study.assumptions.template(row)?))),
    figure(Given, "estimate.mean", "Theoretical mean", "Theory mean")
        .in_group(ESTIMATE_GROUP)
        .row(|study, row| duration(study, row)?.theoretical(mean, 1.0))
        .rate(|study, resource| rate(study, resource)?.theoretical(mean, 1.0)),
    figure(
        Given,
        "estimate.sd",
        "Theoretical standard deviation",
        "Theory SD",
    )
    .in_group(ESTIMATE_GROUP)
    .row(|study, row| duration(study, row)?.theoretical(sd, 0.0))
    .rate(|study, resource| rate(study, resource)?.theoretical(sd, 0.0)),
    figure(
        Given,
        "cost_estimate.optimistic",
        "Optimistic fixed cost",
        "Cost opt",
    )
    .in_group(FIXED_COST_GROUP)
    .row(|study, row| cost(study, row)?.point(optimistic)),
    figure(
        Given,
        "cost_estimate.most_likely",
        "Most likely fixed cost",
        "Cost likely",
    )
    .in_group(FIXED_COST_GROUP)
    .row(|study, row| cost(study, row)?.point(most_likely)),
    figure(
        Given,
        "cost_estimate.pessimistic",
        "Pessimistic fixed cost",
        "Cost pess",
    )
    .in_group(FIXED_COST_GROUP)
    .row(|study, row| cost(study, row)?.point(pessimistic)),
    text(
        Given,
        "cost_estimate.unit",
        "Unit of the fixed cost estimate",
        "Cost unit",
    )
    .in_group(FIXED_COST_GROUP)
    .row(|study, row| cost(study, row)?.unit("money")),
    text(Given, "correlations", "Correlations", "Correlations")
        .in_group(CORRELATIONS_GROUP)
        .row(|study, row| words(row_correlations(study, row)?.to_string()))
        .rate(|study, resource| words(resource_correlations(study, resource)?.to_string())),
    text(
        Given,
        "correlation_sources",
        "Correlation sources",
        "Sources",
    )
    .in_group(CORRELATIONS_GROUP)
    .row(|study, row| list_sources(row_correlations(study, row)?, |(name, _)| name.clone()))
    .rate(|study, resource| {
        list_sources(resource_correlations(study, resource)?, |(name, _)| {
            name.clone()
        })
    }),
    text(
        Given,
        "correlation_coefficients",
        "Correlation coefficients",
        "Coefficients",
    )
    .in_group(CORRELATIONS_GROUP)
    .row(|study, row| list_sources(row_correlations(study, row)?, coefficient))
    .rate(|study, resource| list_sources(resource_correlations(study, resource)?, coefficient)),
    text(Given, "weather.model", "Weather model", "Model")
        .calendar(|study, calendar| words(weather(study, calendar)?.model().name())),
    text(
        Given,
        "weather.loss",
        "Expected loss by week or month",
        "Loss",
    )
    .calendar(|study, calendar| words(weather(study, calendar)?.loss().to_string())),
    figure(
        Given,
        "weather.yearly_loss",
        "Expected loss over a year",
        "Yearly loss",
    )
    .of(Dimension::Percent)
    .calendar(|study, calendar| {
        Some(Value::Percent(
            study.yearly_loss(calendar, weather(study, calendar)?),
        ))
    }),
    figure(
        Given,
        "weather.autocorrelation",
        "Autocorrelation",
        "Autocorr",
    )
    .of(Dimension::Percent)
    .calendar(|study, calendar| Some(Value::Percent(weather(study, calendar)?.autocorrelation()))),
];

/// An estimate, with the planned value that it is about.
struct AppliedEstimate<'a> {
    resolved: Resolved<&'a Uncertainty>,
    /// A WBS element has no planned value, because only its activities use its estimate.
    planned: Option<f64>,
    /// An estimate of money has no units of time.
    units: Option<Units>,
}

fn duration(study: &Study, row: Row) -> Option<AppliedEstimate<'_>> {
    let activity = row.activity().map(|index| &study.schedule()[index]);
    activity
        .is_none_or(|activity| activity.can_vary())
        .then(|| AppliedEstimate {
            resolved: study.assumptions.duration(row),
            planned: activity.map(|activity| activity.remaining_duration.0.into()),
            units: Some(Units::of(study.schedule(), row)),
        })
}

fn cost(study: &Study, row: Row) -> Option<AppliedEstimate<'_>> {
    let activity = row.activity().map(|index| &study.schedule()[index]);
    let resolved = study.assumptions.cost(row)?;
    let applies = activity.is_none_or(|a| {
        !a.is_complete() && (a.fixed_remaining_cost() != 0.0 || !resolved.inherited)
    });
    applies.then(|| AppliedEstimate {
        resolved,
        planned: activity.map(|activity| activity.fixed_remaining_cost()),
        units: None,
    })
}

fn rate(study: &Study, resource: Option<ResourceIndex>) -> Option<AppliedEstimate<'_>> {
    Some(AppliedEstimate {
        resolved: part_of_rate(study, resource, |entry| entry.rate.as_ref())?,
        planned: resource.and_then(|own| study.schedule()[own].only_price()),
        units: None,
    })
}

/// Returns a part of the entry that holds for a resource. `None` stands for all resources.
fn part_of_rate<T>(
    study: &Study,
    resource: Option<ResourceIndex>,
    part: fn(&RateEntry) -> Option<&T>,
) -> Option<Resolved<&T>> {
    match resource {
        Some(own) => study.assumptions.of_resource(study.schedule(), own, part),
        None => Some(Resolved {
            value: part(study.model().rates.get(ALL_RESOURCES)?)?,
            inherited: false,
        }),
    }
}

fn optimistic(estimate: &Estimate) -> f64 {
    estimate.points().optimistic
}

fn pessimistic(estimate: &Estimate) -> f64 {
    estimate.points().pessimistic
}

fn mean(estimate: &Estimate) -> f64 {
    estimate.distribution().mean()
}

fn sd(estimate: &Estimate) -> f64 {
    estimate.distribution().sd()
}

fn most_likely(estimate: &Estimate) -> f64 {
    estimate
        .points()
        .most_likely
        .unwrap_or_else(|| estimate.distribution().most_likely())
}

impl AppliedEstimate<'_> {
    fn shape(&self) -> Option<Value> {
        words(
            self.resolved
                .value
                .estimate()
                .map_or("none", |estimate| estimate.points().shape.name()),
        )
    }

    fn confidence(&self) -> Option<Value> {
        Some(Value::Percent(
            self.resolved.value.estimate()?.points().confidence,
        ))
    }

    fn unit(&self, absolute: &str) -> Option<Value> {
        self.resolved.value.estimate()?;
        words(
            if self.resolved.value.is_absolute() && self.planned.is_some() {
                absolute
            } else {
                "percent"
            },
        )
    }

    fn absolute(&self, amount: f64) -> Value {
        self.units
            .map_or(Value::Money(amount), |units| units.minutes(amount))
    }

    /// Returns a point in the unit that it was given in, prorated to today's planned value.
    fn point(&self, pick: fn(&Estimate) -> f64) -> Option<Value> {
        let estimate = self.resolved.value.estimate()?;
        Some(match (estimate.points().unit, self.planned) {
            (Unit::Absolute { .. }, Some(planned)) => {
                self.absolute(pick(estimate) * estimate.factor(planned))
            }
            (Unit::Percent, _) => Value::Percent(pick(estimate)),
            _ => Value::Percent(pick(estimate) * estimate.factor(100.0)),
        })
    }

    /// Returns a statistic of the distribution. With no uncertainty, that is `when_certain` times the plan.
    fn theoretical(&self, pick: fn(&Estimate) -> f64, when_certain: f64) -> Option<Value> {
        let planned = self.planned?;
        let estimated = self
            .resolved
            .value
            .estimate()
            .map(|estimate| pick(estimate) * estimate.factor(planned));
        Some(self.absolute(estimated.unwrap_or(when_certain * planned)))
    }
}

fn row_correlations(study: &Study, row: Row) -> Option<&Correlations> {
    duration(study, row)?;
    Some(study.assumptions.correlations(row)?.value)
}

fn resource_correlations(study: &Study, resource: Option<ResourceIndex>) -> Option<&Correlations> {
    Some(part_of_rate(study, resource, |entry| entry.correlations.as_ref())?.value)
}

fn list_sources(correlations: &Correlations, part: fn(&(String, f64)) -> String) -> Option<Value> {
    words(
        correlations
            .sources()
            .iter()
            .map(part)
            .collect::<Vec<_>>()
            .join(", "),
    )
}

fn coefficient((_, percent): &(String, f64)) -> String {
    format!("{}%", trimmed(*percent, 2))
}

fn weather(study: &Study, calendar: CalendarIndex) -> Option<&Weather> {
    study.model().weather.get(&study.schedule()[calendar].name)
}
