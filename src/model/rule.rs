//! Mamdani rules.

use super::few::Few;
use super::{Hedges, ONE, SetId, VarId, Weight};

/// A named set with its hedges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    pub set: SetId,
    pub hedges: Hedges,
}

impl Term {
    pub fn plain(set: SetId) -> Self {
        Self { set, hedges: Hedges::NONE }
    }
}

/// `X is A`, as a premise or as a conclusion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Proposition {
    pub var: VarId,
    pub term: Term,
}

/// One item of a condition in postfix order. A connective has the number of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Is(Proposition),
    And(u32),
    Or(u32),
}

/// A rule of two premises and one conclusion needs no allocation.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub condition: Few<Node, 3>,
    pub conclusions: Few<Proposition, 1>,
    pub weight: Weight,
}

/// A node with the results of its operands, as `Rule::fold` presents it.
pub enum Folded<T> {
    Is(Proposition),
    And(Vec<T>),
    Or(Vec<T>),
}

impl Rule {
    pub fn premises(&self) -> impl Iterator<Item = Proposition> + Clone {
        self.condition.iter().filter_map(|node| if let Node::Is(premise) = node { Some(*premise) } else { None })
    }

    pub fn propositions(&self) -> impl Iterator<Item = Proposition> {
        self.premises().chain(self.conclusions.iter().copied())
    }

    /// Its conclusions in the order of their variables. Those about one variable stay as they are written.
    pub fn conclusions_by_var(&self) -> Vec<Proposition> {
        let mut sorted = self.conclusions.to_vec();
        sorted.sort_by_key(|conclusion| conclusion.var);
        sorted
    }

    pub fn is_weighted(&self) -> bool {
        self.weight != Weight::ONE
    }

    pub fn is_conjunction(&self) -> bool {
        !self.condition.iter().any(|node| matches!(node, Node::Or(_)))
    }

    /// Evaluates the condition from its premises up.
    pub fn fold<T>(&self, mut visit: impl FnMut(Folded<T>) -> T) -> T {
        let mut stack: Vec<T> = Vec::new();
        for node in &self.condition {
            let folded = match *node {
                Node::Is(premise) => Folded::Is(premise),
                Node::And(n) => Folded::And(stack.split_off(stack.len() - n as usize)),
                Node::Or(n) => Folded::Or(stack.split_off(stack.len() - n as usize)),
            };
            stack.push(visit(folded));
        }
        stack.pop().expect("a condition has a premise")
    }

    /// The strength, given each premise's match.
    pub fn strength(&self, mut matched: impl FnMut(Proposition) -> u32) -> u32 {
        let degree = self.fold(|node| match node {
            Folded::Is(premise) => matched(premise),
            Folded::And(operands) => operands.into_iter().fold(ONE, u32::min),
            Folded::Or(operands) => operands.into_iter().fold(0, u32::max),
        });
        self.weight.apply(degree)
    }
}
