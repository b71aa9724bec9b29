//! Work whose time could grow with the square of its size.

use crate::process::{Bench, GRADUS};
use crate::report::{digits, table, time};

const BITS: &str = "universe bit = 0..1\nset bit.off = [1, 0]\nset bit.on = [0, 1]\n";

/// Adds a set and points one rule at it, `count` times. `after` follows each such pair of edits.
fn new_sets(bench: &Bench, count: usize, after: &str) -> f64 {
    let pair = |n: usize| {
        let set = format!("set level.n{n} = [0, 0.{}, 1, 0.5, 0]", n % 97);
        format!("{set}\nrule R1: if temp is n{n} then density is n{n}\n{after}")
    };
    bench.write("edits", &(0..count).map(pair).collect::<String>());
    let script = format!("exec~{GRADUS}~live~{}~<~edits", bench.example("engine"));
    let seconds = bench.time(&mut bench.command("sh", &format!("-c {script}"))).seconds;
    assert!(bench.read("out").matches("Revision").count() >= 2 * count);
    seconds
}

/// Derives a model of one rule.
fn one_rule(bench: &Bench, premises: usize, conclusions: usize) -> f64 {
    let each = |count: usize, form: &str, joint: &str| {
        (0..count).map(|n| form.replace('#', &n.to_string())).collect::<Vec<_>>().join(joint)
    };
    let declarations = each(premises, "input x# : bit = on\n", "") + &each(conclusions, "var y# : bit\n", "");
    let rule =
        format!("rule r: if {} then {}", each(premises, "x# is on", " and "), each(conclusions, "y# is on", " and "));
    bench.write("one.rules", &format!("{BITS}{declarations}{rule}\n"));
    let seconds = bench.gradus("run one.rules --summary").seconds;
    assert!(bench.read("out").contains("Settles at step 1"));
    seconds
}

fn lint_table(bench: &Bench, inputs: usize) -> f64 {
    let seconds = bench.gradus(&format!("lint {}", bench.example(&format!("table {inputs}")))).seconds;
    assert!(bench.read("out").starts_with("0 faults"));
    seconds
}

pub fn growth(bench: &Bench) -> String {
    let [four, five, six] = [4, 5, 6].map(|inputs| lint_table(bench, inputs));
    let cases = [
        ("A new set and a rule that names it, 120 times", [120, 1200].map(|count| new_sets(bench, count, ""))),
        ("The same, undone each time, 1,000 times", [1000, 10_000].map(|count| new_sets(bench, count, "undo\nundo\n"))),
        ("`lint` on `table 4`, of 10^4 rules", [four, five]),
        ("`lint` on `table 5`", [five, six]),
        ("`run` of one rule with 10^4 conclusions", [10_000, 100_000].map(|count| one_rule(bench, 1, count))),
        (
            "`run` of one rule with 500 premises and 500 conclusions",
            [500, 5000].map(|count| one_rule(bench, count, count)),
        ),
    ];
    let row = |(work, [small, large]): (&str, [f64; 2])| {
        format!("{work} | {} | {} | {}", time(small), time(large), digits(large / small))
    };
    table("Work | Whole process | At ten times the size | Ratio", &cases.map(row))
}
