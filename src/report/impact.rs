//! What dropping each rule would change, for a person.

use unicode_width::UnicodeWidthStr;

use super::stop::stopped;
use super::verdict::{describe, yes_or_no};
use crate::analysis::Impact;
use crate::{plural, printable};

/// Rules that the text shows. The JSON has all.
const SHOWN: usize = 50;

/// A line for each of the first rules, and the counts.
pub fn impact(impact: &Impact) -> String {
    let shown = &impact.rules[..impact.rules.len().min(SHOWN)];
    let width = shown.iter().map(|rule| printable(&rule.rule).width()).fold("Without".len(), usize::max);
    let (now, mut lines) = (describe(impact.transient, impact.period.as_ref()), Vec::new());
    lines.extend((impact.complete || impact.period.is_some()).then(|| format!("With all rules it {now}.")));
    lines.extend((!shown.is_empty()).then(|| format!("{:width$}  Variables  Verdict", "Without")));
    for rule in shown {
        let (name, verdict) = (printable(&rule.rule), describe(rule.transient, rule.period.as_ref()));
        let expects =
            rule.expects.iter().map(|answer| format!("; {}: {}", printable(&answer.question), yes_or_no(answer.holds)));
        let verdict = if verdict == now { "the same loop" } else { &verdict };
        let padding = " ".repeat(width - name.width());
        lines.push(format!("{name}{padding}  {:>9}  {verdict}{}", rule.changed, String::from_iter(expects)));
    }
    let mut counts = format!("{} would be missed, and {} would not.", plural(impact.rules.len(), "rule"), impact.idle);
    counts.extend(impact.stop.map(|stop| format!(" Incomplete: {}.", stopped(stop))));
    counts.extend((impact.rules.len() > SHOWN).then_some(" Use --format json to see all."));
    lines.push(counts);
    lines.join("\n")
}

/// Writes it as a JSON object, with a line for each rule.
pub fn impact_json(out: impl std::io::Write, impact: &Impact) -> crate::Result<()> {
    crate::json::write_listing(out, impact, "rules", false)
}
