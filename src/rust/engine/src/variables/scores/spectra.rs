//! The first two eigenvalues and the score of each cluster of a partition.

use rayon::prelude::*;

use super::allocation::clusters_per_task;
use super::fits::for_each_fit;
use super::solved::Solved;
use crate::components::{Accuracy, Component, Submatrix};
use crate::data::Gram;
use crate::linalg::kernels::dot;
use crate::linalg::{Lanczos, Matrix};
use crate::variables::{Dendrogram, Partition};
use crate::{Control, Result};

/// The second eigenvalue of the `members`, given that of all their columns.
///
/// A categorical variable counts as one number, its categories' values in the cluster's score.
/// Its indicators would have a second eigenvalue of 1 on their own.
pub(crate) fn second_of_variables(
    gram: &Gram,
    members: &[usize],
    (first, second): (&Component, f64),
    control: &Control,
) -> Result<f64> {
    if first.direction.len() == members.len() {
        return Ok(second * gram.unit());
    }
    let scored = gram.scored(members, &first.direction)?;
    let all = (0..members.len()).collect();
    Ok(Scored::new(&scored, all, &mut Lanczos::default(), control)?.second)
}

pub(crate) struct Scored<'g> {
    pub solved: Solved<'g>,
    pub second: f64,
}

impl<'g> Scored<'g> {
    pub fn new(
        gram: &'g Gram,
        members: Vec<usize>,
        lanczos: &mut Lanczos,
        control: &Control,
    ) -> Result<Self> {
        let submatrix = Submatrix::new(gram, &members, control)?;
        // The start of `describe`, so that a repeated eigenvalue gives the same score.
        let mut leading = submatrix.leading(2, Accuracy::Value, lanczos, control)?;
        leading[0].make_cluster_score(gram, &members);
        Ok(Self {
            second: leading[1].value.max(0.0),
            solved: Solved {
                members,
                submatrix,
                first: leading.swap_remove(0),
            },
        })
    }

    /// Cronbach's alpha of the standardised members, each turned to agree with the score. NaN
    /// for one variable, or with a categorical one.
    fn alpha(&self, gram: &Gram) -> f64 {
        let Solved {
            members,
            submatrix,
            first,
        } = &self.solved;
        let (count, columns) = (members.len() as f64, submatrix.columns());
        if members.len() < 2 || columns.len() > members.len() {
            return f64::NAN;
        }
        let weights: Vec<f64> = members
            .iter()
            .zip(&first.direction)
            .map(|(&j, v)| v.signum() / gram.variance(j).sqrt())
            .collect();
        let sum = gram.stored().sum_of(columns, &weights);
        let variance = match gram.rows() {
            Some(_) => dot(&sum, &sum),
            None => columns.iter().zip(&weights).map(|(&c, w)| w * sum[c]).sum(),
        };
        count / (count - 1.0) * (1.0 - count / variance)
    }

    pub fn second_of(&self, gram: &Gram, control: &Control) -> Result<f64> {
        let Solved { members, first, .. } = &self.solved;
        second_of_variables(gram, members, (first, self.second), control)
    }
}

pub(crate) struct Spectra<'g> {
    pub clusters: Vec<Scored<'g>>,
    /// The standardised scores, as [`Gram::loadings`] takes them.
    pub axes: Matrix,
}

impl<'g> Spectra<'g> {
    pub fn new(gram: &'g Gram, partition: &Partition, control: &Control) -> Result<Self> {
        partition.must_cover(gram.variables())?;
        let mut axes = gram.zero_axes(partition.clusters(), control)?;
        let clusters = (partition
            .members()
            .into_par_iter()
            .zip(axes.par_columns_mut()))
        .with_min_len(clusters_per_task(gram, partition))
        .map_init(Lanczos::default, |lanczos, (members, axis)| {
            let cluster = Scored::new(gram, members, lanczos, control)?;
            cluster.solved.write_axis(axis, gram);
            Ok(cluster)
        })
        .collect::<Result<_>>()?;
        Ok(Self { clusters, axes })
    }

    /// The correlation of the scores of two clusters.
    fn correlation(&self, gram: &Gram, a: usize, b: usize) -> f64 {
        let [own, other] = [a, b].map(|cluster| self.axes.column(cluster));
        self.clusters[a].solved.correlation(gram, own, other)
    }
}

/// How well a partition keeps its clusters apart.
#[derive(Debug, Clone)]
pub struct Separation {
    /// Per cluster.
    pub second_values: Vec<f64>,
    /// Per variable, the other cluster that it loads on most, and that squared loading.
    /// Empty when there is one cluster.
    pub nearest: Vec<(usize, f64)>,
    /// Per cluster, see [`Scored::alpha`].
    pub alphas: Vec<f64>,
    /// Of the first few scores, which are these `components`.
    pub correlations: Matrix,
    pub components: Vec<Component>,
}

pub fn separation(
    gram: &Gram,
    partition: &Partition,
    correlated: usize,
    control: &Control,
) -> Result<Separation> {
    let spectra = Spectra::new(gram, partition, control)?;
    let correlated = correlated.min(partition.clusters());
    let nearest = for_each_fit(gram, &spectra.axes, control, |fits, found| {
        if partition.clusters() > 1 {
            fits.squares[partition.labels()[fits.variable]] = -1.0;
            let other = fits.best(None);
            found.push((
                other,
                (fits.squares[other] / gram.variance(fits.variable)).min(1.0),
            ));
        }
        Ok(())
    })?;
    let second = |cluster: &Scored<'_>| cluster.second_of(gram, control);
    control.require(16.0 * (correlated as f64).powi(2))?;
    let correlation = |a: usize, b: usize| {
        if a == b {
            1.0
        } else {
            spectra
                .correlation(gram, a.min(b), a.max(b))
                .clamp(-1.0, 1.0)
        }
    };
    Ok(Separation {
        alphas: spectra
            .clusters
            .iter()
            .map(|cluster| cluster.alpha(gram))
            .collect(),
        correlations: Matrix::from_fn(correlated, correlated, correlation)?,
        components: Vec::from_iter(
            spectra.clusters[..correlated]
                .iter()
                .map(|cluster| cluster.solved.first.clone()),
        ),
        second_values: spectra.clusters.iter().map(second).collect::<Result<_>>()?,
        nearest,
    })
}

/// The largest second eigenvalue at each level of `tree` from one cluster on, up to
/// `most_levels` or until it is at most `enough`. `leaves` gives each variable's leaf.
pub fn second_values_by_level(
    gram: &Gram,
    tree: &Dendrogram,
    leaves: &Partition,
    (most_levels, enough): (usize, f64),
    control: &Control,
) -> Result<Vec<f64>> {
    leaves.must_cover(gram.variables())?;
    let tree = tree.over_variables(leaves)?;
    let mut lanczos = Lanczos::default();
    // By each cluster's lowest variable.
    let mut seconds = vec![0.0; gram.variables()];
    let mut changed = vec![0];
    let mut splits = tree.merges().iter().rev();
    let mut largest = Vec::new();
    control.begin("Second eigenvalues", most_levels);
    for level in 1..=most_levels {
        let cut = tree.cut(level)?;
        let mut members = cut.members();
        for &lowest in &changed {
            let members = std::mem::take(&mut members[cut.labels()[lowest]]);
            seconds[lowest] =
                Scored::new(gram, members, &mut lanczos, control)?.second_of(gram, control)?;
        }
        largest.push(crate::linalg::kernels::largest(&seconds));
        if largest[level - 1] <= enough {
            break;
        }
        changed = splits
            .next()
            .map_or_else(Vec::new, |split| vec![split.low, split.high]);
        control.advance(1)?;
    }
    Ok(largest)
}
