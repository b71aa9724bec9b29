//! A rule's condition and weight, as operations on a stack of degrees.

use crate::model::{Node, Proposition, Rule, Weight};

/// The strength of a rule is the least degree that its operations leave on the stack. So a conjunction, which is what
/// most conditions are, is only its premises. `P` is whatever names a premise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op<P> {
    /// Pushes a premise's match.
    Is(P),
    /// Replaces this many degrees by their least.
    And(u32),
    /// Replaces this many degrees by their greatest.
    Or(u32),
    /// Multiplies the top degree by this weight.
    Weigh(Weight),
}

impl<P> Op<P> {
    /// This operation, with its premise named in another way.
    #[inline(always)]
    pub fn map<Q>(self, rename: impl FnOnce(P) -> Q) -> Op<Q> {
        match self {
            Self::Is(premise) => Op::Is(rename(premise)),
            Self::And(count) => Op::And(count),
            Self::Or(count) => Op::Or(count),
            Self::Weigh(weight) => Op::Weigh(weight),
        }
    }
}

impl Op<Proposition> {
    #[inline]
    pub fn of(rule: &Rule) -> impl Iterator<Item = Self> {
        let nodes = match &rule.condition[..] {
            [operands @ .., Node::And(_)] if !rule.is_weighted() => operands,
            all => all,
        };
        let condition = nodes.iter().map(|node| match *node {
            Node::Is(premise) => Op::Is(premise),
            Node::And(count) => Op::And(count),
            Node::Or(count) => Op::Or(count),
        });
        condition.chain(rule.is_weighted().then_some(Op::Weigh(rule.weight)))
    }
}
