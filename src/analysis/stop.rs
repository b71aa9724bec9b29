//! Why a search is not complete.

use crate::{Derivation, Ending};

/// What can stop a search before it is complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// [`Options::max_attractors`](crate::Options::max_attractors)
    MaxAttractors,
    /// [`Options::max_conflicts`](crate::Options::max_conflicts)
    MaxConflicts,
    /// [`Options::max_steps`](crate::Options::max_steps)
    MaxSteps,
    /// The limit on the search's memory.
    Memory,
    /// [`Options::cancel`](crate::Options::cancel) or [`Options::deadline`](crate::Options::deadline)
    Cancelled,
    /// [`Allowance::max_repairs`](super::Allowance::max_repairs)
    MaxRepairs,
}

impl Stop {
    /// The limit that kept a derivation from its end, if one did.
    pub(crate) fn of(derivation: &Derivation) -> Option<Self> {
        match derivation.ending() {
            Ending::StepLimit => Some(Self::MaxSteps),
            Ending::MemoryLimit => Some(Self::Memory),
            _ => None,
        }
    }

    /// Its name, which for a limit that can be raised is that of its flag.
    pub fn name(self) -> &'static str {
        match self {
            Self::MaxAttractors => "max-attractors",
            Self::MaxRepairs => "max-repairs",
            Self::MaxConflicts => "max-conflicts",
            Self::MaxSteps => "max-steps",
            Self::Memory => "memory",
            Self::Cancelled => "cancelled",
        }
    }
}
