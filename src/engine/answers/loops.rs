//! The loop of the whole, from the loops of the variables' tracks.
//!
//! The period is the least common multiple of theirs, and the transient is the greatest of theirs. But different
//! activations can be the same fuzzy set, so the states may begin to repeat one step before the tracks do, and never
//! earlier. Only the tracks that begin last can decide that, so only their fuzzy sets are compared.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use num_bigint::BigUint;
use num_integer::Integer;

use super::reader::Reader;
use crate::Result;
use crate::engine::dataflow::Dataflow;
use crate::engine::records::{Loop, Report, Step};
use crate::id::IdVec;
use crate::model::{Model, VarId};

/// Why a derivation went no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// A state came again.
    Loop,
    /// None did within [`Options::steps`](crate::Options::steps).
    Horizon,
    /// None did within [`Options::max_steps`](crate::Options::max_steps).
    StepLimit,
    /// More steps would pass the limit on stored degrees.
    MemoryLimit,
    /// A peer or a thread was lost. Every edit and question is now an error.
    Failure,
}

/// The loop that the states end in.
#[derive(Clone, PartialEq)]
pub struct StateLoop {
    pub transient: usize,
    pub period: BigUint,
}

/// How far the derivation is known.
#[derive(Clone)]
pub struct Verdict {
    /// There is one exactly if the ending is `Loop`.
    pub closed: Option<StateLoop>,
    pub ending: Ending,
    /// The last step that counts, or `None` if all do.
    pub last_known: Option<Step>,
}

/// The variables whose tracks have the same loop.
#[derive(Default)]
struct Class {
    size: usize,
    /// A member whose fuzzy sets do not repeat before its track does.
    witness: Option<VarId>,
    /// Every member that has not been compared since it changed. Some may have left the class.
    unexamined: Vec<VarId>,
}

#[derive(Default)]
pub struct Loops {
    /// An input has none.
    loops: IdVec<VarId, Option<Loop>>,
    /// The loops of the tracks that inputs and dropped variables have left. A cancelled edit can leave one as it was,
    /// and the variable finds it so when it comes back.
    dormant: HashMap<VarId, Loop>,
    /// By period, and then by first step. No class is empty.
    classes: BTreeMap<u32, BTreeMap<Step, Class>>,
    /// The variables whose tracks are right up to the last step only, each with the count of its nodes that are so.
    unproved: HashMap<VarId, isize>,
    /// The last step that is right, if the limit on memory came first.
    exhausted: Option<Step>,
}

impl Loops {
    pub fn of(&self, var: VarId) -> Option<Loop> {
        *self.loops.get(var)?
    }

    pub fn is_exhausted(&self) -> bool {
        self.exhausted.is_some()
    }

    pub fn is_proved(&self, var: VarId) -> bool {
        !self.is_exhausted() && !self.unproved.contains_key(&var)
    }

    /// Says that the fuzzy sets of `var` may have changed, or that it has come or gone.
    pub fn touch(&mut self, model: &Model, var: VarId) {
        let is_derived = model.vars.get(var).is_some_and(|declared| !declared.is_input());
        let dormant = self.dormant.remove(&var);
        let own = self.of(var).or(dormant);
        if is_derived {
            return self.place(var, Some(own.unwrap_or(Loop::CONSTANT)));
        }
        self.place(var, None);
        if let Some(own) = own {
            self.dormant.insert(var, own);
        }
    }

    /// Moves `var` into the class of this loop, as a member that has not been examined.
    fn place(&mut self, var: VarId, new: Option<Loop>) {
        let old = std::mem::replace(self.loops.entry(var), new);
        if let Some(old) = old
            && Some(old) != new
        {
            let classes = self.classes.entry(old.period).or_default();
            let class = classes.entry(old.first).or_default();
            class.size -= 1;
            class.witness.take_if(|witness| *witness == var);
            if class.size == 0 {
                classes.remove(&old.first);
            }
            if classes.is_empty() {
                self.classes.remove(&old.period);
            }
        }
        if let Some(new) = new {
            let class = self.classes.entry(new.period).or_default().entry(new.first).or_default();
            class.size += usize::from(old != Some(new));
            class.witness.take_if(|witness| *witness == var);
            class.unexamined.push(var);
            if class.unexamined.len() > 2 * class.size + 16 {
                class.unexamined.retain(|&member| self.loops[member] == Some(new));
                class.unexamined.sort_unstable();
                class.unexamined.dedup();
            }
        }
    }

    /// Takes in what the workers say of one edit.
    pub fn take_reports(&mut self, reports: &[Report]) {
        self.exhausted = reports.iter().filter_map(|report| report.exhausted).min();
        for report in reports {
            for &(var, repeat) in &report.corrected {
                if self.of(var).is_some() {
                    self.place(var, Some(repeat));
                } else {
                    self.dormant.insert(var, repeat);
                }
            }
            for &(var, diff) in &report.unproved {
                *self.unproved.entry(var).or_default() += diff;
                if self.unproved[&var] == 0 {
                    self.unproved.remove(&var);
                }
            }
        }
    }

    /// `limit` is a horizon if the derivation is `bounded`, and otherwise the steps that a variable's loop may take.
    pub fn verdict(&mut self, reader: &mut Reader<'_>, limit: Step, bounded: bool) -> Result<Verdict> {
        if let Some(last) = self.exhausted {
            return Ok(Verdict { closed: None, ending: Ending::MemoryLimit, last_known: Some(last.min(limit)) });
        }
        let ending = if bounded { Ending::Horizon } else { Ending::StepLimit };
        let open = Verdict { closed: None, ending, last_known: Some(limit) };
        if !self.unproved.is_empty() {
            return Ok(open);
        }
        let (mut transient, mut period) = (0, BigUint::from(1u8));
        for (&own_period, classes) in &mut self.classes {
            let Some(mut last) = classes.last_entry() else { continue };
            let repeat = Loop { first: *last.key(), period: own_period };
            let is_early = !last.get_mut().find_witness(repeat, &self.loops, reader)?;
            let own_transient = repeat.first - Step::from(is_early);
            if own_transient + own_period > limit {
                return Ok(open);
            }
            transient = transient.max(own_transient as usize);
            period *= own_period / own_period.gcd(&(&period % own_period).try_into().unwrap_or(0));
        }
        if bounded && &period + transient > limit.into() {
            return Ok(open);
        }
        let last_known = bounded.then_some(limit);
        Ok(Verdict { closed: Some(StateLoop { transient, period }), ending: Ending::Loop, last_known })
    }
}

impl Class {
    /// Whether a member's fuzzy set one step before the loop differs from the one a period later.
    fn find_witness(
        &mut self,
        repeat: Loop,
        loops: &IdVec<VarId, Option<Loop>>,
        reader: &mut Reader<'_>,
    ) -> Result<bool> {
        // The first member is mostly a witness, so the others are fetched only as that hope fades.
        let mut page = 1;
        while self.witness.is_none() && !self.unexamined.is_empty() {
            let rest = self.unexamined.len().saturating_sub(page);
            reader.dataflow.fetch(self.unexamined[rest..].iter().copied())?;
            while self.witness.is_none() && self.unexamined.len() > rest {
                let Some(var) = self.unexamined.pop().filter(|&var| loops[var] == Some(repeat)) else { continue };
                let differs = reader.at(var, repeat.first as usize - 1, |values, track, before| {
                    values.state(var, track, before) != values.state(var, track, before + repeat.period)
                })?;
                self.witness = differs.then_some(var);
            }
            reader.dataflow.forget_fetched();
            page = (2 * page).min(Dataflow::PAGE);
        }
        Ok(self.witness.is_some())
    }
}
