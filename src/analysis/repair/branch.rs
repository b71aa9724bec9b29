//! The search below some edits that have been made.
//!
//! A question that fails goes on failing until an edit falls into its cone: the variables that it depends on. So only
//! the edits in one such cone are tried next. A branch leaves out those that earlier branches began with, so that no
//! set of edits is tried twice.

use hashbrown::hash_map::Entry;
use hashbrown::{HashMap, HashSet};

use super::Allowance;
use super::edits::RuleEdit;
use crate::analysis::Stop;
use crate::analysis::decisions::Decisions;
use crate::analysis::trials::with_rule;
use crate::model::{Change, Condition, Question, RuleId, VarId};
use crate::{Derivation, Error, Model, Result, limits};

/// The cones that are looked at for one choice. Any of them will do, and more only prune better.
const CONES: usize = 16;

#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub questions: &'a [Question],
    pub allowance: &'a Allowance,
}

#[derive(Default)]
pub struct Findings {
    pub repairs: Vec<Vec<RuleEdit>>,
    /// What left some trial undecided.
    pub stop: Option<Stop>,
    /// Whether more edits than were allowed could still lead somewhere.
    pub has_deeper: bool,
}

impl Findings {
    fn note_undecided(&mut self, derivation: &Derivation) {
        self.stop = Stop::of(derivation).or(Some(Stop::MaxSteps));
    }
}

#[derive(Clone, Default)]
pub struct Branch<'a> {
    pub made: Vec<RuleEdit>,
    /// Each list is in rising order.
    pub banned: Vec<&'a [RuleEdit]>,
}

impl Goal<'_> {
    pub fn is_met(self, derivation: &mut Derivation, findings: &mut Findings) -> Result<bool> {
        let mut is_decided = true;
        for question in self.questions {
            match derivation.answer(question)?.holds {
                Some(false) => return Ok(false),
                holds => is_decided &= holds.is_some(),
            }
        }
        if !is_decided {
            findings.note_undecided(derivation);
        }
        Ok(is_decided)
    }

    /// Lists of variables, in rising order, each of which some edit must write.
    fn failing_cones(self, derivation: &mut Derivation, findings: &mut Findings) -> Result<Vec<Vec<VarId>>> {
        let mut cones = Vec::new();
        for question in self.questions {
            if cones.len() >= CONES {
                break;
            }
            match derivation.answer(question)?.holds {
                Some(true) => continue,
                Some(false) => {}
                // It may hold, and then a repair needs no edit in its cone.
                None => findings.note_undecided(derivation),
            }
            let model = &derivation.model;
            let Some(distance) = question.distance() else {
                cones.push(model.with_sources(question.conditions().iter().map(Condition::var)));
                continue;
            };
            let is_out_of_step = |var: &VarId| {
                !question.negated
                    && derivation.own_period(*var).is_some_and(|period| &distance.0 % period != 0u8.into())
            };
            let failing: Vec<VarId> = model.vars.ids().filter(is_out_of_step).collect();
            let spread = failing.iter().step_by(failing.len().div_ceil(CONES).max(1));
            cones.extend(spread.map(|&var| model.with_sources([var])));
            cones.extend(failing.is_empty().then(|| model.vars.ids().collect()));
        }
        cones.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        cones.dedup();
        Ok(cones)
    }

    /// The edits to try next, in rising order, where the goal is not met and `left` more are allowed.
    pub fn choices(
        self,
        derivation: &mut Derivation,
        branch: &Branch<'_>,
        left: usize,
        findings: &mut Findings,
    ) -> Result<Vec<RuleEdit>> {
        let (cones, model) = (self.failing_cones(derivation, findings)?, &derivation.model);
        let falls_in = |edit: &RuleEdit, cone: &[VarId]| {
            edit.written(&model.rules[edit.rule]).any(|var| cone.binary_search(&var).is_ok())
        };
        let Some(narrowest) = cones.first() else { return Ok(Vec::new()) };
        let is_open = |edit: &RuleEdit| {
            self.allowance.kinds.contains(&edit.kind())
                && falls_in(edit, narrowest)
                && !branch.made.iter().any(|made| made.clashes_with(*edit))
                && !branch.banned.iter().any(|banned| banned.binary_search(edit).is_ok())
        };
        let mut edits = writers(model, narrowest)
            .into_iter()
            .flat_map(|rule| RuleEdit::all(model, rule))
            .filter(is_open)
            .peekable();
        findings.has_deeper |= left == 1 && edits.peek().is_some();
        if separate_cones(model, &cones) > left {
            findings.has_deeper = true;
            return Ok(Vec::new());
        }
        let is_enough = |edit: &RuleEdit| left > 1 || cones[1..].iter().all(|cone| falls_in(edit, cone));
        let edits: Vec<RuleEdit> = edits.filter(is_enough).take(limits::REPAIR_EDITS + 1).collect();
        if edits.len() > limits::REPAIR_EDITS {
            let error =
                Error::limit(format!("the edits to choose from are past the limit of {}", limits::REPAIR_EDITS));
            return Err(error.help("choose fewer kinds with --kinds, or ask about fewer variables"));
        }
        if left > 1 { Ok(edits) } else { effective(derivation, edits) }
    }

    /// Tries `choices[place]` for each of `places`, and goes on from each with up to `left - 1` more edits.
    pub fn explore(
        self,
        derivation: &mut Derivation,
        branch: &Branch<'_>,
        (choices, places): (&[RuleEdit], std::ops::Range<usize>),
        left: usize,
        findings: &mut Findings,
    ) -> Result<()> {
        if left == 1 {
            return self.finish(derivation, branch, &choices[places], findings);
        }
        for place in places {
            if findings.repairs.len() > self.allowance.max_repairs {
                break;
            }
            let (edit, mut branch) = (choices[place], branch.clone());
            branch.made.push(edit);
            branch.banned.push(&choices[..place]);
            with_rule(derivation, edit.rule, edit.applied_to(&derivation.model.rules[edit.rule]), |derivation| {
                let choices = self.choices(derivation, &branch, left - 1, findings)?;
                self.explore(derivation, &branch, (&choices, 0..choices.len()), left - 1, findings)
            })?;
        }
        Ok(())
    }

    /// Tries each as the last edit. One change takes an edit back and makes the next, which halves the work.
    fn finish(
        self,
        derivation: &mut Derivation,
        branch: &Branch<'_>,
        edits: &[RuleEdit],
        findings: &mut Findings,
    ) -> Result<()> {
        let mut undo = None;
        for edits in edits.chunk_by(|a, b| a.rule == b.rule) {
            let (id, old) = (edits[0].rule, derivation.model.rules[edits[0].rule].clone());
            for &edit in edits {
                derivation
                    .change(undo.take().into_iter().chain([Change::Rule(id, edit.applied_to(&old))]).collect())?;
                if self.is_met(derivation, findings)? {
                    findings.repairs.push([&branch.made[..], &[edit]].concat());
                }
            }
            undo = Some(Change::Rule(id, Some(old)));
            if findings.repairs.len() > self.allowance.max_repairs {
                break;
            }
        }
        undo.map_or(Ok(()), |undo| derivation.change(vec![undo]))
    }
}

/// In rising order.
fn writers(model: &Model, cone: &[VarId]) -> Vec<RuleId> {
    let mut rules: Vec<RuleId> = cone.iter().flat_map(|&var| model.writers(var).iter()).collect();
    rules.sort_unstable();
    rules.dedup();
    rules
}

/// A number of cones that share no rule, and so need an edit each.
fn separate_cones(model: &Model, cones: &[Vec<VarId>]) -> usize {
    let mut taken = HashSet::new();
    let is_separate = |cone: &&Vec<VarId>| {
        let rules = || cone.iter().flat_map(|&var| model.writers(var).iter());
        let is_separate = !rules().any(|rule| taken.contains(&rule));
        taken.extend(rules().take_while(|_| is_separate));
        is_separate
    };
    cones.iter().filter(is_separate).count()
}

/// Those of the edits that may change an activation or a calculated number.
fn effective(derivation: &mut Derivation, edits: Vec<RuleEdit>) -> Result<Vec<RuleEdit>> {
    let (mut kept, mut decisions) = (Vec::new(), HashMap::new());
    for edit in edits {
        derivation.cancel().check()?;
        let old = derivation.model.rules[edit.rule].clone();
        let new = edit.applied_to(&old);
        for var in edit.written(&old) {
            let decisions = match decisions.entry(var) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => place.insert(Decisions::of(derivation, var)?),
            };
            if derivation.model.vars[var].settings.is_unrounded()
                || decisions.may_change(derivation, &old, new.as_ref())?
            {
                kept.push(edit);
                break;
            }
        }
    }
    Ok(kept)
}
