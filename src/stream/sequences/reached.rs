//! The states that readings have led to, in the order in which they were first reached.

use std::hash::BuildHasher;

use hashbrown::{HashMap, HashTable};

use crate::model::ONE;

/// The state before, and the number of the row that led on from it.
#[derive(Clone, Copy, Default)]
pub struct Origin {
    pub state: u32,
    pub row: u32,
}

/// A state is a list of values, of which few different ones occur. Each is stored as its place in a table, in seven
/// bits to a byte.
pub struct Reached {
    values: Vec<u64>,
    places: HashMap<u64, usize>,
    bytes: Vec<u8>,
    /// Where each state begins, and where the last ends.
    bounds: Vec<usize>,
    index: HashTable<u32>,
    pub origins: Vec<Origin>,
}

const MORE: u8 = 0x80;

impl Reached {
    pub fn new() -> Self {
        let (places, bytes, index, origins) = Default::default();
        Self { values: vec![0, ONE.into()], places, bytes, bounds: vec![0], index, origins }
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    /// About the memory that it takes.
    pub fn size(&self) -> usize {
        self.bytes.len() + 32 * self.len() + 40 * self.values.len()
    }

    /// Adds a state unless it is known.
    #[inline]
    pub fn add(&mut self, state: impl Iterator<Item = u64>, origin: Origin) {
        let Self { values, places, bytes, bounds, index, origins } = self;
        for value in state {
            let mut place = values[..2].iter().position(|&crisp| crisp == value).unwrap_or_else(|| {
                *places.entry(value).or_insert_with(|| {
                    values.push(value);
                    values.len() - 1
                })
            });
            while place >= MORE.into() {
                bytes.push(place as u8 | MORE);
                place >>= 7;
            }
            bytes.push(place as u8);
        }
        bounds.push(bytes.len());
        let (new, key) =
            (origins.len() as u32, |state: &u32| &bytes[bounds[*state as usize]..bounds[*state as usize + 1]]);
        let hash = |state: &u32| foldhash::fast::FixedState::default().hash_one(key(state));
        if *index.entry(hash(&new), |old| key(old) == key(&new), hash).or_insert(new).get() == new {
            origins.push(origin);
        } else {
            bounds.pop();
            bytes.truncate(bounds[new as usize]);
        }
    }

    pub fn state(&self, state: usize) -> impl Iterator<Item = u64> {
        let values = self.bytes[self.bounds[state]..self.bounds[state + 1]].split_inclusive(|byte| byte & MORE == 0);
        values
            .map(|bytes| self.values[bytes.iter().rev().fold(0, |place, byte| place << 7 | usize::from(byte & !MORE))])
    }
}
