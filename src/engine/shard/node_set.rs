//! A set of nodes that gives them up from the greatest down.

use crate::id::Id;

crate::id::ids! {
    /// What one worker derives or mirrors: a variable, or a bundle of one variable's rules.
    NodeId;
}

/// A bit for each node, under two levels of bits that say which words are in use. So a few members of a large set
/// cost little, and many come out in the order in which they lie in memory.
#[derive(Default)]
pub struct NodeSet {
    /// The bits of the nodes come first.
    levels: [Vec<u64>; 3],
    len: usize,
}

impl NodeSet {
    /// Makes room for `node`.
    pub fn admit(&mut self, node: NodeId) {
        let mut index = node.index();
        for level in &mut self.levels {
            index /= 64;
            level.resize(level.len().max(index + 1), 0);
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn clear(&mut self) {
        self.levels.iter_mut().for_each(|level| level.fill(0));
        self.len = 0;
    }

    #[inline(always)]
    pub fn insert(&mut self, node: NodeId) {
        let mut index = node.index();
        self.len += usize::from(self.levels[0][index / 64] >> (index % 64) & 1 == 0);
        for level in &mut self.levels {
            level[index / 64] |= 1 << (index % 64);
            index /= 64;
        }
    }

    #[inline(always)]
    pub fn pop_last(&mut self) -> Option<NodeId> {
        self.len = self.len.checked_sub(1)?;
        let mut index = self.levels[2].iter().rposition(|&word| word != 0)?;
        for level in self.levels.iter().rev() {
            index = index * 64 + level[index].ilog2() as usize;
        }
        let node = NodeId::from_index(index);
        for level in &mut self.levels {
            level[index / 64] &= !(1 << (index % 64));
            index /= 64;
            if level[index] != 0 {
                break;
            }
        }
        Some(node)
    }
}
