//! An output's number from its rules' unrounded strengths. Nothing that is calculated here enters a state.

use super::strengths::{Situation, Strengths, Weighted, Workspace};
use crate::model::{Method, Model, SNorm, TNorm, Term, VarId, round_one};
use crate::{Error, Result, limits, quote};

/// A concluded set's degrees, from its first that is above 0 to its last.
struct Consequent {
    first: usize,
    degrees: Vec<f64>,
    sums: Sums,
}

/// Σy and Σxy
#[derive(Clone, Copy, Default)]
struct Sums {
    area: f64,
    moment: f64,
}

/// A Sugeno term with its inputs resolved.
struct Formula {
    coefficients: Vec<(VarId, f64)>,
    constant: f64,
}

pub struct Calculator {
    var: VarId,
    pub strengths: Strengths,
    /// For each concluded term, one or the other, as the method has it.
    consequents: Vec<Consequent>,
    formulas: Vec<Formula>,
    positions: Vec<f64>,
}

impl Calculator {
    pub fn new(model: &Model, var: VarId) -> Result<Self> {
        let (strengths, universe) = (Strengths::new(model, var), model.universe_of(var));
        if strengths.settings.method.is_weighted() {
            let formulas = strengths.terms.iter().filter_map(|term| model.linear(term.set));
            let formulas = formulas
                .map(|linear| Formula { coefficients: model.inputs_of(linear).collect(), constant: linear.constant })
                .collect();
            return Ok(Self { var, strengths, consequents: Vec::new(), formulas, positions: Vec::new() });
        }
        let (degrees, limit) = ((strengths.terms.len() + 2) * universe.len(), limits::CALCULATED_DEGREES);
        if degrees > limit {
            let name = quote(model.vars.name(var));
            let error =
                Error::limit(format!("calculating `{name}` takes {degrees} degrees, past the limit of {limit}"));
            return Err(error.help("give its universe fewer points"));
        }
        // A line runs from left to right, in whatever order the elements are listed.
        let index = |place: usize| if strengths.settings.interpolated { universe.ascending(place) } else { place };
        let positions: Vec<f64> = (0..universe.len()).map(|place| universe.position(index(place))).collect();
        let consequent = |&term: &Term| {
            let curve = model.curve(term);
            let all: Vec<f64> = positions.iter().map(|&x| curve.unrounded(x)).collect();
            let end = all.iter().rposition(|degree| *degree > 0.0).map_or(0, |last| last + 1);
            let first = all.iter().position(|degree| *degree > 0.0).unwrap_or(0);
            Consequent { first, degrees: all[first..end].to_vec(), sums: Sums::of(&all, &positions) }
        };
        let consequents = strengths.terms.iter().map(consequent).collect();
        Ok(Self { var, strengths, consequents, formulas: Vec::new(), positions })
    }

    /// The number one step after `situation`, unless no rule fires.
    #[inline(always)]
    pub fn number(&self, model: &Model, situation: &impl Situation, workspace: &mut Workspace) -> Option<f64> {
        self.strengths.fire(situation, workspace);
        let number = match self.strengths.settings.method {
            _ if workspace.fired.is_empty() => None,
            method if method.is_weighted() => {
                self.weigh(model, situation, workspace).map(|x| model.clamped(self.var, x))
            }
            _ if self.strengths.settings.interpolated => self.interpolate(workspace),
            _ => self.defuzzify(model, workspace),
        };
        number.filter(|x| x.is_finite())
    }

    /// The value of one of the concluded Sugeno terms. A reading that is a fuzzy set counts with its centroid.
    #[inline(always)]
    pub fn value(&self, model: &Model, situation: &impl Situation, term: usize) -> Option<f64> {
        let (Formula { coefficients, constant }, mut sum) = (self.formulas.get(term)?, 0.0);
        for &(input, factor) in coefficients {
            let centroid = || {
                let curve = model.value_curve(input, situation.value(input).set()?).set()?;
                Method::Centroid.apply(&curve.universe, &curve.degrees())
            };
            sum += factor * situation.reading(input).or_else(centroid)?;
        }
        Some(sum + constant)
    }

    #[inline(always)]
    fn weigh(&self, model: &Model, situation: &impl Situation, workspace: &mut Workspace) -> Option<f64> {
        let (settings, Workspace { fired, weighted, .. }) = (&self.strengths.settings, workspace);
        weighted.clear();
        for fired in &*fired {
            weighted.push(Weighted { value: self.value(model, situation, fired.term)?, strength: fired.strength });
        }
        // Each term is a singleton at its value, so only those of equal value meet. A sum needs no meeting.
        if settings.aggregation() != SNorm::Sum {
            weighted.sort_by(|a, b| a.value.total_cmp(&b.value));
            weighted.dedup_by(|next, kept| {
                let meet = next.value == kept.value;
                if meet {
                    kept.strength = settings.aggregation().apply(kept.strength, next.strength);
                }
                meet
            });
        }
        let area: f64 = weighted.iter().map(|term| term.strength).sum();
        let moment: f64 = weighted.iter().map(|term| term.strength * term.value).sum();
        Some(if settings.method == Method::WeightedSum { moment } else { moment / area })
    }

    #[inline(always)]
    fn defuzzify(&self, model: &Model, workspace: &mut Workspace) -> Option<f64> {
        let (settings, universe) = (&self.strengths.settings, model.universe_of(self.var));
        let operators = (settings.operators.implication, settings.aggregation());
        if settings.method != Method::Centroid {
            self.aggregate(workspace);
            let Workspace { set, levels, .. } = workspace;
            // Degrees that differ only by the noise of floating point are equally great.
            let height = set.iter().copied().fold(0.0, f64::max);
            levels.clear();
            levels.extend(set.iter().map(|degree| round_one(degree / height)));
            return settings.method.apply(universe, levels);
        }
        let Sums { area, moment } = if operators == (TNorm::Product, SNorm::Sum) {
            workspace.fired.iter().fold(Sums::default(), |sums, fired| {
                let Sums { area, moment } = self.consequents[fired.term].sums;
                Sums { area: sums.area + fired.strength * area, moment: sums.moment + fired.strength * moment }
            })
        } else {
            self.aggregate(workspace);
            Sums::of(&workspace.set, &self.positions)
        };
        // What is left of two halves that cancel is noise, and would be printed as 1e-17.
        let (low, high) = universe.bounds();
        let is_noise = moment.abs() < area * low.abs().max(high.abs()) * 1e-15;
        (area > 0.0).then(|| if is_noise { 0.0 } else { moment / area })
    }

    /// The number of the line through the set's elements, and through each point where a term meets its activation.
    fn interpolate(&self, workspace: &mut Workspace) -> Option<f64> {
        self.aggregate(workspace);
        let Workspace { activations, set, line, .. } = workspace;
        let active = || self.consequents.iter().zip(activations.iter().copied()).filter(|(_, level)| *level > 0.0);
        line.start(&self.positions, set);
        for (term, level) in active() {
            for element in term.first.saturating_sub(1)..(term.first + term.degrees.len()).min(set.len() - 1) {
                let (left, right) = (term.at(element), term.at(element + 1));
                if (left >= level) != (right >= level) {
                    let part = (level - left) / (right - left);
                    let degrees = active().map(|(other, cut)| other.between(element, part).min(cut));
                    line.add(element, part, degrees.fold(level, f64::max));
                }
            }
        }
        line.number(self.strengths.settings.method)
    }

    /// The fuzzy set that the last number was taken from, with a degree for each element. Sugeno terms make none.
    #[cfg(feature = "cli")]
    pub fn set(&self, model: &Model, workspace: &mut Workspace) -> Vec<f64> {
        self.aggregate(workspace);
        let (universe, mut degrees) = (model.universe_of(self.var), workspace.set.clone());
        if self.strengths.settings.interpolated {
            workspace.set.iter().enumerate().for_each(|(rank, degree)| degrees[universe.ascending(rank)] = *degree);
        }
        degrees
    }

    /// set(u) = aggregation over the rules "then Y is C" of implication(strength(rule), C(u))
    #[inline(always)]
    fn aggregate(&self, workspace: &mut Workspace) {
        let (implication, aggregation) =
            (self.strengths.settings.operators.implication, self.strengths.settings.aggregation());
        self.strengths.activate(workspace);
        let Workspace { fired, activations, set, .. } = workspace;
        set.clear();
        set.resize(self.positions.len(), 0.0);
        // The usual operators are written out, so that their loops are vectorised.
        let mut add = |term: usize, strength: f64| match (&self.consequents[term], implication, aggregation) {
            (term, TNorm::Min, SNorm::Max) => term.mix(set, |y, c| SNorm::Max.apply(y, TNorm::Min.apply(strength, c))),
            (term, TNorm::Product, SNorm::Max) => term.mix(set, |y, c| SNorm::Max.apply(y, strength * c)),
            (term, TNorm::Min, SNorm::Sum) => term.mix(set, |y, c| y + TNorm::Min.apply(strength, c)),
            (term, ..) => term.mix(set, |y, c| aggregation.apply(y, implication.apply(strength, c))),
        };
        if aggregation == SNorm::Max {
            activations.iter().enumerate().filter(|(_, degree)| **degree > 0.0).for_each(|(term, d)| add(term, *d));
        } else {
            fired.iter().for_each(|fired| add(fired.term, fired.strength));
        }
    }
}

impl Consequent {
    fn at(&self, element: usize) -> f64 {
        self.degrees.get(element.wrapping_sub(self.first)).copied().unwrap_or(0.0)
    }

    /// The degree at `part` of the way from `element` to the next.
    fn between(&self, element: usize, part: f64) -> f64 {
        self.at(element) + (self.at(element + 1) - self.at(element)) * part
    }

    #[inline(always)]
    fn mix(&self, set: &mut [f64], combine: impl Fn(f64, f64) -> f64) {
        for (degree, member) in set[self.first..].iter_mut().zip(&self.degrees) {
            *degree = combine(*degree, *member);
        }
    }
}

impl Sums {
    /// It keeps eight sums apart, since one running sum of floats cannot be vectorised.
    #[inline(always)]
    fn of(degrees: &[f64], positions: &[f64]) -> Self {
        let (mut areas, mut moments) = ([0.0; 8], [0.0; 8]);
        let mut add = |degrees: &[f64], positions: &[f64]| {
            for (lane, (degree, position)) in degrees.iter().zip(positions).enumerate() {
                areas[lane] += degree;
                moments[lane] += degree * position;
            }
        };
        let ((degrees, last_degrees), (positions, last_positions)) =
            (degrees.as_chunks::<8>(), positions.as_chunks::<8>());
        degrees.iter().zip(positions).for_each(|(degrees, positions)| add(degrees, positions));
        add(last_degrees, last_positions);
        Self { area: areas.iter().sum(), moment: moments.iter().sum() }
    }
}
