//! The workers, and the dataflows that join their shards.

mod firing;
mod handle;
mod lookup;
mod outlet;
mod rounds;
mod workers;

pub use handle::Dataflow;
