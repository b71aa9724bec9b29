//! A control surface as text, as a picture, as CSV and as JSON.

mod picture;
mod text;

use std::io::Write;

use serde::{Serialize, Serializer};

pub use self::picture::surface_svg;
pub use self::text::surface;
use crate::analysis::{Axis, Relief, Surface};
use crate::json::{Array, Object};
use crate::{Element, Result, csv_cell, plural, printable, quote};

/// The most other inputs that a caption names.
const FIXED: usize = 8;

#[derive(Serialize)]
struct Json<'a, F, O, G> {
    x: &'a Axis,
    y: &'a Option<Axis>,
    fixed: F,
    outputs: O,
    gaps: G,
    cycles: usize,
    undecided: usize,
}

impl Serialize for Surface {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        fn numbers(relief: &Relief) -> impl Serialize {
            Array(|| relief.numbers.iter().map(|number| number.map(Element::Number)))
        }
        fn gaps(relief: &Relief) -> impl Serialize {
            Array(|| (0..relief.gaps.len()).filter(|&point| relief.gaps[point]))
        }
        let Self { x, y, cycles, undecided, .. } = self;
        let fixed = Object(|| self.fixed.iter().map(|(name, value)| (name, value)));
        let outputs = Object(|| self.outputs.iter().map(|relief| (&relief.name, numbers(relief))));
        let gaps = Object(|| self.outputs.iter().map(|relief| (&relief.name, gaps(relief))));
        Json { x, y, fixed, outputs, gaps, cycles: *cycles, undecided: *undecided }.serialize(serializer)
    }
}

/// Writes a row for each point: its readings, its outputs and its status.
pub fn surface_csv(mut out: impl Write, surface: &Surface) -> Result<()> {
    let axes = || std::iter::once(&surface.x).chain(&surface.y);
    let names = axes().map(|axis| &axis.name).chain(surface.outputs.iter().map(|relief| &relief.name));
    let header: Vec<_> = names.map(|name| csv_cell(name)).collect();
    let status =
        (0..).map(|count| format!("status{}", ".result".repeat(count))).find(|name| !header.contains(&name.into()));
    writeln!(out, "{},{}", header.join(","), status.unwrap_or_default())?;
    let cells =
        |axis: &Axis| axis.values.iter().map(|value| format!("{},", csv_cell(&value.to_string()))).collect::<Vec<_>>();
    let (xs, ys) = (cells(&surface.x), surface.y.as_ref().map_or(vec![String::new()], cells));
    let mut line = Vec::new();
    for (point, (x, y)) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))).enumerate() {
        line.clear();
        line.extend(x.bytes().chain(y.bytes()));
        for relief in &surface.outputs {
            relief.numbers[point].into_iter().for_each(|number| crate::readings::write_number(number, &mut line));
            line.push(b',');
        }
        line.extend(csv_cell(surface.status(point)).bytes().chain([b'\n']));
        out.write_all(&line)?;
    }
    Ok(())
}

/// What the numbers alone do not say: where the other inputs stay, and how many points cycle or are undecided.
pub fn surface_notice(surface: &Surface) -> Option<String> {
    let fixed = surface
        .fixed
        .iter()
        .take(FIXED)
        .map(|(name, value)| format!("{} = {}", quote(name), crate::error::shorten(value)));
    let more = surface.fixed.len().checked_sub(FIXED + 1).map(|more| format!("and {} more", more + 1));
    let fixed = fixed.chain(more).collect::<Vec<_>>().join(", ");
    let sentences = [
        (!fixed.is_empty()).then(|| format!("With {fixed}.")),
        (surface.cycles > 0).then(|| format!("At {} the rules cycle.", plural(surface.cycles, "point"))),
        (surface.undecided > 0).then(|| format!("At {} a limit came first.", plural(surface.undecided, "point"))),
    ];
    let text = sentences.into_iter().flatten().collect::<Vec<_>>().join(" ");
    (!text.is_empty()).then(|| printable(&text))
}

/// A number on an axis or in a legend. It has enough digits to tell apart numbers that are `step` apart.
fn label(x: f64, step: f64) -> String {
    let digits = if step > 0.0 && x != 0.0 { (x.abs() / step).log10().ceil() + 1.0 } else { 5.0 };
    let x = if x.abs() < step * 1e-6 { 0.0 } else { x };
    Element::Number(format!("{x:.*e}", digits.clamp(2.0, 15.0) as usize).parse().unwrap_or(x)).to_string()
}

fn axis_label(axis: &Axis, place: usize) -> String {
    match (&axis.values[place], &axis.values[0], axis.values.last()) {
        (Element::Number(x), Element::Number(low), Some(Element::Number(high))) => label(*x, (high - low) / 10.0),
        (name, ..) => printable(&name.to_string()),
    }
}

/// Which of `count` equal parts of a range has `x`.
fn level(x: f64, (low, high): (f64, f64), count: usize) -> usize {
    if low < high { (((x - low) / (high - low) * count as f64) as usize).min(count - 1) } else { count / 2 }
}

/// The legend's words for the points that have no number of their own.
fn gap_words(surface: &Surface, relief: &Relief) -> Option<String> {
    let count = (0..relief.gaps.len()).filter(|&point| relief.fired(point).is_none()).count();
    let cause = if surface.undecided > 0 { "no rule fires, or undecided" } else { "no rule fires" };
    (count > 0).then(|| format!("{cause} ({})", plural(count, "point")))
}
