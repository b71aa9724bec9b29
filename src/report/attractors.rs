//! Attractors as text and as JSON.

use std::io::Write;

use serde::Serialize;

use super::Sketch;
use crate::analysis::{Attractor, Attractors, Stop};
use crate::json::{self, Array, Object, Verbatim};
use crate::{FuzzySet, Model, Result, plural, printable};

/// Attractors, and states of one, that the text shows. The JSON has all.
const SHOWN: usize = 50;

/// A sentence that says why there may be more attractors, if there may.
pub fn attractors_notice(found: &Attractors) -> Option<String> {
    found.stop.map(|stop| match stop {
        Stop::Memory => "The limit on memory stopped the search, so there may be more; try --vary.".into(),
        Stop::Cancelled => "The search was cancelled, so there may be more.".into(),
        limit => format!("A limit stopped the search, so there may be more; raise --{}.", limit.name()),
    })
}

#[derive(Serialize)]
struct Json<A> {
    complete: bool,
    attractors: A,
}

#[derive(Serialize)]
struct AttractorJson<S> {
    period: usize,
    basin: Option<u64>,
    states: S,
}

fn state_json<'a>(model: &'a Model, state: &'a [FuzzySet]) -> impl Serialize {
    Object(move || model.vars.names().zip(state.iter().map(Verbatim)))
}

fn attractor_json<'a>(model: &'a Model, attractor: &'a Attractor) -> impl Serialize {
    let states = Array(move || attractor.states.iter().map(move |state| state_json(model, state)));
    AttractorJson { period: attractor.states.len(), basin: attractor.basin, states }
}

/// Writes all the attractors of `model` as a JSON object, with a line for each.
pub fn attractors_json(out: impl Write, model: &Model, found: &Attractors) -> Result<()> {
    let attractors = Array(|| found.attractors.iter().map(|attractor| attractor_json(model, attractor)));
    json::write_listing(out, &Json { complete: found.stop.is_none(), attractors }, "attractors", false)
}

/// Writes the first attractors of `model` for a person.
pub fn attractors(mut out: impl Write, model: &Model, found: &Attractors) -> Result<()> {
    let (names, stopped): (Vec<&str>, _) = (model.vars.names().collect(), attractors_notice(found));
    let sketches: Vec<_> = model.variables().take(200).map(Sketch::of).collect();
    for (number, attractor) in (1..).zip(&found.attractors).take(SHOWN) {
        let basin =
            attractor.basin.map_or(String::new(), |basin| format!(", from {}", plural(basin as usize, "start")));
        writeln!(out, "Attractor {number}: period {}{basin}", attractor.states.len())?;
        // What stays the same all round the loop is said once.
        let (mut fixed, mut moving) = (Vec::new(), Vec::new());
        for (index, (name, sketch)) in names.iter().zip(&sketches).enumerate() {
            let cells: Vec<String> =
                attractor.states.iter().take(SHOWN).map(|state| sketch.text(&state[index])).collect();
            if attractor.states.iter().all(|state| state[index] == attractor.states[0][index]) {
                fixed.push(format!("{} = {}", printable(name), cells[0]));
            } else {
                moving.push(format!("{}: {}", printable(name), cells.join(" > ")));
            }
        }
        fixed.chunks(6).map(|some| some.join(", ")).chain(moving).try_for_each(|line| writeln!(out, "  {line}"))?;
    }
    let long = found.attractors.len() > SHOWN
        || names.len() > sketches.len()
        || found.attractors.iter().any(|attractor| attractor.states.len() > SHOWN);
    let notes = stopped.into_iter().chain(long.then(|| "Use --format json to see all.".into()));
    writeln!(
        out,
        "{}.{}",
        plural(found.attractors.len(), "attractor"),
        notes.map(|note| format!(" {note}")).collect::<String>()
    )?;
    Ok(())
}
