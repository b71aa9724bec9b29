//! Rules that read what other rules conclude, which only fuzzylite can do, and only in its own way.

use std::collections::{HashMap, HashSet};

use super::controller::Controller;
use super::{Target, outline};
use crate::model::{Hedges, Node, ONE, Proposition, Rule, RuleId, Settings, Term, VarId};
use crate::{Result, Role};

impl Controller<'_> {
    /// The rules without vars. fuzzylite reads an output as the activations of its terms, so a var that only holds
    /// those, as an import makes one, is replaced by that output.
    pub fn plain_rules(&self) -> Result<Vec<(RuleId, Rule)>> {
        let (model, mut stand_ins) = (self.model, HashMap::new());
        for (var, declared) in model.vars.iter().filter(|(var, declared)| !declared.is_input() && model.is_read(*var)) {
            let is_helper = self.target == Target::Fll && declared.role == Role::Var;
            let output = is_helper.then(|| self.outputs.iter().find(|&&output| self.holds_activations(var, output)));
            let refusal = || self.refuse(format!("that rules read the fuzzy set of `{}`", self.own_name(var)));
            stand_ins.insert(var, *output.flatten().ok_or_else(refusal)?);
        }
        let mut rules = Vec::new();
        for (id, rule) in model.rules.iter() {
            let is_output = |conclusion: &Proposition| model.vars[conclusion.var].role == Role::Output;
            let conclusions: Vec<Proposition> = rule.conclusions.iter().copied().filter(is_output).collect();
            if let Some(lost) = rule.conclusions.iter().find(|c| !is_output(c) && !stand_ins.contains_key(&c.var)) {
                return Err(self.refuse(format!("the var `{}`, which is no output", self.own_name(lost.var))));
            }
            let mut rule = Rule { conclusions: conclusions[..].into(), ..rule.clone() };
            for node in rule.condition.iter_mut() {
                let Node::Is(Proposition { var, term }) = node else { continue };
                let Some(&output) = stand_ins.get(var) else { continue };
                if term.hedges != Hedges::NONE || model.writers(output).iter().last() >= Some(id) {
                    return Err(
                        self.refuse_in_rule(id, "a hedged premise about a var, or one before the var's last rule")
                    );
                }
                (*var, term.set) = (output, model.set_named(model.vars[output].universe, model.sets.name(term.set))?);
            }
            rules.push((id, rule));
        }
        Ok(rules)
    }

    /// Whether `var` has a crisp set of its own for each term of `output`, and is concluded exactly as that is.
    fn holds_activations(&self, var: VarId, output: VarId) -> bool {
        let model = self.model;
        let concluded =
            |var| model.conclusions_about(var).map(|(id, _, term)| (id, term.hedges, model.sets.name(term.set)));
        let mut elements = HashSet::new();
        let mut is_own_point = |set| {
            let curve = model.curve(Term::plain(set));
            curve.height() == ONE && outline::point(&curve).is_some_and(|x| elements.insert(x.to_bits()))
        };
        let Settings { operators, .. } = model.vars[output].settings;
        (operators.and, operators.or, model.vars[output].settings.aggregation()) == Default::default()
            && concluded(var).eq(concluded(output))
            && model.sets_in(model.vars[var].universe).all(&mut is_own_point)
    }
}
