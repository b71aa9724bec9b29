//! The graph of all states that some starts lead to. Each state is stepped once, in vector lanes.
//!
//! A state is the sets of the varied inputs and the activations, packed as ranks among the possible levels. States
//! with equal fuzzy sets have equal successors, so their loops are the same as those of the fuzzy sets.

use std::hash::BuildHasher;

use hashbrown::HashTable;

use crate::analysis::space::{DEGREES, Space};
use crate::model::{Meaning, SetId, Term, VarId};
use crate::simd::Simd;
use crate::step::{LANES, Lanes, Stepper, Vector};
use crate::{Error, FuzzySet, Result};

pub struct States<'a, 's> {
    space: &'s Space<'a>,
    stepper: Stepper,
    lanes: Lanes,
    simd: Simd,
    /// From 0 up.
    levels: Vec<u32>,
    /// For each varied variable: its slots, and for each choice the matches that go there.
    slots: Vec<(Vec<usize>, Vec<Vec<u32>>)>,
    declared: Vec<Vector>,
    /// The starts that the lanes hold, if they hold starts. Neighbouring starts differ in few variables.
    held: Vec<usize>,
    /// The varied inputs, by their place among the varied. For each choice, the first that is the same fuzzy set.
    pub inputs: Vec<(usize, Vec<u32>)>,
    bits: u32,
    /// Words in one key.
    width: usize,
    keys: Vec<u32>,
    index: HashTable<u32>,
    packed: Vec<Vector>,
    /// For the first states, their successors.
    pub next: Vec<u32>,
}

impl<'a, 's> States<'a, 's> {
    pub fn new(space: &'s Space<'a>, choices: &[Vec<SetId>], simd: Simd) -> Result<Self> {
        let stepper = Stepper::new(space.model, DEGREES)
            .ok_or_else(|| Error::limit("the sets are past the limit for a search"))?;
        let mut slots: Vec<_> = choices.iter().map(|sets| (Vec::new(), vec![Vec::new(); sets.len()])).collect();
        let mut declared = vec![[0; LANES]; stepper.layout.matches.len()];
        for (slot, proposition) in stepper.layout.matches.iter().enumerate().filter_map(|(slot, p)| Some((slot, (*p)?)))
        {
            let Ok(place) = space.varied.binary_search(&proposition.var) else {
                declared[slot] = [space.declared_match(proposition); LANES];
                continue;
            };
            slots[place].0.push(slot);
            slots[place]
                .1
                .iter_mut()
                .zip(&choices[place])
                .for_each(|(matches, &set)| matches.push(space.overlap(space.number(set), proposition.term)));
        }
        let first = |sets: &[SetId], set: SetId| {
            sets.iter().position(|&other| space.number(other) == space.number(set)).unwrap_or(0) as u32
        };
        let inputs = choices.iter().enumerate().filter(|(place, _)| space.model.vars[space.varied[*place]].is_input());
        let inputs: Vec<_> =
            inputs.map(|(place, sets)| (place, sets.iter().map(|&set| first(sets, set)).collect())).collect();
        let levels = [vec![0], space.levels()].concat();
        let bits = ((levels.len() - 1).ilog2() + 1).next_power_of_two();
        let width = (inputs.len() + stepper.program.activations.len().div_ceil(32 / bits as usize)).max(1);
        let (keys, index, next) = Default::default();
        Ok(Self {
            space,
            lanes: stepper.lanes(),
            stepper,
            simd,
            levels,
            slots,
            declared,
            held: Vec::new(),
            inputs,
            bits,
            width,
            keys,
            index,
            packed: vec![[0; LANES]; width],
            next,
        })
    }

    pub fn len(&self) -> usize {
        self.index.len()
    }

    pub fn is_full(&self) -> bool {
        self.keys.len() + 4 * self.len() > 2 * DEGREES
    }

    pub fn key(&self, state: u32) -> &[u32] {
        &self.keys[state as usize * self.width..][..self.width]
    }

    fn rank(&self, state: u32, column: usize) -> usize {
        let per_word = 32 / self.bits as usize;
        (self.key(state)[self.inputs.len() + column / per_word] >> ((column % per_word) as u32 * self.bits)
            & (u32::MAX >> (32 - self.bits))) as usize
    }

    /// Whether each activation reaches each level, by variable, term and level.
    pub fn thresholds(&self, state: u32) -> impl Iterator<Item = bool> {
        let ranks = self.space.concluded.iter().flat_map(move |(&var, terms)| {
            let columns = self.stepper.layout.concluded_of(var);
            terms
                .iter()
                .flat_map(move |term| columns.iter().find(|column| column.0 == *term))
                .map(move |column| self.rank(state, column.1 as usize))
        });
        ranks.flat_map(|rank| (1..self.levels.len()).map(move |level| rank >= level))
    }

    pub fn fuzzy_set(&self, state: u32, var: VarId, choices: &[Vec<SetId>]) -> FuzzySet {
        let (model, mut degrees) = (self.space.model, Vec::new());
        if !model.vars[var].is_input() {
            self.stepper.mix(model, var, |column| self.levels[self.rank(state, column)], &mut degrees);
            return FuzzySet::of(degrees);
        }
        let chosen = self.inputs.iter().zip(self.key(state)).find(|((place, _), _)| self.space.varied[*place] == var);
        let curve = chosen.map_or_else(
            || model.value_curve(var, &model.start(var)),
            |((place, _), &choice)| Meaning::Set(model.curve(Term::plain(choices[*place][choice as usize]))),
        );
        curve.either(FuzzySet::Reading, |curve| FuzzySet::of(curve.degrees()))
    }

    #[inline(always)]
    fn choose(&mut self, place: usize, choice: usize, lane: usize) {
        let (matches, (slots, degrees)) = (self.stepper.matches(&mut self.lanes), &self.slots[place]);
        slots.iter().zip(&degrees[choice]).for_each(|(&slot, &degree)| matches[slot][lane] = degree);
    }

    /// The states at step 1 of up to eight starts, which stand end to end.
    pub fn after_starts(&mut self, starts: &[usize], count: usize) -> [u32; LANES] {
        if self.held.is_empty() {
            self.stepper.matches(&mut self.lanes).copy_from_slice(&self.declared);
            self.held.resize(LANES * self.slots.len(), usize::MAX);
        }
        for lane in 0..count {
            let start = &starts[lane * self.slots.len()..][..self.slots.len()];
            for (place, &choice) in start.iter().enumerate() {
                if std::mem::replace(&mut self.held[lane * start.len() + place], choice) != choice {
                    self.choose(place, choice, lane);
                }
            }
            self.inputs
                .iter()
                .zip(&mut self.packed)
                .for_each(|((place, first), word)| word[lane] = first[start[*place]]);
        }
        self.fire(count)
    }

    /// Steps up to eight of the states that have no successor yet.
    pub fn expand(&mut self) {
        let (first, count) = (self.next.len() as u32, (self.len() - self.next.len()).min(LANES));
        self.held.clear();
        self.stepper.matches(&mut self.lanes).copy_from_slice(&self.declared);
        for column in 0..self.stepper.program.activations.len() {
            let degrees =
                std::array::from_fn(
                    |lane| if lane < count { self.levels[self.rank(first + lane as u32, column)] } else { 0 },
                );
            self.lanes.slots[self.stepper.program.activations.start + column] = degrees;
        }
        for (lane, input) in
            (0..count).flat_map(|lane| (0..self.inputs.len()).map(move |input| (lane, input))).collect::<Vec<_>>()
        {
            self.packed[input][lane] = self.key(first + lane as u32)[input];
            self.choose(self.inputs[input].0, self.packed[input][lane] as usize, lane);
        }
        self.simd.run(
            #[inline(always)]
            || {
                self.stepper.rematch(&mut self.lanes);
                self.lanes.slots[self.stepper.program.activations.clone()].fill([0; LANES]);
            },
        );
        let next = self.fire(count);
        self.next.extend(&next[..count]);
    }

    fn fire(&mut self, count: usize) -> [u32; LANES] {
        let Self { stepper, lanes, levels, packed, bits, .. } = self;
        self.simd.run(
            #[inline(always)]
            || {
                stepper.fire(lanes);
                for (columns, word) in
                    stepper.activations(lanes).chunks(32 / *bits as usize).zip(&mut packed[self.inputs.len()..])
                {
                    *word = [0; LANES];
                    for (place, degrees) in (0..).zip(columns) {
                        let ranks: Vector = match &levels[1..] {
                            few if few.len() <= 16 => {
                                let mut ranks = [0; LANES];
                                for level in few {
                                    ranks =
                                        std::array::from_fn(|lane| ranks[lane] + u32::from(degrees[lane] >= *level));
                                }
                                ranks
                            }
                            many => degrees.map(|degree| many.partition_point(|level| *level <= degree) as u32),
                        };
                        *word = std::array::from_fn(|lane| word[lane] | ranks[lane] << (place * *bits));
                    }
                }
            },
        );
        std::array::from_fn(|lane| if lane < count { self.intern(lane) } else { 0 })
    }

    fn intern(&mut self, lane: usize) -> u32 {
        let (new, width) = (self.len() as u32, self.width);
        self.keys.extend(self.packed.iter().map(|word| word[lane]));
        let key = |state: &u32| &self.keys[*state as usize * width..][..width];
        let hash = |state: &u32| foldhash::fast::FixedState::default().hash_one(key(state));
        let state = *self.index.entry(hash(&new), |old| key(old) == key(&new), hash).or_insert(new).get();
        self.keys.truncate(self.index.len() * width);
        state
    }
}
