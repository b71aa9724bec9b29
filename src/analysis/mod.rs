//! What a controller gives, why a degree came out, what is wrong with a rule base, what it does from every start,
//! and what edits or readings would make of it.
//!
//! ```
//! use gradus::analysis::{self, Starts};
//! use gradus::{Model, Options};
//!
//! let model = Model::load("examples/market.rules")?;
//! let verdict = analysis::check_starts(&model, "cycle 6", Starts::Any, &[], &Options::default())?;
//! assert_eq!(verdict.holds, Some(true));
//! # Ok::<(), gradus::Error>(())
//! ```

mod attractors;
mod calculation;
mod cells;
mod certify;
mod choices;
mod cone;
mod cover;
mod dead;
mod decisions;
mod diff;
mod effects;
mod evaluation;
mod fix;
mod gaps;
mod gates;
mod impact;
mod lint;
mod nesting;
mod pairs;
mod repair;
mod replay;
mod space;
mod starts;
mod stop;
mod surface;
#[cfg(test)]
mod tests;
mod trials;
mod unroll;
mod why;

pub use crate::model::Starts;
pub use crate::stream::choices::Readings;
pub use crate::stream::sequences::{Sequence, check_readings};
pub use attractors::{Attractor, Attractors, attractors};
pub use calculation::{Calculation, Contribution, Match};
pub use certify::{Certified, certify, certify_to, deciding_horizon};
pub(crate) use diff::{Basis, Doubt, Proof, likely_rows};
pub use diff::{Changed, Diff, Pair, Witness, diff};
pub use effects::{Effects, Reversal, RuleEffect, Shift, effects};
pub use evaluation::{Evaluation, Fired, evaluate};
pub(crate) use fix::Fixed;
pub(crate) use gaps::{Gap, find_gaps};
pub use impact::{Impact, RuleImpact, impact};
pub(crate) use lint::UNSEARCHABLE;
pub use lint::{Feedback, Finding, Kind, Lint, lint};
pub use repair::{Allowance, EditKind, Repair, Repairs, repair};
pub use starts::{Verdict, check_starts};
pub use stop::Stop;
pub use surface::{Axis, Relief, Surface, surface};
pub use why::{Cause, Explanation, Firing, Premise, strength, why, why_step};
