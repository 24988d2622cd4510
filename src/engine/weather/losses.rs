//! For weather that loses whole periods: how much each lane has lost by each point in the time that
//! is left, so that the way back to the full working time is one look-up.

use super::Period;
use crate::engine::crossing::Divisor;
use crate::engine::tick::{LATEST, Tick, minute_of};
use crate::schedule::gcd;

/// Smaller cells would make the table dearer than searching.
const LEAST_CELL: i32 = 120;

#[derive(Debug, Default)]
pub struct Losses {
    /// The minutes that the length of every period so far is a multiple of.
    cell: i32,
    origin: i32,
    /// How many periods the table holds.
    periods: usize,
    /// By cell, then lane.
    minutes: Vec<i32>,
}

impl Losses {
    pub fn forget(&mut self) {
        self.periods = 0;
    }

    /// Takes in the periods drawn so far, of which the last only ends the one before. `left` has a row
    /// for each. False if their lengths suit no table.
    pub fn cover(&mut self, periods: &[Period], left: &[i32]) -> bool {
        let (width, length) = (left.len() / periods.len(), |place: usize| {
            periods[place + 1].position - periods[place].position
        });
        let count = periods.len() - 1;
        if self.cell == 0 || self.cell >= LEAST_CELL {
            let cell = (self.periods..count).map(length).fold(self.cell, gcd);
            self.periods *= usize::from(cell == self.cell);
            (self.cell, self.origin) = (cell, periods[0].position);
        }
        if self.cell < LEAST_CELL {
            return false;
        }
        let (divisor, cells) = (
            Divisor::new(self.cell),
            (periods[count].position - self.origin) / self.cell,
        );
        self.minutes
            .resize(self.minutes.len().max(cells as usize * width), 0);
        // A lost period writes too, and the next one that is kept writes over it.
        for place in self.periods..count {
            for part in 0..(length(place) / self.cell) as usize {
                for (lane, &begins) in left[place * width..][..width].iter().enumerate() {
                    self.minutes[(divisor.divide(begins - self.origin) + part) * width + lane] =
                        periods[place].position - begins;
                }
            }
        }
        self.periods = count;
        true
    }

    /// Adds back what has been lost. No lane may lie beyond the periods covered.
    pub fn restore(&self, lanes: &mut [Tick]) {
        let (divisor, width) = (Divisor::new(self.cell), lanes.len());
        for (lane, tick) in lanes.iter_mut().enumerate() {
            let since = minute_of(*tick) - self.origin;
            if since >= 0 {
                *tick =
                    (*tick + 2 * self.minutes[divisor.divide(since) * width + lane]).min(LATEST);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::super::{Climate, Skies};
    use super::*;
    use crate::engine::lanes::sums;
    use crate::engine::sample::Streams;
    use crate::risk::{Weather, WeatherModel};
    use crate::schedule::{Shifts, WorkingTime, at};

    #[test]
    fn the_table_gives_what_a_search_does() {
        let time = Arc::new(WorkingTime::weekly(5, &Shifts::office_hours()));
        for model in WeatherModel::ALL
            .into_iter()
            .filter(|model| model.is_whole())
        {
            for from in [at("2026-01-07 08:00"), at("2026-01-07 13:00")] {
                let weather = Weather::new(model, vec![(1, 40.0)], None).unwrap();
                let mut skies =
                    Skies::new(&Arc::new(Climate::new(&weather, "5d", &time, from)), 16);
                for block in 0..2 {
                    skies.begin(Streams::new(1, block));
                    for step in 0..400 {
                        let ticks: [Tick; 16] = std::array::from_fn(|lane| {
                            2 * (time.position(from) + 120 * (step + 7 * lane as i32 - 9))
                                + step % 3
                                - 1
                        });
                        let (mut looked_up, mut searched, (low, high)) =
                            (ticks, ticks, sums::range(&ticks));
                        skies.leave(&mut looked_up);
                        skies.search(&mut searched, (minute_of(low), minute_of(high)));
                        assert_eq!(looked_up, searched);
                    }
                    assert!(skies.losses.periods > 0);
                }
            }
        }
    }
}
