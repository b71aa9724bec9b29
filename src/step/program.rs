//! One step of some variables, compiled. It is the only definition of a step that the engine has.
//!
//! The slots hold, in order: constants, the matches of inputs, the matches of the program's own variables, the
//! matches that other tiles send, parts of conditions, and activations.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::kernel::Stage;
use crate::model::{Proposition, SetId, Term, VarId};

pub type TileId = u32;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Program {
    /// The number of slots: a power of two.
    pub size: usize,
    pub constants: Vec<u32>,
    /// The matches that one stride hands to the next. They follow the constants.
    pub carried: Range<usize>,
    pub activations: Range<usize>,
    /// activation(t+1, Y, C) max= min of match(t, X, A) over the premises of a rule "then Y is C"
    pub firing: Stage,
    /// match(t, Y, A) max= min(activation(t, Y, C), overlap(C, A))
    pub matching: Stage,
    pub imports: Vec<Import>,
    pub exports: Vec<Export>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Import {
    pub route: u64,
    pub slots: Range<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Export {
    pub route: u64,
    pub reader: TileId,
    pub slots: Vec<u32>,
}

impl Program {
    /// Fresh slots, with `matches` after the constants.
    pub fn slots(&self, matches: &[u32]) -> Vec<u32> {
        let mut slots = vec![0; self.size];
        slots[..self.constants.len()].copy_from_slice(&self.constants);
        slots[self.carried.start..][..matches.len()].copy_from_slice(matches);
        slots
    }
}

/// What a program's slots mean.
#[derive(Debug, Default)]
pub struct Layout {
    /// In rising order.
    pub vars: Vec<VarId>,
    /// For each variable, where its part of `concluded` ends.
    pub ends: Vec<u32>,
    /// Each set that a rule concludes, with its column in a row of activations.
    pub concluded: Vec<(Term, u32)>,
    /// The slots of matches, from the first carried one on. `None` is padding.
    pub matches: Vec<Option<Proposition>>,
}

impl Layout {
    /// The conclusions about the variable at `index` in `vars`.
    pub fn concluded_at(&self, index: usize) -> &[(Term, u32)] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.concluded[start as usize..self.ends[index] as usize]
    }

    pub fn concluded_of(&self, var: VarId) -> &[(Term, u32)] {
        self.vars.binary_search(&var).map_or(&[], |index| self.concluded_at(index))
    }

    pub fn mentions(&self, set: SetId) -> bool {
        self.concluded.iter().any(|(term, _)| term.set == set)
            || self.matches.iter().flatten().any(|p| p.term.set == set)
    }
}
