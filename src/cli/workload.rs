//! The workloads: rule bases of any size, each in a shape that tries the engine differently.

use std::io::{self, Write};

use crate::Model;
use crate::cli::terminal;

/// Prints a workload of the given size.
type Shape = fn(&mut Workload, u32) -> io::Result<()>;

pub const SHAPES: [(&str, Shape); 9] = [
    ("wide", Workload::wide),
    ("plant", |workload, units| workload.plant(units, false)),
    ("circuit", |workload, units| workload.plant(units, true)),
    ("tangle", Workload::tangle),
    ("mesh", Workload::mesh),
    ("hubs", Workload::hubs),
    ("layers", Workload::layers),
    ("table", Workload::table),
    ("rings", Workload::rings),
];

/// The greatest size of a shape whose rules outgrow its size. Beyond it the model would be past gradus's limits.
pub fn largest(shape: &str) -> Option<u32> {
    match shape {
        "mesh" => Some(3162),
        "table" => Some(7),
        _ => None,
    }
}

const LEVELS: [&str; 3] = ["low", "medium", "high"];

pub struct Workload {
    out: terminal::Out,
    rng: rand_mt::Mt,
    /// The paper's engine, which several shapes repeat.
    engine: Model,
}

impl Workload {
    pub fn print(shape: Shape, size: u32, seed: u32, engine: Model) -> io::Result<()> {
        let mut workload =
            Self { out: terminal::out(crate::cli::Status::Yes), rng: rand_mt::Mt::new_with_key([seed]), engine };
        shape(&mut workload, size)?;
        workload.out.flush()
    }

    /// A number from 0 up to 1, drawn as Python's `random` does.
    fn fraction(&mut self) -> f64 {
        let (high, low) = (self.rng.next_u32() >> 5, self.rng.next_u32() >> 6);
        (f64::from(high) * 2f64.powi(26) + f64::from(low)) / 2f64.powi(53)
    }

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
        if closed {
            (0..units).step_by(10).try_for_each(|unit| writeln!(self.out, "{}", heat(unit)))?;
        }
        Ok(())
    }

    /// Ten random rules for each variable, over the variables that `sources_of` gives it.
    fn wired<const N: usize>(
        &mut self,
        vars: u32,
        sources_of: impl Fn(&mut Self, u32) -> [usize; N],
    ) -> io::Result<()> {
        self.narrow_sets()?;
        for i in 0..vars {
            let start = self.graded();
            writeln!(self.out, "var x{i} : level = {start}")?;
        }
        for i in 0..vars {
            let sources = sources_of(self, i);
            for j in 0..10 {
                let (first, second) = (self.below(N as u32), self.below(N as u32 - 1));
                let (x, y) = (sources[first], sources[if second == first { N - 1 } else { second }]);
                let [a, b, c] = [(); 3].map(|()| LEVELS[self.below(3)]);
                writeln!(self.out, "rule r{i}_{j}: if x{x} is {a} and x{y} is {b} then x{i} is {c}")?;
            }
        }
        Ok(())
    }

    fn tangle(&mut self, vars: u32) -> io::Result<()> {
        self.wired(vars, |workload, _| [(); 3].map(|()| workload.below(vars)))
    }

    fn mesh(&mut self, side: u32) -> io::Result<()> {
        let moves = [(0, 0), (0, 1), (1, 0), (0, side - 1), (side - 1, 0)];
        self.wired(side * side, |_, i| {
            moves.map(|(down, right)| ((i / side + down) % side * side + (i + right) % side) as usize)
        })
    }

    fn hubs(&mut self, vars: u32) -> io::Result<()> {
        let popular = |workload: &mut Self| f64::from(vars).powf(workload.fraction()) as usize - 1;
        self.wired(vars, |workload, _| [popular(workload), popular(workload), workload.below(vars)])
    }

    fn layers(&mut self, vars: u32) -> io::Result<()> {
        let width = (vars / 20).max(1);
        self.narrow_sets()?;
        for i in 0..width {
            let start = self.graded();
            writeln!(self.out, "input x{i} : level = {start}")?;
        }
        (width..vars).try_for_each(|i| writeln!(self.out, "var x{i} : level"))?;
        for i in width..vars {
            let layer_before = ((i / width - 1) * width) as usize;
            let [x, y] = [(); 2].map(|()| layer_before + self.below(width));
            for j in 0..9 {
                let (a, b, c) = (LEVELS[j / 3], LEVELS[j % 3], LEVELS[self.below(3)]);
                writeln!(self.out, "rule r{i}_{j}: if x{x} is {a} and x{y} is {b} then x{i} is {c}")?;
            }
        }
        Ok(())
    }

    fn table(&mut self, inputs: u32) -> io::Result<()> {
        writeln!(self.out, "universe scale = 0..9 points 91")?;
        (0..10).try_for_each(|j| writeln!(self.out, "set scale.t{j} = triangle({}, {j}, {})", j - 1, j + 1))?;
        for i in 0..inputs {
            let reading = 9.0 * self.fraction();
            writeln!(self.out, "input x{i} : scale = {reading:.3}")?;
        }
        writeln!(self.out, "output y : scale")?;
        for rule in 0..10u32.pow(inputs) {
            // The digits of a rule's number are the sets of its premises.
            let sets = (0..inputs).rev().map(|place| rule / 10u32.pow(place) % 10);
            write!(self.out, "rule r{rule}:")?;
            for (i, set) in sets.clone().enumerate() {
                write!(self.out, " {} x{i} is t{set}", if i == 0 { "if" } else { "and" })?;
            }
            writeln!(self.out, " then y is t{}", sets.sum::<u32>() / inputs)?;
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
