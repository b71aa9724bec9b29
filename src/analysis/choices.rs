//! The unknown readings of some inputs, as literals for the SAT solver.

use std::collections::BTreeMap;
use std::ops::Range;

use super::gates::Gates;
use crate::model::VarId;
use crate::sat::{Literal, Sink, TRUE};

/// Which cell an input's reading lies in.
struct Choice {
    among: Range<usize>,
    /// For the cells that have been asked about: whether the reading lies there or higher.
    at_least: BTreeMap<usize, Literal>,
}

impl Choice {
    fn at_least(&mut self, gates: &mut Gates, cell: usize) -> Literal {
        if cell <= self.among.start || cell >= self.among.end {
            return if cell <= self.among.start { TRUE } else { -TRUE };
        }
        self.at_least.get(&cell).copied().unwrap_or_else(|| {
            let literal = gates.fresh();
            self.at_least.range(..cell).next_back().inspect(|(_, lower)| gates.clause(&[-literal, **lower]));
            self.at_least.range(cell..).next().inspect(|(_, higher)| gates.clause(&[-**higher, literal]));
            self.at_least.insert(cell, literal);
            literal
        })
    }
}

#[derive(Default)]
pub struct Choices(BTreeMap<VarId, Choice>);

impl Choices {
    /// Whether the reading of `input`, which lies in one of the cells `among`, lies in one of `runs`.
    pub fn lies_in(&mut self, gates: &mut Gates, input: VarId, among: &Range<usize>, runs: &[Range<usize>]) -> Literal {
        let choice = self.0.entry(input).or_insert_with(|| Choice { among: among.clone(), at_least: BTreeMap::new() });
        let within = |run: &Range<usize>| {
            let ends = vec![choice.at_least(gates, run.start), -choice.at_least(gates, run.end)];
            gates.all(ends)
        };
        let runs = runs.iter().map(within).collect();
        gates.any(runs)
    }

    /// Each input's cell in the solver's last solution.
    pub fn chosen(&self, gates: &Gates) -> Vec<(VarId, usize)> {
        let cell = |choice: &Choice| {
            let reached = choice.at_least.iter().rfind(|(_, literal)| gates.solver.value(**literal));
            reached.map_or(choice.among.start, |(cell, _)| *cell)
        };
        self.0.iter().map(|(input, choice)| (*input, cell(choice))).collect()
    }
}
