//! The rows of a C file's tables that are about its outputs.

use std::ops::Range;

use super::table::Table;
use super::tables::{Tables, clamps};
use crate::Model;
use crate::model::{Element, Grid, Method, Operators, SNorm, Settings, TNorm, Term, Universe, VarId};
use crate::step::Member;

/// Where a set has this degree or more, a faint strength cuts it, so its rounded degrees serve as well as any.
const SOLID: f64 = 0.01;

/// Where an output's number comes from, in the order of `step.c`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Rounded,
    IfFaint,
    Aggregated,
    Interpolated,
    Weighted,
}

impl Source {
    pub fn of(model: &Model, var: VarId) -> Self {
        match model.vars[var].settings {
            settings if settings.method.is_weighted() => Self::Weighted,
            settings if settings.interpolated => Self::Interpolated,
            settings if settings.is_calculated() => Self::Aggregated,
            settings if settings.unrounded => Self::IfFaint,
            _ => Self::Rounded,
        }
    }

    /// Whether the number is that of a fuzzy set's elements.
    pub fn has_set(self) -> bool {
        matches!(self, Self::Rounded | Self::IfFaint | Self::Aggregated)
    }

    /// A result's settings. Among names, it is the first element of the greatest degree.
    pub fn settings(model: &Model, var: VarId) -> Settings {
        let settings = model.vars[var].settings;
        if model.universe_of(var).is_numeric() {
            settings
        } else {
            Settings { method: Method::SmallestOfMaxima, ..settings }
        }
    }

    /// Whether the rules that conclude one term may be aggregated before that is cut. A state then keeps one strength
    /// for each term, and not for each rule.
    pub fn shares_terms(model: &Model, var: VarId) -> bool {
        let settings = model.vars[var].settings;
        let is_linear = settings.method.is_weighted() || settings.operators.implication == TNorm::Product;
        settings.aggregation() == SNorm::Max || (settings.aggregation() == SNorm::Sum && is_linear)
    }
}

/// Some entries of a table, from `offset` on. They belong to the elements from `first` on.
#[derive(Clone, Copy, Default)]
struct Stretch {
    first: usize,
    count: usize,
    offset: usize,
}

impl Stretch {
    /// Adds the degrees of some elements, from the first that is not 0 to the last.
    fn add(table: &mut Table, degrees: &[f64], elements: Range<usize>) -> Self {
        let Some(first) = elements.clone().find(|&element| degrees[element] != 0.0) else { return Self::default() };
        let last = elements.rev().find(|&element| degrees[element] != 0.0).unwrap_or(first);
        Self { first, count: last + 1 - first, offset: table.append(degrees[first..=last].iter().copied()) }
    }
}

/// Where a term's degrees are, as `rows::TERM` tells.
#[derive(Clone, Copy, Default)]
pub struct Stretches {
    height: u32,
    rounded: Stretch,
    left: Stretch,
    right: Stretch,
}

impl Tables {
    /// Adds an output whose rules are the last from `first_rule` on.
    pub fn add_output(&mut self, model: &Model, inputs: &[VarId], member: &Member, first_rule: usize, terms: &[Term]) {
        let var = member.var;
        let source = Source::of(model, var);
        let settings = Source::settings(model, var);
        let universe = model.universe_of(var);
        let first_term = self.terms.len();
        terms.iter().for_each(|&term| self.add_term(model, inputs, term, source));
        let elements = if terms.is_empty() || source == Source::Weighted { 0 } else { universe.len() };
        self.elements = self.elements.max(elements);

        let is_listed = universe.is_numeric() && matches!(**universe, Universe::Listed { .. });
        let listed = (0..if is_listed { elements } else { 0 }).map(|rank| universe.position(universe.ascending(rank)));
        let positions = self.numbers.append(listed);
        let Grid { base, stride, divisor } = match **universe {
            Universe::Range { grid, .. } => grid,
            Universe::Listed { .. } => Grid { base: 0.0, stride: 1.0, divisor: 1.0 },
        };
        let fallback = if let Some(Element::Number(x)) = model.fallback(var) { Some(x) } else { None };
        let (bottom, ceiling) = clamps(model, var);
        let numbers = [
            ("base", base),
            ("stride", stride),
            ("divisor", divisor),
            ("fallback", fallback.unwrap_or(0.0)),
            ("bottom", bottom),
            ("ceiling", ceiling),
        ];
        let mut counts = vec![
            ("elements", elements),
            ("positions", positions),
            ("first_rule", first_rule),
            ("end_rule", self.rules.len()),
            ("first_activation", member.activations.start),
            ("first_term", first_term),
            ("term_count", terms.len()),
            ("method", settings.method as usize),
            ("source", source as usize),
            ("is_listed", is_listed.into()),
            ("has_fallback", fallback.is_some().into()),
            ("holds", settings.hold.into()),
        ];
        if source != Source::Rounded {
            let Operators { and, or, implication, .. } = settings.operators;
            self.strengths = self.strengths.max(terms.len());
            counts.push(("conjunction", self.formulas.and(and).into()));
            counts.push(("disjunction", self.formulas.or(or).into()));
            counts.push(("implication", self.formulas.and(implication).into()));
            counts.push(("aggregation", self.formulas.or(settings.aggregation()).into()));
        }
        self.outputs.push(&numbers, &counts);
    }

    fn add_term(&mut self, model: &Model, inputs: &[VarId], term: Term, source: Source) {
        let stretches = match self.written.get(&(term, source)) {
            Some(written) => *written,
            None => self.add_stretches(model, inputs, term, source),
        };
        self.written.insert((term, source), stretches);
        let Stretches { height, rounded, left, right } = stretches;
        let filled = || [rounded, left, right].into_iter().filter(|stretch| stretch.count > 0);
        let counts = [
            ("lowest", filled().map(|stretch| stretch.first).min().unwrap_or(0)),
            ("beyond", filled().map(|stretch| stretch.first + stretch.count).max().unwrap_or(0)),
            ("rounded_first", rounded.first),
            ("rounded_count", rounded.count),
            ("rounded_offset", rounded.offset),
            ("left_first", left.first),
            ("left_count", left.count),
            ("left_offset", left.offset),
            ("right_first", right.first),
            ("right_count", right.count),
            ("right_offset", right.offset),
        ];
        self.terms.push(&[("height", height.into())], &counts);
    }

    /// Its elements are in rising order.
    fn add_stretches(&mut self, model: &Model, inputs: &[VarId], term: Term, source: Source) -> Stretches {
        let mut stretches = Stretches::default();
        if let Some(linear) = model.linear(term.set) {
            let place = |input| inputs.partition_point(|other| *other < input);
            let pairs = model.inputs_of(linear).flat_map(|(input, factor)| [place(input) as f64, factor]);
            let offset = self.numbers.append(std::iter::once(linear.constant).chain(pairs));
            stretches.left = Stretch { first: 0, count: linear.coefficients.len(), offset };
            return stretches;
        }
        let curve = model.curve(term);
        let len = curve.universe.len();
        let ascending = || (0..len).map(|rank| curve.universe.ascending(rank));
        if matches!(source, Source::Rounded | Source::IfFaint) {
            let rounded: Vec<f64> = ascending().map(|element| curve.at(element).into()).collect();
            stretches.height = curve.height();
            stretches.rounded = Stretch::add(&mut self.degrees, &rounded, 0..len);
        }
        if source != Source::Rounded {
            let unrounded: Vec<f64> =
                ascending().map(|element| curve.unrounded(curve.universe.position(element))).collect();
            let solid = if source == Source::IfFaint { longest_solid_run(&unrounded) } else { len..len };
            stretches.left = Stretch::add(&mut self.numbers, &unrounded, 0..solid.start);
            stretches.right = Stretch::add(&mut self.numbers, &unrounded, solid.end..len);
        }
        stretches
    }
}

/// The longest run of elements none of which has a faint degree.
fn longest_solid_run(degrees: &[f64]) -> Range<usize> {
    let mut longest = 0..0;
    let mut start = 0;
    for (element, degree) in degrees.iter().enumerate() {
        if *degree < SOLID {
            start = element + 1;
        } else if element + 1 - start > longest.len() {
            longest = start..element + 1;
        }
    }
    longest
}
