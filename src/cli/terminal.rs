//! Standard output, standard error and the progress line, which must not write over each other.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::cli::Status;
use crate::cli::open::Format;
use crate::{Cancel, Progress, Result, report};

pub static PROGRESS: LazyLock<Progress> = LazyLock::new(Progress::default);

/// When the work in hand began, and its spinner once it has taken a second.
static WORK: Mutex<Option<(Instant, Option<ProgressBar>)>> = Mutex::new(None);

fn work() -> MutexGuard<'static, Option<(Instant, Option<ProgressBar>)>> {
    WORK.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What Ctrl-C ends in place of the program.
static INTERRUPTIBLE: Mutex<Option<Cancel>> = Mutex::new(None);

/// The exit code of a program that Ctrl-C has ended.
pub const INTERRUPTED: i32 = 130;

fn handle_interrupts() {
    // It fails if it has been done before. Without any handler, Ctrl-C still ends the program.
    _ = ctrlc::set_handler(|| match INTERRUPTIBLE.lock().unwrap_or_else(PoisonError::into_inner).take() {
        Some(cancel) => cancel.cancel(),
        None => exit(INTERRUPTED),
    });
}

/// Has the next Ctrl-C cancel what this returns. Only one after that ends the program.
pub fn cancel_on_interrupt() -> Cancel {
    let cancel = Cancel::new();
    *INTERRUPTIBLE.lock().unwrap_or_else(PoisonError::into_inner) = Some(cancel.clone());
    handle_interrupts();
    cancel
}

/// On a terminal, shows slow work, and takes the line away again on Ctrl-C.
pub fn watch() {
    if !io::stderr().is_terminal() {
        return;
    }
    handle_interrupts();
    // Without the thread there is only no spinner.
    _ = std::thread::Builder::new().spawn(|| {
        loop {
            std::thread::sleep(Duration::from_millis(100));
            if let Some((began, bar)) = work().as_mut().filter(|(began, _)| began.elapsed().as_secs() >= 1) {
                let bar =
                    bar.get_or_insert_with(|| ProgressBar::new_spinner().with_style(ProgressStyle::default_spinner()));
                bar.set_message(format!("{} ({} s)", *PROGRESS, began.elapsed().as_secs()));
                bar.tick();
            }
        }
    });
}

/// Starts work that may be slow. Any output to the terminal ends it.
pub fn busy(doing: impl Display) {
    PROGRESS.report(doing);
    work().get_or_insert_with(|| (Instant::now(), None));
}

pub fn idle() {
    if let Some((_, Some(bar))) = work().take() {
        bar.finish_and_clear();
    }
}

pub fn exit(code: i32) -> ! {
    idle();
    std::process::exit(code)
}

/// Writes a line to standard error. If even that fails, there is nobody left to tell.
pub fn note(text: impl Display) {
    idle();
    _ = writeln!(io::stderr(), "{text}");
}

/// Writes a warning to standard error, unless that has been done.
pub fn warn(warning: impl Display) {
    static GIVEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if GIVEN.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.to_string()) {
        note(format_args!("warning: {warning}"));
    }
}

/// Standard output. A closed pipe ends the program quietly, with this status.
pub struct Stdout(Status);

impl Stdout {
    fn checked<T>(&self, result: io::Result<T>) -> io::Result<T> {
        result.map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => exit(self.0.code()),
            kind => io::Error::new(kind, format!("cannot write the output: {error}")),
        })
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        static SHOWN: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());
        if *SHOWN {
            idle();
        }
        self.checked(io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.checked(io::stdout().flush())
    }
}

pub type Out = BufWriter<Stdout>;

pub fn out(status: Status) -> Out {
    BufWriter::with_capacity(1 << 16, Stdout(status))
}

/// Prints a command's whole result.
pub fn print(text: impl Display, status: Status) -> Result<Status> {
    let mut out = out(status);
    write!(out, "{text}")?;
    out.flush()?;
    Ok(status)
}

/// One result as a line or more: `json`, or else `words`.
pub fn either(format: Format, json: &impl Serialize, words: impl Display) -> Result<String> {
    let mut line = Vec::new();
    match format {
        Format::Json => report::json(&mut line, json)?,
        Format::Text => writeln!(line, "{words}")?,
    }
    Ok(String::from_utf8_lossy(&line).into_owned())
}
