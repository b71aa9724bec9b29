//! The strengths of one output's rules, in floating point and by that output's own operators.

use hashbrown::HashMap;

use super::RuleTree;
use super::line::Line;
use crate::model::{
    Curve, Element, Hedges, Meaning, Model, Proposition, RuleId, Settings, TNorm, Term, Value, VarId, Weight, round_one,
};

/// The state that rules fire on.
pub trait Situation {
    /// The value of an input.
    fn value(&self, input: VarId) -> Meaning<&Value>;

    /// match(X, A), in billionths. `curve` is that of A.
    fn matched(&self, premise: Proposition, curve: &Curve) -> u32;

    /// The number of an input that has a crisp reading.
    #[inline(always)]
    fn reading(&self, input: VarId) -> Option<f64> {
        match self.value(input) {
            Meaning::Reading(x) | Meaning::Set(&Value::Crisp(Element::Number(x))) => Some(x),
            Meaning::Set(_) => None,
        }
    }
}

#[derive(Clone, Copy)]
struct Conclusion {
    rule: RuleId,
    term: u32,
    weight: Weight,
    factor: f64,
}

/// A rule whose strength is above 0, with one of its conclusions.
#[derive(Clone, Copy)]
pub struct Fired {
    pub rule: RuleId,
    /// Its place in [`Strengths::terms`].
    pub term: usize,
    pub strength: f64,
}

/// One thread's memory.
#[derive(Default)]
pub struct Workspace {
    /// For each of [`Strengths::premises`].
    pub matches: Vec<f64>,
    pub fired: Vec<Fired>,
    /// For each of [`Strengths::terms`].
    pub activations: Vec<f64>,
    stack: Vec<f64>,
    pub(super) set: Vec<f64>,
    pub(super) levels: Vec<u32>,
    pub(super) weighted: Vec<Weighted>,
    pub(super) line: Line,
}

/// The value of a Sugeno term, and the strength with which it was concluded.
#[derive(Clone, Copy)]
pub struct Weighted {
    pub value: f64,
    pub strength: f64,
}

pub struct Premise {
    pub proposition: Proposition,
    curve: Curve,
    /// Whether a crisp reading is matched without rounding.
    is_unrounded: bool,
}

pub struct Strengths {
    pub settings: Settings,
    pub premises: Vec<Premise>,
    /// The terms that the rules conclude.
    pub terms: Vec<Term>,
    /// For each term, what its rules' strengths are raised to. It is empty unless a Sugeno term has a hedge.
    exponents: Vec<f64>,
    tree: RuleTree<Conclusion>,
}

impl Strengths {
    pub fn new(model: &Model, var: VarId) -> Self {
        let (settings, mut premises, mut terms) = (model.vars[var].settings, Vec::new(), Vec::new());
        let (mut premise_places, mut term_places) = (HashMap::new(), HashMap::new());
        let conclusions = model.conclusions_about(var).map(|(id, rule, term)| {
            let term = *term_places.entry(term).or_insert_with(|| {
                terms.push(term);
                terms.len() as u32 - 1
            });
            (rule, Conclusion { rule: id, term, weight: rule.weight, factor: rule.weight.factor() })
        });
        let tree = RuleTree::new(conclusions, |proposition| {
            *premise_places.entry(proposition).or_insert_with(|| {
                let is_unrounded = settings.is_unrounded() && model.vars[proposition.var].is_input();
                premises.push(Premise { proposition, curve: model.curve(proposition.term), is_unrounded });
                premises.len() as u32 - 1
            })
        });
        let has_roots = settings.method.is_weighted() && terms.iter().any(|term| term.hedges != Hedges::NONE);
        let exponents = if has_roots { terms.iter().map(|&term| model.exponent(term)).collect() } else { Vec::new() };
        Self { settings, premises, terms, exponents, tree }
    }

    /// Fills in the matches and the rules that fire. For an output that rounds, they are exactly the engine's.
    #[inline(always)]
    pub fn fire(&self, situation: &impl Situation, workspace: &mut Workspace) {
        let Workspace { matches, fired, stack, .. } = workspace;
        matches.clear();
        matches.extend(self.premises.iter().map(|Premise { proposition, curve, is_unrounded }| {
            match is_unrounded.then(|| situation.reading(proposition.var)).flatten() {
                Some(x) => curve.unrounded(x),
                None => f64::from(situation.matched(*proposition, curve)) / 1e9,
            }
        }));
        fired.clear();
        let (is_calculated, is_unrounded) = (self.settings.is_calculated(), self.settings.is_unrounded());
        let note = |Conclusion { rule, term, weight, factor }, degree: f64| {
            let strength = match () {
                () if is_calculated => degree * factor,
                () if is_unrounded => (degree * factor).min(1.0),
                () => f64::from(weight.apply(round_one(degree))) / 1e9,
            };
            if strength > 0.0 {
                fired.push(Fired { rule, term: term as usize, strength });
            }
        };
        let or = |a, b| self.settings.operators.or.apply(a, b);
        match self.settings.operators.and {
            TNorm::Product => self.tree.fire(matches, stack, |a, b| a * b, or, note),
            and => self.tree.fire(matches, stack, |a, b| and.apply(a, b), or, note),
        }
        if !self.exponents.is_empty() {
            fired.iter_mut().for_each(|fired| fired.strength = fired.strength.powf(self.exponents[fired.term]));
        }
    }

    /// Aggregates the strengths of the rules that have fired, term by term.
    #[inline(always)]
    pub fn activate(&self, Workspace { fired, activations, .. }: &mut Workspace) {
        let aggregation = self.settings.aggregation();
        activations.clear();
        activations.resize(self.terms.len(), 0.0);
        for &Fired { term, strength, .. } in &*fired {
            activations[term] = aggregation.apply(activations[term], strength);
        }
    }
}
