//! What dropping each rule would change.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use serde::Serialize;

use super::Stop;
use super::decisions::Decisions;
use super::trials::{Trials, with_rule};
use crate::cancel::unless_cancelled;
use crate::engine::Numbers;
use crate::id::IdVec;
use crate::model::{RuleId, Tolerance, VarId};
use crate::step::{Strengths, Workspace};
use crate::{Answer, Derivation, Element, Model, Natural, Options, Result, Role, parallel};

/// The trials that a thread takes on at once.
const BATCH: usize = 64;
/// Past this many conclusions, a rule is tried without first asking whether it decides anything.
const MANY_CONCLUSIONS: usize = 16;

/// The rules that matter to a derivation. As JSON it has the members below, but for `stop`.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Impact {
    /// Whether every rule is either idle or listed, and each derivation came to its end.
    pub complete: bool,
    /// Why not.
    #[serde(skip)]
    pub stop: Option<Stop>,
    /// The transient with all rules.
    pub transient: Option<usize>,
    /// The period with all rules.
    pub period: Option<Natural>,
    /// Each output's number with all rules.
    #[serde(serialize_with = "crate::json::pairs", skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<(String, Option<Element>)>,
    /// Whether the model has inputs, whose other readings this says nothing about.
    #[serde(skip)]
    pub(crate) has_inputs: bool,
    /// The number of rules whose loss changes nothing.
    pub idle: usize,
    /// The others. First come those that alter an `expect`, then the period, then the transient.
    pub rules: Vec<RuleImpact>,
}

/// What is different without one rule.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RuleImpact {
    /// Its name.
    pub rule: String,
    /// The number of variables whose fuzzy set or number differs at some step.
    pub changed: usize,
    /// The transient without it.
    pub transient: Option<usize>,
    /// The period without it.
    pub period: Option<Natural>,
    /// The outputs whose numbers it alters, with their numbers without it.
    #[serde(serialize_with = "crate::json::pairs", skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<(String, Option<Element>)>,
    /// The `expect`s that it alters, with their answers without it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub expects: Vec<Answer>,
}

/// Derives `model` without each of its rules in turn, on [`Options::workers`] threads.
///
/// ```
/// let engine = gradus::Model::load("examples/engine.rules")?;
/// let impact = gradus::analysis::impact(&engine, &gradus::Options::default())?;
/// assert_eq!(impact.idle + impact.rules.len(), engine.rule_count());
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn impact(model: &Model, options: &Options) -> Result<Impact> {
    let trials = Trials::new(model, options)?;
    let mut impact = Impact { has_inputs: model.has_inputs(), ..Impact::default() };
    options.progress.report("finding the rules that decide something");
    let prepared = unless_cancelled(trials.lend(|derivation| {
        (impact.transient, impact.period, impact.stop) =
            (derivation.transient(), derivation.period(), Stop::of(derivation));
        Ok((Baseline::of(derivation)?, deciding_rules(derivation)?))
    }))?;
    let Some((baseline, rules)) = prepared else { return Ok(Impact { stop: Some(Stop::Cancelled), ..impact }) };
    impact.idle = model.rules.len() - rules.len();
    impact.outputs = baseline.results.iter().map(|(&output, result)| named(model, output, result)).collect();

    let try_batch = |batch: &&[RuleId]| {
        let mut tried = Vec::new();
        let ended = trials.lend(|derivation| {
            batch.iter().try_for_each(|&id| {
                tried.push(with_rule(derivation, id, None, |without| {
                    Ok((baseline.compare(without, model, id)?, Stop::of(without)))
                })?);
                Ok(())
            })
        });
        (tried, ended)
    };
    let (mut outcome, mut done) = (Ok(()), 0);
    parallel::pipeline(options.workers, &Vec::from_iter(rules.chunks(BATCH)), try_batch, |(tried, ended)| {
        done += tried.len();
        options.progress.report(format_args!("tried {done} of {} rules", rules.len()));
        for (rule, stop) in tried {
            impact.stop = impact.stop.or(stop);
            if rule.changed > 0 { impact.rules.push(rule) } else { impact.idle += 1 }
        }
        outcome = ended;
        if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    if unless_cancelled(outcome)?.is_none() {
        impact.stop = Some(Stop::Cancelled);
    }
    let Impact { rules, period, transient, .. } = &mut impact;
    rules.sort_by_key(|rule| {
        Reverse((rule.expects.len(), rule.period != *period, rule.transient != *transient, rule.changed))
    });
    Ok(Impact { complete: impact.stop.is_none(), ..impact })
}

/// The rules that alone decide an activation at some step, or that have a part in a calculated number.
fn deciding_rules(derivation: &mut Derivation) -> Result<Vec<RuleId>> {
    let mut decides = IdVec::filled(false, derivation.model.rules.capacity());
    for var in Vec::from_iter(derivation.model.vars.ids()) {
        let writers = Vec::from_iter(derivation.model.writers(var).iter());
        // Looking at such a rule once for each of its variables would cost more than the trials that it saves.
        if writers.iter().any(|&id| derivation.model.rules[id].conclusions.len() > MANY_CONCLUSIONS) {
            writers.into_iter().for_each(|id| decides[id] = true);
            continue;
        }
        let mut decisions = Decisions::of(derivation, var)?;
        for id in writers {
            let rule = derivation.model.rules[id].clone();
            decides[id] = decides[id] || decisions.may_change(derivation, &rule, None)?;
        }
        if derivation.model.vars[var].settings.is_unrounded() {
            let (strengths, mut workspace) = (Strengths::new(&derivation.model, var), Workspace::default());
            for step in 1..derivation.own_span(var).end {
                if derivation.calculator_at(var, step)?.is_some() {
                    strengths.fire(&derivation.snapshot([&strengths], step - 1)?, &mut workspace);
                    workspace.fired.iter().for_each(|fired| decides[fired.rule] = true);
                }
            }
        }
    }
    Ok(derivation.model.rules.ids().filter(|&id| decides[id]).collect())
}

/// What a trial is compared with, beyond the states that the engine compares.
#[derive(Default)]
struct Baseline {
    /// For each `expect`.
    holds: Vec<Option<bool>>,
    /// Those that can change while their fuzzy sets do not.
    numbers: BTreeMap<VarId, Numbers>,
    /// From each variable to the outputs among those that read it.
    readers: BTreeMap<VarId, Vec<VarId>>,
    /// Each output's result, unless a limit came first.
    results: BTreeMap<VarId, Option<Element>>,
    /// The outputs that never settle. Their results can change with the step at which the whole begins to repeat.
    cycling: Vec<VarId>,
}

/// An output's name, with its result as a stream prints it.
fn named(model: &Model, output: VarId, result: &Option<Element>) -> (String, Option<Element>) {
    (model.vars.name(output).into(), result.as_ref().map(Element::printed))
}

impl Baseline {
    fn of(derivation: &mut Derivation) -> Result<Self> {
        let mut baseline = Self::default();
        if let Some(step) = derivation.result_step() {
            for output in derivation.model.vars_with_role(Role::Output) {
                baseline.results.insert(output, derivation.result_at(output, step)?);
                let span = derivation.own_span(output);
                if span.is_cut || span.end > span.transient + 1 {
                    baseline.cycling.push(output);
                }
            }
        }
        for question in derivation.model.expects.clone() {
            baseline.holds.push(derivation.answer(&question)?.holds);
        }
        let vars = derivation.model.vars.iter().filter(|(_, declared)| declared.settings.is_unrounded());
        for output in vars.map(|(var, _)| var).collect::<Vec<_>>() {
            baseline.numbers.insert(output, derivation.numbers(output)?);
            derivation
                .model
                .sources(output)
                .into_iter()
                .for_each(|var| baseline.readers.entry(var).or_default().push(output));
        }
        Ok(baseline)
    }

    /// `without` has just lost the rule `id` of `model`.
    fn compare(&self, without: &mut Derivation, model: &Model, id: RuleId) -> Result<RuleImpact> {
        let mut changed: BTreeSet<VarId> = without.changed()?.into_iter().map(|(var, _)| var).collect();
        let written = model.rules[id].conclusions.iter().map(|conclusion| conclusion.var);
        let readers = without.touched().into_iter().flat_map(|var| self.readers.get(&var)).flatten().copied();
        for output in written.chain(readers).collect::<BTreeSet<_>>() {
            if let Some(before) = self.numbers.get(&output)
                && !changed.contains(&output)
                && before.first_difference(&without.numbers(output)?, Tolerance::of(model, output)).is_some()
            {
                changed.insert(output);
            }
        }
        let mut expects = Vec::new();
        for (question, held) in model.expects.iter().zip(&self.holds) {
            let conditions = question.conditions();
            if conditions.is_empty() || conditions.iter().any(|condition| changed.contains(&condition.var())) {
                expects.extend(Some(without.answer(question)?).filter(|answer| answer.holds != *held));
            }
        }
        Ok(RuleImpact {
            rule: model.rules.name(id).into(),
            changed: changed.len(),
            transient: without.transient(),
            period: without.period(),
            outputs: self.altered_outputs(without, &changed)?,
            expects,
        })
    }

    /// The outputs that have other results in `without`, where the variables in `changed` differ.
    fn altered_outputs(
        &self,
        without: &mut Derivation,
        changed: &BTreeSet<VarId>,
    ) -> Result<Vec<(String, Option<Element>)>> {
        let Some(step) = without.result_step().filter(|_| !self.results.is_empty()) else { return Ok(Vec::new()) };
        let mut altered = Vec::new();
        for &output in changed.iter().chain(&self.cycling).collect::<BTreeSet<_>>() {
            let Some(before) = self.results.get(&output) else { continue };
            let result = without.result_at(output, step)?;
            if Tolerance::of(&without.model, output).tells_apart(before, &result) {
                altered.push(named(&without.model, output, &result));
            }
        }
        Ok(altered)
    }
}
