//! `gradus attractors`

use std::io::Write;

use gradus::{Result, analysis, report};

use crate::open::{Format, Limits, Search, Source};
use crate::{Status, terminal};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Vary only these variables, and start the rest as declared
    #[arg(long, value_name = "X,Y")]
    vary: Vec<String>,
    /// Stop after N attractors
    #[arg(long, value_name = "N", default_value_t = 100_000)]
    max_attractors: usize,
    /// How to print them
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    limits: Limits,
}

pub fn main(args: &Args) -> Result<Status> {
    let model = args.source.load()?;
    args.source.warn(model.number_warnings());
    let options = args.limits.options(1).max_conflicts(args.search.max_conflicts).max_attractors(args.max_attractors);
    let found = analysis::attractors(&model, &args.source.varied(&model, &args.vary)?, &options)?;
    let status = Status::of(found.stop.is_none().then_some(true));
    let mut out = terminal::out(status);
    if args.format == Format::Json {
        report::attractors_json(&mut out, &model, &found)?;
        report::attractors_notice(&found).into_iter().for_each(terminal::note);
    } else {
        report::attractors(&mut out, &model, &found)?;
    }
    out.flush()?;
    Ok(status)
}
