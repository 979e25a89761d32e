//! Strongly connected components, by Kosaraju's two searches.
//!
//! The searches are petgraph's. Its ready-made functions do not fit: `tarjan_scc` recurses as deep
//! as the longest path, and `kosaraju_scc` allocates for each component and cannot be cancelled.

use fixedbitset::FixedBitSet;
use petgraph::visit::{Dfs, DfsPostOrder};

use crate::Error;
use crate::graph::Graph;
use crate::meter::Meter;

/// The components in topological order: no edge leads to an earlier one.
pub(crate) struct Components {
    members: Vec<u32>,
    starts: Vec<u32>,
    /// The component of each node.
    pub of: Vec<u32>,
    /// The components that no edge leaves.
    pub bottom: FixedBitSet,
}

impl Components {
    /// Every node must be reachable from node 0.
    pub fn new(graph: &Graph, meter: &mut Meter) -> Result<Self, Error> {
        let mut finished = Vec::with_capacity(graph.len());
        let mut forward = DfsPostOrder::new(graph, 0);
        while let Some(node) = forward.next(graph) {
            finished.push(node);
            meter.progress.done = finished.len() as u64 / 2;
            meter.tick(1 + graph.row(node).len())?;
        }
        drop(forward);

        let reversed = graph.reversed(meter)?;
        let mut backward = Dfs::empty(&reversed);
        let mut members = Vec::with_capacity(graph.len());
        let mut starts = vec![0];
        let mut of = vec![0; graph.len()];
        for &root in finished.iter().rev() {
            if backward.discovered.contains(root as usize) {
                continue;
            }
            backward.move_to(root);
            while let Some(node) = backward.next(&reversed) {
                members.push(node);
                of[node as usize] = starts.len() as u32 - 1;
                meter.progress.done = (graph.len() + members.len()) as u64 / 2;
                meter.tick(1 + reversed.row(node).len())?;
            }
            starts.push(members.len() as u32);
        }

        let mut bottom = FixedBitSet::with_capacity(starts.len() - 1);
        bottom.insert_range(..);
        for (node, &component) in (0..).zip(&of) {
            let row = graph.row(node);
            if row.iter().any(|&next| of[next as usize] != component) {
                bottom.remove(component as usize);
            }
            meter.tick(1)?;
        }
        Ok(Self { members, starts, of, bottom })
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn members(&self, component: usize) -> &[u32] {
        &self.members[self.starts[component] as usize..self.starts[component + 1] as usize]
    }
}
