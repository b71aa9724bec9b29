//! The min/max kernel. A stage fills consecutive slots, eight at a time, each with the greatest of some minima of
//! two earlier slots. This is the sliced ELLPACK layout of a sparse matrix, over the (max, min) semiring.

use crate::model::Weight;
use crate::simd::Simd;

pub const LANES: usize = 8;

/// For each lane, a left and a right slot. Lanes with less to do read slot 0, which always holds 0.
pub type Pairs = [[u32; LANES]; 2];

/// In place of a count of pairs: one pair, of a degree and its weight.
pub const PRODUCT: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub struct Stage {
    /// The first slot that it fills.
    pub first: usize,
    /// For each chunk of eight slots, how many of `pairs` it takes.
    pub counts: Vec<u32>,
    pub pairs: Vec<Pairs>,
}

impl Stage {
    /// Each chunk's first slot, its pairs, and whether they are multiplied.
    #[inline(always)]
    pub fn chunks(&self) -> impl Iterator<Item = (usize, &[Pairs], bool)> {
        let mut rest = &self.pairs[..];
        self.counts.iter().enumerate().map(move |(chunk, &count)| {
            let pairs;
            (pairs, rest) = rest.split_at(if count == PRODUCT { 1 } else { count as usize });
            (self.first + chunk * LANES, pairs, count == PRODUCT)
        })
    }

    /// The length of `slots` must be a power of two, so that a mask can take the place of bounds checks.
    /// AVX2's gather instructions are slower here than the plain loads that the compiler chooses.
    pub fn run(&self, simd: Simd, slots: &mut [u32]) {
        assert!(slots.len().is_power_of_two());
        simd.run(
            #[inline(always)]
            || self.fill(slots),
        );
    }

    #[inline(always)]
    fn fill(&self, slots: &mut [u32]) {
        for (first, pairs, product) in self.chunks() {
            let degrees = if product {
                let [left, right] = pairs[0];
                std::array::from_fn(|lane| Weight(slots[right[lane] as usize]).apply(slots[left[lane] as usize]))
            } else {
                greatest(slots, pairs)
            };
            slots[first..first + LANES].copy_from_slice(&degrees);
        }
    }
}

#[inline(always)]
fn greatest(slots: &[u32], pairs: &[Pairs]) -> [u32; LANES] {
    let mut best = [0; LANES];
    let Some(mask) = slots.len().checked_sub(1) else { return best };
    for [left, right] in pairs {
        for lane in 0..LANES {
            best[lane] = best[lane].max(slots[left[lane] as usize & mask].min(slots[right[lane] as usize & mask]));
        }
    }
    best
}
