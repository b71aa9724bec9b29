//! Directed graphs over dense node numbers.

/// The edges of each node, stored end to end.
#[derive(Default)]
pub struct Graph {
    ends: Vec<usize>,
    targets: Vec<u32>,
}

impl Graph {
    /// Adds the next node.
    pub fn push(&mut self, targets: impl IntoIterator<Item = u32>) {
        self.targets.extend(targets);
        self.ends.push(self.targets.len());
    }

    pub fn nodes(&self) -> std::ops::Range<u32> {
        0..self.ends.len() as u32
    }

    pub fn edges(&self, node: u32) -> &[u32] {
        let start = node.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.targets[start..self.ends[node as usize]]
    }

    /// For each node, the edges on the longest path from it, unless a path from it leads into a circle.
    pub fn depths(&self) -> Vec<Option<u32>> {
        let mut sources: Vec<Vec<u32>> = vec![Vec::new(); self.ends.len()];
        self.nodes().for_each(|node| self.edges(node).iter().for_each(|&target| sources[target as usize].push(node)));
        let mut waiting: Vec<usize> = self.nodes().map(|node| self.edges(node).len()).collect();
        let mut ready: Vec<u32> = self.nodes().filter(|&node| waiting[node as usize] == 0).collect();
        let mut depths = vec![None; self.ends.len()];
        while let Some(node) = ready.pop() {
            let below = self.edges(node).iter().filter_map(|&target| depths[target as usize]).max();
            depths[node as usize] = Some(below.map_or(0, |below: u32| below + 1));
            for &source in &sources[node as usize] {
                waiting[source as usize] -= 1;
                ready.extend((waiting[source as usize] == 0).then_some(source));
            }
        }
        depths
    }

    /// For each node, one node that stands for its strongly connected component. Tarjan's algorithm, with its own
    /// stack, since a path can be millions of nodes long.
    pub fn components(&self) -> Vec<u32> {
        const UNSEEN: u32 = u32::MAX;
        let len = self.ends.len();
        let (mut order, mut low, mut component) = (vec![UNSEEN; len], vec![0; len], vec![UNSEEN; len]);
        let (mut open, mut path, mut seen) = (Vec::new(), Vec::new(), 0);
        for root in self.nodes() {
            if order[root as usize] == UNSEEN {
                path.push((root, 0));
            }
            while let Some((node, edge)) = path.pop() {
                let at = node as usize;
                if order[at] == UNSEEN {
                    (order[at], low[at], seen) = (seen, seen, seen + 1);
                    open.push(node);
                }
                match self.edges(node).get(edge) {
                    // The edge is looked at again when the search comes back.
                    Some(&next) if order[next as usize] == UNSEEN => path.extend([(node, edge), (next, 0)]),
                    Some(&next) => {
                        if component[next as usize] == UNSEEN {
                            low[at] = low[at].min(low[next as usize]);
                        }
                        path.push((node, edge + 1));
                    }
                    None if low[at] == order[at] => {
                        while let Some(member) = open.pop_if(|member| order[*member as usize] >= order[at]) {
                            component[member as usize] = node;
                        }
                    }
                    None => {}
                }
            }
        }
        component
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_are_the_mutually_reachable_nodes() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let len = rng.usize(1..10);
            let mut graph = Graph::default();
            let mut reach = vec![vec![false; len]; len];
            for (node, row) in reach.iter_mut().enumerate() {
                let targets: Vec<u32> = (0..rng.usize(..3)).map(|_| rng.u32(..len as u32)).collect();
                targets.iter().for_each(|&target| row[target as usize] = true);
                row[node] = true;
                graph.push(targets);
            }
            let triples = (0..len * len * len).map(|i| (i / len / len, i / len % len, i % len));
            triples.for_each(|(via, a, b)| reach[a][b] |= reach[a][via] && reach[via][b]);
            let component = graph.components();
            for (a, b) in (0..len * len).map(|i| (i / len, i % len)) {
                assert_eq!(component[a] == component[b], reach[a][b] && reach[b][a]);
            }
        }
    }
}
