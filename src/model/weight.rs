//! The factor on a rule's strength.

use std::fmt;

use super::{Degree, Number, ONE, times};
use crate::{Error, Result, limits};

/// The steps in a boost of 1.
const BOOST_STEPS: u32 = 100_000;

/// A weight of up to 1 is its billionths. A boost, which is greater, counts on from there in coarser steps, so that
/// either fits the 30 bits that compiled rules have for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weight(pub u32);

impl Weight {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(ONE);

    pub fn boost(factor: f64) -> Result<Self> {
        match factor {
            1.0..=limits::BOOST => Ok(Self(ONE + ((factor - 1.0) * f64::from(BOOST_STEPS)).round() as u32)),
            _ if factor > 1.0 => Err(Error::limit(format!("a weight is past the limit of {}", limits::BOOST))),
            _ => Err(Error::invalid("a boost must be at least 1").help("write a lesser weight as `with 0.5`")),
        }
    }

    /// It as a weight of at most 1.
    pub fn degree(self) -> Degree {
        Degree(self.0.min(ONE))
    }

    pub fn factor(self) -> f64 {
        match self.0.checked_sub(ONE) {
            Some(steps) => f64::from(steps + BOOST_STEPS) / f64::from(BOOST_STEPS),
            None => self.degree().to_f64(),
        }
    }

    /// The weighted degree, which is at most 1.
    #[inline(always)]
    pub fn apply(self, degree: u32) -> u32 {
        if self.0 <= ONE {
            return times(degree, self.0);
        }
        let (steps, whole) = (u64::from(self.0 - ONE + BOOST_STEPS), u64::from(BOOST_STEPS));
        ((u64::from(degree) * steps + whole / 2) / whole).min(ONE.into()) as u32
    }

    /// The least degree that reaches `level` once it is weighted. Past 1 if none does.
    pub fn least_reaching(self, level: u32) -> u32 {
        if self == Self::ONE {
            return level;
        }
        let near = ((f64::from(level) - 0.5) / self.factor()).clamp(0.0, f64::from(ONE)) as u32;
        (near.saturating_sub(1)..=ONE).find(|&degree| self.apply(degree) >= level).unwrap_or(ONE + 1)
    }
}

/// As it stands after `with`.
impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self > Self::ONE { write!(f, "boost {}", Number(self.factor())) } else { self.degree().fmt(f) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_degree_that_reaches_a_level_does_and_the_one_before_does_not() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let weight = Weight([rng.u32(..9), rng.u32(..=ONE), ONE + rng.u32(..49_000_000)][rng.usize(..3)]);
            let level = [1, ONE, rng.u32(1..ONE)][rng.usize(..3)];
            let least = weight.least_reaching(level);
            assert!(weight.apply(least - 1) < level && (least > ONE || weight.apply(least) >= level));
        }
        assert_eq!([ONE / 4, ONE / 2].map(|degree| Weight::boost(2.5).unwrap().apply(degree)), [625_000_000, ONE]);
    }
}
