//! `gradus clauses`, `prove`, `recheck` and `logic`

use std::io::Write;
use std::path::PathBuf;

use gradus::logic::{self, Entailment, Notation, Scope, Theory, Verdict};
use gradus::{Derivation, Error, Result, printable};
use serde_json::json;

use crate::open::{Format, Limits, Search, Source};
use crate::{Status, terminal, verdict};

#[derive(clap::Args)]
pub struct Claim {
    #[command(flatten)]
    source: Source,
    /// As for `check`, such as 'stable' or 'reach speed = torn'
    question: String,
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

fn write_theory(theory: &Theory, formulas: bool, format: usize) -> Result<Status> {
    let (mut out, notation) = (terminal::out(Status::Yes), [Notation::Text, Notation::Latex, Notation::Json][format]);
    if formulas { theory.write_formulas(&mut out, notation) } else { theory.write_clauses(&mut out, notation) }?;
    out.flush()?;
    Ok(Status::Yes)
}

/// K for `cycle K`, 1 for `stable` and 0 for `reach`. The question is in its standard spelling.
fn distance(question: &str) -> usize {
    match question.strip_prefix("not ").unwrap_or(question) {
        "stable" => 1,
        other => other.strip_prefix("cycle ").map_or(0, |k| k.parse().unwrap_or(usize::MAX)),
    }
}

fn closed_loop(derivation: &Derivation) -> Option<(usize, usize)> {
    derivation.transient().zip(derivation.period().map(|period| period.to_usize().unwrap_or(usize::MAX)))
}

pub fn clauses(args: &ClausesArgs) -> Result<Status> {
    let model = args.claim.source.load()?;
    let question = model.spell(&args.claim.question).map_err(|error| error.in_file("question"))?;
    if !matches!(args.format, ClauseFormat::Dimacs | ClauseFormat::Smtlib) {
        return write_theory(&Theory::of(&model, &question)?, args.formulas, args.format as usize);
    }
    if args.formulas {
        return Err(Error::new("--formulas takes the formats text, latex and json"));
    }
    let steps = match args.limits.steps {
        Some(steps) => steps,
        None => {
            let derivation = args.limits.derive(model.clone())?;
            let Some((transient, period)) = closed_loop(&derivation) else {
                terminal::note(verdict::words(&derivation));
                return Ok(Status::Undecided);
            };
            transient.saturating_add(period.max(distance(&question)))
        }
    };
    terminal::busy("grounding the clauses");
    let mut out = terminal::out(Status::Yes);
    let write = if args.format == ClauseFormat::Dimacs { logic::write_dimacs } else { logic::write_smtlib };
    write(&model, &question, steps, &mut out)?;
    out.flush()?;
    Ok(Status::Yes)
}

/// The engine only says which answer to prove, and how far to look.
pub fn prove(args: &ProveArgs) -> Result<Status> {
    if same_file::is_same_file(&args.output, &args.claim.source.model).unwrap_or(false) {
        return Err(Error::new("the certificate would overwrite the model").in_file(args.output.display()));
    }
    let mut derivation = args.limits.derive(args.claim.source.load()?)?;
    let answer = derivation.check(&args.claim.question).map_err(|error| error.in_file("question"))?;
    let (mut members, mut words) = (verdict::answer_json(&answer), verdict::answer_words(&answer, &derivation));
    if let Some(holds) = answer.holds {
        let opposite =
            answer.question.strip_prefix("not ").map_or_else(|| format!("not {}", answer.question), String::from);
        let (proved, k) = (if holds { &answer.question } else { &opposite }, distance(&answer.question));
        let scope = match (&answer.step, args.limits.steps, closed_loop(&derivation)) {
            (Some(step), ..) => Scope::Steps(step.to_usize().unwrap_or(usize::MAX).saturating_add(k)),
            (None, steps, Some((transient, period)))
                if steps.is_none_or(|steps| steps / 2 > transient.saturating_add(period.max(k))) =>
            {
                Scope::Loop(transient, period)
            }
            (None, steps, _) => Scope::Steps(steps.unwrap_or(usize::MAX)),
        };
        terminal::busy("building the refutation");
        let certificate = logic::prove(derivation.model(), proved, scope)?;
        let certificate = certificate
            .ok_or_else(|| Error::new("the clauses do not bear the engine out; this is a fault in gradus"))?;
        std::fs::write(&args.output, certificate).map_err(|error| Error::from(error).in_file(args.output.display()))?;
        members["certified"] = json!(proved);
        words += "\n";
        words += &printable(&format!("Wrote a certificate for `{proved}` to {}.", args.output.display()));
    }
    terminal::print(
        if args.format == Format::Json { members.to_string() } else { words } + "\n",
        Status::of(answer.holds),
    )
}

pub fn recheck(args: &RecheckArgs) -> Result<Status> {
    let model = args.claim.source.load()?;
    let question = model.spell(&args.claim.question).map_err(|error| error.in_file("question"))?;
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
    let (members, words) = match logic::recheck(&model, &question, args.steps, text.trim_start_matches('\u{feff}'))? {
        Verdict::Rejected(line, cause) => (
            json!({"question": question, "accepted": false, "line": line, "error": cause}),
            format!("Rejected: {}:{line}: {cause}.", args.file.display()),
        ),
        verdict => (
            json!({"question": question, "accepted": verdict == Verdict::Accepted}),
            format!("Accepted: the certificate proves `{question}`."),
        ),
    };
    let status = Status::of(members["accepted"].as_bool());
    terminal::print(if args.format == Format::Json { members.to_string() } else { printable(&words) } + "\n", status)
}

pub fn main(command: &Command) -> Result<Status> {
    let (file, max_conflicts, format) = match command {
        Command::Clauses { file, formulas, format } => {
            return write_theory(&Theory::load(file)?, *formulas, *format as usize);
        }
        Command::Entails { file, search, format } => (file, search.max_conflicts, *format),
    };
    terminal::busy("searching for a countermodel");
    let (members, words) = match Theory::load(file)?
        .entails(max_conflicts)
        .map_err(|error| error.in_file(file.display()))?
    {
        Entailment::Holds => (json!({"holds": true}), "Yes: the axioms entail the goal.".to_owned()),
        Entailment::Fails(values) => {
            let lines = values.iter().map(|(atom, value)| printable(&format!("{atom} = {value}")));
            let words =
                std::iter::once("No. In this countermodel every axiom has degree 1, and the goal does not:".to_owned())
                    .chain(lines);
            let typed = values
                .iter()
                .map(|(atom, value)| (atom.clone(), value.parse().map_or(json!(value), serde_json::Value::Number)));
            (
                json!({"holds": false, "countermodel": serde_json::Map::from_iter(typed)}),
                words.collect::<Vec<_>>().join("\n"),
            )
        }
        _ => (json!({"holds": null}), format!("Undecided within {max_conflicts} conflicts; raise --max-conflicts.")),
    };
    terminal::print(
        if format == Format::Json { members.to_string() } else { words } + "\n",
        Status::of(members["holds"].as_bool()),
    )
}
