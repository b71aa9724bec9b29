//! Attractors as text and as JSON.

use std::io::Write;

use serde::Serialize;

use super::Sketch;
use crate::analysis::{Attractor, Attractors, Stop};
use crate::json::{self, Array, Object, Verbatim};
use crate::model::Term;
use crate::{Degree, FuzzySet, Model, Result, plural, printable};

/// Attractors, and states of one, that the text shows. The JSON has all.
const SHOWN: usize = 50;
/// Variables whose fuzzy sets the text shows.
const SKETCHED: usize = 200;
/// The length at which a list of names goes on in the next line.
const WIDTH: usize = 96;

/// A sentence that says why there may be more attractors, if there may.
pub fn attractors_notice(found: &Attractors) -> Option<String> {
    found.stop.map(|stop| match stop {
        Stop::Memory => {
            "The limit on memory stopped the search, so there may be more; try --summary, --fix or --vary.".into()
        }
        Stop::Cancelled => "The search was stopped before it was complete, so there may be more.".into(),
        limit => format!("A limit stopped the search, so there may be more; raise --{}.", limit.name()),
    })
}

#[derive(Serialize)]
struct Json<A> {
    complete: bool,
    updates: &'static str,
    attractors: A,
}

#[derive(Serialize)]
struct AttractorJson<S> {
    period: usize,
    basin: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    states: Option<S>,
}

fn state_json<'a>(model: &'a Model, state: &'a [FuzzySet]) -> impl Serialize {
    Object(move || model.vars.names().zip(state.iter().map(Verbatim)))
}

fn attractor_json<'a>(model: &'a Model, attractor: &'a Attractor) -> impl Serialize {
    let states = Array(move || attractor.states.iter().map(move |state| state_json(model, state)));
    AttractorJson {
        period: attractor.period,
        basin: attractor.basin,
        states: (!attractor.states.is_empty()).then_some(states),
    }
}

/// Writes all the attractors of `model` as a JSON object, with a line for each.
pub fn attractors_json(out: impl Write, model: &Model, found: &Attractors) -> Result<()> {
    let attractors = Array(|| found.attractors.iter().map(|attractor| attractor_json(model, attractor)));
    json::write_listing(
        out,
        &Json { complete: found.stop.is_none(), updates: "synchronous", attractors },
        "attractors",
        false,
    )
}

/// Writes the first attractors of `model` for a person.
pub fn attractors(mut out: impl Write, model: &Model, found: &Attractors) -> Result<()> {
    let (all, names): (_, Vec<String>) = (&found.attractors, model.vars.names().map(printable).collect());
    let sketches: Vec<_> = model.variables().take(SKETCHED).map(Sketch::of).collect();
    let (is_boolean, mut is_shortened, mut has_bits) = (is_boolean(model), all.len() > SHOWN, false);
    for (number, attractor) in (1..).zip(all).take(SHOWN) {
        let basin =
            attractor.basin.map_or(String::new(), |basin| format!(", from {}", plural(basin as usize, "start")));
        writeln!(out, "Attractor {number}: period {}{basin}", attractor.period)?;
        if attractor.states.is_empty() {
            continue;
        }
        let bits = is_boolean.then(|| as_bits(&names, attractor)).flatten();
        has_bits |= bits.is_some();
        is_shortened |= attractor.period > SHOWN || (bits.is_none() && names.len() > SKETCHED);
        let lines = bits.unwrap_or_else(|| as_sets(&names, &sketches, attractor));
        lines.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    }
    let mut notes = vec![format!("{}.", plural(all.len(), "attractor")), "Updates are synchronous.".into()];
    notes.extend(has_bits.then(|| "What is not listed is off.".into()));
    notes.extend(attractors_notice(found));
    notes.extend(is_shortened.then(|| "Use --format json to see all.".into()));
    Ok(writeln!(out, "{}", notes.join(" "))?)
}

/// Whether every universe has two elements, with a set `off` for the first and a set `on` for the second.
fn is_boolean(model: &Model) -> bool {
    model.universes.ids().all(|universe| {
        let bit = |name: &str| {
            let set = model.sets.find_in(universe, name).filter(|&set| model.linear(set).is_none())?;
            bit(&FuzzySet::of(model.curve(Term::plain(set)).degrees()))
        };
        model.universes[universe].len() == 2 && bit("off") == Some('0') && bit("on") == Some('1')
    })
}

fn bit(value: &FuzzySet) -> Option<char> {
    match *value.degrees()? {
        [Degree::ONE, Degree::ZERO] => Some('0'),
        [Degree::ZERO, Degree::ONE] => Some('1'),
        _ => None,
    }
}

/// The variables that stay on, and then a row of bits for each that moves.
fn as_bits(names: &[String], attractor: &Attractor) -> Option<Vec<String>> {
    let (mut lines, mut moving) = (vec!["on:".to_owned()], Vec::new());
    for (index, name) in names.iter().enumerate() {
        let bits: String = attractor.states.iter().map(|state| bit(&state[index])).collect::<Option<_>>()?;
        if bits.contains('0') && bits.contains('1') {
            moving.push(format!("{} {name}", &bits[..bits.len().min(SHOWN)]));
        } else if bits.contains('1') {
            lines.extend((lines.last()?.len() + name.len() > WIDTH).then(|| "   ".to_owned()));
            *lines.last_mut()? += &format!(" {name},");
        }
    }
    match lines.last_mut()?.pop() {
        Some(',') => {}
        _ => lines = Vec::from_iter(moving.is_empty().then(|| "all off".into())),
    }
    Some([lines, moving].concat())
}

/// What stays the same all round the loop is said once.
fn as_sets(names: &[String], sketches: &[Sketch], Attractor { states, .. }: &Attractor) -> Vec<String> {
    let (mut fixed, mut moving) = (Vec::new(), Vec::new());
    for (index, (name, sketch)) in names.iter().zip(sketches).enumerate() {
        let cells: Vec<String> = states.iter().take(SHOWN).map(|state| sketch.text(&state[index])).collect();
        if states.iter().all(|state| state[index] == states[0][index]) {
            fixed.push(format!("{name} = {}", cells[0]));
        } else {
            moving.push(format!("{name}: {}", cells.join(" > ")));
        }
    }
    fixed.chunks(6).map(|some| some.join(", ")).chain(moving).collect()
}
