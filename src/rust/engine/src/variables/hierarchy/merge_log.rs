//! The merges so far, each named by the lowest leaves of its two clusters, and when they stop.

use super::bounds::Trend;
use super::pairs::Rank;
use crate::data::Gram;
use crate::variables::Merge;

/// Where merging ends.
#[derive(Debug, Clone, Copy)]
pub struct Stop {
    /// Before the first loss that is not below this.
    pub loss: f64,
    pub clusters: usize,
}

impl Stop {
    pub const NEVER: Self = Self {
        loss: f64::INFINITY,
        clusters: 1,
    };
}

pub struct MergeLog {
    /// Per slot, the lowest leaf of its cluster.
    leaves: Vec<usize>,
    merges: Vec<Merge>,
    /// Their heights, in the `unit` of the cross-products.
    losses: Vec<f64>,
    unit: f64,
}

impl MergeLog {
    pub fn new(gram: &Gram) -> Self {
        Self {
            leaves: (0..gram.variables()).collect(),
            merges: Vec::with_capacity(gram.variables()),
            losses: Vec::with_capacity(gram.variables()),
            unit: gram.unit(),
        }
    }

    /// Takes note of a merge that leaves so many `clusters`, and lets the `trend` follow it.
    pub fn record(&mut self, rank: Rank, clusters: usize, trend: &mut Trend) {
        let (low, high) = rank.pair.slots();
        self.merges.push(Merge {
            low: self.leaves[low],
            high: self.leaves[high],
            height: rank.loss * self.unit,
        });
        self.losses.push(rank.loss);
        trend.follow(&self.losses, clusters);
    }

    /// Keeps the slots that are their own `roots`.
    pub fn renumber(&mut self, roots: &[u32]) {
        let mut are_kept = (0..).zip(roots).map(|(slot, &root)| slot == root);
        self.leaves.retain(|_| are_kept.next() == Some(true));
    }

    pub fn into_merges(self) -> Vec<Merge> {
        self.merges
    }
}
