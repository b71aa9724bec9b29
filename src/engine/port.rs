//! The way into and out of a dataflow, from the first worker.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::input::InputSession;
use differential_dataflow::{Data, ExchangeData, VecCollection};
use timely::dataflow::ProbeHandle;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{Operator, Probe};
use timely::worker::Worker;

/// A record, when it changed, and by how many copies.
pub type Update<D> = (D, u64, isize);

pub struct Port<I: Data, O> {
    input: InputSession<u64, I, isize>,
    output: Rc<RefCell<Vec<Update<O>>>>,
    probe: ProbeHandle<u64>,
    pending: bool,
}

impl<I: Data, O: ExchangeData> Port<I, O> {
    pub fn new(
        worker: &mut Worker,
        logic: impl for<'a> FnOnce(VecCollection<'a, u64, I, isize>) -> VecCollection<'a, u64, O, isize>,
    ) -> Self {
        let mut port =
            Self { input: InputSession::new(), output: Rc::default(), probe: ProbeHandle::new(), pending: false };
        let output = port.output.clone();
        worker.dataflow(|scope| {
            let results = logic(port.input.to_collection(scope)).inner;
            let gathered = results.unary::<timely::container::CapacityContainerBuilder<Vec<()>>, _, _, _>(
                Exchange::new(|_| 0),
                "Gather",
                |_, _| {
                    move |input, _| {
                        input.for_each(|_, updates: &mut Vec<Update<O>>| output.borrow_mut().append(updates))
                    }
                },
            );
            gathered.probe_with(&port.probe);
        });
        port
    }

    pub fn update(&mut self, record: I, diff: isize) {
        self.pending = true;
        self.input.update(record, diff);
    }

    /// Ends the epoch, if anything happened in it, leaving `span` units of time for its work.
    pub fn submit(&mut self, span: u64) {
        if std::mem::take(&mut self.pending) {
            self.input.advance_to(self.input.time() + span);
            self.input.flush();
        }
    }

    pub fn is_busy(&self) -> bool {
        self.probe.less_than(self.input.time())
    }

    pub fn take(&mut self) -> Vec<Update<O>> {
        self.output.take()
    }
}
