//! `gradus surface`

use std::io::Write;

use crate::cli::open::{Limits, Source};
use crate::cli::{Status, terminal};
use crate::{Error, Result, analysis, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The input that runs from left to right
    #[arg(value_name = "X")]
    x: String,
    /// A second input, which makes the curve a heat map
    #[arg(value_name = "Y")]
    y: Option<String>,
    /// Readings on each axis [default: 101; as text, 61 for a curve and 21 for a heat map]
    #[arg(long, value_name = "N")]
    points: Option<usize>,
    /// Show only these outputs
    #[arg(long, value_name = "X,Y")]
    show: Vec<String>,
    /// How to print it
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Csv,
    Svg,
    Json,
}

pub fn main(args: &Args) -> Result<Status> {
    let model = args.source.load_for_readings(None)?;
    let points = args.points.unwrap_or(match (args.format, &args.y) {
        (Format::Text, None) => 61,
        (Format::Text, Some(_)) => 21,
        _ => 101,
    });
    let shown = (!args.show.is_empty()).then(|| model.variables_in(&args.show.join(","))).transpose();
    let shown = shown.map_err(|error| error.in_file("--show"))?;
    terminal::busy("deriving the grid");
    let mut surface =
        analysis::surface(&model, &args.x, args.y.as_deref(), points, &args.limits.options(crate::cores()))?;
    if let Some(shown) = shown {
        let names = || surface.outputs.iter().map(|relief| &*relief.name);
        if let Some(other) = shown.iter().find(|name| names().all(|output| output != *name)) {
            return Err(Error::unknown("output", other, names()).in_file("--show"));
        }
        surface.outputs.retain(|relief| shown.contains(&relief.name));
    }
    let status = Status::of((surface.undecided == 0).then_some(true));
    let mut out = terminal::out(status);
    match args.format {
        Format::Text => report::surface(&mut out, &surface),
        Format::Csv => report::surface_csv(&mut out, &surface),
        Format::Svg => report::surface_svg(&mut out, &surface),
        Format::Json => report::json(&mut out, &surface),
    }?;
    out.flush()?;
    if args.format == Format::Csv {
        report::surface_notice(&surface).into_iter().for_each(terminal::note);
    }
    Ok(status)
}
