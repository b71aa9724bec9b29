//! Degrees of membership, as exact integers.

use std::fmt;

/// Degree 1, in billionths.
pub(crate) const ONE: u32 = 1_000_000_000;

/// A degree in [0, 1], held as a whole number of billionths so that comparisons are exact.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Degree(pub(crate) u32);

impl Degree {
    /// No membership.
    pub const ZERO: Self = Self(0);
    /// Full membership.
    pub const ONE: Self = Self(ONE);

    /// The nearest degree, or `None` outside [0, 1].
    pub fn new(value: f64) -> Option<Self> {
        (0.0..=1.0).contains(&value).then(|| Self(round(value)))
    }

    /// The exact count of billionths.
    pub fn billionths(self) -> u32 {
        self.0
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        f64::from(self.0) / 1e9
    }
}

/// Billionths of `value`, clamped to [0, 1], with halves rounded up.
#[inline(always)]
pub(crate) fn round(value: f64) -> u32 {
    let value = if value > 0.0 { value } else { 0.0 };
    let value = if value < 1.0 { value } else { 1.0 };
    // Adding 2^52 leaves the integer in the low bits, which vectorises where a saturating cast does not.
    ((value * 1e9 + 0.5).floor() + 4_503_599_627_370_496.0).to_bits() as u32
}

/// As [`round`], but for a single number, where a cast is quicker than a call of `floor`.
#[inline(always)]
pub(crate) fn round_one(value: f64) -> u32 {
    (value.clamp(0.0, 1.0) * 1e9 + 0.5) as u32
}

/// The product of two degrees in billionths, with halves rounded up.
#[inline(always)]
pub(crate) fn times(a: u32, b: u32) -> u32 {
    ((u64::from(a) * u64::from(b) + u64::from(ONE / 2)) / u64::from(ONE)) as u32
}

/// The shortest exact decimal.
impl fmt::Display for Degree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_multiple_of(ONE) {
            return f.pad(if self.0 == 0 { "0" } else { "1" });
        }
        let mut text = *b"0.000000000";
        let mut rest = self.0;
        for digit in text[2..].iter_mut().rev() {
            *digit += (rest % 10) as u8;
            rest /= 10;
        }
        f.pad(str::from_utf8(&text).map_err(|_| fmt::Error)?.trim_end_matches('0'))
    }
}

impl fmt::Debug for Degree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
