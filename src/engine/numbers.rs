//! The numbers of a derivation's outputs.

use std::sync::Arc;

use hashbrown::HashMap;

use super::Derivation;
use super::answers::Hits;
use super::spans::Span;
use crate::model::{Change, Condition, Curve, Meaning, Proposition, Question, Tolerance, Value, VarId};
use crate::step::{Calculator, Situation, Strengths, Workspace};
use crate::{Element, FuzzySet, Model, Result};

/// Those that have been needed since the rules or the sets last changed.
#[derive(Default)]
pub struct Calculators(HashMap<VarId, Arc<Calculator>>);

impl Calculators {
    /// `model` has just undergone the inverses of `undo`.
    pub fn follow(&mut self, model: &Model, undo: &[Change]) {
        let is_restart = |change: &Change| match change {
            Change::Var(var, Some(old)) => model.vars.get(*var).is_some_and(|new| new.differs_only_in_start(old)),
            _ => false,
        };
        if !self.0.is_empty() && !undo.iter().all(is_restart) {
            self.0.clear();
        }
    }
}

/// A variable's number at each step of its span.
pub struct Numbers {
    pub span: Span,
    by_step: Vec<Option<Element>>,
    /// The first step that does not count.
    known_end: usize,
}

impl Numbers {
    /// The first step that counts in both, and at which they are not the same.
    pub fn first_difference(&self, other: &Self, tolerance: Tolerance) -> Option<usize> {
        let differs = |step: usize| {
            Some(
                tolerance
                    .tells_apart(&self.by_step[self.span.earliest(step)?], &other.by_step[other.span.earliest(step)?]),
            )
        };
        let end = self.span.common_end(other.span).min(self.known_end).min(other.known_end);
        (0..end).find(|&step| differs(step) == Some(true))
    }
}

/// One state of a derivation, as far as some rules read it.
pub struct Snapshot<'a> {
    pub model: &'a Model,
    matches: HashMap<Proposition, u32>,
}

impl Situation for Snapshot<'_> {
    fn value(&self, input: VarId) -> Meaning<&Value> {
        match &self.model.vars[input].start {
            Value::Crisp(Element::Number(x)) => Meaning::Reading(self.model.clamped(input, *x)),
            value => Meaning::Set(value),
        }
    }

    fn matched(&self, premise: Proposition, _: &Curve) -> u32 {
        self.matches[&premise]
    }
}

impl Derivation {
    /// A variable's value at a step as one number, by its method, or else the centroid. An empty set gives the
    /// variable's default, if it has one. A universe of names gives none.
    ///
    /// An output with other operators gets its number from the rules that fire one step earlier.
    pub fn number(&mut self, variable: &str, step: usize) -> Result<Option<f64>> {
        let var = self.model.var_named(variable)?;
        let crisp = self.result_at(var, step)?;
        Ok(if let Some(Element::Number(x)) = crisp { Some(x) } else { None })
    }

    /// The step whose numbers are the derivation's result: the horizon, or else the one that closes the loop. That
    /// has the state of the transient, and unlike the transient it follows from a state within the loop.
    pub fn result_step(&self) -> Option<usize> {
        self.horizon().or_else(|| self.transient()?.checked_add(self.period()?.to_usize()?))
    }

    /// The result of each output that has other operators. An edit can change one while no state changes.
    pub fn calculated_numbers(&mut self) -> Result<Vec<(String, Option<f64>)>> {
        let names: Vec<String> = self.model.calculated().map(|var| self.model.vars.name(var).into()).collect();
        let step = self.result_step();
        names
            .into_iter()
            .map(|name| Ok((name.clone(), step.map_or(Ok(None), |step| self.number(&name, step))?)))
            .collect()
    }

    /// For each of a question's conditions on a number, the steps at which it holds.
    pub(super) fn hits_of_numbers(&mut self, question: &Question) -> Result<Vec<Hits>> {
        let mut all = Vec::new();
        for condition in question.conditions() {
            let Condition::Number(var, bound) = *condition else { continue };
            let Numbers { span, by_step, .. } = self.numbers(var)?;
            let hits = by_step.iter().map(|number| bound.admits(number.as_ref()));
            all.push(Hits::new(hits.collect(), span.transient, span.is_cut));
        }
        Ok(all)
    }

    /// All the numbers that a variable ever has, its default among them.
    pub(crate) fn numbers(&mut self, var: VarId) -> Result<Numbers> {
        let span = self.own_span(var);
        let by_step = (0..span.end).map(|step| self.result_at(var, step)).collect::<Result<_>>()?;
        Ok(Numbers { span, by_step, known_end: self.known_end() })
    }

    /// A variable's number or name at a step, or else its default.
    pub(crate) fn result_at(&mut self, var: VarId, step: usize) -> Result<Option<Element>> {
        Ok(self.crisp(var, step)?.or_else(|| self.model.fallback(var)))
    }

    pub(crate) fn crisp(&mut self, var: VarId, step: usize) -> Result<Option<Element>> {
        if let Some(calculator) = self.calculator_at(var, step)? {
            let before = self.snapshot([&calculator.strengths], step - 1)?;
            return Ok(calculator.number(before.model, &before, &mut Workspace::default()).map(Element::Number));
        }
        Ok(match self.state_of(var, step)? {
            FuzzySet::Reading(x) => Some(Element::Number(x)),
            FuzzySet::Degrees(degrees) => {
                self.model.crisp(var, &degrees.into_iter().map(|degree| degree.0).collect::<Vec<_>>())
            }
        })
    }

    /// What calculates the number of `var` at `step`, unless that is simply the number of its fuzzy set.
    pub(crate) fn calculator_at(&mut self, var: VarId, step: usize) -> Result<Option<Arc<Calculator>>> {
        let settings = self.model.vars[var].settings;
        self.check_step(step)?;
        if step == 0 || !settings.is_unrounded() {
            return Ok(None);
        }
        if settings.is_calculated() || settings.interpolated {
            return self.calculator(var).map(Some);
        }
        let height = self.state_of(var, step)?.degrees().and_then(|degrees| degrees.iter().copied().max());
        // A min/max output that is too wide to calculate keeps the number of its fuzzy set.
        Ok(settings.needs_strengths(&[height.unwrap_or_default().0]).then(|| self.calculator(var).ok()).flatten())
    }

    fn calculator(&mut self, var: VarId) -> Result<Arc<Calculator>> {
        if !self.calculators.0.contains_key(&var) {
            self.calculators.0.insert(var, Arc::new(Calculator::new(&self.model, var)?));
        }
        Ok(self.calculators.0[&var].clone())
    }

    /// The state at `step`, with the matches that these rules need.
    pub(crate) fn snapshot<'s>(
        &mut self,
        readers: impl IntoIterator<Item = &'s Strengths>,
        step: usize,
    ) -> Result<Snapshot<'_>> {
        let premises = readers.into_iter().flat_map(|strengths| &strengths.premises).map(|premise| premise.proposition);
        let matches = premises.map(|premise| Ok((premise, self.matched(premise, step)?))).collect::<Result<_>>()?;
        Ok(Snapshot { model: &self.model, matches })
    }
}
