//! The inputs that have no value. Such an input matches no set, so an answer about it says little.

use super::{Model, Question, Value, VarId};
use crate::{Warning, quote};

/// The most inputs that one warning names.
const NAMED: usize = 100;

impl Model {
    pub(crate) fn has_inputs(&self) -> bool {
        !self.inputs.is_empty()
    }

    /// Whether `check --readings` takes the question, and has readings to try.
    pub(crate) fn suits_readings(&self, question: &Question) -> bool {
        question.is_safety() && self.has_inputs()
    }

    /// The inputs that are declared `empty`, in rising order.
    pub(crate) fn empty_inputs(&self) -> impl Iterator<Item = VarId> {
        self.inputs.iter().copied().filter(|&input| self.vars[input].start == Value::Empty)
    }

    /// Those of them that a rule, a Sugeno term or an `expect` reads.
    pub(crate) fn wanting_inputs(&self) -> Vec<VarId> {
        let mut empty: Vec<VarId> = self.empty_inputs().collect();
        if empty.iter().any(|&input| !self.is_read(input)) {
            let in_terms = self.linear_inputs();
            empty.retain(|input| self.is_mentioned(*input) || in_terms.contains(input));
        }
        empty
    }

    /// For work that gives the inputs no readings: which of them have no value either.
    ///
    /// ```
    /// let mut tipper = gradus::Model::load("examples/tipper.rules")?;
    /// assert!(tipper.input_warnings()[0].message.contains("`service` and `food`"));
    /// tipper.edit("init service = 3\ninit food = 8")?;
    /// assert!(tipper.input_warnings().is_empty());
    /// # Ok::<(), gradus::Error>(())
    /// ```
    pub fn input_warnings(&self) -> Vec<Warning> {
        self.input_warnings_but_for(&[])
    }

    /// As [`Model::input_warnings`], for a search that gives values to the variables in `given`.
    pub(crate) fn input_warnings_but_for(&self, given: &[VarId]) -> Vec<Warning> {
        let given: hashbrown::HashSet<&VarId> = given.iter().collect();
        let mut wanting = self.wanting_inputs();
        wanting.retain(|input| !given.contains(input));
        let Some(&first) = wanting.first() else { return Vec::new() };
        let names = self.list_vars(&wanting, NAMED);
        let middle = Value::Crisp(self.universe_of(first).middle());
        let edit = format!("init {} = {}", quote(self.vars.name(first)), self.show_value(first, &middle));
        let message = match wanting.len() {
            1 => format!(
                "the input {names} has no value, so it matches no set; give it one with an edit, as in `{edit}`"
            ),
            _ => format!(
                "the inputs {names} have no value, so they match no set; give each one with an edit, as in `{edit}`"
            ),
        };
        vec![Warning::new(self.vars.line(first), message)]
    }

    /// The names of up to `most` variables, as a list for a sentence.
    pub(crate) fn list_vars(&self, vars: &[VarId], most: usize) -> String {
        crate::text::list_names(vars.iter().map(|&var| self.vars.name(var)), most)
    }
}
