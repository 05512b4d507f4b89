//! The covariances of a scale's items, each pair on the rows that both have. They are not quite
//! the pair's correlation there times the items' own standard deviations.

use super::reliability::Scale;
use crate::data::{Recoding, Table};
use crate::linalg::Matrix;
use crate::linalg::products::add_upper_gram;
use crate::{Control, Result};

/// The rows that are recoded at a time.
const CHUNK: usize = 2048;

/// With the reversed items turned.
pub struct Covariances {
    pub variances: Vec<f64>,
    /// Per item, the sum of its covariances with all the items.
    pub with_sum: Vec<f64>,
}

impl Scale<'_> {
    /// The `recoding` is that of the observed rows. The weights of the `table` count so many
    /// `copies` in all, or else are sampling weights.
    pub fn on_common_rows(
        &self,
        (table, recoding): (&Table<'_>, &Recoding),
        copies: Option<f64>,
        control: &Control,
    ) -> Result<Covariances> {
        let count = self.items.len();
        control.require(40.0 * (count * (count + CHUNK)) as f64)?;
        // The products of the items and of the flags that they are observed.
        let mut sums = Matrix::zeros(2 * count, 2 * count)?;
        let mut squared_shares = Matrix::zeros(count, count)?;
        for rows in table.counted_rows().chunks(CHUNK) {
            let root = |&i: &usize| (table.weights()[i] / table.total_weight()).sqrt();
            let roots = Vec::from_iter(rows.iter().map(root));
            let mut terms = Matrix::zeros(rows.len(), 2 * count)?;
            for (at, &j) in self.items.iter().enumerate() {
                recoding.write_variable(terms.column_mut(at), table, j, (rows, &roots));
                for ((flag, &row), root) in terms
                    .column_mut(count + at)
                    .iter_mut()
                    .zip(rows)
                    .zip(&roots)
                {
                    *flag = root * f64::from(!table.columns()[j].is_missing(row));
                }
            }
            add_upper_gram(sums.view_mut(), terms.view(), control)?;
            if copies.is_none() {
                let flags =
                    Matrix::from_fn(rows.len(), count, |i, at| roots[i] * terms[(i, count + at)])?;
                add_upper_gram(squared_shares.view_mut(), flags.view(), control)?;
            }
        }
        sums.mirror_upper();
        squared_shares.mirror_upper();
        let covariance = |a: usize, b: usize| {
            let common = sums[(count + a, count + b)];
            // The mean takes one case, which has this share of the weight.
            let one_case = copies.map_or(squared_shares[(a, b)] / common, f64::recip);
            let centred = sums[(a, b)] - sums[(a, count + b)] * sums[(b, count + a)] / common;
            // Rounding must not make a single common case look like a little more than one.
            if common > 1.000_001 * one_case {
                self.weights[a] * self.weights[b] * centred / (common - one_case)
            } else {
                0.0
            }
        };
        Ok(Covariances {
            variances: (0..count).map(|a| covariance(a, a)).collect(),
            with_sum: (0..count)
                .map(|b| (0..count).map(|a| covariance(a, b)).sum())
                .collect(),
        })
    }
}
