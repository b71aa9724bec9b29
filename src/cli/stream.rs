//! `gradus stream`

use std::io::Read;
use std::path::PathBuf;

use crate::cli::open::{self, Limits, Source};
use crate::cli::{Status, terminal};
use crate::readings::{self, Readings};
use crate::{Error, Result, Stream};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// CSV with a header, or JSON Lines; standard input if left out or `-`
    readings: Option<PathBuf>,
    /// The column that names a device; each device keeps its last readings
    #[arg(long, value_name = "COLUMN")]
    key: Option<String>,
    /// Refuse readings that leave an input at its declared value
    #[arg(long)]
    strict: bool,
    /// Pass the fuzzy state from row to row; each row takes one step, or --steps N
    #[arg(long)]
    carry: bool,
    /// Add a column X.A for each set of each input and output: its match, or its activation
    #[arg(long)]
    degrees: bool,
    /// How to print the results [default: as the readings are]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Csv,
    Json,
}

/// The stream of a model, which carries its state if `carry` is set.
pub fn open(source: &Source, limits: &Limits, carry: bool) -> Result<Stream> {
    let model = if carry { source.load_for_readings(None) } else { source.load() }?;
    let stream = Stream::new(model, &limits.options(crate::cores()))?;
    if carry { stream.carry() } else { Ok(stream) }
}

/// The readings in a file, or else on standard input.
pub fn readings(path: Option<&PathBuf>, key: Option<&String>) -> Result<Readings<'static>> {
    let (name, input): (String, Box<dyn Read>) = match path.filter(|path| path.as_os_str() != "-") {
        Some(path) => {
            let file = std::fs::File::open(path).map_err(|error| Error::from(error).in_file(path.display()))?;
            (path.display().to_string(), Box::new(file))
        }
        None => {
            // A pipe may be idle for hours, which is no slow work.
            terminal::idle();
            ("standard input".into(), Box::new(std::io::stdin()))
        }
    };
    let readings = Readings::new(input).named(name).on_notice(|notice| terminal::note(notice));
    Ok(key.into_iter().fold(readings, Readings::key))
}

pub fn main(args: &Args) -> Result<Status> {
    let mut stream = open(&args.source, &args.limits, args.carry)?;
    if args.strict {
        stream = stream.strict();
    }
    if args.degrees {
        stream = stream.with_degrees();
    }
    let mut readings = readings(args.readings.as_ref(), args.key.as_ref())?;
    if let Some(format) = args.format {
        readings =
            readings.results_as(if format == Format::Json { readings::Format::Json } else { readings::Format::Csv });
    }
    let summary = readings.answer(&mut stream, terminal::out(Status::Yes))?;
    open::abandon(stream);
    terminal::note(&summary);
    Ok(Status::first([
        (summary.unreadable, Status::Failed),
        (summary.failed_expects + summary.unreached.len(), Status::No),
        (summary.undecided, Status::Undecided),
    ]))
}
