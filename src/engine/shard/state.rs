//! The parts of a shard.

use super::agenda::Agenda;
use super::burst::Burst;
use super::kernel::Kernel;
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
    pub(super) kernel: Kernel,
    pub(super) post: Post,
    pub(super) stage: Stage,
    pub(super) pace: Pace,
    /// While this holds, it takes no step.
    pub(super) is_halted: bool,
    /// The step that it took last.
    pub(super) last_taken: Step,
    pub(super) mirrors: Vec<NodeId>,
    /// The strengths of broad rules that have been given up.
    pub(super) unproved_strengths: Vec<NodeId>,
    /// The variables that the last report counted those for.
    pub(super) blamed: Vec<VarId>,
    /// The degrees that the tracks may hold in this edit. One that adds none can go on, however many there are.
    pub(super) room: usize,
}

/// How steps are being taken.
pub(super) enum Pace {
    /// The agenda says which nodes are due.
    Sparse,
    /// So much has changed that every node is due.
    AllDue,
    /// Every node is due, and the last steps are not in the tracks yet.
    Dense(Box<Burst>),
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
        let (plan, network, tracks, matches, agenda, kernel, post) = Default::default();
        Self {
            worker,
            simd,
            plan,
            network,
            tracks,
            matches,
            agenda,
            kernel,
            post,
            stage: Stage::First,
            pace: Pace::Sparse,
            is_halted: false,
            last_taken: 0,
            mirrors: Vec::new(),
            unproved_strengths: Vec::new(),
            blamed: Vec::new(),
            room: 0,
        }
    }

    /// Must come before any input. The variables get their nodes in order, so that neighbours lie together in memory.
    pub fn follow(&mut self, plan: Plan) {
        // Growing by doubling would leave as much again behind in the allocator, so there is room for some mirrors too.
        let nodes = plan.share(self.worker).len() * 9 / 8;
        self.network.reserve(nodes);
        self.tracks.reserve(nodes);
        self.matches.reserve(nodes);
        self.plan = plan;
        self.plan.share(self.worker).for_each(|index| _ = self.root(VarId::from_index(index)));
    }

    pub fn set_halted(&mut self, is_halted: bool) {
        self.is_halted = is_halted;
    }

    /// How long it may work at a stretch.
    pub fn slice(&self) -> std::time::Duration {
        self.plan.tuning.slice
    }

    pub fn last_taken(&self) -> Step {
        self.last_taken
    }

    /// Whether it needs nothing from other workers to take a step.
    pub fn is_independent(&self) -> bool {
        self.mirrors.is_empty()
    }

    /// The track of a variable of this worker, and what it was before if the last edit here corrected it.
    pub fn history(&self, var: VarId) -> Option<(&Track, Option<&Track>)> {
        self.network.root(var).map(|node| (&self.tracks[node], self.tracks.before(node)))
    }

    #[inline(always)]
    pub(super) fn is_own(&self, node: NodeId) -> bool {
        !self.network.place(node).is_mirror
    }

    /// The node of a variable, which is made if it is new.
    #[inline(always)]
    pub(super) fn root(&mut self, var: VarId) -> NodeId {
        self.network.root(var).unwrap_or_else(|| self.add_root(var))
    }

    fn add_root(&mut self, var: VarId) -> NodeId {
        let owner = self.plan.owner(var);
        let root = self.network.add_root(var, owner != self.worker);
        self.admit(root);
        if owner != self.worker {
            self.mirrors.push(root);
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
