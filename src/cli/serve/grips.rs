//! The points by which a set can be dragged, and what dragging one does to it.

use std::sync::Arc;

use serde::Serialize;

use super::requests::Way;
use crate::model::{Curve, Hedges, Kind, Linear, Membership, Shape, Universe, round_one};
use crate::{Degree, Error, Result};

/// With more points than this, a list or a polyline can only be typed.
const MOST: usize = 32;

#[derive(Serialize)]
pub struct Grip {
    name: String,
    x: f64,
    y: f64,
    /// The ways in which it moves.
    across: bool,
    up: bool,
    /// Whether it stands for the whole set, and not for one of its points.
    whole: bool,
    #[serde(skip)]
    effect: Effect,
}

/// What a grip changes. Each number is a parameter's place, or an element's.
#[derive(Clone, Copy)]
enum Effect {
    Position(usize),
    /// The grip stands this many widths from the centre.
    Width {
        centre: usize,
        width: usize,
        widths: f64,
    },
    /// The grip stands where a sigmoid has all but reached its top.
    Slope {
        centre: usize,
        slope: usize,
    },
    /// The place of a polyline's position, which its degree follows.
    Corner(usize),
    /// All positions at once.
    Shift,
    Degree(usize),
    Constant,
}

/// How far from a sigmoid's inflection its slope's grip stands, when the slope is 1.
const SLOPE_REACH: f64 = 2.0;

/// A shape's grips. One for a position comes with the degree that the shape has there, unless that varies.
fn effects(shape: &Shape) -> Vec<(Effect, Option<f64>)> {
    let corners = |degrees: &[f64]| degrees.iter().enumerate().map(|(i, y)| (Effect::Position(i), Some(*y))).collect();
    let wide =
        |centre, width, widths| [(Effect::Position(centre), None), (Effect::Width { centre, width, widths }, None)];
    let steep = |centre, slope| [(Effect::Position(centre), None), (Effect::Slope { centre, slope }, None)];
    match shape.kind {
        Kind::Triangle => corners(&[0.0, 1.0, 0.0]),
        Kind::Trapezoid | Kind::Pi => corners(&[0.0, 1.0, 1.0, 0.0]),
        Kind::Rectangle => corners(&[1.0, 1.0]),
        Kind::Ramp | Kind::S | Kind::Arc => corners(&[0.0, 1.0]),
        Kind::Z => corners(&[1.0, 0.0]),
        Kind::SemiEllipse => corners(&[0.0, 0.0]),
        Kind::Concave => corners(&[0.5, 1.0]),
        Kind::Singleton => corners(&[1.0]),
        Kind::Binary => vec![(Effect::Shift, Some(1.0))],
        Kind::Gaussian | Kind::Bell => wide(0, 1, 1.0).into(),
        Kind::Cosine => wide(0, 1, 0.5).into(),
        Kind::Spike => wide(0, 1, 0.1).into(),
        Kind::GaussianProduct => [wide(0, 1, -1.0), wide(2, 3, 1.0)].concat(),
        Kind::Sigmoid => steep(0, 1).into(),
        Kind::SigmoidDifference | Kind::SigmoidProduct | Kind::SigmoidExcess => [steep(0, 1), steep(3, 2)].concat(),
        Kind::Polyline if shape.parameters.len() > 2 * MOST => Vec::new(),
        Kind::Polyline => (0..shape.parameters.len()).step_by(2).map(|place| (Effect::Corner(place), None)).collect(),
    }
}

/// The places of the parameters that move when the whole shape does.
fn positions(shape: &Shape) -> Vec<usize> {
    let place =
        |(effect, _)| if let Effect::Position(place) | Effect::Corner(place) = effect { Some(place) } else { None };
    if shape.kind == Kind::Binary { vec![0, 1] } else { effects(shape).into_iter().filter_map(place).collect() }
}

fn grips_of_shape(shape: &Shape, (low, high): (f64, f64)) -> Vec<Grip> {
    let (p, names) = (&*shape.parameters, shape.kind.parameters());
    let grip = |(effect, degree): (Effect, Option<f64>)| {
        let (name, x) = match effect {
            Effect::Position(place) => (names[place].into(), p[place]),
            Effect::Width { centre, width, widths } => (names[width].into(), p[centre] + widths * p[width].abs()),
            Effect::Slope { centre, slope } => (names[slope].into(), p[centre] + SLOPE_REACH / p[slope]),
            Effect::Corner(place) => (format!("point {}", place / 2 + 1), p[place]),
            _ => (names[0].into(), p[0]),
        };
        let y = match effect {
            Effect::Corner(place) => p[place + 1],
            _ => degree.map_or_else(|| shape.unrounded(x), |degree| degree * shape.height),
        };
        // A sigmoid without a slope has no such point.
        x.is_finite().then_some(Grip {
            name,
            x,
            y,
            across: true,
            up: matches!(effect, Effect::Corner(_)),
            whole: false,
            effect,
        })
    };
    let mut grips: Vec<Grip> = effects(shape).into_iter().filter_map(grip).collect();
    let places = positions(shape);
    if places.len() > 1 && shape.kind != Kind::Binary {
        // It stands amid the part of the shape that is within the range.
        let x = places.iter().map(|&place| p[place].clamp(low, high)).sum::<f64>() / places.len() as f64;
        grips.push(Grip {
            name: "whole set".into(),
            x,
            y: 0.3 * shape.height,
            across: true,
            up: false,
            whole: true,
            effect: Effect::Shift,
        });
    }
    grips
}

pub fn grips(membership: &Membership, universe: &Arc<Universe>) -> Vec<Grip> {
    match membership {
        Membership::Shape(shape) => grips_of_shape(shape, universe.bounds()),
        Membership::Linear(linear) => {
            let grip = |x| Grip {
                name: "value".into(),
                x,
                y: 1.0,
                across: true,
                up: false,
                whole: false,
                effect: Effect::Constant,
            };
            linear.as_constant().map(grip).into_iter().collect()
        }
        _ if universe.len() > MOST => Vec::new(),
        _ => {
            let grip = |(index, degree)| Grip {
                name: format!("degree of {}", universe.element(index)),
                x: universe.position(index),
                y: Degree(degree).to_f64(),
                across: false,
                up: true,
                whole: false,
                effect: Effect::Degree(index),
            };
            Curve::new(universe, membership, Hedges::NONE).degrees().into_iter().enumerate().map(grip).collect()
        }
    }
}

/// `x` without the noise that a sum leaves in its last digits, which are judged against the size of `range`.
fn tidy(x: f64, range: f64) -> f64 {
    let decimals = (10.0 - range.log10().floor()).clamp(0.0, 300.0) as usize;
    format!("{x:.decimals$}").parse().unwrap_or(x)
}

/// What `membership` becomes when its grip of this place has moved. A grip stops at its neighbours.
pub fn dragged(membership: &Membership, universe: &Arc<Universe>, grip: usize, by: Way) -> Result<Membership> {
    let grips = grips(membership, universe);
    let grip = grips.get(grip).ok_or_else(|| Error::invalid("the set has no such point"))?;
    let (low, high) = universe.bounds();
    let range = if low < high { high - low } else { 1.0 };
    let (x, y) = (tidy(grip.x + by.across, range), tidy(grip.y + by.up, 1.0).clamp(0.0, 1.0));
    match (membership, grip.effect) {
        (Membership::Shape(shape), effect) => {
            let (old, mut p) = (&*shape.parameters, shape.parameters.to_vec());
            match effect {
                Effect::Position(place) => p[place] = between_neighbours(shape, place, x, range),
                Effect::Corner(place) => (p[place], p[place + 1]) = (between_neighbours(shape, place, x, range), y),
                Effect::Width { centre, width, widths } => {
                    p[width] = tidy((x - old[centre]) / widths, range).max(range / 1000.0)
                }
                Effect::Slope { centre, slope } if (x - old[centre]) * old[slope] > 0.0 => {
                    p[slope] = crate::report::rounded(SLOPE_REACH / (x - old[centre]));
                }
                Effect::Shift => {
                    positions(shape).into_iter().for_each(|place| p[place] = tidy(old[place] + by.across, range))
                }
                _ => {}
            }
            Ok(Membership::Shape(Shape::of(shape.kind, &p, shape.height)?))
        }
        (Membership::Listed(degrees), Effect::Degree(index)) => {
            let mut degrees = degrees.to_vec();
            degrees[index] = round_one(y);
            Ok(Membership::Listed(degrees.into()))
        }
        (Membership::Sparse(pairs), Effect::Degree(index)) => {
            let element = universe.element(index);
            let others = pairs.iter().filter(|pair| pair.0 != element).cloned();
            Membership::sparse(others.chain((y > 0.0).then(|| (element.clone(), round_one(y)))).collect())
        }
        _ => Ok(Membership::Linear(Linear::new([], x)?.into())),
    }
}

/// Where the position at `place` ends up when it is taken towards `x`.
fn between_neighbours(shape: &Shape, place: usize, x: f64, range: f64) -> f64 {
    let p = &*shape.parameters;
    let stride = match shape.kind {
        Kind::Triangle | Kind::Trapezoid | Kind::Rectangle | Kind::S | Kind::Z | Kind::Pi => 1,
        Kind::Polyline => 2,
        // These have two ends in either order, which may not meet. To cross them would turn the shape round.
        Kind::Ramp | Kind::Concave | Kind::Arc | Kind::SemiEllipse => {
            let (other, margin) = (p[1 - place], (p[place] - p[1 - place]) / 100.0);
            let stop = Some(tidy(other + margin, range)).filter(|stop| *stop != other).unwrap_or(p[place]);
            return if (x - other) / margin >= 1.0 { x } else { stop };
        }
        _ => return x,
    };
    let before = place.checked_sub(stride).map(|other| p[other]).filter(|before| *before <= p[place]);
    let after = p.get(place + stride).copied().filter(|after| *after >= p[place]);
    x.max(before.unwrap_or(x)).min(after.unwrap_or(f64::INFINITY))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Model;

    fn set(text: &str) -> (Membership, Arc<Universe>) {
        let model: Model = format!("universe u = 0..4\nset u.a = {text}").parse().unwrap();
        let set = model.sets.ids().next().unwrap();
        (model.sets[set].clone(), model.universes[model.sets.scope(set)].clone())
    }

    #[test]
    fn a_grip_changes_its_own_parameter_and_stops_at_its_neighbours() {
        let cases = [
            ("triangle(0, 1, 2)", 1, 0.3, "triangle(0, 1.3, 2)"),
            ("triangle(0, 1, 2, 0.5)", 1, 9.0, "triangle(0, 2, 2, 0.5)"),
            ("triangle(-1.1, 0.1, 2.2)", 3, 0.2, "triangle(-0.9, 0.3, 2.4)"),
            ("trapezoid(0, 1, 2, 3)", 2, -5.0, "trapezoid(0, 1, 1, 3)"),
            ("ramp(3, 1)", 1, 5.0, "ramp(3, 2.98)"),
            ("gaussian(2, 0.5)", 1, 0.25, "gaussian(2, 0.75)"),
            ("gaussian(2, 0.5)", 1, -3.0, "gaussian(2, 0.004)"),
            ("gaussian_product(1, 0.5, 3, 0.5)", 1, -0.25, "gaussian_product(1, 0.75, 3, 0.5)"),
            ("sigmoid(2, -4)", 1, -0.5, "sigmoid(2, -2)"),
            ("binary(1, 2)", 0, 2.0, "binary(3, 4)"),
            ("polyline(0, 0, 1, 0.5, 2, 1)", 1, 0.25, "polyline(0, 0, 1.25, 0.75, 2, 1)"),
            ("[1, 0.5, 0, 0, 0]", 1, 0.7, "[1, 1, 0, 0, 0]"),
            ("{1: 0.5}", 3, 0.2, "{1: 0.5, 3: 0.2}"),
            ("constant(2)", 0, 0.1, "constant(2.1)"),
        ];
        for (text, grip, by, expected) in cases {
            let (membership, universe) = set(text);
            let moved = dragged(&membership, &universe, grip, Way { across: by, up: by }).unwrap();
            assert_eq!(moved.to_string(), expected);
        }
    }

    #[test]
    fn any_drag_of_any_shape_leaves_a_valid_set_and_none_leaves_it_as_it_was() {
        let two = "rectangle ramp gaussian sigmoid s z concave cosine spike binary arc semi_ellipse".split(' ');
        let four = "trapezoid gaussian_product sigmoid_difference sigmoid_product pi sigmoid_excess".split(' ');
        let others = ["triangle(1, 2, 3)", "bell(2, 1, 3)", "singleton(2)", "polyline(0, 1, 2, 0)"].map(String::from);
        let texts = two.map(|kind| format!("{kind}(1, 2)")).chain(four.map(|kind| format!("{kind}(1, 2, 2.5, 3)")));
        for (membership, universe) in texts.chain(others).map(|text| set(&text)) {
            for grip in 0..grips(&membership, &universe).len() {
                let drag = |across| dragged(&membership, &universe, grip, Way { across, up: 0.0 }).unwrap();
                assert_eq!(drag(0.0), membership);
                assert_ne!(drag(0.1), membership);
                (-40..40).for_each(|quarters| _ = set(&drag(f64::from(quarters) / 4.0).to_string()));
            }
        }
    }
}
