//! The questions that can be asked of a derivation.

use super::{Element, Natural, Proposition, SetId, Value, VarId};
use crate::text::printed;

#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    pub negated: bool,
    pub property: Property,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    Stable,
    Cycle(Natural),
    Reach(Vec<Condition>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    Equals(VarId, Value),
    AtLeast(Proposition, u32),
    AtMost(Proposition, u32),
    /// A bound on an output's number.
    Number(VarId, Bound),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bound {
    AtLeast(f64),
    AtMost(f64),
}

impl Bound {
    /// The number counts as a stream prints it, so that 90 is at least 90 whatever its sixteenth digit.
    pub fn admits(self, number: Option<&Element>) -> bool {
        match (self, number) {
            (Self::AtLeast(bound), Some(Element::Number(x))) => x.max(printed(*x)) >= bound,
            (Self::AtMost(bound), Some(Element::Number(x))) => x.min(printed(*x)) <= bound,
            _ => false,
        }
    }
}

impl Condition {
    pub fn var(&self) -> VarId {
        match self {
            Self::Equals(var, _) | Self::Number(var, _) => *var,
            Self::AtLeast(proposition, _) | Self::AtMost(proposition, _) => proposition.var,
        }
    }

    pub fn set(&self) -> Option<SetId> {
        match self {
            Self::Equals(_, value) => value.set(),
            Self::Number(..) => None,
            Self::AtLeast(proposition, _) | Self::AtMost(proposition, _) => Some(proposition.term.set),
        }
    }

    /// What it bounds the match of, if it does.
    pub fn proposition(&self) -> Option<Proposition> {
        match self {
            Self::AtLeast(proposition, _) | Self::AtMost(proposition, _) => Some(*proposition),
            _ => None,
        }
    }

    /// Whether a match of `degree` meets this bound.
    pub fn admits(&self, degree: u32) -> bool {
        match self {
            Self::Equals(..) | Self::Number(..) => false,
            Self::AtLeast(_, bound) => degree >= *bound,
            Self::AtMost(_, bound) => degree <= *bound,
        }
    }
}

impl Question {
    pub fn conditions(&self) -> &[Condition] {
        if let Property::Reach(conditions) = &self.property { conditions } else { &[] }
    }

    /// The outputs whose numbers it is about.
    pub fn numbers(&self) -> impl Iterator<Item = VarId> {
        self.conditions().iter().filter(|condition| matches!(condition, Condition::Number(..))).map(Condition::var)
    }

    /// Whether it is a `not reach`.
    pub fn is_safety(&self) -> bool {
        self.negated && matches!(self.property, Property::Reach(_))
    }

    /// K for `cycle K`, and 1 for `stable`.
    pub fn distance(&self) -> Option<Natural> {
        match &self.property {
            Property::Stable => Some(1.into()),
            Property::Cycle(k) => Some(k.clone()),
            Property::Reach(_) => None,
        }
    }
}
