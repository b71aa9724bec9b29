//! How strongly one rule fires, and which premise keeps it from firing more strongly.

use std::collections::HashSet;

use serde::Serialize;

use crate::model::{Element, Folded, Operators, Proposition, RuleId, Settings, Value};
use crate::{Degree, Derivation, Result};

/// The most premises that are named for one rule.
const NAMED: usize = 3;

#[derive(Serialize)]
pub struct Strength {
    degree: f64,
    /// The weakest premise of an `and`, and the strongest of an `or`. An `or` of zeros has all its premises here.
    limits: Vec<Limit>,
    /// How many more of them there are.
    others: usize,
}

#[derive(Serialize)]
struct Limit {
    premise: String,
    degree: f64,
}

/// A part of a condition.
struct Part {
    degree: f64,
    limits: Vec<(Proposition, f64)>,
}

impl Strength {
    /// In the state at `step`. A rule whose outputs all have other operators fires by those of the first.
    pub fn of(derivation: &mut Derivation, id: RuleId, step: usize) -> Result<Self> {
        let (model, rule) = (derivation.model(), derivation.model.rules[id].clone());
        let all = |test: fn(&Settings) -> bool| rule.conclusions.iter().all(|c| test(&model.vars[c.var].settings));
        let (is_calculated, is_unrounded) = (all(Settings::is_calculated), all(Settings::is_unrounded));
        let Operators { and, or, .. } =
            if is_calculated { model.vars[rule.conclusions[0].var].settings.operators } else { Operators::default() };
        let matches = rule.premises().map(|premise| matched(derivation, premise, step, is_unrounded));
        let mut matches = matches.collect::<Result<Vec<_>>>()?.into_iter();
        let by_degree = |a: &Part, b: &Part| a.degree.total_cmp(&b.degree);
        let Part { degree, mut limits } = rule.fold(|node: Folded<Part>| match node {
            Folded::Is(premise) => {
                let degree = matches.next().unwrap_or_default();
                Part { degree, limits: vec![(premise, degree)] }
            }
            Folded::And(parts) => Part {
                degree: parts.iter().fold(1.0, |degree, part| and.apply(degree, part.degree)),
                limits: parts.into_iter().min_by(by_degree).map(|part| part.limits).unwrap_or_default(),
            },
            Folded::Or(parts) => match parts.iter().fold(0.0, |degree, part| or.apply(degree, part.degree)) {
                0.0 => Part { degree: 0.0, limits: parts.into_iter().flat_map(|part| part.limits).collect() },
                degree => {
                    Part { degree, limits: parts.into_iter().max_by(by_degree).map(|p| p.limits).unwrap_or_default() }
                }
            },
        });
        let mut seen = HashSet::new();
        limits.retain(|(premise, _)| seen.insert(*premise));
        let (model, weighted) = (derivation.model(), degree * rule.weight.factor());
        let limit = |(premise, degree)| Limit { premise: model.show_proposition(premise).to_string(), degree };
        Ok(Self {
            degree: if is_calculated { weighted } else { weighted.min(1.0) },
            limits: limits.iter().copied().take(NAMED).map(limit).collect(),
            others: limits.len().saturating_sub(NAMED),
        })
    }
}

fn matched(derivation: &mut Derivation, premise: Proposition, step: usize, is_unrounded: bool) -> Result<f64> {
    let model = derivation.model();
    match model.start(premise.var) {
        Value::Crisp(Element::Number(x)) if is_unrounded && model.vars[premise.var].is_input() => {
            Ok(model.curve(premise.term).unrounded(x))
        }
        _ => Ok(Degree(derivation.matched(premise, step)?).to_f64()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Model;
    use crate::testing::oracle::Run;
    use crate::testing::random::Maker;
    use crate::testing::{Tally, numbers};

    #[test]
    fn each_strength_is_that_of_the_definition() {
        let mut tally = Tally::default();
        for seed in crate::testing::seeds(0..200) {
            let mut maker = Maker::new(seed, 4);
            let model: Model = (maker.rich_model() + &maker.calculations()).parse().unwrap();
            let (run, step) = (Run::of(&model), maker.rng.usize(..4));
            let mut derivation = Derivation::new(model.clone()).unwrap();
            for (id, rule) in model.rules.iter() {
                let settings = model.vars[rule.conclusions[0].var].settings;
                let expected = numbers::strength(&model, settings, run.at(step), rule);
                let found = Strength::of(&mut derivation, id, step).unwrap();
                // The page weighs a rounded strength without rounding it again.
                assert!((found.degree - expected).abs() < 1e-9, "{} at {step} in {model}", model.rules.name(id));
                if rule.is_conjunction() && !settings.is_calculated() && !rule.is_weighted() {
                    assert_eq!(found.limits[0].degree, found.degree);
                }
                tally.count_if(expected > 0.0 && settings.is_calculated(), "by other operators");
                tally.count_if(expected > 0.0 && !settings.is_calculated(), "by min and max");
                tally.count_if(expected > 0.0 && rule.is_weighted(), "weighted");
            }
        }
        tally.assert_at_least(&[("by other operators", 300), ("by min and max", 300), ("weighted", 50)]);
    }
}
