//! Which variables are in which tile, which tiles read which, and the groups that follow from that.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;

use super::block::Item;
use super::driver::Engine;
use super::partition::{plan, weight};
use super::tile::{Group, GroupId, Tile};
use crate::model::{Model, Proposition, VarId};
use crate::parallel;
use crate::step::compile::Route;
use crate::step::program::TileId;

/// What a tile's rules read outside it.
#[derive(Default)]
struct Reads {
    inputs: Vec<VarId>,
    /// Sorted, so those of one tile are together.
    columns: Vec<(TileId, Proposition)>,
    weight: usize,
}

fn reads(model: &Model, tile_of: &[Option<TileId>], id: TileId, vars: &[VarId]) -> Reads {
    let mut reads = Reads::default();
    for &var in vars {
        reads.weight += weight(model, var);
        for premise in model.writers(var).iter().flat_map(|rule| model.rules[rule].premises()) {
            match tile_of[premise.var as usize] {
                None => reads.inputs.push(premise.var),
                Some(source) if source != id => reads.columns.push((source, premise)),
                Some(_) => {}
            }
        }
    }
    reads.inputs.sort_unstable();
    reads.inputs.dedup();
    reads.columns.sort_unstable();
    reads.columns.dedup();
    reads
}

impl Engine {
    /// Puts variables that are in no tile, and that nothing else reads, into new groups.
    pub fn form(&mut self, model: &Model, vars: &[VarId], pack: bool) {
        for plan in plan(model, vars, pack, &self.tuning, self.threads) {
            let group = self.add_group(plan.stride, plan.whole);
            plan.tiles.into_iter().for_each(|vars| _ = self.add_tile(model, group, vars));
        }
    }

    pub fn add_group(&mut self, stride: usize, whole: bool) -> GroupId {
        let strides = (self.tuning.stride / 4).min(self.limit + 1).div_ceil(stride).max(1);
        self.groups.insert(Group { stride, strides, whole, sums: vec![0; stride * strides], ..Group::default() })
    }

    pub fn add_tile(&mut self, model: &Model, group: GroupId, vars: Vec<VarId>) -> TileId {
        let formed = vars.iter().map(|&var| weight(model, var)).sum();
        let id = self.tiles.insert(Tile { vars, group, formed, touched: self.past.edit, ..Tile::default() });
        self.tiles[id].vars.iter().for_each(|&var| self.tile_of[var as usize] = Some(id));
        self.groups[group].tiles.insert(id);
        self.agenda.wire.insert(id);
        id
    }

    /// Returns its variables.
    fn remove_tile(&mut self, id: TileId) -> Vec<VarId> {
        self.leave_group(id);
        self.set_strides(id, 0);
        self.set_inputs(id, Vec::new());
        let tile = self.tiles.remove(id);
        if let Some(head) = tile.head {
            self.runtime.firing.update(((id, 0), Item::Head(head)), -1);
        }
        tile.imports.iter().for_each(|route| self.cancel(route));
        for route in tile.exports {
            self.tiles[route.tile].imports.retain(|import| import.number != route.number);
            self.agenda.wire.insert(route.tile);
        }
        for list in [&mut self.agenda.wire, &mut self.agenda.compile, &mut self.agenda.send] {
            list.remove(&id);
        }
        self.spare.take_if(|spare| *spare == id);
        tile.vars
    }

    fn leave_group(&mut self, id: TileId) {
        self.touch(id);
        let tile = &self.tiles[id];
        let group = &mut self.groups[tile.group];
        group.tiles.remove(&id);
        for (stride, track) in tile.tracks.iter().enumerate() {
            track.iter().for_each(|track| group.count(stride, track, -1));
        }
    }

    fn remove_group(&mut self, id: GroupId) {
        let outcome = self.groups.remove(id).outcome;
        self.tally.replace(outcome, None);
        self.agenda.review.remove(&id);
    }

    /// Forms a group's tiles afresh.
    pub fn reform(&mut self, model: &Model, group: GroupId, pack: bool) {
        let tiles = self.groups[group].tiles.clone();
        let mut vars: Vec<VarId> = tiles.into_iter().flat_map(|tile| self.remove_tile(tile)).collect();
        vars.sort_unstable();
        self.remove_group(group);
        self.form(model, &vars, pack);
    }

    /// Mends strides that took many rounds, because an edit has tied these tiles into tight feedback.
    pub fn untangle(&mut self, model: &Model, late: BTreeSet<TileId>) {
        let mut by_group: BTreeMap<GroupId, Vec<TileId>> = BTreeMap::new();
        late.into_iter().for_each(|tile| by_group.entry(self.tiles[tile].group).or_default().push(tile));
        for (group, tiles) in by_group {
            if tiles.iter().map(|&tile| self.tiles[tile].formed).sum::<usize>() > 16 * self.tuning.tile {
                self.reform(model, group, true);
            } else if tiles.len() > 1 {
                let mut vars: Vec<VarId> = tiles.into_iter().flat_map(|tile| self.remove_tile(tile)).collect();
                vars.sort_unstable();
                self.add_tile(model, group, vars);
            }
        }
    }

    /// Brings the routes into the tiles on the agenda up to date.
    pub fn wire(&mut self, model: &Model) {
        while !self.agenda.wire.is_empty() {
            let ids: Vec<TileId> = take(&mut self.agenda.wire).into_iter().collect();
            let (tiles, tile_of) = (&self.tiles, &self.tile_of);
            let found =
                parallel::map(self.threads_for(&ids), ids, |id| (id, reads(model, tile_of, id, &tiles[id].vars)));
            let mut overgrown = Vec::new();
            for (id, reads) in found {
                self.tiles[id].unweighed = 0;
                self.set_inputs(id, reads.inputs);
                self.set_imports(id, &reads.columns);
                self.agenda.compile.insert(id);
                if reads.weight > 4 * self.tuning.tile.max(self.tiles[id].formed) {
                    overgrown.push(id);
                }
            }
            let groups: BTreeSet<GroupId> = overgrown.into_iter().map(|tile| self.tiles[tile].group).collect();
            groups.into_iter().for_each(|group| self.reform(model, group, true));
        }
    }

    fn set_inputs(&mut self, id: TileId, inputs: Vec<VarId>) {
        if self.tiles[id].inputs != inputs {
            for input in take(&mut self.tiles[id].inputs) {
                self.input_readers.entry(input).or_default().remove(&id);
            }
            inputs.iter().for_each(|&input| _ = self.input_readers.entry(input).or_default().insert(id));
            self.tiles[id].inputs = inputs;
        }
    }

    fn set_imports(&mut self, id: TileId, columns: &[(TileId, Proposition)]) {
        let mut old: BTreeMap<TileId, Route> =
            take(&mut self.tiles[id].imports).into_iter().map(|r| (r.tile, r)).collect();
        let mut imports = Vec::new();
        for columns in columns.chunk_by(|a, b| a.0 == b.0) {
            let (source, columns) = (columns[0].0, columns.iter().map(|column| column.1));
            if old.get(&source).is_some_and(|route| route.columns.iter().copied().eq(columns.clone())) {
                imports.extend(old.remove(&source));
                continue;
            }
            self.numbers += 1;
            let route = Route { number: self.numbers, tile: source, columns: columns.collect() };
            self.tiles[source].exports.push(Route { tile: id, ..route.clone() });
            self.agenda.compile.insert(source);
            self.merge(self.tiles[source].group, self.tiles[id].group);
            imports.push(route);
        }
        old.values().for_each(|route| self.cancel(route));
        imports.sort_unstable_by_key(|route| route.number);
        self.tiles[id].imports = imports;
    }

    /// Stops the source of an import from sending it.
    fn cancel(&mut self, import: &Route) {
        self.tiles[import.tile].exports.retain(|export| export.number != import.number);
        self.agenda.compile.insert(import.tile);
    }

    /// The shorter stride wins, since it is there for a reason, and then the larger group, which has more to lose.
    fn merge(&mut self, a: GroupId, b: GroupId) {
        if a == b {
            return;
        }
        let rank = |id: GroupId| (self.groups[id].stride, std::cmp::Reverse(self.groups[id].tiles.len()));
        let (kept, gone) = if rank(a) <= rank(b) { (a, b) } else { (b, a) };
        let restart = self.groups[kept].stride != self.groups[gone].stride;
        for id in self.groups[gone].tiles.clone() {
            self.touch(id);
            let (tile, group) = (&mut self.tiles[id], &mut self.groups[kept]);
            tile.group = kept;
            group.tiles.insert(id);
            for (stride, track) in tile.tracks.iter_mut().enumerate() {
                self.stored -= track.take_if(|_| restart).map_or(0, |track| track.size());
                track.iter().for_each(|track| group.count(stride, track, 1));
            }
            if restart { &mut self.agenda.compile } else { &mut self.agenda.send }.insert(id);
        }
        self.groups[kept].whole &= self.groups[gone].whole;
        self.remove_group(gone);
    }
}
