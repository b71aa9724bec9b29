//! First-order Gödel logic with truth constants, after Guller's "On Multi-step Fuzzy Inference in Gödel Logic".
//!
//! A rule base and a question become a [`Theory`], whose order clauses are unsatisfiable exactly when the question
//! holds. [`prove`] refutes them and [`recheck`] checks the refutation. Nothing here calls the engine.
//!
//! ```
//! use gradus::{Model, logic};
//!
//! let model = Model::load("examples/market.rules")?;
//! let certificate = logic::prove(&model, "cycle 6", logic::Scope::Steps(6))?.expect("it holds");
//! assert_eq!(logic::recheck(&model, "cycle 6", None, &certificate)?, logic::Verdict::Accepted);
//! # Ok::<(), gradus::Error>(())
//! ```

mod checker;
mod encode;
mod entail;
mod expander;
mod formula;
mod ground;
mod latex;
mod parse;
mod print;
mod prover;
mod rule_base;
mod simplify;
mod steps;
#[cfg(test)]
mod tests;
mod theory;
mod translate;

pub(crate) use checker::distance;
pub use checker::{Proof, Rejection, Verdict, recheck, recheck_from, recheck_unless};
pub use encode::{SolverFormat, write_dimacs, write_for_starts, write_smtlib};
pub use entail::Entailment;
pub use expander::Expansion;
pub use formula::Formula;
pub use print::Notation;
pub(crate) use prover::Plan;
pub use prover::{Scope, prove, prove_unless};
pub(crate) use rule_base::check_question;
pub use theory::Theory;
