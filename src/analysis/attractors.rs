//! Every loop that some start leads to.
//!
//! A small space is enumerated. In a larger one the solver is asked for a start that has not reached a known loop
//! after k steps, as in Dubrova and Teslenko's bounded search. That start gives a new loop, or else k is doubled.

use super::basins::States;
use super::space::{self, Space};
use super::unroll::Unrolling;
use crate::model::SetId;
use crate::sat::{Literal, Sink};
use crate::step::LANES;
use crate::{FuzzySet, Model, Options, Result, limits};

/// One loop.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attractor {
    /// Its states in order, as many as its period. Each has the variables in the order of [`Model::variables`].
    pub states: Vec<Vec<FuzzySet>>,
    /// How many starts lead to it, if they were counted.
    pub basin: Option<u64>,
}

/// The loops that were found, the shortest first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attractors {
    /// The loops.
    pub attractors: Vec<Attractor>,
    /// What stopped the search, if there may be more.
    pub stop: Option<Stop>,
    /// The name of `stop`.
    pub stopped: Option<&'static str>,
}

/// What can stop a search before it is complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// [`Options::max_attractors`]
    MaxAttractors,
    /// [`Options::max_conflicts`]
    MaxConflicts,
    /// [`Options::max_steps`]
    MaxSteps,
    /// The limit on the search's memory.
    Memory,
    /// [`Options::cancel`] or [`Options::deadline`]
    Cancelled,
}

impl Stop {
    /// Its name, which for a limit that can be raised is that of its flag.
    pub fn name(self) -> &'static str {
        match self {
            Self::MaxAttractors => "max-attractors",
            Self::MaxConflicts => "max-conflicts",
            Self::MaxSteps => "max-steps",
            Self::Memory => "memory",
            Self::Cancelled => "cancelled",
        }
    }
}

/// Finds the loops from all starts in which each variable in `vary`, or each if it is empty, is a named set.
///
/// ```
/// let network = gradus::Model::read("a, b\nb, a", "swap.bnet", 1)?;
/// let found = gradus::analysis::attractors(&network, &[], &gradus::Options::default())?;
/// assert_eq!(found.attractors.iter().map(|found| found.states.len()).collect::<Vec<_>>(), [1, 1, 2]);
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn attractors(model: &Model, vary: &[String], options: &Options) -> Result<Attractors> {
    let space = Space::new(model, vary)?;
    let choices = space.choices()?;
    let states = States::new(&space, &choices, options.tuning.simd)?;
    let mut search =
        Search { options, limit: options.limit()?, states, loop_of: Vec::new(), loops: Vec::new(), basins: Vec::new() };
    let mut stopped = match space::count(&choices).filter(|count| *count <= options.tuning.enumerated) {
        Some(count) => search.enumerate(&choices, count),
        None => search.solve(&space, &choices),
    };
    let (mut attractors, counted) = (Vec::new(), stopped.is_none());
    let (width, mut room) =
        (model.vars.ids().map(|var| model.universe_of(var).len() + 8).sum::<usize>(), limits::SHOWN_DEGREES);
    for (number, states) in search.loops.iter().enumerate() {
        if number == options.max_attractors || states.len() * width > room {
            stopped = Some(if number == options.max_attractors { Stop::MaxAttractors } else { Stop::Memory });
            break;
        }
        room -= states.len() * width;
        let mut states: Vec<Vec<FuzzySet>> = states
            .iter()
            .map(|&state| model.vars.ids().map(|var| search.states.fuzzy_set(state, var, &choices)).collect())
            .collect();
        let least = (0..states.len()).min_by(|&a, &b| degrees(&states[a]).cmp(degrees(&states[b]))).unwrap_or(0);
        states.rotate_left(least);
        attractors.push(Attractor { states, basin: if counted { search.basins.get(number).copied() } else { None } });
    }
    attractors.sort_by(|a, b| {
        a.states.len().cmp(&b.states.len()).then_with(|| degrees(&a.states[0]).cmp(degrees(&b.states[0])))
    });
    Ok(Attractors { attractors, stop: stopped, stopped: stopped.map(Stop::name) })
}

fn degrees(state: &[FuzzySet]) -> impl Iterator<Item = Option<&[crate::Degree]>> {
    state.iter().map(FuzzySet::degrees)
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
        }
        path.into_iter().for_each(|state| self.loop_of[state as usize] = found);
        (found != UNKNOWN).then_some(found as usize)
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

    fn solve(&mut self, space: &Space<'_>, choices: &[Vec<SetId>]) -> Option<Stop> {
        let mut unrolling = Unrolling::new(space, space.levels(), false, self.options);
        let literals = unrolling.start_from(choices);
        let (mut k, mut blocked) = (4, 0);
        while self.loops.len() <= self.options.max_attractors {
            self.options.progress.report(format_args!("{} attractors, {k} steps deep", self.loops.len()));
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
