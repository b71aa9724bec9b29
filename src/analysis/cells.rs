//! The readings of an input, cut into cells. Within a cell, each premise holds for all readings or for none.
//!
//! Between its landmarks a shape only rises or only falls, so halving finds every edge, down to single numbers.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::limits::MAGNITUDE;
use crate::model::{Curve, Element, Model, Proposition, Rule, Sampled, Term, Universe, VarId, Weight};

/// What a premise must reach for its rule to fire at all. A weight can round a small match to 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Demand {
    pub term: Term,
    pub least: Least,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Least {
    Billionths(u32),
    /// Any unrounded degree above 0, as it counts in the number of some outputs.
    Trace,
}

impl Demand {
    pub fn of(rule: &Rule, premise: Proposition) -> Self {
        Self { term: premise.term, least: Least::Billionths(rule.weight.least_reaching(1)) }
    }

    /// What it takes for the rule to count in a number that is calculated from unrounded strengths.
    pub fn unrounded(rule: &Rule, premise: Proposition) -> Self {
        if rule.weight == Weight::ZERO {
            Self::of(rule, premise)
        } else {
            Self { term: premise.term, least: Least::Trace }
        }
    }

    /// What it takes for the rule to count in any of its conclusions.
    pub fn weakest(model: &Model, rule: &Rule, premise: Proposition) -> Self {
        let is_unrounded = rule.conclusions.iter().any(|conclusion| model.vars[conclusion.var].settings.is_unrounded());
        if is_unrounded && model.vars[premise.var].is_input() {
            Self::unrounded(rule, premise)
        } else {
            Self::of(rule, premise)
        }
    }

    fn is_met_by(self, billionths: u32) -> bool {
        match self.least {
            Least::Billionths(least) => billionths >= least,
            Least::Trace => billionths > 0,
        }
    }

    fn is_met_at(self, curve: &Curve, x: f64) -> bool {
        if self.least == Least::Trace { curve.unrounded(x) > 0.0 } else { self.is_met_by(curve.at_reading(x)) }
    }

    /// Whether a variable's declared start meets it.
    pub fn is_met_at_start(self, model: &Model, var: VarId) -> bool {
        let curve = model.curve(self.term);
        let overlap = |start: Curve| Sampled::of(&start).overlap(&Sampled::of(&curve));
        self.is_met_by(model.value_curve(var, &model.start(var)).either(|x| curve.at_reading(x), overlap))
    }

    /// The stretches of readings that meet it, in rising order. A name stands at its index.
    pub fn stretches(self, model: &Model) -> Vec<Range<f64>> {
        let curve = model.curve(self.term);
        let mut edges = Vec::new();
        if curve.universe.is_numeric() {
            let holds = |x: f64| self.is_met_at(&curve, x);
            // A landmark may differ from both its sides, as a singleton does.
            let marks = self.landmarks(&curve).into_iter().flat_map(|x| [x.next_down(), x, x.next_up()]);
            let mut marks: Vec<f64> = marks.filter(|x| x.abs() < MAGNITUDE).chain([-MAGNITUDE, MAGNITUDE]).collect();
            marks.sort_by(f64::total_cmp);
            edges.extend(holds(-MAGNITUDE).then_some(-MAGNITUDE));
            let turns = marks.windows(2).filter(|pair| holds(pair[0]) != holds(pair[1]));
            edges.extend(turns.map(|pair| edge(pair[0], pair[1], holds)));
        } else {
            edges.extend(self.is_met_by(curve.at(0)).then_some(0.0));
            edges.extend(self.turning_ranks(&curve).map(|rank| rank as f64));
        }
        edges.chunks(2).map(|ends| ends[0]..ends.get(1).copied().unwrap_or(f64::INFINITY)).collect()
    }

    /// A shape's own, or the elements between which a list passes the demand.
    fn landmarks(self, curve: &Curve) -> Vec<f64> {
        let position = |rank: usize| curve.universe.position(curve.universe.ascending(rank));
        match curve.shape() {
            Some(shape) => shape.landmarks(),
            None => self.turning_ranks(curve).flat_map(|rank| [position(rank - 1), position(rank)]).collect(),
        }
    }

    /// The ranks of the elements that differ from the one before them in meeting it.
    fn turning_ranks(self, curve: &Curve) -> impl Iterator<Item = usize> {
        let universe = &*curve.universe;
        let is_sorted = matches!(universe, Universe::Range { .. }) || !universe.is_numeric();
        let ranks = if is_sorted { curve.support() } else { 0..universe.len() };
        let holds = move |rank: usize| self.is_met_by(curve.at(universe.ascending(rank)));
        (ranks.start.max(1)..universe.len().min(ranks.end + 1)).filter(move |&rank| holds(rank - 1) != holds(rank))
    }
}

/// The demands on an input that a search for gaps or dead rules can make of one premise.
fn demands_of(model: &Model, rule: &Rule, premise: Proposition) -> impl Iterator<Item = Demand> {
    let is_in_state = |var: VarId| model.is_read(var) || !model.vars[var].settings.is_unrounded();
    let is_rounded = rule.conclusions.iter().any(|conclusion| is_in_state(conclusion.var));
    is_rounded.then(|| Demand::of(rule, premise)).into_iter().chain([Demand::weakest(model, rule, premise)])
}

/// The first number after `low` at which `holds` is as it is at `high`.
fn edge(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    let at_high = holds(high);
    loop {
        // Halving the bits takes 64 rounds at most, where halving the distance can take a thousand.
        let middle = match (low < 0.0, high > 0.0) {
            (true, true) => 0.0,
            _ => f64::from_bits(low.abs().to_bits().midpoint(high.abs().to_bits())).copysign(low + high),
        };
        if middle <= low || middle >= high {
            return high + 0.0;
        }
        if holds(middle) == at_high { high = middle } else { low = middle }
    }
}

/// The cells of one input, numbered in rising order.
pub struct Cells {
    /// Where each cell begins, and where the last ends.
    edges: Vec<f64>,
    meeting: BTreeMap<Demand, Vec<Range<usize>>>,
    pub in_range: Range<usize>,
    /// The cells that any reading can come to lie in.
    pub possible: Range<usize>,
}

impl Cells {
    /// For each input that rules read.
    pub fn of_inputs(model: &Model) -> BTreeMap<VarId, Self> {
        let mut demands: BTreeMap<VarId, BTreeSet<Demand>> = BTreeMap::new();
        if model.vars.iter().any(|(_, var)| var.is_input()) {
            for (_, rule) in model.rules.iter() {
                for premise in rule.premises().filter(|premise| model.vars[premise.var].is_input()) {
                    demands.entry(premise.var).or_default().extend(demands_of(model, rule, premise));
                }
            }
        }
        demands.into_iter().map(|(var, demands)| (var, Self::new(model, var, demands))).collect()
    }

    fn new(model: &Model, var: VarId, demands: BTreeSet<Demand>) -> Self {
        let (universe, all) = (model.universe_of(var), -MAGNITUDE..MAGNITUDE.next_up());
        let (low, high) = model.valid_readings(var);
        let in_range = if universe.is_numeric() { low..high.next_up() } else { 0.0..universe.len() as f64 };
        let possible = if universe.is_numeric() && !model.vars[var].settings.clamp { all } else { in_range.clone() };
        let stretches: Vec<_> = demands.iter().map(|demand| demand.stretches(model)).collect();
        let ends = stretches.iter().flatten().chain([&in_range, &possible]).flat_map(|ends| [ends.start, ends.end]);
        let mut edges: Vec<f64> = ends.collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let cell = |edge: f64| edges.partition_point(|&other| other < edge);
        let cells = |stretch: &Range<f64>| cell(stretch.start)..cell(stretch.end);
        let meeting = demands.into_iter().zip(stretches.iter().map(|own| own.iter().map(cells).collect())).collect();
        Self { meeting, in_range: cells(&in_range), possible: cells(&possible), edges }
    }

    /// The runs of cells that meet `demand`, in rising order.
    pub fn meeting(&self, demand: Demand) -> &[Range<usize>] {
        &self.meeting[&demand]
    }

    /// The reading in a cell that is easiest to type.
    pub fn reading(&self, universe: &Universe, cell: usize) -> Element {
        let (first, last) = (self.edges[cell], self.edges[cell + 1].next_down());
        if !universe.is_numeric() {
            return universe.element(first as usize);
        }
        // A cell without an end is met where the elements are.
        let (low, high) = universe.bounds();
        let middle = first.max(low.min(last)).midpoint(last.min(high.max(first)));
        let rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
        let mut candidates = std::iter::once(0.0).chain(rounded);
        Element::Number(candidates.find(|x| (first..=last).contains(x)).unwrap_or(first))
    }
}
