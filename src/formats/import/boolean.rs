//! Boolean networks, in which each variable has an expression of `!`, `&` and `|`.

use std::collections::{HashMap, HashSet};

use super::doubts::Doubts;
use super::tokens::Tokens;
use super::write::name;
use super::{Lines, blame};
use crate::{Error, Result};

/// An expression with its constants worked out. Those of one line lie in a list, so that none is dropped or printed
/// by recursion: published networks have thousands of parentheses in a row.
enum Expression<'a> {
    Name(&'a str),
    All(Vec<Operand>),
    Any(Vec<Operand>),
}

#[derive(Clone, Copy)]
enum Operand {
    Constant(bool),
    Place { place: usize, is_negated: bool },
}

impl Operand {
    fn negated_if(self, negate: bool) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(value != negate),
            Self::Place { place, is_negated } => Self::Place { place, is_negated: is_negated != negate },
        }
    }
}

/// What stands within one pair of parentheses, so far.
#[derive(Default)]
struct Group {
    is_negated: bool,
    alternatives: Vec<Operand>,
    conjuncts: Vec<Operand>,
}

#[derive(Default)]
struct Reader<'a> {
    expressions: Vec<Expression<'a>>,
    /// In the order in which they are first read, each with its line.
    read: Vec<(usize, &'a str)>,
    seen: HashSet<&'a str>,
}

/// The variables that have been read so far.
#[derive(Default)]
pub struct Network<'a> {
    reader: Reader<'a>,
    /// Each with its line.
    targets: HashMap<&'a str, usize>,
    declarations: Lines,
    rules: Lines,
}

impl<'a> Network<'a> {
    pub fn is_empty(&self) -> bool {
        self.targets.is_empty()
    }

    pub fn has_expression(&self, target: &str) -> bool {
        self.targets.contains_key(target)
    }

    /// Makes `name` an input, unless it comes to have an expression.
    pub fn mention(&mut self, line: usize, name: &'a str) {
        self.reader.mention(line, name);
    }

    /// Reads a name, the `separator`, and the name's expression.
    pub fn read(&mut self, tokens: &mut Tokens<'a>, separator: &str) -> Result<()> {
        let line = tokens.line();
        let target = tokens.name("a name")?;
        if let Some(first) = self.targets.insert(target, line) {
            let error = Error::invalid(format!("`{target}` has two lines")).help(format!("the first is line {first}"));
            return Err(blame(tokens.source, line, error));
        }
        tokens.expect(separator)?;
        let own = name(target);
        let expression = self.reader.expression(tokens)?;
        self.declarations.push((line, format!("var {own} : bit = off")));
        for (set, operand) in [("on", expression), ("off", expression.negated_if(true))] {
            let condition = match operand {
                Operand::Constant(false) => continue,
                Operand::Constant(true) => format!("{own} is on or {own} is off"),
                Operand::Place { .. } => self.reader.condition(operand),
            };
            let label = name(&format!("{target}_{set}"));
            self.rules.push((line, format!("rule {label}: if {condition} then {own} is {set}")));
        }
        Ok(())
    }

    /// The whole as `.rules` statements.
    pub fn lines(self, source: &str) -> Result<(Lines, Doubts)> {
        let Self { reader, targets, mut declarations, rules } = self;
        if targets.is_empty() {
            return Err(Error::invalid("the file declares no variable"));
        }
        let folded: HashMap<_, _> = targets.keys().map(|target| (target.to_lowercase(), *target)).collect();
        let mut doubts = Doubts::default();
        for &(line, input) in reader.read.iter().filter(|(_, input)| !targets.contains_key(input)) {
            check_input(input).map_err(|error| blame(source, line, error))?;
            if let Some(target) = folded.get(&input.to_lowercase()) {
                doubts.add(line, format!("`{input}` has no line, so it is an input; is it meant to be `{target}`?"));
            }
            declarations.push((line, format!("input {} : bit = off", name(input))));
        }
        let head =
            ["universe bit = 0..1", "set bit.off = [1, 0]", "set bit.on = [0, 1]", ""].map(|text| (0, text.to_owned()));
        Ok((head.into_iter().chain(declarations).chain([(0, String::new())]).chain(rules).collect(), doubts))
    }
}

/// Any word that has no line would become an input, so another dialect's operator must not pass for one.
fn check_input(word: &str) -> Result<()> {
    let (cause, advice) = match word {
        _ if word.contains('[') => ("reads an earlier step", "add a variable for each step of the delay"),
        _ if word.starts_with(['~', '-', '¬']) || word.ends_with('\'') => ("may be a negation", "write `!a`"),
        _ if word.contains('^') => ("may be an exclusive or", "write `a & !b | !a & b`"),
        // A sign at the end is part of the name of an ion, as in `Ca2+`.
        _ if word.trim_end_matches('+').contains(['+', '*', '∧', '∨']) => ("holds an operator", "write `|` or `&`"),
        _ if word.contains(['=', '<', '>', ';']) => ("is a comparison or a statement", "use only `!`, `&` and `|`"),
        _ if word.chars().all(|c| c.is_ascii_digit() || c == '.') => ("is a number", "the constants are 0 and 1"),
        _ => return Ok(()),
    };
    Err(Error::unsupported(format!("`{word}` has no line, and {cause}")).help(advice))
}

/// Takes an operator, which may be doubled as in C.
fn eat_operator(tokens: &mut Tokens<'_>, symbol: &str) -> bool {
    (0..2).take_while(|_| tokens.eat(symbol)).count() > 0
}

impl<'a> Reader<'a> {
    fn mention(&mut self, line: usize, name: &'a str) {
        if self.seen.insert(name) {
            self.read.push((line, name));
        }
    }

    fn add(&mut self, expression: Expression<'a>) -> Operand {
        self.expressions.push(expression);
        Operand::Place { place: self.expressions.len() - 1, is_negated: false }
    }

    fn join(&mut self, all: bool, mut operands: Vec<Operand>) -> Operand {
        if operands.iter().any(|operand| matches!(operand, Operand::Constant(value) if *value != all)) {
            return Operand::Constant(!all);
        }
        operands.retain(|operand| matches!(operand, Operand::Place { .. }));
        match operands[..] {
            [] => Operand::Constant(all),
            [only] => only,
            _ => self.add(if all { Expression::All(operands) } else { Expression::Any(operands) }),
        }
    }

    fn expression(&mut self, tokens: &mut Tokens<'a>) -> Result<Operand> {
        self.expressions.clear();
        let (mut outer, mut group) = (Vec::new(), Group::default());
        loop {
            let is_negated = std::iter::from_fn(|| tokens.eat("!").then_some(())).count() % 2 == 1;
            if tokens.eat("(") {
                outer.push(std::mem::replace(&mut group, Group { is_negated, ..Group::default() }));
                continue;
            }
            group.conjuncts.push(self.word(tokens)?.negated_if(is_negated));
            while !eat_operator(tokens, "&") {
                let conjunction = self.join(true, std::mem::take(&mut group.conjuncts));
                group.alternatives.push(conjunction);
                if eat_operator(tokens, "|") {
                    break;
                }
                let whole = self.join(false, group.alternatives).negated_if(group.is_negated);
                let Some(parent) = outer.pop() else { return Ok(whole) };
                tokens.expect(")")?;
                group = parent;
                group.conjuncts.push(whole);
            }
        }
    }

    fn word(&mut self, tokens: &mut Tokens<'a>) -> Result<Operand> {
        let (line, word) = (tokens.line(), tokens.name("a name, `!` or `(`")?);
        Ok(match &*word.to_ascii_lowercase() {
            _ if tokens.ahead(0) == "(" => {
                let error =
                    Error::unsupported(format!("`{word}(...)` is a function, and gradus reads only `!`, `&` and `|`"));
                return Err(tokens.blame_last(error.help("write it out with those")));
            }
            "1" | "true" => Operand::Constant(true),
            "0" | "false" => Operand::Constant(false),
            _ => {
                self.mention(line, word);
                self.add(Expression::Name(word))
            }
        })
    }

    /// The condition for being on, with its negations pushed down to the names. Only an `or` within an `and` gets
    /// parentheses, so a chain of one operator has none.
    fn condition(&self, whole: Operand) -> String {
        enum Task {
            Text(&'static str),
            Operand { operand: Operand, is_in_and: bool },
        }
        let (mut text, mut tasks) = (String::new(), vec![Task::Operand { operand: whole, is_in_and: false }]);
        while let Some(task) = tasks.pop() {
            match task {
                Task::Text(words) => text += words,
                Task::Operand { operand: Operand::Constant(_), .. } => {}
                Task::Operand { operand: Operand::Place { place, is_negated }, is_in_and } => {
                    let (operands, is_and) = match &self.expressions[place] {
                        Expression::Name(word) => {
                            text.extend([&*name(word), if is_negated { " is off" } else { " is on" }]);
                            continue;
                        }
                        Expression::All(operands) => (operands, !is_negated),
                        Expression::Any(operands) => (operands, is_negated),
                    };
                    if is_in_and && !is_and {
                        text.push('(');
                        tasks.push(Task::Text(")"));
                    }
                    for (index, operand) in operands.iter().enumerate().rev() {
                        tasks.push(Task::Operand { operand: operand.negated_if(is_negated), is_in_and: is_and });
                        tasks.extend((index > 0).then_some(Task::Text(if is_and { " and " } else { " or " })));
                    }
                }
            }
        }
        text
    }
}
