//! The nodes that have to be evaluated.

use smallvec::SmallVec;

use super::node_set::{NodeId, NodeSet};
use crate::id::IdVec;

/// How much is known of a node's track.
#[derive(Clone, Copy, Default, PartialEq)]
enum Proof {
    /// At every step it follows from the tracks that it reads, except where it is due.
    #[default]
    Proved,
    /// It is evaluated at each step until that is shown.
    Open,
    /// It was still open at the last step of an earlier edit.
    GivenUp,
}

/// A node is *due* at a step if it may be wrong there. Every node that is open is due.
#[derive(Default)]
pub struct Agenda {
    now: NodeSet,
    next: NodeSet,
    proofs: IdVec<NodeId, Proof>,
    /// The nodes that have been given up, as 1, or proved after that, as -1.
    news: Vec<(NodeId, isize)>,
}

impl Agenda {
    pub fn admit(&mut self, node: NodeId) {
        self.now.admit(node);
        self.next.admit(node);
        self.proofs.entry(node);
    }

    /// The number of nodes that are due at the next step.
    pub fn waiting(&self) -> usize {
        self.next.len()
    }

    /// Leaves no node due. Each must then be proved or opened.
    pub fn clear(&mut self) {
        self.next.clear();
    }

    /// Goes on to the next step. The last must have been worked through.
    pub fn turn(&mut self) {
        std::mem::swap(&mut self.now, &mut self.next);
    }

    /// A node that is due at this step. A child comes before its parent, since its number is greater.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<NodeId> {
        self.now.pop_last()
    }

    /// The nodes that `pop` will give next, unless others are woken first.
    pub fn upcoming<const COUNT: usize>(&mut self) -> SmallVec<[NodeId; COUNT]> {
        let nodes: SmallVec<_> = std::iter::from_fn(|| self.now.pop_last()).take(COUNT).collect();
        nodes.iter().for_each(|&node| self.now.insert(node));
        nodes
    }

    #[inline(always)]
    pub fn wake_now(&mut self, node: NodeId) {
        self.now.insert(node);
    }

    #[inline(always)]
    pub fn wake_next(&mut self, node: NodeId) {
        self.next.insert(node);
    }

    /// Says that the node may be wrong at any step to come. It must be woken too.
    #[inline(always)]
    pub fn doubt(&mut self, node: NodeId) {
        if self.proofs[node] == Proof::Proved {
            self.proofs[node] = Proof::Open;
        }
    }

    /// Has the node evaluated from the next step on, until it is proved.
    #[inline(always)]
    pub fn open(&mut self, node: NodeId) {
        self.doubt(node);
        self.wake_next(node);
    }

    #[inline(always)]
    pub fn is_proved(&self, node: NodeId) -> bool {
        self.proofs[node] == Proof::Proved
    }

    #[inline(always)]
    pub fn prove(&mut self, node: NodeId) {
        if std::mem::replace(&mut self.proofs[node], Proof::Proved) == Proof::GivenUp {
            self.news.push((node, -1));
        }
    }

    pub fn give_up(&mut self, node: NodeId) {
        if std::mem::replace(&mut self.proofs[node], Proof::GivenUp) != Proof::GivenUp {
            self.news.push((node, 1));
        }
    }

    /// The differences in the set of nodes that have been given up, since this was last asked.
    pub fn take_news(&mut self) -> Vec<(NodeId, isize)> {
        std::mem::take(&mut self.news)
    }
}
