//! From rules to a program: first a circuit of gates, then the gates sorted into layers of slots.

use std::ops::Range;

use hashbrown::HashMap;

use super::kernel::{LANES, PRODUCT, Stage};
use super::op::Op;

/// One step, compiled. Its slots hold, in order: constants, matches, parts of conditions, and activations.
#[derive(Debug, Default)]
pub struct Program {
    /// The number of slots: a power of two.
    pub size: usize,
    constants: Vec<u32>,
    /// The given matches, in the order of their gates, and then the derived ones.
    pub matches: Range<usize>,
    pub activations: Range<usize>,
    /// activation(t+1, Y, C) max= min of match(t, X, A) over the premises of a rule "then Y is C"
    pub firing: Stage,
    /// match(t, Y, A) max= min(activation(t, Y, C), overlap(C, A))
    pub matching: Stage,
}

impl Program {
    /// Puts the constants into the first of `slots`, and returns as many as the program uses.
    pub fn prime<'a>(&self, slots: &'a mut [u32]) -> &'a mut [u32] {
        slots[..self.constants.len()].copy_from_slice(&self.constants);
        &mut slots[..self.size]
    }
}

/// A gate holds the greatest of the minima of its pairs of other gates. Gates are numbered as they are made.
pub type Gate = u32;

/// A gate reads only gates of earlier layers. The exception is a derived match, which reads the activations of the
/// step before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Layer(u32);

impl Layer {
    const CONSTANT: Self = Self(0);
    /// A match that the caller puts into its slot.
    pub const GIVEN: Self = Self(1);
    /// A match that the `matching` stage derives.
    pub const DERIVED: Self = Self(2);
    /// Parts of conditions take the layers before it: minima and maxima the even ones, products the odd ones.
    pub const ACTIVATION: Self = Self(u32::MAX - 1);

    fn is_product(self) -> bool {
        self > Self::DERIVED && self.0 % 2 == 1
    }
}

#[derive(Default)]
pub struct Circuit {
    layers: Vec<Layer>,
    fan_in: Vec<u32>,
    /// A gate with one of its pairs.
    connections: Vec<(Gate, [Gate; 2])>,
    constants: Vec<u32>,
    constant_gates: HashMap<u32, Gate>,
    /// Rules that begin alike share the minimum of those premises.
    minima: HashMap<[Gate; 2], Gate>,
    stack: Vec<[Gate; 2]>,
}

impl Circuit {
    /// A circuit with room for this many rules. Its first gate is the constant 0.
    pub fn new(rules: usize) -> Self {
        let mut circuit = Self { connections: Vec::with_capacity(rules + rules / 4), ..Self::default() };
        circuit.constant(0);
        circuit
    }

    #[inline]
    pub fn gate(&mut self, layer: Layer) -> Gate {
        self.layers.push(layer);
        self.fan_in.push(0);
        self.layers.len() as Gate - 1
    }

    #[inline]
    pub fn connect(&mut self, gate: Gate, pair: [Gate; 2]) {
        self.fan_in[gate as usize] += 1;
        self.connections.push((gate, pair));
    }

    pub fn constant(&mut self, degree: u32) -> Gate {
        self.constant_gates.get(&degree).copied().unwrap_or_else(|| {
            let gate = self.gate(Layer::CONSTANT);
            self.constants.push(degree);
            self.constant_gates.insert(degree, gate);
            gate
        })
    }

    /// A new gate over `pairs`, in the first layer of its kind that comes after them.
    fn over(&mut self, pairs: &[[Gate; 2]], product: bool) -> Gate {
        let last = pairs.as_flattened().iter().fold(Layer::DERIVED, |last, &gate| last.max(self.layers[gate as usize]));
        let gate = self.gate(Layer((last.0 + 2) / 2 * 2 + u32::from(product)));
        pairs.iter().for_each(|&pair| self.connect(gate, pair));
        gate
    }

    #[inline]
    fn minimum(&mut self, pair: [Gate; 2]) -> Gate {
        if pair[0] == pair[1] {
            return pair[0];
        }
        self.minima.get(&pair).copied().unwrap_or_else(|| {
            let gate = self.over(&[pair], false);
            self.minima.insert(pair, gate);
            gate
        })
    }

    #[inline]
    fn least(&mut self, operands: &[[Gate; 2]]) -> [Gate; 2] {
        operands.iter().copied().reduce(|left, right| [self.minimum(left), self.minimum(right)]).unwrap_or_default()
    }

    /// Two gates whose minimum is a rule's strength. Leaving that last minimum to the activation saves a gate a rule.
    #[inline]
    pub fn strength(&mut self, ops: &[Op<Gate>]) -> [Gate; 2] {
        if let [Op::Is(left), Op::Is(right)] = *ops {
            return [left, right];
        }
        let mut stack = std::mem::take(&mut self.stack);
        for &op in ops {
            let (taken, pair) = match op {
                Op::Is(premise) => (0, [premise; 2]),
                Op::And(count) => (count, self.least(&stack[stack.len() - count as usize..])),
                Op::Or(count) => (count, [self.over(&stack[stack.len() - count as usize..], false); 2]),
                Op::Weigh(weight) => {
                    let factors = [self.minimum(stack[stack.len() - 1]), self.constant(weight.0)];
                    (1, [self.over(&[factors], true); 2])
                }
            };
            stack.truncate(stack.len() - taken as usize);
            stack.push(pair);
        }
        let strength = self.least(&stack);
        stack.clear();
        self.stack = stack;
        strength
    }

    /// The program, and by gate its slot.
    pub fn place(self) -> (Program, Vec<u32>) {
        // Gates of like fan-in share a chunk, so that few lanes idle.
        let mut order: Vec<Gate> = (0..self.layers.len() as Gate).collect();
        order.sort_by_key(|&gate| (self.layers[gate as usize], std::cmp::Reverse(self.fan_in[gate as usize])));

        let mut program = Program { constants: self.constants, ..Program::default() };
        let mut slots = vec![0; order.len()];
        // For each gate, the row of its stage's pairs that its next connection takes.
        let mut rows = vec![0u32; order.len()];
        let mut next = 0;
        for members in order.chunk_by(|&a, &b| self.layers[a as usize] == self.layers[b as usize]) {
            let layer = self.layers[members[0] as usize];
            for (i, &gate) in members.iter().enumerate() {
                slots[gate as usize] = (next + i) as u32;
            }
            if layer >= Layer::DERIVED {
                let stage = program.stage(layer);
                if stage.counts.is_empty() {
                    stage.first = next;
                }
                let mut end = stage.pairs.len();
                for chunk in members.chunks(LANES) {
                    let count = self.fan_in[chunk[0] as usize];
                    chunk.iter().for_each(|&gate| rows[gate as usize] = end as u32);
                    end += count as usize;
                    stage.counts.push(if layer.is_product() { PRODUCT } else { count });
                }
                stage.pairs.resize(end, Default::default());
            }
            if layer == Layer::ACTIVATION {
                program.activations = next..next + members.len();
            }
            next += members.len().next_multiple_of(LANES);
            if layer == Layer::CONSTANT {
                program.matches.start = next;
            }
            if layer <= Layer::DERIVED {
                program.matches.end = next;
            }
        }
        program.firing.pairs.shrink_to_fit();
        program.size = next.next_power_of_two();
        for (gate, pair) in self.connections {
            let gate = gate as usize;
            let row = &mut program.stage(self.layers[gate]).pairs[rows[gate] as usize];
            let lane = slots[gate] as usize % LANES;
            [row[0][lane], row[1][lane]] = pair.map(|gate| slots[gate as usize]);
            rows[gate] += 1;
        }
        (program, slots)
    }
}

impl Program {
    fn stage(&mut self, layer: Layer) -> &mut Stage {
        if layer == Layer::DERIVED { &mut self.matching } else { &mut self.firing }
    }
}
