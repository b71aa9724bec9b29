//! The readings of an input, sorted into cells by which of its sets they match at all.
//!
//! Between its landmarks a shape only rises or only falls, so halving finds every cell, down to single points.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use crate::model::{Curve, Element, Model, ONE, Term, VarId};

pub struct Cells {
    pub terms: Vec<Term>,
    /// One reading from each cell, with whether it matches each term. Readings in the range come first.
    pub readings: Vec<(Element, Vec<bool>)>,
    pub in_range: usize,
}

impl Cells {
    /// For each input that rules read.
    pub fn of_inputs(model: &Model) -> BTreeMap<VarId, Self> {
        let mut terms: BTreeMap<VarId, BTreeSet<Term>> = BTreeMap::new();
        if model.vars.iter().any(|(_, var)| var.is_input()) {
            let premises = model.rules.iter().flat_map(|(_, rule)| rule.premises());
            premises
                .filter(|p| model.vars[p.var].is_input())
                .for_each(|p| _ = terms.entry(p.var).or_default().insert(p.term));
        }
        terms.into_iter().map(|(var, terms)| (var, Self::new(model, var, terms.into_iter().collect()))).collect()
    }

    pub fn new(model: &Model, var: VarId, terms: Vec<Term>) -> Self {
        let (universe, curves): (_, Vec<Curve>) =
            (model.universe_of(var), terms.iter().map(|&term| model.curve(term)).collect());
        let (mut readings, mut seen) = (Vec::new(), HashSet::new());
        let mut add = |reading: Element, signature: Vec<bool>| {
            readings.extend(seen.insert(signature.clone()).then_some((reading, signature)));
            readings.len()
        };
        if !universe.is_numeric() {
            (0..universe.len())
                .for_each(|u| _ = add(universe.element(u), curves.iter().map(|curve| curve.at(u) > 0).collect()));
            return Self { terms, in_range: readings.len(), readings };
        }
        let (low, high) = universe.bounds();
        let signature = |x: f64| curves.iter().map(|curve| curve.at_reading(x) > 0).collect::<Vec<bool>>();
        let marks: Vec<f64> = curves
            .iter()
            .flat_map(landmarks)
            .chain((0..=64).map(|i| low + (high - low) * f64::from(i) / 64.0))
            .collect();
        let far = if model.vars[var].settings.clamp {
            (low, high)
        } else {
            (-crate::limits::MAGNITUDE, crate::limits::MAGNITUDE)
        };
        let counts = [(low, high), far].map(|(low, high)| {
            let mut points: Vec<f64> = marks.iter().map(|x| x.clamp(low, high)).chain([low, high]).collect();
            // Landmarks make the roundest witnesses, so they are tried before the points between them.
            let mut count = points.iter().map(|&x| add(Element::Number(x), signature(x))).max().unwrap_or(0);
            points.sort_by(f64::total_cmp);
            let mut spans: Vec<(f64, f64, bool)> = points.windows(2).map(|pair| (pair[0], pair[1], true)).collect();
            while let Some((a, b, whole)) = spans.pop() {
                let middle = a.midpoint(b);
                if a < middle && middle < b && (whole || signature(a) != signature(b)) {
                    count = add(Element::Number(middle), signature(middle));
                    spans.extend([(a, middle, false), (middle, b, false)]);
                }
            }
            count
        });
        Self { terms, readings, in_range: counts[0] }
    }

    /// For each cell, whether it matches `term`.
    pub fn matching(&self, term: Term) -> impl Iterator<Item = bool> + Clone {
        let index = self.terms.binary_search(&term).unwrap_or(0);
        self.readings.iter().map(move |reading| reading.1[index])
    }
}

/// A shape's own, or the elements where a list comes to or leaves 0 or 1.
fn landmarks(curve: &Curve) -> Vec<f64> {
    if let Some(shape) = curve.shape() {
        return shape.landmarks();
    }
    let (universe, degrees) = (&curve.universe, curve.degrees());
    let class = |rank: usize| Some(degrees[universe.ascending(rank)]).filter(|degree| [0, ONE].contains(degree));
    let turns = (1..degrees.len()).filter(|&rank| class(rank - 1) != class(rank));
    turns.flat_map(|rank| [rank - 1, rank]).map(|rank| universe.position(universe.ascending(rank))).collect()
}
