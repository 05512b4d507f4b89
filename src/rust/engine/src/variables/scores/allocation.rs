//! Gives each variable to the score that it is most related to.

use super::fits::{News, RUN, for_each_new_fit};
use crate::data::Gram;
use crate::linalg::{Matrix, first_largest};
use crate::variables::{Criterion, Partition, TIE_TOLERANCE};
use crate::{Control, Result};

/// So many clusters hold enough columns to be worth handing to another thread.
pub fn clusters_per_task(gram: &Gram, partition: &Partition) -> usize {
    RUN * partition.clusters() / gram.layout().columns()
}

pub struct Allocation {
    pub partition: Partition,
    /// Per column, its loading on the score that its variable chose.
    pub loadings: Vec<f64>,
    /// Per cluster, whether no variable chose it.
    pub is_refilled: Vec<bool>,
}

/// Gives each variable to the score it loads on most. On a tie it stays where
/// `current` has it, so that every move gains and relocation cannot cycle.
pub fn allocate(
    gram: &Gram,
    axes: &Matrix,
    current: Option<News<'_>>,
    control: &Control,
) -> Result<Allocation> {
    let per_column = for_each_new_fit(gram, axes, current, control, |fits, found| {
        let place = fits.best(current.map(|news| fits.place_of(news.labels[fits.variable])));
        found.extend(
            fits.loadings_on(place)
                .map(|loading| (fits.scores[place], loading)),
        );
        Ok(())
    })?;
    let layout = gram.layout();
    let label = |j: usize| per_column[layout.block(j).start].0;
    let mut labels: Vec<usize> = (0..gram.variables()).map(label).collect();
    let loadings: Vec<f64> = per_column.iter().map(|&(_, loading)| loading).collect();
    let criterion = Criterion::of(gram);
    let fit = |j: usize| {
        loadings[layout.block(j)]
            .iter()
            .map(|&x| criterion.fit(x))
            .sum()
    };
    let is_refilled = refill_empty(&mut labels, (0..gram.variables()).map(fit), axes.cols());
    Ok(Allocation {
        is_refilled,
        partition: Partition::new(labels)?,
        loadings,
    })
}

/// Gives each empty cluster the worst-fitting variable that is not alone in its own. Returns
/// whether each was empty.
fn refill_empty(
    labels: &mut [usize],
    fits: impl Iterator<Item = f64> + Clone,
    clusters: usize,
) -> Vec<bool> {
    let mut sizes = vec![0_usize; clusters];
    labels.iter().for_each(|&label| sizes[label] += 1);
    let is_empty = Vec::from_iter(sizes.iter().map(|&size| size == 0));
    for empty in (0..clusters).filter(|&cluster| is_empty[cluster]) {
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
    is_empty
}
