//! Boolean networks: one `name, expression` to a line.

use std::collections::{HashMap, HashSet};

use super::tokens::Tokens;
use super::write::name;
use super::{Lines, blame};
use crate::{Error, Result};

/// An expression as conditions for being on and for being off.
enum Expression {
    Constant(bool),
    /// Each comes with whether it is an `or`, which needs brackets inside an `and`.
    Conditions([(String, bool); 2]),
}

struct Reader<'a> {
    /// In the order in which they are first read, each with its line.
    read: Vec<(usize, &'a str)>,
    seen: HashSet<&'a str>,
}

pub fn read(source: &str) -> Result<Lines> {
    let (mut reader, mut targets) = (Reader { read: Vec::new(), seen: HashSet::new() }, HashMap::new());
    let (mut declarations, mut rules) = (Lines::new(), Lines::new());
    for (line, text) in (1..).zip(source.lines()) {
        let mut tokens = Tokens::of_line(source, line, text.split('#').next().unwrap_or_default(), b"!&|(),");
        let header = tokens.ahead(0).eq_ignore_ascii_case("targets")
            && ["factors", "functions"].contains(&&*tokens.ahead(2).to_lowercase());
        if tokens.ahead(0).is_empty() || (header && targets.is_empty()) {
            continue;
        }
        let target = tokens.name("a name")?;
        if let Some(first) = targets.insert(target, line) {
            return Err(blame(
                source,
                line,
                Error::invalid(format!("`{target}` has two lines")).help(format!("the first is line {first}")),
            ));
        }
        tokens.expect(",")?;
        let (own, expression) = (name(target), reader.connective(&mut tokens, false, 0)?);
        tokens.expect_end()?;
        declarations.push((line, format!("var {own} : bit = off")));
        let mut rule = |condition: &str, set: &str| {
            rules
                .push((line, format!("rule {}: if {condition} then {own} is {set}", name(&format!("{target}_{set}")))));
        };
        match expression {
            Expression::Constant(on) => rule(&format!("{own} is on or {own} is off"), if on { "on" } else { "off" }),
            Expression::Conditions([on, off]) => {
                rule(&on.0, "on");
                rule(&off.0, "off");
            }
        }
    }
    if targets.is_empty() {
        return Err(Error::invalid("the file declares no variable"));
    }
    let inputs = reader.read.iter().filter(|(_, input)| !targets.contains_key(input));
    declarations.extend(inputs.map(|(line, input)| (*line, format!("input {} : bit = off", name(input)))));
    let head =
        ["universe bit = 0..1", "set bit.off = [1, 0]", "set bit.on = [0, 1]", ""].map(|text| (0, text.to_owned()));
    Ok(head.into_iter().chain(declarations).chain([(0, String::new())]).chain(rules).collect())
}

impl<'a> Reader<'a> {
    fn connective(&mut self, tokens: &mut Tokens<'a>, and: bool, depth: usize) -> Result<Expression> {
        let (mut operands, mut decided) = (Vec::new(), false);
        loop {
            match if and { self.operand(tokens, depth) } else { self.connective(tokens, true, depth) }? {
                Expression::Constant(value) => decided |= value != and,
                Expression::Conditions(conditions) => operands.push(conditions),
            }
            if !tokens.eat(if and { "&" } else { "|" }) {
                break;
            }
        }
        if decided || operands.is_empty() {
            return Ok(Expression::Constant(and != decided));
        }
        if operands.len() == 1 {
            return Ok(Expression::Conditions(operands.remove(0)));
        }
        Ok(Expression::Conditions([(0, !and), (1, and)].map(|(side, or)| {
            let parts = operands
                .iter()
                .map(|sides| &sides[side])
                .map(|(text, loose)| if *loose && !or { format!("({text})") } else { text.clone() });
            (parts.collect::<Vec<_>>().join(if or { " or " } else { " and " }), or)
        })))
    }

    fn operand(&mut self, tokens: &mut Tokens<'a>, depth: usize) -> Result<Expression> {
        if tokens.eat("!") {
            return Ok(match self.operand(tokens, tokens.deeper(depth)?)? {
                Expression::Constant(value) => Expression::Constant(!value),
                Expression::Conditions([on, off]) => Expression::Conditions([off, on]),
            });
        }
        if tokens.eat("(") {
            let inner = self.connective(tokens, false, tokens.deeper(depth)?)?;
            return tokens.expect(")").map(|()| inner);
        }
        let (line, word) = (tokens.line(), tokens.name("a name, `!` or `(`")?);
        Ok(match &*word.to_ascii_lowercase() {
            "1" | "true" => Expression::Constant(true),
            "0" | "false" => Expression::Constant(false),
            _ => {
                self.read.extend(self.seen.insert(word).then_some((line, word)));
                Expression::Conditions(["on", "off"].map(|set| (format!("{} is {set}", name(word)), false)))
            }
        })
    }
}
