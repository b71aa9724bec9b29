//! `gradus live`

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::Serialize;

use crate::cli::cluster::Cluster;
use crate::cli::open::{self, Format, Limits, Source};
use crate::cli::prompt::Prompt;
use crate::cli::terminal::{self, Out};
use crate::cli::{Status, repair, why};
use crate::model::Tolerance;
use crate::report::{self, Changes};
use crate::{Answer, Cancel, Draft, Element, Ending, Error, Result, Session, analysis, cores};

const HELP: &str = "\
Edits     any statement, which adds or replaces what has its name
          init X = VALUE
          drop rule R, S    drop set U.A    drop var X    drop expect QUESTION
Requests  show [X, Y]             the states
          check [QUESTION]        stable, cycle K, reach ..., or else every expect
          why X [A] [at STEP]     the rules and start values behind a degree
          repair [QUESTION]       the fewest edits that make it hold; it takes the command's flags
          begin, commit, abort    make several edits one revision
          undo                    take the last revision back
          save [PATH]             write the edits into the file
          help, quit";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Keep every edit in FILE before it is acknowledged, and replay FILE at the start
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    /// How to answer; json writes one line for each line that it reads
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    cluster: Cluster,
}

/// One line of JSON.
#[derive(Serialize)]
struct Reply<T> {
    ok: bool,
    #[serde(flatten)]
    members: T,
}

/// The members of the replies that have only one.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Member<'a> {
    Pending(bool),
    Help(&'a str),
    Saved(&'a str),
    Answers(&'a [Answer]),
}

#[derive(Serialize)]
struct Refusal {
    error: String,
    column: Option<usize>,
}

#[derive(Serialize)]
struct Standing<'a> {
    revision: usize,
    #[serde(flatten)]
    closed: report::Loop,
    #[serde(skip_serializing_if = "Option::is_none")]
    changed: Option<Changes<'a>>,
    /// The calculated outputs whose results have changed.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    outputs: BTreeMap<&'a str, Option<f64>>,
}

/// Writes each reply in the chosen format.
struct Replies {
    out: Out,
    json: bool,
}

impl Replies {
    fn send(&mut self, members: impl Serialize, words: impl FnOnce() -> String) -> Result<()> {
        if self.json {
            report::json(&mut self.out, &Reply { ok: true, members })?;
        } else {
            words().lines().try_for_each(|line| writeln!(self.out, "{line}"))?;
        }
        Ok(self.out.flush()?)
    }

    fn refuse(&mut self, error: &Error) -> Result<()> {
        if !self.json {
            terminal::note(error);
            return Ok(());
        }
        let column = error.diagnostics()[0].place.as_ref().map(|place| place.column);
        report::json(&mut self.out, &Reply { ok: false, members: Refusal { error: error.brief(), column } })?;
        Ok(self.out.flush()?)
    }
}

/// The edits of an open transaction.
#[derive(Default)]
struct Pending {
    edits: String,
    /// A copy of the model that has them, once there are many.
    draft: Option<Draft>,
    /// A script cannot see a refusal in time, so its `commit` must not apply the rest.
    spoiled: bool,
}

struct Live<'a> {
    source: &'a Source,
    limits: &'a Limits,
    session: Session,
    prompt: Prompt,
    replies: Replies,
    pending: Option<Pending>,
    has_journal: bool,
    /// Whether the last request was to leave, and was answered with a question.
    has_asked: bool,
    /// Whether a `save` was refused. A script that does not read the replies learns of it from the exit code.
    has_failed_to_save: bool,
}

pub fn main(args: &Args) -> Result<Status> {
    let session = args.source.session(args.journal.as_ref(), |_| args.cluster.join(args.limits.options(1)))?;
    args.source.warn(session.derivation().model().input_warnings());
    let replies = Replies { out: terminal::out(Status::Yes), json: args.format == Format::Json };
    let mut live = Live {
        source: &args.source,
        limits: &args.limits,
        prompt: Prompt::new(session.derivation().model()),
        session,
        replies,
        pending: None,
        has_journal: args.journal.is_some(),
        has_asked: false,
        has_failed_to_save: false,
    };
    let hint = if live.prompt.is_terminal() { "Type `help` for what you can do." } else { "" };
    let greeting = format!("{}\n{hint}", report::summary(live.session.derivation()));
    live.replies.send(live.standing(), || greeting)?;
    loop {
        let Some(line) = live.next_request()? else {
            if live.may_leave() {
                break;
            }
            continue;
        };
        terminal::busy("deriving");
        if live.prompt.is_terminal() {
            live.session.derivation_mut().set_cancel(terminal::cancel_on_interrupt());
        }
        let outcome = live.request(&line);
        live.has_asked &= matches!(outcome, Ok(Next::Leave));
        live.has_failed_to_save |= outcome.is_err() && split(&line).0 == "save";
        match outcome {
            Ok(Next::Leave) if live.may_leave() => break,
            Ok(_) => {}
            Err(error) if live.session.derivation().ending() == Ending::Failure => {
                return if live.replies.json { live.replies.refuse(&error).and(Err(error)) } else { Err(error) };
            }
            Err(error) => live.replies.refuse(&error)?,
        }
    }
    if live.pending.is_some() {
        terminal::note("warning: the open transaction was not committed");
    }
    let status = if live.has_failed_to_save && !live.prompt.is_terminal() { Status::Failed } else { Status::Yes };
    args.cluster.leave(live.session);
    Ok(status)
}

/// What a request asks for after itself.
enum Next {
    GoOn,
    Leave,
}

/// The first word in lower case, and the rest without its comment.
fn split(line: &str) -> (String, &str) {
    let end = line.find(|c: char| c.is_whitespace() || c == '#').unwrap_or(line.len());
    (line[..end].to_ascii_lowercase(), without_comment(&line[end..]).trim())
}

/// A comment begins at a `#` that starts a word outside quotes, so the path `take#2.rules` has none.
fn without_comment(text: &str) -> &str {
    let (mut is_quoted, mut starts_word) = (false, true);
    for (at, c) in text.char_indices() {
        if c == '#' && starts_word && !is_quoted {
            return &text[..at];
        }
        is_quoted ^= c == '"';
        starts_word = c.is_whitespace();
    }
    text
}

/// The bytes of edits from which a transaction that a request interrupts goes on in a copy of the model.
const LONG_TRANSACTION: usize = 2000;
const EDITS: [&str; 9] = ["universe", "set", "var", "input", "output", "rule", "expect", "init", "drop"];
const REQUESTS: [&str; 12] =
    ["", "show", "check", "why", "repair", "begin", "commit", "abort", "undo", "save", "help", "quit"];

impl Live<'_> {
    fn standing(&self) -> Standing<'static> {
        let derivation = self.session.derivation();
        Standing {
            revision: derivation.revision(),
            closed: report::Loop::of(derivation),
            changed: None,
            outputs: BTreeMap::new(),
        }
    }

    /// In a terminal, the first try to leave with edits that nothing keeps gets a question.
    fn may_leave(&mut self) -> bool {
        let is_edited = !self.session.is_saved() && !self.session.edits().is_empty();
        let would_lose = self.pending.is_some() || (is_edited && !self.has_journal);
        if !self.prompt.is_terminal() || !would_lose || std::mem::replace(&mut self.has_asked, true) {
            return true;
        }
        terminal::note("Some edits are not saved. `save` them, or `quit` again to leave without them.");
        false
    }

    /// Within a transaction, takes in edits until something else comes. Other requests see the last revision.
    fn next_request(&mut self) -> Result<Option<String>> {
        let Some(pending) = &mut self.pending else { return self.prompt.read("gradus> ") };
        if pending.draft.is_none() && pending.edits.len() > LONG_TRANSACTION {
            pending.draft.insert(Draft::new(self.session.derivation().model().clone())).edit(&pending.edits)?;
        }
        let mut transaction = self.session.derivation_mut().transaction();
        if pending.draft.is_none() {
            transaction.edit(&pending.edits)?;
        }
        loop {
            let line = self.prompt.read("   ...> ")?;
            // Leaving this loop would mean applying the transaction's edits again, or copying the model.
            if line.as_ref().is_some_and(|line| line.starts_with('#')) {
                self.replies.send((), String::new)?;
                continue;
            }
            let Some(edit) = line.as_ref().filter(|line| !REQUESTS.contains(&&*split(line).0)) else { return Ok(line) };
            match pending.draft.as_mut().map_or_else(|| transaction.edit(edit), |draft| draft.edit(edit)) {
                Ok(()) => {
                    pending.edits.extend([edit, "\n"]);
                    self.has_asked = false;
                    self.prompt.learn(edit);
                    self.replies.send(Member::Pending(true), String::new)?;
                }
                Err(error) => {
                    pending.spoiled |= !self.prompt.is_terminal();
                    self.replies.refuse(&error)?;
                }
            }
        }
    }

    fn request(&mut self, line: &str) -> Result<Next> {
        let (word, rest) = split(line);
        let no_transaction = || Error::new("no transaction is open").help("start one with `begin`");
        match &*word {
            "begin" | "commit" | "abort" | "undo" | "quit" | "exit" if !rest.is_empty() => {
                return Err(Error::new(format!("`{word}` takes nothing after it")));
            }
            "begin" | "undo" | "save" if self.pending.is_some() => {
                return Err(Error::new("a transaction is open").help("`commit` or `abort` it first"));
            }
            "" => self.replies.send((), String::new)?,
            "help" => self.replies.send(Member::Help(HELP), || HELP.into())?,
            "quit" | "exit" => return self.replies.send((), String::new).map(|()| Next::Leave),
            "show" => self.show(rest)?,
            "check" => self.check(rest)?,
            "why" => self.why(rest)?,
            "repair" => self.repair(rest)?,
            "save" => {
                let path =
                    if rest.is_empty() { self.session.path() } else { Path::new(rest.trim_matches('"')) }.to_owned();
                if rest.is_empty() { self.session.save() } else { self.session.save_as(&path) }?;
                open::warn_of_file(&self.session);
                let path = path.display().to_string();
                self.replies.send(Member::Saved(&path), || format!("Saved {}.", crate::printable(&path)))?;
            }
            "undo" => self.revise(Session::undo)?,
            "begin" => {
                self.pending = Some(Pending::default());
                self.replies.send(Member::Pending(true), String::new)?;
            }
            "abort" => {
                self.pending.take().ok_or_else(no_transaction)?;
                self.replies.send(self.standing(), || "Nothing has changed.".into())?;
            }
            "commit" => match self.pending.take().ok_or_else(no_transaction)? {
                Pending { spoiled: true, .. } => {
                    return Err(Error::new("the transaction is refused, since one of its edits was"));
                }
                Pending { edits, .. } => self.revise(|session| session.edit(edits.trim_end()))?,
            },
            word if !EDITS.contains(&word) && word.chars().all(char::is_alphabetic) && word != "if" => {
                let known = REQUESTS[1..].iter().copied().chain(EDITS);
                return Err(Error::unknown("request", word, known));
            }
            _ => {
                self.revise(|session| session.edit(line))?;
                self.prompt.learn(line);
            }
        }
        Ok(Next::GoOn)
    }

    fn revise(&mut self, change: impl FnOnce(&mut Session) -> Result<()>) -> Result<()> {
        let before = if self.replies.json { String::new() } else { report::verdict(self.session.derivation()) };
        // An output that is too large to calculate must not stand in the way of the edit that mends it.
        let numbers = |session: &mut Session| session.derivation_mut().calculated_numbers().unwrap_or_default();
        let former: BTreeMap<_, _> = numbers(&mut self.session).into_iter().collect();
        change(&mut self.session)?;
        let mut moved = numbers(&mut self.session);
        let model = self.session.derivation().model();
        moved.retain(|(name, number)| match (former.get(name), model.vars.find(name)) {
            (Some(before), Some(var)) => {
                Tolerance::of(model, var).tells_apart(&before.map(Element::Number), &number.map(Element::Number))
            }
            _ => true,
        });
        self.source.warn(model.edit_warnings());
        let changes = self.session.derivation_mut().changes()?;
        let outputs = moved.iter().map(|(name, number)| (&**name, *number)).collect();
        let members = Standing { changed: Some(Changes::of(&changes)), outputs, ..self.standing() };
        let derivation = self.session.derivation();
        self.replies.send(members, || {
            let now = report::verdict(derivation);
            let verdict = if now == before { format!("{now}, as before") } else { format!("{now} (before: {before})") };
            let shown =
                |number: Option<f64>| number.map_or("none".into(), |x| Element::Number(report::rounded(x)).to_string());
            let numbers = moved.iter().map(|(name, number)| {
                let before = shown(former.get(name).copied().flatten());
                format!("\n{} = {} (before: {before})", crate::printable(name), shown(*number))
            });
            format!(
                "Revision {}: {verdict}.\n{}{}",
                derivation.revision(),
                Changes::of(&changes),
                String::from_iter(numbers)
            )
        })
    }

    fn show(&mut self, list: &str) -> Result<()> {
        let lists: Vec<String> = (!list.is_empty()).then(|| list.to_owned()).into_iter().collect();
        let mut states = open::states(self.session.derivation_mut(), "show", &lists)?;
        if self.replies.json {
            return self.replies.send(states.json()?, String::new);
        }
        states.write_table(&mut self.replies.out, "show ")?;
        Ok(self.replies.out.flush()?)
    }

    /// The step comes last, after `at`, `step`, `at step` or `--step`.
    fn why(&mut self, request: &str) -> Result<()> {
        let stepped = request.rsplit_once(' ').and_then(|(rest, number)| {
            let subject =
                [" at step", " --step", " step", " at"].iter().find_map(|word| rest.trim_end().strip_suffix(word))?;
            Some((subject, Some(number.parse().ok()?)))
        });
        let (subject, step) = stepped.unwrap_or((request, None));
        let explanation = why::explain(self.session.derivation_mut(), subject, step, why::DEPTH)?;
        self.replies.send(&explanation, || explanation.to_string())
    }

    fn repair(&mut self, request: &str) -> Result<()> {
        let (question, flags) = repair::Flags::split(request)?;
        let cancel = if self.prompt.is_terminal() { terminal::cancel_on_interrupt() } else { Cancel::new() };
        let options = self.limits.options(cores()).cancel(flags.time.limited(cancel, Instant::now()));
        let (model, allowance) = (self.session.derivation().model(), flags.allowance());
        let found = analysis::repair(model, Some(question).filter(|text| !text.is_empty()), &allowance, &options)?;
        self.replies.send(&found, || report::repairs(&found, &allowance, false))
    }

    fn check(&mut self, question: &str) -> Result<()> {
        let derivation = self.session.derivation_mut();
        let questions = if question.is_empty() { derivation.model().expectations() } else { vec![question.to_owned()] };
        if questions.is_empty() {
            return Err(Error::new("the model has no `expect`").help("ask a question, as in `check stable`"));
        }
        for question in &questions {
            self.source.warn(derivation.model().question_warnings(question)?);
        }
        let answers = questions.iter().map(|question| derivation.check(question)).collect::<Result<Vec<_>>>()?;
        let words = || answers.iter().map(|answer| report::answer(answer, derivation) + "\n").collect();
        if question.is_empty() {
            self.replies.send(Member::Answers(&answers), words)
        } else {
            self.replies.send(&answers[0], words)
        }
    }
}
