//! Finds the fewest clusters that meet a threshold, such as a share of variance explained.

use super::effort::{Effort, improve_briefly};
use crate::data::Gram;
use crate::variables::spectra::Spectra;
use crate::variables::{Dendrogram, Partition};
use crate::{Control, Result};

/// A threshold that is missed by no more than rounding is met.
const ROUNDING: f64 = 1e-9;
/// A level can fail where a lower one passes, so this many below are tried as well.
const PATIENCE: usize = 5;
/// Among hundreds of clusters each level is costly, and one in so many is close enough to the fewest.
const RESOLUTION: usize = 200;

#[derive(Debug, Clone, Copy)]
pub enum Threshold {
    /// The least share of the variables that the scores explain.
    Explained(f64),
    /// The largest second eigenvalue of a cluster.
    SecondValue(f64),
    /// The least squared loading of a variable on its own score.
    Loading(f64),
}

impl Threshold {
    fn is_met(self, gram: &Gram, partition: &Partition, control: &Control) -> Result<bool> {
        let clusters = Spectra::new(gram, partition, control)?.clusters;
        let shares = || {
            clusters
                .iter()
                .flat_map(|cluster| cluster.solved.shares_explained())
        };
        Ok(match self {
            Self::Explained(share) => {
                shares().sum::<f64>() / gram.variables() as f64 >= share - ROUNDING
            }
            Self::SecondValue(most) => {
                let seconds = clusters
                    .iter()
                    .map(|cluster| cluster.second_of(gram, control));
                seconds
                    .collect::<Result<Vec<_>>>()?
                    .iter()
                    .all(|&second| second <= most + ROUNDING)
            }
            Self::Loading(least) => shares().all(|share| share >= least - ROUNDING),
        })
    }

    /// `tree` is over the single variables, which meet every threshold.
    pub fn fewest(
        self,
        gram: &Gram,
        tree: &Dendrogram,
        effort: Effort,
        control: &Control,
    ) -> Result<Partition> {
        let passing = |partition: Partition| -> Result<Option<Partition>> {
            Ok(self.is_met(gram, &partition, control)?.then_some(partition))
        };
        // Improving the homogeneity can break the other two thresholds. Then the cut stays.
        let at_level = |clusters: usize| match passing(
            improve_briefly(gram, tree.cut(clusters)?, control)?.partition,
        )? {
            None => passing(tree.cut(clusters)?),
            passed => Ok(passed),
        };
        let (mut best, mut failing) = (tree.cut(gram.variables())?, 0);
        while failing + 1 + best.clusters() / RESOLUTION < best.clusters() {
            // Doubling first, since many clusters cost most.
            let clusters = ((failing + best.clusters()) / 2).min(2 * failing + 1);
            match at_level(clusters)? {
                Some(passed) => best = passed,
                None => failing = clusters,
            }
        }
        let mut clusters = failing;
        while clusters > 1 && clusters + PATIENCE >= best.clusters() {
            clusters -= 1;
            best = at_level(clusters)?.unwrap_or(best);
        }
        if !effort.has_other_starts(gram, best.clusters()) {
            return Ok(best);
        }
        let searched = |start: Partition| passing(effort.improve(gram, start, control)?.partition);
        best = searched(best.clone())?.unwrap_or(best);
        while best.clusters() > 1 {
            match searched(tree.cut(best.clusters() - 1)?)? {
                Some(passed) => best = passed,
                None => break,
            }
        }
        Ok(best)
    }
}
