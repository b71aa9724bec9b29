//! Whole runs, against rules, elements, steps and workers.

use gradus::{Derivation, Model, Options};

use crate::baseline::Flat;
use crate::edits::b;
use crate::process::{Bench, median, seconds};
use crate::report::{Point, digits, plot, table, time};

pub fn loading(bench: &Bench) -> String {
    let b = b(bench);
    let runs = [
        ("plant 16000", "--steps 64 --workers 1"),
        ("plant 16000", "--steps 64"),
        ("circuit 16000", "--steps 64 --workers 1"),
        ("circuit 16000", "--steps 64"),
        ("plant 16000", ""),
        ("tangle 100000", ""),
        ("mesh 316", ""),
        ("hubs 100000", ""),
        ("layers 116000", ""),
        ("table 6", ""),
        ("rings 59", ""),
        ("engine", ""),
    ];
    let rows = runs.map(|(model, flags)| {
        let flags = if model == "engine" { "run".into() } else { format!("run --summary {flags}") };
        let cost = bench.gradus(&format!("{flags} {}", bench.example(model)));
        format!(
            "`{model}` | `{}` | {} | {} B | {} MB",
            flags.trim(),
            time(cost.seconds),
            digits(cost.seconds / b),
            digits(cost.megabytes)
        )
    });
    format!("B was {}.\n\n{}", time(b), table("Model | Command | Whole process | Against B | Peak memory", &rows))
}

/// A table and its points, from each size's command and baseline.
fn series(bench: &Bench, head: &str, cases: impl Iterator<Item = (usize, String, f64)>) -> (String, Vec<Point>) {
    let rows = cases.map(|(size, line, baseline)| {
        let cost = bench.gradus(&format!("run --summary {line}"));
        let row = format!(
            "{size} | {} | {} MB | {} | {}",
            time(cost.seconds),
            digits(cost.megabytes),
            time(baseline),
            digits(baseline / cost.seconds)
        );
        (row, (size as f64, [cost.seconds, baseline]))
    });
    let (rows, points): (Vec<_>, Vec<_>) = rows.unzip();
    (table(&format!("{head} | Baseline ÷ gradus"), &rows), points)
}

pub fn sizes(bench: &Bench) -> String {
    let flat = |name: &str| Flat::of(&bench.read(&bench.example(name)));
    let cases = [16, 160, 1600, 16_000, 160_000]
        .into_iter()
        .map(|units| format!("plant {units}"))
        .zip((3..).map(|power| 10usize.pow(power)));
    let rules = series(
        bench,
        "Rules, about | gradus | Memory | Flat loop",
        cases.map(|(name, size)| (size, format!("--steps 64 {}", bench.example(&name)), flat(&name).by_rules(64))),
    );
    let cases = (2..=7).map(|power| 10usize.pow(power) + 1).map(|points| (points, format!("wide {points}")));
    let cases = cases.map(|(points, name)| {
        (points, format!("--steps 64 {}", bench.example(&name)), flat(&name).by_elements(points, 64))
    });
    let elements = series(bench, "Elements | gradus | Memory | Element loop", cases);
    let (plant, file) = (flat("plant 16000"), bench.example("plant 16000"));
    let steps = series(
        bench,
        "Steps | gradus | Memory | Flat loop",
        [4, 16, 64, 256, 1024, 4096].into_iter().map(|n| (n, format!("--steps {n} {file}"), plant.by_rules(n))),
    );
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let counts: Vec<usize> = (0..).map(|power| 1 << power).take_while(|workers| *workers <= cores.max(2)).collect();
    let workers = series(
        bench,
        "Workers | gradus | Memory | Flat loop",
        counts.iter().map(|&n| (n, format!("--steps 64 --workers {n} {file}"), plant.by_rules(64))),
    );

    let model = Model::load(bench.path(&file)).unwrap();
    let derived = counts.iter().map(|&workers| {
        let once = |model: Model| {
            let mut kept = None;
            seconds(|| kept = Derivation::with_options(model, &Options::default().steps(64).workers(workers)).ok())
        };
        format!("{} on {workers}", time(median((0..5).map(|_| once(model.clone())).collect())))
    });
    let derived = derived.collect::<Vec<_>>().join(", ");
    plot(
        "scaling.svg",
        &[
            ("rules", "flat loop", &rules.1),
            ("elements", "element loop", &elements.1),
            ("steps", "flat loop", &steps.1),
            ("workers", "flat loop", &workers.1),
        ],
    );
    format!(
        "![Time against rules, elements, steps and workers](scaling.svg)\n\n`plant`, 64 steps:\n\n{}\n`wide`, 64 steps:\n\n{}\n`plant 16000`:\n\n{}\n\
         `plant 16000`, 64 steps:\n\n{}\nThe derivation alone, through the library: {derived} workers.\n",
        rules.0, elements.0, steps.0, workers.0
    )
}
