//! `stream` beside the `fuzzylite` command, on the same FLL file and the same rows.

use std::fmt::Write;

use crate::process::{Bench, has, median};
use crate::report::{digits, table, time};

/// A full table of rules over inputs with these numbers of triangles.
fn controller(bench: &Bench, terms: &[usize], points: usize) -> String {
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
    text += &format!(
        "OutputVariable: y\n  range: 0 1\n  aggregation: Maximum\n  defuzzifier: Centroid {points}\n  default: nan\n{}",
        triangles(5)
    );
    text += "RuleBlock: rules\n  conjunction: Minimum\n  disjunction: Maximum\n  implication: Minimum\n  activation: General\n";
    for code in 0..terms.iter().product() {
        let chosen: Vec<usize> =
            terms.iter().scan(code, |rest, count| Some(std::mem::replace(rest, *rest / count) % count)).collect();
        let premises: Vec<String> = chosen.iter().enumerate().map(|(i, t)| format!("x{i} is t{t}")).collect();
        text += &format!("  rule: if {} then y is t{}\n", premises.join(" and "), chosen.iter().sum::<usize>() % 5);
    }
    let file = format!("table-{}-{points}.fll", terms.len());
    bench.write(&file, &text);
    file
}

/// Writes the rows as `rows.csv`, and for fuzzylite as `rows.fld`.
fn rows(bench: &Bench, inputs: usize, count: usize) {
    let (mut rng, mut body) = (fastrand::Rng::with_seed(1), String::new());
    (0..count * inputs).for_each(|cell| {
        _ = write!(body, "0.{:04}{}", rng.u32(..10_000), if (cell + 1) % inputs == 0 { '\n' } else { ',' })
    });
    bench.write("rows.fld", &body[..body.len().min(700_000 * inputs)].replace(',', " "));
    bench.write("rows.csv", &((0..inputs).map(|i| format!("x{i}")).collect::<Vec<_>>().join(",") + "\n" + &body));
}

pub fn throughput(bench: &Bench) -> String {
    let mut lines = Vec::new();
    for (terms, points, count) in [
        (&[5; 3][..], 100, 100_000),
        (&[5; 3], 1000, 100_000),
        (&[6, 6, 6, 6, 4, 3], 100, 1000),
        (&[6, 6, 6, 6, 4, 3], 100, 100_000),
    ] {
        let file = controller(bench, terms, points);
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
            "{} | {points} | {count} | {} | {peer}",
            terms.iter().product::<usize>(),
            time(ours.seconds)
        ));
    }
    rows(bench, 6, 1);
    let load = bench.gradus(&format!("stream {} rows.csv", controller(bench, &[6, 6, 6, 6, 4, 3], 100))).seconds;
    let file = controller(bench, &[5; 3], 100);
    let [few, many] = [100_000, 10_000_000].map(|count| {
        rows(bench, 3, count);
        digits(bench.once(&mut bench.command(crate::process::GRADUS, &format!("stream {file} rows.csv"))).megabytes)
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
        table("Rules | Points | Rows | gradus | fuzzylite | fuzzylite ÷ gradus | Greatest difference", &lines),
        time(load),
        time(idle)
    )
}
