//! Named things of one kind.

use std::hash::{BuildHasher, Hasher};

use hashbrown::HashTable;

use super::UniverseId;
use crate::id::Id;

/// A name keeps its id for good, so a dropped thing that comes back takes its old place in the order. Names are
/// stored end to end, since ten million strings would take longer to allocate than to parse.
#[derive(Clone)]
pub struct Table<I, T> {
    arena: String,
    /// Where each name ends in the arena. It starts where the one before ends.
    ends: Vec<usize>,
    /// Where a file declares each thing, or 0.
    lines: Vec<u32>,
    /// It stops at the last scope other than 0, so it is empty for all but sets.
    scopes: Vec<UniverseId>,
    index: HashTable<I>,
    hasher: foldhash::fast::RandomState,
    items: Vec<Option<T>>,
    len: usize,
}

impl<I, T> Default for Table<I, T> {
    fn default() -> Self {
        let (arena, ends, lines, scopes, index, hasher, items) = Default::default();
        Self { arena, ends, lines, scopes, index, hasher, items, len: 0 }
    }
}

/// Names are short, and a call of `memcmp` costs more than comparing them. Two words that may overlap cover most.
#[inline(always)]
fn same_name(a: &[u8], b: &[u8]) -> bool {
    match a.len() {
        len if len != b.len() => false,
        4..8 => a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk(),
        8..=16 => a.first_chunk::<8>() == b.first_chunk() && a.last_chunk::<8>() == b.last_chunk(),
        _ => a.iter().zip(b).all(|(a, b)| a == b),
    }
}

/// Only 32 bits of a hash are kept, and the index reads both ends of 64.
fn widen(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}

impl<I: Id + Eq, T> Table<I, T> {
    pub fn reserve(&mut self, more: usize) {
        self.arena.reserve(12 * more);
        self.ends.reserve(more);
        self.lines.reserve(more);
        self.items.reserve(more);
    }

    #[inline(always)]
    fn hash(&self, scope: UniverseId, name: &str) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write_u32(scope.0);
        hasher.write(name.as_bytes());
        widen(hasher.finish() as u32)
    }

    fn hash_of(&self, id: I) -> u64 {
        self.hash(self.scope(id), self.name(id))
    }

    #[inline(always)]
    #[expect(clippy::manual_find, reason = "a loop is inlined into the parser, and `find` is not")]
    fn probe(&self, scope: UniverseId, name: &str) -> Option<I> {
        for &id in self.index.iter_hash(self.hash(scope, name)) {
            if self.scope(id) == scope && same_name(&self.arena.as_bytes()[self.span(id)], name.as_bytes()) {
                return Some(id);
            }
        }
        None
    }

    #[inline(always)]
    fn span(&self, id: I) -> std::ops::Range<usize> {
        id.index().checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[id.index()]
    }

    /// The id of a present thing. Only sets have a scope other than 0: their universe.
    #[inline(always)]
    pub fn find_in(&self, scope: UniverseId, name: &str) -> Option<I> {
        self.probe(scope, name).filter(|&id| self.get(id).is_some())
    }

    #[inline(always)]
    pub fn find(&self, name: &str) -> Option<I> {
        self.find_in(UniverseId::default(), name)
    }

    /// The id for a name, new if it never had one. `line` is where a file declares it, or 0.
    pub fn intern_in(&mut self, scope: UniverseId, name: &str, line: usize) -> I {
        self.probe(scope, name).unwrap_or_else(|| {
            let id = I::from_index(self.items.len());
            self.push(name, line, None);
            if scope != UniverseId::default() {
                self.scopes.resize(id.index(), UniverseId::default());
                self.scopes.push(scope);
            }
            let mut index = std::mem::take(&mut self.index);
            index.insert_unique(self.hash_of(id), id, |&id| self.hash_of(id));
            self.index = index;
            id
        })
    }

    pub fn intern(&mut self, name: &str, line: usize) -> I {
        self.intern_in(UniverseId::default(), name, line)
    }

    /// Adds a thing that cannot be found by name until `index_appended` has run.
    #[inline]
    pub fn append(&mut self, name: &str, line: usize, item: T) {
        self.push(name, line, Some(item));
        self.len += 1;
    }

    #[inline]
    fn push(&mut self, name: &str, line: usize, item: Option<T>) {
        self.arena.push_str(name);
        self.ends.push(self.arena.len());
        self.lines.push(line as u32);
        self.items.push(item);
    }

    /// Indexes what has been appended, and returns each repeated name's first id with its later one. Going through the
    /// buckets in order avoids a cache miss for each name, which would take longer than parsing its line.
    pub fn index_appended(&mut self) -> Vec<(I, I)> {
        let (mut index, mut repeats) = (HashTable::with_capacity(self.items.len()), Vec::new());
        let shift = index.capacity().next_power_of_two().ilog2().saturating_sub(8);
        let mut regions: Vec<_> = (0..256).map(|_| Vec::with_capacity(self.items.len() / 240)).collect();
        for id in self.all_ids() {
            let hash = self.hash_of(id) as u32;
            regions[(hash >> shift) as usize % 256].push((id, hash));
        }
        for (id, hash) in regions.into_iter().flatten() {
            let same = |&old: &I| self.name(old) == self.name(id);
            let old = *index.entry(widen(hash), same, |&id| self.hash_of(id)).or_insert(id).get();
            repeats.extend((old != id).then_some((old, id)));
        }
        self.index = index;
        repeats
    }

    pub fn replace(&mut self, id: I, item: Option<T>) -> Option<T> {
        self.len += usize::from(item.is_some());
        let old = std::mem::replace(&mut self.items[id.index()], item);
        self.len -= usize::from(old.is_some());
        old
    }

    #[inline]
    pub fn get(&self, id: I) -> Option<&T> {
        self.items.get(id.index())?.as_ref()
    }

    #[inline]
    pub fn name(&self, id: I) -> &str {
        &self.arena[self.span(id)]
    }

    #[inline]
    pub fn scope(&self, id: I) -> UniverseId {
        self.scopes.get(id.index()).copied().unwrap_or_default()
    }

    #[inline]
    pub fn line(&self, id: I) -> Option<usize> {
        Some(self.lines[id.index()] as usize).filter(|line| *line > 0)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// One more than the greatest id.
    pub fn capacity(&self) -> usize {
        self.items.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> + Clone {
        self.items.iter().enumerate().filter_map(|(id, item)| Some((I::from_index(id), item.as_ref()?)))
    }

    /// Every id there is, also those of things that have been dropped.
    pub fn all_ids(&self) -> impl Iterator<Item = I> + Clone + use<I, T> {
        (0..self.items.len()).map(I::from_index)
    }

    pub fn ids(&self) -> impl Iterator<Item = I> + Clone {
        self.iter().map(|(id, _)| id)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.ids().map(|id| self.name(id))
    }
}

impl<I: Id + Eq, T> std::ops::Index<I> for Table<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        self.get(id).expect("a valid model refers only to things that are present")
    }
}
