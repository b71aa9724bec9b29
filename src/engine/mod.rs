//! The derivation as a differential dataflow. `docs/architecture.md` follows an edit through it.
//!
//! Each folder uses only those before it:
//!
//! - `records`: what flows through the dataflow.
//! - `sets`: fuzzy sets over their elements, and the overlaps between them.
//! - `shard`: one worker's variables, and how it brings their steps up to date.
//! - `dataflow`: the workers, and the operators that join their shards.
//! - `answers`: the loop, the questions, and what an edit has changed.

mod answers;
mod dataflow;
mod derivation;
mod feed;
mod live;
mod numbers;
mod options;
mod records;
mod sets;
mod shard;
mod spans;
#[cfg(test)]
mod tests;
mod tuning;

pub use answers::Ending;
pub use derivation::{Answer, Derivation, Difference, Transaction};
pub(crate) use numbers::Numbers;
pub use options::{Options, Progress};
