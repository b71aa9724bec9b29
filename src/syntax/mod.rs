//! The `.rules` language: text to a model and back.

mod cursor;
pub(crate) mod encoding;
mod file;
mod linear;
mod parser;
mod print;
mod rewrite;
mod rules;
mod sets;

pub(crate) use cursor::Cursor;
pub use encoding::read_text;
pub(crate) use file::{parse, statements};
pub(crate) use parser::Parser;
pub(crate) use print::joined;
pub use print::quote;
pub(crate) use rewrite::Clash;

#[cfg(test)]
mod tests;

use crate::model::{Change, Model, Question, Statement, Value, VarId};
use crate::{Error, Result, build};

impl std::str::FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse(text, 1)
    }
}

/// A model with edits that are checked one by one as a [`Transaction`](crate::Transaction) checks them, while the
/// derivation itself stays free to answer.
#[derive(Clone, Debug)]
pub struct Draft(Model);

impl Draft {
    /// One without edits.
    pub fn new(model: Model) -> Self {
        Self(model)
    }

    /// Adds edits, one to a line. If one is refused, those of earlier calls stay.
    pub fn edit(&mut self, edits: &str) -> Result<()> {
        self.0.stage(edits).map(drop)
    }
}

impl Model {
    /// Applies edits, one to a line: all of them, or none if one is refused.
    pub fn edit(&mut self, edits: &str) -> Result<()> {
        let undo = self.stage(edits)?;
        self.check_fit(&undo).inspect_err(|_| drop(self.revert(undo)))
    }

    /// Applies edits but for `check_fit`, and returns their inverses. An error leaves the model as it was.
    pub(crate) fn stage(&mut self, edits: &str) -> Result<Vec<Change>> {
        self.stage_each(
            statements(edits),
            |model, &(number, line)| Parser::new(model, line, number).whole(Parser::statement),
            |error, &(number, line)| error.on_line(number, line),
        )
    }

    /// The variables that these edits give a start. The edits have been applied.
    pub(crate) fn restarted_by(&self, edits: &str) -> Vec<&str> {
        let restarted = |(number, line)| match Parser::new(self, line, number).statement().ok()? {
            Statement::Var(name, declared) if declared.start != Value::Empty => self.vars.find(&name),
            Statement::Changes(changes) => match changes[..] {
                [Change::Var(var, Some(_))] => Some(var),
                _ => None,
            },
            _ => None,
        };
        let vars: std::collections::BTreeSet<_> = statements(edits).filter_map(restarted).collect();
        vars.into_iter().map(|var| self.vars.name(var)).collect()
    }

    pub(crate) fn question(&self, text: &str) -> Result<Question> {
        Parser::new(self, text, 1).whole(Parser::question)
    }

    /// A question in its standard spelling, or what is wrong with it.
    pub fn spell(&self, question: &str) -> Result<String> {
        Ok(self.show_question(&self.question(question)?))
    }

    /// The question that a text asks.
    pub fn parse_question(&self, text: &str) -> Result<build::Question> {
        Ok(self.describe_question(&self.question(text)?))
    }

    /// A question as text, for the functions that take it so.
    pub fn spell_question(&self, question: &build::Question) -> Result<String> {
        Ok(self.show_question(&self.resolve_question(question)?))
    }

    /// What a list such as `a = off, b = on` gives each variable.
    pub(crate) fn assignments(&self, list: &str) -> Result<Vec<(VarId, Value)>> {
        let read = |list: &str| {
            Parser::new(self, list, 1).whole(|parser| {
                let mut assignments = Vec::new();
                while assignments.is_empty() || parser.cursor.eat(",") {
                    let var = parser.variable()?;
                    parser.cursor.expect("=")?;
                    assignments.push((var, parser.value(self.vars[var].universe)?));
                }
                Ok(assignments)
            })
        };
        // A shell takes one layer of quotes off, so a name is also taken as it stands.
        let bare = || {
            let (name, value) = list.rsplit_once('=')?;
            let name = quote(name.trim());
            read(&format!("{name}={value}")).or_else(|_| read(&format!("{name}={}", quote(value.trim())))).ok()
        };
        read(list).or_else(|error| bare().ok_or(error))
    }

    /// The variables that a list such as `temp, "fan speed"` names.
    pub fn variables_in(&self, list: &str) -> Result<Vec<String>> {
        let names = Parser::new(self, list, 1).whole(|parser| {
            let mut names = Vec::new();
            while names.is_empty() || parser.cursor.eat(",") {
                names.push(self.vars.name(parser.variable()?).to_owned());
            }
            Ok(names)
        });
        // A shell takes one layer of quotes off, so names are also taken as they stand.
        let bare = || {
            list.split(',')
                .map(|name| Some(self.vars.name(self.vars.find(name.trim())?).to_owned()))
                .collect::<Option<_>>()
        };
        let mut names: Vec<String> = names.or_else(|error| bare().ok_or(error))?;
        let mut seen = std::collections::HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
        Ok(names)
    }
}
