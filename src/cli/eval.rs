//! `gradus eval`

use crate::cli::open::{Format, Limits, Source};
use crate::cli::{Status, terminal};
use crate::{Error, Model, Result, analysis, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// A reading for each input, such as service=3 or food=rancid
    #[arg(value_name = "X=VALUE")]
    readings: Vec<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
}

/// The name and the value in `X=VALUE`. Either may hold a `=` of its own.
fn split<'a>(model: &Model, reading: &'a str) -> Result<(&'a str, &'a str)> {
    let splits = || reading.match_indices('=').map(|(at, _)| (&reading[..at], &reading[at + 1..]));
    let known = |(name, value): (&'a str, &'a str)| {
        let mut spellings = [name, name.trim(), name.trim().trim_matches('"')].into_iter();
        spellings.find(|name| model.variable(name).is_ok()).map(|name| (name, value))
    };
    let malformed = || {
        Error::new(format!("`{reading}` is no reading"))
            .help("write a name, `=` and a value without spaces, as in `x=3`")
    };
    splits().find_map(known).or_else(|| splits().next().filter(|(name, _)| !name.is_empty())).ok_or_else(malformed)
}

pub fn main(args: &Args) -> Result<Status> {
    let model = args.source.load()?;
    let readings = args.readings.iter().map(|reading| split(&model, reading)).collect::<Result<Vec<_>>>()?;
    let evaluation = analysis::evaluate(&model, &readings, &args.limits.options(1))?;
    args.source.warn(evaluation.warnings.clone());
    let answers = evaluation.expects.iter().map(|(_, holds)| Status::of(*holds));
    let status = answers.fold(Status::of((!evaluation.undecided).then_some(true)), Status::max);
    terminal::print(terminal::either(args.format, &evaluation, report::evaluation(&evaluation))?, status)
}
