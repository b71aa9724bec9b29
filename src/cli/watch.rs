//! `--watch`

use crate::cli::open::Source;
use crate::cli::{Status, terminal};
use crate::{Derivation, Ending, Model, Options, Result, Watcher, report};

/// Reports on the model, and again whenever its file is saved, until Ctrl-C.
pub fn watch(
    source: &Source,
    options: impl FnOnce(&Model) -> Result<Options>,
    mut report: impl FnMut(&mut Derivation) -> Result<Status>,
) -> Result<Status> {
    let (mut watcher, file) = (Watcher::new(&source.model), source.model.display().to_string());
    let mut session = source.session(None, options)?;
    let mut outcome = Ok(true);
    loop {
        match outcome {
            Ok(true) => report(session.derivation_mut()).err().into_iter().for_each(terminal::note),
            Ok(false) => terminal::note("The model is as it was."),
            Err(error) => terminal::note(format!("{error}\nKeeping the last good model.")),
        }
        terminal::note(format!("Watching {file}; Ctrl-C ends."));
        while !watcher.has_changed() {
            std::thread::sleep(Watcher::INTERVAL);
        }
        terminal::busy("applying the changes");
        outcome = session.reload();
        if session.derivation().ending() == Ending::Failure {
            return outcome.map(|_| Status::Failed);
        }
        if let Ok(true) = outcome {
            source.review(&session);
            terminal::note(report::Changes::of(&session.derivation_mut().changes()?));
        }
        session.forget_history();
    }
}
