//! Readings that leave an output empty, once the derivation has come into its loop.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::cells::Cells;
use super::choices::Choices;
use super::cone::{Cone, Premise};
use super::cover::{Cover, Coverage};
use super::gates::Gates;
use super::replay;
use crate::cancel::unless_cancelled;
use crate::model::{Element, Model, TNorm, Value, VarId};
use crate::sat::{Literal, Sink};
use crate::{Options, Result, quote};

/// The operations that count as one of the solver's conflicts.
const WORK_PER_CONFLICT: u64 = 2000;

pub enum Gap {
    Found { readings: Vec<Reading>, steps: EmptySteps },
    None,
    Undecided,
}

/// The output is empty at `empty` of every `period` steps.
#[derive(Clone, Copy)]
pub struct EmptySteps {
    pub empty: usize,
    pub period: usize,
}

/// An input with its reading.
#[derive(Clone)]
pub struct Reading {
    pub input: VarId,
    pub element: Element,
    /// As it is written after `init`. What is replayed is what is printed.
    pub assignment: String,
}

impl Reading {
    pub fn edit(&self) -> String {
        format!("init {}", self.assignment)
    }
}

/// For each of `results`, readings in range that leave it without a number.
pub fn find_gaps(model: &Model, results: &[VarId], options: &Options) -> Result<Vec<Gap>> {
    let cells = Cells::of_inputs(model);
    let gaps = Gaps::new(model, options, &cells).find_all(results)?;
    let judged = |(&result, gap): (&VarId, Gap)| match gap {
        Gap::None if vanishing_operator(model, result).is_some() => Gap::Undecided,
        gap => gap,
    };
    Ok(results.iter().zip(gaps).map(judged).collect())
}

/// An operator of `output` that gives 0 from degrees that are all above it. The search sees only whether a degree is.
pub fn vanishing_operator(model: &Model, output: VarId) -> Option<TNorm> {
    let operators = model.vars[output].settings.operators;
    [operators.and, operators.implication].into_iter().find(|operator| operator.can_vanish())
}

/// One truth value for each of 64 combinations of cells.
type Lanes = u64;

pub struct Gaps<'a> {
    model: &'a Model,
    options: &'a Options,
    cells: &'a BTreeMap<VarId, Cells>,
    /// For the variables that have been looked at: whether they are known never to be empty once they have settled.
    is_filled: HashMap<VarId, bool>,
}

impl<'a> Gaps<'a> {
    pub fn new(model: &'a Model, options: &'a Options, cells: &'a BTreeMap<VarId, Cells>) -> Self {
        Self { model, options, cells, is_filled: HashMap::new() }
    }

    /// A gap for each of `results`, or the lack of one. Those that it finds have been replayed.
    pub fn find_all(&mut self, results: &[VarId]) -> Result<Vec<Gap>> {
        let mut gaps = Vec::new();
        for &result in results {
            let name = crate::printable(self.model.vars.name(result));
            self.options.progress.report(format_args!("looking for gaps in {name}"));
            gaps.push(self.find(result));
        }
        // One derivation serves all the gaps that have the same readings.
        let mut alike: BTreeMap<BTreeMap<VarId, String>, Vec<usize>> = BTreeMap::new();
        for (place, gap) in gaps.iter().enumerate() {
            if let Gap::Found { readings, .. } = gap {
                let edits = readings.iter().map(|reading| (reading.input, reading.edit()));
                alike.entry(edits.collect()).or_default().push(place);
            }
        }
        for (mut edits, places) in alike {
            let vars = places.iter().map(|&place| results[place]);
            let part = self.model.part(vars.clone());
            edits.retain(|&input, _| part.vars.find(self.model.vars.name(input)).is_some());
            let edits: Vec<String> = edits.into_values().collect();
            let names: Vec<&str> = vars.map(|var| self.model.vars.name(var)).collect();
            if unless_cancelled(replay::gaps(part, &edits, &names, self.options))?.is_none() {
                places.into_iter().for_each(|place| gaps[place] = Gap::Undecided);
            }
        }
        Ok(gaps)
    }

    fn reading(&self, input: VarId, element: Element) -> Reading {
        let value = Value::Crisp(element.clone());
        let assignment = format!("{} = {}", quote(self.model.vars.name(input)), self.model.show_value(input, &value));
        Reading { input, element, assignment }
    }

    fn budget(&self) -> u64 {
        self.options.max_conflicts.saturating_mul(WORK_PER_CONFLICT)
    }

    fn find(&mut self, output: VarId) -> Gap {
        if self.options.cancel.is_cancelled() {
            return Gap::Undecided;
        }
        let sources = self.derived_sources(output);
        if self.model.rules.len() >= self.options.tuning.table_rules && self.are_filled(&sources) {
            match self.walk_table(output) {
                Some(Coverage::Whole) => return Gap::None,
                Some(Coverage::Hole(cells)) if sources.is_empty() => {
                    return self.found(cells, EmptySteps { empty: 1, period: 1 });
                }
                // The vars may never have the values of that hole.
                Some(Coverage::Hole(_)) | None => {}
            }
        }
        match Cone::of(self.model, output, self.budget() / 100) {
            Some(_) if self.options.cancel.is_cancelled() => Gap::Undecided,
            Some(cone) if cone.feeds_back => self.try_each(&cone, self.budget()).unwrap_or(Gap::Undecided),
            Some(cone) => self.solve(&cone),
            None => Gap::Undecided,
        }
    }

    /// The variables that the rules of `var` read, but for inputs.
    fn derived_sources(&self, var: VarId) -> Vec<VarId> {
        let mut sources = self.model.sources(var);
        sources.retain(|&source| !self.model.vars[source].is_input());
        sources
    }

    fn walk_table(&self, var: VarId) -> Option<Coverage> {
        let cone = Cone::of_own_rules(self.model, var, self.budget() / 100)?;
        Cover::of(self.model, &cone, self.cells)?.search(&self.options.cancel)
    }

    /// Whether none of `vars` is ever empty once it has settled. That is so of a variable whose rules cover all values
    /// of what they read, if it is so of those. A deep model of full tables thus needs one look at each.
    fn are_filled(&mut self, vars: &[VarId]) -> bool {
        enum Visit {
            Enter(VarId),
            Leave(VarId),
        }
        let mut visits: Vec<Visit> = vars.iter().copied().map(Visit::Enter).collect();
        while let Some(visit) = visits.pop() {
            match visit {
                Visit::Enter(var) if self.is_filled.contains_key(&var) => {}
                Visit::Enter(var) => {
                    // A variable in a loop meets itself while this stands, and so is not filled.
                    self.is_filled.insert(var, false);
                    visits.push(Visit::Leave(var));
                    visits.extend(self.derived_sources(var).into_iter().map(Visit::Enter));
                }
                Visit::Leave(var) => {
                    let has_height = |(_, _, term)| self.model.curve(term).height() > 0;
                    let is_filled = self.derived_sources(var).iter().all(|source| self.is_filled[source])
                        && self.model.conclusions_about(var).all(has_height)
                        && matches!(self.walk_table(var), Some(Coverage::Whole));
                    self.is_filled.insert(var, is_filled);
                }
            }
        }
        vars.iter().all(|var| self.is_filled[var])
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
        let mut readings: BTreeMap<_, _> =
            model.empty_inputs().map(|var| (var, model.universe_of(var).middle())).collect();
        readings
            .extend(chosen.iter().map(|&(var, cell)| (var, self.cells[&var].reading(model.universe_of(var), cell))));
        Gap::Found {
            readings: readings.into_iter().map(|(input, element)| self.reading(input, element)).collect(),
            steps,
        }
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
