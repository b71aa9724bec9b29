//! Named things of one kind.

use std::hash::BuildHasher;

use hashbrown::HashTable;

#[derive(Clone, Copy)]
struct Key {
    /// Where the name ends in the arena. It starts where the one before ends.
    end: usize,
    scope: u32,
    line: u32,
}

/// A name keeps its id for good, so a dropped thing that comes back takes its old place in the order. Names are
/// stored end to end, since ten million strings would take longer to allocate than to parse.
#[derive(Clone)]
pub struct Table<T> {
    arena: String,
    keys: Vec<Key>,
    /// Each id with its hash, which saves reading names while probing and growing.
    index: HashTable<(u32, u32)>,
    hasher: foldhash::fast::RandomState,
    items: Vec<Option<T>>,
    len: usize,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        let (arena, keys, index, hasher, items) = Default::default();
        Self { arena, keys, index, hasher, items, len: 0 }
    }
}

/// Names are short, and a call of `memcmp` costs more than comparing them.
#[inline(always)]
fn same_name(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).all(|(a, b)| a == b)
}

fn widen(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}

impl<T> Table<T> {
    pub fn reserve(&mut self, more: usize) {
        self.keys.reserve(more);
        self.items.reserve(more);
        self.index.reserve(more, |entry| widen(entry.1));
    }

    #[inline(always)]
    fn probe(&self, scope: u32, name: &str) -> (u32, Option<u32>) {
        let hash = self.hasher.hash_one((scope, name)) as u32;
        let same =
            |&(id, other): &(u32, u32)| other == hash && self.scope(id) == scope && same_name(self.name(id), name);
        (hash, self.index.find(widen(hash), same).map(|entry| entry.0))
    }

    /// The id of a present thing. Only sets have a scope other than 0: their universe.
    #[inline]
    pub fn find_in(&self, scope: u32, name: &str) -> Option<u32> {
        self.probe(scope, name).1.filter(|&id| self.get(id).is_some())
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<u32> {
        self.find_in(0, name)
    }

    /// The id for a name, new if it never had one. `line` is where a file declares it, or 0.
    pub fn intern(&mut self, scope: u32, name: &str, line: usize) -> u32 {
        let (hash, found) = self.probe(scope, name);
        found.unwrap_or_else(|| {
            let id = self.keys.len() as u32;
            self.arena.push_str(name);
            self.keys.push(Key { end: self.arena.len(), scope, line: line as u32 });
            self.items.push(None);
            self.index.insert_unique(widen(hash), (id, hash), |entry| widen(entry.1));
            id
        })
    }

    /// Adds a thing that cannot be found by name until `index_from` has run.
    #[inline]
    pub fn append(&mut self, name: &str, line: usize, item: T) {
        self.arena.push_str(name);
        self.keys.push(Key { end: self.arena.len(), scope: 0, line: line as u32 });
        self.items.push(Some(item));
        self.len += 1;
    }

    /// Indexes what has been appended, and returns each repeated name's first id with its later one. Going through the
    /// buckets in order avoids a cache miss for each name, which would take longer than parsing its line.
    pub fn index_from(&mut self, first: u32) -> Vec<(u32, u32)> {
        let (mut index, mut repeats) = (std::mem::take(&mut self.index), Vec::new());
        index.reserve(self.keys.len() - first as usize, |entry| widen(entry.1));
        let shift = index.capacity().next_power_of_two().ilog2().saturating_sub(8);
        let mut regions: Vec<_> =
            (0..256).map(|_| Vec::with_capacity((self.keys.len() - first as usize) / 240)).collect();
        for id in first..self.keys.len() as u32 {
            let hash = self.hasher.hash_one((0u32, self.name(id))) as u32;
            regions[(hash >> shift) as usize % 256].push((id, hash));
        }
        for (id, hash) in regions.into_iter().flatten() {
            let same = |&(old, other): &(u32, u32)| other == hash && self.name(old) == self.name(id);
            let old = index.entry(widen(hash), same, |entry| widen(entry.1)).or_insert((id, hash)).get().0;
            repeats.extend((old != id).then_some((old, id)));
        }
        self.index = index;
        repeats
    }

    pub fn replace(&mut self, id: u32, item: Option<T>) -> Option<T> {
        self.len += usize::from(item.is_some());
        let old = std::mem::replace(&mut self.items[id as usize], item);
        self.len -= usize::from(old.is_some());
        old
    }

    #[inline]
    pub fn get(&self, id: u32) -> Option<&T> {
        self.items.get(id as usize)?.as_ref()
    }

    #[inline]
    pub fn name(&self, id: u32) -> &str {
        let start = id.checked_sub(1).map_or(0, |before| self.keys[before as usize].end);
        &self.arena[start..self.keys[id as usize].end]
    }

    #[inline]
    pub fn scope(&self, id: u32) -> u32 {
        self.keys[id as usize].scope
    }

    #[inline]
    pub fn line(&self, id: u32) -> Option<usize> {
        Some(self.keys[id as usize].line as usize).filter(|line| *line > 0)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// One more than the greatest id.
    pub fn capacity(&self) -> usize {
        self.items.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> + Clone {
        self.items.iter().enumerate().filter_map(|(id, item)| Some((id as u32, item.as_ref()?)))
    }

    /// Every id there is, also those of things that have been dropped.
    pub fn all_ids(&self) -> impl Iterator<Item = u32> + Clone + use<T> {
        0..self.items.len() as u32
    }

    pub fn ids(&self) -> impl Iterator<Item = u32> + Clone {
        self.iter().map(|(id, _)| id)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.ids().map(|id| self.name(id))
    }
}

impl<T> std::ops::Index<u32> for Table<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: u32) -> &T {
        self.get(id).expect("a valid model refers only to things that are present")
    }
}
