//! An FCL file as older versions of gradus read it. Their certificates and journals are about that model.

use super::{Change, Model, Spacing, Universe};

impl Model {
    /// The model with its outputs sampled at midpoints, if it is from an FCL file and they are at left edges.
    pub(crate) fn at_midpoints(&self) -> Option<Self> {
        let moved = |id| match *self.universes[id] {
            Universe::Range { low, high, spacing: Spacing::LeftEdges, len, .. } if self.is_from_fcl => {
                let universe = Universe::range(low, high, Spacing::Midpoints, len as f64).ok()?;
                Some(Change::Universe(id, Some(universe.into())))
            }
            _ => None,
        };
        let changes: Vec<Change> = self.universes.ids().filter_map(moved).collect();
        if changes.is_empty() {
            return None;
        }
        let mut former = self.clone();
        former.revert(changes);
        Some(former)
    }
}
