//! The answer to a question about every sequence of readings.

use serde::Serialize;

use super::starts::{flags, narrowing};
use super::stop::stopped;
use crate::analysis::{Readings, Sequence};
use crate::json::{Array, Object};
use crate::text::csv_cell;
use crate::{Element, plural, printable};

/// Rows as the lines of a file that `stream` reads.
pub(super) fn csv(inputs: &[String], rows: &[Vec<Element>]) -> String {
    let cell = |reading: &Element| match reading {
        Element::Name(name) => csv_cell(name).into_owned(),
        number => number.to_string(),
    };
    let header = inputs.iter().map(|input| csv_cell(input)).collect::<Vec<_>>().join(",");
    rows.iter().fold(header, |text, row| text + "\n" + &row.iter().map(cell).collect::<Vec<_>>().join(","))
}

/// The answer in words. Readings that break the question follow as CSV.
pub fn readings(found: &Sequence, readings: Readings) -> String {
    let (states, rows) = (plural(found.states, "state"), plural(found.rows.len(), "row"));
    let (steps, steps_flag) = match found.steps {
        1 => (String::new(), String::new()),
        steps => {
            (format!(" It is asked after each row of {steps} steps, and not within one."), format!(" --steps {steps}"))
        }
    };
    let limits = steps + &narrowing(found.varied.as_deref(), &found.fixed);
    let reply = match (found.holds, readings) {
        (Some(true), Readings::Sets) => format!(
            "yes, for every sequence of named sets ({states}). That does not cover numbers; for those, use --readings elements.{limits}"
        ),
        (Some(true), Readings::Elements) => format!(
            "yes, for every sequence of the inputs' elements ({states}). That does not cover readings between them.{limits}"
        ),
        (Some(false), _) if found.rows.is_empty() => "no. The declared start breaks it, before any reading.".into(),
        (Some(false), _) if found.inputs.is_empty() => format!("no. It breaks after {rows}, and no input varies."),
        (Some(false), _) => {
            let edits: String = flags(&found.edits).iter().map(|flag| format!(" {flag}")).collect();
            format!(
                "no. It takes {rows}, which `stream --carry{steps_flag}{edits}` replays:\n{}",
                csv(&found.inputs, &found.rows)
            )
        }
        (None, _) => {
            let cause = found.stop.map_or(String::new(), |stop| format!(": {}", stopped(stop)));
            format!("undecided{cause}. No sequence of up to {} breaks it.", plural(found.depth, "row"))
        }
    };
    format!("{}: {reply}", printable(&found.question))
}

#[derive(Serialize)]
struct Json<'a, R> {
    question: &'a str,
    holds: Option<bool>,
    complete: bool,
    covers: &'static str,
    states: usize,
    depth: usize,
    readings: Option<R>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    edits: &'a [String],
}

pub(super) fn rows_json<'a>(inputs: &'a [String], rows: &'a [Vec<Element>]) -> impl Serialize {
    Array(move || rows.iter().map(move |row| Object(move || inputs.iter().zip(row))))
}

/// The answer as a JSON object with `question`, `holds`, `complete`, `covers`, `states`, `depth` and `readings`.
pub fn readings_json(found: &Sequence, readings: Readings) -> impl Serialize {
    let Sequence { question, holds, states, depth, edits, .. } = found;
    Json {
        question,
        holds: *holds,
        complete: holds.is_some(),
        covers: if readings == Readings::Sets { "sets" } else { "elements" },
        states: *states,
        depth: *depth,
        readings: (*holds == Some(false)).then(|| rows_json(&found.inputs, &found.rows)),
        edits,
    }
}
