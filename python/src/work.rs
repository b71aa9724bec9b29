//! Running the library's work so that other threads go on, Ctrl-C ends it, and no panic reaches Python.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use gradus::{Cancel, Error, ErrorKind, Options};
use pyo3::prelude::*;

use crate::failure::Result;

/// The time between two looks for a signal. Each has to wait for the interpreter.
const PATIENCE: Duration = Duration::from_millis(50);
/// As much as the command has on its main thread.
const STACK_BYTES: usize = 8 << 20;

thread_local! {
    /// Whether this thread is running a signal handler in the middle of some work.
    static IS_IN_HANDLER: Cell<bool> = const { Cell::new(false) };
}

/// Lets Python run its signal handlers now and then. It does so only on its main thread.
struct Watch {
    caller: ThreadId,
    next_look: Mutex<Instant>,
    raised: Mutex<Option<PyErr>>,
}

impl Watch {
    fn has_raised(&self) -> bool {
        if thread::current().id() != self.caller {
            return false;
        }
        let mut next_look = self.next_look.lock().unwrap_or_else(PoisonError::into_inner);
        if Instant::now() < *next_look {
            return false;
        }
        let was_in_handler = IS_IN_HANDLER.replace(true);
        let raised = Python::try_attach(|py| py.check_signals().err()).flatten();
        IS_IN_HANDLER.set(was_in_handler);
        *next_look = Instant::now() + PATIENCE;
        let has_raised = raised.is_some();
        *self.raised.lock().unwrap_or_else(PoisonError::into_inner) = raised;
        has_raised
    }
}

fn without_panic<T>(work: impl FnOnce() -> gradus::Result<T>) -> gradus::Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::of(ErrorKind::Internal, format!("gradus has a fault: {}", cause.unwrap_or("no cause is known"))))
    })
}

/// Runs work on this thread, and keeps the interpreter. That suits what takes microseconds.
pub fn attached<T>(work: impl FnOnce(&Cancel) -> gradus::Result<T>) -> Result<T> {
    let (next_look, raised) = (Mutex::new(Instant::now() + PATIENCE), Mutex::new(None));
    let watch = Arc::new(Watch { caller: thread::current().id(), next_look, raised });
    let asked = Arc::clone(&watch);
    let result = without_panic(|| work(&Cancel::when(move || asked.has_raised())));
    let raised = watch.raised.lock().unwrap_or_else(PoisonError::into_inner).take();
    raised.map_or_else(|| Ok(result?), |error| Err(error.into()))
}

/// Runs work on this thread, while other threads have the interpreter.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce(&Cancel) -> gradus::Result<T> + Send) -> Result<T> {
    py.detach(|| attached(work))
}

/// Runs a search on a thread of its own. A search may wait long for its helpers, and would hear no signal meanwhile.
pub fn search<T: Send>(
    py: Python<'_>,
    options: Options,
    work: impl FnOnce(&Options) -> gradus::Result<T> + Send,
) -> Result<T> {
    detached(py, |watched| {
        let (cancel, (sender, receiver)) = (Cancel::new(), mpsc::channel());
        let options = options.cancel(cancel.clone());
        thread::scope(|scope| {
            let work = move || _ = sender.send(without_panic(|| work(&options)));
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
            loop {
                match receiver.recv_timeout(PATIENCE) {
                    Ok(result) => return result,
                    Err(_) if watched.is_cancelled() => cancel.cancel(),
                    Err(_) => {}
                }
            }
        })
    })
}

/// What one thread at a time may use.
pub struct Guarded<T>(parking_lot::Mutex<T>);

impl<T: Send> Guarded<T> {
    pub fn new(value: T) -> Self {
        Self(parking_lot::Mutex::new(value))
    }

    /// Waits for its turn without the interpreter, since the thread that has the turn may need that.
    pub fn with<R: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut T, &Cancel) -> gradus::Result<R> + Send,
    ) -> Result<R> {
        detached(py, |cancel| {
            loop {
                if let Some(mut value) = self.0.try_lock_for(PATIENCE) {
                    return work(&mut value, cancel);
                }
                // The work that a handler has interrupted cannot end before the handler does.
                if IS_IN_HANDLER.get() || cancel.is_cancelled() {
                    return Err(Error::of(
                        ErrorKind::Conflict,
                        "the object is busy with the work that a signal interrupted",
                    ));
                }
            }
        })
    }

    /// As [`Guarded::with`], for work that is quicker than getting the interpreter back from another thread.
    pub fn with_briefly<R: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut T, &Cancel) -> gradus::Result<R> + Send,
    ) -> Result<R> {
        match self.0.try_lock() {
            Some(mut value) => attached(|cancel| work(&mut value, cancel)),
            None => self.with(py, work),
        }
    }
}
