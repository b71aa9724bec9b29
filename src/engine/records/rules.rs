//! Rules on their way to a worker. A record costs far more than a rule, so one record holds many.

use serde::{Deserialize, Serialize};

use super::ids::{CurveId, Rank};
use crate::id::Id;
use crate::model::{RuleId, VarId, Weight};
use crate::step::Op;

/// `X is A`, in a condition.
#[derive(Clone, Copy)]
pub struct Premise {
    pub var: VarId,
    pub rank: Rank,
}

/// One conclusion of a rule, with the rule's condition.
///
/// A *broad* rule, which has many premises and many conclusions, would be as large as their product. So its
/// conclusions come without the condition, and one last record of the same batch has the condition alone.
pub struct RuleRecord<'a> {
    pub rule: RuleId,
    pub var: VarId,
    pub curve: CurveId,
    ops: &'a [[u32; 2]],
}

/// An operation is two words. The first is a premise's variable, or else one of these, which no variable can be.
const AND: u32 = u32::MAX;
const OR: u32 = u32::MAX - 1;
const WEIGH: u32 = u32::MAX - 2;

/// It stands in the place of a curve where a record has no conclusion.
const NO_CURVE: CurveId = CurveId(u32::MAX);

/// How much of a rule a record has.
pub enum RulePart {
    Whole,
    Conclusion,
    Condition,
}

impl RuleRecord<'_> {
    #[inline]
    pub fn part(&self) -> RulePart {
        if self.ops.is_empty() {
            RulePart::Conclusion
        } else if self.curve == NO_CURVE {
            RulePart::Condition
        } else {
            RulePart::Whole
        }
    }

    #[inline]
    pub fn ops(&self) -> impl ExactSizeIterator<Item = Op<Premise>> {
        self.ops.iter().map(|&[tag, value]| match tag {
            AND => Op::And(value),
            OR => Op::Or(value),
            WEIGH => Op::Weigh(Weight(value)),
            var => Op::Is(Premise { var: VarId::from_index(var as usize), rank: Rank(value) }),
        })
    }
}

/// Rule records, end to end. Each is its rule, variable, curve and number of operations, and then those.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RuleBatch {
    #[serde(with = "crate::cluster::wire")]
    words: Vec<u32>,
}

impl RuleBatch {
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// Whether it should be sent, before it outgrows the processor's cache.
    pub fn is_full(&self) -> bool {
        self.words.len() >= 60_000
    }

    #[inline]
    pub fn push(&mut self, rule: RuleId, var: VarId, curve: CurveId, ops: impl Iterator<Item = Op<Premise>>) {
        self.words.extend([rule.index() as u32, var.index() as u32, curve.0, 0]);
        let start = self.words.len();
        ops.for_each(|op| {
            self.words.extend(match op {
                Op::Is(Premise { var, rank }) => [var.index() as u32, rank.0],
                Op::And(count) => [AND, count],
                Op::Or(count) => [OR, count],
                Op::Weigh(weight) => [WEIGH, weight.0],
            });
        });
        self.words[start - 1] = ((self.words.len() - start) / 2) as u32;
    }

    /// Adds a broad rule, with those of its conclusions that are for this batch's worker. There must be one.
    pub fn push_broad(
        &mut self,
        rule: RuleId,
        conclusions: &[(VarId, CurveId)],
        ops: impl Iterator<Item = Op<Premise>>,
    ) {
        for &(var, curve) in conclusions {
            self.push(rule, var, curve, std::iter::empty());
        }
        self.push(rule, conclusions[0].0, NO_CURVE, ops);
    }

    pub fn iter(&self) -> impl Iterator<Item = RuleRecord<'_>> {
        let mut rest = self.words.as_chunks::<2>().0;
        std::iter::from_fn(move || {
            let (&[[rule, var], [curve, count]], after) = rest.split_first_chunk()?;
            let ops;
            (ops, rest) = after.split_at(count as usize);
            let (rule, var) = (RuleId::from_index(rule as usize), VarId::from_index(var as usize));
            Some(RuleRecord { rule, var, curve: CurveId(curve), ops })
        })
    }
}
