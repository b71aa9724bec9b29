//! How often rules and start values name each set.

use std::collections::BTreeSet;

use super::SetId;
use crate::id::IdVec;

#[derive(Clone, Default)]
pub struct SetUses {
    counts: IdVec<SetId, usize>,
    /// Those whose count is above 0. Edits may have left far more that are not.
    used: BTreeSet<SetId>,
}

impl SetUses {
    /// For this many sets, of which none is used.
    pub fn unused(sets: usize) -> Self {
        Self { counts: IdVec::filled(0, sets), used: BTreeSet::new() }
    }

    /// Makes room for a set, and returns whether it is new.
    pub fn admit(&mut self, set: SetId) -> bool {
        let is_new = self.counts.get(set).is_none();
        self.counts.entry(set);
        is_new
    }

    #[inline]
    pub fn add(&mut self, set: SetId) {
        self.counts[set] += 1;
        if self.counts[set] == 1 {
            self.used.insert(set);
        }
    }

    pub fn remove(&mut self, set: SetId) {
        self.counts[set] -= 1;
        if self.counts[set] == 0 {
            self.used.remove(&set);
        }
    }

    pub fn is_used(&self, set: SetId) -> bool {
        self.counts[set] > 0
    }

    /// In rising order.
    pub fn used(&self) -> impl Iterator<Item = SetId> {
        self.used.iter().copied()
    }
}
