//! The what-if searches, and attractors by the thousand.

use serde_json::Value;

use crate::process::{Bench, Cost, GRADUS};
use crate::report::{digits, table, time};

const FRICTIONLESS: &str = "--edit drop~rule~R7,R8";

/// It takes two edits to meet this in the paper's engine.
const TWO_EDITS: &str = "reach~dspeed~=~zero";

/// A network of 350 variables with 10^`digits` fixed points. Four variables keep each digit, and the rest read them.
fn dials(bench: &Bench, digits: usize) -> &'static str {
    let mut rng = fastrand::Rng::with_seed(1);
    let line = |node: usize| {
        let mut earlier = || format!("{}n{}", ["", "!"][rng.usize(..2)], rng.usize(..node));
        match node % 4 {
            _ if node >= 4 * digits => {
                format!("n{node}, {} & {} | {} & {}\n", earlier(), earlier(), earlier(), earlier())
            }
            0 | 1 => format!("n{node}, n{node}\n"),
            place => format!("n{node}, n{node} & !n{}\n", node - place),
        }
    };
    bench.write("dials.bnet", &(0..350).map(line).collect::<String>());
    "dials.bnet"
}

/// A controller that remembers its last twenty readings, and an alarm that none of them raise.
fn register(bench: &Bench) -> &'static str {
    let cell = |cell: usize| format!("m{cell}, m{}\n", cell - 1);
    let all: Vec<String> = (1..=20).map(|cell| format!("m{cell}")).collect();
    bench.write(
        "register.bnet",
        &format!("{}alarm, {} & !m1\n", (1..=20).map(cell).collect::<String>(), all.join(" & ")),
    );
    "register.bnet"
}

pub fn searches(bench: &Bench) -> String {
    let (engine, plant, mut rows) = (bench.example("engine"), bench.example("plant 16000"), Vec::new());
    let run = |line: &str| {
        let cost = bench.gradus(&format!("{line} --format json"));
        (cost, serde_json::from_str::<Value>(&bench.read("out")).unwrap())
    };
    let mut row = |work: &str, cost: Cost, beside: String| {
        rows.push(format!("{work} | {} | {} MB | {beside}", time(cost.seconds), digits(cost.megabytes)));
    };
    let anew = bench.gradus(&format!("run --summary {plant}")).seconds;
    let cost = bench.once(&mut bench.command(GRADUS, &format!("impact {plant} --format json")));
    let found: Value = serde_json::from_str(&bench.read("out")).unwrap();
    let rules = found["idle"].as_f64().unwrap() + found["rules"].as_array().unwrap().len() as f64;
    let beside = format!(
        "One `run --summary` takes {}, so one for each rule would take {} times as long",
        time(anew),
        digits(anew * rules / cost.seconds)
    );
    row("`impact` on `plant 16000`", cost, beside);

    let repairs = [
        ("`repair` of the frictionless engine to be `stable`", format!("{engine} stable {FRICTIONLESS}"), 1),
        ("`repair` of the engine for a `reach` that needs two edits", format!("{engine} {TWO_EDITS}"), 2),
        ("`repair` of one `reach` within `plant 16000`", format!("{plant} not~reach~speed_8000~is~low~>=~0.6"), 1),
    ];
    for (work, line, size) in repairs {
        let (cost, found) = run(&format!("repair {line} --max-repairs 1000000"));
        assert!(found["size"] == size && found["complete"] == true, "{line}: {}", found["size"]);
        let check = time(bench.gradus(&format!("check {line}")).seconds);
        row(work, cost, format!("All {} repairs; `check` takes {check}", found["repairs"].as_array().unwrap().len()));
    }
    let (cost, found) = run(&format!("diff {plant} {plant} --edit drop~rule~R2_8000"));
    assert_eq!(found["same"], false);
    row("`diff` of `plant 16000` and it less a rule", cost, String::new());

    let (cost, found) = run(&format!("check {} not~reach~alarm~=~on --readings elements", register(bench)));
    assert_eq!(found["holds"], true);
    row("`check --readings` on a register of 20 bits", cost, format!("{} states", found["states"]));

    for flags in ["--max-period 1", ""] {
        let [thousand, more] = [3, 4].map(|digits| {
            let (cost, found) = run(&format!("attractors {} {flags}", dials(bench, digits)));
            assert!(
                found["complete"] == true
                    && found["attractors"].as_array().unwrap().len() == 10usize.pow(digits as u32)
            );
            cost
        });
        let command = format!("`{}`", format!("attractors {flags}").trim_end());
        row(&format!("{command}: 1,000 fixed points of 350 variables"), thousand, String::new());
        row("The same with 10,000", more, format!("{} times as long", digits(more.seconds / thousand.seconds)));
    }
    table("Work | Whole process | Memory | Beside it", &rows)
}
