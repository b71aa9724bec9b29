//! Errors that name their cause and their place.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::{printable, quote};

/// The result of anything in gradus that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// One or more problems. `Display` shows each with its line of source.
///
/// ```
/// use gradus::{ErrorKind, Model};
///
/// let error = "universe u = 0..4\nvar x : v".parse::<Model>().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::UnknownName);
/// assert_eq!(error.diagnostics()[0].place.as_ref().map(|place| place.line), Some(2));
/// ```
#[derive(Clone)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
}

/// What sort of problem it is, for a program to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A text does not follow its format.
    Syntax,
    /// Nothing has this name. [`Diagnostic::name`] holds it.
    UnknownName,
    /// It was understood, but cannot be so: a set that does not fit its universe, a rule that writes an input.
    Invalid,
    /// It is sound, but gradus does not do it.
    Unsupported,
    /// It is past a stated limit.
    Limit,
    /// A file or a pipe could not be read or written.
    Io,
    /// A file is not as it was left, or someone else is using it.
    Conflict,
    /// A worker or a peer could not be reached, or was lost.
    Cluster,
    /// The work was cancelled, or passed its deadline.
    Cancelled,
    /// gradus has found a fault in itself.
    Internal,
    /// It was made by [`Error::new`].
    Other,
}

/// One problem.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What sort of problem it is.
    pub kind: ErrorKind,
    /// The name that nothing has, if that is the problem.
    pub name: Option<String>,
    /// The cause.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// The file, if the text came from one.
    pub file: Option<String>,
    /// Where in the text.
    pub place: Option<Place>,
}

/// A position in a text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Place {
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    excerpt: String,
    span: Range<usize>,
}

impl Place {
    /// The bytes `span` of the line `text`. Only their surroundings are kept, since a line can be megabytes long.
    pub(crate) fn new(line: usize, text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let end = text.floor_char_boundary(span.end.clamp(start, start + 200));
        let before = printable(&text[text.floor_char_boundary(start.saturating_sub(200))..start]);
        let marked = printable(&text[start..end]);
        let after = printable(&text[end..text.floor_char_boundary(end + 200)]);
        Self {
            line,
            column: text[..start].chars().count() + 1,
            span: before.len()..before.len() + marked.len(),
            excerpt: before + &marked + &after,
        }
    }
}

impl Error {
    /// An error with no place, of the kind [`ErrorKind::Other`].
    pub fn new(message: impl Into<String>) -> Self {
        Self::of(ErrorKind::Other, message)
    }

    /// An error of this kind, with no place.
    pub fn of(kind: ErrorKind, message: impl Into<String>) -> Self {
        let diagnostic = Diagnostic { kind, name: None, message: message.into(), help: None, file: None, place: None };
        Self { diagnostics: vec![diagnostic] }
    }

    pub(crate) fn syntax(message: impl Into<String>) -> Self {
        Self::of(ErrorKind::Syntax, message)
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::of(ErrorKind::Invalid, message)
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::of(ErrorKind::Unsupported, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::of(ErrorKind::Limit, message)
    }

    pub(crate) fn io(message: impl Into<String>) -> Self {
        Self::of(ErrorKind::Io, message)
    }

    pub(crate) fn conflict(message: impl Into<String>) -> Self {
        Self::of(ErrorKind::Conflict, message)
    }

    pub(crate) fn cluster(message: impl Into<String>) -> Self {
        Self::of(ErrorKind::Cluster, message)
    }

    pub(crate) fn internal(message: impl Into<String>) -> Self {
        Self::of(ErrorKind::Internal, message)
    }

    /// For a witness that a search has found, and that the plain path does not bear out.
    pub(crate) fn unreplayed(witness: impl fmt::Display) -> Self {
        Self::internal(format!("{witness} does not replay, so there is no answer"))
            .help("this is a fault in gradus; please report it with the model and the command")
    }

    /// The kind of its first problem.
    pub fn kind(&self) -> ErrorKind {
        self.diagnostics[0].kind
    }

    /// Adds advice.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.diagnostics[0].help = Some(help.into());
        self
    }

    /// Names the file for the problems that name none.
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        for diagnostic in &mut self.diagnostics {
            diagnostic.file.get_or_insert_with(|| file.to_string());
        }
        self
    }

    /// The problems, in the order of the text. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The causes and advice on one line, without excerpts.
    pub fn brief(&self) -> String {
        let brief = |d: &Diagnostic| match &d.help {
            Some(help) => format!("{} ({help})", d.message),
            None => d.message.clone(),
        };
        self.diagnostics.iter().map(brief).collect::<Vec<_>>().join("; ")
    }

    /// Sets the place, unless a more exact one is known.
    pub(crate) fn at(mut self, line: usize, text: &str, span: Range<usize>) -> Self {
        self.diagnostics[0].place.get_or_insert_with(|| Place::new(line, text, span));
        self
    }

    /// Drops the place, which was in a text that the user has not seen.
    pub(crate) fn unplaced(mut self) -> Self {
        self.diagnostics[0].place = None;
        self
    }

    /// Places the error on a whole line.
    pub(crate) fn on_line(self, line: usize, text: &str) -> Self {
        self.at(line, text, text.len() - text.trim_start().len()..text.trim_end().len())
    }

    /// An unknown name, with the nearest of those that exist. It quotes those that have spaces.
    pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let spell = |name: &str| if name.contains(' ') { quote(name).to_string() } else { name.into() };
        Self::unknown_spelt(what, name, known.into_iter().collect(), spell)
    }

    /// As [`Error::unknown`], for a name that is typed in the `.rules` language.
    pub(crate) fn unknown_in_model<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        Self::unknown_spelt(what, name, known.into_iter().collect(), |name| quote(name).to_string())
    }

    fn unknown_spelt(what: &str, name: &str, known: Vec<&str>, spell: fn(&str) -> String) -> Self {
        let mut error = Self::of(ErrorKind::UnknownName, format!("unknown {what} `{}`", shorten(name)));
        error.diagnostics[0].name = Some(name.into());
        match nearest(name, &known) {
            Some(near) => error.help(format!("did you mean `{}`?", spell(near))),
            None if (1..=20).contains(&known.len()) => {
                error.help(format!("expected one of: {}", known.into_iter().map(spell).collect::<Vec<_>>().join(", ")))
            }
            None => error,
        }
    }

    /// `Ok` if there are no errors, and otherwise the first of them by line as one.
    pub(crate) fn all(errors: Vec<Error>) -> Result<()> {
        let mut diagnostics: Vec<Diagnostic> = errors.into_iter().flat_map(|e| e.diagnostics).collect();
        diagnostics.sort_by_key(|d| d.place.as_ref().map(|p| p.line));
        if diagnostics.len() > crate::limits::ERRORS {
            diagnostics.truncate(crate::limits::ERRORS);
            diagnostics.extend(Self::limit("there are more errors; mend these first").diagnostics);
        }
        if diagnostics.is_empty() { Ok(()) } else { Err(Self { diagnostics }) }
    }
}

fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    if name.len() > 200 {
        return None;
    }
    let (name, allowed) = (name.to_lowercase(), name.chars().count().div_ceil(3));
    let close = known.iter().filter(|k| k.len().abs_diff(name.len()) <= 2 * allowed).take(200_000);
    let ranked = close.map(|k| (strsim::osa_distance(&name, &k.to_lowercase()), *k));
    ranked.filter(|(distance, _)| *distance <= allowed).min_by_key(|(distance, _)| *distance).map(|(_, k)| k)
}

/// The start of a text that may be too long to quote.
pub(crate) fn shorten(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.as_deref().map(printable);
        let mut title = printable(&self.message);
        if let (Some(file), None) = (&file, &self.place) {
            title = format!("{file}: {title}");
        }
        let mut group = Group::with_title(Level::ERROR.primary_title(title));
        if let Some(place) = &self.place {
            let mark = AnnotationKind::Primary.span(place.span.clone());
            group = group.element(Snippet::source(&place.excerpt).line_start(place.line).annotation(mark));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(printable(help)));
        }
        let text = Renderer::plain().render(&[group]);
        // The renderer would count the column within the excerpt, so the position line is written here.
        match (file, &self.place, text.split_once('\n')) {
            (Some(file), Some(Place { line, column, .. }), Some((title, rest))) => {
                let indent = " ".repeat(line.to_string().len());
                write!(f, "{title}\n{indent}--> {file}:{line}:{column}\n{rest}")
            }
            _ => f.write_str(&text),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

/// It prints as `Display` does, since this is what `?` in `main` prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::io(error.to_string())
    }
}
