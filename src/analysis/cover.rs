//! Whether the rules of one variable, taken as a table, cover every combination of what they read.
//!
//! The rules are filed in a trie by their premises, variable by variable. The search chooses a cell for one variable
//! after another, and keeps the nodes of the trie whose premises all hold so far. So a full table costs one look at
//! each node, where a SAT solver's time grows with the square of the rules.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::cells::Cells;
use super::cone::{Cone, Premise};
use crate::model::VarId;
use crate::{Cancel, Model};

/// The most alternatives of one rule's condition.
const ALTERNATIVES: usize = 64;
/// The looks at each node of the trie after which the rules are taken to be no table.
const PATIENCE: usize = 200;

pub enum Coverage {
    Whole,
    /// Each variable with a cell, such that no rule fires.
    Hole(Vec<(VarId, usize)>),
}

/// One variable that the rules read.
struct Axis {
    var: VarId,
    cells: Vec<Cell>,
}

struct Cell {
    number: usize,
    /// The premises that it meets, in rising order.
    premises: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// Whether a rule needs no more premises than lead here.
    is_whole_rule: bool,
    /// No edge from here is about a later axis than this.
    last_axis: usize,
}

pub struct Cover {
    axes: Vec<Axis>,
    /// The root is the first.
    nodes: Vec<Node>,
    /// By node and premise.
    edges: HashMap<(u32, u32), u32>,
}

/// The search at one axis.
struct Level {
    /// The nodes whose premises the cells of the earlier axes meet.
    nodes: Vec<u32>,
    /// How many of the axis's cells have been tried.
    tried: usize,
}

/// What the cells that have been chosen leave open.
enum Prospect {
    /// A rule fires, whatever the later axes have.
    Fires,
    /// The nodes that can still lead to a rule.
    Open(Vec<u32>),
}

impl Cover {
    /// `None` if a rule has too many alternatives. A var that the rules read is taken to be any one of the sets that are
    /// concluded about it. It meets no fewer premises where it is several.
    pub fn of(model: &Model, cone: &Cone, cells: &BTreeMap<VarId, Cells>) -> Option<Self> {
        let mut places: BTreeMap<VarId, Vec<usize>> = BTreeMap::new();
        for (place, premise) in cone.premises.iter().enumerate() {
            let (Premise::Input(var, _) | Premise::Derived { var, .. }) = premise;
            places.entry(*var).or_default().push(place);
        }
        let mut axis_of = vec![0; cone.premises.len()];
        let mut axes = Vec::new();
        for (var, places) in places {
            places.iter().for_each(|&place| axis_of[place] = axes.len());
            let cells = match cells.get(&var) {
                Some(cells) => cells_of_input(cone, &places, cells),
                None => cells_of_var(model, cone, &places, var),
            };
            axes.push(Axis { var, cells: weakest(cells) });
        }

        let mut is_result = vec![false; cone.activation_count];
        cone.results.iter().for_each(|&activation| is_result[activation] = true);
        let mut cover = Self { axes, nodes: vec![Node::default()], edges: HashMap::new() };
        for rule in cone.rules.iter().filter(|rule| rule.activations.iter().any(|&activation| is_result[activation])) {
            for premises in rule.alternatives(ALTERNATIVES)? {
                cover.file(premises, &axis_of);
            }
        }
        Some(cover)
    }

    fn file(&mut self, mut premises: Vec<usize>, axis_of: &[usize]) {
        premises.sort_unstable_by_key(|&premise| (axis_of[premise], premise));
        premises.dedup();
        let mut node = 0;
        for premise in premises {
            let last_axis = &mut self.nodes[node as usize].last_axis;
            *last_axis = axis_of[premise].max(*last_axis);
            let new = self.nodes.len() as u32;
            node = *self.edges.entry((node, premise as u32)).or_insert(new);
            if node == new {
                self.nodes.push(Node::default());
            }
        }
        self.nodes[node as usize].is_whole_rule = true;
    }

    /// `None` if it is cancelled, or takes far longer than on a table.
    pub fn search(&self, cancel: &Cancel) -> Option<Coverage> {
        let mut looks_left = PATIENCE * self.nodes.len();
        let mut levels = vec![Level { nodes: vec![0], tried: 0 }];
        while let Some(axis) = levels.len().checked_sub(1) {
            let level = &mut levels[axis];
            let Some(cell) = self.axes.get(axis)?.cells.get(level.tried) else {
                levels.pop();
                if cancel.is_cancelled() {
                    return None;
                }
                continue;
            };
            level.tried += 1;
            looks_left = looks_left.checked_sub(level.nodes.len() * cell.premises.len().max(1))?;
            match self.follow(&level.nodes, cell, axis) {
                Prospect::Fires => {}
                Prospect::Open(nodes) if nodes.is_empty() => return Some(self.hole(&levels)),
                Prospect::Open(nodes) => levels.push(Level { nodes, tried: 0 }),
            }
        }
        Some(Coverage::Whole)
    }

    /// Chooses `cell` for `axis`.
    fn follow(&self, nodes: &[u32], cell: &Cell, axis: usize) -> Prospect {
        let mut reached = nodes.to_vec();
        let mut next = 0;
        while let Some(&node) = reached.get(next) {
            next += 1;
            for &child in cell.premises.iter().filter_map(|&premise| self.edges.get(&(node, premise as u32))) {
                if self.nodes[child as usize].is_whole_rule {
                    return Prospect::Fires;
                }
                reached.push(child);
            }
        }
        reached.retain(|&node| self.nodes[node as usize].last_axis > axis);
        Prospect::Open(reached)
    }

    /// The cells that were tried last, and any cell for each later axis.
    fn hole(&self, levels: &[Level]) -> Coverage {
        let chosen = |(place, axis): (usize, &Axis)| {
            let cell = levels.get(place).map_or(0, |level| level.tried - 1);
            Some((axis.var, axis.cells.get(cell)?.number))
        };
        Coverage::Hole(self.axes.iter().enumerate().filter_map(chosen).collect())
    }
}

/// An input's cells in range. `places` are the premises about it.
fn cells_of_input(cone: &Cone, places: &[usize], cells: &Cells) -> Vec<Cell> {
    let in_range = &cells.in_range;
    let mut all: Vec<Cell> = in_range.clone().map(|number| Cell { number, premises: Vec::new() }).collect();
    for &place in places {
        let Premise::Input(_, demand) = cone.premises[place] else { continue };
        for cell in cells.meeting(demand).iter().cloned().flatten().filter(|cell| in_range.contains(cell)) {
            all[cell - in_range.start].premises.push(place);
        }
    }
    all
}

/// A cell for each set that is concluded about a var, and that is not empty. `places` are the premises about it.
fn cells_of_var(model: &Model, cone: &Cone, places: &[usize], var: VarId) -> Vec<Cell> {
    let sets = cone.concluded[&var].iter().filter(|(term, _)| model.curve(*term).height() > 0);
    let mut met: BTreeMap<usize, Vec<usize>> = sets.map(|&(_, activation)| (activation, Vec::new())).collect();
    for &place in places {
        let Premise::Derived { activations, .. } = &cone.premises[place] else { continue };
        activations.iter().for_each(|&activation| met.entry(activation).or_default().push(place));
    }
    met.into_iter().map(|(number, premises)| Cell { number, premises }).collect()
}

/// Leaves out each cell that meets all the premises that a neighbour does. A hole there would be in the neighbour too.
fn weakest(cells: Vec<Cell>) -> Vec<Cell> {
    let is_within = |a: &Cell, b: &Cell| a.premises.iter().all(|premise| b.premises.binary_search(premise).is_ok());
    let mut kept: Vec<Cell> = Vec::new();
    for cell in cells {
        if kept.last().is_some_and(|last| is_within(last, &cell)) {
            continue;
        }
        while kept.last().is_some_and(|last| is_within(&cell, last)) {
            kept.pop();
        }
        kept.push(cell);
    }
    kept
}
