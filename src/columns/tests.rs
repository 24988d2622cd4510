//! These tests fail if a field of the risk model has no column or no stored form.
//!
//! The generators name every field, so a new field does not compile until it is given values here.

use std::fmt::Debug;

use proptest::prelude::*;
use proptest::{option, sample};

use super::*;
use crate::import::{ImportOptions, RiskTable, edit_record, read_schedule};
use crate::risk::*;
use crate::schedule::{Outline, ProjectIndex, Row, Schedule, at};
use crate::store::{RiskFile, SavedProject};
use crate::view::Field;

/// Activity A has 10 days and a fixed cost of 1,000 left, and B and C follow it.
const PLAN: &str = "id,duration,predecessors,cost\nA,10d,,1000\nB,1d,A,\nC,1d,A,\n";
const MINUTES_OF_A: f64 = 4800.0;
const COST_OF_A: f64 = 1000.0;

struct Project {
    schedule: Schedule,
    outline: Outline,
}

impl Project {
    fn new() -> Self {
        let options = ImportOptions {
            name: "plan".to_owned(),
            encoding: None,
            start: None,
            data_date: None,
            columns: Default::default(),
            today: at("2026-01-05 00:00").day(),
            #[cfg(feature = "mpp")]
            convert_mpp: None,
        };
        let schedule = read_schedule(PLAN.as_bytes(), &options).unwrap().schedule;
        let outline = Outline::new(&schedule, ProjectIndex::new(0));
        Self { schedule, outline }
    }

    /// Returns the scope of the row with this key, which is activity A or else nothing in particular.
    fn scope(&self, key: &str) -> Scope<'_> {
        let about = self.outline.find_activity(key).map(Row::Activity);
        Scope::new(
            &self.schedule,
            &self.outline,
            about.map_or(About::Other, About::Row),
        )
    }

    /// Exports one record as a table, and imports that table into an empty model.
    fn export_and_import<T: Default>(
        &self,
        table: &ColumnTable<T>,
        key: &str,
        record: &T,
    ) -> RiskModel {
        let columns = table.columns();
        let mut cells = Cells::of(table, self.scope(key), record);
        cells.set(table.key, key);
        let titles = columns.iter().map(|column| column.key.to_owned()).collect();
        let rows = RiskTable::from_rows(vec![titles, cells.texts(&columns)]).unwrap();
        let mut model = RiskModel::default();
        let warnings = rows.apply(
            &self.schedule,
            &self.outline,
            &Templates::built_in(),
            &mut model,
        );
        assert_eq!(warnings, Ok(Vec::new()));
        model
    }

    fn edit<T: Clone + Default>(
        &self,
        table: &ColumnTable<T>,
        key: &str,
        record: &T,
        typed: &[(&'static Column, &str)],
    ) -> Result<T, ColumnError> {
        let mut cells = Cells::default();
        for &(column, text) in typed {
            cells.set(column, text);
        }
        let shown = Cells::of(table, self.scope(key), record);
        edit_record(table, self.scope(key), key, record, &shown, &cells)
    }
}

fn text() -> impl Strategy<Value = String> {
    let texts = ["", "Late permit", "a; b, \"c\"", "=1+1", "基礎"];
    sample::select(texts.map(str::to_owned).to_vec())
}

/// Gives three rising values. A step is 1/128 of a day in minutes, so no conversion rounds them.
fn three_points() -> impl Strategy<Value = [f64; 3]> {
    (40..80, 1..8, 1..8).prop_map(|(low, first_gap, second_gap)| {
        [low, low + first_gap, low + first_gap + second_gap].map(|steps| f64::from(steps) * 3.75)
    })
}

fn shape() -> impl Strategy<Value = Shape> {
    sample::select(Shape::ALL.to_vec())
}

fn confidence() -> impl Strategy<Value = f64> {
    sample::select(vec![100.0, 90.0])
}

fn uncertainty(
    shape: impl Strategy<Value = Shape>,
    confidence: impl Strategy<Value = f64>,
    units: Vec<Unit>,
) -> impl Strategy<Value = Option<Uncertainty>> {
    let parts = (shape, confidence, sample::select(units), three_points());
    let estimate = parts.prop_map(|(shape, confidence, unit, [low, likely, high])| {
        Estimate::new(Points {
            shape,
            unit,
            optimistic: low,
            most_likely: Some(likely),
            pessimistic: high,
            confidence,
        })
        .unwrap()
    });
    let certain_or_not = option::weighted(0.8, estimate)
        .prop_map(|estimate| estimate.map_or(Uncertainty::Certain, Uncertainty::Estimated));
    option::of(certain_or_not)
}

fn correlations() -> impl Strategy<Value = Option<Correlations>> {
    let sources = vec![("Site".to_owned(), 50.0), ("Vendor A".to_owned(), -0.5)];
    option::of(sample::subsequence(sources, 0..=2).prop_map(|own| Correlations::new(own).unwrap()))
}

fn branches() -> impl Strategy<Value = Option<Branches>> {
    let (b, c) = ("B".to_owned(), "C".to_owned());
    option::of(sample::select(vec![
        Branches::by_chance(vec![(b.clone(), 1.0), (c.clone(), 2.5)]).unwrap(),
        Branches::by_date(vec![(b, Some(at("2026-01-15 00:00"))), (c, None)]).unwrap(),
    ]))
}

fn percent_or_against(planned: f64) -> Vec<Unit> {
    vec![Unit::Percent, Unit::Absolute { against: planned }]
}

prop_compose! {
    fn entry()(
        duration in uncertainty(shape(), confidence(), percent_or_against(MINUTES_OF_A)),
        template in option::of(Just("A colleague's".to_owned())),
        cost_correlations in correlations(),
        correlations in correlations(),
        cost in uncertainty(Just(Shape::Triangular), Just(100.0), percent_or_against(COST_OF_A)),
        branches in branches(),
        overhead_per_day in option::of(sample::select(vec![0.0, 1250.5])),
    ) -> Entry {
        Entry {
            duration, template: duration.and(template), correlations, cost, branches,
            cost_correlations, overhead_per_day,
        }
    }
}

prop_compose! {
    fn rate()(
        rate in uncertainty(shape(), confidence(), vec![Unit::Percent]),
        correlations in correlations(),
    ) -> RateEntry {
        RateEntry { rate, correlations }
    }
}

prop_compose! {
    fn weather()(
        model in sample::select(WeatherModel::ALL.to_vec()),
        points in sample::subsequence(vec![(1, 20.0), (6, 0.5), (12, 0.0)], 1..=3),
        is_by_month in any::<bool>(),
        autocorrelation in 0..99,
        rules in sample::subsequence(vec!["A", "name=*pour* & !B"], 0..=2),
        source in sample::select(vec!["", "North site"]),
    ) -> Weather {
        let loss = if is_by_month && !model.is_weekly() {
            WeatherLoss::DaysByMonth(points)
        } else {
            WeatherLoss::PercentByWeek(points)
        };
        let input = WeatherInput {
            is_off: false,
            model: Some(model),
            loss,
            autocorrelation: Some(f64::from(autocorrelation)),
            activities: rules.into_iter().map(str::to_owned).collect(),
            source: source.to_owned(),
        };
        input.checked().unwrap().unwrap()
    }
}

fn impact(
    shape: impl Strategy<Value = Shape>,
    confidence: f64,
    units: Vec<ImpactUnit>,
) -> impl Strategy<Value = Option<Impact>> {
    let parts = (shape, sample::select(units), three_points(), any::<bool>());
    option::of(
        parts.prop_map(move |(shape, unit, [low, likely, high], is_fixed)| {
            let points = if is_fixed {
                [None, Some(-likely), None]
            } else {
                [Some(low), Some(likely), Some(high)]
            };
            Impact::new(shape, unit, points, confidence).unwrap()
        }),
    )
}

prop_compose! {
    fn exposure(confidence: f64, time_unit: ImpactUnit)(
        percent in option::of(0..=400),
        frequency in option::of(0..=40),
        time in impact(shape(), confidence, vec![time_unit]),
        cost in impact(Just(Shape::Triangular), 100.0, vec![ImpactUnit::Percent, ImpactUnit::Money]),
    ) -> Exposure {
        let probability = percent.map(|quarters| Probability::new(f64::from(quarters) / 4.0).unwrap());
        let frequency = match (probability, frequency) {
            (None, Some(quarters)) => Frequency::new(f64::from(quarters) / 4.0).ok(),
            _ => None,
        };
        Exposure { probability, frequency, time, cost }
    }
}

fn grades() -> impl Strategy<Value = Grades> {
    let grade = || sample::select(vec!["", "4", "Very high"]).prop_map(str::to_owned);
    [grade(), grade(), grade(), grade()].prop_map(|[probability, time, cost, impact]| Grades {
        probability,
        time,
        cost,
        impact,
    })
}

prop_compose! {
    fn strike()(
        apply in sample::select(Apply::ALL),
        occurs in sample::select(Occurs::ALL),
        combine in sample::select(Combine::ALL),
        time_cost_correlation in option::of(sample::select(vec![0.0, 40.0])),
    ) -> Strike {
        Strike { apply, occurs, combine, time_cost_correlation }
    }
}

fn time_unit() -> impl Strategy<Value = ImpactUnit> {
    use ImpactUnit::{Days, Hours, Percent, Weeks};
    sample::select(vec![Percent, Hours, Days, Weeks])
}

prop_compose! {
    fn risk()(confidence in confidence(), unit in time_unit(), mitigated_unit in time_unit())(
        name in text(),
        activities in sample::subsequence(vec!["A".to_owned(), "B".to_owned()], 0..=2),
        before in exposure(confidence, unit),
        mitigated in exposure(confidence, mitigated_unit),
        mitigation_cost in sample::select(vec![0.0, 1200.125]),
        correlations in correlations(),
        (notes, owner, category) in (text(), text(), text()),
        (kind, strike) in (sample::select(RiskType::ALL.to_vec()), strike()),
        status in sample::select(RiskStatus::ALL.to_vec()),
        (grades, mitigated_grades) in (grades(), grades()),
        delays in [impact(shape(), confidence, vec![unit]), impact(shape(), 100.0, vec![unit])],
    ) -> Risk {
        let [activity_delays, mitigated_activity_delays] = delays.map(|delay| {
            let id = before.time.and(activities.last().cloned());
            id.zip(delay).into_iter().collect()
        });
        Risk {
            name, activities, before, mitigated, mitigation_cost, correlations, notes, kind, status,
            owner, category, grades, mitigated_grades, activity_delays, mitigated_activity_delays,
            strike,
        }
    }
}

prop_compose! {
    fn bands()(
        low in option::of(0..50),
        unit in time_unit(),
        time in option::of(three_points()),
        cost in option::of(three_points()),
    ) -> Bands {
        let band = |unit, [low, _, high]: [f64; 3]| Impact::over_band(unit, [Some(low), Some(high)]).unwrap();
        Bands {
            probability_low: low.map(f64::from),
            probability_high: low.map(|low| f64::from(2 * low)),
            time: time.map(|points| band(unit, points)),
            cost: cost.map(|points| band(ImpactUnit::Money, points)),
        }
    }
}

/// Checks that the properties cover the whole record, and that editing one changes no other.
fn check_properties<T: Clone + Debug + Default + PartialEq>(
    table: &ColumnTable<T>,
    key: &str,
    record: &T,
) {
    let mut copy = T::default();
    for property in table.properties {
        property.copy(record, &mut copy);
    }
    assert_eq!(copy, *record, "a field has no column");

    let project = Project::new();
    let cells = Cells::of(table, project.scope(key), record);
    for (group, column) in table.form_columns() {
        let typed = [(column, cells.get(column))];
        let edited = project.edit(table, key, record, &typed).unwrap();
        for property in table.properties {
            // A typed estimate no longer comes from its template.
            let is_template =
                property.group == group && property.columns() == [&estimates::TEMPLATE];
            assert!(
                is_template || !property.differs(&edited, record),
                "{}: {edited:?}",
                column.key
            );
        }
    }
}

fn saved_and_loaded(model: &RiskModel) -> RiskModel {
    let saved = SavedProject {
        model: model.clone(),
        ..SavedProject::default()
    };
    let file = RiskFile {
        projects: [("plan".to_owned(), saved)].into(),
    };
    let mut loaded = RiskFile::decode(file.encode().unwrap().as_bytes()).unwrap();
    loaded.projects.remove("plan").unwrap().model
}

/// Checks that `model` is the same after a table, a risk file and an undone removal.
fn check_round_trips<T>(table: &ColumnTable<T>, key: &str, record: &T, model: &RiskModel)
where
    T: Clone + Debug + Default + PartialEq,
{
    check_properties(table, key, record);
    assert_eq!(Project::new().export_and_import(table, key, record), *model);
    assert_eq!(saved_and_loaded(model), *model);
    let mut restored = RiskModel::default();
    Change::between(model, &restored)
        .reversed()
        .apply(&mut restored);
    assert_eq!(restored, *model);
}

proptest! {
    #![proptest_config(crate::seeded(64))]

    #[test]
    fn an_estimate_survives_tables_edits_and_files(entry in entry()) {
        let mut model = RiskModel::default();
        model.set_entry(Key::Activity("A".to_owned()), entry.clone()).unwrap();
        check_round_trips(&estimates::TABLE, "A", &entry, &model);
    }

    #[test]
    fn a_rate_survives_tables_edits_and_files(rate in rate()) {
        let mut model = RiskModel::default();
        model.set_rate(ALL_RESOURCES, rate.clone());
        check_round_trips(&rates::TABLE, ALL_RESOURCES, &rate, &model);
    }

    #[test]
    fn weather_survives_tables_edits_and_files(weather in weather()) {
        let mut model = RiskModel::default();
        model.set_weather("5d", Some(weather.clone()));
        check_round_trips(&weather::TABLE, "5d", &weather.input(), &model);
    }

    #[test]
    fn a_grade_survives_tables_edits_and_files(bands in bands()) {
        let mut model = RiskModel::default();
        model.set_grade("Very high", bands);
        check_round_trips(&scale::TABLE, "Very high", &bands, &model);
    }

    #[test]
    fn a_key_milestone_survives_tables_edits_and_files(
        required in option::of(sample::select(vec!["2026-02-03 00:00", "2026-02-03 12:30"])),
        damages_per_day in option::of(sample::select(vec![0.0, 1250.125])),
    ) {
        let entry = MilestoneEntry { required: required.map(at), damages_per_day };
        let mut model = RiskModel::default();
        model.set_milestone(Key::Activity("B".to_owned()), entry).unwrap();
        check_round_trips(&milestones::TABLE, "B", &entry, &model);
    }

    #[test]
    fn a_scenario_survives_tables_edits_and_files(
        activity in sample::select(vec!["B", "A; C", "name=* & !A"]),
        remaining in sample::select(vec!["", "12d", "80%"]),
        constraint in sample::select(vec!["none", "not hard", "must finish on 2026-03-16"]),
        (add_predecessors, remove_predecessors, calendar, mitigate) in (text(), text(), text(), text()),
    ) {
        let [activity, remaining, constraint] = [activity, remaining, constraint].map(str::to_owned);
        let change = ScenarioChange {
            activity, remaining, constraint, add_predecessors, remove_predecessors, calendar, mitigate,
        };
        let mut model = RiskModel::default();
        model.set_scenario("Fast", Scenario { changes: vec![change.clone()] }).unwrap();
        check_round_trips(&scenarios::TABLE, "Fast", &change, &model);
    }

    #[test]
    fn a_risk_survives_tables_edits_and_files(risk in risk()) {
        let mut model = RiskModel::default();
        model.risks.insert("R1".to_owned(), risk.clone());
        check_round_trips(&register::TABLE, "R1", &risk, &model);
    }
}

#[test]
fn an_edit_keeps_a_value_that_no_column_can_show() {
    // A risk file can give a cost a shape, but the table has no column for it.
    let points = [Some(10.0), None, Some(30.0)];
    let mut risk = Risk::default();
    risk.before.cost = Impact::new(Shape::Uniform, ImpactUnit::Money, points, 80.0).ok();
    let typed = [(&register::NAME, "Strike")];
    let edited = Project::new().edit(&register::TABLE, "R1", &risk, &typed);
    risk.name = "Strike".to_owned();
    assert_eq!(edited.unwrap(), risk);
}

#[test]
fn a_blank_field_clears_its_value_and_a_bad_one_names_its_column() {
    let project = Project::new();
    let edit = |risk: &Risk, text| {
        project.edit(
            &register::TABLE,
            "R1",
            risk,
            &[(&register::PROBABILITY, text)],
        )
    };
    let likely = edit(&Risk::default(), "0.3").unwrap();
    assert_eq!(likely.before.probability, Probability::new(30.0).ok());
    assert_eq!(edit(&likely, " ").unwrap(), Risk::default());
    assert_eq!(
        edit(&likely, "130%").unwrap_err().column,
        Some(&register::PROBABILITY)
    );
}

#[test]
fn each_title_leads_to_one_column() {
    for kind in RiskTableKind::ALL {
        let mut titles = std::collections::HashMap::new();
        // The key and the name share titles such as `Activity` on purpose.
        for column in kind.importable_columns().into_iter().skip(1) {
            for title in column.titles() {
                let title = title.replace([' ', '_'], "");
                let other = titles.insert(title.clone(), column.key);
                assert!(other.is_none_or(|other| other == column.key), "{title}");
            }
        }
    }
}

#[test]
fn each_column_beside_the_schedule_has_a_field_in_the_catalogue() {
    let tables = [
        estimates::TABLE.value_columns(),
        rates::TABLE.value_columns(),
        weather::TABLE.value_columns(),
    ];
    for column in tables.concat() {
        let field = Field::parse(column.catalogue_key);
        assert!(matches!(field, Some(Field::Plain(_))), "{}", column.key);
    }
}
