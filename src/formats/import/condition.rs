//! Rules in the words that FLL and FCL share.

use smallvec::SmallVec;

use super::system::{Block, Rule, Variable, find};
use super::tokens::Tokens;
use crate::Result;
use crate::model::Hedge;

/// `X is A`, by places in the system's lists. No term is `any`, which always holds.
#[derive(Clone)]
pub struct Clause {
    pub variable: usize,
    pub term: Option<usize>,
    /// As they are written.
    pub hedges: SmallVec<[Hedge; 8]>,
}

#[derive(Clone)]
pub enum Condition {
    Is(Clause),
    /// `and` if the flag is set, and otherwise `or`.
    Joined(bool, Vec<Condition>),
}

impl Condition {
    pub fn joined(and: bool, mut operands: Vec<Self>) -> Self {
        if operands.len() == 1 {
            return operands.remove(0);
        }
        operands.shrink_to_fit();
        Self::Joined(and, operands)
    }

    pub fn each(&mut self, visit: &mut impl FnMut(&mut Clause)) {
        match self {
            Self::Is(clause) => visit(clause),
            Self::Joined(_, operands) => operands.iter_mut().for_each(|operand| operand.each(visit)),
        }
    }

    /// Whether it has an `and`, or else whether it has an `or`.
    pub fn has(&self, and: bool) -> bool {
        matches!(self, Self::Joined(own, operands) if *own == and || operands.iter().any(|operand| operand.has(and)))
    }

    /// Pushes a hedge on the whole down to the premises. `not` swaps min and max, and the others keep order.
    pub fn hedge(&mut self, hedge: Hedge) {
        match self {
            Self::Is(clause) if hedge == Hedge::Not && clause.hedges.first() == Some(&hedge) => {
                _ = clause.hedges.remove(0)
            }
            Self::Is(clause) => clause.hedges.insert(0, hedge),
            Self::Joined(and, operands) => {
                *and ^= hedge == Hedge::Not;
                operands.iter_mut().for_each(|operand| operand.hedge(hedge));
            }
        }
    }
}

/// From `if` to the last conclusion or weight. A conclusion with a weight of its own becomes a rule of its own.
pub fn rule(tokens: &mut Tokens<'_>, variables: &[Variable], name: String) -> Result<Vec<Rule>> {
    let line = tokens.line();
    tokens.expect("if")?;
    let mut reader = Reader { tokens, variables, relies_on_precedence: false, relies_on_de_morgan: false };
    let (condition, Reader { relies_on_precedence, relies_on_de_morgan, .. }) = (reader.alternatives(0)?, reader);
    tokens.expect("then")?;
    let mut parts: Vec<(Vec<Clause>, f64)> = Vec::new();
    while parts.is_empty() || tokens.eat("and") || tokens.eat(",") {
        let mut conclusions = Vec::with_capacity(1);
        while conclusions.is_empty() || tokens.eat("and") || tokens.eat(",") {
            while tokens.eat("(") {}
            conclusions.push(clause(tokens, variables)?);
            while tokens.eat(")") {}
        }
        parts.push((conclusions, if tokens.eat("with") { tokens.number()? } else { 1.0 }));
    }
    let conditions = std::iter::repeat_n(condition, parts.len());
    let rule = |((conclusions, weight), condition)| Rule {
        name: name.clone(),
        line,
        condition,
        conclusions,
        weight,
        enabled: true,
        relies_on_precedence,
        relies_on_de_morgan,
        block: Block::default(),
    };
    Ok(parts.into_iter().zip(conditions).map(rule).collect())
}

struct Reader<'r, 'a> {
    tokens: &'r mut Tokens<'a>,
    variables: &'r [Variable],
    relies_on_precedence: bool,
    relies_on_de_morgan: bool,
}

impl Reader<'_, '_> {
    fn alternatives(&mut self, depth: usize) -> Result<Condition> {
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.tokens.eat("or") {
            let mut operands = Vec::new();
            while operands.is_empty() || self.tokens.eat("and") {
                operands.push(self.operand(depth)?);
            }
            self.relies_on_precedence |= operands.len() > 1 && !alternatives.is_empty();
            alternatives.push(Condition::joined(true, operands));
        }
        Ok(Condition::joined(false, alternatives))
    }

    fn operand(&mut self, depth: usize) -> Result<Condition> {
        if self.tokens.eat("not") {
            let mut negated = self.operand(self.tokens.deeper(depth)?)?;
            self.relies_on_de_morgan |= matches!(negated, Condition::Joined(..));
            negated.hedge(Hedge::Not);
            return Ok(negated);
        }
        if self.tokens.eat("(") {
            let inner = self.alternatives(self.tokens.deeper(depth)?)?;
            return self.tokens.expect(")").map(|()| inner);
        }
        clause(self.tokens, self.variables).map(Condition::Is)
    }
}

fn clause(tokens: &mut Tokens<'_>, variables: &[Variable]) -> Result<Clause> {
    let name = tokens.name("a variable")?;
    let variable =
        find("variable", name, variables.iter().map(|v| &*v.name)).map_err(|error| tokens.blame_last(error))?;
    tokens.expect("is")?;
    let (names, mut hedges) = (variables[variable].term_names(), SmallVec::new());
    loop {
        let word = tokens.name("a term")?;
        let last = || {
            ["", ")", ";", ",", "and", "or", "then", "with"].iter().any(|end| tokens.ahead(0).eq_ignore_ascii_case(end))
        };
        let hedge = if last() { None } else { Hedge::named(word) };
        match hedge {
            Some(hedge) => hedges.push(hedge),
            None if word == "any" && names.clone().all(|name| name != word) => {
                return Ok(Clause { variable, term: None, hedges });
            }
            None => {
                let term = find("term", word, names).map_err(|error| tokens.blame_last(error))?;
                return Ok(Clause { variable, term: Some(term), hedges });
            }
        }
    }
}
