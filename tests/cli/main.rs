//! Tests of the real binary.

mod analysis;
mod cluster;
mod derive;
mod docs;
mod faults;
mod fuzzylite;
mod harness;
mod limits;
mod live;
mod logic;
#[path = "../../src/testing/random.rs"]
mod random;
mod readings;
mod saving;
mod serve;
mod stream;
