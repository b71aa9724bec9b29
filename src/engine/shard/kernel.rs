//! Firing all of a worker's rules at once, in vector instructions.

use super::matches::{Matches, PremiseId};
use super::network::Network;
use super::node_set::NodeId;
use super::tracks::Tracks;
use crate::id::{Id, IdVec};
use crate::simd::Simd;
use crate::step::{Circuit, Gate, Layer, Program};

/// The nodes that are compiled together. Their slots fit the processor's cache, and compiling them takes about as
/// long as one dense step of a million rules.
const SECTION: usize = 256;

/// The compiled rules of some consecutive nodes.
struct Section {
    program: Program,
    /// The premises whose matches it is given, in the order of their slots.
    premises: Vec<PremiseId>,
    /// The slots of the columns of its nodes, end to end. Mirrors have none.
    outputs: Vec<u32>,
}

/// An edit only throws a section away. It is compiled again if a dense step ever needs it.
#[derive(Default)]
pub struct Kernel {
    sections: Vec<Option<Section>>,
    slots: Vec<u32>,
}

impl Kernel {
    /// Says that the node's rules or its columns have changed.
    #[inline]
    pub fn forget(&mut self, node: NodeId) {
        if let Some(section) = self.sections.get_mut(node.index() / SECTION) {
            *section = None;
        }
    }

    /// Compiles the sections that are missing.
    pub fn prepare(&mut self, network: &Network, tracks: &Tracks, matches: &Matches) {
        self.sections.resize_with(network.len().div_ceil(SECTION), || None);
        let mut gates = IdVec::default();
        for (number, section) in self.sections.iter_mut().enumerate().filter(|entry| entry.1.is_none()) {
            gates.entry(PremiseId::from_index(matches.degrees().len()));
            let nodes = (number * SECTION..network.len().min((number + 1) * SECTION)).map(NodeId::from_index);
            let size = section.insert(Section::compile(nodes, network, tracks, &mut gates)).program.size;
            self.slots.resize(self.slots.len().max(size), 0);
        }
    }

    /// Adds to `row` what the rules of each node conclude from the matches as they stand. It must be prepared.
    ///
    /// activation(t+1, Y, C) max= min of match(t, X, A) over the premises of a rule "then Y is C"
    pub fn fire(&mut self, matches: &Matches, simd: Simd, row: &mut Vec<u32>) {
        for Section { program, premises, outputs } in self.sections.iter().flatten() {
            let slots = program.prime(&mut self.slots);
            for (slot, &premise) in slots[program.matches.start..].iter_mut().zip(premises) {
                *slot = matches.degrees()[premise];
            }
            program.firing.run(simd, slots);
            row.extend(outputs.iter().map(|&slot| slots[slot as usize]));
        }
    }
}

impl Section {
    /// `gates` is room for each premise's gate. It holds only zeros, before and after.
    fn compile(
        nodes: impl Iterator<Item = NodeId> + Clone,
        network: &Network,
        tracks: &Tracks,
        gates: &mut IdVec<PremiseId, Gate>,
    ) -> Self {
        let mut circuit = Circuit::new(nodes.clone().map(|node| network[node].bundle.len()).sum());
        let (mut premises, mut outputs, mut ops) = (Vec::new(), Vec::new(), Vec::new());
        for node in nodes.filter(|&node| !network.place(node).is_mirror) {
            let first_output = outputs.len();
            outputs.extend(tracks[node].columns().iter().map(|_| circuit.gate(Layer::ACTIVATION)));
            for (column, code) in network[node].bundle.rules() {
                // Gate 0 is a constant, so no premise has it.
                let mut gate_of = |premise: PremiseId| {
                    if gates[premise] == 0 {
                        gates[premise] = circuit.gate(Layer::GIVEN);
                        premises.push(premise);
                    }
                    gates[premise]
                };
                ops.clear();
                ops.extend(code.iter().map(|code| code.unpack().map(&mut gate_of)));
                let strength = circuit.strength(&ops);
                circuit.connect(outputs[first_output + column], strength);
            }
        }
        premises.iter().for_each(|&premise| gates[premise] = 0);
        let (program, slots) = circuit.place();
        Self {
            program,
            premises: premises.to_vec(),
            outputs: outputs.iter().map(|&gate| slots[gate as usize]).collect(),
        }
    }
}
