//! A mask has one bit for each lane of a block.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Not};

use super::{BLOCK, GROUP};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mask([u64; BLOCK / 64]);

/// Kernels write a mask as bytes, with one byte for each group of lanes.
pub type MaskBytes = [u8; BLOCK / GROUP];

impl Mask {
    pub const NONE: Self = Self([0; _]);
    pub const ALL: Self = Self([u64::MAX; _]);

    /// Returns a mask of the first `count` lanes.
    pub fn first(count: usize) -> Self {
        Self::from_fn(BLOCK, |lane| lane < count)
    }

    pub fn from_fn(width: usize, is_set: impl Fn(usize) -> bool) -> Self {
        let mut mask = Self::NONE;
        for lane in 0..width {
            mask.0[lane / 64] |= u64::from(is_set(lane)) << (lane % 64);
        }
        mask
    }

    #[inline(always)]
    pub fn from_bytes(bytes: &MaskBytes) -> Self {
        let (words, _) = bytes.as_chunks::<8>();
        Self(std::array::from_fn(|word| u64::from_le_bytes(words[word])))
    }

    /// Returns the bits of one group of lanes.
    #[inline(always)]
    pub fn group(&self, group: usize) -> u64 {
        (self.0[group / 8 % self.0.len()] >> (group % 8 * GROUP)) & 0xff
    }

    #[inline]
    pub fn has(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    #[inline]
    pub fn set(&mut self, lane: usize, is_set: bool) {
        let word = &mut self.0[lane / 64];
        *word = *word & !(1 << (lane % 64)) | u64::from(is_set) << (lane % 64);
    }

    #[inline]
    pub fn any(&self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) != 0
    }

    #[inline]
    pub fn count(&self) -> u32 {
        // Most masks are full or empty, and the oldest x86-64 has no instruction to count bits.
        if self.0.iter().fold(u64::MAX, |all, word| all & word) == u64::MAX {
            return BLOCK as u32;
        } else if !self.any() {
            return 0;
        }
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// Returns the bits of the 32 lanes from `first`, which is a multiple of 32.
    #[inline(always)]
    pub fn bits_from(&self, first: usize) -> u32 {
        (self.0[first / 64 % self.0.len()] >> (first % 64)) as u32
    }

    /// Returns the lanes that are set, in rising order.
    pub fn lanes(self) -> impl Iterator<Item = usize> {
        self.0
            .into_iter()
            .enumerate()
            .flat_map(|(word_index, word)| {
                let rest = |word: u64| (word != 0).then_some(word);
                std::iter::successors(rest(word), move |word| rest(word & (word - 1)))
                    .map(move |word| word_index * 64 + word.trailing_zeros() as usize)
            })
    }
}

impl BitAnd for Mask {
    type Output = Self;
    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for Mask {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl Not for Mask {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

impl BitAndAssign for Mask {
    #[inline]
    fn bitand_assign(&mut self, other: Self) {
        *self = *self & other;
    }
}

impl BitOrAssign for Mask {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}
