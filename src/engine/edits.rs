//! From the changes to a model to the curves and tiles that they touch.

use std::collections::{BTreeMap, BTreeSet};

use super::driver::Engine;
use crate::Result;
use crate::model::{Change, Model, SetId, VarId};
use crate::step::program::TileId;

/// What some changes reach.
#[derive(Default)]
pub struct Reach {
    /// Those that the dataflow holds.
    sets: BTreeSet<SetId>,
    vars: BTreeSet<VarId>,
    /// The variables whose rules have changed, each with the variables that those rules read, before and after.
    written: BTreeMap<VarId, Vec<VarId>>,
}

impl Engine {
    /// The part of an edit that can be refused. `undo` holds the inverses of what the model has just undergone. After
    /// an error, take the changes back and call this again.
    pub fn follow_curves(&mut self, model: &Model, undo: &[Change]) -> Result<Reach> {
        let (mut reach, mut rules) = (Reach::default(), Vec::new());
        for change in undo {
            match change {
                Change::Universe(id, _) => {
                    reach.sets.extend(model.sets_in(*id));
                    reach.vars.extend(model.vars_in(*id));
                }
                Change::Set(id, _) => _ = reach.sets.insert(*id),
                Change::Var(id, _) => _ = reach.vars.insert(*id),
                Change::Rule(id, old) => {
                    let new = model.rules.get(*id);
                    for rule in old.iter().chain(new) {
                        for conclusion in &rule.conclusions {
                            reach.written.entry(conclusion.var).or_default().extend(rule.premises().map(|p| p.var));
                        }
                    }
                    rules.extend(new);
                }
                Change::Expects(_) => {}
            }
        }
        reach.sets.retain(|&set| {
            let stale = self.curves.refresh(model, set);
            let held = !stale.is_empty();
            self.past.curves.extend(stale);
            held
        });
        for &set in &reach.sets {
            let followers = model.vars_in(model.sets.scope(set));
            reach.vars.extend(followers.filter(|&var| model.vars[var].start.set() == Some(set)));
        }
        for &var in &reach.vars {
            self.past.starts.push((var, self.curves.start(var)));
            self.curves.release(var);
        }
        reach
            .vars
            .iter()
            .filter(|&&var| model.vars.get(var).is_some())
            .for_each(|&var| self.curves.acquire(model, var));
        rules.iter().flat_map(|rule| rule.propositions()).for_each(|p| self.curves.require(model, p.term));
        self.curves.flush(&mut self.runtime, &self.tuning)?;
        Ok(reach)
    }

    /// The rest of an edit.
    pub fn follow_tiles(&mut self, model: &Model, reach: Reach) -> Result<()> {
        self.tile_of.resize(model.vars.capacity(), None);
        for &var in &reach.vars {
            let (tile, readers) = (self.tile_of[var as usize], self.readers(var));
            match (tile, model.vars.get(var).is_some_and(|declared| !declared.is_input())) {
                (Some(_), true) | (None, false) => {
                    self.agenda.send.extend(readers.into_iter().chain(tile));
                    continue;
                }
                (Some(tile), false) => {
                    self.tiles[tile].vars.retain(|other| *other != var);
                    self.tile_of[var as usize] = None;
                    self.agenda.wire.insert(tile);
                    self.groups[self.tiles[tile].group].whole = false;
                }
                (None, true) => self.adopt(model, var),
            }
            self.past.recast.push(var);
            self.agenda.wire.extend(readers);
        }
        for (&var, read) in &reach.written {
            let Some(tile) = self.tile_of[var as usize] else { continue };
            // Rules that stay within their tile change no route. Wiring also weighs the tile, so it comes round anyway.
            self.tiles[tile].unweighed += read.len();
            let inner = read.iter().all(|&var| self.tile_of[var as usize] == Some(tile));
            let local = inner && self.tiles[tile].unweighed < self.tuning.tile;
            if local { &mut self.agenda.compile } else { &mut self.agenda.wire }.insert(tile);
            self.groups[self.tiles[tile].group].whole = false;
        }
        if !reach.sets.is_empty() {
            let users = self.tiles.iter().filter(|(_, tile)| reach.sets.iter().any(|&set| tile.layout.mentions(set)));
            self.agenda.compile.extend(users.map(|(id, _)| id));
        }
        self.derive(model)
    }

    /// The other tiles that read `var`.
    fn readers(&self, var: VarId) -> Vec<TileId> {
        let Some(tile) = self.tile_of[var as usize] else {
            return self.input_readers.get(&var).into_iter().flatten().copied().collect();
        };
        let routes = self.tiles[tile].exports.iter();
        routes
            .filter(|route| route.columns.binary_search_by_key(&var, |p| p.var).is_ok())
            .map(|route| route.tile)
            .collect()
    }

    /// Gives a new variable a tile.
    fn adopt(&mut self, model: &Model, var: VarId) {
        let roomy = self.spare.filter(|&tile| self.tiles[tile].vars.len() * 12 < self.tuning.tile);
        let id = roomy.unwrap_or_else(|| {
            let group = self.add_group(self.tuning.stride, false);
            self.add_tile(model, group, Vec::new())
        });
        let tile = &mut self.tiles[id];
        tile.vars.insert(tile.vars.partition_point(|other| *other < var), var);
        self.groups[tile.group].whole = false;
        (self.spare, self.tile_of[var as usize]) = (Some(id), Some(id));
        self.agenda.wire.insert(id);
    }
}
