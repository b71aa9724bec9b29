//! Exports in Octave and in pyfuzzylite. Each gives the model's numbers, or those that its warnings were measured with.

use fastrand::Rng;

use super::{Bench, controller, numbers_of};
use crate::formats::export::controller::Controller;
use crate::formats::export::evaluator::Evaluator;
use crate::formats::export::terms::Terms;
use crate::formats::export::tools::{Imitation, Tool};
use crate::model::Method;
use crate::testing::Tally;
use crate::{ErrorKind, Export, Model, Options, Target};

const ROWS: usize = 10;

pub struct Exported {
    model: Model,
    target: Target,
    pub export: Export,
    rows: Vec<Vec<f64>>,
}

/// The exports of the random models that the format can say. One in four is not sampled as its tool samples.
pub fn exports(target: Target, seeds: std::ops::Range<u64>) -> Vec<Exported> {
    let exported = |seed: u64| {
        let mut rng = Rng::with_seed(seed);
        let model: Model =
            controller(&mut rng, if seed.is_multiple_of(4) { Target::C } else { target }).parse().unwrap();
        let export = match model.export(target, "my system") {
            Err(error) if error.kind() == ErrorKind::Unsupported => return None,
            export => export.unwrap(),
        };
        let rows = (0..ROWS).map(|_| [10.0, 5.0].map(|high| high * f64::from(rng.u8(..=64)) / 64.0).into()).collect();
        Some(Exported { model, target, export, rows })
    };
    crate::testing::seeds(seeds).filter_map(exported).collect()
}

impl Exported {
    /// The greatest difference that a warning states.
    fn stated(&self) -> f64 {
        let figures = self.export.warnings.iter().filter_map(|warning| warning.message.split("by up to ").nth(1));
        figures.map(|rest| rest.split([':', ';']).next().unwrap().parse().unwrap()).fold(0.0, f64::max)
    }

    fn warns(&self, words: &str) -> bool {
        self.export.warnings.iter().any(|warning| warning.message.contains(words))
    }
}

/// Writes the files `N.extension`, and their rows to `N.rows`.
fn write_all(bench: &Bench, all: &[Exported], extension: &str) {
    for (number, exported) in all.iter().enumerate() {
        bench.write(&format!("{number}.{extension}"), &exported.export.text);
        let rows: String = exported.rows.iter().map(|row| format!("{} {}\n", row[0], row[1])).collect();
        bench.write(&format!("{number}.rows"), rows);
    }
}

/// `printed` has a line of outputs for each row of each export.
fn compare(tool: Tool, all: &[Exported], printed: &str) -> Tally {
    let lines: Vec<&str> = printed.lines().collect();
    assert_eq!(lines.len(), all.len() * ROWS, "{printed}");
    let mut tally = Tally::default();
    let mut jumps = Vec::new();
    // A warning has the greatest difference at other rows than these.
    let mut beyond = 0;
    for (exported, lines) in all.iter().zip(lines.chunks(ROWS)) {
        let Exported { model, target, export, rows } = exported;
        let controller = Controller::of(model, *target, "m").unwrap();
        let ours = Evaluator::new(model, &Options::default()).unwrap().numbers(rows).unwrap();
        for ((row, line), ours) in rows.iter().zip(lines).zip(ours) {
            let case = format!("{line} for {ours:?} at {row:?}\n{model}\n{}\n{:?}", export.text, export.warnings);
            if *line == "error" {
                assert!(exported.warns("stops with an error"), "{case}");
                continue;
            }
            let theirs = numbers_of(line);
            for (place, &output) in controller.outputs.iter().enumerate() {
                let agrees = |expected: Option<f64>| match (expected, theirs[place]) {
                    (Some(expected), Some(found)) => (expected - found).abs() < 1e-5,
                    (expected, found) => expected == found,
                };
                let imitated = (controller.kind(output) == Terms::Sets)
                    .then(|| Imitation::new(&controller, tool, output).number(row));
                let method = controller.settings(output).method;
                if agrees(ours[place]) {
                    tally.count_if(ours[place].is_some(), "the model's number");
                } else if imitated.flatten().is_some_and(|number| agrees(Some(number)))
                    && exported.warns("differ by up to")
                {
                    tally.count("as warned");
                    let distance = ours[place].zip(theirs[place]).map_or(0.0, |(a, b)| (a - b).abs());
                    beyond += usize::from(distance > exported.stated() * 1.001);
                } else if imitated.flatten().is_none()
                    && (exported.warns("where no rule") || exported.warns("differ by"))
                {
                    let is_unfired = ours[place] == controller.default(output) || imitated.is_some();
                    assert!(is_unfired || controller.settings(output).hold, "{case}");
                    assert!(imitated.is_none() || agrees(controller.fallback(tool, output)), "{case}");
                    tally.count("a gap");
                } else {
                    // The last digit of a degree decides between equal maxima.
                    assert!(method != Method::Centroid && !method.is_weighted(), "{case}");
                    jumps.push(case.clone());
                }
            }
        }
        tally.count("export");
        tally.count_if(export.text.contains("pi") && exported.warns("cannot hold the name"), "an odd name");
    }
    println!("{tally:?}, {} jumps", jumps.len());
    assert!(jumps.len() * 100 <= lines.len(), "{} jumps, such as {}", jumps.len(), jumps[0]);
    assert!(beyond * 50 <= lines.len(), "{beyond} differences are greater than was stated");
    tally
}

fn in_octave(all: &[Exported]) -> String {
    let bench = Bench::new();
    write_all(&bench, all, "fis");
    bench.write("evaluate_all.m", include_str!("octave.m"));
    bench.run(&format!("COUNT={} octave --no-gui --quiet --no-init-file --no-history evaluate_all.m", all.len()))
}

#[test]
#[ignore = "needs Octave with its fuzzy logic toolkit"]
fn octave_runs_its_own_files_and_those_for_matlab_that_do_not_warn() {
    let mut for_matlab = exports(Target::Fis, 400..900);
    for_matlab.retain(|exported| !exported.warns("Octave cannot run"));
    for all in [exports(Target::Octave, 200..400), for_matlab] {
        let tally = compare(Tool::Octave, &all, &in_octave(&all));
        tally.assert_at_least(&[("export", 20), ("an odd name", 20), ("the model's number", 100), ("as warned", 50)]);
    }
}

#[test]
#[ignore = "needs Octave with its fuzzy logic toolkit"]
fn octave_gives_the_known_numbers() {
    let cases =
        [("shoulder", Target::Fis, 12.186), ("spaced-set", Target::Fis, 12.186), ("probor", Target::Octave, 11.823)];
    let bench = Bench::new();
    let mut script = String::from("pkg load fuzzy-logic-toolkit\n");
    for (name, target, expected) in cases {
        let model = Model::load(format!("tests/data/tools/{name}.rules")).unwrap();
        bench.write(&format!("{name}.fis"), model.export(target, "m").unwrap().text);
        let row = if name == "probor" { "[3 4]" } else { "3" };
        script += &format!("assert(evalfis({row}, readfis('{name}.fis')), {expected}, 5e-4)\n");
    }
    bench.write("tipper.fis", Model::load("examples/tipper.rules").unwrap().export(Target::Fis, "m").unwrap().text);
    script += "assert(evalfis([2 1], readfis('tipper.fis')), 9.0045, 5e-5)\n";
    // The toolkit's own example has hedges on its Sugeno terms.
    script += "path = file_in_loadpath('sugeno_tip_calculator.fis'); disp(path); printf('%.12g ', evalfis([4 6], readfis(path)))\n";
    bench.write("known.m", script);
    let printed = bench.run("octave --no-gui --quiet --no-init-file --no-history known.m");
    let (path, theirs) = printed.split_once('\n').unwrap();
    let ours =
        Evaluator::new(&Model::load(path).unwrap(), &Options::default()).unwrap().numbers(&[vec![4.0, 6.0]]).unwrap();
    let distances: Vec<f64> =
        numbers_of(theirs).iter().zip(&ours[0]).map(|(a, b)| (a.unwrap() - b.unwrap()).abs()).collect();
    assert!(distances.len() == 3 && distances.iter().all(|distance| *distance < 1e-9), "{theirs} {ours:?}");
}

#[test]
#[ignore = "needs a `python3` with pyfuzzylite"]
fn pyfuzzylite_runs_our_fll() {
    let mut all = exports(Target::Fll, 0..300);
    // Each row is asked by itself.
    all.retain(|exported| !exported.model.has_hold());
    let bench = Bench::new();
    write_all(&bench, &all, "fll");
    bench.write("evaluate_all.py", include_str!("pyfuzzylite.py"));
    let tally =
        compare(Tool::Pyfuzzylite, &all, &bench.run(&format!("python3 -W ignore evaluate_all.py {}", all.len())));
    tally.assert_at_least(&[("export", 80), ("an odd name", 80), ("the model's number", 500), ("as warned", 50)]);
}
