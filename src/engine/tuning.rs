//! The sizes of records. No answer depends on them; the tests vary them to show it.

use std::ops::Range;

use crate::limits;
use crate::simd::Simd;

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// Rules and variables in a tile.
    pub tile: usize,
    /// The same, where the rules have no locality.
    pub large_tile: usize,
    /// Steps in a stride. Below half of `firing::ROUNDS`.
    pub stride: usize,
    /// The rounds that a stride may need before it is shortened.
    pub rounds: usize,
    /// Elements in a block.
    pub block: usize,
    /// The bits of a hash that count. Tests make hashes collide with it.
    pub hash_mask: u64,
    pub stored_degrees: usize,
    /// A stream on a model with more variables than this uses the dataflow.
    pub lane_variables: usize,
    /// Up to this many starts, attractors are found by enumeration.
    pub enumerated: usize,
    pub simd: Simd,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            tile: 768,
            large_tile: 65_536,
            stride: 64,
            rounds: 6,
            block: 16_384,
            hash_mask: u64::MAX,
            stored_degrees: limits::STORED_DEGREES,
            lane_variables: 500,
            enumerated: 1 << 22,
            simd: Simd::detect(),
        }
    }
}

impl Tuning {
    /// The number and the elements of each block that meets `elements`.
    pub fn blocks(&self, elements: Range<usize>) -> impl Iterator<Item = (u32, Range<usize>)> + use<> {
        let size = self.block;
        (elements.start / size..elements.end.div_ceil(size)).map(move |n| (n as u32, n * size..(n + 1) * size))
    }
}
