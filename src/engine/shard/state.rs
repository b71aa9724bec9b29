//! The parts of a shard.

use super::agenda::Agenda;
use super::dense::Dense;
use super::matches::Matches;
use super::network::Network;
use super::node_set::NodeId;
use super::post::Post;
use super::tracks::Tracks;
use crate::engine::records::{Plan, Step, Track, WorkerId};
use crate::id::Id;
use crate::model::VarId;
use crate::simd::Simd;

/// The variables that one worker derives, and a *mirror* of each other variable that their rules read. A mirror is a
/// node without rules, whose track is corrected as its owner says.
pub struct Shard {
    pub(super) worker: WorkerId,
    pub(super) simd: Simd,
    pub(super) plan: Plan,
    pub(super) network: Network,
    pub(super) tracks: Tracks,
    pub(super) matches: Matches,
    pub(super) agenda: Agenda,
    pub(super) dense: Dense,
    pub(super) post: Post,
    pub(super) stage: Stage,
    pub(super) has_mirrors: bool,
}

/// How far the work has come.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// The first derivation, before which there was nothing to keep.
    First,
    Edit,
    /// The tracks have filled their memory, and are right only up to this step.
    Exhausted(Step),
}

impl Shard {
    pub fn new(worker: WorkerId, simd: Simd) -> Self {
        let (plan, network, tracks, matches, agenda, dense, post) = Default::default();
        Self {
            worker,
            simd,
            plan,
            network,
            tracks,
            matches,
            agenda,
            dense,
            post,
            stage: Stage::First,
            has_mirrors: false,
        }
    }

    /// Must come before any input. The variables get their nodes in order, so that neighbours lie together in memory.
    pub fn follow(&mut self, plan: Plan) {
        self.plan = plan;
        self.plan.share(self.worker).for_each(|index| _ = self.root(VarId::from_index(index)));
    }

    /// Whether it needs nothing from other workers to take a step.
    pub fn is_independent(&self) -> bool {
        !self.has_mirrors
    }

    /// The track of a variable of this worker, and what it was before if the last edit here corrected it.
    pub fn history(&self, var: VarId) -> Option<(&Track, Option<&Track>)> {
        self.network.root(var).map(|node| (&self.tracks[node], self.tracks.before(node)))
    }

    pub(super) fn is_own(&self, node: NodeId) -> bool {
        !self.has_mirrors || self.plan.owner(self.network[node].var) == self.worker
    }

    /// The node of a variable, which is made if it is new.
    #[inline(always)]
    pub(super) fn root(&mut self, var: VarId) -> NodeId {
        self.network.root(var).unwrap_or_else(|| self.add_root(var))
    }

    fn add_root(&mut self, var: VarId) -> NodeId {
        let (root, owner) = (self.network.add_root(var), self.plan.owner(var));
        self.admit(root);
        if owner != self.worker {
            self.has_mirrors = true;
            self.post.want(owner, var);
        }
        root
    }

    /// Gives a new node of the network its place in the other parts.
    pub(super) fn admit(&mut self, node: NodeId) {
        self.tracks.admit(node);
        self.matches.admit(node);
        self.agenda.admit(node);
    }
}
