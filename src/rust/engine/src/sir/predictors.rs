//! The standardised predictors, which are held whole unless the table is sparse.

use std::borrow::Cow;

use crate::data::{Column, Recoding, Table};
use crate::linalg::kernels::add_scaled;
use crate::linalg::{Matrix, products};
use crate::{Control, Result};

#[derive(Debug, Clone)]
pub enum Predictors<'a> {
    Held(Matrix),
    /// Each column is standardised when it is read.
    Sparse(&'a Table<'a>, &'a Recoding),
}

impl<'a> Predictors<'a> {
    /// For a table of numbers.
    pub fn new(table: &'a Table<'a>, recoding: &'a Recoding, control: &Control) -> Result<Self> {
        let (rows, size) = (table.rows() as f64, table.layout().columns() as f64);
        let is_numeric = |column: &Column<'_>| matches!(column, Column::Numeric(_));
        let is_sparse = table.sparse_cells().is_some() && table.columns().iter().all(is_numeric);
        let held = if is_sparse { 0.0 } else { 8.0 * rows };
        control.require(size * (held + 64.0 * size) + 64.0 * rows)?;
        if is_sparse {
            return Ok(Self::Sparse(table, recoding));
        }
        recoding.apply(table, control).map(Self::Held)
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
