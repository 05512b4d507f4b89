//! A matrix that is read by its columns, whether it is dense or sparse.

use std::borrow::Cow;
use std::ops::Range;

use faer::MatMut;

use super::kernels::{add_columns, add_projection, column_dots, squared_norm};
use super::{Matrix, SparsePlusRankOne, products};
use crate::{Control, Result};

/// Vectors over the rows may be padded.
#[derive(Debug, Clone)]
pub enum Columns {
    Dense(Matrix),
    Sparse(Box<SparsePlusRankOne>),
}

impl Columns {
    #[inline]
    pub fn dense(&self) -> Option<&Matrix> {
        match self {
            Self::Dense(matrix) => Some(matrix),
            Self::Sparse(_) => None,
        }
    }

    #[inline]
    pub fn rows(&self) -> usize {
        match self {
            Self::Dense(matrix) => matrix.rows(),
            Self::Sparse(matrix) => matrix.rows(),
        }
    }

    pub fn cols(&self) -> usize {
        match self {
            Self::Dense(matrix) => matrix.cols(),
            Self::Sparse(matrix) => matrix.cols(),
        }
    }

    /// The stored cells of the `chosen` columns.
    pub fn cells(&self, chosen: &[usize]) -> usize {
        match self {
            Self::Dense(matrix) => matrix.rows() * chosen.len(),
            Self::Sparse(matrix) => chosen.iter().map(|&j| matrix.cells(j)).sum(),
        }
    }

    #[inline]
    pub fn column(&self, j: usize) -> Cow<'_, [f64]> {
        match self {
            Self::Dense(matrix) => Cow::Borrowed(matrix.column(j)),
            Self::Sparse(_) => Cow::Owned(self.sum_of(&[j], &[1.0])),
        }
    }

    /// `M[, chosen] factors`.
    pub fn sum_of(&self, chosen: &[usize], factors: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.rows()];
        self.add_columns(&mut sum, chosen, factors);
        sum
    }

    /// `y += M[, chosen] factors`.
    #[inline]
    pub fn add_columns(&self, y: &mut [f64], chosen: &[usize], factors: &[f64]) {
        match self {
            Self::Dense(matrix) => {
                add_columns(&mut y[..matrix.rows()], matrix.values(), chosen, factors)
            }
            Self::Sparse(matrix) => matrix.add_columns(y, chosen, factors),
        }
    }

    /// `out = M[, chosen]' x`.
    #[inline]
    pub fn column_dots(&self, out: &mut [f64], chosen: &[usize], x: &[f64]) {
        match self {
            Self::Dense(matrix) => column_dots(out, matrix.values(), chosen, &x[..matrix.rows()]),
            Self::Sparse(matrix) => matrix.column_dots(out, chosen, x),
        }
    }

    /// `y += M[, chosen] M[, chosen]' x`.
    #[inline]
    pub fn add_outer_product(&self, y: &mut [f64], chosen: &[usize], x: &[f64]) {
        match self {
            Self::Dense(matrix) => {
                _ = add_projection(y, 1.0, matrix.values(), chosen, &x[..matrix.rows()])
            }
            Self::Sparse(matrix) => matrix.add_outer_product(y, chosen, x),
        }
    }

    /// `target = axes' M[, span]`, column after column.
    pub fn project(&self, target: &mut [f64], axes: &Matrix, span: Range<usize>) -> Result<()> {
        match self {
            Self::Dense(matrix) => products::multiply_into(
                MatMut::from_column_major_slice_mut(target, axes.cols(), span.len()),
                axes.view().transpose(),
                matrix.view().subcols(span.start, span.len()),
            ),
            Self::Sparse(matrix) => matrix.project(target, axes, &Vec::from_iter(span))?,
        }
        Ok(())
    }

    /// `target = M[, left]' M[, right]`, column after column.
    pub fn cross(&self, target: &mut [f64], left: Range<usize>, right: Range<usize>) -> Result<()> {
        match self {
            Self::Dense(matrix) => products::multiply_into(
                MatMut::from_column_major_slice_mut(target, left.len(), right.len()),
                matrix.view().subcols(left.start, left.len()).transpose(),
                matrix.view().subcols(right.start, right.len()),
            ),
            Self::Sparse(matrix) => {
                matrix.cross(target, &Vec::from_iter(left), &Vec::from_iter(right))?
            }
        }
        Ok(())
    }

    /// `target = M[, left]' M[, column]`.
    #[inline]
    pub fn cross_column(&self, target: &mut [f64], left: &[usize], column: usize) {
        match self {
            Self::Dense(matrix) => self.column_dots(target, left, matrix.column(column)),
            Self::Sparse(matrix) => matrix.cross_column(target, left, column),
        }
    }

    /// The `chosen` columns, dense.
    pub fn expand(&self, chosen: &[usize]) -> Result<Matrix> {
        let mut expanded = Matrix::zeros(self.rows(), chosen.len())?;
        for (target, &j) in expanded.columns_mut().zip(chosen) {
            target.copy_from_slice(&self.column(j));
        }
        Ok(expanded)
    }

    pub fn select(&self, chosen: &[usize]) -> Result<Self> {
        match self {
            Self::Dense(matrix) => matrix.select_columns(chosen).map(Self::Dense),
            Self::Sparse(_) => {
                self.sums(&Vec::from_iter(chosen.chunks(1).map(|j| (j, &[1.0][..]))))
            }
        }
    }

    /// Per term, the [`Self::sum_of`] its columns and factors.
    pub fn sums(&self, terms: &[(&[usize], &[f64])]) -> Result<Self> {
        if let Self::Sparse(matrix) = self {
            let mut sums = matrix.emptied();
            terms
                .iter()
                .try_for_each(|(chosen, factors)| sums.push_sum(matrix, chosen, factors))?;
            return Ok(Self::Sparse(Box::new(sums)));
        }
        let mut sums = Matrix::zeros(self.rows(), terms.len())?;
        for (sum, (chosen, factors)) in sums.columns_mut().zip(terms) {
            self.add_columns(sum, chosen, factors);
        }
        Ok(Self::Dense(sums))
    }

    /// `M'M`.
    pub fn gram(&self, control: &Control) -> Result<Matrix> {
        match self {
            Self::Dense(matrix) => products::gram_of(matrix.view(), control),
            Self::Sparse(matrix) => matrix.gram(control),
        }
    }

    /// `M M'`.
    pub fn outer(&self, control: &Control) -> Result<Matrix> {
        match self {
            Self::Dense(matrix) => products::gram_of(matrix.view().transpose(), control),
            Self::Sparse(matrix) => matrix.transposed()?.gram(control),
        }
    }

    /// `‖M M'‖²_F`.
    pub fn squared_products(&self, control: &Control) -> Result<f64> {
        match self {
            Self::Dense(_) => Ok(squared_norm(self.outer(control)?.values())),
            Self::Sparse(matrix) => matrix.squared_products(control),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// Whole numbers, so that only the square roots in the factors round.
    fn twins(rows: usize, cols: usize) -> [Columns; 2] {
        let factors = Vec::from_iter((0..rows).map(|i| ((i % 4) as f64).sqrt()));
        let value = |i: usize, j: usize| match (i * i + 3 * i * j + j) % (2 + j % 9) {
            0 => ((i + j) % 5) as f64,
            _ => (j % 3) as f64 - 1.0,
        };
        let mut sparse = SparsePlusRankOne::new(factors.clone());
        for j in 0..cols {
            sparse
                .push(&Vec::from_iter((0..rows).map(|i| value(i, j))))
                .unwrap();
        }
        let dense = Matrix::from_fn(rows, cols, |i, j| factors[i] * value(i, j)).unwrap();
        [Columns::Sparse(Box::new(sparse)), Columns::Dense(dense)]
    }

    fn all_results(matrix: &Columns) -> Result<Vec<Vec<f64>>> {
        let (rows, cols, control) = (matrix.rows(), matrix.cols(), &Control::default());
        let (chosen, factors) = ([cols - 1, 0, 4, 2], [2.0, -1.0, 0.5, 3.0]);
        let axes = Matrix::from_fn(rows, 37, |i, j| ((i * j + i) % 7) as f64)?;
        let (mut dots, mut image) = (vec![0.0; 4], vec![1.0; rows + 3]);
        matrix.column_dots(&mut dots, &chosen, axes.column(1));
        matrix.add_outer_product(&mut image, &chosen, axes.values());
        let (mut projected, mut crossed) = (vec![9.0; 37 * (cols - 2)], vec![9.0; 3 * (cols - 1)]);
        matrix.project(&mut projected, &axes, 2..cols)?;
        matrix.cross(&mut crossed, 2..5, 1..cols)?;
        let mut of_column = vec![9.0; 4];
        matrix.cross_column(&mut of_column, &chosen, 4);
        let sums = matrix.sums(&[(&chosen, &factors), (&[1], &[2.0])])?;
        let matrices = [
            matrix.expand(&chosen)?,
            matrix.select(&chosen)?.gram(control)?,
            sums.gram(control)?,
            matrix.gram(control)?,
            matrix.outer(control)?,
        ];
        let squares = vec![matrix.squared_products(control)?.sqrt()];
        let mut results = vec![dots, image, projected, crossed, of_column, squares];
        results.extend(matrices.map(|matrix| matrix.values().to_vec()));
        Ok(results)
    }

    #[test]
    fn a_sparse_matrix_acts_as_its_dense_twin() {
        for (rows, cols) in [(3, 5), (40, 300), (300, 40), (140, 129)] {
            let [sparse, dense] = twins(rows, cols).map(|matrix| all_results(&matrix).unwrap());
            for (found, expected) in sparse.iter().zip(&dense) {
                let size = expected.iter().fold(1.0, |size, x| x.abs().max(size));
                assert_close(found, expected, 1e-14 * size);
            }
        }
    }
}
