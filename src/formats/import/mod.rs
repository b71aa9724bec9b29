//! Other tools' files. Each reader makes a `System`, which is written as `.rules` statements and read as any others.

mod aeon;
mod bnet;
mod boolean;
mod condition;
mod doubts;
mod fcl;
mod fis;
mod fll;
mod gaps;
mod operators;
mod shapes;
mod sugeno;
mod system;
#[cfg(test)]
mod tests;
mod tokens;
mod unread;
mod write;

use std::path::Path;

use crate::syntax::{self, Parser};
use crate::{Error, Model, Result, Warning, parallel, read_text};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Rules,
    Fll,
    Fcl,
    Fis,
    Bnet,
    Aeon,
}

impl Format {
    /// By the file's extension, or else by how its lines begin.
    pub fn of(path: &Path, text: &str) -> Self {
        let signs = [
            (Self::Rules, "rules", "universe "),
            (Self::Fll, "fll", "engine:"),
            (Self::Fll, "fll", "inputvariable:"),
            (Self::Fcl, "fcl", "function_block"),
            (Self::Fis, "fis", "[system]"),
            (Self::Bnet, "bnet", "targets,"),
            (Self::Aeon, "aeon", "$"),
        ];
        let by_name =
            signs.iter().find(|sign| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(sign.1)));
        let by_line = |line: &str| {
            signs.iter().find(|sign| {
                line.trim_start().get(..sign.2.len()).is_some_and(|head| head.eq_ignore_ascii_case(sign.2))
            })
        };
        by_name.or_else(|| text.lines().take(unread::HEAD).find_map(by_line)).map_or(Self::Rules, |sign| sign.0)
    }
}

/// Rules that one thread reads at a time.
const BATCH: usize = 1024;

/// Lines of `.rules` text, each with the line of the source that it comes from.
type Lines = Vec<(usize, String)>;

/// Places an error on a line of the source.
fn blame(text: &str, line: usize, error: Error) -> Error {
    error.on_line(line.max(1), text.lines().nth(line.saturating_sub(1)).unwrap_or_default())
}

/// The cause for which `text` could not be read: its format, if gradus does not read that, and otherwise `error`.
fn cause(text: &str, path: &Path, error: Error) -> Error {
    let is_ours = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rules"));
    unread::refusal(text).filter(|_| !is_ours).unwrap_or(error).in_file(path.display())
}

fn translate(format: Format, text: &str, points: Option<usize>) -> Result<(Lines, Model)> {
    let (lines, mut doubts) = match format {
        Format::Fll => write::lines(fll::read(text)?, points)?,
        Format::Fcl => write::lines(fcl::read(text)?, points)?,
        Format::Fis => write::lines(fis::read(text)?, points)?,
        Format::Aeon => aeon::read(text)?,
        _ => bnet::read(text)?,
    };
    let mut model = Model::default();
    model.is_from_fcl = format == Format::Fcl;
    model.rules.reserve(lines.len());
    let statements: Vec<_> = lines.iter().filter(|(_, text)| !text.is_empty() && !text.starts_with('#')).collect();
    // Nothing refers to a rule, so a run of them can be read in parallel.
    for run in statements.chunk_by(|a, b| a.1.starts_with("rule") && b.1.starts_with("rule")) {
        let threads = if run.len() > BATCH { parallel::cores() } else { 1 };
        let parsed = parallel::map(threads, run.chunks(BATCH).collect(), |batch| {
            batch
                .iter()
                .map(|(line, text)| Parser::new(&model, text, *line).whole(Parser::statement))
                .collect::<Vec<_>>()
        });
        for (parsed, (line, _)) in parsed.into_iter().flatten().zip(run) {
            let declared = parsed.and_then(|parsed| model.declare(parsed, *line));
            declared.map_err(|error| blame(text, *line, error.unplaced()))?;
        }
    }
    if model.is_from_fcl && fcl::tool_of(text) == system::Tool::JFuzzyLogic {
        gaps::review(&model, &mut doubts);
    }
    model.import_warnings = doubts.into_warnings().into();
    Ok((lines, model))
}

impl Model {
    /// Reads a `.rules`, FLL, FCL, FIS, `.bnet` or `.aeon` file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(&read_text(&path)?, path, parallel::cores())
    }

    /// As [`Model::load`], for a text that has been read already, on up to `threads` threads.
    /// `path` tells its format, and is named in errors.
    pub fn read(text: &str, path: impl AsRef<Path>, threads: usize) -> Result<Self> {
        let model = match Format::of(path.as_ref(), text) {
            Format::Rules => syntax::parse(text, threads.clamp(1, crate::limits::WORKERS)),
            format => translate(format, text, None).map(|(_, model)| model),
        };
        model.map_err(|error| cause(text, path.as_ref(), error))
    }
}

/// Whether [`Model::read`] takes this for another tool's file.
pub fn is_foreign(text: &str, path: impl AsRef<Path>) -> bool {
    Format::of(path.as_ref(), text) != Format::Rules
}

/// An FLL, FCL, FIS, `.bnet` or `.aeon` file as `.rules` text. `points` replaces the number of samples in each range.
pub fn import(path: impl AsRef<Path>, points: Option<usize>) -> Result<String> {
    import_with_warnings(path, points).map(|(text, _)| text)
}

/// As [`import`], with the [warnings](Model::warnings) of the model that the text describes.
pub fn import_with_warnings(path: impl AsRef<Path>, points: Option<usize>) -> Result<(String, Vec<Warning>)> {
    let (path, text) = (path.as_ref(), read_text(&path)?);
    let printed = match (Format::of(path, &text), points) {
        (Format::Rules | Format::Bnet | Format::Aeon, Some(_)) => {
            Err(Error::invalid("only FLL, FCL and FIS files take a number of points"))
        }
        (Format::Rules, None) => text.parse::<Model>().map(|model| (model.to_string(), model)),
        (format, _) => translate(format, &text, points)
            .map(|(lines, model)| (lines.into_iter().map(|line| line.1 + "\n").collect(), model)),
    };
    let (printed, model) = printed.map_err(|error| cause(&text, path, error))?;
    Ok((printed, model.warnings().into_iter().map(|warning| warning.in_file(path.display())).collect()))
}
