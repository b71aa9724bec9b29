//! Imports and exports against the `fuzzylite` command, on seeded random FLL files.

use fastrand::Rng;

use crate::harness::Folder;

/// Both tools sum over the same midpoints. fuzzylite leaves out rules weaker than 10^-6, and prints nine decimals.
const TOLERANCE: f64 = 1e-3;

/// Terms that lie within 0 to 10, or reach a little beyond.
fn terms(rng: &mut Rng, count: usize, is_plain: bool) -> String {
    let term = |number: usize| {
        let (centre, width) = (f64::from(rng.u32(..=80)) / 8.0, f64::from(rng.u32(8..40)) / 8.0);
        let (left, right) = (centre - width, centre + width);
        let shape = match rng.u8(..7) {
            0 | 1 => format!("Triangle {left} {centre} {right}"),
            2 => format!("Trapezoid {left} {} {} {right}", centre - width / 4.0, centre + width / 4.0),
            3 => format!("Ramp {left} {right}"),
            4 => format!("Bell {centre} {width} 1"),
            5 => format!("ZShape {left} {right}"),
            _ => format!("PiShape {left} {centre} {centre} {right}"),
        };
        format!("  term: t{number} {shape}{}\n", if rng.u8(..5) == 0 && !is_plain { " 0.75" } else { "" })
    };
    (0..count).map(term).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    MinMax,
    /// Products and sums, and now and then one of the rarer operators.
    Other,
    Sugeno,
}

const ANDS: [&str; 5] = ["Minimum", "AlgebraicProduct", "BoundedDifference", "EinsteinProduct", "HamacherProduct"];
const ORS: [&str; 7] =
    ["Maximum", "AlgebraicSum", "BoundedSum", "UnboundedSum", "NormalizedSum", "EinsteinSum", "HamacherSum"];

/// With `is_plain` it keeps to what FIS can say, and is sampled as fuzzylite samples a FIS file.
fn controller(rng: &mut Rng, kind: Kind, is_plain: bool, inputs: usize, outputs: usize) -> String {
    let (ands, ors) = match kind {
        Kind::MinMax => (1, 1),
        _ if rng.u8(..3) == 0 => (ANDS.len(), ORS.len()),
        _ => (2, 4),
    };
    let mut text = "Engine: random\n".to_owned();
    for input in 0..inputs {
        let (locks, terms) = (rng.bool() && !is_plain, terms(rng, 3, is_plain));
        text += &format!("InputVariable: x{input}\n  range: 0 10\n  lock-range: {locks}\n{terms}");
    }
    let (aggregation, weighted) = (ORS[rng.usize(..ors)], ["WeightedAverage", "WeightedSum"][rng.usize(..2)]);
    for output in 0..outputs {
        let (default, points) =
            if is_plain { ("nan", 100) } else { (["nan", "2.5"][rng.usize(..2)], rng.usize(50..300)) };
        text +=
            &format!("OutputVariable: y{output}\n  range: 0 10\n  aggregation: {aggregation}\n  default: {default}\n");
        text += &format!("  lock-previous: {}\n", rng.bool() && !is_plain);
        if kind == Kind::Sugeno {
            let mut linear =
                || (0..=inputs).map(|_| format!(" {}", f64::from(rng.i32(-8..8)) / 4.0)).collect::<String>();
            text += &format!("  term: t0 Constant 3.5\n  term: t1 Linear{}\n  term: t2 Linear{}\n", linear(), linear());
            text += &format!("  defuzzifier: {weighted} TakagiSugeno\n  lock-range: {}\n", rng.bool() && !is_plain);
        } else {
            text += &format!("  defuzzifier: Centroid {points}\n{}", terms(rng, 3, is_plain));
        }
    }
    let [and, or, implication] = [ANDS[rng.usize(..ands)], ORS[rng.usize(..ors.min(3))], ANDS[rng.usize(..ands)]];
    text += &format!("RuleBlock: rules\n  conjunction: {and}\n  disjunction: {or}\n  implication: {implication}\n");
    for _ in 0..rng.usize(1..9) {
        text += "  rule: if";
        let mut connective = "";
        for premise in 0..rng.usize(1..=if is_plain { inputs } else { 3 }) {
            if premise == 1 || (premise > 1 && !is_plain) {
                connective = [" and", " and", " or"][rng.usize(..3)];
            }
            let (hedge, input) = (
                ["", "", "", "not ", "somewhat "][rng.usize(..5)],
                if is_plain { premise } else { rng.usize(..inputs) },
            );
            text += &format!("{connective} x{input} is {hedge}t{}", rng.usize(..3));
        }
        let weight = if rng.u8(..4) == 0 { " with 0.5" } else { "" };
        text += &format!(" then y{} is t{}{weight}\n", rng.usize(..outputs), rng.usize(..3));
    }
    text
}

/// The outputs of each row of a table with a header. An empty cell is NaN.
fn outputs_of(table: &str, separator: char, columns: std::ops::Range<usize>) -> Vec<f64> {
    let row = |line: &str| line.split(separator).map(|cell| cell.parse().unwrap_or(f64::NAN)).collect::<Vec<f64>>();
    table.lines().skip(1).flat_map(|line| row(line)[columns.clone()].to_vec()).collect()
}

/// Runs fuzzylite on a file, and compares. Returns how many results are numbers.
#[track_caller]
fn compare(folder: &Folder, file: &str, ours: &[f64], columns: std::ops::Range<usize>) -> usize {
    let format = &file[file.len() - 3..];
    folder
        .script(&format!(
            "rm -f theirs.fld; fuzzylite -i {file} -if {format} -o theirs.fld -of fld -d rows.fld -decimals 9"
        ))
        .exits(0);
    let theirs = outputs_of(&folder.read("theirs.fld"), ' ', columns);
    assert_eq!(ours.len(), theirs.len(), "{}", folder.read(file));
    for (index, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
        let agree = (ours - theirs).abs() < TOLERANCE || (ours.is_nan() && theirs.is_nan());
        assert!(agree, "result {index}: {ours} against {theirs}\n{}\n{}", folder.read(file), folder.read("rows.fld"));
    }
    ours.iter().filter(|x| !x.is_nan()).count()
}

/// Whether a row has a rule that fuzzylite leaves out, or nearly does, for being too weak.
fn has_weak_rule(folder: &Folder, rows: &str) -> Vec<bool> {
    let degrees = folder.feed("stream m.fll --degrees --format json", rows).exits(0).lines();
    let is_weak = |(name, degree): (&String, &serde_json::Value)| {
        name.starts_with('y') && name.contains('.') && degree.as_f64().is_some_and(|x| 0.0 < x && x < 2e-3)
    };
    degrees.iter().map(|row| row.as_object().unwrap().iter().any(is_weak)).collect()
}

#[test]
#[ignore = "needs fuzzylite"]
fn random_controllers_give_the_numbers_of_fuzzylite_both_imported_and_exported() {
    let folder = Folder::new();
    for kind in [Kind::MinMax, Kind::Other, Kind::Sugeno] {
        let (mut numbers, mut gaps) = (0, 0);
        for seed in 0..120 {
            println!("{kind:?}, seed {seed}");
            let (mut rng, is_plain) = (Rng::with_seed(seed), seed % 3 == 0);
            let (inputs, outputs) = (rng.usize(1..4), rng.usize(1..3));
            folder.write("m.fll", controller(&mut rng, kind, is_plain, inputs, outputs));
            let row = |_| {
                (0..inputs).map(|_| format!("{} ", f64::from(rng.i32(-16..=176)) / 16.0)).collect::<String>() + "\n"
            };
            let rows: Vec<String> = (0..40).map(row).collect();
            let kept = rows.iter().zip(has_weak_rule(&folder, &rows.concat())).filter(|(_, is_weak)| !is_weak);
            folder.write("rows.fld", kept.map(|(row, _)| &**row).collect::<String>());
            let columns = inputs..inputs + outputs;
            let ours = outputs_of(&folder.run("stream m.fll rows.fld").out, ',', columns.clone());
            if ours.is_empty() {
                continue;
            }
            let count = compare(&folder, "m.fll", &ours, columns.clone());
            (numbers, gaps) = (numbers + count, gaps + ours.len() - count);
            for format in ["fll", "fis"].into_iter().take(1 + usize::from(is_plain)) {
                folder.script(&format!("gradus export m.fll --to {format} > exported.{format}")).exits(0);
                compare(&folder, &format!("exported.{format}"), &ours, columns.clone());
            }
        }
        assert!(numbers > 3000 && gaps > 100, "{kind:?}: {numbers} {gaps}");
    }
}
