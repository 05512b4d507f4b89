//! The score of each cluster of a partition that keeps changing.

use rayon::prelude::*;

use super::Partition;
use super::allocation::{Allocation, allocate, clusters_per_task};
use super::fits::{Axes, News};
use super::loadings::Loadings;
use crate::components::{Accuracy, Component, Submatrix};
use crate::data::Gram;
use crate::linalg::kernels::dot;
use crate::linalg::{Lanczos, Matrix};
use crate::{Control, Error, Result, parallel};

/// A cluster with its first component.
#[derive(Clone)]
pub(super) struct Solved<'g> {
    pub members: Vec<usize>,
    pub submatrix: Submatrix<'g>,
    pub first: Component,
}

impl Solved<'_> {
    pub fn write_axis(&self, axis: &mut [f64], gram: &Gram) {
        self.first.write_axis(axis, gram, self.submatrix.columns());
    }

    /// The correlation of the score, whose axis is `own`, with that of the `other` axis.
    pub fn correlation(&self, gram: &Gram, own: &[f64], other: &[f64]) -> f64 {
        if gram.rows().is_some() {
            return dot(own, other);
        }
        let terms = self.submatrix.columns().iter().zip(&self.first.direction);
        terms.map(|(&c, v)| v * other[c]).sum::<f64>() / self.first.value.sqrt()
    }
}

#[derive(Default)]
struct Cluster<'g> {
    solved: Option<Solved<'g>>,
    /// The second eigenvalue, once it has been asked for.
    second: Option<f64>,
    /// False if its members have all chosen this score in the last pass.
    is_new: bool,
    /// Whether the loadings that are kept, if any, are those on this score.
    has_loadings: bool,
}

impl<'g> Cluster<'g> {
    fn become_new(&mut self, solved: Solved<'g>, axis: &mut [f64], gram: &Gram) {
        solved.write_axis(axis, gram);
        *self = Self {
            solved: Some(solved),
            is_new: true,
            ..Self::default()
        };
    }
}

/// Each partition that it follows leaves the next the scores of the clusters that they share.
pub(super) struct Scores<'g> {
    gram: &'g Gram,
    clusters: Vec<Cluster<'g>>,
    axes: Matrix,
    loadings: Option<Loadings>,
}

impl<'g> Scores<'g> {
    pub fn new(gram: &'g Gram, count: usize, control: &Control) -> Result<Self> {
        Ok(Self {
            gram,
            clusters: (0..count).map(|_| Cluster::default()).collect(),
            axes: gram.zero_axes(count, control)?,
            loadings: None,
        })
    }

    /// For a caller that makes many passes, and has room for a copy of the data.
    pub fn keeping_loadings(self) -> Result<Self> {
        let loadings = Loadings::worth_keeping(self.gram, self.clusters.len())?;
        Ok(Self { loadings, ..self })
    }

    pub fn gram(&self) -> &'g Gram {
        self.gram
    }

    /// Those of the partition that was last followed.
    pub fn clusters(&self) -> impl Iterator<Item = &Solved<'g>> {
        self.clusters.iter().flat_map(|cluster| &cluster.solved)
    }

    /// Those of the partition that was last followed.
    pub fn axes(&self) -> Axes<'_> {
        Axes {
            matrix: &self.axes,
            loadings: self.loadings.as_ref().map(Loadings::table),
        }
    }

    pub fn homogeneity(&self) -> f64 {
        self.clusters().map(|cluster| cluster.first.value).sum()
    }

    /// The second eigenvalue of each cluster.
    pub fn seconds(&mut self, control: &Control) -> Result<Vec<f64>> {
        let unknown = (self.clusters.iter_mut()).filter(|cluster| cluster.second.is_none());
        parallel::map(unknown, |Cluster { solved, second, .. }| {
            if let Some(Solved {
                submatrix, first, ..
            }) = solved
            {
                let value = submatrix.second(first, &mut Lanczos::default(), control)?;
                *second = Some(value.max(0.0));
            }
            Ok(())
        })?;
        Ok(self.clusters.iter().flat_map(|c| c.second).collect())
    }

    /// Spares the next partition the scoring of a `cluster`.
    pub fn adopt(&mut self, cluster: usize, solved: Solved<'g>) {
        let axis = self.axes.column_mut(cluster);
        self.clusters[cluster].become_new(solved, axis, self.gram);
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
            let first = submatrix.first(guess.as_deref(), Accuracy::Value, lanczos, control)?;
            let solved = Solved {
                members,
                submatrix,
                first,
            };
            cluster.become_new(solved, axis, gram);
            Ok::<_, Error>(())
        })?;
        self.renew_loadings(control)
    }

    fn renew_loadings(&mut self, control: &Control) -> Result<()> {
        let Some(loadings) = &mut self.loadings else {
            return Ok(());
        };
        let lacks = |&index: &usize| !self.clusters[index].has_loadings;
        let changed = Vec::from_iter((0..self.clusters.len()).filter(lacks));
        (self.clusters.iter_mut()).for_each(|cluster| cluster.has_loadings = true);
        loadings.renew(self.gram, &self.axes, &changed, control)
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
        let mut scores = blank().keeping_loadings().unwrap();
        let mut labels = Vec::from_iter((0..600).map(|j| j % 7));
        for (variable, label) in [(0, 0), (1, 6), (599, 2), (1, 1)] {
            labels[variable] = label;
            let (partition, mut fresh) = (Partition::new(labels.clone()).unwrap(), blank());
            scores.follow(&partition, None, &control).unwrap();
            fresh.follow(&partition, None, &control).unwrap();
            let [kept, found] =
                [&mut scores, &mut fresh].map(|each| each.seconds(&control).unwrap());
            assert_close(&kept, &found, 1e-9);
            let (Axes { matrix, loadings }, mut buffer) = (scores.axes(), Vec::new());
            let expected = gram.loadings(0..600, matrix, &mut buffer).unwrap();
            assert_close(loadings.unwrap().values(), expected, 1e-13);
        }
    }
}
