//! The k-means algorithm for variables: score each cluster, then move each
//! variable to the score it is most related to, until none moves.
//!
//! See "Relocation" in `docs/algorithms.md`.

use rayon::prelude::*;

use super::allocation::{Allocation, allocate, clusters_per_task};
use super::fits::News;
use super::{Partition, Start};
use crate::components::{Accuracy, Component, Submatrix};
use crate::data::Gram;
use crate::linalg::{Lanczos, Matrix};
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
    let better = |first: Relocated, second: Relocated| {
        Ok(if second.grade() > first.grade() {
            second
        } else {
            first
        })
    };
    let best = starts
        .par_iter()
        .with_max_len(1)
        .map(run)
        .try_reduce_with(better);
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

/// A cluster with its first component.
#[derive(Clone)]
pub(super) struct Solved<'g> {
    pub members: Vec<usize>,
    pub submatrix: Submatrix<'g>,
    pub first: Component,
}

#[derive(Default)]
struct Cluster<'g> {
    solved: Option<Solved<'g>>,
    /// False if its members have all chosen this score in the last pass.
    is_new: bool,
}

impl<'g> Cluster<'g> {
    fn solved_with(&self, members: &[usize]) -> Option<&Solved<'g>> {
        self.solved
            .as_ref()
            .filter(|solved| solved.members == members)
    }

    fn become_new(&mut self, solved: Solved<'g>, axis: &mut [f64], gram: &Gram) {
        solved
            .first
            .write_axis(axis, gram, solved.submatrix.columns());
        (self.solved, self.is_new) = (Some(solved), true);
    }
}

/// The score of each cluster. One relocation leaves the next those of the clusters that it keeps.
pub(super) struct Scores<'g> {
    gram: &'g Gram,
    clusters: Vec<Cluster<'g>>,
    axes: Matrix,
}

impl<'g> Scores<'g> {
    pub fn new(gram: &'g Gram, count: usize, control: &Control) -> Result<Self> {
        Ok(Self {
            gram,
            clusters: (0..count).map(|_| Cluster::default()).collect(),
            axes: gram.zero_axes(count, control)?,
        })
    }

    /// The `cluster`, if it was last scored with these `members`.
    pub fn solved(&self, cluster: usize, members: &[usize]) -> Option<&Solved<'g>> {
        self.clusters[cluster].solved_with(members)
    }

    /// As [`Gram::loadings`] takes them.
    pub fn axes(&self) -> &Matrix {
        &self.axes
    }

    /// The homogeneity of each cluster, after a relocation.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        let solved = self.clusters.iter().flat_map(|cluster| &cluster.solved);
        solved.map(|solved| solved.first.value)
    }

    /// Spares the next relocation the scoring of a `cluster`.
    pub fn adopt(&mut self, cluster: usize, solved: Solved<'g>) {
        let axis = self.axes.column_mut(cluster);
        self.clusters[cluster].become_new(solved, axis, self.gram);
    }

    /// The `start` has as many clusters as there are scores.
    pub fn relocate(
        &mut self,
        start: Partition,
        most_passes: usize,
        control: &Control,
    ) -> Result<Relocated> {
        let gram = self.gram;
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

    fn allocate(&mut self, partition: &Partition, control: &Control) -> Result<Allocation> {
        let is_new = Vec::from_iter(self.clusters.iter().map(|cluster| cluster.is_new));
        let news = News {
            labels: partition.labels(),
            is_new: &is_new,
        };
        let allocation = allocate(self.gram, &self.axes, Some(news), control)?;
        for (cluster, &is_refilled) in self.clusters.iter_mut().zip(&allocation.is_refilled) {
            cluster.is_new = is_refilled;
        }
        Ok(allocation)
    }

    fn homogeneity(&self) -> f64 {
        self.values().sum()
    }

    /// Rescores the clusters whose members changed, starting from `loadings` per column.
    fn follow(
        &mut self,
        partition: &Partition,
        loadings: Option<&[f64]>,
        control: &Control,
    ) -> Result<()> {
        let gram = self.gram;
        let clusters = self
            .clusters
            .par_iter_mut()
            .zip(self.axes.par_columns_mut());
        let least_clusters = clusters_per_task(gram, partition);
        let clusters = clusters
            .zip(partition.members())
            .with_min_len(least_clusters);
        clusters.try_for_each_init(Lanczos::default, |lanczos, ((cluster, axis), members)| {
            if cluster.solved_with(&members).is_some() {
                return Ok(());
            }
            let submatrix = match cluster.solved.take().map(|known| known.submatrix) {
                Some(mut known) => known.change_to(&members, control).map(|()| known)?,
                None => Submatrix::new(gram, &members, control)?,
            };
            let columns = submatrix.columns();
            let guess: Option<Vec<f64>> =
                loadings.map(|all| columns.iter().map(|&c| all[c]).collect());
            let first = submatrix.first(guess.as_deref(), Accuracy::Value, lanczos, control)?;
            cluster.become_new(
                Solved {
                    members,
                    submatrix,
                    first,
                },
                axis,
                gram,
            );
            Ok(())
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
