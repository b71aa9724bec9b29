//! Taking in the differences of an edit, and putting on the agenda what they may have changed.
//!
//! The three collections may arrive in any order. Within the rules, retractions come before insertions.

use super::bundle::Code;
use super::node_set::NodeId;
use super::state::{Pace, Shard};
use crate::engine::records::{CurveId, Letter, Original, Overlaps, RuleBatch, RulePart, RuleRecord, Start, WorkerId};
use crate::model::{RuleId, VarId};

impl Shard {
    /// Must come before the differences of each edit.
    pub fn begin(&mut self) {
        self.tracks.forget_last_edit();
        self.last_taken = 0;
        self.room = self.plan.stored_degrees.max(self.tracks.stored());
    }

    pub fn insert_rules(&mut self, batch: &RuleBatch) {
        let mut code = Vec::new();
        // What the broad rule concludes whose condition is yet to come.
        let mut columns = Vec::new();
        for record in batch.iter() {
            code.clear();
            code.extend(record.ops().map(|op| {
                Code::pack(op.map(|premise| {
                    let source = self.root(premise.var);
                    self.matches.premise(source, premise.rank)
                }))
            }));
            match record.part() {
                RulePart::Whole => self.add_rule(&record, &code),
                RulePart::Conclusion => {
                    let root = self.root(record.var);
                    columns.push((root, self.column(root, record.curve)));
                }
                RulePart::Condition => self.add_strength(record.rule, &code, &std::mem::take(&mut columns)),
            }
        }
    }

    #[inline]
    fn add_rule(&mut self, record: &RuleRecord<'_>, code: &[Code]) {
        let (root, nodes) = (self.root(record.var), self.network.len());
        let node = self.network.make_room(root, record.rule, self.plan.tuning);
        if self.network.len() > nodes {
            self.admit(node);
        }
        let column = self.column(node, record.curve);
        self.network.add_rule(node, record.rule, column, code);
    }

    /// `columns` are those that the broad rule concludes, each with its root.
    fn add_strength(&mut self, rule: RuleId, code: &[Code], columns: &[(NodeId, usize)]) {
        let nodes = self.network.len();
        let node = self.network.add_strength(rule, code, columns);
        if self.network.len() > nodes {
            self.admit(node);
            // No premise is about this node, so any curve that the shard knows will do for its column.
            let (root, column) = columns[0];
            self.tracks.add_column(node, self.tracks[root].columns()[column]);
        }
    }

    /// The place of a curve among a node's columns. It is added if it is new.
    #[inline]
    fn column(&mut self, node: NodeId, curve: CurveId) -> usize {
        self.tracks[node].column(curve).unwrap_or_else(|| self.add_column(node, curve))
    }

    /// A parent has every column that its children have.
    fn add_column(&mut self, node: NodeId, curve: CurveId) -> usize {
        match self.network.place(node).parent {
            Some(parent) if self.tracks[parent].column(curve).is_some() => {}
            Some(parent) => _ = self.add_column(parent, curve),
            None => {
                self.matches.add_user(curve, node);
                self.post.reissue(node);
            }
        }
        self.kernel.forget(node);
        self.tracks.add_column(node, curve)
    }

    pub fn retract_rules(&mut self, batch: &RuleBatch) {
        for record in batch.iter() {
            match record.part() {
                RulePart::Whole => {
                    let root = self.root(record.var);
                    self.network.remove_rule(root, record.rule);
                }
                RulePart::Conclusion => {}
                RulePart::Condition => self.network.remove_strength(record.rule),
            }
        }
    }

    pub fn add_overlaps(&mut self, curve: CurveId, difference: &Overlaps) {
        self.matches.add_overlaps(curve, difference);
        if matches!(self.pace, Pace::AllDue) {
            return;
        }
        let mut moved = self.matches.dependents(curve, difference).peekable();
        if moved.peek().is_some() && self.is_many(self.matches.user_count(curve)) {
            self.pace = Pace::AllDue;
            return;
        }
        for node in moved.collect::<Vec<_>>() {
            self.matches.forget(node);
            let lasting = self.matches.is_input(node) || self.tracks[node].column(curve).is_some();
            self.wake_readers(node, lasting);
        }
    }

    pub fn update_start(&mut self, var: VarId, start: Start, diff: isize) {
        let node = self.root(var);
        self.set_start(node, (diff > 0).then_some(start));
        self.post.reissue(node);
    }

    fn set_start(&mut self, node: NodeId, start: Option<Start>) {
        let was_input = self.matches.is_input(node);
        self.matches.set_start(node, &self.tracks[node], start);
        self.wake_readers(node, was_input || self.matches.is_input(node));
    }

    /// Makes the readers of `node` due at the next step, and opens them if its change may last beyond that.
    #[inline(always)]
    pub(super) fn wake_readers(&mut self, node: NodeId, lasting: bool) {
        for &reader in self.network.readers(node) {
            if lasting {
                self.agenda.doubt(reader);
            }
            self.agenda.wake_next(reader);
        }
    }

    /// Follows the last difference of an edit. Returns the requests for the variables that rules have begun to read.
    pub fn subscribe(&mut self) -> Vec<(WorkerId, Letter)> {
        for node in self.network.rewire(&self.matches) {
            self.kernel.forget(node);
            self.agenda.open(node);
        }
        self.post.subscriptions(self.worker)
    }

    /// Answers such requests, and tells earlier subscribers what this edit has changed about their variables.
    pub fn publish(&mut self, letters: Vec<Letter>) -> Vec<(WorkerId, Letter)> {
        for letter in letters {
            let Letter::Subscribe { reader, vars } = letter else { continue };
            for var in vars {
                let node = self.root(var);
                self.post.subscribe(reader, node);
            }
        }
        self.post.originals(|node| Original {
            var: self.network.place(node).var,
            start: self.matches.start(node),
            track: self.tracks[node].clone(),
        })
    }

    pub(super) fn mirror(&mut self, Original { var, start, track }: Original) {
        let node = self.root(var);
        track.columns().iter().for_each(|&curve| self.matches.add_user(curve, node));
        self.tracks.replace(node, track);
        self.matches.forget(node);
        if start != self.matches.start(node) {
            self.set_start(node, start);
        }
    }
}
