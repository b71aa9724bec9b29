//! The time of the firing dataflow. It is one integer, and so totally ordered: an edit, and a round within it.

use crate::engine::records::Step;

/// The units of time that one edit has. There is room for a round for each step up to the last.
pub const EDIT: u64 = 1 << 31;

/// What workers do at one time. What they send in one round is read in the next.
#[derive(Clone, Copy, PartialEq)]
pub enum Round {
    /// Take in the edit, and ask for the variables of others that rules have begun to read.
    Subscribe,
    /// Answer those requests.
    Publish,
    Step(Step),
    /// Report to the first worker.
    Finish,
}

impl Round {
    pub fn at(time: u64) -> Self {
        match time % EDIT {
            0 => Self::Subscribe,
            1 => Self::Publish,
            round if round == EDIT - 1 => Self::Finish,
            round => Self::Step(round as Step - 1),
        }
    }

    /// The time of this round, in the edit that `time` belongs to.
    pub fn time_beside(self, time: u64) -> u64 {
        let round = match self {
            Self::Subscribe => 0,
            Self::Publish => 1,
            Self::Step(step) => u64::from(step) + 1,
            Self::Finish => EDIT - 1,
        };
        time - time % EDIT + round
    }
}
