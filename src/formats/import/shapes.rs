//! Shapes whose parameters the `.rules` language would refuse, as other tools read them.

use super::system::{System, Tool};
use crate::model::{Kind, Shape};
use crate::{Result, limits};

impl System<'_> {
    /// The shape on `line`. An infinite parameter becomes the greatest number that the language has.
    pub fn shape(&mut self, line: usize, kind: Kind, numbers: &[f64]) -> Result<Shape> {
        let numbers: Vec<f64> = numbers.iter().map(|x| x.clamp(-limits::MAGNITUDE, limits::MAGNITUDE)).collect();
        Shape::new(kind, &numbers).or_else(|error| {
            let (parameters, height) = match numbers.split_at_checked(kind.arity()) {
                Some((parameters, [])) => (parameters, 1.0),
                Some((parameters, &[height @ 0.0..=1.0])) => (parameters, height),
                _ => return Err(error),
            };
            let is_sound = parameters.iter().all(|x| !x.is_nan());
            let (shape, reading) = disordered(kind, parameters, height, self.tool).filter(|_| is_sound).ok_or(error)?;
            self.doubts.add(line, format!("the numbers of this {} are not in rising order; {reading}", kind.name()));
            shape
        })
    }
}

/// What the tool makes of it, and that in words.
fn disordered(kind: Kind, p: &[f64], height: f64, tool: Tool) -> Option<(Result<Shape>, &'static str)> {
    let step = |edge: f64, side: f64| Shape::of(Kind::Binary, &[edge, edge + side * edge.abs().max(1.0)], height);
    Some(match (kind, tool) {
        (Kind::Rectangle, _) => (
            Shape::of(kind, &[p[1], p[0]], height),
            "they are sorted, as in fuzzylite 8, but fuzzylite 6 takes the set for empty",
        ),
        (Kind::Ramp, _) => (Shape::new(Kind::Polyline, &[p[0], 0.0]), "the set is empty, as in fuzzylite"),
        (Kind::S, Tool::Matlab) => (step(p[0].midpoint(p[1]), 1.0), "it is a step between them, as in MATLAB"),
        (Kind::Z, Tool::Matlab) => (step(p[0].midpoint(p[1]), -1.0), "it is a step between them, as in MATLAB"),
        (Kind::S, _) => (step(p[0].next_up(), 1.0), "it is a step at the first, as in fuzzylite"),
        (Kind::Z, _) => (step(p[0], -1.0), "it is a step at the first, as in fuzzylite"),
        (Kind::Trapezoid, Tool::Matlab) if p[0] < p[1] && p[2] < p[3] => {
            let (rise, fall) = (p[1] - p[0], p[3] - p[2]);
            let (peak, top) = ((p[0] * fall + p[3] * rise) / (rise + fall), (p[3] - p[0]) / (rise + fall));
            let shape = Shape::of(Kind::Triangle, &[p[0].min(peak), peak, p[3].max(peak)], top.clamp(0.0, 1.0));
            (shape, "its sides meet below 1, as in MATLAB")
        }
        (Kind::Triangle | Kind::Trapezoid, _) => {
            let corners = [p[0], p[1], p[p.len() - 2], p[p.len() - 1]];
            (cut_trapezoid(corners, height), "it is cut off at its first and last number, as in fuzzylite")
        }
        _ => return None,
    })
}

/// fuzzylite's formula for a trapezoid, whatever the order of its corners.
fn cut_trapezoid(corners @ [a, b, c, d]: [f64; 4], height: f64) -> Result<Shape> {
    let degree = |x: f64| match x {
        _ if x < a || x > d => 0.0,
        _ if x < b => (x - a) / (b - a),
        _ if x <= c => 1.0,
        _ => (d - x) / (d - c),
    };
    let mut corners = corners.to_vec();
    corners.sort_by(f64::total_cmp);
    // Each corner has a degree on either side, since the shape may jump there.
    let sides = |x: f64| [x.next_down(), x.next_up()].map(|side| [x, (degree(side) * height * 1e9).round() / 1e9]);
    corners.dedup();
    let mut points: Vec<[f64; 2]> = corners.into_iter().flat_map(sides).collect();
    points.dedup();
    Shape::new(Kind::Polyline, points.as_flattened())
}
