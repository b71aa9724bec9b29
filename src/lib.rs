//! An exact, incremental engine for fuzzy rule bases that feed back on themselves.
//!
//! Load a [`Model`], make a [`Derivation`] of it, edit, and ask:
//!
//! ```
//! use gradus::{Derivation, Model};
//!
//! let mut engine = Derivation::new(Model::load("examples/engine.rules")?)?;
//! assert_eq!(engine.check("stable")?.holds, Some(true));
//! assert_eq!(engine.transient(), Some(12));
//!
//! engine.edit("drop rule R7, R8")?; // no friction
//! assert_eq!(engine.period(), Some(6.into()));
//! println!("speed at step 100: {}", engine.state("speed", 100)?);
//! # Ok::<(), gradus::Error>(())
//! ```

pub mod analysis;
mod cancel;
mod cluster;
mod engine;
mod error;
mod graph;
mod id;
mod import;
mod limits;
pub mod logic;
mod model;
mod parallel;
mod sat;
mod simd;
mod step;
mod stream;
mod syntax;
#[cfg(test)]
mod testing;
mod text;

pub use cancel::Cancel;
pub use cluster::{Cluster, Wire};
pub use engine::{Answer, Derivation, Difference, Ending, Options, Progress, Transaction};
pub use error::{Diagnostic, Error, ErrorKind, Place, Result};
pub use import::{import, is_foreign};
pub use model::build;
pub use model::{Degree, Element, FuzzySet, Model, Natural, Role, RuleRef, Variable};
pub use stream::{Column, Reading, Row, Stream};
pub use syntax::{quote, read_text};
pub use text::{csv_cell, printable};
