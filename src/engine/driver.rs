//! Keeping the dataflow in step with the model: what an edit touches is compiled again and sent as new records.

use std::collections::BTreeSet;
use std::mem::take;
use std::sync::Arc;

use hashbrown::HashMap;

use super::block::{Head, Item};
use super::changes::Past;
use super::curves::Curves;
use super::firing::ROUNDS;
use super::loops::Tally;
use super::mixture::State;
use super::runtime::Runtime;
use super::shared::{Shared, Tagged};
use super::tile::{Group, GroupId, Slab, Tile, Timeline};
use super::tuning::Tuning;
use super::{Options, Progress};
use crate::model::{Model, Proposition, Term, VarId};
use crate::step::compile::compile;
use crate::step::program::{Layout, Program, TileId};
use crate::{Result, parallel};

/// The work that an edit has left to do. Each kind leads to the next.
#[derive(Default)]
pub struct Agenda {
    pub wire: BTreeSet<TileId>,
    pub compile: BTreeSet<TileId>,
    pub send: BTreeSet<TileId>,
    pub review: BTreeSet<GroupId>,
}

pub struct Engine {
    pub runtime: Runtime,
    pub tuning: Tuning,
    pub threads: usize,
    /// The last step that counts.
    pub limit: usize,
    /// Whether `limit` is a horizon, and not a place to give up.
    pub bounded: bool,
    pub progress: Progress,
    pub curves: Curves,
    pub tiles: Slab<Tile>,
    pub groups: Slab<Group>,
    /// By variable. An input has none.
    pub tile_of: Vec<Option<TileId>>,
    pub input_readers: HashMap<VarId, BTreeSet<TileId>>,
    /// The tile that new variables go into.
    pub spare: Option<TileId>,
    pub agenda: Agenda,
    pub tally: Tally,
    pub past: Past,
    /// The last number given to a route or a program.
    pub numbers: u64,
    /// The degrees in all tracks.
    pub stored: usize,
    /// The most strides that any group has had.
    pub deepest: usize,
}

impl Engine {
    pub fn new(model: &Model, options: &Options) -> Result<Self> {
        let limit = options.limit()?;
        let mut tuning = options.tuning;
        // A horizon that nearly fits one stride is given one. The row after it shows a loop that closes at it.
        if limit < tuning.stride * 3 / 2 {
            tuning.stride = limit + 1;
        }
        let mut engine = Self {
            runtime: Runtime::start(options, tuning.simd)?,
            tuning,
            threads: options.workers,
            limit,
            bounded: options.steps.is_some(),
            progress: options.progress.clone(),
            curves: Curves::default(),
            tiles: Slab::default(),
            groups: Slab::default(),
            tile_of: vec![None; model.vars.capacity()],
            input_readers: HashMap::new(),
            spare: None,
            agenda: Agenda::default(),
            tally: Tally::default(),
            past: Past::default(),
            numbers: 0,
            stored: 0,
            deepest: 0,
        };
        engine.progress.report("comparing the sets");
        for term in model.used_terms() {
            engine.curves.require(model, term);
        }
        model.vars.ids().for_each(|var| engine.curves.acquire(model, var));
        engine.curves.flush(&mut engine.runtime, &tuning)?;
        engine.progress.report("deriving");
        let vars: Vec<VarId> = model.vars.iter().filter(|(_, var)| !var.is_input()).map(|(id, _)| id).collect();
        engine.form(model, &vars, true);
        engine.derive(model)?;
        Ok(engine)
    }

    /// Works through the agenda, until each group has closed its loop or met a limit.
    pub fn derive(&mut self, model: &Model) -> Result<()> {
        let mut untangled = false;
        loop {
            self.wire(model);
            self.compile(model);
            self.send();
            let late = self.receive()?;
            if !late.is_empty() && !std::mem::replace(&mut untangled, true) {
                self.untangle(model, late);
                continue;
            }
            for group in take(&mut self.agenda.review) {
                self.review(model, group)?;
            }
            if self.agenda.wire.is_empty() && self.agenda.send.is_empty() {
                return Ok(());
            }
        }
    }

    fn compile(&mut self, model: &Model) {
        let ids: Vec<TileId> = take(&mut self.agenda.compile).into_iter().collect();
        let (tiles, curves) = (&self.tiles, &self.curves);
        let compiled = parallel::map(self.threads_for(&ids), ids, |id| {
            let Tile { vars, imports, exports, .. } = &tiles[id];
            let (program, layout) = compile(model, vars, imports, exports, |a, b| curves.overlap(a, b));
            (id, program, start_matches(curves, &layout), layout)
        });
        for (id, program, matches, layout) in compiled {
            self.touch(id);
            self.numbers += 1;
            self.tiles[id].layout = Arc::new(layout);
            self.set_head(id, Tagged::new(self.numbers, program), matches);
            self.agenda.send.remove(&id);
            self.open(id);
        }
    }

    /// A few tiles are not worth starting a thread for.
    pub fn threads_for(&self, tiles: &[TileId]) -> usize {
        let vars: usize = tiles.iter().map(|&tile| self.tiles[tile].vars.len()).sum();
        if vars < 2000 { 1 } else { self.threads }
    }

    /// Sends the start values and horizons that have changed.
    fn send(&mut self) {
        for id in take(&mut self.agenda.send) {
            self.touch(id);
            let tile = &self.tiles[id];
            if let Some(head) = &tile.head {
                self.set_head(id, head.program.clone(), start_matches(&self.curves, &tile.layout));
            }
            self.open(id);
        }
    }

    fn set_head(&mut self, id: TileId, program: Tagged<Program>, matches: Vec<u32>) {
        let tile = &mut self.tiles[id];
        let head = Head { program, stride: self.groups[tile.group].stride as u32, matches: Shared::new(matches) };
        if tile.head.as_ref() != Some(&head) {
            self.runtime.firing.update(((id, 0), Item::Head(head.clone())), 1);
            if let Some(old) = tile.head.replace(head) {
                self.runtime.firing.update(((id, 0), Item::Head(old)), -1);
            }
        }
    }

    /// Gives a tile the horizon of its group.
    fn open(&mut self, id: TileId) {
        self.set_strides(id, self.groups[self.tiles[id].group].strides);
    }

    pub fn set_strides(&mut self, id: TileId, strides: usize) {
        let tracks = &mut self.tiles[id].tracks;
        let old = tracks.len();
        for (count, diff) in [(old, -1), (strides, 1)].into_iter().filter(|_| old != strides) {
            for stride in old.min(strides).saturating_sub(1)..count {
                self.runtime.firing.update(((id, stride as u32), Item::Open(stride + 1 < count)), diff);
            }
        }
        self.stored -= tracks.iter().skip(strides).flatten().map(|track| track.size()).sum::<usize>();
        tracks.resize(strides, None);
        self.deepest = self.deepest.max(strides);
    }

    /// Runs the dataflow and takes in its tracks. If a stride took too many rounds, returns the tiles that were late.
    fn receive(&mut self) -> Result<BTreeSet<TileId>> {
        let span = 2 * (self.deepest as u64 + 2) * ROUNDS;
        let mut updates = self.runtime.crew.settle(&mut self.runtime.firing, span)?;
        updates.sort_unstable_by_key(|((block, _), time, _)| (*block, std::cmp::Reverse(*time)));
        updates.dedup_by_key(|((block, _), _, _)| *block);
        let (mut late, mut latest) = (BTreeSet::new(), 0);
        for (((id, stride), track), time, _) in updates {
            let (tile, stride) = (&self.tiles[id], stride as usize);
            if stride >= tile.tracks.len() || tile.head.as_ref().is_none_or(|head| head.program.tag != track.program) {
                continue;
            }
            self.touch(id);
            let tile = &mut self.tiles[id];
            let group = &mut self.groups[tile.group];
            group.count(stride, &track, 1);
            self.stored += track.size();
            if let Some(old) = tile.tracks[stride].replace(track) {
                group.count(stride, &old, -1);
                self.stored -= old.size();
            }
            let round = (time % ROUNDS) as usize;
            if round > self.tuning.rounds {
                late.insert(id);
                latest = latest.max(round);
            }
        }
        Ok(if latest > 2 * self.tuning.rounds { late } else { BTreeSet::new() })
    }

    /// Must come before any change to a tile.
    pub fn touch(&mut self, id: TileId) {
        let group = self.tiles[id].group;
        if self.groups[group].before.0 != self.past.edit {
            self.groups[group].before = (self.past.edit, self.groups[group].repeat());
        }
        if self.tiles[id].touched != self.past.edit {
            let timeline = Timeline { repeat: self.groups[group].before.1, ..self.timeline(id) };
            let snapshot = Past::snapshot(&self.tiles[id].layout, timeline);
            self.past.tiles.push(snapshot);
            self.tiles[id].touched = self.past.edit;
        }
        if self.groups[group].dirty.last() != Some(&id) {
            self.groups[group].dirty.push(id);
        }
        self.agenda.review.insert(group);
    }

    pub fn timeline(&self, id: TileId) -> Timeline<'_> {
        let group = &self.groups[self.tiles[id].group];
        Timeline { tracks: &self.tiles[id].tracks, stride: group.stride, repeat: group.repeat() }
    }

    /// The sets that rules conclude for `var`, which is no input, with their activations at `step`, from 1.
    fn activations(&self, tile: TileId, var: VarId, step: usize) -> Option<impl Iterator<Item = (Term, u32)>> {
        let row = self.timeline(tile).row(step - 1)?;
        Some(self.tiles[tile].layout.concluded_of(var).iter().map(|&(term, column)| (term, row[column as usize])))
    }

    /// `None` if the step has not been derived.
    pub fn state(&self, model: &Model, var: VarId, step: usize) -> Option<State> {
        let Some(tile) = self.tile_of[var as usize].filter(|_| step > 0) else { return self.curves.start(var) };
        let active = self.activations(tile, var, step)?.filter(|(_, activation)| *activation > 0);
        let parts = active.map(|(term, activation)| (self.curves.curve(term).clone(), activation));
        Some(State::Mixture(model.universe_of(var).clone(), parts.collect()))
    }

    /// match(step, X, A). The term must be in a rule, or have been required.
    pub fn matched(&self, proposition: Proposition, step: usize) -> Option<u32> {
        let Some(tile) = self.tile_of[proposition.var as usize].filter(|_| step > 0) else {
            return Some(self.curves.start_match(proposition));
        };
        let cut = |(term, activation): (Term, u32)| activation.min(self.curves.overlap(term, proposition.term));
        Some(self.activations(tile, proposition.var, step)?.map(cut).max().unwrap_or(0))
    }

    /// Makes the overlaps of `term` known.
    pub fn require(&mut self, model: &Model, term: Term) -> Result<()> {
        self.curves.require(model, term);
        self.curves.flush(&mut self.runtime, &self.tuning).inspect_err(|_| self.curves.forget(term))
    }
}

fn start_matches(curves: &Curves, layout: &Layout) -> Vec<u32> {
    layout.matches.iter().map(|slot| slot.map_or(0, |proposition| curves.start_match(proposition))).collect()
}
