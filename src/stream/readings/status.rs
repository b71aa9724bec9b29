//! What is amiss with a row, in words, and the count of each status.

use std::fmt;

use super::columns::LISTED;
use crate::{Row, Stream, plural, printable, quote};

/// How many rows had each status. A row may have several. `Display` gives the counts as one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// All rows.
    pub rows: usize,
    /// The rows with none of the statuses below.
    pub ok: usize,
    /// The rows in which no rule of some result fired.
    pub unfired: usize,
    /// The rows with a reading outside its range.
    pub out_of_range: usize,
    /// The rows that never settle.
    pub cycles: usize,
    /// The rows for which a limit came first.
    pub undecided: usize,
    /// The rows that could not be read.
    pub unreadable: usize,
    /// The rows in which an `expect` fails. That is no status, so they may be `ok` too.
    pub failed_expects: usize,
    /// The rows that lack a reading which other rows have. Its declared value stood in, or the row has no results.
    pub incomplete: usize,
    /// In a stream that carries its state, the `reach` expectations that no row has met.
    pub unreached: Vec<String>,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rows, ok, unfired, out_of_range, cycles, undecided, unreadable, failed_expects, incomplete, .. } =
            *self;
        write!(f, "{}: {ok} ok, {unfired} no rule fired, {out_of_range} out of range, ", plural(rows, "row"))?;
        write!(f, "{cycles} cycles, {undecided} undecided, {unreadable} unreadable")?;
        if incomplete > 0 {
            write!(f, ", {incomplete} without a reading")?;
        }
        if failed_expects > 0 {
            write!(f, "; an `expect` fails in {failed_expects}")?;
        }
        self.unreached.iter().try_for_each(|question| write!(f, "; no row meets `{}`", printable(question)))
    }
}

/// Some names as a status has them.
fn list<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let spelt = |name: &String| if name.contains(' ') { quote(name).to_string() } else { name.clone() };
    names.into_iter().take(LISTED).map(spelt).collect::<Vec<_>>().join(" ")
}

impl Summary {
    /// Counts a row whose device has yet to give readings for the `awaited` inputs, and returns its status.
    pub(super) fn count_early(&mut self, awaited: &[String]) -> String {
        self.rows += 1;
        self.incomplete += 1;
        format!("no reading: {}", list(awaited))
    }

    /// Counts a row that could not be read, and returns its status.
    pub(super) fn count_unreadable(&mut self, cause: &str) -> String {
        self.rows += 1;
        self.unreadable += 1;
        format!("unreadable: {cause}")
    }

    /// Adds the counts of some further rows.
    pub(super) fn add(&mut self, other: &Self) {
        self.rows += other.rows;
        self.ok += other.ok;
        self.unfired += other.unfired;
        self.out_of_range += other.out_of_range;
        self.cycles += other.cycles;
        self.undecided += other.undecided;
        self.unreadable += other.unreadable;
        self.failed_expects += other.failed_expects;
        self.incomplete += other.incomplete;
    }
}

/// Tells the statuses of one stream's rows.
pub struct Statuses {
    results: Vec<String>,
    /// Under a carried state, each `expect` that one row can meet for all, or else `None`.
    awaited: Option<Vec<Option<String>>>,
}

impl Statuses {
    pub fn of(stream: &Stream) -> Self {
        let model = stream.model();
        let awaited = model.expects.iter().map(|question| {
            (!question.negated && !question.conditions().is_empty()).then(|| model.show_question(question))
        });
        Self {
            results: stream.results().map(String::from).collect(),
            awaited: stream.carries().then(|| awaited.collect()),
        }
    }

    /// The counts before the first row.
    pub fn summary(&self) -> Summary {
        Summary { unreached: self.awaited.iter().flatten().flatten().cloned().collect(), ..Summary::default() }
    }

    /// Counts a row, and returns its statuses in words unless it is `ok`. `missing` are the inputs that it lacks.
    #[inline]
    pub fn count(&self, row: &Row, missing: &[String], summary: &mut Summary) -> Option<String> {
        let mut statuses = Vec::new();
        if !missing.is_empty() {
            summary.incomplete += 1;
            statuses.push(format!("no reading: {}", list(missing)));
        }
        if !row.unfired.is_empty() {
            summary.unfired += 1;
            statuses.push(format!("no rule fired: {}", list(row.unfired.iter().map(|&place| &self.results[place]))));
        }
        if !row.out_of_range.is_empty() {
            summary.out_of_range += 1;
            statuses.push(format!("out of range: {}", list(&row.out_of_range)));
        }
        if row.cycles() {
            summary.cycles += 1;
            statuses.push("cycles".into());
        }
        if row.undecided || (self.awaited.is_none() && row.expects.contains(&None)) {
            summary.undecided += 1;
            statuses.push("undecided".into());
        }
        let mut has_failed = false;
        for (place, holds) in row.expects.iter().enumerate() {
            match (self.awaited.as_ref().and_then(|awaited| awaited[place].as_ref()), holds) {
                (Some(question), Some(true)) => summary.unreached.retain(|other| other != question),
                (None, Some(false)) => has_failed = true,
                _ => {}
            }
        }
        summary.rows += 1;
        summary.failed_expects += usize::from(has_failed);
        summary.ok += usize::from(statuses.is_empty());
        (!statuses.is_empty()).then(|| statuses.join("; "))
    }
}
