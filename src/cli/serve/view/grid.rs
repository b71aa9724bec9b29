//! The derivation as a table of variables by steps.

use std::hash::{DefaultHasher, Hash, Hasher};

use serde::Serialize;

use super::control::Control;
use super::last_step;
use super::outline::{Scale, is_boolean};
use super::pager::Pager;
use crate::cli::serve::desk::Desk;
use crate::cli::serve::requests::Look;
use crate::model::VarId;
use crate::report::{self, Sketch};
use crate::text::printed;
use crate::{Degree, Derivation, Element, FuzzySet, Result, Role, Variable};

const VARIABLES: usize = 12;
const STEPS: usize = 64;
/// Degrees that are worked out for one view. A very wide universe gets fewer steps.
const DEGREES: usize = 40_000_000;
/// With more degrees than this, a cell's hash is made of the sums of neighbouring ones.
const HASHED: usize = 4096;

#[derive(Serialize)]
pub struct Grid {
    variables: Pager,
    steps: Pager,
    rows: Vec<Row>,
}

/// One variable.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Row {
    #[serde(skip)]
    var: VarId,
    #[serde(flatten)]
    start: Control,
    cells: Vec<Cell>,
    changed_from: Option<usize>,
}

/// One variable at one step.
#[derive(Serialize)]
struct Cell {
    path: String,
    text: String,
    /// The set or the element that it is, if it is one.
    name: Option<String>,
    number: Option<f64>,
    /// If it is one of the two values of a Boolean variable, whether it is the second.
    lit: Option<bool>,
    /// It tells the page which cells an edit has changed.
    hash: String,
}

impl Grid {
    pub fn of(desk: &mut Desk, look: &Look) -> Result<Self> {
        let (model, wanted) = (desk.model(), look.variable_query.trim().to_lowercase());
        let is_wanted = |var: &VarId| wanted.is_empty() || model.vars.name(*var).to_lowercase().contains(&wanted);
        let matching: Vec<VarId> = model.vars.ids().filter(is_wanted).collect();
        let variables = Pager::new(look.variable_from, VARIABLES, matching.len());
        let shown = &matching[variables.places()];
        let elements: usize = shown.iter().map(|&var| model.universe_of(var).len()).sum();
        let width = look.step_count.min(DEGREES / elements.max(1)).clamp(1, STEPS);
        let steps = Pager::new(look.step_from, width, last_step(desk.derivation()) + 1);
        let rows = shown.iter().map(|&var| Row::of(desk, var, steps)).collect::<Result<_>>()?;
        Ok(Self { variables, steps, rows })
    }

    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        self.rows.iter().map(|row| row.var)
    }
}

impl Row {
    fn of(desk: &mut Desk, var: VarId, steps: Pager) -> Result<Self> {
        let start = Control::of(desk.derivation(), var)?;
        let variable = Variable { model: desk.model(), id: var };
        let sketch = Sketch::of(variable);
        let change = desk.changes().into_iter().flatten().find(|change| change.variable == variable.name());
        let changed_from = change.map(|change| change.step);
        let cells = steps.places().map(|step| Cell::of(desk.derivation(), var, step, &sketch));
        Ok(Self { var, start, cells: cells.collect::<Result<_>>()?, changed_from })
    }
}

impl Cell {
    fn of(derivation: &mut Derivation, var: VarId, step: usize, sketch: &Sketch) -> Result<Self> {
        let (state, mut hasher) = (derivation.state_of(var, step)?, DefaultHasher::new());
        let number = match derivation.model.vars[var].role {
            Role::Output => {
                let name = derivation.model.vars.name(var).to_owned();
                derivation.number(&name, step)?.map(printed)
            }
            _ => state.reading(),
        };
        let degrees = state.degrees().unwrap_or_default();
        let sum = |some: &[Degree]| some.iter().map(|degree| u64::from(degree.billionths())).sum::<u64>();
        degrees.chunks(degrees.len().div_ceil(HASHED).max(1)).for_each(|some| sum(some).hash(&mut hasher));
        number.map(f64::to_bits).hash(&mut hasher);
        let (hash, variable) = (hasher.finish().to_string(), Variable { model: derivation.model(), id: var });
        // The min/max set of a calculated output would only mislead beside its number.
        if variable.is_calculated() && step > 0 {
            return Ok(Self { path: String::new(), text: "calculated".into(), name: None, number, lit: None, hash });
        }
        let (model, universe) = (variable.model, variable.model.vars[var].universe);
        let (elements, sole) = (&model.universes[universe], sole_member(&state));
        let element = sole.map(|index| match elements.element(index) {
            Element::Number(x) => report::rounded(x).to_string(),
            name => name.to_string(),
        });
        let name = sketch.name(&state).map(String::from).or(element);
        Ok(Self {
            path: Scale::of(model, universe).state(elements, &state),
            text: name.clone().unwrap_or_else(|| sketch.text(&state)),
            name,
            number,
            lit: sole.filter(|_| is_boolean(model, universe)).map(|index| index == elements.ascending(1)),
            hash,
        })
    }
}

/// The index of the one element that has the degree 1 where all others have 0.
fn sole_member(state: &FuzzySet) -> Option<usize> {
    let mut members = state.degrees()?.iter().enumerate().filter(|(_, degree)| **degree > Degree::ZERO);
    members.next().filter(|(_, degree)| **degree == Degree::ONE && members.next().is_none()).map(|(index, _)| index)
}
