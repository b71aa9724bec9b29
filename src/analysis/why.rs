//! Explaining a degree by the rules that made it, and those by the degrees that limited them.

use std::collections::HashMap;
use std::fmt;

use super::calculation::{Calculation, calculation};
use crate::model::{Folded, Operators, Proposition, RuleId, Term, VarId, round_one};
use crate::syntax::Parser;
use crate::{Degree, Derivation, Model, Result, printable, quote};

/// Causes in one explanation.
const CAUSES: usize = 200;
/// Rules listed for the degree that was asked about, and for a degree of 0 behind it.
const LISTED: [usize; 2] = [50, 3];

/// A degree and what lies behind it. `Display` shows it to a person.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The first is what was asked about. Each is here once, however many premises lead to it. There are none for
    /// an output whose fuzzy set nothing can read.
    pub causes: Vec<Cause>,
    /// How an output's number was calculated, if it is not simply that of its fuzzy set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub calculation: Option<Calculation>,
}

/// One degree at one step: the greatest contribution of its rules, or else a start value's.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// The variable.
    pub variable: String,
    /// The set that it is matched with. Without one, the degree is the variable's greatest.
    pub set: Option<String>,
    /// The step.
    pub step: usize,
    /// The degree.
    pub degree: Degree,
    /// The start value, if the variable has that at this step.
    pub start: Option<String>,
    /// The rules that contribute, the greatest first. For a degree of 0, those that could have.
    pub rules: Vec<Firing>,
    /// How many more such rules there are.
    pub omitted: usize,
}

/// What one rule did. It contributes the lesser of its strength and its overlap.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Firing {
    /// The rule's name.
    pub rule: String,
    /// The set that it concludes.
    pub concludes: String,
    /// Its strength, one step earlier, with its weight.
    pub strength: Degree,
    /// Its weight.
    pub weight: Degree,
    /// Its boost, or else 1.
    pub boost: f64,
    /// The overlap of the set that it concludes with the set that is matched.
    pub overlap: Degree,
    /// The premise that limited it, or each that blocked it.
    pub limits: Vec<Premise>,
    /// Whether it fires in full whatever the state, as the rule for a constant of a Boolean network does.
    pub constant: bool,
}

/// A premise with its match.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Premise {
    /// As a rule writes it.
    #[serde(rename = "premise")]
    pub text: String,
    /// Its match.
    pub degree: Degree,
    /// Its place in [`Explanation::causes`], unless the explanation stops before it.
    pub cause: Option<usize>,
}

type Subject = (VarId, Option<Term>, usize);

/// Explains `subject`, which is `X`, `X A` or `X is A`, at a step. It goes back at most `depth` steps.
///
/// ```
/// let mut engine = gradus::Derivation::new(gradus::Model::load("examples/engine.rules")?)?;
/// let explanation = gradus::analysis::why(&mut engine, "density is high", 1, 5)?;
/// assert_eq!(explanation.causes[0].rules[0].rule, "R1");
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn why(derivation: &mut Derivation, subject: &str, step: usize, depth: usize) -> Result<Explanation> {
    derivation.check_step(step)?;
    let (var, term) = read_subject(&derivation.model, subject)?;
    let calculation = calculation(derivation, var, term, step)?;
    if calculation.is_some() && derivation.model.check_readable(var).is_err() {
        return Ok(Explanation { causes: Vec::new(), calculation });
    }
    let (mut subjects, mut places, mut causes) = (vec![(var, term, step)], HashMap::new(), Vec::new());
    while let Some(&subject) = subjects.get(causes.len()) {
        let (mut cause, limits) = explain(derivation, subject, causes.is_empty())?;
        // Behind the first cause, only the deciding rule is followed.
        let followed = if step - subject.2 >= depth {
            0
        } else if causes.is_empty() {
            usize::MAX
        } else {
            1
        };
        for (firing, limits) in cause.rules.iter_mut().zip(limits).take(followed) {
            for (premise, Proposition { var, term }) in firing.limits.iter_mut().zip(limits) {
                let next = (var, Some(term), if derivation.model.vars[var].is_input() { 0 } else { subject.2 - 1 });
                if subjects.len() < CAUSES.max(depth) && !places.contains_key(&next) {
                    places.insert(next, subjects.len());
                    subjects.push(next);
                }
                premise.cause = places.get(&next).copied();
            }
        }
        causes.push(cause);
    }
    Ok(Explanation { causes, calculation })
}

fn read_subject(model: &Model, subject: &str) -> Result<(VarId, Option<Term>)> {
    Parser::new(model, subject, 1).whole(|parser| {
        let var = parser.variable()?;
        Ok((var, if !parser.cursor.keyword("is") && parser.cursor.at_end() { None } else { Some(parser.term(var)?) }))
    })
}

/// The step at which to explain `subject`, unless another is asked for: the transient, and at least 1. A calculated
/// number is explained where it is the derivation's result.
pub fn why_step(derivation: &mut Derivation, subject: &str) -> Result<usize> {
    let last = derivation.last_step().to_usize().unwrap_or(usize::MAX);
    let step = derivation.transient().map_or(last, |transient| transient.max(1));
    let (var, _) = read_subject(&derivation.model, subject)?;
    let is_calculated = derivation.model.vars[var].settings.is_unrounded();
    match derivation.result_step().filter(|_| is_calculated && derivation.horizon().is_none()) {
        Some(result) if derivation.crisp(var, result)? != derivation.crisp(var, step)? => Ok(result),
        _ => Ok(step),
    }
}

/// The strength of a rule in the state at `step`. It takes effect one step later. A rule that concludes only about
/// calculated outputs has it by the operators of the first.
pub fn strength(derivation: &mut Derivation, rule: &str, step: usize) -> Result<Degree> {
    derivation.check_step(step)?;
    let (id, model) = (derivation.model.rule_named(rule)?, &derivation.model);
    let rule = model.rules[id].clone();
    if !rule.conclusions.iter().all(|conclusion| model.vars[conclusion.var].settings.is_calculated()) {
        return Ok(Degree(fire(derivation, id, step)?.0));
    }
    let Operators { and, or, .. } = model.vars[rule.conclusions[0].var].settings.operators;
    let join = |parts: Vec<Result<f64>>, join: &dyn Fn(f64, f64) -> f64| {
        Ok(parts.into_iter().collect::<Result<Vec<_>>>()?.into_iter().reduce(join).unwrap_or(0.0))
    };
    let degree = rule.fold(|node| match node {
        Folded::Is(premise) => derivation.matched(premise, step).map(|degree| Degree(degree).to_f64()),
        Folded::And(parts) => join(parts, &|a, b| and.apply(a, b)),
        Folded::Or(parts) => join(parts, &|a, b| or.apply(a, b)),
    });
    Ok(Degree(round_one(degree? * rule.weight.factor())))
}

/// The strength, and the premises that decide it with their matches.
fn fire(derivation: &mut Derivation, id: RuleId, step: usize) -> Result<(u32, Vec<(Proposition, u32)>)> {
    let rule = derivation.model.rules[id].clone();
    let matches = rule
        .premises()
        .map(|premise| Ok((premise, derivation.matched(premise, step)?)))
        .collect::<Result<HashMap<_, _>>>()?;
    let limits = rule.fold(|node: Folded<Vec<(Proposition, u32)>>| match node {
        Folded::Is(premise) => vec![(premise, matches[&premise])],
        Folded::And(operands) => operands.into_iter().min_by_key(|limits| limits[0].1).unwrap_or_default(),
        Folded::Or(operands) if operands.iter().all(|limits| limits[0].1 == 0) => operands.concat(),
        Folded::Or(operands) => operands.into_iter().max_by_key(|limits| limits[0].1).unwrap_or_default(),
    });
    Ok((rule.weight.apply(limits[0].1), limits))
}

fn explain(
    derivation: &mut Derivation,
    (var, term, step): Subject,
    first: bool,
) -> Result<(Cause, Vec<Vec<Proposition>>)> {
    let (mut fired, mut start) = (Vec::new(), None);
    let degree = match term {
        Some(term) => Degree(derivation.matched(Proposition { var, term }, step)?),
        None => derivation
            .state_of(var, step)?
            .degrees()
            .map_or(Degree::ONE, |degrees| degrees.iter().copied().max().unwrap_or_default()),
    };
    if step == 0 || derivation.model.vars[var].is_input() {
        start =
            Some(crate::error::shorten(&derivation.model.show_value(var, &derivation.model.start(var)).to_string()));
    } else {
        for id in derivation.model.writers(var).iter().collect::<Vec<_>>() {
            let (strength, limits) = fire(derivation, id, step - 1)?;
            for conclusion in derivation.model.rules[id].conclusions.iter().filter(|conclusion| conclusion.var == var) {
                let overlap = derivation.overlap(conclusion.term, term.unwrap_or(conclusion.term));
                // A rule that fires in vain is the very cause of a 0.
                let is_in_vain = degree == Degree::ZERO && derivation.model.curve(conclusion.term).height() == 0;
                if is_in_vain || (overlap > 0 && (strength > 0 || degree == Degree::ZERO)) {
                    fired.push((id, conclusion.term, strength, overlap, limits.clone()));
                }
            }
        }
    }
    fired.sort_by_key(|&(id, _, strength, overlap, _)| {
        (std::cmp::Reverse((strength.min(overlap), overlap == 0 && strength > 0)), id)
    });
    let listed = if first {
        LISTED[0]
    } else if degree == Degree::ZERO {
        LISTED[1]
    } else {
        1
    };
    let (model, omitted): (&Model, _) = (&derivation.model, fired.len().saturating_sub(listed));
    let firings = fired.into_iter().take(listed).map(|(id, concluded, strength, overlap, limits)| {
        let premise = |&(premise, degree)| Premise {
            text: model.show_proposition(premise).to_string(),
            degree: Degree(degree),
            cause: None,
        };
        let firing = Firing {
            rule: model.rules.name(id).into(),
            concludes: model.show_term(concluded).to_string(),
            strength: Degree(strength),
            weight: model.rules[id].weight.degree(),
            boost: model.rules[id].weight.factor().max(1.0),
            overlap: Degree(overlap),
            limits: limits.iter().map(premise).collect(),
            constant: model.is_constant(&model.rules[id]),
        };
        let followed = if firing.constant { Vec::new() } else { limits.into_iter().map(|limit| limit.0).collect() };
        (firing, followed)
    });
    let (rules, limits) = firings.unzip();
    let set = term.map(|term| model.show_term(term).to_string());
    Ok((Cause { variable: model.vars.name(var).into(), set, step, degree, start, rules, omitted }, limits))
}

impl fmt::Display for Firing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let premises = self.limits.iter().map(|premise| {
            format!(
                "{} ({}){}",
                premise.text,
                premise.degree,
                premise.cause.map_or(String::new(), |cause| format!(" [{}]", cause + 1))
            )
        });
        let (rule, premises) = (quote(&self.rule), premises.collect::<Vec<_>>().join(" and by "));
        if self.limits[0].degree == Degree::ZERO {
            return write!(f, "{rule} would conclude {}, but is blocked by {premises}", self.concludes);
        }
        if self.constant {
            return write!(f, "{rule} concludes {} at {}, as a constant", self.concludes, self.strength);
        }
        write!(f, "{rule} concludes {} at {}, limited by {premises}", self.concludes, self.strength)?;
        if self.boost > 1.0 {
            write!(f, " and boosted by {}", self.boost)?;
        } else if self.weight != Degree::ONE {
            write!(f, " and weighted {}", self.weight)?;
        }
        if self.overlap == Degree::ZERO {
            return f.write_str("; but that set is 0 at every element");
        }
        if self.overlap < self.strength { write!(f, "; that set gives at most {}", self.overlap) } else { Ok(()) }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(calculation) = &self.calculation {
            calculation.fmt(f)?;
            f.write_str(if self.causes.is_empty() { "" } else { "Its fuzzy set is min/max, in billionths:\n" })?;
        }
        for (number, cause) in (1..).zip(&self.causes) {
            let (variable, Cause { step, degree, .. }) = (quote(&cause.variable), cause);
            let subject =
                cause.set.as_ref().map_or(format!("the height of {variable}"), |set| format!("{variable} is {set}"));
            let source = match &cause.start {
                Some(start) => format!(", from the start value {start}"),
                None if cause.rules.is_empty() => ", since no rule concludes a set that could raise it".into(),
                None => String::new(),
            };
            writeln!(f, "{}", printable(&format!("[{number}] {subject} at step {step}: {degree}{source}")))?;
            cause.rules.iter().try_for_each(|firing| writeln!(f, "      {}", printable(&firing.to_string())))?;
            if cause.omitted > 0 {
                writeln!(f, "      and {} more, none of them greater", cause.omitted)?;
            }
        }
        Ok(())
    }
}
