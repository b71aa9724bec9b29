//! A block: one tile over one stride of steps.
//!
//! Block k is given the matches at step kS, where S is the stride, and derives the activations of the steps kS+1 to
//! (k+1)S. What has not yet come from a neighbour is guessed, and the block runs again when it comes. A step depends
//! on earlier ones only, so there is one fixed point, whatever the guesses.

use std::hash::BuildHasher;

use serde::{Deserialize, Serialize};

use super::shared::{Shared, Tagged};
use crate::simd::Simd;
use crate::step::program::{Program, TileId};

/// A tile and the number of a stride.
pub type BlockId = (TileId, u32);

/// What starts a block. The program travels with it, so that an edit is one record however many strides there are.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Head {
    pub program: Tagged<Program>,
    pub stride: u32,
    /// The carried matches. In block 0 the imported ones follow.
    #[serde(with = "crate::cluster::wire::shared")]
    pub matches: Shared<Vec<u32>>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Item {
    /// The block lies within the horizon, and whether the next does too. If not, a round is saved by sending it nothing.
    Open(bool),
    Head(Head),
    /// A route's matches at the block's first step.
    Edge(u64, #[serde(with = "crate::cluster::wire::shared")] Shared<Vec<u32>>),
    /// A route's matches at its other steps, row after row.
    Within(u64, #[serde(with = "crate::cluster::wire::shared")] Shared<Vec<u32>>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Product {
    Track(Shared<Track>),
    Item(BlockId, Item),
}

/// The activations of a block. Equal rows are stored once, so two steps are equal exactly when their indexes are.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Track {
    /// The tag of the program that made it.
    pub program: u64,
    hashes: Vec<u64>,
    /// By step.
    indexes: Vec<u8>,
    #[serde(with = "crate::cluster::wire")]
    rows: Vec<u32>,
}

impl Track {
    pub fn len(&self) -> usize {
        self.indexes.len()
    }

    /// The memory that it and its block take, counted in degrees.
    pub fn size(&self) -> usize {
        self.rows.len() + 2 * self.hashes.len() + 128
    }

    pub fn index(&self, step: usize) -> usize {
        self.indexes[step].into()
    }

    pub fn row(&self, step: usize) -> &[u32] {
        self.stored(self.index(step))
    }

    pub fn hashes(&self) -> impl Iterator<Item = u64> {
        self.indexes.iter().map(|&index| self.hashes[usize::from(index)])
    }

    fn stored(&self, index: usize) -> &[u32] {
        let width = self.rows.len() / self.hashes.len();
        &self.rows[index * width..][..width]
    }

    /// Adds a step, and says whether its row is new.
    fn push(&mut self, tile: TileId, row: &[u32]) -> bool {
        let hash = foldhash::quality::FixedState::with_seed(tile.into()).hash_one(row);
        let count = self.hashes.len();
        let index = (0..count).rfind(|&index| self.hashes[index] == hash && self.stored(index) == row);
        self.indexes.push(index.unwrap_or(count) as u8);
        if index.is_none() {
            self.hashes.push(hash);
            self.rows.extend_from_slice(row);
        }
        index.is_none()
    }
}

/// Runs a block on what it has been given so far, which must be sorted.
pub fn run((tile, number): BlockId, items: &[(&Item, isize)], simd: Simd, mut emit: impl FnMut(Product)) {
    let [(Item::Open(followed), _), (Item::Head(head), _), feeds @ ..] = items else { return };
    let (program, stride) = (&*head.program, head.stride as usize);
    let mut slots = program.slots(&head.matches);
    // A feed of another route or stride is about to be retracted.
    let mut within = Vec::new();
    for (feed, _) in feeds {
        let (Item::Edge(route, degrees) | Item::Within(route, degrees)) = feed else { continue };
        let Ok(import) = program.imports.binary_search_by_key(route, |import| import.route) else { continue };
        let import = program.imports[import].slots.clone();
        match feed {
            Item::Edge(..) => slots[import].copy_from_slice(degrees),
            _ if degrees.len() == import.len() * (stride - 1) => within.push((import, &degrees[..])),
            _ => {}
        }
    }

    let mut track = Track { program: head.program.tag, ..Track::default() };
    track.rows.reserve(program.activations.len() * stride);
    // For each export, its columns after each distinct row.
    let mut exported = vec![Vec::new(); program.exports.len()];
    for step in 0..stride {
        for (import, degrees) in within.iter().filter(|_| step > 0) {
            slots[import.clone()].copy_from_slice(&degrees[(step - 1) * import.len()..][..import.len()]);
        }
        program.firing.run(simd, &mut slots);
        let new = track.push(tile, &slots[program.activations.clone()]);
        if !new && program.imports.is_empty() {
            // A tile that reads no other has closed its own loop. Until now, each step's index was its number.
            let period = step - track.index(step);
            (step + 1..stride).for_each(|later| track.indexes.push(track.indexes[later - period]));
            slots[program.activations.clone()].copy_from_slice(track.row(stride - 1));
        }
        program.matching.run(simd, &mut slots);
        for (export, columns) in program.exports.iter().zip(&mut exported).filter(|_| new) {
            columns.extend(export.slots.iter().map(|&slot| slots[slot as usize]));
        }
        if track.len() == stride {
            break;
        }
    }
    track.rows.shrink_to_fit();

    for (export, columns) in program.exports.iter().zip(&exported) {
        let after = |step: usize| &columns[track.index(step) * export.slots.len()..][..export.slots.len()];
        if *followed {
            let edge = Item::Edge(export.route, Shared::new(after(stride - 1).to_vec()));
            emit(Product::Item((export.reader, number + 1), edge));
        }
        if stride > 1 {
            let rows = (0..stride - 1).flat_map(after).copied().collect();
            emit(Product::Item((export.reader, number), Item::Within(export.route, Shared::new(rows))));
        }
    }
    if *followed {
        let matches = Shared::new(slots[program.carried.clone()].to_vec());
        emit(Product::Item((tile, number + 1), Item::Head(Head { matches, ..head.clone() })));
    }
    emit(Product::Track(Shared::new(track)));
}
