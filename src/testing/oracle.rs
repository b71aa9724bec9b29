//! The definition, element by element and rule by rule. Everything quicker is tested against this.

use crate::id::Id;
use crate::model::{Condition, Proposition, Question, VarId};
use crate::{FuzzySet, Model};

/// By variable id. A dropped variable has no degrees.
pub type State = Vec<FuzzySet>;

fn value(model: &Model, var: VarId, value: &crate::model::Value) -> FuzzySet {
    let degrees = |curve: crate::model::Curve| FuzzySet::of((0..curve.universe.len()).map(|u| curve.at(u)).collect());
    model.value_curve(var, value).either(FuzzySet::Reading, degrees)
}

pub fn start(model: &Model) -> State {
    let of = |var| model.vars.get(var).map_or(FuzzySet::of(Vec::new()), |_| value(model, var, &model.start(var)));
    model.vars.all_ids().map(of).collect()
}

pub fn matched(model: &Model, state: &State, proposition: Proposition) -> u32 {
    let curve = model.curve(proposition.term);
    match &state[proposition.var.index()] {
        FuzzySet::Reading(x) => curve.at_reading(*x),
        FuzzySet::Degrees(degrees) => {
            degrees.iter().enumerate().map(|(u, degree)| degree.0.min(curve.at(u))).max().unwrap()
        }
    }
}

pub fn step(model: &Model, state: &State) -> State {
    let mut next = state.clone();
    for (var, _) in model.vars.iter().filter(|(_, declared)| !declared.is_input()) {
        next[var.index()] = FuzzySet::of(vec![0; model.universe_of(var).len()]);
    }
    for (_, rule) in model.rules.iter() {
        let strength = rule.strength(|premise| matched(model, state, premise));
        for conclusion in &rule.conclusions {
            let (curve, FuzzySet::Degrees(degrees)) = (model.curve(conclusion.term), &mut next[conclusion.var.index()])
            else {
                panic!("a rule writes an input")
            };
            degrees.iter_mut().enumerate().for_each(|(u, degree)| degree.0 = degree.0.max(strength.min(curve.at(u))));
        }
    }
    next
}

pub fn meets(model: &Model, state: &State, condition: &Condition) -> bool {
    match condition {
        Condition::Number(..) => panic!("a number takes the state before"),
        Condition::Equals(var, wanted) => state[var.index()] == value(model, *var, wanted),
        Condition::AtLeast(p, bound) => matched(model, state, *p) >= *bound,
        Condition::AtMost(p, bound) => matched(model, state, *p) <= *bound,
    }
}

pub struct Run {
    /// Each state before the first that comes again.
    pub states: Vec<State>,
    pub transient: usize,
    pub period: usize,
}

impl Run {
    pub fn of(model: &Model) -> Self {
        Self::from(model, start(model))
    }

    pub fn from(model: &Model, state: State) -> Self {
        Self::by(state, |state| step(model, state))
    }

    pub fn by(mut state: State, step: impl Fn(&State) -> State) -> Self {
        let mut states = Vec::new();
        loop {
            if let Some(transient) = states.iter().position(|seen| *seen == state) {
                return Self { period: states.len() - transient, transient, states };
            }
            let next = step(&state);
            states.push(std::mem::replace(&mut state, next));
        }
    }

    pub fn at(&self, step: usize) -> &State {
        &self.states[if step < self.transient { step } else { self.transient + (step - self.transient) % self.period }]
    }

    pub fn value(&self, var: VarId, step: usize) -> &FuzzySet {
        &self.at(step)[var.index()]
    }

    pub fn number(&self, model: &Model, var: VarId, step: usize) -> Option<crate::Element> {
        let own = match step {
            0 => super::numbers::of_set(model, var, self.value(var, 0)),
            _ => super::numbers::result(model, self.at(step - 1), var),
        };
        own.or(model.fallback(var))
    }

    /// The first step at which the question's property holds, whatever `not` stands before it.
    pub fn first(&self, model: &Model, question: &Question, horizon: Option<usize>) -> Option<usize> {
        let k = question.distance().map_or(0, |k| k.to_usize().unwrap());
        let meets = |t: usize, state: &State, condition: &Condition| match condition {
            Condition::Number(var, bound) => bound.admits(self.number(model, *var, t).as_ref()),
            other => meets(model, state, other),
        };
        let mut steps = (0..=self.states.len()).filter(|t| horizon.is_none_or(|n| t + k <= n));
        steps.find(|&t| self.at(t) == self.at(t + k) && question.conditions().iter().all(|c| meets(t, self.at(t), c)))
    }

    pub fn holds(&self, model: &Model, question: &Question, horizon: Option<usize>) -> bool {
        self.first(model, question, horizon).is_some() != question.negated
    }
}
