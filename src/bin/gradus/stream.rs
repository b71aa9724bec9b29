//! `gradus stream`

use std::io::Read;
use std::path::PathBuf;

use gradus::readings::{self, Readings};
use gradus::{Error, Result, Stream};

use crate::open::{self, Limits, Source};
use crate::{Status, terminal};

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

pub fn main(args: &Args) -> Result<Status> {
    let mut stream = Stream::new(args.source.load()?, &args.limits.options(gradus::cores()))?;
    if args.strict {
        stream = stream.strict();
    }
    let (name, input): (String, Box<dyn Read>) = match args.readings.as_ref().filter(|path| path.as_os_str() != "-") {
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
    let mut readings = Readings::new(input).named(name).on_notice(|notice| terminal::note(notice));
    if let Some(key) = &args.key {
        readings = readings.key(key);
    }
    if let Some(format) = args.format {
        readings =
            readings.results_as(if format == Format::Json { readings::Format::Json } else { readings::Format::Csv });
    }
    let summary = readings.answer(&mut stream, terminal::out(Status::Yes))?;
    open::abandon(stream);
    terminal::note(&summary);
    let outcomes = [
        (summary.unreadable, Status::Failed),
        (summary.failed_expects, Status::No),
        (summary.undecided, Status::Undecided),
    ];
    Ok(outcomes.into_iter().find(|(count, _)| *count > 0).map_or(Status::Yes, |(_, status)| status))
}
