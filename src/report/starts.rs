//! The answer to a question about every start.

use serde::Serialize;

use crate::analysis::{Starts, Verdict};
use crate::json::{Object, Verbatim};
use crate::printable;

/// The answer in words. A start from which the question fails follows as `--edit` flags.
pub fn starts(verdict: &Verdict, starts: Starts) -> String {
    let reply = match (verdict.holds, starts) {
        (Some(true), Starts::Any) => "yes, from any start".into(),
        (Some(true), Starts::Sets) => "yes, from every start of named sets".into(),
        (Some(false), _) => {
            let flag = |edit: &String| format!("\n  --edit '{}'", printable(edit).replace('\'', "'\\''"));
            format!("no. It fails from this start:{}", verdict.edits.iter().map(flag).collect::<Vec<_>>().join(" \\"))
        }
        (None, _) => "undecided; raise --max-conflicts or --max-steps, or vary less".into(),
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
