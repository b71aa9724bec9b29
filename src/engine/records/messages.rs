//! Start values, and what workers tell each other.

use serde::{Deserialize, Serialize};

use super::ids::{CurveId, Step, WorkerId};
use super::track::{Loop, Track};
use crate::model::VarId;

/// A variable's value at step 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Start {
    pub curve: CurveId,
    /// An input has this value at every step.
    pub is_input: bool,
}

/// From one worker to another, about variables that one derives and the other reads.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Letter {
    /// The reader has begun to read these variables.
    Subscribe { reader: WorkerId, vars: Vec<VarId> },
    /// The answer to that. It is sent again when a variable has another start or more columns.
    Originals(Vec<Original>),
    /// The cells of one step that differ from what their tracks foretold. Each is its variable and then its row.
    Cells(#[serde(with = "crate::cluster::wire")] Vec<u32>),
}

/// All that a mirror needs of its variable.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Original {
    pub var: VarId,
    pub start: Option<Start>,
    pub track: Track,
}

/// What an edit has changed on one worker.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Report {
    /// Each variable whose track was corrected, with its loop now.
    pub corrected: Vec<(VarId, Loop)>,
    /// Differences in the count of each variable's nodes whose tracks are right up to the last step, but no further.
    pub unproved: Vec<(VarId, isize)>,
    /// The last step that is right, if the limit on memory came first.
    pub exhausted: Option<Step>,
    /// Whether it was told to halt, and has left work undone.
    pub halted: bool,
}

/// A variable's track, for the first worker to read.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct History {
    pub now: Track,
    /// What it was before its worker's last edit, if that corrected it.
    pub before: Option<Track>,
}
