//! A Mamdani system as FLL, FCL and FIS all describe it.

use super::condition::{Clause, Condition};
use super::doubts::Doubts;
use crate::model::{Kind, Settings, Shape};
use crate::{Error, Result, limits};

#[derive(Clone, Copy, PartialEq)]
pub enum Tool {
    Fuzzylite,
    Matlab,
    Unnamed,
}

pub struct System<'a> {
    pub source: &'a str,
    pub tool: Tool,
    /// How its ranges are sampled, unless a variable says otherwise.
    pub points: usize,
    pub variables: Vec<Variable>,
    pub rules: Vec<Rule>,
    pub doubts: Doubts,
}

#[derive(Clone, Default)]
pub struct Variable {
    pub name: String,
    pub line: usize,
    pub output: bool,
    pub range: Option<(f64, f64)>,
    pub points: Option<usize>,
    pub settings: Settings,
    pub terms: Vec<Term>,
}

#[derive(Clone)]
pub struct Term {
    pub name: String,
    pub line: usize,
    pub shape: Shape,
}

pub struct Rule {
    pub name: String,
    pub line: usize,
    pub condition: Condition,
    pub conclusions: Vec<Clause>,
    pub weight: f64,
    pub enabled: bool,
    /// Whether an `and` follows an `or` with no parentheses to say which binds tighter.
    pub relies_on_precedence: bool,
}

impl<'a> System<'a> {
    pub fn new(source: &'a str, tool: Tool, points: usize) -> Self {
        Self { source, tool, points, variables: Vec::new(), rules: Vec::new(), doubts: Doubts::default() }
    }
}

/// Refuses an operator that is not among `allowed`.
pub fn require(role: &str, operator: &str, allowed: &[&str]) -> Result<()> {
    if allowed.iter().any(|name| name.eq_ignore_ascii_case(operator)) {
        return Ok(());
    }
    let error = Error::unsupported(format!("the {role} `{operator}` is not min/max Mamdani inference"));
    Err(error.help(format!("gradus has `{}` only, and another operator gives other results", allowed[0])))
}

pub fn sugeno(what: &str) -> Error {
    Error::unsupported(format!("`{what}` belongs to a Sugeno system or a formula, not to min/max Mamdani inference"))
}

/// The place of `name` among `names`, in its own letter case if that is there.
pub fn find<'a>(what: &str, name: &str, names: impl Iterator<Item = &'a str> + Clone) -> Result<usize> {
    let found = names.clone().position(|known| known == name);
    let found = found.or_else(|| names.clone().position(|known| known.to_lowercase() == name.to_lowercase()));
    found.ok_or_else(|| Error::unknown(what, name, names))
}

/// `name`, with a number after it if it is taken.
pub fn fresh(name: &str, taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|n| format!("{name}_{n}"));
    std::iter::once(name.to_owned()).chain(numbered).find(|name| !taken(name)).unwrap_or_default()
}

impl Variable {
    pub fn term_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.terms.iter().map(|term| &*term.name)
    }

    /// The stated range. Where that is missing or infinite, the extent of the terms stands in.
    pub fn extent(&self) -> (f64, f64) {
        let ends = self.terms.iter().flat_map(|term| reach(&term.shape)).filter(|x| x.abs() < limits::MAGNITUDE);
        let (least, greatest) = ends.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let (low, high) = self.range.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
        match (low.is_finite(), high.is_finite()) {
            (true, true) => (low, high),
            (true, false) => (low, if greatest > low { greatest } else { low + low.abs().max(1.0) }),
            (false, true) => (if least < high { least } else { high - high.abs().max(1.0) }, high),
            (false, false) if least < greatest => (least, greatest),
            (false, false) => (least - 1.0, least + 1.0),
        }
    }
}

/// Positions between which the whole of a shape lies. A curve that never ends is cut where jFuzzyLogic cuts it.
fn reach(shape: &Shape) -> Vec<f64> {
    let (p, around) = (&shape.parameters, |centre: f64, reach: f64| vec![centre - reach, centre + reach]);
    match shape.kind {
        Kind::Gaussian => around(p[0], 4.0 * p[1]),
        Kind::GaussianProduct => vec![p[0] - 4.0 * p[1].abs(), p[2] + 4.0 * p[3].abs()],
        Kind::Bell => around(p[0], p[1] * 999f64.powf(0.5 / p[2].abs())),
        Kind::Cosine | Kind::Spike => around(p[0], p[1] / 2.0),
        Kind::Sigmoid => around(p[0], 9.0 / p[1]),
        Kind::SigmoidDifference | Kind::SigmoidExcess | Kind::SigmoidProduct => {
            [around(p[0], 9.0 / p[1]), around(p[3], 9.0 / p[2])].concat()
        }
        _ => shape.landmarks(),
    }
}
