//! What one worker has to tell the others.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::node_set::NodeId;
use crate::engine::records::{Letter, Original, WorkerId};
use crate::id::{Id, IdVec};
use crate::model::VarId;

/// Once a worker has subscribed to a variable, it is told of every change to it.
#[derive(Default)]
pub struct Post {
    subscribers: IdVec<NodeId, SmallVec<[WorkerId; 2]>>,
    /// By owner, the variables that this worker has begun to read.
    wanted: BTreeMap<WorkerId, Vec<VarId>>,
    /// The originals that subscribers lack.
    owed: Vec<(WorkerId, NodeId)>,
    /// By subscriber, the corrections of this step.
    cells: BTreeMap<WorkerId, Vec<u32>>,
}

impl Post {
    pub fn want(&mut self, owner: WorkerId, var: VarId) {
        self.wanted.entry(owner).or_default().push(var);
    }

    pub fn subscribe(&mut self, reader: WorkerId, node: NodeId) {
        self.subscribers.entry(node).push(reader);
        self.owed.push((reader, node));
    }

    /// Says that the node has another start, or more columns.
    pub fn reissue(&mut self, node: NodeId) {
        self.owed.extend(self.subscribers.get(node).into_iter().flatten().map(|&reader| (reader, node)));
    }

    /// The nodes that have a subscriber.
    pub fn subscribed(&self) -> Vec<NodeId> {
        self.subscribers.ids().filter(|&node| !self.subscribers[node].is_empty()).collect()
    }

    #[inline(always)]
    pub fn correct(&mut self, node: NodeId, var: VarId, row: &[u32]) {
        for &reader in self.subscribers.get(node).into_iter().flatten() {
            let cells = self.cells.entry(reader).or_default();
            cells.push(var.index() as u32);
            cells.extend_from_slice(row);
        }
    }

    pub fn subscriptions(&mut self, reader: WorkerId) -> Vec<(WorkerId, Letter)> {
        let wanted = std::mem::take(&mut self.wanted).into_iter();
        wanted.map(|(owner, vars)| (owner, Letter::Subscribe { reader, vars })).collect()
    }

    pub fn originals(&mut self, original: impl Fn(NodeId) -> Original) -> Vec<(WorkerId, Letter)> {
        let mut owed = std::mem::take(&mut self.owed);
        owed.sort_unstable();
        owed.dedup();
        let letter =
            |owed: &[(WorkerId, NodeId)]| Letter::Originals(owed.iter().map(|entry| original(entry.1)).collect());
        owed.chunk_by(|a, b| a.0 == b.0).map(|owed| (owed[0].0, letter(owed))).collect()
    }

    pub fn cells(&mut self) -> Vec<(WorkerId, Letter)> {
        std::mem::take(&mut self.cells).into_iter().map(|(reader, cells)| (reader, Letter::Cells(cells))).collect()
    }
}
