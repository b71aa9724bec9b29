//! Membership functions given by a formula. Parameters are in fuzzylite's order.

use std::f64::consts::PI;
use std::sync::Arc;

use super::degree::{round, round_one};
use super::universe::Grid;
use crate::simd::Simd;
use crate::{Error, Result};

/// A formula for a fuzzy set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Its parameters are left, peak, right.
    Triangle,
    /// Its parameters are left, top left, top right, right.
    Trapezoid,
    /// Its parameters are start, end.
    Rectangle,
    /// Its parameters are start, end.
    Ramp,
    /// Its parameters are position.
    Singleton,
    /// Its parameters are x, degree, x, degree, and so on.
    Polyline,
    /// Its parameters are mean, deviation.
    Gaussian,
    /// Its parameters are left mean, deviation, right mean, deviation.
    GaussianProduct,
    /// Its parameters are centre, width, slope.
    Bell,
    /// Its parameters are inflection, slope.
    Sigmoid,
    /// Its parameters are left, rising, falling, right.
    SigmoidDifference,
    /// Its parameters are left, rising, falling, right.
    SigmoidProduct,
    /// Its parameters are start, end.
    S,
    /// Its parameters are start, end.
    Z,
    /// Its parameters are left, top left, top right, right.
    Pi,
    /// Its parameters are inflection, end.
    Concave,
    /// Its parameters are centre, width.
    Cosine,
    /// Its parameters are centre, width.
    Spike,
    /// Its parameters are start, direction.
    Binary,
    /// A quarter of an ellipse. Its parameters are start, end.
    Arc,
    /// Its parameters are start, end.
    SemiEllipse,
    /// A difference of sigmoids that is 0 where the second is the greater. Its parameters are left, rising, falling,
    /// right.
    SigmoidExcess,
}

/// Each kind with its name and its parameters. All but the polyline take a height after them.
const KINDS: [(Kind, &str, &[&str]); 22] = [
    (Kind::Triangle, "triangle", &["left", "peak", "right"]),
    (Kind::Trapezoid, "trapezoid", &["left", "top left", "top right", "right"]),
    (Kind::Rectangle, "rectangle", &["start", "end"]),
    (Kind::Ramp, "ramp", &["start", "end"]),
    (Kind::Singleton, "singleton", &["position"]),
    (Kind::Polyline, "polyline", &[]),
    (Kind::Gaussian, "gaussian", &["mean", "deviation"]),
    (Kind::GaussianProduct, "gaussian_product", &["left mean", "deviation", "right mean", "deviation"]),
    (Kind::Bell, "bell", &["centre", "width", "slope"]),
    (Kind::Sigmoid, "sigmoid", &["inflection", "slope"]),
    (Kind::SigmoidDifference, "sigmoid_difference", &["left", "rising", "falling", "right"]),
    (Kind::SigmoidProduct, "sigmoid_product", &["left", "rising", "falling", "right"]),
    (Kind::S, "s", &["start", "end"]),
    (Kind::Z, "z", &["start", "end"]),
    (Kind::Pi, "pi", &["left", "top left", "top right", "right"]),
    (Kind::Concave, "concave", &["inflection", "end"]),
    (Kind::Cosine, "cosine", &["centre", "width"]),
    (Kind::Spike, "spike", &["centre", "width"]),
    (Kind::Binary, "binary", &["start", "direction"]),
    (Kind::Arc, "arc", &["start", "end"]),
    (Kind::SemiEllipse, "semi_ellipse", &["start", "end"]),
    (Kind::SigmoidExcess, "sigmoid_excess", &["left", "rising", "falling", "right"]),
];

impl Kind {
    /// Takes any letter case, and fuzzylite's spellings too.
    pub(crate) fn named(name: &str) -> Result<Self> {
        let plain = |name: &str| name.to_ascii_lowercase().replace('_', "");
        let wanted = plain(name);
        let wanted = if wanted == "discrete" { "polyline" } else { wanted.strip_suffix("shape").unwrap_or(&wanted) };
        let found = KINDS.iter().find(|(_, name, _)| plain(name) == wanted);
        // A hint must stay within one tool's names, since their parameters come in different orders.
        let unknown = || match wanted.ends_with("mf") {
            true => Error::unknown("shape", name, super::matlab::SHAPES.map(|entry| entry.0)),
            false => Error::unknown("shape", name, KINDS.map(|entry| entry.1)),
        };
        found.map(|entry| entry.0).ok_or_else(unknown)
    }

    /// Its name in the `.rules` language.
    pub fn name(self) -> &'static str {
        KINDS[self as usize].1
    }

    /// The names of the parameters before the height.
    pub(crate) fn parameters(self) -> &'static [&'static str] {
        KINDS[self as usize].2
    }

    /// The number of parameters before the height.
    pub(crate) fn arity(self) -> usize {
        self.parameters().len()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub kind: Kind,
    pub parameters: Arc<[f64]>,
    pub height: f64,
}

impl Shape {
    /// A shape whose height is given apart from its parameters.
    pub fn of(kind: Kind, parameters: &[f64], height: f64) -> Result<Self> {
        match kind {
            Kind::Polyline if height != 1.0 => Err(Error::invalid("`polyline` takes no height")),
            Kind::Polyline => Self::new(kind, parameters),
            _ if parameters.len() == kind.arity() => Self::new(kind, &[parameters, &[height]].concat()),
            _ => Err(Error::invalid(format!(
                "`{}` takes {} parameters, not {}",
                kind.name(),
                kind.arity(),
                parameters.len()
            ))),
        }
    }

    /// `numbers` are the parameters, and then the height if it is not 1.
    pub fn new(kind: Kind, numbers: &[f64]) -> Result<Self> {
        let name = kind.name();
        let (p, height) = match numbers.split_last() {
            _ if kind == Kind::Polyline && !numbers.is_empty() && numbers.len().is_multiple_of(2) => (numbers, 1.0),
            _ if kind == Kind::Polyline => {
                return Err(Error::invalid("`polyline` takes pairs: x1, degree1, x2, degree2, ..."));
            }
            _ if numbers.len() == kind.arity() => (numbers, 1.0),
            Some((height, rest)) if rest.len() == kind.arity() => (rest, *height),
            _ => {
                let error = Error::invalid(format!("`{name}` takes {} numbers, not {}", kind.arity(), numbers.len()));
                return Err(
                    error.help(format!("{name}({}), and then a height if it is not 1", kind.parameters().join(", ")))
                );
            }
        };
        let fault = match kind {
            _ if p.iter().any(|x| x.is_nan() || x.abs() > crate::limits::MAGNITUDE) => "needs finite numbers",
            _ if !(0.0..=1.0).contains(&height) => "has a number after its parameters that is no height in [0, 1]",
            Kind::Triangle | Kind::Trapezoid | Kind::Rectangle | Kind::S | Kind::Z if !p.is_sorted() => {
                "needs its numbers in rising order"
            }
            Kind::Pi if p[0] > p[1] || p[2] > p[3] => "needs its numbers in rising order",
            Kind::Polyline if !p.iter().step_by(2).is_sorted() => "needs its positions in rising order",
            Kind::Polyline if p.iter().skip(1).step_by(2).any(|y| !(0.0..=1.0).contains(y)) => {
                "needs degrees in [0, 1]"
            }
            Kind::Ramp | Kind::Concave | Kind::Arc | Kind::SemiEllipse if p[0] == p[1] => "needs two different numbers",
            Kind::Gaussian | Kind::Bell | Kind::Cosine | Kind::Spike if p[1] == 0.0 => "needs a width other than 0",
            Kind::GaussianProduct if p[1] == 0.0 || p[3] == 0.0 => "needs widths other than 0",
            _ => return Ok(Self { kind, parameters: p.into(), height }),
        };
        Err(Error::invalid(format!("`{name}` {fault}")))
    }

    /// The degree at `x`, in billionths.
    pub fn at(&self, x: f64) -> u32 {
        round_one(self.unrounded(x))
    }

    /// The degree at `x`, in [0, 1].
    #[inline]
    pub fn unrounded(&self, x: f64) -> f64 {
        let p = &*self.parameters;
        let gaussian = |mean: f64, deviation: f64| (-0.5 * ((x - mean) / deviation).powi(2)).exp();
        let sigmoid = |inflection: f64, slope: f64| 1.0 / (1.0 + (-slope * (x - inflection)).exp());
        let y = match self.kind {
            Kind::Triangle => trapezoid(x, [p[0], p[1], p[1], p[2]]),
            Kind::Trapezoid => trapezoid(x, [p[0], p[1], p[2], p[3]]),
            Kind::Rectangle => f64::from(p[0] <= x && x <= p[1]),
            Kind::Ramp => ((x - p[0]) / (p[1] - p[0])).clamp(0.0, 1.0),
            Kind::Singleton => f64::from(x == p[0]),
            Kind::Polyline => polyline(x, p.as_chunks().0),
            Kind::Gaussian => gaussian(p[0], p[1]),
            Kind::GaussianProduct => {
                (if x < p[0] { gaussian(p[0], p[1]) } else { 1.0 })
                    * (if x > p[2] { gaussian(p[2], p[3]) } else { 1.0 })
            }
            Kind::Bell => 1.0 / (1.0 + ((x - p[0]) / p[1]).abs().powf(2.0 * p[2])),
            Kind::Sigmoid => sigmoid(p[0], p[1]),
            Kind::SigmoidDifference => (sigmoid(p[0], p[1]) - sigmoid(p[3], p[2])).abs(),
            Kind::SigmoidProduct => sigmoid(p[0], p[1]) * sigmoid(p[3], p[2]),
            Kind::S => spline(x, p[0], p[1]),
            Kind::Z => spline(-x, -p[1], -p[0]),
            Kind::Pi => spline(x, p[0], p[1]) * spline(-x, -p[3], -p[2]),
            Kind::Concave if (p[0] < p[1]) == (x < p[1]) => (p[1] - p[0]) / (2.0 * p[1] - p[0] - x),
            Kind::Concave => 1.0,
            Kind::Cosine if (x - p[0]).abs() > p[1].abs() / 2.0 => 0.0,
            Kind::Cosine => 0.5 * (1.0 + (2.0 / p[1] * PI * (x - p[0])).cos()),
            Kind::Spike => (-(10.0 / p[1] * (x - p[0])).abs()).exp(),
            Kind::Binary => f64::from((p[1] > p[0] && x >= p[0]) || (p[1] < p[0] && x <= p[0])),
            Kind::Arc => circle(1.0 - ((x - p[0]) / (p[1] - p[0])).min(1.0)),
            Kind::SemiEllipse => circle(2.0 * (x - p[0]) / (p[1] - p[0]) - 1.0),
            Kind::SigmoidExcess => sigmoid(p[0], p[1]) - sigmoid(p[3], p[2]),
        };
        if y > 0.0 { y.min(1.0) * self.height } else { 0.0 }
    }

    /// A triangle or a trapezoid as the latter.
    #[inline(always)]
    pub fn corners(&self) -> Option<[f64; 4]> {
        match (self.kind, &*self.parameters) {
            (Kind::Triangle, &[a, b, c]) => Some([a, b, b, c]),
            (Kind::Trapezoid, &[a, b, c, d]) => Some([a, b, c, d]),
            _ => None,
        }
    }

    /// The degrees at several numbers, in vector lanes where the shape allows.
    #[inline(always)]
    pub fn at_each<const N: usize>(&self, xs: &[f64; N]) -> [u32; N] {
        let (Some(corners), mut degrees) = (self.corners(), [0; N]) else { return xs.map(|x| self.at(x)) };
        for (degree, &x) in degrees.iter_mut().zip(xs) {
            *degree = round(trapezoid(x, corners) * self.height);
        }
        degrees
    }

    /// The degrees at the elements of `grid` from `first` on.
    pub fn sample(&self, grid: Grid, first: usize, out: &mut [u32]) {
        let Some(corners) = self.corners() else {
            return out.iter_mut().enumerate().for_each(|(i, y)| *y = self.at(grid.position(first + i)));
        };
        let height = self.height;
        Simd::detect().run(
            #[inline(always)]
            move || {
                for (i, y) in out.iter_mut().enumerate() {
                    *y = round(trapezoid(grid.position(first + i), corners) * height);
                }
            },
        );
    }

    /// An interval outside which the degree is 0.
    pub fn support(&self) -> (f64, f64) {
        let p = &*self.parameters;
        match self.kind {
            Kind::Triangle | Kind::Trapezoid | Kind::Rectangle | Kind::Singleton => (p[0], p[p.len() - 1]),
            // Beyond seven deviations the degree rounds to 0.
            Kind::Gaussian => (p[0] - 7.0 * p[1].abs(), p[0] + 7.0 * p[1].abs()),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }
}

/// Written as selections, so that it vectorises. A vertical edge has degree 1.
#[inline(always)]
fn trapezoid(x: f64, [a, b, c, d]: [f64; 4]) -> f64 {
    let (rise, run) = if x < b { (x - a, b - a) } else { (d - x, d - c) };
    if (b <= x) & (x <= c) { 1.0 } else { rise / run }
}

/// Keeps its end degrees beyond its ends, and takes the greatest degree on a vertical edge.
fn polyline(x: f64, points: &[[f64; 2]]) -> f64 {
    let next = points.partition_point(|point| point[0] < x);
    match (points[..next].last(), points.get(next)) {
        (_, Some(point)) if point[0] == x => {
            points[next..].iter().take_while(|p| p[0] == x).fold(0.0, |y, p| p[1].max(y))
        }
        (Some([x0, y0]), Some([x1, y1])) => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
        (Some(end), None) | (None, Some(end)) => end[1],
        (None, None) => 0.0,
    }
}

/// The upper half of the unit circle, and 0 beside it.
fn circle(x: f64) -> f64 {
    (1.0 - x * x).max(0.0).sqrt()
}

/// Two parabolas that rise from `start` to `end`.
fn spline(x: f64, start: f64, end: f64) -> f64 {
    match (x - start) / (end - start) {
        _ if x >= end => 1.0,
        _ if x <= start => 0.0,
        t if t <= 0.5 => 2.0 * t * t,
        t => 1.0 - 2.0 * (1.0 - t) * (1.0 - t),
    }
}
