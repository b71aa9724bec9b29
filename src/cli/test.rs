//! `gradus test`

use std::path::PathBuf;

use crate::cli::open::{Format, Limits, Source};
use crate::cli::{Status, stream, terminal};
use crate::{Result, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Readings as for `stream`, with the expected numbers in columns named after outputs; `-` is standard input
    table: PathBuf,
    /// The greatest difference that counts as none
    #[arg(long, value_name = "T", default_value_t = 1e-6, allow_negative_numbers = true)]
    tolerance: f64,
    /// Pass the fuzzy state from row to row, as `stream --carry` does
    #[arg(long)]
    carry: bool,
    /// The column that names a device; each device keeps its last readings
    #[arg(long, value_name = "COLUMN")]
    key: Option<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
}

pub fn main(args: &Args) -> Result<Status> {
    let mut stream = stream::open(&args.source, &args.limits, args.carry)?;
    let comparison = stream::readings(Some(&args.table), args.key.as_ref())?.test(&mut stream, args.tolerance)?;
    let status = Status::first([
        (comparison.unreadable, Status::Failed),
        (comparison.failed, Status::No),
        (comparison.undecided, Status::Undecided),
    ]);
    terminal::print(terminal::either(args.format, &comparison, report::comparison(&comparison))?, status)
}
