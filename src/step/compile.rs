//! From rules to a program: first a circuit of gates, then the gates sorted into layers of slots.

use std::sync::Arc;

use hashbrown::HashMap;

use super::kernel::{LANES, PRODUCT, Stage};
use super::program::{Export, Import, Layout, Program, TileId};
use crate::model::{Model, Node, ONE, Proposition, Rule, Term, VarId};

/// The matches that one tile sends to another. Other columns make another route, with another number.
#[derive(Clone, Debug)]
pub struct Route {
    pub number: u64,
    /// The tile at the other end.
    pub tile: TileId,
    /// In rising order.
    pub columns: Arc<[Proposition]>,
}

/// `vars` must be in rising order. What their rules read must be one of them, an input, or among the `imports`.
pub fn compile(
    model: &Model,
    vars: &[VarId],
    imports: &[Route],
    exports: &[Route],
    overlap: impl Fn(Term, Term) -> u32,
) -> (Program, Layout) {
    let rules: usize = vars.iter().map(|&var| model.writers(var).len()).sum();
    let mut circuit = Circuit::new(model, vars.len(), rules);
    for &column in imports.iter().flat_map(|route| route.columns.iter()) {
        let gate = circuit.gate(IMPORTED);
        circuit.add_match(column, gate);
    }
    let mut layout = Layout { vars: vars.to_vec(), ..Layout::default() };
    let mut concluded = Concluded::default();
    for &var in vars {
        for rule in model.writers(var).iter().map(|rule| &model.rules[rule]) {
            let strength = circuit.strength(rule);
            for conclusion in rule.conclusions.iter().filter(|conclusion| conclusion.var == var) {
                let gate = concluded.gate(conclusion.term, || circuit.gate(ACTIVATION));
                circuit.wire(gate, strength);
            }
        }
        layout.concluded.append(&mut concluded.few);
        concluded.many.clear();
        layout.ends.push(layout.concluded.len() as u32);
    }
    let exported: Vec<Vec<Gate>> =
        exports.iter().map(|route| route.columns.iter().map(|&p| circuit.matched(p)).collect()).collect();
    for index in 0..circuit.matches.len() {
        let (Proposition { var, term }, gate) = circuit.matches[index];
        if circuit.layers[gate as usize] == OWN {
            for &(set, activation) in layout.concluded_of(var) {
                let overlap = overlap(set, term);
                if overlap > 0 {
                    let overlap = circuit.constant(overlap);
                    circuit.wire(gate, [activation, overlap]);
                }
            }
        }
    }

    let (mut program, slots, imported) = circuit.place();
    let slot = |gate: Gate| slots[gate as usize];
    layout.concluded.iter_mut().for_each(|(_, gate)| *gate = slot(*gate) - program.activations.start as u32);
    let mut next = imported;
    for route in imports {
        program.imports.push(Import { route: route.number, slots: next..next + route.columns.len() });
        next += route.columns.len();
    }
    layout.matches = vec![None; next - program.carried.start];
    for &(proposition, gate) in &circuit.matches {
        layout.matches[slot(gate) as usize - program.carried.start] = Some(proposition);
    }
    for (route, gates) in exports.iter().zip(exported) {
        program.exports.push(Export {
            route: route.number,
            reader: route.tile,
            slots: gates.into_iter().map(slot).collect(),
        });
    }
    (program, layout)
}

/// The activations of one variable. Most have so few that a scan is quicker than a hash.
#[derive(Default)]
struct Concluded {
    few: Vec<(Term, Gate)>,
    many: HashMap<Term, Gate>,
}

impl Concluded {
    const FEW: usize = 16;

    #[inline]
    fn gate(&mut self, term: Term, new: impl FnOnce() -> Gate) -> Gate {
        let found = self.few.iter().take(Self::FEW).find(|known| known.0 == term).map(|known| known.1);
        found.or_else(|| self.many.get(&term).copied()).unwrap_or_else(|| {
            let gate = new();
            if self.few.len() >= Self::FEW {
                self.many.insert(term, gate);
            }
            self.few.push((term, gate));
            gate
        })
    }
}

type Gate = u32;

const CONSTANT: u32 = 0;
const INPUT: u32 = 1;
const OWN: u32 = 2;
const IMPORTED: u32 = 3;
/// Parts of conditions take the layers between: minima and maxima the even ones, products the odd ones.
const ACTIVATION: u32 = u32::MAX - 1;

struct Circuit<'a> {
    model: &'a Model,
    layers: Vec<u32>,
    fan_in: Vec<u32>,
    /// A gate with one of its pairs.
    wires: Vec<(Gate, [Gate; 2])>,
    constants: Vec<u32>,
    constant_gates: HashMap<u32, Gate>,
    matches: Vec<(Proposition, Gate)>,
    match_gates: HashMap<Proposition, Gate>,
    /// Rules that begin alike share the minimum of those premises.
    minima: HashMap<[Gate; 2], Gate>,
    stack: Vec<[Gate; 2]>,
}

impl<'a> Circuit<'a> {
    fn new(model: &'a Model, vars: usize, rules: usize) -> Self {
        let mut circuit = Self {
            model,
            layers: Vec::with_capacity(8 * vars),
            fan_in: Vec::with_capacity(8 * vars),
            wires: Vec::with_capacity(2 * rules),
            constants: Vec::new(),
            constant_gates: HashMap::new(),
            matches: Vec::with_capacity(4 * vars),
            match_gates: HashMap::with_capacity(4 * vars),
            minima: HashMap::new(),
            stack: Vec::new(),
        };
        circuit.constant(0);
        circuit
    }

    fn gate(&mut self, layer: u32) -> Gate {
        self.layers.push(layer);
        self.fan_in.push(0);
        self.layers.len() as Gate - 1
    }

    #[inline]
    fn wire(&mut self, gate: Gate, pair: [Gate; 2]) {
        self.fan_in[gate as usize] += 1;
        self.wires.push((gate, pair));
    }

    fn constant(&mut self, degree: u32) -> Gate {
        self.constant_gates.get(&degree).copied().unwrap_or_else(|| {
            let gate = self.gate(CONSTANT);
            self.constants.push(degree);
            self.constant_gates.insert(degree, gate);
            gate
        })
    }

    fn add_match(&mut self, proposition: Proposition, gate: Gate) {
        self.matches.push((proposition, gate));
        self.match_gates.insert(proposition, gate);
    }

    #[inline]
    fn matched(&mut self, proposition: Proposition) -> Gate {
        self.match_gates.get(&proposition).copied().unwrap_or_else(|| {
            let gate = self.gate(if self.model.vars[proposition.var].is_input() { INPUT } else { OWN });
            self.add_match(proposition, gate);
            gate
        })
    }

    /// A new gate over `pairs`, in the first layer of its kind that comes after them.
    fn over(&mut self, pairs: &[[Gate; 2]], product: bool) -> Gate {
        let last = pairs.as_flattened().iter().fold(IMPORTED, |last, &gate| last.max(self.layers[gate as usize]));
        let gate = self.gate((last + 2) / 2 * 2 + u32::from(product));
        pairs.iter().for_each(|&pair| self.wire(gate, pair));
        gate
    }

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

    /// Two gates whose minimum is the strength. Leaving that last minimum to the activation saves a gate a rule.
    #[inline]
    fn strength(&mut self, rule: &Rule) -> [Gate; 2] {
        if let ([Node::Is(left), Node::Is(right), Node::And(_)], ONE) = (&rule.condition[..], rule.weight) {
            return [self.matched(*left), self.matched(*right)];
        }
        let mut stack = std::mem::take(&mut self.stack);
        for node in &rule.condition {
            let (operands, pair) = match *node {
                Node::Is(premise) => (0, [self.matched(premise); 2]),
                Node::And(n) => {
                    let operands = stack[stack.len() - n as usize..].iter().copied();
                    (n, operands.reduce(|left, right| [self.minimum(left), self.minimum(right)]).unwrap_or_default())
                }
                Node::Or(n) => (n, [self.over(&stack[stack.len() - n as usize..], false); 2]),
            };
            stack.truncate(stack.len() - operands as usize);
            stack.push(pair);
        }
        let condition = stack.pop().unwrap_or_default();
        self.stack = stack;
        if !rule.is_weighted() {
            return condition;
        }
        let factors = [self.minimum(condition), self.constant(rule.weight)];
        [self.over(&[factors], true); 2]
    }

    /// The program, each gate's slot, and the first imported slot.
    fn place(&self) -> (Program, Vec<u32>, usize) {
        // Gates of like fan-in share a chunk, so that few lanes idle.
        let key = |gate: usize| (u64::from(self.layers[gate]) << 32) | u64::from(!self.fan_in[gate]);
        let mut order: Vec<(u64, Gate)> = (0..self.layers.len()).map(|gate| (key(gate), gate as Gate)).collect();
        order.sort_by_key(|entry| entry.0);
        let layer_of = |entry: &(u64, Gate)| (entry.0 >> 32) as u32;

        let mut program = Program { constants: self.constants.clone(), ..Program::default() };
        let mut slots = vec![0; order.len()];
        // For each gate, the row of its stage's pairs that its next wire takes.
        let mut rows = vec![0; order.len()];
        let (mut next, mut imported) = (0, 0);
        for members in order.chunk_by(|a, b| layer_of(a) == layer_of(b)) {
            let layer = layer_of(&members[0]);
            for (i, &(_, gate)) in members.iter().enumerate() {
                slots[gate as usize] = (next + i) as u32;
            }
            if layer == OWN || layer > IMPORTED {
                let stage = if layer == OWN { &mut program.matching } else { &mut program.firing };
                if stage.counts.is_empty() {
                    stage.first = next;
                }
                for chunk in members.chunks(LANES) {
                    let count = self.fan_in[chunk[0].1 as usize];
                    chunk.iter().for_each(|&(_, gate)| rows[gate as usize] = stage.pairs.len());
                    stage.pairs.resize(stage.pairs.len() + count as usize, Default::default());
                    stage.counts.push(if layer % 2 == 1 { PRODUCT } else { count });
                }
            }
            if layer == ACTIVATION {
                program.activations = next..next + members.len();
            }
            next += members.len().next_multiple_of(LANES);
            if layer == CONSTANT {
                program.carried.start = next;
            }
            if layer <= OWN {
                imported = next;
            }
        }
        program.carried.end = imported;
        program.size = next.next_power_of_two();
        for &(gate, pair) in &self.wires {
            let gate = gate as usize;
            let stage: &mut Stage = if self.layers[gate] == OWN { &mut program.matching } else { &mut program.firing };
            let (row, lane) = (&mut stage.pairs[rows[gate]], slots[gate] as usize % LANES);
            [row[0][lane], row[1][lane]] = pair.map(|gate| slots[gate as usize]);
            rows[gate] += 1;
        }
        (program, slots, imported)
    }
}
