//! Round trips through `live`.

use fastrand::Rng;

use crate::baseline::Flat;
use crate::process::{Bench, Dialogue, median};
use crate::report::{digits, table, time};

pub fn b(bench: &Bench) -> f64 {
    Flat::of(&bench.read(&bench.example("plant 16000"))).by_rules(64)
}

/// Drops and restores random rules of the engines.
fn rules(live: &mut Dialogue, rng: &mut Rng, engine: &[String], units: usize, count: usize) -> f64 {
    let times = (0..count / 2).flat_map(|_| {
        let suffix = format!("_{}", rng.usize(..units / 2) * 2);
        let rule = engine[rng.usize(..engine.len())].replace('@', &suffix);
        [live.ask(&format!("drop {}", rule.split(':').next().unwrap())), live.ask(&rule)]
    });
    median(times.collect())
}

fn starts(live: &mut Dialogue, rng: &mut Rng, units: usize, count: usize) -> f64 {
    let times = (0..count).map(|_| {
        let (name, p) =
            (["temp", "density", "speed", "dtemp", "ddensity", "dspeed"][rng.usize(..6)], rng.i32(0..=2000));
        let [low, medium, high] = [1000 - p, 1000 - (p - 1000).abs(), p - 1000].map(|n| f64::from(n.max(0)) / 1000.0);
        live.ask(&format!("init {name}_{} = [{low}, 0, {medium}, 0, {high}]", rng.usize(..units)))
    });
    median(times.collect())
}

pub fn latency(bench: &Bench) -> String {
    let engine = bench.read(&bench.example("engine"));
    let engine: Vec<String> = engine
        .lines()
        .filter(|line| line.starts_with("rule"))
        .map(|rule| rule.replace(':', "@:").replace(" is ", "@ is "))
        .collect();
    let (b, mut rng, mut rows, mut notes) = (b(bench), Rng::with_seed(1), Vec::new(), String::new());
    let mut row =
        |work: &str, seconds: f64| rows.push(format!("{work} | {} | B / {}", time(seconds), digits(b / seconds)));
    for (name, units) in [("plant", 16_000), ("circuit", 16_000), ("plant", 160_000)] {
        let mut live =
            bench.talk(&format!("live {} --steps 64 --format json", bench.example(&format!("{name} {units}"))));
        live.listen();
        row(&format!("`{name} {units}`: drop or restore a rule"), rules(&mut live, &mut rng, &engine, units, 4000));
        row(&format!("`{name} {units}`: change a start value"), starts(&mut live, &mut rng, units, 4000));
        if (name, units) != ("plant", 16_000) {
            continue;
        }
        let before = live.megabytes();
        rules(&mut live, &mut rng, &engine, units, 10_000);
        notes = format!(
            "Over those 10,000 edits, resident memory went from {} to {} MB, with the undo history.\n",
            digits(before),
            digits(live.megabytes())
        );
        row("a rule, after 10,000 further edits", rules(&mut live, &mut rng, &engine, units, 4000));
        // Each of two engines in different tiles takes its rate of speed from the other's speed.
        live.ask("begin");
        for rule in engine.iter().filter(|rule| rule.contains("then dspeed@") || rule.contains("then speed@")) {
            for (own, other) in [("_101", "_8001"), ("_8001", "_101")] {
                let (condition, conclusion) = rule.split_once(" then ").unwrap();
                live.ask(&format!(
                    "{} then {}",
                    condition.replacen('@', own, 1).replace('@', other),
                    conclusion.replace('@', own)
                ));
            }
        }
        row("tie two tiles into tight feedback", live.ask("commit"));
        row(
            "a start value in those tiles afterwards",
            median((0..200).map(|i| live.ask(&format!("init speed_101 = [{}, 0, 0.{i}1, 0, 0]", i % 2))).collect()),
        );
    }
    format!("B was {}.\n\n{}\n{notes}", time(b), table("Edit | Round trip | Against B", &rows))
}
