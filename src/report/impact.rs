//! What dropping each rule would change, for a person.

use unicode_width::UnicodeWidthStr;

use super::rounded;
use super::starts::narrowing;
use super::stop::stopped;
use super::verdict::{describe, yes_or_no};
use crate::analysis::{Effects, Impact, Readings, RuleEffect, RuleImpact, Shift, Stop};
use crate::{Element, plural, printable};

/// Rules that the text shows. The JSON has all.
const SHOWN: usize = 50;
/// The most outputs that one line names.
const NAMED: usize = 3;

/// A line for each of the first rules, and the counts.
pub fn impact(impact: &Impact) -> String {
    let mut lines = Vec::new();
    let now = describe(impact.transient, impact.period.as_ref());
    if impact.complete || impact.period.is_some() {
        let outputs = if impact.outputs.is_empty() { String::new() } else { format!(": {}", outputs(&impact.outputs)) };
        lines.push(format!("With all rules it {now}{outputs}."));
    }
    let row = |rule: &RuleImpact| Line {
        rule: printable(&rule.rule),
        figure: rule.changed.to_string(),
        words: vec![verdict(rule, &now)],
    };
    lines.extend(table(["Variables", "Verdict"], &impact.rules.iter().take(SHOWN).map(row).collect::<Vec<_>>()));
    let counts = counts(impact.rules.len(), impact.idle, impact.stop);
    let advice = if impact.has_inputs { "; to try every reading, use --readings elements" } else { "" };
    lines.push(format!("{counts} That is for the declared start alone{advice}."));
    lines.join("\n")
}

/// What happens without a rule. `now` describes the loop with all rules.
fn verdict(rule: &RuleImpact, now: &str) -> String {
    let mut parts = Vec::new();
    if !rule.outputs.is_empty() {
        parts.push(outputs(&rule.outputs));
    }
    let looped = describe(rule.transient, rule.period.as_ref());
    if looped != now {
        parts.push(looped);
    } else if parts.is_empty() {
        parts.push("the same loop".into());
    }
    for answer in &rule.expects {
        parts.push(format!("{}: {}", printable(&answer.question), yes_or_no(answer.holds)));
    }
    parts.join("; ")
}

/// The first few outputs with their results, as in "tip = 15, fan has no number".
pub fn outputs(outputs: &[(String, Option<Element>)]) -> String {
    let mut parts: Vec<String> = outputs.iter().take(NAMED).map(|(name, own)| result(name, own)).collect();
    if outputs.len() > NAMED {
        parts.push(format!("and {}", plural(outputs.len() - NAMED, "more output")));
    }
    parts.join(", ")
}

fn result(name: &str, result: &Option<Element>) -> String {
    printable(
        &result.as_ref().map_or_else(|| format!("{name} has no number"), |own| format!("{name} = {}", short(own))),
    )
}

fn short(element: &Element) -> Element {
    match element {
        Element::Number(x) => Element::Number(rounded(*x)),
        name => name.clone(),
    }
}

/// Some lines for each of the first rules, and the counts. `readings` are those that the search was about.
pub fn effects(effects: &Effects, readings: Readings) -> String {
    let row = |rule: &RuleEffect| {
        let mut words: Vec<String> = rule.greatest.iter().chain(&rule.lost).map(shift).collect();
        for reversal in &rule.expects {
            let (question, holds) = (printable(&reversal.question), yes_or_no(Some(reversal.holds)));
            words.push(format!("{question}: {holds}{}", at(&reversal.readings)));
        }
        Line { rule: printable(&rule.rule), figure: short(&Element::Number(rule.effect)).to_string(), words }
    };
    let mut lines = table(["Effect", "Where"], &effects.rules.iter().take(SHOWN).map(row).collect::<Vec<_>>());
    lines.push(counts(effects.rules.len(), effects.idle, effects.stop));
    let mut scope = match readings {
        Readings::Sets => "That is for the inputs' named sets; for numbers, use --readings elements.",
        Readings::Elements => "That is for the inputs' elements, and not for readings between them.",
    }
    .to_owned();
    if effects.has_memory {
        scope += " Each row begins at the declared start.";
    }
    lines.push(scope + &narrowing(effects.varied.as_deref(), &[]));
    lines.join("\n")
}

fn shift(Shift { output, old, new, readings }: &Shift) -> String {
    let change = match (old, new) {
        // Short numbers would hide the difference.
        (Some(old), Some(new)) if short(old) == short(new) => printable(&format!("{output} = {new} (with it: {old})")),
        (Some(old), _) => format!("{} (with it: {})", result(output, new), printable(&short(old).to_string())),
        (None, _) => format!("{} (with it: none)", result(output, new)),
    };
    change + &at(readings)
}

/// Readings in full, so that they can be typed again.
fn at(readings: &[(String, Element)]) -> String {
    let parts: Vec<String> = readings.iter().map(|(input, reading)| format!("{input} = {reading}")).collect();
    if parts.is_empty() { String::new() } else { printable(&format!(" at {}", parts.join(", "))) }
}

/// What a table says of one rule.
struct Line {
    rule: String,
    figure: String,
    /// Each gets a line of its own.
    words: Vec<String>,
}

/// `titles` are those of the figures and of the words.
fn table([figures, words]: [&str; 2], rows: &[Line]) -> Vec<String> {
    if rows.is_empty() {
        return Vec::new();
    }
    let name_width = rows.iter().map(|row| row.rule.width()).fold("Without".len(), usize::max);
    let figure_width = rows.iter().map(|row| row.figure.len()).fold(figures.len(), usize::max);
    let line = |name: &str, figure: &str, words: &str| {
        format!("{name}{}  {figure:>figure_width$}  {words}", " ".repeat(name_width - name.width()))
    };
    let mut lines = vec![line("Without", figures, words)];
    for row in rows {
        lines.extend(row.words.iter().take(1).map(|words| line(&row.rule, &row.figure, words)));
        lines.extend(row.words.iter().skip(1).map(|words| line("", "", words)));
    }
    lines
}

fn counts(missed: usize, idle: usize, stop: Option<Stop>) -> String {
    let mut counts = format!("{} would be missed, and {idle} would not.", plural(missed, "rule"));
    if let Some(stop) = stop {
        counts += &format!(" Incomplete: {}.", stopped(stop));
    }
    if missed > SHOWN {
        counts += " Use --format json to see all.";
    }
    counts
}

/// Writes it as a JSON object, with a line for each rule.
pub fn impact_json(out: impl std::io::Write, impact: &Impact) -> crate::Result<()> {
    crate::json::write_listing(out, impact, "rules", false)
}
