//! The timely workers. The first runs on the caller's thread, so one worker costs no thread and no hand-over.

use std::thread::JoinHandle;
use std::time::Duration;

use differential_dataflow::{Data, ExchangeData};
use timely::communication::{Allocator, AllocatorBuilder, Config};
use timely::worker::Worker;

use super::Options;
use super::elements::{self, Overlaps, States};
use super::firing::{self, Firing};
use super::port::{Port, Update};
use crate::simd::Simd;
use crate::{Error, Result};

/// The ports come first, so that they close before the crew waits for the dataflows to end.
pub struct Runtime {
    pub overlaps: Overlaps,
    pub states: States,
    pub firing: Firing,
    pub crew: Crew,
}

pub struct Crew {
    worker: Worker,
    threads: Vec<JoinHandle<()>>,
    failed: bool,
}

impl Runtime {
    pub fn start(options: &Options, simd: Simd) -> Result<Self> {
        let workers = options.workers;
        let config = if workers == 1 { Config::Thread } else { Config::Process(workers) };
        let (mut builders, _) = config.try_build().map_err(Error::new)?;
        let others = builders.split_off(1).into_iter().map(|builder| {
            std::thread::Builder::new().name("gradus worker".into()).spawn(move || Self::on(builder, simd).serve())
        });
        let threads = others.collect::<Result<_, _>>().map_err(|error| Error::new(format!("cannot start {workers} workers: {error}")))?;
        let mut runtime = Self::on(builders.remove(0), simd);
        runtime.crew.threads = threads;
        Ok(runtime)
    }

    fn on(builder: AllocatorBuilder, simd: Simd) -> Self {
        let allocator = match builder {
            AllocatorBuilder::Thread(_) => Allocator::Thread(Default::default()),
            AllocatorBuilder::Process(builder) => Allocator::Process(builder.build()),
            AllocatorBuilder::Tcp(builder) => Allocator::Tcp(builder.build()),
        };
        let mut worker = Worker::new(timely::WorkerConfig::default(), allocator, None);
        Self {
            overlaps: elements::overlaps(&mut worker, simd),
            states: elements::states(&mut worker, simd),
            firing: firing::build(&mut worker, simd),
            crew: Crew { worker, threads: Vec::new(), failed: false },
        }
    }

    /// Works until the first worker closes its ports.
    fn serve(self) {
        let Self { overlaps, states, firing, mut crew } = self;
        drop((overlaps, states, firing));
        while crew.worker.step_or_park(None) {}
    }
}

impl Crew {
    /// Ends the port's epoch, and returns what changed in it.
    pub fn settle<I: Data, O: ExchangeData>(&mut self, port: &mut Port<I, O>, span: u64) -> Result<Vec<Update<O>>> {
        port.submit(span);
        while port.is_busy() {
            self.worker.step_or_park(Some(Duration::from_millis(50)));
            self.failed |= self.threads.iter().any(JoinHandle::is_finished);
            if self.failed {
                return Err(Error::new("a worker thread has stopped"));
            }
        }
        Ok(port.take())
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        if !self.threads.is_empty() && !self.failed && !std::thread::panicking() {
            while self.worker.step_or_park(None) {}
            self.threads.drain(..).for_each(|thread| drop(thread.join()));
        }
    }
}
