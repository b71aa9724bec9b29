//! The dataflow as the first worker drives it: differences in, reports out, and tracks on request.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::lookup::Request;
use super::workers::{Keeper, Runtime};
use crate::engine::options::{Options, Progress};
use crate::engine::records::{CurveId, History, Overlaps, Plan, Report, RuleBatch, Start, Step, Track, WorkerId};
use crate::id::Id;
use crate::model::{Model, VarId};
use crate::{Cancel, Result};

// SAFETY: what is not `Send` here is the `Rc`s of one timely worker, its inputs, its outlets and its shard. All are
// made by `Runtime::on_this_thread`, and no clone or borrow of one leaves this value: its fields are private, and
// `read` lends only plain tracks. So they all move together. Other workers are reached through channels alone, and
// timely keeps nothing in a thread between two steps. A thread of its own would cost each edit two wake-ups, which
// take longer than the edit.
#[expect(unsafe_code, reason = "a derivation has to move between threads, and a timely worker is not `Send`")]
unsafe impl Send for Dataflow {}

const FIRST: WorkerId = WorkerId(0);

pub struct Dataflow {
    runtime: Keeper,
    plan: Plan,
    progress: Progress,
    /// Whether a difference has been sent since the last edit ended.
    pending: bool,
    /// The tracks of other workers that have been read since the last edit.
    fetched: HashMap<VarId, History>,
}

impl Dataflow {
    /// The most variables whose tracks are fetched at once.
    pub const PAGE: usize = 4096;

    /// Starts the workers, and shares out the model's variables among them.
    pub fn start(model: &Model, options: &Options, limit: Step) -> Result<Self> {
        let tuning = &options.tuning;
        let runtime = Keeper::new(Runtime::start(options.workers, options.cluster.as_ref(), tuning.simd)?);
        let stored_degrees = tuning.stored_degrees / options.workers;
        let plan = Plan::new(model, runtime.workers.count(), limit, stored_degrees, tuning.shard);
        let requests: Vec<_> = plan.workers().map(|worker| (worker, Request::Follow(plan.clone()))).collect();
        let mut dataflow =
            Self { runtime, plan, progress: options.progress.clone(), pending: false, fetched: HashMap::new() };
        dataflow.ask(requests).map(|()| dataflow)
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn has_failed(&self) -> bool {
        self.runtime.workers.has_failed()
    }

    /// Fails if a worker has been lost, or this is a fork of the process that has them.
    pub fn check(&self) -> Result<()> {
        self.runtime.workers.check()
    }

    fn begin(&mut self) {
        self.pending = true;
        self.runtime.workers.choose_wire();
    }

    pub fn update_rules(&mut self, worker: WorkerId, batch: RuleBatch, diff: isize) {
        self.begin();
        let is_full = batch.is_full();
        self.runtime.firing.rules.update((worker, batch), diff);
        if is_full {
            // Workers take a large edit in while it is being sent, so that it never lies in memory twice.
            self.runtime.firing.rules.flush();
            self.runtime.workers.step();
        }
    }

    /// Any worker may mirror any variable, so all are told of every overlap.
    pub fn update_overlaps(&mut self, curve: CurveId, difference: &Overlaps) {
        self.begin();
        self.plan.workers().for_each(|worker| self.runtime.firing.overlaps.update((worker, curve), difference.clone()));
    }

    pub fn update_start(&mut self, var: VarId, start: Start, diff: isize) {
        self.begin();
        self.runtime.firing.starts.update((self.plan.owner(var), (var, start)), diff);
    }

    /// Has every worker take part in this edit, so that one that left work undone takes it up again.
    pub fn rouse(&mut self) {
        self.plan.workers().for_each(|worker| self.update_rules(worker, RuleBatch::default(), 1));
    }

    /// Ends an edit, and returns the report of each worker that it has reached. If it is cancelled first, the workers
    /// halt, and those that have left work undone say so.
    pub fn settle(&mut self, cancel: &Cancel) -> Result<Vec<Report>> {
        if !std::mem::take(&mut self.pending) {
            return Ok(Vec::new());
        }
        self.forget_fetched();
        let Runtime { firing, workers, shard, .. } = &mut *self.runtime;
        let (next, mut reports) = (firing.end_edit(), None);
        workers.work_for(|| {
            reports = firing.reports.take_before(next);
            let step = shard.borrow().last_taken();
            if reports.is_none() && step > 100 {
                self.progress.report(format_args!("deriving past step {step}"));
            }
            (reports.is_some() || cancel.is_cancelled()).then_some(())
        })?;
        if let Some(reports) = reports {
            return Ok(reports);
        }
        self.set_halted(true)?;
        let Runtime { firing, workers, .. } = &mut *self.runtime;
        let reports = workers.work_for(|| firing.reports.take_before(next))?;
        self.set_halted(false).map(|()| reports)
    }

    fn set_halted(&mut self, is_halted: bool) -> Result<()> {
        self.ask(self.plan.workers().map(|worker| (worker, Request::Halt(is_halted))))
    }

    fn ask(&mut self, requests: impl IntoIterator<Item = (WorkerId, Request)>) -> Result<()> {
        let Runtime { lookup, workers, .. } = &mut *self.runtime;
        workers.choose_wire();
        requests.into_iter().for_each(|request| lookup.requests.send(request));
        let next = lookup.requests.time() + 1;
        lookup.requests.advance_to(next);
        self.fetched.extend(workers.work_for(|| lookup.replies.take_before(next))?.into_iter().flatten());
        Ok(())
    }

    /// Brings the tracks of these variables from the other workers, in one round trip.
    pub fn fetch(&mut self, vars: impl IntoIterator<Item = VarId>) -> Result<()> {
        let mut wanted: BTreeMap<WorkerId, Vec<VarId>> = BTreeMap::new();
        for var in vars {
            let owner = self.plan.owner(var);
            if owner != FIRST && !self.fetched.contains_key(&var) {
                wanted.entry(owner).or_default().push(var);
            }
        }
        if wanted.is_empty() {
            return Ok(());
        }
        self.ask(wanted.into_iter().map(|(owner, vars)| (owner, Request::Histories(vars))))
    }

    pub fn forget_fetched(&mut self) {
        self.fetched = HashMap::new();
    }

    /// Shows `look` a variable's track, and what that was before the last edit, if the edit corrected it.
    pub fn read<R>(&mut self, var: VarId, look: impl FnOnce(&Track, Option<&Track>) -> R) -> Result<R> {
        let unwritten = Track::default();
        if self.plan.owner(var) == FIRST {
            let shard = self.runtime.shard.borrow();
            let (now, before) = shard.history(var).unwrap_or((&unwritten, None));
            return Ok(look(now, before));
        }
        if !self.fetched.contains_key(&var) {
            // Someone who reads one variable after another gets ever more of the next ones along with it.
            let follows =
                var.index().checked_sub(1).is_some_and(|last| self.fetched.contains_key(&VarId::from_index(last)));
            let count = if follows { self.fetched.len().min(Self::PAGE) } else { 1 };
            self.fetch((var.index()..var.index() + count).map(VarId::from_index))?;
        }
        Ok(match self.fetched.get(&var) {
            Some(history) => look(&history.now, history.before.as_ref()),
            None => look(&unwritten, None),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::step::Op;
    use crate::{Cluster, ErrorKind};

    #[test]
    fn a_panic_on_a_remote_workers_second_thread_is_an_error_for_all() {
        let address = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let cluster = Cluster::new(vec!["127.0.0.1:1".into(), address.to_string()], "secret").unwrap();
        let remote = std::thread::spawn({
            let cluster = cluster.clone();
            move || cluster.work(Some(1), |_| ())
        });
        let model: Model = "universe u = 0..1\nvar a : u\nvar b : u\nvar c : u\nvar d : u".parse().unwrap();
        let mut dataflow = Dataflow::start(&model, &Options::default().workers(2).cluster(cluster), 10).unwrap();
        // An `or` without its operands cannot be evaluated.
        let (mut poison, last) = (RuleBatch::default(), WorkerId(3));
        let var = VarId::from_index(dataflow.plan().share(last).start);
        poison.push(Default::default(), var, CurveId(0), [Op::Or(9)].into_iter());
        dataflow.update_rules(last, poison, 1);
        assert_eq!(dataflow.settle(&Cancel::new()).err().map(|error| error.kind()), Some(ErrorKind::Cluster));
        assert!(remote.join().unwrap().is_err());
    }
}
