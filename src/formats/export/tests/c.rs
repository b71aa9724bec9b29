//! Exported C against the definition.

use std::fmt::Write;

use fastrand::Rng;

use super::{Bench, controller, numbers_of};
use crate::formats::export::evaluator::Evaluator;
use crate::testing::numbers::{self, Carried};
use crate::testing::oracle::Run;
use crate::testing::random::Maker;
use crate::{Element, Model, Options, Role, Target};

const CC: &str = "cc -std=c99 -Wall -Wextra -pedantic -Werror";
const SANITIZERS: &str = "-fsanitize=address,undefined -fno-sanitize-recover=all";
const SHOW: &str = "#include <stdio.h>\nstatic void show(const double *x, int n) { while (n--) printf(\"%.17g \", *x++); puts(\"\"); }\n";

/// C that prints the outputs of each row: first with the state carried, and then by itself if the model allows it.
fn driver(name: &str, export: &str, rows: &[Vec<f64>]) -> String {
    let has_evaluate = export.contains("_evaluate(");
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
    let definitions = export.lines().filter(|line| line.ends_with("_FLASH = {"));
    let tables = definitions.filter_map(|line| line.split('[').next()?.rsplit(' ').next());
    let sizes = tables.map(|table| format!("sizeof {table}")).collect::<Vec<_>>().join(" + ");
    text + &format!(
        "printf(\"%zu bytes of constant tables, %zu bytes for each state\\n\", {sizes}, sizeof state); }}\n"
    )
}

pub struct Case {
    pub model: Model,
    pub export: String,
    pub rows: Vec<Vec<f64>>,
}

impl Case {
    /// One in three is a small controller, whose file leaves most of the code out.
    pub fn random(seed: u64) -> Self {
        let mut maker = Maker::new(seed, 6);
        maker.rules /= 1 + seed as usize % 3;
        let mut text = maker.model();
        text.extend((!seed.is_multiple_of(3)).then(|| maker.calculations()));
        if seed % 3 == 2 {
            text =
                controller(&mut maker.rng, Target::C).replace(" unrounded", ["", " unrounded"][seed as usize / 3 % 2]);
            text += "universe u0 = 0..1\n";
        }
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

    pub fn has_evaluate(&self) -> bool {
        self.export.contains("_evaluate(")
    }

    /// What the definition gives for each line that the driver prints. An element is given by its index.
    pub fn expected(&self) -> Vec<Vec<Option<Element>>> {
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
    let cases: Vec<(u64, Case)> = crate::testing::seeds(0..150).map(|seed| (seed, Case::random(seed))).collect();
    let mut program: String = cases.iter().map(|(_, case)| &*case.export).collect();
    program += SHOW;
    for (seed, case) in &cases {
        _ = write!(program, "static void run{seed}(void) {}", driver(&format!("m{seed}"), &case.export, &case.rows));
    }
    let calls: String = cases.iter().map(|(seed, _)| format!("run{seed}();\n")).collect();
    let bench = Bench::new();
    bench.write("all.c", format!("{program}int main(void) {{ {calls} return 0; }}\n"));
    // Some warnings come only with the optimiser, which is too slow for all of the models.
    bench.write("some.c", cases.iter().take(40).map(|(_, case)| &*case.export).collect::<String>());
    let printed = bench.run(&format!("{CC} -O2 -c some.c; {CC} {SANITIZERS} all.c -o all -lm; ./all"));
    let mut lines = printed.lines();
    for (seed, case) in &cases {
        for (row, expected) in case.expected().into_iter().enumerate() {
            let found: Vec<_> = numbers_of(lines.next().unwrap()).into_iter().map(|x| x.map(Element::Number)).collect();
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
            || (15..135).contains(&cases.iter().filter(|(_, case)| case.has_evaluate()).count())
    );
}

/// The greatest errors that a lookup table's comment states.
fn stated_errors(export: &str) -> Vec<f64> {
    let lines = export.lines().filter(|line| line.contains("The greatest error of"));
    lines.map(|line| line.rsplit_once(" is ").unwrap().1.split(',').next().unwrap().parse().unwrap()).collect()
}

#[test]
#[ignore = "needs a C compiler with the sanitizers"]
fn a_lookup_table_is_exact_on_its_grid_and_within_its_stated_error_elsewhere() {
    let names =
        "universe w = {p, q, r}\nset w.low = [1, 0.5, 0]\ninput sky : w\nrule sky: if sky is low then tip is small";
    let second = "output twice : percent by weighted_sum default 0\nset percent.k = linear(2 * food)\n\
                  rule k: if food is poor then twice is k";
    let bench = Bench::new();
    for (file, edit, points) in
        [("tests/data/tools/pd.rules", "", 9), ("examples/tipper.rules", &*format!("{names}\n{second}"), 6)]
    {
        let mut model = Model::load(file).unwrap();
        model.edit(edit).unwrap();
        let export = model.export_lookup("m", points, &Options::default()).unwrap().text;
        let mut rng = Rng::with_seed(1);
        let mut row = |is_on_grid: bool| {
            let mut row = Vec::new();
            for input in model.vars_with_role(Role::Input) {
                let universe = model.universe_of(input);
                let (low, high) = universe.bounds();
                let share = if is_on_grid { rng.usize(..points) as f64 / (points - 1) as f64 } else { rng.f64() };
                row.push(if universe.is_numeric() {
                    low + (high - low) * share
                } else {
                    rng.usize(..universe.len()) as f64
                });
            }
            row
        };
        let rows: Vec<Vec<f64>> = (0..20_000).map(|number| row(number < 500)).collect();
        bench.write("rows", rows.concat().iter().map(|x| format!("{x:?}\n")).collect::<String>());
        let main = "int main(void) { double in[M_INPUTS], out[M_OUTPUTS]; m_state state; int i = 0; m_start(&state);\n\
                    while (scanf(\"%lf\", &in[i]) == 1) if (++i == M_INPUTS) { m_step(&state, in, out); show(out, M_OUTPUTS); i = 0; }\n\
                    return 0; }\n";
        bench.write("m.c", [&export, SHOW, main].concat());
        let printed = bench.run(&format!("{CC} -O2 {SANITIZERS} m.c -o m -lm; ./m < rows"));
        let expected = Evaluator::new(&model, &Options::default()).unwrap().numbers(&rows).unwrap();
        assert_eq!((printed.lines().count(), stated_errors(&export).len()), (rows.len(), expected[0].len()));
        for (place, stated) in stated_errors(&export).into_iter().enumerate() {
            let error =
                |(line, own): (&str, &Vec<Option<f64>>)| (numbers_of(line)[place].unwrap() - own[place].unwrap()).abs();
            let errors: Vec<f64> = printed.lines().zip(&expected).map(error).collect();
            let greatest = errors.iter().copied().fold(0.0, f64::max);
            assert!(errors[..500].iter().all(|error| *error < 1e-9), "{file}");
            assert!(0.7 * stated <= greatest && greatest <= stated, "{file}: {greatest} against {stated}");
        }
    }
}
