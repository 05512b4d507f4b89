//! The score of each cluster of a partition that keeps changing.

use rayon::prelude::*;

use super::allocation::{Allocation, allocate, clusters_per_task};
use super::fits::News;
use super::solved::Solved;
use crate::components::Submatrix;
use crate::data::Gram;
use crate::linalg::{Lanczos, Matrix};
use crate::variables::Partition;
use crate::{Control, Error, Result, parallel};

#[derive(Default)]
struct Slot<'g> {
    solved: Option<Solved<'g>>,
    /// The second eigenvalue, once it has been asked for.
    second: Option<f64>,
    /// False if its members have all chosen this score in the last pass.
    is_new: bool,
}

impl<'g> Slot<'g> {
    fn become_new(&mut self, solved: Solved<'g>, axis: &mut [f64]) {
        solved.write_axis(axis);
        *self = Self {
            solved: Some(solved),
            is_new: true,
            second: None,
        };
    }
}

/// Each partition that it follows leaves the next the scores of the clusters that they share.
pub struct Scores<'g> {
    gram: &'g Gram,
    clusters: Vec<Slot<'g>>,
    axes: Matrix,
}

impl<'g> Scores<'g> {
    pub fn new(gram: &'g Gram, count: usize, control: &Control) -> Result<Self> {
        Ok(Self {
            gram,
            clusters: (0..count).map(|_| Slot::default()).collect(),
            axes: gram.zero_axes(count, control)?,
        })
    }

    pub fn gram(&self) -> &'g Gram {
        self.gram
    }

    /// Those of the partition that was last followed.
    pub fn clusters(&self) -> impl Iterator<Item = &Solved<'g>> {
        self.clusters.iter().flat_map(|cluster| &cluster.solved)
    }

    /// Those of the partition that was last followed.
    pub fn axes(&self) -> &Matrix {
        &self.axes
    }

    pub fn homogeneity(&self) -> f64 {
        self.clusters().map(Solved::homogeneity).sum()
    }

    /// The second eigenvalue of each cluster.
    pub fn seconds(&mut self, control: &Control) -> Result<Vec<f64>> {
        let unknown = (self.clusters.iter_mut()).filter(|cluster| cluster.second.is_none());
        parallel::map(unknown, |Slot { solved, second, .. }| {
            if let Some(Solved {
                submatrix, score, ..
            }) = solved
            {
                let value = submatrix.second(score, &mut Lanczos::default(), control)?;
                *second = Some(value.max(0.0));
            }
            Ok(())
        })?;
        Ok(self.clusters.iter().flat_map(|c| c.second).collect())
    }

    /// Spares the next partition the scoring of a `cluster`.
    pub fn adopt(&mut self, cluster: usize, solved: Solved<'g>) {
        let axis = self.axes.column_mut(cluster);
        self.clusters[cluster].become_new(solved, axis);
    }

    /// Where the variables of `partition`, which was last followed, would rather be.
    pub fn allocate(&mut self, partition: &Partition, control: &Control) -> Result<Allocation> {
        let is_new = Vec::from_iter(self.clusters.iter().map(|cluster| cluster.is_new));
        let news = News {
            labels: partition.labels(),
            is_new: &is_new,
        };
        let allocation = allocate(self.gram, self.axes(), Some(news), control)?;
        for (cluster, &is_refilled) in self.clusters.iter_mut().zip(&allocation.is_refilled) {
            cluster.is_new = is_refilled;
        }
        Ok(allocation)
    }

    /// Rescores the clusters whose members changed, starting from `loadings` per column. The
    /// `partition` has as many clusters as there are scores.
    pub fn follow(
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
            if (cluster.solved.as_ref()).is_some_and(|known| known.members == members) {
                return Ok(());
            }
            let submatrix = match cluster.solved.take().map(|known| known.submatrix) {
                Some(mut known) => known.change_to(&members, control).map(|()| known)?,
                None => Submatrix::new(gram, &members, control)?,
            };
            let columns = submatrix.columns();
            let guess: Option<Vec<f64>> =
                loadings.map(|all| columns.iter().map(|&c| all[c]).collect());
            let solved = Solved::near((members, submatrix), guess.as_deref(), lanczos, control)?;
            cluster.become_new(solved, axis);
            Ok::<_, Error>(())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Kind, Sample, assert_close};

    #[test]
    fn what_is_kept_follows_every_change() {
        let (gram, control) = (
            Sample::sized(Kind::Numeric, 30, 600, 1).gram(),
            Control::default(),
        );
        let blank = || Scores::new(&gram, 7, &control).unwrap();
        let mut scores = blank();
        let mut labels = Vec::from_iter((0..600).map(|j| j % 7));
        for (variable, label) in [(0, 0), (1, 6), (599, 2), (1, 1)] {
            labels[variable] = label;
            let (partition, mut fresh) = (Partition::new(labels.clone()).unwrap(), blank());
            scores.follow(&partition, None, &control).unwrap();
            fresh.follow(&partition, None, &control).unwrap();
            let [kept, found] =
                [&mut scores, &mut fresh].map(|each| each.seconds(&control).unwrap());
            assert_close(&kept, &found, 1e-9);
            assert_close(&[scores.homogeneity()], &[fresh.homogeneity()], 1e-9);
        }
    }
}
