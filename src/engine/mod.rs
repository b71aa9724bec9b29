//! The derivation as a differential dataflow. `docs/architecture.md` gives the design.

mod block;
mod changes;
mod cluster;
mod compile;
mod curves;
mod derivation;
mod driver;
mod edits;
mod elements;
mod firing;
mod kernel;
mod lanes;
mod link;
mod loops;
mod mixture;
mod options;
mod partition;
mod port;
mod program;
mod questions;
mod rows;
mod runtime;
mod shared;
mod stream;
#[cfg(test)]
mod tests;
mod tile;
mod tuning;
mod wire;
mod wiring;

pub use derivation::{Answer, Derivation, Difference, Ending, Transaction};
pub use options::{Options, Progress};
pub use stream::{Column, Reading, Row, Stream};

pub use cluster::Cluster;
pub(crate) use kernel::LANES;
pub(crate) use lanes::{Lanes, Sampled, Stepper, Vector};
pub(crate) use partition::Dependencies;
pub use wire::Wire;
