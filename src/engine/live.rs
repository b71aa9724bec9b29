//! Keeping the dataflow in step with a model.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use super::answers::{Ending, Former, Found, Hits, LastEdit, Loops, Reader, Values, Verdict, find};
use super::dataflow::Dataflow;
use super::feed::{NetChanges, RuleFeed};
use super::options::Options;
use super::records::{Loop, Step};
use super::sets::{Curves, Known, Starts};
use crate::model::{Change, Condition, Model, Proposition, Question, Term, VarId};
use crate::{Cancel, FuzzySet, Result};

/// Everything but the model. Each method must be given the model that the engine has last followed.
pub struct Engine {
    curves: Curves,
    starts: Starts,
    dataflow: Dataflow,
    loops: Loops,
    verdict: Verdict,
    last_edit: LastEdit,
    /// Whether the plan's limit is a horizon, and not a place to give up.
    bounded: bool,
    threads: usize,
    cancel: Cancel,
    /// Whether an edit has been taken back before it was done. The verdict is then right, but the tracks are not yet.
    is_behind: bool,
}

impl Engine {
    pub fn new(model: &Model, options: &Options) -> Result<Self> {
        let mut engine = Self {
            dataflow: Dataflow::start(model, options, options.limit()? as Step)?,
            curves: Curves::new(options.tuning, options.workers),
            starts: Starts::default(),
            loops: Loops::default(),
            verdict: Verdict { closed: None, ending: Ending::Failure, last_known: Some(0) },
            last_edit: LastEdit::default(),
            bounded: options.steps.is_some(),
            threads: options.workers,
            cancel: options.cancel.clone(),
            is_behind: false,
        };
        options.progress.report("comparing the sets");
        model.used_terms().for_each(|term| _ = engine.curves.require(model, term));
        for var in model.vars.ids() {
            engine.starts.acquire(model, var, &mut engine.curves);
            engine.loops.touch(model, var);
        }
        engine.curves.update_overlaps(&options.cancel)?;
        options.progress.report("deriving");
        RuleFeed::load(model, &engine.curves, &mut engine.dataflow);
        engine.derive(model, &options.cancel)?;
        engine.last_edit = LastEdit::default();
        Ok(engine)
    }

    pub fn horizon(&self) -> Option<usize> {
        self.bounded.then(|| self.limit() as usize)
    }

    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    pub fn set_cancel(&mut self, cancel: Cancel) {
        self.cancel = cancel;
    }

    /// Follows the model, which has just undergone the inverses of `undo`, and returns those. If that is refused or
    /// cancelled, the model is taken back.
    pub fn follow(&mut self, model: &mut Model, mut undo: Vec<Change>) -> Result<Vec<Change>> {
        let cancel = self.cancel.clone();
        if self.is_behind || cancel.is_cancelled() || self.check().is_err() {
            let redo = model.revert(undo);
            cancel.check()?;
            self.catch_up(model, &cancel)?;
            undo = model.revert(redo);
        }
        let net = NetChanges::of(model, &undo);
        self.last_edit = self.follow_sets(model, &net);
        self.reclaim_terms(model, &net);
        if let Err(error) = self.curves.update_overlaps(&cancel) {
            self.curves.retire_newcomers();
            self.take_back(model, undo);
            return Err(error);
        }
        self.follow_rules(model, &net);
        if let Err(error) = self.derive(model, &cancel) {
            let redo = self.take_back(model, undo);
            self.follow_rules(model, &NetChanges::of(model, &redo));
            return Err(error);
        }
        Ok(undo)
    }

    /// Takes the model and the sets back, and returns the inverses of doing so. The steps are derived again only when
    /// they are next needed, so that a cancelled edit ends at once.
    fn take_back(&mut self, model: &mut Model, undo: Vec<Change>) -> Vec<Change> {
        let redo = model.revert(undo);
        let exposed = self.follow_sets(model, &NetChanges::of(model, &redo)).exposed;
        exposed.into_iter().for_each(|var| self.loops.touch(model, var));
        (self.last_edit, self.is_behind) = (LastEdit::default(), true);
        redo
    }

    fn catch_up(&mut self, model: &Model, cancel: &Cancel) -> Result<()> {
        self.check()?;
        if self.is_behind {
            self.curves.update_overlaps(cancel)?;
            self.derive(model, cancel)?;
            (self.last_edit, self.is_behind) = (LastEdit::default(), false);
        }
        Ok(())
    }

    /// The sets of the rules that this edit retracts are still needed, to say what it has changed.
    fn reclaim_terms(&mut self, model: &Model, net: &NetChanges<'_>) {
        let retracted = LazyCell::new(|| {
            let propositions = net.rules.values().flatten().flat_map(|rule| rule.propositions());
            propositions.map(|proposition| proposition.term.set).collect::<BTreeSet<_>>()
        });
        self.curves.reclaim(|set| model.is_used(set) || retracted.contains(&set));
    }

    fn follow_rules(&mut self, model: &Model, net: &NetChanges<'_>) {
        net.vars.keys().chain(&self.last_edit.exposed).for_each(|&var| self.loops.touch(model, var));
        RuleFeed::edit(model, net, &self.curves, &mut self.dataflow);
    }

    /// Brings the curves and the starts up to date, and returns them as they were.
    fn follow_sets(&mut self, model: &Model, net: &NetChanges<'_>) -> LastEdit {
        let mut last_edit = LastEdit::default();
        for (&var, universe) in &net.vars {
            let former = self.starts.of(var).and_then(|start| {
                let (outline, universe) = (self.curves.outline(start.curve)?.clone(), universe.clone()?);
                Some(Former { start: outline, is_input: start.is_input, universe })
            });
            last_edit.redeclared.insert(var, former);
            self.starts.release(var, &mut self.curves);
        }
        let mut universes = BTreeSet::new();
        for &set in &net.sets {
            let replaced = self.curves.follow_set(model, set);
            if !replaced.is_empty() {
                universes.insert(model.sets.scope(set));
            }
            last_edit.replaced.extend(replaced);
        }
        last_edit.exposed = universes.into_iter().flat_map(|universe| model.vars_in(universe)).collect();
        for &var in net.vars.keys().filter(|&&var| model.vars.get(var).is_some()) {
            self.starts.acquire(model, var, &mut self.curves);
        }
        for rule in net.rules.keys().filter_map(|&id| model.rules.get(id)) {
            rule.propositions().for_each(|proposition| _ = self.curves.require(model, proposition.term));
        }
        last_edit
    }

    /// Sends the differences in the overlaps and starts, runs the dataflow, and takes in its reports.
    fn derive(&mut self, model: &Model, cancel: &Cancel) -> Result<()> {
        for (curve, difference) in self.curves.take_differences() {
            self.dataflow.update_overlaps(curve, &difference);
        }
        for (var, start, diff) in self.starts.take_differences() {
            self.dataflow.update_start(var, start, diff);
        }
        if self.loops.is_exhausted() || self.is_behind {
            self.dataflow.rouse();
        }
        let reports = self.dataflow.settle(cancel)?;
        self.loops.take_reports(&reports);
        if reports.iter().any(|report| report.halted) {
            return Err(cancel.error());
        }
        self.last_edit.corrected = reports.iter().flat_map(|report| &report.corrected).map(|entry| entry.0).collect();
        self.last_edit.corrected.sort_unstable();

        let (limit, known_before) = (self.limit(), self.verdict.last_known);
        let values = Values { model, curves: &self.curves, starts: &self.starts };
        self.verdict = self.loops.verdict(&mut Reader { values, dataflow: &mut self.dataflow }, limit, self.bounded)?;
        self.last_edit.last_known = known_before.into_iter().chain(self.verdict.last_known).min();
        Ok(())
    }

    /// Fails if the workers cannot be reached.
    pub fn check(&self) -> Result<()> {
        self.dataflow.check()
    }

    /// Whether a worker has been lost, so that even the verdict may be partial.
    pub fn has_failed(&self) -> bool {
        self.dataflow.has_failed()
    }

    /// The horizon, or else the step at which to give up.
    pub fn limit(&self) -> Step {
        self.dataflow.plan().limit
    }

    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// The loop of a variable's activations, unless it is not known to go on for ever.
    pub fn own_loop(&self, var: VarId) -> Option<Loop> {
        self.loops.is_proved(var).then(|| self.loops.of(var).unwrap_or(Loop::INPUT))
    }

    pub fn last_edit(&self) -> &LastEdit {
        &self.last_edit
    }

    /// Must come before a state, a match or an answer is read. It is never cancelled, so that a cancelled edit leaves
    /// every answer to be had.
    pub fn prepare_to_read(&mut self, model: &Model) -> Result<()> {
        self.catch_up(model, &Cancel::new())
    }

    fn reader<'a>(&'a mut self, model: &'a Model) -> Reader<'a> {
        Reader { values: Values { model, curves: &self.curves, starts: &self.starts }, dataflow: &mut self.dataflow }
    }

    /// Each variable that the last edit has changed, with the first step at which it differs.
    pub fn changes(&mut self, model: &Model) -> Result<Vec<(VarId, Step)>> {
        let values = Values { model, curves: &self.curves, starts: &self.starts };
        self.last_edit.changes(&mut Reader { values, dataflow: &mut self.dataflow })
    }

    /// Makes the overlaps of `term` known.
    fn require(&mut self, model: &Model, term: Term) -> Result<Known> {
        let known = self.curves.require(model, term);
        self.curves.update_overlaps(&Cancel::new()).inspect_err(|_| self.curves.retire_newcomers()).map(|()| known)
    }

    pub fn find(&mut self, model: &Model, question: &Question, numbers: Vec<Hits>) -> Result<Found> {
        for condition in question.conditions() {
            let term = match condition {
                Condition::Equals(_, value) => value.set().map(Term::plain),
                _ => condition.proposition().map(|proposition| proposition.term),
            };
            term.map(|term| self.require(model, term)).transpose()?;
        }
        let values = Values { model, curves: &self.curves, starts: &self.starts };
        find(question, numbers, &self.verdict, &self.loops, &mut Reader { values, dataflow: &mut self.dataflow })
    }

    pub fn state(&mut self, model: &Model, var: VarId, step: usize) -> Result<FuzzySet> {
        let threads = self.threads;
        self.reader(model).at(var, step, |values, track, step| values.state(var, track, step).render(threads))
    }

    /// match(step, X, A)
    pub fn matched(&mut self, model: &Model, Proposition { var, term }: Proposition, step: usize) -> Result<u32> {
        let rank = self.require(model, term)?.rank;
        self.reader(model).at(var, step, |values, track, step| values.matched(var, rank, track, step))
    }

    /// The width of a variable's track.
    #[cfg(test)]
    pub fn column_count(&mut self, var: VarId) -> usize {
        self.dataflow.read(var, |track, _| track.columns().len()).unwrap()
    }

    /// Both terms must be in rules, or have been matched.
    pub fn overlap(&self, a: Term, b: Term) -> u32 {
        self.curves.overlap(self.curves.known(a).curve, self.curves.known(b).rank)
    }
}
