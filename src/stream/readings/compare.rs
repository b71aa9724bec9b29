//! Comparing results with the numbers that a table expects.

use serde::Serialize;

use super::status::Summary;
use crate::{Element, Row};

/// How a table of expected results came out.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The greatest difference that counts as none.
    pub tolerance: f64,
    /// All rows.
    pub rows: usize,
    /// The rows in which some result is not as expected.
    pub failed: usize,
    /// The rows that could not be read.
    pub unreadable: usize,
    /// The rows for which a limit came first. They are not compared.
    pub undecided: usize,
    /// The greatest difference between two numbers that were compared.
    pub greatest_difference: f64,
    /// Each result that is not as expected, in the order of the table.
    pub differences: Vec<Mismatch>,
    /// Whether any two numbers were compared.
    #[serde(skip)]
    pub(crate) has_numbers: bool,
}

/// One result that is not as expected.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mismatch {
    /// Its row, from 1.
    pub row: usize,
    /// Its line in the table.
    pub line: usize,
    /// The row's readings, as in `x = 3, y = 8`.
    pub readings: String,
    /// The name of the result.
    pub output: String,
    /// What the table has. An empty cell expects no result.
    pub expected: Option<Element>,
    /// What the model gives.
    pub found: Option<Element>,
    /// The row's status, as a stream gives it.
    pub status: String,
}

/// What one row of the table says.
#[derive(Default)]
pub struct Case {
    pub line: usize,
    pub readings: String,
    /// Places among the results, each with what is expected there.
    pub expected: Vec<(usize, Option<Element>)>,
}

pub struct Comparer {
    results: Vec<String>,
    /// How many results have been compared.
    pub compared: usize,
    comparison: Comparison,
}

impl Comparer {
    pub fn new(results: Vec<String>, tolerance: f64) -> Self {
        Self { results, compared: 0, comparison: Comparison { tolerance, ..Comparison::default() } }
    }

    /// `number` is the row's own, from 1. There is no `row` if it has no results.
    pub fn compare(&mut self, number: usize, case: Case, row: Option<&Row>, status: Option<String>) {
        let (comparison, before) = (&mut self.comparison, self.compared);
        self.compared += case.expected.len();
        let is_undecided = row.is_some_and(|row| row.undecided);
        if is_undecided || before == self.compared {
            comparison.undecided += usize::from(is_undecided);
            return;
        }
        let listed = comparison.differences.len();
        for (place, expected) in case.expected {
            let found = row.and_then(|row| row.values[place].clone());
            let agrees = match (&expected, &found) {
                (Some(Element::Number(expected)), Some(Element::Number(found))) => {
                    // A stream prints nine decimals, and a table that it has printed must pass at any tolerance.
                    let difference = (expected - found).abs();
                    comparison.has_numbers = true;
                    comparison.greatest_difference = comparison.greatest_difference.max(difference);
                    difference <= comparison.tolerance + 4.0 * f64::EPSILON * expected.abs()
                        || crate::text::printed(*found) == *expected
                }
                _ => expected == found,
            };
            if !agrees {
                let (output, readings) = (self.results[place].clone(), case.readings.clone());
                let status = status.clone().unwrap_or_else(|| "ok".into());
                comparison.differences.push(Mismatch {
                    row: number,
                    line: case.line,
                    readings,
                    output,
                    expected,
                    found,
                    status,
                });
            }
        }
        comparison.failed += usize::from(comparison.differences.len() > listed);
    }

    pub fn finish(self, summary: &Summary) -> Comparison {
        Comparison { rows: summary.rows, unreadable: summary.unreadable, ..self.comparison }
    }
}
