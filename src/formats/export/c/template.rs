//! From the templates of C code, only what one model needs.
//!
//! The lines between `//if a b` and its `//else` or `//end` stay if the model has the feature `a` or `b`. What is left
//! is made of *pieces*, with a blank line after each. A piece that defines something private stays only if a later one
//! names that.

use crate::{Error, Result};

/// Each with whether the model has it.
pub struct Features(pub Vec<(&'static str, bool)>);

impl Features {
    pub fn has(&self, name: &str) -> Result<bool> {
        let feature = self.0.iter().find(|(own, _)| *own == name);
        feature.map(|(_, has)| *has).ok_or_else(|| Error::internal(format!("a template names the feature `{name}`")))
    }

    /// The lines of a template that are for this model.
    pub fn select(&self, template: &str) -> Result<String> {
        let mut text = String::new();
        // For each `//if` that is open, whether its lines stay.
        let mut branches: Vec<bool> = Vec::new();
        for line in template.lines() {
            if let Some(names) = line.strip_prefix("//if ") {
                let features = names.split(' ').map(|name| self.has(name)).collect::<Result<Vec<_>>>()?;
                branches.push(features.contains(&true));
            } else if let Some(branch) = branches.last_mut().filter(|_| line == "//else") {
                *branch = !*branch;
            } else if line == "//end" {
                branches.pop();
            } else if !branches.contains(&false) {
                text.extend([line, "\n"]);
            }
        }
        Ok(text)
    }
}

/// The code without the pieces that nothing needs.
pub fn prune(code: &str) -> String {
    let mut kept = String::new();
    for piece in code.rsplit("\n\n").map(str::trim).filter(|piece| !piece.is_empty()) {
        let names = private_names(piece);
        if names.is_empty() || names.iter().any(|name| mentions(&kept, name)) {
            kept.insert_str(0, &format!("\n{piece}\n"));
        }
    }
    kept
}

fn private_names(piece: &str) -> Vec<&str> {
    let head = piece.lines().find(|line| !line.starts_with("/*") && !line.starts_with(" *")).unwrap_or_default();
    let names = |text| words(text).filter(|word| word.to_lowercase().starts_with("model_"));
    match head.split(' ').next().unwrap_or_default() {
        "static" => Vec::from_iter(names(head.split('(').next().unwrap_or_default()).last()),
        "typedef" => Vec::from_iter(names(piece).last()),
        "enum" | "#define" => names(head).collect(),
        _ => Vec::new(),
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
}

pub fn mentions(code: &str, name: &str) -> bool {
    words(code).any(|word| word == name)
}

/// Whether the code reads a field of this name, of any struct.
pub fn reads_field(code: &str, field: &str) -> bool {
    let is_read = |after: &str| words(after).next() == Some(field);
    code.split("->").skip(1).any(is_read) || code.split("].").skip(1).any(is_read)
}
