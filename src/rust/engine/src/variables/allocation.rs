//! Giving each variable to the score, or the variable, that it is most related to.

use std::ops::Range;

use rayon::prelude::*;

use super::similarity::Similarity;
use super::{Partition, TIE_TOLERANCE};
use crate::data::Gram;
use crate::linalg::kernels::largest;
use crate::linalg::{Matrix, first_largest};
use crate::{Control, Error, Result};

/// Columns allocated per task.
const RUN: usize = 256;

/// So many clusters hold enough columns to be worth handing to another thread.
pub(super) fn clusters_per_task(gram: &Gram, partition: &Partition) -> usize {
    RUN * partition.clusters() / gram.layout().columns()
}

/// One variable's relation to some scores.
pub(super) struct Fits<'a> {
    pub variable: usize,
    /// Per score, the squared loading.
    pub squares: &'a mut [f64],
    /// For each of the variable's columns in turn, its covariance with every score.
    loadings: &'a [f64],
}

impl Fits<'_> {
    /// The covariances of the variable's columns with one score.
    pub fn loadings_on(&self, score: usize) -> impl Iterator<Item = f64> {
        self.loadings[score..]
            .iter()
            .step_by(self.squares.len())
            .copied()
    }

    /// The score that fits best. On a tie `preferred` wins, and then the first.
    pub fn best(&self, preferred: Option<usize>) -> usize {
        let enough = largest(self.squares) - TIE_TOLERANCE;
        let is_enough = |&score: &usize| self.squares[score] >= enough;
        let first = || (0..self.squares.len()).find(is_enough);
        preferred.filter(is_enough).or_else(first).unwrap_or(0)
    }
}

/// Calls `visit` on each variable, with the scores `axes` as [`Gram::loadings`] takes
/// them. Returns what the calls pushed, in the order of the variables.
pub(super) fn for_each_fit<T: Send>(
    gram: &Gram,
    axes: &Matrix,
    control: &Control,
    visit: impl Fn(Fits<'_>, &mut Vec<T>) -> Result<()> + Sync,
) -> Result<Vec<T>> {
    let (layout, count) = (gram.layout(), axes.cols());
    let visit_run = |buffer: &mut Vec<f64>, run: Range<usize>| {
        control.check()?;
        let mut rest = gram.loadings(layout.span(&run), axes, buffer)?;
        let mut found = Vec::with_capacity(run.len());
        let mut squares = vec![0.0; count];
        for variable in run {
            let (loadings, after) = rest.split_at(count * layout.block(variable).len());
            rest = after;
            squares.fill(0.0);
            for column in loadings.chunks_exact(count) {
                squares
                    .iter_mut()
                    .zip(column)
                    .for_each(|(sum, x)| *sum += x * x);
            }
            let squares = &mut squares;
            visit(
                Fits {
                    variable,
                    squares,
                    loadings,
                },
                &mut found,
            )?;
        }
        Ok(found)
    };
    let runs = layout
        .runs(RUN)
        .into_par_iter()
        .map_init(Vec::new, visit_run);
    Ok(runs
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .flatten()
        .collect())
}

/// Gives each variable to the most similar of the distinct variables `centres`.
pub(super) fn around_centres(
    gram: &Gram,
    centres: &[usize],
    control: &Control,
) -> Result<Partition> {
    let known = centres.iter().all(|&centre| centre < gram.variables());
    Error::unless(known && !centres.is_empty(), "a centre is not a variable")?;
    let axes = gram.stored().expand(&gram.layout().columns_of(centres))?;
    let blocks = gram.layout().select(centres);
    let mut labels = for_each_fit(gram, &axes, control, |fits, labels| {
        let (j, mut similarity) = (fits.variable, Similarity::new(gram));
        if blocks.columns() == centres.len() {
            labels.push(fits.best(None));
            return Ok(());
        }
        let to_centre = |(position, &centre): (usize, &usize)| {
            if gram.is_categorical(j) && gram.is_categorical(centre) {
                similarity.between(j, centre, control)
            } else {
                Ok(fits.squares[blocks.block(position)].iter().sum())
            }
        };
        let all: Result<Vec<f64>> = centres.iter().enumerate().map(to_centre).collect();
        labels.push(first_largest(all?.into_iter(), TIE_TOLERANCE));
        Ok(())
    })?;
    // A centre that duplicates another must still found its own cluster.
    for (cluster, &centre) in centres.iter().enumerate() {
        labels[centre] = cluster;
    }
    Partition::new(labels)
}

pub(super) struct Allocation {
    pub partition: Partition,
    /// Per column, its loading on the score that its variable chose.
    pub loadings: Vec<f64>,
}

/// Gives each variable to the score it loads on most. On a tie it stays where
/// `current` has it, so that every move gains and relocation cannot cycle.
pub(super) fn allocate(
    gram: &Gram,
    axes: &Matrix,
    current: Option<&Partition>,
    control: &Control,
) -> Result<Allocation> {
    let per_column = for_each_fit(gram, axes, control, |fits, found| {
        let choice = fits.best(current.map(|partition| partition.labels()[fits.variable]));
        found.extend(fits.loadings_on(choice).map(|loading| (choice, loading)));
        Ok(())
    })?;
    let layout = gram.layout();
    let label = |j: usize| per_column[layout.block(j).start].0;
    let mut labels: Vec<usize> = (0..gram.variables()).map(label).collect();
    let loadings: Vec<f64> = per_column.iter().map(|&(_, loading)| loading).collect();
    refill_empty(&mut labels, layout.block_squares(&loadings), axes.cols());
    Ok(Allocation {
        partition: Partition::new(labels)?,
        loadings,
    })
}

/// Gives each empty cluster the worst-fitting variable that is not alone in its own.
fn refill_empty(labels: &mut [usize], fits: impl Iterator<Item = f64> + Clone, clusters: usize) {
    let mut sizes = vec![0_usize; clusters];
    labels.iter().for_each(|&label| sizes[label] += 1);
    for empty in 0..clusters {
        if sizes[empty] > 0 {
            continue;
        }
        let misfit = |(&label, fit): (&usize, f64)| {
            if sizes[label] > 1 {
                -fit
            } else {
                f64::NEG_INFINITY
            }
        };
        let worst = first_largest(labels.iter().zip(fits.clone()).map(misfit), TIE_TOLERANCE);
        sizes[labels[worst]] -= 1;
        (labels[worst], sizes[empty]) = (empty, 1);
    }
}
