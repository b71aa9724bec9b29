//! From the engine's answer to a certificate for it. The engine only says which answer to prove, of which
//! part, and how far to look.

use std::io::Write;

use serde::Serialize;

use crate::logic::{self, Plan, Scope, distance};
use crate::model::{Condition, Question, VarId};
use crate::{Answer, Derivation, Error, Model, Natural, Options, Result, limits};

/// The variables that cycle whose parts are compared, in each round of looking for a small one.
const CANDIDATES: usize = 16;

/// An answer with its proof. As JSON it is the answer, with the member `certified`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Certified {
    /// What the engine answers.
    #[serde(flatten)]
    pub answer: Answer,
    /// The question or its opposite, whichever holds. There is none if the answer is undecided.
    #[serde(rename = "certified", skip_serializing_if = "Option::is_none")]
    pub claim: Option<String>,
    /// The last step that the claim is about, or `None` if it is about the endless derivation.
    pub steps: Option<usize>,
    /// The certificate for `claim`, or else nothing. [`certify_to`] leaves it empty.
    #[serde(skip)]
    pub certificate: String,
}

/// A count that does not fit is past every limit, and is refused as such.
fn saturated(count: &Natural) -> usize {
    count.to_usize().unwrap_or(usize::MAX)
}

fn enough_steps(derivation: &Derivation, question: &Question) -> Option<usize> {
    Some(derivation.transient()?.saturating_add(saturated(&derivation.period()?).max(distance(question))))
}

/// A horizon within which `question` has the answer that it has for the endless derivation, if the loop has closed.
pub fn deciding_horizon(derivation: &Derivation, question: &str) -> Result<Option<usize>> {
    Ok(enough_steps(derivation, &derivation.model().question(question)?))
}

/// Answers `question`, and proves the answer from the part of the model that it needs.
///
/// ```
/// use gradus::{Derivation, Model, analysis};
///
/// let mut market = Derivation::new(Model::load("examples/market.rules")?)?;
/// assert_eq!(analysis::certify(&mut market, "stable")?.claim.as_deref(), Some("not stable"));
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn certify(derivation: &mut Derivation, question: &str) -> Result<Certified> {
    let mut text = Vec::new();
    let certified = certify_to(derivation, question, || Ok(&mut text))?;
    Ok(Certified { certificate: String::from_utf8_lossy(&text).into(), ..certified })
}

/// As [`certify`], but the certificate is written as it is made. `open` is called once it is clear that there is one.
pub fn certify_to<W: Write>(
    derivation: &mut Derivation,
    question: &str,
    open: impl FnOnce() -> Result<W>,
) -> Result<Certified> {
    let question = derivation.model().question(question)?;
    logic::check_question(derivation.model(), &question)?;
    let (answer, steps) = (derivation.answer(&question)?, derivation.horizon());
    let Some(holds) = answer.holds else {
        return Ok(Certified { answer, claim: None, steps, certificate: String::new() });
    };
    let claim = Question { negated: question.negated == holds, ..question };
    let (text, part) = (derivation.model().show_question(&claim), needed_part(derivation, &claim));
    let scope = match (&answer.step, &part) {
        (Some(step), _) => Scope::Steps(saturated(step).saturating_add(distance(&claim))),
        (None, None) => scope_of_denial(derivation, &claim),
        (None, Some(part)) => {
            let options =
                Options { steps, max_steps: limits::STEPS, ..Options::default() }.cancel(derivation.cancel().clone());
            scope_of_denial(&Derivation::with_options(part.clone(), &options)?, &claim)
        }
    };
    let plan = Plan::new(part.as_ref().unwrap_or(derivation.model()), &text, scope, derivation.cancel())?;
    let plan =
        plan.ok_or_else(|| Error::internal("the clauses do not bear the engine out; this is a fault in gradus"))?;
    plan.write(part.is_some(), open()?, derivation.cancel())?;
    Ok(Certified { answer, claim: Some(text), steps, certificate: String::new() })
}

/// The loop, unless the horizon comes before it has shown enough.
fn scope_of_denial(derivation: &Derivation, claim: &Question) -> Scope {
    let horizon = derivation.horizon().unwrap_or(usize::MAX);
    match (derivation.transient().zip(derivation.period()), enough_steps(derivation, claim)) {
        (Some((transient, period)), Some(enough)) if enough < horizon => Scope::Loop(transient, saturated(&period)),
        _ => Scope::Steps(horizon),
    }
}

/// A part that settles the claim, if there is one with fewer vars than the whole.
fn needed_part(derivation: &Derivation, claim: &Question) -> Option<Model> {
    let model = derivation.model();
    let vars = match claim.distance() {
        None => model.with_sources(claim.conditions().iter().map(Condition::var)),
        Some(k) if claim.negated => cycling_part(derivation, &k)?,
        Some(_) => return None,
    };
    let is_written = |var: &VarId| !model.vars[*var].is_input();
    (vars.iter().copied().filter(is_written).count() < model.vars.ids().filter(is_written).count())
        .then(|| model.part(vars))
}

/// A small part whose period does not divide `k`. Within a part that was found, a smaller may lie further upstream.
fn cycling_part(derivation: &Derivation, k: &Natural) -> Option<Vec<VarId>> {
    let (model, mut part) = (derivation.model(), None::<Vec<VarId>>);
    let period = |var: VarId| derivation.own_period(var).filter(|&period| &k.0 % period != 0u8.into());
    for _ in 0..CANDIDATES {
        let vars = part.clone().unwrap_or_else(|| model.vars.ids().collect());
        let mut cycling: Vec<_> = vars.iter().filter_map(|&var| Some((period(var)?, var))).collect();
        cycling.sort_unstable();
        let parts = cycling
            .iter()
            .step_by(cycling.len().div_ceil(CANDIDATES).max(1))
            .map(|&(_, var)| model.with_sources([var]));
        let cost = |part: &Vec<VarId>| derivation.span(part.iter().copied(), 0).end.saturating_mul(part.len());
        let cheapest = parts.min_by_key(cost)?;
        if part.replace(cheapest).is_some_and(|before| Some(before) == part) {
            break;
        }
    }
    part
}
