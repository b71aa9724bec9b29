//! The C file that interpolates in a grid.

use super::table::{Cell, Table};
use super::template::Features;
use super::{File, comment, rows};
use crate::formats::export::grid::{Deviation, Grid};
use crate::model::Number;
use crate::{Model, Result};

/// `deviations` has the greatest of each result.
pub fn write(model: &Model, name: &str, grid: &Grid, deviations: &[Deviation]) -> Result<String> {
    let mut inputs = Table::of_structs("model_inputs", &rows::AXIS);
    for axis in &grid.axes {
        let counts = [("cells", axis.cells), ("stride", axis.stride), ("names", axis.names)];
        inputs.push(&[("least", axis.low), ("scale", axis.scale())], &counts);
    }
    let mut numbers = Table::plain("model_numbers", Cell::Number);
    numbers.append(grid.numbers.iter().copied());

    let results = model.results();
    let note = |(&var, deviation): (_, &Deviation)| {
        let name = comment::inert(model.vars.name(var));
        let error = Number(deviation.stated());
        format!("The greatest error of {name} is {error}, as measured in {} rows of readings.", deviation.rows)
    };
    let mut notes: Vec<String> = results.iter().zip(deviations).map(note).collect();
    notes.push(
        "That is the greatest that a search found, and no proved bound. On the grid itself there is no error.".into(),
    );
    let count = grid.axes.len();
    let has_names = grid.axes.iter().any(|axis| axis.names > 0);
    let absent = ["clamped_inputs", "holds", "rounded", "unrounded"].map(|feature| (feature, false));
    let features = [("lookup", true), ("evaluates", true), ("names", has_names)].into_iter().chain(absent);
    let file = File {
        usage: comment::LOOKUP_USAGE,
        notes,
        sizes: vec![("INPUTS", count), ("OUTPUTS", results.len()), ("CORNERS", 1 << count)],
        features: Features(features.collect()),
        tables: vec![&inputs, &numbers],
        widest: 0,
        template: [include_str!("readings.c"), include_str!("interpolator.c")].join("\n"),
        state: vec![(Cell::Byte, 1)],
        stack: vec![(Cell::Number, 2 * count + 1)],
    };
    file.text(model, name)
}
