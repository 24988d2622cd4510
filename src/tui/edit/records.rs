//! The three kinds of record that a grid edits: estimates, resource rates and calendars' weather.

use super::target::{PanelHeading, Picture, RecordStore};
use crate::Problem;
use crate::analysis::{Study, Units, Value};
use crate::chart::{Measure, density, weather_loss};
use crate::columns::{About, ColumnTable, Group, estimates, rates, weather};
use crate::risk::{
    ALL_RESOURCES, Entry, EstimateSource, Key, RateEntry, RiskModel, Uncertainty, Weather,
    WeatherInput,
};
use crate::schedule::{CalendarIndex, ResourceIndex, Row};
use crate::view::{Format, Subject, entry_in_force, percentage, rate_id, rate_in_force};
use crate::workspace::Workspace;

/// Draws an estimate in days or money if there is one planned value, and otherwise in percent.
fn estimate_picture(
    uncertainty: Option<Uncertainty>,
    planned: Option<(f64, Measure)>,
    format: &Format,
) -> Option<Picture> {
    let estimate = *uncertainty?.estimate()?;
    let (planned, measure) = match planned {
        Some((planned, measure)) if estimate.factor(planned) > 0.0 => (planned, measure),
        _ => (100.0, Measure::Percent),
    };
    let (factor, distribution) = (estimate.factor(planned), estimate.distribution());
    let chart = density(&estimate, factor, measure, format);
    let text = |value: f64| format.brief(&chart.bottom.value(value * factor));
    let caption = format!(
        "Mean {}, SD {}",
        text(distribution.mean()),
        text(distribution.sd())
    );
    Some((chart, caption))
}

/// Names the entry or rule that a row's estimate came from, and the estimate's template.
fn estimate_origin(study: &Study, row: Row) -> Option<String> {
    let template = study.assumptions.template(row);
    let source = match study.assumptions.duration_source(row) {
        Some(EstimateSource::Rule(own)) => format!("rule {}", own.rule),
        Some(EstimateSource::Row(above)) if above == study.root() => "the project".to_owned(),
        Some(EstimateSource::Row(above)) if above != row => study.schedule().id(above).to_owned(),
        Some(EstimateSource::Row(_)) => "its own entry".to_owned(),
        None => return template.map(str::to_owned),
    };
    Some(match template {
        Some(template) => format!("from {source}, {template}"),
        None => format!("from {source}"),
    })
}

pub struct Activities;

impl RecordStore for Activities {
    type Record = Entry;
    type Index = Row;

    fn table() -> &'static ColumnTable<Entry> {
        &estimates::TABLE
    }

    fn index(subject: Subject) -> Option<Row> {
        subject.row()
    }

    fn about(row: Row) -> About {
        About::Row(row)
    }

    fn id(study: &Study, row: Row) -> &str {
        study.schedule().id(row)
    }

    fn own(study: &Study, model: &RiskModel, row: Row) -> Entry {
        let own = model.entry(&Key::of(study.schedule(), row));
        own.cloned().unwrap_or_default()
    }

    fn in_force(study: &Study, row: Row) -> Entry {
        entry_in_force(study, row)
    }

    fn store(study: &Study, model: &mut RiskModel, row: Row, entry: Entry) -> Result<(), Problem> {
        model.set_entry(Key::of(study.schedule(), row), entry)
    }

    fn panel_heading(workspace: &Workspace, row: Row) -> PanelHeading {
        let (study, schedule) = (workspace.study(), workspace.study().schedule());
        let planned = match row.activity().map(|index| &schedule[index]) {
            None => "Inherited by the rows below".to_owned(),
            Some(activity) if activity.is_complete() => "Complete".to_owned(),
            Some(activity) if !activity.can_vary() => "Its duration cannot vary".to_owned(),
            Some(activity) => {
                let remaining = Units::of(schedule, row).minutes(activity.remaining_duration.0);
                let remaining = workspace.format().text(&remaining);
                match estimate_origin(study, row) {
                    Some(origin) => format!("Remaining {remaining}, {origin}"),
                    None => format!("Remaining {remaining}"),
                }
            }
        };
        PanelHeading {
            id: schedule.id(row).to_owned(),
            name: schedule.name(row).to_owned(),
            planned,
        }
    }

    fn draw(workspace: &Workspace, row: Row, group: Group, entry: Entry) -> Option<Picture> {
        let (schedule, format) = (workspace.study().schedule(), workspace.format());
        let activity = row.activity().map(|index| &schedule[index]);
        if group == estimates::FIXED_COST_GROUP {
            let planned =
                activity.map(|activity| (activity.fixed_remaining_cost(), Measure::Money));
            return estimate_picture(entry.cost, planned, &format);
        }
        if activity.is_some_and(|activity| !activity.can_vary()) {
            return None;
        }
        let days = Measure::Duration(Units::of(schedule, row));
        let planned = activity.map(|activity| (activity.remaining_duration.0.into(), days));
        estimate_picture(entry.duration, planned, &format)
    }
}

pub struct Rates;

impl RecordStore for Rates {
    type Record = RateEntry;
    /// `None` stands for all resources.
    type Index = Option<ResourceIndex>;

    fn table() -> &'static ColumnTable<RateEntry> {
        &rates::TABLE
    }

    fn index(subject: Subject) -> Option<Self::Index> {
        match subject {
            Subject::AllResources | Subject::Resource(_) => Some(subject.resource()),
            Subject::Row(_) | Subject::Calendar(_) => None,
        }
    }

    fn about(resource: Self::Index) -> About {
        resource.map_or(About::Other, About::Resource)
    }

    fn id(study: &Study, resource: Self::Index) -> &str {
        rate_id(study, resource)
    }

    fn own(study: &Study, model: &RiskModel, resource: Self::Index) -> RateEntry {
        let own = model.rates.get(Self::id(study, resource));
        own.cloned().unwrap_or_default()
    }

    fn in_force(study: &Study, resource: Self::Index) -> RateEntry {
        rate_in_force(study, resource)
    }

    fn store(
        study: &Study,
        model: &mut RiskModel,
        resource: Self::Index,
        entry: RateEntry,
    ) -> Result<(), Problem> {
        model.set_rate(Self::id(study, resource), entry);
        Ok(())
    }

    fn panel_heading(workspace: &Workspace, resource: Self::Index) -> PanelHeading {
        let Some(resource) = resource else {
            return PanelHeading {
                id: ALL_RESOURCES.to_owned(),
                name: "All resources".to_owned(),
                planned: "Inherited by all: use percent".to_owned(),
            };
        };
        let resource = &workspace.study().schedule()[resource];
        let planned = match (resource.only_price(), resource.price_range()) {
            (Some(price), _) => format!("Rate {}", workspace.format().text(&Value::Money(price))),
            (None, Some(_)) => "Several rates: use percent".to_owned(),
            (None, None) => "No rate here: use percent".to_owned(),
        };
        PanelHeading {
            id: resource.id.clone(),
            name: resource.name.clone(),
            planned,
        }
    }

    fn draw(
        workspace: &Workspace,
        resource: Self::Index,
        _: Group,
        entry: RateEntry,
    ) -> Option<Picture> {
        let price = resource.and_then(|own| workspace.study().schedule()[own].only_price());
        let planned = price.map(|price| (price, Measure::Money));
        estimate_picture(entry.rate, planned, &workspace.format())
    }
}

pub struct Calendars;

impl RecordStore for Calendars {
    type Record = WeatherInput;
    type Index = CalendarIndex;

    fn table() -> &'static ColumnTable<WeatherInput> {
        &weather::TABLE
    }

    fn index(subject: Subject) -> Option<CalendarIndex> {
        match subject {
            Subject::Calendar(calendar) => Some(calendar),
            Subject::Row(_) | Subject::AllResources | Subject::Resource(_) => None,
        }
    }

    fn about(_: CalendarIndex) -> About {
        About::Other
    }

    fn id(study: &Study, calendar: CalendarIndex) -> &str {
        &study.schedule()[calendar].name
    }

    fn own(study: &Study, model: &RiskModel, calendar: CalendarIndex) -> WeatherInput {
        let own = model.weather.get(Self::id(study, calendar));
        own.map(Weather::input).unwrap_or_default()
    }

    fn in_force(study: &Study, calendar: CalendarIndex) -> WeatherInput {
        Self::own(study, study.model(), calendar)
    }

    fn store(
        study: &Study,
        model: &mut RiskModel,
        calendar: CalendarIndex,
        input: WeatherInput,
    ) -> Result<(), Problem> {
        model.set_weather(Self::id(study, calendar), input.checked()?);
        Ok(())
    }

    fn panel_heading(workspace: &Workspace, calendar: CalendarIndex) -> PanelHeading {
        PanelHeading {
            id: Self::id(workspace.study(), calendar).to_owned(),
            name: String::new(),
            planned: "Loss by week, or lost days by month".to_owned(),
        }
    }

    fn draw(
        workspace: &Workspace,
        calendar: CalendarIndex,
        _: Group,
        input: WeatherInput,
    ) -> Option<Picture> {
        let (study, weather) = (workspace.study(), input.checked().ok()??);
        let yearly_loss = percentage(study.yearly_loss(calendar, &weather));
        let mut caption = format!("{yearly_loss} of the year is lost.");
        let name = &study.schedule()[calendar].name;
        let rule_warnings = weather.rule_warnings(name, study.schedule(), study.outline());
        for warning in rule_warnings.into_iter().chain(weather.caution()) {
            caption += &format!(" {}", warning.sentence());
        }
        Some((weather_loss(&weather), caption))
    }
}
