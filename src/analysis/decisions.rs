//! Which rules decide a variable's activations. An edit that changes no activation at any step of the derivation as
//! it stands changes no later state either, so it needs no trial.

use hashbrown::HashMap;

use crate::model::{Folded, Proposition, Rule, Term, VarId};
use crate::{Derivation, Result};

/// The two greatest strengths with which rules conclude one term at one step.
#[derive(Clone, Copy, Default)]
struct Lead {
    first: u32,
    second: u32,
}

pub struct Decisions {
    var: VarId,
    /// Those that show all that the variable's rules ever read, or `None` if they are not known.
    steps: Option<usize>,
    /// Each has a value for every step.
    matches: HashMap<Proposition, Vec<u32>>,
    leads: HashMap<Term, Vec<Lead>>,
}

impl Decisions {
    pub fn of(derivation: &mut Derivation, var: VarId) -> Result<Self> {
        let span = derivation.span(derivation.model.sources(var), 0);
        let steps = (!span.is_partial).then_some(span.end);
        let mut decisions = Self { var, steps, matches: HashMap::new(), leads: HashMap::new() };
        let Some(steps) = steps else { return Ok(decisions) };
        for id in Vec::from_iter(derivation.model.writers(var).iter()) {
            derivation.cancel().check()?;
            let rule = derivation.model.rules[id].clone();
            let strengths = decisions.strengths(derivation, &rule, steps)?;
            for term in decisions.terms(&rule) {
                let leads = decisions.leads.entry(term).or_insert_with(|| vec![Lead::default(); steps]);
                for (lead, &strength) in leads.iter_mut().zip(&strengths) {
                    *lead = Lead { first: lead.first.max(strength), second: lead.second.max(lead.first.min(strength)) };
                }
            }
        }
        Ok(decisions)
    }

    /// What a rule concludes about the variable, each once.
    fn terms(&self, rule: &Rule) -> Vec<Term> {
        let mut terms: Vec<Term> = rule.conclusions.iter().filter(|c| c.var == self.var).map(|c| c.term).collect();
        terms.sort_unstable();
        terms.dedup();
        terms
    }

    fn strengths(&mut self, derivation: &mut Derivation, rule: &Rule, steps: usize) -> Result<Vec<u32>> {
        for premise in rule.premises() {
            if !self.matches.contains_key(&premise) {
                let matches = (0..steps).map(|step| derivation.matched(premise, step)).collect::<Result<_>>()?;
                self.matches.insert(premise, matches);
            }
        }
        let join = |operands: Vec<Vec<u32>>, pick: fn(u32, u32) -> u32| {
            let joined = operands.into_iter().reduce(|mut all, next| {
                all.iter_mut().zip(next).for_each(|(all, next)| *all = pick(*all, next));
                all
            });
            joined.unwrap_or_default()
        };
        let degrees = rule.fold(|node| match node {
            Folded::Is(premise) => self.matches[&premise].clone(),
            Folded::And(operands) => join(operands, u32::min),
            Folded::Or(operands) => join(operands, u32::max),
        });
        Ok(degrees.into_iter().map(|degree| rule.weight.apply(degree)).collect())
    }

    /// Whether an activation may change if `new` replaces `old`. Both read the same variables.
    pub fn may_change(&mut self, derivation: &mut Derivation, old: &Rule, new: Option<&Rule>) -> Result<bool> {
        let Some(steps) = self.steps else { return Ok(true) };
        let (was, old_terms) = (self.strengths(derivation, old, steps)?, self.terms(old));
        let (now, new_terms) = match new {
            Some(new) => (self.strengths(derivation, new, steps)?, self.terms(new)),
            None => Default::default(),
        };
        Ok(old_terms.iter().chain(&new_terms).any(|term| {
            let (leads, had, has) = (self.leads.get(term), old_terms.contains(term), new_terms.contains(term));
            (0..steps).any(|step| {
                let Lead { first, second } = leads.map_or(Lead::default(), |leads| leads[step]);
                let others = if had && was[step] == first { second } else { first };
                first != if has { others.max(now[step]) } else { others }
            })
        }))
    }
}
