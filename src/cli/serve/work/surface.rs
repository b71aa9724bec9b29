//! The control surface around the present readings.

use serde::Serialize;

use crate::cli::serve::desk::Desk;
use crate::cli::serve::view::{Choice, Scale, is_boolean};
use crate::model::{Universe, Value, VarId};
use crate::{Element, Model, Options, Result, Variable, analysis};

/// Readings along each axis of a surface, and along the one of a curve.
const SURFACE_POINTS: usize = 51;
const CURVE_POINTS: usize = 201;
/// The most inputs, and the most outputs, that can be chosen.
const OFFERED: usize = 200;

/// The inputs that are varied.
#[derive(Clone, Copy, Hash)]
pub struct Axes {
    pub x: VarId,
    pub y: Option<VarId>,
}

/// The inputs that the surface varies.
#[derive(Serialize)]
pub struct Plane {
    x: Position,
    y: Option<Position>,
    /// The inputs that can be chosen.
    inputs: Vec<String>,
}

/// An input, with where its reading stands on its axis, if that is crisp.
#[derive(Serialize)]
struct Position {
    name: String,
    at: Option<f64>,
}

/// The inputs that can be an axis. A great many names would not fit along one.
fn candidates(desk: &Desk) -> Vec<VarId> {
    let fits = |universe: &Universe| universe.is_numeric() || universe.len() <= SURFACE_POINTS;
    let inputs = desk.readings().inputs().iter().copied();
    inputs.filter(|&input| fits(desk.model().universe_of(input))).take(OFFERED).collect()
}

impl Axes {
    /// `chosen` if its inputs are still there, or else the first two.
    pub fn of(desk: &Desk, chosen: Option<Self>) -> Option<Self> {
        let all = candidates(desk);
        let chosen = chosen.filter(|axes| all.contains(&axes.x) && axes.y.is_none_or(|y| all.contains(&y)));
        chosen.or_else(|| Some(Self { x: *all.first()?, y: all.get(1).copied() }))
    }

    /// The readings that the surface depends on. Those of its own axes only move a mark on it.
    pub fn other_readings(self, desk: &Desk) -> Vec<String> {
        let others = desk.readings().inputs().iter().filter(|&&input| input != self.x && Some(input) != self.y);
        others.map(|&id| Variable { model: desk.model(), id }.start()).collect()
    }

    pub fn plane(self, desk: &Desk) -> Plane {
        let model = desk.model();
        let position = |input: VarId| {
            let at = match model.start(input) {
                Value::Crisp(Element::Number(x)) => Some(x),
                Value::Crisp(name) => model.universe_of(input).index_of(&name).map(|index| index as f64),
                _ => None,
            };
            Position { name: model.vars.name(input).into(), at }
        };
        let inputs = candidates(desk).into_iter().map(|input| model.vars.name(input).into()).collect();
        Plane { x: position(self.x), y: self.y.map(position), inputs }
    }
}

pub struct Surface {
    x: Axis,
    y: Option<Axis>,
    /// For each point that is shown, its number in `whole`.
    points: Vec<usize>,
    whole: analysis::Surface,
}

#[derive(Clone, Serialize)]
struct Axis {
    name: String,
    scale: Scale,
    /// Where each reading stands on the scale.
    at: Vec<f64>,
    readings: Vec<Choice>,
}

/// One output over the axes. The points are numbered with `y` running fastest.
#[derive(Serialize)]
pub struct Relief {
    x: Axis,
    y: Option<Axis>,
    output: String,
    outputs: Vec<String>,
    /// In a gap there is the default, or none.
    numbers: Vec<Option<f64>>,
    gaps: Vec<usize>,
    /// How many points never settle, and at how many a limit came first.
    cycles: usize,
    undecided: usize,
}

impl Axis {
    /// With the places in `whole` of the readings that it keeps. A Boolean input has none but its ends.
    fn of(model: &Model, input: VarId, whole: &analysis::Axis) -> (Self, Vec<usize>) {
        let (universe, last) = (model.vars[input].universe, whole.values.len() - 1);
        let is_boolean = is_boolean(model, universe);
        let kept: Vec<usize> = (0..=last).filter(|place| !is_boolean || [0, last].contains(place)).collect();
        let at = |&place: &usize| if let Element::Number(x) = whole.values[place] { x } else { place as f64 };
        let readings = kept.iter().map(|&place| Choice::element(model, input, whole.values[place].clone())).collect();
        let (name, scale) = (whole.name.clone(), Scale::of(model, universe));
        (Self { name, scale, at: kept.iter().map(at).collect(), readings }, kept)
    }
}

impl Surface {
    pub fn of(model: &Model, Axes { x, y }: Axes, options: &Options) -> Result<Self> {
        let count = if y.is_some() { SURFACE_POINTS } else { CURVE_POINTS };
        let whole = analysis::surface(model, model.vars.name(x), y.map(|y| model.vars.name(y)), count, options)?;
        let (x, columns) = Axis::of(model, x, &whole.x);
        let (y, rows) = y.zip(whole.y.as_ref()).map(|(y, axis)| Axis::of(model, y, axis)).unzip();
        let (rows, depth) = (rows.unwrap_or(vec![0]), whole.depth());
        let points = columns.iter().flat_map(|column| rows.iter().map(move |row| column * depth + row)).collect();
        Ok(Self { x, y, points, whole })
    }

    /// Of the output of this name, or else of the first.
    pub fn relief(&self, output: Option<&str>) -> Relief {
        let all = &self.whole.outputs;
        let chosen = all.iter().find(|relief| Some(&*relief.name) == output).unwrap_or(&all[0]);
        let count = |status: &str| {
            self.points.iter().filter(|&&point| self.whole.status(point).split("; ").any(|part| part == status)).count()
        };
        Relief {
            x: self.x.clone(),
            y: self.y.clone(),
            output: chosen.name.clone(),
            outputs: all.iter().take(OFFERED).map(|relief| relief.name.clone()).collect(),
            numbers: self.points.iter().map(|&point| chosen.numbers[point]).collect(),
            gaps: (0..self.points.len()).filter(|&shown| chosen.gaps[self.points[shown]]).collect(),
            cycles: count("cycles"),
            undecided: count("undecided"),
        }
    }
}
