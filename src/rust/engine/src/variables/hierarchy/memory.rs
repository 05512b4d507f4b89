//! How much memory a tree takes, and so how many clusters its table can hold.

use super::overlaps::BYTES_PER_PAIR;
use super::queue::Candidate;
use crate::data::Shape;
use crate::{Control, Result};

/// A cluster's vectors and its candidates, which are most on noise.
const PER_CLUSTER: f64 = 8000.0;
/// Room for a quarter of the pairs to tie, as among the indicators of rare categories. It is
/// capped, so that large tables without such ties are not refused for it.
const TIES_PER_PAIR: f64 = 24.0;
const MOST_FOR_TIES: f64 = 64e6;
/// What the rounds know of a cluster that is not in the table.
const PER_SLEEPER: f64 = 200.0;
/// The candidates of a leaf beyond the table's, in case it cannot sleep.
const PER_RESTLESS: f64 = 3000.0;
/// A thread's stack and the buffers of its products.
const PER_THREAD: f64 = 3e6;
/// A table of under 3 GB, so that a large tree leaves the machine most of its memory.
const MOST_CLUSTERS: usize = 38_000;
/// A smaller share of the leaves would take too many rounds.
const LEAST_SHARE: usize = 16;
const LEAST_CLUSTERS: usize = 64;

/// A tree to be built.
#[derive(Debug, Clone, Copy)]
pub(super) struct Demand {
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
        let awake = capacity as f64;
        let restless = PER_RESTLESS * (self.leaves() - capacity) as f64;
        let ties = if self.shape.is_wide() {
            0.0
        } else {
            (TIES_PER_PAIR * 0.5 * awake * awake).min(MOST_FOR_TIES)
        };
        self.fixed_bytes(capacity)
            + (0.5 * BYTES_PER_PAIR * awake + PER_CLUSTER) * awake
            + restless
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
            + PER_SLEEPER * (self.leaves() - capacity) as f64
            + PER_THREAD * rayon::current_num_threads() as f64
    }

    /// What it takes to store the cross-products of wide data, if they are small and the `limit`
    /// has room for them. Else zero.
    pub fn products_bytes(&self, limit: f64) -> f64 {
        let fits = |bytes: &f64| self.bytes(self.leaves()) + bytes <= limit;
        self.shape
            .small_products_bytes()
            .filter(fits)
            .unwrap_or(0.0)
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

/// No estimate bounds the pairs that stay in the race, so their memory is watched.
#[derive(Debug, Default)]
pub(super) struct Audit {
    /// Their bytes when last counted, and the candidates since.
    bytes: f64,
    unaudited: usize,
}

impl Audit {
    /// Counts their `bytes` anew if enough have come, and refuses too many beside the `table`.
    pub fn check(
        &mut self,
        new_candidates: usize,
        bytes: impl FnOnce() -> f64,
        table: f64,
        control: &Control,
    ) -> Result<()> {
        self.unaudited += new_candidates;
        if (self.unaudited * size_of::<Candidate>()) as f64 <= 0.125 * self.bytes + 1e5 {
            return Ok(());
        }
        (self.bytes, self.unaudited) = (bytes(), 0);
        // They are still growing, so a refusal asks for room to spare.
        let enough = |_| control.require(table + 2.0 * self.bytes);
        control.require(table + self.bytes).or_else(enough)
    }
}
