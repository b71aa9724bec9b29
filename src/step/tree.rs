//! The rules of one variable, filed by their premises, so that firing them costs by the rules that fire.

use std::ops::Range;

use smallvec::SmallVec;

use super::Op;
use crate::model::{Node, Proposition, Rule};

/// One premise that some conjunctions have in common, after the same premises before it.
struct Branch {
    premise: u32,
    /// How many premises come before it.
    depth: u32,
    /// The first branch that does not grow from this one.
    end: u32,
    /// The rules whose last premise it is.
    leaves: Range<u32>,
}

/// `L` is what the caller wants to know of a rule that fires.
pub struct RuleTree<L> {
    /// Each is followed by those that grow from it.
    branches: Vec<Branch>,
    leaves: Vec<L>,
    /// The rules that have an `or`.
    others: Vec<(Vec<Op<u32>>, L)>,
    depth: usize,
}

impl<L: Copy> RuleTree<L> {
    /// `place` says where among the matches a premise will be.
    pub fn new<'a>(rules: impl Iterator<Item = (&'a Rule, L)>, mut place: impl FnMut(Proposition) -> u32) -> Self {
        let mut tree = Self { branches: Vec::new(), leaves: Vec::new(), others: Vec::new(), depth: 0 };
        let mut conjunctions: Vec<(SmallVec<[u32; 6]>, L)> = Vec::new();
        for (rule, leaf) in rules {
            if rule.is_conjunction() {
                conjunctions.push((rule.premises().map(&mut place).collect(), leaf));
                continue;
            }
            let op = |node: &Node| match *node {
                Node::Is(premise) => Op::Is(place(premise)),
                Node::And(count) => Op::And(count),
                Node::Or(count) => Op::Or(count),
            };
            tree.others.push((rule.condition.iter().map(op).collect(), leaf));
        }
        conjunctions.sort_by(|a, b| a.0.cmp(&b.0));
        // The branches of the last rule's premises.
        let mut path: Vec<usize> = Vec::new();
        for (premises, leaf) in conjunctions {
            let shared =
                path.iter().zip(&premises).take_while(|(at, own)| tree.branches[**at].premise == **own).count();
            path.truncate(shared);
            for &premise in &premises[shared..] {
                let (depth, first) = (path.len() as u32, tree.leaves.len() as u32);
                path.push(tree.branches.len());
                tree.branches.push(Branch { premise, depth, end: 0, leaves: first..first });
            }
            tree.leaves.push(leaf);
            let end = tree.branches.len();
            tree.branches[end - 1].leaves.end += 1;
            path.iter().for_each(|&at| tree.branches[at].end = end as u32);
            tree.depth = tree.depth.max(path.len());
        }
        tree
    }

    /// Tells `fired` of each rule whose condition is above 0, with that degree. `stack` is only room to work in.
    #[inline(always)]
    pub fn fire<D: Copy + Default + PartialEq>(
        &self,
        matches: &[D],
        stack: &mut Vec<D>,
        and: impl Fn(D, D) -> D,
        or: impl Fn(D, D) -> D,
        mut fired: impl FnMut(L, D),
    ) {
        let (zero, mut at) = (D::default(), 0);
        stack.resize(stack.len().max(self.depth), zero);
        while let Some(Branch { premise, depth, end, leaves }) = self.branches.get(at) {
            let (own, depth) = (matches[*premise as usize], *depth as usize);
            let degree = if depth == 0 || own == zero { own } else { and(stack[depth - 1], own) };
            if degree == zero {
                at = *end as usize;
                continue;
            }
            stack[depth] = degree;
            self.leaves[leaves.start as usize..leaves.end as usize].iter().for_each(|&leaf| fired(leaf, degree));
            at += 1;
        }
        for (ops, leaf) in &self.others {
            stack.clear();
            for &op in ops {
                let degree = match op {
                    Op::Is(premise) => Some(matches[premise as usize]),
                    Op::And(count) => stack.drain(stack.len() - count as usize..).reduce(&and),
                    Op::Or(count) => stack.drain(stack.len() - count as usize..).reduce(&or),
                    Op::Weigh(_) => None,
                };
                stack.extend(degree);
            }
            if stack[0] != zero {
                fired(*leaf, stack[0]);
            }
        }
    }
}
