//! The explanation of the selected cell.

use std::time::{Duration, Instant};

use serde::Serialize;

use crate::analysis::{self, Explanation};
use crate::cli::serve::desk::Desk;
use crate::cli::serve::requests::Selection;
use crate::cli::why::DEPTH;
use crate::{Derivation, quote};

/// The most sets that are offered to be explained.
const SETS: usize = 50;
/// An explanation that takes longer than this is not made while a slider moves, but once it has rested.
const QUICK: Duration = Duration::from_millis(30);
const REST: Duration = Duration::from_millis(500);

#[derive(Clone, Serialize)]
pub struct Why {
    variable: String,
    set: Option<String>,
    step: usize,
    sets: Vec<String>,
    explanation: Option<Explanation>,
    /// Why there is none. An edit may have dropped what was selected.
    error: Option<String>,
    /// Whether it is yet to be made, so that the page should ask again.
    pending: bool,
}

/// The last explanation. One of a variable with a million rules takes a second.
pub struct Explained {
    why: Why,
    /// The revision that it is about, and when that was first seen.
    revision: u64,
    since: Instant,
    is_slow: bool,
}

impl Explained {
    /// Brings `last` up to date, and gives its explanation.
    pub fn why(last: &mut Option<Self>, desk: &mut Desk, selection: &Selection, step: usize) -> Why {
        let (revision, now) = (desk.stamp().revision, Instant::now());
        let is_same = |last: &&mut Self| (&last.why.variable, &last.why.set) == (&selection.variable, &selection.set);
        if let Some(last) = last.as_mut().filter(is_same) {
            if last.revision != revision {
                last.why = Why { step, explanation: None, error: None, pending: true, ..last.why.clone() };
                (last.revision, last.since) = (revision, now);
            }
            if last.why.step == step && (!last.why.pending || (last.is_slow && now - last.since < REST)) {
                return last.why.clone();
            }
        }
        let why = Why::of(desk.derivation(), selection, step);
        last.insert(Self { why, revision, since: now, is_slow: now.elapsed() > QUICK }).why.clone()
    }
}

impl Why {
    fn of(derivation: &mut Derivation, Selection { variable, set, .. }: &Selection, step: usize) -> Self {
        let subject = format!("{} {}", quote(variable), set.as_ref().map_or(String::new(), |s| quote(s).to_string()));
        let explained = analysis::why(derivation, &subject, step, DEPTH);
        let sets = derivation.model().variable(variable).into_iter().flat_map(|variable| variable.sets());
        Self {
            variable: variable.clone(),
            set: set.clone(),
            step,
            sets: sets.take(SETS).map(String::from).collect(),
            error: explained.as_ref().err().map(crate::Error::brief),
            explanation: explained.ok(),
            pending: false,
        }
    }
}
