//! The search in any model. A small space is enumerated. In a larger one, random starts give the easy loops. Then the
//! solver is asked for a start that has not reached a known loop after k steps, as in Dubrova and Teslenko's bounded
//! search. That start gives a new loop, or else k is doubled.

use super::basins::States;
use super::{Listing, Stop, degrees};
use crate::analysis::space::{self, Space};
use crate::analysis::unroll::Unrolling;
use crate::model::SetId;
use crate::sat::{Literal, Sink};
use crate::step::LANES;
use crate::{FuzzySet, Options, Result};

pub fn search(space: &Space<'_>, choices: &[Vec<SetId>], options: &Options, listing: &mut Listing) -> Result<()> {
    let (model, states) = (space.model, States::new(space, choices, options.tuning.simd)?);
    let (loop_of, loops, basins) = Default::default();
    let mut search = Search { options, limit: options.limit()?, states, loop_of, loops, basins, wanted: 0 };
    if let Some(declared) = space.declared_choice(choices).filter(|_| options.tuning.tries_declared) {
        search.follow_start(&declared);
    }
    listing.stop = match space::count(choices).filter(|count| *count <= options.tuning.enumerated) {
        Some(count) => search.enumerate(choices, count),
        None => search.sample(choices).or_else(|| search.solve(space, choices)),
    };
    let is_counted = listing.stop.is_none();
    for (number, states) in search.loops.iter().enumerate().filter(|(_, states)| states.len() <= options.max_period) {
        if !listing.makes_room(states.len()) {
            break;
        }
        let expand = |&state: &u32| -> Vec<FuzzySet> {
            model.vars.ids().map(|var| search.states.fuzzy_set(state, var, choices)).collect()
        };
        let least = states.iter().map(expand).enumerate().min_by(|a, b| degrees(&a.1).cmp(degrees(&b.1)));
        // A summary keeps one state until the loops are in order.
        let kept = if options.keeps_states { states.len() } else { 1 };
        let shown = states.iter().cycle().skip(least.map_or(0, |least| least.0)).take(kept).map(expand).collect();
        listing.add(states.len(), search.basins.get(number).copied().filter(|_| is_counted), shown);
    }
    listing
        .attractors
        .sort_by(|a, b| a.period.cmp(&b.period).then_with(|| degrees(&a.states[0]).cmp(degrees(&b.states[0]))));
    if !options.keeps_states {
        listing.attractors.iter_mut().for_each(|attractor| attractor.states.clear());
    }
    Ok(())
}

const UNKNOWN: u32 = u32::MAX;
const ON_PATH: u32 = u32::MAX - 1;

struct Search<'a, 's> {
    options: &'s Options,
    limit: usize,
    states: States<'a, 's>,
    /// By state, the loop that it leads to.
    loop_of: Vec<u32>,
    loops: Vec<Vec<u32>>,
    basins: Vec<u64>,
    /// How many of the loops are short enough to be listed.
    wanted: usize,
}

impl Search<'_, '_> {
    fn cancelled_or(&self, other: Stop) -> Stop {
        if self.options.cancel.is_cancelled() { Stop::Cancelled } else { other }
    }

    /// Steps all new states until none is left, or names the limit in the way.
    fn close(&mut self) -> Option<Stop> {
        let mut expansions = 0u64;
        for _ in 0..=self.limit {
            let known = self.states.len();
            while self.states.next.len() < known {
                if self.states.is_full() {
                    return Some(Stop::Memory);
                }
                self.states.expand();
                expansions += 1;
                // The first few go unchecked, so that a cancelled search still closes the loops that it is near.
                if expansions.is_multiple_of(1024) && self.options.cancel.is_cancelled() {
                    return Some(Stop::Cancelled);
                }
            }
            if self.states.next.len() == self.states.len() {
                return None;
            }
        }
        Some(Stop::MaxSteps)
    }

    /// The loop that a state leads to, if its path has been followed that far.
    fn follow(&mut self, first: u32) -> Option<usize> {
        self.loop_of.resize(self.states.len(), UNKNOWN);
        let (mut path, mut state) = (Vec::new(), first);
        while self.loop_of[state as usize] == UNKNOWN && (state as usize) < self.states.next.len() {
            self.loop_of[state as usize] = ON_PATH;
            path.push(state);
            state = self.states.next[state as usize];
        }
        let mut found = self.loop_of[state as usize];
        if found == ON_PATH {
            found = self.loops.len() as u32;
            self.loops.push(path.iter().copied().skip_while(|earlier| *earlier != state).collect());
            self.wanted += usize::from(self.loops[found as usize].len() <= self.options.max_period);
        }
        path.into_iter().for_each(|state| self.loop_of[state as usize] = found);
        (found != UNKNOWN).then_some(found as usize)
    }

    /// Finds the loop of one start. A limit in its way is left for the search proper to meet.
    fn follow_start(&mut self, start: &[usize]) {
        let state = self.states.after_starts(start, 1)[0];
        self.close();
        self.follow(state);
    }

    fn enumerate(&mut self, choices: &[Vec<SetId>], count: usize) -> Option<Stop> {
        let (mut start, mut starts, mut arrivals) = (vec![0; choices.len()], Vec::new(), Vec::<u64>::new());
        let mut cancelled = None;
        for first in (0..count).step_by(LANES) {
            if first % (1 << 16) == 0 {
                self.options.progress.report(format_args!("stepped {first} of {count} starts"));
            }
            if first % (1 << 12) == 0 && self.options.cancel.is_cancelled() {
                cancelled = Some(Stop::Cancelled);
            }
            if self.states.is_full() || cancelled.is_some() {
                break;
            }
            let used = (count - first).min(LANES);
            starts.clear();
            for _ in 0..used {
                starts.extend(&start);
                space::advance(&mut start, choices);
            }
            let states = self.states.after_starts(&starts, used);
            arrivals.resize(self.states.len(), 0);
            states[..used].iter().for_each(|&state| arrivals[state as usize] += 1);
        }
        let stopped = self.close().or(cancelled);
        for (state, arrivals) in (0..).zip(arrivals) {
            if let Some(found) = self.follow(state) {
                self.basins.resize(self.loops.len(), 0);
                self.basins[found] += arrivals;
            }
        }
        stopped
    }

    /// Follows random starts for as long as they give new loops.
    fn sample(&mut self, choices: &[Vec<SetId>]) -> Option<Stop> {
        let (mut rng, mut fruitless) = (fastrand::Rng::with_seed(0), 0);
        while fruitless < self.options.tuning.fruitless_starts / 8 {
            self.options.progress.report(format_args!("{} attractors from random starts", self.wanted));
            if self.wanted > self.options.max_attractors || self.options.cancel.is_cancelled() {
                return Some(self.cancelled_or(Stop::MaxAttractors));
            }
            let starts: Vec<usize> = (0..LANES).flat_map(|_| choices).map(|sets| rng.usize(..sets.len())).collect();
            let (states, known) = (self.states.after_starts(&starts, LANES), self.loops.len());
            let stop = self.close();
            states.into_iter().for_each(|state| _ = self.follow(state));
            if stop.is_some() {
                return stop;
            }
            fruitless = if self.loops.len() > known { 0 } else { fruitless + LANES };
        }
        None
    }

    fn solve(&mut self, space: &Space<'_>, choices: &[Vec<SetId>]) -> Option<Stop> {
        let mut unrolling = Unrolling::new(space, space.levels(), false, self.options);
        let literals = unrolling.start_from(choices);
        let (mut k, mut blocked) = (4, 0);
        while self.wanted <= self.options.max_attractors {
            self.options.progress.report(format_args!("{} attractors, {k} steps deep", self.wanted));
            if self.options.cancel.is_cancelled() {
                return Some(Stop::Cancelled);
            }
            if unrolling.extend(k).is_none() {
                return Some(self.cancelled_or(Stop::Memory));
            }
            let activations = unrolling.activations(k);
            for &state in self.loops[blocked..].iter().flatten() {
                let other_inputs =
                    self.states.inputs.iter().zip(self.states.key(state)).map(|((place, first), chosen)| {
                        -unrolling.gates.any(
                            literals[*place]
                                .iter()
                                .zip(first)
                                .filter(|choice| choice.1 == chosen)
                                .map(|choice| *choice.0)
                                .collect(),
                        )
                    });
                let mut clause: Vec<Literal> = other_inputs.collect();
                clause.extend(
                    activations
                        .iter()
                        .zip(self.states.thresholds(state))
                        .map(|(&literal, reached)| if reached { -literal } else { literal }),
                );
                unrolling.gates.clause(&clause);
            }
            blocked = self.loops.len();
            match unrolling.gates.solver.solve(&[]) {
                None => return Some(self.cancelled_or(Stop::MaxConflicts)),
                Some(false) => return None,
                Some(true) => {}
            }
            let state = self.states.after_starts(&unrolling.chosen(&literals), 1)[0];
            if let Some(stopped) = self.close() {
                return Some(stopped);
            }
            if self.follow(state).is_none_or(|found| found < blocked) {
                if k > self.limit {
                    return Some(Stop::MaxSteps);
                }
                (k, blocked) = (k * 2, 0);
            }
        }
        Some(Stop::MaxAttractors)
    }
}
