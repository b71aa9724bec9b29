//! The states of a derivation, and their JSON and CSV. Both are written as they are made, since there can be
//! gigabytes of them.

use std::cell::RefCell;
use std::io::Write;

use serde::ser::Error as _;
use serde::{Serialize, Serializer};

use super::Loop;
use crate::json::{self, Array, Object, Verbatim};
use crate::{Derivation, Error, FuzzySet, Result, Role, csv_cell};

/// Some variables of a derivation, from step 0 to [`Derivation::last_step`].
///
/// ```
/// # let mut engine = gradus::Derivation::new(gradus::Model::load("examples/engine.rules")?)?;
/// let mut csv = Vec::new();
/// gradus::report::States::of(&mut engine, ["speed"])?.write_csv(&mut csv)?;
/// assert!(csv.starts_with(b"step,variable,element,degree\n0,speed,0,1\n"));
/// # Ok::<(), gradus::Error>(())
/// ```
#[derive(Debug)]
pub struct States<'a> {
    pub(super) derivation: &'a mut Derivation,
    pub(super) names: Vec<String>,
    /// Whether someone has asked for just these variables.
    pub(super) is_chosen: bool,
}

#[derive(Serialize)]
struct Json<S, O> {
    #[serde(flatten)]
    closed: Loop,
    states: S,
    #[serde(skip_serializing_if = "Option::is_none")]
    outputs: Option<O>,
}

/// A value that is worked out only when it is written.
struct Lazy<F>(F);

impl<F: Fn() -> Result<T>, T: Serialize> Serialize for Lazy<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0().map_err(|error| S::Error::custom(error.brief()))?.serialize(serializer)
    }
}

/// The states, ready to be serialised.
struct Serialised<'a> {
    derivation: RefCell<&'a mut Derivation>,
    names: &'a [String],
    outputs: Vec<&'a String>,
    last: usize,
}

impl Serialize for Serialised<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let state = |name, step| Lazy(move || self.derivation.borrow_mut().state(name, step).map(Verbatim));
        let step = |step| Object(move || self.names.iter().map(move |name| (name, state(name, step))));
        let number = |name, step| Lazy(move || self.derivation.borrow_mut().number(name, step));
        let numbers = |name| Array(move || (0..=self.last).map(move |step| number(name, step)));
        let outputs = Object(|| self.outputs.iter().map(|&name| (name, numbers(name))));
        let closed = Loop::of(&self.derivation.borrow());
        let outputs = if self.outputs.is_empty() { None } else { Some(outputs) };
        Json { closed, states: Array(|| (0..=self.last).map(step)), outputs }.serialize(serializer)
    }
}

impl<'a> States<'a> {
    /// The states of every variable.
    pub fn all(derivation: &'a mut Derivation) -> Self {
        let names = derivation.model().variables().map(|variable| variable.name().into()).collect();
        Self { derivation, names, is_chosen: false }
    }

    /// The states of the variables that have these names.
    pub fn of(derivation: &'a mut Derivation, names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        names.iter().try_for_each(|name| derivation.model().variable(name).map(drop))?;
        Ok(Self { derivation, names, is_chosen: true })
    }

    /// The last step to print, if printing up to it is within the limit.
    pub(super) fn last_step(&self) -> Result<usize> {
        let last = self.derivation.last_step();
        self.derivation.check_size(&self.names, &last)?;
        last.to_usize().ok_or_else(|| Error::limit("there are too many steps to print"))
    }

    /// A JSON object with `transient`, `period`, `states`, and `outputs` if any of the variables is one.
    pub fn json(&mut self) -> Result<impl Serialize> {
        let (last, model) = (self.last_step()?, self.derivation.model());
        let is_output = |name: &&String| model.variable(name).is_ok_and(|variable| variable.role() == Role::Output);
        let outputs = self.names.iter().filter(is_output).collect();
        Ok(Serialised { derivation: RefCell::new(self.derivation), names: &self.names, outputs, last })
    }

    /// Writes that object, with a line for each step.
    pub fn write_json(&mut self, out: impl Write) -> Result<()> {
        json::write_listing(out, &self.json()?, "states", false)
    }

    /// Writes a row for each step, variable and element. A reading between elements has one, with its number as the
    /// element.
    pub fn write_csv(&mut self, mut out: impl Write) -> Result<()> {
        let last = self.last_step()?;
        writeln!(out, "step,variable,element,degree")?;
        for step in 0..=last {
            for name in &self.names {
                let (state, cell) = (self.derivation.state(name, step)?, csv_cell(name));
                if let FuzzySet::Reading(_) = state {
                    writeln!(out, "{step},{cell},{state},1")?;
                }
                let elements = self.derivation.model().variable(name)?.elements();
                for (element, degree) in elements.zip(state.degrees().unwrap_or_default()) {
                    writeln!(out, "{step},{cell},{},{degree}", csv_cell(&element.to_string()))?;
                }
            }
        }
        Ok(())
    }
}
