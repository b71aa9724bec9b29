//! The arguments that several commands share, and the model and derivation that they describe.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::cli::{memory, terminal};
use crate::report::States;
use crate::{Cancel, Derivation, Model, Options, Result, Session, Warning, cores, plural};

#[derive(clap::Args)]
pub struct Source {
    /// A .rules file, or an FLL, FCL, FIS, .bnet or .aeon file
    pub model: PathBuf,
    /// Apply an edit first, such as 'drop rule R7' or 'init temp = high'; the file is not changed
    #[arg(long = "edit", value_name = "EDIT")]
    pub edits: Vec<String>,
}

impl Source {
    /// The library's own form of it, to be read on this many threads.
    fn on(&self, threads: Option<usize>) -> crate::Source {
        let source = crate::Source::new(&self.model).threads(threads.unwrap_or_else(cores));
        self.edits.iter().fold(source, crate::Source::edit)
    }

    pub fn load(&self) -> Result<Model> {
        self.load_on(None)
    }

    pub fn load_on(&self, threads: Option<usize>) -> Result<Model> {
        terminal::busy("reading the model");
        let model = self.on(threads).load()?;
        if model.rule_count() >= 100_000 {
            memory::return_freed();
        }
        self.warn(model.warnings());
        Ok(model)
    }

    /// As [`Source::load_on`], for a command that begins at the declared start, and gives the inputs readings.
    pub fn load_for_readings(&self, threads: Option<usize>) -> Result<Model> {
        let model = self.load_on(threads)?;
        self.warn(model.start_warnings());
        Ok(model)
    }

    /// As [`Source::load_on`], for a command that derives from the declared start, inputs and all.
    pub fn load_to_derive(&self, threads: Option<usize>) -> Result<Model> {
        let model = self.load_for_readings(threads)?;
        self.warn(model.input_warnings());
        Ok(model)
    }

    pub fn warn(&self, warnings: Vec<Warning>) {
        warnings.into_iter().for_each(|warning| terminal::warn(warning.in_file(self.model.display())));
    }

    /// A question in its standard spelling.
    pub fn question(&self, model: &Model, text: &str) -> Result<String> {
        self.warn(model.question_warnings(text).map_err(|error| error.in_file("question"))?);
        model.spell(text)
    }

    /// The variables that `--vary` lists, or else all.
    pub fn varied(&self, model: &Model, lists: &[String]) -> Result<Vec<String>> {
        variables(model, "--vary", lists).inspect(|varied| self.warn(self.on(None).replaced_starts(model, varied)))
    }

    /// The inputs that `--vary` lists for a search over readings. No names mean all inputs.
    pub fn varied_inputs(&self, model: &Model, lists: &[String]) -> Result<Vec<String>> {
        if lists.is_empty() { Ok(Vec::new()) } else { self.varied(model, lists) }
    }

    /// Gives the warnings that a session's model has come to have.
    pub fn review(&self, session: &Session) {
        warn_of_file(session);
        let model = session.derivation().model();
        self.warn([model.warnings(), model.start_warnings()].concat());
    }

    /// Opens a session that keeps its edits in `journal`, if there is one.
    pub fn session(
        &self,
        journal: Option<&PathBuf>,
        options: impl FnOnce(&Model) -> Result<Options>,
    ) -> Result<Session> {
        terminal::busy("reading the model");
        let session = Session::open_with(journal.into_iter().fold(self.on(None), crate::Source::journal), options)?;
        self.review(&session);
        if let (Some(journal), edits @ 1..) = (journal, session.edits().len()) {
            terminal::note(format!("Replayed {} from {}.", plural(edits, "edit"), journal.display()));
        }
        Ok(session)
    }
}

/// Gives the warnings about a session's file and journal.
pub fn warn_of_file(session: &Session) {
    session.warnings().iter().for_each(|warning| terminal::warn(crate::printable(warning)));
}

#[derive(clap::Args)]
pub struct Limits {
    /// Consider the steps 0 to N only
    #[arg(long, value_name = "N")]
    pub steps: Option<usize>,
    /// Give up if some variable, taken with those that its rules read, does not repeat within N steps
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    pub max_steps: usize,
    /// The number of threads [default: all cores where that is quicker]
    #[arg(long, value_name = "N")]
    pub workers: Option<usize>,
}

#[derive(clap::Args)]
pub struct Search {
    /// Give up a search after the SAT solver has met N conflicts
    #[arg(long, value_name = "N", default_value_t = 2_000_000)]
    pub max_conflicts: u64,
    #[command(flatten)]
    pub time: TimeLimit,
}

impl Search {
    pub fn bound(&self, options: Options) -> Options {
        options.max_conflicts(self.max_conflicts).cancel(self.time.cancel())
    }
}

#[derive(clap::Args)]
pub struct TimeLimit {
    /// Stop a search after this long, print what it has found, and exit with 3, as Ctrl-C does
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    #[arg(skip = Instant::now())]
    began: Instant,
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds >= 0.0);
    // A century is as good as any longer time, and can be added to every clock.
    seconds.map(|seconds| Duration::from_secs_f64(seconds.min(3e9))).ok_or("it must be a number of seconds, from 0 up")
}

impl TimeLimit {
    /// What ends a command's search: the limit, counted from the program's start, or Ctrl-C.
    pub fn cancel(&self) -> Cancel {
        self.limited(terminal::cancel_on_interrupt(), self.began)
    }

    /// Adds the limit, counted from `began`.
    pub fn limited(&self, cancel: Cancel, began: Instant) -> Cancel {
        self.time_limit.into_iter().fold(cancel, |cancel, limit| cancel.deadline(began + limit))
    }
}

impl Limits {
    pub fn options(&self, workers: usize) -> Options {
        let options = Options::default().max_steps(self.max_steps).workers(self.workers.unwrap_or(workers));
        let options = options.progress(terminal::PROGRESS.clone());
        match self.steps {
            Some(steps) => options.steps(steps),
            None => options,
        }
    }

    /// The options for deriving `model` once. A thread has to earn its start.
    pub fn once(&self, model: &Model) -> Options {
        let elements = model.variables().map(|variable| variable.elements().len()).max().unwrap_or(0);
        let worth = model.rule_count() / 25_000 + elements / 250_000;
        self.options(if worth < 2 { 1 } else { worth.min(cores()) })
    }

    pub fn derive(&self, model: Model) -> Result<Derivation> {
        let options = self.once(&model);
        Derivation::with_options(model, &options)
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Starts {
    Sets,
    Any,
}

impl From<Starts> for crate::analysis::Starts {
    fn from(starts: Starts) -> Self {
        if starts == Starts::Any { Self::Any } else { Self::Sets }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Readings {
    /// Each input is one of its named sets
    Sets,
    /// Each input is one of its universe's elements, as a sensor gives them
    Elements,
}

impl From<Readings> for crate::analysis::Readings {
    fn from(readings: Readings) -> Self {
        match readings {
            Readings::Sets => Self::Sets,
            Readings::Elements => Self::Elements,
        }
    }
}

/// The names that `--show` or `--vary` lists, or else all.
fn variables(model: &Model, flag: &str, lists: &[String]) -> Result<Vec<String>> {
    if lists.is_empty() {
        return Ok(model.variables().map(|variable| variable.name().to_owned()).collect());
    }
    model.variables_in(&lists.join(",")).map_err(|error| error.in_file(flag))
}

/// The states of the variables that such a flag lists, or else of all.
pub fn states<'a>(derivation: &'a mut Derivation, flag: &str, lists: &[String]) -> Result<States<'a>> {
    if lists.is_empty() {
        return Ok(States::all(derivation));
    }
    let names = variables(derivation.model(), flag, lists)?;
    States::of(derivation, names)
}

/// The program is about to end, and freeing millions of rules one by one would only delay that.
pub fn abandon<T>(value: T) {
    std::mem::forget(value);
}
