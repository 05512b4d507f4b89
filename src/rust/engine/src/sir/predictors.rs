//! The standardised predictors, which are held whole unless the table is sparse.

use std::borrow::Cow;

use crate::data::{Column, Recoding, Table};
use crate::linalg::dense::Spectrum;
use crate::linalg::kernels::add_scaled;
use crate::linalg::{Matrix, products};
use crate::{Control, Result};

/// With so many `estimates` under way. Each holds five square matrices beside the one it decomposes.
fn bytes_needed((rows, cols): (usize, usize), is_sparse: bool, estimates: usize) -> f64 {
    /// A row's weight, response, order and slice, here and in the caller.
    const PER_ROW: f64 = 96.0;
    let per_estimate =
        Spectrum::bytes_needed(cols) + 40.0 * (cols as f64).powi(2) + 48.0 * rows as f64;
    let held = if is_sparse { 0.0 } else { 8.0 * cols as f64 };
    (held + PER_ROW) * rows as f64 + estimates as f64 * per_estimate
}

#[derive(Debug, Clone)]
pub enum Predictors<'a> {
    Held(Matrix),
    /// Each column is standardised when it is read.
    Sparse(&'a Table<'a>, &'a Recoding),
}

impl<'a> Predictors<'a> {
    /// For a table of numbers.
    pub fn new(table: &'a Table<'a>, recoding: &'a Recoding, control: &Control) -> Result<Self> {
        let is_numeric = |column: &Column<'_>| matches!(column, Column::Numeric(_));
        let is_sparse = table.sparse_cells().is_some() && table.columns().iter().all(is_numeric);
        let shape = (table.rows(), table.layout().columns());
        control.require(bytes_needed(shape, is_sparse, 1))?;
        if is_sparse {
            return Ok(Self::Sparse(table, recoding));
        }
        recoding.apply(table, control).map(Self::Held)
    }

    /// Their memory, with that of an estimate and of one more on each thread.
    pub(super) fn bytes_with_samples(&self) -> f64 {
        let (shape, is_sparse) = ((self.rows(), self.cols()), matches!(self, Self::Sparse(..)));
        bytes_needed(shape, is_sparse, 1 + rayon::current_num_threads())
    }

    pub(super) fn rows(&self) -> usize {
        match self {
            Self::Held(matrix) => matrix.rows(),
            Self::Sparse(table, _) => table.rows(),
        }
    }

    pub(super) fn cols(&self) -> usize {
        match self {
            Self::Held(matrix) => matrix.cols(),
            Self::Sparse(table, _) => table.columns().len(),
        }
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = Cow<'_, [f64]>> {
        (0..self.cols()).map(move |j| match self {
            Self::Held(matrix) => Cow::Borrowed(matrix.column(j)),
            Self::Sparse(table, recoding) => Cow::Owned(recoding.standard_scores(table, j)),
        })
    }

    /// Some ascending `rows`.
    pub(super) fn select_rows(&self, rows: &[usize], control: &Control) -> Result<Matrix> {
        match self {
            Self::Held(matrix) => {
                let mut selected = Matrix::zeros(rows.len(), matrix.cols())?;
                for (target, column) in selected.columns_mut().zip(matrix.columns()) {
                    target
                        .iter_mut()
                        .zip(rows)
                        .for_each(|(entry, &row)| *entry = column[row]);
                }
                Ok(selected)
            }
            Self::Sparse(table, recoding) => {
                recoding.write_rows(table, (rows, &vec![1.0; rows.len()]), 0, control)
            }
        }
    }

    /// The rows' products with each of the `directions`.
    pub(super) fn times(&self, directions: &Matrix, control: &Control) -> Result<Matrix> {
        if let Self::Held(matrix) = self {
            return products::multiply(matrix.view(), directions.view());
        }
        let mut sums = Matrix::zeros(self.rows(), directions.cols())?;
        for (j, column) in self.columns().enumerate() {
            control.check()?;
            for (sum, direction) in sums.columns_mut().zip(directions.columns()) {
                add_scaled(sum, direction[j], &column);
            }
        }
        Ok(sums)
    }
}
