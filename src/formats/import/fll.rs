//! fuzzylite's language, in the keys of versions 4 to 8.

use super::system::{Block, Rule, System, Term, Tool, Variable, shapeless};
use super::tokens::Tokens;
use super::{BATCH, blame, condition, sugeno};
use crate::model::{Kind, Membership, Method, Operators, SNorm, TNorm};
use crate::{Error, Result, parallel};

const KEYS: [&str; 18] = [
    "Engine",
    "InputVariable",
    "OutputVariable",
    "RuleBlock",
    "description",
    "enabled",
    "range",
    "lock-range",
    "term",
    "aggregation",
    "defuzzifier",
    "default",
    "lock-previous",
    "conjunction",
    "disjunction",
    "implication",
    "activation",
    "rule",
];

#[derive(Clone, Copy, Default)]
struct RuleBlock {
    block: Block,
    is_disabled: bool,
}

struct Reader<'a> {
    system: System<'a>,
    in_variable: bool,
    blocks: Vec<RuleBlock>,
    /// Each rule's block, line and text. Rules are read last, since they may come before their variables.
    rules: Vec<(usize, usize, &'a str)>,
}

pub fn read(source: &str) -> Result<System<'_>> {
    let system = System::new(source, Tool::Fuzzylite, 100);
    let mut reader = Reader { system, in_variable: false, blocks: vec![RuleBlock::default()], rules: Vec::new() };
    for (number, line) in (1..).zip(source.lines()) {
        let line = line.split('#').next().unwrap_or_default().trim();
        if !line.is_empty() {
            let entry = line.split_once(':').ok_or_else(|| Error::syntax("expected `key: value`"));
            let read = entry.and_then(|(key, value)| reader.entry(number, key.trim_end(), value.trim_start()));
            read.map_err(|error| blame(source, number, error))?;
        }
    }
    let Reader { mut system, blocks, rules, .. } = reader;
    system.resolve_linear()?;
    let numbered: Vec<_> = (1..).zip(rules).collect();
    let parsed = parallel::map(parallel::cores(), numbered.chunks(BATCH).collect(), |batch| {
        let mut parsed = Vec::with_capacity(batch.len());
        for &(number, (block, line, text)) in batch {
            let mut tokens = Tokens::of_line(source, line, text, b"()");
            let rules = condition::rule(&mut tokens, &system.variables, format!("R{number}"))?;
            let RuleBlock { block, is_disabled } = blocks[block];
            parsed.extend(rules.into_iter().map(|rule| Rule { enabled: !is_disabled, block, ..rule }));
            tokens.expect_end()?;
        }
        Ok::<_, Error>(parsed)
    });
    parsed.into_iter().try_for_each(|batch| batch.map(|rules| system.rules.extend(rules)))?;
    Ok(system)
}

impl<'a> Reader<'a> {
    fn variable(&mut self) -> Result<&mut Variable> {
        let current = if self.in_variable { self.system.variables.last_mut() } else { None };
        current.ok_or_else(|| Error::syntax("this belongs under an `InputVariable` or an `OutputVariable`"))
    }

    fn block(&mut self) -> &mut RuleBlock {
        let last = self.blocks.len() - 1;
        &mut self.blocks[last]
    }

    fn operators(&mut self) -> &mut Operators {
        &mut self.block().block.operators
    }

    fn entry(&mut self, line: usize, key: &str, value: &'a str) -> Result<()> {
        if key == "rule" {
            self.rules.push((self.blocks.len() - 1, line, value));
            return Ok(());
        }
        let mut tokens = Tokens::of_line(self.system.source, line, value, b"");
        let flag =
            || value.to_ascii_lowercase().parse::<bool>().map_err(|_| Error::syntax("expected `true` or `false`"));
        match key {
            "Engine" | "description" => {}
            "InputVariable" | "OutputVariable" => {
                self.in_variable = true;
                self.system.variables.push(Variable {
                    name: value.into(),
                    line,
                    output: key == "OutputVariable",
                    range: Some((f64::NEG_INFINITY, f64::INFINITY)),
                    // Versions 7 and 8 leave out their default, and earlier ones always write theirs.
                    points: (key == "OutputVariable").then_some(1000),
                    ..Variable::default()
                });
            }
            "RuleBlock" => {
                self.in_variable = false;
                self.blocks.push(RuleBlock { block: Block { line, ..Block::default() }, is_disabled: false });
            }
            "enabled" if self.in_variable && !flag()? => {
                return Err(Error::unsupported("a disabled variable cannot be imported")
                    .help("enable it, or remove it and its rules"));
            }
            "enabled" if self.in_variable => {}
            "enabled" => self.block().is_disabled = !flag()?,
            "range" => {
                self.variable()?.range = Some((tokens.number()?, tokens.number()?));
                tokens.expect_end()?;
            }
            "lock-range" => self.variable()?.settings.clamp = flag()?,
            "lock-previous" | "lock-valid" => self.variable()?.settings.hold = flag()?,
            "default" => {
                self.variable()?.settings.default = Some(tokens.number()?).filter(|x| !x.is_nan());
                tokens.expect_end()?;
            }
            "aggregation" | "accumulation" | "conjunction" | "disjunction" | "implication" | "activation"
                if ["", "none"].contains(&&*value.to_ascii_lowercase()) => {}
            "aggregation" | "accumulation" if self.in_variable => {
                self.variable()?.settings.operators.aggregation = Some(SNorm::named(value)?);
            }
            "aggregation" | "accumulation" => self.operators().aggregation = Some(SNorm::named(value)?),
            "conjunction" => self.operators().and = TNorm::named(value)?,
            "disjunction" => self.operators().or = SNorm::named(value)?,
            "implication" => self.operators().implication = TNorm::named(value)?,
            "activation" if value.eq_ignore_ascii_case("General") => {}
            // Before version 6 this key named the implication.
            "activation" => {
                self.operators().implication = TNorm::named(value).map_err(|_| {
                    Error::unsupported(format!(
                        "the activation `{value}` chooses among the rules, and gradus fires them all"
                    ))
                })?;
            }
            "defuzzifier" => {
                let (method, variable) = (method(tokens.advance())?, self.variable()?);
                variable.set_method(method);
                if method.is_weighted() {
                    // Its terms show whether it is a Sugeno or a Tsukamoto system.
                    _ = tokens.eat("Automatic") || tokens.eat("TakagiSugeno") || tokens.eat("Tsukamoto");
                } else if !tokens.ahead(0).is_empty() {
                    variable.points = Some(tokens.number()? as usize);
                }
                tokens.expect_end()?;
            }
            "term" => {
                self.variable()?;
                let name = tokens.name("a term's name")?.to_owned();
                if tokens.ahead(0).is_empty() {
                    return Err(shapeless(&name));
                }
                let kind = tokens.name("a shape")?;
                let set = if kind.eq_ignore_ascii_case("Function") {
                    self.system.formula(line, &tokens.join_until(|_| false))?
                } else {
                    let variable = self.system.variables.len() - 1;
                    term(&mut self.system, variable, line, kind, tokens.numbers())?
                };
                tokens.expect_end()?;
                self.variable()?.terms.push(Term { name, line, set });
            }
            _ => return Err(Error::unknown("key", key, KEYS)),
        }
        Ok(())
    }
}

/// The next term of a variable, from fuzzylite's name for its kind and its numbers.
pub fn term(
    system: &mut System<'_>,
    variable: usize,
    line: usize,
    kind: &str,
    numbers: Vec<f64>,
) -> Result<Membership> {
    match &*kind.to_ascii_lowercase() {
        "constant" => sugeno::constant(&numbers),
        "linear" => Ok(system.defer_linear(variable, numbers)),
        _ => {
            let kind = Kind::named(kind)?;
            system.shape(line, kind, &with_height(kind, numbers)).map(Membership::Shape)
        }
    }
}

/// A polyline has no height of its own, so it is multiplied in.
fn with_height(kind: Kind, mut numbers: Vec<f64>) -> Vec<f64> {
    if kind == Kind::Polyline && numbers.len() % 2 == 1 {
        let height = numbers.pop().unwrap_or(1.0);
        numbers.iter_mut().skip(1).step_by(2).for_each(|degree| *degree *= height);
    }
    numbers
}

fn method(name: &str) -> Result<Method> {
    Ok(match name {
        "Centroid" | "none" | "" => Method::Centroid,
        "Bisector" => Method::Bisector,
        "MeanOfMaximum" => Method::MiddleOfFirstMaxima,
        "SmallestOfMaximum" => Method::SmallestOfMaxima,
        "LargestOfMaximum" => Method::LargestOfMaxima,
        "WeightedAverage" => Method::WeightedAverage,
        "WeightedSum" => Method::WeightedSum,
        _ => {
            let known = [
                "Centroid",
                "Bisector",
                "MeanOfMaximum",
                "SmallestOfMaximum",
                "LargestOfMaximum",
                "WeightedAverage",
                "WeightedSum",
            ];
            return Err(Error::unknown("defuzzifier", name, known));
        }
    })
}
