//! `gradus run`

use std::io::Write;

use gradus::{Derivation, Model, Result};
use serde_json::json;

use crate::cluster::Cluster;
use crate::open::{self, Limits, Source};
use crate::{Status, picture, session, states, table, terminal, verdict};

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
        return session::watch(&args.source, options, |derivation| report(args, derivation));
    }
    let model = args.source.load_on(args.limits.workers)?;
    let options = options(&model)?;
    let mut derivation = Derivation::with_options(model, &options)?;
    let status = report(args, &mut derivation);
    args.cluster.leave(derivation);
    status
}

fn report(args: &Args, derivation: &mut Derivation) -> Result<Status> {
    let status = verdict::status(derivation);
    let mut out = terminal::out(status);
    let all = args.summary && args.show.is_empty();
    let names = if all { Vec::new() } else { open::variables(derivation.model(), "--show", &args.show)? };
    terminal::busy("printing the states");
    let looped = json!(verdict::loop_json(derivation));
    match (args.format, args.summary) {
        (Format::Svg, _) => picture::svg(&mut out, derivation, &names)?,
        (Format::Text, true) => table::summary(&mut out, derivation)?,
        (Format::Json, true) => writeln!(out, "{looped}")?,
        (Format::Csv, true) => {
            let row = format!("{},{}", looped["transient"], looped["period"]).replace("null", "");
            writeln!(out, "transient,period\n{row}")?;
        }
        (Format::Text, false) => {
            table::write(&mut out, derivation, &names, (!args.show.is_empty(), args.limits.steps.is_some()), "--show ")?
        }
        (Format::Json, false) => {
            let last = states::last_step(derivation, &names)?;
            write!(out, "{},", looped.to_string().trim_end_matches('}'))?;
            states::json(&mut out, derivation, &names, last, "\n")?;
            writeln!(out, "}}")?;
        }
        (Format::Csv, false) => {
            let last = states::last_step(derivation, &names)?;
            states::csv(&mut out, derivation, &names, last)?;
        }
    }
    out.flush()?;
    if status == Status::Undecided && args.format != Format::Text {
        terminal::note(verdict::words(derivation));
    }
    Ok(status)
}
