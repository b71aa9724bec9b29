//! One piece of long work on a thread of its own, which begins again whenever what it is about changes.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::{Cancel, Error, ErrorKind, Options, Progress, Result};

/// Work that took no longer than this last time is waited for, so that it comes in the same frame as the edit.
const QUICK: Duration = Duration::from_millis(30);
/// How long a search waits for a slider to come to rest.
const REST: Duration = Duration::from_millis(250);

/// When a job begins after a change.
#[derive(Clone, Copy, PartialEq)]
pub enum Pace {
    AtOnce,
    AfterRest,
    WhenAsked,
}

pub struct Job<T> {
    /// A digest of what it is about now.
    subject: Option<u64>,
    /// When it is to begin, if it is.
    due: Option<Instant>,
    is_asked: bool,
    /// Once cancelled, it stays so until it is asked for.
    is_paused: bool,
    run: Option<Run<T>>,
    last: Option<Finished<T>>,
}

struct Run<T> {
    subject: Option<u64>,
    cancel: Cancel,
    progress: Progress,
    finished: mpsc::Receiver<Finished<T>>,
}

struct Finished<T> {
    subject: Option<u64>,
    took: Duration,
    outcome: Result<T>,
}

/// How a job stands, for the page.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Status {
    pub busy: bool,
    progress: String,
    /// Whether its result is about the model as it is now.
    current: bool,
    pub can_run: bool,
    error: Option<String>,
}

impl<T> Default for Job<T> {
    fn default() -> Self {
        Self { subject: None, due: None, is_asked: false, is_paused: false, run: None, last: None }
    }
}

impl<T: Send + 'static> Job<T> {
    /// Has the next `tend` begin it, or else ends it. A search that is ended keeps what it has found.
    pub fn switch(&mut self, is_on: bool) {
        (self.is_asked, self.is_paused, self.due) = (is_on, !is_on, None);
        self.run.iter().for_each(|run| run.cancel.cancel());
    }

    /// Ends it and forgets its result, since there is nothing for it to be about.
    pub fn clear(&mut self) {
        *self = Self { is_paused: self.is_paused, ..Self::default() };
    }

    /// Takes in what has finished, and begins what is due. `prepare` copies what the work needs from the model.
    pub fn tend<W>(&mut self, subject: impl Hash, pace: Pace, options: &Options, prepare: impl FnOnce() -> W)
    where
        W: FnOnce(&Options) -> Result<T> + Send + 'static,
    {
        let (mut hasher, now) = (DefaultHasher::new(), Instant::now());
        subject.hash(&mut hasher);
        let is_new = self.subject.replace(hasher.finish()) != self.subject;
        if is_new {
            self.run.iter().for_each(|run| run.cancel.cancel());
            let delay = if pace == Pace::AtOnce { Duration::ZERO } else { REST };
            self.due = (pace != Pace::WhenAsked && !self.is_paused).then(|| now + delay);
        }
        if std::mem::take(&mut self.is_asked) {
            self.due = Some(now);
        }
        let is_quick = is_new && pace == Pace::AtOnce && self.last.as_ref().is_none_or(|last| last.took < QUICK);
        let deadline = if is_quick { now + QUICK } else { now };
        self.collect(deadline);
        // The next run waits for the last to end, so that a drag cannot pile threads up.
        if self.run.is_none() && self.due.take_if(|due| *due <= now).is_some() {
            self.begin(options, prepare());
            self.collect(deadline);
        }
    }

    fn begin(&mut self, options: &Options, work: impl FnOnce(&Options) -> Result<T> + Send + 'static) {
        let (subject, cancel, progress) = (self.subject, Cancel::new(), Progress::default());
        let (options, (sender, finished)) =
            (options.clone().cancel(cancel.clone()).progress(progress.clone()), mpsc::channel());
        // If no thread can be had, the channel closes, and `collect` tells of that.
        _ = std::thread::Builder::new().spawn(move || {
            let began = Instant::now();
            let outcome = work(&options);
            _ = sender.send(Finished { subject, took: began.elapsed(), outcome });
        });
        self.run = Some(Run { subject, cancel, progress, finished });
    }

    fn collect(&mut self, deadline: Instant) {
        let Some(run) = &self.run else { return };
        let finished = match run.finished.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(finished) => finished,
            Err(RecvTimeoutError::Timeout) => return,
            Err(RecvTimeoutError::Disconnected) => {
                let outcome = Err(Error::internal("the work ended without a result"));
                Finished { subject: run.subject, took: Duration::ZERO, outcome }
            }
        };
        // Only what the user has cancelled is worth showing in part.
        let is_overtaken = run.cancel.is_cancelled() && !(self.is_paused && finished.subject == self.subject);
        if !is_overtaken && !finished.outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled) {
            self.last = Some(finished);
        }
        self.run = None;
    }

    fn is_busy(&self) -> bool {
        self.due.is_some() || self.run.is_some()
    }

    fn present(&self) -> Option<&Result<T>> {
        self.last.as_ref().filter(|last| last.subject == self.subject).map(|last| &last.outcome)
    }

    /// The result, if it is about the model as it is now.
    pub fn current(&self) -> Option<&T> {
        self.present()?.as_ref().ok()
    }

    /// That, or else the last one while the next is on its way.
    pub fn latest(&self) -> Option<&T> {
        self.current().or_else(|| self.last.as_ref().filter(|_| self.is_busy())?.outcome.as_ref().ok())
    }

    pub fn status(&self) -> Status {
        Status {
            busy: self.is_busy(),
            progress: self.run.as_ref().map_or(String::new(), |run| run.progress.to_string()),
            current: self.current().is_some(),
            can_run: !self.is_busy() && (self.is_paused || self.present().is_none()),
            error: self.present().and_then(|outcome| outcome.as_ref().err()).map(Error::brief),
        }
    }
}

impl<T> Drop for Run<T> {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tends a job whose work on the subject 0 goes on until it is cancelled, and on any other ends at once.
    fn tend(job: &mut Job<u32>, subject: u32, pace: Pace) {
        job.tend(subject, pace, &Options::default(), || {
            move |options: &Options| {
                while subject == 0 && !options.cancel.is_cancelled() {
                    std::thread::sleep(Duration::from_millis(1));
                }
                Ok(subject)
            }
        });
    }

    fn finish(job: &mut Job<u32>, subject: u32, pace: Pace) -> Option<u32> {
        tend(job, subject, pace);
        while job.status().busy {
            tend(job, subject, pace);
        }
        job.current().copied()
    }

    #[test]
    fn the_latest_subject_wins_and_a_cancelled_job_waits_to_be_asked() {
        let mut job = Job::default();
        assert_eq!(finish(&mut job, 1, Pace::AtOnce), Some(1));
        tend(&mut job, 0, Pace::AtOnce);
        assert_eq!((job.status().busy, job.current(), job.latest()), (true, None, Some(&1)));
        assert_eq!(finish(&mut job, 2, Pace::AtOnce), Some(2));

        tend(&mut job, 0, Pace::AtOnce);
        job.switch(false);
        assert_eq!(finish(&mut job, 0, Pace::AtOnce), Some(0));
        assert_eq!((finish(&mut job, 3, Pace::AtOnce), job.latest(), job.status().can_run), (None, None, true));
        job.switch(true);
        assert_eq!(finish(&mut job, 3, Pace::WhenAsked), Some(3));
        assert_eq!(finish(&mut job, 4, Pace::WhenAsked), None);
    }
}
