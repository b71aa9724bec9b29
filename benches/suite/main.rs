//! The benchmarks. `cargo bench --all-features` runs them all and writes their tables and plots into
//! `docs/benchmarks.md`. Names after `--` choose some.

mod baseline;
mod cluster;
mod edits;
mod growth;
mod process;
mod proofs;
mod python;
mod report;
mod scaling;
mod searches;
mod stream;
mod tools;

use process::Bench;

type Section = (&'static str, fn(&Bench) -> String);

const SECTIONS: [Section; 14] = [
    ("edits", edits::latency),
    ("loading", scaling::loading),
    ("scaling", scaling::sizes),
    ("stream", stream::throughput),
    ("controllers", stream::controllers),
    ("python", python::python_package),
    ("proofs", proofs::proofs),
    ("logic", tools::logic),
    ("analysis", tools::analysis),
    ("searches", searches::searches),
    ("growth", growth::growth),
    ("workbench", tools::workbench),
    ("cluster", cluster::costs),
    ("vectors", tools::vectors),
];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments.first().is_some_and(|first| first == "--measure") {
        return process::measure(&arguments[1..]);
    }
    // `cargo test --all-targets` runs this too, and passes no `--bench`.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    let bench = Bench::new();
    for (name, run) in
        SECTIONS.iter().filter(|(name, _)| arguments.len() == 1 || arguments.iter().any(|chosen| chosen == name))
    {
        let text = run(&bench);
        println!("## {name}\n\n{text}");
        report::publish(name, &text);
    }
}
