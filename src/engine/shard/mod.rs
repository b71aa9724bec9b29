//! One worker's share of the derivation. `inputs.rs` takes differences in, `sweep.rs` follows them through time,
//! and `dense.rs` takes over from it while much moves.
//!
//! Every node has a track, which says what its activations are at every step. Between edits each track follows from
//! those that it reads, so by induction on the steps all are right. An edit puts the nodes that may no longer follow
//! on the agenda, and the sweep evaluates them step by step, until none is left.

mod agenda;
mod bundle;
mod burst;
mod dense;
mod inputs;
mod kernel;
mod matches;
mod network;
mod node_set;
mod post;
mod state;
mod sweep;
mod tracks;

pub use state::Shard;
