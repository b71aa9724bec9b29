//! The statements of the `.rules` language as values, for programs that make or inspect models.
//!
//! Things are referred to by name. Nothing is checked until an [`Edit`] is applied to a model.
//!
//! ```
//! use gradus::build::{Condition, Declaration, Edit, Proposition, Question, Rule, Set, ShapeKind, Universe, Value};
//! use gradus::{Derivation, Model};
//!
//! let model = Model::build([
//!     Edit::universe("celsius", Universe::Points { low: 0.0, high: 40.0, count: 41 }),
//!     Edit::set("celsius", "cold", Set::shape(ShapeKind::Triangle, [0.0, 0.0, 20.0])),
//!     Edit::set("celsius", "warm", Set::shape(ShapeKind::Triangle, [15.0, 25.0, 35.0])),
//!     Declaration::input("room", "celsius").start(Value::Number(10.0)).into(),
//!     Declaration::output("target", "celsius").into(),
//!     Rule::new("heat", Condition::is("room", "cold"), [Proposition::new("target", "warm")]).into(),
//! ])?;
//! assert_eq!(model.rule("heat")?.to_string(), "rule heat: if room is cold then target is warm");
//!
//! let mut live = Derivation::new(model)?;
//! assert_eq!(live.number("target", 1)?, Some(25.0));
//! live.apply([Edit::DropRule("heat".into())])?;
//! assert_eq!(live.ask(&Question::stable())?.step, Some(0.into()));
//! # Ok::<(), gradus::Error>(())
//! ```

mod declarations;
mod describe;
mod resolve;
mod rules;
#[cfg(test)]
mod tests;

pub use declarations::{Declaration, Edit, Set, Universe, Value};
pub use describe::UniverseRef;
pub use rules::{Condition, Goal, Property, Proposition, Question, Rule};

pub use super::hedge::Hedge;
pub use super::operators::{Operators, SNorm, TNorm};
pub use super::shape::Kind as ShapeKind;
pub use super::variable::Method;
