//! The timely workers. The first runs on the caller's thread, so one worker costs no thread and no hand-over.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;
use std::sync::mpsc;
use std::thread::{JoinHandle, ThreadId};
use std::time::Duration;

use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::{CommsGuard, initialize_networking_from_sockets};
use timely::communication::{Allocator, AllocatorBuilder, Config, Hooks};
use timely::worker::Worker;

use super::firing::Firing;
use super::lookup::Lookup;
use crate::cluster::wire::WIRE;
use crate::cluster::{Cluster, Fault, Peers, Wire};
use crate::engine::records::WorkerId;
use crate::engine::shard::Shard;
use crate::id::Id;
use crate::simd::Simd;
use crate::{Error, Result};

/// How long a worker sleeps before it looks for a fault.
const NAP: Duration = Duration::from_millis(50);
/// How long an idle worker stays awake. The rounds of an edit follow each other sooner than a thread can be woken.
const VIGIL: Duration = Duration::from_micros(100);

/// One worker with its dataflows. The dataflows come first, so that their inputs close before the workers are
/// waited for.
pub struct Runtime {
    pub firing: Firing,
    pub lookup: Lookup,
    pub shard: Rc<RefCell<Shard>>,
    pub workers: Workers,
}

/// Keeps a runtime, and lets it leak in a fork of its process. There it would wait for threads that do not exist.
pub struct Keeper(Option<Runtime>);

impl Keeper {
    pub fn new(runtime: Runtime) -> Self {
        Self(Some(runtime))
    }
}

impl Deref for Keeper {
    type Target = Runtime;

    fn deref(&self) -> &Runtime {
        self.0.as_ref().expect("the runtime is taken only by `drop`")
    }
}

impl DerefMut for Keeper {
    fn deref_mut(&mut self) -> &mut Runtime {
        self.0.as_mut().expect("the runtime is taken only by `drop`")
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        if self.workers.is_forked() {
            std::mem::forget(self.0.take());
        }
    }
}

/// This thread's worker comes before the network, whose threads end only when it has gone.
pub struct Workers {
    worker: Worker,
    threads: Vec<JoinHandle<()>>,
    /// The thread on which the worker was made.
    home: ThreadId,
    /// The process in which it was made. A fork of that has none of the other threads.
    process: u32,
    wire: Wire,
    /// Whether some work was left unfinished.
    failed: bool,
    network: Network,
}

struct Network {
    guard: Option<CommsGuard>,
    fault: Fault,
}

/// Records a fault if its thread panics. A worker does its work while it is dropped, and may panic then too.
struct Alarm(Fault);

impl Alarm {
    fn sound_if_panicking(&self) {
        if std::thread::panicking() {
            self.0.get_or_init(|| "a worker thread has stopped".into());
        }
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        self.sound_if_panicking();
    }
}

/// Refuses more threads than there is memory for, since one that runs out of it as it starts ends the program.
fn check_room(threads: usize) -> Result<()> {
    /// A stack, and the address space that an allocator sets aside for each thread.
    const BYTES: usize = 40 << 20;
    let reserve = |_| {
        let mut room = Vec::<u8>::new();
        room.try_reserve_exact(BYTES).ok().map(|()| room)
    };
    let reserved: Option<Vec<_>> = (4..threads).map(reserve).collect();
    let refusal = || Error::limit(format!("{threads} workers are past the limit on this process's memory"));
    std::hint::black_box(reserved).map(drop).ok_or_else(|| refusal().help("use fewer --workers"))
}

impl Cluster {
    /// Serves as the host at `index` in the list, or else as the first whose address is free on this machine, until
    /// the first process ends. `notify` is told where it listens, and of each connection that it drops.
    pub fn work(&self, index: Option<usize>, notify: impl Fn(&str)) -> Result<()> {
        let runtime = Runtime::join(self.follow(index, notify)?, Simd::detect())?;
        let fault = runtime.workers.network.fault.clone();
        // Dropping a runtime works until the first worker has closed its inputs. A panic on another thread poisons
        // timely's queues, and then this one panics too.
        if std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| drop(runtime))).is_err() {
            fault.get_or_init(|| "a worker thread has stopped".into());
        }
        fault.get().map_or(Ok(()), |fault| Err(Error::cluster(fault)))
    }
}

impl Runtime {
    /// The first worker, with `threads` in each process.
    pub fn start(threads: usize, cluster: Option<&Cluster>, simd: Simd) -> Result<Self> {
        check_room(threads)?;
        if let Some(cluster) = cluster {
            return Self::join(cluster.lead(threads)?, simd);
        }
        let config = if threads == 1 { Config::Thread } else { Config::Process(threads) };
        Self::spawn(config.try_build().map_err(Error::cluster)?.0, simd, Wire::default(), &Fault::default())
    }

    /// This process's part of a cluster.
    fn join(Peers { index, terms, links, fault }: Peers, simd: Simd) -> Result<Self> {
        let hooks = Hooks::default();
        let local = ProcessBuilder::new_typed_vector(terms.threads, hooks.refill.clone(), None);
        let (builders, guard) = initialize_networking_from_sockets(local, links, index, terms.threads, hooks)?;
        let network = Network { guard: Some(guard), fault };
        let builders = builders.into_iter().map(AllocatorBuilder::Tcp).collect();
        let mut runtime = Self::spawn(builders, simd, terms.wire, &network.fault)?;
        runtime.workers.network = network;
        Ok(runtime)
    }

    /// Gives each worker but the first a thread of its own.
    fn spawn(mut builders: Vec<AllocatorBuilder>, simd: Simd, wire: Wire, fault: &Fault) -> Result<Self> {
        // A worker cannot be built unless all its peers are, so none begins before every thread has started.
        let (mut threads, mut senders) = (Vec::new(), Vec::new());
        for _ in 1..builders.len() {
            let ((sender, receiver), own_fault) = (mpsc::channel(), fault.clone());
            let work =
                move || drop(receiver.recv().map(|builder| Self::on_this_thread(builder, simd, wire, own_fault)));
            let thread = std::thread::Builder::new().name("gradus worker".into()).spawn(work);
            let failed = |error| Error::cluster(fault.get_or_init(|| format!("cannot start the workers: {error}")));
            threads.push(thread.map_err(failed)?);
            senders.push(sender);
        }
        senders.into_iter().zip(builders.split_off(1)).for_each(|(sender, builder)| _ = sender.send(builder));
        let mut runtime = Self::on_this_thread(builders.remove(0), simd, wire, fault.clone());
        runtime.workers.threads = threads;
        Ok(runtime)
    }

    fn on_this_thread(builder: AllocatorBuilder, simd: Simd, wire: Wire, fault: Fault) -> Self {
        let allocator = match builder {
            AllocatorBuilder::Thread(_) => Allocator::Thread(Default::default()),
            AllocatorBuilder::Process(builder) => Allocator::Process(builder.build()),
            AllocatorBuilder::Tcp(builder) => Allocator::Tcp(builder.build()),
        };
        // Without a clock, timely never parks an idle worker. One that is alone never waits.
        let clock = (allocator.peers() > 1).then(std::time::Instant::now);
        let mut worker = Worker::new(timely::WorkerConfig::default().idle_spin(VIGIL), allocator, clock);
        let shard = Rc::new(RefCell::new(Shard::new(WorkerId::from_index(worker.index()), simd)));
        Self {
            firing: Firing::build(&mut worker, shard.clone()),
            lookup: Lookup::build(&mut worker, shard.clone()),
            shard,
            workers: Workers {
                worker,
                threads: Vec::new(),
                home: std::thread::current().id(),
                process: std::process::id(),
                wire,
                failed: false,
                network: Network { guard: None, fault },
            },
        }
    }
}

impl Workers {
    /// Their number, in all processes.
    pub fn count(&self) -> usize {
        self.worker.peers()
    }

    /// Must come before this thread sends a record, since it may serve several derivations.
    pub fn choose_wire(&self) {
        WIRE.set(self.wire);
    }

    /// Lets this thread's worker do what it can do now.
    pub fn step(&mut self) {
        self.worker.step();
    }

    /// Works until `outcome` has one, or a worker is lost.
    pub fn work_for<R>(&mut self, mut outcome: impl FnMut() -> Option<R>) -> Result<R> {
        loop {
            if self.threads.iter().any(JoinHandle::is_finished) {
                self.network.fault.get_or_init(|| "a worker thread has stopped".into());
            }
            self.failed = self.network.fault.get().is_some();
            self.check()?;
            if let Some(outcome) = outcome() {
                return Ok(outcome);
            }
            self.worker.step_or_park(Some(self.nap()));
        }
    }

    /// Other workers wake the thread on which this one was made. On any other, it has to look for itself.
    fn nap(&self) -> Duration {
        if std::thread::current().id() == self.home { NAP } else { VIGIL }
    }

    fn is_forked(&self) -> bool {
        self.worker.peers() > 1 && self.process != std::process::id()
    }

    pub fn has_failed(&self) -> bool {
        self.failed
    }

    /// What is held after a failure is partial, so nothing may be answered from it.
    pub fn check(&self) -> Result<()> {
        if self.is_forked() {
            let error = Error::unsupported("this derivation's other workers were left behind by a fork of the process");
            return Err(error.help("derive the model again after the fork, or use one worker"));
        }
        match self.network.fault.get() {
            Some(fault) if self.failed => Err(Error::cluster(fault)),
            _ => Ok(()),
        }
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        // The fault must be known before the network is dropped, which would otherwise wait for the peers.
        let alarm = Alarm(self.network.fault.clone());
        alarm.sound_if_panicking();
        self.choose_wire();
        while self.worker.peers() > 1
            && self.network.fault.get().is_none()
            && self.worker.step_or_park(Some(self.nap()))
        {}
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Drop for Network {
    /// Says goodbye to the peers, unless one of them has failed or fails meanwhile.
    fn drop(&mut self) {
        let guard = self.guard.take().map(std::mem::ManuallyDrop::new);
        if self.fault.get().is_some() {
            return;
        }
        let closing = guard.and_then(|guard| {
            std::thread::Builder::new().spawn(move || drop(std::mem::ManuallyDrop::into_inner(guard))).ok()
        });
        while closing.as_ref().is_some_and(|closing| !closing.is_finished()) && self.fault.get().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}
