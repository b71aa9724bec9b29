//! Exports that are imported again, and exported C against the definition.

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;

use super::Target;
use crate::testing::numbers::{self, Carried};
use crate::testing::oracle::Run;
use crate::testing::random::{Maker, any_calculation, any_shape};
use crate::{Element, ErrorKind, Model, Options, Role, Stream};

/// A controller that is sampled as `target` samples. Most of them keep to what that format has.
fn controller(rng: &mut Rng, target: Target) -> String {
    let samples = ["midpoints 57", "points 101", "midpoints 1000"][target as usize];
    let mut text = format!("universe u = 0..10 {samples}\nuniverse listed = 0..5\nuniverse terms = -5..15\n");
    for set in 0..3 {
        let (shape, a) = (any_shape(rng), rng.i32(-1..8));
        let usual = [
            format!("triangle({a}, {}, {})", a + rng.i32(0..3), a + 4),
            format!("ramp({a}, {})", 9 - a),
            format!("gaussian({a}, 2)"),
        ];
        _ = writeln!(text, "set u.s{set} = {}", usual.get(rng.usize(..4)).unwrap_or(&shape));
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
            _ = writeln!(text, "rule r{output}_{rule}: if {condition} then y{output} is s{}{weight}", rng.usize(..3));
        }
    }
    text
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
            let export = match model.export(target, "m") {
                Ok(export) => export,
                Err(error) if error.kind() == ErrorKind::Unsupported => continue,
                Err(error) => panic!("{error}\n{model}"),
            };
            assert!(export.warnings.iter().all(|warning| !warning.message.contains("samples")));
            let again = Model::read(&export.text, format!("m.{}", target.extension()), 1).unwrap();
            let rows: Vec<_> = (0..30).map(|_| [(); 2].map(|()| f64::from(rng.i32(-8..90)) / 8.0)).collect();
            assert!(numbers::agree(&results(model.clone(), &rows), &results(again, &rows)), "{model}\n{}", export.text);
            exported += 1;
        }
        assert!(crate::testing::is_replay() || exported > 80, "{target:?}: {exported}");
    }
}

/// C that prints the outputs of each row: first with the state carried, and then by itself if the model allows it.
fn driver(name: &str, rows: &[Vec<f64>], has_evaluate: bool) -> String {
    let upper = name.to_uppercase();
    let mut text = format!("{{ static {name}_state state; double out[{upper}_OUTPUTS]; {name}_start(&state);\n");
    for row in rows {
        let inputs: String = row.iter().map(|x| if x.is_nan() { "NAN, ".into() } else { format!("{x:?}, ") }).collect();
        _ = write!(
            text,
            "{{ const double in[] = {{{inputs}0}}; {name}_step(&state, in, out); show(out, {upper}_OUTPUTS);"
        );
        text.extend(has_evaluate.then(|| format!("{name}_evaluate(in, out); show(out, {upper}_OUTPUTS);")));
        text += "}\n";
    }
    let tables = ["inputs", "readers", "starts", "links", "rules", "code", "terms", "outputs", "degrees", "numbers"];
    let sizes = tables.map(|table| format!("sizeof {name}_{table}")).join(" + ");
    text + &format!(
        "printf(\"%zu bytes of constant tables, %zu bytes for each state\\n\", {sizes}, sizeof state); }}\n"
    )
}

struct Case {
    model: Model,
    export: String,
    rows: Vec<Vec<f64>>,
}

impl Case {
    fn random(seed: u64) -> Self {
        let mut maker = Maker::new(seed, 6);
        maker.rules /= 1 + seed as usize % 3;
        let mut text = maker.model();
        text.extend((!seed.is_multiple_of(3)).then(|| maker.calculations()));
        text += "input \"*/ /* ??/ \\\" : u0 = 1";
        let (model, mut rng) = (text.parse::<Model>().unwrap(), maker.rng);
        let mut reading = |input: &crate::model::VarId| match model.universe_of(*input) {
            _ if rng.u8(..60) == 0 => f64::NAN,
            names if !names.is_numeric() => rng.usize(..names.len()) as f64,
            numbers => f64::from(rng.i32(-4..8 * numbers.bounds().1 as i32 + 8)) / 8.0,
        };
        let rows = (0..10).map(|_| model.vars_with_role(Role::Input).iter().map(&mut reading).collect()).collect();
        Self { export: model.export(Target::C, &format!("m{seed}")).unwrap().text, model, rows }
    }

    fn has_evaluate(&self) -> bool {
        self.export.contains("_evaluate(")
    }

    /// What the definition gives for each line that the driver prints. An element is given by its index.
    fn expected(&self) -> Vec<Vec<Option<Element>>> {
        let (model, mut device, mut lines) = (&self.model, Carried::new(&self.model), Vec::new());
        for row in &self.rows {
            if row.iter().any(|x| x.is_nan()) {
                lines.extend(vec![vec![None; model.results().len()]; 1 + usize::from(self.has_evaluate())]);
                continue;
            }
            let value = |(input, x): (_, &f64)| {
                let (name, prefix) =
                    (model.vars.name(input), if model.universe_of(input).is_numeric() { "" } else { "e" });
                (name.to_owned(), format!("{prefix}{x}"))
            };
            lines.push(
                device.row(&model.vars_with_role(Role::Input).into_iter().zip(row).map(value).collect::<Vec<_>>(), 1),
            );
            if self.has_evaluate() {
                let (model, run) = (&device.model, Run::of(&device.model));
                let result =
                    |var| numbers::result(model, run.at(run.transient + run.period - 1), var).or(model.fallback(var));
                lines.push(model.results().into_iter().map(result).collect());
            }
        }
        for value in lines.iter_mut().flatten().flatten() {
            if let Element::Name(name) = value {
                *value = Element::Number(name[1..].parse().unwrap());
            }
        }
        lines
    }
}

#[test]
#[ignore = "needs a C compiler with the sanitizers"]
fn exported_c_is_the_definition_stepped_row_by_row() {
    let cases: Vec<(u64, Case)> = crate::testing::seeds(0..120).map(|seed| (seed, Case::random(seed))).collect();
    let mut program: String = cases.iter().map(|(_, case)| &*case.export).collect();
    program += "#include <stdio.h>\nstatic void show(const double *x, int n) { while (n--) printf(\"%.17g \", *x++); puts(\"\"); }\n";
    for (seed, case) in &cases {
        _ = write!(
            program,
            "static void run{seed}(void) {}",
            driver(&format!("m{seed}"), &case.rows, case.has_evaluate())
        );
    }
    _ = writeln!(
        program,
        "int main(void) {{ {} return 0; }}",
        cases.iter().map(|(seed, _)| format!("run{seed}();\n")).collect::<String>()
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("all.c"), program).unwrap();
    // Some warnings come only with the optimiser, which is too slow for all of the models.
    std::fs::write(
        folder.path().join("some.c"),
        cases.iter().take(40).map(|(_, case)| &*case.export).collect::<String>(),
    )
    .unwrap();
    let script = "c='cc -std=c99 -Wall -Wextra -pedantic -Werror'; $c -O2 -c some.c && \
                  $c -fsanitize=address,undefined -fno-sanitize-recover=all all.c -o all -lm && ./all";
    let output = Command::new("sh").args(["-c", script]).current_dir(folder.path()).output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr).chars().take(3000).collect::<String>()
    );
    let printed = String::from_utf8(output.stdout).unwrap();
    let mut lines = printed.lines();
    for (seed, case) in &cases {
        for (row, expected) in case.expected().into_iter().enumerate() {
            let number = |word: &str| word.parse().ok().filter(|x: &f64| !x.is_nan()).map(Element::Number);
            let found: Vec<_> = lines.next().unwrap().split_whitespace().map(number).collect();
            assert!(
                numbers::agree(&found, &expected),
                "seed {seed}, line {row}: {found:?} {expected:?}\n{:?}\n{}",
                case.rows,
                case.model
            );
        }
        assert!(case.export.contains(&format!("Memory: {}", lines.next().unwrap())), "seed {seed}");
    }
    assert!(
        crate::testing::is_replay()
            || (15..105).contains(&cases.iter().filter(|(_, case)| case.has_evaluate()).count())
    );
}
