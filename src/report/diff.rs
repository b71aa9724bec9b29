//! How two models differ, as text and as JSON.

use serde::Serialize;

use super::readings::{csv, rows_json};
use super::stop::stopped;
use super::verdict::{describe, yes_or_no};
use super::{Changes, Loop};
use crate::analysis::{Changed, Diff, Pair, Witness};
use crate::json::Object;
use crate::text::printed;
use crate::{Difference, Element, plural, printable};

/// Statements that the text shows. The JSON has all.
const SHOWN: usize = 100;

/// The statements that differ, and then the behaviour.
pub fn diff(diff: &Diff) -> String {
    let mut lines = Vec::new();
    for Changed { old, new } in diff.statements.iter().take(SHOWN) {
        lines.extend(old.iter().map(|old| format!("- {}", printable(old))));
        lines.extend(new.iter().map(|new| format!("+ {}", printable(new))));
    }
    match diff.statements.len() {
        0 if diff.loops.is_none() => {}
        0 => lines.push("No statement differs.".into()),
        1 => lines.push("1 statement differs.".into()),
        count @ ..=SHOWN => lines.push(format!("{count} statements differ.")),
        count => lines.push(format!("{count} statements differ. Use --format json to see all.")),
    }
    let loops = diff.loops.as_ref().map(|loops| loops.as_ref().map(|own| describe(own.transient, own.period.as_ref())));
    lines.extend(
        loops.filter(|loops| !loops.is_same()).map(|Pair { old, new }| format!("The new model {new} (old: {old}).")),
    );
    lines.extend(diff.expects.iter().map(|(question, holds)| {
        format!("{}: {} (old: {})", printable(question), yes_or_no(holds.new), yes_or_no(holds.old))
    }));
    lines.extend((!diff.variables.is_empty()).then(|| Changes::of(&diff.variables).to_string()));
    lines.extend(diff.witness.iter().flat_map(witness));
    lines.extend(diff.stop.map(|stop| format!("Incomplete: {}.", stopped(stop))));
    lines.extend(diff.same.map(|same| match (same, diff.proved) {
        (false, _) => "The behaviour differs.".into(),
        (true, true) => "The behaviour is the same. That is proved.".into(),
        (true, false) => format!(
            "The behaviour is the same in {} of readings. That is sampled, not proved.",
            plural(diff.sampled, "row")
        ),
    }));
    lines.join("\n")
}

fn witness(Witness { inputs, rows, is_carried, outputs }: &Witness) -> Vec<String> {
    let readings = inputs.iter().zip(rows.iter().flatten()).map(|(input, reading)| format!("{input} = {reading}"));
    let place = match is_carried {
        true => format!("With `stream --carry`, these readings end in a difference:\n{}", csv(inputs, rows)),
        false => format!("At {}:", printable(&readings.collect::<Vec<_>>().join(", "))),
    };
    let shown = |value: &Option<Element>| match value {
        Some(Element::Number(x)) => Element::Number(printed(*x)).to_string(),
        Some(name) => name.to_string(),
        None => "none".into(),
    };
    let outputs =
        outputs.iter().map(|(name, values)| format!("  {name} = {} (old: {})", shown(&values.new), shown(&values.old)));
    std::iter::once(place).chain(outputs.map(|line| printable(&line))).collect()
}

#[derive(Serialize)]
struct Json<'a, E, W, O, R> {
    statements: &'a [Changed],
    same: Option<bool>,
    proved: bool,
    complete: bool,
    loops: Option<&'a Pair<Loop>>,
    expects: E,
    variables: &'a [Difference],
    sampled: usize,
    witness: Option<W>,
    outputs: Option<O>,
    readings: Option<R>,
}

/// It as one JSON object. `witness` has the readings at which the `outputs` differ. Where that takes a carried state,
/// they are the last of `readings`.
pub fn diff_json(diff: &Diff) -> impl Serialize {
    let witness = diff.witness.as_ref();
    Json {
        statements: &diff.statements,
        same: diff.same,
        proved: diff.proved,
        complete: diff.stop.is_none(),
        loops: diff.loops.as_ref(),
        expects: Object(|| diff.expects.iter().map(|(question, holds)| (question, holds))),
        variables: &diff.variables,
        sampled: diff.sampled,
        witness: witness.map(|witness| Object(|| witness.inputs.iter().zip(witness.rows.last().into_iter().flatten()))),
        outputs: witness.map(|witness| Object(|| witness.outputs.iter().map(|(name, values)| (name, values)))),
        readings: witness.filter(|witness| witness.is_carried).map(|witness| rows_json(&witness.inputs, &witness.rows)),
    }
}
