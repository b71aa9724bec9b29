//! Results as words, tables, pictures and JSON. These are what the `gradus` command prints.
//!
//! ```
//! use gradus::report::{self, States};
//! use gradus::{Derivation, Model};
//!
//! let mut engine = Derivation::new(Model::load("examples/engine.rules")?)?;
//! assert_eq!(report::verdict(&engine), "settles at step 12");
//! let mut picture = Vec::new();
//! States::all(&mut engine).write_svg(&mut picture)?;
//! assert!(picture.starts_with(b"<svg"));
//! # Ok::<(), gradus::Error>(())
//! ```

mod attractors;
mod controller;
mod diff;
mod impact;
mod lint;
mod logic;
mod picture;
mod readings;
mod repair;
mod sets;
mod sketch;
mod starts;
mod states;
mod stop;
mod surface;
mod table;
mod verdict;

use std::io::Write;

pub use crate::text::rounded;
pub use attractors::{attractors, attractors_json, attractors_notice};
pub use controller::{comparison, evaluation};
pub use diff::{diff, diff_json};
pub use impact::{effects, impact, impact_json};
pub use lint::lint;
pub use logic::{entailment, entailment_json, entailment_over, entailment_over_json};
pub use readings::{readings, readings_json};
pub use repair::repairs;
pub use sets::{set_svg, variable_svg};
pub use sketch::Sketch;
pub use starts::{starts, starts_json};
pub use states::States;
pub use surface::{surface, surface_csv, surface_notice, surface_svg};
pub use verdict::{Changes, Loop, answer, sentence, summary, verdict};
#[cfg(feature = "cli")]
pub(crate) use {impact::outputs, stop::stopped, verdict::bare_answer, verdict::describe, verdict::within};

/// Writes a result as one line of JSON.
pub fn json(out: impl Write, result: &impl serde::Serialize) -> crate::Result<()> {
    crate::json::write_line(out, result)
}
