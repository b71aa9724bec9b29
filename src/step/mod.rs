//! One step of a derivation, compiled for vector instructions. Nothing here knows of the dataflow.

mod circuit;
mod compile;
mod kernel;
mod lanes;
mod op;

pub use circuit::{Circuit, Gate, Layer, Program};
pub use kernel::LANES;
pub use lanes::{Lanes, Sampled, Stepper, Vector};
pub use op::Op;
