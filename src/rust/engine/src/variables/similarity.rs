//! How strongly two variables are related, whatever their types.
//!
//! See "Similarity" in `docs/algorithms.md`.

use std::ops::Range;

use rayon::prelude::*;

use super::TIE_TOLERANCE;
use crate::data::Gram;
use crate::linalg::kernels::add_projection;
use crate::linalg::{Lanczos, Matrix, StartVector, first_largest};
use crate::order::ascending;
use crate::{Control, Error, Result};

/// Squared canonical correlations between variables. Holds scratch space to reuse.
#[derive(Debug)]
pub struct Similarity<'g> {
    gram: &'g Gram,
    lanczos: Lanczos,
}

impl<'g> Similarity<'g> {
    pub fn new(gram: &'g Gram) -> Self {
        Self {
            gram,
            lanczos: Lanczos::default(),
        }
    }

    /// r² for two numeric variables, η² for one of each type, and the squared first
    /// canonical correlation for two categorical ones.
    pub fn between(&mut self, a: usize, b: usize, control: &Control) -> Result<f64> {
        let gram = self.gram;
        let (rows, columns) = (gram.layout().block(a), gram.layout().block(b));
        if a == b {
            Ok(1.0)
        } else if gram.is_categorical(a) && gram.is_categorical(b) {
            let (few, many) = if rows.len() <= columns.len() {
                (rows, columns)
            } else {
                (columns, rows)
            };
            self.second_singular_value_squared(few, many, control)
        } else {
            Ok(overlap(gram, a, b))
        }
    }

    /// The position of the first of the `others` that `variable` is most similar to, given its
    /// [`overlap`] with each. No similarity is above the overlap, so few need to be found.
    pub(super) fn nearest(
        &mut self,
        variable: usize,
        others: &[usize],
        mut overlaps: Vec<f64>,
        control: &Control,
    ) -> Result<usize> {
        if self.gram.is_categorical(variable) {
            let mut best = 0.0;
            for position in ascending(overlaps.iter().map(|overlap| -overlap)) {
                if overlaps[position] < best - 2.0 * TIE_TOLERANCE {
                    break;
                }
                if self.gram.is_categorical(others[position]) {
                    overlaps[position] = self.between(variable, others[position], control)?;
                }
                best = overlaps[position].max(best);
            }
        }
        Ok(first_largest(overlaps.into_iter(), TIE_TOLERANCE))
    }

    /// Of the contingency table `n_st / sqrt(n_s n_t)`, whose first singular value is trivial.
    fn second_singular_value_squared(
        &mut self,
        rows: Range<usize>,
        columns: Range<usize>,
        control: &Control,
    ) -> Result<f64> {
        const RESIDUAL: f64 = 1e-13;
        let shares = self.gram.shares();
        let table = Matrix::from_fn(rows.len(), columns.len(), |i, j| {
            let (s, t) = (rows.start + i, columns.start + j);
            self.gram.entry(s, t) + (shares[s] * shares[t]).sqrt()
        })?;
        let all: Vec<usize> = (0..table.cols()).collect();
        let dim = table.rows();
        let add_product = |y: &mut [f64], x: &[f64]| {
            add_projection(y, 1.0, table.values(), &all, &x[..dim]);
        };
        let first = self
            .lanczos
            .top(dim, add_product, StartVector::Anywhere, RESIDUAL, control)?;
        let known = [first.vector.as_slice()];
        let start = StartVector::Beyond(&known);
        let second = self
            .lanczos
            .top(dim, add_product, start, RESIDUAL, control)?;
        Ok(second.value.clamp(0.0, 1.0))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// See [`Similarity::between`].
    Canonical,
    /// `sqrt(φ² / sqrt((r − 1)(c − 1)))`, where a numeric variable has one degree of
    /// freedom. The norms of the variables' own blocks stand for the roots of their
    /// degrees of freedom, which keeps it within 1 when values are missing.
    Tschuprow,
}

/// The similarities within each set of variables.
pub fn matrices(
    gram: &Gram,
    sets: &[Vec<usize>],
    measure: Measure,
    control: &Control,
) -> Result<Vec<Matrix>> {
    let fits = sets.iter().flatten().all(|&j| j < gram.variables());
    Error::unless(fits, "the sets do not match the variables")?;
    // Each matrix is copied once on its way to the caller.
    control.require(
        sets.iter()
            .map(|set| 16.0 * (set.len() as f64).powi(2))
            .sum(),
    )?;
    control.begin(
        "Similarities",
        sets.iter().map(|set| set.len().pow(2) / 2).sum(),
    );
    let size = |j: usize| match measure {
        Measure::Canonical => gram.variance(j),
        Measure::Tschuprow => overlap(gram, j, j).sqrt(),
    };
    let sizes: Vec<f64> = (0..gram.variables()).map(size).collect();
    let matrix_of = |set: &Vec<usize>| {
        let mut matrix = Matrix::zeros(set.len(), set.len())?;
        let columns = matrix.par_columns_mut().enumerate();
        columns.try_for_each_init(
            || Similarity::new(gram),
            |similarity, (position, column)| {
                let b = set[position];
                for (entry, &a) in column.iter_mut().zip(&set[..position]) {
                    let value = match measure {
                        Measure::Canonical => {
                            similarity.between(a, b, control)? / sizes[a] / sizes[b]
                        }
                        Measure::Tschuprow => (overlap(gram, a, b) / sizes[a] / sizes[b]).sqrt(),
                    };
                    *entry = value.min(1.0);
                }
                column[position] = 1.0;
                control.advance(position)
            },
        )?;
        matrix.mirror_upper();
        Ok(matrix)
    };
    sets.iter().map(matrix_of).collect()
}

/// The sum of the squared cross-products of two variables.
pub(super) fn overlap(gram: &Gram, a: usize, b: usize) -> f64 {
    let layout = gram.layout();
    let entries = layout
        .block(b)
        .flat_map(|t| layout.block(a).map(move |s| gram.entry(s, t)));
    entries.map(|entry| entry * entry).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::every_sample;

    #[test]
    fn the_nearest_is_that_of_all_the_similarities() {
        let control = Control::default();
        for (case, sample) in every_sample(10) {
            let gram = sample.gram();
            let mut similarity = Similarity::new(&gram);
            for j in 0..gram.variables() {
                let others = Vec::from_iter((0..gram.variables()).filter(|&other| other != j));
                let between = |&other: &usize| similarity.between(j, other, &control).unwrap();
                let all = Vec::from_iter(others.iter().map(between));
                let overlaps = Vec::from_iter(others.iter().map(|&other| overlap(&gram, j, other)));
                assert_eq!(
                    similarity.nearest(j, &others, overlaps, &control),
                    Ok(first_largest(all.into_iter(), TIE_TOLERANCE)),
                    "{case}"
                );
            }
        }
    }
}
