//! The readings that a search tries for each input. Of those that nothing can tell apart, it takes the first.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use hashbrown::HashSet;

use super::row::{Prepared, Start};
use super::{Column, Reading, Stream};
use crate::model::{Condition, Curve, Meaning, Sampled, Term, Value, VarId};
use crate::{Element, Error, Model, Result, Role};

/// The most different readings of one input.
const CHOICES: usize = 2_000_000;

/// Which readings a search is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Readings {
    /// In each row, each input is one of its universe's named sets.
    Sets,
    /// In each row, each input is one of its universe's elements, as a crisp reading.
    Elements,
}

/// One reading of one input. It suits the stream of any model that has the same declarations.
pub struct Choice {
    pub reading: Reading,
    /// What a file of readings says for it.
    pub cell: Element,
    /// The terms that it matches at all, in rising order.
    pub matched: Vec<Term>,
}

/// All that the results and the `expect`s of a stream see of one input.
#[derive(Default)]
struct View {
    /// The terms that it is matched with.
    terms: BTreeSet<Term>,
    /// The values that it is compared with.
    targets: Vec<Meaning<Sampled>>,
    /// Whether a Sugeno term takes its number.
    is_factor: bool,
    /// Whether some number comes of its unrounded matches.
    is_unrounded: bool,
}

/// What tells one reading of an input from another.
#[derive(PartialEq, Eq, Hash)]
struct Effect {
    /// For each term.
    matches: Vec<u32>,
    /// The bits of each unrounded match, where those count.
    unrounded: Vec<u64>,
    /// For each target.
    equals: Vec<bool>,
}

/// The inputs that `names` lists, or all if it is empty.
pub fn varied_inputs(model: &Model, names: &[String]) -> Result<Vec<VarId>> {
    if names.is_empty() {
        return Ok(model.vars_with_role(Role::Input));
    }
    let (mut varied, mut seen) = (Vec::new(), HashSet::new());
    for name in names {
        let var = model.var_named(name)?;
        if !model.vars[var].is_input() {
            let error = Error::invalid(format!("`{name}` is not an input, so it takes no readings"));
            return Err(error.help("name only inputs in --vary"));
        }
        if seen.insert(var) {
            varied.push(var);
        }
    }
    Ok(varied)
}

/// The row of this number among all combinations. The first input's choice changes fastest.
pub fn combination<T>(choices: &[Vec<T>], mut number: usize) -> impl Iterator<Item = &T> {
    choices.iter().map(move |choices| {
        let choice = &choices[number % choices.len()];
        number /= choices.len();
        choice
    })
}

impl Stream {
    /// For each of `inputs`, its readings that differ in what they can do to a result or an `expect`.
    pub(crate) fn choices(&self, inputs: &[VarId], readings: Readings) -> Result<Vec<Vec<Choice>>> {
        let views = self.views(inputs);
        inputs.iter().map(|input| self.choices_of(*input, &views[input], readings)).collect()
    }

    fn views(&self, inputs: &[VarId]) -> BTreeMap<VarId, View> {
        let model = &self.model;
        let mut views: BTreeMap<VarId, View> = inputs.iter().map(|&input| (input, View::default())).collect();
        let conditions = || model.expects.iter().flat_map(|question| question.conditions());
        let premises = model.rules.iter().flat_map(|(_, rule)| rule.premises());
        for proposition in premises.chain(conditions().filter_map(Condition::proposition)) {
            if let Some(view) = views.get_mut(&proposition.var) {
                view.terms.insert(proposition.term);
            }
        }
        for condition in conditions() {
            if let (Condition::Equals(input, value), Some(view)) = (condition, views.get_mut(&condition.var())) {
                view.targets.push(Prepared::new(model, *input, value.clone()).set);
            }
        }
        for &result in self.numbers.results.iter().filter(|&&var| model.vars[var].settings.is_unrounded()) {
            for source in model.sources(result) {
                views.entry(source).and_modify(|view| view.is_unrounded = true);
            }
            for factor in model.possible_factors(result) {
                views.entry(factor).and_modify(|view| view.is_factor = true);
            }
        }
        views
    }

    fn choices_of(&self, input: VarId, view: &View, readings: Readings) -> Result<Vec<Choice>> {
        let model = &self.model;
        let is_seen = view.is_factor || !view.targets.is_empty() || !view.terms.is_empty();
        // Any one reading will do for an input that nothing sees.
        let has_sets = model.fuzzy_sets_in(model.vars[input].universe).next().is_some();
        let readings = if is_seen || has_sets { readings } else { Readings::Elements };
        let wanted = if is_seen { usize::MAX } else { 1 };
        let curves: Vec<(Curve, OnceCell<Sampled>)> =
            view.terms.iter().map(|&term| (model.curve(term), OnceCell::new())).collect();
        let (mut seen, mut choices) = (HashSet::new(), Vec::new());
        for value in values(model, input, readings)?.take(wanted) {
            self.options.cancel.check()?;
            let reading = self.sampled_reading(input, &value)?;
            let matched = |(curve, sampled): &(Curve, OnceCell<Sampled>)| {
                reading.start.matched(curve, || sampled.get_or_init(|| Sampled::of(curve)))
            };
            let is_value = |target: &Meaning<Sampled>| Prepared::new(model, input, value.clone()).set == *target;
            let effect = Effect {
                matches: curves.iter().map(matched).collect(),
                unrounded: match reading.start.value().reading() {
                    Some(x) if view.is_unrounded => curves.iter().map(|own| own.0.unrounded(x).to_bits()).collect(),
                    _ => Vec::new(),
                },
                equals: view.targets.iter().map(is_value).collect(),
            };
            let matched = view.terms.iter().enumerate().filter(|(place, _)| effect.has_trace(*place));
            let matched = matched.map(|(_, &term)| term).collect();
            // A Sugeno term takes another number from each reading.
            if seen.insert(effect) || view.is_factor {
                choices.push(Choice { reading, cell: model.cell_of(input, &value), matched });
            }
            if choices.len() > CHOICES {
                let name = model.vars.name(input);
                let error = Error::limit(format!("the different readings of `{name}` are past the limit of {CHOICES}"));
                return Err(error.help("use --readings sets, or give its universe fewer points"));
            }
        }
        Ok(choices)
    }

    fn sampled_reading(&self, input: VarId, value: &Value) -> Result<Reading> {
        if let Value::Crisp(Element::Number(x)) = value {
            return self.number(Column(input), *x);
        }
        let start = Start::Value(Arc::new(Prepared::new(&self.model, input, value.clone())));
        Ok(Reading { var: input, start, outside: false })
    }
}

impl Effect {
    /// Whether the match with the term at `place` is above 0, rounded or not.
    fn has_trace(&self, place: usize) -> bool {
        self.matches[place] > 0 || self.unrounded.get(place).is_some_and(|&bits| f64::from_bits(bits) > 0.0)
    }
}

/// Every reading of this kind that an input can have.
fn values(model: &Model, input: VarId, readings: Readings) -> Result<Box<dyn Iterator<Item = Value> + '_>> {
    let universe = model.universe_of(input);
    let mut sets = model.fuzzy_sets_in(model.vars[input].universe).map(Value::Set).peekable();
    match readings {
        Readings::Elements => Ok(Box::new((0..universe.len()).map(|index| Value::Crisp(universe.element(index))))),
        Readings::Sets if sets.peek().is_some() => Ok(Box::new(sets)),
        Readings::Sets => {
            let error = Error::invalid(format!("`{}` has no named sets to read", model.vars.name(input)));
            Err(error.help("use --readings elements"))
        }
    }
}
