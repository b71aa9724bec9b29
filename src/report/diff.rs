//! How two models differ, as text and as JSON.

use serde::Serialize;

use super::readings::{csv, rows_json};
use super::stop::stopped;
use super::verdict::{describe, yes_or_no};
use super::{Changes, Loop};
use crate::analysis::{Basis, Changed, Diff, Doubt, Pair, Proof, Witness};
use crate::json::{self, Object};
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
    let is_loose = diff.tolerance > 0.0 && diff.basis != Some(Basis::Proved(Proof::Unaffected));
    let within =
        if is_loose { format!(", with the outputs' numbers at most {} apart", diff.tolerance) } else { String::new() };
    match diff.basis {
        Some(Basis::Proved(proof)) => {
            lines.push(format!("The behaviour is the same{within}. That is proved: {}.", proved_by(proof)));
        }
        Some(Basis::Sampled(doubt)) => {
            let tried = match diff.sampled {
                0 => "from the declared start".into(),
                rows => format!("in {} of readings", plural(rows, "row")),
            };
            lines.push(format!(
                "The behaviour is the same {tried}{within}. That is sampled, not proved: {}.",
                doubted_for(doubt)
            ));
        }
        None if diff.same == Some(false) => lines.push("The behaviour differs.".into()),
        None => {}
    }
    lines.join("\n")
}

fn proved_by(proof: Proof) -> &'static str {
    match proof {
        Proof::Unaffected => "no variable depends on anything that differs",
        Proof::NoInputs => "there are no inputs, and every step from the declared start agrees; other starts may not",
        Proof::EveryName => "every reading by name agrees, whether of an element or of a set",
    }
}

fn doubted_for(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::Numbers => "an input takes any number",
        Doubt::OtherReadings => "an input takes other readings in one model than in the other",
        Doubt::Memory => "a row can depend on those before it",
        Doubt::TooManyRows => "the names make too many combinations",
        Doubt::LaterSteps => "--steps or a limit left some steps out",
    }
}

fn witness(witness: &Witness) -> Vec<String> {
    let Witness { inputs, rows, .. } = witness;
    let stream = witness.steps.map_or("`stream --carry`".into(), |steps| format!("`stream --carry --steps {steps}`"));
    let place = if !witness.is_carried {
        let readings = inputs.iter().zip(&rows[0]).map(|(input, reading)| format!("{input} = {reading}"));
        format!("At {}:", printable(&readings.collect::<Vec<_>>().join(", ")))
    } else if inputs.is_empty() {
        format!("With {stream}, row {} has a difference:", rows.len())
    } else {
        format!("With {stream}, these readings end in a difference:\n{}", csv(inputs, rows))
    };
    let shown = |value: &Option<Element>, other: &Option<Element>| {
        value.as_ref().map_or("none".into(), |value| value.printed_beside(other.as_ref()).to_string())
    };
    let mut found = Vec::new();
    for (name, values) in &witness.outputs {
        found.push(format!("{name} = {} (old: {})", shown(&values.new, &values.old), shown(&values.old, &values.new)));
    }
    for (question, holds) in &witness.expects {
        found.push(format!("{question}: {} (old: {})", yes_or_no(Some(holds.new)), yes_or_no(Some(holds.old))));
    }
    // Beside another result, it is no news that a fuzzy set differs.
    if witness.outputs.is_empty() && !witness.variables.is_empty() {
        found.push(Changes::of(&witness.variables).to_string());
    }
    std::iter::once(place).chain(found.iter().map(|line| format!("  {}", printable(line)))).collect()
}

/// What differs at a witness besides the results.
#[derive(Serialize)]
struct AtWitness<'a> {
    #[serde(serialize_with = "json::pairs")]
    expects: &'a [(String, Pair<bool>)],
    variables: &'a [Difference],
}

#[derive(Serialize)]
struct Json<'a, E, W, O, R> {
    statements: &'a [Changed],
    same: Option<bool>,
    proved: bool,
    reason: Option<&'static str>,
    complete: bool,
    loops: Option<&'a Pair<Loop>>,
    expects: E,
    variables: &'a [Difference],
    sampled: usize,
    witness: Option<W>,
    outputs: Option<O>,
    at_witness: Option<AtWitness<'a>>,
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
        reason: diff.basis.map(|basis| match basis {
            Basis::Proved(proof) => proved_by(proof),
            Basis::Sampled(doubt) => doubted_for(doubt),
        }),
        complete: diff.stop.is_none(),
        loops: diff.loops.as_ref(),
        expects: Object(|| diff.expects.iter().map(|(question, holds)| (question, holds))),
        variables: &diff.variables,
        sampled: diff.sampled,
        witness: witness.map(|witness| Object(|| witness.inputs.iter().zip(witness.rows.last().into_iter().flatten()))),
        outputs: witness.map(|witness| Object(|| witness.outputs.iter().map(|(name, values)| (name, values)))),
        at_witness: witness.map(|witness| AtWitness { expects: &witness.expects, variables: &witness.variables }),
        readings: witness.filter(|witness| witness.is_carried).map(|witness| rows_json(&witness.inputs, &witness.rows)),
    }
}
