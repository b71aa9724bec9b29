//! One worker's nodes: their rules, and which read which.
//!
//! A variable with many rules is a tree of nodes. Each has a bundle of the rules, and its row is the greatest of what
//! they and its children give at the same step. So a rule's edit evaluates one bundle, and its ancestors if it moves.
//!
//! The strength of a broad rule is a node too, with one column. It is *tied* to a column of each variable that the rule
//! concludes, and counts there as a child would.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::bundle::{Bundle, Code};
use super::matches::Matches;
use super::node_set::NodeId;
use crate::engine::tuning::ShardTuning;
use crate::id::{Id, IdVec};
use crate::model::{RuleId, VarId};

/// Where a node stands. It is kept apart from the rules, since a dense step reads nothing else of a node.
#[derive(Clone, Copy)]
pub struct Place {
    pub var: VarId,
    /// The variable itself is the root of its tree, and has none.
    pub parent: Option<NodeId>,
    pub is_mirror: bool,
    /// Whether it is the strength of a broad rule. Its `var` then means nothing.
    pub is_strength: bool,
}

impl Place {
    /// Whether the node is a variable, and not a part of one.
    #[inline(always)]
    pub fn is_variable(self) -> bool {
        self.parent.is_none() && !self.is_strength
    }
}

/// A column of a variable that is at least as great as a broad rule's strength.
#[derive(Clone, Copy)]
pub struct Tie {
    pub strength: NodeId,
    pub root: NodeId,
    pub column: usize,
}

#[derive(Default)]
pub struct Node {
    pub children: Vec<NodeId>,
    pub bundle: Bundle,
    /// Those of its columns.
    pub ties: Vec<Tie>,
    /// The variables that its rules read, in rising order.
    pub sources: SmallVec<[NodeId; 6]>,
}

struct Tree {
    /// In the order of a heap, so that the tree stays shallow as it grows.
    nodes: Vec<NodeId>,
    /// The rules from each key up to the next are in this node.
    homes: BTreeMap<RuleId, NodeId>,
    greatest_rule: RuleId,
}

impl Tree {
    fn home(&self, rule: RuleId) -> NodeId {
        self.homes.range(..=rule).next_back().map_or(self.nodes[0], |(_, &node)| node)
    }
}

/// Sources and readers agree with the rules whenever `rewire` has run since the last change to them.
#[derive(Default)]
pub struct Network {
    nodes: IdVec<NodeId, Node>,
    places: IdVec<NodeId, Place>,
    /// The nodes whose rules read each node, in rising order.
    readers: IdVec<NodeId, SmallVec<[NodeId; 6]>>,
    roots: IdVec<VarId, Option<NodeId>>,
    /// By root, for the variables that have outgrown one node.
    trees: HashMap<NodeId, Tree>,
    /// The node of each broad rule's strength.
    strengths: HashMap<RuleId, NodeId>,
    /// By such a node, the variables that it is tied to, in rising order. One whose rule has gone has none.
    tied: HashMap<NodeId, Vec<NodeId>>,
    /// Those whose rules have gone.
    spare: BTreeSet<NodeId>,
    /// The nodes whose rules have changed since `rewire`.
    edited: Vec<NodeId>,
}

impl Index<NodeId> for Network {
    type Output = Node;

    #[inline(always)]
    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node]
    }
}

impl Network {
    pub fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
        self.places.reserve(nodes);
        self.readers.reserve(nodes);
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        self.nodes.ids()
    }

    #[inline(always)]
    pub fn readers(&self, node: NodeId) -> &[NodeId] {
        &self.readers[node]
    }

    #[inline(always)]
    pub fn root(&self, var: VarId) -> Option<NodeId> {
        *self.roots.get(var)?
    }

    #[inline(always)]
    pub fn place(&self, node: NodeId) -> Place {
        self.places[node]
    }

    /// The nodes whose rows take in this one's at the same step.
    #[inline(always)]
    pub fn above(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let place = self.places[node];
        let tied = if place.is_strength { &self.tied[&node][..] } else { &[] };
        place.parent.into_iter().chain(tied.iter().copied())
    }

    pub fn add_root(&mut self, var: VarId, is_mirror: bool) -> NodeId {
        let root = self.add(Place { var, parent: None, is_mirror, is_strength: false });
        *self.roots.entry(var) = Some(root);
        root
    }

    fn add(&mut self, place: Place) -> NodeId {
        self.readers.push(SmallVec::new());
        self.nodes.push(Node::default());
        let node = self.places.push(place);
        if let Some(parent) = place.parent {
            self.nodes[parent].children.push(node);
        }
        node
    }

    /// The node under `root` that is to take `rule`. It may be a new one.
    #[inline]
    pub fn make_room(&mut self, root: NodeId, rule: RuleId, tuning: ShardTuning) -> NodeId {
        if self.nodes[root].bundle.len() < tuning.bundle && !self.trees.contains_key(&root) {
            return root;
        }
        let bundle = &self.nodes[root].bundle;
        let new_tree = || Tree { nodes: vec![root], homes: BTreeMap::new(), greatest_rule: bundle.greatest_rule() };
        let tree = self.trees.entry(root).or_insert_with(new_tree);
        let (home, is_greatest) = (tree.home(rule), rule > tree.greatest_rule);
        tree.greatest_rule = tree.greatest_rule.max(rule);
        // All the conclusions of a rule stay together, since they are removed together.
        let has_room = |node: NodeId| self.nodes[node].bundle.len() < tuning.bundle;
        if has_room(home) || (!is_greatest && self.nodes[home].bundle.holds(rule)) {
            return home;
        }
        let mut last = tree.nodes[tree.nodes.len() - 1];
        let is_new = !has_room(last);
        let parent = tree.nodes[(tree.nodes.len() - 1) / tuning.fan_in];
        if is_new {
            last = NodeId::from_index(self.nodes.len());
            tree.nodes.push(last);
        }
        tree.homes.insert(rule, last);
        if !is_greatest {
            tree.homes.entry(RuleId::from_index(rule.index() + 1)).or_insert(home);
        }
        if is_new { self.add(Place { parent: Some(parent), ..self.places[root] }) } else { last }
    }

    #[inline]
    pub fn add_rule(&mut self, node: NodeId, rule: RuleId, column: usize, code: &[Code]) {
        self.edit(node).push(rule, column, code);
    }

    /// Gives a broad rule's strength a node, which may be a new one, and ties it to these roots and columns.
    pub fn add_strength(&mut self, rule: RuleId, code: &[Code], columns: &[(NodeId, usize)]) -> NodeId {
        let mut roots: Vec<NodeId> = columns.iter().map(|(root, _)| *root).collect();
        roots.sort_unstable();
        roots.dedup();
        // Within a step, the nodes of greater numbers are evaluated first.
        let last_root = roots[roots.len() - 1];
        let strength = match self.spare.range(last_root..).next().copied() {
            Some(spare) => spare,
            None => self.add(Place { is_strength: true, ..self.places[last_root] }),
        };
        self.spare.remove(&strength);
        self.add_rule(strength, rule, 0, code);
        for &(root, column) in columns {
            self.nodes[root].ties.push(Tie { strength, root, column });
        }
        self.edited.extend(&roots);
        self.strengths.insert(rule, strength);
        self.tied.insert(strength, roots);
        strength
    }

    pub fn remove_strength(&mut self, rule: RuleId) {
        let Some(strength) = self.strengths.remove(&rule) else { return };
        self.edit(strength).remove(rule);
        for root in self.tied.insert(strength, Vec::new()).unwrap_or_default() {
            self.nodes[root].ties.retain(|tie| tie.strength != strength);
            self.edited.push(root);
        }
        self.spare.insert(strength);
    }

    pub fn remove_rule(&mut self, root: NodeId, rule: RuleId) {
        let node = self.trees.get(&root).map_or(root, |tree| tree.home(rule));
        self.edit(node).remove(rule);
    }

    #[inline]
    fn edit(&mut self, node: NodeId) -> &mut Bundle {
        if self.edited.last() != Some(&node) {
            // A node's rules mostly come together, so the last one has now had all of its own.
            if let Some(&last) = self.edited.last() {
                self.nodes[last].bundle.shrink();
            }
            self.edited.push(node);
        }
        &mut self.nodes[node].bundle
    }

    /// Brings sources and readers up to date, and returns the nodes whose rules have changed.
    pub fn rewire(&mut self, matches: &Matches) -> Vec<NodeId> {
        let mut edited = std::mem::take(&mut self.edited);
        edited.sort_unstable();
        edited.dedup();
        for &node in &edited {
            let new = distinct(self.nodes[node].bundle.premises().map(|premise| matches.node_of(premise)));
            for &source in self.nodes[node].sources.iter().filter(|old| new.binary_search(old).is_err()) {
                if let Ok(place) = self.readers[source].binary_search(&node) {
                    self.readers[source].remove(place);
                }
            }
            for &source in &new {
                let readers = &mut self.readers[source];
                if readers.last() < Some(&node) {
                    readers.push(node);
                } else if let Err(place) = readers.binary_search(&node) {
                    readers.insert(place, node);
                }
            }
            self.nodes[node].sources = new;
        }
        edited
    }
}

/// Each node once, in rising order. Rules mostly read the same few, which a short scan finds quicker than a sort.
fn distinct(nodes: impl Iterator<Item = NodeId>) -> SmallVec<[NodeId; 6]> {
    let mut found = SmallVec::<[NodeId; 6]>::new();
    for node in nodes {
        if !found.iter().take(16).fold(false, |seen, &other| seen | (other == node)) {
            found.push(node);
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}
