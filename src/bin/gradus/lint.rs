//! `gradus lint`

use std::io::Write;

use gradus::analysis::{self, Finding};
use gradus::{Element, Result, printable};
use serde_json::{Map, Value, json};

use crate::Status;
use crate::open::{self, Format, Search, Source};
use crate::terminal::{self, plural};

/// Findings, loops and names that the text shows. The JSON has all.
const SHOWN: [usize; 3] = [200, 10, 12];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// How to print the findings
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    limits: open::Limits,
}

pub fn to_json(finding: &Finding) -> Value {
    let reading = |x: &Element| {
        if let Element::Name(name) = x { json!(**name) } else { x.to_string().parse().unwrap_or_default() }
    };
    let witness: Map<String, Value> = finding.witness.iter().map(|(name, x)| (name.clone(), reading(x))).collect();
    json!({
        "kind": finding.kind.name(), "message": finding.message, "fault": finding.kind.is_fault(), "line": finding.line,
        "variable": finding.variable, "rules": finding.rules, "witness": (finding.kind == analysis::Kind::Gap).then_some(witness),
        "edits": finding.edits,
    })
}

fn some(names: &[String]) -> String {
    let more = names.len().checked_sub(SHOWN[2] + 1).map_or(String::new(), |more| format!(" and {} more", more + 1));
    printable(&names[..names.len().min(SHOWN[2])].join(", ")) + &more
}

pub fn main(args: &Args) -> Result<Status> {
    let model = args.source.load()?;
    let lint = analysis::lint(&model, &args.limits.options(1).max_conflicts(args.search.max_conflicts))?;
    let faults = lint.findings.iter().filter(|finding| finding.kind.is_fault()).count();
    let status = Status::of(if faults > 0 { Some(false) } else { lint.undecided.is_empty().then_some(true) });
    let mut out = terminal::out(status);
    if args.format == Format::Json {
        write!(
            out,
            "{{\"findings\":{},\"undecided\":{},\"loops\":[",
            Value::from_iter(lint.findings.iter().map(to_json)),
            json!(lint.undecided)
        )?;
        for (index, feedback) in lint.loops.iter().enumerate() {
            write!(
                out,
                "{}{}",
                if index > 0 { "," } else { "" },
                json!({"variables": feedback.variables, "rules": feedback.rules})
            )?;
        }
        writeln!(out, "]}}")?;
    } else {
        for finding in lint.findings.iter().take(SHOWN[0]) {
            let place = finding.line.map_or("--edit".into(), |line| format!("{}:{line}", args.source.model.display()));
            let severity = if finding.kind.is_fault() { "fault" } else { "warning" };
            writeln!(
                out,
                "{}",
                printable(&format!("{place}: {severity} ({}): {}", finding.kind.name(), finding.message))
            )?;
        }
        for feedback in lint.loops.iter().take(SHOWN[1]) {
            writeln!(out, "feedback through {}\n  by the rules {}", some(&feedback.variables), some(&feedback.rules))?;
        }
        lint.undecided
            .iter()
            .try_for_each(|search| writeln!(out, "undecided: {}; raise --max-conflicts", printable(search)))?;
        let cut = if lint.findings.len() > SHOWN[0] || lint.loops.len() > SHOWN[1] {
            " Use --format json to see all."
        } else {
            ""
        };
        writeln!(
            out,
            "{}, {}, {}.{cut}",
            plural(faults, "fault"),
            plural(lint.findings.len() - faults, "warning"),
            plural(lint.loops.len(), "feedback loop")
        )?;
    }
    out.flush()?;
    open::abandon((model, lint));
    Ok(status)
}
