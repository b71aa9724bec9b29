//! Edits, and the universes, sets and variables that they declare.

use super::{Method, Operators, Question, Rule, ShapeKind};
use crate::{Degree, Element, Role};

/// One statement or edit. A statement adds what it declares, or replaces what has its name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Edit {
    /// `universe NAME = ...`
    Universe {
        /// Its name.
        name: String,
        /// Its elements.
        elements: Universe,
    },
    /// `set UNIVERSE.NAME = ...`
    Set {
        /// The name of its universe.
        universe: String,
        /// Its name.
        name: String,
        /// Its degrees.
        set: Set,
    },
    /// `var`, `input` or `output`
    Variable(Declaration),
    /// `rule`
    Rule(Rule),
    /// `expect`
    Expect(Question),
    /// `init VARIABLE = VALUE`
    Init {
        /// The variable's name.
        variable: String,
        /// Its new start.
        value: Value,
    },
    /// `drop universe NAME`
    DropUniverse(String),
    /// `drop set UNIVERSE.NAME`
    DropSet {
        /// The name of its universe.
        universe: String,
        /// Its name.
        name: String,
    },
    /// `drop var NAME`
    DropVariable(String),
    /// `drop rule NAME`
    DropRule(String),
    /// `drop expect QUESTION`
    DropExpect(Question),
}

impl Edit {
    /// An [`Edit::Universe`].
    pub fn universe(name: impl Into<String>, elements: Universe) -> Self {
        Self::Universe { name: name.into(), elements }
    }

    /// An [`Edit::Set`].
    pub fn set(universe: impl Into<String>, name: impl Into<String>, set: Set) -> Self {
        Self::Set { universe: universe.into(), name: name.into(), set }
    }

    /// An [`Edit::Init`].
    pub fn init(variable: impl Into<String>, value: Value) -> Self {
        Self::Init { variable: variable.into(), value }
    }
}

impl From<Declaration> for Edit {
    fn from(declaration: Declaration) -> Self {
        Self::Variable(declaration)
    }
}

impl From<Rule> for Edit {
    fn from(rule: Rule) -> Self {
        Self::Rule(rule)
    }
}

/// The elements of a universe.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Universe {
    /// The whole numbers of a range.
    Integers {
        /// The least.
        low: f64,
        /// The greatest.
        high: f64,
    },
    /// Evenly spaced numbers, with both ends.
    Points {
        /// The least.
        low: f64,
        /// The greatest.
        high: f64,
        /// How many there are.
        count: usize,
    },
    /// The middles of equal cells.
    Midpoints {
        /// Where the first cell begins.
        low: f64,
        /// Where the last ends.
        high: f64,
        /// How many there are.
        count: usize,
    },
    /// Listed numbers.
    Numbers(Vec<f64>),
    /// Listed names.
    Names(Vec<String>),
    /// The left edges of equal cells.
    LeftEdges {
        /// Where the first cell begins.
        low: f64,
        /// Where the last ends.
        high: f64,
        /// How many there are.
        count: usize,
    },
}

/// A fuzzy set as it is defined.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Set {
    /// A degree for each element.
    Degrees(Vec<Degree>),
    /// Degrees for some elements. The others have 0.
    Sparse(Vec<(Element, Degree)>),
    /// A formula.
    Shape {
        /// Which one.
        kind: ShapeKind,
        /// In the order that `docs/language.md` gives, which is fuzzylite's.
        parameters: Vec<f64>,
        /// The factor on its degrees. A polyline's is 1.
        height: f64,
    },
    /// A Sugeno term, which only an output with a weighted method can have.
    Linear {
        /// The names of inputs, each with its factor. A constant has none.
        coefficients: Vec<(String, f64)>,
        /// What is added to those.
        constant: f64,
    },
}

impl Set {
    /// A shape of height 1.
    pub fn shape(kind: ShapeKind, parameters: impl Into<Vec<f64>>) -> Self {
        Self::Shape { kind, parameters: parameters.into(), height: 1.0 }
    }
}

/// A start value, or what a question compares a variable with.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// The empty set.
    #[default]
    Empty,
    /// The set of this name. It follows later edits of that set.
    Named(String),
    /// A set of its own.
    Set(Set),
    /// A crisp reading.
    Number(f64),
    /// The element of this name.
    Element(String),
}

/// A variable as it is declared.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Declaration {
    /// Its name.
    pub name: String,
    /// The name of its universe.
    pub universe: String,
    /// What it is for.
    pub role: Role,
    /// Its value at step 0.
    pub start: Value,
    /// How an output's fuzzy set becomes a number.
    pub method: Method,
    /// The operators that an output's number is calculated with.
    pub operators: Operators,
    /// Whether strengths under a billionth count in the number of a min/max output.
    pub unrounded: bool,
    /// Whether an output's number is that of the line through its degrees, as in scikit-fuzzy, and not of their sum.
    pub interpolated: bool,
    /// Whether rules and questions may read the min/max fuzzy set of an output that has other operators.
    pub readable: bool,
    /// An output's number where its set is empty.
    pub default: Option<f64>,
    /// Whether, in a stream, an output's empty set repeats its last number.
    pub hold: bool,
    /// Whether a number outside the range moves to the nearer end.
    pub clamp: bool,
    /// Whether the range goes on for ever below the universe.
    pub unbounded_below: bool,
    /// Whether it does above.
    pub unbounded_above: bool,
}

impl Declaration {
    /// A variable that rules write. It starts empty.
    pub fn var(name: impl Into<String>, universe: impl Into<String>) -> Self {
        let (name, universe, start, method) = (name.into(), universe.into(), Value::Empty, Method::Centroid);
        let (default, hold, clamp, unbounded_below, unbounded_above) = Default::default();
        let (operators, unrounded, interpolated, readable) = Default::default();
        Self {
            name,
            universe,
            role: Role::Var,
            start,
            method,
            operators,
            unrounded,
            interpolated,
            readable,
            default,
            hold,
            clamp,
            unbounded_below,
            unbounded_above,
        }
    }

    /// A variable that keeps its start value.
    pub fn input(name: impl Into<String>, universe: impl Into<String>) -> Self {
        Self { role: Role::Input, ..Self::var(name, universe) }
    }

    /// A variable that rules write, and whose centroid is reported.
    pub fn output(name: impl Into<String>, universe: impl Into<String>) -> Self {
        Self { role: Role::Output, ..Self::var(name, universe) }
    }

    /// Gives the variable this start value.
    #[must_use]
    pub fn start(self, start: Value) -> Self {
        Self { start, ..self }
    }
}
