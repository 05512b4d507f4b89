//! How much memory a tree takes, and so how many clusters its table can hold.

use super::table::BYTES_PER_PAIR;
use crate::data::Shape;

/// A cluster's vectors and its candidates, which are most on noise.
const PER_CLUSTER: f64 = 8000.0;
/// Room for a quarter of the pairs to tie, as among the indicators of rare categories. It is
/// capped, so that large tables without such ties are not refused for it.
const TIES_PER_PAIR: f64 = 24.0;
const MOST_FOR_TIES: f64 = 64e6;
/// What is kept of a cluster outside the window.
const PER_OUTSIDER: f64 = 200.0;
/// The candidates of a leaf beyond the table's, in case ties keep it from staying outside.
const PER_TIED_OUTSIDER: f64 = 3000.0;
/// A thread's stack and the buffers of its products.
const PER_THREAD: f64 = 3e6;
/// A table of under 3 GB, so that a large tree leaves the machine most of its memory.
const MOST_CLUSTERS: usize = 38_000;
/// A smaller share of the leaves would take too many rounds.
const LEAST_SHARE: usize = 16;
const LEAST_CLUSTERS: usize = 64;

/// A tree to be built.
#[derive(Debug, Clone, Copy)]
pub struct Demand {
    pub shape: Shape,
    /// The number of leaves, if they are groups of variables.
    pub groups: Option<usize>,
}

impl Demand {
    pub fn leaves(&self) -> usize {
        self.groups.unwrap_or(self.shape.variables)
    }

    /// With the [`crate::data::Gram`], and a table for so many clusters.
    pub fn bytes(&self, capacity: usize) -> f64 {
        let inside = capacity as f64;
        let tied_outside = PER_TIED_OUTSIDER * (self.leaves() - capacity) as f64;
        let ties = if self.shape.is_wide() {
            0.0
        } else {
            (TIES_PER_PAIR * 0.5 * inside * inside).min(MOST_FOR_TIES)
        };
        self.fixed_bytes(capacity)
            + (0.5 * BYTES_PER_PAIR * inside + PER_CLUSTER) * inside
            + tied_outside
            + ties
    }

    /// All but the table and the candidates.
    pub fn fixed_bytes(&self, capacity: usize) -> f64 {
        let in_rounds = capacity < self.leaves();
        let regroupings = usize::from(self.groups.is_some()) + usize::from(in_rounds);
        // The clusters' own matrices and scores add up to about the Gram again. On wide data
        // their outer products can be over three times that. Proofs copy dense rows once more.
        let own = match (self.shape.is_wide(), self.shape.sparse_cells) {
            (false, _) => 1.0,
            (true, Some(_)) => 3.5,
            (true, None) => 4.5,
        };
        let copies = (1 + regroupings) as f64 + own;
        self.shape.bytes_with(copies)
            + PER_OUTSIDER * (self.leaves() - capacity) as f64
            + PER_THREAD * rayon::current_num_threads() as f64
    }

    /// The clusters that the table should hold under a `limit`, which even these may exceed.
    pub fn capacity(&self, limit: f64) -> usize {
        let leaves = self.leaves();
        // Stored cross-products are four times the table, so rounds would save little.
        if !self.shape.is_wide() || (leaves <= MOST_CLUSTERS && self.bytes(leaves) <= limit) {
            return leaves;
        }
        let least = (leaves / LEAST_SHARE).clamp(LEAST_CLUSTERS, MOST_CLUSTERS);
        let fitting =
            (least..leaves.min(MOST_CLUSTERS + 1)).rfind(|&count| self.bytes(count) <= limit);
        let is_less = least < leaves && self.bytes(least) < self.bytes(leaves);
        fitting.unwrap_or(if is_less { least } else { leaves })
    }
}
