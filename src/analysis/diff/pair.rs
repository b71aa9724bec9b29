//! One thing for each of two models.

use serde::Serialize;

use crate::Model;

/// What the old model has, and what the new one has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Pair<T> {
    /// That of the first model.
    pub old: T,
    /// That of the second.
    pub new: T,
}

impl<T> Pair<T> {
    pub(crate) fn map<U>(self, mut make: impl FnMut(T) -> U) -> Pair<U> {
        Pair { old: make(self.old), new: make(self.new) }
    }

    pub(crate) fn with<U, R>(self, other: Pair<U>, mut make: impl FnMut(T, U) -> R) -> Pair<R> {
        Pair { old: make(self.old, other.old), new: make(self.new, other.new) }
    }

    pub(crate) fn as_ref(&self) -> Pair<&T> {
        Pair { old: &self.old, new: &self.new }
    }

    pub(crate) fn as_mut(&mut self) -> Pair<&mut T> {
        Pair { old: &mut self.old, new: &mut self.new }
    }

    pub(crate) fn each(self) -> impl Iterator<Item = T> {
        [self.old, self.new].into_iter()
    }

    pub(crate) fn is_same(&self) -> bool
    where
        T: PartialEq,
    {
        self.old == self.new
    }
}

impl Pair<bool> {
    pub(crate) fn any(self) -> bool {
        self.old || self.new
    }
}

impl<T> Pair<Option<T>> {
    pub(crate) fn both(self) -> Option<Pair<T>> {
        Some(Pair { old: self.old?, new: self.new? })
    }
}

impl<T> Pair<crate::Result<T>> {
    pub(crate) fn ok(self) -> crate::Result<Pair<T>> {
        Ok(Pair { old: self.old?, new: self.new? })
    }
}

impl<'a> Pair<&'a Model> {
    /// The names of the variables of either, each once.
    pub(crate) fn names(self) -> impl Iterator<Item = &'a str> {
        self.old.vars.names().chain(self.new.vars.names().filter(move |name| self.old.vars.find(name).is_none()))
    }
}
