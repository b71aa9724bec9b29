//! The readings that a controller is tried with. They lie over the declared start values, and are no edits: they are
//! not saved, not kept in the journal, and not undone.

use std::collections::BTreeMap;

use super::requests::Reading;
use super::view::is_boolean;
use crate::model::{Change, Declaration, Value, VarId};
use crate::syntax::Parser;
use crate::{Derivation, Error, Model, Result, Role, quote};

#[derive(Default)]
pub struct Readings {
    /// Both are empty unless the model is a controller, which takes an input and an output.
    inputs: Vec<VarId>,
    outputs: Vec<VarId>,
    /// Those that the page has set.
    given: BTreeMap<VarId, Given>,
    /// The declarations that are now covered by a reading.
    covered: BTreeMap<VarId, Declaration>,
}

struct Given {
    /// It is kept as text, and read again after an edit, since the set or the element that it names may have gone.
    text: String,
    /// The declared start value at that time. An edit of it replaces the reading.
    over: Value,
}

fn value(model: &Model, input: VarId, text: &str) -> Result<Value> {
    if text.contains(',') && text.trim().replace(',', ".").parse::<f64>().is_ok() {
        return Err(Error::syntax("a reading has a point before its decimals, and no commas"));
    }
    let value = Parser::new(model, text, 1).whole(|parser| parser.value(model.vars[input].universe))?;
    value.fits(model.universe_of(input)).map(|()| value)
}

/// The middle of the range, or the lower of a Boolean input's two values.
fn first_reading(model: &Model, input: VarId) -> Value {
    let universe = model.universe_of(input);
    let is_boolean = is_boolean(model, model.vars[input].universe);
    Value::Crisp(if is_boolean { universe.element(universe.ascending(0)) } else { universe.middle() })
}

impl Readings {
    pub fn is_controller(&self) -> bool {
        !self.inputs.is_empty()
    }

    pub fn inputs(&self) -> &[VarId] {
        &self.inputs
    }

    pub fn outputs(&self) -> &[VarId] {
        &self.outputs
    }

    /// Whether the derivation's model differs from the declared one.
    pub fn cover_any(&self) -> bool {
        !self.covered.is_empty()
    }

    /// Gives each input its reading. One that has neither a reading nor a start value gets its first reading.
    pub fn lay(&mut self, derivation: &mut Derivation) -> Result<()> {
        let model = derivation.model();
        let (inputs, outputs) = (model.vars_with_role(Role::Input), model.vars_with_role(Role::Output));
        (self.inputs, self.outputs) =
            if inputs.is_empty() || outputs.is_empty() { Default::default() } else { (inputs, outputs) };
        self.given.retain(|input, given| {
            self.inputs.binary_search(input).is_ok()
                && model.vars[*input].start == given.over
                && value(model, *input, &given.text).is_ok()
        });
        let start = |&input: &VarId| match self.given.get(&input) {
            Some(given) => Some((input, value(model, input, &given.text).ok()?)),
            None if model.vars[input].start == Value::Empty => Some((input, first_reading(model, input))),
            None => None,
        };
        let starts = self.inputs.iter().filter_map(start).collect();
        self.cover(derivation, starts)
    }

    /// Gives the derivation its declared start values back, until the next `lay`.
    pub fn lift(&mut self, derivation: &mut Derivation) -> Result<()> {
        if self.cover_any() {
            derivation.change(self.uncovering())?;
            self.covered.clear();
        }
        Ok(())
    }

    /// A copy of the derivation's model, with its declared start values.
    pub fn declared(&self, model: &Model) -> Model {
        let mut declared = model.clone();
        declared.revert(self.uncovering());
        declared
    }

    /// Takes all of these, or else none.
    pub fn read(&mut self, derivation: &mut Derivation, readings: &[Reading]) -> Result<()> {
        let model = derivation.model();
        let start = |Reading { variable, value: text }: &Reading| {
            let input = model.var_named(variable)?;
            if self.inputs.binary_search(&input).is_err() {
                return Err(Error::invalid(format!("`{}` is no input of a controller", quote(variable))));
            }
            Ok((input, value(model, input, text).map_err(Error::unplaced)?))
        };
        let starts = readings.iter().map(start).collect::<Result<Vec<_>>>()?;
        self.cover(derivation, starts.clone())?;
        for ((input, _), reading) in starts.into_iter().zip(readings) {
            self.given.insert(input, Given { text: reading.value.clone(), over: self.covered[&input].start.clone() });
        }
        Ok(())
    }

    /// The edits that would make the readings the declared start values.
    pub fn as_edits(&self, model: &Model) -> String {
        let differing = self.covered.iter().filter(|(input, declared)| model.vars[**input].start != declared.start);
        let init = |(&input, _): (&VarId, _)| {
            format!("init {} = {}", quote(model.vars.name(input)), model.show_value(input, &model.vars[input].start))
        };
        differing.map(init).collect::<Vec<_>>().join("\n")
    }

    fn cover(&mut self, derivation: &mut Derivation, starts: Vec<(VarId, Value)>) -> Result<()> {
        let vars = &derivation.model().vars;
        let before: Vec<_> = starts.iter().map(|&(input, _)| (input, vars[input].clone())).collect();
        let restart = |(input, start)| Change::Var(input, Some(Declaration { start, ..vars[input] }));
        let changes: Vec<Change> = starts.into_iter().map(restart).collect();
        if !changes.is_empty() {
            derivation.change(changes)?;
        }
        before.into_iter().for_each(|(input, declared)| _ = self.covered.entry(input).or_insert(declared));
        Ok(())
    }

    fn uncovering(&self) -> Vec<Change> {
        self.covered.iter().map(|(&input, declared)| Change::Var(input, Some(declared.clone()))).collect()
    }
}
