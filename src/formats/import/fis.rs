//! The `.fis` files of MATLAB and Octave.

use super::condition::{Clause, Condition};
use super::system::{Block, Rule, System, Term, Tool, Variable, fresh};
use super::{blame, sugeno};
use crate::formats::{MIDDLE_DEFAULT, has_second_lobe};
use crate::model::{Hedge, Kind, Membership, Method, Operators, SNorm, Shape, TNorm, matlab};
use crate::{Error, Result};

/// A number of inputs, outputs or rules that the file says it has.
#[derive(Clone, Copy)]
struct Stated {
    count: usize,
    line: usize,
}

struct Reader<'a> {
    system: System<'a>,
    method: Method,
    is_sugeno: bool,
    is_by_fuzzylite: bool,
    operators: Operators,
    in_rules: bool,
    /// The stated numbers of inputs, outputs and rules. A cut file has fewer, and so has one that was edited by hand.
    stated: [Option<Stated>; 3],
    rules: usize,
}

pub fn read(source: &str) -> Result<System<'_>> {
    let system = System::new(source, Tool::Matlab, 101);
    let mut reader = Reader {
        system,
        method: Method::Centroid,
        is_sugeno: false,
        is_by_fuzzylite: source.contains("generated with fuzzylite"),
        operators: Operators::default(),
        in_rules: false,
        stated: [None; 3],
        rules: 0,
    };
    for (number, line) in (1..).zip(source.lines()) {
        let line = line.trim();
        if let Some(variable) = reader.system.variables.last_mut().filter(|_| line == MIDDLE_DEFAULT) {
            variable.settings.default = variable.range.map(|(low, high)| low.midpoint(high));
        } else if !line.is_empty() && !line.starts_with(['%', '#']) {
            reader.line(number, line).map_err(|error| blame(source, number, error))?;
        }
    }
    let outputs = reader.system.variables.iter().filter(|variable| variable.output).count();
    let found = [reader.system.variables.len() - outputs, outputs, reader.rules];
    for (stated, found) in reader.stated.into_iter().zip(found) {
        if let Some(Stated { count, line }) = stated.filter(|stated| stated.count != found) {
            let cause = if count > found { "; it may be cut short" } else { "" };
            let message = format!("this says {count}, but the file has {found}{cause}");
            if count > found && reader.rules == 0 {
                return Err(blame(source, line, Error::syntax(message)));
            }
            reader.system.doubts.add(line, message);
        }
    }
    reader.review();
    let Reader { mut system, method, is_sugeno, operators, .. } = reader;
    // The centroid of singletons is their weighted average.
    let method = if is_sugeno && method == Method::Centroid { Method::WeightedAverage } else { method };
    system.variables.iter_mut().for_each(|variable| variable.set_method(method));
    system.rules.iter_mut().for_each(|rule| rule.block.operators = operators);
    system.resolve_linear().map(|()| system)
}

impl Reader<'_> {
    fn line(&mut self, line: usize, text: &str) -> Result<()> {
        if let Some(section) = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            let kind = section.trim_end_matches(|c: char| c.is_ascii_digit() || c == ' ').to_ascii_lowercase();
            self.in_rules = kind == "rules";
            match &*kind {
                "input" | "output" => {
                    self.system.variables.push(Variable {
                        name: section.into(),
                        line,
                        output: kind == "output",
                        ..Variable::default()
                    });
                }
                "system" | "rules" => {}
                _ => return Err(Error::unknown("section", section, ["System", "Input1", "Output1", "Rules"])),
            }
            return Ok(());
        }
        if self.in_rules {
            return self.rule(line, text);
        }
        let (key, raw) = text.split_once('=').ok_or_else(|| Error::syntax("expected `key=value`"))?;
        let (key, value) = (key.trim(), raw.trim().trim_matches('\''));
        let is_term =
            key.get(..2).is_some_and(|head| head.eq_ignore_ascii_case("mf")) && !key.eq_ignore_ascii_case("mfType");
        if is_term && !self.system.variables.is_empty() {
            return self.term(line, key, raw);
        }
        match (&*key.to_ascii_lowercase(), self.system.variables.split_last_mut()) {
            ("name", Some((variable, others))) if !value.is_empty() => {
                variable.name = fresh(value, |name| others.iter().any(|other| other.name == name));
            }
            ("name" | "version" | "nummfs" | "disablestructuralchecks", _) => {}
            ("numinputs", _) => self.stated[0] = Some(Stated { count: number(value)? as usize, line }),
            ("numoutputs", _) => self.stated[1] = Some(Stated { count: number(value)? as usize, line }),
            ("numrules", _) => self.stated[2] = Some(Stated { count: number(value)? as usize, line }),
            ("type", _) => self.is_sugeno = is_sugeno(value)?,
            ("andmethod" | "ormethod" | "impmethod" | "aggmethod", _) if value.is_empty() => {}
            ("andmethod", _) => self.operators.and = TNorm::named(value)?,
            ("ormethod", _) => self.operators.or = SNorm::named(value)?,
            ("impmethod", _) => self.operators.implication = TNorm::named(value)?,
            ("aggmethod", _) => self.operators.aggregation = Some(SNorm::named(value)?),
            // These four are from R's FuzzyR. The last two matter only for a reading that is no singleton.
            ("mftype", _) if value.eq_ignore_ascii_case("t1") => {}
            ("fuzzification.method", _) if ["", "singleton"].contains(&value.trim_end_matches(".fuzzification")) => {}
            ("fuzzification.params" | "firing.method", _) => {}
            ("fuzzification.method", _) => {
                let error =
                    Error::unsupported(format!("the fuzzification `{value}` turns each reading into a fuzzy set"));
                return Err(error.help("remove it, and give such a set as the reading, as in `gaussian(30, 2)`"));
            }
            ("typereductionmethod" | "mftype", _) => {
                return Err(Error::unsupported(format!(
                    "`{key}` belongs to a type-2 system, which gradus does not have"
                )));
            }
            ("defuzzmethod", _) => self.method = Method::named(value)?,
            ("range", Some((variable, _))) => match numbers(value)?[..] {
                [low, high] => variable.range = Some((low, high)),
                _ => return Err(Error::syntax("a range is two numbers")),
            },
            _ => {
                return Err(Error::unknown(
                    "key",
                    key,
                    ["Name", "Type", "Range", "AndMethod", "OrMethod", "ImpMethod", "AggMethod", "DefuzzMethod"],
                ));
            }
        }
        Ok(())
    }

    fn term(&mut self, line: usize, key: &str, text: &str) -> Result<()> {
        let Function { name, kind, parameters } = Function::read(text)?;
        let set = match (matlab::Function::named(kind), &*kind.to_ascii_lowercase()) {
            (Some(function), _) => {
                let (kind, parameters) = function.translate(&numbers(parameters)?)?;
                Membership::Shape(self.system.shape(line, kind, &parameters)?)
            }
            (_, "discretemf") => Membership::Shape(self.system.shape(line, Kind::Polyline, &numbers(parameters)?)?),
            (_, "constant") => sugeno::constant(&numbers(parameters)?)?,
            (_, "linear") => self.system.defer_linear(self.system.variables.len() - 1, numbers(parameters)?),
            (_, "function") => self.system.formula(line, parameters.trim_end_matches(']'))?,
            _ => return Err(Error::unknown("membership function", kind, matlab::SHAPES.map(|entry| entry.0))),
        };
        let Some(variable) = self.system.variables.last_mut() else { return Ok(()) };
        if key[2..].trim().parse() != Ok(variable.terms.len() + 1) {
            return Err(Error::syntax(format!("expected `MF{}`", variable.terms.len() + 1)));
        }
        let name = if name.is_empty() { key.to_ascii_lowercase() } else { name.into() };
        let name = fresh(&name, |name| variable.term_names().any(|known| known == name));
        variable.terms.push(Term { name, line, set });
        Ok(())
    }

    /// Warns of what MATLAB and Octave read differently.
    fn review(&mut self) {
        let System { variables, doubts, .. } = &mut self.system;
        for variable in &*variables {
            let (name, range) = (&variable.name, variable.extent());
            let is_extreme = matches!(self.method, Method::SmallestOfMaxima | Method::LargestOfMaxima);
            if variable.output && is_extreme && range.0 < 0.0 {
                let method = self.method.name();
                let message = format!(
                    "the range of `{name}` goes below 0, where `{method}` goes by value, as in Octave; older versions of \
                     MATLAB went by magnitude"
                );
                doubts.add(variable.line, message);
            }
            let is_mirrored = |shape: &Shape| shape.kind == Kind::SigmoidDifference && has_second_lobe(shape, range);
            for term in variable.terms.iter().filter(|term| term.shape().is_some_and(is_mirrored)) {
                let message = "where the second sigmoid of `dsigmf` is the greater, the difference is mirrored, as in \
                               fuzzylite; Octave takes it for 0";
                doubts.add(term.line, message);
            }
        }
    }

    /// `1 -2, 3 (0.5) : 1` is the inputs' terms, the outputs', the weight, and 1 for `and` or 2 for `or`.
    fn rule(&mut self, line: usize, text: &str) -> Result<()> {
        let malformed = || Error::syntax("expected a rule such as `1 2, 1 (1) : 1`");
        let (indexes, rest) = text.split_once('(').ok_or_else(malformed)?;
        let (weight, connective) = rest.split_once(')').ok_or_else(malformed)?;
        let and = match connective.trim_matches([' ', '\t', ':']) {
            "1" => true,
            "2" => false,
            _ => return Err(malformed()),
        };
        let (indexes, variables) = (numbers(indexes)?, &self.system.variables);
        if indexes.len() != variables.len() {
            return Err(Error::invalid(format!(
                "the rule has {} entries, but there are {} variables",
                indexes.len(),
                variables.len()
            )));
        }
        let order = [false, true]
            .into_iter()
            .flat_map(|output| (0..variables.len()).filter(move |&v| variables[v].output == output));
        let (mut premises, mut conclusions) = (Vec::new(), Vec::new());
        for (variable, index) in order.zip(indexes).filter(|(_, index)| index.abs() >= 1.0) {
            let term = index.abs() as usize;
            if term > variables[variable].terms.len() {
                return Err(Error::invalid(format!(
                    "`{}` has no membership function {term}",
                    variables[variable].name
                )));
            }
            let is_sugeno = variables[variable].output && self.is_sugeno;
            let hedges = hedges(index, self.is_by_fuzzylite && !is_sugeno)?;
            let clause = Clause { variable, term: Some(term - 1), hedges: hedges.into() };
            if let Some(message) = doubt_about(&clause.hedges, is_sugeno, self.is_by_fuzzylite) {
                self.system.doubts.add(line, message);
            }
            if variables[variable].output { conclusions.push(clause) } else { premises.push(Condition::Is(clause)) }
        }
        self.rules += 1;
        if premises.is_empty() && and && !variables.is_empty() {
            premises.push(Condition::Is(Clause { variable: 0, term: None, hedges: Default::default() }));
        }
        if !premises.is_empty() && !conclusions.is_empty() {
            let (name, condition, weight) =
                (format!("R{}", self.rules), Condition::joined(and, premises), number(weight.trim())?);
            self.system.rules.push(Rule {
                name,
                line,
                condition,
                conclusions,
                weight,
                enabled: true,
                relies_on_precedence: false,
                relies_on_de_morgan: false,
                block: Block::default(),
            });
        }
        Ok(())
    }
}

/// The sign of an index is `not`, and its fraction is a tenth of a power.
fn hedges(index: f64, is_by_fuzzylite: bool) -> Result<Vec<Hedge>> {
    let power: &[Hedge] = match (index.abs().fract() * 100.0).round() as u8 {
        0 | 10 => &[],
        1 => &[Hedge::Seldom],
        5 => &[Hedge::Somewhat],
        20 => &[Hedge::Very],
        30 if is_by_fuzzylite => &[Hedge::Extremely],
        30 => &[Hedge::Cubed],
        40 => &[Hedge::Very, Hedge::Very],
        _ => return Err(Error::unsupported(format!("the hedge in `{index}` is none of .05, .2, .3 and .4"))),
    };
    Ok((index < 0.0).then_some(Hedge::Not).into_iter().chain(power.iter().copied()).collect())
}

/// What Octave and fuzzylite read differently in these hedges.
fn doubt_about(hedges: &[Hedge], is_sugeno: bool, is_by_fuzzylite: bool) -> Option<&'static str> {
    if is_sugeno && !hedges.is_empty() {
        Some("a hedge on a Sugeno term takes a root of the rule's strength, as in Octave; fuzzylite takes the power")
    } else if hedges.contains(&Hedge::Seldom) && !is_by_fuzzylite {
        Some("the hedge .01 is read as `seldom`, as in fuzzylite; Octave reads it as the power 0.1")
    } else {
        None
    }
}

/// Whether a system of this type has Sugeno terms. fuzzylite writes some types of its own.
fn is_sugeno(kind: &str) -> Result<bool> {
    match &*kind.to_ascii_lowercase() {
        "mamdani" | "larsen" => Ok(false),
        "sugeno" | "takagi-sugeno" | "tsk" => Ok(true),
        _ => Err(Error::unsupported(format!("the type `{kind}` is neither `mamdani` nor `sugeno`"))),
    }
}

/// The parts of `'name':'trimf',[0 1 2]`.
struct Function<'a> {
    name: &'a str,
    kind: &'a str,
    parameters: &'a str,
}

impl<'a> Function<'a> {
    fn read(text: &'a str) -> Result<Self> {
        let malformed = || Error::syntax("expected a membership function such as `'low':'trimf',[0 0 5]`");
        // MATLAB has written a lone number without its brackets.
        let (head, parameters) = text.rsplit_once('[').or_else(|| text.rsplit_once("',")).ok_or_else(malformed)?;
        let (name, kind) = head.rsplit_once(':').ok_or_else(malformed)?;
        Ok(Self { name: name.trim().trim_matches('\''), kind: kind.trim_matches([' ', '\t', '\'', ',']), parameters })
    }
}

fn numbers(text: &str) -> Result<Vec<f64>> {
    text.split([' ', '\t', ',', ';', '[', ']']).filter(|word| !word.is_empty()).map(number).collect()
}

/// A number, or a product or quotient of numbers and `pi`.
fn number(text: &str) -> Result<f64> {
    let factor = |word: &str| match word {
        "pi" | "+pi" => Some(std::f64::consts::PI),
        "-pi" => Some(-std::f64::consts::PI),
        _ => word.parse().ok().filter(|x: &f64| !x.is_nan()),
    };
    let quotient = |text: &str| text.split('/').map(factor).reduce(|a, b| Some(a? / b?))?;
    let product: Option<f64> = text.split('*').map(quotient).product();
    product.ok_or_else(|| Error::syntax(format!("`{}` is not a number", crate::error::shorten(text))))
}
