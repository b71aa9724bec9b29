//! When two results of one variable count as the same.

use super::{Element, Model, VarId};

/// The share of a number by which the order of a sum can move it.
const OF_NUMBER: f64 = 1e-12;
/// The same as a share of the variable's range, for a number near 0 whose terms cancel.
const OF_RANGE: f64 = 1e-14;

/// How far two numbers of one variable may be apart.
#[derive(Clone, Copy)]
pub struct Tolerance(f64);

impl Tolerance {
    /// One that allows for the last digits of a sum alone.
    pub fn of(model: &Model, var: VarId) -> Self {
        let universe = model.universe_of(var);
        let (low, high) = if universe.is_numeric() { universe.bounds() } else { (0.0, 0.0) };
        let size = low.abs().max(high.abs());
        Self(OF_RANGE * if size > 0.0 { size } else { 1.0 })
    }

    /// This, or `distance` if that allows more.
    pub fn at_least(self, distance: f64) -> Self {
        Self(self.0.max(distance))
    }

    /// Whether two results are not the same. Two names are so unless they are equal.
    pub fn parts(self, a: &Option<Element>, b: &Option<Element>) -> bool {
        match (a, b) {
            (Some(Element::Number(a)), Some(Element::Number(b))) => {
                (a - b).abs() > self.0.max(OF_NUMBER * a.abs().max(b.abs()))
            }
            _ => a != b,
        }
    }
}
