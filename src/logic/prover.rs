//! Writing a certificate of version 2. The degrees come from the activations and the overlaps of sets, so the checker,
//! which goes element by element, shares none of that.

use std::io::Write;

use hashbrown::HashMap;

use super::checker::{Loop, distance};
use super::rule_base::check_question;
use super::steps::{self, Cited, Step, VERSION_2};
use crate::model::{Condition, Meaning, Proposition, Question, Sampled, Value, VarId};
use crate::step::Network;
use crate::syntax::joined;
use crate::{Cancel, Model, Result, quote};

/// What a certificate is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// The steps 0 to this one. That is also enough for the endless derivation, unless the question is a `not`.
    Steps(usize),
    /// The endless derivation, whose loop has this transient and this period. The certificate proves that too.
    Loop(usize, usize),
}

/// A certificate for `question`, or `None` if it does not hold in this scope. It is about the whole model, where
/// [`certify`](crate::analysis::certify) takes only the part that the question needs.
pub fn prove(model: &Model, question: &str, scope: Scope) -> Result<Option<String>> {
    prove_unless(model, question, scope, &Cancel::new())
}

/// As [`prove`], unless it is cancelled first.
pub fn prove_unless(model: &Model, question: &str, scope: Scope, cancel: &Cancel) -> Result<Option<String>> {
    cancel.check()?;
    let Some(plan) = Plan::new(model, question, scope, cancel)? else { return Ok(None) };
    let mut text = Vec::new();
    plan.write(false, &mut text, cancel)?;
    Ok(Some(String::from_utf8_lossy(&text).into()))
}

/// A claim that has been seen to hold, with the steps that show it.
pub struct Plan<'a> {
    model: &'a Model,
    question: Question,
    network: Network,
    cited: Cited,
    looped: Option<Loop>,
    last: usize,
}

impl<'a> Plan<'a> {
    pub fn new(model: &'a Model, question: &str, scope: Scope, cancel: &Cancel) -> Result<Option<Self>> {
        let question = model.question(question)?;
        check_question(model, &question)?;
        let k = distance(&question);
        let (looped, last) = match scope {
            Scope::Steps(steps) => (None, steps),
            Scope::Loop(_, 0) => return Ok(None),
            Scope::Loop(transient, period) => {
                (question.negated.then_some(Loop { transient, period }), transient.saturating_add(period.max(k)))
            }
        };
        steps::check_size(model, last)?;
        let asked = question.conditions().iter().filter_map(Condition::proposition);
        let network = Network::new(model, &Vec::from_iter(model.vars.ids()), asked)?;
        let plan = Self { model, cited: Cited::of(model, &question), question, network, looped, last };
        Ok(plan.shortened(cancel)?.map(|last| Self { last, ..plan }))
    }

    /// The last time that the claim needs, if it holds.
    fn shortened(&self, cancel: &Cancel) -> Result<Option<usize>> {
        let (mut walk, k) = (Walk::new(self), distance(&self.question));
        let (mut same_as, mut seen) = (Vec::new(), HashMap::new());
        for time in 0..=self.last {
            cancel.check()?;
            same_as.push(walk.whole_state().map_or(time, |state| *seen.entry(state).or_insert(time)));
            if time.checked_sub(k).is_some_and(|earlier| same_as[earlier] == same_as[time])
                && walk.meets(self.question.conditions())
            {
                return Ok((!self.question.negated).then_some(time));
            }
            walk.step(|_| Ok(()))?;
        }
        let repeats =
            self.looped.is_none_or(|Loop { transient, period }| same_as[transient] == same_as[transient + period]);
        Ok((self.question.negated && repeats).then_some(self.last))
    }

    /// With `is_part`, the model is a part of the one that the certificate will be checked against.
    pub fn write(&self, is_part: bool, mut out: impl Write, cancel: &Cancel) -> Result<()> {
        let (model, mut walk) = (self.model, Walk::new(self));
        writeln!(out, "{VERSION_2}\nquestion {}", model.show_question(&self.question))?;
        if is_part {
            writeln!(out, "part {}", joined(model.vars.ids().map(|var| quote(model.vars.name(var))), ", "))?;
        }
        self.looped.iter().try_for_each(|Loop { transient, period }| writeln!(out, "loop {transient} {period}"))?;
        writeln!(out, "steps {}", self.last)?;
        let mut write = |step: Step<'_>| Ok(writeln!(out, "{}", step.line(model))?);
        for time in 0..=self.last {
            cancel.check()?;
            write(Step::Time(time))?;
            for &var in self.cited.written.iter().filter(|_| time > 0) {
                write(Step::State(var, &walk.value(var).set().unwrap_or_default()))?;
            }
            self.cited
                .matched
                .iter()
                .try_for_each(|&proposition| write(Step::Match(proposition, walk.matched(proposition))))?;
            if time < self.last {
                walk.step(&mut write)?;
            }
        }
        self.looped.iter().try_for_each(|_| writeln!(out, "repeats"))?;
        match self.question.negated {
            true => writeln!(out, "never")?,
            false => writeln!(out, "holds {}", self.last - distance(&self.question))?,
        }
        Ok(out.flush()?)
    }
}

/// The derivation at one time.
struct Walk<'a> {
    model: &'a Model,
    network: &'a Network,
    written: &'a [VarId],
    matches: Vec<u32>,
    /// There are none at time 0.
    activations: Option<Vec<u32>>,
}

impl<'a> Walk<'a> {
    fn new(Plan { model, network, cited, .. }: &'a Plan<'_>) -> Self {
        let mut matches = Vec::with_capacity(network.premises.len());
        for member in network.members.iter().filter(|member| !member.premises.is_empty()) {
            let start = model.value_curve(member.var, &model.start(member.var)).map(|curve| Sampled::of(&curve));
            let terms = network.premises[member.premises.clone()].iter().map(|premise| &network.terms[premise.term]);
            matches.extend(
                terms.map(|term| start.as_ref().either(|x| term.curve.at_reading(x), |set| set.overlap(&term.sampled))),
            );
        }
        Self { model, network, written: &cited.written, matches, activations: None }
    }

    fn matched(&self, proposition: Proposition) -> u32 {
        self.matches[self.network.premise(proposition) as usize]
    }

    fn degrees(&self, var: VarId, value: &Value) -> Meaning<Vec<u32>> {
        self.model.value_curve(var, value).map(|curve| curve.degrees())
    }

    fn value(&self, var: VarId) -> Meaning<Vec<u32>> {
        let Some(activations) = self.activations.as_ref().filter(|_| !self.model.vars[var].is_input()) else {
            return self.degrees(var, &self.model.start(var));
        };
        let mut degrees = Vec::new();
        self.network.mix(self.model, var, activations, &mut degrees);
        Meaning::Set(degrees)
    }

    /// `None` while a var is a reading between elements.
    fn whole_state(&self) -> Option<Vec<u32>> {
        Some(self.written.iter().map(|&var| self.value(var).set()).collect::<Option<Vec<_>>>()?.concat())
    }

    fn meets(&self, conditions: &[Condition]) -> bool {
        conditions.iter().all(|condition| match condition {
            Condition::Equals(var, wanted) => self.value(*var) == self.degrees(*var, wanted),
            bound => bound.proposition().is_some_and(|proposition| bound.admits(self.matched(proposition))),
        })
    }

    fn step(&mut self, mut fired: impl FnMut(Step<'_>) -> Result<()>) -> Result<()> {
        let mut activations = vec![0; self.network.concluded.len()];
        for (id, rule) in self.model.rules.iter() {
            let strength = rule.strength(|premise| self.matched(premise));
            fired(Step::Fire(id, strength))?;
            for &conclusion in &rule.conclusions {
                let activation = &mut activations[self.network.activation(conclusion) as usize];
                *activation = strength.max(*activation);
            }
        }
        for premise in
            self.written.iter().flat_map(|&var| self.network.members[self.network.member(var)].premises.clone())
        {
            self.matches[premise] = self.network.matched(premise, &activations);
        }
        self.activations = Some(activations);
        Ok(())
    }
}
