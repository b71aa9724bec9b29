//! Firing all of a worker's rules at once, in the vector kernel. That pays when many nodes are due.

use super::matches::{Matches, PremiseId};
use super::network::Network;
use super::node_set::NodeId;
use super::tracks::Tracks;
use crate::id::IdVec;
use crate::simd::Simd;
use crate::step::{Circuit, Gate, Layer, Program};

/// Where a node's columns are among the outputs.
#[derive(Clone, Copy)]
struct Span {
    first: u32,
    len: u32,
}

/// The rules as they were when they were last compiled. An edit only takes its node out, so it costs nothing here.
#[derive(Default)]
pub struct Kernel {
    program: Program,
    slots: Vec<u32>,
    /// The number of premises that the program knows.
    premises: usize,
    /// The slots of the columns of each node, end to end.
    outputs: Vec<u32>,
    /// Only the nodes whose rules are still as they were compiled have one.
    spans: IdVec<NodeId, Option<Span>>,
    /// The number of nodes that have a span.
    current: usize,
}

impl Kernel {
    /// The slot that always holds 0.
    pub const ZERO: u32 = 0;

    /// Says that the node's rules have changed.
    pub fn exclude(&mut self, node: NodeId) {
        self.current -= usize::from(self.spans.entry(node).take().is_some());
    }

    /// Compiles the rules again, if too many have changed.
    pub fn prepare(&mut self, network: &Network, tracks: &Tracks, matches: &Matches) {
        if self.current * 8 < network.len() * 7 {
            // The old program goes first, to make room.
            *self = Self::default();
            self.compile(network, tracks, matches.degrees().len());
        }
    }

    /// Fires the rules on the matches as they stand, and returns the slots.
    ///
    /// activation(t+1, Y, C) max= min of match(t, X, A) over the premises of a rule "then Y is C"
    pub fn fire(&mut self, matches: &Matches, simd: Simd) -> &[u32] {
        let given = &mut self.slots[self.program.matches.start..][..self.premises];
        given.copy_from_slice(&matches.degrees().as_slice()[..self.premises]);
        self.program.firing.run(simd, &mut self.slots);
        &self.slots
    }

    /// The slots of the node's first columns, unless its rules have changed since they were compiled. Its rules
    /// conclude nothing for any further column.
    #[inline(always)]
    pub fn outputs(&self, node: NodeId) -> Option<&[u32]> {
        let span = (*self.spans.get(node)?)?;
        Some(&self.outputs[span.first as usize..][..span.len as usize])
    }

    fn compile(&mut self, network: &Network, tracks: &Tracks, premises: usize) {
        let rules = network.ids().map(|node| network[node].bundle.len()).sum();
        let columns: usize = network.ids().map(|node| tracks[node].columns().len()).sum();
        let mut circuit = Circuit::new(rules, premises + columns);
        self.outputs.reserve(columns);
        self.spans.reserve(network.len());
        let first_premise = circuit.next_gate();
        (0..premises).for_each(|_| _ = circuit.gate(Layer::GIVEN));
        let gate_of = |premise: PremiseId| -> Gate { first_premise + premise.0 };
        let mut ops = Vec::new();
        for node in network.ids() {
            let bundle = &network[node].bundle;
            let columns = if bundle.len() == 0 { 0 } else { tracks[node].columns().len() };
            let span = Span { first: self.outputs.len() as u32, len: columns as u32 };
            self.outputs.extend((0..columns).map(|_| circuit.gate(Layer::ACTIVATION)));
            for (column, code) in bundle.rules() {
                ops.clear();
                ops.extend(code.iter().map(|code| code.unpack().map(gate_of)));
                let strength = circuit.strength(&ops);
                circuit.wire(self.outputs[span.first as usize + column], strength);
            }
            self.spans.push(Some(span));
        }
        let (program, slots) = circuit.place();
        self.outputs.iter_mut().for_each(|output| *output = slots[*output as usize]);
        (self.slots, self.program, self.premises, self.current) = (program.slots(), program, premises, network.len());
    }
}
