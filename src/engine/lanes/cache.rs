//! Asks the processor to prefetch memory that will soon be needed.
//!
//! A block does so much work at each node that the processor cannot see the next one coming. Hints
//! change no result, and do nothing on processors other than x86-64.

/// A line of the cache has this many bytes.
pub const LINE: usize = 64;

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn hint(sse2: Sse2, first: *const i8, bytes: usize, straddles: bool) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let mut offset = 0;
        while offset < bytes {
            _mm_prefetch::<_MM_HINT_T0>(first.wrapping_add(offset));
            offset += LINE;
        }
        if straddles {
            _mm_prefetch::<_MM_HINT_T0>(first.wrapping_add(bytes - 1));
        }
    }
);

/// Begins to prefetch `value`, if there is one, and does not wait for it.
#[inline(always)]
pub fn prefetch<T: ?Sized>(value: Option<&T>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(value) = value
        && size_of_val(value) > 0
        && let Some(sse2) = fearless_simd::Level::baseline().as_sse2()
    {
        let (first, bytes) = (std::ptr::from_ref(value).cast(), size_of_val(value));
        hint(sse2, first, bytes, align_of_val(value) < LINE);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}

/// Begins to prefetch the first line of an item, without checking that the table has that item.
#[inline(always)]
pub fn prefetch_at<T>(table: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = fearless_simd::Level::baseline().as_sse2() {
        hint(sse2, table.as_ptr().wrapping_add(index).cast(), 1, false);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (table, index);
}

/// The window is the part of a table that has been prefetched in this pass. Lanes read the table at
/// random, near dates that move through it slowly.
#[derive(Clone, Copy, Debug, Default)]
pub struct PrefetchWindow(Option<(usize, usize)>);

impl PrefetchWindow {
    /// Prefetches what lies a little beyond the part from `low` to `high`, which lanes have just read.
    #[inline]
    pub fn widen<T>(&mut self, table: &[T], (low, high): (u32, u32)) {
        const MARGIN: usize = 512;
        let (low, high) = (low as usize, high as usize);
        let (from, to) = self.0.unwrap_or((high, high));
        let wider = (
            low.saturating_sub(MARGIN).min(from),
            (high + MARGIN).min(table.len()).max(to),
        );
        // After a leap, most of what lies between will not be read.
        prefetch(table.get(wider.0.max(from.saturating_sub(8 * MARGIN))..from));
        prefetch(table.get(to..wider.1.min(to + 8 * MARGIN)));
        self.0 = Some(wider);
    }
}
