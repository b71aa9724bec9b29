//! What every worker is told before the first rule.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::ids::{Step, WorkerId};
use crate::engine::tuning::ShardTuning;
use crate::id::Id;
use crate::model::{Model, VarId};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    /// By worker, where its range of variables ends.
    ends: Vec<usize>,
    /// The horizon, or else the step at which to give up.
    pub limit: Step,
    /// The degrees that one worker's tracks may hold.
    pub stored_degrees: usize,
    pub tuning: ShardTuning,
}

impl Plan {
    /// Gives each worker a range of variables with about as many rules. Variables that are declared together tend to
    /// read each other, so little has to cross between workers.
    pub fn new(model: &Model, workers: usize, limit: Step, stored_degrees: usize, tuning: ShardTuning) -> Self {
        let weight = |var: VarId| 1 + model.writers(var).len();
        let total: usize = model.vars.ids().map(weight).sum();
        let (mut ends, mut sum) = (Vec::new(), 0);
        for var in model.vars.ids() {
            sum += weight(var);
            if ends.len() + 1 < workers && sum * workers >= total * (ends.len() + 1) {
                ends.push(var.index() + 1);
            }
        }
        ends.resize(workers, model.vars.capacity());
        Self { ends, limit, stored_degrees, tuning }
    }

    pub fn workers(&self) -> impl DoubleEndedIterator<Item = WorkerId> + use<> {
        (0..self.ends.len()).map(WorkerId::from_index)
    }

    /// The indexes of the variables that `worker` has from the beginning.
    pub fn share(&self, worker: WorkerId) -> Range<usize> {
        worker.index().checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[worker.index()]
    }

    /// The worker that derives `var`. Variables that edits add are dealt out in turn.
    pub fn owner(&self, var: VarId) -> WorkerId {
        let worker = self.ends.partition_point(|&end| end <= var.index());
        WorkerId::from_index(if worker < self.ends.len() { worker } else { var.index() % self.ends.len() })
    }

    /// The last step that is ever evaluated. Two tracks of at most `limit` rows that agree this far agree for ever, by
    /// the theorem of Fine and Wilf, so no loop within the limit can be missed.
    pub fn last_step(&self) -> Step {
        2 * self.limit + 2
    }
}
