//! The numbers in a row: its results, and the degrees behind them.

use std::sync::OnceLock;

use crate::id::IdVec;
use crate::model::{Curve, Sampled, Term, VarId};
use crate::step::{Calculator, Situation, Strengths, Workspace};
use crate::{Element, Model, Result, Role};

pub struct Numbers {
    pub results: Vec<VarId>,
    /// By variable. An output that is only `unrounded` gets its own when it is first faint, unless it is too wide.
    calculators: IdVec<VarId, OnceLock<Option<Box<Calculator>>>>,
    pub degrees: Option<DegreeColumns>,
}

impl Numbers {
    pub fn new(model: &Model, results: Vec<VarId>) -> Result<Self> {
        let calculators: IdVec<VarId, _> = model.vars.all_ids().map(|_| OnceLock::new()).collect();
        let asked = model.expects.iter().flat_map(|question| question.numbers());
        let needs_one =
            |var: &VarId| model.vars[*var].settings.is_calculated() || model.vars[*var].settings.interpolated;
        for var in results.iter().copied().chain(asked).filter(needs_one) {
            _ = calculators[var].set(Some(Calculator::new(model, var)?.into()));
        }
        Ok(Self { calculators, results, degrees: None })
    }

    /// The result for `var`, one step after `before`. `set` is its fuzzy set then, which a calculated output does
    /// not need.
    #[inline(always)]
    pub fn value(
        &self,
        model: &Model,
        var: VarId,
        set: &[u32],
        before: &impl Situation,
        workspace: &mut Workspace,
    ) -> Option<Element> {
        let settings = &model.vars[var].settings;
        if (settings.is_calculated() || settings.needs_strengths(set))
            && let Some(calculator) =
                self.calculators[var].get_or_init(|| Calculator::new(model, var).ok().map(Box::new))
        {
            return calculator.number(model, before, workspace).map(Element::Number);
        }
        model.crisp(var, set)
    }
}

/// The sets of one variable, in the order of their declarations.
enum Part {
    Input(VarId, Vec<Curve>),
    /// It has each set's place among the concluded terms, if it has one.
    Output(Strengths, Vec<Option<usize>>),
}

/// A column for each set of each input and output.
pub struct DegreeColumns {
    pub names: Vec<String>,
    parts: Vec<Part>,
    /// Whether matches under a billionth count anywhere in the model.
    is_unrounded: bool,
}

impl DegreeColumns {
    pub fn new(model: &Model) -> Self {
        let (mut names, mut parts) = (Vec::new(), Vec::new());
        for (var, declared) in model.vars.iter().filter(|(_, declared)| declared.role != Role::Var) {
            let is_meant = |set: &_| model.linear(*set).is_some() == declared.settings.method.is_weighted();
            let terms = model.sets_in(declared.universe).filter(is_meant).map(Term::plain);
            names.extend(terms.clone().map(|term| format!("{}.{}", model.vars.name(var), model.sets.name(term.set))));
            parts.push(if declared.is_input() {
                Part::Input(var, terms.map(|term| model.curve(term)).collect())
            } else {
                let strengths = Strengths::new(model, var);
                let places: hashbrown::HashMap<Term, usize> = strengths.terms.iter().copied().zip(0..).collect();
                Part::Output(strengths, terms.map(|term| places.get(&term).copied()).collect())
            });
        }
        Self { names, parts, is_unrounded: model.vars.iter().any(|(_, declared)| declared.settings.is_unrounded()) }
    }

    pub fn strengths(&self) -> impl Iterator<Item = &Strengths> {
        self.parts.iter().filter_map(|part| if let Part::Output(strengths, _) = part { Some(strengths) } else { None })
    }

    /// Adds the degrees one step after `state`. Without `has_stepped`, it is the start, and nothing is activated.
    pub fn fill(
        &self,
        model: &Model,
        state: &impl Situation,
        has_stepped: bool,
        workspace: &mut Workspace,
        degrees: &mut Vec<f64>,
    ) {
        for part in &self.parts {
            match part {
                Part::Input(input, curves) => self.fill_input(model, state, *input, curves, degrees),
                Part::Output(strengths, places) => {
                    strengths.fire(state, workspace);
                    strengths.activate(workspace);
                    let activation = |place: usize| if has_stepped { workspace.activations[place] } else { 0.0 };
                    degrees.extend(places.iter().map(|place| place.map_or(0.0, activation)));
                }
            }
        }
    }

    fn fill_input(&self, model: &Model, state: &impl Situation, input: VarId, curves: &[Curve], out: &mut Vec<f64>) {
        let rounded = |billionths: u32| f64::from(billionths) / 1e9;
        if let Some(x) = state.reading(input) {
            let degree =
                |curve: &Curve| if self.is_unrounded { curve.unrounded(x) } else { rounded(curve.at_reading(x)) };
            return out.extend(curves.iter().map(degree));
        }
        let own = state.value(input).set().and_then(|value| model.value_curve(input, value).set());
        let own = own.map(|curve| Sampled::of(&curve)).unwrap_or_default();
        out.extend(curves.iter().map(|curve| rounded(own.overlap(&Sampled::of(curve)))));
    }
}
