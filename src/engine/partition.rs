//! Forming tiles from the dependency graph.
//!
//! Small independent parts are packed whole. A large one keeps its strongly connected components whole where they
//! fit, and then joins along its heaviest edges first, as Kruskal's algorithm does, so that it is cut where it is thin.

use hashbrown::HashMap;

use super::tuning::Tuning;
use crate::graph::{Clusters, Graph};
use crate::model::{Model, VarId};
use crate::parallel;

/// Tiles that read no others, and how they are derived.
pub struct Plan {
    pub tiles: Vec<Vec<VarId>>,
    pub stride: usize,
    /// Whether they are one independent part, and not several.
    pub whole: bool,
}

pub fn weight(model: &Model, var: VarId) -> usize {
    1 + model.writers(var).len()
}

/// `vars` must be in rising order, and their rules may read only them and inputs.
pub fn plan(model: &Model, vars: &[VarId], pack: bool, tuning: &Tuning, threads: usize) -> Vec<Plan> {
    let whole = Dependencies::of(model, vars, threads);
    let mut parts = whole.parts();
    let mut plans: Vec<Plan> = Vec::new();
    // The plan that small parts go into, and its weight.
    let mut open: Option<(usize, usize)> = None;
    for nodes in parts.members() {
        let (weight, members) =
            (parts.weight(nodes[0]), nodes.iter().map(|&node| vars[node as usize]).collect::<Vec<_>>());
        match &mut open {
            _ if weight > tuning.tile && members.len() == vars.len() => plans.push(whole.cut(vars, tuning)),
            _ if weight > tuning.tile => plans.push(Dependencies::of(model, &members, threads).cut(&members, tuning)),
            Some((plan, packed)) if pack && *packed + weight <= tuning.tile => {
                *packed += weight;
                plans[*plan].tiles[0].extend(members);
                plans[*plan].whole = false;
            }
            _ => {
                open = Some((plans.len(), weight));
                plans.push(Plan { tiles: vec![members], stride: tuning.stride, whole: true });
            }
        }
    }
    plans.iter_mut().flat_map(|plan| &mut plan.tiles).for_each(|tile| tile.sort_unstable());
    plans
}

/// Nodes are places in a list of variables.
pub struct Dependencies {
    /// From each variable to those that its rules read.
    pub reads: Graph,
    /// For each of those edges in order, the premises that make it.
    premises: Vec<u32>,
    weights: Vec<usize>,
}

impl Dependencies {
    /// What is not in `vars` is left out.
    pub fn of(model: &Model, vars: &[VarId], threads: usize) -> Self {
        let dense = vars.len() * 16 > model.vars.capacity();
        let (mut table, mut map) = (vec![u32::MAX; if dense { model.vars.capacity() } else { 0 }], HashMap::new());
        for (node, &var) in (0..).zip(vars) {
            if dense {
                table[var as usize] = node;
            } else {
                map.insert(var, node);
            }
        }
        let node_of = |var: VarId| if dense { table[var as usize] } else { map.get(&var).copied().unwrap_or(u32::MAX) };
        let threads = if vars.len() < 20_000 { 1 } else { threads };
        let parts = parallel::map(threads, vars.chunks(vars.len().div_ceil(threads).max(1)).collect(), |part| {
            let (mut reads, mut premises) = (Graph::default(), Vec::new());
            let (mut counts, mut sources) = (vec![0; vars.len()], Vec::new());
            for &var in part {
                for premise in model.writers(var).iter().flat_map(|rule| model.rules[rule].premises()) {
                    let source = node_of(premise.var);
                    let Some(count) = counts.get_mut(source as usize) else { continue };
                    if *count == 0 {
                        sources.push(source);
                    }
                    *count += 1;
                }
                premises.extend(sources.iter().map(|&source| std::mem::take(&mut counts[source as usize])));
                reads.push(sources.drain(..));
            }
            (reads, premises)
        });
        let joined = parts.into_iter().reduce(|(mut reads, mut premises), (more, counts)| {
            more.nodes().for_each(|node| reads.push(more.edges(node).iter().copied()));
            premises.extend(counts);
            (reads, premises)
        });
        let (reads, premises) = joined.unwrap_or_default();
        Self { reads, premises, weights: vars.iter().map(|&var| weight(model, var)).collect() }
    }

    fn edges(&self) -> impl Iterator<Item = (u32, u32)> {
        self.reads.nodes().flat_map(|node| self.reads.edges(node).iter().map(move |&source| (node, source)))
    }

    pub fn parts(&self) -> Clusters {
        let mut parts = Clusters::new(self.weights.clone());
        self.edges().for_each(|(a, b)| parts.join(a, b, usize::MAX));
        parts
    }

    /// The smallest tiles that allow a long stride, or else large ones with a stride of 1.
    fn cut(&self, vars: &[VarId], tuning: &Tuning) -> Plan {
        let components = self.reads.components();
        let mut component_weights = vec![0; vars.len()];
        components
            .iter()
            .zip(&self.weights)
            .for_each(|(&component, weight)| component_weights[component as usize] += weight);
        let mut edges: Vec<_> = self.premises.iter().copied().zip(self.edges()).filter(|(_, (a, b))| a != b).collect();
        edges.sort_by_key(|(premises, _)| std::cmp::Reverse(*premises));
        let mut cap = tuning.tile;
        loop {
            let mut clusters = Clusters::new(self.weights.clone());
            for (node, &component) in (0..).zip(&components).filter(|(_, c)| component_weights[**c as usize] <= cap) {
                clusters.join(node, component, cap);
            }
            edges.iter().for_each(|&(_, (a, b))| clusters.join(a, b, cap));
            let (tile_of, tiles) = self.pack(&mut clusters, cap);
            let stride = self.longest_stride(&tile_of, tuning);
            let long = stride * 4 >= tuning.stride;
            if long || cap >= tuning.large_tile {
                let mut tiles = vec![Vec::new(); tiles];
                tile_of.iter().zip(vars).for_each(|(&tile, &var)| tiles[tile as usize].push(var));
                return Plan { tiles, stride: if long { stride } else { 1 }, whole: true };
            }
            cap = (cap * 10).min(tuning.large_tile);
        }
    }

    /// Each node's tile, and the number of tiles. Packing gathers the crumbs that full clusters leave round them.
    fn pack(&self, clusters: &mut Clusters, cap: usize) -> (Vec<u32>, usize) {
        let (mut tile_of, mut tiles) = (Vec::<u32>::with_capacity(self.weights.len()), 0);
        let mut open: Option<(u32, usize)> = None;
        for node in self.reads.nodes() {
            let (root, weight) = (clusters.root(node), clusters.weight(node));
            tile_of.push(match &mut open {
                _ if root != node => tile_of[root as usize],
                Some((tile, packed)) if *packed + weight <= cap => {
                    *packed += weight;
                    *tile
                }
                _ => {
                    if weight * 2 <= cap {
                        open = Some((tiles, weight));
                    }
                    tiles += 1;
                    tiles - 1
                }
            });
        }
        (tile_of, tiles as usize)
    }

    /// The most steps within which no path crosses between tiles more than `tuning.rounds` times. Each crossing
    /// can cost a round.
    fn longest_stride(&self, tile_of: &[u32], tuning: &Tuning) -> usize {
        let mut readers = vec![Vec::new(); tile_of.len()];
        self.edges().filter(|(a, b)| a != b).for_each(|(reader, source)| readers[source as usize].push(reader));
        // The most crossings on a path that ends at each node. Only a rise needs passing on.
        let mut crossings = vec![0; tile_of.len()];
        let mut risen: Vec<(u32, usize)> = self.reads.nodes().map(|node| (node, 0)).collect();
        for steps in 1..tuning.stride {
            let mut next = Vec::new();
            for (source, before) in risen {
                for &reader in &readers[source as usize] {
                    let count = before + usize::from(tile_of[reader as usize] != tile_of[source as usize]);
                    if count > tuning.rounds {
                        return steps;
                    }
                    if count > crossings[reader as usize] {
                        crossings[reader as usize] = count;
                        next.push((reader, count));
                    }
                }
            }
            risen = next;
        }
        tuning.stride
    }
}
