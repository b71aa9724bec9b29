//! `gradus attractors`

use std::io::Write;

use crate::cli::open::{Format, Limits, Search, Source};
use crate::cli::{Status, terminal};
use crate::{Options, Result, analysis, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Vary only these variables, and start the rest as declared
    #[arg(long, value_name = "X,Y")]
    vary: Vec<String>,
    /// Hold X at this value at every step, whatever its rules say
    #[arg(long = "fix", value_name = "X=VALUE")]
    fixes: Vec<String>,
    /// List only those whose period is at most K; 1 gives the fixed points
    #[arg(long, value_name = "K", value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..))]
    max_period: Option<usize>,
    /// Leave out the states
    #[arg(long)]
    summary: bool,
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
    let options = args.search.bound(args.limits.options(1)).max_attractors(args.max_attractors);
    let options = args.fixes.iter().fold(options, |options, fix| options.fix(fix));
    let options = args.max_period.into_iter().fold(options, Options::max_period);
    let options = if args.summary { options.without_states() } else { options };
    let found = analysis::attractors(&model, &args.source.varied(&model, &args.vary)?, &options)?;
    args.source.warn(found.warnings.clone());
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
