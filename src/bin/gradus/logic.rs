//! `gradus clauses`, `prove`, `recheck` and `logic`

use std::io::Write;
use std::path::PathBuf;

use gradus::logic::{self, Notation, Theory, Verdict};
use gradus::{Error, Model, Result, analysis, printable, report};
use serde::Serialize;

use crate::open::{Format, Limits, Search, Source};
use crate::{Status, terminal};

#[derive(clap::Args)]
pub struct Claim {
    #[command(flatten)]
    source: Source,
    /// As for `check`, such as 'stable' or 'reach speed = torn'
    question: String,
}

impl Claim {
    fn load(&self) -> Result<Model> {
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

#[derive(clap::Args)]
pub struct ProveArgs {
    #[command(flatten)]
    claim: Claim,
    /// Where to write the certificate
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How to print the answer
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
}

#[derive(clap::Args)]
pub struct RecheckArgs {
    #[command(flatten)]
    claim: Claim,
    /// The certificate
    file: PathBuf,
    /// The question is about the steps 0 to N only
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// How to print the verdict
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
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
    let model = args.claim.load()?;
    let question = args.claim.source.question(&model, &args.claim.question)?;
    let unground = match args.format {
        ClauseFormat::Text => Some(TheoryFormat::Text),
        ClauseFormat::Latex => Some(TheoryFormat::Latex),
        ClauseFormat::Json => Some(TheoryFormat::Json),
        ClauseFormat::Dimacs | ClauseFormat::Smtlib => None,
    };
    if let Some(format) = unground {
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
    let write = if args.format == ClauseFormat::Dimacs { logic::write_dimacs } else { logic::write_smtlib };
    write(&model, &question, steps, &mut out)?;
    out.flush()?;
    Ok(Status::Yes)
}

pub fn prove(args: &ProveArgs) -> Result<Status> {
    if same_file::is_same_file(&args.output, &args.claim.source.model).unwrap_or(false) {
        return Err(Error::new("the certificate would overwrite the model").in_file(args.output.display()));
    }
    let mut derivation = args.limits.derive(args.claim.load()?)?;
    let question = args.claim.source.question(derivation.model(), &args.claim.question)?;
    terminal::busy("building the refutation");
    let certified = analysis::certify(&mut derivation, &question)?;
    let mut words = report::answer(&certified.answer, &derivation);
    if let Some(claim) = &certified.claim {
        std::fs::write(&args.output, &certified.certificate)
            .map_err(|error| Error::from(error).in_file(args.output.display()))?;
        words += "\n";
        words += &printable(&format!("Wrote a certificate for `{claim}` to {}.", args.output.display()));
    }
    terminal::print(terminal::either(args.format, &certified, words)?, Status::of(certified.answer.holds))
}

#[derive(Serialize)]
struct Rechecked<'a> {
    question: &'a str,
    accepted: bool,
    #[serde(flatten)]
    rejection: Option<Rejection>,
}

#[derive(Serialize)]
struct Rejection {
    line: usize,
    error: String,
}

pub fn recheck(args: &RecheckArgs) -> Result<Status> {
    let model = args.claim.load()?;
    let question = args.claim.source.question(&model, &args.claim.question)?;
    // Damage of any kind is a rejection, so the bytes are not judged as text first.
    let bytes = match std::fs::metadata(&args.file) {
        Ok(metadata) if metadata.is_file() && metadata.len() < 1 << 32 => {
            std::fs::read(&args.file).map_err(Error::from)
        }
        _ => gradus::read_text(&args.file).map(String::into_bytes),
    };
    let bytes = bytes.map_err(|error| error.in_file(args.file.display()))?;
    let text = String::from_utf8(bytes).unwrap_or_else(|error| {
        gradus::read_text(&args.file).unwrap_or_else(|_| String::from_utf8_lossy(error.as_bytes()).into())
    });
    terminal::busy("checking the certificate");
    let verdict = logic::recheck(&model, &question, args.steps, text.trim_start_matches('\u{feff}'))?;
    let accepted = verdict == Verdict::Accepted;
    let rejection = if let Verdict::Rejected(line, error) = verdict { Some(Rejection { line, error }) } else { None };
    let words = match &rejection {
        Some(Rejection { line, error }) => format!("Rejected: {}:{line}: {error}.", args.file.display()),
        None => format!("Accepted: the certificate proves `{question}`."),
    };
    let json = Rechecked { question: &question, accepted, rejection };
    terminal::print(terminal::either(args.format, &json, printable(&words))?, Status::of(Some(accepted)))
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
        false => report::entailment(&found, max_conflicts),
    };
    let text = terminal::either(format, &report::entailment_json(&found), words)?;
    terminal::print(text, Status::of(found.holds()))
}
