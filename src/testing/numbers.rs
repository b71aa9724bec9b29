//! The definition of an output's number, rule by rule and element by element, and of a state that is carried.

use super::defuzzify::{self, Point};
use super::oracle::{self, State};
use crate::id::Id;
use crate::model::{Folded, Hedge, Method, Proposition, Rule, Settings, Term, Value, VarId};
use crate::{Degree, Element, FuzzySet, Model, Role};

fn reading(model: &Model, var: VarId) -> Option<f64> {
    match model.start(var) {
        Value::Crisp(Element::Number(x)) if model.vars[var].is_input() => Some(x),
        _ => None,
    }
}

/// The number of a fuzzy set, or in a universe of names its first element of the greatest degree.
pub fn of_set(model: &Model, var: VarId, set: &FuzzySet) -> Option<Element> {
    let Some(degrees) = set.degrees() else { return set.reading().map(Element::Number) };
    let universe = model.universe_of(var);
    if !universe.is_numeric() {
        let height = degrees.iter().max().filter(|height| height.0 > 0)?;
        return degrees.iter().position(|degree| degree == height).map(|index| universe.element(index));
    }
    let point = |(index, degree): (usize, &Degree)| Point { x: universe.position(index), degree: degree.0.into() };
    defuzzify::number(model.vars[var].settings.method, degrees.iter().enumerate().map(point).collect())
        .map(Element::Number)
}

/// A rule's strength in `before`, by the operators of an output with these settings.
pub fn strength(model: &Model, settings: Settings, before: &State, rule: &Rule) -> f64 {
    if !settings.is_unrounded() {
        return f64::from(rule.strength(|premise| oracle::matched(model, before, premise))) / 1e9;
    }
    let degree = rule.fold(|node| match node {
        Folded::Is(premise) => match reading(model, premise.var) {
            Some(x) => model.curve(premise.term).unrounded(x),
            None => f64::from(oracle::matched(model, before, premise)) / 1e9,
        },
        Folded::And(parts) => parts.into_iter().reduce(|a, b| settings.operators.and.apply(a, b)).unwrap(),
        Folded::Or(parts) => parts.into_iter().reduce(|a, b| settings.operators.or.apply(a, b)).unwrap(),
    });
    (degree * rule.weight.factor()).min(if settings.is_calculated() { f64::MAX } else { 1.0 })
}

/// The result for `var` one step after `before`, whose inputs the model declares.
pub fn result(model: &Model, before: &State, var: VarId) -> Option<Element> {
    let (settings, set) = (model.vars[var].settings, &oracle::step(model, before)[var.index()]);
    let is_faint = set.degrees().unwrap().iter().all(|degree| degree.to_f64() < 0.001);
    if !(settings.is_calculated() || settings.interpolated || settings.unrounded && is_faint) {
        return of_set(model, var, set);
    }
    let fired = model.conclusions_about(var).map(|(_, rule, term)| (term, strength(model, settings, before, rule)));
    let fired: Vec<(Term, f64)> = fired.filter(|fired| fired.1 > 0.0).collect();
    if settings.interpolated {
        return super::line::number(model, var, &fired).map(Element::Number);
    }
    let (universe, aggregate) = (model.universe_of(var), |a, b| settings.aggregation().apply(a, b));
    // Each position with its degree.
    let mut points: Vec<(f64, f64)> = Vec::new();
    if settings.method.is_weighted() {
        for &(term, strength) in &fired {
            let (linear, mut value) = (model.linear(term.set).unwrap(), 0.0);
            let strength = term.hedges.inside_out().fold(strength, |strength, hedge| match hedge {
                Hedge::Very => strength.sqrt(),
                Hedge::Cubed => strength.cbrt(),
                _ => strength * strength,
            });
            for (input, factor) in model.inputs_of(linear) {
                let Element::Number(x) =
                    reading(model, input).map(Element::Number).or(of_set(model, input, &before[input.index()]))?
                else {
                    panic!()
                };
                value += factor * x;
            }
            match points.iter_mut().find(|point| point.0 == value + linear.constant) {
                Some(point) => point.1 = aggregate(point.1, strength),
                None => points.push((value + linear.constant, strength)),
            }
        }
    } else {
        for x in (0..universe.len()).map(|u| universe.position(u)) {
            let cut = |&(term, strength): &(Term, f64)| {
                settings.operators.implication.apply(strength, model.curve(term).unrounded(x))
            };
            points.push((x, fired.iter().map(cut).filter(|degree| *degree > 0.0).fold(0.0, aggregate)));
        }
    }
    let height = points.iter().map(|point| point.1).reduce(f64::max).filter(|height| *height > 0.0)?;
    let (area, moment) = points.iter().fold((0.0, 0.0), |(area, moment), (x, y)| (area + y, moment + x * y));
    Some(Element::Number(match settings.method {
        Method::Centroid => moment / area,
        Method::WeightedAverage => model.clamped(var, moment / area),
        Method::WeightedSum => model.clamped(var, moment),
        method => {
            let point = |&(x, y): &(f64, f64)| Point { x, degree: (y / height * 1e9).round() as u64 };
            defuzzify::number(method, points.iter().map(point).collect())?
        }
    }))
}

/// The columns of `--degrees` one step after `before`.
pub fn degrees(model: &Model, before: &State) -> Vec<f64> {
    let mut degrees = Vec::new();
    for (var, declared) in model.vars.iter().filter(|(_, declared)| declared.role != Role::Var) {
        for term in model.sets_in(declared.universe).map(Term::plain) {
            let own = model.conclusions_about(var).filter(|conclusion| conclusion.2 == term);
            let strengths = own.map(|(_, rule, _)| strength(model, declared.settings, before, rule));
            degrees.push(match declared.role {
                Role::Input => f64::from(oracle::matched(model, before, Proposition { var, term })) / 1e9,
                _ => strengths
                    .filter(|strength| *strength > 0.0)
                    .fold(0.0, |a, b| declared.settings.aggregation().apply(a, b)),
            });
        }
    }
    degrees
}

pub fn agree(a: &[Option<Element>], b: &[Option<Element>]) -> bool {
    let agree = |pair: (&Option<Element>, &Option<Element>)| match pair {
        (Some(Element::Number(a)), Some(Element::Number(b))) => (a - b).abs() < 1e-9 * a.abs().max(1.0),
        (a, b) => a == b,
    };
    a.len() == b.len() && a.iter().zip(b).all(agree)
}

/// One device of a stream that carries its state.
pub struct Carried {
    pub model: Model,
    pub state: State,
    /// The state on which the last step fired.
    pub before: State,
    held: Vec<Option<Element>>,
}

impl Carried {
    pub fn new(model: &Model) -> Self {
        let state = oracle::start(model);
        Self { model: model.clone(), before: state.clone(), state, held: vec![None; model.results().len()] }
    }

    /// Sets inputs to these values, takes the steps, and returns the results with what is held and the defaults.
    pub fn row(&mut self, readings: &[(String, String)], steps: usize) -> Vec<Option<Element>> {
        for (name, value) in readings {
            self.model.edit(&format!("init {} = {value}", crate::quote(name))).unwrap();
            let input = self.model.var_named(name).unwrap().index();
            self.state[input] = oracle::start(&self.model).swap_remove(input);
        }
        let model = &self.model;
        for _ in 0..steps {
            let next = oracle::step(model, &self.state);
            self.before = std::mem::replace(&mut self.state, next);
        }
        let value = |(var, held): (VarId, &mut Option<Element>)| {
            let value = result(model, &self.before, var).or(held.clone());
            *held = value.clone().filter(|_| model.vars[var].settings.hold);
            value.or(model.fallback(var))
        };
        model.results().into_iter().zip(&mut self.held).map(value).collect()
    }
}
