//! MATLAB's names for shapes, and its order of their parameters.

use super::Kind;
use crate::{Error, Result};

/// Each membership function, with where our parameters stand among its own.
pub const SHAPES: [(&str, Kind, &[usize]); 19] = [
    ("trimf", Kind::Triangle, &[0, 1, 2]),
    ("trapmf", Kind::Trapezoid, &[0, 1, 2, 3]),
    ("gaussmf", Kind::Gaussian, &[1, 0]),
    ("gauss2mf", Kind::GaussianProduct, &[1, 0, 3, 2]),
    ("gbellmf", Kind::Bell, &[2, 0, 1]),
    ("sigmf", Kind::Sigmoid, &[1, 0]),
    ("dsigmf", Kind::SigmoidDifference, &[1, 0, 2, 3]),
    ("psigmf", Kind::SigmoidProduct, &[1, 0, 2, 3]),
    ("smf", Kind::S, &[0, 1]),
    ("zmf", Kind::Z, &[0, 1]),
    ("pimf", Kind::Pi, &[0, 1, 2, 3]),
    ("linsmf", Kind::Ramp, &[0, 1]),
    ("linzmf", Kind::Ramp, &[1, 0]),
    ("rampmf", Kind::Ramp, &[0, 1]),
    ("rectmf", Kind::Rectangle, &[0, 1]),
    ("concavemf", Kind::Concave, &[0, 1]),
    ("cosinemf", Kind::Cosine, &[0, 1]),
    ("spikemf", Kind::Spike, &[0, 1]),
    ("binarymf", Kind::Binary, &[0, 1]),
];

/// One of MATLAB's membership functions.
#[derive(Clone, Copy)]
pub struct Function {
    name: &'static str,
    kind: Kind,
    order: &'static [usize],
}

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        let &(name, kind, order) = SHAPES.iter().find(|entry| entry.0.eq_ignore_ascii_case(name))?;
        Some(Self { name, kind, order })
    }

    /// Our shape and its parameters. MATLAB pads its own with zeros.
    pub fn translate(self, numbers: &[f64]) -> Result<(Kind, Vec<f64>)> {
        let Self { name, kind, order } = self;
        if !numbers.get(order.len()..).is_some_and(|padding| padding.iter().all(|x| *x == 0.0)) {
            return Err(Error::invalid(format!("`{name}` takes {} numbers, not {}", order.len(), numbers.len())));
        }
        let (edge, width) = (numbers[0], numbers[0].abs().max(1.0));
        Ok(match name {
            // A slope of no width is a step, and the edge itself belongs to its right side.
            "linsmf" if edge == numbers[1] => (Kind::Binary, vec![edge, edge + width]),
            "linzmf" if edge == numbers[1] => (Kind::Binary, vec![edge.next_down(), edge - width]),
            _ => (kind, order.iter().map(|&place| numbers[place]).collect()),
        })
    }
}
