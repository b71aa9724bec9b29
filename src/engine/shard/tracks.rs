//! The tracks of one worker's nodes.

use std::ops::Index;

use super::node_set::NodeId;
use crate::engine::records::{CurveId, Step, Track};
use crate::id::IdVec;

/// Every change to a track goes through here, which counts the stored degrees and remembers what was there before.
#[derive(Default)]
pub struct Tracks {
    tracks: IdVec<NodeId, Track>,
    stored: usize,
    /// The nodes that this edit has corrected, each with the place of its former track in `former`, if that is wanted.
    corrected: Vec<(NodeId, Option<u32>)>,
    former: Vec<Track>,
    /// By node, its place in `corrected`. What an earlier edit left here points at another node, or at none.
    places: IdVec<NodeId, u32>,
}

impl Index<NodeId> for Tracks {
    type Output = Track;

    #[inline(always)]
    fn index(&self, node: NodeId) -> &Track {
        &self.tracks[node]
    }
}

impl Tracks {
    pub fn reserve(&mut self, nodes: usize) {
        self.tracks.reserve(nodes);
    }

    pub fn admit(&mut self, node: NodeId) {
        self.tracks.entry(node);
        self.places.entry(node);
    }

    /// The degrees in all rows.
    pub fn stored(&self) -> usize {
        self.stored
    }

    pub fn forget_last_edit(&mut self) {
        self.corrected.clear();
        self.former.clear();
    }

    pub fn corrected(&self) -> impl Iterator<Item = NodeId> {
        self.corrected.iter().map(|entry| entry.0)
    }

    #[inline(always)]
    fn past(&self, node: NodeId) -> Option<Option<u32>> {
        self.corrected.get(self.places[node] as usize).filter(|entry| entry.0 == node).map(|entry| entry.1)
    }

    /// The node's track before this edit, if the edit has corrected it and was asked to keep that.
    pub fn before(&self, node: NodeId) -> Option<&Track> {
        Some(&self.former[self.past(node)?? as usize])
    }

    #[inline(always)]
    fn change<R>(&mut self, node: NodeId, change: impl FnOnce(&mut Track) -> R) -> R {
        let track = &mut self.tracks[node];
        self.stored -= track.size();
        let result = change(track);
        self.stored += track.size();
        result
    }

    pub fn add_column(&mut self, node: NodeId, curve: CurveId) -> usize {
        self.change(node, |track| track.add_column(curve))
    }

    pub fn replace(&mut self, node: NodeId, new: Track) {
        self.change(node, |track| *track = new);
    }

    /// Has `correct` change the rows of a track, and notes that this edit has corrected it.
    #[inline(always)]
    pub fn edit<R>(&mut self, node: NodeId, keep_before: bool, correct: impl FnOnce(&mut Track) -> R) -> R {
        if self.past(node).is_none() {
            self.places[node] = self.corrected.len() as u32;
            self.corrected.push((node, keep_before.then_some(self.former.len() as u32)));
            if keep_before {
                self.former.push(self.tracks[node].clone());
            }
        }
        self.change(node, correct)
    }

    /// Ends an edit. A corrected track of more than `limit` rows may have missed a shorter loop, so it gets a last
    /// search over the steps up to `last`. Returns the nodes for which that has found another.
    pub fn finish(&mut self, limit: Step, last: Step) -> Vec<NodeId> {
        let mut changed = Vec::new();
        for index in 0..self.corrected.len() {
            let node = self.corrected[index].0;
            if self.tracks[node].len() > limit && self.change(node, |track| track.propose(last)) {
                changed.push(node);
            }
            self.tracks[node].shrink();
        }
        changed
    }
}
