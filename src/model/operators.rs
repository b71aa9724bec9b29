//! The operators with which an output's number may be calculated, in place of min and max.

use crate::{Error, Result};

/// A way to take `and` of two degrees. It also serves to cut a concluded set down to its rule's strength.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TNorm {
    /// The lesser.
    #[default]
    Min,
    /// ab
    Product,
    /// a + b − 1, and at least 0.
    BoundedDifference,
    /// The lesser if the other is 1, and otherwise 0.
    DrasticProduct,
    /// ab / (2 − a − b + ab)
    EinsteinProduct,
    /// ab / (a + b − ab)
    HamacherProduct,
    /// The lesser if a + b is above 1, and otherwise 0.
    NilpotentMin,
}

/// A way to take `or` of two degrees. It also serves to gather the conclusions of several rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SNorm {
    /// The greater.
    #[default]
    Max,
    /// a + b − ab
    ProbabilisticSum,
    /// a + b, and at most 1.
    BoundedSum,
    /// The greater if the other is 0, and otherwise 1.
    DrasticSum,
    /// (a + b) / (1 + ab)
    EinsteinSum,
    /// (a + b − 2ab) / (1 − ab)
    HamacherSum,
    /// The greater if a + b is below 1, and otherwise 1.
    NilpotentMax,
    /// a + b, which may pass 1.
    Sum,
}

/// An operator with its names: ours, fuzzylite's, and those in FIS and FCL files.
pub(crate) struct Spelling<T> {
    pub operator: T,
    pub own: &'static str,
    pub fll: &'static str,
    pub fis: &'static str,
    /// It is empty where jFuzzyLogic lacks the operator.
    pub fcl: &'static str,
    /// Further names that files have for it.
    others: &'static [&'static str],
}

const fn spelt<T>(operator: T, [own, fll, fis, fcl]: [&'static str; 4], others: &'static [&str]) -> Spelling<T> {
    Spelling { operator, own, fll, fis, fcl, others }
}

static T_NORMS: [Spelling<TNorm>; 7] = [
    spelt(TNorm::Min, ["min", "Minimum", "min", "MIN"], &[]),
    spelt(TNorm::Product, ["product", "AlgebraicProduct", "prod", "PROD"], &["algebraic_product"]),
    spelt(TNorm::BoundedDifference, ["bounded_difference", "BoundedDifference", "bounded_difference", "BDIF"], &[]),
    spelt(TNorm::DrasticProduct, ["drastic_product", "DrasticProduct", "drastic_product", "DMIN"], &["DPROD"]),
    spelt(TNorm::EinsteinProduct, ["einstein_product", "EinsteinProduct", "einstein_product", ""], &["EPROD"]),
    spelt(TNorm::HamacherProduct, ["hamacher_product", "HamacherProduct", "hamacher_product", "HAMACHER"], &["HPROD"]),
    spelt(TNorm::NilpotentMin, ["nilpotent_min", "NilpotentMinimum", "nilpotent_minimum", "NIPMIN"], &["NMIN"]),
];

static S_NORMS: [Spelling<SNorm>; 8] = [
    spelt(SNorm::Max, ["max", "Maximum", "max", "MAX"], &[]),
    spelt(SNorm::ProbabilisticSum, ["probabilistic_sum", "AlgebraicSum", "probor", "ASUM"], &["algebraic_sum"]),
    // fuzzylite and jFuzzyLogic normalise after each rule, which comes to the bounded sum.
    spelt(
        SNorm::BoundedSum,
        ["bounded_sum", "BoundedSum", "bounded_sum", "BSUM"],
        &["NSUM", "NormalizedSum", "normalized_sum"],
    ),
    spelt(SNorm::DrasticSum, ["drastic_sum", "DrasticSum", "drastic_sum", "DMAX"], &["DSUM"]),
    spelt(SNorm::EinsteinSum, ["einstein_sum", "EinsteinSum", "einstein_sum", "EINSTEIN"], &["ESUM"]),
    spelt(SNorm::HamacherSum, ["hamacher_sum", "HamacherSum", "hamacher_sum", ""], &["HSUM"]),
    spelt(SNorm::NilpotentMax, ["nilpotent_max", "NilpotentMaximum", "nilpotent_maximum", "NIPMAX"], &["NMAX"]),
    spelt(SNorm::Sum, ["sum", "UnboundedSum", "sum", "SUM"], &[]),
];

fn named<T: Copy>(all: &[Spelling<T>], word: &str) -> Result<T> {
    let is_it = |spelling: &&Spelling<T>| {
        let Spelling { own, fll, fis, fcl, others, .. } = spelling;
        [own, fll, fis, fcl].into_iter().chain(*others).any(|name| !name.is_empty() && name.eq_ignore_ascii_case(word))
    };
    let unknown = || Error::unknown("operator", word, all.iter().map(|spelling| spelling.own));
    all.iter().find(is_it).map(|spelling| spelling.operator).ok_or_else(unknown)
}

impl TNorm {
    /// Every one that there is.
    pub fn all() -> impl Iterator<Item = Self> {
        T_NORMS.iter().map(|spelling| spelling.operator)
    }

    /// Its name in the `.rules` language.
    pub fn name(self) -> &'static str {
        self.spelling().own
    }

    pub(crate) fn spelling(self) -> &'static Spelling<Self> {
        &T_NORMS[self as usize]
    }

    /// Takes any tool's name for it.
    pub(crate) fn named(word: &str) -> Result<Self> {
        named(&T_NORMS, word)
    }

    /// The `or` with which De Morgan's laws hold.
    pub(crate) fn dual(self) -> SNorm {
        S_NORMS[self as usize].operator
    }

    /// Whether it can be 0 although both degrees are above 0.
    pub(crate) fn can_vanish(self) -> bool {
        matches!(self, Self::BoundedDifference | Self::DrasticProduct | Self::NilpotentMin)
    }

    /// `a and b`
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        let lesser = if a < b { a } else { b };
        match self {
            Self::Min => lesser,
            Self::Product => a * b,
            // A boost above 1 must not give a degree to an element that has none.
            Self::BoundedDifference if lesser > 0.0 => (a + b - 1.0).max(0.0),
            Self::DrasticProduct if a >= 1.0 || b >= 1.0 => lesser,
            Self::EinsteinProduct => a * b / (2.0 - (a + b - a * b)),
            Self::HamacherProduct if lesser > 0.0 => a * b / (a + b - a * b),
            Self::NilpotentMin if a + b > 1.0 => lesser,
            Self::BoundedDifference | Self::DrasticProduct | Self::HamacherProduct | Self::NilpotentMin => 0.0,
        }
    }
}

impl SNorm {
    /// Every one that there is.
    pub fn all() -> impl Iterator<Item = Self> {
        S_NORMS.iter().map(|spelling| spelling.operator)
    }

    /// Its name in the `.rules` language.
    pub fn name(self) -> &'static str {
        self.spelling().own
    }

    pub(crate) fn spelling(self) -> &'static Spelling<Self> {
        &S_NORMS[self as usize]
    }

    /// Takes any tool's name for it.
    pub(crate) fn named(word: &str) -> Result<Self> {
        named(&S_NORMS, word)
    }

    /// The `and` with which De Morgan's laws hold, if there is one.
    pub(crate) fn dual(self) -> Option<TNorm> {
        T_NORMS.get(self as usize).map(|spelling| spelling.operator)
    }

    /// `a or b`
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        let greater = if a > b { a } else { b };
        match self {
            Self::Max => greater,
            Self::ProbabilisticSum => a + b - a * b,
            Self::BoundedSum => (a + b).min(1.0),
            Self::DrasticSum if a == 0.0 || b == 0.0 => greater,
            Self::EinsteinSum => (a + b) / (1.0 + a * b),
            Self::HamacherSum if greater < 1.0 => (a + b - 2.0 * a * b) / (1.0 - a * b),
            Self::NilpotentMax if a + b < 1.0 => greater,
            Self::DrasticSum | Self::HamacherSum | Self::NilpotentMax => 1.0,
            Self::Sum => a + b,
        }
    }
}

/// How an output's number is calculated from its rules. The default is min and max throughout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Operators {
    /// What `and` means in its rules.
    pub and: TNorm,
    /// What `or` means in its rules.
    pub or: SNorm,
    /// What cuts a concluded set down to its rule's strength.
    pub implication: TNorm,
    /// What gathers the rules' conclusions. Without one it is the sum for a weighted method, and otherwise max.
    pub aggregation: Option<SNorm>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_operator_has_its_textbook_value_and_its_dual() {
        let ands = [0.5, 0.375, 0.25, 0.0, 1.0 / 3.0, 3.0 / 7.0, 0.5];
        for (Spelling { operator: and, .. }, value) in T_NORMS.iter().zip(ands) {
            assert!((and.apply(0.5, 0.75) - value).abs() < 1e-15, "{and:?}");
            assert_eq!((TNorm::named(and.name()).unwrap(), and.dual().dual()), (*and, Some(*and)));
            for (a, b) in (0..25).map(|i| (f64::from(i / 5) / 4.0, f64::from(i % 5) / 4.0)) {
                assert!((and.dual().apply(1.0 - a, 1.0 - b) + and.apply(a, b) - 1.0).abs() < 1e-15, "{and:?}");
            }
        }
    }
}
