//! Takes covariates out of the cross-products, for the variables whose residuals are not stored:
//! factors, and sparse columns, which would become dense.
//!
//! With an orthonormal basis `Q` of the covariates and `B = Q'Z`, the residuals have the
//! cross-products `C - B'B`. Each variable's own block is then whitened, so that it has the
//! homogeneity 1 again. See "Covariates" in `docs/algorithms.md`.

use super::adjustment::Basis;
use super::recoding::inverse_root;
use super::{Column, Layout, Numbers, Recoded, Recoding, Table, level};
use crate::linalg::Matrix;
use crate::linalg::dense::Spectrum;
use crate::linalg::kernels::{add_scaled, dot, scale};
use crate::linalg::products::{multiply, multiply_in_bands};
use crate::{Control, Result, parallel};

/// A contrast with less than this share of its variance left is explained by the covariates.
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
    /// `sqrt(W) Q` without the constant, with a column per row of the table.
    by_row: Matrix,
    /// Per vector of `Q`, its coefficients on the constant and the covariates.
    terms: Matrix,
    /// `B`, which is zero for the columns that are residuals already.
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
        let vectors = &basis.vectors[1..];
        let by_row = Matrix::from_fn(vectors.len(), table.rows(), |k, row| vectors[k].0[row])?;
        let terms = Matrix::from_fn(basis.terms, vectors.len(), |term, k| vectors[k].1[term])?;
        let of_variable = |(&column, recoded): (&Column<'_>, &Recoded)| {
            control.check()?;
            let loadings = loadings_of(
                column,
                recoded,
                recoding.skips_gaps(),
                (&by_row, &basis.roots),
            )?;
            let whitener = whitener_of(recoded, &loadings)?;
            Ok((loadings, whitener))
        };
        let variables = table.columns().iter().zip(recoding.variables());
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

    /// The same for `sqrt(W) Z`, whose first rows are these `rows` of the table.
    pub(super) fn of_rows(
        &self,
        mut z: Matrix,
        rows: &[usize],
        control: &Control,
    ) -> Result<Matrix> {
        let basis = self.by_row.select_columns(rows)?;
        let fitted = multiply_in_bands(basis.view().transpose(), self.loadings.view(), control)?;
        for (column, fitted) in z.columns_mut().zip(fitted.columns()) {
            add_scaled(&mut column[..rows.len()], -1.0, fitted);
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

/// One variable's columns of `B`. The basis is orthogonal to the constant, so the usual value of a
/// sparse column adds nothing, and nor does the centring of a factor.
fn loadings_of(
    column: Column<'_>,
    recoded: &Recoded,
    skips_gaps: bool,
    (by_row, roots): (&Matrix, &[f64]),
) -> Result<Matrix> {
    let mut loadings = Matrix::zeros(by_row.rows(), column.width())?;
    match (column, recoded) {
        _ if by_row.rows() == 0 => {}
        (Column::Numeric(Numbers::Sparse(sparse)), Recoded::Numeric(standardiser)) => {
            let usual = standardiser.apply(sparse.fill());
            for (row, x) in sparse.cells(0..roots.len()) {
                let factor = roots[row] * (standardiser.apply(x) - usual);
                add_scaled(loadings.values_mut(), factor, by_row.column(row));
            }
        }
        (Column::Categorical { codes, levels }, Recoded::Categorical(shares)) => {
            let (mut of_all, mut observed) = (vec![0.0; by_row.rows()], 0.0);
            for (row, &code) in codes
                .iter()
                .enumerate()
                .filter(|&(row, _)| !column.is_missing(row))
            {
                add_scaled(
                    loadings.column_mut(level(code, levels)),
                    roots[row],
                    by_row.column(row),
                );
                add_scaled(&mut of_all, roots[row], by_row.column(row));
                observed += roots[row] * roots[row];
            }
            for (own, &share) in loadings.columns_mut().zip(shares) {
                // With gaps left out, the indicators are centred and averaged on the other rows.
                if skips_gaps {
                    add_scaled(own, -share, &of_all);
                    scale(own, 1.0 / observed);
                }
                scale(own, inverse_root(share));
            }
        }
        _ => {}
    }
    Ok(loadings)
}

/// The inverse root of what the covariates leave of a variable's own block.
fn whitener_of(recoded: &Recoded, loadings: &Matrix) -> Result<Matrix> {
    let size = loadings.cols();
    let own = |s: usize, t: usize| match recoded {
        Recoded::Categorical(shares) => {
            f64::from(s == t && shares[s] > 0.0) - (shares[s] * shares[t]).sqrt()
        }
        _ => f64::from(s == t),
    };
    let explained = |s: usize, t: usize| match loadings.rows() {
        0 => 0.0,
        _ => dot(loadings.column(s), loadings.column(t)),
    };
    let left = Matrix::from_fn(size, size, |s, t| own(s, t) - explained(s, t))?;
    let root = |value: f64| f64::from(value > NOTHING_LEFT) * inverse_root(value);
    if size == 1 {
        return Matrix::from_fn(1, 1, |_, _| root(left[(0, 0)]));
    }
    let Spectrum { values, vectors } = Spectrum::of(&left)?;
    let scaled = Matrix::from_fn(size, size, |s, k| vectors[(s, k)] * root(values[k]))?;
    multiply(scaled.view(), vectors.view().transpose())
}
