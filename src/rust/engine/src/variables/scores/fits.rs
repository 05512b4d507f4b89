//! Visits each variable with its fits to some scores.

use std::ops::Range;

use rayon::prelude::*;

use crate::data::Gram;
use crate::linalg::Matrix;
use crate::linalg::kernels::largest;
use crate::variables::{Criterion, TIE_TOLERANCE};
use crate::{Control, Result};

/// The columns of one task: enough for a fast product with the scores.
pub const RUN: usize = 256;

/// One variable's relation to some scores.
pub struct Fits<'a> {
    pub variable: usize,
    /// The score in each place. They are all there and in order, unless some are passed over.
    pub scores: &'a [usize],
    /// Per place, the fit by the [`Criterion`].
    pub values: &'a mut [f64],
    /// For each of the variable's columns in turn, its covariance with the score in each place.
    loadings: &'a [f64],
}

impl Fits<'_> {
    /// The covariances of the variable's columns with the score in one `place`.
    pub fn loadings_on(&self, place: usize) -> impl Iterator<Item = f64> {
        self.loadings[place..]
            .iter()
            .step_by(self.values.len())
            .copied()
    }

    /// The place of the score that fits best. On a tie `preferred` wins, and then the first.
    pub fn best(&self, preferred: Option<usize>) -> usize {
        let enough = largest(self.values) - TIE_TOLERANCE;
        let is_enough = |&place: &usize| self.values[place] >= enough;
        let first = || (0..self.values.len()).find(is_enough);
        preferred.filter(is_enough).or_else(first).unwrap_or(0)
    }

    /// The place of the variable's `own` score.
    pub fn place_of(&self, own: usize) -> usize {
        let last = self.scores.len() - 1;
        if self.scores[last] == own { last } else { own }
    }
}

/// The scores that have changed since each variable was last held against all.
#[derive(Clone, Copy)]
pub struct News<'a> {
    /// Per variable, its own score.
    pub labels: &'a [usize],
    /// Per score.
    pub is_new: &'a [bool],
}

/// Calls `visit` on each variable. Returns what the calls pushed, in the order of the variables.
/// The `axes` are the scores, as [`Gram::loadings`] takes them.
pub fn for_each_fit<T: Send>(
    gram: &Gram,
    axes: &Matrix,
    control: &Control,
    visit: impl Fn(Fits<'_>, &mut Vec<T>) -> Result<()> + Sync,
) -> Result<Vec<T>> {
    for_each_new_fit(gram, axes, None, control, visit)
}

/// As [`for_each_fit`]. But where the `news` are few, a variable whose own
/// score is old meets only the new ones and then its own.
pub fn for_each_new_fit<T: Send>(
    gram: &Gram,
    axes: &Matrix,
    news: Option<News<'_>>,
    control: &Control,
    visit: impl Fn(Fits<'_>, &mut Vec<T>) -> Result<()> + Sync,
) -> Result<Vec<T>> {
    let visitor = Visitor::new(gram, axes, news)?;
    let visit_run = |buffer: &mut Vec<f64>, run: Range<usize>| {
        control.check()?;
        let mut found = Vec::with_capacity(run.len());
        visitor.visit(run, buffer, &mut |fits| visit(fits, &mut found))?;
        Ok(found)
    };
    let runs = (gram.layout().runs(RUN).into_par_iter()).map_init(Vec::new, visit_run);
    Ok(runs
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .flatten()
        .collect())
}

struct Visitor<'a> {
    gram: &'a Gram,
    axes: &'a Matrix,
    all: Vec<usize>,
    /// With the new scores and their axes, if it pays to pass over the others.
    news: Option<(News<'a>, Vec<usize>, Matrix)>,
}

impl<'a> Visitor<'a> {
    fn new(gram: &'a Gram, axes: &'a Matrix, news: Option<News<'a>>) -> Result<Self> {
        /// A variable's own score takes as long as so many in a product of matrices.
        const OWN: usize = 8;
        let (all, mut few) = (Vec::from_iter(0..axes.cols()), None);
        if let Some(news @ News { labels, is_new }) = news {
            let new = Vec::from_iter(all.iter().copied().filter(|&score| is_new[score]));
            let moved = labels.iter().filter(|&&label| is_new[label]).count();
            if (new.len() + OWN) * labels.len() < (labels.len() - moved) * all.len() {
                let new_axes = axes.select_columns(&new)?;
                few = Some((news, new, new_axes));
            }
        }
        Ok(Self {
            gram,
            axes,
            all,
            news: few,
        })
    }

    fn visit(
        &self,
        run: Range<usize>,
        buffer: &mut Vec<f64>,
        visit: &mut dyn FnMut(Fits<'_>) -> Result<()>,
    ) -> Result<()> {
        let (gram, layout, mut values) = (self.gram, self.gram.layout(), Vec::new());
        let criterion = Criterion::of(gram);
        let mut show = |variable: usize, scores: &[usize], loadings: &[f64]| {
            values.clear();
            values.resize(scores.len(), 0.0);
            for column in loadings.chunks_exact(scores.len()) {
                (values.iter_mut().zip(column)).for_each(|(sum, x)| *sum += criterion.fit(*x));
            }
            let values = &mut values;
            visit(Fits {
                variable,
                scores,
                values,
                loadings,
            })
        };
        let (span, count) = (layout.span(&run), self.all.len());
        let Some((News { labels, is_new }, new, new_axes)) = &self.news else {
            let on_all = gram.loadings(span.clone(), self.axes, buffer)?;
            return run.into_iter().try_for_each(|variable| {
                let block = layout.block(variable);
                let own = &on_all[count * (block.start - span.start)..][..count * block.len()];
                show(variable, &self.all, own)
            });
        };
        let moved = Vec::from_iter(run.clone().filter(|&j| is_new[labels[j]]));
        let on_all = gram.chosen_loadings(&layout.columns_of(&moved), self.axes)?;
        let on_new = gram.loadings(span.clone(), new_axes, buffer)?;
        let (mut on_all, mut scores, mut loadings) = (&on_all[..], new.clone(), Vec::new());
        for variable in run {
            let (own, block) = (labels[variable], layout.block(variable));
            if is_new[own] {
                let first;
                (first, on_all) = on_all.split_at(count * block.len());
                show(variable, &self.all, first)?;
                continue;
            }
            scores.truncate(new.len());
            scores.push(own);
            loadings.clear();
            for column in block {
                loadings.extend(&on_new[new.len() * (column - span.start)..][..new.len()]);
                loadings.push(gram.loading(column, self.axes.column(own)));
            }
            show(variable, &scores, &loadings)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::spectra::Spectra;
    use super::*;
    use crate::testing::{KINDS, Sample, assert_close};
    use crate::variables::Partition;

    #[test]
    fn passes_over_no_more_than_the_old_scores_of_a_variable_whose_own_is_old() {
        let control = Control::default();
        let labels = Vec::from_iter((0..300).map(|j| j * 7 % 40));
        let partition = Partition::new(labels.clone()).unwrap();
        for (kind, rows) in KINDS.into_iter().flat_map(|kind| [(kind, 36), (kind, 360)]) {
            let gram = Sample::sized(kind, rows, 300, 1).gram();
            let axes = Spectra::new(&gram, &partition, &control).unwrap().axes;
            let read = |news| {
                let note = |fits: Fits<'_>, found: &mut Vec<_>| {
                    let own = fits.place_of(labels[fits.variable]);
                    let loadings = Vec::from_iter(fits.loadings_on(own));
                    found.push((fits.scores.to_vec(), fits.values.to_vec(), loadings));
                    Ok(())
                };
                for_each_new_fit(&gram, &axes, news, &control, note).unwrap()
            };
            let whole = read(None);
            let cases = [vec![], vec![39], vec![0, 5, 6, 21]];
            let flags = cases
                .each_ref()
                .map(|new| Vec::from_iter((0..40).map(|c| new.contains(&c))));
            for (new, is_new) in cases.iter().zip(&flags) {
                let labels = &labels;
                let found = read(Some(News { labels, is_new }));
                for (j, (scores, values, loadings)) in found.into_iter().enumerate() {
                    let (all, all_values, own_loadings) = &whole[j];
                    let few = [&new[..], &[labels[j]]].concat();
                    assert_eq!(&scores, if is_new[labels[j]] { all } else { &few });
                    let expected = Vec::from_iter(scores.iter().map(|&score| all_values[score]));
                    assert_close(&values, &expected, 1e-12);
                    assert_close(&loadings, own_loadings, 1e-12);
                }
            }
        }
    }
}
