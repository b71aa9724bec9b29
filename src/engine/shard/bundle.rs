//! The rules of one node, compiled to be evaluated one at a time.

use super::matches::PremiseId;
use crate::id::IdVec;
use crate::model::{ONE, RuleId, Weight};
use crate::step::Op;

/// An operation in one word: its kind in the top two bits, and below them its premise, count or weight.
#[derive(Clone, Copy)]
pub struct Code(u32);

impl Code {
    const VALUE_BITS: u32 = 30;

    #[inline(always)]
    pub fn pack(op: Op<PremiseId>) -> Self {
        let (kind, value) = match op {
            Op::Is(premise) => (0, premise.0),
            Op::And(count) => (1, count),
            Op::Or(count) => (2, count),
            Op::Weigh(weight) => (3, weight.0),
        };
        Self(kind << Self::VALUE_BITS | value)
    }

    #[inline(always)]
    pub fn unpack(self) -> Op<PremiseId> {
        let value = self.0 & ((1 << Self::VALUE_BITS) - 1);
        match self.0 >> Self::VALUE_BITS {
            0 => Op::Is(PremiseId(value)),
            1 => Op::And(value),
            2 => Op::Or(value),
            _ => Op::Weigh(Weight(value)),
        }
    }
}

#[derive(Clone, Copy)]
struct Head {
    rule: RuleId,
    /// The column of the set that it concludes.
    column: u32,
    /// The length of its code.
    len: u32,
}

#[derive(Default)]
pub struct Bundle {
    heads: Vec<Head>,
    /// The code of each rule, end to end.
    code: Vec<Code>,
}

impl Bundle {
    pub fn len(&self) -> usize {
        self.heads.len()
    }

    /// Reads from its memory, to bring that into the cache.
    #[inline(always)]
    pub fn touch(&self) -> u32 {
        let ends = self.heads.first().zip(self.heads.last()).zip(self.code.first().zip(self.code.last()));
        ends.map_or(0, |((a, b), (c, d))| a.len ^ b.len ^ c.0 ^ d.0)
    }

    pub fn holds(&self, rule: RuleId) -> bool {
        self.heads.iter().any(|head| head.rule == rule)
    }

    pub fn greatest_rule(&self) -> RuleId {
        self.heads.iter().map(|head| head.rule).max().unwrap_or_default()
    }

    #[inline]
    pub fn push(&mut self, rule: RuleId, column: usize, code: &[Code]) {
        if self.heads.is_empty() {
            // This saves growing the vectors one doubling at a time.
            self.heads.reserve(32);
            self.code.reserve(32 * code.len().min(8));
        }
        self.heads.push(Head { rule, column: column as u32, len: code.len() as u32 });
        self.code.extend_from_slice(code);
    }

    /// Frees its spare room, unless that is little.
    pub fn shrink(&mut self) {
        if self.heads.capacity() > self.heads.len() + 4 {
            (self.heads, self.code) = (self.heads.to_vec(), self.code.to_vec());
        }
    }

    /// Removes every conclusion of `rule`.
    pub fn remove(&mut self, rule: RuleId) {
        let mut at = 0;
        self.heads.retain(|head| {
            if head.rule == rule {
                self.code.drain(at..at + head.len as usize);
            } else {
                at += head.len as usize;
            }
            head.rule != rule
        });
    }

    /// Each rule's column and code.
    #[inline(always)]
    pub fn rules(&self) -> impl Iterator<Item = (usize, &[Code])> {
        let mut rest = &self.code[..];
        self.heads.iter().map(move |head| {
            let code;
            (code, rest) = rest.split_at(head.len as usize);
            (head.column as usize, code)
        })
    }

    pub fn premises(&self) -> impl Iterator<Item = PremiseId> {
        self.code.iter().filter_map(|code| if let Op::Is(premise) = code.unpack() { Some(premise) } else { None })
    }

    /// activation(t+1, Y, C) max= min of match(t, X, A) over the premises of a rule "then Y is C"
    #[inline(always)]
    pub fn fire(&self, matches: &IdVec<PremiseId, u32>, row: &mut [u32]) {
        for (column, code) in self.rules() {
            // Only a premise's code is small enough to be an index.
            let conjunction =
                code.iter().try_fold(ONE, |least, code| Some(least.min(*matches.get(PremiseId(code.0))?)));
            row[column] = row[column].max(conjunction.unwrap_or_else(|| strength(code, matches)));
        }
    }
}

fn strength(code: &[Code], matches: &IdVec<PremiseId, u32>) -> u32 {
    let mut stack = smallvec::SmallVec::<[u32; 16]>::new();
    for code in code {
        let degree = match code.unpack() {
            Op::Is(premise) => matches[premise],
            Op::And(count) => stack.drain(stack.len() - count as usize..).fold(ONE, u32::min),
            Op::Or(count) => stack.drain(stack.len() - count as usize..).fold(0, u32::max),
            Op::Weigh(weight) => weight.apply(stack.pop().unwrap_or(0)),
        };
        stack.push(degree);
    }
    stack.into_iter().fold(ONE, u32::min)
}
