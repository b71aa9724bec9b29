//! All that one output depends on, as a Boolean network. Whether a degree is above 0 follows from the same about the
//! premises, so the network says exactly when the output is empty.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::cells::Demand;
use crate::model::{Model, Proposition, Sampled, Term, VarId};
use crate::step::Op;

pub enum Premise {
    Input(VarId, Demand),
    /// It holds at step 0 or not, and later wherever one of these activations is above 0.
    Derived {
        var: VarId,
        at_start: bool,
        activations: Vec<usize>,
    },
}

pub struct ConeRule {
    /// It names premises by their places in the cone.
    condition: Vec<Op<usize>>,
    pub activations: Vec<usize>,
}

impl ConeRule {
    /// Evaluates the condition. `join` is told whether all of its operands are needed, or any.
    pub fn fires<T: Copy>(&self, stack: &mut Vec<T>, premises: &[T], mut join: impl FnMut(bool, &[T]) -> T) -> T {
        stack.clear();
        for op in &self.condition {
            match *op {
                Op::Is(premise) => stack.push(premises[premise]),
                Op::And(count) | Op::Or(count) => {
                    let first = stack.len() - count as usize;
                    stack[first] = join(matches!(op, Op::And(_)), &stack[first..]);
                    stack.truncate(first + 1);
                }
                // The demands have allowed for the weight.
                Op::Weigh(_) => {}
            }
        }
        join(true, stack)
    }

    /// The condition as alternatives, each a list of premises that must all hold. `None` if there are over `most`.
    pub fn alternatives(&self, most: usize) -> Option<Vec<Vec<usize>>> {
        let premise = |op: &Op<usize>| if let Op::Is(premise) = op { Some(*premise) } else { None };
        if !self.condition.iter().any(|op| matches!(op, Op::Or(_))) {
            return Some(vec![self.condition.iter().filter_map(premise).collect()]);
        }
        let all_of = |operands: Vec<Vec<Vec<usize>>>| {
            operands.into_iter().try_fold(vec![Vec::new()], |lists: Vec<Vec<usize>>, operand| {
                let joined = lists.iter().flat_map(|list| operand.iter().map(move |more| [&list[..], more].concat()));
                (lists.len() * operand.len() <= most).then(|| joined.collect())
            })
        };
        let mut stack = Vec::new();
        for op in &self.condition {
            let operand = match *op {
                Op::Is(premise) => vec![vec![premise]],
                Op::And(count) => all_of(stack.split_off(stack.len() - count as usize))?,
                Op::Or(count) => stack.split_off(stack.len() - count as usize).concat(),
                Op::Weigh(_) => continue,
            };
            stack.push(operand);
        }
        all_of(stack)
    }

    /// How many of the cone's first premises it needs.
    pub fn premises_needed(&self) -> usize {
        self.condition.iter().map(|op| if let Op::Is(premise) = op { premise + 1 } else { 0 }).max().unwrap_or(0)
    }
}

#[derive(Default)]
pub struct Cone {
    /// In the order in which the rules first read them.
    pub premises: Vec<Premise>,
    /// Without feedback, the rules that write a variable come before those that read it.
    pub rules: Vec<ConeRule>,
    pub activation_count: usize,
    /// For each variable, the terms that rules conclude about it, each with its activation.
    pub concluded: HashMap<VarId, Vec<(Term, usize)>>,
    /// The output is empty unless one of these activations is above 0.
    pub results: Vec<usize>,
    pub feeds_back: bool,
    /// Whether the output is itself part of a loop.
    reads_output: bool,
    /// The operations in one step.
    pub size: u64,
}

impl Cone {
    /// `None` if it would take more than `budget` comparisons of sets.
    pub fn of(model: &Model, output: VarId, budget: u64) -> Option<Self> {
        let mut cone = Self::default();
        let vars = cone.variables(model, output);
        cone.compile(model, output, &vars, budget)
    }

    /// The rules of `var` alone. The vars that they read have their activations, but no rules to give those.
    pub fn of_own_rules(model: &Model, var: VarId, budget: u64) -> Option<Self> {
        Self { reads_output: model.is_read(var), ..Self::default() }.compile(model, var, &[var], budget)
    }

    /// Takes in the rules of `vars`.
    fn compile(self, model: &Model, output: VarId, vars: &[VarId], mut budget: u64) -> Option<Self> {
        let mut cone = self;
        let (mut places, mut concluded) = (HashMap::new(), HashMap::<VarId, Vec<(Term, usize)>>::new());
        let mut activations = HashMap::new();
        // What its own rules read of an output is rounded, as all states are.
        let counts_traces = model.vars[output].settings.is_unrounded() && !cone.reads_output;
        let mut read: Vec<(VarId, Demand)> = Vec::new();
        for (var, id) in vars.iter().flat_map(|&var| model.writers(var).iter().map(move |id| (var, id))) {
            let rule = &model.rules[id];
            let mut place = |premise: Proposition| {
                let is_unrounded = var == output && counts_traces && model.vars[premise.var].is_input();
                let demand = if is_unrounded { Demand::unrounded(rule, premise) } else { Demand::of(rule, premise) };
                let key = (premise.var, demand);
                *places.entry(key).or_insert_with(|| {
                    read.push(key);
                    read.len() - 1
                })
            };
            let condition: Vec<_> = Op::of(rule).map(|op| op.map(&mut place)).collect();
            let activation = |term: Term| {
                let next = activations.len();
                *activations.entry(Proposition { var, term }).or_insert_with(|| {
                    concluded.entry(var).or_default().push((term, next));
                    next
                })
            };
            let activations = model.concluded(id, var).map(activation).collect();
            cone.size += condition.len() as u64;
            cone.rules.push(ConeRule { condition, activations });
        }
        let mut meets = HashMap::new();
        for (var, demand) in read {
            if model.vars[var].is_input() {
                cone.premises.push(Premise::Input(var, demand));
                continue;
            }
            let sets = concluded.entry(var).or_insert_with(|| {
                let terms: BTreeSet<Term> = model.conclusions_about(var).map(|(_, _, term)| term).collect();
                let mut place = |term: Term| {
                    let next = activations.len();
                    *activations.entry(Proposition { var, term }).or_insert(next)
                };
                terms.into_iter().map(|term| (term, place(term))).collect()
            });
            budget = budget.checked_sub(sets.len() as u64)?;
            let sample = |term: Term| Sampled::of(&model.curve(term));
            let mut overlaps = |set: Term| {
                *meets.entry((set, demand.term)).or_insert_with(|| sample(set).overlap(&sample(demand.term)) > 0)
            };
            let activations: Vec<usize> = sets.iter().filter(|(set, _)| overlaps(*set)).map(|set| set.1).collect();
            cone.size += activations.len() as u64;
            let at_start = cone.feeds_back && demand.is_met_at_start(model, var);
            cone.premises.push(Premise::Derived { var, at_start, activations });
        }
        let results = concluded.get(&output).into_iter().flatten();
        cone.results = results.filter(|(set, _)| !model.is_in_vain(output, *set)).map(|set| set.1).collect();
        Some(Self { activation_count: activations.len(), concluded, ..cone })
    }

    /// The variables that `output` depends on, each after those that it reads. It notes any feedback.
    fn variables(&mut self, model: &Model, output: VarId) -> Vec<VarId> {
        let (mut order, mut is_done, mut stack) = (Vec::new(), HashMap::new(), vec![(output, false)]);
        while let Some((var, is_leaving)) = stack.pop() {
            match is_done.get(&var) {
                _ if is_leaving => order.extend(is_done.insert(var, true).map(|_| var)),
                Some(is_done) => self.feeds_back |= !is_done,
                None => {
                    is_done.insert(var, false);
                    stack.push((var, true));
                    let premises = model.writers(var).iter().flat_map(|rule| model.rules[rule].premises());
                    let read: BTreeSet<VarId> = premises.map(|premise| premise.var).collect();
                    self.reads_output |= read.contains(&output);
                    stack.extend(read.into_iter().map(|var| (var, false)));
                }
            }
        }
        order
    }
}
