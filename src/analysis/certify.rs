//! From the engine's answer to a certificate for it. The engine only says which answer to prove, and how far to look.

use serde::Serialize;

use crate::logic::{self, Scope};
use crate::model::Question;
use crate::{Answer, Derivation, Error, Natural, Result};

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
    /// The certificate for `claim`, or else nothing.
    #[serde(skip)]
    pub certificate: String,
}

/// A count that does not fit is past every limit, and is refused as such.
fn saturated(count: &Natural) -> usize {
    count.to_usize().unwrap_or(usize::MAX)
}

/// K for `cycle K`, 1 for `stable` and 0 for `reach`.
fn distance(question: &Question) -> usize {
    question.distance().as_ref().map_or(0, saturated)
}

fn enough_steps(derivation: &Derivation, question: &Question) -> Option<usize> {
    Some(derivation.transient()?.saturating_add(saturated(&derivation.period()?).max(distance(question))))
}

/// A horizon within which `question` has the answer that it has for the endless derivation, if the loop has closed.
pub fn deciding_horizon(derivation: &Derivation, question: &str) -> Result<Option<usize>> {
    Ok(enough_steps(derivation, &derivation.model().question(question)?))
}

/// Answers `question`, and proves the answer.
///
/// ```
/// use gradus::{Derivation, Model, analysis};
///
/// let mut market = Derivation::new(Model::load("examples/market.rules")?)?;
/// assert_eq!(analysis::certify(&mut market, "stable")?.claim.as_deref(), Some("not stable"));
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn certify(derivation: &mut Derivation, question: &str) -> Result<Certified> {
    let question = derivation.model().question(question)?;
    logic::check_question(derivation.model(), &question)?;
    let answer = derivation.answer(&question)?;
    let Some(holds) = answer.holds else { return Ok(Certified { answer, claim: None, certificate: String::new() }) };
    let horizon = derivation.horizon();
    // The loop takes two refutations, so it pays only where it is less than half as long as the horizon.
    let loop_pays =
        enough_steps(derivation, &question).is_some_and(|enough| horizon.is_none_or(|steps| steps / 2 > enough));
    let scope = match (&answer.step, derivation.transient().zip(derivation.period())) {
        (Some(step), _) => Scope::Steps(saturated(step).saturating_add(distance(&question))),
        (None, Some((transient, period))) if loop_pays => Scope::Loop(transient, saturated(&period)),
        (None, _) => Scope::Steps(horizon.unwrap_or(usize::MAX)),
    };
    let claim = derivation.model().show_question(&Question { negated: question.negated == holds, ..question });
    let certificate = logic::prove_unless(derivation.model(), &claim, scope, derivation.cancel())?;
    let certificate = certificate
        .ok_or_else(|| Error::internal("the clauses do not bear the engine out; this is a fault in gradus"))?;
    Ok(Certified { answer, claim: Some(claim), certificate })
}
