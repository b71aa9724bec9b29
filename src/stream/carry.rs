//! A state that passes from row to row. A step evaluates only the variables that read a match that has moved, so a
//! row costs by what its readings change.

use super::numbers::Numbers;
use super::row::{Prepared, Start};
use super::{Reading, Row};
use crate::graph::Graph;
use crate::model::{Condition, Curve, Meaning, Property, Proposition, Value, VarId, Weight};
use crate::step::{Member, Network, RuleTree, SampledTerm, Situation, Workspace};
use crate::{Cancel, Element, Model, Result, Role};

/// From this many steps in a row on, a loop is looked for and skipped.
pub const MANY_STEPS: usize = 64;

#[derive(Clone, Copy)]
struct Conclusion {
    /// Its place among the variable's own activations.
    activation: u32,
    weight: Weight,
}

/// The compiled rules of all that the results and the questions depend on.
pub struct Carrier {
    network: Network,
    /// For each member of the network.
    rules: Vec<RuleTree<Conclusion>>,
    /// From each premise to the members whose rules have it.
    readers: Graph,
    inputs: Vec<VarId>,
    /// The members that are no inputs.
    derived: Vec<u32>,
    /// For each `expect`, what each of its conditions compares with, if that is a value.
    targets: Vec<Vec<Option<Prepared>>>,
    pub start: State,
}

/// One device's state.
#[derive(Clone)]
pub struct State {
    /// For each input.
    values: Vec<Start>,
    activations: Vec<u32>,
    /// Those on which the last step fired. An output's number is calculated from them.
    matches: Vec<u32>,
    /// The members whose matches may no longer be those of their activations.
    moved: Vec<u32>,
    has_stepped: bool,
    /// Whether the matches have been replaced since the last step, and so need not follow from the activations.
    is_recalled: bool,
}

#[derive(Default)]
pub struct Scratch {
    due: Vec<u32>,
    is_due: Vec<bool>,
    next: Vec<u32>,
    stack: Vec<u32>,
    set: Vec<u32>,
    workspace: Workspace,
}

impl Scratch {
    #[inline]
    fn wake(&mut self, members: &[u32]) {
        for &member in members {
            if !std::mem::replace(&mut self.is_due[member as usize], true) {
                self.due.push(member);
            }
        }
    }
}

impl Carrier {
    pub fn new(model: &Model, results: &[VarId]) -> Result<Self> {
        let conditions = || model.expects.iter().flat_map(|question| question.conditions());
        let inputs = model.vars_with_role(Role::Input);
        let vars = model.with_sources(results.iter().chain(&inputs).copied().chain(conditions().map(Condition::var)));
        let network = Network::new(model, &vars, conditions().filter_map(Condition::proposition))?;
        let mut readers: Vec<Vec<u32>> = vec![Vec::new(); network.premises.len()];
        let tree = |(place, member): (u32, &Member)| {
            let conclusions = model.conclusions_about(member.var).map(|(_, rule, term)| {
                let activation = network.activation(Proposition { var: member.var, term });
                (rule, Conclusion { activation: activation - member.activations.start as u32, weight: rule.weight })
            });
            RuleTree::new(conclusions, |premise| {
                let premise = network.premise(premise);
                let readers = &mut readers[premise as usize];
                readers.extend((readers.last() != Some(&place)).then_some(place));
                premise
            })
        };
        let rules = (0..).zip(&network.members).map(tree).collect();
        let target = |condition: &Condition| match condition {
            Condition::Equals(var, value) => Some(Prepared::new(model, *var, value.clone())),
            _ => None,
        };
        let targets = model.expects.iter().map(|question| question.conditions().iter().map(target).collect()).collect();
        let mut matches = Vec::with_capacity(network.premises.len());
        for member in network.members.iter().filter(|member| !member.premises.is_empty()) {
            let start = Start::declared(model, member.var);
            matches.extend(member.premises.clone().map(|premise| matched(&network, &start, premise)));
        }
        let values = inputs.iter().map(|&input| Start::declared(model, input)).collect();
        let activations = vec![0; network.concluded.len()];
        let start = State { values, activations, matches, moved: Vec::new(), has_stepped: false, is_recalled: false };
        let mut graph = Graph::default();
        readers.into_iter().for_each(|members| graph.push(members));
        let is_derived = |member: &u32| !model.vars[network.members[*member as usize].var].is_input();
        let derived = (0..network.members.len() as u32).filter(is_derived).collect();
        Ok(Self { network, rules, readers: graph, inputs, derived, targets, start })
    }

    pub fn scratch(&self) -> Scratch {
        Scratch { is_due: vec![false; self.rules.len()], ..Scratch::default() }
    }

    #[inline]
    fn input(&self, var: VarId) -> Option<usize> {
        self.inputs.binary_search(&var).ok()
    }

    /// Sets the inputs, and takes `steps` steps, which is at least one. If that is cancelled, `state` is spoilt.
    #[inline]
    pub fn advance(
        &self,
        state: &mut State,
        readings: &[Reading],
        steps: usize,
        scratch: &mut Scratch,
        cancel: &Cancel,
    ) -> Result<()> {
        for Reading { var, start, .. } in readings {
            let Some(input) = self.input(*var) else { continue };
            state.values[input] = start.clone();
            for premise in self.network.members[self.network.member(*var)].premises.clone() {
                self.set_match(&mut state.matches, premise, matched(&self.network, start, premise), scratch);
            }
        }
        if steps < MANY_STEPS {
            (0..steps).for_each(|_| self.step(state, scratch));
            return Ok(());
        }
        // Brent's method. One step is always left, so that the matches are those of the step before the last.
        self.step(state, scratch);
        let (mut left, mut kept, mut since, mut patience) = (steps - 1, state.activations.clone(), 0, 1);
        while left > 0 {
            self.step(state, scratch);
            (left, since) = (left - 1, since + 1);
            if left > 0 && state.activations == kept {
                left = (left - 1) % since + 1;
            }
            if since == patience {
                kept.clone_from(&state.activations);
                (since, patience) = (0, 2 * patience);
            }
            if left % MANY_STEPS == 0 {
                cancel.check()?;
            }
        }
        Ok(())
    }

    /// The matches that rules read of derived variables. They are all that a state passes on to the next row.
    pub fn memory(&self) -> Vec<usize> {
        let is_derived = |premise: usize| self.input(self.network.premises[premise].proposition.var).is_none();
        let is_read = |premise: usize| !self.readers.edges(premise as u32).is_empty();
        (0..self.network.premises.len()).filter(|&premise| is_derived(premise) && is_read(premise)).collect()
    }

    /// One of those matches, as the next row will find it.
    #[inline]
    pub fn remembered(&self, state: &State, premise: usize) -> u32 {
        if state.has_stepped { self.network.matched(premise, &state.activations) } else { state.matches[premise] }
    }

    /// Replaces all those matches, so that the next row goes on from another state.
    #[inline]
    pub fn recall(&self, state: &mut State, memory: impl Iterator<Item = (usize, u32)>, scratch: &mut Scratch) {
        state.moved.clear();
        state.is_recalled = true;
        memory.for_each(|(premise, degree)| self.set_match(&mut state.matches, premise, degree, scratch));
    }

    #[inline]
    fn set_match(&self, matches: &mut [u32], premise: usize, degree: u32, scratch: &mut Scratch) {
        if std::mem::replace(&mut matches[premise], degree) != degree {
            scratch.wake(self.readers.edges(premise as u32));
        }
    }

    #[inline]
    fn step(&self, state: &mut State, scratch: &mut Scratch) {
        let State { activations, matches, moved, has_stepped, is_recalled, .. } = state;
        for member in moved.drain(..) {
            for premise in self.network.members[member as usize].premises.clone() {
                self.set_match(matches, premise, self.network.matched(premise, activations), scratch);
            }
        }
        // The first step replaces each start value by activations, whatever those are.
        let is_first = !std::mem::replace(has_stepped, true);
        if is_first {
            scratch.wake(&self.derived);
        }
        let Scratch { due, is_due, next, stack, .. } = scratch;
        for member in due.drain(..) {
            is_due[member as usize] = false;
            let own = &mut activations[self.network.members[member as usize].activations.clone()];
            next.clear();
            next.resize(own.len(), 0);
            self.rules[member as usize].fire(matches, stack, u32::min, u32::max, |conclusion, degree| {
                let activation = &mut next[conclusion.activation as usize];
                *activation = conclusion.weight.apply(degree).max(*activation);
            });
            if own != next {
                own.copy_from_slice(next);
                moved.push(member);
            }
        }
        // A start's matches, or recalled ones, give way to those of the activations even where these have not moved.
        if is_first || *is_recalled {
            moved.clone_from(&self.derived);
            *is_recalled = false;
        }
    }

    /// Fills in the results, the answers and the degrees of a state that has been advanced. `held` has the numbers
    /// that the device's results repeat where no rule fires.
    #[inline]
    pub fn report(
        &self,
        model: &Model,
        numbers: &Numbers,
        (state, held): (&State, &[Option<Element>]),
        scratch: &mut Scratch,
        row: &mut Row,
    ) {
        row.clear();
        (row.transient, row.period) = (None, None);
        row.values.extend(numbers.results.iter().map(|&var| self.value(model, numbers, state, var, scratch)));
        for (place, question) in model.expects.iter().enumerate() {
            let number = |var: VarId| {
                let place = numbers.results.binary_search(&var).ok()?;
                row.values[place].clone().or_else(|| held.get(place)?.clone()).or_else(|| model.fallback(var))
            };
            let is_met = self.is_met(model, state, place, number, scratch);
            row.expects.push(matches!(question.property, Property::Reach(_)).then_some(is_met != question.negated));
        }
        if let Some(columns) = &numbers.degrees {
            columns.fill(model, &Before { carrier: self, state }, true, &mut scratch.workspace, &mut row.degrees);
        }
    }

    /// The result for `var` in a state that has been advanced, unless no rule has fired.
    #[inline]
    pub fn value(
        &self,
        model: &Model,
        numbers: &Numbers,
        state: &State,
        var: VarId,
        scratch: &mut Scratch,
    ) -> Option<Element> {
        if !model.vars[var].settings.is_calculated() {
            self.network.mix(model, var, &state.activations, &mut scratch.set);
        }
        numbers.value(model, var, &scratch.set, &Before { carrier: self, state }, &mut scratch.workspace)
    }

    /// Whether a state that has been advanced meets all conditions of the `expect` at `place`.
    pub fn is_met(
        &self,
        model: &Model,
        state: &State,
        place: usize,
        number: impl Fn(VarId) -> Option<Element>,
        scratch: &mut Scratch,
    ) -> bool {
        model.expects[place].conditions().iter().zip(&self.targets[place]).all(|(condition, target)| match condition {
            Condition::Number(var, bound) => bound.admits(number(*var).as_ref()),
            _ => self.meets(model, state, condition, target.as_ref(), &mut scratch.set),
        })
    }

    fn meets(
        &self,
        model: &Model,
        state: &State,
        condition: &Condition,
        target: Option<&Prepared>,
        set: &mut Vec<u32>,
    ) -> bool {
        let (var, input) = (condition.var(), self.input(condition.var()));
        if let Some(premise) = condition.proposition().map(|proposition| self.network.premise(proposition) as usize) {
            let derived = || self.network.matched(premise, &state.activations);
            return condition.admits(input.map_or_else(derived, |_| state.matches[premise]));
        }
        target.is_some_and(|target| match (input, &target.set) {
            (Some(input), wanted) => Prepared::new(model, var, state.values[input].to_value()).set == *wanted,
            (None, Meaning::Reading(_)) => false,
            (None, Meaning::Set(wanted)) => {
                self.network.mix(model, var, &state.activations, set);
                wanted.is(set)
            }
        })
    }
}

#[inline]
fn matched(network: &Network, start: &Start, premise: usize) -> u32 {
    let SampledTerm { curve, sampled } = &network.terms[network.premises[premise].term];
    start.matched(curve, || sampled)
}

/// The state on which the last step fired.
struct Before<'a> {
    carrier: &'a Carrier,
    state: &'a State,
}

impl Situation for Before<'_> {
    #[inline]
    fn value(&self, input: VarId) -> Meaning<&Value> {
        self.carrier.input(input).map_or(Meaning::Set(&Value::Empty), |place| self.state.values[place].value())
    }

    #[inline]
    fn matched(&self, premise: Proposition, _: &Curve) -> u32 {
        self.state.matches[self.carrier.network.premise(premise) as usize]
    }
}
