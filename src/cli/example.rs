//! `gradus example`: the bundled models, and the workloads that the benchmarks use.

use crate::cli::workload::{self, SHAPES, Workload};
use crate::cli::{Status, terminal};
use crate::{Error, Result};

const ENGINE: &str = include_str!("../../examples/engine.rules");
const MODELS: [(&str, &str); 9] = [
    ("engine", ENGINE),
    ("greenhouse", include_str!("../../examples/greenhouse.rules")),
    ("market", include_str!("../../examples/market.rules")),
    ("grazing", include_str!("../../examples/grazing.rules")),
    ("heater", include_str!("../../examples/heater.rules")),
    ("tipper", include_str!("../../examples/tipper.rules")),
    ("cruise", include_str!("../../examples/cruise.rules")),
    ("thermostat", include_str!("../../examples/thermostat.rules")),
    ("pump", include_str!("../../examples/pump.rules")),
];

const LIST: &str = "\
Models
  engine          the engine of Guller's paper: 6 variables, 62 rules
  greenhouse      a controller with sensor inputs and a numeric output
  market          the pork cycle: prices and herds chase each other
  grazing         a pasture that recovers or collapses
  heater          a controller with faults, for `lint` and `why`
  tipper          the textbook controller: a tip from the service and the food
  cruise          a Sugeno controller with linear terms
  thermostat      a controller with memory, for `stream --carry`
  pump            a controller with memory and a fault, for `check --readings`
Workloads, which take a size
  wide POINTS     the engine with triangular sets over that many elements
  plant UNITS     that many engines, coupled in lines of ten (16000 is about a million rules)
  circuit UNITS   those engines coupled in one closed circle
  tangle VARS     ten rules a variable, wired at random
  mesh SIDE       a torus of cells that read their neighbours (316 is about a million rules)
  hubs VARS       like a tangle, but a few variables are read by thousands
  layers VARS     inputs, then nineteen layers of 3 by 3 rule tables, with no feedback
  table INPUTS    one output, with a rule for each combination of ten sets (6 is a million rules)
  rings LARGEST   one ring for each prime up to LARGEST; the period is their product
";

#[derive(clap::Args)]
#[command(after_help = LIST)]
pub struct Args {
    /// What to print; without it, the list
    name: Option<String>,
    /// The size of a workload
    #[arg(value_parser = clap::value_parser!(u32).range(2..=100_000_000))]
    size: Option<u32>,
    /// The seed of a workload's random choices
    #[arg(default_value_t = 1)]
    seed: u32,
}

/// The text of a bundled model.
pub fn bundled(name: &str) -> Result<&'static str> {
    let found = MODELS.iter().find(|model| model.0 == name).map(|model| model.1);
    found.ok_or_else(|| Error::unknown("example", name, MODELS.map(|model| model.0)))
}

pub fn main(args: &Args) -> Result<Status> {
    let Some(name) = args.name.as_deref() else { return terminal::print(LIST, Status::Yes) };
    if let Ok(text) = bundled(name) {
        return if args.size.is_none() {
            terminal::print(text, Status::Yes)
        } else {
            Err(Error::new(format!("`{name}` takes no size")))
        };
    }
    let Some(&(_, shape)) = SHAPES.iter().find(|shape| shape.0 == name) else {
        let known = MODELS.iter().map(|model| model.0).chain(SHAPES.iter().map(|shape| shape.0));
        return Err(Error::unknown("example", name, known));
    };
    let size = args
        .size
        .ok_or_else(|| Error::new(format!("`{name}` needs a size")).help(format!("try `gradus example {name} 5`")))?;
    if let Some(largest) = workload::largest(name).filter(|largest| size > *largest) {
        return Err(Error::new(format!("a size of {size} is past the limit of {largest} for `{name}`")));
    }
    Workload::print(shape, size, args.seed, ENGINE.parse()?)?;
    Ok(Status::Yes)
}
