//! `gradus example`: the bundled models, and the workloads that the benchmarks use.

use std::io::{self, Write};

use gradus::{Error, Model, Result};

use crate::{Status, terminal};

const ENGINE: &str = include_str!("../../../examples/engine.rules");
const MODELS: [(&str, &str); 5] = [
    ("engine", ENGINE),
    ("greenhouse", include_str!("../../../examples/greenhouse.rules")),
    ("market", include_str!("../../../examples/market.rules")),
    ("grazing", include_str!("../../../examples/grazing.rules")),
    ("heater", include_str!("../../../examples/heater.rules")),
];
const WORKLOADS: [&str; 5] = ["wide", "plant", "circuit", "tangle", "rings"];

const LIST: &str = "\
Models
  engine          the engine of Guller's paper: 6 variables, 62 rules
  greenhouse      a controller with sensor inputs and a numeric output
  market          the pork cycle: prices and herds chase each other
  grazing         a pasture that recovers or collapses
  heater          a controller with faults, for `lint` and `why`
Workloads, which take a size
  wide POINTS     the engine with triangular sets over that many elements
  plant UNITS     that many engines, coupled in lines of ten (16000 is about a million rules)
  circuit UNITS   those engines coupled in one closed circle
  tangle VARS     ten rules a variable, wired at random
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

pub fn main(args: &Args) -> Result<Status> {
    let Some(name) = args.name.as_deref() else { return terminal::print(LIST, Status::Yes) };
    if let Some((_, text)) = MODELS.iter().find(|model| model.0 == name) {
        return if args.size.is_none() {
            terminal::print(text, Status::Yes)
        } else {
            Err(Error::new(format!("`{name}` takes no size")))
        };
    }
    if !WORKLOADS.contains(&name) {
        return Err(Error::unknown("example", name, MODELS.iter().map(|model| model.0).chain(WORKLOADS)));
    }
    let size = args
        .size
        .ok_or_else(|| Error::new(format!("`{name}` needs a size")).help(format!("try `gradus example {name} 100`")))?;
    let (out, rng) = (terminal::out(Status::Yes), rand_mt::Mt::new_with_key([args.seed]));
    let mut workload = Workload { out, rng, engine: ENGINE.parse()? };
    match name {
        "wide" => workload.wide(size),
        "plant" => workload.plant(size, false),
        "circuit" => workload.plant(size, true),
        "tangle" => workload.tangle(size),
        _ => workload.rings(size),
    }?;
    workload.out.flush()?;
    Ok(Status::Yes)
}

const LEVELS: [&str; 3] = ["low", "medium", "high"];

struct Workload {
    out: terminal::Out,
    rng: rand_mt::Mt,
    engine: Model,
}

impl Workload {
    /// Draws as Python's `random` does, so that a script can make the same workloads.
    fn below(&mut self, bound: u32) -> usize {
        std::iter::repeat_with(|| self.rng.next_u32() >> bound.leading_zeros()).find(|n| *n < bound).unwrap_or(0)
            as usize
    }

    fn sets(&mut self, elements: &str, shapes: [&str; 3]) -> io::Result<()> {
        for (universe, names) in [("level", LEVELS), ("rate", ["negative", "zero", "positive"])] {
            writeln!(self.out, "universe {universe} = {elements}")?;
            names
                .iter()
                .zip(shapes)
                .try_for_each(|(name, shape)| writeln!(self.out, "set {universe}.{name} = {shape}"))?;
        }
        Ok(())
    }

    fn narrow_sets(&mut self) -> io::Result<()> {
        self.sets("0..4", ["[1, 0.5, 0, 0, 0]", "[0, 0.5, 1, 0.5, 0]", "[0, 0, 0, 0.5, 1]"])
    }

    /// A start value that lies between two neighbouring sets.
    fn graded(&mut self) -> String {
        let p = self.below(2001) as i32;
        let [low, medium, high] = [1000 - p, 1000 - (p - 1000).abs(), p - 1000].map(|n| f64::from(n.max(0)) / 1000.0);
        format!("[{low}, 0, {medium}, 0, {high}]")
    }

    fn wide(&mut self, points: u32) -> io::Result<()> {
        self.sets(&format!("0..4 points {points}"), ["triangle(0, 0, 2)", "triangle(0, 2, 4)", "triangle(2, 4, 4)"])?;
        self.engine
            .variables()
            .try_for_each(|v| writeln!(self.out, "var {} : {} = {}", v.name(), v.universe(), v.start()))?;
        self.engine.rules().try_for_each(|rule| writeln!(self.out, "{rule}"))?;
        writeln!(self.out, "set level.torn = triangle(0, 1, 2)")
    }

    fn plant(&mut self, units: u32, closed: bool) -> io::Result<()> {
        self.narrow_sets()?;
        let vars: Vec<_> = self.engine.variables().map(|v| (v.name().to_owned(), v.universe().to_owned())).collect();
        let rules = self.engine.rules().map(|rule| (["R7", "R8"].contains(&rule.name()), rule.to_string()));
        let rules: Vec<_> =
            rules.map(|(friction, text)| (friction, text.replace(':', "@:").replace(" is ", "@ is "))).collect();
        let heat = |unit: u32| {
            format!("rule heat_{unit}: if temp_{} is high then dtemp_{unit} is positive", (unit + units - 1) % units)
        };
        for unit in 0..units {
            for (name, universe) in &vars {
                let start = self.graded();
                writeln!(self.out, "var {name}_{unit} : {universe} = {start}")?;
            }
            let suffix = format!("_{unit}");
            for (_, text) in rules.iter().filter(|(friction, _)| !friction || unit % 2 == 0) {
                writeln!(self.out, "{}", text.replace('@', &suffix))?;
            }
            if unit % 10 != 0 {
                writeln!(self.out, "{}", heat(unit))?;
            }
        }
        (0..units).step_by(10).filter(|_| closed).try_for_each(|unit| writeln!(self.out, "{}", heat(unit)))
    }

    fn tangle(&mut self, vars: u32) -> io::Result<()> {
        self.narrow_sets()?;
        for i in 0..vars {
            let start = self.graded();
            writeln!(self.out, "var x{i} : level = {start}")?;
        }
        for i in 0..vars {
            let sources = [(); 3].map(|()| self.below(vars));
            for j in 0..10 {
                let (first, second) = (self.below(3), self.below(2));
                let (x, y) = (sources[first], sources[if second == first { 2 } else { second }]);
                let [a, b, c] = [(); 3].map(|()| LEVELS[self.below(3)]);
                writeln!(self.out, "rule r{i}_{j}: if x{x} is {a} and x{y} is {b} then x{i} is {c}")?;
            }
        }
        Ok(())
    }

    fn rings(&mut self, largest: u32) -> io::Result<()> {
        writeln!(self.out, "universe bit = 0..1\nset bit.off = [1, 0]\nset bit.on = [0, 1]")?;
        for p in (2..=largest).filter(|&n| (2..=n.isqrt()).all(|d| n % d != 0)) {
            (0..p).try_for_each(|i| {
                writeln!(self.out, "var ring{p}_{i} : bit = {}", if i == 0 { "on" } else { "off" })
            })?;
            for (i, set) in (0..p).flat_map(|i| [(i, "off"), (i, "on")]) {
                writeln!(
                    self.out,
                    "rule pass{p}_{i}_{set}: if ring{p}_{i} is {set} then ring{p}_{} is {set}",
                    (i + 1) % p
                )?;
            }
        }
        Ok(())
    }
}
