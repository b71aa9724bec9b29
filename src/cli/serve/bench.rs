//! Answering the page's requests, one at a time.

use std::sync::mpsc::Sender;

use super::desk::Desk;
use super::files::{Download, Files};
use super::replies::Reply;
use super::requests::{Action, Request};
use super::view::{Explained, Listing};
use super::work::Work;
use crate::syntax::Cursor;
use crate::{Error, Model, Options, Result, quote};

pub struct Bench {
    pub desk: Desk,
    pub work: Work,
    pub files: Files,
    pub listing: Listing,
    pub explained: Option<Explained>,
    /// Rises whenever a page would look different.
    pub version: u64,
    /// What was wrong with the file when it was last saved from outside.
    pub broken: Option<String>,
}

impl Bench {
    /// `options` are those of the long work.
    pub fn new(desk: Desk, options: Options) -> Self {
        let (files, listing) = Default::default();
        Self { desk, work: Work::new(options), files, listing, explained: None, version: 0, broken: None }
    }

    /// A refused edit is an answer like any other. Each comes with the part of the model that the page shows.
    pub fn answer(&mut self, Request { action, view }: Request, to: Sender<Reply>) {
        self.version += u64::from(!matches!(action, Action::View));
        let reply = match self.act(action, &to) {
            Ok(Answered::Later) => return,
            Ok(Answered::Now) => Reply::done(),
            Err(error) => Reply::refusal(error.brief()),
        };
        _ = to.send(match view.map(|look| self.view(&look)).transpose() {
            Ok(view) => Reply { view, ..reply },
            Err(error) => Reply::refusal(error.brief()),
        });
    }

    fn act(&mut self, action: Action, to: &Sender<Reply>) -> Result<Answered> {
        let Self { desk, work, files, .. } = self;
        match action {
            Action::View => {}
            Action::Edit { text } => desk.edit(&text, None)?,
            Action::Add { text } => desk.edit(&with_name(desk.model(), text.trim()), None)?,
            Action::Init { variable, value, gesture } => {
                desk.edit(&format!("init {} = {value}", quote(&variable)), gesture)?
            }
            Action::Read { readings } => desk.read(&readings)?,
            Action::KeepReadings => desk.keep_readings()?,
            Action::Drag(drag) => desk.drag(drag)?,
            Action::Undo => desk.undo()?,
            Action::Save => files.save(desk)?,
            Action::SaveAs { name } => files.save_as(desk, &name)?,
            Action::Export { format } => return export(desk, format, to.clone()).map(|()| Answered::Later),
            Action::Preview { edits } => desk.show_preview(edits)?,
            Action::Axes { x, y } => work.choose_axes(desk.model(), &x, y.as_deref())?,
            Action::Upload { name, offset, piece, last } => work.upload(name, offset, &piece, last)?,
            Action::Carry { carry } => work.carries = carry,
            Action::CloseFile => work.close_file(),
            Action::Job { job, on } => work.switch(job, on),
            Action::Repair { question } => {
                desk.show_preview(None)?;
                work.ask_for_repairs(question);
            }
        }
        Ok(Answered::Now)
    }
}

/// Makes a statement of a rule that begins with `if`. Its name is not that of any rule, even one that is switched off.
fn with_name(model: &Model, edit: &str) -> String {
    if !Cursor::new(edit, 1).keyword("if") {
        return edit.into();
    }
    let numbers = model.rules.all_ids().filter_map(|id| model.rules.name(id).strip_prefix('R')?.parse::<u32>().ok());
    format!("rule R{}: {edit}", numbers.map(|number| number as usize).fold(model.rule_count(), usize::max) + 1)
}

enum Answered {
    Now,
    Later,
}

/// A large export takes seconds, so a thread of its own answers.
fn export(desk: &mut Desk, format: String, to: Sender<Reply>) -> Result<()> {
    desk.show_preview(None)?;
    let (model, path) = (desk.declared(), desk.session().path().to_owned());
    let answer = move || {
        _ = to.send(match Download::of(&model, &path, &format) {
            Ok(download) => Reply { download: Some(download), ..Reply::done() },
            Err(error) => Reply::refusal(error.brief()),
        });
    };
    std::thread::Builder::new().spawn(answer).map(drop).map_err(Error::from)
}
