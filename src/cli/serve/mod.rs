//! `gradus serve`. The routes are for the bundled page alone, and are no interface for other programs.

mod http;
mod replies;
mod view;

use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};

use serde_json::Value;

use self::http::Door;
use self::replies::{Lint, Reply};
use crate::cli::open::{Limits, Source};
use crate::cli::{Status, terminal, why};
use crate::{Difference, Error, Result, Session, Watcher, analysis, quote};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The port on 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    port: u16,
    /// Keep every edit in FILE before it is acknowledged, and replay FILE at the start
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    /// Apply the model file's changes whenever it is saved
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    limits: Limits,
}

struct Bench<'a> {
    args: &'a Args,
    session: Session,
    version: u64,
    /// Rises with each edit that may change the list of rules.
    structure: u64,
    /// By revision: the drag of a slider that made it. One undo takes back a whole drag.
    gestures: Vec<Option<String>>,
    changes: Vec<Difference>,
    /// What was wrong with the file when it was last saved from outside.
    broken: Option<String>,
    listing: view::Listing,
}

pub fn main(args: &Args) -> Result<Status> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, args.port));
    let listener = listener.map_err(|error| {
        Error::new(format!("cannot listen on port {}: {error}", args.port)).help("choose another with --port")
    })?;
    let mut watcher = args.watch.then(|| Watcher::new(&args.source.model));
    let session = args.source.session(args.journal.as_ref(), |_| Ok(args.limits.options(1)))?;
    let mut secret = [0; 16];
    getrandom::fill(&mut secret).map_err(|error| Error::new(format!("cannot make a token: {error}")))?;
    let ((calls, incoming), token) = (mpsc::channel(), format!("{:032x}", u128::from_le_bytes(secret)));
    let door = Arc::new(Door { port: listener.local_addr()?.port(), token, version: 0.into(), calls });
    let interrupt = terminal::cancel_on_interrupt();
    terminal::note("The workbench is at this address. Ctrl-C ends it.");
    terminal::print(format!("http://127.0.0.1:{}/?token={}\n", door.port, door.token), Status::Yes)?;
    let server = door.clone();
    std::thread::Builder::new().spawn(move || server.serve(&listener))?;

    let (gestures, changes, listing) = Default::default();
    let mut bench = Bench { args, session, version: 0, structure: 0, gestures, changes, broken: None, listing };
    let mut looked = std::time::Instant::now();
    while !interrupt.is_cancelled() {
        if let Ok(call) = incoming.recv_timeout(Watcher::INTERVAL) {
            let reply = bench.answer(&call.route, &call.body);
            door.version.store(bench.version, Ordering::Relaxed);
            _ = call.reply.send(reply);
        }
        if looked.elapsed() >= Watcher::INTERVAL {
            looked = std::time::Instant::now();
            if watcher.as_mut().is_some_and(Watcher::has_changed) {
                bench.reload()?;
                door.version.store(bench.version, Ordering::Relaxed);
            }
        }
    }
    bench.tell_unsaved()?;
    terminal::exit(terminal::INTERRUPTED)
}

impl Bench<'_> {
    /// A refused edit is an answer like any other. Each comes with the part of the model that the page shows.
    fn answer(&mut self, route: &str, body: &Value) -> Reply {
        let mut reply = self.act(route, body).unwrap_or_else(|error| Reply::refusal(error.brief()));
        if !body["view"].is_null() {
            match self.view(&body["view"]) {
                Ok(view) => reply.view = Some(view),
                Err(error) => reply = Reply::refusal(error.brief()),
            }
        }
        reply
    }

    fn act(&mut self, route: &str, body: &Value) -> Result<Reply> {
        let text = |key: &str| body[key].as_str().ok_or_else(|| Error::new(format!("the request has no `{key}`")));
        match route {
            "view" => {}
            "edit" => self.edit(text("text")?, None)?,
            "init" => {
                self.edit(&format!("init {} = {}", quote(text("variable")?), text("value")?), text("gesture").ok())?
            }
            "undo" => {
                self.gestures.resize(self.session.edits().len(), None);
                let gesture = self.gestures.last().cloned().flatten();
                let count = self
                    .gestures
                    .iter()
                    .rev()
                    .take_while(|other| gesture.is_some() && **other == gesture)
                    .count()
                    .max(1);
                let undone = (0..count).try_for_each(|_| self.session.undo());
                self.revised(true)?;
                undone?;
            }
            "save" => {
                self.session.save()?;
                self.version += 1;
            }
            "why" => {
                let subject = format!(
                    "{} {}",
                    quote(text("variable")?),
                    text("set").map_or(String::new(), |set| quote(set).to_string())
                );
                let step = body["step"].as_u64().map(|step| step as usize);
                return Ok(Reply {
                    why: Some(why::explain(self.session.derivation_mut(), &subject, step, why::DEPTH)?),
                    ..Reply::done()
                });
            }
            "lint" => {
                let found = analysis::lint(
                    self.session.derivation().model(),
                    &self.args.limits.options(1).max_conflicts(100_000),
                )?;
                let (count, findings) = (found.findings.len(), found.findings.into_iter().take(100).collect());
                return Ok(Reply { lint: Some(Lint { findings, count, undecided: found.undecided }), ..Reply::done() });
            }
            _ => return Err(Error::new("there is no such route")),
        }
        Ok(Reply::done())
    }

    fn edit(&mut self, edits: &str, gesture: Option<&str>) -> Result<()> {
        self.gestures.resize(self.session.edits().len(), None);
        self.session.edit(edits)?;
        self.gestures.push(gesture.map(String::from));
        self.revised(!edits.lines().all(|line| line.starts_with("init ")))
    }

    fn revised(&mut self, structural: bool) -> Result<()> {
        self.gestures.resize(self.session.edits().len(), None);
        self.version += 1;
        self.structure += u64::from(structural);
        self.changes = self.session.derivation_mut().changes()?;
        Ok(())
    }

    fn tell_unsaved(&self) -> Result<()> {
        let edits = self.session.unsaved_edits()?;
        match &self.args.journal {
            _ if edits.is_empty() => {}
            Some(journal) => terminal::note(format!("Some edits are not saved. {} keeps them.", journal.display())),
            None => {
                terminal::note("These edits are not saved. `gradus live` and --edit take them as they stand:");
                edits.lines().for_each(|edit| terminal::note(crate::printable(edit)));
            }
        }
        Ok(())
    }

    fn reload(&mut self) -> Result<()> {
        let outcome = self.session.reload();
        self.args.source.review(&self.session);
        self.version += 1;
        self.broken = outcome.as_ref().err().map(Error::to_string);
        self.broken.iter().for_each(terminal::note);
        if let Ok(true) = outcome { self.revised(true) } else { Ok(()) }
    }
}
