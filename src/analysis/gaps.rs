//! Dead rules and gaps. Whether a degree is above 0 follows from the same about the premises, so both are questions
//! about a Boolean circuit over the cells of the inputs.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::cells::Cells;
use super::gates::Gates;
use crate::model::{Element, Folded, Model, Proposition, Rule, Term, VarId};
use crate::sat::{Literal, Sink, TRUE};
use crate::step::Sampled;
use crate::{Options, Result, Stream};

pub struct Firings<'a> {
    pub model: &'a Model,
    pub options: &'a Options,
    pub cells: BTreeMap<VarId, Cells>,
    /// Whether some value of a var matches the term.
    pub possible: HashMap<Term, bool>,
    pub stream: Option<Stream>,
}

pub enum Gap {
    Found(Vec<(VarId, Element)>),
    None,
    Undecided,
}

/// A solver with one literal for each cell of some inputs.
struct Circuit {
    gates: Gates,
    choices: BTreeMap<VarId, Vec<Literal>>,
}

impl Circuit {
    fn reads(&mut self, cells: &Cells, premise: Proposition, count: usize) -> Literal {
        let choices = self.choices.entry(premise.var).or_insert_with(|| self.gates.one_of(count));
        self.gates
            .any(choices.iter().zip(cells.matching(premise.term)).filter(|cell| cell.1).map(|cell| *cell.0).collect())
    }

    fn fires(&mut self, rule: &Rule, mut premise: impl FnMut(&mut Self, Proposition) -> Literal) -> Literal {
        let condition = rule.fold(|node| match node {
            Folded::Is(proposition) => premise(self, proposition),
            Folded::And(operands) => self.gates.all(operands),
            Folded::Or(operands) => self.gates.any(operands),
        });
        if rule.weight == 0 { -TRUE } else { condition }
    }
}

impl Firings<'_> {
    fn circuit(&self) -> Circuit {
        Circuit { gates: Gates::new(self.options.budget()), choices: BTreeMap::new() }
    }

    fn can_match(&mut self, premise: Proposition) -> bool {
        if let Some(cells) = self.cells.get(&premise.var) {
            return cells.matching(premise.term).any(|matches| matches);
        }
        *self.possible.entry(premise.term).or_insert_with(|| {
            let curve = self.model.curve(premise.term);
            !Sampled::of(&curve).is_empty()
                || (curve.shape().is_some()
                    && curve.shape().into_iter().flat_map(|s| s.landmarks()).any(|x| curve.at_reading(x) > 0))
        })
    }

    /// A var may start as any fuzzy set, so only the premises about one input can rule each other out. `None` is
    /// undecided.
    pub fn is_dead(&mut self, rule: &Rule) -> Option<bool> {
        let all_possible = rule.premises().all(|premise| self.can_match(premise));
        let mut inputs: Vec<VarId> =
            rule.premises().map(|premise| premise.var).filter(|var| self.cells.contains_key(var)).collect();
        inputs.sort_unstable();
        if all_possible && rule.weight > 0 && inputs.windows(2).all(|pair| pair[0] != pair[1]) {
            return Some(false);
        }
        let mut circuit = self.circuit();
        let fires = circuit.fires(rule, |circuit, premise| match self.cells.get(&premise.var) {
            Some(cells) => circuit.reads(cells, premise, cells.readings.len()),
            None => {
                if self.can_match(premise) {
                    TRUE
                } else {
                    -TRUE
                }
            }
        });
        circuit.gates.solver.solve(&[fires]).map(|fires| !fires)
    }

    /// The variables that `output` depends on, each after those that it reads, and whether any of them feeds back.
    fn cone(&self, output: VarId) -> (Vec<VarId>, bool) {
        let (mut order, mut done, mut cyclic, mut stack) = (Vec::new(), HashMap::new(), false, vec![(output, false)]);
        while let Some((var, leaving)) = stack.pop() {
            match done.get(&var) {
                _ if leaving => order.extend(done.insert(var, true).map(|_| var)),
                Some(finished) => cyclic |= !finished,
                None => {
                    done.insert(var, false);
                    stack.push((var, true));
                    let read: BTreeSet<VarId> = self
                        .model
                        .writers(var)
                        .iter()
                        .flat_map(|rule| self.model.rules[rule].premises())
                        .map(|p| p.var)
                        .collect();
                    stack.extend(read.into_iter().map(|var| (var, false)));
                }
            }
        }
        (order, cyclic)
    }

    pub fn gap(&mut self, output: VarId) -> Result<Gap> {
        let (model, (cone, cyclic)) = (self.model, self.cone(output));
        if cyclic {
            return self.try_each(output, cone.into_iter().filter(|var| self.cells.contains_key(var)).collect());
        }
        // Without feedback, what the rules settle at does not depend on the starts of the vars.
        let (mut circuit, mut concluded) = (self.circuit(), HashMap::<VarId, BTreeMap<Term, Vec<Literal>>>::new());
        let (mut meets, mut matches) = (HashMap::new(), HashMap::new());
        for &var in &cone {
            for rule in model.writers(var).iter().map(|rule| &model.rules[rule]) {
                let fires = circuit.fires(rule, |circuit, premise| {
                    *matches.entry(premise).or_insert_with(|| match self.cells.get(&premise.var) {
                        Some(cells) => circuit.reads(cells, premise, cells.in_range),
                        None => {
                            let overlap = |set: Term| {
                                Sampled::of(&model.curve(set)).overlap(&Sampled::of(&model.curve(premise.term))) > 0
                            };
                            let sets = concluded.get(&premise.var).into_iter().flatten();
                            let sets = sets.filter(|(set, _)| {
                                *meets.entry((**set, premise.term)).or_insert_with(|| overlap(**set))
                            });
                            circuit.gates.any(sets.flat_map(|(_, rules)| rules).copied().collect())
                        }
                    })
                });
                for conclusion in rule.conclusions.iter().filter(|conclusion| conclusion.var == var) {
                    concluded.entry(var).or_default().entry(conclusion.term).or_default().push(fires);
                }
            }
        }
        concluded
            .remove(&output)
            .into_iter()
            .flatten()
            .flat_map(|(_, rules)| rules)
            .for_each(|fires| circuit.gates.clause(&[-fires]));
        let solver = &mut circuit.gates.solver;
        Ok(match solver.solve(&[]) {
            None => Gap::Undecided,
            Some(false) => Gap::None,
            Some(true) => {
                let chosen = circuit
                    .choices
                    .iter()
                    .map(|(var, cells)| (*var, cells.iter().position(|&cell| solver.value(cell)).unwrap_or(0)));
                Gap::Found(self.readings(chosen))
            }
        })
    }

    /// A reading from each chosen cell, and one for every other input that needs it.
    fn readings(&self, chosen: impl Iterator<Item = (VarId, usize)>) -> Vec<(VarId, Element)> {
        let unset = self.model.vars.iter().filter(|(_, var)| var.is_input() && var.start == crate::model::Value::Empty);
        let mut readings: BTreeMap<_, _> = unset
            .map(|(var, _)| (var, self.model.universe_of(var)))
            .map(|(var, u)| (var, u.element(u.len() / 2)))
            .collect();
        readings.extend(chosen.map(|(var, cell)| (var, self.cells[&var].readings[cell].0.clone())));
        readings.into_iter().collect()
    }

    /// With feedback, each combination of cells is derived.
    fn try_each(&mut self, output: VarId, inputs: Vec<VarId>) -> Result<Gap> {
        let mut stream = self.stream.take().map_or_else(|| Stream::new(self.model.clone(), self.options), Ok)?;
        let place = stream.results().position(|name| name == self.model.vars.name(output)).unwrap_or(0);
        let total = inputs.iter().fold(1usize, |total, var| total.saturating_mul(self.cells[var].in_range));
        let combination = |mut code: usize| {
            self.readings(inputs.iter().map(|var| (*var, self.cells[var].in_range)).map(|(var, count)| {
                let cell = code % count;
                code /= count;
                (var, cell)
            }))
        };
        let (tried, mut found, mut decided) = (total.min(self.options.max_conflicts as usize), None, true);
        for first in (0..tried).step_by(1024) {
            for code in first..tried.min(first + 1024) {
                let readings = combination(code)
                    .into_iter()
                    .map(|(var, reading)| stream.element(var, reading))
                    .collect::<Result<Vec<_>>>()?;
                stream.push(None, &readings)?;
            }
            let rows = stream.flush()?;
            decided &= rows.iter().all(|row| !row.undecided);
            found = rows.iter().position(|row| row.unfired.contains(&place)).map(|at| combination(first + at));
            if found.is_some() {
                break;
            }
        }
        self.stream = Some(stream);
        Ok(found.map_or(if decided && tried == total { Gap::None } else { Gap::Undecided }, Gap::Found))
    }
}
