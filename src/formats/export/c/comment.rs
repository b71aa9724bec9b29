//! The comment at the head of a C file.

use super::table::Machine;
use crate::model::{Number, VarId};
use crate::{Model, Role, plural, printable};

/// The most names of elements that it lists for one variable.
const ELEMENTS: usize = 50;

pub const USAGE: &str = "\
 * Call model_start once, and then model_step for each row of readings. That is one row of
 * `gradus stream --carry`. An output is NaN where no rule fires, unless it has a default or
 * holds its last number.
";

pub const LOOKUP_USAGE: &str = "\
 * It has the outputs on a grid of readings, and interpolates between those. Call
 * model_evaluate for each row of readings, or model_start once and then model_step. That is
 * one row of `gradus stream`. A reading outside its range counts as the nearer end.
";

/// What holds for every file.
const GENERAL: &str = "\
 *
 * If a reading is NaN, or is no element's index, all outputs are NaN and the state stays as
 * it was. To use this file as a header, define MODEL_DECLARATIONS_ONLY before including it.
 *
 * Precision: where a double has 4 bytes, as on an AVR, expect an output to be right to about
 * 1e-5 of its range, or of its size if that is greater. A bisector or a maximum may then fall
 * on another element where two nearly tie, and a strength below 1e-37 may count as 0. A
 * reading keeps only 7 digits, so an input whose range is narrow and far from 0 loses more.
";

/// The bytes that a file takes.
pub struct Memory {
    pub tables: usize,
    pub state: usize,
    /// Its arrays on the stack.
    pub stack: usize,
}

/// The first lines, in which names are still those of the templates.
pub fn head(usage: &str) -> String {
    format!("/* A fuzzy rule base as C99, exported by gradus. It also compiles as C++.\n *\n {usage} {GENERAL}")
}

/// The rest. `notes` are further lines.
pub fn rest(model: &Model, notes: &[String], memory: impl Fn(Machine) -> Memory) -> String {
    let inputs = listing(model, &model.vars_with_role(Role::Input));
    let outputs = listing(model, &model.results());
    let notes: String = notes.iter().map(|note| format!(" * {note}\n")).collect();
    let Memory { tables, state, stack } = memory(Machine::Wide);
    let state = plural(state, "byte");
    let Memory { tables: flash, state: small_state, .. } = memory(Machine::Avr);
    let small_state = plural(small_state, "byte");
    format!(
        " *\n * Inputs:{inputs}\n * Outputs:{outputs}\n *\n{notes} \
         * Memory: {tables} bytes of constant tables, {state} for each state, and {stack} bytes of arrays on the stack,\n \
         * where a double has 8 bytes. On an AVR, the tables take {flash} bytes of flash, and a state {small_state} of RAM.\n \
         * Nothing is allocated, and nothing recurses.\n */\n"
    )
}

/// A line of the comment for each variable.
fn listing(model: &Model, vars: &[VarId]) -> String {
    let line = |(place, &var): (usize, &VarId)| {
        let (universe, (low, high)) = (model.universe_of(var), model.universe_of(var).bounds());
        let values = if universe.is_numeric() {
            format!("{} to {}", Number(low), Number(high))
        } else {
            let elements =
                (0..).zip(universe.names()).take(ELEMENTS).map(|(index, name)| format!("{index} is {}", inert(name)));
            elements.chain((universe.len() > ELEMENTS).then(|| "and so on".into())).collect::<Vec<_>>().join(", ")
        };
        format!("\n *   [{place}] {}: {values}", inert(model.vars.name(var)))
    };
    if vars.is_empty() { " none".into() } else { vars.iter().enumerate().map(line).collect() }
}

/// A name in quotes that can neither end a comment, nor begin one, nor hold a trigraph.
pub fn inert(name: &str) -> String {
    let mut text = String::from('"');
    for c in printable(name).chars() {
        if matches!((text.chars().next_back(), c), (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')) {
            text.push('\\');
        }
        text.push(c);
    }
    text + "\""
}
