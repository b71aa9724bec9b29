//! `gradus impact`

use std::io::Write;

use crate::cli::open::{self, Format, Limits, Source, TimeLimit};
use crate::cli::{Status, terminal};
use crate::{Result, analysis, cores, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// How to print the rules
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    time: TimeLimit,
    #[command(flatten)]
    limits: Limits,
}

pub fn main(args: &Args) -> Result<Status> {
    let model = args.source.load_to_derive(args.limits.workers)?;
    let impact = analysis::impact(&model, &args.limits.options(cores()).cancel(args.time.cancel()))?;
    let status = Status::of(impact.complete.then_some(true));
    let mut out = terminal::out(status);
    match args.format {
        Format::Json => report::impact_json(&mut out, &impact)?,
        Format::Text => writeln!(out, "{}", report::impact(&impact))?,
    }
    out.flush()?;
    open::abandon((model, impact));
    Ok(status)
}
