//! What the last edit changed. Workers keep the tracks that it corrected as they were, to be compared when asked.

use std::sync::Arc;

use hashbrown::HashMap;

use super::reader::{Reader, Values, active};
use crate::Result;
use crate::engine::dataflow::Dataflow;
use crate::engine::records::{CurveId, Step, Track, same_row};
use crate::engine::sets::{Outline, State};
use crate::model::{Universe, VarId};

/// A variable as it was declared before the edit.
pub struct Former {
    pub start: Outline,
    pub is_input: bool,
    pub universe: Arc<Universe>,
}

/// All that is needed of the derivation before the last edit. Whatever is not named here is as it was.
#[derive(Default)]
pub struct LastEdit {
    /// The variables whose declarations were changed. A new one has `None`.
    pub redeclared: HashMap<VarId, Option<Former>>,
    /// The terms whose sets were changed, as they were.
    pub replaced: HashMap<CurveId, Outline>,
    /// The variables in the universes of those terms.
    pub exposed: Vec<VarId>,
    /// The variables whose tracks were corrected, in rising order.
    pub corrected: Vec<VarId>,
    /// The last step that counts both before and after the edit, or `None` if all do.
    pub last_known: Option<Step>,
}

impl LastEdit {
    /// The variables that may have changed, in rising order.
    pub fn touched(&self) -> Vec<VarId> {
        let mut vars: Vec<VarId> =
            self.corrected.iter().chain(&self.exposed).chain(self.redeclared.keys()).copied().collect();
        vars.sort();
        vars.dedup();
        vars
    }

    /// Each variable that differs, with the first step at which it does.
    pub fn changes(&self, reader: &mut Reader<'_>) -> Result<Vec<(VarId, Step)>> {
        let (mut found, mut corrected) = (Vec::new(), self.corrected.iter().peekable());
        for page in self.touched().chunks(Dataflow::PAGE) {
            reader.dataflow.fetch(page.iter().copied())?;
            for &var in page {
                // A worker that this edit did not reach still has the tracks from before an earlier one.
                let is_corrected = corrected.next_if_eq(&&var).is_some();
                let step = reader.dataflow.read(var, |now, before| {
                    let before = if is_corrected { before.unwrap_or(now) } else { now };
                    self.first_difference(reader.values, var, before, now)
                })?;
                found.extend(step.map(|step| (var, step)));
            }
            reader.dataflow.forget_fetched();
        }
        Ok(found)
    }

    fn first_difference(&self, values: Values<'_>, var: VarId, before: &Track, now: &Track) -> Option<Step> {
        let former = self.redeclared.get(&var);
        let (Some(start), Some(outline)) = (values.starts.of(var), values.start(var)) else {
            // It was dropped, unless the same edit had added it.
            return former?.as_ref().map(|_| 0);
        };
        let universe = values.model.universe_of(var);
        let (old_start, was_input, old_universe) = match former {
            Some(Some(former)) => (Some(&former.start), former.is_input, &former.universe),
            Some(None) => return Some(0),
            None => (self.replaced.get(&start.curve), start.is_input, universe),
        };
        // The same degrees over other elements are another fuzzy set. Only a reading can outlast its universe.
        let has_moved = !Arc::ptr_eq(old_universe, universe) && !old_universe.has_elements_of(universe);
        let is_moved_set = has_moved && matches!(outline, Outline::Set(_));
        if is_moved_set || old_start.is_some_and(|old| old.state() != outline.state()) {
            return Some(0);
        }
        if was_input && start.is_input {
            return None;
        }
        let old_outline = |curve: CurveId| self.replaced.get(&curve).or_else(|| values.curves.outline(curve));
        let differs = |step: Step| {
            if has_moved || was_input {
                return has_moved || outline.state() != values.state(var, now, step);
            }
            let (old_row, row) = (before.row(step), now.row(step));
            let same_activations = same_row(old_row, row) && row[old_row.len()..].iter().all(|&added| added == 0);
            let same_curves = || active(now, step).all(|(curve, _)| !self.replaced.contains_key(&curve));
            if same_activations && !start.is_input && same_curves() {
                return false;
            }
            let terms = active(before, step).filter_map(|(curve, activation)| Some((old_outline(curve)?, activation)));
            State::mixture(universe.len(), terms) != values.state(var, now, step)
        };
        // Two sequences that loop are equal for good if they are equal over both transients and then both periods.
        let (old, new) = (before.repeat(), now.repeat());
        let turns = if old.period == new.period { new.period } else { old.period + new.period };
        let last = old.first.max(new.first).saturating_add(turns - 1);
        (1..=last.min(self.last_known.unwrap_or(Step::MAX))).find(|&step| differs(step))
    }
}
