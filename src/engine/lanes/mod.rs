//! Iterations as vector lanes: their storage, and the loops that run over them.
//!
//! Every kernel gives the same bits at any vector width: integer work is exact, and floating-point
//! work is lane by lane, never fused, and summed in a fixed order.

pub mod bins;
pub mod cache;
pub mod dates;
pub mod draws;
pub mod kept_periods;
pub mod late_dates;
pub mod lookup;
mod mask;
pub mod payment;
mod sources;
mod storage;
pub mod stretch_index;
pub mod sums;
pub mod vectors;
pub mod weather;

use fearless_simd::{Simd, SimdBase};

pub use mask::Mask;
pub use sources::{KeptLanes, LaneSources, WIDTH_STEP, gather_numbers, keep_chosen};
pub use storage::{LaneBuffer, LaneRow};

/// This is the iterations in one block of a simulation.
pub const BLOCK: usize = 256;
/// Kernels work in groups of this many lanes. The width of every row is a multiple of it.
pub const GROUP: usize = 8;

#[cfg(test)]
thread_local! {
    /// Makes this thread's kernels run with the narrowest instructions that the target has.
    pub static NARROW: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

#[inline(always)]
fn level() -> fearless_simd::Level {
    #[cfg(test)]
    if NARROW.get() {
        return fearless_simd::Level::baseline();
    }
    fearless_simd::Level::new()
}

/// Compiles a function once for each instruction set, and picks the best when it is called.
macro_rules! kernel {
    ($(#[$doc:meta])* pub fn $name:ident<S: Simd>($simd:ident: S $(, $arg:ident: $kind:ty)* $(,)?) $(-> $result:ty)? $body:block) => {
        $(#[$doc])*
        #[inline(never)]
        pub fn $name($($arg: $kind),*) $(-> $result)? {
            #[inline(always)]
            fn body<S: fearless_simd::Simd>($simd: S $(, $arg: $kind)*) $(-> $result)? $body
            fearless_simd::dispatch!($crate::engine::lanes::level(), simd => body(simd $(, $arg)*))
        }
    };
}
use kernel;

/// Interleaves the first half of `rows` with the second: one round of transposing them.
#[inline(always)]
fn shuffled<S: Simd, V: SimdBase<S>, const N: usize>(rows: [V; N]) -> [V; N] {
    let mut mixed = rows;
    for pair in 0..N / 2 {
        (mixed[2 * pair], mixed[2 * pair + 1]) = rows[pair].interleave(rows[pair + N / 2]);
    }
    mixed
}
