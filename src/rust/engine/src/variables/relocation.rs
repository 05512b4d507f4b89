//! The k-means algorithm for variables: score each cluster, then move each
//! variable to the score it is most related to, until none moves.
//!
//! See "Relocation" in `docs/algorithms.md`.

use rayon::prelude::*;

use super::scores::Scores;
use super::{Partition, Start};
use crate::data::Gram;
use crate::{Control, Error, Result};

/// Every pass gains, so relocation ends long before this many.
pub(super) const TO_THE_END: usize = 10_000;

#[derive(Debug, Clone, PartialEq)]
pub struct Relocated {
    pub partition: Partition,
    /// Counts the last pass, which may have changed nothing.
    pub passes: usize,
    pub homogeneity: f64,
}

impl Relocated {
    /// The homogeneity in steps too coarse for rounding to matter. Unlike a tolerance
    /// this is an order, so the best of the bests of some batches is the best of all.
    pub fn grade(&self) -> f64 {
        (1e10 * self.homogeneity / self.partition.labels().len() as f64).round()
    }

    pub(super) fn beats(&self, other: &Self) -> bool {
        self.grade() > other.grade()
    }

    /// This, unless the `rival` is more homogeneous.
    pub(super) fn or_better(self, rival: Self) -> Self {
        if rival.beats(&self) { rival } else { self }
    }
}

/// Relocates from each start, lets `finish` improve on that, and keeps the first of the
/// most homogeneous results.
pub(super) fn best_of(
    gram: &Gram,
    starts: &[Start],
    most_passes: usize,
    finish: impl Fn(Relocated) -> Result<Relocated> + Sync,
    control: &Control,
) -> Result<Relocated> {
    control.begin("Relocating", starts.len());
    let inner = if starts.len() == 1 {
        control.clone()
    } else {
        control.quiet()
    };
    let run = |start: &Start| {
        let first = start.partition(gram, &inner)?;
        let result = finish(relocate(gram, first, most_passes, &inner)?)?;
        control.advance(1).map(|()| result)
    };
    let best = starts
        .par_iter()
        .with_max_len(1)
        .map(run)
        .try_reduce_with(|first, second| Ok(first.or_better(second)));
    best.unwrap_or_else(|| Err(Error::Invalid("there is no start".into())))
}

pub(super) fn relocate(
    gram: &Gram,
    start: Partition,
    most_passes: usize,
    control: &Control,
) -> Result<Relocated> {
    Scores::new(gram, start.clusters(), control)?.relocate(start, most_passes, control)
}

impl Scores<'_> {
    /// The `start` has as many clusters as there are scores.
    pub fn relocate(
        &mut self,
        start: Partition,
        most_passes: usize,
        control: &Control,
    ) -> Result<Relocated> {
        let gram = self.gram();
        start.must_cover(gram.variables())?;
        control.begin("Relocating", most_passes);
        let mut partition = start;
        self.follow(&partition, None, control)?;
        let mut passes = 0;
        while passes < most_passes {
            passes += 1;
            let allocation = self.allocate(&partition, control)?;
            if allocation.partition == partition {
                break;
            }
            let before = self.homogeneity();
            self.follow(&allocation.partition, Some(&allocation.loadings), control)?;
            // Only a semidefinite matrix makes every pass gain. Another could go round in circles.
            if !gram.is_semidefinite() && self.homogeneity() <= before {
                return Ok(Relocated {
                    partition,
                    passes,
                    homogeneity: before,
                });
            }
            partition = allocation.partition;
            control.advance(1)?;
        }
        Ok(Relocated {
            partition,
            passes,
            homogeneity: self.homogeneity(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dense;
    use crate::testing::every_sample;

    #[test]
    fn ends_where_each_variable_is_with_its_best_score() {
        for (case, sample) in every_sample(15) {
            let (gram, plain) = (sample.gram(), sample.plain_products());
            let labels: Vec<usize> = (0..gram.variables()).map(|j| j / 2 % 3).collect();
            let start = Partition::new(labels).unwrap();
            let result = relocate(&gram, start.clone(), 150, &Control::default()).unwrap();
            assert_eq!(result.partition.clusters(), start.clusters());

            let (mut homogeneity, mut fits) = (0.0, Vec::new());
            let mut unique = true;
            for members in result.partition.members() {
                let columns = gram.layout().columns_of(&members);
                let block = plain.select_square(&columns).unwrap();
                let dense::Spectrum { values, vectors } = dense::Spectrum::of(&block).unwrap();
                homogeneity += values[0];
                unique &= values.get(1).is_none_or(|second| values[0] - second > 1e-3);
                let loading = |row: usize| {
                    let terms = columns.iter().zip(vectors.column(0));
                    terms.map(|(&c, v)| plain[(row, c)] * v).sum::<f64>() / values[0].sqrt()
                };
                let loadings: Vec<f64> = (0..plain.rows()).map(loading).collect();
                fits.push(gram.layout().block_squares(&loadings).collect::<Vec<_>>());
            }
            assert!((result.homogeneity - homogeneity).abs() < 1e-10, "{case}");
            for (j, &own) in result
                .partition
                .labels()
                .iter()
                .enumerate()
                .filter(|_| unique)
            {
                assert!(
                    fits.iter().all(|fit| fit[j] <= fits[own][j] + 1e-6),
                    "{case}"
                );
            }
        }
    }
}
