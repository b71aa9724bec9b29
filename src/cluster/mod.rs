//! The connections between the processes of a cluster: the handshake, the links, and the codecs of what they carry.

mod handshake;
mod link;
pub mod wire;

pub use handshake::{Cluster, Peers};
pub use link::Fault;
pub use wire::Wire;
