//! Decides from a histogram's first values what is counted exactly, and where the body lies.

use super::bin::Bin;
use super::body::Body;
use super::tails::{InnerCounts, Tails};
use crate::engine::lanes::bins::{self, BODY_BINS, Found};
use crate::engine::lanes::cache;

/// With this many values, a tail that holds a tenth of a run almost never reaches their P20 or P80.
pub(super) const MIN_LAYOUT_VALUES: usize = 200;
/// A bin of the body is at most this share of the first values' range from P10 to P90.
const SHARE_OF_P10_TO_P90: f64 = 0.009;
/// A bin is also at most this share of their range from P20 to P80, which a tail cannot stretch.
const SHARE_OF_P20_TO_P80: f64 = 0.015;
/// A body is not worth its memory unless this many of the first values are not common values.
const MIN_BODY_VALUES: usize = 16;

/// A common value is counted exactly. A float of zero is an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct CommonValue {
    pub value: i64,
    pub count: u32,
    /// This counts all the lower values, so that a bin around the common value can be divided exactly.
    pub below: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    /// The two values differ, and the lower comes first.
    pub common: [CommonValue; 2],
    pub body: Option<Box<Body>>,
    /// The common values and the body are all within the range of a lane.
    pub fits_lanes: bool,
}

impl Layout {
    /// Chooses an empty layout that suits the sorted values.
    pub fn around(sorted: &[i64]) -> Self {
        let common = most_frequent(sorted).map(|value| CommonValue {
            value,
            count: 0,
            below: 0,
        });
        let mut others = sorted.to_vec();
        for common in common {
            let first = others.partition_point(|&value| value < common.value);
            others.drain(first..others.partition_point(|&value| value <= common.value));
        }
        let body = body_for(&others, widest_bin(sorted), sorted.len()).map(Box::new);
        let span = body.as_ref().map_or(0..0, |body| body.span());
        let ends = [common[0].value, common[1].value, span.start, span.end];
        Self {
            common,
            body,
            fits_lanes: ends.iter().all(|&end| i32::try_from(end).is_ok()),
        }
    }

    #[inline]
    pub fn prefetch(&self) {
        cache::prefetch(self.body.as_deref());
    }

    /// Adds one value `count` times.
    pub fn add(&mut self, value: i64, count: u32, tails: &mut Tails) {
        let mut is_common = false;
        for common in &mut self.common {
            if value < common.value {
                common.below += count;
            } else if value == common.value {
                common.count += count;
                is_common = true;
            }
        }
        match &mut self.body {
            _ if is_common => {}
            Some(body) if body.span().contains(&value) => body.add(value, count),
            _ => tails
                .make_room(count as usize)
                .extend((0..count).map(|_| value)),
        }
    }

    /// Adds at most one block of lanes. The layout must fit the lanes.
    #[inline]
    pub fn add_lanes(&mut self, lanes: &[i32], tails: &mut Tails) {
        let values = self.common.map(|common| common.value as i32);
        let mut found = Found::default();
        match &mut self.body {
            Some(body) => body.add_lanes(lanes, values, &mut found),
            None => bins::find_common(lanes, values, &mut found),
        }
        for (index, common) in self.common.iter_mut().enumerate() {
            common.below += found.below[index];
            common.count += found.equal[index];
        }
        if found.outside_count > 0 {
            let outside = &found.outside[..found.outside_count];
            let values = outside
                .iter()
                .map(|&lane| i64::from(lanes[usize::from(lane)]));
            tails.make_room(outside.len()).extend(values);
        }
    }

    pub fn inner_counts(&self) -> InnerCounts {
        let mut parts = Vec::with_capacity(3);
        for common in self.common {
            parts.push(Bin::at(common.value, common.count.into()));
        }
        if let Some(body) = &self.body {
            parts.push(Bin {
                from: body.span().start,
                to: body.span().end - 1,
                count: body.count(),
            });
        }
        parts.sort_unstable_by_key(|part| part.from);
        let bin_width = self.body.as_ref().map_or(1, |body| body.width());
        InnerCounts { parts, bin_width }
    }
}

/// Returns the two most frequent of the sorted values, with the lower first.
fn most_frequent(sorted: &[i64]) -> [i64; 2] {
    let (mut first, mut second) = ((0, sorted[0] + 1), (0, sorted[0] + 1));
    for same in sorted.chunk_by(|a, b| a == b) {
        if same.len() > first.0 {
            (first, second) = ((same.len(), same[0]), first);
        } else if same.len() > second.0 {
            second = (same.len(), same[0]);
        }
    }
    [first.1.min(second.1), first.1.max(second.1)]
}

/// Returns the greatest width that keeps a percentile of the sorted values accurate enough.
fn widest_bin(sorted: &[i64]) -> f64 {
    let range = |left_out: usize| (sorted[sorted.len() - 1 - left_out] - sorted[left_out]) as f64;
    let outer = SHARE_OF_P10_TO_P90 * range(sorted.len() / 10);
    outer.min(SHARE_OF_P20_TO_P80 * range(sorted.len() / 5))
}

/// Returns the body that holds most of the sorted values, in bins that are about `widest` wide or less.
/// The values exclude the common values, which `total` includes.
fn body_for(sorted: &[i64], mut widest: f64, total: usize) -> Option<Body> {
    if sorted.len() < MIN_BODY_VALUES {
        return None;
    }
    // A cluster that would fall into one or two bins gets the body to itself.
    let quarters = sorted.windows(sorted.len() / 4);
    let densest = quarters.map(|run| run[run.len() - 1] - run[0]).min()? as f64;
    if densest < widest {
        widest = densest / 8.0;
    } else if is_smooth(sorted, 2.0 * widest, total) {
        // Interpolation is accurate in smooth values, and wider bins leave far fewer to the slow tails.
        widest *= 2.0;
    }
    let widest = (widest as i64).max(1);
    let held = longest_run_within(sorted, widest * BODY_BINS as i64);
    let (low, high) = (held[0], held[held.len() - 1]);
    // Later values will reach further than these first ones, so the body is up to 1.6 times as wide.
    let width = (8 * (high - low) / 5 / BODY_BINS as i64 + 1).min(widest);
    Some(Body::new(low.midpoint(high), width))
}

/// Returns the first of the longest runs of sorted values that differ by less than `span`.
fn longest_run_within(sorted: &[i64], span: i64) -> &[i64] {
    if sorted[sorted.len() - 1] - sorted[0] < span {
        return sorted;
    }
    let (mut longest, mut first) = (&sorted[..1], 0);
    for (last, &value) in sorted.iter().enumerate() {
        while value - sorted[first] >= span {
            first += 1;
        }
        if last - first >= longest.len() {
            longest = &sorted[first..=last];
        }
    }
    longest
}

/// Returns true if no bin of this `width` could hold more than a twentieth of the `total`.
fn is_smooth(sorted: &[i64], width: f64, total: usize) -> bool {
    let mut runs = sorted.windows(total / 20 + 1);
    runs.all(|run| (run[run.len() - 1] - run[0]) as f64 > width)
}
