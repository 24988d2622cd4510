use super::*;
use crate::engine::conversion::Conversion;
use crate::engine::sample::Stream;
use crate::risk::{WeatherInput, WeatherLoss, WeatherModel};
use crate::schedule::{Calendar, Day, Shifts, WorkingTime, at};

fn steady(model: WeatherModel, percent: f64) -> WeatherInput {
    WeatherInput {
        model: Some(model),
        loss: WeatherLoss::PercentByWeek(vec![(1, percent)]),
        ..WeatherInput::default()
    }
}

fn samples(input: WeatherInput, time: &Arc<WorkingTime>, from: Instant) -> WeatherSamples {
    let calendar = Calendar {
        name: format!("{} minutes", time.minutes_per_week()),
        minutes_per_day: 480,
        minutes_per_week: time.minutes_per_week(),
        time: Arc::clone(time),
    };
    let weather = input.into_weather().unwrap();
    let compiled = CompiledWeather::new(&weather, weather.autocorrelation(), &calendar, time, from);
    WeatherSamples::new(&Arc::new(compiled))
}

fn week_of(days: usize) -> Arc<WorkingTime> {
    Arc::new(WorkingTime::weekly(days, &Shifts::office_hours()))
}

/// Returns the working minutes that each lane loses from the start of one day to that of another.
fn lost_minutes(samples: &mut WeatherSamples, from: Day, to: Day) -> [i32; BLOCK] {
    let [before, after] = [from, to].map(|day| {
        let position = samples.periods.weather.time.position(day.start());
        let mut lanes = [2 * position; BLOCK];
        samples.enter(&mut lanes, Pass::Forward);
        lanes.map(|tick| position - (tick >> 1))
    });
    std::array::from_fn(|lane| after[lane] - before[lane])
}

/// Counts the weekdays that a five-day calendar loses, and those of them that a worse one works.
fn lost_and_not_shared(mild: WeatherInput, worse: WeatherInput) -> (usize, usize) {
    // Only the seven-day calendar works on the data date, which is a Saturday.
    let from = at("2026-01-03 08:00");
    let mut calendars = [(mild, 5), (worse, 7)].map(|(input, days)| {
        let mut samples = samples(input, &week_of(days), from);
        samples.begin(Streams::new(3, 0));
        samples
    });
    let (mut lost, mut not_shared) = (0, 0);
    for day in from.day().0..from.day().0 + 500 {
        let [mild, worse] =
            (calendars.each_mut()).map(|samples| lost_minutes(samples, Day(day), Day(day + 1)));
        lost += mild.iter().filter(|&&minutes| minutes > 0).count();
        not_shared += mild.iter().zip(worse).filter(|&(a, b)| *a > b).count();
    }
    (lost, not_shared)
}

#[test]
fn with_one_source_each_bad_day_of_the_milder_calendar_is_bad_for_the_worse() {
    for model in [WeatherModel::WholeDays, WeatherModel::PartDays] {
        let on = |source: &str, input: WeatherInput| WeatherInput {
            source: source.to_owned(),
            ..input
        };
        let seasonal = WeatherInput {
            loss: WeatherLoss::DaysByMonth(vec![(2, 4.0), (10, 5.0)]),
            ..steady(model, 0.0)
        };
        for mild in [steady(model, 30.0), steady(model, 10.0), seasonal] {
            let with = |source| {
                lost_and_not_shared(on("Site", mild.clone()), on(source, steady(model, 30.0)))
            };
            let (lost, not_shared) = with("SITE");
            assert!(lost > 2000 && not_shared == 0, "{lost}, {not_shared}");
            assert!(with("Quarry").1 > lost / 10 && with("").1 > lost / 10);
        }
    }
}

#[test]
fn each_month_loses_its_days_on_average() {
    const BLOCKS: usize = 32;
    let holidays = (21..=31).map(|day| at(&format!("2026-12-{day} 08:00")).day());
    let week = std::array::from_fn(|day| week_of(5).shifts_on(Day(day as i32)).clone());
    let with_holidays = WorkingTime::new(week, holidays.map(|day| (day, Shifts::new([]))));
    let from = at("2026-12-01 00:00");
    let months = [
        ("2026-12-01", "2027-01-01", 7.0),
        ("2027-01-01", "2027-02-01", 2.5),
        ("2027-02-01", "2027-03-01", 0.0),
        ("2027-12-01", "2028-01-01", 7.0),
    ];
    for (model, time, source) in [
        (WeatherModel::WholeDays, Arc::new(with_holidays), ""),
        (WeatherModel::WholeDays, week_of(7), "Site"),
        (WeatherModel::PartDays, week_of(6), ""),
    ] {
        let input = WeatherInput {
            loss: WeatherLoss::DaysByMonth(vec![(12, 7.0), (1, 2.5)]),
            source: source.to_owned(),
            ..steady(model, 0.0)
        };
        let mut samples = samples(input, &time, from);
        for (first, next, expected) in months {
            let [first, next] = [first, next].map(|date| at(&format!("{date} 08:00")).day());
            let mut minutes = 0;
            for block in 0..BLOCKS {
                samples.begin(Streams::new(1, block));
                minutes += lost_minutes(&mut samples, first, next).iter().sum::<i32>();
            }
            let days = f64::from(minutes) / (480 * BLOCK * BLOCKS) as f64;
            assert!(
                (days - expected).abs() <= 0.03 * expected,
                "{model:?}: {days}"
            );
        }
    }
}

#[test]
fn work_that_leaves_the_weather_enters_it_again_where_it_was() {
    let times = [
        WorkingTime::weekly(5, &Shifts::office_hours()),
        WorkingTime::weekly(6, &Shifts::new([(457, 1020)])),
        WorkingTime::continuous(),
    ];
    for (time, model) in times
        .map(Arc::new)
        .iter()
        .flat_map(|time| WeatherModel::ALL.map(|model| (time, model)))
    {
        let from = at("2026-01-07 13:00");
        // The heavier loss makes several stretches end in one cell of the index.
        for (block, percent) in [10.0, 75.0].into_iter().enumerate() {
            let mut weather_samples = samples(steady(model, percent), time, from);
            weather_samples.begin(Streams::new(1, block));
            for step in 0..40 {
                // These are starts of working minutes, spread over many stretches and just before
                // the first.
                let minute = |lane: i32| time.position(from) + 24 * step * lane + step - 3;
                let ticks: [Tick; BLOCK] = std::array::from_fn(|lane| 2 * minute(lane as i32) + 1);
                let mut carried = ticks;
                weather_samples.leave(&mut carried, &mut Lookup::default());
                assert!(carried.iter().zip(ticks).all(|(&full, left)| full >= left));
                assert!(step < 20 || carried != ticks);
                weather_samples.enter(&mut carried, Pass::Backward);
                assert_eq!(carried.map(minute_of), ticks.map(minute_of));
            }
        }
    }
}

#[test]
fn no_weather_is_drawn_for_lanes_with_no_bound() {
    let (time, from) = (week_of(5), at("2026-01-07 08:00"));
    let mut weather_samples = samples(steady(WeatherModel::WholeDays, 40.0), &time, from);
    let far = [Pass::Backward.unbounded(), 2 * time.position(Instant::END)];
    let mut lanes = [far[0], far[1], 2 * time.position(from) + 500];
    weather_samples.leave(&mut lanes, &mut Lookup::default());
    weather_samples.enter(&mut lanes, Pass::Backward);
    assert_eq!(lanes[..2], far);
    assert!(weather_samples.block.stretch_count() <= 2);
}

/// Returns ticks near the edges of hours, from just before `from` to `hours` after it.
fn scattered(time: &WorkingTime, from: Instant, hours: u32, seed: u64, width: usize) -> Vec<Tick> {
    let mut bits = vec![0; width];
    Streams::new(seed, 0).bits(Stream::named("ticks", ""), &mut bits);
    let tick = |bits: u32| {
        let hour = time.position(from) / 60 + (bits / 8 % hours) as i32 - 2;
        2 * 60 * hour + [0, 1, 0, 1, -1, 2, 37, 38][bits as usize % 8]
    };
    bits.into_iter().map(tick).collect()
}

fn with_exceptions(days: usize, shifts: &Shifts, exception: &Shifts) -> Arc<WorkingTime> {
    let usual = WorkingTime::weekly(days, shifts);
    let week = std::array::from_fn(|day| usual.shifts_on(Day(day as i32)).clone());
    let dates =
        ["2026-01-09 00:00", "2026-03-02 00:00"].map(|date| (at(date).day(), exception.clone()));
    Arc::new(WorkingTime::new(week, dates))
}

#[test]
fn only_whole_periods_of_one_length_are_stored_as_bits() {
    let office = Shifts::office_hours();
    let holidays = with_exceptions(5, &office, &Shifts::new([]));
    let half_days = with_exceptions(5, &office, &Shifts::new([(480, 720)]));
    for (model, time, from, is_equal) in [
        (WeatherModel::WholeDays, &holidays, "2026-01-07 13:00", true),
        (WeatherModel::PartDays, &holidays, "2026-01-07 13:00", false),
        (
            WeatherModel::WholeWeeks,
            &holidays,
            "2026-01-14 13:00",
            false,
        ),
        (
            WeatherModel::WholeWeeks,
            &holidays,
            "2026-03-09 13:00",
            true,
        ),
        (
            WeatherModel::WholeDays,
            &half_days,
            "2026-03-02 09:00",
            false,
        ),
        (
            WeatherModel::WholeDays,
            &half_days,
            "2026-03-02 13:00",
            true,
        ),
    ] {
        let samples = samples(steady(model, 10.0), time, at(from));
        assert_eq!(
            samples.periods.equal.is_some(),
            is_equal,
            "{model:?} from {from}"
        );
    }
}

#[test]
fn bits_and_records_give_the_same_dates() {
    let times = [
        with_exceptions(5, &Shifts::office_hours(), &Shifts::new([])),
        with_exceptions(5, &Shifts::new([(0, 1440)]), &Shifts::new([])),
        Arc::new(WorkingTime::weekly(
            6,
            &Shifts::new([(0, 360), (1320, 1440)]),
        )),
    ];
    // The last two data dates let the calendar run out inside a stretch, and exactly at the end of one.
    let (middle, midnight) = (
        at("2026-01-07 10:10"),
        Day(Instant::END.day().0 - 45).start(),
    );
    for (time, model, from, percent) in [
        (0, WeatherModel::WholeDays, middle, 30.0),
        (1, WeatherModel::WholeDays, middle, 90.0),
        (2, WeatherModel::WholeWeeks, middle, 30.0),
        (2, WeatherModel::WholeDays, midnight, 30.0),
        (
            1,
            WeatherModel::WholeDays,
            Day(Instant::END.day().0 - 46).start(),
            30.0,
        ),
    ] {
        let (time, other) = (&times[time], &times[(time + 1) % times.len()]);
        let [mut bits, mut records] = [(); 2].map(|()| samples(steady(model, percent), time, from));
        assert!(bits.periods.equal.is_some());
        records.periods.equal = None;
        for (seed, pass) in (0..8).zip([Pass::Forward, Pass::Backward].into_iter().cycle()) {
            let hours = [12, 900][seed as usize / 4];
            let mut ticks = scattered(time, from, hours, seed, BLOCK);
            ticks[..2].copy_from_slice(&[Pass::Forward, Pass::Backward].map(Pass::unbounded));
            let mut converted = scattered(other, from, hours, seed, BLOCK);
            let at_breaks = Conversion::new(other, time, pass)
                .convert(&mut converted, &mut LookupRows::default());
            assert!(at_breaks.is_some());
            let results = [&mut bits, &mut records].map(|samples| {
                let mut rows = [
                    ticks.clone(),
                    ticks.clone(),
                    converted.clone(),
                    ticks.clone(),
                ];
                samples.leave(&mut rows[0], &mut Lookup::default());
                samples.enter(&mut rows[1], pass);
                samples.enter_at(
                    &mut rows[2],
                    at_breaks.as_ref(),
                    pass,
                    &mut Lookup::default(),
                );
                samples.fill(&mut rows[3], None, ticks[9], pass);
                rows
            });
            assert_eq!(results[0], results[1], "{model:?} from {from}");
            assert!(hours < 24 || results[0][0] != ticks);
        }
    }
}

#[test]
fn a_gathered_lane_has_the_weather_of_its_source() {
    let (time, from) = (week_of(5), at("2026-01-07 13:00"));
    let convert = |samples: &mut WeatherSamples, sources: Option<&Sources>, ticks: &[Tick]| {
        let mut rows = [(); 3].map(|()| ticks.to_vec());
        let lookup = &mut Lookup {
            sources: sources.copied(),
            ..Lookup::default()
        };
        samples.leave(&mut rows[0], lookup);
        samples.enter_at(&mut rows[1], None, Pass::Forward, lookup);
        samples.fill(
            &mut rows[2],
            sources,
            2 * time.position(from) + 50_001,
            Pass::Backward,
        );
        rows
    };
    for model in WeatherModel::ALL {
        let [mut whole, mut gathered] = [(); 2].map(|()| samples(steady(model, 30.0), &time, from));
        let ticks = scattered(&time, from, 900, 1, BLOCK);
        let expected = convert(&mut whole, None, &ticks);
        for stride in [7, 90] {
            let sources = std::array::from_fn(|lane| (200 + lane * stride) as u8);
            for width in [32, BLOCK, 96] {
                let pick = |row: &Vec<Tick>| -> Vec<Tick> {
                    sources[..width]
                        .iter()
                        .map(|&lane| row[usize::from(lane)])
                        .collect()
                };
                assert_eq!(
                    convert(&mut gathered, Some(&sources), &pick(&ticks)),
                    expected.each_ref().map(pick)
                );
            }
        }
        assert_eq!(convert(&mut gathered, None, &ticks), expected);
    }
}

#[test]
fn kept_weather_is_drawn_further_by_other_samples() {
    let (time, from) = (week_of(5), at("2026-01-07 13:00"));
    for model in WeatherModel::ALL {
        let [mut first, mut second, mut alone] =
            [(); 3].map(|()| samples(steady(model, 30.0), &time, from));
        let [near, far] = [400, 3000].map(|hours| scattered(&time, from, hours, 1, BLOCK));
        let mut kept = BlockWeather::default();
        first.begin(Streams::new(4, 1));
        first.leave(&mut near.clone(), &mut Lookup::default());
        first.swap(&mut kept);
        assert!(kept.bytes() > BlockWeather::default().bytes());
        second.leave(
            &mut scattered(&time, from, 20, 1, BLOCK),
            &mut Lookup::default(),
        );
        second.swap(&mut kept);
        alone.begin(Streams::new(4, 1));
        for ticks in [near, far] {
            let [found, expected] = [&mut second, &mut alone].map(|samples| {
                let mut rows = [ticks.clone(), ticks.clone()];
                samples.enter(&mut rows[0], Pass::Forward);
                samples.leave(&mut rows[1], &mut Lookup::default());
                rows
            });
            assert_eq!(found, expected);
        }
    }
}
