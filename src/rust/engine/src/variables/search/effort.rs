//! How much work the search for a partition gets. Nothing else decides that.
//!
//! See "The effort of a search" in `docs/algorithms.md`.

use super::multistart::{Depth, best_partition};
use crate::components::by_centrality;
use crate::data::Gram;
use crate::random::{self, Seed};
use crate::variables::Partition;
use crate::variables::kmeans::{Relocated, Start, relocate};
use crate::variables::refinement::{Refinement, refine};
use crate::{Control, Result};

/// More clusters than this are the lowest merges of the tree, which other starts seldom beat.
const MOST_CLUSTERS: usize = 50;

/// In a large table a random start takes long, and seldom catches up with the other two.
fn is_large(gram: &Gram) -> bool {
    const MOST_VARIABLES: usize = 300;
    /// With their categories.
    const MOST_COLUMNS: usize = 1000;
    gram.variables() > MOST_VARIABLES || gram.layout().columns() > MOST_COLUMNS
}

#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// `None` for as many as take a fraction of a second.
    pub random_starts: Option<usize>,
    pub seed: Seed,
}

impl Effort {
    /// The best refined partition into as many clusters as `given` has. It competes with the
    /// rotated principal components and with the random starts.
    pub fn improve(self, gram: &Gram, given: Partition, control: &Control) -> Result<Relocated> {
        let (clusters, mut starts) = (given.clusters(), vec![Start::Given(given)]);
        if self.has_other_starts(gram, clusters) {
            let random = self
                .random_starts
                .unwrap_or_else(|| usual_random_starts(gram));
            starts.extend((clusters <= MOST_CLUSTERS).then_some(Start::Rotated(clusters)));
            starts.extend(self.draw_starts(gram, random, clusters, control)?);
        }
        best_partition(gram, &starts, Depth::refined(Refinement::Budgeted), control)
    }

    /// The centres are drawn by rank, so that the order of the columns does not matter.
    fn draw_starts(
        self,
        gram: &Gram,
        count: usize,
        clusters: usize,
        control: &Control,
    ) -> Result<Vec<Start>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        control.require(count as f64 * (size_of::<Start>() + 8 * clusters) as f64)?;
        let ranked = by_centrality(gram, control)?;
        let draw = |task: usize| {
            let ranks =
                random::distinct(&mut self.seed.child(task).stream(), ranked.len(), clusters);
            Start::Centres(ranks.into_iter().map(|rank| ranked[rank]).collect())
        };
        Ok((0..count).map(draw).collect())
    }

    /// Whether a chosen level gets more than [`improve_briefly`]. In a large table the full search
    /// would take as long as all the levels, and brings no gain in the agreement with known groups.
    pub fn is_beyond_brief(self, gram: &Gram) -> bool {
        !is_large(gram) || self.random_starts.is_some()
    }

    pub(super) fn has_other_starts(self, gram: &Gram, clusters: usize) -> bool {
        let are_wanted =
            clusters <= MOST_CLUSTERS || self.random_starts.is_some_and(|count| count > 0);
        are_wanted && (2..gram.variables()).contains(&clusters)
    }
}

/// A start costs more than in proportion to the columns, and matters less among many.
fn usual_random_starts(gram: &Gram) -> usize {
    /// The most reach the best known cohesions of `wine` and `tea`. Fewer than the least lose over
    /// 0.1 points of it on a survey of factors.
    const RANGE: [usize; 2] = [3, 60];
    /// The starts times the columns, and times their square, that take about a tenth of a second.
    const WORK: [usize; 2] = [4000, 360_000];
    if is_large(gram) {
        return 0;
    }
    let columns = gram.layout().columns();
    (WORK[0] / columns)
        .min(WORK[1] / columns.pow(2))
        .clamp(RANGE[0], RANGE[1])
}

/// A partition that is good enough to be compared with those of other sizes.
pub fn improve_briefly(gram: &Gram, start: Partition, control: &Control) -> Result<Relocated> {
    /// Later passes move few variables.
    const PASSES: usize = 20;
    let relocated = relocate(gram, start, PASSES, &control.quiet())?;
    // Among many variables, one's own pull on its score matters little, and refining costs most.
    if is_large(gram) {
        return Ok(relocated);
    }
    refine(gram, relocated, Refinement::Budgeted, control)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Kind, Sample};

    #[test]
    fn takes_fewer_random_starts_as_the_columns_grow() {
        let starts =
            |columns| usual_random_starts(&Sample::sized(Kind::Noise, 9, columns, 1).gram());
        assert_eq!([20, 90, 135, 290, 301].map(starts), [60, 44, 19, 4, 0]);
    }
}
