//! Fuzzy sets over their elements. The first process does all of this, and tells the dataflow only the overlaps.

mod curves;
mod neighbours;
mod profile;
mod starts;
mod state;

pub use curves::{Curves, Known};
pub use starts::Starts;
pub use state::{Outline, State};
