//! What a derivation does and what its answers are, in words and in JSON.

use gradus::{Answer, Derivation, Difference, Ending, Natural, printable};
use serde_json::{Map, Value, json};

use crate::Status;
use crate::terminal::plural;

pub fn natural(number: Option<&Natural>) -> Value {
    number.and_then(|number| number.to_string().parse().ok()).map_or(Value::Null, Value::Number)
}

/// The members `transient` and `period`.
pub fn loop_json(derivation: &Derivation) -> Map<String, Value> {
    let members = [("transient", json!(derivation.transient())), ("period", natural(derivation.period().as_ref()))];
    members.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

pub fn words(derivation: &Derivation) -> String {
    let last = derivation.last_step();
    match (derivation.transient(), derivation.period(), derivation.ending()) {
        (Some(transient), Some(period), _) if period == 1 => format!("settles at step {transient}"),
        (Some(transient), Some(period), _) => format!("cycles with period {period} from step {transient}"),
        (_, _, Ending::Horizon) => format!("no state comes again within {last} steps"),
        (_, _, Ending::MemoryLimit) => {
            format!("undecided: no loop by step {last}, and more steps are past the limit on memory")
        }
        _ => format!("undecided: no loop within {last} steps; raise --max-steps"),
    }
}

pub fn sentence(words: &str) -> String {
    words[..1].to_uppercase() + &words[1..] + "."
}

pub fn status(derivation: &Derivation) -> Status {
    if matches!(derivation.ending(), Ending::Loop | Ending::Horizon) { Status::Yes } else { Status::Undecided }
}

pub fn answer_json(answer: &Answer) -> Value {
    json!({"question": answer.question, "holds": answer.holds, "step": natural(answer.step.as_ref())})
}

pub fn answer_words(answer: &Answer, derivation: &Derivation) -> String {
    let reply = match (answer.holds, &answer.step) {
        (Some(true), Some(step)) => format!("yes, at step {step}"),
        (Some(_), Some(step)) => format!("no: step {step} shows otherwise"),
        (Some(holds), None) => format!("{} ({})", if holds { "yes" } else { "no" }, words(derivation)),
        (None, _) if derivation.ending() == Ending::Loop => {
            "undecided: the loops of its parts meet in too many ways".into()
        }
        (None, _) => words(derivation),
    };
    format!("{}: {reply}", printable(&answer.question))
}

/// A summary names no more variables than this.
const LISTED: usize = 8;

pub fn changes_json(changes: &[Difference]) -> Value {
    let first = changes.iter().take(LISTED).map(|change| json!({"variable": change.variable, "step": change.step}));
    json!({"count": changes.len(), "first": first.collect::<Vec<_>>()})
}

pub fn changes_words(changes: &[Difference]) -> String {
    let listed = changes[..changes.len().min(LISTED)].chunk_by(|a, b| a.step == b.step).map(|same| {
        let names: Vec<String> = same.iter().map(|change| printable(&change.variable)).collect();
        format!("{} from step {}", names.join(", "), same[0].step)
    });
    let listed = listed.collect::<Vec<_>>().join("; ");
    match changes.len() {
        0 => "No state has changed.".into(),
        1..=LISTED => format!("Changed: {listed}."),
        count => format!("Changed: {listed}; and {}.", plural(count - LISTED, "more variable")),
    }
}
