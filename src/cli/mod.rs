//! The `gradus` command. It is public only for the programs that start it, and is no part of the library's interface.

mod attractors;
mod check;
mod cluster;
mod diff;
mod eval;
mod example;
mod export;
mod impact;
mod import;
mod lint;
mod live;
mod logic;
mod memory;
mod open;
mod prompt;
mod proofs;
mod repair;
mod run;
mod serve;
mod stream;
mod surface;
mod terminal;
mod test;
mod watch;
mod why;
mod workload;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

pub use self::example::bundled;
pub use self::memory::Allocator;
use crate::{ErrorKind, Result};

const AFTER_HELP: &str = "\
Start here:
  gradus example engine > engine.rules
  gradus run engine.rules
  gradus run engine.rules --edit 'drop rule R7, R8'
  gradus example tipper > tipper.rules
  gradus eval tipper.rules service=3 food=8

Exit codes: 0 done or yes, 1 no, 2 bad input or a failure, 3 undecided within the limits.";

/// An exact, incremental engine for fuzzy rule bases that feed back on themselves
#[derive(Parser)]
#[command(name = "gradus", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Derive until the loop closes; print the states, transient and period
    Run(run::Args),
    /// Answer a question, or else every `expect` in the model
    Check(check::Args),
    /// Read edits and requests from standard input, and answer each incrementally
    Live(live::Args),
    /// Print the outputs for one set of readings, and the rules that fired
    Eval(eval::Args),
    /// Compare the outputs with the numbers that a table expects
    Test(test::Args),
    /// Draw the outputs over one input or two
    Surface(surface::Args),
    /// Derive each row of readings, and print one row of results for it
    Stream(stream::Args),
    /// Print an FLL, FCL, FIS, .bnet or .aeon file as .rules
    Import(import::Args),
    /// Print the model as FLL, FIS or FCL, or as C for a device
    Export(export::Args),
    /// Show the rules and start values behind a degree
    Why(why::Args),
    /// Find gaps, dead rules and other faults in the rule base
    Lint(lint::Args),
    /// Find every loop that some start leads to
    Attractors(attractors::Args),
    /// Show what dropping each rule would change
    Impact(impact::Args),
    /// Find the fewest edits that make a question hold, or else every `expect`
    Repair(repair::Args),
    /// Show how two models differ, in their statements and in what they do
    Diff(diff::Args),
    /// Print the Gödel-logic clauses of a model and a question
    Clauses(logic::ClausesArgs),
    /// Write a certificate for the answer to a question
    Prove(proofs::ProveArgs),
    /// Check a certificate, without the engine
    Recheck(proofs::RecheckArgs),
    /// Translate or decide any Gödel-logic theory
    #[command(subcommand)]
    Logic(logic::Command),
    /// Open the workbench: the live derivation in a browser
    Serve(serve::Args),
    /// Join a cluster, and work until its first process ends
    Worker(cluster::Args),
    /// Print a bundled model or a benchmark workload
    Example(example::Args),
    /// Print a script that completes commands and flags in a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
}

/// The exit codes, with the one that wins a tie last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Yes,
    Undecided,
    No,
    Failed,
}

impl Status {
    fn of(holds: Option<bool>) -> Self {
        holds.map_or(Self::Undecided, |holds| if holds { Self::Yes } else { Self::No })
    }

    /// The first status whose count is above 0.
    fn first(counted: [(usize, Self); 3]) -> Self {
        counted.into_iter().find(|(count, _)| *count > 0).map_or(Self::Yes, |(_, status)| status)
    }

    fn code(self) -> i32 {
        [0, 3, 1, 2][self as usize]
    }
}

fn dispatch(command: Command) -> Result<Status> {
    match command {
        Command::Run(args) => run::main(&args),
        Command::Check(args) => check::main(&args),
        Command::Live(args) => live::main(&args),
        Command::Stream(args) => stream::main(&args),
        Command::Import(args) => import::main(&args),
        Command::Export(args) => export::main(&args),
        Command::Eval(args) => eval::main(&args),
        Command::Test(args) => test::main(&args),
        Command::Surface(args) => surface::main(&args),
        Command::Why(args) => why::main(&args),
        Command::Lint(args) => lint::main(&args),
        Command::Attractors(args) => attractors::main(&args),
        Command::Impact(args) => impact::main(&args),
        Command::Repair(args) => repair::main(&args),
        Command::Diff(args) => diff::main(&args),
        Command::Clauses(args) => logic::clauses(&args),
        Command::Prove(args) => proofs::prove(&args),
        Command::Recheck(args) => proofs::recheck(&args),
        Command::Logic(command) => logic::main(&command),
        Command::Serve(args) => serve::main(&args),
        Command::Worker(args) => cluster::main(&args),
        Command::Example(args) => example::main(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "gradus", &mut script);
            terminal::print(String::from_utf8_lossy(&script), Status::Yes)
        }
    }
}

/// Runs the command, whose own name is the first of `arguments`, and ends the process.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ! {
    let command = Cli::parse_from(arguments).command;
    terminal::watch();
    let status = dispatch(command).unwrap_or_else(|error| {
        terminal::note(&error);
        if error.kind() == ErrorKind::Cancelled { Status::Undecided } else { Status::Failed }
    });
    terminal::exit(status.code())
}
