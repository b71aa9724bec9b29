//! Counts that can pass 2^64.

use std::fmt;

use num_bigint::BigUint;

/// A whole number of any size. A period is one, since independent loops multiply.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Natural(pub(crate) BigUint);

impl Natural {
    /// The number, if it fits.
    pub fn to_usize(&self) -> Option<usize> {
        usize::try_from(&self.0).ok()
    }
}

impl From<usize> for Natural {
    fn from(n: usize) -> Self {
        Self(n.into())
    }
}

impl PartialEq<usize> for Natural {
    fn eq(&self, other: &usize) -> bool {
        self.to_usize() == Some(*other)
    }
}

impl fmt::Display for Natural {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Natural {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
