//! Hedges: words that derive one fuzzy set from another.

use super::degree::{ONE, round, times};
use crate::{Error, Result, limits};

/// A word that derives a set from another, A.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hedge {
    /// 1 − A
    Not,
    /// A²
    Very,
    /// √A
    Somewhat,
    /// 2A² up to 0.5, and mirrored above it.
    Extremely,
    /// The inverse of `extremely`.
    Seldom,
    /// A³
    Cubed,
}

impl Hedge {
    const ALL: [Self; 6] = [Self::Not, Self::Very, Self::Somewhat, Self::Extremely, Self::Seldom, Self::Cubed];

    /// Its name in the `.rules` language.
    pub fn name(self) -> &'static str {
        ["not", "very", "somewhat", "extremely", "seldom", "cubed"][self as usize]
    }

    #[inline]
    pub(crate) fn named(word: &str) -> Option<Self> {
        // The parser asks this of every set's name, and the length alone turns most away.
        let candidate = match word.len() {
            3 => Self::Not,
            4 => Self::Very,
            5 => Self::Cubed,
            6 => Self::Seldom,
            8 => Self::Somewhat,
            9 => Self::Extremely,
            _ => return None,
        };
        candidate.name().eq_ignore_ascii_case(word).then_some(candidate)
    }

    fn apply(self, degree: u32) -> u32 {
        match self {
            Self::Not => ONE - degree,
            Self::Very => times(degree, degree),
            _ => round(self.unrounded(f64::from(degree) / 1e9)),
        }
    }

    fn unrounded(self, x: f64) -> f64 {
        match self {
            Self::Not => 1.0 - x,
            Self::Very => x * x,
            Self::Cubed => x * x * x,
            Self::Somewhat => x.sqrt(),
            Self::Extremely => {
                if x <= 0.5 {
                    2.0 * x * x
                } else {
                    1.0 - 2.0 * (1.0 - x) * (1.0 - x)
                }
            }
            Self::Seldom => {
                if x <= 0.5 {
                    (x / 2.0).sqrt()
                } else {
                    1.0 - ((1.0 - x) / 2.0).sqrt()
                }
            }
        }
    }
}

/// A sequence of hedges, three bits each, with the one nearest the set in the lowest bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hedges {
    high: u8,
    low: u16,
    spare: Spare,
}

/// A byte that is always 0. An enum that holds hedges keeps its tag there, which makes a condition a quarter smaller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
enum Spare {
    #[default]
    Zero,
}

impl Hedges {
    pub const NONE: Self = Self::from_bits(0);

    const fn from_bits(bits: u32) -> Self {
        Self { high: (bits >> 16) as u8, low: bits as u16, spare: Spare::Zero }
    }

    pub fn bits(self) -> u32 {
        u32::from(self.high) << 16 | u32::from(self.low)
    }

    /// The power that they raise a degree to, if that is all that they do.
    pub fn power(self) -> Option<f64> {
        let power = |hedge| match hedge {
            Hedge::Very => Some(2.0),
            Hedge::Somewhat => Some(0.5),
            Hedge::Cubed => Some(3.0),
            Hedge::Not | Hedge::Extremely | Hedge::Seldom => None,
        };
        self.inside_out().map(power).product()
    }

    /// These hedges, with `hedge` written after them.
    pub fn then(self, hedge: Hedge) -> Result<Self> {
        if self.inside_out().count() == limits::HEDGES {
            return Err(Error::limit(format!("this is past the limit of {} hedges on one set", limits::HEDGES)));
        }
        Ok(Self::from_bits((self.bits() << 3) | (hedge as u32 + 1)))
    }

    /// These hedges with `not` before them, or without the `not` that they begin with.
    pub fn negated(self) -> Result<Self> {
        let mut written: Vec<Hedge> = self.inside_out().collect();
        if written.pop_if(|hedge| *hedge == Hedge::Not).is_none() {
            written.push(Hedge::Not);
        }
        written.into_iter().rev().try_fold(Self::NONE, Self::then)
    }

    /// In the order in which they apply, which is the reverse of the written one.
    pub fn inside_out(self) -> impl Iterator<Item = Hedge> {
        let codes = std::iter::successors(Some(self.bits()), |bits| Some(bits >> 3));
        codes.take_while(|bits| *bits != 0).map(|bits| Hedge::ALL[(bits & 7) as usize - 1])
    }

    #[inline]
    pub fn apply(self, degree: u32) -> u32 {
        self.inside_out().fold(degree, |degree, hedge| hedge.apply(degree))
    }

    #[inline]
    pub fn unrounded(self, degree: f64) -> f64 {
        self.inside_out().fold(degree, |degree, hedge| hedge.unrounded(degree))
    }

    pub fn apply_all(self, degrees: &mut [u32]) {
        if self != Self::NONE {
            degrees.iter_mut().for_each(|degree| *degree = self.apply(*degree));
        }
    }
}
