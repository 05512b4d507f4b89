//! Scores each cluster, then moves each variable to the score it is most related to, until none moves.
//!
//! See "Relocation" in `docs/algorithms.md`.

use crate::data::Gram;
use crate::variables::Partition;
use crate::variables::scores::Scores;
use crate::{Control, Result};

/// Every pass gains, so relocation ends long before this many.
pub const TO_THE_END: usize = 10_000;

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

    /// This, unless the `rival` is more homogeneous.
    pub fn or_better(self, rival: Self) -> Self {
        if rival.grade() > self.grade() {
            rival
        } else {
            self
        }
    }
}

pub fn relocate(
    gram: &Gram,
    start: Partition,
    most_passes: usize,
    control: &Control,
) -> Result<Relocated> {
    relocate_with(
        &mut Scores::new(gram, start.clusters(), control)?,
        start,
        most_passes,
        control,
    )
}

/// [`relocate`] with the `scores` of an earlier partition into as many clusters.
pub fn relocate_with(
    scores: &mut Scores<'_>,
    start: Partition,
    most_passes: usize,
    control: &Control,
) -> Result<Relocated> {
    let gram = scores.gram();
    start.must_cover(gram.variables())?;
    control.begin("Relocating", most_passes);
    let mut partition = start;
    scores.follow(&partition, None, control)?;
    let mut passes = 0;
    while passes < most_passes {
        passes += 1;
        let allocation = scores.allocate(&partition, control)?;
        if allocation.partition == partition {
            break;
        }
        let before = scores.homogeneity();
        scores.follow(&allocation.partition, Some(&allocation.loadings), control)?;
        // Only a semidefinite matrix makes every pass gain. Another could go round in circles.
        if !gram.is_semidefinite() && scores.homogeneity() <= before {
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
        homogeneity: scores.homogeneity(),
    })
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
