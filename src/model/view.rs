//! What a program can see of a model.

use super::{Degree, Element, Model, Number, Role, Rule, RuleId, Term, VarId};
use crate::Result;

/// The value of one variable in one state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum FuzzySet {
    /// One degree for each element of the universe.
    Degrees(Vec<Degree>),
    /// A crisp reading that lies at no element.
    Reading(f64),
}

impl FuzzySet {
    pub(crate) fn of(billionths: Vec<u32>) -> Self {
        Self::Degrees(billionths.into_iter().map(Degree).collect())
    }

    /// The degrees, unless this is a reading between elements.
    pub fn degrees(&self) -> Option<&[Degree]> {
        if let Self::Degrees(degrees) = self { Some(degrees) } else { None }
    }

    /// The number, if this is a reading between elements.
    pub fn reading(&self) -> Option<f64> {
        if let Self::Reading(x) = self { Some(*x) } else { None }
    }

    /// Whether every element has the degree 0.
    pub(crate) fn is_empty(&self) -> bool {
        self.degrees().is_some_and(|degrees| degrees.iter().all(|degree| *degree == Degree::ZERO))
    }
}

/// A value of the `.rules` language, which is also JSON.
impl std::fmt::Display for FuzzySet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Reading(x) => Number(*x).fmt(f),
            Self::Degrees(degrees) => {
                for (i, degree) in degrees.iter().enumerate() {
                    f.write_str(if i == 0 { "[" } else { ", " })?;
                    degree.fmt(f)?;
                }
                f.write_str("]")
            }
        }
    }
}

/// One variable of a model.
#[derive(Clone, Copy, Debug)]
pub struct Variable<'a> {
    pub(crate) model: &'a Model,
    pub(crate) id: VarId,
}

impl<'a> Variable<'a> {
    /// Its name.
    pub fn name(self) -> &'a str {
        self.model.vars.name(self.id)
    }

    /// What it is for.
    pub fn role(self) -> Role {
        self.model.vars[self.id].role
    }

    /// Whether it is an output whose number comes from operators other than min and max, and not from its fuzzy set.
    pub fn is_calculated(self) -> bool {
        self.model.vars[self.id].settings.is_calculated()
    }

    /// The name of its universe.
    pub fn universe(self) -> &'a str {
        self.model.universes.name(self.model.vars[self.id].universe)
    }

    /// The elements of its universe, in the order of a set's degrees.
    pub fn elements(self) -> impl ExactSizeIterator<Item = Element> + use<'a> {
        let universe = self.model.universe_of(self.id);
        (0..universe.len()).map(|index| universe.element(index))
    }

    /// The ends of its universe, unless the elements are names.
    pub fn range(self) -> Option<(f64, f64)> {
        let universe = self.model.universe_of(self.id);
        universe.is_numeric().then(|| universe.bounds())
    }

    /// The names of its universe's sets.
    pub fn sets(self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.model.sets_in(self.model.vars[self.id].universe).map(|set| self.model.sets.name(set))
    }

    /// The degrees of one of its universe's sets.
    pub fn set(self, name: &str) -> Result<FuzzySet> {
        let set = self.model.set_named(self.model.vars[self.id].universe, name)?;
        Ok(FuzzySet::of(self.model.curve(Term::plain(set)).degrees()))
    }
}

/// One rule of a model. `Display` prints its statement.
#[derive(Clone, Copy, Debug)]
pub struct RuleRef<'a> {
    pub(crate) model: &'a Model,
    pub(crate) id: RuleId,
    pub(crate) rule: &'a Rule,
}

impl<'a> RuleRef<'a> {
    /// Its name.
    pub fn name(self) -> &'a str {
        self.model.rules.name(self.id)
    }

    /// Whether an edit has dropped it. Only [`Derivation::rules`](crate::Derivation::rules) gives such rules.
    pub fn is_dropped(self) -> bool {
        self.model.rules.get(self.id).is_none()
    }

    /// Whether `text` is part of its name, or of the name of one of its variables or sets. ASCII letters match in
    /// either case.
    pub fn mentions(self, text: &str) -> bool {
        let has = |name: &str| {
            text.is_empty()
                || name.as_bytes().windows(text.len()).any(|part| part.eq_ignore_ascii_case(text.as_bytes()))
        };
        has(self.name())
            || self
                .rule
                .propositions()
                .any(|p| has(self.model.vars.name(p.var)) || has(self.model.sets.name(p.term.set)))
    }
}

impl Model {
    /// The variables, in the order of their declarations.
    pub fn variables(&self) -> impl Iterator<Item = Variable<'_>> {
        self.vars.ids().map(|id| Variable { model: self, id })
    }

    /// The variable of this name.
    pub fn variable(&self, name: &str) -> Result<Variable<'_>> {
        Ok(Variable { model: self, id: self.var_named(name)? })
    }

    /// The number of variables.
    pub fn variable_count(&self) -> usize {
        self.vars.len()
    }

    /// The rules, in the order of their declarations.
    pub fn rules(&self) -> impl Iterator<Item = RuleRef<'_>> {
        self.rules.iter().map(|(id, rule)| RuleRef { model: self, id, rule })
    }

    /// The rule of this name.
    pub fn rule(&self, name: &str) -> Result<RuleRef<'_>> {
        self.rule_named(name).map(|id| RuleRef { model: self, id, rule: &self.rules[id] })
    }

    /// The number of rules.
    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }
}
