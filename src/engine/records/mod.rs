//! What flows through the dataflow, as plain data.

mod ids;
mod messages;
mod overlaps;
mod plan;
mod rules;
mod track;

pub use ids::{CurveId, Rank, Step, WorkerId};
pub use messages::{History, Letter, Original, Report, Start};
pub use overlaps::Overlaps;
pub use plan::Plan;
pub use rules::{Premise, RuleBatch, RulePart, RuleRecord};
pub use track::{Correction, Loop, Track, same_row};
