//! Hedges: words that derive one fuzzy set from another.

use super::degree::{ONE, round, times};
use crate::{Error, Result, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hedge {
    Not,
    Very,
    Somewhat,
    Extremely,
    Seldom,
    Cubed,
}

impl Hedge {
    const ALL: [Self; 6] = [Self::Not, Self::Very, Self::Somewhat, Self::Extremely, Self::Seldom, Self::Cubed];

    pub fn name(self) -> &'static str {
        ["not", "very", "somewhat", "extremely", "seldom", "cubed"][self as usize]
    }

    #[inline]
    pub fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|hedge| hedge.name().eq_ignore_ascii_case(word))
    }

    fn apply(self, degree: u32) -> u32 {
        let x = f64::from(degree) / 1e9;
        match self {
            Self::Not => ONE - degree,
            Self::Very => times(degree, degree),
            Self::Cubed => round(x * x * x),
            Self::Somewhat => round(x.sqrt()),
            Self::Extremely => round(if x <= 0.5 { 2.0 * x * x } else { 1.0 - 2.0 * (1.0 - x) * (1.0 - x) }),
            Self::Seldom => round(if x <= 0.5 { (x / 2.0).sqrt() } else { 1.0 - ((1.0 - x) / 2.0).sqrt() }),
        }
    }
}

/// A sequence of hedges, three bits each, with the one nearest the set in the lowest bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hedges(u32);

impl Hedges {
    pub const NONE: Self = Self(0);

    /// These hedges, with `hedge` written after them.
    pub fn then(self, hedge: Hedge) -> Result<Self> {
        if self.inside_out().count() == limits::HEDGES {
            return Err(Error::new(format!("this is past the limit of {} hedges on one set", limits::HEDGES)));
        }
        Ok(Self((self.0 << 3) | (hedge as u32 + 1)))
    }

    /// In the order in which they apply, which is the reverse of the written one.
    pub fn inside_out(self) -> impl Iterator<Item = Hedge> {
        let codes = std::iter::successors(Some(self.0), |bits| Some(bits >> 3));
        codes.take_while(|bits| *bits != 0).map(|bits| Hedge::ALL[(bits & 7) as usize - 1])
    }

    #[inline]
    pub fn apply(self, degree: u32) -> u32 {
        self.inside_out().fold(degree, |degree, hedge| hedge.apply(degree))
    }

    pub fn apply_all(self, degrees: &mut [u32]) {
        if self != Self::NONE {
            degrees.iter_mut().for_each(|degree| *degree = self.apply(*degree));
        }
    }
}
