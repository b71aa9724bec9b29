//! Propositional clauses, and the solver that takes them.

use batsat::{Callbacks, Lit, SolverInterface, lbool};

/// A variable from 1, negative for its negation, as in DIMACS.
pub type Literal = i32;

/// Every sink makes the first variable true.
pub const TRUE: Literal = 1;

/// Somewhere to put clauses.
pub trait Sink {
    fn fresh(&mut self) -> Literal;

    /// The clause holds neither `TRUE` nor its negation.
    fn add(&mut self, clause: &[Literal]);

    fn clause(&mut self, clause: &[Literal]) {
        if !clause.contains(&TRUE) {
            self.add(
                &clause.iter().copied().filter(|literal| *literal != -TRUE).collect::<smallvec::SmallVec<[_; 8]>>(),
            );
        }
    }
}

/// What ends a solver's searches early. It is for all of them together.
pub struct Budget {
    /// The conflicts that it may still meet.
    pub conflicts: u64,
    pub cancel: crate::Cancel,
}

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[Lit], kind: batsat::ClauseKind) {
        self.conflicts = self.conflicts.saturating_sub(u64::from(kind == batsat::ClauseKind::Learnt));
    }

    fn stop(&self) -> bool {
        self.conflicts == 0 || self.cancel.is_cancelled()
    }
}

pub struct Solver {
    inner: batsat::Solver<Budget>,
    buffer: Vec<Lit>,
}

impl Solver {
    pub fn new(budget: Budget) -> Self {
        let mut solver = Self { inner: batsat::Solver::new(Default::default(), budget), buffer: Vec::new() };
        let truth = solver.fresh();
        solver.add(&[truth]);
        solver
    }

    fn load(&mut self, literals: &[Literal]) {
        self.buffer.clear();
        self.buffer.extend(literals.iter().map(|&literal| lit(literal)));
    }

    /// Whether the clauses can hold along with `assumptions`, or `None` when the budget is spent.
    pub fn solve(&mut self, assumptions: &[Literal]) -> Option<bool> {
        self.load(assumptions);
        let result = self.inner.solve_limited(&self.buffer);
        (result != lbool::UNDEF).then(|| result == lbool::TRUE)
    }

    pub fn conflicts_left(&self) -> u64 {
        self.inner.cb().conflicts
    }

    /// In the last solution.
    pub fn value(&self, literal: Literal) -> bool {
        self.inner.value_lit(lit(literal)) == lbool::TRUE
    }
}

fn lit(literal: Literal) -> Lit {
    Lit::new(batsat::Var::unsafe_from_idx(literal.unsigned_abs() - 1), literal > 0)
}

impl Sink for Solver {
    fn fresh(&mut self) -> Literal {
        self.inner.new_var_default().idx() as Literal + 1
    }

    fn add(&mut self, clause: &[Literal]) {
        self.load(clause);
        self.inner.add_clause_reuse(&mut self.buffer);
    }
}
