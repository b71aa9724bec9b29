//! The matches of premises, from the starts, the overlaps and the tracks.

use differential_dataflow::difference::Semigroup;
use hashbrown::HashSet;
use smallvec::SmallVec;

use super::node_set::NodeId;
use crate::engine::records::{CurveId, Loop, Overlaps, Rank, Start, Step, Track};
use crate::id::IdVec;

crate::id::ids! {
    /// `X is A`, once however many of this worker's rules read it.
    PremiseId;
}

/// A node as rules read it.
#[derive(Default)]
struct Source {
    start: Option<Start>,
    /// In the order of their ranks.
    premises: SmallVec<[(Rank, PremiseId); 3]>,
    /// The step whose matches its premises hold. It is the earliest of the steps that are alike.
    held: Option<Step>,
}

/// Each premise holds its match at one step, and is brought to another when it is needed there.
#[derive(Default)]
pub struct Matches {
    degrees: IdVec<PremiseId, u32>,
    nodes: IdVec<PremiseId, NodeId>,
    sources: IdVec<NodeId, Source>,
    overlaps: IdVec<CurveId, Overlaps>,
    /// The variables that have the curve as their start or as a column.
    users: IdVec<CurveId, HashSet<NodeId>>,
}

impl Matches {
    pub fn admit(&mut self, node: NodeId) {
        self.sources.entry(node);
    }

    #[inline(always)]
    pub fn degrees(&self) -> &IdVec<PremiseId, u32> {
        &self.degrees
    }

    #[inline(always)]
    pub fn node_of(&self, premise: PremiseId) -> NodeId {
        self.nodes[premise]
    }

    /// The premise about `node` and the term of this rank, which is made if it is new.
    #[inline]
    pub fn premise(&mut self, node: NodeId, rank: Rank) -> PremiseId {
        let source = &mut self.sources[node];
        // Where every term is read, a rank is its own place.
        if let Some(&(_, premise)) = source.premises.get(rank.0 as usize).filter(|known| known.0 == rank) {
            return premise;
        }
        match source.premises.binary_search_by_key(&rank, |known| known.0) {
            Ok(place) => source.premises[place].1,
            Err(place) => {
                self.degrees.push(0);
                let premise = self.nodes.push(node);
                source.premises.insert(place, (rank, premise));
                source.held = None;
                premise
            }
        }
    }

    pub fn start(&self, node: NodeId) -> Option<Start> {
        self.sources[node].start
    }

    #[inline(always)]
    pub fn is_input(&self, node: NodeId) -> bool {
        self.sources[node].start.is_some_and(|start| start.is_input)
    }

    /// The loop in which the node's matches repeat.
    #[inline(always)]
    pub fn repeat(&self, node: NodeId, track: &Track) -> Loop {
        if self.is_input(node) { Loop::INPUT } else { track.repeat() }
    }

    pub fn set_start(&mut self, node: NodeId, track: &Track, start: Option<Start>) {
        let old = std::mem::replace(&mut self.sources[node].start, start);
        if let Some(old) = old.filter(|old| track.column(old.curve).is_none()) {
            self.users[old.curve].remove(&node);
        }
        if let Some(start) = start {
            self.add_user(start.curve, node);
        }
        self.forget(node);
    }

    pub fn add_user(&mut self, curve: CurveId, node: NodeId) {
        self.overlaps.entry(curve);
        self.users.entry(curve).insert(node);
    }

    /// Adds a difference to a curve's overlaps. Returns the nodes whose premises depend on one that has moved.
    pub fn add_overlaps(&mut self, curve: CurveId, difference: &Overlaps) -> Vec<NodeId> {
        self.overlaps.entry(curve).plus_equals(difference);
        let mut moved: Vec<NodeId> = self.users.entry(curve).iter().copied().collect();
        // In this order they are read as they lie in memory.
        moved.sort_unstable();
        moved.retain(|&node| self.sources[node].premises.iter().any(|&(rank, _)| difference.at(rank) != 0));
        moved.iter().for_each(|&node| self.forget(node));
        moved
    }

    /// Says that the node's track has changed.
    #[inline(always)]
    pub fn forget(&mut self, node: NodeId) {
        self.sources[node].held = None;
    }

    /// Brings the premises about `node` to `step`.
    ///
    /// ```text
    /// match(0, X, A)    = overlap(start(X), A), and so at every step for an input
    /// match(t, Y, A) max= min(activation(t, Y, C), overlap(C, A))
    /// ```
    #[inline(always)]
    pub fn refresh(&mut self, node: NodeId, track: &Track, step: Step) {
        let step = self.repeat(node, track).fold(step);
        let source = &mut self.sources[node];
        if source.held.replace(step) == Some(step) {
            return;
        }
        if step == 0 {
            for &(rank, premise) in &source.premises {
                self.degrees[premise] = source.start.map_or(0, |start| self.overlaps[start.curve].at(rank));
            }
            return;
        }
        let (columns, row) = (track.columns(), track.row(step));
        for &(rank, premise) in &source.premises {
            let cut = |(&curve, &activation): (&CurveId, &u32)| activation.min(self.overlaps[curve].at(rank));
            self.degrees[premise] = columns.iter().zip(row).map(cut).fold(0, u32::max);
        }
    }
}
