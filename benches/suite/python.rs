//! The Python package beside the command, the library and Python's own fuzzy packages.

use std::process::Command;

use gradus::{Derivation, Model};

use crate::process::{Bench, GRADUS, median, seconds};
use crate::report::{digits, table, time};
use crate::stream::{Kind, controller, rows};

fn python() -> String {
    std::env::var("GRADUS_PYTHON").unwrap_or("python3".into())
}

/// The figures of one of the script's measurements.
fn measure<const N: usize>(bench: &Bench, line: &str) -> [f64; N] {
    let mut command = Command::new(python());
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/python/benches/measure.py")).args(line.split(' '));
    // Through the small helper, this process's own memory does not count as Python's peak.
    bench.once(&mut command);
    let figures: Vec<f64> = bench.read("out").split_whitespace().flat_map(str::parse).collect();
    figures.try_into().unwrap_or_else(|_| panic!("`measure.py {line}` has failed"))
}

pub fn python_package(bench: &Bench) -> String {
    let imports = Command::new(python()).args(["-c", "import fuzzylite, gradus, simpful, skfuzzy"]).output();
    if !imports.is_ok_and(|output| output.status.success()) {
        return "Not run: it needs the package and `python/benches/requirements.txt`.\n".into();
    }
    [many_rows(bench), one_call(bench), raster_and_edits(bench)].join("\n")
}

fn many_rows(bench: &Bench) -> String {
    let lines = [&[3, 3][..], &[5; 3]].map(|terms| {
        let file = controller(bench, Kind::MinMax, terms, 100);
        rows(bench, terms.len(), 1_000_000);
        let command = bench.time(&mut bench.command(GRADUS, &format!("stream {file} rows.csv"))).seconds;
        let [ours, theirs, apart] = measure(bench, &format!("rows {file} rows.csv"));
        let (rules, ratio) = (terms.iter().product::<usize>(), digits(theirs / ours));
        format!("{rules} rules | {} | {} | {} | {ratio} | {apart:.0e}", time(ours), time(command), time(theirs))
    });
    table(
        "A million rows | `evaluate` | `gradus stream` | pyfuzzylite 8 | pyfuzzylite ÷ `evaluate` | Greatest difference",
        &lines,
    )
}

fn one_call(bench: &Bench) -> String {
    let times: [f64; 4] = measure(bench, "scalars");
    let ways = ["`evaluate`", "`evaluate` after `from_skfuzzy`", "scikit-fuzzy 0.5", "simpful 2.12"];
    let line = |(way, seconds): (&str, f64)| format!("{way} | {} | {}", time(seconds), digits(seconds / times[0]));
    table(
        "The tipper, with scalars | One call | ÷ `evaluate`",
        &ways.into_iter().zip(times).map(line).collect::<Vec<_>>(),
    )
}

fn raster_and_edits(bench: &Bench) -> String {
    let [raster, megabytes] = measure(bench, "raster");
    let (file, mut rng) = (bench.example("plant 16000"), fastrand::Rng::with_seed(1));
    let model = Model::load(bench.path(&file)).unwrap();
    let rules: Vec<&str> = model.rules().map(|rule| rule.name()).collect();
    let edits: Vec<String> = (0..5000).map(|_| format!("drop rule {}", rng.choice(&rules).unwrap())).collect();
    bench.write("edits.txt", &edits.join("\n"));
    let mut live = Derivation::new(model).unwrap();
    let edit = |edit: &String| {
        let taken = seconds(|| live.edit(edit).unwrap());
        live.undo().unwrap();
        taken
    };
    let library = median(edits.iter().map(edit).collect());
    let [python] = measure(bench, &format!("edits {file} edits.txt"));
    format!(
        "The tipper on a raster of 2,600 by 4,500 takes {}. Beyond its arrays the whole process then has {} MB at its peak, \
         Python and NumPy included.\n\nDropping a rule of `plant 16000` takes {} through `live.edit`, and {} through the Rust \
         library.\n",
        time(raster),
        digits(megabytes),
        time(python),
        time(library)
    )
}
