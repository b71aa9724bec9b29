//! The overlaps of one curve with the terms of its universe.

use differential_dataflow::difference::{IsZero, Semigroup};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::ids::Rank;

/// A degree for each rank. A curve meets few terms, so only a range of ranks is stored, and the others are 0.
///
/// It is also the difference between two such vectors, in wrapping arithmetic.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Overlaps {
    first: u32,
    /// It neither begins nor ends with 0.
    degrees: SmallVec<[u32; 4]>,
}

impl Overlaps {
    /// `degrees` are those of the ranks from `first` on.
    pub fn new(first: Rank, degrees: impl Iterator<Item = u32>) -> Self {
        let mut degrees = degrees.peekable();
        let zeros = std::iter::from_fn(|| degrees.next_if_eq(&0)).count();
        let mut degrees: SmallVec<_> = degrees.collect();
        degrees.truncate(degrees.iter().rposition(|&degree| degree != 0).map_or(0, |last| last + 1));
        degrees.shrink_to_fit();
        Self { first: first.0 + zeros as u32, degrees }
    }

    #[inline(always)]
    pub fn at(&self, rank: Rank) -> u32 {
        self.lookup()(rank)
    }

    /// `at`, for many ranks.
    #[inline(always)]
    pub fn lookup(&self) -> impl Fn(Rank) -> u32 {
        let (first, degrees) = (self.first, &self.degrees[..]);
        // Choosing the reference, and not the degree, compiles without a branch that could be mispredicted.
        move |rank| *degrees.get(rank.0.wrapping_sub(first) as usize).unwrap_or(&0)
    }

    /// The ranks outside which it is 0.
    pub fn ranks(&self) -> std::ops::Range<Rank> {
        Rank(self.first)..Rank(self.first + self.degrees.len() as u32)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.combine(other, u32::wrapping_sub)
    }

    fn combine(&self, other: &Self, operation: fn(u32, u32) -> u32) -> Self {
        if other.is_zero() {
            return self.clone();
        }
        let stored = [self, other].into_iter().filter(|side| !side.is_zero());
        let first = stored.clone().map(|side| side.first).min().unwrap_or(0);
        let end = stored.map(|side| side.first + side.degrees.len() as u32).max().unwrap_or(0);
        Self::new(Rank(first), (first..end).map(|rank| operation(self.at(Rank(rank)), other.at(Rank(rank)))))
    }
}

impl IsZero for Overlaps {
    fn is_zero(&self) -> bool {
        self.degrees.is_empty()
    }
}

impl Semigroup for Overlaps {
    fn plus_equals(&mut self, difference: &Self) {
        *self = difference.combine(self, u32::wrapping_add);
    }
}
