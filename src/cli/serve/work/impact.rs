//! What would be different without each rule, in words.

use std::collections::HashMap;

use crate::analysis::{self, Impact, RuleImpact, Stop};
use crate::model::RuleId;
use crate::{Model, Options, Result, plural, report};

pub struct Impacts {
    /// The rules that would be missed, those of the greatest impact first.
    pub ranked: Vec<RuleId>,
    words: HashMap<RuleId, String>,
    stop: Option<Stop>,
}

impl Impacts {
    pub fn of(model: &Model, options: &Options) -> Result<Self> {
        let impact = analysis::impact(model, options)?;
        let ranked = impact.rules.iter().map(|rule| model.rule_named(&rule.rule)).collect::<Result<Vec<_>>>()?;
        let words = impact.rules.iter().map(|rule| words(&impact, rule));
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

fn words(all: &Impact, rule: &RuleImpact) -> String {
    let mut parts = Vec::new();
    if !rule.outputs.is_empty() {
        parts.push(report::outputs(&rule.outputs));
    }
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
