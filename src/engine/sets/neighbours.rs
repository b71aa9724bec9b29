//! Which terms of a universe a curve can overlap, found without looking at all of them.

use std::ops::Range;

use crate::engine::records::Rank;

/// Terms in the order in which their supports begin.
pub struct Neighbours(Vec<Entry>);

struct Entry {
    support: Range<usize>,
    rank: Rank,
    /// The furthest that this support or an earlier one goes.
    reach: usize,
}

impl Neighbours {
    pub fn new(terms: impl Iterator<Item = (Rank, Range<usize>)>) -> Self {
        let mut entries: Vec<Entry> = terms.map(|(rank, support)| Entry { support, rank, reach: 0 }).collect();
        entries.sort_by_key(|entry| entry.support.start);
        let mut reach = 0;
        for entry in &mut entries {
            reach = reach.max(entry.support.end);
            entry.reach = reach;
        }
        Self(entries)
    }

    /// A range of ranks that holds every term whose support meets this one.
    pub fn ranks_near(&self, support: &Range<usize>) -> Range<u32> {
        let begun = &self.0[..self.0.partition_point(|entry| entry.support.start < support.end)];
        let near = &begun[begun.partition_point(|entry| entry.reach <= support.start)..];
        let meeting = near.iter().filter(|entry| entry.support.end > support.start);
        let (first, end) = meeting.fold((u32::MAX, 0), |(first, end), e| (first.min(e.rank.0), end.max(e.rank.0 + 1)));
        first.min(end)..end
    }
}
