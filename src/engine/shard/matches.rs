//! The matches of premises, from the starts, the overlaps and the tracks.

use differential_dataflow::difference::Semigroup;
use hashbrown::HashSet;
use smallvec::SmallVec;

use super::node_set::NodeId;
use crate::engine::records::{CurveId, Loop, Overlaps, Rank, Start, Step, Track};
use crate::id::{Id, IdVec};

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
    pub fn reserve(&mut self, nodes: usize) {
        self.sources.reserve(nodes);
    }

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

    pub fn user_count(&self, curve: CurveId) -> usize {
        self.users[curve].len()
    }

    /// The matches of its `dependents` must be forgotten.
    pub fn add_overlaps(&mut self, curve: CurveId, difference: &Overlaps) {
        self.users.entry(curve);
        self.overlaps.entry(curve).plus_equals(difference);
    }

    /// The nodes whose premises depend on an overlap that has moved.
    pub fn dependents(&self, curve: CurveId, difference: &Overlaps) -> impl Iterator<Item = NodeId> {
        let depends = |node: &NodeId| self.sources[*node].premises.iter().any(|&(rank, _)| difference.at(rank) != 0);
        self.users[curve].iter().copied().filter(depends)
    }

    /// Reads from the memory of the node's premises, to bring that into the cache.
    #[inline(always)]
    pub fn touch(&self, node: NodeId) -> u32 {
        self.sources[node].premises.iter().fold(0, |sum, &(_, premise)| sum ^ self.degrees[premise])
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
        let (premises, degrees, row) = (&source.premises[..], &mut self.degrees, track.row(step));
        premises.iter().for_each(|&(_, premise)| degrees[premise] = 0);
        for (&curve, &activation) in track.columns().iter().zip(row) {
            // In a wide row most are 0. In a narrow one the test would cost more than it saves.
            if row.len() > 4 && activation == 0 {
                continue;
            }
            raise(degrees, premises, &self.overlaps[curve], activation);
        }
    }

    /// A matching that derives nothing yet.
    pub fn begin_matching(&self) -> Matching {
        let kept = vec![u32::MAX; self.degrees.len()];
        Matching { cuts: Vec::with_capacity(3 * kept.len()), kept, wide: Vec::new(), before: Vec::new() }
    }

    /// Has `matching` derive the premises about `node`, whose columns will begin at `first` in a row.
    #[inline]
    pub fn plan(&self, matching: &mut Matching, node: NodeId, columns: &[CurveId], first: usize) {
        if self.is_input(node) {
            return;
        }
        let premises = &self.sources[node].premises[..];
        premises.iter().for_each(|&(_, premise)| matching.kept[premise.index()] = 0);
        for (column, &curve) in (first as u32..).zip(columns) {
            if premises.len() > MANY_PREMISES {
                matching.wide.push(WideColumn { node, column, curve });
                continue;
            }
            let overlap = self.overlaps[curve].lookup();
            let cuts = premises.iter().map(|&(rank, premise)| Cut { premise, column, overlap: overlap(rank) });
            matching.cuts.extend(cuts.filter(|cut| cut.overlap > 0));
        }
    }

    /// Brings the premises of `matching` to the step of `row`, and returns how many have moved. Their nodes must be
    /// forgotten before any is refreshed.
    ///
    /// match(t, Y, A) max= min(activation(t, Y, C), overlap(C, A))
    pub fn follow(&mut self, matching: &mut Matching, row: &[u32]) -> usize {
        let degrees = self.degrees.as_mut_slice();
        matching.before.clear();
        matching.before.extend_from_slice(degrees);
        degrees.iter_mut().zip(&matching.kept).for_each(|(degree, mask)| *degree &= mask);
        for &Cut { premise, column, overlap } in &matching.cuts {
            let degree = &mut degrees[premise.index()];
            *degree = row[column as usize].min(overlap).max(*degree);
        }
        for &WideColumn { node, column, curve } in matching.wide.iter().filter(|wide| row[wide.column as usize] > 0) {
            raise(&mut self.degrees, &self.sources[node].premises, &self.overlaps[curve], row[column as usize]);
        }
        self.degrees.as_slice().iter().zip(&matching.before).map(|(now, before)| u32::from(now != before)).sum::<u32>()
            as usize
    }
}

/// Above this many premises about one node, those that a curve overlaps are searched for, and not listed.
const MANY_PREMISES: usize = 32;

/// match(t, Y, A) max= min(activation(t, Y, C), overlap(C, A)), for one C
#[inline(always)]
fn raise(
    degrees: &mut IdVec<PremiseId, u32>,
    mut premises: &[(Rank, PremiseId)],
    overlaps: &Overlaps,
    activation: u32,
) {
    if premises.len() > MANY_PREMISES {
        let place = |rank: Rank| premises.partition_point(|premise| premise.0 < rank);
        premises = &premises[place(overlaps.ranks().start)..place(overlaps.ranks().end)];
    }
    let overlap = overlaps.lookup();
    for &(rank, premise) in premises {
        degrees[premise] = activation.min(overlap(rank)).max(degrees[premise]);
    }
}

/// A column of a node that has many premises.
#[derive(Clone, Copy)]
struct WideColumn {
    node: NodeId,
    column: u32,
    curve: CurveId,
}

/// One term of a match's maximum.
#[derive(Clone, Copy)]
struct Cut {
    premise: PremiseId,
    column: u32,
    overlap: u32,
}

/// The matches of many nodes as one flat list of terms, for dense steps.
pub struct Matching {
    cuts: Vec<Cut>,
    wide: Vec<WideColumn>,
    /// By premise, a mask: all ones for one that is not derived here, and otherwise 0.
    kept: Vec<u32>,
    /// The degrees at the step before.
    before: Vec<u32>,
}
