//! What lint finds, and the model's warnings.

use serde::Serialize;

use crate::analysis;
use crate::cli::serve::requests::Reading;
use crate::model::Value;
use crate::{Element, Model, Options, Result};

const LISTED: usize = 100;
/// Lint follows each edit, so it gives up sooner than the command does.
const CONFLICTS: u64 = 100_000;

#[derive(Clone, Serialize)]
pub struct Findings {
    /// The first of them.
    findings: Vec<Finding>,
    count: usize,
    undecided: Vec<String>,
    /// Those that the command prints when it reads the model.
    warnings: Vec<String>,
}

#[derive(Clone, Serialize)]
struct Finding {
    kind: &'static str,
    fault: bool,
    message: String,
    rules: Vec<String>,
    /// For a gap, readings that fall into it, and the same as edits.
    readings: Vec<Reading>,
    edits: Vec<String>,
}

impl Findings {
    pub fn of(model: &Model, options: &Options) -> Result<Self> {
        let analysis::Lint { findings, undecided, .. } =
            analysis::lint(model, &options.clone().max_conflicts(CONFLICTS))?;
        let mut warnings: Vec<String> =
            model.warnings().into_iter().map(|warning| warning.message).take(LISTED).collect();
        warnings.retain(|warning| findings.iter().take(LISTED).all(|finding| finding.message != *warning));
        let reading = |(variable, element): (String, Element)| {
            let value = model.show_value(model.var_named(&variable)?, &Value::Crisp(element)).to_string();
            Ok(Reading { variable, value })
        };
        let finding = |analysis::Finding { kind, message, rules, witness, edits, .. }| {
            let readings = witness.into_iter().map(reading).collect::<Result<_>>()?;
            Ok(Finding { kind: kind.name(), fault: kind.is_fault(), message, rules, readings, edits })
        };
        let count = findings.len();
        Ok(Self {
            findings: findings.into_iter().take(LISTED).map(finding).collect::<Result<_>>()?,
            count,
            undecided,
            warnings,
        })
    }
}
