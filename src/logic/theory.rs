//! Axioms with a goal.

use std::collections::HashMap;
use std::path::Path;

use super::formula::{Formula, Name, Node};
use crate::{Result, read_text};

/// A formula with where it comes from.
#[derive(Clone, Debug)]
pub struct Axiom {
    /// The paper's name for its part of the theory.
    pub part: &'static str,
    /// Its rule, set, variable or line.
    pub source: Name,
    pub formula: Node,
    /// Whether it is an order literal that stands for itself, as those of S_U, S_A and S_e do.
    pub is_clause: bool,
    /// How many values each variable takes in a ground instance. Any other takes none.
    pub ranges: Vec<(Name, usize)>,
}

/// Axioms and perhaps a goal: a Gödel-logic file, or a rule base with a question.
///
/// ```
/// let theory: gradus::logic::Theory = "axiom p & q\ngoal q".parse()?;
/// assert_eq!(theory.entails(1000)?.holds(), Some(true));
/// # Ok::<(), gradus::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Theory {
    pub(super) axioms: Vec<Axiom>,
    pub(super) goal: Option<Axiom>,
    pub(super) domain: Vec<Name>,
    /// The constants that name no member of the domain.
    pub(super) constants: Vec<Name>,
    /// The infinite parts, in words.
    pub(super) schemas: Vec<String>,
    /// The arity of each predicate.
    pub(super) predicates: HashMap<Name, usize>,
}

impl Theory {
    /// Reads a Gödel-logic file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        read_text(&path)?.parse().map_err(|error: crate::Error| error.in_file(path.as_ref().display()))
    }

    /// Its axioms.
    pub fn axioms(&self) -> impl Iterator<Item = Formula> {
        self.axioms.iter().map(|axiom| Formula(axiom.formula.clone()))
    }

    /// What its quantifiers range over in [`Theory::entails`]: its domain, or else its constants.
    pub fn domain(&self) -> Vec<&str> {
        (if self.domain.is_empty() { &self.constants } else { &self.domain }).iter().map(|name| &**name).collect()
    }

    /// Its goal.
    pub fn goal(&self) -> Option<Formula> {
        self.goal.as_ref().map(|goal| Formula(goal.formula.clone()))
    }
}
