//! `gradus impact`

use std::io::Write;

use crate::cli::open::{self, Format, Limits, Readings, Source, TimeLimit};
use crate::cli::{Status, terminal};
use crate::{Result, analysis, cores, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Try every combination of readings, and give each rule's greatest effect on an output
    #[arg(long, value_enum)]
    readings: Option<Readings>,
    /// Vary only these inputs, and leave the rest as declared
    #[arg(long, value_name = "X,Y", requires = "readings")]
    vary: Vec<String>,
    /// How to print the rules
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    time: TimeLimit,
    #[command(flatten)]
    limits: Limits,
}

pub fn main(args: &Args) -> Result<Status> {
    if let Some(readings) = args.readings {
        return over_readings(args, readings.into());
    }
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

fn over_readings(args: &Args, readings: analysis::Readings) -> Result<Status> {
    let model = args.source.load_for_readings(args.limits.workers)?;
    let vary = args.source.varied_inputs(&model, &args.vary)?;
    let options = args.limits.options(cores()).cancel(args.time.cancel());
    let effects = analysis::effects(&model, readings, &vary, &options)?;
    args.source.warn(effects.warnings.clone());
    let text = terminal::either(args.format, &effects, report::effects(&effects, readings))?;
    terminal::print(text, Status::of(effects.complete.then_some(true)))
}
