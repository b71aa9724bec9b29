//! A list that is nearly always short.

use std::ops::{Deref, DerefMut};

/// Up to `N` items need no allocation. It is made once and never grows, which lets it be a word smaller than a
/// `SmallVec`. A model has two for each rule, so that counts.
#[derive(Clone)]
pub enum Few<T, const N: usize> {
    Inline { len: u8, items: [T; N] },
    Spilled(Box<Box<[T]>>),
}

impl<T: Copy, const N: usize> From<&[T]> for Few<T, N> {
    #[inline]
    fn from(all: &[T]) -> Self {
        match all.last() {
            Some(&last) if all.len() <= N => {
                Self::Inline { len: all.len() as u8, items: std::array::from_fn(|i| *all.get(i).unwrap_or(&last)) }
            }
            _ => Self::Spilled(Box::new(all.into())),
        }
    }
}

impl<T, const N: usize> Deref for Few<T, N> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Inline { len, items } => &items[..usize::from(*len)],
            Self::Spilled(items) => items,
        }
    }
}

impl<T, const N: usize> DerefMut for Few<T, N> {
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Inline { len, items } => &mut items[..usize::from(*len)],
            Self::Spilled(items) => items,
        }
    }
}

impl<'a, T, const N: usize> IntoIterator for &'a Few<T, N> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    #[inline(always)]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: PartialEq, const N: usize> PartialEq for Few<T, N> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: std::fmt::Debug, const N: usize> std::fmt::Debug for Few<T, N> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (**self).fmt(f)
    }
}
