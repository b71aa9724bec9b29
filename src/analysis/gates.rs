//! Boolean circuits in a SAT solver.

use hashbrown::HashMap;

use crate::sat::{Budget, Literal, Sink, Solver, TRUE};

/// The most literals in one circuit.
pub const SIZE: usize = 30_000_000;

/// A solver that makes each gate once. In a Boolean network, `off` thereby becomes the negation of `on`.
pub struct Gates {
    pub solver: Solver,
    known: HashMap<Vec<Literal>, Literal>,
    /// The literals in its clauses.
    pub size: usize,
}

impl Gates {
    pub fn new(budget: Budget) -> Self {
        Self { solver: Solver::new(budget), known: HashMap::new(), size: 0 }
    }

    /// Literals of which exactly one is true.
    pub fn one_of(&mut self, count: usize) -> Vec<Literal> {
        let mut undecided = TRUE;
        let choice = |index: usize| {
            let here = if index + 1 == count { TRUE } else { self.fresh() };
            let chosen = self.all(vec![undecided, here]);
            undecided = self.all(vec![undecided, -here]);
            chosen
        };
        (0..count).map(choice).collect()
    }

    pub fn same(&mut self, a: Literal, b: Literal) -> Literal {
        let ways = vec![self.any(vec![a, -b]), self.any(vec![-a, b])];
        self.all(ways)
    }

    /// A literal that is true exactly when one of these is.
    pub fn any(&mut self, mut literals: Vec<Literal>) -> Literal {
        literals.retain(|literal| *literal != -TRUE);
        literals.sort_unstable_by_key(|literal| (literal.abs(), *literal));
        literals.dedup();
        match literals[..] {
            [] => -TRUE,
            [only] => only,
            _ if literals[0] == TRUE || literals.windows(2).any(|pair| pair[0] == -pair[1]) => TRUE,
            _ => self.known.get(&literals).copied().unwrap_or_else(|| {
                let gate = self.fresh();
                literals.iter().for_each(|&literal| self.add(&[-literal, gate]));
                self.add(&[&literals[..], &[-gate]].concat());
                *self.known.entry(literals).or_insert(gate)
            }),
        }
    }

    /// Each gate with the literals of which it is the `or`. A gate comes after those that it reads.
    pub fn into_definitions(self) -> Vec<(Literal, Vec<Literal>)> {
        let mut definitions: Vec<_> = self.known.into_iter().map(|(operands, gate)| (gate, operands)).collect();
        definitions.sort_unstable();
        definitions
    }

    pub fn all(&mut self, literals: Vec<Literal>) -> Literal {
        -self.any(literals.into_iter().map(|literal| -literal).collect())
    }
}

impl Sink for Gates {
    fn fresh(&mut self) -> Literal {
        self.solver.fresh()
    }

    fn add(&mut self, clause: &[Literal]) {
        self.size += clause.len();
        self.solver.add(clause);
    }
}
