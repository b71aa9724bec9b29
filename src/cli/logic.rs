//! `gradus clauses` and `gradus logic`

use std::io::Write;
use std::path::PathBuf;

use crate::cli::open::{Format, Limits, Search, Source, Starts};
use crate::cli::{Status, terminal};
use crate::logic::{self, Notation, SolverFormat, Theory};
use crate::{Error, Model, Result, analysis, report};

#[derive(clap::Args)]
pub struct Claim {
    #[command(flatten)]
    pub source: Source,
    /// As for `check`, such as 'stable' or 'reach speed = torn'
    pub question: String,
}

impl Claim {
    pub fn load(&self) -> Result<Model> {
        self.source.load_to_derive(None).inspect(|model| self.source.warn(model.number_warnings()))
    }
}

#[derive(clap::Args)]
pub struct ClausesArgs {
    #[command(flatten)]
    claim: Claim,
    /// Print the theory before its translation to clauses
    #[arg(long)]
    formulas: bool,
    /// Make the ground clauses about every start: each named set, or any fuzzy set
    #[arg(long, value_enum, requires = "steps")]
    starts: Option<Starts>,
    /// Vary only these variables, and start the rest as declared
    #[arg(long, value_name = "X,Y", requires = "starts")]
    vary: Vec<String>,
    /// dimacs and smtlib are ground instances up to the horizon
    #[arg(long, value_enum, default_value = "text")]
    format: ClauseFormat,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum ClauseFormat {
    Text,
    Latex,
    Json,
    Dimacs,
    Smtlib,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum TheoryFormat {
    Text,
    Latex,
    Json,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a theory's order clauses
    Clauses {
        /// A Gödel-logic file
        file: PathBuf,
        /// Print the theory before its translation to clauses
        #[arg(long)]
        formulas: bool,
        /// How to print them
        #[arg(long, value_enum, default_value = "text")]
        format: TheoryFormat,
    },
    /// Decide whether the axioms entail the goal, and print a countermodel if not
    Entails {
        /// A Gödel-logic file without functions
        file: PathBuf,
        #[command(flatten)]
        search: Search,
        /// How to print the answer
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
    },
}

fn write_theory(theory: &Theory, formulas: bool, format: TheoryFormat) -> Result<Status> {
    let notation = match format {
        TheoryFormat::Text => Notation::Text,
        TheoryFormat::Latex => Notation::Latex,
        TheoryFormat::Json => Notation::Json,
    };
    let mut out = terminal::out(Status::Yes);
    if formulas { theory.write_formulas(&mut out, notation) } else { theory.write_clauses(&mut out, notation) }?;
    out.flush()?;
    Ok(Status::Yes)
}

pub fn clauses(args: &ClausesArgs) -> Result<Status> {
    let model = if args.starts.is_some() { args.claim.source.load()? } else { args.claim.load()? };
    let question = args.claim.source.question(&model, &args.claim.question)?;
    let unground = match args.format {
        ClauseFormat::Text => Some(TheoryFormat::Text),
        ClauseFormat::Latex => Some(TheoryFormat::Latex),
        ClauseFormat::Json => Some(TheoryFormat::Json),
        ClauseFormat::Dimacs | ClauseFormat::Smtlib => None,
    };
    if let Some(format) = unground {
        if args.starts.is_some() {
            return Err(Error::new("--starts takes the formats dimacs and smtlib").help("add --format dimacs"));
        }
        return write_theory(&Theory::of(&model, &question)?, args.formulas, format);
    }
    if args.formulas {
        return Err(Error::new("--formulas takes the formats text, latex and json"));
    }
    let steps = match args.limits.steps {
        Some(steps) => steps,
        None => {
            let derivation = args.limits.derive(model.clone())?;
            let Some(steps) = analysis::deciding_horizon(&derivation, &question)? else {
                terminal::note(report::verdict(&derivation));
                return Ok(Status::Undecided);
            };
            steps
        }
    };
    terminal::busy("grounding the clauses");
    let mut out = terminal::out(Status::Yes);
    let format = if args.format == ClauseFormat::Dimacs { SolverFormat::Dimacs } else { SolverFormat::Smtlib };
    match (args.starts, format) {
        (Some(starts), _) => {
            args.claim.source.warn(model.number_warnings());
            let vary = args.claim.source.varied(&model, &args.vary)?;
            logic::write_for_starts(&model, &question, steps, (starts.into(), &vary), format, &mut out)?;
        }
        (None, SolverFormat::Dimacs) => logic::write_dimacs(&model, &question, steps, &mut out)?,
        (None, _) => logic::write_smtlib(&model, &question, steps, &mut out)?,
    }
    out.flush()?;
    Ok(Status::Yes)
}

pub fn main(command: &Command) -> Result<Status> {
    let (file, search, format) = match command {
        Command::Clauses { file, formulas, format } => {
            return write_theory(&Theory::load(file)?, *formulas, *format);
        }
        Command::Entails { file, search, format } => (file, search, *format),
    };
    terminal::busy("searching for a countermodel");
    let (theory, max_conflicts, cancel) = (Theory::load(file)?, search.max_conflicts, search.time.cancel());
    let found = theory.entails_unless(max_conflicts, &cancel).map_err(|error| error.in_file(file.display()))?;
    let words = match found.holds().is_none() && cancel.is_cancelled() {
        true => "Undecided: the search was stopped before it was complete.".into(),
        false => report::entailment_over(&found, &theory, max_conflicts),
    };
    let text = terminal::either(format, &report::entailment_over_json(&found, &theory), words)?;
    terminal::print(text, Status::of(found.holds()))
}
