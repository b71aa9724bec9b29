//! Rules and questions.

use super::{Hedge, Value};
use crate::{Degree, Natural};

/// `X is A`, perhaps with hedges before the set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Proposition {
    /// The variable's name.
    pub variable: String,
    /// In the order in which they are written, so the last applies first.
    pub hedges: Vec<Hedge>,
    /// The set's name.
    pub set: String,
}

impl Proposition {
    /// One without hedges.
    pub fn new(variable: impl Into<String>, set: impl Into<String>) -> Self {
        Self { variable: variable.into(), hedges: Vec::new(), set: set.into() }
    }

    /// Puts `hedge` before the hedges that it has.
    #[must_use]
    pub fn hedged(mut self, hedge: Hedge) -> Self {
        self.hedges.insert(0, hedge);
        self
    }
}

/// What stands between `if` and `then`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Condition {
    /// One premise.
    Is(Proposition),
    /// The least of these.
    And(Vec<Condition>),
    /// The greatest of these.
    Or(Vec<Condition>),
}

impl Condition {
    /// A premise without hedges.
    pub fn is(variable: impl Into<String>, set: impl Into<String>) -> Self {
        Self::Is(Proposition::new(variable, set))
    }
}

/// A Mamdani rule.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rule {
    /// Its name.
    pub name: String,
    /// Its premises.
    pub condition: Condition,
    /// At least one.
    pub conclusions: Vec<Proposition>,
    /// The factor on its strength.
    pub weight: Degree,
    /// A factor above 1 in its place, as other tools allow. Otherwise it is 1.
    pub boost: f64,
}

impl Rule {
    /// A rule of weight 1.
    pub fn new(name: impl Into<String>, condition: Condition, conclusions: impl Into<Vec<Proposition>>) -> Self {
        Self { name: name.into(), condition, conclusions: conclusions.into(), weight: Degree::ONE, boost: 1.0 }
    }
}

/// A question about a derivation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Question {
    /// Whether it holds when no step has the property.
    pub negated: bool,
    /// What some step is to have.
    pub property: Property,
}

/// What a question looks for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Property {
    /// A state equals the next.
    Stable,
    /// A state equals the one this many steps later.
    Cycle(Natural),
    /// A state meets all of these.
    Reach(Vec<Goal>),
}

/// One condition of a `reach`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// The variable of this name has this value.
    Equals(String, Value),
    /// The match is at least this.
    AtLeast(Proposition, Degree),
    /// The match is at most this.
    AtMost(Proposition, Degree),
    /// The number of the output of this name is at least this.
    NumberAtLeast(String, f64),
    /// The number of the output of this name is at most this.
    NumberAtMost(String, f64),
}

impl Question {
    /// `stable`
    pub fn stable() -> Self {
        Self { negated: false, property: Property::Stable }
    }

    /// `cycle K`
    pub fn cycle(length: impl Into<Natural>) -> Self {
        Self { negated: false, property: Property::Cycle(length.into()) }
    }

    /// `reach ... and ...`
    pub fn reach(goals: impl Into<Vec<Goal>>) -> Self {
        Self { negated: false, property: Property::Reach(goals.into()) }
    }
}

/// The opposite question.
impl std::ops::Not for Question {
    type Output = Self;

    fn not(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}
