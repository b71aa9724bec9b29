//! Exported C for a small board: on a simulated ATmega328P, compiled for Cortex-M, and as C++.

use super::Bench;
use super::c::Case;
use crate::formats::export::evaluator::Evaluator;
use crate::model::Method;
use crate::testing::Tally;
use crate::{Element, Model, Options, Target};

const WARNINGS: &str = "-Wall -Wextra -pedantic -Werror";
const CYCLES_PER_MS: f64 = 16_000.0;

/// What a program did on the simulated board.
struct Trial {
    /// For each row.
    outputs: Vec<Vec<Option<f64>>>,
    slowest_ms: f64,
    /// With the stack at its peak.
    ram: usize,
    flash: usize,
}

/// Steps the export, whose name is `name`, through some rows.
fn on_avr(bench: &Bench, name: &str, export: &str, rows: &[Vec<f64>]) -> Trial {
    let cell = |x: &f64| if x.is_nan() { "NAN, ".into() } else { format!("{x:?}, ") };
    let cells: String = rows.concat().iter().map(cell).collect();
    let upper = name.to_uppercase();
    bench.write("model.c", export);
    bench.write(
        "main.c",
        format!(
            "#define {upper}_DECLARATIONS_ONLY\n#include \"model.c\"\n#define NAMED(x) {name}_##x\n\
             #define INPUTS {upper}_INPUTS\n#define OUTPUTS {upper}_OUTPUTS\n#define ROWS {}\n#define CELLS {cells}\n{}",
            rows.len(),
            include_str!("avr.c")
        ),
    );
    let printed = bench.run(&format!(
        "avr-gcc -mmcu=atmega328p -Os -std=c99 {WARNINGS} main.c model.c -o board.elf -lm\n\
         avr-size board.elf | tail -n 1; timeout 100 simavr -m atmega328p -f 16000000 board.elf 2>&1"
    ));
    let sizes: Vec<usize> = printed.split_whitespace().take(2).map(|word| word.parse().unwrap()).collect();
    // The simulator puts colours and dots around each line that the board sends.
    let sent = printed.split('<').skip(1).map(|part| u32::from_str_radix(&part[..8], 16).unwrap());
    let mut sent: Vec<u32> = sent.collect();
    let ram = sent.pop().unwrap() as usize;
    let slowest_ms = f64::from(sent.pop().unwrap()) / CYCLES_PER_MS;
    let number = |bits: &u32| Some(f64::from(f32::from_bits(*bits))).filter(|x| !x.is_nan());
    let outputs = sent.chunks(sent.len() / rows.len()).map(|row| row.iter().map(number).collect()).collect();
    Trial { outputs, slowest_ms, ram, flash: sizes[0] + sizes[1] - 4 * rows.concat().len() }
}

#[test]
#[ignore = "needs avr-gcc and simavr"]
fn random_models_give_their_numbers_on_an_avr() {
    let bench = Bench::new();
    let mut tally = Tally::default();
    let mut misses = Vec::new();
    for seed in crate::testing::seeds(0..30) {
        let case = Case::random(seed);
        let trial = on_avr(&bench, &format!("m{seed}"), &case.export, &case.rows);
        let expected = case.expected().into_iter().step_by(1 + usize::from(case.has_evaluate()));
        assert_eq!(trial.outputs.len(), case.rows.len());
        for (found, expected) in trial.outputs.iter().zip(expected) {
            for ((var, found), expected) in case.model.results().into_iter().zip(found).zip(expected) {
                let (low, high) = case.model.universe_of(var).bounds();
                let agrees = match (found, &expected) {
                    (Some(found), Some(Element::Number(x))) => (found - x).abs() <= 1e-5 * (high - low).max(x.abs()),
                    (found, expected) => found.is_none() && expected.is_none(),
                };
                let method = case.model.vars[var].settings.method;
                let can_jump = method != Method::Centroid && !method.is_weighted();
                let can_vanish = found.is_none() && case.model.vars[var].settings.is_unrounded();
                assert!(agrees || can_jump || can_vanish, "{found:?} for {expected:?}\n{}", case.model);
                tally.count_if(found.is_some(), "number");
                misses.extend((!agrees).then_some((seed, *found, expected)));
            }
        }
    }
    tally.assert_at_least(&[("number", 400)]);
    assert!(misses.len() <= 8, "{misses:?}");
}

/// The simulator counts cycles, so these times are the same on every machine.
#[test]
#[ignore = "needs avr-gcc and simavr"]
fn a_controller_of_49_rules_fits_an_atmega328p() {
    let rules = Model::load("tests/data/tools/pd.rules").unwrap();
    let mut unclamped = rules.clone();
    unclamped.edit("input e : norm\ninput de : norm").unwrap();
    let fis = Model::read(&unclamped.export(Target::Fis, "pd").unwrap().text, "pd.fis", 1).unwrap();
    let rows: Vec<Vec<f64>> = (0..400).map(|n| [n % 20, n / 20].map(|own| f64::from(own) / 9.5 - 1.0).into()).collect();
    let bench = Bench::new();
    let plain = |model: &Model| model.export(Target::C, "pd").unwrap().text;
    let lookup = rules.export_lookup("pd", 33, &Options::default()).unwrap().text;
    let cases = [
        ("rules", &rules, plain(&rules), 8.0, 2e-5),
        ("FIS", &fis, plain(&fis), 8.0, 2e-5),
        ("lookup", &rules, lookup, 0.3, 0.04),
    ];
    for (label, model, export, most_ms, tolerance) in cases {
        let Trial { outputs, slowest_ms, ram, flash } = on_avr(&bench, "pd", &export, &rows);
        println!("{label}: {ram} bytes of RAM, {flash} bytes of flash, {slowest_ms:.3} ms a step");
        assert!(ram <= 400 && flash <= 12 * 1024 && slowest_ms <= most_ms, "{label}");
        let expected = Evaluator::new(model, &Options::default()).unwrap().numbers(&rows).unwrap();
        assert_eq!(outputs.len(), expected.len());
        for (found, expected) in outputs.iter().zip(expected) {
            assert!((found[0].unwrap() - expected[0].unwrap()).abs() < tolerance, "{label}: {found:?} {expected:?}");
        }
    }
}

#[test]
#[ignore = "needs the compilers for AVR, Cortex-M and C++"]
fn exports_compile_without_a_warning_and_keep_their_tables_out_of_ram() {
    let mut all: String = crate::testing::seeds(30..54).map(|seed| Case::random(seed).export).collect();
    let extremes = "universe u = 0..40\nset u.far = trapezoid(1, 2, 1e100, 1e100)\nset u.tail = gaussian(0, 1)\n\
                    input x : u\noutput y : u unrounded\nrule r: if x is far then y is tail";
    for (name, text) in [("extremes", extremes), ("bare", "universe u = 0..1\nvar x : u")] {
        all += &text.parse::<Model>().unwrap().export(Target::C, name).unwrap().text;
    }
    all += &Model::load("examples/tipper.rules").unwrap().export_lookup("table", 5, &Options::default()).unwrap().text;
    let bench = Bench::new();
    bench.write("all.c", all);
    let compilers = [
        ("avr-", "gcc -mmcu=atmega2560 -std=c99"),
        ("avr-", "g++ -mmcu=atmega328p -std=gnu++11 -x c++"),
        ("arm-none-eabi-", "gcc -mcpu=cortex-m0 -mthumb -std=c99"),
        ("", "g++ -fno-pic -x c++"),
    ];
    for (prefix, compiler) in compilers {
        let sections = bench.run(&format!("{prefix}{compiler} -Os {WARNINGS} -c all.c; {prefix}size -A all.o"));
        // An AVR copies even `.rodata` to its RAM.
        let is_ram =
            |name: &str| [".data", ".bss"].contains(&name) || (prefix == "avr-" && name.starts_with(".rodata"));
        for words in sections.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()) {
            assert!(!matches!(words[..], [name, size, _] if is_ram(name) && size != "0"), "{compiler}: {sections}");
        }
    }

    let large = Model::load("examples/tipper.rules").unwrap().export_lookup("table", 100, &Options::default()).unwrap();
    bench.write("large.c", large.text);
    bench.run("avr-gcc -mmcu=atmega2560 -c large.c 2>&1 | grep 'smaller --lookup'");

    bench.write("tip.c", Model::load("examples/tipper.rules").unwrap().export(Target::C, "tip").unwrap().text);
    let main = "#define TIP_DECLARATIONS_ONLY\n#include \"tip.c\"\n#include \"tip.c\"\n\
                int main() { double in[] = {5, 5}, out[1]; tip_evaluate(in, out); return fabs(out[0] - 15) > 1e-6; }";
    bench.write("main.cpp", main);
    bench.run("cc -c tip.c; g++ main.cpp tip.o -o linked; ./linked");
}
