//! How each other tool calculates an output from the samples of its range.

use hashbrown::HashMap;

use super::controller::Controller;
use super::outline;
use super::terms::Terms;
use crate::model::{Curve, Folded, Kind, Method, Number, Proposition, SNorm, Spacing, Term, VarId};

/// How near two degrees are equal to fuzzylite, which so takes a weaker rule for one that does not fire.
const FUZZYLITE_EPSILON: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tool {
    Fuzzylite,
    Pyfuzzylite,
    Matlab,
    Octave,
    JFuzzyLogic,
}

/// How a tool divides an output's range.
#[derive(Clone, Copy)]
pub struct Samples {
    pub spacing: Spacing,
    pub count: usize,
}

impl Tool {
    pub fn name(self) -> &'static str {
        ["fuzzylite", "pyfuzzylite", "MATLAB", "Octave", "jFuzzyLogic"][self as usize]
    }

    pub fn samples(self, controller: &Controller<'_>, output: VarId) -> Samples {
        let elements = controller.model.universe_of(output).len();
        match self {
            Self::Matlab | Self::Octave => Samples { spacing: Spacing::Points, count: 101 },
            Self::JFuzzyLogic => Samples { spacing: Spacing::LeftEdges, count: 1000 },
            // A sum comes near to the area under a line only with many samples.
            _ if controller.settings(output).interpolated => {
                Samples { spacing: Spacing::Midpoints, count: elements.max(1000) }
            }
            _ => Samples { spacing: Spacing::Midpoints, count: elements },
        }
    }

    /// The samples to their last digit, which decides on what side of a vertical edge one falls.
    pub fn positions(self, controller: &Controller<'_>, output: VarId) -> Vec<f64> {
        let (Number(low), Number(high)) = controller.range(output);
        let count = self.samples(controller, output).count;
        let cells = if matches!(self, Self::Matlab | Self::Octave) { count - 1 } else { count } as f64;
        let step = (high - low) / cells;
        let indexes = (0..count).map(|index| index as f64);
        match self {
            Self::Fuzzylite | Self::Pyfuzzylite => indexes.map(|index| low + (index + 0.5) * step).collect(),
            Self::Matlab => indexes.map(|index| (low + index * (high - low) / cells).min(high)).collect(),
            Self::Octave => {
                let position = |index: f64| match (2.0 * index).total_cmp(&cells) {
                    std::cmp::Ordering::Less => low + index * step,
                    std::cmp::Ordering::Equal => low.midpoint(high),
                    std::cmp::Ordering::Greater => high - (cells - index) * step,
                };
                indexes.map(position).collect()
            }
            Self::JFuzzyLogic => std::iter::successors(Some(low), |x| Some(x + step)).take(count).collect(),
        }
    }

    /// A set's degree at `x`. At a vertical step of a polyline, fuzzylite takes the first and pyfuzzylite the last.
    fn degree(self, curve: &Curve, x: f64) -> f64 {
        let polyline = curve.shape().filter(|shape| shape.kind == Kind::Polyline);
        let corners = polyline.map_or(&[][..], |shape| shape.parameters.as_chunks::<2>().0);
        let corner = match self {
            Self::Fuzzylite => corners.iter().find(|corner| corner[0] == x),
            Self::Pyfuzzylite => corners.iter().rfind(|corner| corner[0] == x),
            _ => None,
        };
        corner.map_or_else(|| curve.unrounded(x), |corner| curve.hedges.unrounded(corner[1]))
    }

    /// The number of a sampled fuzzy set, unless that is empty.
    fn number(self, method: Method, positions: &[f64], degrees: &[f64]) -> Option<f64> {
        let height = degrees.iter().copied().reduce(f64::max).filter(|height| *height > 0.0)?;
        let last = degrees.len() - 1;
        let least = if self == Self::Fuzzylite { height - FUZZYLITE_EPSILON } else { height };
        let mut maxima = (0..=last).filter(|&index| degrees[index] >= least);
        Some(match method {
            Method::Centroid => {
                // Octave integrates by trapezoids.
                let share = |index| if self == Self::Octave && (index == 0 || index == last) { 0.5 } else { 1.0 };
                let weights = || (0..=last).map(|index| share(index) * degrees[index]);
                weights().zip(positions).map(|(y, x)| x * y).sum::<f64>() / weights().sum::<f64>()
            }
            Method::Bisector => self.bisector(positions, degrees),
            Method::SmallestOfMaxima => positions[maxima.next()?],
            Method::LargestOfMaxima => positions[maxima.next_back()?],
            _ if self == Self::Fuzzylite => {
                let first = maxima.next()?;
                let end = (first..=last).take_while(|&index| degrees[index] >= least).last()?;
                positions[first].midpoint(positions[end])
            }
            _ => mean(maxima.map(|index| positions[index])),
        })
    }

    fn bisector(self, positions: &[f64], degrees: &[f64]) -> f64 {
        let mut running = degrees.to_vec();
        for index in 1..running.len() {
            running[index] += running[index - 1];
        }
        let whole = running[running.len() - 1];
        match self {
            Self::Matlab | Self::Octave => positions[running.partition_point(|area| 2.0 * area < whole)],
            Self::Pyfuzzylite => {
                let distance = |area: &f64| (area / whole - 0.5).abs();
                let least = running.iter().map(distance).fold(f64::MAX, f64::min);
                mean(running.iter().zip(positions).filter(|(area, _)| distance(area) == least).map(|(_, x)| *x))
            }
            // The other two walk in from both ends, each time on the side that has less. jFuzzyLogic skips the ends.
            Self::JFuzzyLogic => {
                let walk = Walk::over(&degrees[1..degrees.len() - 1], 0.0);
                let takes_one_more = walk.left_area <= walk.right_area;
                positions[walk.left + usize::from(takes_one_more)]
            }
            Self::Fuzzylite => {
                let Walk { left, left_area, right_area } = Walk::over(degrees, FUZZYLITE_EPSILON);
                let [before, after] = [left - 1, left.min(degrees.len() - 1)].map(|index| positions[index]);
                (left_area * after + right_area * before) / (left_area + right_area)
            }
        }
    }
}

fn mean(numbers: impl Iterator<Item = f64> + Clone) -> f64 {
    numbers.clone().sum::<f64>() / numbers.count() as f64
}

/// Where two sums from the ends of some degrees meet.
struct Walk {
    /// How many degrees the left one has.
    left: usize,
    left_area: f64,
    right_area: f64,
}

impl Walk {
    fn over(degrees: &[f64], epsilon: f64) -> Self {
        let mut walk = Self { left: 0, left_area: 0.0, right_area: 0.0 };
        let mut right = degrees.len();
        while walk.left < right {
            if walk.left_area <= walk.right_area + epsilon {
                walk.left_area += degrees[walk.left];
                walk.left += 1;
            } else {
                right -= 1;
                walk.right_area += degrees[right];
            }
        }
        walk
    }
}

/// One output of an exported controller, as a tool calculates it.
pub struct Imitation<'a> {
    controller: &'a Controller<'a>,
    tool: Tool,
    output: VarId,
    kind: Terms,
    positions: Vec<f64>,
}

impl<'a> Imitation<'a> {
    pub fn new(controller: &'a Controller<'a>, tool: Tool, output: VarId) -> Self {
        let kind = controller.kind(output);
        let positions = if kind == Terms::Sets { tool.positions(controller, output) } else { Vec::new() };
        Self { controller, tool, output, kind, positions }
    }

    /// Whether a set has no degree at any of the samples.
    pub fn misses(&self, term: Term) -> bool {
        let curve = self.controller.model.curve(term);
        self.kind == Terms::Sets && self.positions.iter().all(|&x| curve.unrounded(x) == 0.0)
    }

    /// The number for a reading of each input, unless the fuzzy set is empty.
    pub fn number(&self, row: &[f64]) -> Option<f64> {
        let settings = self.controller.settings(self.output);
        if self.kind == Terms::Points {
            return self.weighed(row);
        }
        let mut degrees = vec![0.0; self.positions.len()];
        for (term, strength) in self.fired(row) {
            let curve = self.controller.model.curve(term);
            for (degree, &x) in degrees.iter_mut().zip(&self.positions) {
                let cut = settings.operators.implication.apply(strength, self.tool.degree(&curve, x));
                *degree = settings.aggregation().apply(*degree, cut);
            }
        }
        self.tool.number(settings.method, &self.positions, &degrees)
    }

    /// The number of Sugeno terms or singletons, whose strengths are summed.
    fn weighed(&self, row: &[f64]) -> Option<f64> {
        let model = self.controller.model;
        let (mut area, mut moment) = (0.0, 0.0);
        for (term, strength) in self.fired(row) {
            let value = match model.linear(term.set) {
                Some(linear) => {
                    self.controller.factors(linear).iter().zip(row.iter().chain(&[1.0])).map(|(a, x)| a * x).sum()
                }
                None => outline::point(&model.curve(term))?,
            };
            area += strength;
            moment += strength * value;
        }
        let is_sum = self.controller.settings(self.output).method == Method::WeightedSum;
        (area > 0.0).then(|| model.clamped(self.output, if is_sum { moment } else { moment / area }))
    }

    /// The terms that are concluded, each with a strength above 0. Under `max`, each comes once.
    fn fired(&self, row: &[f64]) -> Vec<(Term, f64)> {
        let Controller { model, inputs, rules, .. } = self.controller;
        // To fuzzylite, a premise about an output means how strongly earlier rules have concluded it.
        let mut activations: HashMap<Proposition, f64> = HashMap::new();
        let mut fired = Vec::new();
        let weakest = if self.tool == Tool::Fuzzylite { FUZZYLITE_EPSILON } else { 0.0 };
        for (_, rule) in rules {
            for &conclusion in
                rule.conclusions.iter().filter(|own| own.var == self.output || self.controller.has_chains)
            {
                let operators = model.vars[conclusion.var].settings.operators;
                let degree = rule.fold(|node| match node {
                    Folded::Is(premise) => match inputs.binary_search(&premise.var) {
                        Ok(place) => self.tool.degree(&model.curve(premise.term), row[place]),
                        Err(_) => activations.get(&premise).copied().unwrap_or(0.0),
                    },
                    Folded::And(parts) => parts.into_iter().reduce(|a, b| operators.and.apply(a, b)).unwrap_or(0.0),
                    Folded::Or(parts) => parts.into_iter().reduce(|a, b| operators.or.apply(a, b)).unwrap_or(0.0),
                });
                let strength = degree * rule.weight.factor();
                if strength > weakest {
                    let activation = activations.entry(conclusion).or_default();
                    *activation = strength.max(*activation);
                    fired.push((conclusion, strength));
                }
            }
        }
        if self.controller.settings(self.output).aggregation() == SNorm::Max {
            fired = activations.into_iter().collect();
        }
        fired
            .into_iter()
            .filter(|(own, _)| own.var == self.output)
            .map(|(own, strength)| (own.term, strength))
            .collect()
    }
}
