//! A run of dense steps: every rule is fired in the vector kernel, and the rows are kept side by side.

use std::ops::Range;

use super::kernel::Kernel;
use super::matches::{Matches, Matching};
use super::network::Network;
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
    /// For each column, the kernel's slot for it.
    slots: Vec<u32>,
    /// The nodes that the kernel leaves unfinished, children first: those that it does not know, and those that
    /// have a parent to be added to.
    unfinished: Vec<NodeId>,
    matching: Matching,
}

impl Burst {
    /// The kernel must be ready.
    pub fn new(first: Step, network: &Network, tracks: &Tracks, matches: &Matches, kernel: &Kernel) -> Self {
        let (mut starts, mut slots, mut unfinished) = (vec![0], Vec::new(), Vec::new());
        let mut matching = matches.begin_matching();
        for node in network.ids() {
            let (place, columns, known) = (network.place(node), tracks[node].columns(), kernel.outputs(node));
            if !place.is_mirror {
                let start = slots.len();
                matches.plan(&mut matching, node, columns, start);
                slots.extend_from_slice(known.unwrap_or_default());
                slots.resize(start + columns.len(), Kernel::ZERO);
                if known.is_none() || place.parent.is_some() {
                    unfinished.push(node);
                }
            }
            starts.push(slots.len());
        }
        unfinished.reverse();
        Self { first, rows: Vec::new(), starts, slots, unfinished, matching }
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
    pub fn step(
        &mut self,
        network: &Network,
        tracks: &Tracks,
        matches: &mut Matches,
        kernel: &mut Kernel,
        simd: Simd,
    ) -> usize {
        let fired = kernel.fire(matches, simd);
        let mut row: Vec<u32> = self.slots.iter().map(|&slot| fired[slot as usize]).collect();
        for &node in &self.unfinished {
            let columns = self.columns(node);
            let (earlier, own) = row[..columns.end].split_at_mut(columns.start);
            if kernel.outputs(node).is_none() {
                network[node].bundle.fire(matches.degrees(), own);
            }
            if let Some(parent) = network.place(node).parent {
                tracks[parent].merge(&mut earlier[self.columns(parent)], &tracks[node], own);
            }
        }
        let moved = matches.follow(&mut self.matching, &row);
        self.rows.push(row);
        moved
    }
}
