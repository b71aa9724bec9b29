//! What the tests of several modules share.

mod line;
pub mod numbers;
pub mod oracle;
pub mod random;

fn chosen_seed() -> Option<u64> {
    std::env::var("GRADUS_SEED").ok()?.parse().ok()
}

/// Whether one seed is being replayed, so that a test cannot expect to cover much.
pub fn is_replay() -> bool {
    chosen_seed().is_some()
}

/// The seeds of a property test. Each is printed as it begins, and `GRADUS_SEED=N` runs that one alone.
pub fn seeds(all: std::ops::Range<u64>) -> impl Iterator<Item = u64> {
    let chosen = chosen_seed();
    all.filter(move |&seed| chosen.is_none_or(|chosen| chosen == seed)).inspect(|seed| println!("seed {seed}"))
}
