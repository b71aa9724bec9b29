//! A model's own numbers for rows of readings, to hold an export against.

use crate::model::{Number, Value, VarId};
use crate::{Column, Element, Model, Options, Result, Role, Stream, printable, quote};

pub struct Evaluator {
    stream: Stream,
    inputs: Vec<VarId>,
}

impl Evaluator {
    pub fn new(model: &Model, options: &Options) -> Result<Self> {
        let mut bare = model.clone();
        bare.expects.clear();
        Ok(Self { stream: Stream::new(bare, options)?.without_hold(), inputs: model.vars_with_role(Role::Input) })
    }

    /// For each row, the number of each result, or its default. A row has a number for each input, which for one of
    /// names is an element's index.
    pub fn numbers(&mut self, rows: &[Vec<f64>]) -> Result<Vec<Vec<Option<f64>>>> {
        for row in rows {
            let reading = |(&input, &x): (&VarId, &f64)| match self.stream.model().universe_of(input) {
                numbers if numbers.is_numeric() => self.stream.number(Column(input), x),
                names => Ok(self.stream.value(input, Value::Crisp(names.element(x as usize)))),
            };
            let readings = self.inputs.iter().zip(row).map(reading).collect::<Result<Vec<_>>>()?;
            self.stream.push(None, &readings)?;
        }
        let number = |value: Option<Element>| if let Some(Element::Number(x)) = value { Some(x) } else { None };
        Ok(self.stream.flush()?.into_iter().map(|row| row.values.into_iter().map(number).collect()).collect())
    }
}

/// The most readings of a row that a message shows.
const SHOWN: usize = 12;

/// Readings such as `x = 3`, as a message lists them.
pub fn listed(assignments: impl ExactSizeIterator<Item = String>) -> String {
    let more = (assignments.len() > SHOWN).then(|| "and so on".to_owned());
    printable(&assignments.take(SHOWN).chain(more).collect::<Vec<_>>().join(", "))
}

/// A row of [`Evaluator::numbers`], as a message shows it.
pub fn show_row(model: &Model, row: &[f64]) -> String {
    let assignment = |(input, &x): (VarId, &f64)| {
        let name = quote(model.vars.name(input));
        match model.universe_of(input) {
            numbers if numbers.is_numeric() => format!("{name} = {}", Number(x)),
            names => format!("{name} = {}", names.element(x as usize)),
        }
    };
    listed(model.vars_with_role(Role::Input).into_iter().zip(row).map(assignment))
}

/// About how many operations one row takes.
pub fn cost(model: &Model) -> usize {
    let rules: usize = model.rules.iter().map(|(_, rule)| rule.condition.len() + rule.conclusions.len()).sum();
    let is_sampled = |var: &VarId| !model.vars[*var].settings.method.is_weighted();
    let elements: usize = model.results().into_iter().filter(is_sampled).map(|var| model.universe_of(var).len()).sum();
    100 + rules + elements
}
