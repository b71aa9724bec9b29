//! The paper's Lemma 1: an equivalent formula without `~` and `delta`, in which 0 and 1 stand only where a unary
//! interpolation rule takes them. It is at most twice as large.

use super::formula::Connective::{self, And, Equal, Iff, Implies, Less, Or};
use super::formula::Node::{self, Constant};
use crate::model::ONE;

pub fn simplify(formula: &Node) -> Node {
    match formula {
        Constant(_) | Node::Atom(_) => formula.clone(),
        Node::Not(inner) => fold(Implies, simplify(inner), Constant(0)),
        Node::Delta(inner) => fold(Equal, simplify(inner), Constant(ONE)),
        Node::Binary(connective, left, right) => fold(*connective, simplify(left), simplify(right)),
        Node::Quantified(quantifier, variable, inner) => match simplify(inner) {
            constant @ Constant(_) => constant,
            inner => inner.bind(*quantifier, variable),
        },
    }
}

fn fold(connective: Connective, left: Node, right: Node) -> Node {
    match (connective, left, right) {
        (_, Constant(a), Constant(b)) => Constant(connective.apply(a, b, ONE)),
        (And | Or | Iff | Equal, end @ Constant(0 | ONE), other) => fold(connective, other, end),
        (And | Less, _, Constant(0)) | (Less, Constant(ONE), _) => Constant(0),
        (Or | Implies, _, Constant(ONE)) | (Implies, Constant(0), _) => Constant(ONE),
        (And | Iff, other, Constant(ONE)) | (Or, other, Constant(0)) | (Implies, Constant(ONE), other) => other,
        (Iff, other, zero @ Constant(0)) => other.join(Implies, zero),
        (_, left, right) => left.join(connective, right),
    }
}
