//! A controller's readings, and the outputs that they give.

use serde::Serialize;

use super::control::Control;
use super::last_step;
use super::outline::Scale;
use super::pager::Pager;
use crate::cli::serve::desk::Desk;
use crate::cli::serve::requests::Look;
use crate::model::{Element, Number, Term, Value, VarId};
use crate::step::{Calculator, Workspace};
use crate::{Derivation, Model, Result};

const INPUTS: usize = 12;
const OUTPUTS: usize = 4;
/// The most sets that are matched with a reading, or drawn behind an output.
const SETS: usize = 24;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Controller {
    /// The step at which the outputs are taken.
    pub step: usize,
    /// Whether a rule reads anything but an input. If none does, every step from 1 on is the same.
    has_steps: bool,
    /// Whether a limit came before the outputs.
    undecided: bool,
    /// Whether some reading is not its input's declared start value.
    can_keep: bool,
    input_pages: Pager,
    inputs: Vec<Input>,
    output_pages: Pager,
    outputs: Vec<Output>,
}

#[derive(Serialize)]
struct Input {
    #[serde(skip)]
    var: VarId,
    #[serde(flatten)]
    reading: Control,
    universe: String,
    /// The sets that the reading belongs to.
    matches: Vec<Match>,
    /// What is amiss with the reading.
    remark: Option<String>,
}

#[derive(Serialize)]
struct Match {
    set: String,
    degree: f64,
}

#[derive(Serialize)]
struct Output {
    #[serde(skip)]
    var: VarId,
    name: String,
    /// If nothing fires, it is the default.
    number: Option<f64>,
    fires: bool,
    method: String,
    /// Whether it is a Sugeno output.
    weighted: bool,
    declaration: String,
    scale: Scale,
    /// The outlines of its universe's sets.
    sets: Vec<String>,
    /// The outline of what the rules have concluded.
    path: String,
    /// For a Sugeno output, each concluded term at its value.
    terms: Vec<Stem>,
}

#[derive(Serialize)]
struct Stem {
    name: String,
    value: f64,
    strength: f64,
}

impl Controller {
    /// `None` unless the model has an input and an output.
    pub fn of(desk: &mut Desk, look: &Look) -> Result<Option<Self>> {
        let (model, readings) = (desk.model(), desk.readings());
        if !readings.is_controller() {
            return Ok(None);
        }
        let input_pages = Pager::new(look.input_from, INPUTS, readings.inputs().len());
        let output_pages = Self::output_pages(desk, look);
        let inputs = readings.inputs()[input_pages.places()].to_vec();
        let outputs = readings.outputs()[output_pages.places()].to_vec();
        let has_steps = model.vars.iter().any(|(var, declared)| !declared.is_input() && model.is_read(var));
        let (can_keep, derivation) = (!readings.as_edits(model).is_empty(), desk.derivation());
        let result = derivation.result_step().map(|step| if has_steps { step } else { step.min(1) });
        let step = result.unwrap_or_else(|| last_step(derivation));
        Ok(Some(Self {
            step,
            has_steps,
            undecided: result.is_none(),
            can_keep,
            input_pages,
            inputs: inputs.into_iter().map(|var| Input::of(derivation, var)).collect::<Result<_>>()?,
            output_pages,
            outputs: outputs.into_iter().map(|var| Output::of(derivation, var, step)).collect::<Result<_>>()?,
        }))
    }

    pub fn output_pages(desk: &Desk, look: &Look) -> Pager {
        Pager::new(look.output_from, OUTPUTS, desk.readings().outputs().len())
    }

    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        self.inputs.iter().map(|input| input.var).chain(self.outputs.iter().map(|output| output.var))
    }
}

impl Input {
    fn of(derivation: &mut Derivation, var: VarId) -> Result<Self> {
        let (reading, model) = (Control::of(derivation, var)?, derivation.model());
        let (universe, start) = (model.vars[var].universe, model.start(var));
        let matched = |set| {
            let curve = model.curve(Term::plain(set));
            let degree = match &start {
                Value::Crisp(Element::Number(x)) => curve.unrounded(*x),
                Value::Crisp(name) => f64::from(curve.at(curve.universe.index_of(name)?)) / 1e9,
                _ => return None,
            };
            (degree > 0.0).then(|| Match { set: model.sets.name(set).into(), degree })
        };
        let mut matches: Vec<Match> = model.fuzzy_sets_in(universe).take(1000).filter_map(matched).collect();
        matches.sort_by(|a, b| b.degree.total_cmp(&a.degree));
        matches.truncate(SETS);
        Ok(Self { var, reading, universe: model.universes.name(universe).into(), matches, remark: remark(model, var) })
    }
}

fn remark(model: &Model, input: VarId) -> Option<String> {
    let (Value::Crisp(Element::Number(x)), (low, high)) = (&model.vars[input].start, model.valid_readings(input))
    else {
        return None;
    };
    let (first, last) = model.universe_of(input).bounds();
    let outside = format!("This is outside the range of {} to {}", Number(first), Number(last));
    match model.clamped(input, *x) {
        _ if (low..=high).contains(x) => None,
        taken if taken == *x => Some(format!("{outside}.")),
        taken => Some(format!("{outside}, and counts as {}.", Number(taken))),
    }
}

impl Output {
    fn of(derivation: &mut Derivation, var: VarId, step: usize) -> Result<Self> {
        let name = derivation.model.vars.name(var).to_owned();
        let (number, fires) = (derivation.number(&name, step)?, derivation.crisp(var, step)?.is_some());
        let (model, declared) = (derivation.model(), &derivation.model.vars[var]);
        let scale = Scale::of(model, declared.universe);
        let sets = model.fuzzy_sets_in(declared.universe).take(SETS).map(|set| scale.set(model, set)).collect();
        let (method, path, terms) = (declared.settings.of_calculation(), String::new(), Vec::new());
        let (weighted, declaration) = (declared.settings.method.is_weighted(), model.show_var(var));
        let mut output = Self { var, name, number, fires, method, weighted, declaration, scale, sets, path, terms };
        match derivation.calculator_at(var, step)? {
            Some(calculator) => output.draw_calculation(derivation, &calculator, step)?,
            None => {
                let state = derivation.state_of(var, step)?;
                output.path = output.scale.state(derivation.model.universe_of(var), &state);
            }
        }
        Ok(output)
    }

    /// Draws what the number was calculated from. The min/max fuzzy set would only mislead beside it.
    fn draw_calculation(&mut self, derivation: &mut Derivation, calculator: &Calculator, step: usize) -> Result<()> {
        let (strengths, mut workspace) = (&calculator.strengths, Workspace::default());
        let before = derivation.snapshot([strengths], step - 1)?;
        let model = before.model;
        strengths.fire(&before, &mut workspace);
        if !strengths.settings.method.is_weighted() {
            let degrees = calculator.set(model, &mut workspace);
            // A sum of sets may rise above 1.
            let height = degrees.iter().copied().fold(1.0, f64::max);
            self.path = self.scale.degrees(model.universe_of(self.var), |index| degrees[index] / height);
            return Ok(());
        }
        strengths.activate(&mut workspace);
        let active = workspace.activations.iter().enumerate().filter(|(_, strength)| **strength > 0.0);
        let stem = |(term, &strength): (usize, &f64)| {
            let name = model.show_term(strengths.terms[term]).to_string();
            Some(Stem { name, value: calculator.value(model, &before, term)?, strength })
        };
        self.terms = active.filter_map(stem).collect();
        self.terms.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        self.terms.truncate(SETS);
        Ok(())
    }
}
