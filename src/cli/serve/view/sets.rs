//! The sets of one universe.

use std::collections::BTreeSet;

use serde::Serialize;

use super::outline::Scale;
use super::pager::Pager;
use crate::cli::serve::grips::{Grip, grips};
use crate::cli::serve::requests::Look;
use crate::model::{Membership, Number, SetId, Universe, UniverseId, VarId};
use crate::{Model, quote};

/// The universes that are offered, besides those of the variables on screen.
const UNIVERSES: usize = 24;
const SETS: usize = 24;
const USERS: usize = 4;
/// The longest definition that can be typed over, in bytes.
const DEFINITION: usize = 20_000;

#[derive(Serialize)]
pub struct Sets {
    /// The names of those that can be chosen.
    universes: Vec<String>,
    universe: String,
    /// Its statement, unless that is very long.
    declaration: Option<String>,
    /// How a statement of one of its sets begins.
    prefix: String,
    /// The first variables that range over it.
    users: Vec<String>,
    scale: Scale,
    pages: Pager,
    sets: Vec<Set>,
    chosen: Option<Chosen>,
}

#[derive(Serialize)]
struct Set {
    name: String,
    path: String,
}

/// The set that is being edited.
#[derive(Serialize)]
struct Chosen {
    name: String,
    /// How its statement begins, up to the `=`.
    head: String,
    /// The rest of its statement, unless that is very long.
    definition: Option<String>,
    /// If it is a shape, the shape's name, and its parameters with any height after them.
    kind: Option<&'static str>,
    parameters: Vec<Parameter>,
    grips: Vec<Grip>,
}

#[derive(Serialize)]
struct Parameter {
    name: &'static str,
    value: String,
}

impl Chosen {
    fn of(model: &Model, set: SetId) -> Self {
        let (membership, universe) = (&model.sets[set], &model.universes[model.sets.scope(set)]);
        let shape = if let Membership::Shape(shape) = membership { Some(shape) } else { None };
        let parameters = shape.into_iter().flat_map(|shape| {
            let height = (shape.height != 1.0).then_some(("height", shape.height));
            shape.kind.parameters().iter().copied().zip(shape.parameters.iter().copied()).chain(height)
        });
        let is_vast = matches!(membership, Membership::Listed(degrees) if degrees.len() > DEFINITION);
        Self {
            name: model.sets.name(set).into(),
            head: format!("set {} = ", model.show_set_name(set)),
            definition: (!is_vast).then(|| membership.to_string()).filter(|text| text.len() <= DEFINITION),
            kind: shape.map(|shape| shape.kind.name()),
            parameters: parameters.map(|(name, x)| Parameter { name, value: Number(x).to_string() }).collect(),
            grips: grips(membership, universe),
        }
    }
}

impl Sets {
    /// `None` if the model has no universe.
    pub fn of(model: &Model, look: &Look, on_screen: &[VarId]) -> Option<Self> {
        let chosen = look.universe.as_ref().and_then(|name| model.universes.find(name));
        let used = on_screen.iter().map(|&var| model.vars[var].universe);
        let offered: BTreeSet<UniverseId> = model.universes.ids().take(UNIVERSES).chain(used).chain(chosen).collect();
        let universe = chosen.or(offered.first().copied())?;
        let (scale, all) = (Scale::of(model, universe), model.sets_in(universe));
        let pages = Pager::new(look.set_from, SETS, all.clone().count());
        let shown = all.skip(pages.places().start).take(SETS);
        let named = shown.clone().find(|&set| Some(model.sets.name(set)) == look.set.as_deref());
        let is_long = matches!(&*model.universes[universe], Universe::Listed { elements, .. } if elements.len() > 1000);
        Some(Self {
            universes: offered.into_iter().map(|id| model.universes.name(id).into()).collect(),
            universe: model.universes.name(universe).into(),
            declaration: (!is_long).then(|| model.show_universe(universe)),
            prefix: format!("set {}.", quote(model.universes.name(universe))),
            users: model.vars_in(universe).take(USERS).map(|var| model.vars.name(var).into()).collect(),
            chosen: named.or(shown.clone().next()).map(|set| Chosen::of(model, set)),
            sets: shown.map(|set| Set { name: model.sets.name(set).into(), path: scale.set(model, set) }).collect(),
            scale,
            pages,
        })
    }
}
