//! When two results of one variable count as the same.

use super::{Element, Linear, Membership, Model, SetId, VarId};

/// The share of a number by which the order of a sum can move it.
const OF_NUMBER: f64 = 1e-12;
/// The same as a share of what is summed, for a number near 0 whose terms cancel.
const OF_TERMS: f64 = 1e-14;
/// The most that the latter comes to. A range may be far wider than the numbers that occur in it.
const GREATEST: f64 = 1e-9;

/// How far two numbers of one variable may be apart.
#[derive(Clone, Copy)]
pub struct Tolerance(f64);

impl Tolerance {
    /// One that allows for the last digits of a sum alone.
    pub fn of(model: &Model, var: VarId) -> Self {
        let size_of_term = |set: SetId| match &model.sets[set] {
            Membership::Linear(term) => Some(size_of_linear(model, term)),
            _ => None,
        };
        // The number of a Sugeno term does not depend on the output's range.
        let sizes = model.sets_in(model.vars[var].universe).filter_map(size_of_term);
        let of_terms = if model.vars[var].settings.method.is_weighted() { sizes.reduce(f64::max) } else { None };
        Self(GREATEST.min(OF_TERMS * of_terms.unwrap_or_else(|| size_of_range(model, var))))
    }

    /// This, or `distance` if that allows more.
    pub fn at_least(self, distance: f64) -> Self {
        Self(self.0.max(distance))
    }

    /// Whether two results are not the same. Two names are so unless they are equal.
    pub fn tells_apart(self, a: &Option<Element>, b: &Option<Element>) -> bool {
        match (a, b) {
            (Some(Element::Number(a)), Some(Element::Number(b))) => {
                (a - b).abs() > self.0.max(OF_NUMBER * a.abs().max(b.abs()))
            }
            _ => a != b,
        }
    }
}

fn size_of_range(model: &Model, var: VarId) -> f64 {
    let universe = model.universe_of(var);
    let (low, high) = if universe.is_numeric() { universe.bounds() } else { (0.0, 0.0) };
    low.abs().max(high.abs())
}

fn size_of_linear(model: &Model, term: &Linear) -> f64 {
    let size_of_part =
        |(input, factor): &(String, f64)| Some(factor.abs() * size_of_range(model, model.vars.find(input)?));
    term.constant.abs() + term.coefficients.iter().filter_map(size_of_part).sum::<f64>()
}
