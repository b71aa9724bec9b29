//! Fuzzy sets as SVG paths in a box of 1000 by 100, which the page stretches to fit.

use std::ops::Range;

use serde::Serialize;

use crate::model::{Kind, Membership, SetId, Shape, Spacing, Term, Universe, UniverseId};
use crate::{Degree, FuzzySet, Model};

/// The most points in one outline.
const POINTS: usize = 200;
/// The most elements whose names stand under a picture.
const LABELS: usize = 12;

/// Whether nothing lies between the elements: they are names, or the two values of a Boolean variable.
pub fn is_discrete(model: &Model, id: UniverseId) -> bool {
    let universe = &*model.universes[id];
    let is_sampled = matches!(universe, Universe::Range { spacing, .. } if *spacing != Spacing::Integers);
    let has_shapes = || model.sets_in(id).any(|set| matches!(model.sets[set], Membership::Shape(_)));
    !universe.is_numeric() || (universe.len() <= 2 && !is_sampled && !has_shapes())
}

pub fn is_boolean(model: &Model, id: UniverseId) -> bool {
    model.universes[id].len() == 2 && model.universes[id].is_numeric() && is_discrete(model, id)
}

/// The horizontal axis of a picture. A name stands at its index.
#[derive(Clone, Serialize)]
pub struct Scale {
    low: f64,
    high: f64,
    /// Whether each element has a bar of its own.
    discrete: bool,
    /// For a discrete one, what is written under the bars.
    labels: Vec<Label>,
    /// Whether all its sets are singletons, between which there is nothing to draw.
    #[serde(skip)]
    is_spiked: bool,
}

#[derive(Clone, Serialize)]
struct Label {
    at: f64,
    text: String,
}

impl Scale {
    pub fn of(model: &Model, id: UniverseId) -> Self {
        let (universe, discrete) = (&model.universes[id], is_discrete(model, id));
        let (low, high) = universe.bounds();
        let margin = match universe.len() {
            _ if low == high => low.abs().max(1.0) / 2.0,
            count if discrete => (high - low) / (count - 1) as f64 / 2.0,
            _ => 0.0,
        };
        let labelled = (0..if discrete { universe.len() } else { 0 }).step_by(universe.len().div_ceil(LABELS));
        let label = |index| Label { at: universe.position(index), text: universe.element(index).to_string() };
        let is_singleton = |set| matches!(&model.sets[set], Membership::Shape(shape) if shape.kind == Kind::Singleton);
        let is_spiked = model.sets_in(id).next().is_some() && model.sets_in(id).all(is_singleton);
        Self { low: low - margin, high: high + margin, discrete, labels: labelled.map(label).collect(), is_spiked }
    }

    /// A named set. A shape is drawn as a reading meets it, and not only at the elements.
    pub fn set(&self, model: &Model, set: SetId) -> String {
        match &model.sets[set] {
            Membership::Shape(shape) => self.shape(shape),
            Membership::Linear(linear) => linear.as_constant().map_or(String::new(), |x| self.stem(x, 1.0)),
            _ => {
                let curve = model.curve(Term::plain(set));
                self.degrees(&curve.universe, |index| f64::from(curve.at(index)) / 1e9)
            }
        }
    }

    pub fn state(&self, universe: &Universe, state: &FuzzySet) -> String {
        match (state, universe) {
            (FuzzySet::Reading(x), _) => self.stem(*x, 1.0),
            // A range may have millions of elements. They are in order already, so whole slices are scanned.
            (FuzzySet::Degrees(degrees), Universe::Range { .. }) => {
                self.heights(universe, |ranks| degrees[ranks].iter().copied().fold(Degree::ZERO, Degree::max).to_f64())
            }
            (FuzzySet::Degrees(degrees), _) => self.degrees(universe, |index| degrees[index].to_f64()),
        }
    }

    /// A vertical line.
    fn stem(&self, x: f64, degree: f64) -> String {
        self.path([(x, degree)].into_iter())
    }

    /// One degree for each element.
    pub fn degrees(&self, universe: &Universe, degree: impl Fn(usize) -> f64) -> String {
        self.heights(universe, |ranks| ranks.map(|rank| degree(universe.ascending(rank))).fold(0.0, f64::max))
    }

    /// Where there are too many elements, each point stands for some neighbours. `highest` gives their greatest degree.
    fn heights(&self, universe: &Universe, highest: impl Fn(Range<usize>) -> f64) -> String {
        let (len, count) = (universe.len(), universe.len().min(POINTS));
        let points = (0..count).map(|point| {
            let x = universe.position(universe.ascending(point * (len - 1) / (count - 1).max(1)));
            (x, highest(point * len / count..(point + 1) * len / count))
        });
        let half = match self.high - self.low {
            width if self.discrete => 0.3 * width / count as f64,
            width if self.is_spiked => width / 100.0,
            _ => return self.path(points),
        };
        points.map(|(x, y)| self.path([(x - half, y), (x + half, y)].into_iter())).collect()
    }

    fn shape(&self, shape: &Shape) -> String {
        let even = (0..=POINTS).map(|point| self.low + (self.high - self.low) * point as f64 / POINTS as f64);
        // The points beside each landmark make a vertical edge vertical.
        let landmarks = shape.landmarks().into_iter().take(POINTS).flat_map(|x| [x.next_down(), x, x.next_up()]);
        let mut xs: Vec<f64> = even.chain(landmarks.filter(|x| (self.low..=self.high).contains(x))).collect();
        xs.sort_by(f64::total_cmp);
        self.path(xs.into_iter().map(|x| (x, shape.unrounded(x))))
    }

    /// A line through points from left to right, which begins and ends on the floor.
    fn path(&self, points: impl Iterator<Item = (f64, f64)>) -> String {
        let tenths = |share: f64, size: f64| (share.clamp(0.0, 1.0) * size * 10.0).round() / 10.0;
        let mut corners: Vec<(f64, f64)> = Vec::new();
        for (x, degree) in points {
            let corner = (tenths((x - self.low) / (self.high - self.low), 1000.0), tenths(1.0 - degree, 100.0));
            match corners[..] {
                [] => corners.push((corner.0, 100.0)),
                // A level stretch needs only its ends.
                [.., before, last] if before.1 == corner.1 && last.1 == corner.1 => _ = corners.pop(),
                _ => {}
            }
            corners.push(corner);
        }
        corners.extend(corners.last().map(|last| (last.0, 100.0)));
        format!("M{}", crate::syntax::joined(corners.iter().map(|(x, y)| format!("{x},{y}")), " "))
    }
}
