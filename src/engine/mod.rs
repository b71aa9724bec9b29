//! The derivation as a differential dataflow. `docs/architecture.md` gives the design.

mod block;
mod changes;
mod curves;
mod derivation;
mod driver;
mod edits;
mod elements;
mod firing;
mod loops;
mod mixture;
mod options;
mod partition;
mod port;
mod questions;
mod runtime;
pub mod shared;
#[cfg(test)]
mod tests;
mod tile;
mod tuning;
mod wiring;

pub use derivation::{Answer, Derivation, Difference, Ending, Transaction};
pub use options::{Options, Progress};
pub(crate) use partition::Dependencies;
