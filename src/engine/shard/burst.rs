//! A run of dense steps: every rule is fired in the vector kernel, and the rows are kept side by side.

use std::ops::Range;

use super::kernel::Kernel;
use super::matches::{Matches, Matching};
use super::network::{Network, Tie};
use super::node_set::NodeId;
use super::tracks::Tracks;
use crate::engine::records::Step;
use crate::id::Id;
use crate::simd::Simd;

/// While it lasts, the matches are those of its last step, and the tracks are right only before its first.
pub struct Burst {
    first: Step,
    /// For each step, the columns of all nodes that are not mirrors, end to end.
    rows: Vec<Vec<u32>>,
    /// By node, where its columns begin in a row, and last where all end.
    starts: Vec<usize>,
    /// Each child with its parent, in an order in which a row is whole before it is added to another.
    children: Vec<(NodeId, NodeId)>,
    ties: Vec<Tie>,
    matching: Matching,
}

impl Burst {
    pub fn new(first: Step, network: &Network, tracks: &Tracks, matches: &Matches) -> Self {
        let (mut starts, mut children, mut matching) = (vec![0], Vec::new(), matches.begin_matching());
        for node in network.ids() {
            let (place, columns, start) = (network.place(node), tracks[node].columns(), starts[node.index()]);
            if !place.is_mirror {
                matches.plan(&mut matching, node, columns, start);
            }
            starts.push(if place.is_mirror { start } else { start + columns.len() });
            children.extend(place.parent.map(|parent| (node, parent)));
        }
        children.reverse();
        let ties = network.ids().flat_map(|node| network[node].ties.iter().copied()).collect();
        Self { first, rows: Vec::new(), starts, children, ties, matching }
    }

    /// The number of degrees in one step.
    pub fn width(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub fn first(&self) -> Step {
        self.first
    }

    /// The number of steps that it has taken.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    fn columns(&self, node: NodeId) -> Range<usize> {
        self.starts[node.index()]..self.starts[node.index() + 1]
    }

    /// The node's activations at each step so far.
    #[inline(always)]
    pub fn rows(&self, node: NodeId) -> impl DoubleEndedIterator<Item = &[u32]> + ExactSizeIterator + Clone {
        let columns = self.columns(node);
        self.rows.iter().map(move |row| &row[columns.clone()])
    }

    /// Takes the next step, and returns the number of matches that have moved.
    pub fn step(&mut self, tracks: &Tracks, matches: &mut Matches, kernel: &mut Kernel, simd: Simd) -> usize {
        let mut row = Vec::with_capacity(self.width());
        kernel.fire(matches, simd, &mut row);
        for &(child, parent) in &self.children {
            let columns = self.columns(child);
            let (earlier, own) = row[..columns.end].split_at_mut(columns.start);
            tracks[parent].merge(&mut earlier[self.columns(parent)], &tracks[child], own);
        }
        for tie in &self.ties {
            let place = self.columns(tie.root).start + tie.column;
            row[place] = row[place].max(row[self.columns(tie.strength).start]);
        }
        let moved = matches.follow(&mut self.matching, &row);
        self.rows.push(row);
        moved
    }
}
