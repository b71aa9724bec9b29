//! Tiles and their groups, as the first worker keeps track of them.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::block::{Head, Track};
use super::loops::{Evidence, Outcome};
use super::shared::Shared;
use crate::model::VarId;
use crate::step::compile::Route;
use crate::step::program::{Layout, TileId};

pub type GroupId = u32;

#[derive(Default)]
pub struct Tile {
    /// In rising order.
    pub vars: Vec<VarId>,
    pub group: GroupId,
    /// Its weight when it was formed.
    pub formed: usize,
    /// The premises that have come or gone since it was last weighed.
    pub unweighed: usize,
    /// In the order of their numbers.
    pub imports: Vec<Route>,
    pub exports: Vec<Route>,
    /// The inputs that its rules read.
    pub inputs: Vec<VarId>,
    /// What the dataflow holds for its first block.
    pub head: Option<Head>,
    pub layout: Arc<Layout>,
    /// One for each stride that is open in the dataflow.
    pub tracks: Vec<Option<Shared<Track>>>,
    /// The last edit that changed it.
    pub touched: u64,
}

/// Tiles that neither read nor feed any others. They share a stride, a horizon and a loop.
#[derive(Default)]
pub struct Group {
    pub tiles: BTreeSet<TileId>,
    pub stride: usize,
    pub strides: usize,
    /// Whether it is known to be one independent part.
    pub whole: bool,
    /// For each row, the sum of its tiles' hashes. Row i holds the activations of step i + 1.
    pub sums: Vec<u64>,
    /// The tiles that have changed since `evidence` was gathered.
    pub dirty: Vec<TileId>,
    pub evidence: Option<Evidence>,
    pub outcome: Option<Outcome>,
    /// The last edit that touched it, and its repeat before that.
    pub before: (u64, Option<(usize, usize)>),
}

impl Group {
    pub fn rows(&self) -> usize {
        self.stride * self.strides
    }

    pub fn repeat(&self) -> Option<(usize, usize)> {
        self.evidence.as_ref().map(|evidence| evidence.rows)
    }

    /// Adds a block's hashes to the sums, or with a `sign` of -1 takes them away.
    pub fn count(&mut self, stride: usize, track: &Track, sign: i64) {
        for (sum, hash) in self.sums.iter_mut().skip(stride * self.stride).zip(track.hashes()) {
            *sum = sum.wrapping_add(hash.wrapping_mul(sign as u64));
        }
    }
}

/// A tile's activations over time.
#[derive(Clone, Copy)]
pub struct Timeline<'a> {
    pub tracks: &'a [Option<Shared<Track>>],
    pub stride: usize,
    /// Two rows that are equal in all of its group.
    pub repeat: Option<(usize, usize)>,
}

impl<'a> Timeline<'a> {
    /// The activations of step `index` + 1, if they have been derived.
    pub fn row(&self, index: usize) -> Option<&'a [u32]> {
        let index = match self.repeat {
            Some((first, again)) if index >= again => first + (index - first) % (again - first),
            _ => index,
        };
        Some(self.tracks.get(index / self.stride)?.as_ref()?.row(index % self.stride))
    }
}

/// Things by number, where the numbers of removed ones are used again.
pub struct Slab<T> {
    items: Vec<T>,
    free: Vec<u32>,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new() }
    }
}

impl<T: Default> Slab<T> {
    pub fn insert(&mut self, item: T) -> u32 {
        let id = self.free.pop().unwrap_or_else(|| {
            self.items.push(T::default());
            self.items.len() as u32 - 1
        });
        self[id] = item;
        id
    }

    /// Leaves an empty item in its place.
    pub fn remove(&mut self, id: u32) -> T {
        self.free.push(id);
        std::mem::take(&mut self[id])
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        (0..).zip(&self.items)
    }
}

impl<T> std::ops::Index<u32> for Slab<T> {
    type Output = T;

    fn index(&self, id: u32) -> &T {
        &self.items[id as usize]
    }
}

impl<T> std::ops::IndexMut<u32> for Slab<T> {
    fn index_mut(&mut self, id: u32) -> &mut T {
        &mut self.items[id as usize]
    }
}
