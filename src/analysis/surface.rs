//! A controller's outputs over a grid of readings.

use std::collections::HashMap;

use crate::model::{Change, Declaration, Spacing, Universe, Value, VarId};
use crate::readings::Statuses;
use crate::text::printed;
use crate::{Column, Element, Error, Model, Options, Reading, Result, Role, Stream, limits, quote};

/// Points that are derived at a time.
const BATCH: usize = 1 << 13;

/// The outputs at each point of a grid. The points are numbered with the last axis running fastest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Surface {
    /// The first input.
    pub x: Axis,
    /// The second input, unless this is a curve.
    pub y: Option<Axis>,
    /// The other inputs, each with the value at which it stays.
    pub fixed: Vec<(String, String)>,
    /// One for each output.
    pub outputs: Vec<Relief>,
    /// How many points never settle. Their numbers are those of the first step of their loop.
    pub cycles: usize,
    /// At how many points a limit came first.
    pub undecided: usize,
    statuses: Vec<String>,
    /// For each point, its place in `statuses`.
    status_places: Vec<u32>,
}

/// An input with its readings.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Axis {
    /// Its name.
    pub name: String,
    /// Evenly spaced numbers with both ends of its range, or else all of its names.
    pub values: Vec<Element>,
}

/// One output at each point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relief {
    /// Its name.
    pub name: String,
    /// Its numbers. In a gap there is its default, or none.
    pub numbers: Vec<Option<f64>>,
    /// Whether no rule fires.
    pub gaps: Vec<bool>,
}

impl Surface {
    /// The status of a point, in the words of a stream.
    pub fn status(&self, point: usize) -> &str {
        &self.statuses[self.status_places[point] as usize]
    }

    /// The readings of the second input, which for a curve count as one.
    pub fn depth(&self) -> usize {
        self.y.as_ref().map_or(1, |axis| axis.values.len())
    }
}

impl Relief {
    /// The least and the greatest number outside the gaps, if there is any.
    pub fn range(&self) -> Option<(f64, f64)> {
        let numbers = (0..self.gaps.len()).filter_map(|point| self.fired(point));
        numbers.map(|x| (x, x)).reduce(|(low, high), (x, _)| (low.min(x), high.max(x)))
    }

    /// The number at a point, unless that is a gap.
    pub fn fired(&self, point: usize) -> Option<f64> {
        self.numbers[point].filter(|_| !self.gaps[point])
    }
}

/// The outputs for `points` readings of the input `x`, and of `y` if it is given. Other inputs stay as declared, or
/// else in the middle of their range. Each point is derived by itself, so `hold` counts for nothing.
///
/// ```
/// use gradus::{Model, Options, analysis};
///
/// let curve = analysis::surface(&Model::load("examples/heater.rules")?, "room", None, 41, &Options::default())?;
/// assert_eq!((curve.outputs[0].numbers[21], curve.status(18)), (Some(50.0), "no rule fired: power"));
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn surface(model: &Model, x: &str, y: Option<&str>, points: usize, options: &Options) -> Result<Surface> {
    let varied = std::iter::once(x).chain(y).map(|name| input(model, name)).collect::<Result<Vec<_>>>()?;
    let results = model.results();
    let drawn: Vec<usize> =
        (0..results.len()).filter(|&place| model.universe_of(results[place]).is_numeric()).collect();
    check_grid(model, &varied, points, drawn.len())?;
    let (held, fixed) = hold_others(model, &varied);
    let mut stream = Stream::new(held, options)?.without_hold();
    let mut axes = varied.iter().map(|&var| axis(model, var, points)).collect::<Result<Vec<_>>>()?;
    let reading = |var: VarId, value: &Element| match value {
        Element::Number(x) => stream.number(Column(var), *x),
        name => Ok(stream.value(var, Value::Crisp(name.clone()))),
    };
    let readings =
        varied.iter().zip(&axes).map(|(&var, axis)| axis.values.iter().map(|value| reading(var, value)).collect());
    let readings: Vec<Vec<Reading>> = readings.collect::<Result<_>>()?;
    let relief =
        |&place: &usize| Relief { name: model.vars.name(results[place]).into(), numbers: Vec::new(), gaps: Vec::new() };
    let mut surface = Surface {
        x: axes.remove(0),
        y: axes.pop(),
        fixed,
        outputs: drawn.iter().map(relief).collect(),
        cycles: 0,
        undecided: 0,
        statuses: vec!["ok".into()],
        status_places: Vec::new(),
    };
    let (statuses, depth, mut rows) = (Statuses::of(&stream), surface.depth(), Vec::new());
    let (total, mut summary, mut places) = (readings[0].len() * depth, statuses.summary(), HashMap::new());
    for first in (0..total).step_by(BATCH) {
        options.progress.report(format_args!("{first} of {total} points"));
        for point in first..total.min(first + BATCH) {
            match &readings[..] {
                [xs, ys] => stream.push(None, &[xs[point / depth].clone(), ys[point % depth].clone()]),
                _ => stream.push(None, &readings[0][point..=point]),
            }?;
        }
        stream.flush_into(&mut rows)?;
        for row in &rows {
            for (relief, place) in surface.outputs.iter_mut().zip(&drawn) {
                relief.numbers.push(if let Some(Element::Number(x)) = row.values[*place] {
                    Some(printed(x))
                } else {
                    None
                });
                relief.gaps.push(row.unfired.contains(place));
            }
            surface.status_places.push(statuses.count(row, &[], &mut summary).map_or(0, |status| {
                *places.entry(status).or_insert_with_key(|status| {
                    surface.statuses.push(status.clone());
                    surface.statuses.len() as u32 - 1
                })
            }));
        }
    }
    Ok(Surface { cycles: summary.cycles, undecided: summary.undecided, ..surface })
}

fn input(model: &Model, name: &str) -> Result<VarId> {
    let inputs = model.vars_with_role(Role::Input);
    match model.vars.find(name) {
        Some(var) if inputs.contains(&var) => Ok(var),
        Some(_) => Err(Error::invalid(format!("`{}` is no input, so it cannot be an axis", quote(name)))),
        None => Err(Error::unknown("input", name, inputs.iter().map(|&input| model.vars.name(input)))),
    }
}

fn check_grid(model: &Model, varied: &[VarId], points: usize, outputs: usize) -> Result<()> {
    let length = |&var: &VarId| if model.universe_of(var).is_numeric() { points } else { model.universe_of(var).len() };
    let (numbers, limit) = (varied.iter().map(length).fold(outputs, usize::saturating_mul), limits::SURFACE_POINTS);
    Err(match varied {
        [x, y] if x == y => Error::invalid(format!("both axes are `{}`", quote(model.vars.name(*x)))),
        _ if outputs == 0 => Error::invalid("the model has no output with a number, so there is nothing to draw"),
        _ if points < 2 => Error::invalid("an axis needs at least 2 points"),
        _ if numbers > limit => {
            Error::limit(format!("the grid is past the limit of {limit} numbers")).help("use fewer --points")
        }
        _ => return Ok(()),
    })
}

/// The model without its expectations, and with a value for each input that is not varied. It names those too.
fn hold_others(model: &Model, varied: &[VarId]) -> (Model, Vec<(String, String)>) {
    let (mut held, mut others) = (model.clone(), model.vars_with_role(Role::Input));
    others.retain(|input| !varied.contains(input));
    let middle = |&input: &VarId| {
        Change::Var(
            input,
            Some(Declaration { start: Value::Crisp(model.universe_of(input).middle()), ..model.vars[input] }),
        )
    };
    let unset = others.iter().filter(|&&input| model.vars[input].start == Value::Empty);
    held.revert(unset.map(middle).chain([Change::Expects(Vec::new())]).collect());
    let shown =
        |&input: &VarId| (held.vars.name(input).into(), held.show_value(input, &held.vars[input].start).to_string());
    let fixed = others.iter().map(shown).collect();
    (held, fixed)
}

fn axis(model: &Model, input: VarId, points: usize) -> Result<Axis> {
    let (own, (low, high)) = (model.universe_of(input), model.universe_of(input).bounds());
    let even = (own.is_numeric() && low < high)
        .then(|| Universe::range(low, high, Spacing::Points, points as f64))
        .transpose()?;
    let universe = even.as_ref().unwrap_or(own);
    // Rounding must not push an end of the grid out of the range.
    let value = |index| match universe.element(index) {
        Element::Number(x) => Element::Number(x.clamp(low, high)),
        name => name,
    };
    Ok(Axis { name: model.vars.name(input).into(), values: (0..universe.len()).map(value).collect() })
}
