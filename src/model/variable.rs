//! Variables and their values.

use super::{Element, Membership, Number, Operators, SNorm, SetId, TNorm, Universe, UniverseId};
use crate::{Error, Result};

/// A start value, or what a question compares a variable with.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Empty,
    /// Follows later edits of the set.
    Set(SetId),
    Fuzzy(Membership),
    /// A crisp reading, or an element's name.
    Crisp(Element),
}

impl Value {
    pub fn fits(&self, universe: &Universe) -> Result<()> {
        match self {
            Self::Fuzzy(Membership::Linear(_)) => Err(Error::invalid("a Sugeno term is no value of a variable")),
            Self::Fuzzy(membership) => membership.fits(universe),
            Self::Crisp(Element::Number(_)) if !universe.is_numeric() => {
                Err(Error::invalid("a number is no value in a universe of names"))
            }
            Self::Crisp(name @ Element::Name(_)) => Membership::singleton(name.clone()).fits(universe),
            _ => Ok(()),
        }
    }

    pub fn set(&self) -> Option<SetId> {
        if let Self::Set(set) = self { Some(*set) } else { None }
    }
}

/// What a value comes to. `S` is whatever holds a fuzzy set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning<S> {
    Set(S),
    /// A crisp reading that lies at no element.
    Reading(f64),
}

impl<S> Meaning<S> {
    #[inline(always)]
    pub fn map<T>(self, convert: impl FnOnce(S) -> T) -> Meaning<T> {
        match self {
            Self::Set(set) => Meaning::Set(convert(set)),
            Self::Reading(x) => Meaning::Reading(x),
        }
    }

    /// What one of the two functions makes of it.
    #[inline(always)]
    pub fn either<T>(self, of_reading: impl FnOnce(f64) -> T, of_set: impl FnOnce(S) -> T) -> T {
        match self {
            Self::Set(set) => of_set(set),
            Self::Reading(x) => of_reading(x),
        }
    }

    #[inline(always)]
    pub fn as_ref(&self) -> Meaning<&S> {
        match self {
            Self::Set(set) => Meaning::Set(set),
            Self::Reading(x) => Meaning::Reading(*x),
        }
    }

    #[inline(always)]
    pub fn set(self) -> Option<S> {
        self.either(|_| None, Some)
    }

    #[inline(always)]
    pub fn reading(self) -> Option<f64> {
        self.either(Some, |_| None)
    }
}

/// What a variable is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Rules write it.
    Var,
    /// It keeps its start value.
    Input,
    /// Rules write it, and it is reported as a number.
    Output,
}

impl Role {
    /// The word that declares it.
    pub fn keyword(self) -> &'static str {
        ["var", "input", "output"][self as usize]
    }
}

/// A way to turn a fuzzy set into a number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The mean of the elements, weighted by their degrees.
    #[default]
    Centroid,
    /// The first element at which the running sum of degrees reaches half the whole.
    Bisector,
    /// The mean of the elements of greatest degree.
    MeanOfMaxima,
    /// The smallest of them.
    SmallestOfMaxima,
    /// The largest of them.
    LargestOfMaxima,
    /// The middle of the first run of them, which is fuzzylite's mean of maxima.
    MiddleOfFirstMaxima,
    /// Sugeno's mean of the concluded terms, weighted by their rules' strengths.
    WeightedAverage,
    /// The sum of the concluded terms, each times its rule's strength.
    WeightedSum,
}

impl Method {
    const NAMES: [(Self, &str, &str); 8] = [
        (Self::Centroid, "centroid", "cog"),
        (Self::Bisector, "bisector", "coa"),
        (Self::MeanOfMaxima, "mom", "mean_of_maxima"),
        (Self::SmallestOfMaxima, "som", "smallest_of_maxima"),
        (Self::LargestOfMaxima, "lom", "largest_of_maxima"),
        (Self::MiddleOfFirstMaxima, "first_mom", "mean_of_first_maxima"),
        (Self::WeightedAverage, "weighted_average", "wtaver"),
        (Self::WeightedSum, "weighted_sum", "wtsum"),
    ];

    /// Its name in the `.rules` language.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    /// Whether it takes Sugeno terms, and not fuzzy sets.
    #[inline]
    pub(crate) fn is_weighted(self) -> bool {
        matches!(self, Self::WeightedAverage | Self::WeightedSum)
    }

    pub(crate) fn named(word: &str) -> Result<Self> {
        let found = Self::NAMES.iter().find(|(_, a, b)| a.eq_ignore_ascii_case(word) || b.eq_ignore_ascii_case(word));
        found.map(|entry| entry.0).ok_or_else(|| Error::unknown("method", word, Self::NAMES.map(|entry| entry.1)))
    }
}

/// How numbers go into and come out of a variable.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub method: Method,
    pub operators: Operators,
    /// The number of a faint fuzzy set is calculated in floating point, so that no strength is too small to count.
    pub unrounded: bool,
    /// The number is that of the line through the elements and the cuts, and not of a sum over the elements.
    pub interpolated: bool,
    /// Rules and questions may read the min/max fuzzy set, although the number does not come from it.
    pub readable: bool,
    /// The number for an empty result.
    pub default: Option<f64>,
    /// In a stream, an empty result repeats the last one.
    pub hold: bool,
    /// Numbers outside the range move to its nearer end.
    pub clamp: bool,
    /// The range goes on for ever below the universe, or above it.
    pub unbounded_below: bool,
    pub unbounded_above: bool,
}

impl Settings {
    /// A fuzzy set below this height, in billionths, has too few digits for the number of an `unrounded` output.
    pub const FAINT: u32 = 1_000_000;

    #[inline]
    pub fn aggregation(&self) -> SNorm {
        self.operators.aggregation.unwrap_or(if self.method.is_weighted() { SNorm::Sum } else { SNorm::Max })
    }

    /// Whether the number comes from the rules' strengths by other operators, and not from the fuzzy set.
    #[inline]
    pub fn is_calculated(&self) -> bool {
        self.method.is_weighted()
            || self.aggregation() != SNorm::Max
            || Operators { aggregation: None, ..self.operators } != Operators::default()
    }

    /// Whether strengths under a billionth count in the number.
    #[inline]
    pub fn is_unrounded(&self) -> bool {
        self.unrounded || self.interpolated || self.is_calculated()
    }

    /// Whether the number of a min/max output must be calculated from the strengths, because these degrees of its
    /// fuzzy set are too faint, or do not tell where the sets are cut.
    #[inline(always)]
    pub fn needs_strengths(&self, degrees: &[u32]) -> bool {
        let is_faint = || degrees.iter().fold(0, |height, degree| height.max(*degree)) < Self::FAINT;
        self.interpolated || (self.unrounded && is_faint())
    }

    /// The words that say how an output's number is made.
    pub fn of_calculation(&self) -> String {
        let Operators { and, or, implication, aggregation } = self.operators;
        let mut words = format!("by {}", self.method.name());
        words.extend(self.interpolated.then_some(" interpolated"));
        words.extend((and != TNorm::Min).then(|| format!(" and {}", and.name())));
        words.extend((or != SNorm::Max).then(|| format!(" or {}", or.name())));
        words.extend((implication != TNorm::Min).then(|| format!(" implication {}", implication.name())));
        words.extend(aggregation.map(|aggregation| format!(" aggregation {}", aggregation.name())));
        words
    }

    /// The words for all those that only an output has.
    pub fn of_output(&self) -> String {
        let mut words = self.of_calculation();
        words.extend(self.default.map(|default| format!(" default {}", Number(default))));
        words.extend(self.hold.then_some(" hold"));
        words.extend(self.unrounded.then_some(" unrounded"));
        words.extend(self.readable.then_some(" readable"));
        words
    }

    /// The words for those that any variable may have.
    pub fn of_range(&self) -> String {
        let unbounded = match (self.unbounded_below, self.unbounded_above) {
            (true, true) => " unbounded",
            (true, false) => " unbounded below",
            (false, true) => " unbounded above",
            (false, false) => "",
        };
        format!("{}{unbounded}", if self.clamp { " clamp" } else { "" })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub universe: UniverseId,
    pub role: Role,
    pub start: Value,
    pub settings: Settings,
}

impl Declaration {
    /// Whether its role and settings suit `universe`.
    pub fn fits(&self, universe: &Universe) -> Result<()> {
        if (self.role == Role::Output || !self.settings.of_range().is_empty()) && !universe.is_numeric() {
            return Err(Error::invalid("`output`, `clamp` and `unbounded` need a universe of numbers"));
        }
        if self.settings.method.is_weighted() && self.settings.operators.implication != TNorm::Min {
            return Err(Error::invalid("a weighted method takes no `implication`, since its terms are no fuzzy sets"));
        }
        let cuts = self.settings.operators.implication == TNorm::Min && self.settings.aggregation() == SNorm::Max;
        if self.settings.interpolated && (self.settings.method.is_weighted() || !cuts) {
            return Err(Error::invalid(
                "`interpolated` needs fuzzy sets, the implication `min` and the aggregation `max`",
            ));
        }
        if self.settings.method.is_weighted() && self.settings.readable {
            return Err(Error::invalid("a weighted method has no fuzzy set, so it cannot be `readable`"));
        }
        Ok(())
    }

    #[inline]
    pub fn differs_only_in_start(&self, other: &Self) -> bool {
        (self.universe, self.role, &self.settings) == (other.universe, other.role, &other.settings)
    }

    pub fn is_input(&self) -> bool {
        self.role == Role::Input
    }
}
