//! One fuzzy set in the several forms that formats have for it.

use crate::limits::MAGNITUDE;
use crate::model::{Curve, Kind, ONE, Shape};
use crate::{Error, Result, limits};

/// A shape that matches every reading as the set does. A list becomes the line through its degrees.
pub fn shape(curve: &Curve) -> Result<Shape> {
    if let Some(shape) = curve.shape() {
        return Ok(shape.clone());
    }
    let universe = &curve.universe;
    if universe.len() > limits::EXPORTED_NUMBERS {
        return Err(Error::limit(format!("its list is past the limit of {} degrees", limits::EXPORTED_NUMBERS)));
    }
    let point =
        |rank| [universe.position(universe.ascending(rank)), f64::from(curve.at(universe.ascending(rank))) / 1e9];
    Shape::new(Kind::Polyline, simplified((0..universe.len()).map(point)).as_flattened())
}

/// The corners of a line that keeps its end degrees beyond its ends.
fn simplified(points: impl Iterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
    let mut corners: Vec<[f64; 2]> = Vec::new();
    for point @ [x, y] in points {
        let is_straight = match corners[..] {
            [.., [x0, y0], [x1, y1]] => x0 < x1 && x1 < x && (y0 + (y - y0) * (x1 - x0) / (x - x0) - y1).abs() < 1e-15,
            [[_, first]] => first == y,
            _ => false,
        };
        if is_straight || corners.last() == Some(&point) {
            corners.pop();
        }
        corners.push(point);
    }
    if let [.., [_, before], [_, last]] = corners[..]
        && before == last
    {
        corners.pop();
    }
    corners
}

/// The corners of a shape that is made of straight lines.
pub fn polyline(shape: &Shape) -> Option<Vec<[f64; 2]>> {
    let (p, top) = (&*shape.parameters, shape.height);
    let points = match shape.kind {
        Kind::Polyline => p.as_chunks().0.to_vec(),
        Kind::Triangle => vec![[p[0], 0.0], [p[1], top], [p[2], 0.0]],
        Kind::Trapezoid => vec![[p[0], 0.0], [p[1], top], [p[2], top], [p[3], 0.0]],
        Kind::Rectangle => vec![[p[0], 0.0], [p[0], top], [p[1], top], [p[1], 0.0]],
        Kind::Singleton => vec![[p[0], 0.0], [p[0], top], [p[0], 0.0]],
        Kind::Ramp if p[0] < p[1] => vec![[p[0], 0.0], [p[1], top]],
        Kind::Ramp => vec![[p[1], top], [p[0], 0.0]],
        Kind::Binary if p[0] < p[1] => vec![[p[0], 0.0], [p[0], top]],
        Kind::Binary if p[0] > p[1] => vec![[p[0], top], [p[0], 0.0]],
        _ => return None,
    };
    Some(simplified(points.into_iter()))
}

/// The shape as a trapezoid of height 1, if it is one. A shoulder ends a million times as far out as `reach`.
pub fn trapezoid(shape: &Shape, reach: f64) -> Option<[f64; 4]> {
    let points = polyline(shape)?;
    let reach = points.iter().fold(reach.max(1.0), |reach, point| reach.max(point[0].abs()));
    let far = 10f64.powi(reach.log10().ceil() as i32 + 6).min(MAGNITUDE / 2.0);
    Some(match points[..] {
        [[a, 0.0], [b, 1.0], [c, 1.0], [d, 0.0]] => [a, b, c, d],
        [[a, 0.0], [b, 1.0], [c, 0.0]] => [a, b, b, c],
        [[a, 0.0], [b, 1.0]] if b < far => [a, b, far, 2.0 * far],
        [[c, 1.0], [d, 0.0]] if c > -far => [-2.0 * far, -far, c, d],
        [[_, 1.0]] => [-2.0 * far, -far, far, 2.0 * far],
        _ => return None,
    })
}

/// A shape whose degrees within a range are 1 less those of this one, if there is such a shape.
pub fn complement(shape: &Shape, (low, high): (f64, f64)) -> Option<Shape> {
    if shape.kind == Kind::Sigmoid && shape.height == 1.0 {
        return Shape::new(Kind::Sigmoid, &[shape.parameters[0], -shape.parameters[1]]).ok();
    }
    let mut points = polyline(shape)?;
    // The foot of a vertical edge at an end of the range lies outside it.
    if matches!(points[..], [[a, foot], [b, top], ..] if a == b && a <= low && foot < top) {
        points.remove(0);
    }
    if matches!(points[..], [.., [c, top], [d, foot]] if c == d && d >= high && foot < top) {
        points.pop();
    }
    // On a vertical edge a set has the greater degree, so its complement has the lesser, which no shape has.
    if points.windows(2).any(|pair| pair[0][0] == pair[1][0]) {
        return None;
    }
    Shape::new(Kind::Polyline, &points.into_iter().flat_map(|[x, y]| [x, 1.0 - y]).collect::<Vec<_>>()).ok()
}

/// The position of the set's one element, if that has degree 1 and all others have none.
pub fn point(curve: &Curve) -> Option<f64> {
    if curve.shape().is_some_and(|shape| shape.kind != Kind::Singleton) {
        return None;
    }
    let mut members = curve.support().map(|index| (index, curve.at(index))).filter(|member| member.1 > 0);
    match (members.next(), members.next()) {
        (Some((index, ONE)), None) => Some(curve.universe.position(index)),
        _ => None,
    }
}

/// Whether no reading beyond `low` or `high` matches the shape otherwise than that end does.
pub fn is_level_beyond(shape: &Shape, (low, high): (f64, f64)) -> bool {
    let marks = shape.landmarks().into_iter().flat_map(|x| [x.next_down(), x, x.next_up()]);
    marks.chain([-MAGNITUDE, MAGNITUDE]).all(|x| shape.unrounded(x) == shape.unrounded(x.clamp(low, high)))
}
