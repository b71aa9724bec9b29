//! What the tests of several modules share.

mod defuzzify;
mod flags;
mod line;
pub mod numbers;
pub mod oracle;
pub mod random;
mod tally;

pub use flags::{Flags, cancel_after, with_fixed};
pub use tally::Tally;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok()?.parse().ok()
}

/// Whether one seed is being replayed, so that a test cannot expect to cover much.
pub fn is_replay() -> bool {
    setting("GRADUS_SEED").is_some()
}

/// The seeds of a property test. Each is printed as it begins. `GRADUS_SEED=N` runs that one alone, and
/// `GRADUS_SCALE=N` runs N times as many.
pub fn seeds(usual: std::ops::Range<u64>) -> impl Iterator<Item = u64> {
    let chosen = setting("GRADUS_SEED");
    let count = (usual.end - usual.start) * setting("GRADUS_SCALE").unwrap_or(1);
    let all = usual.start..usual.start + count;
    all.filter(move |&seed| chosen.is_none_or(|chosen| chosen == seed)).inspect(|seed| println!("seed {seed}"))
}
