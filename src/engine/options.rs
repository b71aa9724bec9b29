//! How far to derive, and with what.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::tuning::Tuning;
use crate::Cluster;
use crate::sat::Budget;
use crate::{Cancel, Error, Result, limits};

/// The settings of a derivation. Start from `Options::default()`.
///
/// ```
/// use gradus::{Derivation, Ending, Model, Options};
///
/// let engine = Derivation::with_options(Model::load("examples/engine.rules")?, &Options::default().steps(5))?;
/// assert_eq!(engine.ending(), Ending::Horizon);
/// # Ok::<(), gradus::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) steps: Option<usize>,
    pub(crate) max_steps: usize,
    pub(crate) max_conflicts: u64,
    pub(crate) max_attractors: usize,
    pub(crate) max_period: usize,
    pub(crate) keeps_states: bool,
    pub(crate) fixes: Vec<String>,
    pub(crate) workers: usize,
    pub(crate) cluster: Option<Cluster>,
    pub(crate) progress: Progress,
    pub(crate) cancel: Cancel,
    pub(crate) tuning: Tuning,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            steps: None,
            max_steps: 10_000,
            max_conflicts: 2_000_000,
            max_attractors: 100_000,
            max_period: usize::MAX,
            keeps_states: true,
            fixes: Vec::new(),
            workers: 1,
            cluster: None,
            progress: Progress::default(),
            cancel: Cancel::new(),
            tuning: Tuning::default(),
        }
    }
}

impl Options {
    /// Makes every question one about the steps 0 to `steps` only.
    #[must_use]
    pub fn steps(self, steps: usize) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// The steps within which each variable, taken with those that its rules read, must repeat for an answer to be
    /// certain. The whole may take longer. The default is 10,000.
    #[must_use]
    pub fn max_steps(self, max_steps: usize) -> Self {
        Self { max_steps, ..self }
    }

    /// Where an analysis gives up a search, in conflicts of the SAT solver. The default is 2,000,000.
    #[must_use]
    pub fn max_conflicts(self, max_conflicts: u64) -> Self {
        Self { max_conflicts, ..self }
    }

    /// Where to give up the search for more attractors. The default is 100,000.
    #[must_use]
    pub fn max_attractors(self, max_attractors: usize) -> Self {
        Self { max_attractors, ..self }
    }

    /// Leaves out the attractors whose periods are longer. A Boolean network's short ones are then found directly.
    #[must_use]
    pub fn max_period(self, max_period: usize) -> Self {
        Self { max_period, ..self }
    }

    /// Leaves out the attractors' states.
    #[must_use]
    pub fn without_states(self) -> Self {
        Self { keeps_states: false, ..self }
    }

    /// Has a search over starts hold variables at every step, whatever their rules say, as in `a = off, b = on`.
    #[must_use]
    pub fn fix(mut self, assignments: &str) -> Self {
        self.fixes.push(assignments.into());
        self
    }

    /// The number of threads. The default is 1, which answers small edits soonest.
    #[must_use]
    pub fn workers(self, workers: usize) -> Self {
        Self { workers, ..self }
    }

    /// Shares the work with other processes, each with the same number of threads.
    #[must_use]
    pub fn cluster(self, cluster: Cluster) -> Self {
        Self { cluster: Some(cluster), ..self }
    }

    /// Where to say how long work is going.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Lets another thread end the work.
    #[must_use]
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel: cancel.and_deadline_of(&self.cancel), ..self }
    }

    /// Ends the work at this time, as if it were cancelled. For a derivation that holds for its edits too, until
    /// [`Derivation::set_cancel`](crate::Derivation::set_cancel) says otherwise.
    #[must_use]
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { cancel: self.cancel.deadline(deadline), ..self }
    }

    /// What a SAT solver may spend.
    pub(crate) fn budget(&self) -> Budget {
        Budget { conflicts: self.max_conflicts, cancel: self.cancel.clone() }
    }

    /// The last step that counts, if the settings are within their limits.
    pub(crate) fn limit(&self) -> Result<usize> {
        if !(1..=limits::WORKERS).contains(&self.workers) {
            return Err(Error::limit(format!(
                "the number of workers must be from 1 to the limit of {}",
                limits::WORKERS
            )));
        }
        match self.steps.unwrap_or(self.max_steps) {
            steps if steps > limits::STEPS => {
                Err(Error::limit(format!("{steps} steps are past the limit of {}", limits::STEPS)))
            }
            steps => Ok(steps),
        }
    }
}

/// A line that says what is being done. Keep a clone, and display it from another thread.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Mutex<String>>);

impl Progress {
    /// Replaces the line.
    pub fn report(&self, doing: impl fmt::Display) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = doing.to_string();
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
