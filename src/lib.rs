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
//!
//! | To | See |
//! |---|---|
//! | Make or inspect a model without text | [`build`] |
//! | Keep edits in a journal, and save them | [`Session`] |
//! | Turn readings into outputs | [`Stream`], and [`readings`] for CSV and JSON Lines |
//! | Evaluate, explain, lint, or search all starts | [`analysis`] |
//! | Take a model to another tool or to a device | [`Model::export`] |
//! | Get clauses and proofs | [`logic`] |
//! | Print tables, pictures and JSON | [`report`] |
//! | End long work early | [`Cancel`] |
//!
//! The default feature `cli` builds the `gradus` command. A library that depends on this one should turn it off.

pub mod analysis;
mod cancel;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod cluster;
mod engine;
mod error;
mod formats;
mod graph;
mod id;
mod json;
mod limits;
pub mod logic;
mod model;
mod parallel;
pub mod report;
mod sat;
mod session;
mod simd;
mod step;
mod stream;
mod syntax;
#[cfg(test)]
mod testing;
mod text;
mod warning;

pub use cancel::Cancel;
pub use cluster::{Cluster, Wire};
pub use engine::{Answer, Derivation, Difference, Ending, Options, Progress, Transaction};
pub use error::{Diagnostic, Error, ErrorKind, Place, Result};
pub use formats::export::{Export, Target};
pub use formats::import::{import, import_with_warnings, is_foreign};
pub use model::build;
pub use model::{Degree, Element, FuzzySet, Model, Natural, Role, RuleRef, Variable};
pub use parallel::cores;
pub use session::{Session, Source, Watcher};
pub use stream::readings;
pub use stream::{Cells, Column, Outcome, Reading, Row, Stream, Table};
pub use syntax::encoding::decode as decode_text;
pub use syntax::{Draft, quote, read_text};
pub use text::{csv_cell, plural, printable};
pub use warning::Warning;
