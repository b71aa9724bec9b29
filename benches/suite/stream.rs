//! `stream` beside the `fuzzylite` command, on the same FLL file and the same rows, and a controller's other commands.

use std::fmt::Write;

use gradus::{Model, Options, Stream};

use crate::edits::b;
use crate::process::{Bench, GRADUS, has, median, seconds};
use crate::report::{digits, table, time};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    MinMax,
    ProductSum,
    Sugeno,
}

impl Kind {
    fn name(self) -> &'static str {
        ["min/max", "product and sum", "Sugeno, linear"][self as usize]
    }
}

/// A full table of rules over inputs with these numbers of triangles.
pub fn controller(bench: &Bench, kind: Kind, terms: &[usize], points: usize) -> String {
    let triangles = |count: usize| {
        let (width, term) = (1.0 / (count - 1) as f64, |t: usize| t as f64 / (count - 1) as f64);
        (0..count)
            .map(|t| format!("  term: t{t} Triangle {:.3} {:.3} {:.3}\n", term(t) - width, term(t), term(t) + width))
            .collect::<String>()
    };
    let mut text = "Engine: table\n".to_owned();
    terms
        .iter()
        .enumerate()
        .for_each(|(i, &count)| text += &format!("InputVariable: x{i}\n  range: 0 1\n{}", triangles(count)));
    let aggregation = if kind == Kind::MinMax { "Maximum" } else { "UnboundedSum" };
    text += &format!("OutputVariable: y\n  range: 0 1\n  aggregation: {aggregation}\n  default: nan\n");
    if kind == Kind::Sugeno {
        text += "  defuzzifier: WeightedAverage TakagiSugeno\n";
        text.extend((0..5).map(|t| format!("  term: t{t} Linear{}\n", format!(" 0.{t}5").repeat(terms.len() + 1))));
    } else {
        text += &format!("  defuzzifier: Centroid {points}\n{}", triangles(5));
    }
    let and = if kind == Kind::MinMax { "Minimum" } else { "AlgebraicProduct" };
    text += &format!(
        "RuleBlock: rules\n  conjunction: {and}\n  disjunction: Maximum\n  implication: {and}\n  activation: General\n"
    );
    for code in 0..terms.iter().product() {
        let chosen: Vec<usize> =
            terms.iter().scan(code, |rest, count| Some(std::mem::replace(rest, *rest / count) % count)).collect();
        let premises: Vec<String> = chosen.iter().enumerate().map(|(i, t)| format!("x{i} is t{t}")).collect();
        text += &format!("  rule: if {} then y is t{}\n", premises.join(" and "), chosen.iter().sum::<usize>() % 5);
    }
    let file = format!("table-{}-{}-{points}.fll", kind as usize, terms.len());
    bench.write(&file, &text);
    file
}

/// Writes the rows as `rows.csv`, and for fuzzylite as `rows.fld`.
pub fn rows(bench: &Bench, inputs: usize, count: usize) {
    let (mut rng, mut body) = (fastrand::Rng::with_seed(1), String::new());
    (0..count * inputs).for_each(|cell| {
        _ = write!(body, "0.{:04}{}", rng.u32(..10_000), if (cell + 1) % inputs == 0 { '\n' } else { ',' })
    });
    bench.write("rows.fld", &body[..body.len().min(700_000 * inputs)].replace(',', " "));
    bench.write("rows.csv", &((0..inputs).map(|i| format!("x{i}")).collect::<Vec<_>>().join(",") + "\n" + &body));
}

pub fn throughput(bench: &Bench) -> String {
    let mut lines = Vec::new();
    for (kind, terms, points, count) in [
        (Kind::MinMax, &[5; 3][..], 100, 100_000),
        (Kind::ProductSum, &[5; 3], 100, 100_000),
        (Kind::Sugeno, &[5; 3], 100, 100_000),
        (Kind::MinMax, &[5; 3], 1000, 100_000),
        (Kind::MinMax, &[6, 6, 6, 6, 4, 3], 100, 1000),
        (Kind::MinMax, &[6, 6, 6, 6, 4, 3], 100, 100_000),
    ] {
        let file = controller(bench, kind, terms, points);
        rows(bench, terms.len(), count);
        let (ours, results) = (bench.gradus(&format!("stream {file} rows.csv")), bench.read("out"));
        let mut peer = "not run | | ".to_owned();
        if has("fuzzylite") && count * terms.iter().product::<usize>() < 100_000_000 {
            let theirs = bench.once(
                &mut bench
                    .command("fuzzylite", &format!("-i {file} -if fll -o theirs.fld -of fld -d rows.fld -decimals 6")),
            );
            let number = |line: &str| line.split([',', ' ']).nth(terms.len()).unwrap().parse::<f64>().unwrap();
            let reference = bench.read("theirs.fld");
            let apart = results
                .lines()
                .zip(reference.lines())
                .skip(1)
                .map(|(a, b)| (number(a) - number(b)).abs())
                .fold(0.0, f64::max);
            assert!(
                apart < 1e-4 && results.lines().count() == reference.lines().count(),
                "the results differ by {apart}"
            );
            peer = format!("{} | {} | {apart:.0e}", time(theirs.seconds), digits(theirs.seconds / ours.seconds));
        }
        lines.push(format!(
            "{} | {} | {} | {count} | {} | {peer}",
            kind.name(),
            terms.iter().product::<usize>(),
            if kind == Kind::Sugeno { String::new() } else { points.to_string() },
            time(ours.seconds)
        ));
    }
    rows(bench, 6, 1);
    let load =
        bench.gradus(&format!("stream {} rows.csv", controller(bench, Kind::MinMax, &[6, 6, 6, 6, 4, 3], 100))).seconds;
    let file = controller(bench, Kind::MinMax, &[5; 3], 100);
    let [few, many] = [100_000, 10_000_000].map(|count| {
        rows(bench, 3, count);
        digits(bench.once(&mut bench.command(GRADUS, &format!("stream {file} rows.csv"))).megabytes)
    });
    let mut pipe = bench.talk(&format!("stream {file}"));
    pipe.ask("x0,x1,x2");
    let idle = median(
        (0..200)
            .map(|_| {
                std::thread::sleep(std::time::Duration::from_millis(5));
                pipe.ask("0.3,0.4,0.9")
            })
            .collect(),
    );
    format!(
        "{}\nThe table of 15,552 rules loads and answers one row in {}. One row on an idle pipe is answered in {}. Peak memory is {few} MB for \
         10^5 rows and {many} MB for 10^7.\n",
        table("Kind | Rules | Points | Rows | gradus | fuzzylite | fuzzylite ÷ gradus | Greatest difference", &lines),
        time(load),
        time(idle)
    )
}

pub fn controllers(bench: &Bench) -> String {
    let (thermostat, mut rng, mut lines) = (bench.example("thermostat"), fastrand::Rng::with_seed(1), Vec::new());
    for count in [1_000_000, 10_000_000] {
        let rows: String = (0..count).map(|row| format!("{row},{:.2}\n", 15.0 + 10.0 * rng.f64())).collect();
        bench.write("rooms.csv", &format!("t,room\n{rows}"));
        let cost = bench.gradus(&format!("stream {thermostat} rooms.csv --carry"));
        let per_row = time(cost.seconds / f64::from(count));
        lines.push(format!(
            "`stream --carry` on `thermostat`, {count} rows | {per_row} a row, in {} MB",
            digits(cost.megabytes)
        ));
    }
    let b = b(bench);
    for (outputs, words) in [(1, "one output"), (5800, "the whole last layer as outputs")] {
        let per_row = carried_layers(bench, outputs);
        lines.push(format!(
            "A row of `--carry` on `layers 116000`, {words} | {}, or B/{}",
            time(per_row),
            digits(b / per_row)
        ));
    }
    let file = controller(bench, Kind::MinMax, &[5; 3], 100);
    for format in ["csv", "svg"] {
        let cost = bench.gradus(&format!("surface {file} x0 x1 --points 201 --format {format}"));
        lines.push(format!("`surface` of 201 by 201 on 125 rules, as {format} | {}", time(cost.seconds)));
    }
    format!("B was {}.\n\n{}", time(b), table("Work | Time", &lines))
}

/// The mean seconds of a row after row 20, through the library. Its one reading is of the input that most rules read.
fn carried_layers(bench: &Bench, outputs: usize) -> f64 {
    const ROWS: u32 = 2000;
    let mut model = Model::load(bench.path(&bench.example("layers 116000"))).unwrap();
    model
        .edit(&(116_000 - outputs..116_000).map(|var| format!("output x{var} : level\n")).collect::<String>())
        .unwrap();
    let mut readers = [0; 5800];
    for rule in model.rules().take(9 * readers.len()).map(|rule| rule.to_string()) {
        let premises = rule.split(" then ").next().unwrap().split(' ');
        premises.filter_map(|word| word.strip_prefix('x')?.parse::<usize>().ok()).for_each(|input| readers[input] += 1);
    }
    let busiest = (0..readers.len()).max_by_key(|&input| readers[input]).unwrap();
    let mut stream = Stream::new(model, &Options::default()).unwrap().carry().unwrap();
    let (input, mut rng, mut rows) =
        (stream.column(&format!("x{busiest}")).unwrap(), fastrand::Rng::with_seed(1), Vec::new());
    let mut row = |_| {
        stream.push(None, &[stream.number(input, 4.0 * rng.f64()).unwrap()]).unwrap();
        stream.flush_into(&mut rows).unwrap();
    };
    (0..20).for_each(&mut row);
    seconds(|| (0..ROWS).for_each(&mut row)) / f64::from(ROWS)
}
