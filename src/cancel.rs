//! Ending long work early.

use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::{Error, ErrorKind, Result};

/// A way to end long work: from another thread, or at a deadline. Clones share their fate.
///
/// A cancelled edit changes nothing, and fails with [`ErrorKind::Cancelled`]. A cancelled search returns what it has
/// found, as it does at any other limit.
///
/// ```
/// use gradus::{Cancel, Derivation, ErrorKind, Model};
///
/// let mut engine = Derivation::new(Model::load("examples/engine.rules")?)?;
/// let cancel = Cancel::new();
/// engine.set_cancel(cancel.clone());
/// std::thread::spawn(move || cancel.cancel()).join().unwrap();
/// assert_eq!(engine.edit("drop rule R7, R8").unwrap_err().kind(), ErrorKind::Cancelled);
/// assert_eq!(engine.transient(), Some(12));
/// # Ok::<(), gradus::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Cancel {
    is_set: Arc<AtomicBool>,
    deadline: Option<Instant>,
    ask: Option<Arc<dyn Fn() -> bool + Send + Sync + RefUnwindSafe>>,
}

impl Cancel {
    /// One that ends nothing until it is cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// One that is cancelled as soon as `ask` returns true. The work calls it often, and on any of its threads. That
    /// suits a host which has to be asked for its signals.
    pub fn when(ask: impl Fn() -> bool + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self { ask: Some(Arc::new(ask)), ..Self::default() }
    }

    /// Makes it also count as cancelled from `deadline` on. Of two deadlines the earlier holds.
    #[must_use]
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(self.deadline.map_or(deadline, |earlier| earlier.min(deadline))), ..self }
    }

    /// Ends the work that has this or a clone of it, and any later work that is given one.
    pub fn cancel(&self) {
        self.is_set.store(true, Ordering::Relaxed);
    }

    /// Whether it has been cancelled, or its deadline has passed.
    pub fn is_cancelled(&self) -> bool {
        if self.ask.as_ref().is_some_and(|ask| !self.is_set.load(Ordering::Relaxed) && ask()) {
            self.cancel();
        }
        self.is_set.load(Ordering::Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// This, with the deadline of `other` too.
    pub(crate) fn and_deadline_of(self, other: &Self) -> Self {
        other.deadline.into_iter().fold(self, Self::deadline)
    }

    pub(crate) fn error(&self) -> Error {
        let is_set = self.is_set.load(Ordering::Relaxed);
        Error::of(ErrorKind::Cancelled, if is_set { "the work was cancelled" } else { "the deadline has passed" })
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(self.error()) } else { Ok(()) }
    }
}

impl std::fmt::Debug for Cancel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cancel").field("is_set", &self.is_set).field("deadline", &self.deadline).finish_non_exhaustive()
    }
}

/// For a search, being cancelled is no error, but leaves it undecided.
pub(crate) fn unless_cancelled<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Cancelled => Ok(None),
        other => other.map(Some),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_yes_cancels_it_for_good() {
        let asked = std::sync::atomic::AtomicUsize::new(0);
        let cancel = Cancel::when(move || asked.fetch_add(1, Ordering::Relaxed) == 1);
        assert_eq!([(); 3].map(|()| cancel.clone().is_cancelled()), [false, true, true]);
    }
}
