//! What a derivation does and what its answers are, in words and in JSON.

use std::fmt;

use serde::Serialize;

use crate::{Answer, Derivation, Difference, Ending, Natural, plural, printable};

/// A derivation's loop, for JSON. Both members are null unless it has closed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Loop {
    /// [`Derivation::transient`]
    pub transient: Option<usize>,
    /// [`Derivation::period`]
    pub period: Option<Natural>,
}

impl Loop {
    /// The loop as it is now.
    pub fn of(derivation: &Derivation) -> Self {
        Self { transient: derivation.transient(), period: derivation.period() }
    }
}

/// A loop in words, such as "settles at step 12".
pub fn describe(transient: Option<usize>, period: Option<&Natural>) -> String {
    match transient.zip(period) {
        Some((transient, period)) if *period == 1 => format!("settles at step {transient}"),
        Some((transient, period)) => format!("cycles with period {period} from step {transient}"),
        None => "has no loop within the steps".into(),
    }
}

/// What the derivation does, such as "settles at step 12".
pub fn verdict(derivation: &Derivation) -> String {
    let last = derivation.last_step();
    match derivation.ending() {
        Ending::Loop => describe(derivation.transient(), derivation.period().as_ref()),
        Ending::Horizon => format!("no state comes again within {last} steps"),
        Ending::MemoryLimit => {
            format!("undecided: no loop by step {last}, and more steps are past the limit on memory")
        }
        _ => format!("undecided: no loop within {last} steps; raise --max-steps"),
    }
}

/// The verdict as a sentence.
pub fn sentence(derivation: &Derivation) -> String {
    let words = verdict(derivation);
    words[..1].to_uppercase() + &words[1..] + "."
}

/// The size of the model, and the verdict.
pub fn summary(derivation: &Derivation) -> String {
    let model = derivation.model();
    format!(
        "{}, {}. {}",
        plural(model.variable_count(), "variable"),
        plural(model.rule_count(), "rule"),
        sentence(derivation)
    )
}

pub(super) fn yes_or_no(holds: Option<bool>) -> &'static str {
    holds.map_or("undecided", |holds| if holds { "yes" } else { "no" })
}

/// An answer that this derivation has given, in words. A yes says what it covers, and how to ask about more.
pub fn answer(answer: &Answer, derivation: &Derivation) -> String {
    let reply = bare_answer(answer, derivation);
    if answer.holds != Some(true) {
        return reply;
    }
    let model = derivation.model();
    // Whatever shows at some step still does in a longer derivation.
    let horizon = derivation.horizon().filter(|_| answer.step.is_none());
    let mut scope = format!("That is for the declared start alone{}", within(horizon));
    let wanting = model.wanting_inputs();
    if !wanting.is_empty() {
        let verb = if wanting.len() == 1 { "has" } else { "have" };
        scope += &format!(", where {} {verb} no value", model.list_vars(&wanting, NAMED));
    }
    let suits_readings = model.question(&answer.question).is_ok_and(|question| model.suits_readings(&question));
    format!("{reply}. {}; {}.", printable(&scope), wider_check(suits_readings))
}

/// How to ask about more than the declared start.
pub(super) fn wider_check(suits_readings: bool) -> String {
    format!("for more, check with {}", if suits_readings { "--readings elements" } else { "--starts sets" })
}

/// The most variables that a verdict names.
pub(super) const NAMED: usize = 4;

/// The steps that a claim is about, to follow it in a sentence.
pub fn within(steps: Option<usize>) -> String {
    steps.map_or(String::new(), |steps| format!(" within the steps 0 to {steps}"))
}

/// The answer alone, for a place that shows which start it is about.
pub fn bare_answer(answer: &Answer, derivation: &Derivation) -> String {
    let reply = match (answer.holds, &answer.step) {
        (Some(true), Some(step)) => format!("yes, at step {step}"),
        (Some(_), Some(step)) => format!("no: step {step} shows otherwise"),
        (Some(holds), None) => format!("{} ({})", yes_or_no(Some(holds)), verdict(derivation)),
        (None, _) if derivation.ending() == Ending::Loop => {
            "undecided: the loops of its parts meet in too many ways".into()
        }
        (None, _) => verdict(derivation),
    };
    format!("{}: {reply}", printable(&answer.question))
}

/// A summary names no more variables than this.
const LISTED: usize = 8;

/// What an edit has changed, in short. `Display` gives it as a sentence.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Changes<'a> {
    count: usize,
    first: &'a [Difference],
}

impl<'a> Changes<'a> {
    /// `changes` are as [`Derivation::changes`] gives them.
    pub fn of(changes: &'a [Difference]) -> Self {
        Self { count: changes.len(), first: &changes[..changes.len().min(LISTED)] }
    }
}

impl fmt::Display for Changes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let listed = self.first.chunk_by(|a, b| a.step == b.step).map(|same| {
            let names: Vec<String> = same.iter().map(|change| printable(&change.variable)).collect();
            format!("{} from step {}", names.join(", "), same[0].step)
        });
        let listed = listed.collect::<Vec<_>>().join("; ");
        match self.count {
            0 => f.write_str("No state has changed."),
            1..=LISTED => write!(f, "Changed: {listed}."),
            count => write!(f, "Changed: {listed}; and {}.", plural(count - LISTED, "more variable")),
        }
    }
}
