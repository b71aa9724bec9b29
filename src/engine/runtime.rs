//! The timely workers. The first runs on the caller's thread, so one worker costs no thread and no hand-over.

use std::thread::JoinHandle;
use std::time::Duration;

use differential_dataflow::{Data, ExchangeData};
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::{CommsGuard, initialize_networking_from_sockets};
use timely::communication::{Allocator, AllocatorBuilder, Config, Hooks};
use timely::worker::Worker;

use super::Options;
use super::elements::{self, Overlaps, States};
use super::firing::{self, Firing};
use super::port::{Port, Update};
use crate::cluster::Fault;
use crate::cluster::Peers;
use crate::cluster::wire::{WIRE, Wire};
use crate::simd::Simd;
use crate::{Error, Result};

/// How long a worker sleeps before it looks for a fault.
const NAP: Duration = Duration::from_millis(50);

/// The ports come first, so that they close before the crew waits for the dataflows to end.
pub struct Runtime {
    pub overlaps: Overlaps,
    pub states: States,
    pub firing: Firing,
    pub crew: Crew,
}

/// The worker comes before the network, whose threads end only when it has gone.
pub struct Crew {
    worker: Worker,
    threads: Vec<JoinHandle<()>>,
    wire: Wire,
    /// Whether an epoch was left unfinished.
    pub failed: bool,
    network: Network,
}

struct Network {
    guard: Option<CommsGuard>,
    fault: Fault,
}

impl Runtime {
    pub fn start(options: &Options, simd: Simd) -> Result<Self> {
        if let Some(cluster) = &options.cluster {
            return Self::join(cluster.lead(options.workers)?, simd);
        }
        let config = if options.workers == 1 { Config::Thread } else { Config::Process(options.workers) };
        Self::of(config.try_build().map_err(Error::new)?.0, simd, Wire::default(), &Fault::default())
    }

    /// This process's part of a cluster.
    pub fn join(Peers { index, terms, links, fault }: Peers, simd: Simd) -> Result<Self> {
        let hooks = Hooks::default();
        let local = ProcessBuilder::new_typed_vector(terms.threads, hooks.refill.clone(), None);
        let (builders, guard) = initialize_networking_from_sockets(local, links, index, terms.threads, hooks)?;
        let network = Network { guard: Some(guard), fault };
        let mut runtime =
            Self::of(builders.into_iter().map(AllocatorBuilder::Tcp).collect(), simd, terms.wire, &network.fault)?;
        runtime.crew.network = network;
        Ok(runtime)
    }

    fn of(mut builders: Vec<AllocatorBuilder>, simd: Simd, wire: Wire, fault: &Fault) -> Result<Self> {
        let others = builders.split_off(1).into_iter().map(|builder| {
            let fault = fault.clone();
            std::thread::Builder::new()
                .name("gradus worker".into())
                .spawn(move || drop(Self::on(builder, simd, wire, fault)))
        });
        let threads = others
            .collect::<Result<_, _>>()
            .map_err(|error| Error::new(fault.get_or_init(|| format!("cannot start the workers: {error}"))))?;
        let mut runtime = Self::on(builders.remove(0), simd, wire, fault.clone());
        runtime.crew.threads = threads;
        Ok(runtime)
    }

    fn on(builder: AllocatorBuilder, simd: Simd, wire: Wire, fault: Fault) -> Self {
        let allocator = match builder {
            AllocatorBuilder::Thread(_) => Allocator::Thread(Default::default()),
            AllocatorBuilder::Process(builder) => Allocator::Process(builder.build()),
            AllocatorBuilder::Tcp(builder) => Allocator::Tcp(builder.build()),
        };
        // Without a clock, timely never parks an idle worker. One that is alone never waits.
        let clock = (allocator.peers() > 1).then(std::time::Instant::now);
        let mut worker = Worker::new(timely::WorkerConfig::default(), allocator, clock);
        Self {
            overlaps: elements::overlaps(&mut worker, simd),
            states: elements::states(&mut worker, simd),
            firing: firing::build(&mut worker, simd),
            crew: Crew { worker, threads: Vec::new(), wire, failed: false, network: Network { guard: None, fault } },
        }
    }

    /// Works until the first worker closes its ports. That is what dropping any runtime does.
    pub fn serve(self) -> Result<()> {
        let fault = self.crew.network.fault.clone();
        drop(self);
        fault.get().map_or(Ok(()), |fault| Err(Error::new(fault)))
    }
}

impl Crew {
    /// Ends the port's epoch, and returns what changed in it.
    pub fn settle<I: Data, O: ExchangeData>(&mut self, port: &mut Port<I, O>, span: u64) -> Result<Vec<Update<O>>> {
        WIRE.set(self.wire);
        port.submit(span);
        loop {
            if self.threads.iter().any(JoinHandle::is_finished) {
                self.network.fault.get_or_init(|| "a worker thread has stopped".into());
            }
            self.failed = self.network.fault.get().is_some();
            self.check()?;
            if !port.is_busy() {
                return Ok(port.take());
            }
            self.worker.step_or_park(Some(NAP));
        }
    }

    /// What is held after a failure is partial, so nothing may be answered from it.
    pub fn check(&self) -> Result<()> {
        self.network.fault.get().filter(|_| self.failed).map_or(Ok(()), |fault| Err(Error::new(fault)))
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.network.fault.get_or_init(|| "a worker thread has stopped".into());
        }
        WIRE.set(self.wire);
        while self.worker.peers() > 1 && self.network.fault.get().is_none() && self.worker.step_or_park(Some(NAP)) {}
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Drop for Network {
    /// Says goodbye to the peers, unless one of them has failed or fails meanwhile.
    fn drop(&mut self) {
        let guard = self.guard.take().map(std::mem::ManuallyDrop::new).filter(|_| self.fault.get().is_none());
        let closing = guard.and_then(|guard| {
            std::thread::Builder::new().spawn(move || drop(std::mem::ManuallyDrop::into_inner(guard))).ok()
        });
        while closing.as_ref().is_some_and(|closing| !closing.is_finished()) && self.fault.get().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

impl crate::Cluster {
    /// Serves as the host at `index` in the list, or else as the first whose address is free on this machine, until
    /// the first process ends. `notify` is told where it listens, and of each connection that it drops.
    pub fn work(&self, index: Option<usize>, notify: impl Fn(&str)) -> Result<()> {
        Runtime::join(self.follow(index, notify)?, Simd::detect())?.serve()
    }
}
