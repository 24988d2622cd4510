//! The body of a histogram is a run of equal bins, which a kernel can fill quickly.

use std::ops::Range;

use crate::engine::lanes::bins::{self, BINS, BODY_BINS, EqualBins, Found};

/// A bin's count is the sum of its recent count and its earlier count. Every block passes over all the
/// recent counts, so each takes one byte. A run of the usual length seldom needs the earlier counts.
#[derive(Clone, Debug)]
pub(super) struct Body {
    recent: [u8; BINS],
    /// All the recent counts move here when one of them would pass a byte.
    earlier: Option<Box<EarlierCounts>>,
    from: i64,
    /// The width of a bin is `steps << shift`.
    steps: u32,
    shift: u32,
}

#[derive(Clone, Debug)]
struct EarlierCounts {
    /// These are the low 16 bits of the counts.
    low: [u16; BINS],
    /// A bin's index is listed here once for each time that its count wrapped round.
    wraps: Vec<u8>,
}

/// The order of the blocks decides which counts are recent, so only the whole counts are compared.
impl PartialEq for Body {
    fn eq(&self, other: &Self) -> bool {
        self.span() == other.span() && self.counts() == other.counts()
    }
}

impl Eq for Body {}

impl Body {
    /// Makes bins that are centred on `centre`. Their width is `width`, or a little less.
    pub fn new(centre: i64, width: i64) -> Self {
        let shift = (width.ilog2() + 1).saturating_sub(bins::STEP_BITS);
        let steps = width >> shift;
        Self {
            recent: [0; BINS],
            earlier: None,
            from: centre - (steps << shift) * BODY_BINS as i64 / 2,
            steps: steps as u32,
            shift,
        }
    }

    pub fn width(&self) -> i64 {
        i64::from(self.steps) << self.shift
    }

    /// Returns the values that the bins cover.
    pub fn span(&self) -> Range<i64> {
        self.from..self.from + self.width() * BODY_BINS as i64
    }

    /// Adds a value that is in the span. `count` is at most one block.
    pub fn add(&mut self, value: i64, count: u32) {
        let index = (((value - self.from) >> self.shift) as u32 / self.steps) as usize;
        match u8::try_from(u32::from(self.recent[index]) + count) {
            Ok(sum) => self.recent[index] = sum,
            Err(_) => {
                let mut added = [0; BINS];
                added[index] = count as u16;
                self.add_to_earlier(&added);
            }
        }
    }

    /// Adds the lanes that are in the span, apart from the `common` values. The span must fit in a lane.
    #[inline]
    pub fn add_lanes(&mut self, lanes: &[i32], common: [i32; 2], found: &mut Found) {
        let equal_bins = EqualBins::new(self.from as i32, self.steps, self.shift);
        if let Some(added) = bins::count_into(&mut self.recent, lanes, equal_bins, common, found) {
            self.add_to_earlier(&added);
        }
    }

    /// Moves the recent counts to the earlier counts, and adds `added` to those too.
    fn add_to_earlier(&mut self, added: &[u16; BINS]) {
        let earlier = self.earlier.get_or_insert_with(|| {
            Box::new(EarlierCounts {
                low: [0; BINS],
                wraps: Vec::new(),
            })
        });
        let before = earlier.low;
        let mut has_wrapped = false;
        for ((low, &recent), added) in earlier.low.iter_mut().zip(&self.recent).zip(added) {
            let sum = low.wrapping_add(u16::from(recent) + added);
            has_wrapped |= sum < *low;
            *low = sum;
        }
        self.recent = [0; BINS];
        if has_wrapped {
            let wrapped = (0..BINS).filter(|&index| earlier.low[index] < before[index]);
            earlier.wraps.extend(wrapped.map(|index| index as u8));
        }
    }

    /// Returns the count of each bin. The counts from [`BODY_BINS`] on are zero.
    #[inline]
    pub fn counts(&self) -> [u32; BINS] {
        let mut counts = [0; BINS];
        for (count, &recent) in counts.iter_mut().zip(&self.recent) {
            *count = recent.into();
        }
        if let Some(earlier) = &self.earlier {
            for (count, &low) in counts.iter_mut().zip(&earlier.low) {
                *count += u32::from(low);
            }
            for &index in &earlier.wraps {
                counts[usize::from(index)] += 1 << 16;
            }
        }
        counts
    }

    pub fn count(&self) -> u64 {
        self.counts().iter().sum::<u32>().into()
    }
}
