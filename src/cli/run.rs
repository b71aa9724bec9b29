//! `gradus run`

use std::io::Write;

use crate::cli::cluster::Cluster;
use crate::cli::open::{self, Limits, Source};
use crate::cli::{Status, terminal, watch};
use crate::{Derivation, Ending, Model, Result, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Print only these variables
    #[arg(long, value_name = "X,Y")]
    show: Vec<String>,
    /// Print the transient and the period, and no states
    #[arg(long)]
    summary: bool,
    /// Answer again whenever the model's file is saved
    #[arg(long)]
    watch: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    cluster: Cluster,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
    Svg,
}

pub fn main(args: &Args) -> Result<Status> {
    let options = |model: &Model| args.cluster.join(args.limits.once(model));
    if args.watch {
        return watch::watch(&args.source, options, |derivation| report(args, derivation));
    }
    let model = args.source.load_for_readings(args.limits.workers)?;
    let options = options(&model)?;
    let mut derivation = Derivation::with_options(model, &options)?;
    let status = report(args, &mut derivation);
    args.cluster.leave(derivation);
    status
}

fn report(args: &Args, derivation: &mut Derivation) -> Result<Status> {
    args.source.warn(derivation.model().input_warnings());
    let is_decided = matches!(derivation.ending(), Ending::Loop | Ending::Horizon);
    let status = Status::of(is_decided.then_some(true));
    if args.format == Format::Csv && !args.summary {
        args.source.warn(derivation.model().number_warnings());
    }
    let (mut out, closed, summary) = (terminal::out(status), report::Loop::of(derivation), report::summary(derivation));
    let mut states = if args.summary && args.show.is_empty() {
        report::States::of(derivation, Vec::<String>::new())?
    } else {
        open::states(derivation, "--show", &args.show)?
    };
    terminal::busy("printing the states");
    match (args.format, args.summary) {
        (Format::Svg, _) => states.write_svg(&mut out)?,
        (Format::Text, false) => states.write_table(&mut out, "--show ")?,
        (Format::Json, false) => states.write_json(&mut out)?,
        (Format::Csv, false) => states.write_csv(&mut out)?,
        (Format::Text, true) => writeln!(out, "{summary}")?,
        (Format::Json, true) => report::json(&mut out, &closed)?,
        (Format::Csv, true) => match closed.transient.zip(closed.period) {
            Some((transient, period)) => writeln!(out, "transient,period\n{transient},{period}")?,
            None => writeln!(out, "transient,period\n,")?,
        },
    }
    out.flush()?;
    if !is_decided && args.format != Format::Text {
        terminal::note(report::verdict(derivation));
    }
    Ok(status)
}
