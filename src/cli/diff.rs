//! `gradus diff`

use std::path::PathBuf;

use crate::cli::open::{self, Format, Limits, Search, Source};
use crate::cli::{Status, terminal};
use crate::{Error, Result, analysis, report};

#[derive(clap::Args)]
pub struct Args {
    /// A .rules file, or an FLL, FCL, FIS, .bnet or .aeon file
    old: PathBuf,
    /// The model to compare it with, in any of those formats
    new: PathBuf,
    /// Apply an edit to the new model first; the file is not changed
    #[arg(long = "edit", value_name = "EDIT")]
    edits: Vec<String>,
    /// Count outputs as the same where their numbers are at most this far apart
    #[arg(long, value_name = "T", default_value_t = 0.0, allow_negative_numbers = true)]
    tolerance: f64,
    /// How to print the differences
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    limits: Limits,
}

pub fn main(args: &Args) -> Result<Status> {
    if !(0.0..f64::INFINITY).contains(&args.tolerance) {
        return Err(Error::new("--tolerance must be a number from 0 up"));
    }
    let old = Source { model: args.old.clone(), edits: Vec::new() }.load_on(args.limits.workers)?;
    let new = Source { model: args.new.clone(), edits: args.edits.clone() }.load_on(args.limits.workers)?;
    let diff = analysis::diff(&old, &new, args.tolerance, &args.search.bound(args.limits.once(&new)))?;
    open::abandon((old, new));
    let is_same = diff.statements.is_empty() && diff.same == Some(true);
    let is_decided =
        diff.stop != Some(analysis::Stop::Cancelled) && (diff.same.is_some() || !diff.statements.is_empty());
    let text = terminal::either(args.format, &report::diff_json(&diff), report::diff(&diff))?;
    terminal::print(text, Status::of(is_decided.then_some(is_same)))
}
