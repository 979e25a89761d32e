//! A directed graph in compressed rows, at four bytes an edge, which petgraph can traverse.

use std::iter::Copied;
use std::slice;

use fixedbitset::FixedBitSet;
use petgraph::visit::{GraphBase, IntoNeighbors, Visitable};

use crate::Error;
use crate::meter::Meter;

pub(crate) struct Graph {
    starts: Vec<usize>,
    targets: Vec<u32>,
}

impl Graph {
    pub fn new() -> Self {
        Self { starts: vec![0], targets: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Adds the next node.
    pub fn push(&mut self, targets: &[u32]) {
        self.targets.extend_from_slice(targets);
        self.starts.push(self.targets.len());
    }

    #[inline]
    pub fn row(&self, node: u32) -> &[u32] {
        &self.targets[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    pub fn reversed(&self, meter: &mut Meter) -> Result<Self, Error> {
        let mut starts = vec![0; self.starts.len()];
        for chunk in self.targets.chunks(1 << 16) {
            chunk.iter().for_each(|&node| starts[node as usize] += 1);
            meter.tick(chunk.len())?;
        }
        for node in 1..starts.len() {
            starts[node] += starts[node - 1];
        }
        // Each entry now marks the end of its row, and moves to the start as the row fills.
        let mut targets = vec![0; self.targets.len()];
        for source in (0..self.len() as u32).rev() {
            for &node in self.row(source) {
                starts[node as usize] -= 1;
                targets[starts[node as usize]] = source;
            }
            meter.tick(self.row(source).len())?;
        }
        Ok(Self { starts, targets })
    }

    /// A shortest path from node 0 to `end`. The nodes must be numbered breadth first.
    pub fn path_to(&self, end: u32, meter: &mut Meter) -> Result<Vec<u32>, Error> {
        let mut parents = vec![0];
        for source in 0..end {
            // Nodes were numbered as they were found, so those past the known ones are children.
            if let Some(&last) = self.row(source).last() {
                parents.resize(parents.len().max(last as usize + 1), source);
            }
            meter.tick(1)?;
        }
        let parent = |&node: &u32| (node > 0).then(|| parents[node as usize]);
        let mut path: Vec<_> = std::iter::successors(Some(end), parent).collect();
        path.reverse();
        Ok(path)
    }
}

impl GraphBase for Graph {
    type NodeId = u32;
    type EdgeId = ();
}

impl<'a> IntoNeighbors for &'a Graph {
    type Neighbors = Copied<slice::Iter<'a, u32>>;

    fn neighbors(self, node: u32) -> Self::Neighbors {
        self.row(node).iter().copied()
    }
}

impl Visitable for Graph {
    type Map = FixedBitSet;

    fn visit_map(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.len())
    }

    fn reset_map(&self, map: &mut FixedBitSet) {
        *map = self.visit_map();
    }
}
