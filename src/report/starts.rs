//! The answer to a question about every start.

use serde::Serialize;

use crate::analysis::{Starts, Verdict};
use crate::json::{Object, Verbatim};
use crate::printable;

/// Edits as flags for a shell.
pub(super) fn flags(edits: &[String]) -> Vec<String> {
    edits.iter().map(|edit| format!("--edit '{}'", printable(edit).replace('\'', "'\\''"))).collect()
}

/// The answer in words. A start from which the question fails follows as `--edit` flags.
pub fn starts(verdict: &Verdict, starts: Starts) -> String {
    let within = verdict.steps.map_or(String::new(), |steps| format!(" within the steps 0 to {steps}"));
    let reply = match (verdict.holds, starts) {
        (Some(true), Starts::Any) => format!("yes, from any start{within}"),
        (Some(true), Starts::Sets) => format!("yes, from every start of named sets{within}"),
        (Some(false), _) => {
            format!("no. It fails from this start:\n  {}", flags(&verdict.edits).join(" \\\n  "))
        }
        (None, _) => "undecided; raise --max-conflicts, --max-steps or --time-limit, or vary less".into(),
    };
    format!("{}: {reply}", printable(&verdict.question))
}

#[derive(Serialize)]
struct Json<'a, S> {
    question: &'a str,
    holds: Option<bool>,
    start: Option<S>,
    edits: &'a [String],
}

/// The answer as a JSON object with `question`, `holds`, `start` and `edits`.
pub fn starts_json(verdict: &Verdict) -> impl Serialize {
    let start = Object(|| verdict.start.iter().map(|(name, value)| (name, Verbatim(value))));
    let start = (verdict.holds == Some(false)).then_some(start);
    Json { question: &verdict.question, holds: verdict.holds, start, edits: &verdict.edits }
}
