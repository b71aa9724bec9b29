//! Certificates: their time and size, and how those grow with rules, elements and steps.

use crate::process::{Bench, Cost, GRADUS};
use crate::report::{digits, table, time};

const FRICTIONLESS: &str = "--edit drop~rule~R7,~R8";

/// A model, a question, further flags, and whether to expand the certificate too.
const CLAIMS: [(&str, &str, &str, bool); 16] = [
    ("engine", "stable", "", true),
    ("engine", "reach speed = torn", "", true),
    ("engine", "cycle 12", FRICTIONLESS, true),
    ("engine", "not stable", FRICTIONLESS, true),
    ("plant 100", "not stable", "", true),
    ("rings 59", "not stable", "", true),
    ("plant 16000", "not reach speed_8009 = empty", "", false),
    ("plant 10", "cycle 6", "", false),
    ("plant 100", "cycle 6", "", false),
    ("plant 1000", "cycle 6", "", false),
    ("wide 101", "stable", "", false),
    ("wide 1001", "stable", "", false),
    ("wide 10001", "stable", "", false),
    ("engine", "cycle 120", FRICTIONLESS, false),
    ("engine", "cycle 1200", FRICTIONLESS, false),
    ("engine", "cycle 12000", FRICTIONLESS, false),
];

fn size(bench: &Bench, file: &str) -> String {
    match std::fs::metadata(bench.path(file)).unwrap().len() as f64 {
        bytes @ ..1e6 => format!("{} KB", digits(bytes / 1e3)),
        bytes => format!("{} MB", digits(bytes / 1e6)),
    }
}

pub fn proofs(bench: &Bench) -> String {
    let rows = CLAIMS.map(|(name, question, flags, expands)| {
        let claim = format!("{} {} {flags}", bench.example(name), question.replace(' ', "~"));
        let [check, prove, recheck]: [Cost; 3] =
            [format!("check {claim}"), format!("prove {claim} -o proof"), format!("recheck {claim} proof")]
                .map(|line| bench.gradus(&line));
        assert!(bench.read("out").starts_with("Accepted"), "{claim}");
        let expanded = expands.then(|| {
            bench.once(&mut bench.command(GRADUS, &format!("recheck {claim} proof --expand long")));
            size(bench, "long")
        });
        format!(
            "`{name}`{} | `{question}` | {} | {} | {} | {} MB | {} | {}",
            if flags.is_empty() { "" } else { " without R7 and R8" },
            time(check.seconds),
            time(prove.seconds),
            time(recheck.seconds),
            digits(prove.megabytes.max(recheck.megabytes)),
            size(bench, "proof"),
            expanded.unwrap_or_default()
        )
    });
    table("Model | Claim | `check` | `prove` | `recheck` | Memory | Certificate | Expanded", &rows)
}
