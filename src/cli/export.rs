//! `gradus export`

use crate::cli::open::Source;
use crate::cli::{Status, terminal};
use crate::{Error, Options, Result, Target};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// fll for fuzzylite, fis for MATLAB, octave for Octave, fcl for jFuzzyLogic, or c for a device
    #[arg(long, value_name = "FORMAT", value_parser = ["fll", "fis", "octave", "fcl", "c"], ignore_case = true)]
    to: String,
    /// The system's name; in C, every identifier begins with it
    #[arg(long, default_value = "model")]
    name: String,
    /// With --to c, interpolate in a table of the outputs at N readings of each input
    #[arg(long, value_name = "N")]
    lookup: Option<usize>,
}

pub fn main(args: &Args) -> Result<Status> {
    let target: Target = args.to.parse()?;
    if args.lookup.is_some() && target != Target::C {
        return Err(Error::invalid("--lookup makes a table in C").help("use it with --to c"));
    }
    let model = args.source.load()?;
    terminal::busy("exporting");
    let export = match args.lookup {
        Some(points) => model.export_lookup(&args.name, points, &Options::default()),
        None => model.export(target, &args.name),
    };
    let export = export.map_err(|error| error.in_file(args.source.model.display()))?;
    args.source.warn(export.warnings);
    terminal::print(export.text, Status::Yes)
}
