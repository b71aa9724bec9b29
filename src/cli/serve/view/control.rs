//! What the page needs to offer a variable's start value for change.

use serde::Serialize;

use super::outline::is_discrete;
use crate::model::{Element, Value, VarId};
use crate::{Derivation, Model, Result, Variable};

/// The most sets, and the most elements, that are offered by name.
const CHOICES: usize = 50;

#[derive(Serialize)]
pub struct Control {
    name: String,
    role: &'static str,
    /// The ends of its slider, if it has one.
    range: Option<(f64, f64)>,
    /// Its value as the language writes it.
    value: String,
    /// Whether that is a number.
    crisp: bool,
    /// Where its slider stands: at the number, or else at the fuzzy set's centre.
    position: Option<f64>,
    choices: Vec<Choice>,
}

/// A value that has a name.
#[derive(Clone, Serialize)]
pub struct Choice {
    label: String,
    /// As the language writes it.
    value: String,
}

impl Choice {
    pub fn element(model: &Model, var: VarId, element: Element) -> Self {
        Self { label: element.to_string(), value: model.show_value(var, &Value::Crisp(element)).to_string() }
    }
}

impl Control {
    pub fn of(derivation: &mut Derivation, id: VarId) -> Result<Self> {
        let position = if let Some(Element::Number(x)) = derivation.crisp(id, 0)? { Some(x) } else { None };
        let variable @ Variable { model, .. } = Variable { model: derivation.model(), id };
        let (declared, is_discrete) = (&model.vars[id], is_discrete(model, model.vars[id].universe));
        let sets = model.fuzzy_sets_in(declared.universe).take(CHOICES).map(|set| Choice {
            label: model.sets.name(set).into(),
            value: model.show_value(id, &Value::Set(set)).to_string(),
        });
        let elements = variable.elements().take(if is_discrete { CHOICES } else { 0 });
        Ok(Self {
            name: variable.name().into(),
            role: variable.role().keyword(),
            range: variable.range().filter(|_| !is_discrete),
            value: crate::error::shorten(&variable.start()),
            crisp: matches!(declared.start, Value::Crisp(Element::Number(_))),
            position,
            choices: sets.chain(elements.map(|element| Choice::element(model, id, element))).collect(),
        })
    }
}
