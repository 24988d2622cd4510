//! This module has the simulated distribution of one quantity: its percentiles and its chances.

use std::sync::Arc;

use super::{Thumbnail, Units, Value};
use crate::engine::{Bin, Histogram, Pass, Tick, instant_of, tick_at};
use crate::risk::normal_quantile;
use crate::schedule::{Instant, WorkingTime};

/// A scale says what the whole numbers in a distribution mean.
#[derive(Clone, Debug)]
pub enum Scale {
    /// The numbers are ticks of `time`. `starts` says which side of a break a date between samples is put on.
    Date {
        time: Arc<WorkingTime>,
        starts: bool,
    },
    /// The numbers are working minutes.
    Duration(Units),
    /// The numbers are quanta above the planned cost.
    Money { planned: f64, quantum: f64 },
    /// The numbers are hundredths of a percent.
    Percent,
}

impl Scale {
    /// Returns the value of a sample, exactly as it was drawn.
    pub(super) fn exact(&self, raw: i64) -> Value {
        match self {
            Self::Date { time, starts, .. } => dated(instant_of(time, raw as Tick), *starts),
            _ => self.value(raw as f64),
        }
    }

    fn in_bin(&self, bin: Bin, raw: f64) -> Value {
        if bin.from == bin.to {
            self.exact(bin.from)
        } else {
            self.value(raw)
        }
    }

    fn bracket(&self, bin: Bin, raw: f64) -> Bracket {
        Bracket {
            low: self.in_bin(bin, bin.from as f64),
            value: self.in_bin(bin, raw),
            high: self.in_bin(bin, bin.to as f64),
        }
    }

    /// Returns a percentile of a histogram, with the ends of its bin.
    pub(super) fn bracket_in(&self, histogram: &Histogram, percent: f64) -> Option<Bracket> {
        let (bin, raw) = locate_in(histogram, percent)?;
        Some(self.bracket(bin, raw))
    }

    /// Returns a percentile of a histogram, without the cost of making a [`Distribution`].
    pub fn percentile(&self, histogram: &Histogram, percent: f64) -> Option<Value> {
        let (bin, raw) = locate_in(histogram, percent)?;
        Some(self.in_bin(bin, raw))
    }

    pub fn value(&self, raw: f64) -> Value {
        match self {
            Self::Date { time, starts, .. } => at_position(time, (raw / 2.0).floor(), *starts),
            Self::Duration(units) => units.minutes(raw.round()),
            Self::Money { planned, quantum } => Value::Money(planned + raw.round() * quantum),
            Self::Percent => Value::Percent(raw / 100.0),
        }
    }

    /// Returns the greatest whole number that is not beyond `value`, if the value is of this scale's kind.
    pub fn raw(&self, value: &Value) -> Option<f64> {
        let raw = match (self, value) {
            (Self::Date { time, .. }, _) => {
                f64::from(tick_at(time, value.instant()?, Pass::Backward) | 1)
            }
            (Self::Duration(_), Value::Duration { minutes, .. }) => *minutes,
            (Self::Money { planned, quantum }, Value::Money(money)) => {
                (money - planned) / quantum + 0.5
            }
            (Self::Percent, Value::Percent(percent)) => 100.0 * percent,
            _ => return None,
        };
        Some(raw.floor())
    }
}

/// A bracket is an estimate of a percentile, with the values between which the exact percentile lies.
#[derive(Clone, Debug)]
pub(super) struct Bracket {
    pub low: Value,
    pub value: Value,
    pub high: Value,
}

/// Returns the bin of a histogram that holds a percentile, and the percentile.
fn locate_in(histogram: &Histogram, percent: f64) -> Option<(Bin, f64)> {
    let rank = rank_of(percent, histogram.count.max(1));
    let (mut bin, before) = histogram.bin_with_rank(rank)?;
    bin.count += before;
    Some((bin, within(bin, before, rank)))
}

/// Returns the rank of the least of `count` values that has `percent` of them at or below it.
fn rank_of(percent: f64, count: u64) -> u64 {
    // The allowance keeps, say, 80% of 10,000 from rounding up to rank 8,001.
    (percent / 100.0 * count as f64 - 1e-6)
        .ceil()
        .clamp(1.0, count as f64) as u64
}

/// Returns the value that has `rank`, in a bin that holds the ranks after `before` up to its own count.
fn within(bin: Bin, before: u64, rank: u64) -> f64 {
    let share = ((rank - before) as f64 - 0.5) / (bin.count - before) as f64;
    bin.from as f64 + ((bin.to - bin.from + 1) as f64 * share).floor()
}

fn dated(instant: Instant, starts: bool) -> Value {
    if starts {
        Value::Date(instant)
    } else {
        Value::Finish(instant)
    }
}

/// Returns the date at the nearest whole position.
pub fn at_position(time: &WorkingTime, position: f64, starts: bool) -> Value {
    dated(
        instant_of(time, 2 * position.round() as i32 + i32::from(starts)),
        starts,
    )
}

/// Values are taken to be spread evenly within each bin. Samples that are kept have a bin each.
#[derive(Clone, Debug)]
pub struct Distribution {
    pub scale: Scale,
    /// The bins are in rising order, and there is at least one. Each count includes all the bins before it.
    bins: Arc<[Bin]>,
}

impl Distribution {
    /// Returns `None` when there are no values.
    pub fn from_bins(scale: Scale, bins: impl Iterator<Item = Bin>) -> Option<Self> {
        let mut total = 0;
        let cumulative = |bin: Bin| {
            total += bin.count;
            Bin {
                count: total,
                ..bin
            }
        };
        let bins: Arc<[Bin]> = bins.map(cumulative).collect();
        (!bins.is_empty()).then_some(Self { scale, bins })
    }

    pub fn from_samples(scale: Scale, mut samples: Vec<i64>) -> Option<Self> {
        samples.sort_unstable();
        let bins = samples.chunk_by(|a, b| a == b).map(|same| Bin {
            from: same[0],
            to: same[0],
            count: same.len() as u64,
        });
        Self::from_bins(scale, bins)
    }

    pub fn count(&self) -> u64 {
        self.bins[self.bins.len() - 1].count
    }

    /// Returns the least and the greatest raw value.
    pub fn range(&self) -> (f64, f64) {
        (
            self.bins[0].from as f64,
            self.bins[self.bins.len() - 1].to as f64,
        )
    }

    /// Returns the one value, if the quantity never varied.
    pub fn constant(&self) -> Option<Value> {
        let (least, greatest) = (self.bins[0].from, self.bins[self.bins.len() - 1].to);
        let [low, high] = [least, greatest].map(|raw| self.scale.exact(raw));
        (low == high).then_some(low)
    }

    fn count_before(&self, index: usize) -> u64 {
        index
            .checked_sub(1)
            .map_or(0, |before| self.bins[before].count)
    }

    /// Returns the bin that holds the least value with `percent` of all at or below it, and that value.
    fn locate(&self, percent: f64) -> (Bin, f64) {
        let rank = rank_of(percent, self.count());
        let index = self.bins.partition_point(|bin| bin.count < rank);
        let bin = self.bins[index];
        (bin, within(bin, self.count_before(index), rank))
    }

    pub fn raw_percentile(&self, percent: f64) -> f64 {
        self.locate(percent).1
    }

    pub fn percentile(&self, percent: f64) -> Value {
        let (bin, raw) = self.locate(percent);
        self.scale.in_bin(bin, raw)
    }

    /// Returns the percentage of values at or below `raw`.
    pub fn raw_chance(&self, raw: f64) -> f64 {
        let index = self.bins.partition_point(|bin| bin.to as f64 <= raw);
        let before = self.count_before(index);
        let within = self.bins.get(index).map_or(0.0, |bin| {
            let share = (raw.floor() + 1.0 - bin.from as f64) / (bin.to - bin.from + 1) as f64;
            share.max(0.0) * (bin.count - before) as f64
        });
        100.0 * (before as f64 + within) / self.count() as f64
    }

    /// Returns the range that holds the true chance, with `confidence`, when the samples give `chance`.
    /// This is Wilson's interval, and all the numbers are percentages.
    pub fn chance_range(&self, chance: f64, confidence: f64) -> [f64; 2] {
        let (z, count, share) = (
            normal_quantile(0.5 + confidence / 200.0),
            self.count() as f64,
            (chance / 100.0).clamp(0.0, 1.0),
        );
        let half_width = z * (share * (1.0 - share) / count + (z / (2.0 * count)).powi(2)).sqrt();
        [-half_width, half_width].map(|half_width| {
            100.0 * (share + z * z / (2.0 * count) + half_width) / (1.0 + z * z / count)
        })
    }

    /// Returns the chance, in percent, of `value` or less.
    pub fn chance(&self, value: &Value) -> Option<f64> {
        Some(self.raw_chance(self.scale.raw(value)?))
    }

    /// Returns the chance, in percent, of a date at or before `date` on the clock. A start on Monday
    /// morning therefore misses a date on Friday evening, although no working time lies between them.
    pub fn chance_by(&self, date: Instant) -> Option<f64> {
        let mut raw = self.scale.raw(&Value::Finish(date))?;
        if self.scale.exact(raw as i64).instant()? > date {
            raw -= 1.0;
        }
        Some(self.raw_chance(raw))
    }

    /// Returns the range that holds the true percentile with 95% confidence, whatever the distribution.
    pub fn percentile_range(&self, percent: f64) -> [Value; 2] {
        self.chance_range(percent, 95.0)
            .map(|end| self.percentile(end))
    }

    pub fn thumbnail(&self) -> Thumbnail {
        let (least, greatest) = self.range();
        let slices = size_of::<Thumbnail>();
        let below = |edge: usize| {
            self.raw_chance(least - 1.0 + (greatest - least + 1.0) * edge as f64 / slices as f64)
        };
        let shares: Vec<f64> = (0..slices)
            .map(|slice| below(slice + 1) - below(slice))
            .collect();
        let tallest = shares.iter().copied().fold(0.0, f64::max);
        std::array::from_fn(|slice| (8.0 * shares[slice] / tallest).ceil() as u8)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNITS: Units = Units {
        day: 480,
        week: 2400,
    };

    #[test]
    fn a_percentile_is_the_least_sample_with_that_share_at_or_below_it() {
        let samples =
            Distribution::from_samples(Scale::Duration(UNITS), (1..=10_000).rev().collect())
                .unwrap();
        for (percent, minutes) in [
            (0.0, 1),
            (10.0, 1000),
            (80.0, 8000),
            (80.001, 8001),
            (100.0, 10_000),
        ] {
            assert_eq!(samples.percentile(percent), UNITS.minutes(minutes));
        }
        assert_eq!(samples.chance(&UNITS.minutes(2500)), Some(25.0));
        assert_eq!(samples.chance(&UNITS.minutes(0)), Some(0.0));
        assert_eq!(samples.constant(), None);
    }

    #[test]
    fn values_are_spread_evenly_within_a_bin() {
        let bins = [(0, 0, 50), (100, 199, 50)].map(|(from, to, count)| Bin { from, to, count });
        let binned = Distribution::from_bins(Scale::Duration(UNITS), bins.into_iter()).unwrap();
        assert_eq!(binned.percentile(50.0), UNITS.minutes(0));
        assert_eq!(binned.percentile(75.0), UNITS.minutes(149));
        assert_eq!(binned.raw_chance(50.0), 50.0);
        assert_eq!(binned.raw_chance(149.0), 75.0);
    }
}
