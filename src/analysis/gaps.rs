//! Readings that leave an output empty, once the derivation has come into its loop.

use std::collections::BTreeMap;

use super::cells::Cells;
use super::choices::Choices;
use super::cone::{Cone, Premise};
use super::gates::Gates;
use crate::Options;
use crate::model::{Element, Model, Value, VarId};
use crate::sat::{Literal, Sink};

/// The operations that count as one of the solver's conflicts.
const WORK_PER_CONFLICT: u64 = 2000;

pub enum Gap {
    Found { readings: Vec<(VarId, Element)>, steps: EmptySteps },
    None,
    Undecided,
}

/// The output is empty at `empty` of every `period` steps.
#[derive(Clone, Copy)]
pub struct EmptySteps {
    pub empty: usize,
    pub period: usize,
}

/// One truth value for each of 64 combinations of cells.
type Lanes = u64;

pub struct Gaps<'a> {
    pub model: &'a Model,
    pub options: &'a Options,
    pub cells: &'a BTreeMap<VarId, Cells>,
}

impl Gaps<'_> {
    pub fn find(&self, output: VarId) -> Gap {
        let budget = self.options.max_conflicts.saturating_mul(WORK_PER_CONFLICT);
        match Cone::of(self.model, output, budget / 100) {
            Some(_) if self.options.cancel.is_cancelled() => Gap::Undecided,
            Some(cone) if cone.feeds_back => self.try_each(&cone, budget).unwrap_or(Gap::Undecided),
            Some(cone) => self.solve(&cone),
            None => Gap::Undecided,
        }
    }

    /// Without feedback, what the rules settle at does not depend on the starts of the vars.
    fn solve(&self, cone: &Cone) -> Gap {
        let (mut gates, mut choices) = (Gates::new(self.options.budget()), Choices::default());
        let (mut premises, mut stack) = (Vec::new(), Vec::new());
        let mut writers: Vec<Vec<Literal>> = vec![Vec::new(); cone.activation_count];
        for rule in &cone.rules {
            while premises.len() < rule.premises_needed() {
                premises.push(match &cone.premises[premises.len()] {
                    Premise::Input(input, demand) => {
                        let cells = &self.cells[input];
                        choices.lies_in(&mut gates, *input, &cells.in_range, cells.meeting(*demand))
                    }
                    Premise::Derived { activations, .. } => {
                        let active = activations.iter().map(|&place| gates.any(writers[place].clone())).collect();
                        gates.any(active)
                    }
                });
            }
            let join =
                |all: bool, parts: &[Literal]| if all { gates.all(parts.into()) } else { gates.any(parts.into()) };
            let fires = rule.fires(&mut stack, &premises, join);
            rule.activations.iter().for_each(|&place| writers[place].push(fires));
        }
        cone.results.iter().flat_map(|&place| &writers[place]).for_each(|fires| gates.clause(&[-fires]));
        match gates.solver.solve(&[]) {
            None => Gap::Undecided,
            Some(false) => Gap::None,
            Some(true) => self.found(choices.chosen(&gates), EmptySteps { empty: 1, period: 1 }),
        }
    }

    /// A reading from each chosen cell, and one for every other input that needs it.
    fn found(&self, chosen: Vec<(VarId, usize)>, steps: EmptySteps) -> Gap {
        let model = self.model;
        let unset = model.vars.iter().filter(|(_, var)| var.is_input() && var.start == Value::Empty);
        let middle = |var: VarId| model.universe_of(var).element(model.universe_of(var).len() / 2);
        let mut readings: BTreeMap<_, _> = unset.map(|(var, _)| (var, middle(var))).collect();
        readings
            .extend(chosen.iter().map(|&(var, cell)| (var, self.cells[&var].reading(model.universe_of(var), cell))));
        Gap::Found { readings: readings.into_iter().collect(), steps }
    }

    /// With feedback, each combination of cells is derived from the declared start. `None` if a limit comes first.
    fn try_each(&self, cone: &Cone, mut budget: u64) -> Option<Gap> {
        let input = |premise: &Premise| if let Premise::Input(input, _) = premise { Some(*input) } else { None };
        let mut next: Option<BTreeMap<VarId, usize>> =
            Some(cone.premises.iter().filter_map(input).map(|x| (x, self.cells[&x].in_range.start)).collect());
        let mut is_complete = true;
        while next.is_some() {
            let batch: Vec<_> = std::iter::from_fn(|| self.advance(&mut next)).take(Lanes::BITS as usize).collect();
            let mut run = Run::new(cone, |input, demand| {
                let runs = self.cells[&input].meeting(demand);
                let holds = |cells: &BTreeMap<_, usize>| runs.iter().any(|run| run.contains(&cells[&input]));
                (0..).zip(&batch).map(|(lane, cells)| Lanes::from(holds(cells)) << lane).sum()
            });
            budget = budget.checked_sub((cone.premises.len() * batch.len()) as u64 * 8)?;
            let used = Lanes::MAX >> (Lanes::BITS as usize - batch.len());
            match run.search(used, self.options, &mut budget)? {
                Outcome::Gap { lane, steps } => {
                    return Some(self.found(batch[lane].clone().into_iter().collect(), steps));
                }
                Outcome::Filled => {}
                Outcome::StepLimit => is_complete = false,
            }
        }
        is_complete.then_some(Gap::None)
    }

    /// Returns a combination, and leaves the next in its place.
    fn advance(&self, next: &mut Option<BTreeMap<VarId, usize>>) -> Option<BTreeMap<VarId, usize>> {
        let current = next.clone()?;
        let has_next = next.iter_mut().flatten().any(|(input, cell)| {
            let in_range = &self.cells[input].in_range;
            *cell = if *cell + 1 < in_range.end { *cell + 1 } else { in_range.start };
            *cell != in_range.start
        });
        next.take_if(|_| !has_next);
        Some(current)
    }
}

enum Outcome {
    Gap { lane: usize, steps: EmptySteps },
    Filled,
    StepLimit,
}

/// The derivations of a cone from 64 combinations of cells.
struct Run<'a> {
    cone: &'a Cone,
    premises: Vec<Lanes>,
    activations: Vec<Lanes>,
    stack: Vec<Lanes>,
}

impl<'a> Run<'a> {
    fn new(cone: &'a Cone, read: impl Fn(VarId, super::cells::Demand) -> Lanes) -> Self {
        let at_start = |premise: &Premise| match *premise {
            Premise::Input(input, demand) => read(input, demand),
            Premise::Derived { at_start, .. } => Lanes::from(at_start) * Lanes::MAX,
        };
        let premises = cone.premises.iter().map(at_start).collect();
        Self { cone, premises, activations: vec![0; cone.activation_count], stack: Vec::new() }
    }

    fn any_active(&self, places: &[usize]) -> Lanes {
        places.iter().fold(0, |any, &place| any | self.activations[place])
    }

    /// Takes one step, and returns the lanes in which the output is then empty.
    fn step(&mut self) -> Lanes {
        let join = |all: bool, parts: &[Lanes]| {
            parts.iter().copied().reduce(|a, b| if all { a & b } else { a | b }).unwrap_or_default()
        };
        self.activations.fill(0);
        for rule in &self.cone.rules {
            let fires = rule.fires(&mut self.stack, &self.premises, join);
            rule.activations.iter().for_each(|&place| self.activations[place] |= fires);
        }
        for (place, premise) in self.cone.premises.iter().enumerate() {
            if let Premise::Derived { activations, .. } = premise {
                self.premises[place] = self.any_active(activations);
            }
        }
        !self.any_active(&self.cone.results)
    }

    /// Brent's method: a lane is in its loop when it comes back to a state that was kept, and the kept state is
    /// renewed after twice as many steps each time. `None` if the budget is spent, or the search is cancelled.
    fn search(&mut self, mut open: Lanes, options: &Options, budget: &mut u64) -> Option<Outcome> {
        self.step();
        for power in 0..=options.max_steps.max(1).ilog2() + 1 {
            let (kept, mut empties) = (self.activations.clone(), Vec::new());
            let mut ever_empty = 0;
            for period in 1..=1 << power {
                *budget = budget.checked_sub(self.cone.size).filter(|_| !options.cancel.is_cancelled())?;
                let empty = self.step();
                empties.push(empty);
                ever_empty |= empty;
                let closed = open & !kept.iter().zip(&self.activations).fold(0, |differ, (a, b)| differ | (a ^ b));
                if closed & ever_empty != 0 {
                    let lane = (closed & ever_empty).trailing_zeros() as usize;
                    let empty = empties.iter().filter(|lanes| *lanes >> lane & 1 == 1).count();
                    return Some(Outcome::Gap { lane, steps: EmptySteps { empty, period } });
                }
                open &= !closed;
                if open == 0 {
                    return Some(Outcome::Filled);
                }
            }
        }
        Some(Outcome::StepLimit)
    }
}
