//! The way out of a dataflow.

use std::cell::RefCell;
use std::rc::Rc;

use timely::ExchangeData;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;

/// Gathers the records of a stream on the first worker.
pub struct Outlet<R>(Rc<RefCell<Gathered<R>>>);

struct Gathered<R> {
    records: Vec<R>,
    /// No record of an earlier time can still come.
    frontier: u64,
}

impl<R: ExchangeData> Outlet<R> {
    pub fn of(stream: Stream<'_, u64, Vec<R>>) -> Self {
        let gathered = Rc::new(RefCell::new(Gathered { records: Vec::new(), frontier: 0 }));
        let outlet = Self(gathered.clone());
        stream.sink(Exchange::new(|_| 0), "Outlet", move |(input, frontier)| {
            let mut gathered = gathered.borrow_mut();
            input.for_each(|_, records| gathered.records.append(records));
            gathered.frontier = frontier.frontier().first().copied().unwrap_or(u64::MAX);
        });
        outlet
    }

    /// The records that have come, once all those before `time` have.
    pub fn take_before(&self, time: u64) -> Option<Vec<R>> {
        let mut gathered = self.0.borrow_mut();
        (gathered.frontier >= time).then(|| std::mem::take(&mut gathered.records))
    }
}
