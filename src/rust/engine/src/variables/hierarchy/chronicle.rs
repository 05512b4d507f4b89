//! The merges so far, in the terms of the leaves.

use super::pace::Pace;
use super::queue::Rank;
use crate::data::Gram;
use crate::variables::Merge;

pub(super) struct Chronicle {
    /// Per slot, the lowest leaf of its cluster.
    leaves: Vec<usize>,
    merges: Vec<Merge>,
    /// Their heights, in the `unit` of the cross-products.
    losses: Vec<f64>,
    unit: f64,
}

impl Chronicle {
    pub fn new(gram: &Gram) -> Self {
        Self {
            leaves: (0..gram.variables()).collect(),
            merges: Vec::with_capacity(gram.variables()),
            losses: Vec::with_capacity(gram.variables()),
            unit: gram.unit(),
        }
    }

    /// Takes note of a merge that leaves so many `clusters`, and lets the `pace` follow it.
    pub fn record(&mut self, rank: Rank, clusters: usize, pace: &mut Pace) {
        let (low, high) = rank.pair.slots();
        self.merges.push(Merge {
            low: self.leaves[low],
            high: self.leaves[high],
            height: rank.loss * self.unit,
        });
        self.losses.push(rank.loss);
        pace.follow(&self.losses, clusters);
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
