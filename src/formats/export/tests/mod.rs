//! Exports of random models, in the programs that they are for.

mod boards;
mod c;
mod fcl;
mod tools;

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;
use tempfile::TempDir;

use super::Target;
use super::controller::Controller;
use crate::testing::numbers;
use crate::testing::random::{any_calculation, any_shape};
use crate::{Element, ErrorKind, Model, Options, Role, Stream};

/// Where files are written and programs run.
struct Bench(TempDir);

impl Bench {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    /// What a script prints. It must succeed.
    #[track_caller]
    fn run(&self, script: &str) -> String {
        let output = Command::new("sh").args(["-ec", script]).current_dir(self.0.path()).output().unwrap();
        let errors: String = String::from_utf8_lossy(&output.stderr).chars().take(4000).collect();
        assert!(output.status.success(), "{script}\n{errors}");
        String::from_utf8_lossy(&output.stdout).into()
    }
}

/// The numbers of a line. A NaN is none.
fn numbers_of(line: &str) -> Vec<Option<f64>> {
    line.split_whitespace().map(|word| word.parse().ok().filter(|x: &f64| !x.is_nan())).collect()
}

/// A controller that is sampled as `target` samples. Most of them keep to what that format has.
fn controller(rng: &mut Rng, target: Target) -> String {
    let samples = ["midpoints 57", "points 101", "left_edges 1000", "points 41", "points 101"][target as usize];
    let mut text = format!("universe u = 0..10 {samples}\nuniverse listed = 0..5\nuniverse terms = -5..15\n");
    for set in 0..3 {
        let (shape, a) = (any_shape(rng), rng.i32(-1..8));
        let usual = [
            format!("triangle({a}, {}, {})", a + rng.i32(0..3), a + 4),
            format!("ramp({a}, {})", 9 - a),
            format!("gaussian({a}, 2)"),
            ["triangle(0, 0, 7)", "trapezoid(2, 6, 10, 10)", "rectangle(2.05, 6.55)"][set].into(),
        ];
        _ = writeln!(text, "set u.s{set} = {}", usual.get(rng.usize(..5)).unwrap_or(&shape));
    }
    text += "set listed.s0 = [1, 1, 0.5, 0, 0, 0]\nset listed.s1 = [0, 0, 1, 1, 0, 0]\nset listed.s2 = {5: 1}\n";
    text +=
        "set terms.s0 = constant(2.5)\nset terms.s1 = linear(0.5 * \"a b\" - 1)\nset terms.s2 = linear(1 - 2 * max)\n";
    _ = writeln!(text, "input \"a b\" : u\ninput max : listed{}", [" clamp", "", "", ""][rng.usize(..4)]);
    // No other tool's file can say `interpolated`.
    let any_calculation = |rng: &mut Rng| {
        let (settings, is_sugeno) = any_calculation(rng);
        (settings.replace(" interpolated", ""), is_sugeno)
    };
    let mut settings = any_calculation(rng);
    for output in 0..rng.usize(1..3) {
        settings = if rng.u8(..4) == 0 { any_calculation(rng) } else { settings };
        let extras = ["", "", "", " default 5", " hold", " default 3"][rng.usize(..6)];
        _ = writeln!(
            text,
            "output y{output} : {} {}{extras} unrounded",
            if settings.1 { "terms" } else { "u" },
            settings.0
        );
        for rule in 0..rng.usize(1..5) {
            let mut premise = |input: &str| {
                format!(
                    "{input} is {}s{}",
                    ["not ", "not ", "very "].get(rng.usize(..24)).unwrap_or(&""),
                    rng.usize(..3)
                )
            };
            let [a, b, c] = ["\"a b\"", "max", "max"].map(&mut premise);
            let conditions = [format!("{a} and {b}"), format!("{a} or {b}"), format!("{a} and ({b} or {c})"), a];
            let (condition, weight) =
                (&conditions[[0, 0, 0, 0, 1, 2, 3, 3][rng.usize(..8)]], [" with 0.5", "", ""][rng.usize(..3)]);
            let hedge = if rng.u8(..12) > 0 {
                ""
            } else if settings.1 {
                "very "
            } else {
                "not "
            };
            _ = writeln!(
                text,
                "rule r{output}_{rule}: if {condition} then y{output} is {hedge}s{}{weight}",
                rng.usize(..3)
            );
        }
    }
    text.replace("s1", "\"s 1, [x]: é\"").replace("y0", "pi")
}

fn results(model: Model, rows: &[[f64; 2]]) -> Vec<Option<Element>> {
    let inputs = model.vars_with_role(Role::Input);
    let mut stream = Stream::new(model, &Options::default()).unwrap();
    for row in rows {
        let readings: Vec<_> =
            inputs.iter().zip(row).map(|(&var, &x)| stream.number(crate::Column(var), x).unwrap()).collect();
        stream.push(None, &readings).unwrap();
    }
    stream.flush().unwrap().into_iter().flat_map(|row| row.values).collect()
}

#[test]
fn an_export_that_is_imported_again_gives_the_same_numbers() {
    for target in [Target::Fll, Target::Fis, Target::Fcl] {
        let mut exported = 0;
        for seed in crate::testing::seeds(0..500) {
            let mut rng = Rng::with_seed(seed);
            let model: Model = controller(&mut rng, target).parse().unwrap();
            // Measuring what the tool would make of it takes far longer than writing it.
            let text = match Controller::of(&model, target, "m").and_then(|mut controller| controller.write()) {
                Ok(text) => text,
                Err(error) if error.kind() == ErrorKind::Unsupported => continue,
                Err(error) => panic!("{error}\n{model}"),
            };
            let again = Model::read(&text, format!("m.{}", target.extension()), 1).unwrap();
            let rows: Vec<_> = (0..30).map(|_| [(); 2].map(|()| f64::from(rng.i32(-8..90)) / 8.0)).collect();
            assert!(numbers::agree(&results(model.clone(), &rows), &results(again, &rows)), "{model}\n{text}");
            exported += 1;
        }
        assert!(crate::testing::is_replay() || exported > 70, "{target:?}: {exported}");
    }
}
