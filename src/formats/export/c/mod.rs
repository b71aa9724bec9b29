//! One C99 file: constant tables, and as much of an interpreter of them as the model needs.

mod comment;
mod formulas;
mod interpolator;
mod interpreter;
mod outputs;
mod rows;
mod table;
mod tables;
mod template;

use self::comment::Memory;
pub use self::interpolator::write as write_lookup;
pub use self::interpreter::{depth, write};
use self::table::{Cell, Machine, Sizes, Table};
use self::template::{Features, mentions, prune};
use crate::{Error, Model, Result, limits};

/// The most bytes of all tables for an AVR, whose instruction that reads flash reaches 64 KB.
const AVR_TABLES: usize = 60_000;
/// The most bytes of one array there.
const AVR_ARRAY: usize = 32_767;

/// The parts of a file.
struct File<'a> {
    usage: &'static str,
    /// Further lines for the comment.
    notes: Vec<String>,
    /// The numbers that the code knows by name.
    sizes: Vec<(&'static str, usize)>,
    features: Features,
    tables: Vec<&'a Table>,
    /// The greatest number that an index has to hold, if that is not a table's length.
    widest: usize,
    /// Each piece comes after those that it names.
    template: String,
    /// How many fields of each type a state has, and how many the arrays on the stack.
    state: Vec<(Cell, usize)>,
    stack: Vec<(Cell, usize)>,
}

impl File<'_> {
    /// `name` begins every identifier.
    fn text(mut self, model: &Model, name: &str) -> Result<String> {
        let code = prune(&self.features.select(&self.template)?);
        self.tables.retain(|table| mentions(&code, table.name));
        let widest = self.tables.iter().map(|table| table.len()).fold(self.widest, usize::max);
        let has_long_indexes = widest >= usize::from(u16::MAX);
        let memory = |machine| {
            let sizes = Sizes { machine, has_long_indexes };
            Memory {
                tables: self.tables.iter().map(|table| table.bytes(&code, sizes)).sum(),
                state: sizes.of_struct(self.state.iter().copied()),
                stack: sizes.of_struct(self.stack.iter().copied()),
            }
        };
        let is_too_long =
            |table: &&Table| table.bytes(&code, Sizes { machine: Machine::Avr, has_long_indexes }) > AVR_ARRAY;
        let is_overfull =
            has_long_indexes || self.tables.iter().any(is_too_long) || memory(Machine::Avr).tables > AVR_TABLES;
        self.features.0.extend([("long_indexes", has_long_indexes), ("overfull", is_overfull)]);
        let interface = self.features.select(include_str!("interface.c"))?;
        let board = self.features.select(include_str!("board.c"))?;
        let is_named = |size: &str| mentions(&code, size) || mentions(&interface, size);
        let sizes = self.sizes.iter().map(|(size, count)| (format!("MODEL_{size}"), count));
        let sizes: String =
            sizes.filter(|(size, _)| is_named(size)).map(|(size, count)| format!("#define {size} {count}\n")).collect();
        let tables: String = self.tables.iter().map(|table| table.text(&code)).collect();
        let body = format!(
            "\n#ifndef MODEL_DECLARED\n#define MODEL_DECLARED\n\n#include <math.h>\n\n{sizes}\n{interface}#endif\n\n\
             #ifndef MODEL_DECLARATIONS_ONLY\n\n{board}{tables}{code}\n#endif\n"
        );
        // Users' names are added afterwards, so that none is taken for part of a template.
        let named = |text: &str| {
            let parts = text.split("model_").map(|part| part.replace("MODEL_", &format!("{}_", name.to_uppercase())));
            parts.collect::<Vec<_>>().join(&format!("{name}_"))
        };
        Ok([named(&comment::head(self.usage)), comment::rest(model, &self.notes, memory), named(&body)].concat())
    }
}

/// Refuses a name or a model that no C file can have.
pub fn check(model: &Model, name: &str) -> Result<()> {
    let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !is_identifier {
        return Err(Error::invalid(format!("`{name}` is no name in C"))
            .help("use ASCII letters, digits and `_`, and begin with a letter"));
    }
    if model.results().is_empty() {
        return Err(Error::invalid("the model has no output and no var, so there is nothing to export"));
    }
    Ok(())
}

fn too_large() -> Error {
    Error::limit(format!("the tables are past the limit of {} numbers for a C file", limits::EXPORTED_NUMBERS))
        .help("give the outputs fewer points, or keep fewer rules")
}
