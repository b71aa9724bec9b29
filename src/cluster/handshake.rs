//! Finding the other processes, and making sure of them before timely reads a byte.
//!
//! Each process calls those after it in the list. Both ends send a greeting with a fresh nonce, and then an HMAC of
//! both greetings under the secret, the caller first. So a stranger gets nothing to guess the secret from.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use super::link::{Fault, Link};
use super::wire::Wire;
use crate::{Error, Result, limits, printable};

const GREETING: usize = 128;
/// Connections that may be in the middle of a greeting.
const STRANGERS: usize = 256;

/// Several processes that share one derivation. Give it to [`Options::cluster`](crate::Options::cluster) in the first,
/// and call [`Cluster::work`] in each other. Their traffic is not encrypted.
#[derive(Clone)]
pub struct Cluster {
    hosts: Vec<String>,
    secret: Vec<u8>,
    pub(crate) wire: Wire,
    timeout: Duration,
}

/// What the first process decides for all.
#[derive(Clone, Copy, PartialEq)]
pub struct Terms {
    pub threads: usize,
    pub wire: Wire,
}

/// One process's links, by the index of the peer.
pub struct Peers {
    pub index: usize,
    pub terms: Terms,
    pub links: Vec<Option<Link>>,
    pub fault: Fault,
}

fn version() -> String {
    format!(
        "gradus-{}-{}{}",
        env!("CARGO_PKG_VERSION"),
        usize::BITS,
        if cfg!(target_endian = "little") { "le" } else { "be" }
    )
}

impl Cluster {
    /// `hosts` are `HOST:PORT`, the first process first.
    pub fn new(hosts: Vec<String>, secret: impl Into<Vec<u8>>) -> Result<Self> {
        let secret = secret.into();
        if let Some(host) =
            hosts.iter().find(|host| host.rsplit_once(':').is_none_or(|(_, port)| port.parse::<u16>().is_err()))
        {
            return Err(Error::syntax(format!("`{}` is not HOST:PORT", crate::error::shorten(host))));
        }
        match () {
            () if !(1..=limits::HOSTS).contains(&hosts.len()) => {
                Err(Error::limit(format!("a cluster has from 1 to the limit of {} hosts", limits::HOSTS)))
            }
            () if hosts.iter().enumerate().any(|(index, host)| hosts[..index].contains(host)) => {
                Err(Error::invalid("a host is listed twice"))
            }
            () if secret.is_empty() => Err(Error::invalid("the cluster's secret is empty")),
            () => Ok(Self { hosts, secret, wire: Wire::default(), timeout: Duration::from_secs(10) }),
        }
    }

    /// The codec. The first process chooses it, and another takes abomonation only if it has chosen that too.
    pub fn wire(self, wire: Wire) -> Result<Self> {
        if wire == Wire::Abomonation && !cfg!(feature = "abomonation") {
            return Err(Error::unsupported("this gradus was built without abomonation")
                .help("build it with `--features abomonation`"));
        }
        Ok(Self { wire, ..self })
    }

    /// How long to wait for a peer that is missing or silent. The default is 10 seconds.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: timeout.clamp(Duration::from_secs(1), Duration::from_secs(86_400)), ..self }
    }

    /// The links of a process other than the first. The arguments are those of [`Cluster::work`].
    pub(crate) fn follow(&self, index: Option<usize>, notify: impl Fn(&str)) -> Result<Peers> {
        let mut cause = "the list has no such place; the first process is 0, and the workers count from 1".to_owned();
        let mut candidates = (1..self.hosts.len()).filter(|place| index.is_none_or(|index| index == *place));
        let bound = candidates.find_map(|place| {
            TcpListener::bind(&self.hosts[place])
                .map_err(|error| cause = format!("{}: {error}", self.hosts[place]))
                .ok()
                .map(|l| (place, l))
        });
        let (index, listener) = bound.ok_or_else(|| Error::cluster(format!("cannot listen as a worker: {cause}")))?;
        notify(&format!("Worker {index} is listening on {}.", self.hosts[index]));
        let mut peers = self.accept(index, &listener, &notify)?;
        drop(listener);
        self.call_later(&mut peers)?;
        Ok(peers)
    }

    /// The links of the first process.
    pub(crate) fn lead(&self, threads: usize) -> Result<Peers> {
        let mut peers =
            Peers { index: 0, terms: Terms { threads, wire: self.wire }, links: vec![None], fault: Fault::default() };
        self.call_later(&mut peers).map(|()| peers)
    }

    fn call_later(&self, peers: &mut Peers) -> Result<()> {
        let deadline = Instant::now() + self.timeout;
        for (index, host) in self.hosts.iter().enumerate().skip(peers.index + 1) {
            let mut socket = loop {
                let connect = |address| {
                    TcpStream::connect_timeout(
                        &address,
                        deadline.saturating_duration_since(Instant::now()).max(Duration::from_millis(100)),
                    )
                };
                match host.to_socket_addrs().and_then(|addresses| {
                    addresses.map(connect).reduce(Result::or).unwrap_or(Err(io::ErrorKind::NotFound.into()))
                }) {
                    Ok(socket) => break socket,
                    Err(_) if Instant::now() < deadline => std::thread::sleep(Duration::from_millis(20)),
                    Err(error) => {
                        let error = Error::cluster(format!(
                            "the peer {host} is missing after {} s: {error}",
                            self.timeout.as_secs_f64()
                        ));
                        return Err(peers.abandon(error.help("start `gradus worker` there")));
                    }
                }
            };
            let linked = self
                .call(&mut socket, peers, index)
                .and_then(|()| Link::new(socket, host.clone(), self.timeout, peers.fault.clone()));
            let link = linked.map_err(|error| {
                peers.abandon(Error::cluster(format!("cannot join the peer {host}: {}", explain(&error))))
            })?;
            peers.links.push(Some(link));
        }
        Ok(())
    }

    fn greeting(&self, from: usize, to: usize, terms: Terms) -> io::Result<[u8; GREETING]> {
        let (mut greeting, text) = (
            [b' '; GREETING],
            format!("{} {} {from} {to} {} {}", version(), self.hosts.len(), terms.threads, terms.wire as u8),
        );
        greeting[..text.len()].copy_from_slice(text.as_bytes());
        getrandom::fill(&mut greeting[GREETING - 32..]).map_err(io::Error::other)?;
        Ok(greeting)
    }

    fn proof(&self, role: u8, greetings: [&[u8; GREETING]; 2]) -> io::Result<Hmac<Sha256>> {
        Ok(Hmac::<Sha256>::new_from_slice(&self.secret)
            .map_err(io::Error::other)?
            .chain_update([role])
            .chain_update(greetings[0])
            .chain_update(greetings[1]))
    }

    /// The sender and the terms of a greeting that is for the process `own`.
    fn understand(&self, greeting: &[u8], own: usize) -> io::Result<(usize, Terms)> {
        let text = String::from_utf8_lossy(&greeting[..GREETING - 32]);
        let (theirs, numbers) = text
            .split_once(' ')
            .filter(|(name, _)| name.starts_with("gradus-"))
            .ok_or_else(|| io::Error::other("it is not gradus"))?;
        if theirs != version() {
            return Err(io::Error::other(format!("it runs {}, and this is {}", printable(theirs), version())));
        }
        match numbers.split_whitespace().map_while(|number| number.parse().ok()).collect::<Vec<usize>>()[..] {
            [count, from, to, threads @ 1..=limits::WORKERS, wire]
                if count == self.hosts.len() && to == own && from < count =>
            {
                Ok((from, Terms { threads, wire: if wire == 1 { Wire::Abomonation } else { Wire::Bincode } }))
            }
            _ => Err(io::Error::other("it has another list of hosts, or another place in it")),
        }
    }

    fn call(&self, socket: &mut TcpStream, peers: &Peers, to: usize) -> io::Result<()> {
        let (ours, deadline) = (self.greeting(peers.index, to, peers.terms)?, Instant::now() + self.timeout);
        socket.set_nodelay(true)?;
        socket.write_all(&ours)?;
        let theirs = read_by(socket, deadline)?;
        match self.understand(&theirs, peers.index)? {
            (from, _) if from != to => return Err(io::Error::other("it has another place in the list of hosts")),
            (_, terms) if peers.terms.wire == Wire::Abomonation && terms.wire != Wire::Abomonation => {
                return Err(io::Error::other("it was not started with `--wire abomonation`"));
            }
            _ => {}
        }
        socket.write_all(&self.proof(0, [&ours, &theirs])?.finalize().into_bytes())?;
        self.check(socket, 1, [&ours, &theirs], deadline)
    }

    fn check(
        &self,
        socket: &mut TcpStream,
        role: u8,
        greetings: [&[u8; GREETING]; 2],
        deadline: Instant,
    ) -> io::Result<()> {
        let wrong = || io::Error::other("it does not have the same secret");
        let given: [u8; 32] = read_by(socket, deadline)
            .map_err(|error| if role == 1 && error.kind() == io::ErrorKind::UnexpectedEof { wrong() } else { error })?;
        self.proof(role, greetings)?.verify_slice(&given).map_err(|_| wrong())
    }

    fn answer(&self, socket: &mut TcpStream, own: usize) -> io::Result<(usize, Terms)> {
        let deadline = Instant::now() + self.timeout;
        socket.set_nonblocking(false)?;
        socket.set_nodelay(true)?;
        let theirs = read_by(socket, deadline)?;
        let understood = self.understand(&theirs, own);
        // Even a caller that is to be dropped is greeted, so that it can tell its user why.
        let ours = self.greeting(
            own,
            understood.as_ref().map_or(0, |caller| caller.0),
            Terms { threads: 1, wire: self.wire },
        )?;
        socket.write_all(&ours)?;
        let (from, terms) = understood?;
        self.check(socket, 0, [&theirs, &ours], deadline)?;
        if from >= own || (terms.wire == Wire::Abomonation && self.wire != Wire::Abomonation) {
            return Err(io::Error::other("it asks for what this worker does not offer"));
        }
        socket.write_all(&self.proof(1, [&theirs, &ours])?.finalize().into_bytes()).map(|()| (from, terms))
    }

    /// Waits for every earlier process. Each caller has a thread, so that a slow stranger holds up nobody.
    fn accept(&self, index: usize, listener: &TcpListener, notify: &impl Fn(&str)) -> Result<Peers> {
        let mut peers = Peers {
            index,
            terms: Terms { threads: 1, wire: self.wire },
            links: vec![None; index + 1],
            fault: Fault::default(),
        };
        let ((sender, answered), shared, mut deadline) = (mpsc::channel(), Arc::new(self.clone()), None);
        let mut waiting = std::collections::VecDeque::new();
        listener.set_nonblocking(true)?;
        while let Some(missing) = peers.links[..index].iter().position(Option::is_none) {
            if let Some(fault) = peers.fault.get().cloned().or(deadline
                .filter(|deadline| Instant::now() > *deadline)
                .map(|_| format!("the peer {} is missing", self.hosts[missing])))
            {
                return Err(peers.abandon(Error::cluster(fault)));
            }
            for (mut socket, address) in std::iter::from_fn(|| listener.accept().ok()).take(STRANGERS / 4) {
                // The oldest stranger makes room, so that many idle ones cannot keep a peer out.
                waiting.extend(socket.try_clone().map(|socket| (address, socket)));
                waiting
                    .drain(..waiting.len().saturating_sub(STRANGERS))
                    .for_each(|(_, old): (_, TcpStream)| _ = old.shutdown(std::net::Shutdown::Both));
                let (cluster, sender) = (shared.clone(), sender.clone());
                _ = std::thread::Builder::new().spawn(move || {
                    sender.send((address, cluster.answer(&mut socket, index).map(|caller| (caller, socket)))).is_ok()
                });
            }
            for (address, outcome) in
                answered.recv_timeout(Duration::from_millis(10)).into_iter().chain(answered.try_iter())
            {
                waiting.retain(|(other, _)| *other != address);
                match outcome {
                    Ok(((from, terms), socket)) => {
                        peers.links[from] =
                            Some(Link::new(socket, self.hosts[from].clone(), self.timeout, peers.fault.clone())?);
                        peers.terms = terms;
                        deadline = deadline.or(Some(Instant::now() + self.timeout));
                    }
                    Err(error) => notify(&format!("Dropped a connection from {address}: {}.", explain(&error))),
                }
            }
        }
        Ok(peers)
    }
}

impl Peers {
    /// Hangs up on those that have been linked.
    fn abandon(&self, error: Error) -> Error {
        self.fault.get_or_init(|| error.brief());
        error
    }
}

impl std::fmt::Debug for Cluster {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Cluster({:?})", self.hosts)
    }
}

fn explain(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut | io::ErrorKind::InvalidInput => {
            "it did not answer in time".into()
        }
        io::ErrorKind::UnexpectedEof => "it hung up".into(),
        _ => error.to_string(),
    }
}

fn read_by<const N: usize>(socket: &mut TcpStream, deadline: Instant) -> io::Result<[u8; N]> {
    let (mut bytes, mut filled) = ([0; N], 0);
    while filled < N {
        socket.set_read_timeout(Some(deadline.saturating_duration_since(Instant::now())))?;
        match socket.read(&mut bytes[filled..])? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => filled += count,
        }
    }
    Ok(bytes)
}
