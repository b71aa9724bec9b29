//! What would be different without each rule, in words.

use std::collections::HashMap;

use crate::analysis::{self, Impact, RuleImpact, Stop};
use crate::cancel::unless_cancelled;
use crate::model::{Number, RuleId, VarId};
use crate::{Derivation, Model, Options, Result, plural, quote, report};

/// The most rules for which a controller's outputs are worked out.
const TRIED: usize = 200;
/// The most outputs that are named for one edit.
const NAMED: usize = 3;

pub struct Impacts {
    /// The rules that would be missed, those of the greatest impact first.
    pub ranked: Vec<RuleId>,
    words: HashMap<RuleId, String>,
    stop: Option<Stop>,
}

/// A controller's numbers, and how an edit would change them.
pub struct Trial<'a> {
    pub derivation: Derivation,
    outputs: &'a [VarId],
    numbers: Vec<Option<f64>>,
}

impl<'a> Trial<'a> {
    pub fn new(model: Model, outputs: &'a [VarId], options: &Options) -> Result<Self> {
        let derivation = Derivation::with_options(model, &options.clone().workers(1))?;
        let mut trial = Self { derivation, outputs, numbers: Vec::new() };
        trial.numbers = trial.numbers()?;
        Ok(trial)
    }

    /// There are none if a limit came before the result.
    fn numbers(&mut self) -> Result<Vec<Option<f64>>> {
        let Some(step) = self.derivation.result_step() else { return Ok(Vec::new()) };
        let number = |&output: &VarId| {
            let name = self.derivation.model.vars.name(output).to_owned();
            Ok(self.derivation.number(&name, step)?.map(report::rounded))
        };
        self.outputs.iter().map(number).collect()
    }

    /// The outputs whose numbers are not what they were before the derivation was edited.
    pub fn changed_outputs(&mut self) -> Result<Vec<String>> {
        let numbers = self.numbers()?.into_iter().enumerate();
        let changed = numbers.filter(|(place, number)| self.numbers.get(*place) != Some(number)).take(NAMED);
        let words = |(place, number): (usize, Option<f64>)| {
            let name = self.derivation.model.vars.name(self.outputs[place]);
            number.map_or_else(|| format!("{name} has no number"), |x| format!("{name} = {}", Number(x)))
        };
        Ok(changed.map(words).collect())
    }
}

impl Impacts {
    /// `outputs` are those of a controller.
    pub fn of(model: Model, outputs: &[VarId], options: &Options) -> Result<Self> {
        let impact = analysis::impact(&model, options)?;
        let ranked = impact.rules.iter().map(|rule| model.rule_named(&rule.rule)).collect::<Result<Vec<_>>>()?;
        let mut numbers = Vec::new();
        if !outputs.is_empty() {
            unless_cancelled(outputs_without(&impact.rules, Trial::new(model, outputs, options), &mut numbers))?;
        }
        let mut numbers = numbers.into_iter();
        let words = impact.rules.iter().map(|rule| words(&impact, rule, numbers.next().unwrap_or_default()));
        Ok(Self { words: ranked.iter().copied().zip(words).collect(), ranked, stop: impact.stop })
    }

    /// What would be different without it, if that is known.
    pub fn without(&self, rule: RuleId) -> Option<&str> {
        self.words.get(&rule).map(String::as_str).or(self.stop.is_none().then_some("nothing changes"))
    }

    pub fn summary(&self) -> String {
        let stop = self.stop.map_or(String::new(), |stop| format!(" That is incomplete: {}.", report::stopped(stop)));
        format!("{} would be missed if switched off.{stop}", plural(self.ranked.len(), "rule"))
    }
}

/// Adds to `numbers` for each of the first rules, until it is cancelled.
fn outputs_without(rules: &[RuleImpact], trial: Result<Trial<'_>>, numbers: &mut Vec<Vec<String>>) -> Result<()> {
    let mut trial = trial?;
    for rule in rules.iter().take(TRIED) {
        trial.derivation.edit(&format!("drop rule {}", quote(&rule.rule)))?;
        numbers.push(trial.changed_outputs()?);
        trial.derivation.undo()?;
    }
    Ok(())
}

fn words(all: &Impact, rule: &RuleImpact, mut parts: Vec<String>) -> String {
    // Beside an output's number, a step more or less before the rules settle is of no interest.
    if rule.period != all.period || (rule.transient != all.transient && parts.is_empty()) {
        parts.push(report::describe(rule.transient, rule.period.as_ref()));
    }
    parts.extend(rule.expects.iter().map(|answer| {
        let outcome = answer.holds.map_or("is undecided", |holds| if holds { "holds" } else { "fails" });
        format!("“{}” {outcome}", answer.question)
    }));
    if parts.is_empty() { format!("{} would differ", plural(rule.changed, "variable")) } else { parts.join("; ") }
}
