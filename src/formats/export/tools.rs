//! How each other tool calculates an output from the samples of its range.

use hashbrown::HashMap;

use super::controller::Controller;
use crate::model::{Folded, Method, Number, Proposition, SNorm, Spacing, Term, VarId};

/// How near two degrees are equal to fuzzylite.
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
    positions: Vec<f64>,
}

impl<'a> Imitation<'a> {
    pub fn new(controller: &'a Controller<'a>, tool: Tool, output: VarId) -> Self {
        Self { controller, tool, output, positions: tool.positions(controller, output) }
    }

    /// Whether a set has no degree at any of the samples.
    pub fn misses(&self, term: Term) -> bool {
        let curve = self.controller.model.curve(term);
        self.positions.iter().all(|&x| curve.unrounded(x) == 0.0)
    }

    /// The number for a reading of each input, unless the fuzzy set is empty.
    pub fn number(&self, row: &[f64]) -> Option<f64> {
        let settings = self.controller.settings(self.output);
        let mut degrees = vec![0.0; self.positions.len()];
        for (term, strength) in self.fired(row) {
            let curve = self.controller.model.curve(term);
            for (degree, &x) in degrees.iter_mut().zip(&self.positions) {
                let cut = settings.operators.implication.apply(strength, curve.unrounded(x));
                *degree = settings.aggregation().apply(*degree, cut);
            }
        }
        self.tool.number(settings.method, &self.positions, &degrees)
    }

    /// The terms that are concluded, each with a strength above 0. Under `max`, each comes once.
    fn fired(&self, row: &[f64]) -> Vec<(Term, f64)> {
        let Controller { model, inputs, rules, .. } = self.controller;
        // To fuzzylite, a premise about an output means how strongly earlier rules have concluded it.
        let mut activations: HashMap<Proposition, f64> = HashMap::new();
        let mut fired = Vec::new();
        for (_, rule) in rules {
            for &conclusion in
                rule.conclusions.iter().filter(|own| own.var == self.output || self.controller.has_chains)
            {
                let operators = model.vars[conclusion.var].settings.operators;
                let degree = rule.fold(|node| match node {
                    Folded::Is(premise) => match inputs.binary_search(&premise.var) {
                        Ok(place) => model.curve(premise.term).unrounded(row[place]),
                        Err(_) => activations.get(&premise).copied().unwrap_or(0.0),
                    },
                    Folded::And(parts) => parts.into_iter().reduce(|a, b| operators.and.apply(a, b)).unwrap_or(0.0),
                    Folded::Or(parts) => parts.into_iter().reduce(|a, b| operators.or.apply(a, b)).unwrap_or(0.0),
                });
                let strength = degree * rule.weight.factor();
                if strength > 0.0 {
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
