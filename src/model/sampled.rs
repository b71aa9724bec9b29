//! A fuzzy set as the degrees of its elements.

use super::{Curve, ONE};

/// A curve's degrees from the first element of its support.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sampled {
    first: usize,
    degrees: Vec<u32>,
}

impl Sampled {
    pub fn of(curve: &Curve) -> Self {
        let (support, zero) = (curve.support(), |degree: &&u32| **degree == 0);
        let degrees = curve.sample(support.clone());
        let (end, start) =
            (degrees.len() - degrees.iter().rev().take_while(zero).count(), degrees.iter().take_while(zero).count());
        degrees
            .get(start..end)
            .filter(|kept| !kept.is_empty())
            .map_or_else(Self::default, |kept| Self { first: support.start + start, degrees: kept.to_vec() })
    }

    pub fn singleton(element: usize) -> Self {
        Self { first: element, degrees: vec![ONE] }
    }

    pub fn at(&self, element: usize) -> u32 {
        self.degrees.get(element.wrapping_sub(self.first)).copied().unwrap_or(0)
    }

    /// Each element whose degree is above 0, with that degree.
    pub fn members(&self) -> impl Iterator<Item = (usize, u32)> {
        (self.first..).zip(self.degrees.iter().copied()).filter(|member| member.1 > 0)
    }

    /// Whether these are its degrees, for every element of its universe.
    pub fn is(&self, degrees: &[u32]) -> bool {
        degrees.iter().enumerate().all(|(element, degree)| self.at(element) == *degree)
    }

    pub fn is_empty(&self) -> bool {
        self.degrees.is_empty()
    }

    pub fn overlap(&self, other: &Self) -> u32 {
        let first = self.first.max(other.first);
        let (a, b) = (self.degrees.iter().skip(first - self.first), other.degrees.iter().skip(first - other.first));
        a.zip(b).fold(0, |best, (a, b)| best.max(*a.min(b)))
    }

    /// state(t, Y, u) max= min(activation(t, Y, C), member(C, u))
    #[inline(always)]
    pub fn mix_into(&self, activation: u32, state: &mut [u32]) {
        if activation > 0 {
            for (degree, member) in state[self.first..].iter_mut().zip(&self.degrees) {
                *degree = activation.min(*member).max(*degree);
            }
        }
    }
}
