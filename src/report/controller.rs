//! What `eval` and `test` have found, in words and in JSON.

use std::fmt::Write;

use serde::{Serialize, Serializer};
use unicode_width::UnicodeWidthStr;

use super::rounded;
use crate::analysis::{Evaluation, Fired};
use crate::json::Object;
use crate::readings::{Comparison, Mismatch};
use crate::text::printed;
use crate::{Element, Natural, plural, printable, quote};

/// The outputs, and the rules, that the text shows. The JSON has all.
const SHOWN: usize = 30;

#[derive(Serialize)]
struct EvaluationJson<'a, O, E> {
    outputs: O,
    status: &'a str,
    transient: Option<usize>,
    period: &'a Option<Natural>,
    expects: E,
    rules: &'a [Fired],
}

impl Serialize for Evaluation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { status, period, rules, .. } = self;
        let outputs = Object(|| self.outputs.iter().map(|(name, value)| (name, value)));
        let expects = Object(|| self.expects.iter().map(|(question, holds)| (question, holds)));
        EvaluationJson { outputs, status, transient: self.transient, period, expects, rules }.serialize(serializer)
    }
}

fn shown(value: &Option<Element>, digits: fn(f64) -> f64) -> String {
    match value {
        Some(Element::Number(x)) => Element::Number(digits(*x)).to_string(),
        Some(name) => name.to_string(),
        None => "none".into(),
    }
}

/// The outputs, anything amiss, and the rules that fired.
pub fn evaluation(evaluation: &Evaluation) -> String {
    let Evaluation { outputs, status, expects, rules, .. } = evaluation;
    let mut lines: Vec<String> = outputs
        .iter()
        .take(SHOWN)
        .map(|(name, value)| format!("{} = {}", quote(name), shown(value, rounded)))
        .collect();
    lines.extend((status != "ok").then(|| format!("Status: {status}.")));
    let answers = expects.iter().filter(|(_, holds)| *holds == Some(false));
    lines.extend(answers.map(|(question, _)| format!("The expectation `{question}` fails.")));
    lines.extend((!rules.is_empty()).then(|| format!("{} fired:", plural(rules.len(), "rule"))));
    let cells = |fired: &Fired| [quote(&fired.rule).to_string(), Element::Number(rounded(fired.strength)).to_string()];
    let width = |column: usize| rules.iter().take(SHOWN).map(|fired| cells(fired)[column].width()).max().unwrap_or(0);
    let widths = [width(0), width(1)];
    for fired in rules.iter().take(SHOWN) {
        let padded = cells(fired)
            .into_iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell}{}", " ".repeat(width - cell.width() + 2)));
        lines.push(format!("  {}{}", padded.collect::<String>(), fired.concludes));
    }
    lines.extend((outputs.len().max(rules.len()) > SHOWN).then(|| "Use --format json to see all.".into()));
    lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n")
}

/// Each result that is not as expected, and then the counts.
pub fn comparison(comparison: &Comparison) -> String {
    let mut text = String::new();
    for Mismatch { line, readings, output, expected, found, status, .. } in &comparison.differences {
        let status = if status == "ok" { String::new() } else { format!(" ({status})") };
        let readings = if readings.is_empty() { String::new() } else { format!(" ({readings})") };
        let (output, expected, found) = (quote(output), shown(expected, |x| x), shown(found, printed));
        _ = writeln!(
            text,
            "{}",
            printable(&format!("line {line}{readings}: {output} is {found}{status}, not {expected}"))
        );
    }
    let &Comparison { tolerance, rows, failed, unreadable, undecided, greatest_difference, .. } = comparison;
    _ = write!(text, "{}: {} as expected, {failed} not", plural(rows, "row"), rows - failed - unreadable - undecided);
    for (count, status) in [(unreadable, "unreadable"), (undecided, "undecided")].into_iter().filter(|own| own.0 > 0) {
        _ = write!(text, ", {count} {status}");
    }
    // Where only names or missing results fail, a small difference would seem to say that little is wrong.
    let is_of_numbers = |own: &Mismatch| matches!([&own.expected, &own.found], [Some(Element::Number(_)), Some(_)]);
    if !comparison.has_numbers || (failed > 0 && !comparison.differences.iter().any(is_of_numbers)) {
        return text + ".";
    }
    let greatest = Element::Number(format!("{greatest_difference:.2e}").parse().unwrap_or(greatest_difference));
    text + &format!(". The greatest difference is {greatest}, and the tolerance {}.", Element::Number(tolerance))
}
