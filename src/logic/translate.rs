//! From formulas to order clauses, by the paper's interpolation rules (Lemma 2) and its deduction theorem (Theorem 5).
//!
//! Each subformula gets a fresh predicate over all the variables of its formula. They are numbered breadth first, as
//! in the paper's tables. Certificates cite clauses by their place in this order, so it must never change.

use std::collections::VecDeque;
use std::sync::Arc;

use super::formula::Connective::{And, Equal, Iff, Implies, Less, Or};
use super::formula::{Atom, Name, Node, Quantifier, Term};
use super::simplify::simplify;
use super::theory::{Axiom, Theory};
use crate::model::ONE;

#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    Constant(u32),
    Atom(Atom),
    Quantified(Quantifier, Name, Atom),
}

/// `left < right` or `left = right`.
#[derive(Clone, Debug, PartialEq)]
pub struct Literal<T> {
    pub left: T,
    pub strict: bool,
    pub right: T,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub literals: Vec<Literal<Operand>>,
    /// The variables on which its subformula's use depends. For the others, one value is as good as all.
    pub varying: Arc<[Name]>,
}

/// The clauses of one axiom, or of the goal.
pub struct Translation<'a> {
    pub axiom: &'a Axiom,
    /// In alphabetical order.
    pub variables: Vec<Name>,
    pub clauses: Vec<Clause>,
}

impl Theory {
    /// The clauses of the axioms, and then of the denied goal, which has the number 0.
    pub(super) fn translate(&self) -> impl Iterator<Item = Translation<'_>> {
        let taken = |prefix: &str| {
            self.predicates.keys().any(|name| {
                name.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(char::is_numeric) && rest.contains('_'))
            })
        };
        let prefix = (1..).map(|n| "p".repeat(n)).find(|prefix| !taken(prefix)).unwrap_or_default();
        let mut count = 0;
        let numbered = self.axioms.iter().map(move |axiom| {
            count += usize::from(!axiom.is_clause);
            (count, axiom, false)
        });
        numbered
            .chain(self.goal.iter().map(|goal| (0, goal, true)))
            .map(move |(n, axiom, deny)| translate(axiom, &format!("{prefix}{n}"), deny))
    }
}

fn operand(leaf: &Node) -> Option<Operand> {
    match leaf {
        Node::Constant(degree) => Some(Operand::Constant(*degree)),
        Node::Atom(atom) => Some(Operand::Atom(atom.clone())),
        _ => None,
    }
}

fn less(left: &Operand, right: &Operand) -> Literal<Operand> {
    Literal { left: left.clone(), strict: true, right: right.clone() }
}

fn same(left: &Operand, right: &Operand) -> Literal<Operand> {
    Literal { strict: false, ..less(left, right) }
}

fn translate<'a>(axiom: &'a Axiom, prefix: &str, deny: bool) -> Translation<'a> {
    let only = |clauses: Vec<Vec<Literal<Operand>>>| {
        let clauses = clauses.into_iter().map(|literals| Clause { literals, varying: Arc::default() }).collect();
        Translation { axiom, variables: Vec::new(), clauses }
    };
    if let (true, Node::Binary(_, left, right)) = (axiom.is_clause, &axiom.formula) {
        return only(vec![operand(left).zip(operand(right)).iter().map(|(left, right)| same(left, right)).collect()]);
    }
    let formula = if deny { simplify(&axiom.formula.clone().closure()) } else { simplify(&axiom.formula) };
    if let Node::Constant(degree) = formula {
        return only(if (degree == ONE) == deny { vec![Vec::new()] } else { Vec::new() });
    }
    let (variables, free) = formula.variables();
    let terms: Arc<[Term]> = variables.iter().cloned().map(Term::Variable).collect();
    let fresh = |number: usize| Atom { predicate: format!("{prefix}_{number}").into(), terms: terms.clone() };
    let (zero, one, root) = (&Operand::Constant(0), &Operand::Constant(ONE), Operand::Atom(fresh(0)));
    let varying: Arc<[Name]> = free.into_iter().collect();
    let mut clauses = vec![Clause {
        literals: vec![if deny { less(&root, one) } else { same(&root, one) }],
        varying: varying.clone(),
    }];
    let (mut queue, mut count) = (VecDeque::from([(&formula, root, varying)]), 0);
    while let Some((node, p, varying)) = queue.pop_front() {
        let mut name = |node, varying: &Arc<[Name]>| {
            count += 1;
            queue.push_back((node, Operand::Atom(fresh(count)), varying.clone()));
            fresh(count)
        };
        let p = &p;
        let rule = match node {
            Node::Quantified(quantifier, variable, inner) => {
                let wider = varying.iter().chain([variable]).cloned().collect();
                vec![vec![same(p, &Operand::Quantified(*quantifier, variable.clone(), name(inner, &wider)))]]
            }
            Node::Binary(connective, left, right) => {
                let mut name = |node| Operand::Atom(name(node, &varying));
                let crisp = |holds, fails| vec![vec![holds, same(p, zero)], vec![fails, same(p, one)]];
                match (connective, &**left, &**right) {
                    (Implies | Equal, a, Node::Constant(0)) => {
                        [name(a)].map(|a| crisp(same(&a, zero), less(zero, &a))).concat()
                    }
                    (Equal, a, Node::Constant(ONE)) => [name(a)].map(|a| crisp(same(&a, one), less(&a, one))).concat(),
                    (Less, Node::Constant(0), a) => [name(a)].map(|a| crisp(less(zero, &a), same(&a, zero))).concat(),
                    (Less, a, Node::Constant(ONE)) => [name(a)].map(|a| crisp(less(&a, one), same(&a, one))).concat(),
                    (_, a, b) => {
                        let (a, b) = (&name(a), &name(b));
                        let unless_below = |value| vec![less(a, b), same(a, b), same(p, value)];
                        let unless_above = |value| vec![less(b, a), same(p, value)];
                        let (apart, not_below) = (
                            || vec![less(a, b), less(b, a), same(p, one)],
                            |value| vec![less(b, a), same(b, a), same(p, value)],
                        );
                        match connective {
                            And => vec![unless_below(b), unless_above(a)],
                            Or => vec![unless_below(a), unless_above(b)],
                            Implies => vec![unless_below(b), unless_above(one)],
                            Iff => vec![unless_below(b), not_below(a), apart()],
                            Equal => vec![vec![same(a, b), same(p, zero)], apart()],
                            Less => vec![vec![less(a, b), same(p, zero)], not_below(one)],
                        }
                    }
                }
            }
            leaf => operand(leaf).iter().map(|leaf| vec![same(p, leaf)]).collect(),
        };
        clauses.extend(rule.into_iter().map(|literals| Clause { literals, varying: varying.clone() }));
    }
    Translation { axiom, variables: variables.into_iter().collect(), clauses }
}
