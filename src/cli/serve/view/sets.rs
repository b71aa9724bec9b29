//! The sets of one universe.

use std::collections::BTreeSet;

use serde::Serialize;

use super::outline::Scale;
use super::pager::Pager;
use crate::Model;
use crate::cli::serve::requests::Look;
use crate::model::{UniverseId, VarId};

/// The universes that are offered, besides those of the variables on screen.
const UNIVERSES: usize = 24;
const SETS: usize = 24;

#[derive(Serialize)]
pub struct Sets {
    /// The names of those that can be chosen.
    universes: Vec<String>,
    universe: String,
    scale: Scale,
    pages: Pager,
    sets: Vec<Set>,
}

#[derive(Serialize)]
struct Set {
    name: String,
    path: String,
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
        Some(Self {
            universes: offered.into_iter().map(|id| model.universes.name(id).into()).collect(),
            universe: model.universes.name(universe).into(),
            sets: shown.map(|set| Set { name: model.sets.name(set).into(), path: scale.set(model, set) }).collect(),
            scale,
            pages,
        })
    }
}
