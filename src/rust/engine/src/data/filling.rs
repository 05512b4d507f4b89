//! Gaps in very wide data, where a matrix of all the pairs would be too large.
//!
//! So many columns show how the *rows* resemble each other. A column's gaps are predicted from its
//! other cells along the main dimensions of the rows, as in probabilistic principal components
//! (Tipping and Bishop 1999). See "Gaps in wide data" in `docs/algorithms.md`.

use super::correction::Correction;
use super::{Recoded, Recoding, Table};
use crate::linalg::Matrix;
use crate::linalg::dense::{Spectrum, solve_positive};
use crate::linalg::kernels::{add_scaled, dot, normalise};
use crate::linalg::products::{gram_of, multiply};
use crate::{Control, Result, parallel};

/// A column costs the cube of the dimensions, and further ones hardly improve a prediction.
const MOST_DIMENSIONS: usize = 100;
/// The least share of the variance that counts as noise, which keeps each regression regular.
const LEAST_NOISE: f64 = 1e-3;

/// `sqrt(W) Z` on the rows that count, with its gaps filled, and after the `correction`. The
/// `recoding` is that of the observed rows.
///
/// A variable that is unusable, or has under the `least_share` of the weight, is unrelated to all
/// as in pairwise deletion. It gets a further row of its own.
pub(super) fn weighted_rows(
    (table, recoding): (&Table<'_>, &Recoding),
    least_share: f64,
    correction: Option<&Correction>,
    control: &Control,
) -> Result<Matrix> {
    let (rows, layout) = (table.counted_rows(), table.layout());
    let is_unrelated = |&j: &usize| {
        matches!(recoding.variables()[j], Recoded::Unusable(_))
            || table.observed_share(j) < least_share
    };
    let unrelated = Vec::from_iter((0..layout.variables()).filter(is_unrelated));
    // The gaps' places take up to half as much as the matrix.
    let cells = (rows.len() + unrelated.len()) as f64 * layout.columns() as f64;
    control.require(12.0 * cells + Spectrum::bytes_needed(rows.len()))?;
    let gaps = Vec::from_iter((0..layout.variables()).map(|j| gaps_of(table, recoding, j, &rows)));
    // A row's weight says how much it counts, and not how noisy it is, so the model ignores it.
    let ones = vec![1.0; rows.len()];
    let mut z = recoding.write_rows(table, (&rows, &ones), unrelated.len(), control)?;
    if let Some(correction) = correction {
        // The numbers are residuals already, so it is a factor's residuals that can be predicted.
        z = correction.of_unweighted_rows(z, &rows, control)?;
        for (j, gaps) in gaps.iter().enumerate() {
            for column in layout.block(j) {
                gaps.iter().for_each(|&gap| z[(gap as usize, column)] = 0.0);
            }
        }
    }
    let model = RowModel::fit(&z, rows.len(), table, &gaps, control)?;
    let share = |&i: &usize| table.weights()[i] / table.total_weight();
    let shares = Vec::from_iter(rows.iter().map(share));
    control.begin("Filling the gaps", gaps.len());
    let (height, blocks) = (z.rows(), z.column_groups_mut(layout.widths()));
    parallel::map(blocks.into_iter().zip(&gaps), |(block, gaps)| {
        for column in block.chunks_mut(height) {
            let column = &mut column[..rows.len()];
            if !gaps.is_empty() {
                model.fill(column, gaps, &shares)?;
            }
            (column.iter_mut().zip(&shares)).for_each(|(x, share)| *x *= share.sqrt());
        }
        control.advance(1)
    })?;
    let blocks = z.column_groups_mut(layout.widths()).into_iter().zip(&gaps);
    let filled = blocks.filter(|(_, gaps)| !gaps.is_empty());
    parallel::map(filled, |(block, _)| standardise(block, height, control))?;
    for (own_row, &j) in (rows.len()..).zip(&unrelated) {
        layout
            .block(j)
            .for_each(|column| z.column_mut(column).fill(0.0));
        z[(own_row, layout.block(j).start)] = 1.0;
    }
    Ok(z)
}

/// The places among the `rows` where a usable `variable` is missing.
fn gaps_of(table: &Table<'_>, recoding: &Recoding, variable: usize, rows: &[usize]) -> Vec<u32> {
    let column = table.columns()[variable];
    let is_usable = !matches!(recoding.variables()[variable], Recoded::Unusable(_));
    let places = rows.iter().zip(0..);
    let missing = places.filter(|&(&row, _)| is_usable && column.is_missing(row));
    missing.map(|(_, place)| place).collect()
}

/// Gives the `block` of a variable the homogeneity 1 again, in each of its contrasts.
fn standardise(block: &mut [f64], height: usize, control: &Control) -> Result<()> {
    if block.len() == height {
        normalise(block);
        return Ok(());
    }
    let own = Matrix::from_slice(block, height, block.len() / height)?;
    let whitener = Spectrum::of(&gram_of(own.view(), control)?)?.power(-0.5, control)?;
    block.copy_from_slice(multiply(own.view(), whitener.view())?.values());
    Ok(())
}

/// A column as a constant, a combination of the rows' main dimensions, and noise.
struct RowModel {
    /// A column per row of the table: 1, and the row's place on each dimension.
    terms: Matrix,
    /// The normal equations of a column without gaps, with the ridge of each dimension.
    normal: Matrix,
}

impl RowModel {
    /// From the first `rows` of `z`, which is zero in the `gaps` of each variable of the `table`.
    fn fit(
        z: &Matrix,
        rows: usize,
        table: &Table<'_>,
        gaps: &[Vec<u32>],
        control: &Control,
    ) -> Result<Self> {
        let covariances = row_covariances(z, rows, table, gaps, control)?;
        let Spectrum { values, vectors } = Spectrum::interruptible(&covariances, control)?;
        let least = LEAST_NOISE * values.iter().sum::<f64>() / rows as f64;
        // Noise alone gives eigenvalues up to the edge of the Marchenko-Pastur law.
        let edge =
            values[rows / 2].max(least) * (1.0 + (rows as f64 / z.cols() as f64).sqrt()).powi(2);
        let count = values
            .partition_point(|&value| value > edge)
            .min(MOST_DIMENSIONS);
        let noise = (values[count..].iter().sum::<f64>() / (rows - count) as f64).max(least);
        let terms = Matrix::from_fn(count + 1, rows, |term, row| match term {
            0 => 1.0,
            _ => vectors[(row, term - 1)],
        })?;
        let mut normal = gram_of(terms.view().transpose(), control)?;
        for (term, value) in (1..).zip(&values[..count]) {
            normal[(term, term)] += noise / (value - noise);
        }
        Ok(Self { terms, normal })
    }

    /// Fills the `gaps` of a `column` that is zero there, and centres it by the rows' `shares`.
    ///
    /// Predictions lack noise, which would inflate the column's correlations. So its residuals on
    /// the observed rows are stretched, until they have the variance that all the rows would give.
    fn fill(&self, column: &mut [f64], gaps: &[u32], shares: &[f64]) -> Result<()> {
        let gaps = Vec::from_iter(gaps.iter().map(|&place| place as usize));
        let absent = self.terms.select_columns(&gaps)?;
        let mut normal = self.normal.clone();
        let lost = multiply(absent.view(), absent.view().transpose())?;
        add_scaled(normal.values_mut(), -1.0, lost.values());
        let mut right = vec![0.0; self.terms.rows()];
        for (terms, &x) in self.terms.columns().zip(&*column) {
            add_scaled(&mut right, x, terms);
        }
        let coefficients = solve_positive(&normal, &right)?;
        let fitted = Vec::from_iter(self.terms.columns().map(|terms| dot(terms, &coefficients)));
        let missing: f64 = gaps.iter().map(|&place| shares[place]).sum();
        let stretch = (1.0 - missing).max(f64::EPSILON).sqrt().recip();
        gaps.iter().for_each(|&place| column[place] = fitted[place]);
        for (x, fitted) in column.iter_mut().zip(fitted) {
            *x = fitted + stretch * (*x - fitted);
        }
        let mean = dot(column, shares);
        column.iter_mut().for_each(|x| *x -= mean);
        Ok(())
    }
}

/// Per pair of rows, the mean of their products over the columns that both have.
fn row_covariances(
    z: &Matrix,
    rows: usize,
    table: &Table<'_>,
    gaps: &[Vec<u32>],
    control: &Control,
) -> Result<Matrix> {
    let (layout, columns) = (table.layout(), z.cols());
    // Per row, a bit for each column that it misses.
    let mut misses = vec![vec![0u64; columns.div_ceil(64)]; rows];
    for (variable, gaps) in gaps.iter().enumerate() {
        for column in layout.block(variable) {
            for &row in gaps {
                misses[row as usize][column / 64] |= 1 << (column % 64);
            }
        }
    }
    let mut sums = gram_of(z.view().subrows(0, rows).transpose(), control)?;
    parallel::map(sums.columns_mut().zip(&misses), |(sums, own)| {
        for (sum, other) in sums.iter_mut().zip(&misses) {
            let lost: u32 = own
                .iter()
                .zip(other)
                .map(|(a, b)| (a | b).count_ones())
                .sum();
            // A mean over fewer columns than rows is so noisy that it would pass for a dimension.
            *sum /= (columns - lost as usize).max(rows) as f64;
        }
        control.check()
    })?;
    Ok(sums)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dense::eigenvalues;
    use crate::linalg::kernels::{squared_norm, sum};
    use crate::testing::{Kind, Sample, Values, assert_close, generator, uniforms, with_threads};

    fn filled(sample: &Sample) -> Matrix {
        let (table, control) = (sample.table(), Control::default());
        let recoding = Recoding::fit(&table, &control).unwrap().on_observed_rows();
        weighted_rows((&table, &recoding), 0.0, None, &control).unwrap()
    }

    #[test]
    fn every_contrast_of_a_variable_has_the_variance_one() {
        let mut sample = Sample::sized(Kind::Incomplete, 40, 300, 1);
        sample.weights = (0..40).map(|row| f64::from(1 + row % 3)).collect();
        let (z, layout) = (filled(&sample), sample.table().layout());
        for j in 0..layout.variables() {
            let own = z.select_columns(&layout.columns_of(&[j])).unwrap();
            let block = gram_of(own.view(), &Control::default()).unwrap();
            let values = eigenvalues(block.view()).unwrap();
            assert_close(&values[..1], &[1.0], 1e-10);
            assert_close(
                &values,
                &Vec::from_iter(values.iter().map(|x| x.round())),
                1e-10,
            );
        }
    }

    #[test]
    fn shared_gaps_do_not_weaken_the_correlations_with_other_columns() {
        let (rows, random) = (60, &mut generator(1));
        let factor = uniforms(random, rows);
        let column = |j: usize| {
            let cells = uniforms(random, rows).into_iter().zip(&factor).enumerate();
            let is_missing = |row: usize| j % 2 == 1 && row < rows / 2;
            let value = |(row, (noise, common)): (usize, (f64, &f64))| {
                if is_missing(row) {
                    f64::NAN
                } else {
                    noise + 2.0 * common
                }
            };
            Values::Numeric(cells.map(value).collect())
        };
        let z = filled(&Sample {
            columns: (0..400).map(column).collect(),
            weights: vec![1.0; rows],
        });
        let mean_from = |first: usize, step: usize| {
            let pairs = (first..398)
                .step_by(2)
                .map(|j| dot(z.column(j), z.column(j + step)));
            sum(&Vec::from_iter(pairs)) / 199.0
        };
        // The mean would leave the mixed pairs 0.71 of the correlation of the others.
        assert_close(
            &[mean_from(0, 1), mean_from(1, 2)],
            &[mean_from(0, 2); 2],
            0.05,
        );
        assert_close(
            &[sum(z.column(1)), squared_norm(z.column(1))],
            &[0.0, 1.0],
            1e-12,
        );
    }

    #[test]
    fn does_not_depend_on_the_number_of_threads() {
        let sample = Sample::sized(Kind::Incomplete, 200, 900, 2);
        let on = |threads| with_threads(threads, || filled(&sample));
        assert_eq!(on(1), on(3));
    }
}
