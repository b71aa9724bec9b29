//! What goes into a stream, and what comes out of it.

use std::sync::Arc;

use crate::model::{Change, Curve, Declaration, Meaning, Sampled, Value, VarId};
use crate::{Element, Model, Natural, limits};

/// A variable that readings are given for. It belongs to the stream that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Column(pub(crate) VarId);

/// A start value for one variable. It belongs to the stream that made it.
#[derive(Clone, Debug)]
pub struct Reading {
    pub(super) var: VarId,
    pub(super) start: Start,
    pub(super) outside: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Start {
    Number(f64),
    Value(Arc<Prepared>),
}

impl Reading {
    /// The change that makes this its variable's declared start.
    pub(crate) fn as_change(&self, model: &Model) -> Change {
        Change::Var(self.var, Some(Declaration { start: self.start.to_value(), ..model.vars[self.var] }))
    }
}

/// What came of one row of readings.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// For each of [`Stream::results`](super::Stream::results), its number, or in a universe of names its most possible element. They are
    /// taken at the transient, or at the horizon if there is one.
    pub values: Vec<Option<Element>>,
    /// As [`Derivation::transient`](crate::Derivation::transient).
    pub transient: Option<usize>,
    /// As [`Derivation::period`](crate::Derivation::period).
    pub period: Option<Natural>,
    /// Whether each of the model's expectations holds, or `None` if a limit came first. In a stream that carries
    /// its state, a `reach` is asked of this row's state alone, and other questions are `None`.
    pub expects: Vec<Option<bool>>,
    /// The places in `values` whose fuzzy set is empty. What stands there is a default or a held value, if anything.
    pub unfired: Vec<usize>,
    /// The variables whose reading lay outside their range.
    pub out_of_range: Vec<String>,
    /// Whether a limit came before the loop.
    pub undecided: bool,
    /// For each of [`Stream::degree_names`](super::Stream::degree_names), the match or the activation.
    pub degrees: Vec<f64>,
}

impl Row {
    /// Empties it but for its loop, and keeps its memory.
    #[inline]
    pub(super) fn clear(&mut self) {
        self.values.clear();
        self.expects.clear();
        self.unfired.clear();
        self.out_of_range.clear();
        self.degrees.clear();
        self.undecided = false;
    }

    /// Whether its derivation is known never to settle.
    pub fn cycles(&self) -> bool {
        self.period.as_ref().is_some_and(|period| *period != 1)
    }
}

/// A value, with its degrees at hand.
#[derive(Debug)]
pub struct Prepared {
    pub value: Value,
    pub set: Meaning<Sampled>,
}

impl Prepared {
    pub fn new(model: &Model, var: VarId, value: Value) -> Self {
        Self { set: model.value_curve(var, &value).map(|curve| Sampled::of(&curve)), value }
    }

    /// For the dataflow, which samples by itself.
    pub fn unsampled(value: Value) -> Self {
        Self { value, set: Meaning::Set(Sampled::default()) }
    }
}

impl Start {
    pub fn declared(model: &Model, var: VarId) -> Self {
        Self::Value(Arc::new(Prepared::new(model, var, model.start(var))))
    }

    #[inline(always)]
    pub fn value(&self) -> Meaning<&Value> {
        match self {
            Self::Number(x) => Meaning::Reading(*x),
            Self::Value(prepared) => Meaning::Set(&prepared.value),
        }
    }

    pub fn to_value(&self) -> Value {
        self.value().either(|x| Value::Crisp(Element::Number(x)), Value::clone)
    }

    /// Its match with a term, which is given both as a curve and sampled.
    #[inline(always)]
    pub fn matched<'a>(&self, curve: &Curve, sampled: impl FnOnce() -> &'a Sampled) -> u32 {
        match self {
            Self::Number(x) => curve.at_reading(*x),
            Self::Value(value) => value.set.as_ref().either(|x| curve.at_reading(x), |set| set.overlap(sampled())),
        }
    }
}

/// What makes readings of numbers for one variable.
#[derive(Clone, Copy)]
pub(crate) struct Gauge {
    var: VarId,
    low: f64,
    high: f64,
    clamps: bool,
}

impl Gauge {
    /// `None` in a universe of names.
    pub fn of(model: &Model, var: VarId) -> Option<Self> {
        let ((low, high), clamps) = (model.valid_readings(var), model.vars[var].settings.clamp);
        model.universe_of(var).is_numeric().then_some(Self { var, low, high, clamps })
    }

    /// `None` for what is no number, or is past the limit.
    #[inline(always)]
    pub fn read(self, x: f64) -> Option<Reading> {
        let Self { var, low, high, clamps } = self;
        let start = Start::Number(if clamps { x.max(low).min(high) } else { x });
        (x.abs() <= limits::MAGNITUDE).then_some(Reading { var, start, outside: x < low || x > high })
    }
}
