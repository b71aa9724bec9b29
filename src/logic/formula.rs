//! Terms and formulas, and their value in a finite interpretation.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::model::ONE;
use crate::{Degree, Error, Result};

pub type Name = Arc<str>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Variable(Name),
    Constant(Name),
    /// A function, how many times it is applied, and its arguments.
    Apply(Name, usize, Vec<Term>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub predicate: Name,
    pub terms: Arc<[Term]>,
}

/// From the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub enum Connective {
    Iff,
    Implies,
    Or,
    And,
    Less,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    All,
    Exists,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    /// In billionths.
    Constant(u32),
    Atom(Atom),
    Not(Box<Node>),
    Delta(Box<Node>),
    Binary(Connective, Box<Node>, Box<Node>),
    Quantified(Quantifier, Name, Box<Node>),
}

impl Connective {
    /// Its value on a scale whose top is `one`.
    pub fn apply<T: Ord + Default + Copy>(self, a: T, b: T, one: T) -> T {
        let crisp = |holds: bool| if holds { one } else { T::default() };
        match self {
            Self::And => a.min(b),
            Self::Or => a.max(b),
            Self::Implies => {
                if a <= b {
                    one
                } else {
                    b
                }
            }
            Self::Iff => {
                if a == b {
                    one
                } else {
                    a.min(b)
                }
            }
            Self::Less => crisp(a < b),
            Self::Equal => crisp(a == b),
        }
    }
}

impl Term {
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        visitor(self);
        if let Self::Apply(_, _, terms) = self {
            terms.iter().for_each(|term| term.visit(visitor));
        }
    }
}

/// A degree in units of 10^-18, which leaves room between any two constants.
pub type Fine = u64;
pub const FINER: Fine = ONE as Fine;

impl Node {
    pub fn atom(predicate: &Name, terms: impl Into<Arc<[Term]>>) -> Self {
        Self::Atom(Atom { predicate: predicate.clone(), terms: terms.into() })
    }

    pub fn join(self, connective: Connective, other: Self) -> Self {
        Self::Binary(connective, self.into(), other.into())
    }

    pub fn bind(self, quantifier: Quantifier, variable: &Name) -> Self {
        Self::Quantified(quantifier, variable.clone(), self.into())
    }

    /// `&` or `|` of any number of formulas, grouped to the left. A long chain is halved, to keep recursion shallow.
    pub fn chain(connective: Connective, mut operands: Vec<Self>) -> Self {
        if operands.len() > 16 {
            let right = operands.split_off(operands.len() / 2);
            return Self::chain(connective, operands).join(connective, Self::chain(connective, right));
        }
        let unit = Self::Constant(if connective == Connective::And { ONE } else { 0 });
        operands.into_iter().reduce(|left, right| left.join(connective, right)).unwrap_or(unit)
    }

    /// Visits each atom and quantifier, with the variables that are bound there.
    pub fn visit<'a>(&'a self, bound: &mut Vec<&'a Name>, visitor: &mut impl FnMut(&'a Self, &[&'a Name])) {
        visitor(self, bound);
        match self {
            Self::Constant(_) | Self::Atom(_) => {}
            Self::Not(inner) | Self::Delta(inner) => inner.visit(bound, visitor),
            Self::Binary(_, left, right) => [left, right].into_iter().for_each(|side| side.visit(bound, visitor)),
            Self::Quantified(_, variable, inner) => {
                bound.push(variable);
                inner.visit(bound, visitor);
                bound.pop();
            }
        }
    }

    /// All its variables, and those of them that occur free.
    pub fn variables(&self) -> (BTreeSet<Name>, BTreeSet<Name>) {
        let (mut all, mut free) = (BTreeSet::new(), BTreeSet::new());
        self.visit(&mut Vec::new(), &mut |node, bound| match node {
            Self::Quantified(_, variable, _) => _ = all.insert(variable.clone()),
            Self::Atom(atom) => atom.terms.iter().for_each(|term| {
                term.visit(&mut |term| match term {
                    Term::Variable(name) if !bound.contains(&name) => _ = free.insert(name.clone()),
                    _ => {}
                });
            }),
            _ => {}
        });
        all.extend(free.iter().cloned());
        (all, free)
    }

    pub fn closure(self) -> Self {
        self.variables().1.iter().rev().fold(self, |inner, variable| inner.bind(Quantifier::All, variable))
    }

    /// The value of a closed formula.
    pub fn value<'a>(&'a self, world: &World<'_>, bound: &mut Vec<(&'a str, usize)>) -> Fine {
        let one = FINER * FINER;
        match self {
            Self::Constant(degree) => Fine::from(*degree) * FINER,
            Self::Atom(atom) => (world.predicate)(
                &atom.predicate,
                &atom.terms.iter().map(|t| world.element(t, bound)).collect::<Vec<_>>(),
            ),
            Self::Not(inner) => Connective::Implies.apply(inner.value(world, bound), 0, one),
            Self::Delta(inner) => Connective::Equal.apply(inner.value(world, bound), one, one),
            Self::Binary(connective, left, right) => {
                connective.apply(left.value(world, bound), right.value(world, bound), one)
            }
            Self::Quantified(quantifier, variable, inner) => {
                let values = (0..world.size).map(|element| {
                    bound.push((variable, element));
                    let value = inner.value(world, bound);
                    bound.pop();
                    value
                });
                if *quantifier == Quantifier::All { values.fold(one, Fine::min) } else { values.fold(0, Fine::max) }
            }
        }
    }
}

/// A finite interpretation, whose elements are 0, 1 and so on.
pub struct World<'a> {
    pub size: usize,
    pub function: &'a dyn Fn(&str, &[usize]) -> usize,
    pub predicate: &'a dyn Fn(&str, &[usize]) -> Fine,
}

impl World<'_> {
    fn element(&self, term: &Term, bound: &[(&str, usize)]) -> usize {
        match term {
            Term::Variable(name) => {
                bound.iter().rfind(|(variable, _)| *variable == &**name).map_or(0, |binding| binding.1)
            }
            Term::Constant(name) => (self.function)(name, &[]),
            Term::Apply(name, times, terms) => {
                let once =
                    (self.function)(name, &terms.iter().map(|term| self.element(term, bound)).collect::<Vec<_>>());
                (1..*times).fold(once, |element, _| (self.function)(name, &[element]))
            }
        }
    }
}

/// A formula of first-order Gödel logic. Read one with `str::parse`, or take those of a [`Theory`](super::Theory).
#[derive(Clone, Debug, PartialEq)]
pub struct Formula(pub(super) Node);

impl Formula {
    /// The value of its universal closure over the elements `0..size`. `function` interprets constants too.
    pub fn evaluate(
        &self,
        size: usize,
        function: impl Fn(&str, &[usize]) -> usize,
        predicate: impl Fn(&str, &[usize]) -> Degree,
    ) -> Result<Degree> {
        if size == 0 {
            return Err(Error::invalid("an interpretation needs at least one element"));
        }
        let world =
            World { size, function: &function, predicate: &|name, terms| Fine::from(predicate(name, terms).0) * FINER };
        Ok(Degree((self.0.clone().closure().value(&world, &mut Vec::new()) / FINER) as u32))
    }
}
