//! The explanation of the selected cell.

use serde::Serialize;

use crate::analysis::{self, Explanation};
use crate::cli::serve::requests::Selection;
use crate::cli::why::DEPTH;
use crate::{Derivation, quote};

/// The most sets that are offered to be explained.
const SETS: usize = 50;

#[derive(Serialize)]
pub struct Why {
    variable: String,
    set: Option<String>,
    step: usize,
    sets: Vec<String>,
    explanation: Option<Explanation>,
    /// Why there is none. An edit may have dropped what was selected.
    error: Option<String>,
}

impl Why {
    pub fn of(derivation: &mut Derivation, Selection { variable, set, .. }: &Selection, step: usize) -> Self {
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
        }
    }
}
