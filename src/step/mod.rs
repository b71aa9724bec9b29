//! One step of a derivation, compiled for vector instructions. Nothing here knows of the dataflow.

mod calculator;
mod circuit;
mod compile;
mod kernel;
mod lanes;
mod line;
mod network;
mod op;
mod strengths;
mod tree;

pub use calculator::Calculator;
pub use circuit::{Circuit, Gate, Layer, Program};
pub use kernel::LANES;
pub use lanes::{Lanes, Stepper, Vector};
pub use network::{Member, Network, SampledTerm};
pub use op::Op;
pub use strengths::{Situation, Strengths, Workspace};
pub use tree::RuleTree;
