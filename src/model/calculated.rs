//! What keeps the calculation of an output's number apart from the fuzzy states, which stay min/max.

use std::collections::BTreeSet;

use super::{Change, Condition, Linear, Membership, Model, Proposition, Role, Rule, SetId, Term, VarId};
use crate::{Error, Result, Warning, quote};

impl Model {
    /// The Sugeno term that a set's name stands for, if it does.
    #[inline]
    pub(crate) fn linear(&self, set: SetId) -> Option<&Linear> {
        if let Membership::Linear(linear) = &self.sets[set] { Some(linear) } else { None }
    }

    /// The inputs of a term that some rule concludes, with their factors.
    pub(crate) fn inputs_of<'a>(&'a self, linear: &'a Linear) -> impl Iterator<Item = (VarId, f64)> {
        linear.coefficients.iter().filter_map(|(name, factor)| Some((self.vars.find(name)?, *factor)))
    }

    /// The inputs of all the terms that rules conclude.
    pub(crate) fn linear_inputs(&self) -> BTreeSet<VarId> {
        let used = self.set_uses.used().filter_map(|set| self.linear(set));
        used.flat_map(|linear| self.inputs_of(linear)).map(|(input, _)| input).collect()
    }

    /// The outputs whose numbers are not those of their fuzzy sets.
    pub(crate) fn calculated(&self) -> impl Iterator<Item = VarId> {
        self.calculated.iter().copied()
    }

    /// For work that deals in fuzzy states alone: which numbers it leaves out.
    pub fn number_warnings(&self) -> Vec<Warning> {
        let warning = |var| {
            let message = format!(
                "the number of `{}` is calculated with other operators, and is left out here: this is about the \
                 min/max states",
                quote(self.vars.name(var))
            );
            Warning::new(self.vars.line(var), message)
        };
        self.calculated().take(super::doubts::LISTED).map(warning).collect()
    }

    /// For a rule or a question that reads the fuzzy set of a calculated output.
    pub(super) fn doubt_about_reading(&self, var: VarId) -> Option<Warning> {
        self.vars[var].settings.is_calculated().then(|| {
            let message = format!(
                "rules and questions read the min/max fuzzy set of `{}`, but its number is calculated with other \
                 operators",
                quote(self.vars.name(var))
            );
            Warning::new(self.vars.line(var), message)
        })
    }

    /// Refuses a Sugeno term in the place of a fuzzy set.
    #[inline]
    pub(crate) fn check_fuzzy(&self, set: SetId) -> Result<()> {
        match self.linear(set) {
            None => Ok(()),
            Some(_) => Err(Error::invalid(format!("`{}` is a Sugeno term, and no fuzzy set", self.show_set_name(set)))
                .help(
                    "only an output `by weighted_average` or `by weighted_sum` can have it, and only as a conclusion",
                )),
        }
    }

    #[inline]
    pub(crate) fn check_readable(&self, var: VarId) -> Result<()> {
        let settings = &self.vars[var].settings;
        if !settings.is_calculated() || settings.readable {
            return Ok(());
        }
        let name = quote(self.vars.name(var));
        let error = Error::unsupported(format!(
            "`{name}` is calculated with operators other than min and max, so no rule or question can read its fuzzy set"
        ));
        Err(error.help("states stay min/max, so that loops are exact; ask about its number with `>=`, or conclude a `var` beside it"))
    }

    pub(crate) fn check_condition(&self, condition: &Condition) -> Result<()> {
        if let Condition::Number(var, _) = *condition {
            let name = quote(self.vars.name(var));
            let error = Error::invalid(format!("`{name}` is no output, so it has no number to compare"));
            let advice = format!("declare it with `output`, or ask about a match, as in `{name} is A >= 0.5`");
            return if self.vars[var].role == Role::Output { Ok(()) } else { Err(error.help(advice)) };
        }
        self.check_readable(condition.var())?;
        condition.set().map_or(Ok(()), |set| self.check_fuzzy(set))
    }

    #[inline]
    pub(super) fn check_calculation(&self, rule: &Rule) -> Result<()> {
        for premise in rule.premises() {
            self.check_readable(premise.var)?;
            self.check_fuzzy(premise.term.set)?;
        }
        rule.conclusions.iter().try_for_each(|&conclusion| match self.vars[conclusion.var].settings.method {
            method if method.is_weighted() => self.check_sugeno(conclusion),
            _ => self.check_fuzzy(conclusion.term.set),
        })
    }

    /// What a rule's strength is raised to where it concludes `term`. A hedge on a Sugeno term takes a root of it.
    pub(crate) fn exponent(&self, term: Term) -> f64 {
        term.hedges.power().filter(|_| self.linear(term.set).is_some()).map_or(1.0, f64::recip)
    }

    fn check_sugeno(&self, Proposition { var, term }: Proposition) -> Result<()> {
        let set = || self.show_set_name(term.set);
        let Some(linear) = self.linear(term.set) else {
            let (output, method) = (quote(self.vars.name(var)), self.vars[var].settings.method.name());
            let error = Error::invalid(format!("`{output}` is `by {method}`, but `{}` is a fuzzy set", set()));
            return Err(error.help("define it as `constant(5)` or `linear(0.5 * x + 1)`"));
        };
        if term.hedges.power().is_none() {
            let message =
                format!("`{}` is a Sugeno term, which takes no hedge but `very`, `somewhat` and `cubed`", set());
            return Err(Error::invalid(message));
        }
        for (name, _) in &linear.coefficients {
            let blame = |error: Error| Error::of(error.kind(), format!("in `{}`: {}", set(), error.brief()));
            let input = self.var_named(name).map_err(blame)?;
            if !self.vars[input].is_input() || !self.universe_of(input).is_numeric() {
                return Err(blame(Error::invalid(format!("`{}` is not an input of numbers", quote(name)))));
            }
        }
        Ok(())
    }

    /// Looks over every rule again, if the changes whose inverses are `undo` bear on a calculation. That waits for
    /// the end of a transaction, so that an output's method and its terms can be replaced together.
    pub(super) fn check_calculations(&self, undo: &[Change]) -> Result<()> {
        let is_linear = |set: Option<&Membership>| matches!(set, Some(Membership::Linear(_)));
        let has_linear = || self.sets.iter().any(|(_, set)| is_linear(Some(set)));
        let bears_on_it = |change: &Change| match change {
            Change::Set(set, old) => is_linear(old.as_ref()) || is_linear(self.sets.get(*set)),
            Change::Var(var, Some(old)) => match self.vars.get(*var) {
                Some(new) if new.differs_only_in_start(old) => false,
                new => new.is_some_and(|new| new.settings.is_calculated()) || old.role == Role::Output || has_linear(),
            },
            Change::Universe(_, Some(_)) => has_linear(),
            _ => false,
        };
        if !undo.iter().any(bears_on_it) {
            return Ok(());
        }
        let blame =
            |what: &str, error: Error| Error::of(error.kind(), format!("{what} is in the way: {}", error.brief()));
        for (id, rule) in self.rules.iter() {
            self.check_calculation(rule).map_err(|error| blame(&format!("rule {}", self.rules.name(id)), error))?;
        }
        let mut starts = self.vars.iter().filter_map(|(_, declared)| declared.start.set());
        starts.try_for_each(|set| self.check_fuzzy(set)).map_err(|error| blame("a start value", error))?;
        let mut conditions = self.expects.iter().flat_map(|question| question.conditions());
        conditions
            .try_for_each(|condition| self.check_condition(condition))
            .map_err(|error| blame("an `expect`", error))
    }
}
