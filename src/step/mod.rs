//! One step of a derivation, compiled for vector instructions. Nothing here knows of the dataflow.

pub mod compile;
pub mod kernel;
pub mod lanes;
pub mod program;

pub use kernel::LANES;
pub use lanes::{Lanes, Sampled, Stepper, Vector};
