//! `gradus lint`

use std::io::Write;

use crate::cli::open::{self, Format, Search, Source};
use crate::cli::{Status, terminal};
use crate::{Result, analysis, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// How to print the findings
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    limits: open::Limits,
}

pub fn main(args: &Args) -> Result<Status> {
    let model = args.source.load()?;
    let lint = analysis::lint(&model, &args.search.bound(args.limits.options(1)))?;
    let status = Status::of(if lint.faults() > 0 { Some(false) } else { lint.undecided.is_empty().then_some(true) });
    let mut out = terminal::out(status);
    match args.format {
        Format::Json => report::json(&mut out, &lint)?,
        Format::Text => report::lint(&mut out, &lint, args.source.model.display())?,
    }
    out.flush()?;
    open::abandon((model, lint));
    Ok(status)
}
