//! Ending long work early.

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
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    is_set: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Cancel {
    /// One that ends nothing until it is cancelled.
    pub fn new() -> Self {
        Self::default()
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

/// For a search, being cancelled is no error, but leaves it undecided.
pub(crate) fn unless_cancelled<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Cancelled => Ok(None),
        other => other.map(Some),
    }
}
