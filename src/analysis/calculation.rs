//! Explaining a number that is calculated from unrounded strengths.

use std::collections::HashMap;
use std::fmt;

use crate::model::{Number, Proposition, Term, VarId};
use crate::step::Workspace;
use crate::text::rounded;
use crate::{Derivation, Result, printable, quote};

/// The most rules that are listed.
const LISTED: usize = 50;

/// An output's number at one step, and the strengths that made it. `Display` shows it to a person.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Calculation {
    /// The output.
    pub variable: String,
    /// The step.
    pub step: usize,
    /// The number, unless no rule fires.
    pub number: Option<f64>,
    /// Its method and operators, as its declaration has them.
    pub operators: String,
    /// The rules that fire, the strongest first. If none does, those that could have.
    pub rules: Vec<Contribution>,
    /// How many more such rules there are.
    pub omitted: usize,
}

/// One rule's part in a number.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Contribution {
    /// The rule's name.
    pub rule: String,
    /// The term that it concludes.
    pub concludes: String,
    /// What that comes to, if it is a Sugeno term.
    pub value: Option<f64>,
    /// Its strength one step earlier, by the output's operators and with its weight.
    pub strength: f64,
    /// Its weight, or its boost.
    pub weight: f64,
    /// All its premises.
    pub premises: Vec<Match>,
}

/// A premise with its unrounded match.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Match {
    /// As a rule writes it.
    pub premise: String,
    /// Its match.
    pub degree: f64,
}

/// `None` if the number at `step` is simply that of the fuzzy set. With a `term`, only its rules are listed.
pub fn calculation(
    derivation: &mut Derivation,
    var: VarId,
    term: Option<Term>,
    step: usize,
) -> Result<Option<Calculation>> {
    let Some(calculator) = derivation.calculator_at(var, step)? else { return Ok(None) };
    let (strengths, mut workspace) = (&calculator.strengths, Workspace::default());
    let before = derivation.snapshot([strengths], step - 1)?;
    let (model, number) = (before.model, calculator.number(before.model, &before, &mut workspace));
    if number.is_none() && !strengths.settings.is_calculated() {
        return Ok(None);
    }
    let is_asked = |concluded: Term| term.is_none_or(|term| term == concluded);
    let fired = workspace.fired.iter().filter(|fired| is_asked(strengths.terms[fired.term]));
    let mut listed: Vec<_> = fired
        .map(|fired| {
            (fired.rule, strengths.terms[fired.term], fired.strength, calculator.value(model, &before, fired.term))
        })
        .collect();
    listed.sort_by(|a, b| b.2.total_cmp(&a.2).then(a.0.cmp(&b.0)));
    if listed.is_empty() {
        let blocked = model.conclusions_about(var).filter(|(_, _, concluded)| is_asked(*concluded));
        listed.extend(blocked.map(|(id, _, concluded)| (id, concluded, 0.0, None)));
    }
    let matches: HashMap<Proposition, f64> =
        strengths.premises.iter().map(|premise| premise.proposition).zip(workspace.matches).collect();
    let matched = |premise| Match { premise: model.show_proposition(premise).to_string(), degree: matches[&premise] };
    let rules = listed.iter().take(LISTED).map(|&(id, concluded, strength, value)| Contribution {
        rule: model.rules.name(id).into(),
        concludes: model.show_term(concluded).to_string(),
        value,
        strength,
        weight: model.rules[id].weight.factor(),
        premises: model.rules[id].premises().map(matched).collect(),
    });
    Ok(Some(Calculation {
        variable: model.vars.name(var).into(),
        step,
        number,
        operators: strengths.settings.of_calculation(),
        rules: rules.collect(),
        omitted: listed.len().saturating_sub(LISTED),
    }))
}

impl fmt::Display for Contribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |x: f64| Number(rounded(x));
        let premises = self.premises.iter().map(|Match { premise, degree }| format!("{premise} ({})", short(*degree)));
        let (rule, premises) = (quote(&self.rule), premises.collect::<Vec<_>>().join(", "));
        if self.strength == 0.0 {
            write!(f, "{rule} would conclude {}, but has no strength from {premises}", self.concludes)?;
        } else {
            let value = self.value.map_or(String::new(), |value| format!(" = {}", short(value)));
            write!(f, "{rule} concludes {}{value} at {}, from {premises}", self.concludes, short(self.strength))?;
        }
        if self.weight == 1.0 { Ok(()) } else { write!(f, ", weighted {}", Number(self.weight)) }
    }
}

impl fmt::Display for Calculation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { variable, step, operators, .. } = self;
        let number = self.number.map_or("none".into(), |number| Number(rounded(number)).to_string());
        writeln!(
            f,
            "{}",
            printable(&format!("The number of {} at step {step}: {number}, {operators}", quote(variable)))
        )?;
        self.rules.iter().try_for_each(|rule| writeln!(f, "      {}", printable(&rule.to_string())))?;
        if self.omitted > 0 {
            writeln!(f, "      and {} more, none of them stronger", self.omitted)?;
        }
        Ok(())
    }
}
