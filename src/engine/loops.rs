//! Finding each group's loop, and moving its horizon until there is one.
//!
//! Sums of hashes propose two equal rows, and a comparison in every tile confirms them. The fuzzy sets may already be
//! equal one step earlier, and never earlier than that. After an edit, only the tiles that changed are compared again.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use num_bigint::BigUint;
use num_integer::Integer;

use super::driver::Engine;
use super::partition::Dependencies;
use super::tile::GroupId;
use crate::Result;
use crate::model::{Model, VarId};
use crate::step::program::TileId;

pub struct Evidence {
    /// The first row that comes again, and where it does.
    pub rows: (usize, usize),
    /// A tile whose fuzzy sets differ one step before those rows.
    witness: Option<TileId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Closed { transient: usize, period: usize },
    OutOfSteps,
    OutOfMemory,
}

/// The outcomes of all groups, counted.
#[derive(Default)]
pub struct Tally {
    transients: BTreeMap<usize, isize>,
    periods: BTreeMap<usize, isize>,
    pub out_of_steps: isize,
    pub out_of_memory: isize,
}

impl Tally {
    pub fn replace(&mut self, old: Option<Outcome>, new: Option<Outcome>) {
        for (outcome, diff) in [(old, -1), (new, 1)].into_iter().filter(|_| old != new) {
            match outcome {
                Some(Outcome::Closed { transient, period }) => {
                    for (counts, key) in [(&mut self.transients, transient), (&mut self.periods, period)] {
                        *counts.entry(key).or_default() += diff;
                        if counts[&key] == 0 {
                            counts.remove(&key);
                        }
                    }
                }
                Some(Outcome::OutOfSteps) => self.out_of_steps += diff,
                Some(Outcome::OutOfMemory) => self.out_of_memory += diff,
                None => {}
            }
        }
    }

    /// The transient and period of the whole, if every group has closed its loop.
    pub fn whole(&self) -> Option<(usize, BigUint)> {
        (self.out_of_steps + self.out_of_memory == 0).then(|| {
            let period = self.periods.keys().fold(BigUint::from(1u8), |period, &part| period.lcm(&part.into()));
            (self.transients.keys().next_back().copied().unwrap_or(0), period)
        })
    }
}

impl Engine {
    /// Settles a group's outcome, or else puts more of its steps on the agenda.
    pub fn review(&mut self, model: &Model, id: GroupId) -> Result<()> {
        let evidence = self.gather(model, id)?;
        let group = &mut self.groups[id];
        let closed = evidence.as_ref().map(|e| (e.rows.0 + usize::from(e.witness.is_some()), e.rows.1 - e.rows.0));
        group.evidence = evidence;
        let (stride, strides, rows) = (group.stride, group.strides, group.rows());
        let outcome = match closed {
            Some((transient, period)) if transient + period <= self.limit => {
                let needed = (transient + period + 1).max(self.tuning.stride / 4).div_ceil(stride);
                if needed * 4 < strides {
                    self.set_horizon(id, needed * 2);
                }
                Outcome::Closed { transient, period }
            }
            _ if (rows > self.limit || rows >= 4 * self.tuning.stride) && self.split(model, id) => return Ok(()),
            _ if rows > self.limit => Outcome::OutOfSteps,
            Some(_) => Outcome::OutOfSteps,
            None => {
                // A stride of 1 means large tiles, where a step too many is dear.
                let wanted = if stride == 1 { strides + strides / 4 + 8 } else { strides * 2 };
                let wanted = wanted.min((self.limit + 1).div_ceil(stride));
                let last = self.groups[id].tiles.iter().flat_map(|&tile| self.tiles[tile].tracks.last()).flatten();
                let more = last.map(|track| track.size()).sum::<usize>().saturating_mul(wanted - strides);
                if self.stored.saturating_add(more) <= self.tuning.stored_degrees {
                    self.progress.report(format_args!("deriving past step {rows}"));
                    self.set_horizon(id, wanted);
                    return Ok(());
                }
                Outcome::OutOfMemory
            }
        };
        self.tally.replace(self.groups[id].outcome.replace(outcome), Some(outcome));
        Ok(())
    }

    fn set_horizon(&mut self, id: GroupId, strides: usize) {
        let group = &mut self.groups[id];
        group.strides = strides;
        group.sums.resize(group.rows(), 0);
        self.agenda.send.extend(&group.tiles);
    }

    /// Takes a group apart if it is several independent parts, whose loops are shorter than their common one.
    fn split(&mut self, model: &Model, id: GroupId) -> bool {
        if self.bounded && self.groups[id].rows() > self.limit || std::mem::replace(&mut self.groups[id].whole, true) {
            return false;
        }
        let vars: Vec<VarId> = self.groups[id].tiles.iter().flat_map(|&tile| &self.tiles[tile].vars).copied().collect();
        let several = Dependencies::of(model, &vars, self.threads).parts().members().len() > 1;
        if several {
            self.reform(model, id, false);
        }
        several
    }

    fn gather(&mut self, model: &Model, id: GroupId) -> Result<Option<Evidence>> {
        let mut dirty = std::mem::take(&mut self.groups[id].dirty);
        let group = &self.groups[id];
        dirty.sort_unstable();
        dirty.dedup();
        dirty.retain(|tile| group.tiles.contains(tile));
        let Some(rows) = self.first_repeat(id, &dirty) else { return Ok(None) };
        let before = group.evidence.as_ref().map(|old| (old.rows, old.witness));
        // The last witness is likely to be one again.
        let suspect = before.and_then(|(_, witness)| witness).filter(|tile| group.tiles.contains(tile));
        if let Some(tile) = suspect
            && self.differs(model, tile, rows)?
        {
            return Ok(Some(Evidence { rows, witness: suspect }));
        }
        let suspects =
            if before == Some((rows, None)) { dirty } else { self.groups[id].tiles.iter().copied().collect() };
        for tile in suspects {
            if self.differs(model, tile, rows)? {
                return Ok(Some(Evidence { rows, witness: Some(tile) }));
            }
        }
        Ok(Some(Evidence { rows, witness: None }))
    }

    fn first_repeat(&self, id: GroupId, dirty: &[TileId]) -> Option<(usize, usize)> {
        let group = &self.groups[id];
        let agrees = |tile: TileId, (first, again): (usize, usize)| {
            let block =
                |row: usize| self.tiles[tile].tracks[row / group.stride].as_ref().map(|t| (t, row % group.stride));
            let (Some((a, i)), Some((b, j))) = (block(first), block(again)) else { return false };
            if first / group.stride == again / group.stride { a.index(i) == a.index(j) } else { a.row(i) == b.row(j) }
        };
        let confirmed = |rows: (usize, usize)| {
            dirty.iter().all(|&tile| agrees(tile, rows))
                && (group.repeat() == Some(rows) || group.tiles.iter().all(|&tile| agrees(tile, rows)))
        };
        // For each row, the last one before it with the same sum.
        let (mut last, mut previous) = (HashMap::with_capacity(group.sums.len().min(128)), Vec::new());
        for (again, sum) in group.sums.iter().enumerate() {
            previous.push(last.insert(sum & self.tuning.hash_mask, again));
            let mut candidates = std::iter::successors(previous[again], |&row| previous[row]);
            if let Some(first) = candidates.find(|&first| confirmed((first, again))) {
                return Some((first, again));
            }
        }
        None
    }

    /// Whether a tile's fuzzy sets differ at these two steps. Step i comes before row i.
    fn differs(&mut self, model: &Model, id: TileId, (first, again): (usize, usize)) -> Result<bool> {
        let (tile, timeline) = (&self.tiles[id], self.timeline(id));
        let timeline = super::tile::Timeline { repeat: None, ..timeline };
        let rows = first.checked_sub(1).and_then(|before| timeline.row(before).zip(timeline.row(again - 1)));
        if rows.is_some_and(|(a, b)| a == b) {
            return Ok(false);
        }
        let same = |index: usize| {
            let mut columns = tile.layout.concluded_at(index).iter().map(|&(_, column)| column as usize);
            rows.is_some_and(|(a, b)| columns.all(|column| a[column] == b[column]))
        };
        let suspects: Vec<VarId> =
            (0..tile.vars.len()).filter(|&index| !same(index)).map(|index| tile.vars[index]).collect();
        // The old repeat must not bend the steps that are read here.
        self.groups[tile.group].evidence = None;
        for var in suspects {
            if let (Some(a), Some(b)) = (self.state(model, var, first), self.state(model, var, again))
                && !self.runtime.equal(&a, &b, &self.tuning)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
