//! `gradus attractors`

use std::io::Write;

use gradus::analysis;
use gradus::{Result, printable};
use serde_json::json;

use crate::open::{self, Format, Limits, Search, Source};
use crate::terminal::{self, plural};
use crate::{Status, states, table};

/// Attractors, and states of one, that the text shows. The JSON has all.
const SHOWN: usize = 50;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Vary only these variables, and start the rest as declared
    #[arg(long, value_name = "X,Y")]
    vary: Vec<String>,
    /// Stop after N attractors
    #[arg(long, value_name = "N", default_value_t = 100_000)]
    max_attractors: usize,
    /// How to print them
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    limits: Limits,
}

pub fn main(args: &Args) -> Result<Status> {
    let model = args.source.load()?;
    let options = args.limits.options(1).max_conflicts(args.search.max_conflicts).max_attractors(args.max_attractors);
    let found = analysis::attractors(&model, &open::variables(&model, "--vary", &args.vary)?, &options)?;
    let status = Status::of(found.stopped.is_none().then_some(true));
    let (mut out, names) = (terminal::out(status), open::variables(&model, "", &[])?);
    let stopped = found.stopped.map(|limit| match limit {
        "memory" => "The limit on memory stopped the search, so there may be more; try --vary.".to_owned(),
        flag => format!("A limit stopped the search, so there may be more; raise --{flag}."),
    });
    if args.format == Format::Json {
        write!(out, "{{\"complete\":{},\"attractors\":[", found.stopped.is_none())?;
        for (index, attractor) in found.attractors.iter().enumerate() {
            let states: Vec<String> =
                attractor.states.iter().map(|state| states::object(names.iter().zip(state))).collect();
            let (comma, period, basin) = (if index > 0 { "," } else { "" }, states.len(), json!(attractor.basin));
            write!(out, "{comma}\n{{\"period\":{period},\"basin\":{basin},\"states\":[{}]}}", states.join(","))?;
        }
        writeln!(out, "]}}")?;
        stopped.into_iter().for_each(terminal::note);
    } else {
        let sets: Vec<_> = model.variables().take(200).map(table::named_sets).collect();
        for (number, attractor) in (1..).zip(&found.attractors).take(SHOWN) {
            let basin =
                attractor.basin.map_or(String::new(), |basin| format!(", from {}", plural(basin as usize, "start")));
            writeln!(out, "Attractor {number}: period {}{basin}", attractor.states.len())?;
            // What stays the same all round the loop is said once.
            let (mut fixed, mut moving) = (Vec::new(), Vec::new());
            for (index, (name, sets)) in names.iter().zip(&sets).enumerate() {
                let cells: Vec<String> =
                    attractor.states.iter().take(SHOWN).map(|state| table::cell(&state[index], sets)).collect();
                if attractor.states.iter().all(|state| state[index] == attractor.states[0][index]) {
                    fixed.push(format!("{} = {}", printable(name), cells[0]));
                } else {
                    moving.push(format!("{}: {}", printable(name), cells.join(" > ")));
                }
            }
            fixed.chunks(6).map(|some| some.join(", ")).chain(moving).try_for_each(|line| writeln!(out, "  {line}"))?;
        }
        let long = found.attractors.len() > SHOWN
            || names.len() > sets.len()
            || found.attractors.iter().any(|attractor| attractor.states.len() > SHOWN);
        let notes = stopped.into_iter().chain(long.then(|| "Use --format json to see all.".into()));
        writeln!(
            out,
            "{}.{}",
            plural(found.attractors.len(), "attractor"),
            notes.map(|note| format!(" {note}")).collect::<String>()
        )?;
    }
    out.flush()?;
    Ok(status)
}
