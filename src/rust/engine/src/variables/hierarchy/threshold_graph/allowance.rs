//! The work that merging in the threshold graph may take, before the search among all pairs, which
//! has several threads, is the quicker.
//!
//! It is counted in columns of a narrow union, and so is the same on any machine.

/// What the search spends on a merge, beside its scan of so many clusters per column.
const PER_MERGE: usize = 400;
const CLUSTERS_PER_COLUMN: usize = 8;
/// So many merges' worth can be saved for a few laborious ones.
const SAVED_MERGES: usize = 32;
/// An edge takes as long to update as so many columns.
const PER_EDGE: usize = 4;
/// From this width on, a union takes time in the square of it.
const BROAD: usize = 32;

#[derive(Debug)]
pub struct Allowance(usize);

impl Allowance {
    pub fn new() -> Self {
        Self(SAVED_MERGES * PER_MERGE)
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }

    pub fn pay_for_union(&mut self, width: usize) {
        self.0 = self.0.saturating_sub(width + width * width / BROAD);
    }

    /// For a merge among so many `clusters` that has looked at so many `edges`.
    pub fn settle_merge(&mut self, clusters: usize, edges: usize) {
        let earned = PER_MERGE + clusters / CLUSTERS_PER_COLUMN;
        self.0 = (self.0 + earned)
            .saturating_sub(PER_EDGE * edges)
            .min(SAVED_MERGES * earned);
    }
}
