//! Changing a model, and taking changes back.

use std::borrow::Cow;
use std::sync::Arc;

use super::{
    Declaration, FEW_CONCLUSIONS, Hedges, Membership, Model, Question, Rule, RuleId, SetId, Universe, UniverseId, VarId,
};
use crate::id::Id;
use crate::{Error, Result};

/// A line of the language with its references resolved.
pub enum Statement<'a> {
    Universe(Cow<'a, str>, Universe),
    Set(UniverseId, Cow<'a, str>, Membership),
    Var(Cow<'a, str>, Declaration),
    Rule(Cow<'a, str>, Rule),
    Expect(Question),
    /// `init` and `drop`, which only edits may hold.
    Changes(Vec<Change>),
}

/// New contents for one place in a model, where `None` drops what is there. Its inverse has the same form.
#[derive(Clone, Debug)]
pub enum Change {
    Universe(UniverseId, Option<Arc<Universe>>),
    Set(SetId, Option<Membership>),
    Var(VarId, Option<Declaration>),
    Rule(RuleId, Option<Rule>),
    Expects(Vec<Question>),
}

impl Model {
    /// Adds a statement of a file, where a repeated name is an error.
    pub(crate) fn declare(&mut self, statement: Statement<'_>, line: usize) -> Result<()> {
        if let Statement::Expect(question) = statement {
            if !self.expects.contains(&question) {
                self.expects.push(question);
            }
            return Ok(());
        }
        let change = self.name(statement, line)?;
        let taken = match change {
            Change::Universe(id, _) => self.universes.taken("universe", id),
            Change::Set(id, _) => self.sets.taken("set", id),
            Change::Var(id, _) => self.vars.taken("variable", id),
            Change::Rule(id, _) => self.rules.taken("rule", id),
            Change::Expects(_) => Ok(()),
        };
        taken?;
        self.consequences(&change)?;
        self.put(change);
        Ok(())
    }

    /// Adds a statement that is valid in another model, and returns the inverse of doing so.
    pub(super) fn copy(&mut self, statement: Statement<'_>, line: Option<usize>) -> Option<Change> {
        self.name(statement, line.unwrap_or(0)).ok().map(|change| self.put(change))
    }

    /// Takes out the parts that rules are stored in, so that some threads can store rules there while others read the
    /// declarations here. The model must have no rules yet.
    pub(crate) fn split_off_rules(&mut self) -> Self {
        Self { uses: std::mem::take(&mut self.uses), set_uses: std::mem::take(&mut self.set_uses), ..Self::default() }
    }

    /// Puts those parts back.
    pub(crate) fn join_rules(&mut self, parts: Self) {
        self.rules = parts.rules;
        self.hedged = parts.hedged;
        self.uses = parts.uses;
        self.sorted_conclusions = parts.sorted_conclusions;
        self.set_uses = parts.set_uses;
    }

    /// Adds a checked rule of a file. Its name is left for `Table::index_appended`.
    #[inline]
    pub(crate) fn append_rule(&mut self, name: &str, line: usize, rule: Rule) {
        self.link(RuleId::from_index(self.rules.capacity()), &rule);
        self.rules.append(name, line, rule);
    }

    /// Applies an edit and logs the inverse of each change, also of those made before an error. Whether the sets
    /// still fit a replaced universe is left to `check_fit`, so that a transaction can replace both.
    fn stage_one(&mut self, statement: Statement<'_>, undo: &mut Vec<Change>) -> Result<()> {
        let changes = match statement {
            Statement::Changes(changes) => changes,
            statement => vec![self.name(statement, 0)?],
        };
        for change in changes {
            let consequences = self.consequences(&change)?;
            undo.extend(std::iter::once(change).chain(consequences).map(|change| self.put(change)));
        }
        Ok(())
    }

    /// Applies edits but for `check_fit`, and returns their inverses. `read` makes a statement of each, against the
    /// model so far, and `blame` places an error on it. An error leaves the model as it was.
    pub(crate) fn stage_each<'a, E>(
        &mut self,
        edits: impl IntoIterator<Item = E>,
        read: impl Fn(&Self, &E) -> Result<Statement<'a>>,
        blame: impl Fn(Error, &E) -> Error,
    ) -> Result<Vec<Change>> {
        let mut undo = Vec::new();
        for edit in edits {
            if let Err(error) = read(self, &edit).and_then(|statement| self.stage_one(statement, &mut undo)) {
                self.revert(undo);
                return Err(blame(error, &edit));
            }
        }
        Ok(undo)
    }

    /// The change that drops an `expect`.
    pub(crate) fn without_expect(&self, question: &Question) -> Result<Change> {
        if !self.expects.contains(question) {
            return Err(Error::invalid("the model has no such `expect`"));
        }
        Ok(Change::Expects(self.expects.iter().filter(|kept| *kept != question).cloned().collect()))
    }

    /// Takes back the changes whose inverses are `undo`, and returns the inverses of doing so.
    pub(crate) fn revert(&mut self, undo: Vec<Change>) -> Vec<Change> {
        undo.into_iter().rev().map(|change| self.put(change)).collect()
    }

    /// Gives the statement's name an id.
    fn name(&mut self, statement: Statement<'_>, line: usize) -> Result<Change> {
        Ok(match statement {
            Statement::Universe(name, universe) => {
                let id = self.universes.intern(&name, line);
                self.members.entry(id);
                Change::Universe(id, Some(Arc::new(universe)))
            }
            Statement::Set(universe, name, membership) => {
                let id = self.sets.intern_in(universe, &name, line);
                if self.set_uses.admit(id) {
                    self.members[universe].sets.push(id);
                }
                Change::Set(id, Some(membership))
            }
            Statement::Var(name, declaration) => {
                let id = self.vars.intern(&name, line);
                self.uses.entry(id);
                Change::Var(id, Some(declaration))
            }
            Statement::Rule(name, rule) => Change::Rule(self.rules.intern(&name, line), Some(rule)),
            Statement::Expect(question) => {
                let mut expects = self.expects.clone();
                if !expects.contains(&question) {
                    expects.push(question);
                }
                Change::Expects(expects)
            }
            Statement::Changes(_) => {
                let error = Error::syntax("`init` and `drop` are edits, and cannot stand in a file");
                return Err(error.help("change the declaration itself, or pass this line with --edit"));
            }
        })
    }

    /// Makes a change unchecked, and returns its inverse.
    fn put(&mut self, change: Change) -> Change {
        match change {
            Change::Universe(id, new) => Change::Universe(id, self.universes.replace(id, new)),
            Change::Set(id, new) => Change::Set(id, self.sets.replace(id, new)),
            Change::Var(id, new) => {
                self.calculated.remove(&id);
                self.inputs.remove(&id);
                if let Some(new) = &new {
                    if new.is_input() {
                        self.inputs.insert(id);
                    }
                    self.calculated.extend(new.settings.is_calculated().then_some(id));
                    self.members[new.universe].vars.insert(id);
                    if let Some(set) = new.start.set() {
                        self.set_uses.add(set);
                    }
                }
                let old = self.vars.replace(id, new);
                if let Some(set) = old.as_ref().and_then(|old| old.start.set()) {
                    self.set_uses.remove(set);
                }
                Change::Var(id, old)
            }
            Change::Rule(id, new) => {
                let old = self.rules.replace(id, None);
                old.iter().for_each(|rule| self.unlink(id, rule));
                new.iter().for_each(|rule| self.link(id, rule));
                self.rules.replace(id, new);
                Change::Rule(id, old)
            }
            Change::Expects(new) => Change::Expects(std::mem::replace(&mut self.expects, new)),
        }
    }

    fn link(&mut self, id: RuleId, rule: &Rule) {
        rule.premises().for_each(|premise| self.uses[premise.var].reads += 1);
        for conclusion in &rule.conclusions {
            self.uses[conclusion.var].writers.insert(id);
        }
        if rule.conclusions.len() > FEW_CONCLUSIONS {
            self.sorted_conclusions.insert(id, rule.conclusions_by_var().into());
        }
        rule.propositions().for_each(|proposition| {
            self.set_uses.add(proposition.term.set);
            if proposition.term.hedges != Hedges::NONE {
                self.hedged.insert(proposition.term);
            }
        });
    }

    fn unlink(&mut self, id: RuleId, rule: &Rule) {
        rule.premises().for_each(|premise| self.uses[premise.var].reads -= 1);
        for conclusion in &rule.conclusions {
            self.uses[conclusion.var].writers.remove(id);
        }
        self.sorted_conclusions.remove(&id);
        rule.propositions().for_each(|proposition| self.set_uses.remove(proposition.term.set));
    }
}

impl<I: Id + Eq, T> super::Table<I, T> {
    pub fn taken(&self, what: &str, id: I) -> Result<()> {
        if self.get(id).is_none() {
            return Ok(());
        }
        let error = Error::invalid(format!("the {what} `{}` is declared twice", self.name(id)));
        Err(match self.line(id) {
            Some(line) => error.help(format!("the first is on line {line}")),
            None => error,
        })
    }
}
