//! Every loop that some start leads to.

mod basins;
mod boolean;
mod general;
mod network;
mod replay;

use self::network::BooleanNetwork;
use super::Stop;
use super::fix::Fixed;
use super::space::{self, Space};
use crate::{FuzzySet, Model, Options, Result, Warning, limits};

/// Up to this many starts, enumerating them is as quick as looking for short loops directly, and gives the basins.
const FEW_STARTS: usize = 1 << 16;

/// One loop.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attractor {
    /// The number of its states.
    pub period: usize,
    /// Its states in order, unless [`Options::without_states`] leaves them out. Each has the variables in the order of
    /// [`Model::variables`].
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
    /// What may make the list mislead.
    pub warnings: Vec<Warning>,
}

/// Finds the loops from all starts in which each variable in `vary`, or each if it is empty, is a named set.
/// All variables are updated together.
///
/// ```
/// let network = gradus::Model::read("a, b\nb, a", "swap.bnet", 1)?;
/// let found = gradus::analysis::attractors(&network, &[], &gradus::Options::default())?;
/// assert_eq!(found.attractors.iter().map(|found| found.states.len()).collect::<Vec<_>>(), [1, 1, 2]);
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn attractors(model: &Model, vary: &[String], options: &Options) -> Result<Attractors> {
    let fixed = Fixed::new(model, options)?;
    let space = Space::new(&fixed, vary)?;
    let (choices, mut listing) = (space.choices()?, Listing::new(model, options));
    let enumerated = options.tuning.enumerated.min(if boolean::is_direct(options) { FEW_STARTS } else { usize::MAX });
    let is_large = space::count(&choices).is_none_or(|count| count > enumerated);
    match is_large.then(|| BooleanNetwork::of(&space, options)).flatten() {
        Some(network) => boolean::search(&network, options, &mut listing)?,
        None => general::search(&space, &choices, options, &mut listing)?,
    }
    let Listing { attractors, stop, .. } = listing;
    replay::confirm(&space, &attractors, options.workers)?;
    Ok(Attractors { attractors, stop, stopped: stop.map(Stop::name), warnings: fixed.input_warnings(&space.varied) })
}

/// The attractors that are returned, as far as the limits allow.
struct Listing {
    attractors: Vec<Attractor>,
    stop: Option<Stop>,
    /// How many more may be added.
    places: usize,
    /// The states that may still be added, or `None` if none are kept.
    room: Option<usize>,
}

impl Listing {
    fn new(model: &Model, options: &Options) -> Self {
        let width: usize = model.vars.ids().map(|var| model.universe_of(var).len() + 8).sum();
        let room = options.keeps_states.then_some(limits::SHOWN_DEGREES / width.max(1));
        Self { attractors: Vec::new(), stop: None, places: options.max_attractors, room }
    }

    /// Sets room aside for one more, or else notes the limit in the way.
    fn makes_room(&mut self, period: usize) -> bool {
        if self.places == 0 || self.room.is_some_and(|room| period > room) {
            self.stop = Some(if self.places == 0 { Stop::MaxAttractors } else { Stop::Memory });
            return false;
        }
        (self.places, self.room) = (self.places - 1, self.room.map(|room| room - period));
        true
    }

    fn add(&mut self, period: usize, basin: Option<u64>, states: Vec<Vec<FuzzySet>>) {
        self.attractors.push(Attractor { period, states, basin });
    }
}

/// What states are ordered by.
fn degrees(state: &[FuzzySet]) -> impl Iterator<Item = Option<&[crate::Degree]>> {
    state.iter().map(FuzzySet::degrees)
}
