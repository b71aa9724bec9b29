//! `gradus export`

use crate::cli::open::Source;
use crate::cli::{Status, terminal};
use crate::{Result, Target};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// fll for fuzzylite, fis for MATLAB and Octave, fcl for jFuzzyLogic, or c for a device
    #[arg(long, value_name = "FORMAT", value_parser = ["fll", "fis", "fcl", "c"], ignore_case = true)]
    to: String,
    /// The system's name; in C, every identifier begins with it
    #[arg(long, default_value = "model")]
    name: String,
}

pub fn main(args: &Args) -> Result<Status> {
    let (model, target) = (args.source.load()?, args.to.parse::<Target>()?);
    terminal::busy("exporting");
    let export = model.export(target, &args.name).map_err(|error| error.in_file(args.source.model.display()))?;
    args.source.warn(export.warnings);
    terminal::print(export.text, Status::Yes)
}
