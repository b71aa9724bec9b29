//! `gradus serve`. The routes are for the bundled page alone, and are no interface for other programs.

mod bench;
mod desk;
mod files;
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

use self::bench::Bench;
use self::desk::Desk;
use self::http::Door;
use crate::cli::open::{Limits, Source};
use crate::cli::{Status, terminal};
use crate::{Error, Result, Watcher, cores};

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

pub fn main(args: &Args) -> Result<Status> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, args.port));
    let listener = listener.map_err(|error| {
        Error::new(format!("cannot listen on port {}: {error}", args.port)).help("choose another with --port")
    })?;
    let mut watcher = args.watch.then(|| Watcher::new(&args.source.model));
    let session = args.source.session(args.journal.as_ref(), |_| Ok(args.limits.options(1)))?;
    // Long work leaves one core to the sliders.
    let mut bench = Bench::new(Desk::new(session)?, args.limits.options(cores().max(2) - 1));
    let mut secret = [0; 16];
    getrandom::fill(&mut secret).map_err(|error| Error::new(format!("cannot make a token: {error}")))?;
    let ((calls, incoming), token) = (mpsc::channel(), format!("{:032x}", u128::from_le_bytes(secret)));
    let door = Arc::new(Door { port: listener.local_addr()?.port(), token, version: 0.into(), calls });
    let interrupt = terminal::cancel_on_interrupt();
    terminal::note("The workbench is at this address. Ctrl-C ends it.");
    terminal::print(format!("http://127.0.0.1:{}/?token={}\n", door.port, door.token), Status::Yes)?;
    let server = door.clone();
    std::thread::Builder::new().spawn(move || server.serve(&listener))?;

    let mut looked = std::time::Instant::now();
    while !interrupt.is_cancelled() {
        if let Ok(call) = incoming.recv_timeout(Watcher::INTERVAL) {
            bench.answer(call.request, call.reply);
            crate::cli::open::warn_of_file(bench.desk.session());
        }
        if looked.elapsed() >= Watcher::INTERVAL {
            looked = std::time::Instant::now();
            if watcher.as_mut().is_some_and(Watcher::has_changed) {
                reload(args, &mut bench);
            }
        }
        door.version.store(bench.version, Ordering::Relaxed);
    }
    tell_unsaved(args, &mut bench)?;
    terminal::exit(terminal::INTERRUPTED)
}

fn reload(args: &Args, bench: &mut Bench) {
    bench.broken = bench.desk.reload().err().map(|error| error.to_string());
    args.source.review(bench.desk.session());
    bench.broken.iter().for_each(terminal::note);
    bench.version += 1;
}

fn tell_unsaved(args: &Args, bench: &mut Bench) -> Result<()> {
    if bench.files.is_saved(&bench.desk) {
        return Ok(());
    }
    let edits = bench.desk.with_declared(|session| session.unsaved_edits())?;
    match &args.journal {
        _ if edits.is_empty() => {}
        Some(journal) => terminal::note(format!("Some edits are not saved. {} keeps them.", journal.display())),
        None => {
            terminal::note("These edits are not saved. `gradus live` and --edit take them as they stand:");
            edits.lines().for_each(|edit| terminal::note(crate::printable(edit)));
        }
    }
    Ok(())
}
