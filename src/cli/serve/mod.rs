//! `gradus serve`. The routes are for the bundled page alone, and are no interface for other programs.

mod desk;
mod grips;
mod http;
mod readings;
mod replies;
mod requests;
mod view;
mod work;

use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};

use self::desk::Desk;
use self::http::Door;
use self::replies::Reply;
use self::requests::{Action, Request};
use self::work::Work;
use crate::cli::open::{Limits, Source};
use crate::cli::{Status, terminal};
use crate::{Error, Result, Session, Watcher, cores, quote};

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
    desk: Desk,
    work: Work,
    /// Rises whenever a page would look different.
    version: u64,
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
    let desk = Desk::new(session)?;
    let mut secret = [0; 16];
    getrandom::fill(&mut secret).map_err(|error| Error::new(format!("cannot make a token: {error}")))?;
    let ((calls, incoming), token) = (mpsc::channel(), format!("{:032x}", u128::from_le_bytes(secret)));
    let door = Arc::new(Door { port: listener.local_addr()?.port(), token, version: 0.into(), calls });
    let interrupt = terminal::cancel_on_interrupt();
    terminal::note("The workbench is at this address. Ctrl-C ends it.");
    terminal::print(format!("http://127.0.0.1:{}/?token={}\n", door.port, door.token), Status::Yes)?;
    let server = door.clone();
    std::thread::Builder::new().spawn(move || server.serve(&listener))?;

    // One core is left for the sliders.
    let work = Work::new(args.limits.options(cores().max(2) - 1));
    let mut bench = Bench { args, desk, work, version: 0, broken: None, listing: Default::default() };
    let mut looked = std::time::Instant::now();
    while !interrupt.is_cancelled() {
        if let Ok(call) = incoming.recv_timeout(Watcher::INTERVAL) {
            let reply = bench.answer(call.request);
            door.version.store(bench.version, Ordering::Relaxed);
            _ = call.reply.send(reply);
        }
        if looked.elapsed() >= Watcher::INTERVAL {
            looked = std::time::Instant::now();
            if watcher.as_mut().is_some_and(Watcher::has_changed) {
                bench.reload();
                door.version.store(bench.version, Ordering::Relaxed);
            }
        }
    }
    bench.tell_unsaved()?;
    terminal::exit(terminal::INTERRUPTED)
}

impl Bench<'_> {
    /// A refused edit is an answer like any other. Each comes with the part of the model that the page shows.
    fn answer(&mut self, Request { action, view }: Request) -> Reply {
        self.version += u64::from(!matches!(action, Action::View));
        let reply = self.act(action).unwrap_or_else(|error| Reply::refusal(error.brief()));
        match view.map(|look| self.view(&look)).transpose() {
            Ok(view) => Reply { view, ..reply },
            Err(error) => Reply::refusal(error.brief()),
        }
    }

    fn act(&mut self, action: Action) -> Result<Reply> {
        match action {
            Action::View => {}
            Action::Edit { text } => self.desk.edit(&text, None)?,
            Action::Init { variable, value, gesture } => {
                self.desk.edit(&format!("init {} = {value}", quote(&variable)), gesture)?;
            }
            Action::Read { readings } => self.desk.read(&readings)?,
            Action::KeepReadings => self.desk.keep_readings()?,
            Action::Drag(drag) => self.desk.drag(drag)?,
            Action::Undo => self.desk.undo()?,
            Action::Save => self.desk.with_declared(Session::save)?,
            Action::Preview { edits } => self.desk.show_preview(edits)?,
            Action::Axes { x, y } => self.work.choose_axes(self.desk.model(), &x, y.as_deref())?,
            Action::Upload { name, offset, piece, last } => self.work.upload(name, offset, &piece, last)?,
            Action::Carry { carry } => self.work.carries = carry,
            Action::CloseFile => self.work.close_file(),
            Action::Job { job, on } => self.work.switch(job, on),
            Action::Repair { question } => {
                self.desk.show_preview(None)?;
                self.work.ask_for_repairs(question);
            }
        }
        Ok(Reply::done())
    }

    fn tell_unsaved(&mut self) -> Result<()> {
        let edits = self.desk.with_declared(|session| session.unsaved_edits())?;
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

    fn reload(&mut self) {
        self.broken = self.desk.reload().err().map(|error| error.to_string());
        self.args.source.review(self.desk.session());
        self.broken.iter().for_each(terminal::note);
        self.version += 1;
    }
}
