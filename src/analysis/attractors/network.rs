//! A model in which each variable is always either on or off, as a circuit of `or` gates.

use crate::analysis::gates::Gates;
use crate::analysis::space::Space;
use crate::id::IdVec;
use crate::model::{Folded, ONE, Proposition, VarId};
use crate::sat::{Literal, Sink, TRUE};
use crate::{FuzzySet, Options};

/// The variables are the nodes from this one on, after the constant.
const FIRST: usize = TRUE as usize + 1;

/// The steps for which constants are followed through the network.
const SETTLING: usize = 256;

/// Which variables are on, one bit for each.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State(Box<[u64]>);

impl State {
    pub fn of(bits: impl ExactSizeIterator<Item = bool>) -> Self {
        let mut words = vec![0; bits.len().div_ceil(64)];
        bits.enumerate().for_each(|(var, is_on)| words[var / 64] |= u64::from(is_on) << (63 - var % 64));
        Self(words.into())
    }

    pub fn is_on(&self, var: usize) -> bool {
        self.0[var / 64] >> (63 - var % 64) & 1 == 1
    }

    /// It sorts as the degrees of the fuzzy sets do.
    pub fn order(&self) -> std::cmp::Reverse<&[u64]> {
        std::cmp::Reverse(&self.0)
    }
}

/// The states that agree with `state` on the variables that are on in `cared`.
#[derive(Clone)]
pub struct Cube {
    pub state: State,
    pub cared: State,
}

struct Gate {
    node: usize,
    operands: Vec<Literal>,
}

pub struct BooleanNetwork {
    /// The declared start, if each variable is on or off there.
    pub declared: Option<State>,
    /// Each comes after its operands.
    gates: Vec<Gate>,
    /// For each variable, its value at the next step.
    next: Vec<Literal>,
    /// For each variable, its value if it is an input that does not vary.
    constants: Vec<Option<bool>>,
    nodes: usize,
}

/// The values of all nodes in 64 states at once.
pub struct Signals(Vec<u64>);

impl Signals {
    fn of(&self, literal: Literal) -> u64 {
        self.0[literal.unsigned_abs() as usize] ^ (i64::from(literal) >> 63) as u64
    }
}

/// How often each node is true in the states that the network comes to.
pub struct Habits(Vec<i64>);

impl Habits {
    pub fn note(&mut self, signals: &Signals) {
        self.0.iter_mut().zip(&signals.0).for_each(|(lean, lanes)| *lean += i64::from(lanes.count_ones()) - 32);
    }

    fn of(&self, literal: Literal) -> i64 {
        self.0[literal.unsigned_abs() as usize] * i64::from(literal.signum())
    }
}

impl BooleanNetwork {
    /// `None` unless the model is one, and every state of its vars is a start.
    pub fn of(space: &Space<'_>, options: &Options) -> Option<Self> {
        let (model, mut gates) = (space.model, Gates::new(options.budget()));
        let crisp = |set: usize| {
            let degrees = [0, 1].map(|element| space.sets[set].at(element));
            degrees.iter().all(|degree| [0, ONE].contains(degree)).then_some(degrees.map(|degree| degree == ONE))
        };
        let value = |set: usize| crisp(set).filter(|[off, on]| off != on).map(|[_, on]| on);
        let (mut now, mut constants) = (IdVec::filled(TRUE, model.vars.capacity()), Vec::new());
        for (var, declared) in model.vars.iter() {
            let named: Option<Vec<bool>> =
                model.sets_in(declared.universe).map(|set| value(space.number(set))).collect();
            let has_both = named.is_some_and(|named| named.contains(&true) && named.contains(&false));
            if model.universe_of(var).len() != 2 || !has_both || !(space.varies(var) || declared.is_input()) {
                return None;
            }
            constants.push(if space.varies(var) { None } else { Some(value(space.declared[var].set()?)?) });
            now[var] = gates.fresh();
        }
        let sides = |proposition: Proposition| crisp(space.terms[&proposition.term]);
        let mut fired: IdVec<VarId, [Vec<Literal>; 2]> = IdVec::filled(Default::default(), model.vars.capacity());
        for (_, rule) in model.rules.iter() {
            let fires = rule.fold(|node| match node {
                Folded::Is(premise) => {
                    let ways = sides(premise)?.into_iter().zip([-now[premise.var], now[premise.var]]);
                    Some(gates.any(ways.filter(|way| way.0).map(|way| way.1).collect()))
                }
                Folded::And(operands) => Some(gates.all(operands.into_iter().collect::<Option<_>>()?)),
                Folded::Or(operands) => Some(gates.any(operands.into_iter().collect::<Option<_>>()?)),
            });
            let fires = fires.filter(|_| !rule.is_weighted())?;
            for &conclusion in &rule.conclusions {
                let sides = sides(conclusion)?.into_iter().zip(&mut fired[conclusion.var]);
                sides.filter(|side| side.0).for_each(|(_, rules)| rules.push(fires));
            }
        }
        let (mut next, mut clashes) = (Vec::new(), Vec::new());
        for (var, declared) in model.vars.iter() {
            let [off, on] = std::mem::take(&mut fired[var]).map(|rules| gates.any(rules));
            next.push(if declared.is_input() { now[var] } else { on });
            clashes.extend((!declared.is_input()).then(|| gates.same(off, on)));
        }
        let clash = gates.any(clashes);
        if gates.solver.solve(&[clash]) != Some(false) {
            return None;
        }
        let declared: Option<Vec<bool>> = model.vars.ids().map(|var| value(space.declared[var].set()?)).collect();
        let declared = declared.map(|values| State::of(values.into_iter()));
        Some(Self { declared, ..Self::from_gates(gates, next, constants) })
    }

    /// Keeps the gates that `next` needs.
    fn from_gates(mut gates: Gates, next: Vec<Literal>, constants: Vec<Option<bool>>) -> Self {
        let nodes = gates.fresh() as usize;
        let (mut is_needed, mut kept) = (vec![false; nodes], Vec::new());
        next.iter().for_each(|literal| is_needed[literal.unsigned_abs() as usize] = true);
        for (gate, operands) in gates.into_definitions().into_iter().rev() {
            if is_needed[gate as usize] {
                operands.iter().for_each(|literal| is_needed[literal.unsigned_abs() as usize] = true);
                kept.push(Gate { node: gate as usize, operands });
            }
        }
        kept.reverse();
        Self { gates: kept, next, constants, nodes, declared: None }
    }

    pub fn variables(&self) -> usize {
        self.next.len()
    }

    /// The literals in the clauses of one step.
    pub fn size(&self) -> usize {
        self.gates.iter().map(|gate| 3 * gate.operands.len() + 1).sum::<usize>() + self.variables()
    }

    pub fn signals(&self) -> Signals {
        Signals(vec![u64::MAX; self.nodes])
    }

    pub fn habits(&self) -> Habits {
        Habits(vec![0; self.nodes])
    }

    pub fn fuzzy_sets(&self, state: &State) -> Vec<FuzzySet> {
        let set = |var| FuzzySet::of(if state.is_on(var) { vec![0, ONE] } else { vec![ONE, 0] });
        (0..self.variables()).map(set).collect()
    }

    /// For each variable, its values in 64 starts.
    pub fn starts(&self, mut random: impl FnMut() -> u64) -> Vec<u64> {
        self.constants.iter().map(|constant| constant.map_or_else(&mut random, in_all_lanes)).collect()
    }

    /// Takes one step in 64 states.
    pub fn step_lanes(&self, lanes: &mut [u64], signals: &mut Signals) {
        signals.0[FIRST..][..lanes.len()].copy_from_slice(lanes);
        for gate in &self.gates {
            signals.0[gate.node] = gate.operands.iter().fold(0, |any, &operand| any | signals.of(operand));
        }
        lanes.iter_mut().zip(&self.next).for_each(|(lanes, &next)| *lanes = signals.of(next));
    }

    pub fn step(&self, state: &State, signals: &mut Signals) -> State {
        let mut lanes: Vec<u64> = (0..self.variables()).map(|var| in_all_lanes(state.is_on(var))).collect();
        self.step_lanes(&mut lanes, signals);
        State::of(lanes.iter().map(|lanes| *lanes != 0))
    }

    /// A cube round `state` whose states all step to ones that agree on the variables in `cared`. Where there is a
    /// choice it keeps what is mostly so, since that covers the most of the states that occur.
    pub fn cube_before(&self, state: &State, cared: &State, habits: &Habits, signals: &mut Signals) -> Cube {
        self.step(state, signals);
        let (mut is_needed, node) = (vec![false; self.nodes], |literal: Literal| literal.unsigned_abs() as usize);
        (0..self.variables()).for_each(|var| is_needed[node(self.next[var])] |= cared.is_on(var));
        // The first pass marks what leaves no choice, so that the second can use it again.
        for may_choose in [false, true] {
            for gate in self.gates.iter().rev() {
                if !is_needed[gate.node] {
                    continue;
                }
                let reasons = gate.operands.iter().copied().filter(|&operand| signals.of(operand) != 0);
                if signals.0[gate.node] == 0 {
                    gate.operands.iter().for_each(|&operand| is_needed[node(operand)] = true);
                } else if may_choose && !reasons.clone().any(|reason| is_needed[node(reason)]) {
                    let best = reasons.max_by_key(|&reason| habits.of(reason));
                    best.into_iter().for_each(|reason| is_needed[node(reason)] = true);
                }
            }
        }
        Cube { state: state.clone(), cared: State::of(is_needed[FIRST..][..self.variables()].iter().copied()) }
    }

    /// The variables at a step that has any state. Those that every start brings to one value have that value, as
    /// they do in every loop.
    pub fn first_frame(&self, gates: &mut Gates) -> Vec<Literal> {
        let constant = |is_on: bool| if is_on { TRUE } else { -TRUE };
        let mut known: Vec<Option<Literal>> = self.constants.iter().map(|is_on| is_on.map(constant)).collect();
        for _ in 0..SETTLING {
            let mut values = [vec![Some(TRUE); FIRST], known.clone(), vec![None; self.nodes]].concat();
            let of = |values: &[Option<Literal>], literal: Literal| {
                values[literal.unsigned_abs() as usize].map(|value| value * literal.signum())
            };
            for gate in &self.gates {
                let mut operands = gate.operands.iter().map(|&operand| of(&values, operand));
                let is_true = operands.clone().any(|value| value == Some(TRUE));
                values[gate.node] = (is_true || operands.all(|value| value.is_some())).then_some(constant(is_true));
            }
            let next: Vec<_> = self.next.iter().map(|&next| of(&values, next)).collect();
            if std::mem::replace(&mut known, next) == known {
                break;
            }
        }
        known.into_iter().map(|value| value.unwrap_or_else(|| gates.fresh())).collect()
    }

    pub fn next_frame(&self, frame: &[Literal], gates: &mut Gates) -> Vec<Literal> {
        let mut values = vec![TRUE; self.nodes];
        values[FIRST..][..frame.len()].copy_from_slice(frame);
        let of = |values: &[Literal], literal: Literal| values[literal.unsigned_abs() as usize] * literal.signum();
        for gate in &self.gates {
            values[gate.node] = gates.any(gate.operands.iter().map(|&operand| of(&values, operand)).collect());
        }
        self.next.iter().map(|&next| of(&values, next)).collect()
    }
}

fn in_all_lanes(is_on: bool) -> u64 {
    if is_on { u64::MAX } else { 0 }
}
