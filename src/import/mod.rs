//! Reading a model from a file.

use std::path::Path;

use crate::{Model, Result, parallel, read_text, syntax};

impl Model {
    /// Reads a model from a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        syntax::parse(&read_text(&path)?, parallel::cores()).map_err(|error| error.in_file(path.as_ref().display()))
    }
}
