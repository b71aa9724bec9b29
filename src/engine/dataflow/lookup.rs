//! The dataflow by which the first worker tells the others their plan, halts them, and reads their tracks. It keeps nothing.

use std::cell::RefCell;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use timely::dataflow::InputHandleVec;
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Exchange, Input};
use timely::worker::Worker;

use super::outlet::Outlet;
use crate::engine::records::{History, Plan, WorkerId};
use crate::engine::shard::Shard;
use crate::model::VarId;

#[derive(Clone, Serialize, Deserialize)]
pub enum Request {
    Follow(Plan),
    /// Stop taking steps, or else go on again.
    Halt(bool),
    Histories(Vec<VarId>),
}

pub struct Lookup {
    pub requests: InputHandleVec<u64, (WorkerId, Request)>,
    pub replies: Outlet<Vec<(VarId, History)>>,
}

impl Lookup {
    pub fn build(worker: &mut Worker, shard: Rc<RefCell<Shard>>) -> Self {
        let mut requests = InputHandleVec::new();
        let replies = worker.dataflow(|scope| {
            let requests =
                scope.input_from(&mut requests).exchange(|(worker, _): &(WorkerId, Request)| worker.0.into());
            Outlet::of(requests.map(move |(_, request)| reply(&mut shard.borrow_mut(), request)))
        });
        Self { requests, replies }
    }
}

fn reply(shard: &mut Shard, request: Request) -> Vec<(VarId, History)> {
    match request {
        Request::Follow(plan) => {
            shard.follow(plan);
            Vec::new()
        }
        Request::Halt(is_halted) => {
            shard.set_halted(is_halted);
            Vec::new()
        }
        Request::Histories(vars) => {
            let history =
                |var| shard.history(var).map(|(now, before)| History { now: now.clone(), before: before.cloned() });
            vars.into_iter().filter_map(|var| Some((var, history(var)?))).collect()
        }
    }
}
