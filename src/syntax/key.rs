//! What a line declares, read without a model.

use super::cursor::Cursor;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Universe(String),
    Set(String, String),
    Var(String),
    Rule(String),
}

impl Key {
    pub fn of(line: &str) -> Option<Self> {
        let mut cursor = Cursor::new(line, 0);
        let keyword = cursor.word();
        cursor.advance(keyword.len());
        let name = cursor.name("").ok()?.into_owned();
        match keyword.to_ascii_lowercase().as_str() {
            "universe" => Some(Self::Universe(name)),
            "set" if cursor.eat(".") => Some(Self::Set(name, cursor.name("").ok()?.into_owned())),
            "var" | "input" | "output" => Some(Self::Var(name)),
            "rule" => Some(Self::Rule(name)),
            _ => None,
        }
    }

    /// The name by which other statements refer to it.
    pub fn declared_name(self) -> Option<String> {
        match self {
            Self::Universe(name) | Self::Set(_, name) | Self::Var(name) => Some(name),
            Self::Rule(_) => None,
        }
    }
}
