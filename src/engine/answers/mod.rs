//! What the tracks mean: the states, the loop of the whole, the answers to questions, and what an edit has changed.

mod changes;
mod loops;
mod questions;
mod reader;

pub use changes::{Former, LastEdit};
pub use loops::{Ending, Loops, StateLoop, Verdict};
pub use questions::{Found, Hits, find};
pub use reader::{Reader, Values};
