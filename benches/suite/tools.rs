//! Outside solvers, analyses, the workbench and vector instructions.

use std::process::Command;

use crate::process::{Bench, GRADUS, has, median};
use crate::report::{table, time};
use crate::stream::{Kind, controller};

const FRICTIONLESS: &str = "--edit drop~rule~R7,~R8";

pub fn logic(bench: &Bench) -> String {
    let engine = bench.example("engine");
    let mut solved = Vec::new();
    for (solver, format, steps) in
        [("cadical", "dimacs", 12), ("cadical", "dimacs", 13), ("z3", "smtlib", 12), ("z3", "smtlib", 13)]
            .into_iter()
            .filter(|case| has(case.0))
    {
        let written = bench
            .once(&mut bench.command(GRADUS, &format!("clauses {engine} stable --steps {steps} --format {format}")));
        std::fs::rename(bench.path("out"), bench.path("clauses")).unwrap();
        let cost = bench
            .once(&mut bench.command(solver, if solver == "z3" { "-T:100 -smt2 clauses" } else { "-q -n clauses" }));
        let answer = bench.read("out").trim().trim_start_matches("s ").to_lowercase();
        solved.push(format!(
            "`stable --steps {steps}` | {} | {solver} | {} | {answer}",
            time(written.seconds),
            time(cost.seconds)
        ));
    }
    table("Question | `clauses` | Solver | Time | Answer", &solved)
}

/// A Boolean network in which each node is a nested function of up to three others. The first five are inputs.
fn network(bench: &Bench, nodes: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(nodes as u64);
    let lines = (0..nodes).map(|node| {
        let mut literal = || format!("{}n{}", if rng.u8(..3) == 0 { "!" } else { "" }, rng.usize(..nodes));
        let (a, b, c) = (literal(), literal(), literal());
        format!(
            "n{node}, {}\n",
            [
                a.clone(),
                format!("{a} & {b}"),
                format!("{a} | {b}"),
                format!("{a} & ({b} | {c})"),
                format!("{a} | {b} & {c}")
            ][if node < 5 { 0 } else { rng.usize(..5) }]
        )
    });
    let own: String = lines.skip(5).collect();
    bench.write("network.bnet", &own);
    "network.bnet".into()
}

pub fn analysis(bench: &Bench) -> String {
    let (engine, plant) = (bench.example("engine"), bench.example("plant 16000"));
    let mut rows = Vec::new();
    let mut row = |work: &str, line: &str| rows.push(format!("{work} | {}", time(bench.gradus(line).seconds)));
    row("The engine, `stable --starts any`", &format!("check {engine} stable --starts any"));
    row("The same without R7 and R8", &format!("check {engine} stable --starts any {FRICTIONLESS}"));
    row("`lint` on `plant 16000`", &format!("lint {plant}"));
    row("`run --summary` on it, for comparison", &format!("run --summary {plant}"));
    for nodes in [18, 22, 60] {
        let line = format!("attractors {} --format json", network(bench, nodes));
        let (seconds, found) = (bench.gradus(&line).seconds, bench.read("out"));
        assert!(found.contains("\"complete\":true"));
        let count = found.matches("period").count();
        rows.push(format!("All {count} attractors of a random Boolean network of {nodes} nodes | {}", time(seconds)));
    }
    table("Work | Whole process", &rows)
}

pub fn workbench(bench: &Bench) -> String {
    let controller = controller(bench, Kind::MinMax, &[5; 3], 100);
    // The third input is no axis of the surface, so each of its moves draws the surface anew.
    let cases = [
        ("A slider, with the surface of 125 rules", controller.clone(), "slider-x2"),
        ("A set's point, with that surface", controller, "grip-2"),
        ("A slider on `engine`", bench.example("engine"), "slider-2"),
        ("A slider on `plant 16000`", bench.example("plant 16000"), "slider-2"),
    ];
    let rows = cases.map(|(moved, model, control)| {
        let mut node = Command::new("node");
        node.arg("frames.js").arg(bench.path(&model)).arg(control).env("GRADUS", GRADUS);
        let output = node.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/browser")).output();
        let printed = output.map(|output| String::from_utf8_lossy(&output.stdout).into_owned()).unwrap_or_default();
        let times: Vec<f64> =
            printed.lines().flat_map(str::parse).map(|milliseconds: f64| milliseconds / 1e3).collect();
        match times.iter().copied().reduce(f64::max) {
            Some(slowest) => format!("{moved} | {} | {}", time(median(times)), time(slowest)),
            None => format!("{moved} | not run: it needs `.ci/run`'s Node and Chromium |"),
        }
    });
    table("From a move to the next frame | Median | Slowest", &rows)
}

pub fn vectors(bench: &Bench) -> String {
    let lines = [
        ("`run` on `wide 10000001`", format!("run --summary --workers 1 {}", bench.example("wide 10000001"))),
        ("`attractors` of 22 nodes", format!("attractors {}", network(bench, 22))),
    ];
    let rows = lines.map(|(work, line)| {
        let [on, off] =
            ["on", "off"].map(|simd| time(bench.time(bench.command(GRADUS, &line).env("GRADUS_SIMD", simd)).seconds));
        format!("{work} | {on} | {off}")
    });
    table("Work | With AVX2 | `GRADUS_SIMD=off`", &rows)
}
