//! The words of a rule.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::cursor::{ascii_word, is_reserved};
use super::parser::Parser;
use crate::model::{Hedge, Hedges, Node, Proposition, Rule, Term, VarId, Weight};
use crate::{Error, Result, quote};

impl<'a> Parser<'a, '_> {
    #[inline]
    pub fn named_rule(&mut self) -> Result<(Cow<'a, str>, Rule)> {
        self.cursor.expect_keyword("rule")?;
        let name = self.cursor.name("a rule's name")?;
        self.cursor.expect(":")?;
        self.cursor.expect_keyword("if")?;
        let (mut condition, mut conclusions) = (SmallVec::new(), SmallVec::<[Proposition; 4]>::new());
        self.disjunction(&mut condition, 0)?;
        if !self.cursor.keyword("then") {
            return Err(self.cursor.expected("`and`, `or` or `then`"));
        }
        // Parentheses round conclusions mean nothing, so they are only counted.
        let mut depth = 0;
        while conclusions.is_empty() || self.cursor.keyword("and") || self.cursor.eat(",") {
            while self.cursor.eat("(") {
                depth = self.cursor.deeper(depth)?;
            }
            conclusions.push(self.proposition()?);
            while depth > 0 && self.cursor.eat(")") {
                depth -= 1;
            }
        }
        if depth > 0 {
            return Err(self.cursor.expected("`)`"));
        }
        let weight = if self.cursor.keyword("with") { self.weight()? } else { Weight::ONE };
        Ok((name, Rule { condition: condition[..].into(), conclusions: conclusions[..].into(), weight }))
    }

    /// A weight above 1 is more often a slip than meant, so it needs a word of its own.
    fn weight(&mut self) -> Result<Weight> {
        let start = self.cursor.at;
        if self.cursor.keyword("boost") {
            return Weight::boost(self.cursor.number()?).map_err(|error| self.cursor.since(start, error));
        }
        let advise = |error: Error| error.help("a weight is from 0 to 1; write a greater one as `with boost 2`");
        self.cursor.degree().map(Weight).map_err(advise)
    }

    /// `and` binds tighter than `or`.
    fn disjunction(&mut self, nodes: &mut SmallVec<[Node; 16]>, depth: usize) -> Result<()> {
        let mut alternatives = 0;
        while alternatives == 0 || self.cursor.keyword("or") {
            let mut operands = 0;
            while operands == 0 || self.cursor.keyword("and") {
                match self.plain_proposition() {
                    Some(premise) => nodes.push(Node::Is(premise)),
                    None => self.operand(nodes, depth)?,
                }
                operands += 1;
            }
            if operands > 1 {
                nodes.push(Node::And(operands));
            }
            alternatives += 1;
        }
        if alternatives > 1 {
            nodes.push(Node::Or(alternatives));
        }
        Ok(())
    }

    fn operand(&mut self, nodes: &mut SmallVec<[Node; 16]>, depth: usize) -> Result<()> {
        let (start, first) = (self.cursor.at, nodes.len());
        if self.cursor.eat("(") {
            self.disjunction(nodes, self.cursor.deeper(depth)?)?;
            return self.cursor.expect(")");
        }
        if !self.cursor.keyword("not") {
            return self.any_proposition().map(|premise| nodes.push(Node::Is(premise)));
        }
        let is_group = self.cursor.peek() == Some(b'(');
        self.operand(nodes, self.cursor.deeper(depth)?)?;
        nodes[first..]
            .iter_mut()
            .try_for_each(|node| self.negate(node, is_group))
            .map_err(|e| self.cursor.since(start, e))
    }

    /// Pushes a `not` down to the sets, by De Morgan's laws.
    fn negate(&self, node: &mut Node, is_in_group: bool) -> Result<()> {
        match node {
            Node::And(count) => *node = Node::Or(*count),
            Node::Or(count) => *node = Node::And(*count),
            Node::Is(Proposition { var, .. }) if is_in_group && !self.model.vars[*var].is_input() => {
                let name = quote(self.model.vars.name(*var));
                let error = Error::invalid(format!("`not (...)` may hold inputs only, and `{name}` is not an input"));
                return Err(error.help(format!("a fuzzy set can match both A and `not A`; write `{name} is not ...`")));
            }
            Node::Is(premise) => premise.term.hedges = premise.term.hedges.negated()?,
        }
        Ok(())
    }

    /// Nearly all are `X is A` with single spaces and plain names, and are quicker to read as just that.
    #[inline]
    fn plain_proposition(&mut self) -> Option<Proposition> {
        let (model, rest) = (self.model, self.cursor.rest());
        let (name, after) = rest.split_at(ascii_word(rest));
        let after = after.strip_prefix(" is ")?;
        let (set_name, tail) = after.split_at(ascii_word(after));
        if !matches!(tail.as_bytes().first(), None | Some(b' '))
            || is_reserved(name)
            || is_reserved(set_name)
            || Hedge::named(set_name).is_some()
        {
            return None;
        }
        let var = model.vars.find(name)?;
        let set = model.sets.find_in(model.vars[var].universe, set_name)?;
        if self.in_file && model.vars.line(var).max(model.sets.line(set)) > Some(self.cursor.line) {
            return None;
        }
        self.cursor.advance(rest.len() - tail.len());
        Some(Proposition { var, term: Term::plain(set) })
    }

    #[inline]
    fn proposition(&mut self) -> Result<Proposition> {
        self.plain_proposition().map_or_else(|| self.any_proposition(), Ok)
    }

    fn any_proposition(&mut self) -> Result<Proposition> {
        let var = self.variable()?;
        self.cursor.expect_keyword("is")?;
        Ok(Proposition { var, term: self.term(var)? })
    }

    pub fn term(&mut self, var: VarId) -> Result<Term> {
        let mut hedges = Hedges::NONE;
        while let Some(hedge) = Hedge::named(self.cursor.word()) {
            let mut after = self.cursor.clone();
            after.advance(hedge.name().len());
            // Only `not` and `very` are reserved. Another hedge is a set's name unless a set follows it.
            let next = after.word();
            let set_follows =
                after.peek() == Some(b'"') || Hedge::named(next).is_some() || !(next.is_empty() || is_reserved(next));
            if !set_follows && !is_reserved(hedge.name()) {
                break;
            }
            hedges = hedges.then(hedge).map_err(|error| after.since(self.cursor.at, error))?;
            self.cursor = after;
        }
        Ok(Term { set: self.set(self.model.vars[var].universe)?, hedges })
    }
}
