//! A whole model as one program.

use hashbrown::HashMap;

use super::circuit::{Circuit, Gate, Layer, Program};
use super::op::Op;
use crate::model::{Model, Proposition, Term, VarId};

/// What a program's slots mean.
#[derive(Debug, Default)]
pub struct Layout {
    /// The variables that are not inputs, in rising order.
    pub vars: Vec<VarId>,
    /// For each of them, where its part of `concluded` ends.
    ends: Vec<u32>,
    /// Each set that a rule concludes, with its column in a row of activations.
    concluded: Vec<(Term, u32)>,
    /// The slots of matches, from the first one on. `None` is padding.
    pub matches: Vec<Option<Proposition>>,
}

impl Layout {
    pub fn concluded_of(&self, var: VarId) -> &[(Term, u32)] {
        let Ok(index) = self.vars.binary_search(&var) else { return &[] };
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.concluded[start as usize..self.ends[index] as usize]
    }
}

pub fn compile(model: &Model, overlap: impl Fn(Term, Term) -> u32) -> (Program, Layout) {
    let vars = model.vars.ids().filter(|&var| !model.vars[var].is_input()).collect();
    let mut layout = Layout { vars, ..Layout::default() };
    let mut circuit = Circuit::new(model.rules.len());
    let mut matches: Vec<(Proposition, Gate)> = Vec::new();
    let (mut match_gates, mut activation_gates, mut ops) = (HashMap::new(), HashMap::new(), Vec::new());
    for &var in &layout.vars {
        for rule in model.writers(var).iter().map(|rule| &model.rules[rule]) {
            let mut match_gate = |premise: Proposition| {
                *match_gates.entry(premise).or_insert_with(|| {
                    let gate =
                        circuit.gate(if model.vars[premise.var].is_input() { Layer::GIVEN } else { Layer::DERIVED });
                    matches.push((premise, gate));
                    gate
                })
            };
            ops.clear();
            ops.extend(Op::of(rule).map(|op| op.map(&mut match_gate)));
            let strength = circuit.strength(&ops);
            for &conclusion in rule.conclusions.iter().filter(|conclusion| conclusion.var == var) {
                let gate = *activation_gates.entry(conclusion).or_insert_with(|| {
                    let gate = circuit.gate(Layer::ACTIVATION);
                    layout.concluded.push((conclusion.term, gate));
                    gate
                });
                circuit.connect(gate, strength);
            }
        }
        layout.ends.push(layout.concluded.len() as u32);
    }
    for &(Proposition { var, term }, gate) in &matches {
        for &(set, activation) in layout.concluded_of(var) {
            let overlap = overlap(set, term);
            if overlap > 0 {
                let overlap = circuit.constant(overlap);
                circuit.connect(gate, [activation, overlap]);
            }
        }
    }

    let (program, slots) = circuit.place();
    for (_, gate) in &mut layout.concluded {
        *gate = slots[*gate as usize] - program.activations.start as u32;
    }
    layout.matches = vec![None; program.matches.len()];
    for (proposition, gate) in matches {
        layout.matches[slots[gate as usize] as usize - program.matches.start] = Some(proposition);
    }
    (program, layout)
}
