//! Following an edit through time: at each step, evaluating only the nodes that are due.

use num_integer::Integer;

use super::node_set::NodeId;
use super::state::{Shard, Stage};
use crate::engine::records::{Correction, Letter, Loop, Report, Step, WorkerId, same_row};
use crate::id::Id;
use crate::model::VarId;

impl Shard {
    /// Whether there is anything to evaluate at `step`, which is the next.
    pub fn is_due(&self, step: Step) -> bool {
        self.agenda.waiting() > 0 && step <= self.plan.last_step() && !matches!(self.stage, Stage::Exhausted(_))
    }

    /// Brings the mirrors up to the step before `step`.
    pub fn receive(&mut self, step: Step, letter: Letter) {
        match letter {
            Letter::Subscribe { .. } => {}
            Letter::Originals(originals) => originals.into_iter().for_each(|original| self.mirror(original)),
            Letter::Cells(cells) => {
                let mut rest = &cells[..];
                while let Some((&var, after)) = rest.split_first() {
                    let node = self.root(VarId::from_index(var as usize));
                    let row;
                    (row, rest) = after.split_at(self.tracks[node].columns().len());
                    let correction = self.tracks.correct(node, step - 1, row, false);
                    self.matches.forget(node);
                    self.wake_readers(node, correction == Correction::Future);
                }
            }
        }
    }

    /// Makes every track right at `step`, given that all are right before it. Returns what the mirrors have to be told.
    pub fn step(&mut self, step: Step) -> Vec<(WorkerId, Letter)> {
        let dense = self.agenda.waiting() * self.plan.tuning.dense_share >= self.network.len();
        if dense {
            self.network.ids().for_each(|node| self.matches.refresh(node, &self.tracks[node], step - 1));
            self.dense.fire(&self.network, &self.tracks, &self.matches, self.simd);
        }
        let (stored, mut row) = (self.tracks.stored(), smallvec::SmallVec::<[u32; 16]>::new());
        self.agenda.turn();
        while let Some(node) = self.agenda.pop() {
            if self.tracks.stored() > stored.max(self.plan.stored_degrees) {
                self.stage = Stage::Exhausted(step - 1);
                self.agenda.wake_next(node);
                continue;
            }
            row.clear();
            row.resize(self.tracks[node].columns().len(), 0);
            if !(dense && self.dense.read(node, &mut row)) {
                self.fire(node, step, &mut row);
            }
            self.add_children(node, step, &mut row);
            if !same_row(&row, self.tracks[node].row(step)) {
                self.correct(node, step, &row);
            }
            if self.agenda.is_proved(node) {
                continue;
            }
            if self.has_seen_all(node, step) { self.agenda.prove(node) } else { self.agenda.wake_next(node) }
        }
        self.post.cells()
    }

    #[inline(always)]
    fn fire(&mut self, node: NodeId, step: Step, row: &mut [u32]) {
        let node = &self.network[node];
        node.sources.iter().for_each(|&source| self.matches.refresh(source, &self.tracks[source], step - 1));
        node.bundle.fire(self.matches.degrees(), row);
    }

    #[inline(always)]
    fn add_children(&self, node: NodeId, step: Step, row: &mut [u32]) {
        for child in self.network[node].children.iter().map(|&child| &self.tracks[child]) {
            for (&curve, &activation) in child.columns().iter().zip(child.row(step)).filter(|part| *part.1 > 0) {
                if let Some(column) = self.tracks[node].column(curve) {
                    row[column] = row[column].max(activation);
                }
            }
        }
    }

    /// Corrects one cell, and passes the difference on to whatever reads it.
    #[inline(always)]
    fn correct(&mut self, node: NodeId, step: Step, row: &[u32]) {
        let parent = self.network[node].parent;
        let keep_before = parent.is_none() && self.stage != Stage::First;
        let lasting = self.tracks.correct(node, step, row, keep_before) == Correction::Future;
        if lasting {
            [node].into_iter().chain(parent).for_each(|node| self.agenda.doubt(node));
        }
        match parent {
            Some(parent) => self.agenda.wake_now(parent),
            None => {
                self.matches.forget(node);
                self.wake_readers(node, lasting);
                self.post.correct(node, self.network[node].var, row);
            }
        }
    }

    /// Whether the node, which is right up to `step`, follows from what it reads at all later steps too.
    ///
    /// That is so once its own track and those that it reads have all made a whole common turn of their loops: each
    /// later step then repeats one that has been evaluated. This is what confirms a proposed loop, and it is exact.
    #[inline(always)]
    fn has_seen_all(&self, node: NodeId, step: Step) -> bool {
        // The first step from which all are in their loops, and the length of their common turn.
        let (mut first, mut turn) = (0, 1u64);
        let mut fits = |repeat: Loop, delay: Step| {
            first = first.max(repeat.first + delay);
            if repeat.period != 1 && u64::from(repeat.period) != turn {
                turn = turn.lcm(&repeat.period.into());
            }
            u64::from(first) + turn <= u64::from(step) + 1
        };
        let (own, node) = (self.tracks[node].repeat(), &self.network[node]);
        // A source is read one step late, and a child at the same step.
        fits(own, 0)
            && node.sources.iter().all(|&source| fits(self.matches.repeat(source, &self.tracks[source]), 1))
            && node.children.iter().all(|&child| fits(self.tracks[child].repeat(), 0))
    }

    /// Ends an edit, when no worker has a step left to take.
    pub fn finish(&mut self) -> Report {
        let last = self.plan.last_step();
        for node in self.tracks.finish(self.plan.limit, last) {
            self.matches.forget(node);
            self.wake_readers(node, true);
            let own = self.is_own(node).then_some(node);
            own.into_iter().chain(self.network[node].parent).for_each(|node| self.agenda.open(node));
        }
        let exhausted = if let Stage::Exhausted(step) = self.stage { Some(step) } else { None };
        self.stage = Stage::Edit;
        self.agenda.turn();
        while let Some(node) = self.agenda.pop() {
            match exhausted {
                // The next edit takes it up again.
                Some(_) => self.agenda.open(node),
                None if self.has_seen_all(node, last) => self.agenda.prove(node),
                None => self.agenda.give_up(node),
            }
        }
        let var = |node: NodeId| self.network[node].var;
        let unproved = self.agenda.take_news().into_iter().map(|(node, diff)| (var(node), diff)).collect();
        let variables =
            self.tracks.corrected().filter(|&node| self.network[node].parent.is_none() && self.is_own(node));
        let corrected = variables.map(|node| (var(node), self.tracks[node].repeat())).collect();
        Report { corrected, unproved, exhausted }
    }
}
