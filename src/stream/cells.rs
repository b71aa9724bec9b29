//! How a cell in a file of readings spells a value.

use crate::model::{Value, VarId};
use crate::syntax::Parser;
use crate::text::unguarded;
use crate::{Element, Error, Model, Result};

impl Model {
    /// The number that a cell holds for `var`, if it is a plain one.
    #[inline]
    pub(super) fn numeral(&self, var: VarId, text: &str) -> Option<f64> {
        let may_be = text.starts_with(|c: char| !c.is_alphabetic()) && self.universe_of(var).is_numeric();
        may_be.then(|| text.parse().ok()).flatten()
    }

    /// Any value of the `.rules` language. A name needs no quotes, and may have a guard against spreadsheets.
    pub(crate) fn read_cell(&self, var: VarId, text: &str) -> Result<Value> {
        let universe = self.vars[var].universe;
        let read = |text: &str| Parser::new(self, text, 1).whole(|parser| parser.value(universe));
        let read_name = |name: &str| read(&format!("\"{}\"", name.replace('"', "\"\"")));
        // The parser would drop all from a `#` on as a comment, and so read `20 #5` as 20.
        let has_comment = text.split('"').step_by(2).any(|unquoted| unquoted.contains('#'));
        let plain = if has_comment { Err(Error::syntax(format!("`{text}` is not a value"))) } else { read(text) };
        plain.or_else(|error| read_name(text).or_else(|_| read_name(unguarded(text))).map_err(|_| error.unplaced()))
    }

    /// The cell that stands for `value`. A name stands bare, unless a stream would then read something else.
    pub(crate) fn cell_of(&self, var: VarId, value: &Value) -> Element {
        let name = match value {
            Value::Crisp(number @ Element::Number(_)) => return number.clone(),
            Value::Crisp(Element::Name(name)) => Some(&**name),
            Value::Set(set) => Some(self.sets.name(*set)),
            Value::Empty | Value::Fuzzy(_) => None,
        };
        let is_read_back = |name: &&str| {
            self.numeral(var, name).is_none()
                && name.trim() == *name
                && self.read_cell(var, name).is_ok_and(|read| read == *value)
        };
        let text = name.filter(is_read_back).map_or_else(|| self.show_value(var, value).to_string(), String::from);
        Element::Name(text.into())
    }
}
