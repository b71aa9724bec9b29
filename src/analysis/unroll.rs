//! The derivation from an unknown start, as a Boolean circuit for the SAT solver.
//!
//! Thresholds commute with min and max, so a degree is one literal for each level that it may reach.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::gates::{Gates, SIZE};
use super::space::Space;
use crate::model::{Folded, Meaning, Proposition, SetId, VarId};
use crate::sat::{Literal, TRUE};
use crate::{Cancel, Options};

/// One of the space's sets, cut off at an activation: for each level, whether the activation reaches it.
pub type Part = (usize, Vec<Literal>);

/// The greatest of some parts, or else a reading.
pub type Value = Meaning<Vec<Part>>;

pub struct Unrolling<'a, 's> {
    pub space: &'s Space<'a>,
    pub gates: Gates,
    cancel: Cancel,
    pub levels: Vec<u32>,
    /// Whether only degrees from the one level up count, and count as equal.
    cut: bool,
    /// By step and variable. An input has its value at step 0 only.
    frames: Vec<BTreeMap<VarId, Value>>,
    overlaps: HashMap<(usize, crate::model::Term), u32>,
}

impl<'a, 's> Unrolling<'a, 's> {
    /// Every variable starts as declared, until `start` says otherwise.
    pub fn new(space: &'s Space<'a>, levels: Vec<u32>, cut: bool, options: &Options) -> Self {
        let declared = |var: VarId| (var, space.declared[var].map(|set| vec![(set, vec![TRUE; levels.len()])]));
        let frames = vec![space.model.vars.ids().map(declared).collect()];
        Self {
            space,
            gates: Gates::new(options.budget()),
            cancel: options.cancel.clone(),
            levels,
            cut,
            frames,
            overlaps: HashMap::new(),
        }
    }

    /// Starts `var` as the union of the sets whose literals are true.
    pub fn start(&mut self, var: VarId, sets: impl Iterator<Item = (usize, Literal)>) {
        self.frames[0]
            .insert(var, Meaning::Set(sets.map(|(set, literal)| (set, vec![literal; self.levels.len()])).collect()));
    }

    /// Starts each varied variable as one of its choices, and returns their literals.
    pub fn start_from(&mut self, choices: &[Vec<SetId>]) -> Vec<Vec<Literal>> {
        let (space, literals): (_, Vec<_>) =
            (self.space, choices.iter().map(|sets| self.gates.one_of(sets.len())).collect());
        for ((&var, sets), literals) in space.varied.iter().zip(choices).zip(&literals) {
            self.start(var, sets.iter().map(|&set| space.number(set)).zip(literals.iter().copied()));
        }
        literals
    }

    /// The choices in the solver's last solution.
    pub fn chosen(&self, literals: &[Vec<Literal>]) -> Vec<usize> {
        literals
            .iter()
            .map(|choices| choices.iter().position(|&choice| self.gates.solver.value(choice)).unwrap_or(0))
            .collect()
    }

    pub fn value(&self, var: VarId, step: usize) -> &Value {
        self.frames[step].get(&var).unwrap_or(&self.frames[0][&var])
    }

    fn reaches(&self, part: &Part, degree: u32) -> Literal {
        part.1.get(self.levels.partition_point(|level| *level < degree)).copied().unwrap_or(-TRUE)
    }

    /// match(step, X, A) >= degree
    pub fn matches(&mut self, proposition: Proposition, step: usize, degree: u32) -> Literal {
        let (space, mut overlaps) = (self.space, std::mem::take(&mut self.overlaps));
        let literals = match self.value(proposition.var, step) {
            _ if degree == 0 => vec![TRUE],
            Meaning::Reading(x) => {
                Vec::from_iter((space.model.curve(proposition.term).at_reading(*x) >= degree).then_some(TRUE))
            }
            Meaning::Set(parts) => {
                let mut overlap = |set: usize| {
                    *overlaps.entry((set, proposition.term)).or_insert_with(|| space.overlap(set, proposition.term))
                };
                parts.iter().filter(|part| overlap(part.0) >= degree).map(|part| self.reaches(part, degree)).collect()
            }
        };
        self.overlaps = overlaps;
        self.gates.any(literals)
    }

    /// Unrolls up to `step`, unless the circuit would be too large or the search is cancelled.
    pub fn extend(&mut self, step: usize) -> Option<()> {
        let (space, model) = (self.space, self.space.model);
        while self.frames.len() <= step {
            if self.gates.size + (model.rules.len() + 1) * self.levels.len() * 8 > SIZE || self.cancel.is_cancelled() {
                return None;
            }
            let (before, mut fired) = (self.frames.len() - 1, HashMap::<(Proposition, usize), Vec<Literal>>::new());
            for index in 0..self.levels.len() {
                let (level, mut known) = (self.levels[index], HashMap::new());
                for (_, rule) in model.rules.iter() {
                    let needed = rule.weight.least_reaching(level);
                    let fires = rule.fold(|node| match node {
                        Folded::Is(premise) => {
                            *known.entry((premise, needed)).or_insert_with(|| match space.varies(premise.var) {
                                false if rule.is_weighted() => {
                                    if space.declared_match(premise) >= needed {
                                        TRUE
                                    } else {
                                        -TRUE
                                    }
                                }
                                _ => self.matches(premise, before, needed),
                            })
                        }
                        Folded::And(operands) => self.gates.all(operands),
                        Folded::Or(operands) => self.gates.any(operands),
                    });
                    rule.conclusions
                        .iter()
                        .for_each(|&conclusion| fired.entry((conclusion, index)).or_default().push(fires));
                }
            }
            let mut frame = BTreeMap::new();
            for var in model.vars.ids().filter(|&var| !model.vars[var].is_input()) {
                let parts = space.concluded.get(&var).into_iter().flatten().map(|&term| {
                    let rules = (0..self.levels.len())
                        .map(|index| fired.remove(&(Proposition { var, term }, index)).unwrap_or_default());
                    (space.terms[&term], rules.map(|rules| self.gates.any(rules)).collect())
                });
                frame.insert(var, Meaning::Set(parts.collect()));
            }
            self.frames.push(frame);
        }
        Some(())
    }

    /// All the literals of a step's activations, by variable, term and level.
    pub fn activations(&self, step: usize) -> Vec<Literal> {
        self.frames[step]
            .values()
            .filter_map(|value| value.as_ref().set())
            .flatten()
            .flat_map(|part| &part.1)
            .copied()
            .collect()
    }

    /// Both steps must be from 1 on.
    pub fn same_activations(&mut self, a: usize, b: usize) -> Literal {
        let pairs =
            self.activations(a).into_iter().zip(self.activations(b)).map(|(a, b)| self.gates.same(a, b)).collect();
        self.gates.all(pairs)
    }

    /// Equality as fuzzy sets.
    pub fn equal(&mut self, a: &Value, b: &Value) -> Literal {
        let (Meaning::Set(a), Meaning::Set(b)) = (a, b) else { return if a == b { TRUE } else { -TRUE } };
        let mut clauses = BTreeSet::new();
        for (part, cover) in a.iter().map(|part| (part, b)).chain(b.iter().map(|part| (part, a))) {
            for (element, member) in self.space.sets[part.0].members() {
                for (&level, &active) in
                    self.levels.iter().zip(&part.1).filter(|(level, _)| !self.cut || member >= **level)
                {
                    let degree = level.min(member);
                    let covering = cover.iter().filter(|other| self.space.sets[other.0].at(element) >= degree);
                    clauses
                        .insert(covering.map(|other| self.reaches(other, degree)).chain([-active]).collect::<Vec<_>>());
                }
            }
        }
        let covered = clauses.into_iter().map(|clause| self.gates.any(clause)).collect();
        self.gates.all(covered)
    }

    pub fn same_states(&mut self, a: usize, b: usize) -> Literal {
        let pairs: Vec<(Value, Value)> =
            self.frames[b].iter().map(|(&var, value)| (self.value(var, a).clone(), value.clone())).collect();
        let equal = pairs.iter().map(|(a, b)| self.equal(a, b)).collect();
        self.gates.all(equal)
    }
}
