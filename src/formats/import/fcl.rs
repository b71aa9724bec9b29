//! The Fuzzy Control Language of IEC 61131-7, as people write it.

use super::condition::{self, Clause};
use super::system::{Block, System, Term, Tool, Variable, find, fresh, shapeless};
use super::tokens::Tokens;
use super::{blame, fll};
use crate::formats::{and_beside, has_second_lobe, or_beside};
use crate::limits::MAGNITUDE;
use crate::model::{Hedge, Kind, Membership, Method, Operators, SNorm, Shape, TNorm};
use crate::syntax::Cursor;
use crate::{Error, Result};

const SECTIONS: [&str; 9] = [
    "OPTION",
    "VAR_INPUT",
    "VAR_OUTPUT",
    "VAR",
    "FUZZIFY",
    "DEFUZZIFY",
    "RULEBLOCK",
    "FUNCTION_BLOCK",
    "END_FUNCTION_BLOCK",
];
const SETTINGS: [&str; 11] =
    ["TERM", "RANGE", "METHOD", "DEFAULT", "ACCU", "ACT", "AND", "OR", "RULE", "LOCK", "ENABLED"];

/// Semicolons are left out, since files leave them out at will.
fn tokenise(source: &str) -> Result<Tokens<'_>> {
    let (mut items, mut line, mut rest) = (Vec::new(), 1, source);
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    while let Some(first) = rest.chars().next() {
        let comment = [("//", "\n"), ("#", "\n"), ("/*", "*/"), ("(*", "*)")]
            .into_iter()
            .find(|(open, _)| rest.starts_with(open));
        let len = match comment {
            Some((_, "\n")) => rest.find('\n').unwrap_or(rest.len()),
            Some((_, close)) => {
                4 + rest[2..]
                    .find(close)
                    .ok_or_else(|| blame(source, line, Error::syntax("this comment is never closed")))?
            }
            None if first.is_whitespace() || first == ';' || first == '\u{feff}' => first.len_utf8(),
            None => {
                let sign = usize::from(first == '-' || first == '+');
                let word = sign + rest[sign..].find(|c| !is_word(c)).unwrap_or(rest.len() - sign);
                let symbol = if rest.starts_with("..") { 2 } else { first.len_utf8() };
                let len = Cursor::new(rest, 0).numeral().map_or(word.max(symbol), str::len);
                items.push((line, &rest[..len]));
                len
            }
        };
        line += rest[..len].matches('\n').count();
        rest = &rest[len..];
    }
    items.push((source.lines().count().max(1), rest));
    Ok(Tokens { source, items, at: 0 })
}

pub fn tool_of(source: &str) -> Tool {
    if source.contains("generated with fuzzylite") { Tool::Fuzzylite } else { Tool::JFuzzyLogic }
}

pub fn read(source: &str) -> Result<System<'_>> {
    let tool = tool_of(source);
    let empty = || System::new(source, tool, 1000);
    let (mut whole, mut reader) =
        (empty(), Reader { tokens: tokenise(source)?, block: empty(), declared_ranges: Vec::new() });
    while !reader.tokens.ahead(0).is_empty() {
        reader.function_block()?;
        let doubts = std::mem::take(&mut reader.block.doubts);
        merge(&mut whole, std::mem::replace(&mut reader.block, System { doubts, ..empty() }))?;
    }
    Ok(System { doubts: reader.block.doubts, ..whole })
}

/// Blocks share their inputs, and each keeps its own outputs.
fn merge(whole: &mut System<'_>, block: System<'_>) -> Result<()> {
    let mut places = Vec::new();
    let earlier = whole.variables.len();
    for mut variable in block.variables {
        let same = whole.variables[..earlier].iter().position(|known| known.name.eq_ignore_ascii_case(&variable.name));
        match same.map(|index| (index, &mut whole.variables[index])) {
            Some((_, known)) if known.output != variable.output => {
                let error =
                    Error::invalid(format!("`{}` is an input of one block and an output of another", variable.name));
                return Err(blame(
                    whole.source,
                    variable.line,
                    error.help("gradus feeds back fuzzy sets, not defuzzified numbers"),
                ));
            }
            Some((index, known)) if !known.output => {
                let (a, b) = (known.extent(), variable.extent());
                known.range = Some((a.0.min(b.0), a.1.max(b.1)));
                let place = |term: Term| {
                    known.terms.iter().position(|t| t.name == term.name && t.set == term.set).unwrap_or_else(|| {
                        let name = fresh(&term.name, |name| known.term_names().any(|known| known == name));
                        known.terms.push(Term { name, ..term });
                        known.terms.len() - 1
                    })
                };
                places.push((index, variable.terms.into_iter().map(place).collect::<Vec<_>>()));
            }
            _ => {
                variable.name = fresh(&variable.name, |name| whole.variables.iter().any(|known| known.name == name));
                places.push((whole.variables.len(), (0..variable.terms.len()).collect()));
                whole.variables.push(variable);
            }
        }
    }
    let mut relocate = |clause: &mut Clause| {
        let (variable, terms) = &places[clause.variable];
        (clause.variable, clause.term) = (*variable, clause.term.map(|term| terms[term]));
    };
    for mut rule in block.rules {
        rule.condition.each(&mut relocate);
        rule.conclusions.iter_mut().for_each(&mut relocate);
        whole.rules.push(rule);
    }
    Ok(())
}

struct Reader<'a> {
    tokens: Tokens<'a>,
    block: System<'a>,
    /// The ranges in the block's `VAR_OUTPUT`, which jFuzzyLogic ignores.
    declared_ranges: Vec<DeclaredRange>,
}

struct DeclaredRange {
    output: usize,
    line: usize,
    range: (f64, f64),
}

impl Reader<'_> {
    fn function_block(&mut self) -> Result<()> {
        self.tokens.expect("FUNCTION_BLOCK")?;
        self.skip_name();
        // Rules are read last, since they may come before their terms.
        let mut rule_blocks = Vec::new();
        while !self.tokens.eat("END_FUNCTION_BLOCK") {
            let word = self.tokens.name("`END_FUNCTION_BLOCK`")?;
            match &*word.to_ascii_uppercase() {
                section @ ("VAR_INPUT" | "VAR_OUTPUT") => self.declarations(section == "VAR_OUTPUT")?,
                "FUZZIFY" => self.terms(false)?,
                "DEFUZZIFY" => self.terms(true)?,
                "RULEBLOCK" => {
                    self.skip_name();
                    rule_blocks.push(self.tokens.at);
                    self.skip_to("END_RULEBLOCK")?;
                }
                "VAR" => self.skip_to("END_VAR")?,
                "OPTION" => self.skip_to("END_OPTION")?,
                _ => return Err(self.tokens.blame_last(Error::unknown("section", word, SECTIONS))),
            }
        }
        let end = self.tokens.at;
        for start in rule_blocks {
            self.tokens.at = start;
            self.rules()?;
        }
        self.tokens.at = end;
        self.block.resolve_linear()?;
        if self.block.tool != Tool::Fuzzylite {
            self.review();
        }
        Ok(())
    }

    /// Warns of what jFuzzyLogic, which most files are written for, reads in its own way.
    fn review(&mut self) {
        let System { variables, rules, doubts, .. } = &mut self.block;
        for DeclaredRange { output, line, range } in self.declared_ranges.drain(..) {
            if variables[output].range.is_none() && variables[output].extent() != range {
                let message = "a `RANGE` in `VAR_OUTPUT` is ignored, as in jFuzzyLogic, and the terms' extent is the \
                               range; move it into `DEFUZZIFY`";
                doubts.add(line, message);
            }
        }
        for rule in rules {
            if rule.conclusions.iter().any(|conclusion| conclusion.hedges.contains(&Hedge::Not)) {
                doubts.add(rule.line, "`NOT` in a conclusion is read as it is written, but jFuzzyLogic drops it");
            }
            if rule.relies_on_precedence {
                let message = "`a OR b AND c` is read as `a OR (b AND c)`, but jFuzzyLogic reads it from left to right; \
                               add parentheses";
                doubts.add(rule.line, message);
            }
            rule.condition.each(&mut |clause| {
                if variables[clause.variable].output {
                    let message = "a premise about an output is read as the strength with which its term was concluded, \
                                   as in fuzzylite; jFuzzyLogic does not read it so";
                    doubts.add(rule.line, message);
                }
            });
        }
    }

    /// Skips a block's name, if it has one.
    fn skip_name(&mut self) {
        let (line, tokens) = (self.tokens.items[self.tokens.at - 1].0, &mut self.tokens);
        let keyword = |word: &str| {
            SECTIONS.iter().chain(&SETTINGS).chain(&["END_RULEBLOCK", ""]).any(|k| k.eq_ignore_ascii_case(word))
        };
        let start = tokens.at;
        while !keyword(tokens.ahead(0)) && (tokens.line() == line || tokens.at == start) {
            tokens.advance();
        }
    }

    fn skip_to(&mut self, end: &str) -> Result<()> {
        while !self.tokens.eat(end) {
            if self.tokens.advance().is_empty() {
                return self.tokens.expect(end);
            }
        }
        Ok(())
    }

    /// `:`, `:=` or `=`.
    fn assignment(&mut self) -> Result<()> {
        if self.tokens.eat(":") | self.tokens.eat("=") { Ok(()) } else { Err(self.tokens.expected("`:` or `:=`")) }
    }

    fn declarations(&mut self, output: bool) -> Result<()> {
        while !self.tokens.eat("END_VAR") {
            let (line, name) = (self.tokens.line(), self.tokens.name("a variable or `END_VAR`")?.to_owned());
            if self.block.variables.iter().any(|known| known.name == name) {
                return Err(self.tokens.blame_last(Error::invalid(format!("the variable `{name}` is declared twice"))));
            }
            self.block.variables.push(Variable { name, line, output, ..Variable::default() });
            if !self.tokens.eat(",") {
                self.tokens.expect(":")?;
                self.tokens.name("a type")?;
                // A first value, as in `REAL := 0`, is replaced by the first reading.
                if (self.tokens.ahead(0), self.tokens.ahead(1)) == (":", "=") {
                    self.assignment()?;
                    self.tokens.number()?;
                }
            }
            if self.tokens.ahead(0).eq_ignore_ascii_case("RANGE") && ["=", "("].contains(&self.tokens.ahead(2)) {
                let (index, line) = (self.block.variables.len() - 1, self.tokens.line());
                self.setting(index)?;
                let is_ignored = output && self.block.tool != Tool::Fuzzylite;
                let ignored = self.block.variables[index].range.take_if(|_| is_ignored);
                self.declared_ranges.extend(ignored.map(|range| DeclaredRange { output: index, line, range }));
            }
        }
        Ok(())
    }

    fn terms(&mut self, output: bool) -> Result<()> {
        let (line, name) = (self.tokens.line(), self.tokens.name("a variable")?);
        let variables = &mut self.block.variables;
        let index = find("variable", name, variables.iter().map(|v| &*v.name)).unwrap_or_else(|_| {
            variables.push(Variable { name: name.into(), line, output, ..Variable::default() });
            variables.len() - 1
        });
        let mut method = None;
        while !self.tokens.eat(if output { "END_DEFUZZIFY" } else { "END_FUZZIFY" }) {
            method = self.setting(index)?.or(method);
        }
        let variable = &mut self.block.variables[index];
        let has_formula = variable.terms.iter().any(|term| term.shape().is_none());
        if output && has_formula && variable.settings.method == Method::Centroid {
            variable.set_method(Method::WeightedAverage);
        }
        variable.is_weighed |= method.is_some();
        match method {
            Some(line) if !has_formula && variable.terms.iter().any(|term| term.singleton().is_none()) => {
                Err(blame(self.block.source, line, Error::unsupported("`COGS` needs terms that are all singletons")))
            }
            _ => Ok(()),
        }
    }

    /// Returns its line if it is `METHOD : COGS`.
    fn setting(&mut self, index: usize) -> Result<Option<usize>> {
        let (line, key) = (self.tokens.line(), self.tokens.name("a term, a setting or the end of the block")?);
        let upper = key.to_ascii_uppercase();
        if !SETTINGS.contains(&&*upper) {
            return Err(self.tokens.blame_last(Error::unknown("setting", key, SETTINGS)));
        }
        if upper == "TERM" {
            let name = self.tokens.name("a term's name")?.to_owned();
            self.assignment()?;
            if ends_term(self.tokens.ahead(0)) {
                return Err(blame(self.block.source, line, shapeless(&name)));
            }
            let set = self.term(index, line).map_err(|error| blame(self.block.source, line, error))?;
            self.block.variables[index].terms.push(Term { name, line, set });
            return Ok(None);
        }
        self.assignment()?;
        let (tokens, variable) = (&mut self.tokens, &mut self.block.variables[index]);
        match &*upper {
            "RANGE" => {
                tokens.eat("(");
                let low = tokens.number()?;
                _ = tokens.eat("..") || tokens.eat(",");
                variable.range = Some((low, tokens.number()?));
                tokens.eat(")");
            }
            "DEFAULT" | "LOCK" => loop {
                if tokens.eat("NC") || tokens.eat("PREVIOUS") {
                    variable.settings.hold = true;
                } else if tokens.eat("RANGE") {
                    variable.settings.clamp = true;
                } else {
                    variable.settings.default = Some(tokens.number()?).filter(|x| !x.is_nan());
                }
                if !tokens.eat("|") {
                    break;
                }
            },
            "METHOD" => {
                let name = tokens.name("a method")?;
                variable.set_method(method(name, self.block.tool).map_err(|error| tokens.blame_last(error))?);
                return Ok(name.eq_ignore_ascii_case("COGS").then_some(line));
            }
            "ACCU" => variable.settings.operators.aggregation = Some(operator(tokens, SNorm::named)?),
            _ => self.other_setting(&upper)?,
        }
        Ok(None)
    }

    fn other_setting(&mut self, key: &str) -> Result<()> {
        let value = self.tokens.name("a value")?;
        let checked = match key {
            "ENABLED" if value.eq_ignore_ascii_case("true") => Ok(()),
            "ENABLED" => Err(Error::unsupported("a disabled block cannot be imported").help("enable it, or remove it")),
            // They mean nothing beside a variable's terms, and the usual ones do no harm there.
            "AND" | "ACT" if value.eq_ignore_ascii_case("MIN") => Ok(()),
            "OR" if value.eq_ignore_ascii_case("MAX") => Ok(()),
            _ => Err(Error::syntax(format!("`{key}` does not belong in this block"))),
        };
        checked.map_err(|error| self.tokens.blame_last(error))
    }

    fn term(&mut self, variable: usize, line: usize) -> Result<Membership> {
        let (tokens, system) = (&mut self.tokens, &mut self.block);
        let is_fuzzylite = system.tool == Tool::Fuzzylite;
        let mut shape = |kind: Kind, numbers: &[f64]| system.shape(line, kind, numbers).map(Membership::Shape);
        let mut numbers = tokens.numbers();
        if !numbers.is_empty() {
            return shape(Kind::Singleton, &numbers);
        }
        while tokens.eat("(") {
            numbers.push(tokens.number()?);
            tokens.eat(",");
            numbers.push(tokens.number()?);
            tokens.expect(")")?;
            tokens.eat(",");
        }
        if !numbers.is_empty() {
            return shape(Kind::Polyline, &numbers);
        }
        if tokens.eat("FUNCTION") {
            return system.formula(line, &tokens.join_until(ends_term));
        }
        let (name, numbers) = (tokens.name("a shape")?, tokens.numbers());
        match (&*name.to_ascii_uppercase(), &numbers[..]) {
            ("TRIAN", _) => shape(Kind::Triangle, &numbers),
            ("TRAPE", _) => shape(Kind::Trapezoid, &numbers),
            ("GAUSS", _) => shape(Kind::Gaussian, &numbers),
            ("GAUSS2", _) => shape(Kind::GaussianProduct, &numbers),
            ("SIGM", &[slope, centre]) => shape(Kind::Sigmoid, &[centre, slope]),
            ("GBELL", &[width, slope, centre]) => shape(Kind::Bell, &[centre, width, slope]),
            ("DSIGM", &[rising, left, falling, right]) => {
                let difference = system.shape(line, Kind::SigmoidDifference, &[left, rising, falling, right])?;
                let is_cut = has_second_lobe(&difference, (-MAGNITUDE, MAGNITUDE));
                Ok(Membership::Shape(if is_cut {
                    Shape { kind: Kind::SigmoidExcess, ..difference }
                } else {
                    difference
                }))
            }
            // Only fuzzylite spells it `Cosine`, and it has the centre and the whole width.
            ("COSINE", &[half_width, centre]) if name != "Cosine" && !is_fuzzylite => {
                shape(Kind::Cosine, &[centre, 2.0 * half_width])
            }
            _ => fll::term(system, variable, line, name, numbers),
        }
    }

    fn rules(&mut self) -> Result<()> {
        let (line, first) = (self.tokens.items[self.tokens.at - 1].0, self.block.rules.len());
        let (mut operators, mut and, mut or) = (Operators::default(), None, None);
        while !self.tokens.eat("END_RULEBLOCK") {
            let key = self.tokens.name("a rule or `END_RULEBLOCK`")?.to_ascii_uppercase();
            if let Some(attached) = key.strip_prefix("RULE") {
                let label = if self.tokens.ahead(0) == ":" { attached } else { self.tokens.name("a rule's number")? };
                let name = if label.bytes().all(|byte| byte.is_ascii_digit()) {
                    format!("R{label}")
                } else {
                    label.to_owned()
                };
                self.tokens.eat(":");
                self.block.rules.extend(condition::rule(&mut self.tokens, &self.block.variables, name)?);
                continue;
            }
            self.assignment()?;
            match &*key {
                "AND" => and = Some(operator(&mut self.tokens, TNorm::named)?),
                "OR" => or = Some(operator(&mut self.tokens, SNorm::named)?),
                "ACT" => operators.implication = operator(&mut self.tokens, TNorm::named)?,
                "ACCU" => operators.aggregation = Some(operator(&mut self.tokens, SNorm::named)?),
                _ => self.other_setting(&key)?,
            }
        }
        // Either of `AND` and `OR` implies the other.
        operators.and = and.or(or.and_then(and_beside)).unwrap_or_default();
        operators.or = or.unwrap_or(or_beside(operators.and));
        if or_beside(operators.and) != operators.or && self.block.tool != Tool::Fuzzylite {
            let message =
                "`AND` and `OR` are taken as they are written, but in jFuzzyLogic the later of the two sets both";
            self.block.doubts.add(line, message);
        }
        self.block.rules[first..].iter_mut().for_each(|rule| rule.block = Block { line, operators });
        Ok(())
    }
}

fn ends_term(word: &str) -> bool {
    SETTINGS.iter().chain(&["END_FUZZIFY", "END_DEFUZZIFY"]).any(|end| end.eq_ignore_ascii_case(word))
}

fn operator<T>(tokens: &mut Tokens<'_>, named: fn(&str) -> Result<T>) -> Result<T> {
    named(tokens.name("an operator")?).map_err(|error| tokens.blame_last(error))
}

fn method(name: &str, tool: Tool) -> Result<Method> {
    Ok(match &*name.to_ascii_uppercase() {
        "COG" | "COGS" => Method::Centroid,
        "COA" => Method::Bisector,
        "MM" | "MOM" if tool == Tool::Fuzzylite => Method::MiddleOfFirstMaxima,
        "MM" | "MOM" => Method::MeanOfMaxima,
        "LM" => Method::SmallestOfMaxima,
        "RM" => Method::LargestOfMaxima,
        "COGF" => Method::WeightedAverage,
        "COGSS" => Method::WeightedSum,
        _ => return Err(Error::unknown("method", name, ["COG", "COGS", "COGF", "COA", "MM", "LM", "RM"])),
    })
}
