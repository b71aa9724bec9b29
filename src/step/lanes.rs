//! A whole model's compiled step, run on eight starts at once.
//!
//! The pairs of the program are filed under the later of their two slots, and a slot that is 0 in every lane is passed
//! over with all its pairs. Rules that begin alike share their first gates, so a step costs by the rules that fire.

use std::sync::Arc;

use hashbrown::HashMap;

use super::circuit::Program;
use super::compile::{Layout, compile};
use super::kernel::LANES;
use crate::id::IdVec;
use crate::model::{Model, Sampled, Term, VarId, Weight};

pub type Vector = [u32; LANES];

#[derive(Clone, Copy)]
struct Use {
    other: u32,
    target: u32,
    product: bool,
}

pub struct Stepper {
    pub program: Program,
    pub layout: Layout,
    pub terms: HashMap<Term, Arc<Sampled>>,
    /// For each variable, the sets that its rules conclude, each with its column of the activations.
    parts: IdVec<VarId, Vec<(Arc<Sampled>, usize)>>,
    /// By slot, where its `uses` begin.
    starts: Vec<u32>,
    uses: Vec<Use>,
}

/// The slots of eight derivations.
pub struct Lanes {
    pub slots: Vec<Vector>,
    /// A bit for each slot that may be other than 0.
    live: Vec<u64>,
}

impl Stepper {
    /// `None` if the sets hold more than `degrees`.
    pub fn new(model: &Model, degrees: usize) -> Option<Self> {
        let used: Vec<Term> = model.used_terms().collect();
        if used.iter().map(|term| model.universes[model.sets.scope(term.set)].len()).sum::<usize>() > degrees {
            return None;
        }
        let terms: HashMap<Term, Arc<Sampled>> =
            used.into_iter().map(|term| (term, Sampled::of(&model.curve(term)).into())).collect();
        let (program, layout) = compile(model, |a, b| terms[&a].overlap(&terms[&b]));
        let mut filed = Vec::new();
        for (first, pairs, product) in program.firing.chunks().chain(program.matching.chunks()) {
            for (lane, [left, right]) in pairs.iter().flat_map(|pair| (0..LANES).map(move |lane| (lane, pair))) {
                let (other, slot) = (left[lane].min(right[lane]), left[lane].max(right[lane]));
                filed.extend((other > 0).then_some((slot, Use { other, target: (first + lane) as u32, product })));
            }
        }
        filed.sort_unstable_by_key(|entry| entry.0);
        let starts =
            (0..=program.size as u32).map(|slot| filed.partition_point(|entry| entry.0 < slot) as u32).collect();
        let part = |&(term, column): &(Term, u32)| (terms[&term].clone(), column as usize);
        let parts = model.vars.all_ids().map(|var| layout.concluded_of(var).iter().map(part).collect()).collect();
        Some(Self { program, layout, terms, parts, starts, uses: filed.into_iter().map(|entry| entry.1).collect() })
    }

    pub fn lanes(&self) -> Lanes {
        let slots = self.program.prime(&mut vec![0; self.program.size]).iter().map(|&degree| [degree; LANES]).collect();
        Lanes { slots, live: vec![0; self.program.size.div_ceil(64)] }
    }

    /// The slots that `layout.matches` describes.
    pub fn matches<'a>(&self, lanes: &'a mut Lanes) -> &'a mut [Vector] {
        &mut lanes.slots[self.program.matches.clone()]
    }

    pub fn activations<'a>(&self, lanes: &'a Lanes) -> &'a [Vector] {
        &lanes.slots[self.program.activations.clone()]
    }

    /// Whether rules read anything but inputs.
    pub fn feeds_back(&self) -> bool {
        !self.program.matching.counts.is_empty()
    }

    /// From the matches to the next activations.
    #[inline(always)]
    pub fn fire(&self, lanes: &mut Lanes) {
        let Program { matches, activations, .. } = &self.program;
        for (word, bits) in lanes.live.iter_mut().enumerate() {
            while *bits != 0 {
                lanes.slots[word * 64 + bits.trailing_zeros() as usize] = [0; LANES];
                *bits &= *bits - 1;
            }
        }
        // A weight is a constant, so its product is filed under the condition.
        for slot in matches.clone() {
            self.spread::<true>(lanes, slot);
        }
        let mut slot = matches.end;
        while slot < activations.start {
            let ahead = lanes.live[slot / 64] >> (slot % 64);
            if ahead & 1 == 1 {
                self.spread::<true>(lanes, slot);
            }
            slot += if ahead == 0 { 64 - slot % 64 } else { ahead.trailing_zeros().max(1) as usize };
        }
    }

    /// From the activations to their matches.
    #[inline(always)]
    pub fn rematch(&self, lanes: &mut Lanes) {
        let matching = &self.program.matching;
        lanes.slots[matching.first..][..matching.counts.len() * LANES].fill([0; LANES]);
        for slot in self.program.activations.clone() {
            self.spread::<false>(lanes, slot);
        }
    }

    #[inline(always)]
    fn spread<const MARK: bool>(&self, lanes: &mut Lanes, slot: usize) {
        let own = lanes.slots[slot];
        if own == [0; LANES] {
            return;
        }
        for &Use { other, target, product } in &self.uses[self.starts[slot] as usize..self.starts[slot + 1] as usize] {
            let (other, target) = (lanes.slots[other as usize], target as usize);
            let old = lanes.slots[target];
            lanes.slots[target] = if product {
                std::array::from_fn(|lane| Weight(other[lane]).apply(own[lane]))
            } else {
                std::array::from_fn(|lane| old[lane].max(own[lane].min(other[lane])))
            };
            if MARK {
                lanes.live[target / 64] |= 1 << (target % 64);
            }
        }
    }

    /// The sets that rules conclude of `var`, each with its column of the activations.
    #[inline(always)]
    pub fn parts_of(&self, var: VarId) -> impl Iterator<Item = (&Sampled, usize)> {
        self.parts[var].iter().map(|(set, column)| (&**set, *column))
    }

    /// The fuzzy set of `var`, which is no input, given the activation in each column.
    #[inline(always)]
    pub fn mix(&self, model: &Model, var: VarId, activation: impl Fn(usize) -> u32, state: &mut Vec<u32>) {
        state.clear();
        state.resize(model.universe_of(var).len(), 0);
        for (set, column) in self.parts_of(var) {
            set.mix_into(activation(column), state);
        }
    }
}
