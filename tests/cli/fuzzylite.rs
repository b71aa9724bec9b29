//! `stream` against the `fuzzylite` command, on seeded random FLL files.

use fastrand::Rng;

use crate::harness::Folder;

/// Both tools sum over the same midpoints. fuzzylite leaves out rules weaker than 10^-6, and prints nine decimals.
const TOLERANCE: f64 = 1e-3;

/// Terms that lie within 0 to 10, or reach a little beyond.
fn terms(rng: &mut Rng, count: usize) -> String {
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
        format!("  term: t{number} {shape}{}\n", if rng.u8(..5) == 0 { " 0.75" } else { "" })
    };
    (0..count).map(term).collect()
}

fn controller(rng: &mut Rng, inputs: usize, outputs: usize) -> String {
    let mut text = "Engine: random\n".to_owned();
    for input in 0..inputs {
        text += &format!("InputVariable: x{input}\n  range: 0 10\n  lock-range: {}\n{}", rng.bool(), terms(rng, 3));
    }
    for output in 0..outputs {
        let (default, points) = (["nan", "2.5"][rng.usize(..2)], rng.usize(50..300));
        text += &format!(
            "OutputVariable: y{output}\n  range: 0 10\n  aggregation: Maximum\n  defuzzifier: Centroid {points}\n"
        );
        text += &format!("  default: {default}\n  lock-previous: {}\n{}", rng.bool(), terms(rng, 3));
    }
    text += "RuleBlock: rules\n  conjunction: Minimum\n  disjunction: Maximum\n  implication: Minimum\n  activation: General\n";
    for _ in 0..rng.usize(1..9) {
        text += "  rule: if";
        for premise in 0..rng.usize(1..4) {
            let connective = if premise == 0 { "" } else { [" and", " and", " or"][rng.usize(..3)] };
            let hedge = ["", "", "", "not ", "somewhat "][rng.usize(..5)];
            text += &format!("{connective} x{} is {hedge}t{}", rng.usize(..inputs), rng.usize(..3));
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

#[test]
#[ignore = "needs fuzzylite"]
fn random_controllers_give_the_numbers_of_fuzzylite() {
    let (folder, mut numbers, mut gaps) = (Folder::new(), 0, 0);
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (inputs, outputs) = (rng.usize(1..4), rng.usize(1..3));
        let model = controller(&mut rng, inputs, outputs);
        // No reading comes so near a corner that a rule's strength is under fuzzylite's threshold, unless it is 0.
        let row =
            |_| (0..inputs).map(|_| (f64::from(rng.i32(-16..=176)) / 16.0).to_string()).collect::<Vec<_>>().join(" ");
        let rows = (0..40).map(row).collect::<Vec<_>>().join("\n") + "\n";
        let header = (0..inputs).map(|input| format!("x{input}")).collect::<Vec<_>>().join(",");
        folder.write("m.fll", &model);
        folder.write("rows.fld", &rows);
        folder.script("fuzzylite -i m.fll -if fll -o theirs.fld -of fld -d rows.fld -decimals 9").exits(0);
        let ours = folder.feed("stream m.fll", format!("{header}\n{}", rows.replace(' ', ","))).exits(0).out;
        let ours = outputs_of(&ours, ',', inputs..inputs + outputs);
        let theirs = outputs_of(&folder.read("theirs.fld"), ' ', inputs..inputs + outputs);
        assert_eq!((ours.len(), theirs.len()), (40 * outputs, 40 * outputs));
        for (index, (ours, theirs)) in ours.into_iter().zip(theirs).enumerate() {
            let agree = (ours - theirs).abs() < TOLERANCE || (ours.is_nan() && theirs.is_nan());
            assert!(agree, "seed {seed}, row {}: {ours} against {theirs}\n{model}\n{rows}", index / outputs);
            if ours.is_nan() { gaps += 1 } else { numbers += 1 }
        }
    }
    assert!(numbers > 5000 && gaps > 200, "{numbers} {gaps}");
}
