//! What `lint` has found, as text and as JSON.

use std::fmt::Display;
use std::io::Write;

use serde::{Serialize, Serializer};

use crate::analysis::{Finding, Kind, Lint, UNSEARCHABLE};
use crate::json::Object;
use crate::{Result, plural, printable};

/// The findings, the loops, and the names in one loop that the text shows. The JSON has all.
const FINDINGS: usize = 200;
const LOOPS: usize = 10;
const NAMES: usize = 12;

#[derive(Serialize)]
struct FindingJson<'a, W> {
    kind: &'a str,
    message: &'a str,
    fault: bool,
    line: Option<usize>,
    variable: Option<&'a str>,
    rules: &'a [String],
    witness: Option<W>,
    edits: &'a [String],
}

impl Serialize for Finding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { kind, message, line, variable, rules, witness, edits } = self;
        let witness = (*kind == Kind::Gap).then_some(Object(|| witness.iter().map(|(name, reading)| (name, reading))));
        let (fault, variable) = (kind.is_fault(), variable.as_deref());
        FindingJson { kind: kind.name(), message, fault, line: *line, variable, rules, witness, edits }
            .serialize(serializer)
    }
}

fn some(names: &[String]) -> String {
    let more = names.len().checked_sub(NAMES + 1).map_or(String::new(), |more| format!(" and {} more", more + 1));
    printable(&names[..names.len().min(NAMES)].join(", ")) + &more
}

/// Writes the findings for a person. `file` is the model's, which their lines are in.
pub fn lint(mut out: impl Write, lint: &Lint, file: impl Display) -> Result<()> {
    let faults = lint.faults();
    for finding in lint.findings.iter().take(FINDINGS) {
        let place = finding.line.map_or("--edit".into(), |line| format!("{file}:{line}"));
        let severity = if finding.kind.is_fault() { "fault" } else { "warning" };
        writeln!(out, "{}", printable(&format!("{place}: {severity} ({}): {}", finding.kind.name(), finding.message)))?;
    }
    for feedback in lint.loops.iter().take(LOOPS) {
        writeln!(out, "feedback through {}\n  by the rules {}", some(&feedback.variables), some(&feedback.rules))?;
    }
    for search in &lint.undecided {
        let advice = match () {
            () if search.ends_with(UNSEARCHABLE) => "`gradus surface` shows gaps",
            () if lint.is_cancelled => "the search was stopped before its end",
            () => "raise --max-conflicts",
        };
        writeln!(out, "undecided: {}; {advice}", printable(search))?;
    }
    let cut =
        if lint.findings.len() > FINDINGS || lint.loops.len() > LOOPS { " Use --format json to see all." } else { "" };
    writeln!(
        out,
        "{}, {}, {}.{cut}",
        plural(faults, "fault"),
        plural(lint.findings.len() - faults, "warning"),
        plural(lint.loops.len(), "feedback loop")
    )?;
    Ok(())
}
