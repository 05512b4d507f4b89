//! Takes covariates out of the cross-products, for the variables whose residuals are not stored:
//! factors, and sparse columns, which would become dense.
//!
//! With an orthonormal basis `Q` of the covariates and `B = Q'Z`, the residuals have the
//! cross-products `C - B'B`. Each variable's own block is then whitened, so that it has the
//! homogeneity 1 again. That holds only on all the rows, so where gaps are left out, a pair that
//! has some is regressed on its common rows. See "Covariates" in `docs/algorithms.md`.

mod common_rows;

use std::ops::Range;

use super::adjustment::Basis;
use super::recoding::inverse_root;
use super::{Column, Layout, Numbers, Recoded, Recoding, Table, level};
use crate::linalg::Matrix;
use crate::linalg::dense::Spectrum;
use crate::linalg::kernels::{add_scaled, dot, scale};
use crate::linalg::products::{multiply, multiply_in_bands};
use crate::{Control, Result, parallel};
use common_rows::CommonRows;

/// A contrast with less than this share of its variance left is explained by the covariates.
/// What is left is here a difference of cross-products, so it carries their rounding errors. That is
/// why the limit is wider than for a number, whose residuals are computed row by row.
const NOTHING_LEFT: f64 = 1e-9;

/// Whether a column is adjusted through the cross-products, and not replaced by its residuals.
pub fn is_corrected(column: &Column<'_>) -> bool {
    match column {
        Column::Numeric(Numbers::Sparse(sparse)) => !sparse.has_gaps(),
        Column::Numeric(Numbers::Dense(_)) => false,
        Column::Categorical { .. } => true,
    }
}

pub struct Correction {
    /// `sqrt(W) Q`, with a column per row of the table. The first vector of `Q` is the constant.
    by_row: Matrix,
    /// Per vector of `Q`, its coefficients on the constant and the covariates.
    terms: Matrix,
    /// `B`, which is zero for the columns that are residuals already. A factor whose gaps are left
    /// out has here its coefficients on `Q` within its own rows.
    loadings: Matrix,
    /// Per variable, the matrix that turns its block of residuals into standardised ones.
    pub whiteners: Vec<Matrix>,
    layout: Layout,
}

impl Correction {
    pub fn new(
        table: &Table<'_>,
        recoding: &Recoding,
        covariates: &Matrix,
        control: &Control,
    ) -> Result<Self> {
        let shares = table
            .weights()
            .iter()
            .map(|weight| weight / table.total_weight());
        let basis = Basis::new(covariates, shares, table.rows())?;
        let vectors = &basis.vectors;
        let by_row = Matrix::from_fn(vectors.len(), table.rows(), |k, row| vectors[k].0[row])?;
        let terms = Matrix::from_fn(basis.terms, vectors.len(), |term, k| vectors[k].1[term])?;
        let of_variable = |j: usize| {
            control.check()?;
            let (column, recoded) = (table.columns()[j], &recoding.variables()[j]);
            let (loadings, left) = match recoded {
                Recoded::Categorical(shares)
                    if recoding.skips_gaps() && table.observed_share(j) < 1.0 =>
                {
                    let own = CommonRows::new((table, recoding), [j, j], &by_row, control)?;
                    on_own_rows(&own, shares)?
                }
                _ => {
                    let loadings = loadings_of(column, recoded, &by_row)?;
                    let left = residual_covariances(recoded, &loadings)?;
                    (loadings, left)
                }
            };
            Ok((loadings, whitener_of(&left)?))
        };
        let variables = 0..table.columns().len();
        let (blocks, whiteners): (Vec<_>, Vec<_>) =
            parallel::map(variables, of_variable)?.into_iter().unzip();
        let values = Vec::from_iter(blocks.iter().flat_map(Matrix::values).copied());
        let layout = table.layout();
        Ok(Self {
            loadings: Matrix::from_slice(&values, vectors.len(), layout.columns())?,
            by_row,
            terms,
            whiteners,
            layout,
        })
    }

    /// Per recoded column, its coefficients on the constant and the covariates.
    pub fn coefficients(&self) -> Result<Matrix> {
        multiply(self.terms.view(), self.loadings.view())
    }

    /// The variables of which the covariates leave nothing.
    pub fn explained(&self) -> Vec<usize> {
        let is_zero = |&j: &usize| self.whiteners[j].values().iter().all(|&x| x == 0.0);
        (0..self.whiteners.len()).filter(is_zero).collect()
    }

    /// The cross-products of the standardised residuals, from those of the columns.
    pub(super) fn of_products(&self, mut products: Matrix, control: &Control) -> Result<Matrix> {
        let loadings = self.loadings.view();
        let shared = multiply_in_bands(loadings.transpose(), loadings, control)?;
        add_scaled(products.values_mut(), -1.0, shared.values());
        drop(shared);
        self.whiten(&mut products)?;
        let mut products = Matrix::from_view(products.view().transpose())?;
        self.whiten(&mut products)?;
        products.mirror_upper();
        for j in self.explained() {
            let column = self.layout.block(j).start;
            products[(column, column)] = 1.0;
        }
        Ok(products)
    }

    /// The same for the `products` of pairwise deletion. A pair is unrelated unless it has the
    /// `least_share` of the weight in common, beyond the rows that the covariates use up.
    pub(super) fn of_pairs(
        &self,
        products: Matrix,
        (table, recoding): (&Table<'_>, &Recoding),
        least_share: f64,
        control: &Control,
    ) -> Result<Matrix> {
        let (mut products, size) = (self.of_products(products, control)?, self.layout.columns());
        let variables = 0..self.layout.variables();
        let has_gaps = Vec::from_iter(variables.clone().map(|j| table.observed_share(j) < 1.0));
        let is_pending = Vec::from_iter(table.columns().iter().map(is_corrected));
        let left_out = [self.explained(), recoding.unusable()].concat();
        let is_used = Vec::from_iter(variables.clone().map(|j| !left_out.contains(&j)));
        let needs_common_rows = |a: usize, b: usize| {
            (is_pending[a] || is_pending[b])
                && (has_gaps[a] || has_gaps[b])
                && (is_used[a] && is_used[b])
        };
        control.begin("Adjusting the factors", variables.len());
        let stripes = products.column_groups_mut(self.layout.widths());
        parallel::map(stripes.into_iter().enumerate(), |(b, stripe)| {
            for a in (0..=b).filter(|&a| needs_common_rows(a, b)) {
                let common = CommonRows::new((table, recoding), [a, b], &self.by_row, control)?;
                let block = if a != b && common.free_share < least_share {
                    Matrix::zeros(self.layout.block(a).len(), self.layout.block(b).len())?
                } else {
                    self.correlations(&common, [a, b])?
                };
                for (column, own) in stripe.chunks_mut(size).zip(block.columns()) {
                    column[self.layout.block(a)].copy_from_slice(own);
                }
                control.check()?;
            }
            control.advance(1)
        })?;
        products.mirror_upper();
        Ok(products)
    }

    /// The block of a `pair`, whose singular values are its partial canonical correlations on the
    /// `common` rows. Each side is whitened twice: first as in all its other pairs, so that the
    /// block's rows and columns mean what they do there, and then for these rows.
    fn correlations(&self, common: &CommonRows, pair: [usize; 2]) -> Result<Matrix> {
        let [of_a, of_b] = pair.map(|j| &self.whiteners[j]);
        let (a, b) = (0..of_a.rows(), of_a.rows()..of_a.rows() + of_b.rows());
        let between = |left: &Matrix, [s, t]: [&Range<usize>; 2], right: &Matrix| {
            let all = common.covariances.view();
            let block = all.submatrix(s.start, t.start, s.len(), t.len());
            multiply(
                multiply(left.view(), block)?.view(),
                right.view().transpose(),
            )
        };
        let whitened_twice = |own: &Matrix, side: &Range<usize>| {
            let further = whitener_of(&between(own, [side, side], own)?)?;
            multiply(further.view(), own.view())
        };
        between(
            &whitened_twice(of_a, &a)?,
            [&a, &b],
            &whitened_twice(of_b, &b)?,
        )
    }

    /// The standardised residuals of `sqrt(W) Z`, whose first rows are these `rows` of the table.
    pub(super) fn of_rows(&self, z: Matrix, rows: &[usize], control: &Control) -> Result<Matrix> {
        self.residuals(z, &self.by_row.select_columns(rows)?, control)
    }

    /// The same for `Z` without its weights, none of which may be zero.
    pub(super) fn of_unweighted_rows(
        &self,
        z: Matrix,
        rows: &[usize],
        control: &Control,
    ) -> Result<Matrix> {
        let mut basis = self.by_row.select_columns(rows)?;
        for row in basis.columns_mut() {
            scale(row, row[0].recip());
        }
        self.residuals(z, &basis, control)
    }

    /// `basis` has a column for each of the first rows of `z`.
    fn residuals(&self, mut z: Matrix, basis: &Matrix, control: &Control) -> Result<Matrix> {
        let fitted = multiply_in_bands(basis.view().transpose(), self.loadings.view(), control)?;
        for (column, fitted) in z.columns_mut().zip(fitted.columns()) {
            add_scaled(&mut column[..fitted.len()], -1.0, fitted);
        }
        self.whiten(&mut z)?;
        Ok(z)
    }

    /// Multiplies each variable's columns of `matrix` by its whitener.
    fn whiten(&self, matrix: &mut Matrix) -> Result<()> {
        let rows = matrix.rows();
        let blocks = matrix.column_groups_mut(self.layout.widths());
        parallel::map(
            blocks.into_iter().zip(&self.whiteners),
            |(block, whitener)| {
                if let [factor] = *whitener.values() {
                    scale(block, factor);
                } else {
                    let own = Matrix::from_slice(block, rows, whitener.rows())?;
                    block.copy_from_slice(multiply(own.view(), whitener.view())?.values());
                }
                Ok(())
            },
        )
        .map(drop)
    }
}

/// One variable's columns of `B`. All vectors of the basis but the first are orthogonal to the
/// constant, so the usual value of a sparse column adds nothing, and nor does the centring of a
/// factor.
fn loadings_of(column: Column<'_>, recoded: &Recoded, by_row: &Matrix) -> Result<Matrix> {
    let mut loadings = Matrix::zeros(by_row.rows(), column.width())?;
    let mut add = |own: usize, row: usize, value: f64| {
        let basis = by_row.column(row);
        add_scaled(
            &mut loadings.column_mut(own)[1..],
            basis[0] * value,
            &basis[1..],
        );
    };
    match (column, recoded) {
        (Column::Numeric(Numbers::Sparse(sparse)), Recoded::Numeric(standardiser)) => {
            let usual = standardiser.apply(sparse.fill());
            for (row, x) in sparse.cells(0..by_row.cols()) {
                add(0, row, standardiser.apply(x) - usual);
            }
        }
        (Column::Categorical { codes, levels }, Recoded::Categorical(shares)) => {
            for row in (0..codes.len()).filter(|&row| !column.is_missing(row)) {
                let own = level(codes[row], levels);
                add(own, row, inverse_root(shares[own]));
            }
        }
        _ => {}
    }
    Ok(loadings)
}

/// What the covariates leave of the own block of a variable with these `loadings`.
fn residual_covariances(recoded: &Recoded, loadings: &Matrix) -> Result<Matrix> {
    let own = |s: usize, t: usize| match recoded {
        Recoded::Categorical(shares) => {
            f64::from(s == t && shares[s] > 0.0) - (shares[s] * shares[t]).sqrt()
        }
        _ => f64::from(s == t),
    };
    let left = |s: usize, t: usize| own(s, t) - dot(loadings.column(s), loadings.column(t));
    Matrix::from_fn(loadings.cols(), loadings.cols(), left)
}

/// The loadings and the residual covariances of a factor whose categories have these `shares` of
/// its `own` rows.
fn on_own_rows(own: &CommonRows, shares: &[f64]) -> Result<(Matrix, Matrix)> {
    let columns = Vec::from_iter(0..shares.len());
    let mut loadings = own.coefficients.select_columns(&columns)?;
    for (coefficients, share) in loadings.columns_mut().zip(shares) {
        // Centring takes the root of its share from a recoded indicator.
        coefficients[0] -= share.sqrt();
    }
    Ok((loadings, own.covariances.select_square(&columns)?))
}

/// The inverse root of some `covariances`, and zero in the contrasts of which nothing is left.
fn whitener_of(covariances: &Matrix) -> Result<Matrix> {
    let size = covariances.rows();
    let root = |value: f64| f64::from(value > NOTHING_LEFT) * inverse_root(value);
    if size == 1 {
        return Matrix::from_fn(1, 1, |_, _| root(covariances[(0, 0)]));
    }
    let Spectrum { values, vectors } = Spectrum::of(covariances)?;
    let scaled = Matrix::from_fn(size, size, |s, k| vectors[(s, k)] * root(values[k]))?;
    multiply(scaled.view(), vectors.view().transpose())
}
