//! Reading Gödel-logic files.

use std::collections::{HashMap, HashSet};

use super::formula::{Connective, Formula, Name, Node, Quantifier, Term};
use super::theory::{Axiom, Theory};
use crate::syntax::{Cursor, statements};
use crate::{Error, Result, limits};

pub const KEYWORDS: [&str; 3] = ["forall", "exists", "delta"];

/// The first use of a predicate or function, which later uses have to agree with.
#[derive(Clone, Copy)]
struct FirstUse {
    arity: usize,
    line: usize,
}

#[derive(Default)]
struct Signature {
    constants: HashSet<Name>,
    predicates: HashMap<Name, FirstUse>,
    functions: HashMap<Name, FirstUse>,
}

struct Parser<'a, 's> {
    cursor: Cursor<'a>,
    signature: &'s mut Signature,
}

impl std::str::FromStr for Formula {
    type Err = Error;

    /// Every name in a term that has no arguments is a variable.
    fn from_str(text: &str) -> Result<Self> {
        Parser { cursor: Cursor::new(text, 1), signature: &mut Signature::default() }.whole().map(Self)
    }
}

impl std::str::FromStr for Theory {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (mut theory, mut signature, mut errors) = (Self::default(), Signature::default(), Vec::new());
        // Constants are read first, wherever they stand.
        for declarations in [true, false] {
            for (line, text) in statements(text) {
                let parser = Parser { cursor: Cursor::new(text, line), signature: &mut signature };
                let declares = ["domain", "constant"].iter().any(|keyword| parser.cursor.clone().keyword(keyword));
                if declares == declarations && errors.len() <= limits::ERRORS {
                    errors.extend(parser.statement(&mut theory).err());
                }
            }
        }
        let domain: HashSet<&Name> = theory.domain.iter().collect();
        theory.constants.retain(|constant| !domain.contains(constant));
        theory.predicates = signature.predicates.into_iter().map(|(name, first)| (name, first.arity)).collect();
        Error::all(errors).map(|()| theory)
    }
}

impl Parser<'_, '_> {
    fn statement(mut self, theory: &mut Theory) -> Result<()> {
        let (start, word) = (self.cursor.at, self.cursor.word().to_ascii_lowercase());
        self.cursor.advance(word.len());
        let source = format!("line {}", self.cursor.line).into();
        let axiom = |part, formula| Axiom { part, source, formula, is_clause: false, ranges: Vec::new() };
        match &*word {
            "domain" | "constant" => loop {
                let (name, list) = (
                    self.name("a constant")?,
                    if word == "domain" { &mut theory.domain } else { &mut theory.constants },
                );
                if self.signature.constants.insert(name.clone()) || !list.contains(&name) {
                    list.push(name);
                }
                if !self.cursor.eat(",") {
                    return self.cursor.expect_end();
                }
            },
            "axiom" => theory.axioms.push(axiom("axioms", self.whole()?)),
            "goal" if theory.goal.is_some() => {
                return Err(self
                    .cursor
                    .since(start, Error::syntax("a file has one goal").help("join the goals with `&`")));
            }
            "goal" => theory.goal = Some(axiom("goal", self.whole()?)),
            "" => return Err(self.cursor.expected("`domain`, `constant`, `axiom` or `goal`")),
            _ => {
                return Err(self
                    .cursor
                    .since(start, Error::unknown("statement", &word, ["domain", "constant", "axiom", "goal"])));
            }
        }
        Ok(())
    }

    fn whole(mut self) -> Result<Node> {
        let formula = self.binary(0, 0)?;
        self.cursor.expect_end().map(|()| formula)
    }

    /// The keywords of `.rules` are plain names here.
    fn name(&mut self, what: &str) -> Result<Name> {
        let word = self.cursor.word();
        if word.is_empty() {
            return Ok(self.cursor.name(what)?.into());
        }
        if KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word)) {
            return Err(self.cursor.expected(what));
        }
        self.cursor.advance(word.len());
        Ok(word.into())
    }

    fn operator(&mut self, symbol: &str) -> bool {
        !(symbol == "<" && self.cursor.rest().starts_with("<->")) && self.cursor.eat(symbol)
    }

    /// A formula whose connectives are those from `level` on.
    fn binary(&mut self, level: usize, depth: usize) -> Result<Node> {
        use Connective::{And, Equal, Iff, Implies, Less, Or};
        let levels = [(Iff, "<->"), (Implies, "->"), (Or, "|"), (And, "&"), (Less, "<"), (Equal, "=")];
        let Some(&(connective, symbol)) = levels.get(level) else { return self.prefixed(depth) };
        let mut operands = vec![self.binary(level + 1, depth)?];
        while self.operator(symbol) {
            if operands.len() == 2 && connective != And && connective != Or {
                let error = Error::syntax(format!("`{symbol}` does not chain")).help("add parentheses");
                return Err(self.cursor.since(self.cursor.end - symbol.len(), error));
            }
            operands.push(if connective == Implies {
                self.binary(level, self.cursor.deeper(depth)?)
            } else {
                self.binary(level + 1, depth)
            }?);
        }
        Ok(Node::chain(connective, operands))
    }

    fn prefixed(&mut self, depth: usize) -> Result<Node> {
        if self.cursor.eat("(") {
            let inner = self.binary(0, self.cursor.deeper(depth)?)?;
            return self.cursor.expect(")").map(|()| inner);
        }
        if self.cursor.eat("~") {
            return Ok(Node::Not(self.prefixed(self.cursor.deeper(depth)?)?.into()));
        }
        if self.cursor.keyword("delta") {
            return Ok(Node::Delta(self.prefixed(self.cursor.deeper(depth)?)?.into()));
        }
        for (keyword, quantifier) in [("forall", Quantifier::All), ("exists", Quantifier::Exists)] {
            if self.cursor.keyword(keyword) {
                let (start, variable) = (self.cursor.at, self.name("a variable")?);
                if self.signature.constants.contains(&variable) {
                    return Err(self
                        .cursor
                        .since(start, Error::invalid(format!("`{variable}` is a constant, so it cannot be bound"))));
                }
                return Ok(self.prefixed(self.cursor.deeper(depth)?)?.bind(quantifier, &variable));
            }
        }
        if self.cursor.numeral().is_some() {
            return self.cursor.degree().map(Node::Constant);
        }
        let (start, predicate) = (self.cursor.at, self.name("a formula")?);
        let terms = self.arguments(depth)?;
        let here = FirstUse { arity: terms.len(), line: self.cursor.line };
        let first = *self.signature.predicates.entry(predicate.clone()).or_insert(here);
        self.same_arity("predicate", &predicate, first, terms.len(), start)?;
        Ok(Node::atom(&predicate, terms))
    }

    fn same_arity(
        &self,
        what: &str,
        name: &str,
        FirstUse { arity, line }: FirstUse,
        found: usize,
        start: usize,
    ) -> Result<()> {
        let error =
            || Error::invalid(format!("the {what} `{name}` has arity {found} here, but {arity} on line {line}"));
        if arity == found { Ok(()) } else { Err(self.cursor.since(start, error())) }
    }

    fn arguments(&mut self, depth: usize) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        if self.cursor.eat("(") {
            while terms.is_empty() || self.cursor.eat(",") {
                terms.push(self.term(self.cursor.deeper(depth)?)?);
            }
            self.cursor.expect(")")?;
        }
        Ok(terms)
    }

    fn term(&mut self, depth: usize) -> Result<Term> {
        let (start, name) = (self.cursor.at, self.name("a term")?);
        let times = if self.cursor.eat("^") { self.cursor.number()? } else { 1.0 };
        let terms = self.arguments(depth)?;
        if times != 1.0 && (terms.len() != 1 || times.fract() != 0.0 || !(1.0..=limits::STEPS as f64).contains(&times))
        {
            return Err(self.cursor.since(start, Error::syntax("`f^N(t)` takes a whole N from 1, and one argument")));
        }
        if terms.is_empty() {
            return Ok(if self.signature.constants.contains(&name) {
                Term::Constant(name)
            } else {
                Term::Variable(name)
            });
        }
        let here = FirstUse { arity: terms.len(), line: self.cursor.line };
        let first = *self.signature.functions.entry(name.clone()).or_insert(here);
        self.same_arity("function", &name, first, terms.len(), start)?;
        Ok(Term::Apply(name, times as usize, terms))
    }
}
