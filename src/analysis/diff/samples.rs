//! Readings at which two controllers are likely to differ, if they do.

use fastrand::Rng;

use super::Pair;
use crate::model::{Curve, Model, RuleId, Term, VarId};
use crate::{Element, Role};

/// The most elements of a universe that count as places of interest.
const ELEMENTS: usize = 200;

/// A variable that is an input of either model.
pub struct Input<'a> {
    pub name: &'a str,
    /// The elements of a universe of names. In one of numbers: round ones, corners of sets, and what lies between.
    places: Vec<Element>,
    range: Option<(f64, f64)>,
}

impl<'a> Input<'a> {
    pub fn all(models: Pair<&'a Model>) -> Vec<Self> {
        let input = |name: &'a str| {
            let vars = models.each().filter_map(|model| Some((model, model.vars.find(name)?)));
            let vars: Vec<_> = vars.filter(|(model, var)| model.vars[*var].role == Role::Input).collect();
            let (model, var) = *vars.first()?;
            let universe = model.universe_of(var);
            if universe.is_numeric() {
                return Some(Self::of_numbers(name, &vars));
            }
            let is_shared =
                |element: &Element| vars.iter().all(|(model, var)| model.universe_of(*var).index_of(element).is_some());
            Some(Self {
                name,
                places: (0..universe.len()).map(|index| universe.element(index)).filter(is_shared).collect(),
                range: None,
            })
        };
        models.names().filter_map(input).collect()
    }

    fn of_numbers(name: &'a str, vars: &[(&Model, VarId)]) -> Self {
        if vars.iter().any(|(model, var)| !model.universe_of(*var).is_numeric()) {
            return Self { name, places: Vec::new(), range: None };
        }
        let (mut low, mut high, mut places) = (f64::MAX, f64::MIN, Vec::new());
        for &(model, var) in vars {
            let (universe, bounds) = (model.universe_of(var), model.universe_of(var).bounds());
            (low, high) = (low.min(bounds.0), high.max(bounds.1));
            places.extend(
                (0..universe.len()).step_by(universe.len().div_ceil(ELEMENTS)).map(|index| universe.position(index)),
            );
            for set in model.fuzzy_sets_in(model.vars[var].universe) {
                places.extend(model.curve(Term::plain(set)).shape().into_iter().flat_map(|shape| shape.landmarks()));
            }
        }
        // Readings beyond the range count where the models take them differently, or as in range.
        let ranges: Vec<String> = vars.iter().map(|(model, var)| model.vars[*var].settings.of_range()).collect();
        if ranges.iter().any(|range| *range != ranges[0] || range.contains("unbounded")) {
            (low, high) = (low - (high - low) / 4.0, high + (high - low) / 4.0);
        }
        places.retain(|x| (low..=high).contains(x));
        places.extend([low, high]);
        places.sort_unstable_by(f64::total_cmp);
        places.dedup();
        places.extend(places.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect::<Vec<_>>());
        // Twelve digits drop what binary fractions add to a round number.
        let round = |x: f64| Element::Number(format!("{x:.11e}").parse().unwrap_or(x));
        Self { name, places: places.into_iter().map(round).collect(), range: Some((low, high)) }
    }

    /// Whether both models can take some reading for it.
    pub fn is_shared(&self) -> bool {
        !self.places.is_empty()
    }

    fn any(&self, rng: &mut Rng) -> Element {
        match self.range.filter(|_| rng.u8(..4) == 0) {
            Some((low, high)) => Element::Number(low + (high - low) * f64::from(rng.u32(..=10_000)) / 10_000.0),
            None => self.places[rng.usize(..self.places.len())].clone(),
        }
    }

    /// A reading that matches `curve`, if a few tries find one.
    fn within(&self, curve: &Curve, rng: &mut Rng) -> Option<Element> {
        let matches = |reading: &Element| match reading {
            Element::Number(x) => curve.at_reading(*x) > 0,
            name => curve.universe.index_of(name).is_some_and(|index| curve.at(index) > 0),
        };
        (0..self.places.len().min(1000) * 2).map(|_| self.any(rng)).find(matches)
    }
}

pub struct Samples<'a> {
    inputs: &'a [Input<'a>],
    /// The rules that differ.
    rules: Vec<(&'a Model, RuleId)>,
    /// The number of different rows, if all inputs have names for their elements.
    pub finite: Option<usize>,
    rng: Rng,
}

impl<'a> Samples<'a> {
    pub fn new(inputs: &'a [Input<'a>], models: Pair<&'a Model>, rules: &Pair<Vec<RuleId>>) -> Self {
        let rules = models.with(rules.as_ref(), |model, rules| rules.iter().map(move |&rule| (model, rule)));
        let finite = inputs
            .iter()
            .try_fold(1usize, |rows, input| rows.checked_mul(input.places.len()).filter(|_| input.range.is_none()));
        Self { inputs, rules: rules.each().flatten().collect(), finite, rng: Rng::with_seed(0) }
    }

    /// The row of this number among all.
    pub fn numbered(&self, mut number: usize) -> Vec<Element> {
        let place = |input: &Input<'_>| {
            let place = input.places[number % input.places.len()].clone();
            number /= input.places.len();
            place
        };
        self.inputs.iter().map(place).collect()
    }

    /// Every other row makes one of the differing rules fire, which among many inputs chance would seldom do.
    pub fn random(&mut self) -> Vec<Element> {
        let mut row: Vec<Element> = self.inputs.iter().map(|input| input.any(&mut self.rng)).collect();
        if let Some(&(model, rule)) = self.rng.choice(&self.rules).filter(|_| self.rng.bool()) {
            for premise in model.rules[rule].premises() {
                if let Some(place) = self.inputs.iter().position(|input| input.name == model.vars.name(premise.var))
                    && let Some(reading) = self.inputs[place].within(&model.curve(premise.term), &mut self.rng)
                {
                    row[place] = reading;
                }
            }
        }
        row
    }
}
