//! What the last edit changed. The tiles that it touched are kept as they were, and compared only when asked.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;

use super::block::Track;
use super::driver::Engine;
use super::mixture::State;
use super::shared::Shared;
use super::tile::Timeline;
use crate::Result;
use crate::model::{Curve, Model, Term, VarId};
use crate::step::program::Layout;

#[derive(Default)]
pub struct Past {
    /// Counts edits, so that a tile can tell whether this one has touched it.
    pub edit: u64,
    pub tiles: Vec<Snapshot>,
    /// `None` for a new variable.
    pub starts: Vec<(VarId, Option<State>)>,
    pub curves: HashMap<Term, Arc<Curve>>,
    /// The variables that became inputs, or ceased to be.
    pub recast: Vec<VarId>,
}

pub struct Snapshot {
    layout: Arc<Layout>,
    tracks: Vec<Option<Shared<Track>>>,
    stride: usize,
    repeat: Option<(usize, usize)>,
}

impl Past {
    /// Forgets the last edit, to make room for the next.
    pub fn turn(&mut self) {
        *self = Self { edit: self.edit + 1, ..Self::default() };
    }

    /// The variables that may have changed.
    pub fn variables(&self) -> Vec<VarId> {
        let tiled = self.tiles.iter().flat_map(|snapshot| &snapshot.layout.vars).copied();
        tiled.chain(self.starts.iter().map(|start| start.0)).collect()
    }

    pub fn snapshot(layout: &Arc<Layout>, timeline: Timeline<'_>) -> Snapshot {
        Snapshot {
            layout: layout.clone(),
            tracks: timeline.tracks.to_vec(),
            stride: timeline.stride,
            repeat: timeline.repeat,
        }
    }
}

/// A step with its old and its new activations.
type Rows<'a> = Vec<(usize, &'a [u32], &'a [u32])>;

impl Engine {
    /// Each variable that differs, with the first step at which it does.
    pub fn changes(&mut self, model: &Model) -> Result<BTreeMap<VarId, usize>> {
        let mut found: BTreeMap<VarId, usize> = self.past.recast.iter().map(|&var| (var, 0)).collect();
        for (var, old) in &self.past.starts {
            let same = match (old, self.curves.start(*var)) {
                (Some(old), Some(new)) => self.runtime.equal(old, &new, &self.tuning)?,
                (old, new) => old.is_none() && new.is_none(),
            };
            if !same {
                found.insert(*var, 0);
            }
        }
        let Self { past, tiles, groups, curves, runtime, tuning, .. } = self;
        for snapshot in &past.tiles {
            let old = Timeline { tracks: &snapshot.tracks, stride: snapshot.stride, repeat: snapshot.repeat };
            let (mut rows, mut rows_of): (Rows<'_>, _) = (Vec::new(), None);
            for (index, &var) in snapshot.layout.vars.iter().enumerate() {
                let Some(id) = self.tile_of[var as usize].filter(|_| !found.contains_key(&var)) else { continue };
                let (tile, same_curves) = (&tiles[id], past.curves.is_empty());
                if rows_of.replace(id) != Some(id) {
                    let group = &groups[tile.group];
                    let new = Timeline { tracks: &tile.tracks, stride: group.stride, repeat: group.repeat() };
                    rows = paired(old, new, self.limit);
                    if same_curves && Arc::ptr_eq(&tile.layout, &snapshot.layout) {
                        rows.retain(|(_, old, new)| old != new);
                    }
                }
                let in_place = tile.layout.vars.get(index) == Some(&var);
                let after = if in_place { tile.layout.concluded_at(index) } else { tile.layout.concluded_of(var) };
                let before = snapshot.layout.concluded_at(index);
                let same_terms = same_curves && before.iter().map(|c| c.0).eq(after.iter().map(|c| c.0));
                for &(step, old_row, new_row) in &rows {
                    if same_terms
                        && before.iter().zip(after).all(|(a, b)| old_row[a.1 as usize] == new_row[b.1 as usize])
                    {
                        continue;
                    }
                    let mix = |columns: &[(Term, u32)], row: &[u32], replaced: Option<&HashMap<Term, Arc<Curve>>>| {
                        let curve =
                            |term: Term| replaced.and_then(|old| old.get(&term)).unwrap_or_else(|| curves.curve(term));
                        let parts = columns
                            .iter()
                            .map(|&(term, column)| (term, row[column as usize]))
                            .filter(|part| part.1 > 0);
                        State::Mixture(
                            model.universe_of(var).clone(),
                            parts.map(|(t, a)| (curve(t).clone(), a)).collect(),
                        )
                    };
                    // A universe of another size has shown at step 0, unless the start value is a reading.
                    let (a, b) = (mix(before, old_row, Some(&past.curves)), mix(after, new_row, None));
                    if !a.is_sound() || !runtime.equal(&a, &b, tuning)? {
                        found.insert(var, step);
                        break;
                    }
                }
            }
        }
        Ok(found)
    }
}

/// Two sequences that loop are equal for good if they are equal over both transients and both periods.
fn paired<'a>(old: Timeline<'a>, new: Timeline<'a>, limit: usize) -> Rows<'a> {
    let both = old.repeat.zip(new.repeat).map(|(a, b)| a.0.max(b.0) + (a.1 - a.0) + (b.1 - b.0));
    // With one period, a single turn of it is enough.
    let same = old.repeat.zip(new.repeat).filter(|(a, b)| a.1 - a.0 == b.1 - b.0).map(|(a, b)| a.1.max(b.1));
    (0..same.or(both).unwrap_or(limit).min(limit))
        .map_while(|row| Some((row + 1, old.row(row)?, new.row(row)?)))
        .collect()
}
