//! A fuzzy system as FLL, FCL and FIS all describe it.

use super::condition::{Clause, Condition};
use super::doubts::Doubts;
use super::sugeno::Pending;
use crate::model::{Kind, Membership, Operators, Settings, Shape};
use crate::{Error, Result, limits};

#[derive(Clone, Copy, PartialEq)]
pub enum Tool {
    Fuzzylite,
    Matlab,
    JFuzzyLogic,
}

pub struct System<'a> {
    pub source: &'a str,
    pub tool: Tool,
    /// How its ranges are sampled, unless a variable says otherwise.
    pub points: usize,
    pub variables: Vec<Variable>,
    pub rules: Vec<Rule>,
    pub doubts: Doubts,
    pub pending: Vec<Pending>,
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
    /// Whether its terms are points that are weighed: Sugeno terms, or singletons under `COGS`.
    pub is_weighed: bool,
    /// Whether a rule that reads one of its terms would read the same under min and max.
    pub has_min_max_activations: bool,
}

#[derive(Clone)]
pub struct Term {
    pub name: String,
    pub line: usize,
    pub set: Membership,
}

impl Term {
    pub fn shape(&self) -> Option<&Shape> {
        if let Membership::Shape(shape) = &self.set { Some(shape) } else { None }
    }

    /// Its position, if it is a singleton.
    pub fn singleton(&self) -> Option<f64> {
        self.shape().filter(|shape| shape.kind == Kind::Singleton).map(|shape| shape.parameters[0])
    }
}

/// The operators that a file states for some of its rules.
#[derive(Clone, Copy, Default)]
pub struct Block {
    pub line: usize,
    pub operators: Operators,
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
    /// Whether a `not` before parentheses has been pushed down to the premises.
    pub relies_on_de_morgan: bool,
    pub block: Block,
}

impl<'a> System<'a> {
    pub fn new(source: &'a str, tool: Tool, points: usize) -> Self {
        Self {
            source,
            tool,
            points,
            variables: Vec::new(),
            rules: Vec::new(),
            doubts: Doubts::default(),
            pending: Vec::new(),
        }
    }
}

/// The place of `name` among `names`, in its own letter case if that is there.
pub fn find<'a>(what: &str, name: &str, names: impl Iterator<Item = &'a str> + Clone) -> Result<usize> {
    let found = names.clone().position(|known| known == name);
    let found = found.or_else(|| names.clone().position(|known| known.to_lowercase() == name.to_lowercase()));
    found.ok_or_else(|| Error::unknown(what, name, names))
}

pub fn shapeless(term: &str) -> Error {
    Error::syntax(format!("the term `{term}` has no shape")).help("give it one, or remove it")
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
        let ends = self.terms.iter().flat_map(|term| match &term.set {
            Membership::Linear(linear) => Vec::from_iter(linear.as_constant()),
            _ => term.shape().map(reach).unwrap_or_default(),
        });
        let ends = ends.filter(|x| x.abs() < limits::MAGNITUDE);
        let (least, greatest) = ends.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        // Nothing is sampled in a Sugeno output's range, so files often have none that makes sense.
        let range = self.range.filter(|(low, high)| low < high || !self.settings.method.is_weighted());
        let (low, high) = range.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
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
