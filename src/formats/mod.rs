//! Other tools' files.

pub mod import;
