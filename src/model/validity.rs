//! What makes a change refused, and what else it entails.

use super::{Change, Condition, Declaration, Model, Node, Property, Proposition, Rule, SetId, Value, VarId};
use crate::{Error, Result, limits};

impl Model {
    /// The further changes that keep the model valid after `change`, or what is in its way.
    pub(super) fn consequences(&self, change: &Change) -> Result<Vec<Change>> {
        match change {
            Change::Universe(id, None) => {
                let vars = self.vars_in(*id).map(|var| format!("variable {}", self.vars.name(var)));
                let sets = self.sets_in(*id).map(|set| format!("set {}", self.sets.name(set)));
                in_the_way(format!("cannot drop the universe `{}`", self.universes.name(*id)), vars.chain(sets))?;
            }
            Change::Set(id, None) if self.is_used(*id) || self.is_expected(|c| c.set() == Some(*id)) => {
                let rules = self.rules_where(|rule| rule.propositions().any(|p| p.term.set == *id));
                let started = self.vars_in(self.sets.scope(*id)).filter(|&var| self.vars[var].start.set() == Some(*id));
                let starts = started.map(|var| format!("the start value of {}", self.vars.name(var)));
                let expects = self.is_expected(|c| c.set() == Some(*id)).then(|| "an `expect`".to_owned());
                in_the_way(
                    format!("cannot drop the set `{}`", self.sets.name(*id)),
                    starts.chain(expects).chain(rules),
                )?;
            }
            Change::Var(id, None) if self.is_mentioned(*id) => {
                let rules = self.rules_where(|rule| rule.propositions().any(|p| p.var == *id));
                let expects = self.is_expected(|c| c.var() == *id).then(|| "an `expect`".to_owned());
                in_the_way(
                    format!("cannot drop the variable `{}`", self.vars.name(*id)),
                    expects.into_iter().chain(rules),
                )?;
            }
            Change::Var(id, Some(new)) => return self.redeclare(*id, new),
            Change::Rule(_, Some(rule)) => self.check_rule(rule)?,
            _ => {}
        }
        Ok(Vec::new())
    }

    /// Whether some condition of an `expect` passes `test`.
    pub(crate) fn is_expected(&self, test: impl Fn(&Condition) -> bool) -> bool {
        self.expects.iter().flat_map(|question| question.conditions()).any(test)
    }

    /// Whether a rule or an expectation names `var`.
    pub(crate) fn is_mentioned(&self, var: VarId) -> bool {
        self.is_read(var) || !self.writers(var).is_empty() || self.is_expected(|c| c.var() == var)
    }

    fn rules_where(&self, test: impl Fn(&Rule) -> bool) -> impl Iterator<Item = String> {
        self.rules.iter().filter(move |(_, rule)| test(rule)).map(|(id, _)| format!("rule {}", self.rules.name(id)))
    }

    pub(crate) fn check_rule(&self, rule: &Rule) -> Result<()> {
        if let Some(written) = rule.conclusions.iter().find(|conclusion| self.vars[conclusion.var].is_input()) {
            let error =
                Error::invalid(format!("`{}` is an input, so no rule may write it", self.vars.name(written.var)));
            return Err(error.help("declare it with `var` instead"));
        }
        if rule.is_weighted()
            && let Some(read) = rule.premises().find(|premise| !self.vars[premise.var].is_input())
        {
            let name = self.vars.name(read.var);
            let error = Error::invalid(format!("a weighted rule may read inputs only, and `{name}` is not an input"));
            return Err(error.help("a product inside a feedback loop would make new degrees for ever"));
        }
        self.check_calculation(rule)
    }

    fn redeclare(&self, id: VarId, new: &Declaration) -> Result<Vec<Change>> {
        let name = self.vars.name(id);
        let Some(old) = self.vars.get(id) else {
            if self.vars.len() >= limits::VARIABLES {
                return Err(Error::limit(format!("`{name}` is past the limit of {} variables", limits::VARIABLES)));
            }
            return Ok(Vec::new());
        };
        if new.is_input() {
            let writers = self.writers(id).iter().map(|rule| format!("rule {}", self.rules.name(rule)));
            in_the_way(format!("`{name}` cannot become an input while rules write it"), writers)?;
        } else if old.is_input() {
            let weighted = self.rules_where(|rule| rule.is_weighted() && rule.premises().any(|p| p.var == id));
            in_the_way(format!("`{name}` must stay an input while weighted rules read it"), weighted)?;
        }
        if old.universe == new.universe || !self.is_mentioned(id) { Ok(Vec::new()) } else { self.relocate(id, new) }
    }

    /// Points what mentions a variable at the sets of the same names in its new universe.
    fn relocate(&self, id: VarId, new: &Declaration) -> Result<Vec<Change>> {
        let retarget = |set: &mut SetId, user: &str| -> Result<()> {
            let (name, universe) = (self.sets.name(*set), self.universes.name(new.universe));
            let missing = || Error::invalid(format!("{user} needs a set `{name}`, which `{universe}` does not have"));
            *set = self.sets.find_in(new.universe, name).ok_or_else(missing)?;
            Ok(())
        };
        let mut changes = Vec::new();
        for (rule_id, rule) in self.rules.iter().filter(|(_, rule)| rule.propositions().any(|p| p.var == id)) {
            let mut rule = rule.clone();
            let premises = rule.condition.iter_mut().filter_map(|n| if let Node::Is(p) = n { Some(p) } else { None });
            for Proposition { term, .. } in premises.chain(rule.conclusions.iter_mut()).filter(|p| p.var == id) {
                retarget(&mut term.set, &format!("rule {}", self.rules.name(rule_id)))?;
            }
            changes.push(Change::Rule(rule_id, Some(rule)));
        }
        let mut expects = self.expects.clone();
        for question in &mut expects {
            let Property::Reach(conditions) = &mut question.property else { continue };
            for condition in conditions.iter_mut().filter(|condition| condition.var() == id) {
                match condition {
                    Condition::Equals(_, Value::Set(set)) => retarget(set, "an `expect`")?,
                    Condition::Equals(..) | Condition::Number(..) => {}
                    Condition::AtLeast(p, _) | Condition::AtMost(p, _) => retarget(&mut p.term.set, "an `expect`")?,
                }
            }
        }
        changes.push(Change::Expects(expects));
        Ok(changes)
    }

    /// Checks that all that is written over a universe still fits it, after the changes whose inverses are `undo`.
    pub(crate) fn check_fit(&self, undo: &[Change]) -> Result<()> {
        let blame =
            |what: String| move |error: Error| Error::invalid(format!("{what} would not fit: {}", error.brief()));
        self.check_calculations(undo)?;
        let mut expects = false;
        for change in undo {
            expects |= matches!(change, Change::Universe(..) | Change::Expects(_));
            let Change::Universe(id, Some(_)) = change else { continue };
            let Some(universe) = self.universes.get(*id) else { continue };
            for set in self.sets_in(*id) {
                let advice = "replace the universe and its sets in one transaction";
                let what = format!("the set `{}`", self.sets.name(set));
                self.sets[set].fits(universe).map_err(blame(what)).map_err(|error| error.help(advice))?;
            }
            for var in self.vars_in(*id) {
                let (declared, name) = (&self.vars[var], self.vars.name(var));
                declared.start.fits(universe).map_err(blame(format!("the start value of `{name}`")))?;
                if declared.fits(universe).is_err() {
                    return Err(Error::invalid(format!("`{name}` needs a universe of numbers")));
                }
            }
        }
        if !expects {
            return Ok(());
        }
        for condition in self.expects.iter().flat_map(|question| question.conditions()) {
            if let Condition::Equals(var, value) = condition {
                value.fits(self.universe_of(*var)).map_err(blame("an `expect`".to_owned()))?;
            }
        }
        Ok(())
    }
}

fn in_the_way(refusal: String, users: impl Iterator<Item = String>) -> Result<()> {
    let mut users: Vec<String> = users.take(9).collect();
    if users.is_empty() {
        return Ok(());
    }
    if let Some(ninth) = users.get_mut(8) {
        *ninth = "and more".to_owned();
    }
    Err(Error::invalid(format!("{refusal}: it is used by {}", users.join(", "))))
}
