//! The rules that conclude something about one variable.

use smallvec::SmallVec;

use super::RuleId;

/// The most rules in one run.
const RUN: usize = 1024;

/// Rules in rising order, each once. They lie in short runs, so that an edit to a table of a million rules moves few.
#[derive(Clone, Default)]
pub struct Writers {
    /// No run is empty.
    runs: SmallVec<[Vec<RuleId>; 1]>,
}

impl Writers {
    pub fn iter(&self) -> impl Iterator<Item = RuleId> + Clone {
        self.runs.iter().flatten().copied()
    }

    pub fn len(&self) -> usize {
        self.runs.iter().map(Vec::len).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// The first run that reaches as far as `rule`.
    fn run_of(&self, rule: RuleId) -> usize {
        self.runs.partition_point(|run| run.last() < Some(&rule))
    }

    #[inline]
    pub(super) fn insert(&mut self, rule: RuleId) {
        match self.runs.last_mut() {
            Some(last) if last.last() >= Some(&rule) => self.insert_within(rule),
            Some(last) if last.len() < RUN => last.push(rule),
            _ => self.runs.push(vec![rule]),
        }
    }

    fn insert_within(&mut self, rule: RuleId) {
        let index = self.run_of(rule);
        let run = &mut self.runs[index];
        if let Err(place) = run.binary_search(&rule) {
            run.insert(place, rule);
        }
        if run.len() > RUN {
            let upper = run.split_off(RUN / 2);
            self.runs.insert(index + 1, upper);
        }
    }

    pub(super) fn remove(&mut self, rule: RuleId) {
        let index = self.run_of(rule);
        let Some(run) = self.runs.get_mut(index) else { return };
        if let Ok(place) = run.binary_search(&rule) {
            run.remove(place);
        }
        if run.is_empty() {
            self.runs.remove(index);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_behaves_as_an_ordered_set() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut writers, mut expected) = (Writers::default(), std::collections::BTreeSet::new());
        for round in 0..40_000 {
            let rule = RuleId(rng.u32(..4000));
            if rng.u32(..20_000) > round {
                writers.insert(rule);
                expected.insert(rule);
            } else {
                writers.remove(rule);
                expected.remove(&rule);
            }
            if round % 500 == 0 {
                assert!(writers.iter().eq(expected.iter().copied()));
                assert_eq!((writers.len(), writers.is_empty()), (expected.len(), expected.is_empty()));
            }
        }
    }
}
