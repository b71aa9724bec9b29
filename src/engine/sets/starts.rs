//! Each variable's start value, as a curve. Equal values share one, so their overlaps are found once.

use hashbrown::HashMap;

use super::curves::Curves;
use super::state::Outline;
use crate::engine::records::{CurveId, Start};
use crate::id::IdVec;
use crate::model::{Curve, Hedges, Meaning, Membership, Model, Term, UniverseId, Value, VarId};

/// What makes two start values the same.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Set(UniverseId, Membership),
    /// The bits of a reading at no element.
    Reading(UniverseId, u64),
}

struct Shared {
    key: Key,
    /// The number of variables that start so.
    users: usize,
}

#[derive(Default)]
pub struct Starts {
    starts: IdVec<VarId, Option<Start>>,
    curves: HashMap<Key, CurveId>,
    /// A start that is a named set has none, since it is that set's term.
    shared: IdVec<CurveId, Option<Shared>>,
    /// The retractions and insertions that the dataflow has not been told of.
    unsent: Vec<(VarId, Start, isize)>,
}

impl Starts {
    /// `None` if there is no such variable.
    #[inline]
    pub fn of(&self, var: VarId) -> Option<Start> {
        *self.starts.get(var)?
    }

    /// Forgets the start of `var`, if it has one.
    pub fn release(&mut self, var: VarId, curves: &mut Curves) {
        let Some(start) = self.starts.entry(var).take() else { return };
        self.unsent.push((var, start, -1));
        let shared = self.shared.entry(start.curve);
        let is_unused = |shared: &mut Shared| {
            shared.users -= 1;
            shared.users == 0
        };
        if let Some(Shared { key, .. }) = shared.take_if(is_unused) {
            self.curves.remove(&key);
            curves.remove_value(start.curve);
        }
    }

    /// Takes the start of `var` from the model. After an edit of a universe, all of its variables must have been
    /// released before the first is acquired, since their curves lie over the old elements.
    pub fn acquire(&mut self, model: &Model, var: VarId, curves: &mut Curves) {
        let curve = match model.start(var) {
            Value::Set(set) => curves.require(model, Term::plain(set)).curve,
            value => self.share(model, var, &value, curves),
        };
        let start = Start { curve, is_input: model.vars[var].is_input() };
        *self.starts.entry(var) = Some(start);
        self.unsent.push((var, start, 1));
    }

    fn share(&mut self, model: &Model, var: VarId, value: &Value, curves: &mut Curves) -> CurveId {
        let universe = model.vars[var].universe;
        let key = match model.meaning(var, value) {
            Meaning::Set(membership) => Key::Set(universe, membership),
            Meaning::Reading(x) => Key::Reading(universe, x.to_bits()),
        };
        let curve = *self.curves.entry(key).or_insert_with_key(|key| {
            let curve = match key {
                Key::Set(_, membership) => Meaning::Set(Curve::new(model.universe_of(var), membership, Hedges::NONE)),
                Key::Reading(_, bits) => Meaning::Reading(f64::from_bits(*bits)),
            };
            let curve = curves.add_value(universe, Outline::new(curve, curves.tuning()));
            *self.shared.entry(curve) = Some(Shared { key: key.clone(), users: 0 });
            curve
        });
        if let Some(shared) = &mut self.shared[curve] {
            shared.users += 1;
        }
        curve
    }

    /// The differences in the starts since this was last asked, in order.
    pub fn take_differences(&mut self) -> Vec<(VarId, Start, isize)> {
        std::mem::take(&mut self.unsent)
    }
}
