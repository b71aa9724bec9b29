//! The answer to a question about every start.

use serde::Serialize;

use super::verdict::{NAMED, within};
use crate::analysis::{Starts, Verdict};
use crate::json::{Object, Verbatim};
use crate::printable;
use crate::text::list_names;

/// Edits as flags for a shell.
pub(super) fn flags(edits: &[String]) -> Vec<String> {
    edits.iter().map(|edit| format!("--edit '{}'", printable(edit).replace('\'', "'\\''"))).collect()
}

/// How `--vary` and `--fix` have narrowed a search, as sentences to follow its yes.
pub(super) fn narrowing(varied: Option<&[String]>, fixed: &[String]) -> String {
    let list = |names: &[String]| printable(&list_names(names.iter().map(String::as_str), NAMED));
    let mut sentences = match varied {
        None => String::new(),
        Some([]) => " Nothing varied.".into(),
        Some(varied) => format!(" Only {} varied; to vary all, leave out --vary.", list(varied)),
    };
    if !fixed.is_empty() {
        sentences += &format!(" That is with {} fixed.", list(fixed));
    }
    sentences
}

/// The answer in words. A start from which the question fails follows as `--edit` flags.
pub fn starts(verdict: &Verdict, starts: Starts) -> String {
    let within = within(verdict.steps);
    let narrowing = narrowing(verdict.varied.as_deref(), &verdict.fixed);
    let stop = if narrowing.is_empty() { "" } else { "." };
    let reply = match (verdict.holds, starts) {
        (Some(true), Starts::Any) => format!("yes, from any start{within}{stop}{narrowing}"),
        (Some(true), Starts::Sets) => format!("yes, from every start of named sets{within}{stop}{narrowing}"),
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
