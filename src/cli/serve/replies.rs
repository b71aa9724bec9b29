//! What the server sends to its page.

use serde::Serialize;

use crate::analysis::{Explanation, Finding};
use crate::{Degree, report};

#[derive(Default, Serialize)]
pub struct Reply {
    pub ok: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub why: Option<Explanation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lint: Option<Lint>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub view: Option<View>,
}

impl Reply {
    pub fn done() -> Self {
        Self { ok: true, ..Self::default() }
    }

    pub fn refusal(cause: impl Into<String>) -> Self {
        Self { error: Some(cause.into()), ..Self::default() }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a reply has only string keys, and nothing in it can fail")
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Lint {
    /// The first of them.
    pub findings: Vec<Finding>,
    pub count: usize,
    pub undecided: Vec<String>,
}

/// The part of the model and its derivation that a page has on screen.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct View {
    pub version: u64,
    pub file: Option<String>,
    pub imported: bool,
    pub saved: bool,
    /// What was wrong with the file when it was last saved from outside.
    pub broken: Option<String>,
    pub verdict: String,
    #[serde(flatten)]
    pub closed: report::Loop,
    pub expects: Vec<Expect>,
    pub changed: Option<String>,
    pub rule_count: usize,
    pub variable_count: usize,
    pub variables: Pager,
    pub steps: Pager,
    /// The step at which the rules have their strengths.
    pub step: usize,
    pub rule_pages: Pager,
    pub rows: Vec<Row>,
    pub rules: Vec<Rule>,
    pub universes: Vec<Universe>,
    /// The latest first.
    pub edits: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Expect {
    pub question: String,
    pub holds: Option<bool>,
    pub words: String,
}

/// Which part of a long list is shown.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Pager {
    pub from: usize,
    pub size: usize,
    pub total: usize,
}

/// One variable.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Row {
    pub name: String,
    pub role: &'static str,
    pub universe: String,
    pub range: Option<(f64, f64)>,
    pub start: String,
    /// Where its slider stands.
    pub position: Option<f64>,
    /// The starts that it can be given by name, each as it is shown and as it is written.
    pub values: Vec<[String; 2]>,
    pub sets: Vec<String>,
    pub cells: Vec<Cell>,
    pub changed_from: Option<usize>,
}

/// One variable at one step.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Cell {
    pub path: String,
    pub text: String,
    pub number: Option<f64>,
    /// It differs whenever the fuzzy set does.
    pub hash: String,
}

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Rule {
    pub name: String,
    pub quoted: String,
    pub body: String,
    pub off: bool,
    pub strength: Option<Degree>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Universe {
    pub name: String,
    pub labels: Vec<String>,
    pub numeric: bool,
    pub sets: Vec<Set>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Set {
    pub name: String,
    pub path: String,
}
