//! `gradus live`

use std::io::Write;
use std::path::{Path, PathBuf};

use gradus::{Ending, Error, Result};
use serde_json::{Value, json};

use crate::cluster::Cluster;
use crate::open::{self, Format, Limits, Source};
use crate::prompt::Prompt;
use crate::session::Session;
use crate::terminal::{self, Out};
use crate::{Status, states, table, verdict, why};

const HELP: &str = "\
Edits     any statement, which adds or replaces what has its name
          init X = VALUE
          drop rule R, S    drop set U.A    drop var X    drop expect QUESTION
Requests  show [X, Y]             the states
          check [QUESTION]        stable, cycle K, reach ..., or else every expect
          why X [A] [at STEP]     the rules and start values behind a degree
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

/// Writes each reply in the chosen format.
struct Replies {
    out: Out,
    json: bool,
}

impl Replies {
    fn send(&mut self, members: Value, words: impl FnOnce() -> String) -> Result<()> {
        if self.json {
            let members = members.to_string();
            writeln!(self.out, "{{\"ok\":true{}{}", if members.len() > 2 { "," } else { "" }, &members[1..])?;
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
        writeln!(self.out, "{}", json!({"ok": false, "error": error.brief(), "column": column}))?;
        Ok(self.out.flush()?)
    }
}

/// The edits of an open transaction.
#[derive(Default)]
struct Pending {
    edits: String,
    /// A script cannot see a refusal in time, so its `commit` must not apply the rest.
    spoiled: bool,
}

struct Live<'a> {
    args: &'a Args,
    session: Session,
    prompt: Prompt,
    replies: Replies,
    pending: Option<Pending>,
}

pub fn main(args: &Args) -> Result<Status> {
    let session = Session::open(&args.source, |_| args.cluster.join(args.limits.options(1)), args.journal.as_ref())?;
    let replies = Replies { out: terminal::out(Status::Yes), json: args.format == Format::Json };
    let mut live = Live { args, prompt: Prompt::new(session.derivation.model()), session, replies, pending: None };
    let mut greeting = Vec::new();
    table::summary(&mut greeting, &live.session.derivation)?;
    greeting.extend(live.prompt.is_terminal().then_some(b"Type `help` for what you can do.").into_iter().flatten());
    live.replies.send(live.standing(), || String::from_utf8_lossy(&greeting).into_owned())?;
    while let Some(line) = live.next_request()? {
        terminal::busy("deriving");
        match live.request(&line) {
            Ok(true) => {}
            Ok(false) => break,
            Err(error) if live.session.derivation.ending() == Ending::Failure => {
                return if live.replies.json { live.replies.refuse(&error).and(Err(error)) } else { Err(error) };
            }
            Err(error) => live.replies.refuse(&error)?,
        }
    }
    if live.pending.is_some() {
        terminal::note("warning: the open transaction was not committed");
    }
    args.cluster.leave(live.session);
    Ok(Status::Yes)
}

/// The first word in lower case, and the rest.
fn split(line: &str) -> (String, &str) {
    let end = line.find(|c: char| c.is_whitespace() || c == '#').unwrap_or(line.len());
    let rest = line[end..].trim();
    (line[..end].to_ascii_lowercase(), if rest.starts_with('#') { "" } else { rest })
}

const EDITS: [&str; 9] = ["universe", "set", "var", "input", "output", "rule", "expect", "init", "drop"];
const REQUESTS: [&str; 11] = ["", "show", "check", "why", "begin", "commit", "abort", "undo", "save", "help", "quit"];

impl Live<'_> {
    fn standing(&self) -> Value {
        let mut members = serde_json::Map::from_iter([("revision".into(), json!(self.session.derivation.revision()))]);
        members.extend(verdict::loop_json(&self.session.derivation));
        Value::Object(members)
    }

    /// Within a transaction, takes in edits until something else comes. Other requests see the last revision.
    fn next_request(&mut self) -> Result<Option<String>> {
        let Some(pending) = &mut self.pending else { return self.prompt.read("gradus> ") };
        let mut transaction = self.session.derivation.transaction();
        transaction.edit(&pending.edits)?;
        loop {
            let line = self.prompt.read("   ...> ")?;
            let Some(edit) = line.as_ref().filter(|line| !REQUESTS.contains(&&*split(line).0)) else { return Ok(line) };
            match transaction.edit(edit) {
                Ok(()) => {
                    pending.edits.extend([edit, "\n"]);
                    self.prompt.learn(edit);
                    self.replies.send(json!({"pending": true}), String::new)?;
                }
                Err(error) => {
                    pending.spoiled |= !self.prompt.is_terminal();
                    self.replies.refuse(&error)?;
                }
            }
        }
    }

    /// Returns whether to go on.
    fn request(&mut self, line: &str) -> Result<bool> {
        let (word, rest) = split(line);
        let no_transaction = || Error::new("no transaction is open").help("start one with `begin`");
        match &*word {
            "begin" | "commit" | "abort" | "undo" | "quit" | "exit" if !rest.is_empty() => {
                return Err(Error::new(format!("`{word}` takes nothing after it")));
            }
            "begin" | "undo" | "save" if self.pending.is_some() => {
                return Err(Error::new("a transaction is open").help("`commit` or `abort` it first"));
            }
            "" => self.replies.send(json!({}), String::new)?,
            "help" => self.replies.send(json!({"help": HELP}), || HELP.into())?,
            "quit" | "exit" => return self.replies.send(json!({}), String::new).map(|()| false),
            "show" => self.show(rest)?,
            "check" => self.check(rest)?,
            "why" => self.why(rest)?,
            "save" => {
                let path = Some(Path::new(rest.trim_matches('"'))).filter(|_| !rest.is_empty());
                self.session.save(path)?;
                let path = path.unwrap_or(&self.session.document.path).display().to_string();
                self.replies.send(json!({"saved": path}), || format!("Saved {}.", gradus::printable(&path)))?;
            }
            "undo" => self.revise(Session::undo)?,
            "begin" => {
                self.pending = Some(Pending::default());
                self.replies.send(json!({"pending": true}), String::new)?;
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
        Ok(true)
    }

    fn revise(&mut self, change: impl FnOnce(&mut Session) -> Result<()>) -> Result<()> {
        let before = if self.replies.json { String::new() } else { verdict::words(&self.session.derivation) };
        change(&mut self.session)?;
        let changes = self.session.derivation.changes()?;
        let mut members = self.standing();
        members["changed"] = verdict::changes_json(&changes);
        let derivation = &self.session.derivation;
        self.replies.send(members, || {
            let now = verdict::words(derivation);
            let verdict = if now == before { format!("{now}, as before") } else { format!("{now} (before: {before})") };
            format!("Revision {}: {verdict}.\n{}", derivation.revision(), verdict::changes_words(&changes))
        })
    }

    fn show(&mut self, list: &str) -> Result<()> {
        let (derivation, out) = (&mut self.session.derivation, &mut self.replies.out);
        let lists: Vec<String> = (!list.is_empty()).then(|| list.to_owned()).into_iter().collect();
        let names = open::variables(derivation.model(), "show", &lists)?;
        if self.replies.json {
            let last = states::last_step(derivation, &names)?;
            write!(
                out,
                "{{\"ok\":true,{},",
                json!(verdict::loop_json(derivation)).to_string().trim_matches(['{', '}'])
            )?;
            states::json(out, derivation, &names, last, "")?;
            writeln!(out, "}}")?;
        } else {
            table::write(out, derivation, &names, (!list.is_empty(), self.args.limits.steps.is_some()), "show ")?;
        }
        Ok(out.flush()?)
    }

    /// The step comes last, after `at`, `step`, `at step` or `--step`.
    fn why(&mut self, request: &str) -> Result<()> {
        let stepped = request.rsplit_once(' ').and_then(|(rest, number)| {
            let subject =
                [" at step", " --step", " step", " at"].iter().find_map(|word| rest.trim_end().strip_suffix(word))?;
            Some((subject, Some(number.parse().ok()?)))
        });
        let (subject, step) = stepped.unwrap_or((request, None));
        let explanation = why::explain(&mut self.session.derivation, subject, step, why::DEPTH)?;
        self.replies.send(why::to_json(&explanation), || explanation.to_string())
    }

    fn check(&mut self, question: &str) -> Result<()> {
        let derivation = &mut self.session.derivation;
        let questions = if question.is_empty() { derivation.model().expectations() } else { vec![question.to_owned()] };
        if questions.is_empty() {
            return Err(Error::new("the model has no `expect`").help("ask a question, as in `check stable`"));
        }
        let answers = questions.iter().map(|question| derivation.check(question)).collect::<Result<Vec<_>>>()?;
        let mut members = answers.iter().map(verdict::answer_json).collect::<Vec<_>>();
        let members = if question.is_empty() { json!({"answers": members}) } else { members.remove(0) };
        self.replies
            .send(members, || answers.iter().map(|answer| verdict::answer_words(answer, derivation) + "\n").collect())
    }
}
