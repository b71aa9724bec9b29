//! Sizes and thresholds. No answer depends on them; the tests vary them to show it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::limits;
use crate::simd::Simd;

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub shard: ShardTuning,
    /// Elements in a block of a profile.
    pub block: usize,
    /// A profile keeps its degrees if it has no more than this many.
    pub kept_degrees: usize,
    pub stored_degrees: usize,
    /// The terms that a universe may gain, beyond twice those in use, before the others are reclaimed.
    pub idle_terms: usize,
    /// A stream on a model with more variables than this uses the dataflow.
    pub lane_variables: usize,
    /// Up to this many starts, attractors are found by enumeration.
    pub enumerated: usize,
    /// Whether a search over starts tries the declared one first.
    pub tries_declared: bool,
    /// Random starts are followed until this many in a row have led to no new attractor.
    pub fruitless_starts: usize,
    /// A region of a Boolean network's states is split when it has this many attractors.
    pub crowded_region: usize,
    /// In a model of at least this many rules, `lint` walks the tables of rules before it asks the solver for a gap.
    pub table_rules: usize,
    /// The most rows of readings that `diff` tries.
    pub sampled_rows: usize,
    pub simd: Simd,
}

/// The part that every worker is told.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ShardTuning {
    /// Rules in one node.
    pub bundle: usize,
    /// Children of one node.
    pub fan_in: usize,
    /// A step uses the vector kernel if one node in this many is due.
    pub dense_share: usize,
    /// The most dense steps that are written into the tracks at once.
    pub burst: usize,
    /// From this many conclusions, and as many operations in its condition, a rule's strength has a node of its own.
    pub broad_rule: usize,
    /// How long the operator works before it lets its worker see to other things, such as a request to halt.
    pub slice: Duration,
}

impl Default for ShardTuning {
    fn default() -> Self {
        Self { bundle: 64, fan_in: 32, dense_share: 3, burst: 24, broad_rule: 8, slice: Duration::from_millis(2) }
    }
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            shard: ShardTuning::default(),
            block: 1024,
            kept_degrees: 1 << 18,
            stored_degrees: limits::STORED_DEGREES,
            idle_terms: 8,
            lane_variables: 500,
            enumerated: limits::ENUMERATED,
            tries_declared: true,
            fruitless_starts: 2048,
            crowded_region: 256,
            table_rules: 500,
            sampled_rows: 20_000,
            simd: Simd::detect(),
        }
    }
}
