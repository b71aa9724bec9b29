//! Following an edit through time: at each step, evaluating only the nodes that are due.

use num_integer::Integer;

use super::node_set::NodeId;
use super::state::{Pace, Shard, Stage};
use crate::engine::records::{Correction, Letter, Loop, Report, Step, WorkerId, same_row};
use crate::id::Id;
use crate::model::VarId;

/// The nodes whose memory is fetched together.
const AHEAD: usize = 32;

impl Shard {
    /// Whether there is anything to evaluate at `step`, which is the next.
    pub fn is_due(&self, step: Step) -> bool {
        let is_stopped = self.is_halted || matches!(self.stage, Stage::Exhausted(_));
        self.has_work() && step <= self.plan.last_step() && !is_stopped
    }

    fn has_work(&self) -> bool {
        !matches!(self.pace, Pace::Sparse) || self.agenda.waiting() > 0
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
                    let correction = self.tracks.edit(node, false, |track| track.correct(step - 1, row));
                    self.matches.forget(node);
                    self.wake_readers(node, correction == Correction::Future);
                }
            }
        }
    }

    /// Makes every track right at `step`, given that all are right before it. Returns what the mirrors have to be told.
    pub fn step(&mut self, step: Step) -> Vec<(WorkerId, Letter)> {
        if !matches!(self.pace, Pace::Sparse) || self.is_many(self.agenda.waiting()) {
            self.dense_step(step);
        } else {
            self.sparse_step(step);
        }
        self.last_taken = step;
        self.post.cells()
    }

    pub(super) fn is_many(&self, nodes: usize) -> bool {
        nodes * self.plan.tuning.dense_share >= self.network.len()
    }

    /// Evaluates the nodes that are due, and passes each difference on to the nodes that read it.
    fn sparse_step(&mut self, step: Step) {
        let mut row = Vec::new();
        self.agenda.turn();
        for count in 0.. {
            if count % AHEAD == 0 {
                let upcoming = self.agenda.upcoming::<AHEAD>();
                self.warm(&upcoming, step);
            }
            let Some(node) = self.agenda.pop() else { break };
            if self.tracks.stored() > self.room {
                self.stage = Stage::Exhausted(step - 1);
                self.agenda.wake_next(node);
                continue;
            }
            self.fire(node, step, &mut row);
            if let Some(correction) = self.record(node, step, &row) {
                self.pass_on(node, correction);
            }
            if !self.agenda.is_proved(node) {
                self.review(node, step);
            }
        }
    }

    /// Reads a word of all that evaluating these nodes will read. In a large model that lies far apart, and loads
    /// that do not wait for each other bring it into the cache several times as fast as the evaluation would.
    fn warm(&self, nodes: &[NodeId], step: Step) {
        let mut sum = 0;
        for &node in nodes {
            sum ^= self.network[node].bundle.touch() ^ self.tracks[node].touch(step);
            sum ^= self.network.readers(node).len() as u32;
        }
        let sources = || nodes.iter().flat_map(|&node| &self.network[node].sources);
        sources().for_each(|&source| sum ^= self.tracks[source].len() ^ u32::from(self.matches.is_input(source)));
        sources().for_each(|&source| sum ^= self.tracks[source].touch(step) ^ self.matches.touch(source));
        std::hint::black_box(sum);
    }

    /// Puts into `row` what the node's rules and children give at `step`.
    #[inline(always)]
    fn fire(&mut self, node: NodeId, step: Step, row: &mut Vec<u32>) {
        let (track, node) = (&self.tracks[node], &self.network[node]);
        row.clear();
        row.resize(track.columns().len(), 0);
        node.sources.iter().for_each(|&source| self.matches.refresh(source, &self.tracks[source], step - 1));
        node.bundle.fire(self.matches.degrees(), row);
        for child in node.children.iter().map(|&child| &self.tracks[child]) {
            track.merge(row, child, child.row(step));
        }
        for tie in &node.ties {
            row[tie.column] = row[tie.column].max(self.tracks[tie.strength].row(step)[0]);
        }
    }

    /// Corrects the node's track, if that foretold another row.
    #[inline(always)]
    pub(super) fn record(&mut self, node: NodeId, step: Step, row: &[u32]) -> Option<Correction> {
        if same_row(row, self.tracks[node].row(step)) {
            return None;
        }
        self.matches.forget(node);
        self.post.correct(node, self.network.place(node).var, row);
        Some(self.tracks.edit(node, self.keeps_before(node), |track| track.correct(step, row)))
    }

    /// Whether the first worker may ask what the node's track was before this edit.
    #[inline(always)]
    pub(super) fn keeps_before(&self, node: NodeId) -> bool {
        self.network.place(node).is_variable() && self.stage != Stage::First
    }

    /// Puts on the agenda what a correction of `node` may have made wrong.
    #[inline(always)]
    fn pass_on(&mut self, node: NodeId, correction: Correction) {
        let lasting = correction == Correction::Future;
        if lasting {
            self.agenda.doubt(node);
        }
        if self.network.place(node).is_variable() {
            return self.wake_readers(node, lasting);
        }
        for above in self.network.above(node) {
            if lasting {
                self.agenda.doubt(above);
            }
            self.agenda.wake_now(above);
        }
    }

    /// Proves a node that is right up to `step`, or else keeps it open.
    #[inline(always)]
    fn review(&mut self, node: NodeId, step: Step) {
        if self.has_seen_all(node, step, |node| self.repeat(node)) {
            self.agenda.prove(node)
        } else {
            self.agenda.open(node)
        }
    }

    #[inline(always)]
    pub(super) fn repeat(&self, node: NodeId) -> Loop {
        self.matches.repeat(node, &self.tracks[node])
    }

    /// Whether the node, which is right up to `step`, follows from what it reads at all later steps too.
    ///
    /// That is so once its own track and those that it reads have all made a whole common turn of their loops: each
    /// later step then repeats one that has been evaluated. This is what confirms a proposed loop, and it is exact.
    #[inline(always)]
    pub(super) fn has_seen_all(&self, node: NodeId, step: Step, repeat_of: impl Fn(NodeId) -> Loop) -> bool {
        // The first step from which all are in their loops, and the length of their common turn.
        let (mut first, mut turn) = (0, 1u64);
        let mut fits = |repeat: Loop, delay: Step| {
            first = first.max(repeat.first + delay);
            if repeat.period != 1 && u64::from(repeat.period) != turn {
                turn = turn.lcm(&repeat.period.into());
            }
            u64::from(first) + turn <= u64::from(step) + 1
        };
        let (own, node) = (repeat_of(node), &self.network[node]);
        // A source is read one step late, and a child or a strength at the same step.
        fits(own, 0)
            && node.sources.iter().all(|&source| fits(repeat_of(source), 1))
            && node.children.iter().all(|&child| fits(repeat_of(child), 0))
            && node.ties.iter().all(|tie| fits(repeat_of(tie.strength), 0))
    }

    /// Ends an edit, when no worker has a step left to take.
    pub fn finish(&mut self) -> Report {
        let last = self.plan.last_step();
        for node in self.tracks.finish(self.plan.limit, last) {
            self.matches.forget(node);
            self.wake_readers(node, true);
            let own = self.is_own(node).then_some(node);
            own.into_iter().chain(self.network.above(node)).for_each(|node| self.agenda.open(node));
        }
        let exhausted = if let Stage::Exhausted(step) = self.stage { Some(step) } else { None };
        let halted = self.is_halted && self.has_work();
        if halted && matches!(self.pace, Pace::Dense(_)) {
            self.pace = Pace::AllDue;
        }
        self.stage = Stage::Edit;
        self.agenda.turn();
        while let Some(node) = self.agenda.pop() {
            if exhausted.is_some() || halted {
                // The next edit takes it up again.
                self.agenda.open(node);
            } else if self.has_seen_all(node, last, |node| self.repeat(node)) {
                self.agenda.prove(node);
            } else {
                self.agenda.give_up(node);
            }
        }
        let unproved = self.take_unproved();
        let var = |node: NodeId| self.network.place(node).var;
        let variables =
            self.tracks.corrected().filter(|&node| self.network.place(node).is_variable() && self.is_own(node));
        let corrected = variables.map(|node| (var(node), self.tracks[node].repeat())).collect();
        Report { corrected, unproved, exhausted, halted }
    }

    /// The differences in the count of each variable's nodes that have been given up. A strength counts for each
    /// variable that it is tied to now, which need not be those of the edit before.
    fn take_unproved(&mut self) -> Vec<(VarId, isize)> {
        let mut differences: Vec<_> = self.blamed.drain(..).map(|var| (var, -1)).collect();
        for (node, diff) in self.agenda.take_news() {
            let place = self.network.place(node);
            if !place.is_strength {
                differences.push((place.var, diff));
            } else if diff > 0 {
                self.unproved_strengths.push(node);
            } else {
                self.unproved_strengths.retain(|other| *other != node);
            }
        }
        let tied = self.unproved_strengths.iter().flat_map(|&strength| self.network.above(strength));
        self.blamed.extend(tied.map(|root| self.network.place(root).var));
        differences.extend(self.blamed.iter().map(|&var| (var, 1)));
        differences
    }
}
