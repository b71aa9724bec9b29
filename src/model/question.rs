//! The questions that can be asked of a derivation.

use super::{Natural, Proposition, SetId, Value, VarId};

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
}

impl Condition {
    pub fn var(&self) -> VarId {
        match self {
            Self::Equals(var, _) => *var,
            Self::AtLeast(proposition, _) | Self::AtMost(proposition, _) => proposition.var,
        }
    }

    pub fn set(&self) -> Option<SetId> {
        match self {
            Self::Equals(_, value) => value.set(),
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
            Self::Equals(..) => false,
            Self::AtLeast(_, bound) => degree >= *bound,
            Self::AtMost(_, bound) => degree <= *bound,
        }
    }
}

impl Question {
    pub fn conditions(&self) -> &[Condition] {
        if let Property::Reach(conditions) = &self.property { conditions } else { &[] }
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
