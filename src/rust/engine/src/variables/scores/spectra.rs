//! The score of each cluster of a partition, its second eigenvalue, and how far apart they are.

use rayon::prelude::*;

use super::allocation::clusters_per_task;
use super::fits::for_each_fit;
use super::solved::Solved;
use crate::components::{Accuracy, Component};
use crate::data::Gram;
use crate::linalg::{Lanczos, Matrix};
use crate::variables::{Criterion, Dendrogram, Partition};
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
    Ok(Scored::new(&scored, all, control)?.second)
}

pub(crate) struct Scored<'g> {
    pub solved: Solved<'g>,
    pub second: f64,
}

impl<'g> Scored<'g> {
    pub fn new(gram: &'g Gram, members: Vec<usize>, control: &Control) -> Result<Self> {
        let mut solved = Solved::new(gram, members, Accuracy::Value, control)?;
        let second = (solved.submatrix).second(&solved.score, &mut Lanczos::default(), control)?;
        solved.score.make_cluster_score(gram, &solved.members);
        Ok(Self {
            solved,
            second: second.max(0.0),
        })
    }

    pub fn second_of(&self, gram: &Gram, control: &Control) -> Result<f64> {
        let Solved { members, score, .. } = &self.solved;
        second_of_variables(gram, members, (score, self.second), control)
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
        .map(|(members, axis)| {
            let cluster = Scored::new(gram, members, control)?;
            cluster.solved.write_axis(axis);
            Ok(cluster)
        })
        .collect::<Result<_>>()?;
        Ok(Self { clusters, axes })
    }

    /// The correlation of the scores of two clusters.
    fn correlation(&self, a: usize, b: usize) -> f64 {
        let [own, other] = [a, b].map(|cluster| self.axes.column(cluster));
        self.clusters[a].solved.correlation(own, other)
    }
}

/// How well a partition keeps its clusters apart.
#[derive(Debug, Clone)]
pub struct Separation {
    /// Per cluster.
    pub second_values: Vec<f64>,
    /// Per variable, the other cluster that it fits best, and the share of it that this explains.
    pub nearest: Vec<Option<(usize, f64)>>,
    /// Of the first few scores, which are these `components`.
    pub correlations: Matrix,
    pub components: Vec<Component>,
}

/// Which clusters [`separation`] compares.
#[derive(Debug, Clone, Copy)]
pub struct Comparison {
    /// The clusters after so many are variables that stand alone, and are nearest to none.
    pub proper: usize,
    /// Whether to correlate the scores of the proper clusters.
    pub correlates: bool,
}

pub fn separation(
    gram: &Gram,
    partition: &Partition,
    Comparison { proper, correlates }: Comparison,
    control: &Control,
) -> Result<Separation> {
    let spectra = Spectra::new(gram, partition, control)?;
    let correlated = if correlates {
        proper.min(partition.clusters())
    } else {
        0
    };
    let nearest = for_each_fit(gram, &spectra.axes, control, |fits, found| {
        fits.values[partition.labels()[fits.variable]] = f64::NEG_INFINITY;
        fits.values
            .iter_mut()
            .skip(proper)
            .for_each(|fit| *fit = f64::NEG_INFINITY);
        let other = fits.best(None);
        let (fit, variance) = (fits.values[other], gram.variance(fits.variable));
        let share = (Criterion::of(gram).explained(fit) / variance).min(1.0);
        found.push(fit.is_finite().then_some((other, share)));
        Ok(())
    })?;
    let second = |cluster: &Scored<'_>| cluster.second_of(gram, control);
    control.require(16.0 * (correlated as f64).powi(2))?;
    let correlation = |a: usize, b: usize| {
        if a == b {
            1.0
        } else {
            spectra.correlation(a.min(b), a.max(b)).clamp(-1.0, 1.0)
        }
    };
    Ok(Separation {
        correlations: Matrix::from_fn(correlated, correlated, correlation)?,
        components: Vec::from_iter(
            spectra.clusters[..correlated]
                .iter()
                .map(|cluster| cluster.solved.score.clone()),
        ),
        second_values: spectra.clusters.iter().map(second).collect::<Result<_>>()?,
        nearest,
    })
}

/// Where [`second_values_by_level`] stops.
#[derive(Debug, Clone, Copy)]
pub struct LastLevel {
    pub most_levels: usize,
    /// It stops earlier at a level whose second eigenvalues are all at most this.
    pub enough: f64,
}

/// The largest second eigenvalue at each level of `tree`, from one cluster on. `leaves` gives each
/// variable's leaf.
pub fn second_values_by_level(
    gram: &Gram,
    tree: &Dendrogram,
    leaves: &Partition,
    LastLevel {
        most_levels,
        enough,
    }: LastLevel,
    control: &Control,
) -> Result<Vec<f64>> {
    leaves.must_cover(gram.variables())?;
    let tree = tree.over_variables(leaves)?;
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
            seconds[lowest] = Scored::new(gram, members, control)?.second_of(gram, control)?;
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
