//! What a controller gives, why a degree came out, what is wrong with a rule base, and what it does from every start.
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
mod basins;
mod calculation;
mod cells;
mod certify;
mod choices;
mod cone;
mod dead;
mod evaluation;
mod gaps;
mod gates;
mod lint;
mod nesting;
mod pairs;
mod space;
mod starts;
mod surface;
#[cfg(test)]
mod tests;
mod unroll;
mod why;

pub use attractors::{Attractor, Attractors, Stop, attractors};
pub use calculation::{Calculation, Contribution, Match};
pub use certify::{Certified, certify, deciding_horizon};
pub use evaluation::{Evaluation, Fired, evaluate};
pub(crate) use lint::UNSEARCHABLE;
pub use lint::{Feedback, Finding, Kind, Lint, lint};
pub use starts::{Starts, Verdict, check_starts};
pub use surface::{Axis, Relief, Surface, surface};
pub use why::{Cause, Explanation, Firing, Premise, strength, why, why_step};
