//! Tests of the real binary.

mod analysis;
mod cluster;
mod controllers;
mod derive;
mod docs;
mod faults;
mod fuzzylite;
mod harness;
mod limits;
mod live;
mod logic;
#[path = "../../src/testing/random.rs"]
#[expect(dead_code, reason = "the library's own tests use the rest")]
mod random;
mod readings;
mod saving;
mod searches;
mod serve;
mod stream;
mod tools;
mod verdicts;
