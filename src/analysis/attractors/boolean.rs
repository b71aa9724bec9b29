//! The search in a Boolean network, where every state is a start.
//!
//! Random starts give the easy loops. Then the solver is asked for a path that avoids all states that are known to
//! lead to a known loop. Any other loop is such a path, however long the path must be, so the search is complete when
//! there is none. A short loop is asked for directly, as a path that ends where it began.
//!
//! A solver slows down with each loop that it must avoid, so the states are split into regions that have few.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::network::{BooleanNetwork, Cube, Habits, Signals, State};
use super::{Listing, Stop};
use crate::analysis::gates::{self, Gates};
use crate::sat::{Budget, Literal, Sink};
use crate::{Options, Result};

/// Up to this period, loops are asked for directly.
const DIRECT: usize = 32;
/// The steps that random starts take together, before each is followed alone.
const WARM_UP: usize = 96;
/// The length of the first paths, and that from which a longer one costs more than avoiding many states does.
const FIRST_DEPTH: usize = 3;
const DEEP: usize = 24;
/// The paths that may lead to known loops before they are made twice as long: short ones, and deep ones.
const PATIENCE: [usize; 2] = [8, 4000];
/// How many states from the end of such a path on are avoided from then on.
const AVOIDED: usize = 8;
/// States are avoided at the end of a path, and at this distance from each other before it.
const CHECKPOINT: usize = 12;
/// Words in the states of all loops: 512 MB.
const WORDS: usize = 1 << 26;

pub fn is_direct(options: &Options) -> bool {
    options.max_period <= DIRECT
}

pub fn search(network: &BooleanNetwork, options: &Options, listing: &mut Listing) -> Result<()> {
    let mut search = Search {
        network,
        options,
        limit: options.limit()?,
        conflicts: options.max_conflicts,
        signals: network.signals(),
        habits: network.habits(),
        loops: Vec::new(),
        loop_of: HashMap::new(),
        wanted: 0,
    };
    if let Some(declared) = network.declared.clone().filter(|_| options.tuning.tries_declared) {
        // A limit in its way is left for the search proper to meet.
        _ = search.follow(declared);
    }
    listing.stop = match is_direct(options) {
        true => (1..=options.max_period).try_for_each(|period| search.solve(Path::Closed(period))),
        false => search.sample().and_then(|()| search.solve(Path::Open(FIRST_DEPTH))),
    }
    .err();
    let wanted = search.loops.into_iter().filter(|states| states.len() <= options.max_period);
    let mut loops: Vec<Vec<State>> = wanted.take_while(|states| listing.makes_room(states.len())).collect();
    for states in &mut loops {
        let least = (0..states.len()).min_by_key(|&step| states[step].order());
        states.rotate_left(least.unwrap_or(0));
    }
    loops.sort_by(|a, b| (a.len(), a[0].order()).cmp(&(b.len(), b[0].order())));
    for states in loops {
        let shown = states.iter().filter(|_| options.keeps_states).map(|state| network.fuzzy_sets(state));
        listing.add(states.len(), None, shown.collect());
    }
    Ok(())
}

/// What the solver is asked for, with its number of steps.
#[derive(Clone, Copy)]
enum Path {
    Open(usize),
    Closed(usize),
}

/// The paths whose last states have some values.
struct Region {
    path: Path,
    values: Vec<(usize, bool)>,
    /// The loops whose states it avoids.
    loops: HashSet<usize>,
    /// Their states all lead to known loops.
    avoided: Vec<Rc<Cube>>,
}

impl Region {
    fn meets(&self, cube: &Cube) -> bool {
        self.values.iter().all(|&(var, is_on)| !cube.cared.is_on(var) || cube.state.is_on(var) == is_on)
    }

    fn holds(&self, state: &State) -> bool {
        self.values.iter().all(|&(var, is_on)| state.is_on(var) == is_on)
    }
}

/// Where a state leads.
struct Arrival {
    /// The states before the loop, and then the first in it.
    path: Vec<State>,
    found: usize,
}

struct Search<'a> {
    network: &'a BooleanNetwork,
    options: &'a Options,
    limit: usize,
    /// Those that the solvers may still meet.
    conflicts: u64,
    signals: Signals,
    habits: Habits,
    loops: Vec<Vec<State>>,
    loop_of: HashMap<State, usize>,
    /// How many of the loops are short enough to be listed.
    wanted: usize,
}

type Searched<T = ()> = std::result::Result<T, Stop>;

impl Search<'_> {
    fn check(&self) -> Searched {
        match () {
            () if self.wanted > self.options.max_attractors => Err(Stop::MaxAttractors),
            () if self.options.cancel.is_cancelled() => Err(Stop::Cancelled),
            () if self.loop_of.len() * (self.network.variables() / 32 + 10) > WORDS => Err(Stop::Memory),
            () => Ok(()),
        }
    }

    fn follow(&mut self, mut state: State) -> Searched<Arrival> {
        let (mut path, mut steps) = (Vec::new(), HashMap::new());
        while !self.loop_of.contains_key(&state) {
            if let Some(step) = steps.insert(state.clone(), path.len()) {
                let states = path.split_off(step);
                self.wanted += usize::from(states.len() <= self.options.max_period);
                self.loop_of.extend(states.iter().map(|state: &State| (state.clone(), self.loops.len())));
                self.loops.push(states);
                break;
            }
            match path.len() {
                steps if steps > self.limit => return Err(Stop::MaxSteps),
                steps if steps * (self.network.variables() / 32 + 10) > WORDS => return Err(Stop::Memory),
                steps if steps % 256 == 255 => self.check()?,
                _ => {}
            }
            let next = self.network.step(&state, &mut self.signals);
            path.push(std::mem::replace(&mut state, next));
        }
        let found = self.loop_of[&state];
        path.push(state);
        Ok(Arrival { path, found })
    }

    /// Follows random starts for as long as they give new loops.
    fn sample(&mut self) -> Searched {
        let (mut rng, mut fruitless, mut too_long) = (fastrand::Rng::with_seed(0), 0, 0);
        for batch in 0.. {
            if fruitless >= self.options.tuning.fruitless_starts {
                break;
            }
            self.options.progress.report(format_args!("{} attractors from random starts", self.wanted));
            // Some loops are reached only from starts in which most variables are off, or most are on.
            let mut lanes = self.network.starts(|| match (rng.u64(..), batch % 8) {
                (even, 6) => even & rng.u64(..),
                (even, 7) => even | rng.u64(..),
                (even, _) => even,
            });
            for step in 0..WARM_UP {
                self.network.step_lanes(&mut lanes, &mut self.signals);
                if step == DEEP {
                    self.habits.note(&self.signals);
                }
            }
            let known = self.loops.len();
            for lane in 0..64 {
                self.check()?;
                match self.follow(State::of(lanes.iter().map(|lanes| lanes >> lane & 1 == 1))) {
                    // Other starts may lead to loops that are short enough.
                    Err(Stop::MaxSteps) if too_long < 64 => too_long += 1,
                    other => _ = other?,
                }
            }
            fruitless = if self.loops.len() > known { 0 } else { fruitless + 64 };
        }
        if too_long > 0 { Err(Stop::MaxSteps) } else { Ok(()) }
    }

    fn solve(&mut self, path: Path) -> Searched {
        let mut whole = Region { path, values: Vec::new(), loops: HashSet::new(), avoided: Vec::new() };
        for found in 0..self.loops.len() {
            self.check()?;
            self.avoid_loop(found, &mut whole);
        }
        let mut regions = vec![whole];
        while let Some(mut region) = regions.pop() {
            if let Some(var) = self.divider(&region) {
                regions.extend([false, true].map(|is_on| self.half(&region, var, is_on)));
            } else if !self.exhaust(&mut region)? {
                regions.push(region);
            }
        }
        Ok(())
    }

    /// The variable that shares a crowded region's loops out most evenly.
    fn divider(&self, region: &Region) -> Option<usize> {
        if region.loops.len() < self.options.tuning.crowded_region {
            return None;
        }
        let mut alone = vec![[0, 0]; self.network.variables()];
        for &found in &region.loops {
            let states: Vec<&State> = self.loops[found].iter().filter(|state| region.holds(state)).collect();
            for (var, alone) in alone.iter_mut().enumerate() {
                let Some(is_on) = states.first().map(|state| state.is_on(var)) else { break };
                alone[usize::from(is_on)] += usize::from(states.iter().all(|state| state.is_on(var) == is_on));
            }
        }
        let (var, [off, on]) = alone.into_iter().enumerate().max_by_key(|(_, [off, on])| *off.min(on))?;
        (off.min(on) * 8 > region.loops.len()).then_some(var)
    }

    fn half(&self, region: &Region, var: usize, is_on: bool) -> Region {
        let values = [&region.values[..], &[(var, is_on)]].concat();
        let mut half = Region { path: region.path, values, loops: HashSet::new(), avoided: Vec::new() };
        let visits = |found: &usize| self.loops[*found].iter().any(|state| half.holds(state));
        half.loops = region.loops.iter().copied().filter(visits).collect();
        half.avoided = region.avoided.iter().filter(|cube| half.meets(cube)).cloned().collect();
        half
    }

    /// Cubes round `states`, last to first, whose states all come to the one after the last.
    fn cubes_before<'s>(&mut self, states: impl DoubleEndedIterator<Item = &'s State>) -> impl Iterator<Item = Cube> {
        let mut cared = State::of((0..self.network.variables()).map(|_| true));
        states.rev().map(move |state| {
            let cube = self.network.cube_before(state, &cared, &self.habits, &mut self.signals);
            cared.clone_from(&cube.cared);
            cube
        })
    }

    /// Returns whether the region did not avoid the loop before.
    fn avoid_loop(&mut self, found: usize, region: &mut Region) -> bool {
        let is_new = region.loops.insert(found);
        if is_new {
            // The cubes grow for a few turns.
            let states = self.loops[found].clone();
            let turns = 1 + AVOIDED.div_ceil(states.len()).min(2);
            let cubes = self.cubes_before((0..turns).flat_map(|_| &states)).skip((turns - 1) * states.len());
            let cubes: Vec<_> = cubes.filter(|cube| region.meets(cube)).map(Rc::new).collect();
            region.avoided.extend(cubes);
        }
        is_new
    }

    fn avoid_path(&mut self, mut path: Vec<State>, region: &mut Region) {
        let on_the_way = (path.len() - 1).min(AVOIDED);
        for _ in 0..AVOIDED {
            path.push(self.network.step(&path[path.len() - 1], &mut self.signals));
        }
        let cubes = self.cubes_before(path.iter()).skip(path.len() - on_the_way);
        region.avoided.extend(cubes.map(Rc::new));
    }

    fn unroll(&self, region: &Region, gates: &mut Gates) -> Searched<Vec<Vec<Literal>>> {
        let (Path::Open(steps) | Path::Closed(steps)) = region.path;
        let mut frames = vec![self.network.first_frame(gates)];
        for step in 0..steps {
            self.check()?;
            if gates.size + self.network.size() > gates::SIZE {
                return Err(Stop::Memory);
            }
            frames.push(self.network.next_frame(&frames[step], gates));
        }
        let last = &frames[steps];
        region.values.iter().for_each(|&(var, is_on)| gates.clause(&[if is_on { last[var] } else { -last[var] }]));
        if let Path::Closed(_) = region.path {
            for (&first, &last) in frames[0].iter().zip(last) {
                gates.clause(&[first, -last]);
                gates.clause(&[-first, last]);
            }
        }
        Ok(frames)
    }

    /// Finds a region's loops with one solver. It returns false if the region is to go on with another.
    fn exhaust(&mut self, region: &mut Region) -> Searched<bool> {
        let mut gates = Gates::new(Budget { conflicts: self.conflicts, ..self.options.budget() });
        let frames = self.unroll(region, &mut gates)?;
        let (depth, crowded) = (frames.len() - 1, self.options.tuning.crowded_region.max(2 * region.loops.len()));
        let (mut blocked, mut patience) = (0, PATIENCE[usize::from(depth >= DEEP)]);
        while patience > 0 && region.loops.len() < crowded {
            self.options.progress.report(format_args!("{} attractors, {depth} steps deep", self.wanted));
            self.check()?;
            for cube in &region.avoided[blocked..] {
                for frame in frames.iter().rev().step_by(CHECKPOINT) {
                    let cared = (0..frame.len()).filter(|&var| cube.cared.is_on(var));
                    let differs = |var: usize| if cube.state.is_on(var) { -frame[var] } else { frame[var] };
                    gates.clause(&cared.map(differs).collect::<Vec<_>>());
                }
            }
            blocked = region.avoided.len();
            let answer = gates.solver.solve(&[]);
            self.conflicts = gates.solver.conflicts_left();
            match answer {
                None => return self.check().and(Err(Stop::MaxConflicts)),
                Some(false) => return Ok(true),
                Some(true) => {}
            }
            let last = State::of(frames[depth].iter().map(|&literal| gates.solver.value(literal)));
            let Arrival { path, found } = self.follow(last)?;
            if !self.avoid_loop(found, region) {
                self.avoid_path(path, region);
                patience -= 1;
            }
        }
        if patience == 0 {
            region.path = Path::Open(2 * depth);
        }
        Ok(false)
    }
}
