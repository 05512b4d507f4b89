//! The starts that compete with a given partition.
//!
//! See "The default search" in `docs/algorithms.md`.

use super::race::race;
use super::refinement::{Refinement, Thrift};
use super::relocation::Relocated;
use super::search::{Effort, best_partition};
use super::{Partition, Start};
use crate::data::Gram;
use crate::random::Seed;
use crate::{Control, Result};

/// The rotated components, and random starts.
#[derive(Debug, Clone, Copy)]
pub struct Restarts {
    pub random: usize,
    /// With more clusters than this, the given partition has no rival.
    pub most_clusters: usize,
    /// Whether the starts share a budget, and a large table gets one random one at most. They
    /// take long there and seldom catch up.
    pub is_frugal: bool,
    pub seed: Seed,
}

impl Restarts {
    pub const NONE: Self = Self {
        random: 0,
        most_clusters: 0,
        is_frugal: false,
        seed: Seed(0),
    };

    /// The best refined partition into as many clusters as `given` has.
    pub fn improve(self, gram: &Gram, given: Partition, control: &Control) -> Result<Relocated> {
        let clusters = given.clusters();
        let has_rivals =
            clusters > 1 && clusters < gram.variables() && clusters <= self.most_clusters;
        if has_rivals && self.is_frugal && is_large(gram) {
            return race(gram, given, self.seed.child(0), control);
        }
        let mut starts = vec![Start::Given(given)];
        if has_rivals {
            control.require(self.random as f64 * size_of::<Start>() as f64)?;
            starts.reserve_exact(self.random + 1);
            starts.push(Start::Rotated(clusters));
            let random = |task| Start::Random(clusters, self.seed.child(task));
            starts.extend((0..self.random).map(random));
        }
        let refinement = if self.is_frugal {
            Refinement::Frugal(Thrift::new(starts.len(), clusters))
        } else {
            Refinement::Exact
        };
        best_partition(gram, &starts, Effort::refined(refinement), control)
    }
}

/// Whether a start takes longer than among 300 variables of many rows.
fn is_large(gram: &Gram) -> bool {
    const VARIABLES: f64 = 300.0;
    /// Fewer rows hardly make a start quicker.
    const LEAST_ROWS: usize = 100;
    let rank = gram.stored().rows().max(LEAST_ROWS).min(gram.variables());
    (gram.variables() as f64).powi(2) * rank as f64 > VARIABLES.powi(3)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Kind, Sample};

    #[test]
    fn few_rows_make_a_table_small() {
        let sizes = [(400, 300), (400, 301), (60, 500), (10, 520)];
        let large = sizes.map(|(n, p)| is_large(&Sample::sized(Kind::Noise, n, p, 1).gram()));
        assert_eq!(large, [false, true, false, true]);
    }
}
