//! The sweep while much moves. It is then quicker to evaluate every node than to ask which are due, and to write each
//! track once for several steps than once for each.

use super::burst::Burst;
use super::node_set::NodeId;
use super::state::{Pace, Shard, Stage};
use crate::engine::records::{Loop, Step};
use crate::id::IdVec;

impl Shard {
    /// Evaluates every node at `step`. When little moves any more, or the burst is full, each is proved or opened.
    pub(super) fn dense_step(&mut self, step: Step) {
        let mut burst = match std::mem::replace(&mut self.pace, Pace::Sparse) {
            Pace::Dense(burst) => burst,
            Pace::Sparse | Pace::AllDue => self.begin_burst(step),
        };
        self.mirrors.iter().for_each(|&node| self.matches.refresh(node, &self.tracks[node], step - 1));
        let moved = burst.step(&self.tracks, &mut self.matches, &mut self.kernel, self.simd);
        // Mirrors need each step as it comes, and only corrections can keep them the same as their originals.
        for node in self.post.subscribed() {
            burst.rows(node).next_back().and_then(|row| self.record(node, step, row));
        }
        // One more dense step costs far less than going on from the agenda with tracks that have only just settled.
        if self.is_many(256 * moved) && burst.len() < self.longest(&burst) && step < self.plan.last_step() {
            self.pace = Pace::Dense(burst);
        } else {
            self.end_burst(&burst, step);
        }
    }

    /// The steps after which a burst ends, so that the loops that have closed meanwhile are found.
    fn longest(&self, burst: &Burst) -> usize {
        /// The degrees that a burst may hold in order to be longer than usual.
        const DEGREES: usize = 1 << 21;
        let usual = self.plan.tuning.burst;
        match burst.first() as usize {
            // The first derivation sets the peak of a run's memory.
            1 if self.stage == Stage::First => usual / 2,
            first => usual.max((first / 4).min(DEGREES / burst.width().max(1))),
        }
    }

    fn begin_burst(&mut self, step: Step) -> Box<Burst> {
        for node in self.network.ids() {
            self.matches.forget(node);
            self.matches.refresh(node, &self.tracks[node], step - 1);
        }
        self.kernel.prepare(&self.network, &self.tracks, &self.matches);
        Box::new(Burst::new(step, &self.network, &self.tracks, &self.matches))
    }

    fn end_burst(&mut self, burst: &Burst, last: Step) {
        // Side by side, the loops are far quicker to look up than in the tracks.
        let mut repeats: IdVec<NodeId, Loop> = IdVec::default();
        for node in self.network.ids() {
            self.matches.forget(node);
            if self.tracks.stored() > self.room {
                self.stage = Stage::Exhausted(burst.first() - 1);
            } else if self.is_own(node) && !self.tracks[node].foretells(burst.first(), burst.rows(node)) {
                self.tracks.edit(node, self.keeps_before(node), |track| {
                    track.rewrite(burst.first(), burst.rows(node));
                    // A track that has been through several bursts will grow again, and needs its room.
                    if burst.first() == 1 {
                        track.shrink();
                    }
                });
            }
            repeats.push(self.repeat(node));
        }
        self.agenda.clear();
        let is_exhausted = matches!(self.stage, Stage::Exhausted(_));
        for node in self.network.ids().filter(|&node| !self.network.place(node).is_mirror) {
            if !is_exhausted && self.has_seen_all(node, last, |node| repeats[node]) {
                self.agenda.prove(node);
            } else {
                self.agenda.open(node);
            }
        }
    }
}
