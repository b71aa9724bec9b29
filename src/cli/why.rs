//! `gradus why`

use crate::analysis::{self, Explanation};
use crate::cli::open::{self, Format, Limits, Source};
use crate::cli::{Status, terminal};
use crate::{Derivation, Result, quote};

pub const DEPTH: usize = 32;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The variable
    #[arg(value_name = "X")]
    variable: String,
    /// A set to match it with, perhaps after hedges
    #[arg(value_name = "A")]
    set: Vec<String>,
    /// The step [default: the transient, and at least 1]
    #[arg(long, value_name = "N")]
    step: Option<usize>,
    /// Go back at most N steps
    #[arg(long, value_name = "N", default_value_t = DEPTH)]
    depth: usize,
    /// How to print the explanation
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
}

pub fn main(args: &Args) -> Result<Status> {
    let model = args.source.load_to_derive(None)?;
    // The shell has taken the quotes off a name that needs them.
    let variable = model.variable(&args.variable).ok();
    let mut subject = variable.map_or(args.variable.clone(), |variable| quote(variable.name()).to_string());
    for word in &args.set {
        let is_set = variable.is_some_and(|variable| variable.sets().any(|set| set == word));
        subject += &if is_set { format!(" {}", quote(word)) } else { format!(" {word}") };
    }
    let mut derivation = args.limits.derive(model)?;
    let explanation = explain(&mut derivation, &subject, args.step, args.depth)?;
    open::abandon(derivation);
    terminal::print(terminal::either(args.format, &explanation, explanation.to_string().trim_end())?, Status::Yes)
}

pub fn explain(derivation: &mut Derivation, subject: &str, step: Option<usize>, depth: usize) -> Result<Explanation> {
    let step = step.map_or_else(|| analysis::why_step(derivation, subject), Ok)?;
    analysis::why(derivation, subject, step, depth)
}
